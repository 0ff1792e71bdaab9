"""The Poisson model of a bit's photon count, which the decoder and the prediction of its time to a name share."""

import math
from dataclasses import dataclass

import numpy as np

from ._support.arrays import Array, Floats, Ints

MOST_CONTRAST = 1000  # The ratio of a 1 to a 0 is held below this, so that it is finite where there is no sky.
_LEAST_MEAN = 1e-3  # This keeps the levels above zero where there are no photons.
_MOST_SKY_SHARE = 0.999  # This keeps a 1 above a 0.
_UNGATED_SHARE = 0.2  # So much of the background, such as dark counts, may reach a slot that is not exposed.

# In the test of fit, a real laser's ones may differ by this share of their height, and chi-square may be this many
# standard deviations above its mean. Larger values would take the sum of two words for one.
_UNEVEN_ONES, _FIT_SIGMAS = 0.1, 2

_TAIL_SIGMAS, _MOST_TERMS = 6, 400  # These limit a sum over Poisson counts.


@dataclass(frozen=True, eq=False)
class Channel:
    """Photon counts for each bit: Poisson with the mean `zero` on a 0, and with the mean `one` on a 1.

    A fraction f = `share` of the bits are ones. This is the model of Holmes and Palmer (2019), except that each bit may
    have means of its own, along the last axis. Any earlier axes hold alternatives. Every log likelihood leaves out
    ln k!, which is the same for all models of the counts k.
    """

    zero: Floats
    one: Floats
    share: float

    @classmethod
    def for_leaks(
        cls, leaks: Floats, mean: Array | float, sky: Array | float, share: float, exposure: Floats | None = None
    ) -> "Channel":
        """For each leak, along a new first axis, the channel whose counts have this `mean`.

        A leak is the share of the train's own light that falls on every bit alike.
        `sky` is the mean count from other light, and `exposure` is each bit's exposure over the mean for all bits.
        """
        mean = np.maximum(np.atleast_1d(mean), _LEAST_MEAN)
        sky = np.maximum(sky, mean / share / MOST_CONTRAST)
        sky = sky * np.minimum(1, _MOST_SKY_SHARE * mean / sky.mean(axis=-1, keepdims=True))
        signal, leaks = mean - sky.mean(axis=-1, keepdims=True), leaks.reshape(-1, *[1] * mean.ndim)
        if exposure is not None:
            sky, signal = sky * np.maximum(exposure, _UNGATED_SHARE), signal * exposure
        zero = sky + leaks * signal
        return cls(zero, zero + (1 - leaks) * signal / share, share)

    def __getitem__(self, index: int | tuple[Ints, Ints]) -> "Channel":
        return Channel(self.zero[index], self.one[index], self.share)

    def dark_nats(self, counts: Array) -> Floats:
        """ln P(k | 0) = k ln(zero) - zero, for each count k."""
        nats: Floats = counts * np.log(self.zero) - self.zero
        return nats

    def bit_nats(self, counts: Array) -> Floats:
        """ln P(k | 1) / P(k | 0) = k ln(one / zero) - (one - zero), for each count k."""
        nats: Floats = counts * np.log(self.one / self.zero) - (self.one - self.zero)
        return nats

    def unknown_nats(self, counts: Array) -> Floats:
        """ln P(k) = ln[(1 - f) P(k | 0) + f P(k | 1)], for each count k of a bit whose value is unknown."""
        return self.dark_nats(counts) + either_bit(self.bit_nats(counts), self.share)

    def log_odds(self, counts: Array) -> Floats:
        """ln P(1 | k) / P(0 | k), for each count k."""
        return self.bit_nats(counts) + math.log(self.share / (1 - self.share))

    def expected_errors(self, counts: Ints) -> float:
        """How many bits a hard decision is likely to get wrong."""
        return float(np.exp(-np.logaddexp(0, np.abs(self.log_odds(counts)))).sum())

    def fits(self, counts: Ints) -> bool:
        """Whether each count is near one of the two levels, by Pearson's test, as it is if one word was sent."""
        means = np.where(self.log_odds(counts) > 0, self.one, self.zero)
        variances = np.maximum(means, 1) + (_UNEVEN_ONES * (self.one - self.zero)) ** 2
        chi_square = float(((counts - means) ** 2 / variances).sum())
        return chi_square < len(counts) + _FIT_SIGMAS * math.sqrt(2 * len(counts))

    def information(self, scale: float) -> float:
        """The mutual information of one bit and its count, in nats, with `scale` times the photons."""
        zero, one = scale * self.zero.mean(), scale * self.one.mean()
        low = max(0, int(zero - _TAIL_SIGMAS * math.sqrt(zero) - 5))
        high = int(one + _TAIL_SIGMAS * math.sqrt(one) + 10)  # A small mean has a longer tail than a normal's.
        counts = np.unique(np.linspace(low, high, _MOST_TERMS).round())
        scaled, log_factorials = Channel(zero, one, self.share), np.array([math.lgamma(k + 1) for k in counts])
        dark, either, total = scaled.dark_nats(counts), scaled.unknown_nats(counts), 0.0
        for weight, nats in ((1 - self.share, dark), (self.share, dark + scaled.bit_nats(counts))):
            chances = np.exp(nats - log_factorials - (nats - log_factorials).max())
            total += weight * float(chances @ (nats - either) / chances.sum())
        return total


def either_bit(bit_nats: Array, share: float) -> Floats:
    """ln[1 - f + f exp(`bit_nats`)]: the log-likelihood ratio of an unknown bit to a 0, if a fraction f are ones."""
    nats: Floats = np.logaddexp(math.log(1 - share), math.log(share) + bit_nats)
    return nats
