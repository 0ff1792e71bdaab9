"""Find a stretch in which pulses stand out, searching no deeper than it takes.

Each task of the plan folds one stretch, and hands its best lines to a beam. The beam's best curve is a candidate once
its Poisson probability, times the number of curves that could have been told from it (the trials factor), is below the
false-alarm level. If no curve gets that far, the best of them are listed as guesses, for the IDs to decide.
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
from ..curves._motion import Motion, still
from ..curves._phases import Phases
from ..curves._statistics import poisson_llr
from ._beam import Beam, Shapes
from ._ffa import Folding, StrongLines, cell_count, strongest_line, strongest_lines
from ._plan import NARROWEST_BEAM, Depth, Task, plan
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
_UNTRIED_BENDS = 0.4
_GUESS_NATS, _MOST_GUESSES = 14, 30  # A guess is within so many nats of the level, and one beam gives at most so many.
# A faint candidate is compared with the best straight line, unless finding that line would take longer than this.
_MOST_STRAIGHT_NS = 1e8
_APART_PULSES = 1.5  # Guesses differ by this much somewhere.
_REACH_KNOTS, _REACH_STRETCHES = 32, 4  # A beam grows to the longer of these.
_TRUSTED_SHARE = 0.3  # Of a candidate's span: the middle, from which it is grown again.
# A faint pass is grown again at this rate, and with so many stages at its first and last spans.
_SLOW_GROWTH, _SETTLING_STAGES = 1.15, 2
_PLAIN_NATS_PER_KNOT = 12  # So bright a train is followed well with no beam.
_OTHER_CLOCK_REACH_PULSES = 4  # How far a line may be tilted, over its stretch, when it is tried on another clock.


@dataclass(frozen=True)
class Candidate:
    """Pulses of `clock` that follow `curve` over `span_s`, with `nats` of evidence.

    That is `margin` nats more than noise could give. A candidate with a negative margin is only a guess.
    """

    clock: Clock
    curve: Floats
    span_s: Span
    nats: float
    margin: float
    bends_nats: float = 0.0
    """How much of the level is the price of the bends that were allowed."""

    @property
    def promise(self) -> float:
        """The margin by which guesses are ranked. A beam tries few of all the bends, so noise gains less from them."""
        return self.margin + _UNTRIED_BENDS * self.bends_nats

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


def find_candidates(
    times_ps: Ints,
    grid: Grid,
    clocks: Sequence[Clock],
    motions: Sequence[Motion],
    tolerance: float,
    depths: Sequence[Depth],
    progress: Progress = silent,
) -> list[Candidate]:
    """The first pulse train that noise cannot explain; failing that, the different guesses that came near, best first.

    `tolerance` is a fraction of the period. `progress` is told the share of the whole search that is done.
    """
    guesses: list[Candidate] = []
    for task, share_done in plan(grid, len(times_ps), clocks, motions, tolerance, depths):
        progress(share_done, 1)
        found = _search(times_ps, grid, task)
        if found and found[0].margin > 0:
            return [_on_best_clock(times_ps, grid, _or_straight(times_ps, grid, found[0], task), clocks)]
        guesses += found
    different: list[Candidate] = []
    for guess in sorted(guesses, key=lambda candidate: -candidate.promise)[: 3 * _MOST_GUESSES]:
        if len(different) < _MOST_GUESSES and not any(_is_alike(grid, guess, other) for other in different):
            different.append(guess)
    return [_on_best_clock(times_ps, grid, best, clocks) for best in different[:1]] + different[1:]


def _or_straight(times_ps: Ints, grid: Grid, found: Candidate, task: Task) -> Candidate:
    """The candidate, or a straight line that is surer. A bent curve may only touch the line of a faint still beacon."""
    folding = Folding(len(times_ps), grid.stop_s - grid.start_s, task.clock, task.slope_limit, 1)
    if found.is_plain(grid) or folding.cost_ns > _MOST_STRAIGHT_NS:
        return found
    straight = replace(task, motion=still(grid), span_s=grid.span_s, bins_per_pulse=1, width=1)
    return max([found, *_search(times_ps, grid, straight)], key=lambda candidate: candidate.margin)


def _is_alike(grid: Grid, one: Candidate, other: Candidate) -> bool:
    """Whether two curves are on the same pulses, in the middle of the time that they share."""
    start_s, stop_s = max(one.span_s[0], other.span_s[0]), min(one.span_s[1], other.span_s[1])
    if one.clock != other.clock or start_s >= stop_s:
        return False
    knots = [round(1 + (start_s + part * (stop_s - start_s) - grid.start_s) / grid.step_s) for part in (0.3, 0.7)]
    cycles = (one.curve[knots] - other.curve[knots]) / one.clock.period_s
    return bool(np.abs(cycles - round(cycles[0])).max() < _APART_PULSES * one.clock.duty)


def _search(times_ps: Ints, grid: Grid, task: Task) -> list[Candidate]:
    """The most significant curves of the task's beam, if any comes near the level."""
    span_s, clock = task.span_s, task.clock
    stretch_ps, length_s = between(times_ps, *span_s), span_s[1] - span_s[0]
    trials = task.motion.trials(grid, span_s, clock.pulse_s)
    if len(stretch_ps) < FEWEST_PHOTONS:
        return []
    folding = Folding(len(stretch_ps), length_s, clock, task.slope_limit, task.bins_per_pulse)
    lines = strongest_lines(stretch_ps, grid, span_s[0], trials, folding, task.width)
    if task.width < NARROWEST_BEAM and lines.nats < _needed(grid, task, span_s) - _PROMISING_NATS:
        return []  # So narrow a beam would be given up at once.
    reach_s = _about(
        span_s, max(_REACH_KNOTS * grid.step_s, _REACH_STRETCHES * length_s, task.motion.reach_s), grid.span_s
    )
    beam = Beam.seeded(times_ps, Shapes.of(task.motion, grid, clock, span_s, reach_s), span_s, trials, lines)
    return _grow(beam, task.width, reach_s, partial(_needed, grid, task))


def regrown(times_ps: Ints, grid: Grid, candidate: Candidate, motion: Motion, width: int) -> Candidate:
    """The candidate grown afresh from the middle of its span, under a motion that foretells its ends better.

    The beam of a faint train is `width` curves wide.
    """
    length_s = candidate.span_s[1] - candidate.span_s[0]
    span_s = _about(candidate.span_s, _TRUSTED_SHARE * length_s, grid.span_s)
    reach_s = _about(span_s, max(_REACH_KNOTS * grid.step_s, 2 * length_s, motion.reach_s), grid.span_s)
    shapes = Shapes.of(motion, grid, candidate.clock, span_s, reach_s)
    itself = StrongLines(np.zeros(1, np.int64), np.zeros(1), np.zeros(1), nats=0)
    beam = Beam.seeded(times_ps, shapes, span_s, candidate.curve[None], itself)
    phases = Phases.along(between(times_ps, *span_s), grid, candidate.curve, candidate.clock)
    signal_hz = (phases.count(1) - phases.expected(1)) / (span_s[1] - span_s[0])
    beam = replace(beam, signal_hz=max(signal_hz, beam.signal_hz / 2))
    if candidate.is_plain(grid):
        return next(iter(_grow(beam, _PROMISING_WIDTH, reach_s, lambda _: 0.0)), candidate)
    for _ in range(_SETTLING_STAGES):
        beam = beam.advanced(span_s, width)
    while beam.span_s != reach_s:
        longer_s = _about(beam.span_s, _SLOW_GROWTH * (beam.span_s[1] - beam.span_s[0]), reach_s)
        beam = beam.advanced(longer_s, width)
    for _ in range(_SETTLING_STAGES):
        beam = beam.advanced(reach_s, min(width, _PROMISING_WIDTH))
    phases = Phases.along(between(times_ps, *reach_s), grid, beam.best_curve, candidate.clock)
    return replace(candidate, curve=phases.curve, span_s=reach_s, nats=_significance(phases))


def _grow(beam: Beam, width: float, reach_s: Span, needed: Callable[[Span], float]) -> list[Candidate]:
    """Advance the beam for as long as it is worth it, and give its most significant curve at any stage.

    If that is only a guess, and the beam began on all the data, its other curves follow as guesses too.
    """
    grid, clock = beam.shapes.grid, beam.shapes.clock
    stages, is_last, has_all_data = [], False, beam.span_s == grid.span_s
    while True:
        bends_nats = beam.shapes.log_bends(beam.span_s)
        level = needed(beam.span_s) + bends_nats + beam.prior_nats
        stage = Candidate(clock, beam.best_curve, beam.span_s, beam.nats, beam.nats - level, bends_nats)
        width *= _KEEP
        if stage.promise > -_PROMISING_NATS:  # The beam's own nats are rough, and take the sky to be steady.
            nats = _significance(Phases.along(between(beam.times_ps, *beam.span_s), grid, stage.curve, clock))
            stage = replace(stage, nats=nats, margin=nats - level)
        if stage.promise > -_PROMISING_NATS:
            width = max(width, _PROMISING_WIDTH)
        stages.append(stage)
        best = max(stages, key=lambda candidate: (candidate.margin > 0, candidate.promise))
        if is_last or width < _NARROWEST or (best.margin > 0 and best.is_plain(grid)):
            break
        is_last = beam.span_s == reach_s  # One more stage at full reach settles the ends.
        span_s = _about(beam.span_s, _GROWTH * (beam.span_s[1] - beam.span_s[0]), reach_s)
        beam = beam.advanced(span_s, int(width))
    others = _runners_up(beam, stage) if has_all_data and best.margin <= 0 else []
    return [candidate for candidate in (best, *others) if candidate.promise > -_GUESS_NATS]


def _runners_up(beam: Beam, best: Candidate) -> list[Candidate]:
    """The beam's next best curves that are on other pulses. Each is only a guess."""
    grid, others = beam.shapes.grid, []
    middles_s = beam.shapes.delays_s(beam.z, np.array([sum(beam.span_s) / 2]))[0]
    _, firsts = np.unique(np.rint(middles_s / (2 * _APART_PULSES * best.clock.pulse_s)), return_index=True)
    for index in np.sort(firsts)[1:_MOST_GUESSES]:
        phases = Phases.along(beam.times_ps, grid, beam.shapes.curve(beam.z[:, index]), best.clock)
        nats = min(poisson_llr(phases.count(1), len(phases) * best.clock.duty), best.nats)
        others.append(replace(best, curve=phases.curve, nats=nats, margin=best.margin + nats - best.nats))
        if others[-1].promise < -_GUESS_NATS - _PROMISING_NATS / 2:
            break
    return others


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
