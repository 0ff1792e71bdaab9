"""Use known orbits in the search, and tell which of them a measured delay curve belongs to.

Elements err most along the track, which amounts to the satellite being early or late. That offset is found by the
Gauss-Newton method, with the beacon's clock and small errors across the track as nuisance parameters.

For the search, each object in view becomes a `Motion`: its light time, for a run of offsets along the track. Once a
beacon is found, each object is fitted to its delay curve, and they are ranked by chi-square with a Gaussian prior on
the offset.
"""

import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints
from .._support.errors import InputError
from ..capture._capture import Capture
from ..catalogue._designators import is_made_up
from ..orbit._geometry import COAST_S, Vantage
from ..orbit._orbit import Orbit, fault
from ..orbit._sky import BelowHorizon, Sky, companions_of, objects_in_view, orbit_warnings, reference_moment
from ._result import Beacon, OrbitFit
from .curves._curve import Grid, Span, between
from .curves._motion import DRIFT_SIGMA, MAX_DRIFT, Motion, orbiting
from .curves._statistics import poisson_llr
from .curves._track import FittedTrack

# Measuring the curve. These are empirical: more points, or a wider window, give noisier points.
_POINTS = 40
_WINDOW_PULSES = 1.3
_POINT_NATS = 1  # A stretch with less evidence of pulses gives no point.
_PHOTON_SIGMA_PULSES = 0.33  # Between the standard deviations of the pulse, 0.29, and of the window, 0.38.
_LEAST_ERROR_PULSES = 0.005  # However bright the beacon.

# The priors of the fit, as standard deviations. All but the first are wide enough to be no limit.
_ACROSS_TRACK_KM = 0.3  # The error allowed in fresh elements, up and sideways.
_FREE_REACHES = 10  # Along the track.
_FREE_SLOPE, _FREE_DELAY_S = 1e-2, 10  # Of the clock.

# The iteration.
_LEAST_REACH_S = 60  # Offsets past the limit are still found, so that the observer can be told of them.
_MOST_STEPS, _LONGEST_STEP_S, _CONVERGED_S = 12, 20, 1e-3
_NO_ORBIT = 1e30  # The chi-square of an orbit that fails at a measured time.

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
class MeasuredCurve:
    """The delay curve at a few times, from the photons alone, with its standard errors."""

    times_s: Floats
    delays_s: Floats
    errors_s: Floats


def measure_curve(
    times_ps: Ints, track: FittedTrack, span_s: Span, count: int = _POINTS, least_nats: float = _POINT_NATS
) -> MeasuredCurve:
    """Correct the track, stretch by stretch, by the mean offset of its photons, so that its prior has no say.

    The span is cut into `count` stretches. The delays are the track's bend: they leave out its mean slope.
    """
    points = []
    for stretch_s in pairwise(np.linspace(*span_s, count + 1)):
        phases = track.phases(between(times_ps, *stretch_s))
        on_pulse, background = phases.in_window(_WINDOW_PULSES), phases.expected(_WINDOW_PULSES)
        photons = int(on_pulse.sum())
        if poisson_llr(photons, background) <= least_nats:
            continue
        signal = photons - background
        # The background averages to no offset, and so dilutes the mean that the signal would give.
        offset_s = track.clock.period_s * float(phases.cycles[on_pulse].sum()) / max(signal, photons / 2)
        error_pulses = math.hypot(_PHOTON_SIGMA_PULSES * math.sqrt(photons) / signal, _LEAST_ERROR_PULSES)
        points.append((float(phases.times_ps[on_pulse].mean()) * 1e-12, offset_s, track.clock.pulse_s * error_pulses))
    times_s, offsets_s, errors_s = np.array(points).reshape(-1, 3).T
    return MeasuredCurve(times_s, track.bend_s(times_s) + offsets_s, errors_s)


def fit_orbit(
    orbit: Orbit, measured: MeasuredCurve, vantage: Vantage, limit_s: float, warnings: list[str]
) -> tuple[OrbitFit, float]:
    """The best offset along the track, which is expected within `limit_s`; and the chi-square that it leaves."""
    model, offset_s = orbit._model(), 0.0
    elapsed_s, weights = measured.times_s - measured.times_s.mean(), 1 / measured.errors_s
    reach_s = max(_LEAST_REACH_S, 2 * limit_s)
    offset_sigma_s = _FREE_REACHES * reach_s
    sight = vantage.sight(model, coast_s=COAST_S)
    if sight.errors.any():
        return OrbitFit(orbit.norad, orbit.name, 0.0, offset_sigma_s, float(measured.delays_s.std()), 0.0), _NO_ORBIT
    for steps_left in reversed(range(_MOST_STEPS)):
        up, sideways = (
            _ACROSS_TRACK_KM * direction / np.linalg.norm(direction, axis=1, keepdims=True)
            for direction in (sight.position, np.cross(sight.position, sight.velocity))
        )
        # Each column is scaled so that the prior on its coefficient is a unit normal.
        columns = [
            offset_sigma_s * sight.delay_from(sight.velocity),
            sight.delay_from(up),
            sight.delay_from(sideways),
            DRIFT_SIGMA * MAX_DRIFT * elapsed_s**2 / 2,
            _FREE_SLOPE * elapsed_s,
            np.full_like(elapsed_s, _FREE_DELAY_S),
        ]
        design = np.column_stack(columns) * weights[:, None]
        miss = (measured.delays_s - sight.light_time_s) * weights
        inverse = np.linalg.pinv(np.vstack([design, np.eye(len(columns))]))
        coefficients = inverse[:, : len(miss)] @ miss
        step_s = float(np.clip(offset_sigma_s * coefficients[0], -_LONGEST_STEP_S, _LONGEST_STEP_S))
        if abs(step_s) < _CONVERGED_S or abs(offset_s + step_s) > reach_s or not steps_left:
            break
        sight = vantage.sight(model, offset_s + step_s, coast_s=COAST_S)
        if sight.errors.any():
            why = fault(orbit, sight.errors.max())
            warnings.append(f"The fit of {orbit} stopped at {offset_s:+.0f} s along track, since {why}.")
            break
        offset_s += step_s

    coefficients[0] = 0  # The last step was not taken, so the clock's slope and delay are fitted again without it.
    residuals = miss - design @ coefficients
    clock = design[:, -2:]
    residuals -= clock @ np.linalg.lstsq(clock, residuals)[0]
    error_s = offset_sigma_s * float(np.linalg.norm(inverse[0]))
    residual_s = math.sqrt(float(residuals @ residuals / (weights @ weights)))
    constrained = coefficients[1:4]  # Up, sideways and the clock's drift.
    chi_square = float(residuals @ residuals + constrained @ constrained)
    return OrbitFit(orbit.norad, orbit.name, offset_s, error_s, residual_s, 0.0), chi_square


@dataclass(frozen=True)
class OrbitModel:
    """The objects in view during one part of a capture.

    `motions` is empty if they are too many to search. `warnings` is the capture's own list, which ranking may add to.
    """

    sky: Sky
    reference: datetime
    objects: list[Orbit]
    motions: list[Motion]
    warnings: list[str]

    def ranked(self, beacon: Beacon, times_ps: Ints) -> Beacon:
        """The beacon with the objects in order of how well they explain its track."""
        track, limit_s = beacon._train.track, max(self.sky.max_along_track_s, _LEAST_LIMIT_S)
        measured = measure_curve(times_ps, track, track.span_s)
        if len(measured.times_s) < _FEWEST_POINTS:
            return replace(beacon, orbit_message="Too little of the pass was measured to compare it with an orbit.")
        vantage = Vantage(self.sky.site, self.reference, measured.times_s)
        ranking = _ranking(self.objects, measured, vantage, limit_s, self.warnings)
        best, orbits = ranking.objects[0], ranking.fits
        if len(self.objects) > 1:
            self.warnings.extend(orbit_warnings(best, self.reference))
        first, last = (self.reference + timedelta(seconds=seconds) for seconds in track.grid.span_s)
        everyone = [body.best(first, last) for body in self.sky._bodies]
        names = [_label(orbit, everyone) for orbit in ranking.objects[:2]]
        if doubt := _doubt(orbits, names, limit_s):
            return replace(beacon, orbits=orbits, orbit_message=doubt)

        middle = self.reference + timedelta(seconds=float(measured.times_s.mean()))
        if companions := companions_of(self.sky, best, middle):
            ranking = _ranking([best, *companions], measured, vantage, limit_s, [])
            names = [_label(orbit, [*everyone, *companions]) for orbit in ranking.objects[:2]]
            if ranking.objects[0] is not best or _is_close(ranking.fits):
                name, rival = names if ranking.objects[0] is best else (_label(best, everyone), names[0])
                doubt = f"{name} fits, but this pass cannot rule out {rival}, which `norad` left out."
                return replace(beacon, orbits=orbits, orbit_message=doubt)

        others = ", better than any other object in view" if len(orbits) > 1 else ""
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
    objects: list[Orbit], measured: MeasuredCurve, vantage: Vantage, limit_s: float, warnings: list[str]
) -> _Ranking:
    fits, chi_squares = zip(*(fit_orbit(orbit, measured, vantage, limit_s, warnings) for orbit in objects), strict=True)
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
    return sum(orbit.norad == norad for orbit in everyone) <= 1 and not is_made_up(norad)


def _label(orbit: Orbit, everyone: list[Orbit]) -> str:
    """The first of the object's number, name and designator that no other has; or else its place in the file."""
    if orbit.norad and _is_own_number(orbit.norad, everyone):
        return str(orbit.norad)
    if orbit.name and sum(other.name == orbit.name for other in everyone) == 1:
        return orbit.name
    if orbit.cospar and sum(other.cospar == orbit.cospar for other in everyone) == 1:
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


def orbit_models(grids: list[Grid], capture: Capture, sky: Sky, warnings: list[str]) -> list[OrbitModel | None]:
    """The model for each part of the capture, given its grid. It is an error if no part has an object in view."""
    reference = reference_moment(sky.start, capture._epoch, capture.reference_s, sky.elements[0].epoch, warnings)
    warnings += sky.warnings
    models: list[OrbitModel | None] = []
    faults = []
    for grid in grids:
        try:
            objects = objects_in_view(sky, reference, (grid.start_s, grid.stop_s), warnings)
        except InputError as fault:
            faults.append(fault)
            models.append(None)
            continue
        if len(objects) == 1:
            warnings += orbit_warnings(objects[0], reference)
        motions = []
        if len(objects) <= MOST_SEARCHED:
            # The knots, and two more at each end for the differences that `_motion` takes.
            vantage = Vantage(sky.site, reference, grid.start_s + grid.step_s * np.arange(-3, grid.size + 1))
            motions = [motion for orbit in objects if (motion := _motion(orbit, grid, vantage, sky.max_along_track_s))]
        models.append(OrbitModel(sky, reference, objects, motions, warnings))
    if faults and len(faults) == len(grids):
        raise faults[0]
    if unusable := [fault for fault in faults if not isinstance(fault, BelowHorizon)]:
        warnings.append(f"Part of the capture is searched with no orbit. {unusable[0]}")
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
