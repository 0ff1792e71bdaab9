"""Match several stretches of one beacon, each with its own unknown shift, and bound the chance of an accident.

A word's likelihood is the product over the stretches of its mean likelihood over their shifts. A stranger sends the
same word in every stretch, so its chance likeness to an ID adds up too. The ID's likelihood is therefore divided by
that of *one* unknown word: the mean of that product over all words of the weight. That is the density of the counts
under a stranger, so the ratio has expectation 1, and Markov's inequality gives the bound as it does for one stretch.
Neither side changes when a stretch is rotated, so it holds whatever the true shifts are. Stretches may also be of
different strangers, or of noise, so the divisor is the greatest for any grouping of them into words.

The divisor is a sum over every alignment, so only the few richest stretches enter the bound. All of them choose the
ID, and all must prefer it to its rivals and to the words near it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from ..._support.arrays import Floats, Ints
from ...ids import _packing, _scan
from ...ids._codebook import Codebook, Match
from ...ids._packing import rotated_rows
from ...ids._values import BeaconId, CodeShape
from ..track._train import Train
from ..track._weights import UNITS_PER_PHOTON
from . import _joint_kernels as kernels
from ._likelihood import estimate_levels, log_mean_power
from ._reading import Reading, choose_threshold, copies_of, decide_bits, runner_up_errors
from ._soft_match import held_to_near_misses

_MOST_IN_BOUND, _MOST_TERMS = 4, 3e8  # The time goes as n to the power of the stretches.
_LEAST_SKY_SHARE = 0.06  # Of the counts. A curve that is fitted to few photons takes in some background; empirical.
_ALIGNING_ROUNDS = 3
_MOST_ODDS_NATS = 80  # For one bit in one stretch, which keeps the products within a float.


def most_in_bound(shape: CodeShape) -> int:
    """How many stretches enter the false-match bound."""
    return min(_MOST_IN_BOUND, int(math.log(_MOST_TERMS, shape.n)))


def _log_mean(nats: Floats) -> float:
    return float(np.logaddexp.reduce(nats)) - math.log(len(nats))


@dataclass(frozen=True, eq=False)
class Bits:
    """What one stretch says of each bit: a 1 there adds `unit_nats` for each of its `units` to a word's likelihood."""

    units: Ints
    unit_nats: float
    shape: CodeShape

    @classmethod
    def of(cls, train: Train, shape: CodeShape) -> "Bits":
        background = max(train.background, _LEAST_SKY_SHARE * float(train.counts.sum()))
        nats = estimate_levels(train.counts, background, shape).log_ratio
        if train.scores is None:
            return cls(train.counts, nats, shape)
        return cls(train.scores, nats / UNITS_PER_PHOTON, shape)

    @cached_property
    def exponents(self) -> Floats:
        return self.unit_nats * self.units.astype(np.float64)

    @cached_property
    def log_average(self) -> float:
        """The log of the mean likelihood of all words."""
        return log_mean_power(self.exponents, self.shape.w)

    @cached_property
    def offset(self) -> float:
        """The exponent at which a bit is as likely a 1 as beforehand. It makes the expected weight nearly w."""
        low, high = float(self.exponents.min()), float(self.exponents.max())
        prior = math.log(self.shape.w / (self.shape.n - self.shape.w))
        for _ in range(20):
            middle = (low + high) / 2
            if (1 + np.tanh((self.exponents - middle + prior) / 2)).sum() > 2 * self.shape.w:
                low = middle
            else:
                high = middle
        return low

    def by_shift(self, beacon: BeaconId) -> Floats:
        """For each shift of the ID, its log-likelihood ratio to an average word."""
        nats: Floats = rotated_rows(_packing.bits_of(beacon.bits, beacon.n)) @ self.exponents - self.log_average
        return nats

    def fit_nats(self, beacon: BeaconId) -> float:
        """The log-likelihood ratio of the ID, at an unknown shift, to an average word."""
        return _log_mean(self.by_shift(beacon))


def one_word_nats(stretches: Sequence[Bits]) -> float:
    """At least the log-likelihood ratio of one unknown word in all these stretches, to a fresh one in each."""
    if len(stretches) == 1:
        return 0.0
    n, w = stretches[0].shape.n, stretches[0].shape.w
    share = w / n
    entropy = -share * math.log(share) - (1 - share) * math.log(1 - share)
    nats = -math.log(math.comb(n, w)) + n * entropy - (len(stretches) - 1) * math.log(n)
    weights = []
    for bits in stretches:
        # Each bit's two likelihoods, over their mean, and scaled so that the products lie amid a float's range.
        log_odds = bits.exponents - bits.offset
        log_means = np.logaddexp(math.log(1 - share), math.log(share) + log_odds) + entropy / 2
        weights.append(np.exp(np.maximum([-log_means, log_odds - log_means], -_MOST_ODDS_NATS)))
        nats += w * bits.offset + float(log_means.sum()) - bits.log_average
    darks, lits = weights[0][:, None] * np.array([1 - share, share])[:, None, None]
    for dark, lit in weights[1:-1]:
        darks, lits = (
            (darks[:, None] * rotated_rows(dark)).reshape(-1, n),
            (lits[:, None] * rotated_rows(lit)).reshape(-1, n),
        )
    total = kernels.sum_alignments(darks, lits, *np.tile(weights[-1], 2))
    return nats + math.log(total) if total else -math.inf


def _groupings(items: tuple[int, ...]) -> Iterator[list[tuple[int, ...]]]:
    """Every way to put the items into groups."""
    if not items:
        yield []
        return
    for groups in _groupings(items[1:]):
        yield [items[:1], *groups]
        for index, group in enumerate(groups):
            yield [*groups[:index], items[:1] + group, *groups[index + 1 :]]


def stranger_nats(stretches: Sequence[Bits]) -> float:
    """The most that `one_word_nats` adds up to, for any grouping of the stretches into words."""

    @cache
    def of_group(group: tuple[int, ...]) -> float:
        return one_word_nats([stretches[index] for index in group])

    return max(sum(map(of_group, groups)) for groups in _groupings(tuple(range(len(stretches)))))


def _aligned_nats(stretches: Sequence[Bits], shifts: Sequence[int]) -> float:
    """The part of `one_word_nats` that one alignment gives."""
    shape = stretches[0].shape
    total = np.sum([np.roll(bits.exponents, shift) for bits, shift in zip(stretches, shifts, strict=True)], axis=0)
    apart = sum(bits.log_average for bits in stretches)
    return log_mean_power(total, shape.w) - apart - (len(stretches) - 1) * math.log(shape.n)


def _own_alignment(stretches: Sequence[Bits]) -> list[int]:
    """Shifts that make the stretches agree, with no regard to any ID. Each in turn is moved to suit the rest."""
    shape = stretches[0].shape
    log_odds = [bits.exponents - bits.offset for bits in stretches]
    total, shifts = log_odds[0] + math.log(shape.w / (shape.n - shape.w)), [0] * len(stretches)
    for round_ in range(_ALIGNING_ROUNDS):
        for index in range(0 if round_ else 1, len(stretches)):
            if round_:
                total = total - np.roll(log_odds[index], shifts[index])
            shifts[index] = -int(np.logaddexp(0, total + rotated_rows(log_odds[index])).sum(axis=1).argmax())
            total = total + np.roll(log_odds[index], shifts[index])
    return shifts


def word_nats(trains: Sequence[Train], shape: CodeShape) -> float:
    """Roughly, the log-likelihood ratio of one unknown word in these trains to no code at all."""
    stretches = [Bits.of(replace(train, scores=None), shape) for train in trains]
    nats = _aligned_nats(stretches, _own_alignment(stretches))
    for bits in stretches:
        per_unit = math.log(1 + shape.w / shape.n * math.expm1(bits.unit_nats))
        nats += bits.log_average - per_unit * float(bits.units.sum())
    return nats


def match_joint(trains: Sequence[Train], codebook: Codebook) -> tuple[Train, Reading]:
    """The most likely ID for all the trains; and the richest of them, with the counts of the rest added to it."""
    shape = codebook.shape
    trains = sorted(trains, key=lambda train: -train.nats)
    stretches = [Bits.of(train, shape) for train in trains]
    shifts = _own_alignment(stretches)
    if not len(codebook):
        pooled = _pooled(trains, shifts)
        threshold = choose_threshold(pooled.counts, shape.w)
        return pooled, Reading(decide_bits(pooled.counts, threshold), threshold)

    totals = np.zeros(len(codebook))
    for bits in stretches:
        totals += bits.unit_nats * _scan.best_scores(codebook._words, bits.units, shape.w)
    index = int(totals.argmax())
    beacon = codebook[index]
    its_shifts = [int(bits.by_shift(beacon).argmax()) for bits in stretches]
    agreement = max(0.0, _aligned_nats(stretches, shifts), _aligned_nats(stretches, its_shifts))
    fit_nats = sum(bits.fit_nats(beacon) for bits in stretches) - agreement

    nats = -math.inf
    if fit_nats > math.log(len(codebook)):
        shifts = its_shifts
        richest = stretches[: most_in_bound(shape)]
        nats = sum(bits.fit_nats(beacon) for bits in richest) - stranger_nats(richest) - math.log(len(codebook))

    pooled = _pooled(trains, shifts)
    threshold = choose_threshold(pooled.counts, shape.w)
    recovered = decide_bits(pooled.counts, threshold)
    distances = codebook.distances(recovered)
    copies = copies_of(codebook, distances, index)
    if len(rivals := np.delete(totals, copies)):
        nats = min(nats, float(totals[index] - rivals.max()))
    exponents = np.sum([np.roll(bits.exponents, shift) for bits, shift in zip(stretches, its_shifts, strict=True)], 0)
    nats = held_to_near_misses(nats, exponents, _packing.bits_of(beacon.bits, shape.n) == 1, shape)
    bit_errors, shift = beacon.align(recovered)
    best = Match(index, beacon, shift, bit_errors)
    return pooled, Reading(recovered, threshold, best, runner_up_errors(distances, copies), nats, fit_nats)


def _pooled(trains: Sequence[Train], shifts: Sequence[int]) -> Train:
    """The first train, with the counts of the others added where their shifts put them."""
    counts = [np.roll(train.counts, shift - shifts[0]) for train, shift in zip(trains, shifts, strict=True)]
    background, signal = sum(train.background for train in trains), sum(train.signal for train in trains)
    return replace(trains[0], counts=np.sum(counts, axis=0), background=background, signal=signal, scores=None)
