"""The Fast Folding Algorithm (Staelin 1969) on a histogram of time against phase.

The range of slopes is taken in bands. Each band has its own small histogram, made with the band's
least slope already taken out, so the folding stays in the cache and no slope is wasted on padding.

Tables are flat, and indexed with unsigned offsets: a view for each row would cost more than the sum.
"""

import math

import numpy as np

from ..._support.arrays import Array, Ints
from ..._support.jit import inline, kernel

LANES = 128  # Rows are summed in multiples of this many cells, so that no loop ends in slow odd steps.
_BATCH = 1024  # Photons are placed this many at a time, and then counted, so that the placing can be vectorised.

# A background that varies with phase gives broad humps. These are empirical: stricter values lose a faint beacon on
# a hump, and looser ones take its crest for a pulse.
HUMP_MARGIN = 1.25  # How far the crest of a broad hump may stand above its sides.
_HUMP_SIGMAS, _HUMP_SHARE = 2, 0.1  # A peak is on a hump if its sides are up by this, plus this share of its height.
_WINDOWS_TO_SEE_A_HUMP = 12  # In a period: the peak's own, a gap and four on each side, and one to spare.


@inline
def _copy(cells: Array, source: int, target: int, count: int) -> None:
    for index in range(count):
        cells[np.uint64(target + index)] = cells[np.uint64(source + index)]


@kernel
def fold_rows(table: Array, spare: Array, rows: int, bins: int) -> Array:
    """Sum the rows along every slope. Row s of the result gains s bins from the first row to the last.

    `rows` is a power of two. Each has room after its `bins` cells for min(bins, rows / 2) + `LANES` more.
    Both tables are overwritten, and the result is one of them.
    """
    stride, width = len(table) // rows, (bins + LANES - 1) // LANES * LANES
    size = 1
    while size < rows:
        for block in range(0, rows, 2 * size):
            shift = 0
            for half in range(size):
                early = (block + half) * stride
                late = (block + size + half) * stride
                out = (block + 2 * half) * stride
                _copy(table, late, late + bins, shift + 1)  # With its start repeated, a row turns by slicing.
                for index in range(width):
                    first = table[np.uint64(early + index)]
                    spare[np.uint64(out + index)] = first + table[np.uint64(late + shift + index)]
                for index in range(width):
                    first = table[np.uint64(early + index)]
                    spare[np.uint64(out + stride + index)] = first + table[np.uint64(late + shift + 1 + index)]
                shift = shift + 1 if shift + 1 < bins else 0
        table, spare = spare, table
        size *= 2
    return table


@kernel
def _levels_beside(sums: Array, box: int, ring: Array, out: Array) -> None:
    """For each window, the mean of four windows to one side of it, whichever side is the fuller.

    `ring` is working space: first the sums, with their ends wrapped round, and then the totals of four.
    """
    bins, margin = len(out), 5 * box
    for index in range(bins):
        ring[margin + index] = sums[index]
    _copy(ring, bins, 0, margin)
    _copy(ring, margin, margin + bins, margin)
    fours = ring[bins + 2 * margin :]
    for index in range(bins + 7 * box):
        near = ring[index] + ring[np.uint64(index + box)]
        fours[index] = near + ring[np.uint64(index + 2 * box)] + ring[np.uint64(index + 3 * box)]
    for index in range(bins):
        out[index] = max(max(fours[index], fours[np.uint64(index + 7 * box)]), 4) * np.float32(0.25)


def working_space(bins: int, box: int, dtype: type) -> tuple[Array, Array, Array, Array]:
    """The arrays that `search_bands` works in. Making them there would add a second to its compiling."""
    sums: Array = np.zeros(math.ceil(bins / LANES) * LANES + 1, dtype)
    return np.empty(_BATCH, np.int32), sums, np.empty(2 * bins + 20 * box, np.float32), np.empty(bins, np.float32)


@kernel
def search_bands(
    times_ps: Ints,
    cycles: Array,
    start_ps: int,
    length_ps: int,
    rows: int,
    bins: int,
    box: int,
    drifts: Array,
    table: Array,
    spare: Array,
    working: tuple[Array, Array, Array, Array],
    floor: float,
    scores: Array,
    places_found: Array,
) -> None:
    """For each slope, find the line through (time, phase in `cycles`) whose photons in `box` bins stand out the most.

    Each of `drifts` starts a band: the phase gained over the whole length, in bins. For each band and row, `scores`
    gets the excess in standard deviations, and `places_found` the window's first bin. A row that is neither above
    `floor` nor the best so far is left as it is.
    """
    stride, width = len(table) // rows, (bins + LANES - 1) // LANES * LANES
    places, sums, ring, levels = working
    best = -np.inf
    mean = max(1.0, len(times_ps) * box / bins)
    for band in range(len(drifts)):
        drift = drifts[band]
        # Fill the histogram of time against phase, with the band's least drift taken out.
        for index in range(len(table)):
            table[index] = 0
        for first in range(0, len(times_ps), _BATCH):
            count = min(_BATCH, len(times_ps) - first)
            for index in range(count):
                along = (times_ps[np.uint64(first + index)] - start_ps) * (1 / length_ps)
                turns = cycles[np.uint64(first + index)] - along * (drift / bins)
                column = min(int((turns - np.floor(turns)) * bins), bins - 1)
                places[index] = max(0, min(int(along * rows), rows - 1)) * stride + column
            for index in range(count):
                table[np.uint32(places[index])] += 1
        folded = fold_rows(table, spare, rows, bins)
        for row in range(rows):
            # Each row is now the phase profile along one slope. Slide the window over it.
            at = row * stride
            _copy(folded, at, at + bins, box)
            for index in range(width):
                sums[index] = folded[np.uint64(at + index)] + folded[np.uint64(at + 1 + index)]
            for extra in range(2, box):
                for index in range(width):
                    sums[index] += folded[np.uint64(at + extra + index)]
            for index in range(bins, width):
                sums[np.uint64(index)] = 0
            most = sums[width]
            for index in range(width):
                most = max(most, sums[index])
            ceiling = (most - mean) / math.sqrt(mean)
            if ceiling <= min(best, floor):
                continue
            place, score = 0, ceiling
            while sums[place] != most:
                place += 1
            if bins >= _WINDOWS_TO_SEE_A_HUMP * box:
                _levels_beside(sums, box, ring, levels)
                if levels[place] > mean + _HUMP_SIGMAS * math.sqrt(mean) + _HUMP_SHARE * (most - mean):
                    # The row has a broad hump, which may hide a narrow peak anywhere.
                    for index in range(bins):
                        level = levels[index] * np.float32(HUMP_MARGIN)
                        levels[index] = (np.float32(sums[index]) - level) / math.sqrt(level)
                    place, top = 0, levels[0]
                    for index in range(bins):
                        if levels[index] > top:
                            place, top = index, levels[index]
                    score = min(ceiling, top)
            best = max(best, score)
            scores[band, row], places_found[band, row] = score, place
