"""Text tables as people save them: any separator, a title above the header, stray line ends."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from .errors import InputError
from .text import Text

SEPARATORS = (",", ";", "\t", "|")
MAX_PREAMBLE_LINES = 200  # How far down a header is looked for. Empirical: each line tried costs time.
SNIFF_CHARACTERS = 100_000  # How much of a file is read to tell its layout: room for such a preamble, and yet quick.

WHOLE_LINE = "\x1f"  # The separator of a table with one column: it never occurs.
_QUOTED = re.compile(r'"[^"]*"')


@dataclass(frozen=True)
class KeyedRows:
    """The header's cells as `column_key` spells them, and each row with the line that it starts on."""

    keys: list[str]
    rows: Iterator[tuple[int, list[str]]]


def column_key(heading: str) -> str:
    """A heading without its case, spacing and punctuation: `NORAD Cat. ID` is `noradcatid`."""
    return re.sub(r"[\W_]+", "", heading.lower())


def split_cells(line: str, separator: str) -> list[str]:
    """The cells of one line, unquoted and trimmed. A space stands for any run of white space."""
    if separator == " ":
        line = " ".join(line.split())
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def split_lines(content: str) -> list[str]:
    """Split at line ends. A lone carriage return is one only if the file starts so; else it is a stray."""
    first_end = re.search(r"\r*\n|\r", _QUOTED.sub("", content[:SNIFF_CHARACTERS]))
    if first_end and first_end[0] == "\r":
        return re.split(r"\r*\n|\r", content)
    return [line.rstrip("\r").replace("\r", " ") for line in content.split("\n")]


def best_header(lines: Sequence[str], score: Callable[[Sequence[str]], int]) -> tuple[int, str] | None:
    """The index and the separator of the first line whose cells score highest; `None` if all score 0."""
    best_score, best = 0, None
    for index, line in enumerate(lines[:MAX_PREAMBLE_LINES]):
        for separator in [mark for mark in SEPARATORS if mark in line] or [WHOLE_LINE]:
            if (found := score(split_cells(line, separator))) > best_score:
                best_score, best = found, (index, separator)
    return best


def commonest_separator(lines: Sequence[str]) -> tuple[str, list[str]]:
    """For a file with no header, the separator that most lines have, and the cells of the first such line."""
    sample = [line for line in lines[:MAX_PREAMBLE_LINES] if not line.startswith("# ")]
    split = {mark: [line for line in sample if len(split_cells(line, mark)) > 1] for mark in SEPARATORS}
    separator = max(SEPARATORS, key=lambda mark: len(split[mark]))
    if not split[separator]:
        return WHOLE_LINE, [""]
    return separator, split_cells(split[separator][0], separator)


def read_table(text: Text, known: Callable[[Sequence[str]], int]) -> KeyedRows | None:
    """Find the header, the first line whose keys `known` scores highest; `None` if it is 0 for all."""
    lines = split_lines(text.content)
    header = best_header(lines, lambda cells: known([column_key(cell) for cell in cells]))
    if header is None:
        return None
    start, separator = header
    keys = [column_key(cell) for cell in split_cells(lines[start], separator)]

    def repeats_header(cells: list[str]) -> bool:
        return column_key(cells[0]) == keys[0] and keys == [column_key(cell) for cell in cells]

    rows = split_rows(text.name, lines, start + 1, separator, len(keys))
    return KeyedRows(keys, ((line, cells) for line, cells in rows if any(cells) and not repeats_header(cells)))


def split_rows(name: str, lines: list[str], start: int, separator: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """The rows from index `start` on, each with the number of its first line. A comment gives a row with no cells."""

    def is_comment(line: str) -> bool:
        if not line.startswith("# "):
            return False
        cells = split_cells(line, separator)
        is_whole_row = len(cells) == width and any(cells[1:])  # A name may start with #.
        return not is_whole_row

    body = ("\n" if is_comment(line) else line + "\n" for line in lines[start:])
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True)
    number = start + 1
    try:
        for row in reader:
            last = start + reader.line_num
            if last > number or (row and "\n" in row[-1]):  # A stray quote would swallow rows, so these must be exact.
                spanned = [line + "\n" for line in lines[number - 1 : last]]
                list(csv.reader(spanned, delimiter=separator, skipinitialspace=True, strict=True))
            yield number, [cell.strip() for cell in row]
            number = last + 1
    except csv.Error:
        raise InputError(f"{name}, line {number}: a quote is never closed, or a cell is too long; mend it.") from None
