"""Search for codes in which two words share at most one 1 at any shift: those with dmin = 2w - 2.

They are the optical orthogonal codes of correlation 1. Two ones that are d apart in one word can be laid on two that
are d apart in another, so the rule is that no difference d between two ones occurs twice in the whole code. The best
codes use nearly every difference, and adding one word at a time seldom ends so neatly.

So a step takes a few IDs out, lists every word that can be made of the differences then free, and searches those for
one ID more than it took out: a large-neighbourhood search around an exact cover. It takes out more IDs after a step
that tried everything, and fewer after one that could not.
"""

import math

import numpy as np

from ..._support.arrays import Array, Ints, Words
from ...ids import _packing
from ...ids._values import CodeShape
from . import _difference_kernels as kernels
from ._constructions import words_with
from ._growth import Growth

# Empirical limits on one step, which hold it to a few tenths of a second.
_MOST_RULERS, _MOST_STEPS, _MOST_MASK_STEPS = 100_000, 10_000_000, 300_000_000


def is_difference_packing(shape: CodeShape) -> bool:
    """Whether no difference may occur twice between ones or, in a word that is mostly ones, between zeros."""
    marks = min(shape.w, shape.n - shape.w)
    return marks > 2 and shape.dmin == 2 * marks - 2


class DifferenceSearch:
    """A search that keeps its own copy of a code, and hands it over whenever it is the larger."""

    def __init__(self, growth: Growth, rng: np.random.Generator) -> None:
        self._growth, self._rng, self._n = growth, rng, growth.shape.n
        self._marked_bit = 1 if 2 * growth.shape.w <= self._n else 0
        self._marks = min(growth.shape.w, self._n - growth.shape.w)
        self._rulers = self._rulers_of(growth.words)
        self._taken_out = 1

    def _rulers_of(self, words: Words) -> Ints:
        _, places = np.nonzero(_packing.to_bits(words, self._n) == self._marked_bit)
        return places.reshape(-1, self._marks)

    def _free_differences(self, rulers: Ints) -> Array:
        n = self._n
        free = np.ones(n // 2 + 1, bool)
        apart = (rulers[:, :, None] - rulers[:, None, :]) % n
        free[np.minimum(apart, n - apart)] = False
        if n % 2 == 0:  # Two ones that are half a word apart meet each other at that shift.
            free[n // 2] = False
        return free

    def _best_among(self, free: Array, wanted: int) -> tuple[Ints, bool]:
        """Up to `wanted` rulers that fit together in the `free` differences, and whether no limit was met."""
        rulers = np.empty((_MOST_RULERS, self._marks), np.int16)
        differences = np.empty((_MOST_RULERS, math.comb(self._marks, 2)), np.int16)
        listed, listed_all = kernels.list_rulers(free, self._n, _MOST_STEPS, rulers, differences)
        order = self._rng.permutation(listed)
        if np.count_nonzero(free) <= 64:
            bit_of = np.uint64(1) << (np.cumsum(free) - 1).clip(0).astype(np.uint64)
            masks, chosen = bit_of[differences[order]].sum(axis=1), np.empty(wanted, np.uint64)
            found, ended = kernels.pack_masks(masks, differences.shape[1], _MOST_MASK_STEPS, chosen)
            rows = [order[np.argmax(masks == mask)] for mask in chosen[:found]]
            return rulers[rows].astype(np.int64), listed_all and ended
        best = np.empty(wanted, np.int64)
        found, ended = kernels.pack(differences[order], self._n, _MOST_STEPS, best)
        return rulers[order[best[:found]]].astype(np.int64), listed_all and ended

    def step(self) -> None:
        """Try once for a further ID. The IDs that the code started with stay as they are."""
        growth = self._growth
        if len(growth.words) > len(self._rulers):
            self._rulers = self._rulers_of(growth.words)
        movable = np.arange(growth.fixed, len(self._rulers))
        out = self._rng.permutation(movable)[: self._taken_out]
        kept = np.delete(self._rulers, out, axis=0)
        found, tried_all = self._best_among(self._free_differences(kept), len(out) + 1)
        if len(found) >= len(out):  # As many as before are a change too, from which the next step may do better.
            self._rulers = np.concatenate([kept, found])
        if len(found) > len(out):
            # No image is nearer than dmin either: a reversed word has the same differences, and n is over 4w.
            growth.words = np.concatenate(
                [growth.words[: growth.fixed], words_with(self._rulers[growth.fixed :], growth.shape)]
            )
        elif not tried_all:
            self._taken_out = max(1, len(out) - 1)
        elif len(out) < len(movable):
            self._taken_out = len(out) + 1
        else:
            growth.optimal = True
