"""What a delay curve may look like: the one thing that differs between a still beacon and a pass.

Each function here gives one kind of motion as a `Motion`. A curve's slope is the fractional error of the period, and
its second derivative, in 1/s, is the *period rate*. For the fit, a kind of motion is a Gaussian process on the period
rate, written as a sum of modes. To add a kind, write such a function and list it in `SoftMethod.motions`.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ... import _heights
from ..._support.arrays import Floats
from ..._support.defaults import DOPPLER
from ._curve import Grid, Span

MAX_DRIFT = 0.01e-6  # The period rate allowed to a beacon's own clock, in 1/s.
DRIFT_SIGMA = 0.6  # As a share of MAX_DRIFT: about 1 / sqrt(3), the standard deviation of an even spread.

_WANDER_JERK = 4e-12  # From `_WANDER`.
_LEAST_VARIANCE = 1e-9  # Modes weaker than this share of the strongest are dropped.
_PATH_SAMPLES = 17  # The times in a stretch at which paths are compared.

# The priors below are empirical. A wider one follows more kinds of curve, and a narrower one reads fainter beacons.
# A pair is the standard deviation of a period rate, and the seconds over which that rate stays alike.
_WANDER = (0.03, 150)  # Of a clock's drift, as a share of MAX_DRIFT.
_ACROSS_TRACK = (1e-9, 100)  # Elements that are a kilometre or so off across the track.
_ACROSS_TRACK_JERK = 2e-11  # What that adds to the jerk.
_MEAN_RATE_SHARE, _RATE_SIGMA_SHARE = 0.4, 0.35  # Of the greatest period rate on a rung of the ladder of heights.
_ALIKE_TURNS = 1.2  # The period rate of a pass stays alike for this many times its time to turn, τ.
_JERK_SHARE = 0.7  # The jerk that one pass in ten exceeds, in units of a / τ.
_REACH_TURNS = 4
_STEADY_FROM_KM = 6000  # From here up, a clock's drift would hide the orbit, and is sought as a motion of its own.
_ALONGSIDE_S = 2  # How far apart along their track the satellites of one rideshare fly.
_ALONG_TRACK_MODES = 6
_SPARE_DOPPLER = 1e-6  # Added to the slopes that an offset along the track can give.

# The fit of one flight, also empirical.
_LEAST_BEND_S = 20e-6  # A flatter curve says too little of the closest approach.
_FIRST_TURN_S, _LOG_TURN_REACH = 200, 2.1  # The first grid covers times to turn of 25 to 1,600 s.
_ZOOMS, _ZOOM_FACTOR = 7, 2.5
_RANGE_OVER_HEIGHT = 1.3  # At the closest approach of a typical pass.
_DELAY_ERROR_S = 1.5e-6  # How far the delays may be trusted against the speed that the height gives.
_SPEED_SIGMA, _CLOSEST_SIGMA, _TURN_SIGMA = 0.05, 0.03, 0.1  # The first is a share of the speed, and the others of τ.
_LEFT_OUT_SIGMA = 0.005  # What the Earth's turning and the orbit's eccentricity add, as a share of the period rate.


@dataclass(frozen=True, eq=False)
class Motion:
    """A family of delay curves, apart from their offset and slope.

    Attributes:
        paths: For the search, a curve in each row. Any of them may be bent and tilted as the next two allow.
        rates: The least and the greatest constant period rate to add to a path, in 1/s.
        doppler: The most slope to add to a path, beyond the clock's own tolerance.
        mean: For the fit, the mean of the prior, which is `mean + modes @ z` with z drawn from a unit normal.
        modes: A curve in each column.
        jerk: The most that the period rate is likely to change in a second, beyond what the paths do.
        share: Its share of the search's time, and of the false alarms that are allowed.
        reach_s: The time over which the search may grow a curve, if that is more than it would otherwise.
        brightness: How the signal is expected to vary with time, as a curve; `None` if that is not known.
    """

    paths: Floats
    rates: tuple[float, float]
    doppler: float
    mean: Floats
    modes: Floats
    jerk: float = 0.0
    share: float = 1.0
    reach_s: float = 0.0
    brightness: Floats | None = None

    @property
    def is_blind(self) -> bool:
        """Whether the family is searched with no known orbit to guide it."""
        return len(self.paths) == 1

    def holds(self, other: "Motion") -> bool:
        """Whether a search of this family's trial curves includes the other's."""
        return self.is_blind and other.is_blind and self.rates[0] <= other.rates[0] and other.rates[1] <= self.rates[1]

    def longest_s(self, pulse_s: float) -> float:
        """The longest stretch that a parabola follows to half a pulse. The best misses a cubic by jerk * T^3 / 192."""
        return math.cbrt(192 * pulse_s / 2 / self.jerk) if self.jerk else math.inf

    def trials(self, grid: Grid, span_s: Span, pulse_s: float) -> Floats:
        """Curves of which one, with some line added, is within a pulse of the truth over the span."""
        paths, rates = self._paths_and_rates(grid, span_s, pulse_s)
        bends = np.array(sorted(rates, key=abs))[:, None] * grid.parabola(sum(span_s) / 2)
        curves: Floats = (paths[:, None] + bends).reshape(-1, grid.size)
        return curves

    def trial_count(self, grid: Grid, span_s: Span, pulse_s: float) -> int:
        paths, rates = self._paths_and_rates(grid, span_s, pulse_s)
        return len(paths) * len(rates)

    def is_straight_over(self, grid: Grid, span_s: Span, pulse_s: float) -> bool:
        """Whether its only trial curve for so short a stretch is a line."""
        return self.is_blind and not self.paths.any() and self._paths_and_rates(grid, span_s, pulse_s)[1] == [0]

    def _paths_and_rates(self, grid: Grid, span_s: Span, pulse_s: float) -> tuple[Floats, list[float]]:
        middle_s, half_s = (span_s[0] + span_s[1]) / 2, (span_s[1] - span_s[0]) / 2
        paths, (low, high) = self.paths, self.rates
        if not self.is_blind:
            paths, spread = self._distinct_paths(grid, middle_s, half_s, pulse_s)
            low, high = low - spread, high + spread
        step = 4 * pulse_s / half_s**2  # Halfway between two bends, the best line misses by half a pulse.
        return paths, [step * index for index in range(math.floor(low / step + 0.5), math.ceil(high / step - 0.5) + 1)]

    def _distinct_paths(self, grid: Grid, middle_s: float, half_s: float, pulse_s: float) -> tuple[Floats, float]:
        """One path for each group that differs only by a parabola, and the period rate that bends must make up."""
        along = np.linspace(-1, 1, _PATH_SAMPLES)
        delays = grid.basis(middle_s + half_s * along) @ self.paths.T
        parabolas = np.polynomial.polynomial.polyfit(along, delays, 2)
        residuals = delays - np.polynomial.polynomial.polyval(along, parabolas).T
        count = min(len(self.paths), 1 + int(np.abs(np.diff(residuals)).max(axis=0).sum() / pulse_s))
        groups = np.array_split(np.arange(len(self.paths)), count)
        middles = [group[len(group) // 2] for group in groups]
        rates = 2 * parabolas[2] / half_s**2
        spread = max(np.abs(rates[group] - rates[middle]).max() for group, middle in zip(groups, middles, strict=True))
        return self.paths[middles], spread


def still(grid: Grid) -> Motion:
    """A steady clock at a steady range rate."""
    flat = np.zeros(grid.size)
    return Motion(paths=flat[None], rates=(0, 0), doppler=DOPPLER, mean=flat, modes=np.zeros((grid.size, 0)))


def drifting(grid: Grid) -> Motion:
    """A clock that warms or cools."""
    flat = np.zeros(grid.size)
    rates = (-MAX_DRIFT, MAX_DRIFT)
    return Motion(
        paths=flat[None], rates=rates, doppler=DOPPLER, mean=flat, modes=_drift_modes(grid), jerk=_WANDER_JERK
    )


def passing(grid: Grid, rung: int, *, is_last: bool = False) -> Motion:
    """A pass on one rung of the ladder of heights. The last rung that is searched stands for all above it too."""
    height, most = _heights.LADDER[rung], _heights.most_rate(rung)
    modes = _smooth_modes(grid, _RATE_SIGMA_SHARE * most, _ALIKE_TURNS * height.turn_s)
    jerk = _JERK_SHARE * height.rate / height.turn_s
    if height.km > _STEADY_FROM_KM:  # Its period rate is as often negative as positive.
        rates, mean, modes = (-most, most), 0.0, 1.5 * modes
    else:
        least = -MAX_DRIFT if is_last else _heights.most_rate(rung + 1)
        rates, mean = (least - MAX_DRIFT, most + MAX_DRIFT), _MEAN_RATE_SHARE * most
        modes, jerk = np.column_stack([modes, _drift_modes(grid)]), jerk + _WANDER_JERK
    return Motion(
        paths=np.zeros((1, grid.size)),
        rates=rates,
        doppler=DOPPLER,
        mean=mean * grid.parabola(grid.start_s),
        modes=modes,
        jerk=jerk,
        reach_s=_REACH_TURNS * height.turn_s,
    )


def alongside(grid: Grid, curve: Floats) -> Motion:
    """A satellite that flies within a few seconds of the one that gave `curve`, with a clock that drifts by itself."""
    slopes = np.gradient(curve, grid.step_s)
    bend = curve - grid.line(grid.start_s, 0, float(slopes[grid.size // 2]))
    modes = np.column_stack([_drift_modes(grid), _ALONGSIDE_S * slopes, _smooth_modes(grid, *_ACROSS_TRACK)])
    rates = (-2 * MAX_DRIFT, 2 * MAX_DRIFT)
    return Motion(paths=bend[None], rates=rates, doppler=2 * DOPPLER, mean=bend, modes=modes, jerk=_ACROSS_TRACK_JERK)


def flyby(grid: Grid, times_s: Floats, delays_s: Floats) -> Motion | None:
    """Passes near the circular orbit that best fits these delays; `None` if they hardly bend.

    Its light time foretells the faint ends of a pass far better than smoothness does.
    """
    flight = _best_flight(times_s, delays_s)
    if flight is None:
        return None
    speed, closest_s, turn_s = flight

    def delays(later_s: float = 0.0, longer_s: float = 0.0) -> Floats:
        """The coefficients of a spline are its values at the knots, less a sixth of their second differences."""
        knots_s = np.concatenate([grid.knots_s[:1] - grid.step_s, grid.knots_s, grid.knots_s[-1:] + grid.step_s])
        values = speed * _ranges_s(knots_s - closest_s - later_s, np.array(turn_s + longer_s))
        return values[1:-1] - np.diff(values, 2) / 6

    mean, nudge_s = delays(), 1e-3 * turn_s
    by_closest, by_turn = (1e3 * (delays(*nudges) - mean) for nudges in ((nudge_s, 0), (0, nudge_s)))
    left_out = _smooth_modes(grid, _LEFT_OUT_SIGMA * speed / turn_s, 2 ** round(1 + math.log2(turn_s)))
    modes = [_SPEED_SIGMA * mean, _CLOSEST_SIGMA * by_closest, _TURN_SIGMA * by_turn, _drift_modes(grid), left_out]
    return Motion(
        paths=mean[None],
        rates=(0, 0),
        doppler=DOPPLER,
        mean=mean,
        modes=np.column_stack(modes),
        reach_s=_REACH_TURNS * turn_s,
        brightness=mean**-2.0,
    )


def orbiting(grid: Grid, light_times: Floats) -> Motion:
    """A known orbit. Each row is its light-time curve for one of a run of offsets along the track."""
    mean = light_times.mean(axis=0)
    _, strengths, directions = np.linalg.svd((light_times - mean) / math.sqrt(len(light_times)), full_matrices=False)
    along_track = (directions.T * strengths)[:, :_ALONG_TRACK_MODES]
    modes = np.column_stack([along_track, _drift_modes(grid), _smooth_modes(grid, *_ACROSS_TRACK)])
    doppler = float(np.abs(np.diff(light_times - mean)).max()) / grid.step_s + _SPARE_DOPPLER
    return Motion(
        paths=light_times,
        rates=(-MAX_DRIFT, MAX_DRIFT),
        doppler=2 * doppler,
        mean=mean,
        modes=modes,
        jerk=_ACROSS_TRACK_JERK,
    )


def _by_turn(turns_s: Floats, quantity: str) -> Floats:
    """A `Height`'s speed or rate of turning, for a typical pass that takes so long to turn."""
    heights = (_heights.LOWEST, *_heights.LADDER)
    known_s = [_RANGE_OVER_HEIGHT * height.speed / height.rate for height in heights]
    return np.asarray(np.interp(turns_s, known_s, [getattr(height, quantity) for height in heights]))


def _ranges_s(since_s: Floats, turns_s: Floats) -> Floats:
    """The range of a circular orbit over its speed, so long after its closest approach."""
    rad_s = _by_turn(turns_s, "rad_s")
    ranges_s: Floats = np.sqrt(turns_s**2 + (2 / rad_s * np.sin(rad_s * since_s / 2)) ** 2)
    return ranges_s


def _best_flight(times_s: Floats, delays_s: Floats) -> tuple[float, float, float] | None:
    """The speed, the time of closest approach and the time to turn of the circular orbit that best fits the delays.

    Any line may be added to it. The two times are found on a grid that closes in on them.
    """
    line = np.linalg.qr(np.column_stack([np.ones_like(times_s), times_s]))[0]
    bend_s = delays_s - line @ (line.T @ delays_s)
    if np.ptp(bend_s) < _LEAST_BEND_S:
        return None
    closest_s, log_turn = float(times_s.mean()), math.log(_FIRST_TURN_S)
    reach = np.array([np.ptp(times_s), _LOG_TURN_REACH])
    unit_square = np.mgrid[-1:1:15j, -1:1:15j].reshape(2, -1).T
    for _ in range(_ZOOMS):
        tried = (unit_square * reach + (closest_s, log_turn)).T
        shapes, usual = _ranges_s(times_s[:, None] - tried[0], np.exp(tried[1])), _by_turn(np.exp(tried[1]), "speed")
        shapes -= line @ (line.T @ shapes)
        pull = (_DELAY_ERROR_S / (_SPEED_SIGMA * usual)) ** 2
        speeds = (bend_s @ shapes + pull * usual) / ((shapes**2).sum(axis=0) + pull)
        misfits = ((bend_s[:, None] - speeds * shapes) ** 2).sum(axis=0) + pull * (speeds - usual) ** 2
        best = int(misfits.argmin())
        closest_s, log_turn = tried[:, best]
        reach = reach / _ZOOM_FACTOR
    return speeds[best], closest_s, math.exp(log_turn)


def _drift_modes(grid: Grid) -> Floats:
    """A clock's drift: a constant period rate, and a slow wander about it."""
    return MAX_DRIFT * np.column_stack([DRIFT_SIGMA * grid.parabola(grid.start_s), _smooth_modes(grid, *_WANDER)])


def _smooth_modes(grid: Grid, sigma: float, scale_s: float) -> Floats:
    """Curves whose period rate has standard deviation `sigma`, and stays alike over about `scale_s`."""
    return sigma * _unit_modes(grid.size, grid.step_s, scale_s)


@lru_cache(maxsize=32)
def _unit_modes(size: int, step_s: float, scale_s: float) -> Floats:
    """The eigenvectors of the period rate's covariance, summed twice to give delays.

    The covariance, (1 + (lag / scale)^2)^(-3/2), has the shape of a straight flight's own period rate.
    """
    lags = step_s * np.subtract.outer(np.arange(size - 2), np.arange(size - 2))
    variances, vectors = np.linalg.eigh((1 + (lags / scale_s) ** 2) ** -1.5)
    kept = variances > _LEAST_VARIANCE * variances[-1]
    rates = np.vstack([np.zeros((2, int(kept.sum()))), vectors[:, kept] * np.sqrt(variances[kept])])
    modes: Floats = step_s**2 * rates.cumsum(axis=0).cumsum(axis=0)
    return modes
