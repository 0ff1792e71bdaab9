"""Fit one object's orbit to a measured delay curve.

Elements err most along the track, which amounts to the satellite being early or late. That offset is found by the
Gauss-Newton method, with the beacon's clock and small errors across the track as nuisance parameters.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._support.arrays import Floats, Ints
from ..orbit._geometry import COAST_S, Vantage
from ..orbit._orbit import Orbit, fault
from ._result import OrbitFit
from .curves._curve import Span, between
from .curves._motion import DRIFT_SIGMA, MAX_DRIFT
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
    orbit: Orbit, measured: MeasuredCurve, vantage: Vantage, limit_s: float, notes: list[str]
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
            notes.append(f"The fit of {orbit} stopped at {offset_s:+.0f} s along track, since {why}.")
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
