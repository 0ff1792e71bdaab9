"""Search one stretch of photons for lines of pulses, over slopes and trial curves.

In a plot of phase against time, a steady clock is a straight line. The Fast Folding Algorithm (Staelin 1969, as the
paper uses it) sums the photons along every such line at once. A bent line is found by first taking out each of a set
of trial curves. This module sizes the tables and shares out the work; `_ffa_kernels.py` does the sums.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._support.arrays import Floats, Ints
from ..._support.threads import in_threads, thread_count
from ...ids._values import Clock
from ..curves._curve import Grid, Span
from ..curves._statistics import poisson_llr
from . import _ffa_kernels as kernels

# These are empirical, and set the time and memory that a search takes.
_MAX_TABLE_CELLS = 1 << 23
_FEW_ROWS, _MANY_ROWS = 64, 256
_ROW_ALIGNMENT = 32  # In cells, so that each row starts a whole number of cache lines after the first.
_CELL_NS, _PHOTON_NS = 0.6, 1.8  # Costs for each band, as measured on the reference machine,
_PLACING_NS = 5  # and for each photon and trial curve.
_FLOOR_MARGIN = 20  # The Chernoff bound overstates a Poisson tail about tenfold, and neighbouring windows are alike.
_WORTH_THREADS_NS = 2e5
_MOST_PHOTONS_IN_THREADS = 3e7  # Each thread holds a phase for every photon.


@dataclass(frozen=True)
class StrongLines:
    """The lines that stand out the most, best first. Each is added to one of the trial curves.

    Attributes:
        trials: The index of each line's trial curve.
        delays_s: Its delay at the start of the stretch.
        slopes: Its slope.
        nats: Roughly, the Poisson log-likelihood ratio of the best.
    """

    trials: Ints
    delays_s: Floats
    slopes: Floats
    nats: float


@dataclass(frozen=True)
class Folding:
    """The size of a search of `photons` in `length_s`, for lines whose slopes are within `slope_limit`.

    The window is one bin wider than the pulse, so a pulse fits wherever it falls among the bins.
    """

    photons: int
    length_s: float
    clock: Clock
    slope_limit: float
    bins_per_pulse: int = 1

    @property
    def bins(self) -> int:
        return round(self.bins_per_pulse / self.clock.duty)

    @property
    def box(self) -> int:
        """The bins in the window."""
        return self.bins_per_pulse + 1

    @property
    def most_drift(self) -> float:
        """A line's drift is the bins that it gains over the stretch."""
        return self.slope_limit * self.length_s / self.clock.period_s * self.bins

    @property
    def rows(self) -> int:
        """The rows of the histogram, a power of two, which is also the number of slopes in a band.

        More rows mean fewer histograms to fill but more stages to fold, so they pay where the photons are many.
        """
        photons_per_bin = self.photons / self.bins
        balanced = max(_FEW_ROWS, min(_MANY_ROWS, 8 * photons_per_bin), photons_per_bin)
        for_every_slope = 2 * self.most_drift + 2
        affordable = max(4, _MAX_TABLE_CELLS / self.bins)
        return 1 << max(1, round(math.log2(min(balanced, for_every_slope, affordable))))

    @property
    def bands(self) -> int:
        return math.ceil((2 * self.most_drift + 1) / self.rows)

    @property
    def cost_ns(self) -> float:
        """About how long one trial curve takes."""
        return self.bands * (self.rows * self.bins * _CELL_NS + _PHOTON_NS * self.photons) + _PLACING_NS * self.photons


def cell_count(clock: Clock, length_s: float, slope_limit: float) -> float:
    """The (slope, phase) pairs in a search of one trial curve, with bins one pulse wide."""
    return (1 + 2 * slope_limit * length_s / clock.pulse_s) * clock.period_s / clock.pulse_s


def strongest_line(
    times_ps: Ints,
    grid: Grid,
    span_s: Span,
    trials: Floats,
    clock: Clock,
    slope_limit: float,
    *,
    bins_per_pulse: int = 1,
) -> Floats:
    """Add to each row of `trials` every line with a slope within `slope_limit`, and give the best curve."""
    folding = Folding(len(times_ps), span_s[1] - span_s[0], clock, slope_limit, bins_per_pulse)
    best = strongest_lines(times_ps, grid, span_s[0], trials, folding, 1)
    curve: Floats = trials[best.trials[0]] + grid.line(span_s[0], best.delays_s[0], best.slopes[0])
    return curve


def strongest_lines(
    times_ps: Ints, grid: Grid, start_s: float, trials: Floats, folding: Folding, count: int
) -> StrongLines:
    """The best `count` lines or fewer, with at most one for each trial curve and slope."""
    bins, box, rows, bands = folding.bins, folding.box, folding.rows, folding.bands
    period_s, length_s = folding.clock.period_s, folding.length_s
    drifts = rows * (np.arange(bands) - bands / 2)
    stride = math.ceil((bins + min(bins, rows // 2) + box) / _ROW_ALIGNMENT) * _ROW_ALIGNMENT + kernels.LANES
    dtype = np.uint16 if len(times_ps) < 1 << 16 else np.uint32
    frame = (round(start_s * 1e12), max(1, round(length_s * 1e12)), rows, bins, box)
    scores = np.full((len(trials), bands, rows), -np.inf, np.float32)
    places = np.zeros(scores.shape, np.int32)
    mean = max(1.0, len(times_ps) * box / bins)
    floor = math.inf if count == 1 else _floor(mean, count / (scores.size * bins))

    def search(task: tuple[int, slice]) -> None:
        trial, own = task
        table, spare = np.empty((2, rows * stride), dtype)
        cycles = grid.cycles(times_ps, trials[trial], period_s)
        working = kernels.working_space(bins, box, dtype)
        kernels.search_bands(
            times_ps, cycles, *frame, drifts[own], table, spare, working, floor, scores[trial, own], places[trial, own]
        )

    if folding.cost_ns > _WORTH_THREADS_NS and len(times_ps) < _MOST_PHOTONS_IN_THREADS:
        parts = math.ceil(thread_count() / len(trials))
        shares = [slice(bands * part // parts, bands * (part + 1) // parts) for part in range(parts)]
        in_threads(search, [(trial, own) for trial in range(len(trials)) for own in shares])
    else:
        for trial in range(len(trials)):
            search((trial, slice(None)))

    # Ties go to the first trial and the least drift, so the split among threads changes nothing.
    flat = scores.ravel()
    best = np.flatnonzero(flat > floor) if count > 1 else np.empty(0, np.int64)
    best = best[np.argsort(-flat[best], kind="stable")[:count]] if len(best) else np.array([flat.argmax()])
    best_trials, band, row = np.unravel_index(best, scores.shape)
    gain = row * rows / (rows - 1)  # From the middle of the first row of times to the middle of the last.
    phase = places.ravel()[best] + box / 2 - gain / (2 * rows)
    bin_s = period_s / bins
    nats = poisson_llr(mean + float(flat[best[0]]) * math.sqrt(mean), mean)
    return StrongLines(best_trials, phase * bin_s, (drifts[band] + gain) * bin_s / length_s, nats)


def _floor(mean: float, share: float) -> float:
    """An excess, in standard deviations, that noise passes in somewhat more than `share` of windows."""
    nats = -math.log(share * _FLOOR_MARGIN)
    count, step = math.floor(mean), max(1, round(math.sqrt(mean) / 20))
    while poisson_llr(count + step, mean) < nats:
        count += step
    return (count - 0.5 - mean) / math.sqrt(mean)
