"""An exact index for close pairs under rotation, by the pigeonhole principle.

Cut a word into m blocks. If another word, at some rotation, is within R bits of it, there is a block
from which every run of k blocks, going round, holds at most k R / m of the errors (the cycle lemma).
So that block is within R // m bits of the other word's window at the same place, and the longer
chain of blocks that fits in 64 bits is near as well. Blocks and windows are put in buckets by their
leading bits; only neighbouring buckets are compared, on one 64-bit chain; the few that pass are
compared in full.

A block starts at one of m fixed places of the earlier word; a window starts at any of the n places of the later one.
A chain is the bits that run on from either, and its key is its leading bits.
"""

from dataclasses import dataclass
from math import ceil, comb

import numpy as np

from ..._support.arrays import Ints, Words
from ..._support.threads import over_ranges
from ...ids import _packing
from ...ids._values import CodeShape
from . import _index_kernels as kernels

_MAX_KEY_BITS = 20  # A table of a million buckets, or 8 MiB.
_MAX_WINDOWS = 1 << 23  # In memory at once, at 12 bytes each.
_UNPACKED_ROWS = 1 << 16  # Rows held at a byte a bit at once.

# The plans that are costed. Past these empirical limits, keys select too little or have too many neighbours.
_MIN_BLOCK_BITS, _MAX_BLOCKS, _MAX_KEY_RADIUS = 3, 40, 4

# Rough, empirical costs of each step on one core, in nanoseconds. They choose a plan, and every plan is exact.
_SORT_NS = 20  # To put a chain in its bucket, or to set up a bucket.
_VISIT_NS = 4  # To look up a neighbouring bucket.
_COPY_NS = 0.5  # To copy a chain from it.
_COMPARE_CHAIN_NS = 0.05
_COMPARE_WORD_NS = 300


@dataclass(frozen=True)
class IndexPlan:
    """How words of `shape` are cut, for a search within dmin - 1."""

    shape: CodeShape
    blocks: int

    @property
    def key_bits(self) -> int:
        """The leading bits of a block that name its bucket."""
        return min(self.shape.n // self.blocks, _MAX_KEY_BITS)

    @property
    def key_radius(self) -> int:
        """The errors that a key may hold: R // m."""
        return (self.shape.dmin - 1) // self.blocks

    @property
    def chain(self) -> tuple[int, int]:
        """The bits in a chain, and the errors that it may hold."""
        length = self.shape.n // self.blocks
        links = min(self.blocks, max(1, 64 // length))
        return min(64, links * length), links * (self.shape.dmin - 1) // self.blocks

    @property
    def rows_at_once(self) -> int:
        """How many words' windows fit in memory together."""
        return _MAX_WINDOWS // self.shape.n

    def cost_ns(self, start: int, stop: int) -> float:
        """Roughly the time to check random IDs, in rows `start` to `stop`, against the rows before them."""
        n, keys, rows = self.shape.n, 1 << self.key_bits, stop - start
        differ = 2 * self.shape.w * (n - self.shape.w) / n**2  # The chance that two IDs differ at a given place.

        def chance_within(bits: int, errors: int) -> float:
            return sum(comb(bits, k) * differ**k * (1 - differ) ** (bits - k) for k in range(errors + 1))

        neighbours = sum(comb(self.key_bits, k) for k in range(self.key_radius + 1))
        batches = ceil(rows / self.rows_at_once)
        entries = self.blocks * (start + stop + rows / batches) / 2  # The blocks in the index, in a mean batch.
        near_keys = chance_within(self.key_bits, self.key_radius)
        near_chains = chance_within(*self.chain)
        sorting = _SORT_NS * (rows * n + batches * (entries + keys))
        gathering = min(keys * batches, rows * n) * (_VISIT_NS * neighbours + _COPY_NS * entries * near_keys)
        comparing = rows * n * entries * (_COMPARE_CHAIN_NS * near_keys + _COMPARE_WORD_NS * near_chains)
        return sorting + gathering + comparing


def best_plan(shape: CodeShape, start: int, stop: int) -> IndexPlan:
    """The cheapest plan for checking rows `start` to `stop` against the rows before them."""
    most_blocks = min(shape.n // _MIN_BLOCK_BITS, _MAX_BLOCKS)
    plans = (IndexPlan(shape, blocks) for blocks in range(1, most_blocks + 1))
    return min(
        (plan for plan in plans if plan.key_radius <= _MAX_KEY_RADIUS),
        key=lambda plan: plan.cost_ns(start, stop),
        default=IndexPlan(shape, 1),
    )


def _cyclic_extensions(words: Words, n: int) -> Words:
    """Each word repeated end to end, to over 2n + 64 bits, so that any rotation can be read without wrapping."""
    limbs = 2 * n // 64 + 2
    extended = np.empty((len(words), limbs), np.uint64)
    for start in range(0, len(words), _UNPACKED_ROWS):
        bits = _packing.to_bits(words[start : start + _UNPACKED_ROWS], n)
        repeated = np.hstack([bits] * (64 * limbs // n + 1))[:, : 64 * limbs]
        extended[start : start + len(bits)] = np.packbits(repeated, axis=1).view(">u8")
    return extended


def indexed_pairs(
    words: Words, plan: IndexPlan, start: int, stop: int, limit: int, *, among: int | None = None
) -> tuple[Ints, bool]:
    """Pairs (earlier row, row from `start` to `stop`) closer than dmin, and whether that is all of them.

    With `among`, the earlier row is one of the first so many.
    """
    n = plan.shape.n
    chain_bits, chain_radius = plan.chain
    extended = _cyclic_extensions(words[:stop], n)
    places = np.arange(plan.blocks) * n // plan.blocks
    blocks = kernels.bucket(extended, 0, stop if among is None else among, places, plan.key_bits, chain_bits)
    windows = kernels.bucket(extended, start, stop, np.arange(n), plan.key_bits, chain_bits)
    # Exclusive-or with each of these turns a key into each of its neighbours.
    masks = np.flatnonzero(np.bitwise_count(np.arange(1 << plan.key_bits)) <= plan.key_radius)
    setting = (extended, n, plan.shape.dmin - 1, chain_radius, masks, places, blocks, windows, start)
    room = limit * plan.blocks  # A pair may be found once for each block.

    def probe(first_key: int, last_key: int) -> Ints:
        out = np.empty((room, 2), np.int64)
        found = kernels.probe(*setting, first_key, last_key, out)
        return out[:found].copy()

    keys = 1 << plan.key_bits
    parts = over_ranges(probe, keys, item_ns=plan.cost_ns(start, stop) / keys)
    complete = all(len(part) < room for part in parts)
    return np.unique(np.concatenate(parts), axis=0), complete
