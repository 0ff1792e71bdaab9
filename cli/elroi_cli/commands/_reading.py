"""The flags that say how to read a capture, for `inspect`, `decode` and `watch`."""

from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

from elroi_codes import InputError

from .._options import option, switch
from .._output import note

if TYPE_CHECKING:
    from elroi_codes.capture import Selection
    from elroi_codes.link import Station

_ORDERS = {"intervals", "wrap", "sort"}  # Each explains the rows' order, so one that is typed overrides them all.


@dataclass(frozen=True)
class Reading:
    """One field for each flag, as it was typed; `None` if it was not."""

    time_column: Annotated[
        str | None,
        option("--time-column", "NAME[+NAME]", "The column of times, by heading or number from 1; or a sum."),
    ] = None
    time_unit: Annotated[
        str | None, option("--time-unit", "UNIT[+UNIT]", "s, ms, us, ns, ps, d, mjd, jd, or a tick such as 12.5ns.")
    ] = None
    channel_column: Annotated[str | None, option("--channel-column", "NAME", "The column of channels.")] = None
    xy_columns: Annotated[str | None, option("--xy-columns", "X,Y", "The columns of a camera's x and y.")] = None
    ignore_columns: Annotated[
        str | None, option("--ignore-columns", "NAME[,NAME]", "Leave these columns out, whatever they seem to hold.")
    ] = None
    intervals: Annotated[
        bool | None, switch("--intervals/--no-intervals", "Each value is the time since the photon before.")
    ] = None
    wrap: Annotated[
        str | None, option("--wrap", "SPAN", "The counter starts again after this, in its own numbers: 100 or 2^30.")
    ] = None
    sort: Annotated[
        bool | None, switch("--sort/--no-sort", "Sort the rows as they stand; a step back is no wrap or restart.")
    ] = None
    edge: Annotated[
        str | None, option("--edge", "EDGE", "rising or falling: the edge of a logic level that is a photon.")
    ] = None
    date_order: Annotated[
        str | None, option("--date-order", "ORDER", "dmy, mdy or ymd, for dates such as 03/04/2025.")
    ] = None
    record: Annotated[
        str | None, option("--record", "LAYOUT", "Fixed binary records: swabian, qutag, or like channel:u2,time:i8.")
    ] = None
    skip_bytes: Annotated[int | None, option("--skip-bytes", "N", "The bytes of header before the first record.")] = (
        None
    )
    join: Annotated[bool | None, switch("--join/--no-join", "The files are one recording on one clock.")] = None
    channel: Annotated[
        str | None, option("--channel", "C[,C]", "Keep only these channels: numbers, labels, or sync.")
    ] = None
    aperture: Annotated[
        str | None,
        option("--aperture", "X,Y,RADIUS", "Keep only a camera's photons in this circle; or auto, to follow the spot."),
    ] = None
    window: Annotated[str | None, option("--window", "START,END", "Keep only the photons between these seconds.")] = (
        None
    )

    def at(self, station: "Station | None") -> "Reading":
        """These flags, with the station's in place of those that were not typed. It says which it takes."""
        if station is None:
            return self
        typed = {name for name, value in asdict(self).items() if value is not None}
        if any(getattr(self, name) for name in _ORDERS):
            typed |= _ORDERS
        defaults: dict[str, Any] = {**station.reading, "join": station.join}
        taken = {name: value for name, value in defaults.items() if value and name not in typed}
        if taken:
            words = (flag if value is True else f"{flag} {value}" for flag, value in Reading(**taken).given().items())
            note(f"From the station: {' '.join(words)}")
        return replace(self, **taken)

    def selection(self) -> "Selection":
        from elroi_codes.capture import Selection

        settings = {name: value for name, value in asdict(self).items() if value is not None and name != "join"}
        return Selection.from_settings(settings)

    def given(self) -> dict[str, object]:
        """The flags that were set."""
        return {f"--{name.replace('_', '-')}": value for name, value in asdict(self).items() if value}

    def one_recording(self, files: list[str]) -> list[str]:
        """The files, for a command that reads a single recording."""
        if len(files) > 1 and not self.join:
            raise InputError(f"{len(files)} captures are named; give one, or pass --join if they are one recording.")
        return files
