"""Use known orbits in the search, and tell which of them a measured delay curve belongs to.

For the search, each object in view becomes a `Motion`: its light time, for a run of offsets along the track. Once a
beacon is found, each object is fitted to its delay curve, and they are ranked by chi-square with a Gaussian prior on
the offset.
"""

import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from .._support.arrays import Ints
from .._support.errors import InputError
from ..capture._capture import Capture
from ..catalogue._designators import is_made_up
from ..orbit._geometry import COAST_S, Vantage
from ..orbit._orbit import Orbit, nearest
from ..orbit._sky import BelowHorizon, Sky, orbit_notes
from ._orbit_fit import MeasuredCurve, fit_orbit, measure_curve
from ._result import Beacon, OrbitFit
from .curves._curve import Grid
from .curves._motion import Motion, orbiting

# Limits on the time that the search takes, and on the length of a result.
MOST_SEARCHED = 12
_OFFSETS_PER_SECOND, _MOST_OFFSETS_PER_SIDE = 4, 400
_MOST_RANKED = 100

_FEWEST_POINTS = 6  # The fit has as many parameters.
_LEAST_LIMIT_S = 0.1  # Keeps the prior on the offset from having no width.
# These are empirical: stricter values name an object less often, and looser ones risk the wrong one.
_CLEAR_ODDS = 100
_MOST_ERROR_SCALE = 10  # In chi-square for each point: the most that is put down to errors outside the model,
_NO_FIT = 20  # and the level at which an object does not fit at all.


@dataclass(frozen=True)
class OrbitModel:
    """The objects in view during one part of a capture.

    `motions` is empty if they are too many to search. `notes` is the capture's own list, which ranking may add to.
    """

    sky: Sky
    reference: datetime
    objects: list[Orbit]
    motions: list[Motion]
    notes: list[str]

    def ranked(self, beacon: Beacon, times_ps: Ints) -> Beacon:
        """The beacon with the objects in order of how well they explain its track."""
        track, limit_s = beacon._train.track, max(self.sky.max_along_track_s, _LEAST_LIMIT_S)
        measured = measure_curve(times_ps, track, track.span_s)
        if len(measured.times_s) < _FEWEST_POINTS:
            return replace(beacon, orbit_message="Too little of the pass was measured to compare it with an orbit.")
        vantage = Vantage(self.sky.site, self.reference, measured.times_s)
        ranking = _ranking(self.objects, measured, vantage, limit_s, self.notes)
        best, orbits = ranking.objects[0], ranking.fits
        if len(self.objects) > 1:
            self.notes.extend(orbit_notes(best, self.reference))
        everyone = nearest(self.sky.elements, self.reference)
        names = [_label(one, everyone) for one in ranking.objects[:2]]
        if doubt := _doubt(orbits, names, limit_s):
            return replace(beacon, orbits=orbits, orbit_message=doubt)

        middle = self.reference + timedelta(seconds=float(measured.times_s.mean()))
        if companions := self.sky._companions(best, middle):
            ranking = _ranking([best, *companions], measured, vantage, limit_s, [])
            names = [_label(one, [*everyone, *companions]) for one in ranking.objects[:2]]
            if ranking.objects[0] is not best or _is_close(ranking.fits):
                name, rival = names if ranking.objects[0] is best else (_label(best, everyone), names[0])
                doubt = f"{name} fits, but this pass cannot rule out {rival}, which `norad` left out."
                return replace(beacon, orbits=orbits, orbit_message=doubt)

        others = ", and no other object in view as well" if len(orbits) > 1 else ""
        message, norad = f"The delay curve fits {names[0]}{others}.", orbits[0].norad
        if ranking.rests_on_timing:
            message += (
                f" Only its timing tells it from {names[1]}, so be sure that the times are UTC; GPS time is 18 s ahead."
            )
        if norad and not _is_own_number(norad, everyone):
            message, norad = f"{message} Its number, {norad}, is a placeholder, and not one to record.", None
        return replace(beacon, orbits=orbits, orbit_message=message, norad_from_orbit=norad)


class _Ranking(NamedTuple):
    """Objects and their fits, best first. It `rests_on_timing` if the second has the right curve, but early or late."""

    objects: list[Orbit]
    fits: tuple[OrbitFit, ...]
    rests_on_timing: bool


def _ranking(
    objects: list[Orbit], measured: MeasuredCurve, vantage: Vantage, limit_s: float, notes: list[str]
) -> _Ranking:
    fits, chi_squares = zip(*(fit_orbit(one, measured, vantage, limit_s, notes) for one in objects), strict=True)
    points = len(measured.times_s)
    # Real elements err in more ways than are modelled, so the best object sets the scale of the chi-squares.
    misfits = np.array(chi_squares) / np.clip(min(chi_squares) / points, 1, _MOST_ERROR_SCALE)
    offsets_s = np.array([fit.along_track_s for fit in fits])
    sigmas_s = np.hypot([fit.along_track_error_s for fit in fits], limit_s / 2)
    costs = misfits + (offsets_s / sigmas_s) ** 2
    likelihoods = np.where(np.array(chi_squares) < _NO_FIT * points, np.exp((costs.min() - costs) / 2), 0.0)
    probabilities = likelihoods / max(likelihoods.sum(), 1)
    order = np.argsort(costs)[:_MOST_RANKED]
    return _Ranking(
        [objects[index] for index in order],
        tuple(replace(fits[index], probability=float(probabilities[index])) for index in order),
        len(order) > 1 and misfits[order[1]] - misfits[order[0]] < 2 * math.log(_CLEAR_ODDS),
    )


def _is_close(fits: tuple[OrbitFit, ...]) -> bool:
    return len(fits) > 1 and fits[0].probability < _CLEAR_ODDS * fits[1].probability


def _is_own_number(norad: int, everyone: list[Orbit]) -> bool:
    return sum(one.norad == norad for one in everyone) <= 1 and not is_made_up(norad)


def _label(orbit: Orbit, everyone: list[Orbit]) -> str:
    """The first of the object's number, name and designator that no other has; or else its place in the file."""
    if orbit.norad and _is_own_number(orbit.norad, everyone):
        return str(orbit.norad)
    if orbit.name and sum(one.name == orbit.name for one in everyone) == 1:
        return orbit.name
    if orbit.cospar and sum(one.cospar == orbit.cospar for one in everyone) == 1:
        return orbit.cospar
    if len(everyone) > 1 and orbit in everyone:
        return f"the file's object {everyone.index(orbit) + 1}"
    return str(orbit)


def _doubt(orbits: tuple[OrbitFit, ...], names: list[str], limit_s: float) -> str | None:
    """Why the pass does not single out the first of `orbits`; `None` if it does. `names` are of the first two."""
    first, name = orbits[0], names[0]
    if not first.probability:
        return "No object in view explains the delay curve; check `site`, `start` and the elements."
    if _is_close(orbits):
        return f"This pass cannot separate {name} from {names[1]}; watch another, or use fresher elements."
    if first.along_track_error_s > limit_s:
        return f"{name} fits, but the delay curve is too short or too flat to single out an object."
    if abs(first.along_track_s) > limit_s + 2 * first.along_track_error_s:
        advice = "check that `start` is right, in UTC, before raising `max_along_track_s`"
        return f"{name} fits only if {abs(first.along_track_s):.0f} s off its elements; {advice}."
    return None


def orbit_models(grids: list[Grid], capture: Capture, sky: Sky, notes: list[str]) -> list[OrbitModel | None]:
    """The model for each part of the capture, given its grid. It is an error if no part has an object in view."""
    reference = sky._reference(capture._epoch, capture.reference_s, notes)
    notes += sky.warnings
    models: list[OrbitModel | None] = []
    faults = []
    for grid in grids:
        try:
            objects = sky._in_view(reference, (grid.start_s, grid.stop_s), notes)
        except InputError as fault:
            faults.append(fault)
            models.append(None)
            continue
        if len(objects) == 1:
            notes += orbit_notes(objects[0], reference)
        motions = []
        if len(objects) <= MOST_SEARCHED:
            # The knots, and two more at each end for the differences that `_motion` takes.
            vantage = Vantage(sky.site, reference, grid.start_s + grid.step_s * np.arange(-3, grid.size + 1))
            motions = [motion for one in objects if (motion := _motion(one, grid, vantage, sky.max_along_track_s))]
        models.append(OrbitModel(sky, reference, objects, motions, notes))
    if faults and len(faults) == len(grids):
        raise faults[0]
    if unusable := [fault for fault in faults if not isinstance(fault, BelowHorizon)]:
        notes.append(f"Part of the capture is searched with no orbit. {unusable[0]}")
    return models


def _motion(orbit: Orbit, grid: Grid, vantage: Vantage, limit_s: float) -> Motion | None:
    """The object's delay curves, if it is up to `limit_s` ahead of its orbit or behind it, and the orbit reaches."""
    model = orbit._model()
    each_side = min(_MOST_OFFSETS_PER_SIDE, max(1, math.ceil(_OFFSETS_PER_SECOND * limit_s)))
    offsets_s = np.linspace(-limit_s, limit_s, 1 + 2 * each_side)
    coast_s = COAST_S + 4 * grid.step_s  # The outermost sample is up to four knots from the photons.
    sights = (vantage.sight(model, offset_s, coast_s=coast_s) for offset_s in offsets_s)
    samples = np.array([sight.light_time_s for sight in sights if not sight.errors.any()])
    if not len(samples):
        return None
    # A spline through samples at its knots has these coefficients, to fourth order.
    return orbiting(grid, samples[:, 2:-2] - np.diff(samples, 2)[:, 1:-1] / 6 + np.diff(samples, 4) / 36)
