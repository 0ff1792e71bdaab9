"""Share a budget of time among the kinds of motion: which stretches to fold, how finely, and how many lines to grow.

The search goes in rounds, each with several times the budget of the one before, so the first few cost next to
nothing and a bright beacon is found at once (iterative deepening). Within its share, each motion gets the longest
stretches that it can afford, and the rest of the share goes on the beam. Costs are estimated, never timed, so the
result does not depend on the machine.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest

import numpy as np

from ..._support import defaults
from ...ids._values import Clock
from ..curves._curve import Grid, Span
from ..curves._motion import Motion
from ._ffa import Folding


@dataclass(frozen=True)
class Depth:
    """One round of the search: its `budget`, and the most knots' worth of time that it folds at once.

    It looks for pulses that are `widening` times as wide as the clocks', and asks `doubt_nats` more of them.
    """

    budget: float
    longest_knots: float = math.inf
    widening: float = 1
    doubt_nats: float = 0


# All the numbers here were tuned on benchmarks/faint.py and benchmarks/costs.py.
_GLANCE, _QUICK, _NORMAL, _DEEP = Depth(0.01, longest_knots=1), Depth(0.15), Depth(1), Depth(15)
# Pulses that are 3 to 30 times too wide are cheap to search for, but seldom there.
_WIDE = Depth(0.02, widening=8, doubt_nats=6)
EFFORTS = {
    "quick": (_GLANCE, _QUICK, _WIDE),
    "normal": (_GLANCE, _QUICK, _WIDE, _NORMAL),
    "deep": (_GLANCE, _QUICK, _WIDE, _NORMAL, _DEEP),
}

# A budget of 1 is this many nanoseconds for each second of data, on the paper's ground-test clock under its sky. It
# grows as a power of the photons, and of the pulses in a period, since folding then costs more.
_BUDGET_NS_PER_S = 4.0e6
_USUAL_HZ, _USUAL_DUTY = defaults.BACKGROUND_HZ, Clock().duty
_COST_EXPONENT = 0.4
# A capture longer than a pass gets less for each second, since it has more kinds of stretch, and longer beams.
_PASS_KNOTS, _LENGTH_EXPONENT = 24, 0.33
_FOLDING_SHARE = 0.6  # Of a motion's budget, at most.
_LINE_NS, _LINE_NS_PER_PHOTON = 11_000, 0.5  # What a line costs the beam over all its stages.
_LENGTH_STEP = 1.12  # From one length of stretch that is considered to the next.
_WIDEST_DUTY = 1 / 16  # A wider pulse leaves too little of the period in which to measure the background.
NARROWEST_BEAM = 34  # Fewer lines than this are not worth growing.
_MOST_LINES = 200_000  # This limits the memory.
_LINES_WITHOUT_GROWTH = 300  # Where one stretch is all the data, the beam only refines the best lines.


@dataclass(frozen=True)
class Task:
    """Fold `span_s` for one clock and motion, with bins of 1 / `bins_per_pulse`, and grow the best `width` lines."""

    clock: Clock
    motion: Motion
    span_s: Span
    slope_limit: float
    bins_per_pulse: int
    width: int
    doubt_nats: float


def scaled_to_length(depths: Sequence[Depth], knots: float) -> list[Depth]:
    """The depths for a capture of this many knots, so that the cost grows no faster than its length."""
    scale = min(1, _PASS_KNOTS / max(knots, 1)) ** _LENGTH_EXPONENT
    return [replace(depth, budget=scale * depth.budget) for depth in depths]


def plan(
    grid: Grid,
    photons: int,
    clocks: Sequence[Clock],
    motions: Sequence[Motion],
    tolerance: float,
    depths: Sequence[Depth],
) -> Iterator[tuple[Task, float]]:
    """Each task, with the share of the budget that comes before it.

    They go depth by depth, and from the middle of the capture outwards, since a pass is brightest there.
    """
    done: set[Task] = set()
    spent, total = 0.0, sum(depth.budget for depth in depths)
    for depth in depths:
        widened = dict.fromkeys(_widened(clock, depth.widening) for clock in clocks)
        rounds = [tasks for clock in widened for tasks in _rounds(grid, photons, clock, motions, tolerance, depth)]
        tasks = [task for in_turn in zip_longest(*rounds) for task in in_turn if task and task not in done]
        for index, task in enumerate(tasks):
            yield task, (spent + depth.budget * index / len(tasks)) / total
        done.update(tasks)
        spent += depth.budget


def _widened(clock: Clock, factor: float) -> Clock:
    return replace(clock, pulse_s=max(clock.pulse_s, min(factor * clock.pulse_s, _WIDEST_DUTY * clock.period_s)))


def _rounds(
    grid: Grid, photons: int, clock: Clock, motions: Sequence[Motion], tolerance: float, depth: Depth
) -> Iterator[list[Task]]:
    """For each motion, the tasks that cover the capture once."""
    capture_s = grid.stop_s - grid.start_s
    cost_factor = (max(1, photons / capture_s / _USUAL_HZ) * max(1, _USUAL_DUTY / clock.duty)) ** _COST_EXPONENT
    budget_ns = depth.budget * _BUDGET_NS_PER_S * cost_factor * capture_s
    covered: list[tuple[Motion, int]] = []
    straight_counts: set[int] = set()
    for motion in motions:
        # The slope is 1 - nominal / true, so a short period tilts it a little more than the tolerance itself.
        slope_limit = tolerance * (1 + tolerance) + motion.doppler
        own_ns = motion.share * budget_ns
        count, bins_per_pulse, folding_ns = _choose(
            grid, photons, clock, motion, slope_limit, depth, _FOLDING_SHARE * own_ns
        )
        if not motion.reach_s and any(wider.holds(motion) and its_count <= count for wider, its_count in covered):
            continue
        if not motion.is_blind and count >= covered[0][1]:  # An orbit adds nothing unless it affords longer stretches.
            continue
        covered.append((motion, count))
        line_ns = _LINE_NS + _LINE_NS_PER_PHOTON * photons / count
        most = _LINES_WITHOUT_GROWTH if count == 1 else _MOST_LINES
        width = int(np.clip((own_ns - min(folding_ns, _FOLDING_SHARE * own_ns)) / count / line_ns, 1, most))
        # With no bend to try and no beam to grow, one motion's search is just another's.
        first_s = (grid.start_s, grid.start_s + capture_s / count)
        if width < NARROWEST_BEAM and motion.is_straight_over(grid, first_s, clock.pulse_s):
            if count in straight_counts:
                continue
            straight_counts.add(count)
        spans_s = sorted(
            pairwise(np.linspace(grid.start_s, grid.stop_s, count + 1).tolist()),
            key=lambda span_s: round(abs(sum(span_s) - grid.start_s - grid.stop_s), 6),
        )
        yield [Task(clock, motion, span_s, slope_limit, bins_per_pulse, width, depth.doubt_nats) for span_s in spans_s]


def _choose(
    grid: Grid, photons: int, clock: Clock, motion: Motion, slope_limit: float, depth: Depth, allowed_ns: float
) -> tuple[int, int, float]:
    """The number of stretches, the bins in a pulse and the cost of the best folding within `allowed_ns`.

    Longer stretches gain more than finer bins. The shortest are taken whatever they cost, and so are longer ones that
    cost no more.
    """
    capture_s, middle_s = grid.stop_s - grid.start_s, (grid.start_s + grid.stop_s) / 2
    longest_s = min(motion.longest_s(clock.pulse_s), depth.longest_knots * grid.step_s)

    def cost_ns(count: int, bins_per_pulse: int) -> tuple[float, int]:
        length_s = capture_s / count
        trials = motion.trial_count(grid, (middle_s - length_s / 2, middle_s + length_s / 2), clock.pulse_s)
        folding = Folding(photons // count, length_s, clock, slope_limit, bins_per_pulse)
        return count * trials * folding.cost_ns, trials

    count = max(1, round(capture_s / min(grid.step_s, longest_s)))
    least_ns, fewest_trials = cost_ns(count, 1)
    chosen = (count, 1, least_ns)
    while count > 1:
        count = int(count / _LENGTH_STEP)
        if capture_s / count > longest_s:
            break
        longer_ns, trials = cost_ns(count, 1)
        if longer_ns > allowed_ns and trials != fewest_trials:
            return chosen
        chosen = (count, 1, longer_ns)
    finer_ns, _ = cost_ns(chosen[0], 2)
    return (chosen[0], 2, finer_ns) if finer_ns <= allowed_ns else chosen
