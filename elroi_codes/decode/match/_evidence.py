"""The evidence that a stretch of a train gives: a count and an exposure for each bit, and what they say of any word."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..._channel import Channel
from ..._support.arrays import Array, Floats, Ints
from ...ids import _packing, _scan
from ...ids._codebook import Codebook, words_of
from ...ids._values import BeaconId, CodeShape
from ..track._train import Train
from ..track._weights import UNITS_PER_PHOTON
from ._exposure import exposures
from ._likelihood import LEAKS, log_mean_power

_CLEAR_NATS = 6  # Odds of 400 to 1 are asked before a leak, a word or a gate is believed.
_LEAK_HINT_NATS = 1.5  # Far less is enough to look for a second word, which only costs time.
_LEAST_SKY_SHARE = 0.06  # A curve that is fitted to few photons takes in about this share of background counts.

# Where each bit has levels of its own, they are only measured, so no single bit may count for more than these limits.
# Darkness gets the tighter one, since any slot may have been blind. Words are scored in whole units.
_BIT_NATS, _UNIT_NATS = (-4, 11.75), 0.25


@dataclass(frozen=True, eq=False)
class Evidence:
    """The counts of `train`, for a word of this `shape`.

    Attributes:
        train: The photons, with their count for each bit.
        shape: The shape of the IDs.
        exposure: For each bit, the time for which it was in view over the mean of that time; `None` if it is even.
        other_light: For each bit, the mean count from other beacons on the same phase; `None` if there are none.
    """

    train: Train
    shape: CodeShape
    exposure: Floats | None = None
    other_light: Floats | None = None
    _scans: dict[Codebook, Array] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, train: Train, shape: CodeShape) -> "Evidence":
        """The evidence, with whichever exposure explains the counts best: an even one, the sky's, or their own."""
        even, gated = cls(train, shape), [cls(train, shape, exposure) for exposure in exposures(train, shape.n)]
        return max(
            [even, *gated], key=lambda evidence: evidence.leak_nats.max() + (_CLEAR_NATS if evidence is even else 0)
        )

    @classmethod
    def pooled(cls, stretches: Sequence["Evidence"], shifts: Sequence[int]) -> "Evidence":
        """The first stretch, with the others added where their shifts put them."""
        first, turned = (
            stretches[0],
            [(stretch, shift - shifts[0]) for stretch, shift in zip(stretches, shifts, strict=True)],
        )
        train = replace(
            first.train,
            counts=np.sum([np.roll(stretch.counts, turn) for stretch, turn in turned], axis=0),
            background=sum(stretch.train.background for stretch in stretches),
            signal=sum(stretch.train.signal for stretch in stretches),
            scores=None,
        )
        if all(stretch.exposure is None for stretch in stretches):
            return cls(train, first.shape)
        heights = np.sum([np.roll(stretch.heights, turn) for stretch, turn in turned], axis=0)
        return cls(train, first.shape, heights / heights.mean())

    @property
    def counts(self) -> Ints:
        return self.train.counts

    @property
    def own_counts(self) -> Ints:
        """The counts, less those that are expected from other beacons."""
        if self.other_light is None:
            return self.counts
        return np.rint(self.counts - self.other_light).clip(min=0).astype(np.int64)

    @cached_property
    def _channels(self) -> Channel:
        n, mean = self.shape.n, float(self.counts.mean())
        sky: Floats | float = self.train.background / n
        if self.other_light is not None:
            sky = sky + self.other_light / (1 if self.exposure is None else self.exposure)
        return Channel.for_leaks(LEAKS, mean, sky, self.shape.w / n, self.exposure)

    @cached_property
    def leak_nats(self) -> Floats:
        """For each leak, the log likelihood of an unknown word."""
        nats: Floats = self._channels.unknown_nats(self.counts).sum(axis=1)
        return nats

    @cached_property
    def channel(self) -> Channel:
        """The levels, whatever the order of the bits. A 0 has only the sky, unless the counts clearly show more."""
        return self._channels[int(self.leak_nats.argmax()) if self.has_leak else 0]

    @property
    def has_leak(self) -> bool:
        """Whether its zeros clearly have more light than the sky gives."""
        return bool(self.leak_nats.max() - self.leak_nats[0] >= _CLEAR_NATS)

    @property
    def heights(self) -> Floats:
        """For each bit, how much a 1 adds to its mean count."""
        return np.broadcast_to(self.channel.one - self.channel.zero, self.shape.n)

    @property
    def word_nats(self) -> float:
        """The log-likelihood ratio of an unknown word to pulses in every slot."""
        return float(self.leak_nats.max() - self.leak_nats[-1])

    @property
    def is_uncoded(self) -> bool:
        """Whether all its bits are clearly alike."""
        return self.has_leak and self.word_nats < _CLEAR_NATS

    @property
    def is_one_word(self) -> bool:
        """Whether nothing hints at more light than one word and the sky would give."""
        return self.leak_nats.max() - self.leak_nats[0] < _LEAK_HINT_NATS and self.channel.fits(self.counts)

    @cached_property
    def cautious(self) -> "Evidence":
        """The same with a floor under its background, for a stretch that is added to others."""
        background = max(self.train.background, _LEAST_SKY_SHARE * float(self.counts.sum()))
        return replace(self, train=replace(self.train, background=background))

    @cached_property
    def units(self) -> tuple[Ints, float]:
        """The whole number of units that a 1 at each bit adds to a word's score, and the nats in one unit."""
        if self.exposure is not None or self.other_light is not None:
            nats = self.channel.bit_nats(self.counts).clip(*_BIT_NATS) - _BIT_NATS[0]
            return np.rint(nats / _UNIT_NATS).astype(np.int64), _UNIT_NATS
        # With the same levels for every bit and a constant weight, only the photons on a word's ones matter.
        photon_nats = math.log(self.channel.one[0] / self.channel.zero[0])
        if self.train.scores is None:
            return self.counts, photon_nats
        return self.train.scores, photon_nats / UNITS_PER_PHOTON

    @cached_property
    def exponents(self) -> Floats:
        """What a 1 at each bit adds to a word's log likelihood."""
        units, unit_nats = self.units
        return unit_nats * units.astype(np.float64)

    @cached_property
    def log_average(self) -> float:
        """The log of the mean likelihood of all words."""
        return log_mean_power(self.exponents, self.shape.w)

    def by_shift(self, beacon: BeaconId) -> Floats:
        """For each shift of the ID, its log-likelihood ratio to an average word."""
        rotations = _packing.rotated_rows(_packing.bits_of(beacon.bits, beacon.n))
        nats: Floats = rotations @ self.exponents - self.log_average
        return nats

    def fit_nats(self, beacon: BeaconId) -> float:
        """The log-likelihood ratio of the ID, at an unknown shift, to an average word."""
        return float(np.logaddexp.reduce(self.by_shift(beacon))) - math.log(beacon.n)

    def scores(self, codebook: Codebook) -> Floats:
        """The log likelihood of each ID at its best shift. A codebook is scanned only once."""
        units, unit_nats = self.units
        if codebook not in self._scans:
            scores = _scan.best_scores(words_of(codebook), units, self.shape.w)
            self._scans[codebook] = scores.astype(np.min_scalar_type(scores.max(initial=0)))
        return unit_nats * self._scans[codebook].astype(np.float64)
