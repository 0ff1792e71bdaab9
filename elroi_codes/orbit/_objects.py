"""Group any number of orbits by the object that they describe, and choose the best for each pass.

An object is known by its catalogue number or, failing that, by its designator or its name. Prediction centres spell
names as they please, so a name alone never parts two orbits that have one real number.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from .._support.arrays import Array, Floats
from .._support.text import is_blank
from ..catalogue._designators import is_final, is_made_up, is_made_up_designator
from ._elements import ElementSet
from ._ephemeris import Ephemeris
from ._orbit import COME_DOWN, Orbit, age_days, comes_down, states
from ._time import julian

_PLACEHOLDER_NAME = re.compile(r"(tba\W*)?(to be assigned|object|sat|satellite|cubesat|payload|unknown|analyst)?", re.I)
_ONE_ISSUE = timedelta(hours=1)  # The sets for the objects of one deployment have epochs that are closer than this.
_SAME_PLACE_KM = 2  # Two fresh predictions for one object seldom differ by more.
_SPARE = timedelta(seconds=60)  # A fit moves along the track, so a table should run this far past a pass.
_ROUGH_KM = 10  # A plan takes a table whose error is estimated at up to this, which is about a second of its motion.


@dataclass(frozen=True, eq=False)
class Body:
    """One object in space, with all its orbits in the order in which they were given."""

    orbits: tuple[Orbit, ...]

    @cached_property
    def label(self) -> Orbit:
        """The orbit whose number, name and designator stand for the object: the latest that has the most of them."""
        return max(
            reversed(self.orbits),
            key=lambda orbit: (_has_real_number(orbit), isinstance(orbit, ElementSet), orbit.epoch),
        )

    @property
    def sets(self) -> list[ElementSet]:
        return [orbit for orbit in self.orbits if isinstance(orbit, ElementSet)]

    @property
    def _tables(self) -> list[Ephemeris]:
        tables = (orbit for orbit in self.orbits if isinstance(orbit, Ephemeris))
        return sorted(tables, key=lambda table: (table.epoch, table._issue))

    @cached_property
    def table(self) -> Ephemeris | None:
        """All its tables as one."""
        return Ephemeris._joined(self._tables) if self._tables else None

    def nearest_set(self, moment: datetime) -> ElementSet | None:
        return min(reversed(self.sets), key=lambda elements: age_days(elements, moment), default=None)

    def best(self, start: datetime, stop: datetime) -> Orbit:
        """The orbit to use for a pass.

        A table is better than elements. The one that starts latest is the freshest prediction, or else the one that
        was issued last. One that holds the whole pass has no join in it.
        """
        if len(self.orbits) == 1:
            return self.orbits[0]
        if self.table:
            tables = [*reversed(self._tables), self.table]
            for spare in (_SPARE, timedelta(0)):
                if table := next((table for table in tables if table._serves(start - spare, stop + spare)), None):
                    return table
        return self.nearest_set(start + (stop - start) / 2) or self.table or self.label


def bodies_of(orbits: Iterable[Orbit]) -> list[Body]:
    """The objects that these orbits describe, in order of their first mention. Objects may share a number."""
    groups: list[list[Orbit]] = []
    alike: dict[object, list[list[Orbit]]] = defaultdict(list)
    for orbit in with_numbers(list(orbits)):
        candidates = alike[_identity(orbit)]
        group = next((group for group in candidates if not any(_are_two(orbit, other) for other in group[-3:])), None)
        if group is None:
            candidates.append(group := [])
            groups.append(group)
        group.append(orbit)
    return [Body(tuple(group)) for group in groups]


def with_numbers(orbits: list[Orbit]) -> list[Orbit]:
    """The same orbits, where a table that has only a designator takes the number that others give to that."""
    numbers = defaultdict(set)
    for orbit in orbits:
        if _has_real_number(orbit) and _has_real_designator(orbit):
            numbers[orbit.cospar].add(orbit.norad)
    return [
        replace(orbit, norad=min(numbers[orbit.cospar]))  # type: ignore[type-var]
        if isinstance(orbit, Ephemeris) and not is_final(orbit.norad) and len(numbers[orbit.cospar]) == 1
        else orbit
        for orbit in orbits
    ]


def _has_real_number(orbit: Orbit) -> bool:
    return is_final(orbit.norad) and not is_made_up(orbit.norad)


def _has_real_designator(orbit: Orbit) -> bool:
    return orbit.cospar is not None and not is_made_up_designator(orbit.cospar)


def _identity(orbit: Orbit) -> object:
    """What all the orbits of one object share. If nothing in the file says which object it is, that is the orbit."""
    if _has_real_number(orbit):
        return orbit.norad
    if isinstance(orbit, Ephemeris) and _has_real_designator(orbit):
        return orbit.cospar
    name = (orbit.name or "").casefold()
    is_named = not (is_blank(name) or _PLACEHOLDER_NAME.fullmatch(name))
    return (orbit.norad, name, orbit.cospar) if is_named or _has_real_designator(orbit) else orbit


def _are_two(one: Orbit, other: Orbit) -> bool:
    """Whether orbits with one identity are still of two objects, as when a launch's files are made from a template."""
    names_differ = _differ(_without_remarks(one.name), _without_remarks(other.name))
    if isinstance(one, Ephemeris) or isinstance(other, Ephemeris):
        are_labelled_apart = _differ(one.name, other.name) or _differ(one.norad, other.norad)
        return not _has_real_number(one) and are_labelled_apart and _are_apart(one, other)
    designators_differ = _differ(one.cospar, other.cospar)
    if abs(one.epoch - other.epoch) >= _ONE_ISSUE:  # An object may be renamed, or have its designator corrected.
        return names_differ and designators_differ
    if not _has_real_number(one):
        return (one.epoch, one._elements) != (other.epoch, other._elements)
    return designators_differ or (names_differ and _are_apart(one, other))


def _without_remarks(name: str | None) -> str | None:
    """A name without its punctuation, or anything in brackets, where a centre puts its own mark."""
    return name and re.sub(r"\[.*?\]|\(.*?\)|\W", "", name)


def _differ(one: str | int | None, other: str | int | None) -> bool:
    """Whether both are given, and are not the same."""
    return one is not None and other is not None and str(one).casefold() != str(other).casefold()


def _are_apart(one: Orbit, other: Orbit) -> bool:
    """Whether two orbits give different places at the later of their epochs. A table must cover that moment."""
    moment = max(one.epoch, other.epoch)
    _, positions, _ = states([one, other], *(np.array([part]) for part in julian(moment)))
    return bool(np.linalg.norm(positions[0] - positions[1]) > _SAME_PLACE_KM)


def rough_positions(bodies: Sequence[Body], jd_whole: Floats, jd_fraction: Floats) -> tuple[Array, Floats]:
    """Error codes, and positions that are good to kilometres, by object and then by date. The dates must rise.

    Each date takes the object's table where that serves, and otherwise its nearest element set.
    """
    errors = np.zeros((len(bodies), len(jd_whole)), np.uint8)
    positions = np.empty((*errors.shape, 3))
    dates = jd_whole + jd_fraction
    for row, body in enumerate(bodies):
        if sets := body.sets:
            epochs = np.array([sum(julian(elements.epoch)) for elements in reversed(sets)])
            nearest = len(sets) - 1 - np.abs(dates[:, None] - epochs).argmin(axis=1)
            for index in np.unique(nearest).tolist():
                own = nearest == index
                errors[row, own], positions[row, own] = _from_elements(sets[index], jd_whole[own], jd_fraction[own])
        if body.table:
            (table_errors,), (table_positions,), _ = states([body.table._rough(_ROUGH_KM)], jd_whole, jd_fraction)
            taken = (table_errors == 0) | (not sets)
            errors[row, taken], positions[row, taken] = table_errors[taken], table_positions[taken]
    positions[errors != 0] = np.nan
    return errors, positions


def _from_elements(elements: ElementSet, jd_whole: Floats, jd_fraction: Floats) -> tuple[Array, Floats]:
    (errors,), (positions,), _ = states([elements], jd_whole, jd_fraction)
    dates = jd_whole + jd_fraction
    errors[dates >= comes_down(elements, dates[errors != 0], float(dates[-1]))] = COME_DOWN
    return errors, positions
