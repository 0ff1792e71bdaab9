"""Moments in UTC, from text and from the time scale of a capture or a table.

A table's times are held as atomic seconds: seconds of TAI since the start of 2000, which have no leaps.
"""

import re
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Any

import numpy as np

from .._support.arrays import Floats
from .._support.dates import MJD_OF_JD_ZERO, Epoch, date_in_year
from .._support.errors import InputError, quoted
from .._support.units import DAY_S

_MJD_ZERO = datetime(1858, 11, 17, tzinfo=UTC)
_JD_OF_MJD_ZERO = -float(MJD_OF_JD_ZERO)
_ATOMIC_ZERO_MJD = 51_544  # 1 January 2000. Until 2034 a float then resolves 0.1 us, in which a satellite moves 1 mm.
_DATE_LENGTH = len("2022-01-22")
# How far Terrestrial Time is ahead of each scale, in seconds. TT is TAI + 32.184 s and TAI is GPS + 19 s, by
# definition. TDT and IAT are other names for TT and TAI, and TDB stays within 2 ms of TT.
_TT_AHEAD_OF_S = {"TT": 0, "TDT": 0, "TDB": 0, "TAI": 32.184, "IAT": 32.184, "GPS": 51.184}


@cache
def timescale() -> Any:
    """skyfield's built-in tables, which need no download."""
    from skyfield.api import load

    return load.timescale(builtin=True)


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
    since = moment - _MJD_ZERO
    return _JD_OF_MJD_ZERO + since.days, (since.seconds + since.microseconds / 1e6) / DAY_S


def moment_of(epoch: Epoch, seconds: int) -> datetime:
    """When a capture's timestamp reads `seconds`."""
    days, day_fraction = divmod(epoch.mjd, 1)
    if epoch.posix:
        return _MJD_ZERO + timedelta(days=days, seconds=float(day_fraction * DAY_S + seconds))
    if epoch.scale == "UTC":  # Elapsed seconds, which count any leap seconds since the epoch.
        start = timescale().utc(
            _MJD_ZERO.year, _MJD_ZERO.month, _MJD_ZERO.day + days, 0, 0, float(day_fraction * DAY_S)
        )
        whole, fraction = start.whole, start.tt_fraction
    elif epoch.scale in _TT_AHEAD_OF_S:
        whole, fraction = _JD_OF_MJD_ZERO + days, float(day_fraction) + _TT_AHEAD_OF_S[epoch.scale] / DAY_S
    else:
        raise InputError(f"The capture's time scale, {quoted(epoch.scale)}, is not UTC, TT, TAI or GPS; pass `start`.")
    moment: datetime = timescale().tt_jd(whole + seconds // DAY_S, fraction + seconds % DAY_S / DAY_S).utc_datetime()
    return moment


def atomic_seconds(mjd: Floats, seconds: Floats, scale: str = "UTC") -> Floats:
    """The moments that are `seconds` after the start of each day `mjd`, in the time scale named."""
    from skyfield.timelib import tdb_minus_tt

    counted_s = (mjd - _ATOMIC_ZERO_MJD) * DAY_S + seconds
    if scale == "UTC":
        leaps = timescale().leap_dates.searchsorted(_JD_OF_MJD_ZERO + mjd, "right")
        offsets_s = np.append(timescale().leap_offsets[0] - 1, timescale().leap_offsets)
        return np.asarray(counted_s + offsets_s[leaps])
    if scale not in _TT_AHEAD_OF_S:
        raise InputError(f"The time system {quoted(scale)} is not UTC, TAI, GPS, TT or TDB; ask for one of those.")
    if scale == "TDB":  # The 2 ms by which it strays from TT are 13 m of a low orbit.
        counted_s = counted_s - tdb_minus_tt(_JD_OF_MJD_ZERO + mjd, seconds / DAY_S)
    return counted_s + (_TT_AHEAD_OF_S[scale] - _TT_AHEAD_OF_S["TAI"])


def atomic_from_julian(whole: Floats, fraction: Floats) -> Floats:
    """Atomic seconds of dates as `julian` gives them. A fraction beyond its day is time elapsed, leaps included."""
    return atomic_seconds(whole - _JD_OF_MJD_ZERO, fraction * DAY_S)


def skyfield_time(atomic_s: Floats | float) -> Any:
    """The same moments, for skyfield."""
    days, seconds = np.divmod(atomic_s, DAY_S)
    return timescale().tai_jd(_JD_OF_MJD_ZERO + _ATOMIC_ZERO_MJD + days, seconds / DAY_S)


def knows_rotation(moment: datetime) -> bool:
    """Whether skyfield's table of the Earth's rotation (UT1) reaches this moment; past it, that is a guess."""
    days = timescale().delta_t_table[0]
    return bool(days[0] <= sum(julian(moment)) <= days[-1])
