"""The compiled parser for text captures.

General parsers return floats, which cannot hold nanoseconds since 1970, or 64-bit integers, which cannot hold
picoseconds. This one returns a number in three parts: multiples of 10^12, units, and its fraction in
trillionths. Words (labels, dates and units) are few and repeat, so it only says where each stands, for Python to read.
"""

import numpy as np

from ...._support.arrays import Array, Floats, Ints
from ...._support.jit import inline, kernel

LIMB = 10**12
MAX_LINE_BYTES = 1 << 16

# What a column's cells are. An INDEX is not read, but a word in it shows that its line is no photon.
SKIP, INDEX, NUMBER, QUANTITY, CLOCK, WORD = range(6)
# The rows of `cells` for one column. The last three describe the cell's word, if it has one.
HIGH, UNITS, WORD_HASH, WORD_START, WORD_STOP = range(5)
UNREADABLE = -(2**63)
"""In `HIGH`, a cell that could not be read."""
NO_FAULT, TOO_LONG = -1, -2

_SHORT_DIGITS = 18  # As many as 64 bits hold.
_POWERS = 10 ** np.arange(16, dtype=np.int64)
_TAB, _FEED, _SPACE, _QUOTE, _HASH, _PLUS, _COMMA, _MINUS, _POINT, _ZERO, _COLON = b'\t\n "#+,-.0:'
_LOWER_CASE, _A, _C, _E, _G, _I, _M, _N, _P, _T, _U, _Z = b" acegimnptuz"


@inline
def _is_digit(data: Array, at: int, stop: int) -> bool:
    return bool(at < stop and _ZERO <= data[at] <= _ZERO + 9)


@inline
def _is_letter(byte: int) -> bool:
    return bool(_A <= byte | _LOWER_CASE <= _Z or byte > 127)


@inline
def _is_padding(byte: int) -> bool:
    return byte in (_SPACE, _TAB, _QUOTE)


@kernel
def _digits(data: Array, at: int, count: int, stop: int) -> int:
    """The value of exactly `count` digits, or -1."""
    value = 0
    for index in range(at, at + count):
        if not _is_digit(data, index, stop):
            return -1
        value = 10 * value + (data[index] - _ZERO)
    return value


@kernel
def _number(data: Array, at: int, stop: int) -> tuple[bool, int, int, float]:
    sign = -1 if data[at] == _MINUS else 1
    at += data[at] == _MINUS or data[at] == _PLUS
    first = at
    while _is_digit(data, at, stop):
        at += 1
    point, count = at, at - first
    if at < stop and (data[at] == _POINT or data[at] == _COMMA):
        at += 1
        while _is_digit(data, at, stop):
            at += 1
            count += 1
    last, exponent = at, 0
    if at < stop and data[at] | _LOWER_CASE == _E:
        negative = at + 1 < stop and data[at + 1] == _MINUS
        at += 2 if negative or (at + 1 < stop and data[at + 1] == _PLUS) else 1
        exponent = _digits(data, at, stop - at, stop) if 0 < stop - at <= 3 else -1
        if exponent < 0:
            return False, 0, 0, 0.0
        at, exponent = stop, -exponent if negative else exponent
    if at < stop or count == 0:
        return False, 0, 0, 0.0
    high, units, decimals, beyond, power = 0, 0, 0, 0, point - first - 1 + exponent
    for index in range(first, last):
        if index == point:
            continue
        digit = data[index] - _ZERO
        if power >= 27:
            if digit:
                return False, 0, 0, 0.0
        elif power >= 12:
            high += digit * _POWERS[power - 12]
        elif power >= 0:
            units += digit * _POWERS[power]
        elif power >= -12:
            decimals += digit * _POWERS[power + 12]
        elif power >= -18:  # These matter where the unit is a day.
            beyond += digit * _POWERS[power + 18]
        power -= 1
    return True, sign * high, sign * units, sign * (decimals + 1e-6 * beyond)


@inline
def _short_number(data: Array, at: int) -> tuple[int, int, int]:
    """Where a run of digits with any decimals stops, its whole part and its trillionths; -1 if there is none.

    Nearly every cell is such a number, and this reads it in one pass.
    """
    first, whole, decimals = at, 0, 0
    while _ZERO <= data[at] <= _ZERO + 9 and at - first < _SHORT_DIGITS:
        whole, at = 10 * whole + (data[at] - _ZERO), at + 1
    if at == first:
        return -1, 0, 0
    if data[at] == _POINT:
        point, at = at, at + 1
        while _ZERO <= data[at] <= _ZERO + 9 and at - point <= 12:
            decimals, at = 10 * decimals + (data[at] - _ZERO), at + 1
        decimals *= _POWERS[13 - (at - point)]
    return at, whole, decimals


@kernel
def _zone(data: Array, at: int, stop: int) -> tuple[bool, int]:
    """The seconds ahead of UTC of what follows a time: nothing, Z, UTC, GMT, or an offset such as -07:00."""
    if at + 3 <= stop:
        first, second, third = data[at] | _LOWER_CASE, data[at + 1] | _LOWER_CASE, data[at + 2] | _LOWER_CASE
        if (first == _U and second == _T and third == _C) or (first == _G and second == _M and third == _T):
            at += 3
    left = stop - at
    if left == 0 or (left == 1 and data[at] | _LOWER_CASE == _Z):
        return True, 0
    hour, minute = _digits(data, at + 1, 2, stop), 0 if left <= 3 else _digits(data, stop - 2, 2, stop)
    shaped = left == 3 or left == 5 or (left == 6 and data[at + 3] == _COLON)
    valid = shaped and (data[at] == _PLUS or data[at] == _MINUS) and 0 <= hour < 24 and 0 <= minute < 60
    return valid, (3600 * hour + 60 * minute) * (1 if data[at] == _PLUS else -1)


@kernel
def _clock(data: Array, start: int, stop: int) -> tuple[bool, int, float, int]:
    """A time of day as seconds and trillionths after midnight UTC, and where any date before it stops."""
    at = start
    while at < stop and data[at] != _COLON:
        at += 1
    if at < stop:
        hour_at = at - 2 if at - 2 >= start and _is_digit(data, at - 2, stop) else max(at - 1, start)
        hour = _digits(data, hour_at, at - hour_at, stop) if hour_at < at else -1
        minute = _digits(data, at + 1, 2, stop)
        second = _digits(data, at + 4, 2, stop) if at + 3 < stop and data[at + 3] == _COLON else -1
        at += 6
    else:  # ISO 8601's compact form, YYYYMMDDThhmmss.
        hour_at = start + 9
        hour = _digits(data, hour_at, 2, stop) if hour_at < stop and data[hour_at - 1] | _LOWER_CASE == _T else -1
        minute, second = _digits(data, hour_at + 2, 2, stop), _digits(data, hour_at + 4, 2, stop)
        at = hour_at + 6
    if not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 60):
        return False, 0, 0.0, start
    decimals, power = 0, 11
    if at < stop and (data[at] == _POINT or data[at] == _COMMA):
        at += 1
        while _is_digit(data, at, stop):
            decimals += (data[at] - _ZERO) * _POWERS[power] if power >= 0 else 0
            at, power = at + 1, power - 1
    while at < stop and (_is_padding(data[at]) or data[at] == _COMMA):
        at += 1
    if at + 2 <= stop and data[at + 1] | _LOWER_CASE == _M and data[at] | _LOWER_CASE in (_A, _P):
        if not 1 <= hour <= 12:
            return False, 0, 0.0, start
        hour, at = hour % 12 + 12 * (data[at] | _LOWER_CASE == _P), at + 2
        while at < stop and _is_padding(data[at]):
            at += 1
    valid, ahead = _zone(data, at, stop)
    return valid, 3600 * hour + 60 * minute + second - ahead, float(decimals), hour_at


@kernel
def _worded_cell(data: Array, start: int, stop: int, form: int, cells: Ints, trillionths: Floats, row: int) -> bool:
    """Read a cell that has a word: a label, a number and its unit, or a date and a time of day."""
    valid, high, units, fraction = True, 0, 0, 0.0
    if form == CLOCK:
        valid, units, fraction, stop = _clock(data, start, stop)
    elif form == QUANTITY:
        number_start, start = start, stop
        while start > number_start and _is_letter(data[start - 1]):
            start -= 1
        number_stop = start
        while number_stop > number_start and not _is_digit(data, number_stop - 1, stop):
            number_stop -= 1
        valid, high, units, fraction = _number(data, number_start, number_stop)
    digest = np.uint64(0xCBF29CE484222325)  # The FNV-1a hash.
    for index in range(start, stop):
        digest = (digest ^ np.uint64(data[index])) * np.uint64(0x100000001B3)
    cells[HIGH, row], cells[UNITS, row], trillionths[row] = high, units, fraction
    cells[WORD_HASH, row], cells[WORD_START, row], cells[WORD_STOP, row] = np.int64(digest), start, stop
    return valid


@inline
def _is_a_word(data: Array, start: int, stop: int) -> bool:
    """Whether a cell starts with a letter, and is not a missing number such as NaN, n/a or inf."""
    is_missing = stop - start <= 4 and data[start] | _LOWER_CASE in (_N, _I)
    return _is_letter(data[start]) and not is_missing


@kernel
def parse_rows(
    data: Array,
    at: int,
    line: int,
    separator: int,
    columns: Ints,
    strict: bool,
    ended: int,
    cells: Ints,
    trillionths: Floats,
    lines: Ints,
) -> tuple[int, int, int, int, int, int]:
    """Parse lines from byte `at` of `data`, which ends in a line feed, up to the first bad one; it is number `line`.

    `columns` has a row for each: its form, its slot in `cells` and `trillionths`, how many fields it spans, and whether
    it may be blank. Such a cell is marked `UNREADABLE`, and unless `strict` so is any bad one. A `separator` of space
    stands for any white space. Lines with nothing in column `ended` are passed over. `lines` gets the number of each
    row's line.

    Returns the rows filled; the byte and the line reached; and the column at fault, with its cell's start and stop.
    """
    width, rows = len(columns), 0
    while at < len(data):
        line_start, column, filled = at, 0, False
        fault, fault_start, fault_stop, has_ended = NO_FAULT, 0, 0, False
        while True:
            if column < width and columns[column, 0] == NUMBER:
                stop, whole, decimals = _short_number(data, at)
                if stop >= 0 and (data[stop] == separator or data[stop] == _FEED):
                    slot = columns[column, 1]
                    cells[slot, HIGH, rows], cells[slot, UNITS, rows], trillionths[slot, rows] = 0, whole, decimals
                    at, column, filled = stop + 1, column + 1, True
                    if data[stop] == _FEED:
                        break
                    continue
            while data[at] == _SPACE or (data[at] == _TAB and separator != _TAB):
                at += 1
            start, quoted, fields = at, False, columns[column, 2] if column < width else 1
            while data[at] != _FEED:
                byte = data[at]
                if byte == _QUOTE:
                    quoted = not quoted
                elif byte == _HASH and (not quoted or at == line_start + 1):
                    break
                elif byte == separator or (byte == _TAB and separator == _SPACE):
                    fields -= not quoted or separator == _SPACE
                    if fields <= 0 and not quoted:
                        break
                    while separator == _SPACE and (data[at + 1] == _SPACE or data[at + 1] == _TAB):
                        at += 1
                at += 1
            stop = at
            while start < stop and _is_padding(data[start]):
                start += 1
            while start < stop and _is_padding(data[stop - 1]):
                stop -= 1
            filled = filled or start < stop
            has_ended = has_ended or (column == ended and start == stop)
            valid = column < width or start == stop
            if column < width:
                form, slot = columns[column, 0], columns[column, 1]
                if form == NUMBER:
                    valid, high, units, fraction = _number(data, start, stop)
                    cells[slot, HIGH, rows], cells[slot, UNITS, rows], trillionths[slot, rows] = high, units, fraction
                elif form > NUMBER:
                    valid = _worded_cell(data, start, stop, form, cells[slot], trillionths[slot], rows) and start < stop
                elif form == INDEX:
                    valid = start == stop or not _is_a_word(data, start, stop)
                # A blank is nothing, or a word such as NaN, NA or null.
                is_blank = start == stop or (stop - start <= 4 and data[start] | _LOWER_CASE == _N)
                if not valid and (not strict or (columns[column, 3] and is_blank)) and form >= NUMBER:
                    cells[slot, HIGH, rows], valid = UNREADABLE, True
            if not valid and fault == NO_FAULT:
                fault, fault_start, fault_stop = column, start, stop
            column += 1
            if data[at] == _HASH:
                while data[at] != _FEED:
                    at += 1
            at += 1
            if data[at - 1] == _FEED:
                break
        for missing in range(column, width):
            has_ended = has_ended or missing == ended
            if columns[missing, 0] >= NUMBER:
                cells[columns[missing, 1], HIGH, rows] = UNREADABLE
                if strict and fault == NO_FAULT:
                    fault = missing
        if at - line_start > MAX_LINE_BYTES + 1:
            return rows, line_start, line, TOO_LONG, 0, 0
        if filled and not has_ended:
            if fault == NO_FAULT:
                lines[rows] = line
                rows += 1
            elif strict:
                return rows, line_start, line, fault, fault_start, fault_stop
        line += 1
    return rows, at, line, NO_FAULT, 0, 0
