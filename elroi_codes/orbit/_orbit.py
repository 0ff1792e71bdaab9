"""An orbit of either kind: how old it is at a moment, and where it puts its object."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, TypeAlias

import numpy as np
from sgp4.api import SGP4_ERRORS, SatrecArray

from .._support.arrays import Array, Floats
from ._elements import ElementSet
from ._ephemeris import Arcs, Ephemeris
from ._time import julian

Orbit: TypeAlias = ElementSet | Ephemeris

OLD_DAYS = 7  # Elements farther than this from a pass earn a warning. It is a rule of thumb.
COME_DOWN = 6  # This is SGP4's own error code for a satellite that has decayed.

_AGES = np.append(0, np.geomspace(1e-5, 1, 40))  # As shares of an element set's age. Each is 1.34 times the last.


def age_days(elements: ElementSet, moment: datetime) -> float:
    """How far the elements have to be carried, forward or back, to reach `moment`."""
    return abs(moment - elements.epoch) / timedelta(days=1)


def comes_down(elements: ElementSet, failing_dates: Floats, last_date: float) -> float:
    """The first Julian date at which the elements are known to have brought their object down; else infinity.

    SGP4 fails for a while after a decay, and then gives positions again, which mean nothing. It fails for longer than
    the fall took, so a few trials between the epoch and `last_date` are sure to see that.
    """
    epoch = sum(julian(elements.epoch))
    trials = epoch + _AGES * max(last_date - epoch, 0)
    errors, _, _ = elements._model().sgp4_array(trials, np.zeros_like(trials))
    if errors[0]:  # These elements never worked.
        return np.inf
    return float(np.append(trials[errors != 0], failing_dates[failing_dates > epoch]).min(initial=np.inf))


def states(orbits: Sequence[Orbit], jd_whole: Floats, jd_fraction: Floats) -> tuple[Array, Floats, Floats]:
    """Error codes, positions in km and velocities in km/s, indexed by orbit and then by Julian date in UTC.

    The frame is TEME. Where the code is not 0, the rest cannot be used, and `fault` says why.
    """
    midnight = np.floor(jd_whole + jd_fraction - 0.5) + 0.5  # Each date's own, so that it has its own leap seconds.
    return propagate([orbit._model() for orbit in orbits], midnight, jd_whole - midnight + jd_fraction)


def propagate(models: Sequence[Any], jd_whole: Floats, jd_fraction: Floats) -> tuple[Array, Floats, Floats]:
    """As `states`, from the orbits' models."""
    if models and not any(isinstance(model, Arcs) for model in models):
        errors, positions, velocities = SatrecArray(models).sgp4(jd_whole, jd_fraction)
        return errors, positions, velocities
    errors = np.empty((len(models), len(jd_whole)), np.uint8)
    positions, velocities = np.empty((2, *errors.shape, 3))
    for row, model in enumerate(models):
        errors[row], positions[row], velocities[row] = model.sgp4_array(jd_whole, jd_fraction)
    return errors, positions, velocities


def fault(orbit: Orbit, code: int) -> str:
    """What an error code of `states` means for this orbit, as a clause that starts with "its"."""
    if isinstance(orbit, Ephemeris):
        return orbit._fault(code)
    if code == COME_DOWN:
        return f"its elements of {orbit.epoch:%Y-%m-%d} show that it has decayed, and has come down by then"
    return f"its elements fail to propagate ({SGP4_ERRORS.get(int(code))})"
