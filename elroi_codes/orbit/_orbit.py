"""An object's orbit, of whichever kind: which one to use at a moment, and where it puts the object."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any, TypeAlias

import numpy as np
from sgp4.api import SGP4_ERRORS, SatrecArray

from .._support.arrays import Array, Floats
from .._support.text import is_blank
from ..catalogue._designators import is_final, is_made_up, is_made_up_designator
from ._elements import ElementSet
from ._ephemeris import Arcs, Ephemeris

Orbit: TypeAlias = ElementSet | Ephemeris

OLD_DAYS = 7  # Elements farther than this from a pass earn a warning. It is a rule of thumb.

_PLACEHOLDER_NAME = re.compile(r"(tba\W*)?(to be assigned|object|sat|satellite|cubesat|payload|unknown|analyst)?", re.I)
_ONE_ISSUE = timedelta(hours=1)  # Sets for one object are seldom closer than this; those for one deployment are.


def nearest(orbits: Iterable[Orbit], moment: datetime) -> list[Orbit]:
    """For each object, its orbit that is nearest in time to `moment`. Objects may share a number."""
    # Of tables that all cover the moment, the best is the one that it is deepest in. Of equals, it is the last.
    listed = list(orbits)
    order = sorted(range(len(listed)), key=lambda index: (_days_outside(listed[index], moment), -index))
    kept: dict[object, list[int]] = {}
    for index in order:
        alike = kept.setdefault(_identity(listed[index]), [])
        if not alike or all(_are_two_objects(listed[index], listed[other]) for other in alike):
            alike.append(index)
    return [listed[index] for index in sorted(index for alike in kept.values() for index in alike)]


def _has_real_number(orbit: Orbit) -> bool:
    return is_final(orbit.norad) and not is_made_up(orbit.norad)


def _identity(orbit: Orbit) -> object:
    """What all the orbits of one object share. If nothing in the file says which object it is, that is the orbit."""
    if _has_real_number(orbit):
        return orbit.norad
    name = (orbit.name or "").casefold()
    is_named = not (is_blank(name) or _PLACEHOLDER_NAME.fullmatch(name))
    if is_named or (orbit.cospar and not is_made_up_designator(orbit.cospar)):
        return orbit.norad, name, orbit.cospar
    return orbit


def _are_two_objects(one: Orbit, other: Orbit) -> bool:
    """Whether orbits with one identity are still not of one object."""
    names_differ, designators_differ = _differ(one.name, other.name), _differ(one.cospar, other.cospar)
    if isinstance(one, Ephemeris) or isinstance(other, Ephemeris):
        return names_differ or designators_differ
    if one._elements == other._elements and one.epoch == other.epoch and not designators_differ:
        return False
    if abs(one.epoch - other.epoch) < _ONE_ISSUE:
        return names_differ or designators_differ or not _has_real_number(one)
    # A catalogued object may be renamed, or have its designator corrected, from one set to the next.
    return names_differ and designators_differ


def _differ(one: str | None, other: str | None) -> bool:
    """Whether both are given, and are not the same."""
    return one is not None and other is not None and one.casefold() != other.casefold()


def _days_outside(orbit: Orbit, moment: datetime) -> float:
    """The days from the epoch, or from the nearest end of a table, inside which they are negative."""
    if isinstance(orbit, ElementSet):
        return abs(moment - orbit.epoch) / timedelta(days=1)
    return min(max(start - moment, moment - stop) for start, stop in orbit.spans) / timedelta(days=1)


def age_days(orbit: Orbit, moment: datetime) -> float:
    """How far the orbit has to be carried, forward or back, to reach `moment`; 0 inside a table."""
    return max(0.0, _days_outside(orbit, moment))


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
    return f"its elements fail to propagate ({SGP4_ERRORS.get(int(code))})"
