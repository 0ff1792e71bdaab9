"""Tell the rows that are objects from those that only lay a table out: sections, totals and notes."""

import math
import re
from dataclasses import replace

from elroi_codes import InputError
from elroi_codes._support.errors import quoted
from elroi_codes.for_registry import is_blank

from .._entry import MAX_TEXT, Skipped
from ._columns import Layout
from ._forms import check_not_a_form
from ._headings import CLOCK_FIELDS, IDENTIFYING_FIELDS, identifies, is_heading
from ._table import EMAIL, Line, Table

_THINGS = r"(satellites|sats|payloads|spacecraft|cubesats|smallsats|microsats|nanosats|objects|items|rows|passengers)"
_FOREIGN_TOTAL = (
    r"totale|totaal|totalt|(gesamt|zwischen)?summe|(ins)?gesamt|somme|suma|итого|всего|[合総总小][計计]|합계"
)
_TOTAL = re.compile(
    rf"\W*((grand |sub[- ]?)?totals?|sum|count|average|{_FOREIGN_TOTAL})"
    r"(\s*[:=(].*|\W*|\s+[0-9.,]+( .*)?|\s+[^\W\d].*)"
    rf"|.*\s(sub-?)?totals?\W*|[0-9]+ {_THINGS}\b.*|(number|no\.) of .*|all|overall",
    re.IGNORECASE,
)
_NOTE = re.compile(
    r"[*†‡§¹²³]|//|\(.*\)$|[(\[][0-9a-z][)\]] |[0-9]\) (?-i:[a-z])"
    r"|(notes?|n\.?b\.?|sources?|legend|key|contact|date|version) ?:|.*:$"
    r"|[-=_~#]{2}|#[^\W\d]|(last )?updated\b|as of\b|(prepared|approved|generated) (by|on)\b|page [0-9]|end( of\b|$)"
    r"|\S+@\S+\.\w+$|https?://",
    re.IGNORECASE,
)
_PLACE = (
    r"(port|deployer|dispenser|section|batch|group|stage|slot|ring|plate|deck|bay|pod|stack|plane|tier|wave|phase"
    r"|launch|flight|deployment|adapter|position|category|part|side)"
)
_SECTION = re.compile(
    rf"{_PLACE}\s+(#?[0-9]+[a-z]?|[a-z][0-9]*|[ivx]+|one|two|three|four)\b.*|{_PLACE} ?:.*"
    rf"|(upper|lower|top|bottom|first|second|third|forward|aft|main) {_PLACE}|(.+ )?{_THINGS}( \(.*\))?"
    r"|(primary|secondary|hosted|rideshare) payload|(.+ )?(manifest|list)\b.*|spare|empty|reserved|vacant",
    re.IGNORECASE,
)
_SURE_SECTION = re.compile(
    r"(port|deployer|dispenser|section) #?([0-9]+|[a-z][0-9]*)( \(.*\))?|empty|vacant", re.IGNORECASE
)
_ADDRESS = re.compile(rf"{EMAIL.pattern}|\+[0-9][-0-9 ()]{{7,}}")  # For e-mail, or for the telephone.
_QUANTITY = re.compile(r"[0-9]{1,9}([.,][0-9]+)?")
_TWO_WORDS = re.compile(r"[^\W\d_]{2,}\W* \W*[^\W\d_]{2,}")
_FEWEST_ROWS_WITH_A_SUM = 3
_COUNTERS_THAT_ADD_UP = ([1, 2, 3], [0, 1, 2, 3])
_SENTENCE_WORDS = 6  # No catalogue's names have as many, outside brackets.
_LIST_MARK = re.compile(r"^([-*•]|[0-9]+[.)])\s+")
# All that may stand above a list in a message. Any other line there could be an object, and the bullets remarks.
_GREETING = re.compile(r"(hello|hi|dear|good (morning|afternoon|evening|day))\b", re.IGNORECASE)
_INTRODUCTION = re.compile(r"\S+ .*[a-z]:")
_NOT_ONE_NAME = re.compile(
    r"^[-+0-9.,:e ]+$|^(0x)?[0-9a-f]{16,}|\S\s{2,}\S|\s[0-9]{5}\s|[0-9]{4}-[0-9]{3}[A-Z]|=", re.IGNORECASE
)


def take_as_names(layout: Layout) -> None:
    """Read a single column with no header as one name a line, if that is what it looks like."""
    table = layout.table
    for row in table.rows:
        if len(row.cells[0]) > MAX_TEXT:
            raise InputError(f"{table.name} is not a manifest or catalogue: line {row.number} is too long for a name.")
        row.cells[0] = re.split(r"\s#\s", row.cells[0])[0].rstrip()
    drop_list_marks(table)
    cells = [row.cells[0] for row in table.rows if not (_NOTE.match(row.cells[0]) or _TOTAL.fullmatch(row.cells[0]))]
    if odd := [cell for cell in cells if _NOT_ONE_NAME.search(cell) or _is_sentence(cell)]:
        raise InputError(
            f"{table.name} is not a manifest or catalogue, and {quoted(odd[0])} does not look like a name. "
            f"If each line is one, pass {table.choice('name', 0)}."
        )
    first, *others = [row for row in table.rows if not _TOTAL.fullmatch(row.cells[0])] or table.rows
    if others and not _layout_row(first.cells[0], alone=True):
        stands_apart = others[0].after_gap and not all(row.after_gap for row in others[1:])
        has_other_case = not first.cells[0].isupper() and len(others) > 1 and all(r.cells[0].isupper() for r in others)
        if stands_apart or (has_other_case and not re.search("[0-9]", first.cells[0])):
            as_heading = replace(table, headings=first.cells).choice("name", 0)
            raise InputError(
                f"{table.name}, line {first.number}: {quoted(first.cells[0])} could be a heading or a name. "
                f"Pass {as_heading} for the first, or {table.choice('name', 0)} for the second."
            )
    layout.columns["name"] = 0


def drop_list_marks(table: Table, *, all_are_names: bool = False) -> None:
    """Take the bullets or the numbering off a single column. Its first line may be a title, which has none."""
    if not all_are_names:
        _keep_to_the_marked_lines(table)
    lines = [row.cells[0] for row in table.rows if not _TOTAL.fullmatch(row.cells[0][:MAX_TEXT])]
    if all(_LIST_MARK.match(line) for line in lines[1:] or lines):
        for row in table.rows:
            row.cells[0] = _LIST_MARK.sub("", row.cells[0])


def _keep_to_the_marked_lines(table: Table) -> None:
    """Leave out the text around a bulleted list, as in an e-mail. Refuse where the bullets could be the remarks."""
    marked = [row for row in table.rows if _LIST_MARK.match(row.cells[0])]
    if not marked:
        return
    if len({row.cells[0][0].isdigit() for row in marked if not _NOTE.match(row.cells[0])}) > 1:
        raise InputError(f"{table.name} has both numbered lines and bullets. Delete the lines that are no objects.")
    others = [row for row in table.rows if not _LIST_MARK.match(row.cells[0])]
    if all(_TOTAL.fullmatch(row.cells[0][:MAX_TEXT]) for row in others if row is not table.rows[0]):
        return
    above = [row.cells[0] for row in others if row.number < marked[0].number]
    is_introduced = bool(above) and _INTRODUCTION.fullmatch(above[-1]) and all(map(_GREETING.match, above[:-1]))
    is_unbroken = not any(marked[0].number < row.number < marked[-1].number for row in others)
    could_be_notes = all(_NOTE.match(row.cells[0]) for row in marked)
    if is_unbroken and (is_introduced or (not above and (len(marked) > 1 or not could_be_notes))):
        reason = "The line is no item of the list, and no object; if it is one, assign it by name."
        table.left_out += [Skipped(row.number, row.cells[0], None, reason) for row in others]
        table.rows = marked
    elif not could_be_notes:
        raise InputError(
            f"{table.name}, line {marked[0].number}: {quoted(marked[0].cells[0])} has a bullet or a number, and other "
            "lines have none. Delete the lines that are no objects."
        )


def _is_sentence(text: str) -> bool:
    return len(re.sub(r"\(.*\)", "", text).split()) >= _SENTENCE_WORDS


def _layout_row(name: str, *, alone: bool) -> str | None:
    """What a row is, if its name shows that it is no object. Few names do so in a row that holds more."""
    if _TOTAL.fullmatch(name):
        return "a total"
    if _NOTE.match(name) or (alone and _is_sentence(name)):
        return "a note"
    if (_SECTION if alone else _SURE_SECTION).fullmatch(name):
        return "the heading of a section"
    return None


def rows_of_layout(layout: Layout, *, refuse_doubtful: bool) -> dict[int, str]:
    """The reason to skip each row that is no object, by its index."""
    table = layout.table
    if table.structured or "name" not in layout.columns:
        return {}
    name_column = layout.columns["name"]
    numbered = [layout.columns[name] for name in ("norad", "cospar", "id") if name in layout.columns]
    reasons: dict[int, str] = {}
    lone = []
    for index, row in enumerate(table.rows):
        if row.problem:  # Its cells may be under the wrong headings.
            continue
        name = row.cells[name_column]
        filled = [cell for cell in row.cells if cell.strip("-\u2013\u2014")] or [name]
        alone = set(filled) == {name}  # A merged cell may be saved in every column.
        if len(name) > MAX_TEXT:
            reasons[index] = f"The name is past the limit of {MAX_TEXT:,} characters."
            continue
        kind = _layout_row(name, alone=alone or _has_only_figures(row, name))
        if kind is None and not re.search(r"[^\W\d]{3}", name) and _TOTAL.fullmatch(filled[0][:MAX_TEXT]):
            kind = "a total"  # Its label stands to the left, and the name's column holds the count.
        elif kind and re.search(r"[0-9]{4}", " ".join(row.cells[column] for column in numbered)):
            kind = kind if re.fullmatch(r"(?i)(grand |sub)?(totals?|sum):?", name) else None
        if kind is None and _is_a_contact(table, index, reasons):
            kind = "a contact"
        if kind is None and _is_below_the_objects(table, index, reasons) and is_heading(name) and not identifies(name):
            kind = "a note"  # As in `Launch date,2026-03-01`.
        if kind:
            reasons[index] = f"The row is {kind}, and no object; if it is one, assign it by name."
        elif alone and not is_blank(name) and re.search(r"\w", name):
            lone.append(index)
    if refuse_doubtful:
        objects = [row for index, row in enumerate(table.rows) if index not in reasons]
        check_not_a_form(layout, objects)
        _check_last_row(layout, objects)
    if refuse_doubtful and (doubtful := _doubtful(layout, lone, reasons)):
        row = doubtful[0]
        more = f" (the first of {len(doubtful):,} such rows)" if len(doubtful) > 1 else ""
        raise InputError(
            f"{table.name}, line {row.number}: {quoted(row.cells[name_column])} stands alone{more}, and could be a "
            f"heading or a note. Delete such rows, or if they are objects pass {table.choice('name', name_column)}."
        )
    return reasons


def _has_only_figures(row: Line, name: str) -> bool:
    """Whether a row has gaps, and beside its name only what a counter or a subtotal would put there."""
    return not all(row.cells) and all(cell in ("", name) or _QUANTITY.fullmatch(cell) for cell in row.cells)


def _check_last_row(layout: Layout, rows: list[Line]) -> None:
    """Refuse a last row that adds up the others, whatever it is called."""
    if len(rows) < _FEWEST_ROWS_WITH_A_SUM:
        return
    table, name_column, (*above, last) = layout.table, layout.columns["name"], rows
    name = last.cells[name_column]
    has_a_gap = any(not cell and all(row.cells[column] for row in above) for column, cell in enumerate(last.cells))
    if not (name and has_a_gap and _has_only_figures(last, name)):
        return
    for column in (name_column, *layout.unused):
        figures = [float(row.cells[column].replace(",", ".")) for row in rows if _QUANTITY.fullmatch(row.cells[column])]
        is_the_sum = len(figures) == len(rows) and math.isclose(figures[-1], sum(figures[:-1]))
        is_the_count = len(figures) == 1 and last.cells[column] == str(len(above))
        if is_the_count or (is_the_sum and figures not in _COUNTERS_THAT_ADD_UP):
            raise InputError(
                f"{table.name}, line {last.number}: {quoted(name)} could be a total of the rows above. "
                f"Delete the row, or if it is an object pass {table.choice('name', name_column)}."
            )


def _is_below_the_objects(table: Table, index: int, skipped: dict[int, str]) -> bool:
    return _is_set_apart(table, index) or index - 1 in skipped


def _is_a_contact(table: Table, index: int, skipped: dict[int, str]) -> bool:
    """Whether a row below the objects has an address in a column that is for something else."""
    if not _is_below_the_objects(table, index, skipped):
        return False
    cells = zip(table.rows[index].cells, table.rows[0].cells, strict=True)
    return any(_ADDRESS.fullmatch(cell) and first and not _ADDRESS.fullmatch(first) for cell, first in cells)


def _doubtful(layout: Layout, lone: list[int], skipped: dict[int, str]) -> list[Line]:
    """The rows with a name alone that could as well be sections or notes, in a table whose other rows say more."""
    table, others = layout.table, {*lone, *skipped}
    full = {index for index, row in enumerate(table.rows) if index not in others and row.cells[layout.columns["name"]]}
    if not lone or not full:
        return []
    full_rows, name_column = [table.rows[index] for index in full], layout.columns["name"]
    is_described = _is_described(layout, full_rows)
    in_capitals = all(row.cells[name_column].isupper() for row in full_rows)
    heads = [index for index in lone if index + 1 in full and not table.rows[index + 1].after_gap]
    # A table in sections starts with one, or sets each apart.
    if heads and 0 in full and not skipped:
        heads = [index for index in heads if table.rows[index].after_gap]
    in_sections = set(heads)
    doubtful = []
    for index in lone:
        row = table.rows[index]
        name = row.cells[name_column]
        is_worded = _TWO_WORDS.search(name) is not None or (in_capitals and name.isalpha() and not name.isupper())
        is_placed = index in in_sections or _is_set_apart(table, index)
        if (is_worded and (is_described or is_placed)) or (is_described and is_placed):
            doubtful.append(row)
    return doubtful


def _is_set_apart(table: Table, index: int) -> bool:
    return index > 1 and table.rows[index].after_gap and not table.rows[index - 1].after_gap


def _is_described(layout: Layout, rows: list[Line]) -> bool:
    """Whether there are columns that all these rows fill. Numbers and clocks are often not known yet."""
    optional = {layout.columns.get(name) for name in (*IDENTIFYING_FIELDS, *CLOCK_FIELDS)}
    columns = [column for column in range(len(layout.table.headings)) if column not in optional]
    full_columns = sum(all(row.cells[column] for row in rows) for column in columns)
    return full_columns * len(rows) > 1  # One cell shows no habit.
