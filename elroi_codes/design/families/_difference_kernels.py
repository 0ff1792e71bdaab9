"""Kernels that pack differences; `_differences` explains the method.

A ruler is the places of a word's ones, in rising order from 0. The difference between two places is the shorter way
round the word, so it lies from 1 to n / 2.
"""

import numpy as np

from ..._support.arrays import Array, Ints, Words
from ..._support.jit import inline, kernel, popcount


@kernel
def list_rulers(free: Array, n: int, most_steps: int, rulers: Array, differences: Array) -> tuple[int, bool]:
    """List the rulers whose differences are all `free` and all unlike, each with those differences.

    Of a ruler's rotations, only that whose widest gap wraps round is listed; of it and its mirror image, which has the
    same differences, only that whose first gap is less than its last. Returns how many were listed, and whether that
    is all of them.
    """
    w, per_ruler = rulers.shape[1], differences.shape[1]
    places, widest = np.zeros(w, np.int64), np.zeros(w, np.int64)
    taken, is_free = np.empty(per_ruler, np.int64), free.copy()
    found, mark, held = 0, 1, 0  # The mark that is being placed, and how many differences are in `taken`.
    for _ in range(most_steps):
        of_earlier_marks = mark * (mark - 1) // 2
        while held > of_earlier_marks:
            held -= 1
            is_free[taken[held]] = True
        places[mark] += 1
        widest[mark] = max(widest[mark - 1], places[mark] - places[mark - 1])
        if places[mark] + widest[mark] >= n:
            mark -= 1
            if mark == 0:
                return found, True
            continue
        for earlier in range(mark):
            apart = places[mark] - places[earlier]
            apart = min(apart, n - apart)
            if not is_free[apart]:
                break
            is_free[apart], taken[held] = False, apart
            held += 1
        if held < of_earlier_marks + mark:
            continue
        if mark < w - 1:
            mark += 1
            places[mark] = places[mark - 1]
        elif places[1] < places[mark] - places[mark - 1]:
            if found == len(rulers):
                break
            for index in range(w):
                rulers[found, index] = places[index]
            for index in range(per_ruler):
                differences[found, index] = taken[index]
            found += 1
    return found, False


@inline
def _uses_any(differences: Array, ruler: int, marked: Array) -> bool:
    for index in range(differences.shape[1]):  # noqa: SIM110  (numba compiles no generator here.)
        if marked[differences[ruler, index]]:
            return True
    return False


@inline
def _tally(differences: Array, ruler: int, users: Ints, level: int, step: int) -> None:
    for index in range(differences.shape[1]):
        users[level, differences[ruler, index]] += step


@kernel
def pack(differences: Array, n: int, most_steps: int, best: Ints) -> tuple[int, bool]:
    """Seek `len(best)` rows of `differences` that share none, depth first.

    Each level takes a ruler that has the difference which the fewest have. It backs out when too few differences are
    left within reach. Writes the most rows that it met to `best`. Returns how many those are, and whether the search
    ended by itself.
    """
    wanted, per_ruler, span = len(best), differences.shape[1], n // 2 + 1
    # At each level, the first `sizes[level]` of `order` are still open, and `users` counts them by difference.
    order, sizes, users = np.arange(len(differences)), np.zeros(wanted, np.int64), np.zeros((wanted, span), np.int64)
    chosen, marked = np.zeros(wanted, np.int64), np.zeros(span, np.bool_)
    sizes[0] = len(order)
    for ruler in range(len(order)):
        _tally(differences, ruler, users, 0, 1)
    level, most, steps = 0, 0, 0
    while level >= 0 and steps < most_steps:
        rarest, in_reach = 0, 0
        for apart in range(1, span):
            if users[level, apart]:
                in_reach += 1
                if rarest == 0 or users[level, apart] < users[level, rarest]:
                    rarest = apart
        steps += span // per_ruler
        if in_reach < (wanted - level) * per_ruler:
            level -= 1
            continue

        # Take a ruler, and close it at this level: whatever it leads to will have been tried.
        at, marked[rarest] = 0, True
        while not _uses_any(differences, order[at], marked):
            at += 1
        ruler = chosen[level] = order[at]
        sizes[level] -= 1
        order[at], order[sizes[level]] = order[sizes[level]], ruler
        _tally(differences, ruler, users, level, -1)
        if level >= most:
            most = level + 1
            for index in range(most):
                best[index] = chosen[index]
            if most == wanted:
                return most, True

        # The rulers that share nothing with it move to the front, and are the next level's.
        for index in range(per_ruler):
            marked[differences[ruler, index]] = True
        for apart in range(span):
            users[level + 1, apart] = 0
        size = 0
        for at in range(sizes[level]):
            other = order[at]
            if not _uses_any(differences, other, marked):
                order[at], order[size] = order[size], other
                _tally(differences, other, users, level + 1, 1)
                size += 1
        for apart in range(span):
            marked[apart] = False
        steps += sizes[level]
        level += 1
        sizes[level] = size
    return most, level < 0


@inline
def _rarest(masks: Words, size: int, reach: np.uint64) -> np.uint64:
    """Among the bits of `reach`, as a mask, the one that the fewest of the first `size` masks have."""
    rarest, fewest = np.uint64(0), size + 1
    for place in range(64):
        bit = np.uint64(1) << np.uint64(place)
        if reach & bit:
            users = 0
            for index in range(size):
                users += (masks[index] & bit) != 0
            if users < fewest:
                rarest, fewest = bit, users
    return rarest


@kernel
def pack_masks(masks: Words, per_ruler: int, most_steps: int, best: Words) -> tuple[int, bool]:
    """As `pack`, but many times faster, where each ruler's differences are the bits of one word.

    It writes the masks of the rulers to `best`.
    """
    wanted = len(best)
    # The first `sizes[level]` of a level's row are still open. Those that have the bit `needed` are taken in turn.
    rows, sizes = np.empty((wanted + 1, len(masks)), np.uint64), np.zeros(wanted + 1, np.int64)
    needed, cursor, chosen = (
        np.zeros(wanted + 1, np.uint64),
        np.zeros(wanted + 1, np.int64),
        np.zeros(wanted, np.uint64),
    )
    for index in range(len(masks)):
        rows[0, index] = masks[index]
    sizes[0] = len(masks)
    level, most, steps = 0, 0, 0
    while level >= 0 and steps < most_steps:
        row, size, at = rows[level], sizes[level], cursor[level]
        while at < size and not row[at] & needed[level]:
            at += 1
        if at >= size:  # No open ruler has that difference, so choose another if enough are within reach.
            reach = np.uint64(0)
            for index in range(size):
                reach |= row[index]
            if popcount(reach) < (wanted - level) * per_ruler:
                level -= 1
            else:
                needed[level], cursor[level] = _rarest(row, size, reach), 0
            continue

        # Take the ruler, and close it at this level: whatever it leads to will have been tried.
        mask, size = row[at], size - 1
        row[at], sizes[level], cursor[level], chosen[level] = row[size], size, at, mask
        if level >= most:
            most = level + 1
            for index in range(most):
                best[index] = chosen[index]
            if most == wanted:
                return most, True
        below, kept = rows[level + 1], 0
        for index in range(size):
            below[kept] = row[index]
            kept += (row[index] & mask) == 0
        steps += size + 16
        if kept >= wanted - level - 1:
            level += 1
            sizes[level], cursor[level] = kept, kept
    return most, level < 0
