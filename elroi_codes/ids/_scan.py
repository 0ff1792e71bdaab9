"""Compare packed IDs under rotation, on all cores.

The cyclic distance between two words is their least Hamming distance over all n rotations. The rotations of one word
are tabulated once, and every other word is compared with the whole table by exclusive-or and a count of ones. These
wrappers fix the types for the kernels, and share the rows among threads.
"""

import numpy as np

from .._support.arrays import Array, Ints, Words
from .._support.threads import over_ranges
from . import _packing
from . import _scan_kernels as kernels

# Words are sifted up to this radius, in bits, and from this many. For an unrelated word the sift's bound is
# 21.7 +- 1.5, and for half of one 10.9 +- 1.1, so few pass either limit. The count is empirical.
QUICK_RADIUS, QUICK_FROM, _GLANCE_LIMIT = 16, 10_000, 7
_ONE_FLIP = 1 << np.arange(16)
_TWO_FLIPS = (_ONE_FLIP[:, None] | _ONE_FLIP)[np.triu_indices(16, 1)]

# Rough costs on one core, in nanoseconds. They choose between exact methods and size the threads' shares.
_COMPARE_LIMB_NS = 0.05
_ROTATE_NS = 2
_SIFT_LIMB_NS = 1


def pair_ns(n: int) -> float:
    """Roughly what it costs to compare one ID with all rotations of another."""
    return _COMPARE_LIMB_NS * n * _packing.limb_count(n)


def _writable(words: Words) -> Words:
    """numba would compile each kernel a second time for a read-only or strided array."""
    return np.require(words, np.uint64, ["C", "W"])


def rotations(word: Words, n: int) -> Words:
    """A table of shape (limbs, n), whose column s is `word` rotated left by s."""
    table = np.empty((len(word), n), np.uint64)
    kernels.fill_rotations(_writable(word), table)
    return table


def distances(words: Words, word: Words, n: int) -> Array:
    """The cyclic distance from `word` to each of `words`."""
    return least_distances(words, rotations(word, n))


def least_distances(words: Words, table: Words) -> Array:
    """The least Hamming distance from each of `words` to any of the n columns of `table`."""
    words, table, out, n = _writable(words), _writable(table), np.empty(len(words), np.int16), table.shape[1]
    over_ranges(lambda a, b: kernels.scan(words[a:b], table, out[a:b]), len(words), item_ns=pair_ns(n))
    return out


def within(words: Words, word: Words, n: int, radius: int) -> tuple[Ints, Array]:
    """The indexes of the words within `radius` of `word`, and their distances."""
    if _can_sift(words, n) and radius <= QUICK_RADIUS:
        candidates = _sifted(words, word, 2, radius)
        exact = distances(words[candidates], word, n)
        return candidates[exact <= radius], exact[exact <= radius]
    exact = distances(words, word, n)
    near = np.flatnonzero(exact <= radius)
    return near, exact[near]


def nearest_if_close(words: Words, word: Words, n: int) -> int | None:
    """The index of the nearest word, if a glance at half of each shows one within `QUICK_RADIUS`.

    The glance may miss it, but takes so little beside a full scan that a word near none loses next to nothing.
    """
    if not _can_sift(words, n):
        return None
    least = int(distances(words[_sifted(words, word, 1, _GLANCE_LIMIT)], word, n).min(initial=n))
    if least > QUICK_RADIUS:
        return None
    indexes, exact = within(words, word, n, least)
    return int(indexes[exact.argmin()])


def _can_sift(words: Words, n: int) -> bool:
    return n == 128 and len(words) >= QUICK_FROM


def _sifted(words: Words, word: Words, limbs: int, limit: int) -> Ints:
    """The indexes of all words whose first `limbs` are within `limit` bits of a rotation of `word`, and of a few more.

    Each block of 16 bits differs from the rotation by at least its distance from the nearest 16 bits anywhere in
    `word`. A table holds those distances, up to 3.
    """
    blocks = (rotations(word, 128)[1] & np.uint64(0xFFFF)).astype(np.int64)
    table = np.full(1 << 16, 3, np.uint8)
    table[blocks[:, None] ^ _TWO_FLIPS] = 2
    table[blocks[:, None] ^ _ONE_FLIP] = 1
    table[blocks] = 0
    words, out = _writable(words), np.empty(len(words), np.int64)

    def sift(start: int, stop: int) -> Ints:
        return start + out[start:][: kernels.sift(words[start:stop], table, limbs, limit, out[start:stop])]

    return np.concatenate(over_ranges(sift, len(words), item_ns=limbs * _SIFT_LIMB_NS))


def nearest_earlier(words: Words, n: int, start: int, stop: int) -> Array:
    """For each row from `start` to `stop`, its least cyclic distance to an earlier row (n if none)."""
    words, out = _writable(words), np.empty(stop - start, np.int16)
    over_ranges(
        lambda a, b: kernels.scan_earlier(words, n, start + a, start + b, out[a:b]),
        stop - start,
        item_ns=pair_ns(n) * (start + stop) / 2,
    )
    return out


def self_distances(words: Words, n: int) -> Array:
    """The least distance from each word to its own rotations by 1 to n - 1."""
    words, out = _writable(words), np.empty(len(words), np.int16)
    over_ranges(lambda a, b: kernels.self_distances(words[a:b], n, out[a:b]), len(words), item_ns=_ROTATE_NS * n)
    return out


def canonical_forms(words: Words, n: int) -> Words:
    """The numerically least rotation of each word."""
    words, out = _writable(words), np.empty(words.shape, np.uint64)
    over_ranges(lambda a, b: kernels.canonical_forms(words[a:b], n, out[a:b]), len(words), item_ns=_ROTATE_NS * n)
    return out


def distinct_classes(words: Words, n: int) -> Words:
    """The canonical form of each rotation class among `words`, once, in rising order."""
    return np.unique(canonical_forms(words, n), axis=0)


def best_scores(words: Words, counts: Ints, w: int) -> Ints:
    """For each word of weight `w`, the most counts that any rotation puts on its ones.

    The counts are split into bit planes: plane p is the n-bit word made of bit p of each count. The counts on a word's
    ones then add up to the sum over p of 2^p times the ones that it shares with plane p.
    """
    n, floor = len(counts), int(counts.min())
    excess = counts - floor  # Every word collects the floor alike, and without it there are fewer planes.
    depth = max(1, int(excess.max()).bit_length())
    packed = _packing.from_bits((excess >> np.arange(depth)[:, None]) & 1)
    planes = np.stack([rotations(plane, n) for plane in packed])
    words, out = _writable(words), np.empty(len(words), np.int64)
    over_ranges(lambda a, b: kernels.best_scores(words[a:b], planes, out[a:b]), len(words), item_ns=depth * pair_ns(n))
    out += floor * w
    return out
