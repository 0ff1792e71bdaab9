"""Search for small codes that a multiplier maps onto themselves, as most of the best published ones are.

Two words share at most λ ones at every shift just when no pattern of λ + 1 ones occurs twice in the whole code, where
patterns that are rotations of each other count as one. So a code is a packing of such patterns.

Multiplying every position by a number a that is prime to n maps patterns to patterns, and words to words. If the code
is to hold all the images of each of its words, then only one word of each orbit has to be found, and the search is far
smaller. A word whose orbit has L members is unchanged by a^L, so it is a union of that multiplier's cycles.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Ints
from ...ids._values import CodeShape
from ._constructions import Parameters, words_with
from ._growth import Growth
from ._multiplier_kernels import find_word

# These were tuned on benchmarks/records.py. More work on one group finds a rarer word, but leaves less for the others.
_TRIES_PER_GROUP, _STEPS_PER_TRY = 200, 3000
_LONGEST_WITH_TRIPLES = 128  # At λ = 2 the table of patterns has n² entries for each group.


def suits_multipliers(shape: CodeShape) -> bool:
    n, w, overlap = Parameters.of(shape)
    return w > overlap + 1 and (overlap == 1 or (overlap == 2 and n <= _LONGEST_WITH_TRIPLES))


class _Orbit(NamedTuple):
    """One word's positions, how many images it has, and the orbit of each of its patterns."""

    positions: Ints
    length: int
    patterns: Ints


class MultiplierSearch:
    """Tries one group of multipliers at each step, and hands over any code that is larger than the one so far."""

    def __init__(self, growth: Growth, rng: np.random.Generator) -> None:
        self._growth, self._rng, self._parameters = growth, rng, Parameters.of(growth.shape)
        self._groups = _cyclic_groups(growth.shape.n)
        self._best = np.full(len(self._groups), -1)  # The most words that each group has given.

    def step(self) -> None:
        """Search under a group that is untried, or else as often under one of the best as under any."""
        is_untried, is_best = self._best < 0, self._best == self._best.max()
        choices = is_untried if is_untried.any() else is_best | (self._rng.random() < 0.5)
        index = self._rng.choice(np.flatnonzero(choices))
        positions = self._pack(self._groups[index])
        self._best[index] = max(self._best[index], len(positions))
        growth = self._growth
        if growth.fixed + len(positions) > len(growth.words):
            trial = replace(growth, words=growth.words[: growth.fixed], progress=lambda done, total: None)
            trial.offer(words_with(positions, growth.shape))
            growth.words = max(growth.words, trial.words, key=len)

    def _pack(self, group: tuple[int, ...]) -> Ints:
        """The most words found, by adding an orbit wherever one fits, and taking one out where none does."""
        n, w, overlap = self._parameters
        orbit_of, room = _pattern_orbits(n, overlap, group)
        room = room.copy()
        lengths = [length for length in range(1, len(group) + 1) if len(group) % length == 0]
        chosen: list[_Orbit] = []
        best: list[_Orbit] = []
        for length in self._rng.choice(lengths, _TRIES_PER_GROUP).tolist():
            cycles = self._rng.permutation(_cycles(n, group[::length], w))
            orbit = _Orbit(np.empty(w, np.int64), length, np.empty(math.comb(w, overlap + 1), np.int64))
            if find_word(cycles, orbit_of, overlap, room, length, _STEPS_PER_TRY, orbit.positions, orbit.patterns):
                chosen.append(orbit)
                best = max(best, chosen[:], key=lambda orbits: sum(each.length for each in orbits))
            elif chosen and self._rng.random() < 1 / len(lengths):
                removed = chosen.pop(self._rng.integers(len(chosen)))
                np.add.at(room, removed.patterns, removed.length)
        images = [orbit.positions * unit % n for orbit in best for unit in group[: orbit.length]]
        return np.array(images, np.int64).reshape(-1, w)


def _cyclic_groups(n: int) -> list[tuple[int, ...]]:
    """Each group of multipliers that one number a generates, as 1, a, a², ..."""
    groups: dict[frozenset[int], tuple[int, ...]] = {}
    for generator in (unit for unit in range(1, n) if math.gcd(unit, n) == 1):
        powers = [1]
        while (power := powers[-1] * generator % n) != 1:
            powers.append(power)
        groups.setdefault(frozenset(powers), tuple(powers))
    return list(groups.values())


@cache
def _cycles(n: int, subgroup: tuple[int, ...], w: int) -> Ints:
    """The cycles of up to `w` positions under these multipliers, in rows that are padded with -1."""
    cycles = sorted({tuple(sorted({position * unit % n for unit in subgroup})) for position in range(n)})
    return np.array([[*cycle, *[-1] * (w + 1 - len(cycle))] for cycle in cycles if len(cycle) <= w], np.int64)


@cache
def _pattern_orbits(n: int, overlap: int, group: tuple[int, ...]) -> tuple[Ints, Ints]:
    """The orbit of each pattern, and how many patterns each orbit holds.

    The pattern with ones at 0, i and j has its orbit at [i, j]; at λ = 1 there is no j, and it is at [i, 0]. A pattern
    that is one of its own rotations can never be used, so its orbit holds none.
    """
    i, j = np.indices((n, n if overlap == 2 else 1))

    def pattern(i: Ints, j: Ints) -> Ints:
        """One number for all the rotations of a pattern."""
        if overlap == 1:
            return np.minimum(i % n, -i % n)
        from_each_one = ((i % n, j % n), (-i % n, (j - i) % n), (-j % n, (i - j) % n))
        codes: Ints = np.min([n * np.minimum(a, b) + np.maximum(a, b) for a, b in from_each_one], axis=0)
        return codes

    _, orbit_of = np.unique(np.min([pattern(unit * i, unit * j) for unit in group], axis=0), return_inverse=True)
    orbit_of = orbit_of.reshape(i.shape)
    repeats = 2 * i == n if overlap == 1 else (3 * i % n == 0) & (j == 2 * i % n)
    _, firsts = np.unique(pattern(i, j)[~repeats], return_index=True)
    return orbit_of, np.bincount(orbit_of[~repeats][firsts], minlength=orbit_of.max() + 1)
