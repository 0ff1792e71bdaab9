"""Do the work for a table of error rates in short tasks, with an estimate of its time first and progress throughout.

Trials are drawn in blocks whose sizes come from a model of their cost, never from a clock. So a seed gives the same
result wherever the pauses fall.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._support.arrays import Floats
from ..._support.errors import InputError
from ..._support.progress import Deadline, Progress, announce
from ..._workers import Workers
from ...ids._codebook import Codebook
from ...ids._values import CodeShape
from ..proof._pairs import search_ns
from ..proof._validate import validate
from ._code_errors import code_trial_ns, sample_code_errors
from ._hard_errors import error_distribution, likely_thresholds, overlap_bound, threshold_ns
from ._soft_errors import sample_errors, trial_ns

FEWEST_ERRORS = 10  # With fewer, a sample is uncertain by over 30%, and is not reported as the rate.
TASK_NS = 3e8  # The work between two reports of progress.

_MOST_TRIALS, _ENOUGH_ERRORS = 10**6, 200  # Sampling stops at either. 200 errors give the rate to 1 / sqrt(200), or 7%.
_CODE_POINT_NS = 2e10  # A trial scans a real code whole, so a large one gets only the trials that fit in this time,
_FEWEST_CODE_TRIALS = 1000  # or else this many.
_SMALLEST_BLOCK, _LARGEST_BLOCK = 2000, 20_000  # Trials sampled at a time, if cheap. Seeded results depend on both.
_BOUND_PER_RATE = 4  # Empirical: how far the union bound usually lies above a rate that can be sampled.

_NEGLIGIBLE_OVERLAP = 1e-30  # Below this the bound is given, since the exact sums would underflow.


@dataclass(frozen=True)
class Rivals:
    """The IDs that the decoder chooses among: those of `ids`, or else `count` random ones."""

    shape: CodeShape
    count: int
    ids: Codebook | None


class Sample:
    """The trials at one point so far. It travels to a worker and back with its random state.

    Args:
        rivals: The IDs to choose among.
        means: The mean photons on a 1 and on a 0.
        bound: An upper bound on the error rate. No trials are run if it shows that too few would fail.
        trials: How many trials to run; by default, until there are enough errors.
        rng: The point's own random numbers.
    """

    def __init__(
        self, rivals: Rivals, means: tuple[float, float], bound: float, trials: int | None, rng: np.random.Generator
    ) -> None:
        self.trials = self.errors = 0
        self.bound = bound
        self._means, self._rng = means, rng
        self._enough_errors = _ENOUGH_ERRORS if trials is None else math.inf
        if rivals.ids is None:
            self._trial_ns = trial_ns(*means, rivals.shape, bound)
            affordable = _MOST_TRIALS
        else:
            self._trial_ns = code_trial_ns(means[0], rivals.ids)
            affordable = max(_FEWEST_CODE_TRIALS, int(_CODE_POINT_NS / self._trial_ns))
        self._most_trials = trials or min(_MOST_TRIALS, affordable)
        self.expected_ns = 0.0
        if bound * self._most_trials < FEWEST_ERRORS:
            self._most_trials = 0
        else:
            likely_rate = bound / _BOUND_PER_RATE if bound < 1 else 1
            self.expected_ns = self._trial_ns * min(self._most_trials, self._enough_errors / likely_rate)

    @property
    def share_done(self) -> float:
        """From 0 to 1, which is reached when sampling stops."""
        if self.trials >= self._most_trials:
            return 1.0
        return min(1.0, max(self.trials / self._most_trials, self.errors / self._enough_errors))

    def run_block(self, rivals: Rivals) -> None:
        """Simulate one block of trials."""
        usual = max(_SMALLEST_BLOCK, min(self.trials, _LARGEST_BLOCK))
        block = min(usual, self._most_trials - self.trials, math.ceil(TASK_NS / self._trial_ns))
        if rivals.ids is None:
            self.errors += sample_errors(*self._means, rivals.shape, rivals.count, block, self._rng)
        else:
            self.errors += sample_code_errors(*self._means, rivals.ids, block, self._rng)
        self.trials += block


def advance(rivals: Rivals, sample: Sample) -> Sample:
    """One task: carry an unfinished sample on for a short while."""
    pause = Deadline(TASK_NS / 1e9)
    sample.run_block(rivals)
    while sample.share_done < 1 and not pause.passed:
        sample.run_block(rivals)
    return sample


def _part_of_distribution(rivals: Rivals, task: tuple[tuple[float, float], range]) -> Floats:
    """One task: what some thresholds add to a point's distribution of bit errors."""
    means, thresholds = task
    return error_distribution(*means, rivals.shape.n, rivals.shape.w, thresholds)


class Sweep:
    """The work at every point, each given by its mean photons on a 1 and on a 0.

    Attributes:
        chances: After `run`, for each point, the chance of each number of wrong bits under hard decisions; `None`
            where any wrong bit is too unlikely to compute.
        samples: After `run`, the finished samples of soft decoding, if any were given.
    """

    def __init__(
        self,
        rivals: Rivals,
        means: list[tuple[float, float]],
        samples: list[Sample],
        workers: Workers,
        progress: Progress,
    ) -> None:
        self._rivals, self._means, self._workers, self._progress = rivals, means, workers, progress
        self.samples = samples
        self.chances: list[Floats | None] = [None] * len(means)
        shape = rivals.shape
        self._threshold_ns = threshold_ns(shape.n, shape.w)
        step = math.ceil(TASK_NS / self._threshold_ns)
        self._sums: list[tuple[int, range]] = []  # A point's index, and some of its thresholds.
        for index, mean in enumerate(means):
            if overlap_bound(*mean, shape.n) > _NEGLIGIBLE_OVERLAP:
                thresholds = likely_thresholds(*mean)
                self._sums += [(index, thresholds[start : start + step]) for start in range(0, len(thresholds), step)]
        self._check_ns = 0.0 if rivals.ids is None else search_ns(shape, 0, len(rivals.ids))
        sums_ns = self._threshold_ns * sum(len(thresholds) for _, thresholds in self._sums)
        self._total_ns = self._check_ns + sums_ns + sum(sample.expected_ns for sample in samples)
        self._done_ns = 0.0

    def run(self) -> None:
        """Check any real code, then sum the hard errors, then sample the soft ones."""
        announce(self._total_ns / 1e9, "Fewer points or trials would take less.")
        if self._rivals.ids is not None:
            self._check(self._rivals.ids)
        self._sum_hard_errors()
        self._sample_soft_errors()
        self._progress(len(self._means), len(self._means))

    def _report(self, done_ns: float) -> None:
        self._done_ns = done_ns
        if done_ns < self._total_ns:
            self._progress(len(self._means) * done_ns / self._total_ns, len(self._means))

    def _check(self, ids: Codebook) -> None:
        """The paper's rule and the bound both rest on the code's weight and distance."""
        report = validate(
            ids,
            images="none",
            workers=self._workers,
            progress=lambda done, total: self._report(self._check_ns * done / total),
        )
        if not report.valid:
            raise InputError(
                f"The code in `ids` is not valid for {ids.shape}: {report.violations[0]}; `validate` lists the faults."
            )

    def _sum_hard_errors(self) -> None:
        tasks = [(self._means[index], thresholds) for index, thresholds in self._sums]
        parts = self._workers._map(_part_of_distribution, self._rivals, tasks)
        for (index, thresholds), part in zip(self._sums, parts, strict=True):
            so_far = self.chances[index]
            self.chances[index] = part if so_far is None else np.add(so_far, part)
            self._report(self._done_ns + self._threshold_ns * len(thresholds))

    def _sample_soft_errors(self) -> None:
        """In each round, every unfinished sample gets one task."""
        while waiting := [index for index, sample in enumerate(self.samples) if sample.share_done < 1]:
            shares_before = [self.samples[index].share_done for index in waiting]
            advanced = self._workers._map(advance, self._rivals, [self.samples[index] for index in waiting])
            for index, share_before, sample in zip(waiting, shares_before, advanced, strict=True):
                self.samples[index] = sample
                self._report(self._done_ns + sample.expected_ns * (sample.share_done - share_before))
