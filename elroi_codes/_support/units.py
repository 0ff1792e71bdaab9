"""Units of time, durations and counts, as people type them in flags, cells and headings."""

import math
import re
from decimal import Decimal
from fractions import Fraction

from .errors import InputError, quoted

PS = 10**12
"""Picoseconds in a second."""
DAY_S = 86_400

SECONDS_IN = {
    "h": Fraction(3600),
    "min": Fraction(60),
    "s": Fraction(1),
    "ms": Fraction(1, 10**3),
    "us": Fraction(1, 10**6),
    "ns": Fraction(1, 10**9),
    "ps": Fraction(1, 10**12),
}
# Every reader takes its unit words from this table. Write them in lower case, and with no accents.
_SPELLINGS = {
    "h": ("hr", "hrs", "hour", "hours"),
    "min": ("mins", "minute", "minutes"),
    "s": ("sec", "secs", "second", "seconds"),
    "ms": ("msec", "msecs", "millis", "millisec", "millisecs", "millisecond", "milliseconds"),
    "us": (
        "µs",
        "μs",
        "usec",
        "usecs",
        "µsec",
        "μsec",
        "micros",
        "microsec",
        "microsecs",
        "microsecond",
        "microseconds",
    ),
    "ns": ("nsec", "nsecs", "nanos", "nanosec", "nanosecs", "nanosecond", "nanoseconds"),
    "ps": ("psec", "psecs", "picosec", "picosecs", "picosecond", "picoseconds"),
}
_UNITS = SECONDS_IN | {word: SECONDS_IN[unit] for unit, words in _SPELLINGS.items() for word in words}
UNIT = f"(?:{'|'.join(_UNITS)})"
"""A pattern for any of the unit words, in lower case."""
_NUMBER = r"[+-]?(?:[0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][+-]?[0-9]{1,2})?"
_DURATION = re.compile(rf"({_NUMBER})(?:/([1-9][0-9]{{0,20}}))?\s*([^\W\d_]*)")


def unit_seconds(word: str) -> Fraction | None:
    """The length of the unit of time that `word` names, if it names one."""
    return _UNITS.get(word.lower())


def spelled_out(heading: str) -> str:
    """A heading in lower case, respelled so that any unit in it is a word of its own that `unit_seconds` knows.

    >>> [spelled_out(heading) for heading in ("periodMs", "Period (milli-seconds)", "t [mSec]", "timems", "t/?s")]
    ['period_ms', 'period (milliseconds)', 't [msec]', 'time_ms', 't/us']
    """
    # A mangled micro sign, an apostrophe or a prefix that stands apart must not leave a bare `s` or `seconds` behind.
    plain = re.sub("(?:\xc2\xb5|\xce\xbc|[\xb5\xe6\u03bc\ufffd?]+)(?=[sS])", "u", heading)
    plain = re.sub(r"(?<=[a-z]{2})['’]s\b", "", plain)
    plain = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", "_", plain).lower()
    plain = re.sub(r"(?<![a-z])([munp]|milli|micro|nano|pico|femto|centi|deci)[_ -](?=sec)", r"\1", plain)
    return re.sub(r"(?<![a-z])(t|ts|toa|times?|timestamp|period|pulse)(?=[munp]s(ec)?(?![a-z]))", r"\1_", plain)


def units_in(heading: str) -> list[re.Match[str]]:
    """The words of a heading, as `spelled_out` gives it, that are units of time."""
    return [word for word in re.finditer(r"[^\W\d_]+", spelled_out(heading)) if word[0] in _UNITS]


def exact_duration(text: str) -> Fraction:
    """Seconds in `500us`, `1 ms` or `25/4096ns`; a bare number is seconds."""
    found = _DURATION.fullmatch(text.strip())
    unit = unit_seconds(found[3] or "s") if found else None
    if found is None or unit is None:
        raise InputError(f"{quoted(text)} is not a duration; write it like 500us, 1ms or 0.5.")
    numerator, denominator = Fraction(Decimal(found[1])), int(found[2] or 1)
    return numerator / denominator * unit


def parse_duration(text: str) -> float:
    """As `exact_duration`, to the nearest float."""
    return float(exact_duration(text))


def parse_count(text: str) -> int:
    """A positive whole number, which may be written `1e6` or `1_000_000`."""
    plain = text.strip().replace("_", "")
    value = Fraction(Decimal(plain)) if re.fullmatch(_NUMBER, plain) else Fraction(0)
    if value < 1 or value.denominator != 1:
        raise InputError(f"{quoted(text)} is not a count; give a whole number from 1, like 1000 or 1e6.")
    return int(value)


def format_duration(seconds: float) -> str:
    """A duration in the largest unit, from ns to s, of which it is at least one."""
    unit = next((unit for unit in ("s", "ms", "us") if abs(seconds) >= float(SECONDS_IN[unit])), "ns")
    return f"{seconds / float(SECONDS_IN[unit]):.10g} {unit}"


def check_range(name: str, value: float, low: float, high: float = math.inf) -> None:
    """Refuse a `value` that is not a finite number from `low` to `high`."""
    if not low <= value <= high or value in (math.inf, -math.inf):
        span = f"at least {low:,.10g}" if high == math.inf else f"from {low:,.10g} to {high:,.10g}"
        raise InputError(f"{name} must be {span}, not {value}.")


def check_false_match(level: float) -> None:
    check_range("The false-match level", level, 1e-300, 0.5)


def rough_duration(seconds: float) -> str:
    """As `format_duration`, to three digits."""
    return format_duration(float(f"{seconds:.3g}"))
