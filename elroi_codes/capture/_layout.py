"""Work out, from the first lines of a text capture, where its times stand and in what unit."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from .._errors import InputError, quoted
from .._support.table import SEPARATORS, split_cells
from .._support.units import unit_seconds
from ._selection import (
    Selection,
    heading_unit,
    hides_unit,
    names_time,
    side_indexes,
    time_index,
    unknown_unit,
)

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_MOMENT = re.compile(
    r"(?:[0-9]{4}-[0-9]{2}-[0-9]{2}[Tt ])?[0-9]{2}:[0-9]{2}:[0-9]{2}(?:[.,][0-9]+)?(?: ?(?:[Zz]|UTC|[+-][0-9:]+))?"
)
_INTEGER = re.compile(r"[+-]?[0-9]+")
# A line that starts like a number is data, and must not pass for a title; but `,0` is how pandas heads a column.
_DAMAGED_ROW = re.compile(r'\s*"?(?!,0(,[0-9])*$)([+-]?[0-9]*[.,][0-9]|[0-9]+\S?[0-9]*$|nan$)', re.IGNORECASE)
_WHOLE_LINE = "\n"


@dataclass(frozen=True)
class Layout:
    """`roles` is as `parse_rows` takes it, with sides channel, x, y. Data starts at line index `start`."""

    start: int
    header: str | None
    separator: str
    roles: tuple[int, ...]
    tick_s: Fraction
    calendar: bool
    dated: bool


def _is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _MOMENT.fullmatch(cell))


def _is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith("#")


def _cells(line: str, separator: str) -> list[str]:
    if separator == _WHOLE_LINE:
        return [line.strip().strip('"')]
    if separator == " ":  # Hold a date to its time, and a unit in brackets to its heading.
        line = re.sub(r"(?<=[0-9]{4}-[0-9]{2}-[0-9]{2}) (?=[0-9]{2}:)", "T", re.sub(r"\s+(?=[(\[])", "", line))
        line = re.sub(r"(?<=:[0-9]{2})([.,][0-9]+)? (?=[+-][0-9]{4}\b)", "", line)
    cells = split_cells(line, separator)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _rows(lines: Sequence[str], separator: str) -> dict[int, list[str]]:
    """By line index, the cells of the lines that hold a value."""
    split = ((index, _cells(line.partition("#")[0], separator)) for index, line in enumerate(lines))
    return {index: cells for index, cells in split if any(map(_is_value, cells))}


def _header(lines: Sequence[str], separator: str, width: int, selection: Selection) -> tuple[int, list[str]] | None:
    """The last of `lines` that could head `width` columns, and its headings."""
    for index in reversed(range(len(lines))):
        headings = _cells(lines[index].strip().lstrip("#%") if _is_comment(lines[index]) else lines[index], separator)
        if width == 1 and separator == " " and headings:
            headings = [" ".join(headings)]
        if not headings or any(map(_is_value, headings)) or not re.search(r"[^\W\d]", lines[index]):
            continue
        named = any(names_time(heading) or heading == selection.time_column for heading in headings)
        # A remark may mention time; a heading is short, or states the unit.
        remark = width == 1 and re.search(r"[:=]|\s[0-9]{3}|(\w\s.*){4}", re.sub(r"[(\[].*", "", headings[0]))
        if (
            len(headings) >= width - 1
            and not remark
            and (named or (len(headings) == width > 1 and not _is_comment(lines[index])))
        ):
            above = _header(lines[:index], separator, width, selection) if index else None
            if above and above[0] == index - 1 and all(re.fullmatch(r"[(\[]?\S{0,3}[)\]]?", h) for h in headings):
                units = headings + [""] * len(above[1])  # A row of units under the headings.
                if any(map(heading_unit, headings)) and any(map(names_time, above[1])):
                    return index, [f"{heading} {unit}".strip() for heading, unit in zip(above[1], units, strict=False)]
            return index, headings
    return None


def _body_start(rows: dict[int, list[str]]) -> tuple[int, list[list[str]]]:
    """The first of the rows whose pattern of values is the commonest, and all those rows."""
    patterns = {index: tuple(map(_is_value, cells)) for index, cells in rows.items()}
    counts = Counter(reversed(patterns.values()))
    usual = [index for index, pattern in patterns.items() if pattern == counts.most_common(1)[0][0]]
    return usual[0], [rows[index] for index in usual]


def _separator(lines: Sequence[str], selection: Selection) -> str:
    candidates = (_WHOLE_LINE, *(mark for mark in SEPARATORS if mark != ","), " ", ",")
    present = [mark for mark in candidates if mark == _WHOLE_LINE or any(mark in line for line in lines)]
    tail = lines[-60:]
    values = {mark: sum(sum(map(_is_value, row)) for row in _rows(tail, mark).values()) for mark in present}
    separator = max(present, key=values.__getitem__)
    if separator == "," and (whole := _rows(lines, _WHOLE_LINE)) and 2.2 * values[_WHOLE_LINE] >= values[","]:
        # Each line is one number with a decimal comma, or two integers.
        header = _header(lines[: min(whole)], ",", 1, selection)
        padded = any(re.search(r",0[0-9]|[eE:]", cells[0]) for cells in whole.values())
        if len(header[1]) == 1 if header else padded:
            return _WHOLE_LINE
    return separator


def _could_be_times(cells: Sequence[str]) -> bool:
    """Whether a column with no heading rises as times do, rather than as an index or a channel."""
    if _MOMENT.fullmatch(cells[0]):
        return True
    if not _NUMBER.fullmatch(cells[0]):
        return False
    values = [float(cell.replace(",", ".")) for cell in cells if _NUMBER.fullmatch(cell)]
    steps = [later - earlier for earlier, later in pairwise(values)]
    return len(values) < 3 or (set(steps) != {1} and sum(step > 0 for step in steps) > 0.7 * len(steps))


def find_layout(name: str, lines: Sequence[str], selection: Selection) -> Layout:
    separator = _separator(lines, selection)
    rows = _rows(lines, separator)
    if not rows:
        shown = [(number, line) for number, line in enumerate(lines, 1) if line.strip() and not _is_comment(line)]
        if shown and names_time(shown[0][1]):
            shown = shown[1:]
        if not shown:
            raise InputError(f"{name} holds no photons; check that it was written in full.")
        raise bad_line(name, *shown[0])
    start, body = _body_start(rows)
    width = len(body[0])
    header = _header(lines[:start], separator, width, selection)
    if header:
        start, headings = header[0] + 1, header[1]
        start += start < len(lines) and bool(re.fullmatch(r"[-=\s,;|]+", lines[start]))
        if len(headings) < width and ((width == 2 and separator == ",") or _could_be_times([row[0] for row in body])):
            raise InputError(f"{name}, line {start + 1}: the rows have more cells than the header; mend the header.")
        headings = [""] * (width - len(headings)) + headings  # Row names, as R writes them, have no heading.
    else:
        headings = [""] * width
        start = next((index for index in range(start) if _DAMAGED_ROW.match(lines[index])), start)

    columns = [[row[index] for row in body] for index in range(width)]
    likely = [i for i in range(width) if names_time(headings[i]) and _is_value(columns[i][0])]
    likely = likely or [i for i in range(width) if names_time(headings[i])]
    if width == 1:
        likely = [0]
    elif not any(headings):
        likely = [i for i in range(width) if _could_be_times(columns[i])]
    time = time_index(name, headings, selection, likely)
    if time >= width or not _is_value(columns[time][0]):
        found = quoted(columns[time][0] if time < width else "")
        raise InputError(f"{name}: column {time + 1} holds {found}, not a plain time; mend it, or pass --time-column.")
    if time + 1 < width and len(units := set(columns[time + 1])) == 1 and unit_seconds(unit := units.pop()):
        headings[time] += f" {unit}"  # As in `82.6 ms`.

    channel, position = side_indexes(headings[:width])
    if not header and width == 2 and len(set(other := columns[1 - time])) < len(other) / 2:
        channel = 1 - time if all(re.fullmatch("[0-9]{1,2}", cell) for cell in other) else None
    roles = [-1] * len(headings)
    for role, index in reversed(list(enumerate((time, channel, *(position or ()))))):
        if index is not None and _is_value(columns[index][0]):
            roles[index] = role
    calendar = bool(_MOMENT.fullmatch(columns[time][0]))
    tick_s = Fraction(1) if calendar else _tick(name, headings[time], columns[time], lines[:start], selection)
    dated = calendar and columns[time][0][4] == "-"
    return Layout(start, lines[header[0]] if header else None, separator, tuple(roles), tick_s, calendar, dated)


def _tick(name: str, heading: str, cells: Sequence[str], preamble: Sequence[str], selection: Selection) -> Fraction:
    if stated := selection._tick_s() or heading_unit(heading):
        return stated
    if all(map(_INTEGER.fullmatch, cells)):
        raise unknown_unit(name, "they are bare integers")
    if hides_unit(heading):
        raise unknown_unit(name, f"they are headed {quoted(heading)}")
    for line in preamble:
        for word in re.findall(r"(?:\bin|\bunits?|[(\[])\W*([^\W\d_]+)", line, re.IGNORECASE):
            if unit_seconds(word) not in (None, 1):
                raise unknown_unit(name, f"a remark above them mentions {quoted(word)}")
    return Fraction(1)


def bad_line(name: str, number: int, line: str) -> InputError:
    return InputError(f"{name}, line {number}: {quoted(line)} is not a row with a photon time; mend or remove it.")
