"""How often an ID is misread, given the photon rates and the observing time.

This follows the section "Error rates" of Holmes and Palmer (2019): the clock is known, and the count on each bit is
Poisson. A point is given as a sample with its interval where there are enough errors, and otherwise as its exact value
or an upper bound, never as 0.
"""

import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal, TypeAlias

import numpy as np
from scipy import special

from ..._support import defaults
from ..._support.arrays import Floats
from ..._support.errors import InputError, quoted
from ..._support.progress import Progress, silent
from ..._support.units import check_range
from ..._workers import Workers
from ...ids._codebook import Codebook
from ...ids._values import CodeShape
from ..proof._bounds import check_possible, johnson_bound
from ._code_errors import code_rivals
from ._hard_errors import overlap_bound
from ._soft_errors import allowed, random_rivals, rival_wins
from ._sweep import FEWEST_ERRORS, Rivals, Sample, Sweep

# The paper's values for a typical beacon at 1000 km, on a small sunlit satellite. The background is after the cut.
MAX_COUNTS_PER_BIT = 10_000  # A practical limit: the sums run over every count that a bit may hold.

# The default grid, after the paper's two figures. The backgrounds are 1, 3 and 10 times the typical one.
_SIGNALS_HZ, _BACKGROUNDS_HZ = (1.0, 3.3, 5.0, 10.0, 20.0), (0.36, 1.08, 3.6)
_SECONDS = {
    "paper": (10, 20, 30, 45, 60, 80, 100, 120, 150, 180, 240, 300, 360),
    "soft": (2, 4, 6, 10, 15, 20, 25, 30, 40, 60, 80, 100, 120),
}
_PAPER_TRIALS = 10**7  # As in the paper.
_MISLEADING_SHARE = 0.1  # Random rivals are said to mislead if they may move the rate by this share of it.
_FLOOR = 1e-300  # Near the least float. No rate is given as 0.

_Point: TypeAlias = tuple[float, float, float]
"""The signal rate and the background rate, in photons a second, and the observing time in seconds."""


@dataclass(frozen=True)
class ErrorRate:
    """How often an ID is misread, at one pair of photon rates and one observing time.

    Attributes:
        signal_rate_hz: The beacon's photons a second.
        background_rate_hz: The background photons a second, after the phase cut.
        seconds: The observing time, in seconds.
        trials: How many readings were simulated; 0 where a bound showed that too few would fail.
        errors: How many of them gave the wrong ID.
        bit_error_rate: The share of bits that hard decisions get wrong, whichever the method.
        codeword_error_rate: The share of readings that give the wrong ID.
        interval: The range of that rate: the 95% Clopper-Pearson interval of a sample, the exact value twice, or
            0 and the upper bound.
        kind: What `codeword_error_rate` is: `sampled`, as `errors` over `trials`; or, where there were under 10
            errors or the sample exceeds the bound, the `exact` value or an `upper_bound`.
        rivals_mislead: Whether the rate is for random IDs, so many of which are nearer than dmin that a real code's
            rate may be far from it. Pass that code as `ids`.
    """

    signal_rate_hz: float
    background_rate_hz: float
    seconds: float
    trials: int
    errors: int
    bit_error_rate: float
    codeword_error_rate: float
    interval: tuple[float, float]
    kind: Literal["sampled", "exact", "upper_bound"]
    rivals_mislead: bool = False


def mean_counts(signal_hz: float, background_hz: float, seconds: float, shape: CodeShape) -> tuple[float, float]:
    """The mean photons on a 1 and on a 0."""
    on_zero = background_hz * seconds / shape.n
    return on_zero + signal_hz * seconds / shape.w, on_zero


def _interval(errors: int, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's, at 95%."""
    high = special.betaincinv(errors + 1, trials - errors, 0.975) if errors < trials else 1
    return float(special.betaincinv(errors, trials - errors + 1, 0.025)), float(high)


def _hard_rates(point: _Point, shape: CodeShape, chances: Floats | None) -> tuple[float, float]:
    """The bit and codeword error rates, from the `chances` of each number of wrong bits; without those, bounds."""
    if chances is None:
        bit_rate = word_rate = overlap_bound(*mean_counts(*point, shape), shape.n)
    else:
        bit_rate = float(chances @ np.arange(shape.n + 1)) / shape.n
        word_rate = min(1.0, float(chances[shape.dmin // 2 + 1 :].sum()))
    return max(_FLOOR, bit_rate), max(_FLOOR, word_rate)


def _paper_row(point: _Point, shape: CodeShape, chances: Floats | None, trials: int, seed: int) -> ErrorRate:
    bit_rate, rate = _hard_rates(point, shape, chances)
    errors = int(_generator(seed, point).binomial(trials, rate))
    if errors >= FEWEST_ERRORS:
        return ErrorRate(*point, trials, errors, bit_rate, errors / trials, _interval(errors, trials), "sampled")
    if chances is not None and rate > _FLOOR:
        return ErrorRate(*point, trials, errors, bit_rate, rate, (rate, rate), "exact")
    return ErrorRate(*point, trials, errors, bit_rate, rate, (0.0, rate), "upper_bound")


def _soft_row(point: _Point, rivals: Rivals, chances: Floats | None, sample: Sample) -> ErrorRate:
    shape, trials, errors = rivals.shape, sample.trials, sample.errors
    bit_rate, _ = _hard_rates(point, shape, chances)
    # The rivals that random IDs have and a real code has not. Sampled ones include them, and the bound does not.
    too_near = random_rivals(shape, rivals.count)[: shape.dmin // 2] if rivals.ids is None else np.zeros(0)
    if errors >= FEWEST_ERRORS and (interval := _interval(errors, trials))[0] <= sample.bound:
        rate = errors / trials
        # They add no more errors than their own chances of winning. A rate near 1 is so without them.
        added = rival_wins(*mean_counts(*point, shape), too_near)
        mislead = added > _MISLEADING_SHARE * rate and rate < 1 - _MISLEADING_SHARE
        return ErrorRate(*point, trials, errors, bit_rate, rate, interval, "sampled", mislead)
    # A code that has to push many rivals out to dmin may have more there than the bound allows for.
    mislead = bool(too_near.sum() > _MISLEADING_SHARE)
    bound = max(sample.bound, _FLOOR)
    return ErrorRate(*point, trials, errors, bit_rate, bound, (0.0, bound), "upper_bound", mislead)


def _generator(seed: int, point: _Point) -> np.random.Generator:
    """Seeded by the point's own numbers, so that its result does not depend on which other points are asked for."""
    return np.random.default_rng([seed, *np.array(point, np.float64).view(np.uint64).tolist()])


def _grid(signals_hz: list[float], backgrounds_hz: list[float], seconds: Sequence[float]) -> list[_Point]:
    """Each combination of rates and time. With no rates, each rate is varied in turn, as in the paper's figures."""
    if signals_hz or backgrounds_hz:
        rates = list(product(signals_hz or [defaults.SIGNAL_HZ], backgrounds_hz or [defaults.BACKGROUND_AFTER_CUT_HZ]))
    else:
        rates = [(signal, defaults.BACKGROUND_AFTER_CUT_HZ) for signal in _SIGNALS_HZ]
        rates += [(defaults.SIGNAL_HZ, other) for other in _BACKGROUNDS_HZ if other != defaults.BACKGROUND_AFTER_CUT_HZ]
    return [(float(signal), float(background), float(time)) for signal, background in rates for time in seconds]


def _rivals(method: str, shape: CodeShape | None, registry_size: int, ids: Codebook | None) -> Rivals:
    """The IDs to choose among, or an error if the arguments describe none."""
    if ids is None:
        shape = shape or CodeShape()
        check_possible(shape)
        if method == "soft" and registry_size > johnson_bound(shape):
            raise InputError(f"No code with {shape} has {registry_size:,} IDs; lower `registry_size`.")
        return Rivals(shape, registry_size, None)
    if registry_size not in (defaults.ID_COUNT, len(ids)):
        raise InputError("Give either `ids`, for a real code, or `registry_size`, for random IDs.")
    if method == "soft" and len(ids) < 2:
        raise InputError("`ids` needs at least 2 IDs, for one to be taken for another.")
    if shape not in (None, ids.shape):
        ids = Codebook(ids, shape)
    return Rivals(ids.shape, len(ids), ids)


def error_rates(
    signals_hz: Iterable[float] = (),
    backgrounds_hz: Iterable[float] = (),
    seconds: Iterable[float] = (),
    *,
    method: str = "paper",
    shape: CodeShape | None = None,
    registry_size: int = defaults.ID_COUNT,
    ids: Codebook | None = None,
    trials: int | None = None,
    seed: int | None = None,
    workers: Workers | None = None,
    progress: Progress = silent,
) -> list[ErrorRate]:
    """Error rates at each combination of rates and time; with no rates given, those of the paper's figures.

    Work that should take minutes first logs an estimate of its time.

    Args:
        signals_hz: The beacon's rates, in photons a second; 3.3 if only backgrounds are given.
        backgrounds_hz: The background rates after the phase cut, in photons a second; 0.36 if only signals are given.
        seconds: The observing times, in seconds; by default 10 to 360 for `paper`, and 2 to 120 for `soft`.
        method: `paper` makes hard decisions, and counts more than dmin / 2 wrong bits as an error (the paper's rule,
            which allows one more than `CodeShape.corrects`). `soft` is maximum likelihood among `ids` or else random
            IDs, and counts a tie as an error.
        shape: The length, weight and least distance of the IDs; by default that of `ids`, else 128, 64 and 24.
        registry_size: For `soft`, the number of random IDs to choose among.
        ids: A valid code to use in place of random IDs; each is sent equally often. `paper` takes only its shape.
        trials: The readings to simulate at each point. By default 10^7 for `paper`; for `soft`, until there are 200
            errors or 10^6 trials, or fewer trials with many `ids`.
        seed: The seed of the simulation; by default a fresh one.
        workers: The processes that share the points; by default, this one alone.
        progress: Called now and then with the work done, counted in points of the mean cost, and the number of points.

    Returns:
        One row for each combination. The time varies fastest, then the background.

    >>> (point,) = error_rates([3.3], [0.36], [60], seed=1)
    >>> round(point.bit_error_rate, 4), round(point.codeword_error_rate, 2), point.kind
    (0.0864, 0.32, 'sampled')
    """
    if method not in _SECONDS:
        raise InputError(f"{quoted(method)} is not a method; choose paper or soft.")
    check_range("The registry size", registry_size, 2, 1e15)
    check_range("The number of trials", 1 if trials is None else trials, 1, 1e15 if method == "paper" else 1e9)
    check_range("The seed", seed or 0, 0)
    seed = secrets.randbits(32) if seed is None else seed
    rivals = _rivals(method, shape, registry_size, ids)
    shape = rivals.shape
    points = _grid(list(signals_hz), list(backgrounds_hz), list(seconds) or _SECONDS[method])
    for point in points:
        for name, value in zip(("The signal rate", "The background rate", "The time"), point, strict=True):
            check_range(name, value, 0)
        check_range("The mean count on a 1 bit", mean_counts(*point, shape)[0], 0, MAX_COUNTS_PER_BIT)
    means = [mean_counts(*point, shape) for point in points]

    samples = []
    if method == "soft":
        by_swaps = allowed(random_rivals(shape, rivals.count), shape) if rivals.ids is None else code_rivals(rivals.ids)
        for point, mean in zip(points, means, strict=True):
            samples.append(Sample(rivals, mean, rival_wins(*mean, by_swaps), trials, _generator(seed, point)))
    sweep = Sweep(rivals, means, samples, workers or Workers(), progress)
    sweep.run()
    if method == "soft":
        results = zip(points, sweep.chances, sweep.samples, strict=True)
        return [_soft_row(point, rivals, chances, sample) for point, chances, sample in results]
    return [
        _paper_row(point, shape, chances, trials or _PAPER_TRIALS, seed)
        for point, chances in zip(points, sweep.chances, strict=True)
    ]
