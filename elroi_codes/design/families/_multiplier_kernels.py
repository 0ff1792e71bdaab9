"""The kernel of the search under a group of multipliers; `_multipliers` explains the method."""

import numpy as np

from ..._support.arrays import Ints
from ..._support.jit import kernel


@kernel
def find_word(
    cycles: Ints, orbit_of: Ints, overlap: int, room: Ints, length: int, steps: int, positions: Ints, patterns: Ints
) -> bool:
    """Join some of the `cycles`, depth first, into a word whose `length` images fit the `room` left in each orbit.

    If one is found within the `steps`, its `positions` and the orbits of its `patterns` are written, and their room is
    taken. Otherwise `room` is left as it was.
    """
    w = len(positions)
    # For each depth: the next cycle to try, and how many positions and patterns the earlier depths have.
    next_cycle, placed_before = np.zeros(w + 1, np.int64), np.zeros(w + 1, np.int64)
    used_before = np.zeros(w + 1, np.int64)
    depth, used = 0, 0
    for step in range(steps + 1):
        while used > (used_before[depth] if step < steps else 0):
            used -= 1
            room[patterns[used]] += length
        if next_cycle[depth] == len(cycles):
            if depth == 0:
                break
            depth -= 1
            continue
        cycle, placed, fits = cycles[next_cycle[depth]], placed_before[depth], step < steps
        next_cycle[depth] += 1
        for position in cycle:
            if position < 0 or not fits:
                break
            fits = placed < w
            for first in range(placed if fits else 0):
                for second in range(first if overlap == 2 else 1):
                    third = positions[second] - position if overlap == 2 else 0
                    orbit = orbit_of[positions[first] - position, third]  # A negative index counts back from n.
                    patterns[used] = orbit
                    used += 1
                    room[orbit] -= length
                    fits = fits and room[orbit] >= 0
                if not fits:
                    break
            if fits:
                positions[placed] = position
                placed += 1
        if fits and placed == w:
            return True
        if fits:
            depth += 1
            next_cycle[depth], placed_before[depth], used_before[depth] = next_cycle[depth - 1], placed, used
    return False
