"""From a timestamp on any time scale to UTC."""

from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Any

from .dates import MJD_OF_JD_ZERO, Epoch
from .errors import InputError, quoted
from .units import DAY_S

MJD_ZERO = datetime(1858, 11, 17, tzinfo=UTC)
JD_OF_MJD_ZERO = -float(MJD_OF_JD_ZERO)
# How far Terrestrial Time is ahead of each scale, in seconds. TT is TAI + 32.184 s and TAI is GPS + 19 s, by
# definition. TDT and IAT are other names for TT and TAI, and TDB stays within 2 ms of TT.
TT_AHEAD_OF_S = {"TT": 0, "TDT": 0, "TDB": 0, "TAI": 32.184, "IAT": 32.184, "GPS": 51.184}


@cache
def timescale() -> Any:
    """skyfield's built-in tables, which need no download."""
    from skyfield.api import load

    return load.timescale(builtin=True)


def moment_of(epoch: Epoch, seconds: int) -> datetime:
    """When a capture's timestamp reads `seconds`."""
    days, day_fraction = divmod(epoch.mjd, 1)
    if epoch.posix:
        return MJD_ZERO + timedelta(days=days, seconds=float(day_fraction * DAY_S + seconds))
    if epoch.scale == "UTC":  # Elapsed seconds, which count any leap seconds since the epoch.
        start = timescale().utc(MJD_ZERO.year, MJD_ZERO.month, MJD_ZERO.day + days, 0, 0, float(day_fraction * DAY_S))
        whole, fraction = start.whole, start.tt_fraction
    elif epoch.scale in TT_AHEAD_OF_S:
        whole, fraction = JD_OF_MJD_ZERO + days, float(day_fraction) + TT_AHEAD_OF_S[epoch.scale] / DAY_S
    else:
        raise InputError(f"The capture's time scale, {quoted(epoch.scale)}, is not UTC, TT, TAI or GPS; pass `start`.")
    moment: datetime = timescale().tt_jd(whole + seconds // DAY_S, fraction + seconds % DAY_S / DAY_S).utc_datetime()
    return moment
