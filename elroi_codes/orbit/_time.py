"""Moments in UTC, from text and from the time scale of a table.

A table's times are held as atomic seconds: seconds of TAI since the start of 2000, which have no leaps.
"""

import re
from datetime import UTC, datetime
from typing import Any

import numpy as np

from .._support.arrays import Floats
from .._support.dates import date_in_year
from .._support.errors import InputError, quoted
from .._support.time_scales import JD_OF_MJD_ZERO, MJD_ZERO, TT_AHEAD_OF_S, timescale
from .._support.units import DAY_S

_ATOMIC_ZERO_MJD = 51_544  # 1 January 2000. Until 2034 a float then resolves 0.1 us, in which a satellite moves 1 mm.
_DATE_LENGTH = len("2022-01-22")


def parse_utc(text: str) -> datetime:
    """Read a moment.

    Args:
        text: ISO 8601 with a time of day, by date or by day of the year. It is in UTC unless it gives an offset.

    Returns:
        The moment, in UTC.

    >>> parse_utc("2022-022T17:46:08+01:00").isoformat()
    '2022-01-22T16:46:08+00:00'
    """
    plain = re.sub(r"\s*(UTC|z)$", "", text.strip())
    try:
        if found := re.fullmatch(r"([0-9]{4})-([0-9]{3})T(.*)", plain):
            year, day_of_year, time_of_day = found.groups()
            plain = f"{date_in_year(int(year), int(day_of_year))}T{time_of_day}"
        if len(plain) <= _DATE_LENGTH:
            raise ValueError("A date alone would pass for midnight.")
        return as_utc(datetime.fromisoformat(plain))
    except (OverflowError, ValueError):
        raise InputError(f"{quoted(text)} is not a date and time; write it like 2022-01-22T16:46:08Z.") from None


def as_utc(moment: datetime) -> datetime:
    """The same moment in UTC; one with no time zone is taken to be in UTC already."""
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def julian(moment: datetime) -> tuple[float, float]:
    """The Julian date in two parts, since one float resolves only 40 us."""
    since = moment - MJD_ZERO
    return JD_OF_MJD_ZERO + since.days, (since.seconds + since.microseconds / 1e6) / DAY_S


def atomic_seconds(mjd: Floats, seconds: Floats, scale: str = "UTC") -> Floats:
    """The moments that are `seconds` after the start of each day `mjd`, in the time scale named."""
    from skyfield.timelib import tdb_minus_tt

    counted_s = (mjd - _ATOMIC_ZERO_MJD) * DAY_S + seconds
    if scale == "UTC":
        leaps = timescale().leap_dates.searchsorted(JD_OF_MJD_ZERO + mjd, "right")
        offsets_s = np.append(timescale().leap_offsets[0] - 1, timescale().leap_offsets)
        return np.asarray(counted_s + offsets_s[leaps])
    if scale not in TT_AHEAD_OF_S:
        raise InputError(f"The time system {quoted(scale)} is not UTC, TAI, GPS, TT or TDB; ask for one of those.")
    if scale == "TDB":  # The 2 ms by which it strays from TT are 13 m of a low orbit.
        counted_s = counted_s - tdb_minus_tt(JD_OF_MJD_ZERO + mjd, seconds / DAY_S)
    return counted_s + (TT_AHEAD_OF_S[scale] - TT_AHEAD_OF_S["TAI"])


def atomic_from_julian(whole: Floats, fraction: Floats) -> Floats:
    """Atomic seconds of dates as `julian` gives them. A fraction beyond its day is time elapsed, leaps included."""
    return atomic_seconds(whole - JD_OF_MJD_ZERO, fraction * DAY_S)


def skyfield_time(atomic_s: Floats | float) -> Any:
    """The same moments, for skyfield."""
    days, seconds = np.divmod(atomic_s, DAY_S)
    return timescale().tai_jd(JD_OF_MJD_ZERO + _ATOMIC_ZERO_MJD + days, seconds / DAY_S)


def knows_rotation(moment: datetime) -> bool:
    """Whether skyfield's table of the Earth's rotation (UT1) reaches this moment; past it, that is a guess."""
    days = timescale().delta_t_table[0]
    return bool(days[0] <= sum(julian(moment)) <= days[-1])
