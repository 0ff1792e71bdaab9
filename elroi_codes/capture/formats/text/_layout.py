"""Work out, from the first lines of a text capture, its separator, its header and what each column's cells are."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, islice
from typing import Literal, NamedTuple, TypeAlias

from ...._support.errors import InputError, quoted
from ...._support.table import SEPARATORS, split_cells
from ...._support.units import unit_seconds
from ..._selection import Selection
from ...columns.roles.headings import heading_unit, names_channel, names_counts, names_date, names_time, time_scale
from ._dates import DATE

Form: TypeAlias = Literal["whole", "real", "quantity", "date", "clock", "moment", "label"]
"""What a cell is. A `quantity` is a number with its unit, such as `82.6 ms`."""

WHOLE_LINE = "\n"

_NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_ZONE = r"(?: ?(?:[Zz]\b|UTC|GMT))?(?:[+-][0-9]{2}(?::?[0-9]{2})?| [+-][0-9]{2}:?[0-9]{2}\b)?"
_CLOCK = rf"[0-9]{{1,2}}:[0-9]{{2}}:[0-9]{{2}}(?:[.,][0-9]+)?(?: ?[AaPp][Mm]\b)?{_ZONE}"
_FORMS = re.compile(
    rf"(?P<whole>[+-]?[0-9]+)|(?P<real>{_NUMBER})|(?P<quantity>{_NUMBER} ?(?P<unit>[^\W\d_]+))|(?P<clock>{_CLOCK})"
    rf"|(?P<date>{DATE})|(?P<moment>{DATE}(?:[Tt_]|,? +){_CLOCK}|[0-9]{{8}}T[0-9]{{6}}(?:[.,][0-9]+)?{_ZONE})"
)
# Among spaces, a date or a time of day is one cell though it has spaces of its own.
_SPACED_CELL = re.compile(rf'"[^"]*"(?!\S)|(?:{DATE}[Tt_])?{_CLOCK}(?!\S)|{DATE}(?!\S)|\S+')
# A line that starts like a number is data, and must not pass for a title; but `,0` is how pandas heads a column.
_DAMAGED_ROW = re.compile(r'\s*"?(?!,0(,[0-9])*$)([+-]?[0-9]*[.,][0-9]|[0-9]+\S?[0-9]*$|nan$)', re.IGNORECASE)
_GROUPED_DIGITS = re.compile(r"(?<![0-9.,])[0-9]{1,3}([ ,.'])[0-9]{3}(\1[0-9]{3})+(?![0-9])")
_SEPARATOR_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_LINES_TO_TRY = 30  # The separator is judged on so many lines. More would outvote a longer footer, but cost time.
# Splitting "12,5" at its comma doubles the number of values. The tenth over 2 allows for a few stray lines.
_MOST_GAIN_FROM_DECIMAL_COMMA = 2.2


@dataclass(frozen=True)
class TextColumn:
    """A heading, the form of the cells, how many fields each spans, and the first of them as text."""

    heading: str
    form: Form
    fields: int
    cells: Sequence[str]


@dataclass(frozen=True)
class TextLayout:
    """Data starts at line index `start`. `header` is the line of headings, and `preamble` all lines before the data."""

    start: int
    header: str | None
    preamble: Sequence[str]
    separator: str
    columns: Sequence[TextColumn]

    @property
    def name(self) -> str:
        if len(self.columns) == 1:
            return "Text, one value a line"
        return f"Text, separated by {_SEPARATOR_NAMES[self.separator]}"


@lru_cache(maxsize=4096)
def _form(cell: str) -> Form:
    found = _FORMS.fullmatch(cell)
    if found is None or (found["unit"] and not unit_seconds(found["unit"])):
        return "label"
    form: Form = found.lastgroup  # type: ignore[assignment]
    return form


def _is_value(cell: str) -> bool:
    return _form(cell) != "label"


def _is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(("#", "%"))


def split_line(line: str, separator: str) -> list[str]:
    """The cells of a line, less any empty ones at its end."""
    if separator == WHOLE_LINE:
        return [line.strip().strip('"')]
    if separator == " ":  # Hold a unit in brackets to its heading.
        return [cell.strip('"') for cell in _SPACED_CELL.findall(re.sub(r"\s+(?=[(\[])", "", line))]
    cells = split_cells(line, separator)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _rows(lines: Sequence[str], separator: str) -> dict[int, list[str]]:
    """By line index, the cells of the lines that hold a value."""
    split = ((index, split_line(line.partition("#")[0], separator)) for index, line in enumerate(lines))
    return {index: cells for index, cells in split if any(map(_is_value, cells))}


def _with_units_row(headings: list[str], units: list[str]) -> list[str] | None:
    """The headings, each with the unit that stands under it, if the second line is a row of units."""
    is_short = all(re.fullmatch(r"[(\[]?\S{0,3}[)\]]?", unit) for unit in units)
    if not (is_short and any(map(heading_unit, units)) and any(map(names_time, headings))):
        return None
    return [
        f"{heading} {unit}" if heading_unit(unit) not in (None, heading_unit(heading)) else heading
        for heading, unit in zip(headings, units + [""] * len(headings), strict=False)
    ]


class _HeaderLine(NamedTuple):
    """A line that could be the header: its index, its headings, and whether one of them names the time."""

    line_index: int
    headings: list[str]
    names_the_time: bool


def _header(lines: Sequence[str], separator: str, row: Sequence[str], selection: Selection) -> _HeaderLine | None:
    """The header, among the `lines` above data rows such as `row`.

    It is the last line that could be one, unless that only adds to the header above it:

    - `time,channel` above `ns,-` is a header with a row of units, and gives `time ns`.
    - `time,channel` above `gain: 3,mode: fast` is a header with a remark below it.
    """
    candidates = (_as_header(index, lines[index], separator, row, selection) for index in reversed(range(len(lines))))
    last, above, *_ = [*islice(filter(None, candidates), 2), None, None]
    if last is None or above is None:
        return last
    if above.line_index == last.line_index - 1 and (with_units := _with_units_row(above.headings, last.headings)):
        return last._replace(headings=with_units)
    is_remark = re.search("[:=]", lines[last.line_index]) or any(map(heading_unit, above.headings))
    if is_remark and above.names_the_time and not last.names_the_time and len(above.headings) == len(row):
        return above
    return last


def _as_header(index: int, line: str, separator: str, row: Sequence[str], selection: Selection) -> _HeaderLine | None:
    """The line as a header, if it holds only words, and either names the time or has one heading for each cell."""
    headings = _words_of(line, separator, len(row))
    if not headings or len(headings) < len(row) - 1:  # R writes no heading over its column of row names.
        return None
    if len(row) == 1 and _is_remark(headings[0]):
        return None
    names_the_time = _names_the_time(headings, row, selection, is_comment=_is_comment(line))
    has_a_heading_for_each_cell = len(headings) == len(row) > 1 and not _is_comment(line)
    return _HeaderLine(index, headings, names_the_time) if names_the_time or has_a_heading_for_each_cell else None


def _words_of(line: str, separator: str, width: int) -> list[str]:
    """The cells of a line, or none if any of them is a value. A one-column heading is not split at spaces."""
    cells = split_line(line.strip().lstrip("#%") if _is_comment(line) else line, separator)
    if width == 1 and separator == " " and cells:
        cells = [" ".join(cells)]
    return cells if re.search(r"[^\W\d]", line) and not any(map(_is_value, cells)) else []


def _is_remark(heading: str) -> bool:
    """Whether the words over a single column are a setting or a sentence, which may well mention time.

    >>> [_is_remark(text) for text in ("Start time: noon", "The times were taken by night", "Arrival time (in ns)")]
    [True, True, False]
    """
    return re.search(r"[:=]|\s[0-9]{3}|(\w\s.*){4}", re.sub(r"[(\[].*", "", heading)) is not None


def _names_the_time(headings: Sequence[str], row: Sequence[str], selection: Selection, *, is_comment: bool) -> bool:
    """Whether a heading is that of the times. Over a single column, one word such as `counts` or `MJD` will do."""
    columns = [
        index for index, heading in enumerate(headings) if names_time(heading) or heading == selection.time_column
    ]
    if is_comment and len(headings) == len(row):  # `# timestamps` above a column of labels heads nothing.
        return any(_is_value(row[index]) for index in columns)
    is_one_word = len(row) == 1 and " " not in headings[0]
    names_a_scale = len(row) == 1 and len(headings[0].split()) <= 2 and time_scale(headings[0])
    return bool(columns or names_a_scale or (is_one_word and (names_counts(headings[0]) or heading_unit(headings[0]))))


def _body_start(rows: dict[int, list[str]]) -> tuple[int, list[list[str]]]:
    """The first of the rows whose pattern of values is the commonest, and all those rows."""
    patterns = {index: tuple(map(_is_value, cells)) for index, cells in rows.items()}
    commonest = Counter(reversed(patterns.values())).most_common(1)[0][0]
    usual = [index for index, pattern in patterns.items() if pattern == commonest]
    return usual[0], [rows[index] for index in usual]


def _separator(lines: Sequence[str], selection: Selection) -> str:
    """The separator that finds the most values in the last lines. Of equals, the comma is the last choice."""
    tail = [line for line in lines if re.search("[0-9]", line)][-_LINES_TO_TRY:]
    marks = (*(mark for mark in SEPARATORS if mark != ","), " ", ",")
    candidates = [WHOLE_LINE, *(mark for mark in marks if any(mark in line for line in tail))]
    values = {mark: _count_values(tail, mark) for mark in candidates}
    separator = max(values, key=values.__getitem__)
    may_be_decimal = separator == "," and values[","] <= _MOST_GAIN_FROM_DECIMAL_COMMA * values[WHOLE_LINE]
    return WHOLE_LINE if may_be_decimal and _has_decimal_commas(lines, selection) else separator


def _count_values(lines: Sequence[str], separator: str) -> int:
    """The values that a separator finds. A cell counts as much as its parts would, so that parting it gains nothing.

    >>> _count_values(["2025-03-04 12:00:00;7"], ";"), _count_values(["3 841 622;7"], ";")
    (3, 4)
    """
    count = 0
    for cell in chain.from_iterable(_rows(lines, separator).values()):
        if _form(cell) == "moment":
            count += 2
        elif _GROUPED_DIGITS.fullmatch(cell):
            count += len(re.findall("[0-9]+", cell))
        else:
            count += _is_value(cell)
    return count


def _has_decimal_commas(lines: Sequence[str], selection: Selection) -> bool:
    """Whether lines such as `12,5` are each one number, and not two integers.

    A header settles it. With none, it takes a line that two integers would not be written as, such as `12,05`.
    """
    rows = _rows(lines, WHOLE_LINE)
    if not rows:
        return False
    if header := _header(lines[: min(rows)], ",", rows[min(rows)], selection):
        return len(header.headings) == 1
    return any(re.search(r",0[0-9]|[eE:]", cells[0]) for cells in rows.values())


def _column(cells: Sequence[str], separator: str) -> TextColumn:
    forms = Counter(map(_form, cells))
    form = forms.most_common(1)[0][0]
    if form == "whole" and forms["real"]:
        form = "real"
    return TextColumn("", form, len(cells[0].split()) if separator == " " and form != "label" else 1, cells)


def _joined_form(left: TextColumn, right: TextColumn, separator: str, *, has_heading: bool) -> Form | None:
    """The form of two columns that are one: a number and its unit, a time and AM or PM, or a date and its time."""
    if right.form == "label" and left.form in ("whole", "real") and all(map(unit_seconds, set(right.cells))):
        return "quantity"
    if right.form == "label" and left.form in ("clock", "moment") and {c.upper() for c in right.cells} <= {"AM", "PM"}:
        return left.form if separator in (",", "\t") else None
    if (left.form, right.form, separator) == ("date", "clock", " ") and not has_heading:
        return "moment"
    return None


def _joined(columns: list[TextColumn], headings: list[str], separator: str) -> list[TextColumn]:
    """The columns with those that belong together made one. A heading over the second of them is dropped."""
    joined = columns[:1]
    for index, column in enumerate(columns[1:], 1):
        has_heading = len(headings) >= len(joined) + len(columns) - index
        if form := _joined_form(joined[-1], column, separator, has_heading=has_heading):
            cells = [" ".join(pair) for pair in zip(joined[-1].cells, column.cells, strict=True)]
            if has_heading:
                del headings[len(joined)]
            joined[-1] = TextColumn("", form, joined[-1].fields + column.fields, cells)
        else:
            joined.append(column)
    return joined


def _headed(column: TextColumn, heading: str, all_cells: Sequence[str]) -> TextColumn:
    """The column under its heading, which may show that its numbers are dates, or that some are labels."""
    form = column.form
    if names_date(heading) and all(re.fullmatch("(19|20)[0-9]{6}", cell) for cell in column.cells):
        form = "date"
    if names_channel(heading):
        words = Counter(cell for cell in all_cells if cell.isalpha() and cell != heading and cell.lower() != "nan")
        form = "label" if max(words.values(), default=0) > 1 else form
    return replace(column, heading=heading, form=form)


def _names_rows(column: TextColumn) -> bool:
    """Whether a first column is the row names that R writes under no heading."""
    if column.form != "whole":
        return column.form == "label"
    return all(re.fullmatch("[0-9]{1,9}", cell) for cell in column.cells) and (
        int(column.cells[-1]) - int(column.cells[0]) == len(column.cells) - 1
    )


def _is_heading_row(cells: Sequence[str]) -> bool:
    """Whether a line is headings, though it has a number among them, as `Time [s],Channel 0` does."""
    return any(not _is_value(cell) and names_time(cell) and not unit_seconds(cell) for cell in cells)


def _grouped_number(body: Sequence[Sequence[str]], separator: str) -> str | None:
    """A number such as `3 841 622`, if every row is or has one, and there is no other that could be the time."""
    if any(len(cell) > 3 and _is_value(cell) and "," not in cell for row in body for cell in row):
        return None
    rows = [[" ".join(row)] if separator == " " else row for row in body]
    found = [next(filter(None, map(_GROUPED_DIGITS.match, row)), None) for row in rows]
    return found[0][0] if found[0] and all(found) and not any(":" in cell for cell in body[0]) else None


def _is_numbering(first: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    """Whether a first line such as `0,1` numbers the columns, as pandas does, and so is no photon at time 0.

    It shows by its form: below it, one of the columns has a decimal point in every row, or is far from zero.
    """
    numbers = [cell for cell in first if cell]
    if numbers != [str(number) for number in range(len(numbers))] or len(body) < 2 or len(first) != len(body[0]):
        return False

    def is_unlike(cells: Sequence[str]) -> bool:
        if set(map(_form, cells)) != {"whole"}:
            return "whole" not in map(_form, cells) and all(map(_is_value, cells))
        return int(cells[0]) > 100 * (int(cells[-1]) - int(cells[0])) > 0 and len(cells[0]) > 6

    return any(map(is_unlike, zip(*body, strict=True)))


def find_layout(name: str, lines: Sequence[str], selection: Selection) -> TextLayout:
    """Find the separator, then the rows of data, then the header above them, and last the form of each column."""
    separator = _separator(lines, selection)
    rows = _rows(lines, separator)
    if all(map(_is_heading_row, rows.values())):
        raise _no_data(name, lines)
    first_row, body = _body_start(rows)
    if is_numbered := _is_numbering(rows[min(rows)], body[1:]):
        first_row, body = _body_start({index: cells for index, cells in rows.items() if index > min(rows)})
    if grouped := _grouped_number(body, separator):
        raise InputError(f"{name} has numbers with their digits grouped, as in {quoted(grouped)}; save them plain.")
    header = _header(lines[:first_row], separator, body[0], selection)
    if is_numbered and header:  # It is a row after all.
        first_row, body = _body_start(rows)
    elif is_numbered:
        header = _HeaderLine(min(rows), rows[min(rows)], names_the_time=False)
    headings = header.headings if header else []
    columns = _joined([_column(cells, separator) for cells in zip(*body, strict=True)], headings, separator)
    start = _data_start(lines, first_row, header)
    # Two cells at a comma, under one heading, are more likely a decimal comma than a row name and a time.
    may_have_row_names = _names_rows(columns[0]) and (len(columns), separator) != (2, ",")
    if header and len(headings) < len(columns) and not may_have_row_names:
        raise InputError(f"{name}, line {start + 1}: the rows have more cells than the header; mend the header.")
    header_line = lines[header.line_index] if header else None
    return TextLayout(start, header_line, lines[:start], separator, _under_headings(columns, headings, rows.values()))


def _no_data(name: str, lines: Sequence[str]) -> InputError:
    """The error for a file with no row of data. It quotes the first line that is neither a comment nor the header."""
    shown = [(number, line) for number, line in enumerate(lines, 1) if line.strip() and not _is_comment(line)]
    if shown and names_time(shown[0][1]):
        shown = shown[1:]
    if not shown:
        return InputError(f"{name} holds no photons; check that it was written in full.")
    return bad_line(name, *shown[0])


def _data_start(lines: Sequence[str], first_row: int, header: _HeaderLine | None) -> int:
    """The index of the first line of data. It may be a damaged row above the first good one, which is then refused."""
    if header is None:
        return next((index for index in range(first_row) if _DAMAGED_ROW.match(lines[index])), first_row)
    below = header.line_index + 1
    is_underlined = below < len(lines) and re.fullmatch(r"[-=\s,;|]+", lines[below])
    return below + 1 if is_underlined else below


def _under_headings(columns: list[TextColumn], headings: list[str], rows: Collection[list[str]]) -> list[TextColumn]:
    """The columns with their headings. A missing heading is the first, and a spare one heads an empty column."""
    headings = [""] * (len(columns) - len(headings)) + headings
    filled = [
        _headed(column, heading, [cells[index] for cells in rows if index < len(cells)])
        for index, (column, heading) in enumerate(zip(columns, headings, strict=False))
    ]
    return filled + [TextColumn(heading, "label", 1, []) for heading in headings[len(columns) :]]


def bad_line(name: str, number: int, line: str) -> InputError:
    return InputError(f"{name}, line {number}: {quoted(line)} is not a row with a photon time; mend or remove it.")
