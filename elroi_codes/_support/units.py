"""Durations and counts as people type them."""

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
_SPELLINGS = {
    "s": ("sec", "secs", "second", "seconds"),
    "ms": ("msec", "msecs", "millis", "millisecond", "milliseconds"),
    "us": ("µs", "μs", "usec", "usecs", "µsec", "μsec", "micros", "microsecond", "microseconds"),
    "ns": ("nsec", "nsecs", "nanos", "nanosecond", "nanoseconds"),
    "ps": ("psec", "psecs", "picosecond", "picoseconds"),
}
_UNITS = SECONDS_IN | {word: SECONDS_IN[unit] for unit, words in _SPELLINGS.items() for word in words}
_NUMBER = r"[+-]?(?:[0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][+-]?[0-9]{1,2})?"
_DURATION = re.compile(rf"({_NUMBER})(?:/([1-9][0-9]{{0,20}}))?\s*([^\W\d_]*)")


def unit_seconds(word: str) -> Fraction | None:
    """The length of the unit of time that `word` names, if it names one."""
    return _UNITS.get(word.lower())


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


def rough_duration(seconds: float) -> str:
    """As `format_duration`, to three digits."""
    return format_duration(float(f"{seconds:.3g}"))
