"""Calendar dates in the short forms that files use, and what a timestamp of 0 stands for."""

from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction

_FIRST_YEAR = 1957  # That of the first launch.
MJD_OF_JD_ZERO = Fraction("-2400000.5")  # By the definition of the Modified Julian Date.


@dataclass(frozen=True)
class Epoch:
    """The moment of timestamp 0, as a Modified Julian Date in the time scale named (`UTC`, `TT`, ...).

    With `posix`, timestamps leave out leap seconds, as Unix time and calendar dates do.
    """

    mjd: Fraction
    scale: str
    posix: bool = False


UNIX_EPOCH = Epoch(Fraction(40_587), "UTC", posix=True)  # 1 January 1970.


def full_year(two_digits: int) -> int:
    """The year that two digits stand for, in the century from the first launch on.

    >>> full_year(57), full_year(56)
    (1957, 2056)
    """
    return _FIRST_YEAR + (two_digits - _FIRST_YEAR) % 100


def date_in_year(year: int, day_of_year: int) -> date:
    """The date of a day of the year, which counts from 1. A day that the year does not have raises `ValueError`.

    >>> print(date_in_year(2025, 63))
    2025-03-04
    """
    if not 1 <= day_of_year <= date(year, 12, 31).timetuple().tm_yday:
        raise ValueError(f"{year} has no day {day_of_year}.")
    return date(year, 1, 1) + timedelta(days=day_of_year - 1)
