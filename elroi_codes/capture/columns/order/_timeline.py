"""Follow one clock down a file: unwrap it, and account for each step back that is left."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...._support.arrays import Floats, Ints
from ...._support.errors import InputError, setting
from ._steps import JITTER_S, NEIGHBOURS, lasting
from ._wraps import Context, Counter, Unwrapper, round_span_s, shown, span_text

NEW_FILE = "where a new file starts"

_REMEMBERED_ROWS = 400  # Enough for the mean wait.
_MOST_RUNS = 100_000
_NOTED_WAITS, _NOTED_S = 5, 0.01  # A row that is out of place by less than either is not worth a warning.
_NEAR_ROUND = 0.02  # A step back from this near to a round number suggests that number as the span.


@dataclass
class Run:
    """Rows from `start_s` to `stop_s` in file number `file`. `refusal` is the error, if a step back began it."""

    start_s: float
    stop_s: float
    file: int
    refusal: str | None = None


def fit_together(runs: Sequence[Run], overlap_s: float, ordinary_s: float) -> bool:
    """Whether the runs, put in order, neither overlap nor leave a hole that the file did not already have.

    A restart makes runs overlap. A wrap that was not recognised leaves a hole, longer than an `ordinary_s` wait.
    """
    if any(run.refusal and run.start_s == run.stop_s == 0 for run in runs):
        return False  # The rest of a buffer that was never filled.
    # Files may be named in any order, with pauses between; but a pause must not excuse a step back within one.
    only_files_swapped = all(run.file != before.file for before, run in pairwise(runs) if run.refusal)
    in_order = sorted(range(len(runs)), key=lambda index: runs[index].start_s)
    for earlier, later in pairwise(in_order):
        gap_s = runs[later].start_s - runs[earlier].stop_s
        is_old_hole = later == earlier + 1 or (only_files_swapped and runs[later].file != runs[earlier].file)
        if gap_s < -overlap_s or (gap_s > ordinary_s and not is_old_hole):
            return False
    return True


def _is_round_wrap(context: Context, times_s: Floats, step: int) -> bool:
    """Whether a step goes from two rows just below a round number of ticks to two just above 0."""
    around_s = times_s[max(0, step - 1) : step + 3]
    if len(around_s) < 4:
        return False
    before_s, across_s, after_s = context.direction * np.diff(around_s)
    if max(abs(before_s), abs(after_s)) > context.ordinary_s or across_s > -2 * context.ordinary_s:
        return False
    low_s, high_s = sorted(np.abs(around_s[1:3]).tolist())
    return bool(round_span_s(context.counter, high_s) - high_s + low_s <= context.ordinary_s)


def _breaks(context: Context, times_s: Floats) -> list[int]:
    """The new steps, back or far forward, after which the unwrapped times carry on from where they land."""
    steps_s = context.new_steps_s(times_s)
    is_large = (steps_s < -context.large_s) | (steps_s > max(context.large_s, context.ordinary_s))
    large = context.first_step + np.flatnonzero(is_large)
    breaks = set(large[lasting(times_s, large)].tolist())
    # Near the end of a file there are too few rows to show that a step lasts, but its size may give it away.
    at_an_end = large[(large < NEIGHBOURS) | (large + NEIGHBOURS >= len(times_s))]
    breaks |= {step for step in at_an_end.tolist() if _is_round_wrap(context, times_s, step)}
    if context.boundary_step is not None and (context.boundary == NEW_FILE or context.boundary_step in large):
        breaks.add(context.boundary_step)
    return sorted(breaks)


class Timeline:
    """The rows of a file, or of one channel if each has its own block.

    `direction` is -1 if they run backwards, and `before_s` are times that they are taken to follow. With `live`, a
    step back is refused at once, since the rows that might explain it may never come. `misplaced` counts the single
    rows that are far out of order, and `farthest` is the largest such step and its place.
    """

    def __init__(self, unwrapper: Unwrapper, direction: int, before_s: Floats, *, live: bool) -> None:
        self._unwrapper, self._direction, self._live = unwrapper, direction, live
        self._behind_s = before_s
        self._turn = 0
        self._runs: list[Run] = []
        self._lowest_s, self._highest_s = math.inf, -math.inf
        self._ordinary_s = 0.0
        self.misplaced = 0
        self.farthest = (0.0, "")

    def follow(
        self, times_s: Floats, ahead_s: Floats, counter: Counter, boundary: str | None, place: Callable[[int], str]
    ) -> Ints | None:
        """The wraps so far at each of these rows, or None if there are none.

        `ahead_s` are the rows to come, as far as known. `boundary` is what lies before the first row, and `place` names
        a row for a message.
        """
        self._lowest_s = min(self._lowest_s, float(times_s.min()))
        self._highest_s = max(self._highest_s, float(times_s.max()))
        large_s = min(JITTER_S, (self._highest_s - self._lowest_s) / 2)
        own = slice(len(self._behind_s), len(self._behind_s) + len(times_s))
        all_s = np.concatenate([self._behind_s, times_s, ahead_s])
        context = Context(all_s, own, self._direction, large_s, counter, boundary, place)
        self._behind_s = all_s[max(0, own.stop - _REMEMBERED_ROWS) : own.stop].copy()
        self._unwrapper.take_asked(counter, times_s)
        if not self._runs:
            self._runs.append(Run(self._direction * all_s[0], self._direction * all_s[0], file=0))

        steps_s, turns = context.new_steps_s(all_s), None
        if len(steps_s) and (boundary or steps_s.min() < -min(large_s, _NOTED_S) or steps_s.max() > large_s):
            self._ordinary_s = context.ordinary_s
            turns = self._unwrapper.turns(context, self._turn)
            self._account_for_steps(context, all_s if turns is None else all_s + turns * float(self._unwrapper.span_s))
        self._unwrapper.check_range(context)
        if turns is not None:
            self._turn = int(turns[own.stop - 1])
        self._runs[-1].stop_s = self._direction * (float(times_s[-1]) + self._turn * float(self._unwrapper.span_s))
        if turns is not None:
            return turns[own]
        return np.full(len(times_s), self._turn) if self._turn else None

    def _account_for_steps(self, context: Context, unwrapped_s: Floats) -> None:
        """Start a new run at each break, and count the rows that are merely out of place."""
        steps_s = context.new_steps_s(unwrapped_s)
        for step in _breaks(context, unwrapped_s):
            boundary = context.boundary if step == context.boundary_step else None
            stop_s, start_s = (self._direction * unwrapped_s[step : step + 2]).tolist()
            file = self._runs[-1].file + 1 if boundary == NEW_FILE else self._runs[-1].file
            self._runs[-1].stop_s = stop_s
            self._runs.append(Run(start_s, start_s, file))
            if start_s < stop_s - context.large_s:
                self._runs[-1].refusal = self._refusal(context, step, boundary)
                steps_s[step - context.first_step] = 0
                if self._live or len(self._runs) > _MOST_RUNS:
                    raise InputError(self._refusals()[0])
        if misplaced := int(np.count_nonzero(steps_s < -max(_NOTED_S, _NOTED_WAITS * context.wait_s))):
            self.misplaced += misplaced
            place = context.place(context.first_step + int(steps_s.argmin()))
            self.farthest = max(self.farthest, (-float(steps_s.min()), place))

    def _refusal(self, context: Context, step: int, boundary: str | None) -> str:
        from_s, to_s = context.times_s[step : step + 2].tolist()
        high_s = max(from_s, to_s)
        span_s = float(self._unwrapper.span_s) or round_span_s(context.counter, high_s)
        is_likely = self._unwrapper.wrap or span_s - high_s < max(context.ordinary_s, _NEAR_ROUND * high_s)
        where = f" {boundary}" if boundary else ""
        if to_s == 0:
            where += " (or the rest is a buffer of zeros, to be cut off)"
        return (
            f"{context.place(step)}: the time steps {'back' if self._direction > 0 else 'forward'} from "
            f"{shown(from_s)} to {shown(to_s)}{where}. If the clock restarts there, read the parts as separate "
            f"captures; if the counter wraps, pass "
            f"{setting('wrap', span_text(span_s, context.counter) if is_likely else 'SPAN')}; if another column holds "
            "the rest of the time, pass `time_column='A+B'`; if the rows are only out of order, pass `sort`."
        )

    def _refusals(self) -> list[str]:
        return [run.refusal for run in self._runs if run.refusal]

    @property
    def steps_back(self) -> bool:
        """Whether it has a lasting step back that is no wrap."""
        return bool(self._refusals())

    def finish(self) -> None:
        """Refuse the first such step, unless the runs between them are the pieces of one recording."""
        if self.steps_back and not fit_together(self._runs, min(JITTER_S, self._ordinary_s), self._ordinary_s):
            raise InputError(self._refusals()[0])
