"""Read a small block of plain numbers with NumPy alone.

The compiled parser is quicker, but takes several seconds to compile after installing. Most captures of one pass are
small and plain, so they need not wait for that.
"""

import numpy as np

from ...._support.arrays import Array, Floats, Ints

_MOST_BYTES = 1 << 21  # A process that has more text than this to read, in one file or in many, loads the parser.
_MOST_DIGITS, _MOST_DECIMALS = 18, 12
_FEED, _POINT, _ZERO = b"\n.0"


_bytes_seen = 0


def is_worthwhile(size: int) -> bool:
    """Whether this process has had little text to read, counting a block of this size."""
    global _bytes_seen
    _bytes_seen += size
    return _bytes_seen <= _MOST_BYTES


def plain_numbers(data: Array, separator: int, width: int) -> tuple[Ints, Floats] | None:
    """The whole part of every cell, and its fraction in trillionths, by row and column.

    It gives `None` unless every line is just `width` unsigned decimals, with one `separator` between each two.
    """
    digits = data - np.uint8(_ZERO)
    marks = np.flatnonzero(digits > 9)
    is_point = data[marks] == _POINT
    ends = marks[~is_point]
    if not len(ends) or len(ends) % width or (is_point[1:] & is_point[:-1]).any():
        return None
    if (data[ends].reshape(-1, width) != [*[separator] * (width - 1), _FEED]).any():
        return None
    starts, points = np.append(0, ends[:-1] + 1), ends.copy()
    points[np.append(False, is_point[:-1])[~is_point]] = marks[is_point]
    lengths, decimals = points - starts, np.maximum(ends - points - 1, 0)
    if lengths.min() < 1 or lengths.max() > _MOST_DIGITS or decimals.max() > _MOST_DECIMALS:
        return None
    trillionths = _values(digits, ends, decimals) * 10.0 ** (_MOST_DECIMALS - np.arange(_MOST_DECIMALS + 1))[decimals]
    return _values(digits, points, lengths).reshape(-1, width), trillionths.reshape(-1, width)


def _values(digits: Array, stops: Ints, lengths: Ints) -> Ints:
    """The number that is written in so many digits before each stop."""
    values, shortest = np.zeros(len(stops), np.int64), lengths.min()
    for back in range(lengths.max(), 0, -1):
        values *= 10
        digit = digits.take(stops - back, mode="clip")
        values += digit if back <= shortest else digit * (back <= lengths)
    return values
