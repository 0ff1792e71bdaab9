"""Find a stretch in which pulses stand out, searching no deeper than it takes.

Each task of the plan folds one stretch, and hands its best lines to a beam. The beam's best curve is a candidate once
its Poisson probability, times the number of curves that could have been told from it (the trials factor), is below the
false-alarm level.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..._support.arrays import Floats, Ints
from ..._support.defaults import DOPPLER
from ..._support.errors import InputError
from ..._support.progress import Progress, silent
from ...ids._values import Clock
from ..curves._curve import Grid, Span, between
from ..curves._motion import Motion
from ..curves._phases import Phases
from ._beam import Beam, Shapes
from ._ffa import Folding, StrongLines, cell_count, strongest_line, strongest_lines
from ._plan import Depth, Task, plan
from ._prepare import FEWEST_PHOTONS
from ._significance import significance

# Limits on what may be asked, so that a wrong unit is refused rather than searched for hours.
MAX_TOLERANCE_PPM = 10_000
MAX_CELLS = 3e10

_FALSE_ALARM = 2e-3  # For one clock and capture. benchmarks/sensitivity.py measures the true rate.
_CELLS_PER_PULSE = 5  # A beam tells apart 4 phases in a pulse, and 1.2 slopes in a pulse of drift.
_WINDOWS_PULSES = (1, 2)  # The wider allows for jitter, and for a line that has not been refined.

# The rest were tuned on benchmarks/faint.py.
_GROWTH, _KEEP = 1.2, 0.6  # From one stage to the next: of the span, and of the beam's width.
_NARROWEST = 20  # A beam is given up at this width,
_PROMISING_NATS, _PROMISING_WIDTH = 6, 200  # unless it is within so many nats of the level; it then keeps this width.
_REACH_KNOTS, _REACH_STRETCHES = 32, 4  # A beam grows to the longer of these.
_TRUSTED_SHARE = 0.3  # Of a candidate's span: the middle, from which it is grown again.
_PLAIN_NATS_PER_KNOT = 12  # So bright a train is followed well with no beam.
_OTHER_CLOCK_REACH_PULSES = 4  # How far a line may be tilted, over its stretch, when it is tried on another clock.


@dataclass(frozen=True)
class Candidate:
    """Pulses of `clock` that follow `curve` over `span_s`, with `nats` of evidence.

    That is `margin` nats more than noise could give. A candidate with a negative margin is only the best guess.
    """

    clock: Clock
    curve: Floats
    span_s: Span
    nats: float
    margin: float

    def is_plain(self, grid: Grid) -> bool:
        """Whether the train is bright enough to be followed a step at a time, with no beam."""
        return self.nats > _PLAIN_NATS_PER_KNOT * (self.span_s[1] - self.span_s[0]) / grid.step_s


def check_search_size(clocks: Sequence[Clock], seconds: float, tolerance: float) -> None:
    """Refuse a search that would take far too long. `tolerance` is a fraction of the period."""
    cells = sum(cell_count(clock, seconds, tolerance + DOPPLER) for clock in clocks)
    if cells > MAX_CELLS:
        raise InputError(
            f"The clock search would try {cells:.0e} periods and phases for each bend, past the limit of "
            f"{MAX_CELLS:.0e}; narrow `tolerance_ppm` or `window_s`, or give `period_s` and `pulse_s`."
        )


def find_candidate(
    times_ps: Ints,
    grid: Grid,
    clocks: Sequence[Clock],
    motions: Sequence[Motion],
    tolerance: float,
    depths: Sequence[Depth],
    progress: Progress = silent,
) -> Candidate | None:
    """The first pulse train that noise cannot explain; failing that, the best guess, if any came near.

    `tolerance` is a fraction of the period. `progress` is told the share of the whole search that is done.
    """
    best = None
    for task, share_done in plan(grid, len(times_ps), clocks, motions, tolerance, depths):
        progress(share_done, 1)
        best = _better(best, _search(times_ps, grid, task))
        if best and best.margin > 0:
            break
    return _on_best_clock(times_ps, grid, best, clocks) if best else None


def _better(one: Candidate | None, other: Candidate | None) -> Candidate | None:
    return max(filter(None, (one, other)), key=lambda candidate: candidate.margin, default=None)


def _search(times_ps: Ints, grid: Grid, task: Task) -> Candidate | None:
    """The most significant curve of the task's beam at any stage, if it comes near the level."""
    span_s, clock = task.span_s, task.clock
    stretch_ps, length_s = between(times_ps, *span_s), span_s[1] - span_s[0]
    trials = task.motion.trials(grid, span_s, clock.pulse_s)
    if len(stretch_ps) < FEWEST_PHOTONS:
        return None
    folding = Folding(len(stretch_ps), length_s, clock, task.slope_limit, task.bins_per_pulse)
    lines = strongest_lines(stretch_ps, grid, span_s[0], trials, folding, task.width)
    if task.width * _KEEP < _NARROWEST and lines.nats < _needed(grid, task, span_s) - _PROMISING_NATS:
        return None  # As `_grow` would find, but sooner.
    reach_s = _about(span_s, max(_REACH_KNOTS * grid.step_s, _REACH_STRETCHES * length_s), grid.span_s)
    beam = Beam.seeded(times_ps, Shapes.of(task.motion, grid, clock, span_s, reach_s), span_s, trials, lines)
    return _grow(beam, task.width, reach_s, partial(_needed, grid, task))


def regrown(times_ps: Ints, grid: Grid, candidate: Candidate, motion: Motion) -> Candidate:
    """The candidate grown afresh from the middle of its span, under a motion that foretells its ends better."""
    length_s = candidate.span_s[1] - candidate.span_s[0]
    span_s = _about(candidate.span_s, _TRUSTED_SHARE * length_s, grid.span_s)
    reach_s = _about(span_s, max(_REACH_KNOTS * grid.step_s, 2 * length_s), grid.span_s)
    shapes = Shapes.of(motion, grid, candidate.clock, span_s, reach_s)
    itself = StrongLines(np.zeros(1, np.int64), np.zeros(1), np.zeros(1), nats=0)
    beam = Beam.seeded(times_ps, shapes, span_s, candidate.curve[None], itself)
    return _grow(beam, _PROMISING_WIDTH, reach_s, lambda _: 0.0) or candidate


def _grow(beam: Beam, width: float, reach_s: Span, needed: Callable[[Span], float]) -> Candidate | None:
    """Advance the beam for as long as it is worth it, and give its most significant curve, if any comes near."""
    grid, clock = beam.shapes.grid, beam.shapes.clock
    best, is_last = None, False
    while True:
        level = needed(beam.span_s) + beam.shapes.log_bends(beam.span_s) + beam.prior_nats
        width *= _KEEP
        if beam.nats > level - _PROMISING_NATS:
            phases = Phases.along(between(beam.times_ps, *beam.span_s), grid, beam.best_curve, clock)
            nats = _significance(phases)
            if nats > level - _PROMISING_NATS:
                best = _better(best, Candidate(clock, phases.curve, beam.span_s, nats, nats - level))
                width = max(width, _PROMISING_WIDTH)
            if best and best.margin > 0 and best.is_plain(grid):
                return best
        if is_last or width < _NARROWEST:
            return best
        is_last = beam.span_s == reach_s  # One more stage at full reach settles the ends.
        span_s = _about(beam.span_s, _GROWTH * (beam.span_s[1] - beam.span_s[0]), reach_s)
        beam = beam.advanced(span_s, int(width))


def _about(span_s: Span, length_s: float, limits: Span) -> Span:
    """A span of `length_s` with the same middle, moved or cut to lie within `limits`."""
    low_s, high_s = limits
    if length_s >= high_s - low_s:
        return limits
    start_s = min(max((span_s[0] + span_s[1] - length_s) / 2, low_s), high_s - length_s)
    return start_s, start_s + length_s


def _needed(grid: Grid, task: Task, span_s: Span) -> float:
    """The nats that noise is unlikely to give on any line, in any span of this length. Bends add to it."""
    length_s = span_s[1] - span_s[0]
    lines = _CELLS_PER_PULSE * cell_count(task.clock, length_s, task.slope_limit)
    spans = (grid.stop_s - grid.start_s) / length_s
    return math.log(lines * spans / (task.motion.share * _FALSE_ALARM)) + task.doubt_nats


def _significance(phases: Phases) -> float:
    return max(significance(phases, pulses) for pulses in _WINDOWS_PULSES)


def _on_best_clock(times_ps: Ints, grid: Grid, candidate: Candidate, clocks: Sequence[Clock]) -> Candidate:
    """The same pulses show on any clock with a related period; take the one on which they stand out most."""
    if len(clocks) == 1 or candidate.clock not in clocks:
        return candidate
    span_s = candidate.span_s
    stretch_ps = between(times_ps, *span_s)
    slope_limit = _OTHER_CLOCK_REACH_PULSES * candidate.clock.pulse_s / (span_s[1] - span_s[0])
    nats, curves = {}, {}
    for clock in clocks:
        curve = strongest_line(stretch_ps, grid, span_s, candidate.curve[None], clock, slope_limit, bins_per_pulse=2)
        nats[clock], curves[clock] = _significance(Phases.along(stretch_ps, grid, curve, clock)), curve
    best = max(clocks, key=lambda clock: nats[clock])
    return candidate if best == candidate.clock else replace(candidate, clock=best, curve=curves[best])
