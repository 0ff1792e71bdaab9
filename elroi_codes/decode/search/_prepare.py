"""Ready a capture's photons for the search, without regard to any clock."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..._support.arrays import Ints
from ..._support.errors import InputError
from ..._support.units import PS
from ..curves._curve import KNOT_SPACING_S, KNOT_SPACINGS_S, MOST_KNOTS, Grid

MAX_SEARCHED_S = 24 * 3600  # A longer capture most likely has the wrong time unit.
FEWEST_PHOTONS = 4  # Some period and phase will fit any fewer.

_GAP_S = 600  # So long a silence ends a part.
_GRID_MARGIN_S = 1e-5  # Keeps the first and last photons inside the grid, whatever the rounding.

# These are empirical: stricter values throw away more of the signal, and looser ones leave more false peaks.
_GLINT_BIN_PS = PS // 50
_GLINT_FACTOR, _GLINT_SPARE = 2, 10  # A bin may hold this many times the 90th percentile, and this many photons more.
_AFTERPULSE_PULSES = 2  # The width of the search's window.
_MOST_CHANCE_PAIRS = 0.02  # The share of true photons that may be lost with the afterpulses.


def length_ps(times_ps: Ints) -> int:
    """The time from the first photon to the last."""
    return int(times_ps[-1] - times_ps[0])


def parts(times_ps: Ints) -> list[tuple[Ints, Grid]]:
    """The runs of photons to decode separately, each with the grid for its curves. Stray timestamps fall in none.

    The fullest come first. A run that had to be split comes again at the end, with wider knots for a higher orbit.
    """
    runs = _runs(times_ps)
    if sum(map(length_ps, runs)) > MAX_SEARCHED_S * PS:
        raise InputError(
            f"The capture is longer than the limit of {MAX_SEARCHED_S // 3600} hours; "
            "check `time_unit`, or choose one pass with `window_s`."
        )
    found = []
    for step_s in KNOT_SPACINGS_S:
        found += _split(runs, step_s)
        runs = [run for run in runs if length_ps(run) >= MOST_KNOTS * step_s * PS]
    return found


def _runs(times_ps: Ints) -> list[Ints]:
    """The photons between long silences."""
    runs, start = [], 0
    while start < len(times_ps):
        stop = start + 1
        while (reached := int(times_ps.searchsorted(times_ps[stop - 1] + _GAP_S * PS))) > stop:
            stop = reached
        runs.append(times_ps[start:stop])
        start = stop
    return [run for run in runs if len(run) >= FEWEST_PHOTONS]


def _split(runs: list[Ints], step_s: float) -> list[tuple[Ints, Grid]]:
    pieces = []
    for run in runs:
        count = 1 + length_ps(run) // round(MOST_KNOTS * step_s * PS)
        edges = run.searchsorted(np.linspace(run[0], run[-1], count + 1)[1:-1].astype(np.int64))
        own = [run[first:last] for first, last in pairwise([0, *edges, len(run)]) if last - first >= FEWEST_PHOTONS]
        run_s = length_ps(run) / PS if count > 1 else 0
        pieces += [(piece, replace(grid_for(piece, step_s), run_s=run_s)) for piece in own]
    return sorted(pieces, key=lambda pair: len(pair[0]), reverse=True)


def grid_for(times_ps: Ints, step_s: float = KNOT_SPACING_S) -> Grid:
    """The grid for curves that cover these photons."""
    return Grid(int(times_ps[0]) / PS - _GRID_MARGIN_S, int(times_ps[-1]) / PS + _GRID_MARGIN_S, step_s)


def without_glints(times_ps: Ints) -> Ints:
    """Thin each 20 ms that is far brighter than is usual. Thinning, unlike a cut, spares a bright beacon."""
    edges = times_ps.searchsorted(np.arange(times_ps[0], times_ps[-1] + _GLINT_BIN_PS + 1, _GLINT_BIN_PS))
    counts = np.diff(edges)
    rank = len(counts) * 9 // 10
    most = int(_GLINT_FACTOR * np.partition(counts, rank)[rank] + _GLINT_SPARE)
    if counts.max() <= most:
        return times_ps
    keep = np.ones(len(times_ps), bool)
    for index in np.flatnonzero(counts > most):
        keep[edges[index] : edges[index + 1]] = False
        keep[edges[index] + np.arange(most) * counts[index] // most] = True
    return times_ps[keep]


def without_afterpulses(times_ps: Ints, pulse_s: float) -> Ints:
    """Drop counts that closely follow another, where chance seldom puts two so close.

    Pairs would make the noise's highest peaks look significant.
    """
    close_ps = _AFTERPULSE_PULSES * pulse_s * PS
    if len(times_ps) < 2 or len(times_ps) * close_ps > _MOST_CHANCE_PAIRS * length_ps(times_ps):
        return times_ps
    return times_ps.compress(np.concatenate([[True], np.diff(times_ps) > close_ps]))


def dithered(times_ps: Ints, resolution_s: float) -> Ints:
    """Spread rounded times over their step, whose comb would otherwise look like a clock."""
    half_ps = round(resolution_s * PS / 2)
    return np.sort(times_ps + np.random.default_rng(0).integers(-half_ps, half_ps + 1, len(times_ps)))
