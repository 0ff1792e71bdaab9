"""What the user says of a capture file: how to read it, and which photons to keep."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, Self

from .._support.epoch import MJD_OF_JD_ZERO, UNIX_EPOCH
from .._support.errors import InputError, quoted
from .._support.units import DAY_S, check_range, exact_duration, parse_duration, parse_list, unit_seconds

EDGES = ("rising", "falling")
DATE_ORDERS = ("dmy", "mdy", "ymd")

# The settings that are comma lists: each one's attribute, and how its items are read, described and counted.
_LISTS: dict[str, tuple[str, Any, str, int | None]] = {
    "xy_columns": ("xy_columns", str, "two columns, such as x,y or 1,2", 2),
    "ignore_columns": ("ignore_columns", str, "columns, such as a,b or 3", None),
    "channel": ("channels", str, "channels, such as 0 or 0,1 or chA", None),
    "aperture": ("aperture", float, "X,Y,RADIUS or auto", 3),
    "window": ("window_s", parse_duration, "START,END in seconds", 2),
}
SWITCHES = ("intervals", "sort")
SETTINGS = (
    "time_column", "time_unit", "channel_column", "wrap", "edge", "date_order", "record", "skip_bytes", *SWITCHES,
    *_LISTS,
)  # fmt: skip


@dataclass(frozen=True)
class TimeUnit:
    """The length of one tick and, for a count of days such as MJD, the Unix time of tick 0."""

    tick_s: Fraction
    unix_zero_s: Fraction | None = None


DAY_UNITS = {
    "d": TimeUnit(Fraction(DAY_S)),
    "day": TimeUnit(Fraction(DAY_S)),
    "days": TimeUnit(Fraction(DAY_S)),
    "mjd": TimeUnit(Fraction(DAY_S), -UNIX_EPOCH.mjd * DAY_S),
    "jd": TimeUnit(Fraction(DAY_S), (MJD_OF_JD_ZERO - UNIX_EPOCH.mjd) * DAY_S),
}


@dataclass(frozen=True, kw_only=True)
class Selection:
    """How to read a capture file, and which photons to keep. What is left unset is taken from the file.

    A column is named by its heading, or by its number counted from 1.

    Attributes:
        time_column: The column of times. `A+B` is the sum of two or more, such as whole seconds and picoseconds.
        time_unit: `s`, `ms`, `us`, `ns`, `ps`, `d`, `mjd`, `jd`, or a tick's length such as `12.5ns`. For a sum of
            columns, one unit for each: `s+ps`.
        channels: The channels to keep, as numbers or labels; `sync` is the sync input of a PicoQuant T2 file.
        aperture: The circle (x, y, radius) of a camera's photons to keep, in the file's own pixels; or `auto`, to
            find the host's spot and follow it.
        window_s: The (start, end) to keep, in the file's own seconds or, if that lies outside the capture, in
            seconds after the first photon's whole second.
        channel_column: The column of channels.
        xy_columns: The columns of a camera's x and y.
        ignore_columns: Columns to leave out, whatever they seem to hold.
        intervals: Whether each value is the time since the photon before.
        wrap: The count at which the clock starts again, in the time column's own numbers; text such as `2^30`
            is allowed.
        sort: Whether to sort the rows as they stand, rather than take a step back in time as evidence of a wrap
            or a restart.
        edge: `rising` or `falling`: columns of 0 and 1 are logic levels, and each such edge is a photon.
        date_order: `dmy`, `mdy` or `ymd`, for dates such as 03/04/2025.
        record: The layout of a file of fixed little-endian records: `swabian`, `qutag`, or fields such as
            `channel:u2,skip:2,time:i8`. For a PTU file whose header contradicts itself, `t2` or `t3`.
        skip_bytes: The bytes of header before the first record.
    """

    time_column: str | None = None
    time_unit: str | None = None
    channels: tuple[int | str, ...] = ()
    aperture: tuple[float, float, float] | Literal["auto"] | None = None
    window_s: tuple[float, float] | None = None
    channel_column: str | None = None
    xy_columns: tuple[str, str] | None = None
    ignore_columns: tuple[str, ...] = ()
    intervals: bool = False
    wrap: float | str | None = None
    sort: bool = False
    edge: str | None = None
    date_order: str | None = None
    record: str | None = None
    skip_bytes: int = 0
    _times_only: bool = field(default=False, repr=False)
    """Whether to drop channels and positions once the cuts are made, which saves the decoder memory."""

    def __post_init__(self) -> None:
        for unit in self._units():
            check_range("The tick, in seconds,", float(unit.tick_s), 1e-18, DAY_S)
        if isinstance(self.aperture, str) and self.aperture != "auto":
            raise InputError(f"{quoted(self.aperture)} is not an aperture; give (x, y, radius) or auto.")
        for number in (*(self._circle or ()), *(self.window_s or ())):
            check_range("Each number of an aperture or a window", number, -1e15, 1e15)
        if self._circle and self._circle[2] <= 0:
            raise InputError("The aperture's radius must be above 0.")
        if self.window_s and self.window_s[0] >= self.window_s[1]:
            raise InputError("The window must start before it ends.")
        if self.edge not in (None, *EDGES):
            raise InputError(f"{quoted(str(self.edge))} is not an edge; choose rising or falling.")
        if self.date_order not in (None, *DATE_ORDERS):
            raise InputError(f"{quoted(str(self.date_order))} is not an order of dates; choose dmy, mdy or ymd.")
        check_range("The number of bytes to skip", self.skip_bytes, 0)
        if self.skip_bytes and self.record is None:
            raise InputError("`skip_bytes` is for fixed binary records; give their layout with `record`.")
        if sum([self.intervals, self._wrap_ticks() is not None, self.sort]) > 1:
            raise InputError("Give only one of `intervals`, `wrap` and `sort`; each explains the rows' order.")

    @classmethod
    def from_settings(cls, settings: Mapping[str, str | int | bool]) -> Self:
        """A selection from settings as they are typed, on the command line or in a station's file.

        Args:
            settings: Each value by its flag's name, with underscores. Lists are text with commas.

        Returns:
            The selection.

        >>> Selection.from_settings({"channel": "1, 2", "window": "0,2min"}).window_s
        (0.0, 120.0)
        """
        values: dict[str, Any] = {}
        for key, value in settings.items():
            if key not in SETTINGS:
                raise InputError(f"{quoted(key)} is not a setting; choose from {', '.join(SETTINGS)}.")
            if key in _LISTS and (key, value) != ("aperture", "auto"):
                name, parse, form, size = _LISTS[key]
                values[name] = parse_list(f"`{name}`", str(value), parse, form, size)
            else:
                values[key] = value
        return cls(**values)

    @property
    def _circle(self) -> tuple[float, float, float] | None:
        """The aperture, if it is fixed."""
        return None if isinstance(self.aperture, str) else self.aperture

    def _units(self) -> list[TimeUnit]:
        """The units of `time_unit`, one for each column of the sum."""
        if self.time_unit is None:
            return []
        words = [word.strip() for word in re.split(r"(?<=[^\W\d])(?<![0-9.][eE])\s*\+", self.time_unit)]
        return [DAY_UNITS.get(word.lower()) or TimeUnit(unit_seconds(word) or exact_duration(word)) for word in words]

    def _wrap_ticks(self) -> Fraction | None:
        if self.wrap is None:
            return None
        text = str(self.wrap).strip().replace("_", "")
        span = Fraction(0)
        if power := re.fullmatch(r"([0-9]{1,2})\s*(?:\^|\*\*)\s*([0-9]{1,2})", text):
            span = Fraction(int(power[1]) ** int(power[2]))
        elif re.fullmatch(r"[0-9]{1,30}(\.[0-9]{0,30})?([eE][+-]?[0-9]{1,2})?", text):
            span = Fraction(text)
        if not 0 < span <= 10**27:
            raise InputError(f"{quoted(text)} is not a counter's span; give a number like 100, 1e12 or 2^30.")
        return span
