"""Catalogue numbers and international designators, in the forms that lists hold them."""

import re
import unicodedata

from .._support.dates import full_year
from .._support.errors import InputError, quoted
from .._support.text import is_blank

MAX_NORAD = 999_999_999
# Alpha-5 fits numbers above 99,999 into a TLE's five columns: a letter stands for the leading 10 to 33.
_ALPHA5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # I and O would read as digits.
# Catalogue numbers that stand in until an object is identified: analysts' two ranges, and those given at a launch.
_TEMPORARY = (range(70_000, 100_000), range(270_000, 340_000), range(700_000_000, 1_000_000_000))
_MADE_UP = re.compile(r"([0-9])\1{3,}|123456?")
_MADE_UP_LAUNCH = re.compile(r"[0-9]{4}-(000|999)")  # No year has had such a launch.


def is_final(norad: int | None) -> bool:
    """Whether there is a catalogue number, and it is not a temporary one that will pass to another object."""
    return norad is not None and not any(norad in span for span in _TEMPORARY)


def is_made_up(norad: int | None) -> bool:
    """Whether a number is one that people type when they have none, such as 99999 or 12345.

    Some of these, such as 11111, also belong to real objects. So it takes other evidence to call one a placeholder.
    """
    return _MADE_UP.fullmatch(str(norad)) is not None


def is_made_up_designator(cospar: str) -> bool:
    """Whether a designator is one that people type when they have none, such as 2026-999A."""
    return _MADE_UP_LAUNCH.match(cospar) is not None


def parse_norad(text: str) -> int | None:
    """Read a NORAD catalogue number. Text that is none, or that could be read two ways, raises `InputError`.

    Args:
        text: The number: plain, padded, in Alpha-5, or as a spreadsheet saves it.

    Returns:
        The number; `None` for 0, a blank, or a word such as `TBD`.

    >>> [parse_norad(text) for text in (" 4859", "965.0", "T0288", "44,859", "")]
    [4859, 965, 270288, 44859, None]
    """
    cell = unicodedata.normalize("NFKC", text).strip().lstrip("'").upper()
    if is_blank(cell):
        return None
    if re.fullmatch(r"[1-9][0-9]{0,2}[.,]000", cell):  # 25.000 is 25 in one country, and 25000 in another.
        raise InputError(f"The catalogue number {quoted(text)} can be read two ways; write it in plain digits.")
    if found := re.fullmatch(r"\+?0*([0-9]{1,9})(?:[.,]0+)?", cell):  # 00965 or 965.0
        return int(found[1]) or None
    if re.fullmatch(r"[1-9][0-9]{0,2}(?:[.,'\u2019\s][0-9]{3}){1,2}", cell):  # 44,859
        return int(re.sub(r"[^0-9]", "", cell))
    if re.fullmatch(rf"[{_ALPHA5}][0-9]{{4}}", cell):  # T0288
        return (10 + _ALPHA5.index(cell[0])) * 10_000 + int(cell[1:])
    if found := re.fullmatch(r"([1-9])[.,]([0-9]+)E\+?0*([0-8])", cell):  # 2.5544E+04
        digits = found[1] + found[2]
        length = int(found[3]) + 1
        whole, decimals = digits[:length], digits[length:]
        if len(whole) == length and not decimals.strip("0"):  # Else digits were rounded away, or it is not whole.
            return int(whole)
    raise InputError(f"{quoted(text)} is not a catalogue number; give up to nine digits, or Alpha-5.")


def parse_cospar(text: str) -> str | None:
    """Read an international (COSPAR) designator: a year, a launch of that year, and a piece of that launch.

    Args:
        text: The long form, `1998-067A`, or a TLE's short form, `98067A`.

    Returns:
        The long form; `None` if `text` is neither.

    >>> parse_cospar("13066AE"), parse_cospar("1998-067a ")
    ('2013-066AE', '1998-067A')
    """
    found = re.fullmatch(
        r"((?:19|20)?[0-9]{2})[-\u2010-\u2015\u2212 ]?([0-9]{3})[- ]?([A-Z]{1,3})", text.strip().upper()
    )
    if found is None:
        return None
    year, launch, piece = found.groups()
    if len(year) == 2:
        year = str(full_year(int(year)))
    return f"{year}-{launch}{piece}"
