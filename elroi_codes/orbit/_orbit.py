"""An object's orbit, of whichever kind: which one to use at a moment, and where it puts the object."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from .._support.arrays import Array, Floats
from ._elements import ElementSet

Orbit = ElementSet

OLD_DAYS = 7  # Elements farther than this from a pass earn a warning. It is a rule of thumb.


def nearest(orbits: Iterable[Orbit], moment: datetime) -> list[Orbit]:
    """For each object, its orbit that is nearest in time to `moment`."""
    farthest_first = sorted(orbits, key=lambda one: abs(one.epoch - moment), reverse=True)
    by_object = {one.norad or one.name or one: one for one in farthest_first}  # The nearer replaces the farther.
    return list(by_object.values())


def age_days(orbit: Orbit, moment: datetime) -> float:
    """How far the orbit has to be carried, forward or back, to reach `moment`."""
    return abs((moment - orbit.epoch).total_seconds()) / 86_400


def states(orbits: Sequence[Orbit], jd_whole: Floats, jd_fraction: Floats) -> tuple[Array, Floats, Floats]:
    """Error codes, positions in km and velocities in km/s, indexed by orbit and then by Julian date in UTC.

    The frame is TEME. Where the code is not 0, the rest cannot be used.
    """
    from sgp4.api import SatrecArray

    errors, positions, velocities = SatrecArray([one._model() for one in orbits]).sgp4(jd_whole, jd_fraction)
    return errors, positions, velocities


def fault(orbit: Orbit, code: int) -> str:
    """What an error code from `states` means."""
    from sgp4.api import SGP4_ERRORS

    return str(SGP4_ERRORS.get(code))
