"""What to take from a capture file, and how to find it among named columns."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from .._errors import InputError, quoted
from .._support.table import column_key
from .._support.units import check_range, exact_duration, unit_seconds

_TIME_WORDS = {
    "t",
    "ts",
    "toa",
    "utc",
    "unix",
    "epoch",
    "tick",
    "ticks",
    "tag",
    "tags",
    "arrival",
    "arrivals",
}
_TIME_WORDS |= {"zeit", "temps", "tiempo", "tempo", "sod"}
_OTHER_UNITS = (
    r"ticks?|bins?|arb|cycles|m?jd|d|days?|hrs?|hours?|mins|minutes?|fs|(milli|mi[ck]ro|nano|pi[ck]o|femto).*"
)
_CHANNEL_KEYS = ("channel", "channels", "chan", "ch", "detector", "detectors", "det", "ccdid", "pcuid")
_POSITION_KEYS = (
    ("x", "y"),
    ("xpx", "ypx"),
    ("xpixel", "ypixel"),
    ("xpos", "ypos"),
    ("centx", "centy"),
    ("col", "row"),
    ("column", "row"),
    ("detx", "dety"),
    ("rawx", "rawy"),
)


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which column holds the times, in what unit, and which photons to keep.

    `time_column` is a heading, or a column's number counted from 1. `time_unit` is `s`, `ms`, `us`, `ns`,
    `ps` or a tick length such as `12.5ns`. `aperture` is (x, y, radius). `window_s` is (start, end) in the
    file's own seconds or, if it ends before the first photon, in seconds after the reference.
    """

    time_column: str | None = None
    time_unit: str | None = None
    channels: tuple[int, ...] = ()
    aperture: tuple[float, float, float] | None = None
    window_s: tuple[float, float] | None = None
    _times_only: bool = field(default=False, repr=False)
    """Whether to drop channels and positions once the cuts are made, which saves the decoder memory."""

    def __post_init__(self) -> None:
        if (tick := self._tick_s()) is not None:
            check_range("The tick, in seconds,", float(tick), 1e-18, 3600)
        for number in (*(self.aperture or ()), *(self.window_s or ())):
            check_range("Each number of an aperture or a window", number, -1e15, 1e15)
        if self.aperture and self.aperture[2] <= 0:
            raise InputError("The aperture's radius must be above 0.")
        if self.window_s and self.window_s[0] >= self.window_s[1]:
            raise InputError("The window must start before it ends.")

    def _tick_s(self) -> Fraction | None:
        if self.time_unit is None:
            return None
        return unit_seconds(self.time_unit.strip()) or exact_duration(self.time_unit)


def _plain(heading: str) -> str:
    # A mangled micro sign must not leave a bare `s` behind.
    heading = re.sub("(?:\xc2\xb5|\xce\xbc|[\xb5\xe6\u03bc\ufffd?]+)(?=s)", "u", heading)
    return re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", "_", heading).lower()


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", _plain(heading))


def heading_unit(heading: str) -> Fraction | None:
    """The unit that a heading clearly states: `time_ns`, `Time (µs)`, `t [12.5 ns]`."""
    plain = _plain(heading)
    units = [(word.start(), unit) for word in re.finditer(r"[^\W\d_]+", plain) if (unit := unit_seconds(word[0]))]
    if len(units) != 1:
        return None
    before, unit = plain[: units[0][0]].rstrip(), units[0][1]
    if not re.search(r"[0-9]\s*[*x]?$", before):
        return unit
    # A number just before the unit is its multiple, if it follows a bracket or an underscore, as in `t_12p5ns`.
    if multiple := re.search(r"(?<![0-9])(?:[(\[]\s*x?|_)([0-9][0-9.,pe/-]*)$", before):
        with suppress(InputError):
            return exact_duration(re.sub("[,p]", ".", multiple[1])) * unit or None
    return None


def names_time(heading: str) -> bool:
    """Whether a heading could be that of the photons' times."""
    words = _words(heading)
    only_a_unit = len(words) == 1 and unit_seconds(words[0]) is not None
    return only_a_unit or any("time" in word or word in _TIME_WORDS for word in words) or "ToA" in heading


def hides_unit(heading: str) -> bool:
    """Whether a heading speaks of a unit that `heading_unit` cannot turn into seconds."""
    unclear = any(re.fullmatch(_OTHER_UNITS, word) or unit_seconds(word) for word in _words(heading))
    return unclear or bool(re.search(r"[(\[](?!utc|unix)", heading, re.IGNORECASE))


def time_index(name: str, headings: Sequence[str], selection: Selection, likely: Sequence[int]) -> int:
    """The column asked for, else the only one that is `likely`. Anything else is the user's to say."""

    def listed(indexes: Sequence[int]) -> str:
        return ", ".join(quoted(headings[i]) if headings[i] else str(i + 1) for i in indexes[:30])

    everything = range(len(headings))
    if (wanted := selection.time_column) is not None:
        exact = [i for i in everything if headings[i] == wanted]
        likely = exact or [i for i in everything if headings[i] and column_key(headings[i]) == column_key(wanted)]
        likely = likely or [i for i in everything if wanted == str(i + 1)]
        if not likely:
            raise InputError(
                f"{name} has no column {quoted(wanted)}; give --time-column one of {listed(everything)} "
                "(numbers count from 1)."
            )
    if len(likely) != 1:
        unit = "" if selection.time_unit else ", and --time-unit if its heading has none"
        raise InputError(
            f"{name} does not show which column holds the photon times: the candidates are "
            f"{listed(likely or everything)}; pass --time-column with a name or a number from 1{unit}."
        )
    return likely[0]


def unknown_unit(name: str, why: str) -> InputError:
    return InputError(
        f"{name} does not show the unit of its times ({why}); pass --time-unit with s, ms, us, ns, ps "
        "or the length of a tick."
    )


def side_indexes(headings: Sequence[str]) -> tuple[int | None, tuple[int, int] | None]:
    """The columns of the channel, and of x and y, where there are such."""
    keys = [column_key(re.sub(r"[(\[].*", "", heading)) for heading in headings]
    channel = next((keys.index(key) for key in _CHANNEL_KEYS if key in keys), None)
    position = next(((keys.index(x), keys.index(y)) for x, y in _POSITION_KEYS if x in keys and y in keys), None)
    return channel, position
