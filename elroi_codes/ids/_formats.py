"""The three ways in which IDs are written, and how a file shows which it uses.

hex     0x1900              as a beacon's firmware holds it
bits    1100100000000       in sending order, perhaps with commas or spaces
sets    {0, 1, 4}           the positions of the ones, from 0 at the first bit sent, as papers give them
"""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from .._support.errors import InputError, quoted
from .._support.text import SPREADSHEET_ERROR, Text, unix_lines
from ._values import BeaconId, parse_bits

IdFormat: TypeAlias = Literal["hex", "bits", "sets"]
ID_FORMATS: tuple[IdFormat, ...] = ("hex", "bits", "sets")

_CELL_PADDING = " \t\xa0\"',;"  # What a trip through a spreadsheet leaves around an ID.
_BRACKETED = re.compile(r"[\[{(]\s*([0-9][0-9,;\s]*)[\]})]")
_BETWEEN_BRACKETS = re.compile(r"([\[\]{}(),;.\s\"']|\w+\s*[=:])*")  # Outer brackets, and labels such as `C1 =`.
_NUMBERS = re.compile(r"[0-9][0-9,;_\s]*")
_DRESSED_NUMBER = re.compile(r'"([0-9]{1,3})"|[0-9]{1,3}\.[0-9]*(?:[eE]\+0[0-2])?')
_STATED_FORMAT = re.compile(r"^\W*#\s*n\s*=.*\bformat=(hex|bits|sets)\b", re.MULTILINE)
_SAMPLE_ITEMS = 1000  # A file's format is judged on this many IDs. The rest must then be written the same way.
_HEX_DIGITS_BY_DEFAULT = 32  # Those of 128 bits.


class Item(NamedTuple):
    """One ID as it is written, and the number of the line that it starts on."""

    line: int
    text: str
    is_bracketed: bool = False


def checked_format(name: str) -> IdFormat:
    for known in ID_FORMATS:
        if name == known:
            return known
    raise InputError(f"{quoted(name)} is not a way to write IDs; give `id_format` one of {', '.join(ID_FORMATS)}.")


def items_of(text: Text) -> list[Item]:
    """Each ID of a file: what stands in each innermost pair of brackets if there are any, and else each line."""
    lines = unix_lines(text.content).split("\n")
    if "." in text.content or '"' in text.content:
        lines = list(map(_with_plain_numbers, lines))
    if any(bracket in text.content for bracket in "[{("):
        content = "\n".join(line.partition("#")[0] for line in lines)
        if _BRACKETED.search(content):
            return _bracketed_items(text.name, content)
    items: list[Item] = []
    for number, line in enumerate(lines, 1):
        cell = line.partition("#")[0].strip(_CELL_PADDING)
        if not cell and re.match(SPREADSHEET_ERROR, line):
            cell = line  # `#VALUE!` looks like a comment, but stands where an ID was lost.
        is_heading = not items and cell.lower() == "id"
        if cell and not is_heading:
            items.append(Item(number, cell))
    if not items:
        raise InputError(f"{text.name} holds no IDs; put one on each line.")
    return items


def _with_plain_numbers(line: str) -> str:
    """A row of a matrix whose numbers are all quoted, or all have a decimal point, as `numpy.savetxt` writes them."""
    rest, count = _DRESSED_NUMBER.subn("", line)
    if count < 2 or rest.strip(_CELL_PADDING + "[]"):
        return line
    return _DRESSED_NUMBER.sub(lambda found: found[1] or f"{float(found[0]):g}", line)


def _bracketed_items(name: str, content: str) -> list[Item]:
    items, line = [], 1
    for index, piece in enumerate(_BRACKETED.split(content)):
        if index % 2:
            items.append(Item(line, piece.strip(_CELL_PADDING + "\n"), is_bracketed=True))
        elif (found := _BETWEEN_BRACKETS.match(piece)) and (rest := piece[found.end() :]):
            stray, at = rest.partition("\n")[0], line + found[0].count("\n")
            raise InputError(f"{name}, line {at}: {quoted(stray)} is not an ID in brackets, as the others are.")
        line += piece.count("\n")
    return items


def _numbers(item: Item) -> list[str]:
    return re.findall("[0-9]+", item.text)


def digits_of(item: Item) -> str:
    return "".join(_numbers(item))


def format_of(text: Text, items: Sequence[Item], n: int | None, asked: str | None) -> IdFormat:
    """How a file's IDs are written. `asked` settles it where the file could be read in two ways."""
    wanted = None if asked is None else checked_format(asked)
    if stated := _STATED_FORMAT.search(text.content[:1000]):
        return checked_format(stated[1])
    likeliest, *others = _readings(items[:_SAMPLE_ITEMS], n)
    if wanted in others:
        return wanted
    if wanted == "sets" and likeliest == "hex" and _NUMBERS.fullmatch(items[0].text):  # A set may have one position.
        return "sets"
    if others and wanted != likeliest:
        raise InputError(
            f"{text.name}, line {items[0].line}: {quoted(items[0].text)} can be read in two ways; pass "
            f"`id_format='{likeliest}'` or `id_format='{others[0]}'`."
        )
    return likeliest


def _readings(sample: Sequence[Item], n: int | None) -> tuple[IdFormat, ...]:
    """The one or two formats that these IDs can be in.

    Any letter shows hexadecimal. Zeros and ones are bits if there are too many for hexadecimal. Several numbers on a
    line are a set, unless they are the equal groups of a hexadecimal ID.
    """
    if not all(_NUMBERS.fullmatch(item.text) for item in sample):
        return ("hex",)
    hex_digits = _HEX_DIGITS_BY_DEFAULT if n is None else (n + 3) // 4
    first, are_sets = sample[0], all(_could_be_a_set(item, n) for item in sample)
    if not are_sets and all(set(digits_of(item)) <= {"0", "1"} for item in sample):
        if len(digits_of(first)) > hex_digits or first.is_bracketed or "," in first.text:
            return ("bits",)
        if n is None and len(digits_of(first)) > 2:
            return "bits", "hex"
    if all(_is_hex_in_groups(item, hex_digits) for item in sample):
        return ("sets", "hex") if are_sets else ("hex",)
    return ("sets",) if first.is_bracketed or any(len(_numbers(item)) > 1 for item in sample) else ("hex",)


def _could_be_a_set(item: Item, n: int | None) -> bool:
    """Whether an item is two or more different numbers that are all positions in an ID."""
    numbers = _numbers(item)
    are_positions = all(len(number) <= 3 and (n is None or int(number) < n) for number in numbers)
    return len(set(numbers)) == len(numbers) > 1 and are_positions and len(digits_of(item)) != n


def _is_hex_in_groups(item: Item, hex_digits: int) -> bool:
    """As in `0013 0085`: all the digits of an ID, in groups of one width that have spaces between them."""
    widths = set(map(len, _numbers(item)))
    is_spaced = not item.is_bracketed and not re.search("[,;]", item.text)
    return is_spaced and len(widths) == 1 and widths != {1} and len(digits_of(item)) == hex_digits


def parse_id(text: str, id_format: IdFormat, n: int) -> int:
    """The integer that an ID of `n` bits stands for, with the first bit sent as its highest.

    >>> [parse_id(*written, 7) for written in (("0x68", "hex"), ("1,1,0,1,0,0,0", "bits"), ("0 1 3", "sets"))]
    [104, 104, 104]
    """
    if id_format == "hex":
        return parse_bits(text, n)
    numbers = re.findall("[0-9]+", text) if _NUMBERS.fullmatch(text) else []
    if id_format == "bits":
        if not re.fullmatch("[01]+", bits := "".join(numbers)):
            raise InputError(f"{quoted(text)} is not a row of zeros and ones.")
        if len(bits) != n:
            raise InputError(f"{quoted(text)} has {len(bits)} bits, but the code's IDs have {n}.")
        return int(bits, 2)
    positions = [int(number[:9]) for number in numbers]
    if not positions or len(set(positions)) < len(positions):
        raise InputError(f"{quoted(text)} is not a set of positions, each of which stands once.")
    if max(positions) >= n:
        raise InputError(f"{quoted(text)} has a position past {n - 1}; positions count from 0, in an ID of {n} bits.")
    return sum(1 << (n - 1 - position) for position in positions)


def written(beacon: BeaconId, id_format: IdFormat) -> str:
    """The inverse of `parse_id`."""
    if id_format == "hex":
        return str(beacon)
    bits = f"{beacon.bits:0{beacon.n}b}"
    return bits if id_format == "bits" else " ".join(str(place) for place, bit in enumerate(bits) if bit == "1")
