"""Read a single column of names, which may be a bulleted list inside a message."""

import re
from dataclasses import replace

from elroi_codes import InputError
from elroi_codes._support.errors import quoted

from .._entry import MAX_TEXT, Skipped
from ._columns import ListLayout
from ._objects import label_kind
from ._table import Line, ListTable

_LIST_MARK = re.compile(r"^([-*•]|[0-9]+[.)])\s+")
_GREETING = re.compile(r"(hello|hi|dear|good (morning|afternoon|evening|day))\b", re.IGNORECASE)
# A number, an ID, cells that are parted by spaces, a setting, or a sentence of six words.
_NOT_ONE_NAME = re.compile(
    r"^[-+0-9.,:e ]+$|^(0x)?[0-9a-f]{16,}|\S\s{2,}\S|\s[0-9]{5}\s|[0-9]{4}-[0-9]{3}[A-Z]|=|^([^\s(]+ ){5}[^(]",
    re.IGNORECASE,
)


def _is_label(line: str) -> bool:
    return label_kind(line[:MAX_TEXT], lacks_details=False) is not None


def take_as_names(layout: ListLayout) -> None:
    """Read a single column with no header as one name a line, if that is what it looks like."""
    table = layout.table
    for row in table.rows:
        if len(row.cells[0]) > MAX_TEXT:
            raise InputError(f"{table.name} is not a manifest or catalogue: line {row.number} is too long for a name.")
        row.cells[0] = re.split(r"\s#\s", row.cells[0])[0].rstrip()
    keep_to_the_items(table)
    names = [row for row in table.rows if not _is_label(row.cells[0])]
    if odd := [row.cells[0] for row in names if _NOT_ONE_NAME.search(row.cells[0])]:
        raise InputError(
            f"{table.name} is not a manifest or catalogue, and {quoted(odd[0])} does not look like a name. "
            f"If each line is one, pass {table.choice('name', 0)}."
        )
    if len(names) > 1 and names[0] is table.rows[0]:
        first, *others = names
        stands_apart = others[0].after_gap and not all(row.after_gap for row in others[1:])
        has_other_case = not first.cells[0].isupper() and len(others) > 1 and all(r.cells[0].isupper() for r in others)
        if stands_apart or (has_other_case and not re.search("[0-9]", first.cells[0])):
            as_heading = replace(table, headings=first.cells).choice("name", 0)
            raise InputError(
                f"{table.name}, line {first.number}: {quoted(first.cells[0])} could be a heading or a name. "
                f"Pass {as_heading} for the first, or {table.choice('name', 0)} for the second."
            )
    layout.columns["name"] = 0


def keep_to_the_items(table: ListTable, *, all_are_names: bool = False) -> None:
    """Take the bullets or the numbering off a list, and leave out the text around it.

    The marked lines must stand together, below nothing but a greeting or a title. Otherwise they could as well be
    remarks on the lines that have no mark. Only footnotes, which are marked with a star, are surely that.
    """
    items = [row for row in table.rows if _LIST_MARK.match(row.cells[0])]
    others = [row for row in table.rows if not _LIST_MARK.match(row.cells[0])]
    if items and _are_the_whole_list(items, others):
        for row in items:
            row.cells[0] = _LIST_MARK.sub("", row.cells[0])
        if not all_are_names:
            reason = "The line is no item of the list, and no object; if it is one, assign it by name."
            table.left_out += [Skipped(row.number, row.cells[0], None, reason) for row in others]
            table.rows = items
    elif not (_are_footnotes(items) or all_are_names):
        raise InputError(
            f"{table.name}, line {items[0].number}: {quoted(items[0].cells[0])} has a bullet or a number, and other "
            "lines have none, or another kind. Delete the lines that are no objects."
        )


def _are_footnotes(items: list[Line]) -> bool:
    return all(row.cells[0].startswith("*") for row in items)


def _are_the_whole_list(items: list[Line], others: list[Line]) -> bool:
    """Whether the marked lines are unbroken, have one kind of mark, and follow no more than a greeting and a title."""
    if any(items[0].number < row.number < items[-1].number for row in others):
        return False
    if len({row.cells[0][0].isdigit() for row in items if row.cells[0][0] != "*"}) > 1:
        return False
    above = [row.cells[0] for row in others if row.number < items[0].number and not _GREETING.match(row.cells[0])]
    if len(above) != 1:
        return not above
    # One line with no colon is a title only if nothing suggests that it is a name: no footnotes, and no text below.
    return above[0].endswith(":") or not (_are_footnotes(items) or others[-1].number > items[0].number)
