"""What the user says of a capture file: how to read it, and which photons to keep."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Annotated, Literal, Self

from .._support.dates import MJD_OF_JD_ZERO, UNIX_EPOCH
from .._support.errors import InputError, quoted
from .._support.options import OptionSpec, Topic, check_limits, comma_list, documents_options, parse_settings, text
from .._support.units import DAY_S, check_range, exact_duration, parse_duration, unit_seconds

EDGES = ("rising", "falling")
DATE_ORDERS = ("dmy", "mdy", "ymd")
TIME_SCALES = ("utc", "gps", "tai", "tt", "tdb")

_CIRCLE = comma_list("X,Y,RADIUS|auto", float, "X,Y,RADIUS or auto", 3)
_APERTURE = _CIRCLE._replace(parse=lambda typed: typed if typed == "auto" else _CIRCLE.parse(typed))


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


@documents_options
@dataclass(frozen=True, kw_only=True)
class Selection:
    """How to read a capture file, and which photons to keep. What is left unset is taken from the file.

    A column is named by its heading, or by its number counted from 1. Several values are given as a tuple.

    Attributes:
    """

    time_column: Annotated[
        str | None,
        OptionSpec(
            Topic.TIMES,
            "The column of times, by its heading or its number from 1. A+B adds two columns, such as whole seconds "
            "and picoseconds.",
            kind=text("NAME[+NAME]"),
        ),
    ] = None
    time_unit: Annotated[
        str | None,
        OptionSpec(
            Topic.TIMES,
            "The unit of the times: s, ms, us, ns, ps, d, mjd, jd, or a tick such as 12.5ns. For a sum of columns, "
            "give one for each, as in s+ps.",
            kind=text("UNIT[+UNIT]"),
        ),
    ] = None
    channels: Annotated[
        tuple[int | str, ...],
        OptionSpec(
            Topic.CUTS,
            "Keep only these channels, given as numbers or labels. The sync input of a PicoQuant T2 file is sync.",
            kind=comma_list("C[,C]", str, "channels, such as 0 or 0,1 or chA"),
            key="channel",
        ),
    ] = ()
    aperture: Annotated[
        tuple[float, float, float] | Literal["auto"] | None,
        OptionSpec(
            Topic.CUTS,
            "Keep only a camera's photons in this circle, given as x, y and radius in the file's own pixels. With "
            "auto, the host's spot is found and followed.",
            kind=_APERTURE,
        ),
    ] = None
    window_s: Annotated[
        tuple[float, float] | None,
        OptionSpec(
            Topic.CUTS,
            "Keep only the photons from this start to this end, in the file's own seconds. If those lie outside the "
            "capture, they count from the first photon's whole second.",
            kind=comma_list("START,END", parse_duration, "START,END in seconds", 2),
        ),
    ] = None
    channel_column: Annotated[str | None, OptionSpec(Topic.READING, "The column of channels.", kind=text("NAME"))] = (
        None
    )
    xy_columns: Annotated[
        tuple[str, str] | None,
        OptionSpec(
            Topic.READING,
            "The columns of a camera's x and y.",
            kind=comma_list("X,Y", str, "two columns, such as x,y or 1,2", 2),
        ),
    ] = None
    ignore_columns: Annotated[
        tuple[str, ...],
        OptionSpec(
            Topic.READING,
            "Leave these columns out, whatever they seem to hold.",
            kind=comma_list("NAME[,NAME]", str, "columns, such as a,b or 3"),
        ),
    ] = ()
    intervals: Annotated[bool, OptionSpec(Topic.TIMES, "Each value is the time since the photon before.")] = False
    wrap: Annotated[
        float | str | None,
        OptionSpec(
            Topic.TIMES,
            "The count at which the clock starts again, in the time column's own numbers, such as 100 or 2^30.",
            kind=text("SPAN"),
        ),
    ] = None
    sort: Annotated[
        bool,
        OptionSpec(Topic.TIMES, "Sort the rows by time, and take no step back for a wrap or a restart."),
    ] = False
    edge: Annotated[
        str | None,
        OptionSpec(
            Topic.READING,
            "Read columns of 0 and 1 as logic levels, in which each rising or each falling edge is a photon.",
            kind=text("rising|falling"),
        ),
    ] = None
    date_order: Annotated[
        str | None,
        OptionSpec(Topic.TIMES, "The order of a date such as 03/04/2025: dmy, mdy or ymd.", kind=text("ORDER")),
    ] = None
    time_scale: Annotated[
        str | None,
        OptionSpec(
            Topic.TIMES,
            "The time scale of dates and absolute seconds, if the format states none: utc, gps, tai, tt or tdb. "
            "Seconds count from 1970, or for gps from 6 January 1980.",
            kind=text("SCALE"),
        ),
    ] = None
    record: Annotated[
        str | None,
        OptionSpec(
            Topic.READING,
            "The layout of fixed little-endian records: swabian, qutag, or fields such as channel:u2,skip:2,time:i8. "
            "For a PTU file whose header contradicts itself, give t2 or t3.",
            kind=text("LAYOUT"),
        ),
    ] = None
    skip_bytes: Annotated[
        int, OptionSpec(Topic.READING, "The number of bytes to skip before the first record.", (0,))
    ] = 0
    _times_only: bool = field(default=False, repr=False)
    """Whether to drop channels and positions once the cuts are made, which saves the decoder memory."""

    def __post_init__(self) -> None:
        check_limits(self)
        for unit in time_units(self):
            check_range("The tick, in seconds,", float(unit.tick_s), 1e-18, DAY_S)
        if isinstance(self.aperture, str) and self.aperture != "auto":
            raise InputError(f"{quoted(self.aperture)} is not an aperture; give (x, y, radius) or auto.")
        circle = fixed_circle(self)
        for number in (*(circle or ()), *(self.window_s or ())):
            check_range("Each number of an aperture or a window", number, -1e15, 1e15)
        if circle and circle[2] <= 0:
            raise InputError("The aperture's radius must be above 0.")
        if self.window_s and self.window_s[0] >= self.window_s[1]:
            raise InputError("The window must start before it ends.")
        if self.edge not in (None, *EDGES):
            raise InputError(f"{quoted(str(self.edge))} is not an edge; choose rising or falling.")
        if self.date_order not in (None, *DATE_ORDERS):
            raise InputError(f"{quoted(str(self.date_order))} is not an order of dates; choose dmy, mdy or ymd.")
        if self.time_scale is not None and self.time_scale.lower() not in TIME_SCALES:
            raise InputError(f"{quoted(self.time_scale)} is not a time scale; choose from {', '.join(TIME_SCALES)}.")
        if self.skip_bytes and self.record is None:
            raise InputError("`skip_bytes` is for fixed binary records; give their layout with `record`.")
        if sum([self.intervals, wrap_ticks(self) is not None, self.sort]) > 1:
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
        return cls(**parse_settings(cls, settings))


def fixed_circle(selection: Selection) -> tuple[float, float, float] | None:
    """The aperture, unless it follows a spot."""
    return None if isinstance(selection.aperture, str) else selection.aperture


def time_units(selection: Selection) -> list[TimeUnit]:
    """The units of `time_unit`, one for each column of the sum."""
    if selection.time_unit is None:
        return []
    # A plus sign parts two units if it follows a letter, unless that is the e of an exponent.
    words = [word.strip() for word in re.split(r"(?<=[^\W\d])(?<![0-9.][eE])\s*\+", selection.time_unit)]
    return [DAY_UNITS.get(word.lower()) or TimeUnit(unit_seconds(word) or exact_duration(word)) for word in words]


def wrap_ticks(selection: Selection) -> Fraction | None:
    """The exact value of `wrap`."""
    if selection.wrap is None:
        return None
    typed = str(selection.wrap).strip().replace("_", "")
    span = Fraction(0)
    if power := re.fullmatch(r"([0-9]{1,2})\s*(?:\^|\*\*)\s*([0-9]{1,2})", typed):
        span = Fraction(int(power[1]) ** int(power[2]))
    elif re.fullmatch(r"[0-9]{1,30}(\.[0-9]{0,30})?([eE][+-]?[0-9]{1,2})?", typed):
        span = Fraction(typed)
    if not 0 < span <= 10**27:
        raise InputError(f"{quoted(typed)} is not a counter's span; give a number like 100, 1e12 or 2^30.")
    return span
