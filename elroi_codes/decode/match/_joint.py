"""Match several stretches of one beacon, each with its own unknown shift, and bound the chance of an accident.

A word's likelihood is the product over the stretches of its mean likelihood over their shifts. A stranger sends the
same word in every stretch, so its chance likeness to an ID adds up too. The ID's likelihood is therefore divided by
that of *one* unknown word: the mean of that product over all words of the weight. For a code that is drawn at random,
the ratio has a mean of 1 whatever the counts are, and Markov's inequality gives the bound. The stretches may also be
of different strangers, or of noise, so the divisor is the greatest for any grouping of them into words.

The divisor is a sum over every alignment, so only the few richest stretches enter the bound. All of them choose the
ID, and all must prefer it to its rivals and to the words near it.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ..._channel import either_bit
from ...ids import _packing
from ...ids._codebook import Codebook, Match
from ...ids._packing import rotated_rows
from ...ids._values import CodeShape
from . import _joint_kernels as kernels
from ._evidence import Evidence
from ._likelihood import log_mean_power
from ._reading import WordReading, choose_threshold, copies_of, decide_bits, runner_up_errors
from ._soft_match import capped_by_near_misses, match_soft, summed_scores

_MOST_IN_BOUND, _MOST_TERMS = 4, 3e8  # The time goes as n to the power of the stretches.
_ALIGNING_ROUNDS = 3
_MOST_ODDS_NATS = 80  # For one bit in one stretch, which keeps the products within a float.


def most_in_bound(shape: CodeShape) -> int:
    """How many stretches enter the false-match bound."""
    return min(_MOST_IN_BOUND, int(math.log(_MOST_TERMS, shape.n)))


def _offset(stretch: Evidence) -> float:
    """The offset of the exponents that makes the expected number of ones about w."""
    exponents, shape = stretch.exponents, stretch.shape
    low, high = float(exponents.min()), float(exponents.max())
    prior = math.log(shape.w / (shape.n - shape.w))
    for _ in range(20):
        middle = (low + high) / 2
        if (1 + np.tanh((exponents - middle + prior) / 2)).sum() > 2 * shape.w:
            low = middle
        else:
            high = middle
    return low


def one_word_nats(stretches: Sequence[Evidence]) -> float:
    """An upper bound on the log-likelihood ratio of one unknown word in all these stretches, to a fresh one in each."""
    if len(stretches) == 1:
        return 0.0
    n, w = stretches[0].shape.n, stretches[0].shape.w
    share = w / n
    entropy = -share * math.log(share) - (1 - share) * math.log(1 - share)
    nats = -math.log(math.comb(n, w)) + n * entropy - (len(stretches) - 1) * math.log(n)
    weights = []
    for bits in stretches:
        # Each bit's two likelihoods, over their mean, and scaled so that the products lie amid a float's range.
        offset = _offset(bits)
        log_odds = bits.exponents - offset
        log_means = either_bit(log_odds, share) + entropy / 2
        weights.append(np.exp(np.maximum([-log_means, log_odds - log_means], -_MOST_ODDS_NATS)))
        nats += w * offset + float(log_means.sum()) - bits.log_average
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


def stranger_nats(stretches: Sequence[Evidence]) -> float:
    """The most that `one_word_nats` adds up to, for any grouping of the stretches into words."""

    @cache
    def of_group(group: tuple[int, ...]) -> float:
        return one_word_nats([stretches[index] for index in group])

    return max(sum(map(of_group, groups)) for groups in _groupings(tuple(range(len(stretches)))))


def _aligned_nats(stretches: Sequence[Evidence], shifts: Sequence[int]) -> float:
    """The part of `one_word_nats` that one alignment gives."""
    shape = stretches[0].shape
    total = np.sum([np.roll(bits.exponents, shift) for bits, shift in zip(stretches, shifts, strict=True)], axis=0)
    apart = sum(bits.log_average for bits in stretches)
    return log_mean_power(total, shape.w) - apart - (len(stretches) - 1) * math.log(shape.n)


def _own_alignment(stretches: Sequence[Evidence]) -> list[int]:
    """Shifts that make the stretches agree, with no regard to any ID. Each in turn is moved to suit the rest."""
    shape = stretches[0].shape
    log_odds = [bits.exponents - _offset(bits) for bits in stretches]
    total, shifts = log_odds[0] + math.log(shape.w / (shape.n - shape.w)), [0] * len(stretches)
    for round_ in range(_ALIGNING_ROUNDS):
        for index in range(0 if round_ else 1, len(stretches)):
            if round_:
                total = total - np.roll(log_odds[index], shifts[index])
            shifts[index] = -int(np.logaddexp(0, total + rotated_rows(log_odds[index])).sum(axis=1).argmax())
            total = total + np.roll(log_odds[index], shifts[index])
    return shifts


def match_joint(parts: Sequence[Evidence], codebook: Codebook) -> tuple[Evidence, WordReading]:
    """The most likely ID for all the stretches; and the richest of them, with the counts of the rest added to it."""
    shape, parts = codebook.shape, sorted(parts, key=lambda part: -part.train.nats)
    stretches = [part.cautious for part in parts]
    shifts = _own_alignment(stretches)
    if not len(codebook):
        pooled = Evidence.pooled(parts, shifts)
        return pooled, match_soft(pooled, codebook)

    totals = summed_scores(parts, codebook)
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

    pooled = Evidence.pooled(parts, shifts)
    threshold = choose_threshold(pooled.counts, shape.w)
    recovered = decide_bits(pooled.counts, threshold)
    distances = codebook.distances(recovered)
    copies = copies_of(codebook, distances, index)
    if len(rivals := np.delete(totals, copies)):
        nats = min(nats, float(totals[index] - rivals.max()))
    exponents = np.sum([np.roll(bits.exponents, shift) for bits, shift in zip(stretches, its_shifts, strict=True)], 0)
    nats = capped_by_near_misses(nats, exponents, _packing.bits_of(beacon.bits, shape.n) == 1, shape)
    bit_errors, shift = beacon.align(recovered)
    best = Match(index, beacon, shift, bit_errors)
    return pooled, WordReading(recovered, threshold, best, runner_up_errors(distances, copies), nats, fit_nats)
