"""Kernels of the pigeonhole index; `_index` explains the method.

Each row of `extended` is an ID repeated end to end, so that 64 bits can be read from any place without wrapping.
"""

import numpy as np

from ..._support.arrays import Array, Ints, Words
from ..._support.jit import inline, kernel, popcount

_TILE = 2048  # Chains compared at a time: 16 KiB, which stays in the first-level cache.
_RUN = 64


@inline
def _read(extended: Words, row: int, place: int) -> np.uint64:
    """The 64 bits that start at `place`."""
    limb, offset = place >> 6, np.uint64(place & 63)
    # The second limb is shifted in two steps, since a shift by 64 is undefined.
    tail = (extended[row, limb + 1] >> np.uint64(1)) >> (np.uint64(63) - offset)
    bits: np.uint64 = (extended[row, limb] << offset) | tail
    return bits


@kernel
def bucket(
    extended: Words, start: int, stop: int, places: Ints, key_bits: int, chain_bits: int
) -> tuple[Ints, Words, Array]:
    """Sort the chains at `places` of rows `start` to `stop` by their leading `key_bits`.

    This is a counting sort. Returns where each key's bucket starts, the chains, and the origin of each chain:
    (row - start) * len(places) + the index of its place.
    """
    to_key, to_chain = np.uint64(64 - key_bits), np.uint64(64 - chain_bits)
    # Key k is counted at k + 2. Summing puts its start at k + 1, and filling moves that on to the start of k + 1.
    edges = np.zeros((1 << key_bits) + 2, np.int64)
    for row in range(start, stop):
        for place in places:
            edges[np.int64(_read(extended, row, place) >> to_key) + 2] += 1
    for key in range(2, len(edges)):
        edges[key] += edges[key - 1]
    chains = np.empty(edges[-1], np.uint64)
    origins = np.empty(edges[-1], np.int32)
    for row in range(start, stop):
        for index in range(len(places)):
            bits = _read(extended, row, places[index])
            cursor = np.int64(bits >> to_key) + 1
            chains[edges[cursor]] = bits >> to_chain
            origins[edges[cursor]] = (row - start) * len(places) + index
            edges[cursor] += 1
    return edges, chains, origins


@inline
def _distance(extended: Words, n: int, row: int, place: int, other: int, other_place: int) -> int:
    """The Hamming distance between two whole IDs, each read from its own place."""
    total = 0
    for done in range(0, n, 64):
        differing = _read(extended, row, place + done) ^ _read(extended, other, other_place + done)
        total += popcount(differing >> np.uint64(max(0, done + 64 - n)))
    return total


@inline
def _four_near(chains: Words, at: int, final: int, tile: Words, size: int, beyond: int) -> tuple[int, int, int, int]:
    """For each of four chains, a number that is negative if the tile has one that is nearer to it than `beyond`.

    The four share one pass over the tile. Only signs are gathered, since few processors have a quick minimum of int64.
    """
    a, b, c, d = chains[at], chains[min(at + 1, final)], chains[min(at + 2, final)], chains[min(at + 3, final)]
    to_a = to_b = to_c = to_d = 0
    for entry in range(size):
        other = tile[entry]
        to_a, to_b = to_a | (popcount(a ^ other) - beyond), to_b | (popcount(b ^ other) - beyond)
        to_c, to_d = to_c | (popcount(c ^ other) - beyond), to_d | (popcount(d ^ other) - beyond)
    return to_a, to_b, to_c, to_d


@kernel
def _next_near(chain: np.uint64, tile: Words, start: int, size: int, beyond: int) -> int:
    """The first entry from `start` that is nearer to the chain than `beyond`, or else `size`."""
    while start + _RUN <= size:  # Whole runs with no such entry are passed over by a vectorised loop.
        signs = 0
        for step in range(_RUN):
            signs |= popcount(chain ^ tile[np.uint64(start + step)]) - beyond
        if signs < 0:
            break
        start += _RUN
    while start < size and popcount(chain ^ tile[start]) >= beyond:
        start += 1
    return start


@kernel
def probe(
    extended: Words,
    n: int,
    radius: int,
    chain_radius: int,
    masks: Ints,
    places: Ints,
    blocks: tuple[Ints, Words, Array],
    windows: tuple[Ints, Words, Array],
    first_row: int,
    first_key: int,
    last_key: int,
    out: Ints,
) -> int:
    """Compare each bucket of windows with the buckets of blocks whose keys differ by one of `masks`.

    Writes (earlier row, later row) to `out` for pairs within `radius`, some more than once, and
    returns how many, stopping when `out` is full.
    """
    block_edges, block_chains, block_origins = blocks
    window_edges, window_chains, window_origins = windows
    tile, tile_origins = np.empty(_TILE, np.uint64), np.empty(_TILE, np.int32)
    found = 0
    for key in range(first_key, last_key):
        first, last = window_edges[key], window_edges[key + 1]
        mask, cursor, end = 0, 0, 0  # The next neighbour, and what is left of the bucket being copied.
        while first < last and (mask < len(masks) or cursor < end):
            # Gather the neighbouring buckets into one tile, so that the comparison is one long vectorised loop.
            size = 0
            while size < _TILE and (mask < len(masks) or cursor < end):
                if cursor == end:
                    cursor, end = block_edges[key ^ masks[mask]], block_edges[(key ^ masks[mask]) + 1]
                    mask += 1
                taken = min(end - cursor, _TILE - size)
                for step in range(taken):  # Unsigned indexes need no test for wrapping round.
                    tile[np.uint64(size + step)] = block_chains[np.uint64(cursor + step)]
                    tile_origins[np.uint64(size + step)] = block_origins[np.uint64(cursor + step)]
                size += taken
                cursor += taken
            # Compare the windows with the tile, four at a time; only one with a near chain gets a closer look.
            signs = (0, 0, 0, 0)
            for window in range(first, last):
                if (window - first) & 3 == 0:
                    signs = _four_near(window_chains, window, last - 1, tile, size, chain_radius + 1)
                if signs[(window - first) & 3] >= 0:
                    continue
                chain = window_chains[window]
                row, place = first_row + window_origins[window] // n, window_origins[window] % n
                entry = _next_near(chain, tile, 0, size, chain_radius + 1)
                while entry < size:
                    other, block = tile_origins[entry] // len(places), tile_origins[entry] % len(places)
                    if other < row and _distance(extended, n, row, place, other, places[block]) <= radius:
                        out[found, 0], out[found, 1] = other, row
                        found += 1
                        if found == len(out):
                            return found
                    entry = _next_near(chain, tile, entry + 1, size, chain_radius + 1)
    return found
