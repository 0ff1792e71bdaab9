"""What a column's heading says: that it holds times, channels or counts, and in what unit."""

import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from ...._support.errors import InputError
from ...._support.table import column_key
from ...._support.units import exact_duration, spelled_out, unit_seconds, units_in
from ..._selection import DAY_UNITS, TIME_SCALES, TimeUnit

_TIME_WORDS = {
    *("t", "ts", "toa", "utc", "unix", "epoch", "tick", "ticks", "tag", "tags", "arrival", "arrivals", "sod"),
    *("mjd", "jd", "bjd", "hjd", "julian", "datenum", "elapsed", "zeit", "temps", "tiempo", "tempo"),
}
_INTERVAL_WORDS = {"dt", "delta", "deltas", "deltat", "diff", "interval", "intervals", "interarrival", "gap", "wait"}
_OTHER_UNITS = (
    r"ticks?|bins?|arb|cycles|[mbh]?jd|julian|datenum|d|days?|fs|\w*hhmm\w*"
    r"|(centi|deci(?=sec)|milli|mi[ck]ro|nano|pi[ck]o|femto).*"
)
_CHANNEL_KEY = re.compile(
    r"(channels?|chan|ch|detectors?|det|input|kanal|canal)(ids?|no|nr|num|number|index)?|ccdid|pcuid"
)
_COUNT_KEY = re.compile(r"(n|num|photon)?(counts?|cnts?|cts|photons)(per\w+|bin)?|(count)?rate[0-9]?|cps|intensity")
_INDEX_KEY = re.compile(r"(event|row|photon|hit)?(index|idx|id|i|n|no|nr|num|number)?|unnamed[0-9]*")
_LEVEL_KEY = re.compile(r"(channel|ch|d|dio|digital)[0-9]+|(logic|level)[0-9]*")
_AUTOMATIC = re.compile(r"(?i:var|arr|col|column|field|[fv]|unnamed:|__index_level)?[ _]?[0-9]+(__)?")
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


def own_name(heading: str) -> str:
    """A heading without the groups that lead to it in an HDF5 file or a MATLAB structure."""
    return heading.rpartition("/")[2] if heading.startswith("/") else heading


def is_automatic(heading: str) -> bool:
    """Whether a heading is one that MATLAB, NumPy, R, pandas, Polars, Arrow or astropy gives a column that has none."""
    return bool(_AUTOMATIC.fullmatch(own_name(heading)))


def _plain(heading: str) -> str:
    return re.sub(r"modified.julian(.(date|day)s?)?", "mjd", spelled_out(own_name(heading)))


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", _plain(heading))


def time_scale(heading: str) -> str | None:
    """The time scale that a heading names, as in `Time (TAI)` or `TimeTAI`. UTC wins, as in `GPS time (UTC)`."""
    words = {word.lower() for word in re.findall("[A-Z]+(?![a-z])|[A-Z]?[a-z]+", own_name(heading))}
    return next((scale for scale in TIME_SCALES if words & {scale, f"{scale}t"}), None)  # As in `GPST`.


def _key(heading: str) -> str:
    return column_key(re.sub(r"[(\[].*", "", own_name(heading)))


def _stated_tick_s(heading: str) -> Fraction | None:
    units = units_in(own_name(heading))
    if len(units) != 1:
        return None
    (word,) = units
    before, unit = word.string[: word.start()].rstrip(), exact_duration(f"1{word[0]}")
    if not re.search(r"[0-9]\s*[*x]?$", before):
        return unit
    # A number just before the unit is its multiple, if it follows a bracket or an underscore, as in `t_12p5ns`.
    if multiple := re.search(r"(?<![0-9])(?:[(\[]\s*x?|_)([0-9][0-9.,pe/-]*)$", before):
        with suppress(InputError):
            return exact_duration(re.sub("[,p]", ".", multiple[1])) * unit or None
    return None


def heading_unit(heading: str) -> TimeUnit | None:
    """The unit that a heading clearly states: `time_ns`, `Time (µs)`, `t [12.5 ns]`, `MJD`."""
    if tick_s := _stated_tick_s(heading):
        return TimeUnit(tick_s)
    words = _words(heading)
    if re.search("[0-9]", own_name(heading)) or any(map(unit_seconds, words)):
        return None  # As in `JD - 2450000`.
    if names_time_of_day(heading):
        return TimeUnit(Fraction(1))
    return next((DAY_UNITS[word] for word in ("mjd", "jd", "days") if word in words), None)


def hides_unit(heading: str) -> bool:
    """Whether a heading speaks of a unit that `heading_unit` cannot turn into seconds."""
    unclear = any(re.fullmatch(_OTHER_UNITS, word) or unit_seconds(word) for word in _words(heading))
    return unclear or bool(re.search(r"[(\[](?!utc|unix)", own_name(heading), re.IGNORECASE))


def names_time(heading: str) -> bool:
    """Whether a heading could be that of the photons' times."""
    words = _words(heading)
    only_a_unit = len(words) == 1 and unit_seconds(words[0]) is not None
    if only_a_unit or "ToA" in heading or names_time_of_day(heading) or names_intervals(heading):
        return True
    return any("time" in word or word in _TIME_WORDS for word in words)


def names_time_of_day(heading: str) -> bool:
    """Whether a heading is that of seconds since midnight."""
    return bool(re.fullmatch(r"(utc?)?sod|sec(ond)?s?ofday", _key(heading)))


def names_day_count(heading: str) -> bool:
    """Whether a heading is that of a Julian date, modified or not."""
    return bool({"mjd", "jd"} & set(_words(heading)))


def names_date(heading: str) -> bool:
    return bool({"date", "datum"} & set(_words(heading)))


def names_intervals(heading: str) -> bool:
    return bool(_INTERVAL_WORDS & set(_words(heading))) or "Δ" in heading


def names_duration(heading: str) -> bool:
    """Whether a heading is that of some length of time, such as `dead_time`, rather than of a moment."""
    return bool(re.search("dead|expos|live|rise|dwell|integrat|duration|width|thresh", _plain(heading)))


def names_channel(heading: str) -> bool:
    return bool(_CHANNEL_KEY.fullmatch(_key(heading)))


def names_counts(heading: str) -> bool:
    return bool(_COUNT_KEY.fullmatch(_key(heading)))


def names_index(heading: str) -> bool:
    """Whether a heading is that of a running number; so is none at all, as pandas and R write it."""
    return bool(_INDEX_KEY.fullmatch(_key(heading)))


def names_level(heading: str) -> bool:
    """Whether a heading is one that a logic analyser gives an input."""
    return bool(_LEVEL_KEY.fullmatch(_key(heading)))


def position_indexes(headings: Sequence[str]) -> tuple[int, int] | None:
    """Where x and y stand among `headings`, if they do."""
    keys = [_key(heading) for heading in headings]
    return next(((keys.index(x), keys.index(y)) for x, y in _POSITION_KEYS if x in keys and y in keys), None)
