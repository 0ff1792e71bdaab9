"""The compiled parser for text captures.

General parsers return floats, which cannot hold nanoseconds since 1970, or 64-bit integers, which
cannot hold picoseconds. This one returns a number as three integers: its multiples of 10^12, its
units, and its first twelve decimals.
"""

import numpy as np

from .._support.arrays import Array, Floats, Ints
from .._support.jit import inline, kernel

LIMB = 10**12
_POWERS = 10 ** np.arange(16, dtype=np.int64)
_DAYS_BEFORE = np.array([0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365])
_TAB, _FEED, _SPACE, _QUOTE, _HASH, _PLUS, _COMMA, _MINUS, _POINT, _ZERO, _COLON = b'\t\n "#+,-.0:'
_LOWER_CASE, _E, _T, _Z, _U, _C = b" etzUC"


@inline
def _is_digit(data: Array, at: int, stop: int) -> bool:
    return bool(at < stop and _ZERO <= data[at] <= _ZERO + 9)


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
def _number(data: Array, at: int, stop: int) -> tuple[bool, int, int, int]:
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
            return False, 0, 0, 0
        at, exponent = stop, -exponent if negative else exponent
    if at < stop or count == 0:
        return False, 0, 0, 0
    high, units, decimals, power = 0, 0, 0, point - first - 1 + exponent
    for index in range(first, last):
        if index == point:
            continue
        digit = data[index] - _ZERO
        if power >= 27:
            if digit:
                return False, 0, 0, 0
        elif power >= 12:
            high += digit * _POWERS[power - 12]
        elif power >= 0:
            units += digit * _POWERS[power]
        elif power >= -12:
            decimals += digit * _POWERS[power + 12]
        power -= 1
    return True, sign * high, sign * units, sign * decimals


@kernel
def _days(data: Array, at: int, stop: int) -> tuple[bool, int]:
    """Days from 1970 to the date YYYY-MM-DD."""
    year, month, day = (
        _digits(data, at, 4, stop),
        _digits(data, at + 5, 2, stop),
        _digits(data, at + 8, 2, stop),
    )
    if year < 1 or not 1 <= month <= 12 or day < 1 or data[at + 7] != _MINUS:
        return False, 0
    leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    past = year - 1
    days = 365 * past + past // 4 - past // 100 + past // 400 - 719_162 + _DAYS_BEFORE[month - 1]
    length = _DAYS_BEFORE[month] - _DAYS_BEFORE[month - 1] + (leap and month == 2)
    return day <= length, days + (leap and month > 2) + day - 1


@kernel
def _moment(data: Array, at: int, stop: int) -> tuple[bool, int, int, int]:
    """ISO 8601 as seconds since 1970, or a bare hh:mm:ss as seconds of the day."""
    seconds = 0
    if stop - at >= 19 and data[at + 4] == _MINUS:
        valid, days = _days(data, at, stop)
        if not valid or (data[at + 10] != _SPACE and data[at + 10] | _LOWER_CASE != _T):
            return False, 0, 0, 0
        seconds, at = 86_400 * days, at + 11
    hour, minute, second = (
        _digits(data, at, 2, stop),
        _digits(data, at + 3, 2, stop),
        _digits(data, at + 6, 2, stop),
    )
    if not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 60) or not data[at + 2] == data[at + 5] == _COLON:
        return False, 0, 0, 0
    seconds, at, decimals, power = seconds + 3600 * hour + 60 * minute + second, at + 8, 0, 11
    if at < stop and (data[at] == _POINT or data[at] == _COMMA):
        at += 1
        while _is_digit(data, at, stop):
            decimals += (data[at] - _ZERO) * _POWERS[power] if power >= 0 else 0
            at, power = at + 1, power - 1
    at += at < stop and data[at] == _SPACE
    if at + 3 == stop and data[at] == _U and data[at + 1] | _LOWER_CASE == _T and data[at + 2] == _C:
        at = stop
    if at < stop and (data[at] == _PLUS or data[at] == _MINUS):
        left = stop - at
        hour, minute = _digits(data, at + 1, 2, stop), 0 if left == 3 else _digits(data, stop - 2, 2, stop)
        shaped = left == 3 or left == 5 or (left == 6 and data[at + 3] == _COLON)
        offset = (3600 * hour + 60 * minute) * (1 if data[at] == _PLUS else -1)
        return shaped and 0 <= hour < 24 and 0 <= minute < 60, 0, seconds - offset, decimals
    return at == stop or (at + 1 == stop and data[at] | _LOWER_CASE == _Z), 0, seconds, decimals


@inline
def _is_padding(byte: int) -> bool:
    return byte in (_SPACE, _TAB, _QUOTE)


@kernel
def parse_rows(
    data: Array, at: int, separator: int, roles: Ints, calendar: bool, times: Ints, sides: Floats
) -> tuple[int, int]:
    """Parse lines from byte `at` of `data`, which ends in a line feed, up to the first bad one.

    `roles` has, for each column, 0 for the time, k for row k - 1 of `sides`, or -1 to pass it over.
    A `separator` of space stands for any white space. Returns the rows filled and the byte reached.
    """
    needed, rows = 0, 0
    for role in roles:
        needed += role >= 0
    while at < len(data):
        line, column, filled, taken = at, 0, 0, 0
        while True:
            while data[at] == _SPACE or (data[at] == _TAB and separator != _TAB):
                at += 1
            start, quoted = at, False
            while data[at] != _FEED:
                byte = data[at]
                if byte == _QUOTE:
                    quoted = not quoted
                elif byte == _HASH and (not quoted or at == line + 1):
                    break
                elif not quoted and (byte == separator or (byte == _TAB and separator == _SPACE)):
                    after_date = at - start == 10 and data[start + 4] == data[start + 7] == _MINUS
                    if not (byte == _SPACE and after_date and calendar):
                        break
                at += 1
            stop = at
            while start < stop and _is_padding(data[start]):
                start += 1
            while start < stop and _is_padding(data[stop - 1]):
                stop -= 1
            if start < stop:
                filled += 1
                if column >= len(roles):
                    return rows, line
                role = roles[column]
                if role >= 0:
                    valid, high, units, decimals = (
                        _moment(data, start, stop) if calendar and role == 0 else _number(data, start, stop)
                    )
                    if not valid:
                        return rows, line
                    if role == 0:
                        times[0, rows], times[1, rows], times[2, rows] = high, units, decimals
                    else:
                        sides[role - 1, rows] = 1e12 * high + units + 1e-12 * decimals
                    taken += 1
            column += 1
            if data[at] == _HASH:
                while data[at] != _FEED:
                    at += 1
            at += 1
            if data[at - 1] == _FEED:
                break
        if filled and taken < needed:
            return rows, line
        rows += filled > 0
    return rows, at
