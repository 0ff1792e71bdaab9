"""A model of how long the decoder takes to name a beacon whose clock it has to find.

Three things must happen. The photons in the pulse must stand out among all the periods and phases that are searched;
their bits must beat an average word by the false-match level, times the number of IDs and shifts; and they must beat
the average word that is dmin from the ID, since such a word may be flying unregistered. The first is a threshold on a
Poisson count. Each of the others is a sum over the bits, taken to be normal, which rises with that same count.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import expit, gammaln, ndtr

from ..._channel import MOST_CONTRAST, Channel, either_bit
from ..._support import defaults
from ..._support.arrays import Floats
from ..._support.units import check_false_match, check_range
from ...ids._values import Clock, CodeShape

LONGEST_S = 36_000  # No time to a name is predicted beyond this. The decoder follows a train for little longer.

_SLOPES = 2 * (1e-6 * defaults.TOLERANCE_PPM + defaults.DOPPLER)  # The periods that are searched, as a fraction.
_FIRST_TRY_NATS = math.log(1 + defaults.PATIENCE)  # The first try gets 1 / (1 + patience) of the level.

# These were fitted to the decoder, by benchmarks/tradeoff.py.
_SEARCH_NATS = 2.5  # What a clock needs to get on the list of guesses, beyond the log of the periods and phases.
_MATCH_GAIN_NATS = 1.0  # What counting words gains over Markov's bound, less what a fitted clock loses.

_SIGMAS, _TERMS = 6, 120  # Of a sum over Poisson counts.
_SHORTEST_S, _PRECISION = 1e-3, 1.002


@dataclass(frozen=True)
class Observation:
    """A beacon of this `shape` and `clock`, seen at these rates, and sought among `count` IDs at this level.

    The background is before any cut. If the delay curve is not straight, `curve_nats` gives what more the clock needs,
    for a capture of so many seconds.
    """

    shape: CodeShape
    clock: Clock
    signal_hz: float
    background_hz: float
    count: int
    false_match: float
    curve_nats: Callable[[float], float] | None = None

    def __post_init__(self) -> None:
        check_range("The signal rate", self.signal_hz, 1e-12, 1e9)
        check_range("The background rate", self.background_hz, 0, 1e12)
        check_range("The number of IDs", self.count, 1, 1e15)
        check_false_match(self.false_match)

    def chances(self, seconds: float) -> tuple[float, float, float]:
        """The chance of a name after so long; and those of finding the clock, and of reading the ID, each alone."""
        n, w = self.shape.n, self.shape.w
        signal = self.signal_hz * seconds
        background = max(self.background_hz * self.clock.duty * seconds, signal * n / w / MOST_CONTRAST)
        totals, chances = _poisson(signal + background)

        cells = (1 + _SLOPES * seconds / self.clock.pulse_s) / self.clock.duty
        level = math.log(cells) + _SEARCH_NATS + (self.curve_nats(seconds) if self.curve_nats else 0)
        step = totals[1] - totals[0]
        sky = max(self.background_hz * self.clock.duty * seconds, 1e-2)
        nats = np.where(totals > sky, totals * np.log(np.maximum(totals, 1) / sky) - totals + sky, 0)
        # The threshold falls between two counts; sharing out the one above it keeps the chance smooth.
        is_found = ((nats - level) / np.maximum(np.gradient(nats), 1e-9 * step) + 0.5).clip(0, 1)

        zero, one = background / n, background / n + signal / w
        needed = math.log(self.count * n / self.false_match) + _FIRST_TRY_NATS - _MATCH_GAIN_NATS
        excess = totals - signal - background
        beats_any_word = _word_nats(zero, one, self.shape).chance_above(needed, excess, signal + background)
        near_misses = _near_miss_nats(zero, one, self.shape)
        beats_near_misses = near_misses.chance_above(defaults.NEAR_MISS_NATS, excess, signal + background)
        is_read = np.minimum(beats_any_word, beats_near_misses)  # The two sums rise and fall together.
        return float(chances @ (is_found * is_read)), float(chances @ is_found), float(chances @ is_read)

    def seconds(self, share: float) -> float | None:
        """The time until this share of captures is named; `None` if it is more than `LONGEST_S`."""
        check_range("The share", share, 0.01, 0.999)
        low_s, high_s = _SHORTEST_S, float(LONGEST_S)
        if self.chances(high_s)[0] < share:
            return None
        while high_s > _PRECISION * low_s:
            middle_s = math.sqrt(low_s * high_s)
            if self.chances(middle_s)[0] < share:
                low_s = middle_s
            else:
                high_s = middle_s
        return max(high_s, self.shape.n * self.clock.period_s)  # However bright, each bit must be sent.

    def limited_by(self, seconds: float) -> Literal["clock", "id"]:
        """Which of the two fails more often after so long."""
        _, found, read = self.chances(seconds)
        return "clock" if found < read else "id"


class _Sum(NamedTuple):
    """A sum over the bits, in nats: its mean, its variance, and its covariance with the total count."""

    mean: float
    variance: float
    covariance: float

    def chance_above(self, needed: float, excess: Floats, mean_total: float) -> Floats:
        """The chance that it passes `needed`, for each `excess` of the total count over its mean."""
        slope = self.covariance / mean_total
        scatter = math.sqrt(max(self.variance - slope * self.covariance, 1e-6))
        chances: Floats = ndtr((self.mean + slope * excess - needed) / scatter)
        return chances


def _poisson(mean: float) -> tuple[Floats, Floats]:
    """Evenly spaced counts that cover a Poisson distribution, and the share of it that each stands for."""
    reach = _SIGMAS * math.sqrt(mean) + _SIGMAS
    counts = np.arange(max(0, math.floor(mean - reach)), mean + reach, math.ceil(2 * reach / _TERMS), dtype=float)
    log_chances = counts * math.log(mean) - gammaln(counts + 1)
    chances = np.exp(log_chances - log_chances.max())
    return counts, chances / chances.sum()


def _word_nats(zero: float, one: float, shape: CodeShape) -> _Sum:
    """The log-likelihood ratio of the true word to an average one, for these mean counts on a 0 and on a 1."""
    share = shape.w / shape.n
    channel = Channel(np.asarray(zero), np.asarray(one), share)
    mean = variance = covariance = doubt = 0.0
    for is_one, level, bits in ((False, zero, shape.n - shape.w), (True, one, shape.w)):
        counts, chances = _poisson(level)
        log_odds = channel.bit_nats(counts)
        log_mixture = either_bit(log_odds, share)
        nats = log_odds - log_mixture if is_one else -log_mixture
        lit = np.exp(math.log(share) + log_odds - log_mixture)
        own_mean = float(chances @ nats)
        mean += bits * own_mean
        variance += bits * float(chances @ (nats - own_mean) ** 2)
        covariance += bits * float(chances @ ((nats - own_mean) * (counts - level)))
        doubt += bits * float(chances @ (lit * (1 - lit)))
    # Those were independent bits. That the weight is w is known beforehand, so learning it is no evidence.
    weight_nats = math.log((1 + 2 * math.pi * shape.w * (1 - share)) / (1 + 2 * math.pi * doubt)) / 2
    return _Sum(mean - weight_nats, variance, covariance)


def _near_miss_nats(zero: float, one: float, shape: CodeShape) -> _Sum:
    """The log-likelihood ratio of the true word to the average word that has s = dmin / 2 of its ones moved.

    With r = ln(one / zero), moving a 1 off a count k costs r k, and moving it onto a count k gains r k. So each side of
    m bits gives the log of the mean, over all ways to choose s of them, of exp(±r Σ k). At its saddle point that is
    Σ ln(1 + exp(θ ± r k)) - s θ - m H(s / m), where H is the entropy and θ makes the expected number chosen s.
    """
    rate, mean, variance, covariance = math.log(one / zero), 0.0, 0.0, 0.0
    swaps = min(shape.dmin // 2, shape.w, shape.n - shape.w)
    for sign, level, bits in ((1, zero, shape.n - shape.w), (-1, one, shape.w)):
        counts, chances = _poisson(level)
        exponents, share = sign * rate * counts, min(swaps / bits, 1 - 1e-6)
        theta = _saddle_point(exponents, chances, share)
        entropy = -share * math.log(share) - (1 - share) * math.log1p(-share)
        nats = share * theta + entropy - np.logaddexp(0, theta + exponents)
        own_mean = float(chances @ nats)
        mean += bits * own_mean
        variance += bits * float(chances @ (nats - own_mean) ** 2)
        covariance += bits * float(chances @ ((nats - own_mean) * (counts - level)))
    return _Sum(mean, variance, covariance)


def _saddle_point(exponents: Floats, chances: Floats, share: float) -> float:
    """The θ at which a bit is chosen with the probability `share`, found on ever finer grids."""
    low, high = -exponents.max() - 40, -exponents.min() + 40
    while True:
        thetas = np.linspace(low, high, 24)
        chosen = expit(thetas[:, None] + exponents) @ chances
        above = min(max(1, int(chosen.searchsorted(share))), len(thetas) - 1)
        low, high = thetas[above - 1], thetas[above]
        if high - low < 0.3 + 1e-9 * abs(low):  # The sum is stationary there, so it needs no finer a value.
            return float(np.interp(share, chosen[above - 1 : above + 1], [low, high]))
