"""Random IDs, for any shape: drawn while conflicts are rare, then found by local search.

Up to half the Gilbert-Varshamov size, most random words fit, so words are drawn and kept if they do. Beyond that, a
few walkers each move a candidate by tabu search (`_search_kernels`) until it fits. They work in rounds, side by side.
After a round their finds are checked against one another, and a walker that found nothing may get its nearest miss
in by moving the IDs in its way (`_room`). Where words may share only one or two ones and the walkers are stuck, the
searches for such small designs take turns with them (`_differences` and `_multipliers`).
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Array, Words
from ..._support.progress import Deadline
from ..._support.threads import in_threads
from ...ids import _packing, _scan
from ...ids._values import CodeShape
from ..proof._bounds import gilbert_varshamov
from ..proof._image_pairs import size_without_image_pairs
from ..proof._pairs import search_ns
from . import _search_kernels as kernels
from ._differences import DifferenceSearch, is_difference_packing
from ._growth import Growth
from ._multipliers import MultiplierSearch, suits_multipliers
from ._obstacles import Obstacles
from ._room import with_room_for

# All of these are empirical.
_DRAW = 1024  # Random words made at a time.
_LEAST_VALID_SHARE = 1 / 50  # Where fewer of them are far from their own rotations, search does better.
_SMALLEST_BATCH, _LARGEST_BATCH = 64, 1 << 16  # Words checked at a time. Large batches cost less for each word,
_LONGEST_BATCH_S = 10  # but the deadline is looked at only between them.

_WALKERS = 4  # Fixed, so that a seed gives the same IDs on any number of cores.
_ROUND_NS = 1e7  # A round is a number of scans, worked out from this and a model of their cost, never from a clock.
_SCAN_OVERHEAD_NS = 20_000
_FEWEST_SCANS = 4
# The walkers' finds may conflict with one another. That is rare if each finds few beside the Gilbert-Varshamov size.
_GV_SIZE_PER_FIND, _MOST_FINDS = 50, 256
# How hard a rotation repels the candidate at distance dmin + 2, dmin, dmin - 2, and so on.
_PENALTIES = np.array([1, 5, 20, 40, 70, 110], np.int32)
# The walkers are stuck after this many rounds over n with no find, which is a few seconds at any n. Seeded codes depend
# on it, and on the steps that a packing of differences then takes after each round.
_STUCK_ROUNDS_TIMES_N, _MOST_STUCK_ROUNDS, _PACKING_STEPS = 1500, 50, 20

# Without a time limit, search ends once, at the pace of the last interval, it would need more than 10 minutes.
_PACE_INTERVAL_S, _MOST_INTERVALS_LEFT = 10, 60


class _Walker(NamedTuple):
    """One search, which carries on from round to round. The kernel changes both arrays in place."""

    doubled_candidate: Array
    random_state: Words


class Pace:
    """Watches a search for whether it still gains fast enough."""

    def __init__(self) -> None:
        self._interval: Deadline | None = None
        self._missing_before = 0

    def too_slow(self, missing: int) -> bool:
        """To be called after each round. The first call starts the clock, since the first round may have compiled."""
        if self._interval is not None and not self._interval.passed:
            return False
        is_slow = self._interval is not None and _MOST_INTERVALS_LEFT * (self._missing_before - missing) < missing
        self._interval, self._missing_before = Deadline(_PACE_INTERVAL_S), missing
        return is_slow


class RandomFamily:
    """Random words and local search, which suit any shape."""

    name = "random"

    def objection(self, shape: CodeShape) -> str | None:
        return None

    def grow(self, growth: Growth) -> None:
        pace = Pace()
        for _ in self.steps(growth):
            if math.isinf(growth.deadline.remaining_s) and pace.too_slow(growth.wanted):
                return

    def steps(self, growth: Growth) -> Iterator[None]:
        """Add IDs until `growth` is finished, with a pause after each round of search."""
        drawing, searching = growth.rng.spawn(2)
        _draw(growth, drawing)
        if not growth.finished:
            yield from _search(growth, searching)


def _random_bits(shape: CodeShape, count: int, rng: np.random.Generator) -> Array:
    """Rows of n bits, each with w ones at random places."""
    pattern = (np.arange(shape.n) < shape.w).astype(np.uint8)
    return rng.permuted(np.tile(pattern, (count, 1)), axis=1)


def _batch_size(growth: Growth, enough: int) -> int:
    """How many words to check at once: as many as the code has, if that is wanted and there is time."""
    have = len(growth.words)
    batch = min(enough - have, max(_DRAW, have), _LARGEST_BATCH)
    allowed_ns = 1e9 * min(_LONGEST_BATCH_S, growth.deadline.remaining_s)
    while batch > _SMALLEST_BATCH and search_ns(growth.shape, have, have + batch) > allowed_ns:
        batch //= 2
    return batch


def _draw(growth: Growth, rng: np.random.Generator) -> None:
    """Offer random words in order. The outcome does not depend on how they are batched."""
    shape = growth.shape
    size = size_without_image_pairs(shape) if growth.image_dmin else gilbert_varshamov(shape)
    enough = min(growth.target, int(size / 2))
    waiting = growth.words[:0]
    while not growth.finished and len(growth.words) < enough:
        batch = _batch_size(growth, enough)
        drawn = [waiting]
        while sum(map(len, drawn)) < batch:
            valid = growth.valid_alone(_packing.from_bits(_random_bits(shape, _DRAW, rng)))
            if len(valid) < _LEAST_VALID_SHARE * _DRAW:
                return
            drawn.append(valid)
        waiting = np.concatenate(drawn)
        growth.offer(waiting[:batch])
        waiting = waiting[batch:]


def _walk(growth: Growth, obstacles: Obstacles, walker: _Walker) -> tuple[Words, Words]:
    """The words that one round of search found, and its nearest miss."""
    shape, words = growth.shape, obstacles.words
    scan_ns = _SCAN_OVERHEAD_NS + 2 * len(words) * _scan.pair_ns(shape.n)
    scans = max(_FEWEST_SCANS, int(_ROUND_NS / scan_ns))
    most_finds = 1 + int(min(gilbert_varshamov(shape) / _GV_SIZE_PER_FIND, _MOST_FINDS))
    finds = np.empty((most_finds, words.shape[1]), np.uint64)
    miss = np.zeros(words.shape[1], np.uint64)
    found = kernels.search(*obstacles, *walker, scans, _PENALTIES, finds, miss)
    return finds[:found], miss


def _run_round(growth: Growth, obstacles: Obstacles, walkers: list[_Walker]) -> Obstacles:
    """Add what one round finds. Takes the code's obstacles, and returns those of the larger code."""
    have = len(growth.words)
    finds, misses = zip(*in_threads(partial(_walk, growth, obstacles), walkers), strict=True)
    if any(len(found) for found in finds):
        # Each find fits the code already, so they need checking only against one another.
        fresh = Growth(growth.shape, growth.words[:0], growth.wanted, growth.rng, growth.deadline)
        fresh.offer(np.concatenate(finds))
        growth.add(fresh.words)
        obstacles = obstacles.joined(Obstacles.of(growth.words[have:], growth))
    for found, miss in zip(finds, misses, strict=True):
        if len(found) == 0 and growth.wanted and (larger := with_room_for(growth, obstacles, miss)):
            growth.words, obstacles = larger.ids, larger
    growth.progress(len(growth.words), growth.target)
    return obstacles


def _search(growth: Growth, rng: np.random.Generator) -> Iterator[None]:
    """Run rounds of search until the code is finished, and yield after each."""
    candidates = np.tile(_random_bits(growth.shape, _WALKERS, rng), 2)
    states = rng.integers(1 << 64, size=(_WALKERS, 1), dtype=np.uint64)
    walkers = [_Walker(bits, state) for bits, state in zip(candidates, states, strict=True)]
    obstacles = Obstacles.of(growth.words, growth)
    packing = DifferenceSearch(growth, rng) if is_difference_packing(growth.shape) else None
    multipliers = MultiplierSearch(growth, rng) if suits_multipliers(growth.shape) else None
    small_searches = [search for search in (multipliers, packing) if search]
    idle_rounds, stuck_rounds = 0, min(_STUCK_ROUNDS_TIMES_N // growth.shape.n, _MOST_STUCK_ROUNDS)
    while not growth.finished:
        have = len(growth.words)
        obstacles = _run_round(growth, obstacles, walkers)
        if len(growth.words) == have:
            idle_rounds += 1
        elif idle_rounds < stuck_rounds:
            idle_rounds = 0
        if small_searches and idle_rounds >= stuck_rounds:
            for search in small_searches * _PACKING_STEPS:
                if not growth.finished:
                    search.step()
            obstacles = Obstacles.of(growth.words, growth)
        yield
