"""Refuse a list that states an object's ID or clock only in a remark, since the registry would give it another."""

import re
from collections.abc import Collection, Iterable, Iterator

from elroi_codes import InputError
from elroi_codes._support.errors import quoted
from elroi_codes.for_registry import is_blank

from ._clocks import TIME_OR_RATE, stated_clocks
from ._columns import Layout, whole_id_pattern
from ._table import Line


def check_no_id_is_lost(layout: Layout, n: int, notes: Iterable[str]) -> None:
    """Refuse an ID in the `notes` around a table, or in an unused cell of a row that has none of its own."""
    if "id" in layout.declined:
        return
    table, an_id = layout.table, re.compile(rf"\b(?:{whole_id_pattern(n)})\b", re.IGNORECASE)
    for row, cell in _remarks(layout, an_id):
        if not _states(layout, row, "id"):
            raise _lost(layout, f"{table.name}, line {row.number}", cell, "id")
    for text in notes:
        if "id" not in layout.columns and an_id.search(text):
            raise _lost(layout, table.name, text, "id")


def check_remarks_on_clocks(layout: Layout, fields: Collection[str]) -> None:
    """Refuse one of these fields of the clock in an unused cell of a row that does not state it otherwise."""
    for row, cell in _remarks(layout, TIME_OR_RATE):
        for name in stated_clocks(cell):
            if name in fields and name not in layout.declined and not _states(layout, row, name):
                raise _lost(layout, f"{layout.table.name}, line {row.number}", cell, name.removesuffix("_s"))


def _remarks(layout: Layout, pattern: re.Pattern[str]) -> Iterator[tuple[Line, str]]:
    """The unused cells that hold a pattern. Few columns have any, so each is first searched in one piece."""
    rows = layout.table.rows
    for column in layout.unused:
        if pattern.search("\n".join({row.cells[column] for row in rows})):
            yield from ((row, row.cells[column]) for row in rows if pattern.search(row.cells[column]))


def _states(layout: Layout, row: Line, name: str) -> bool:
    return name in layout.columns and not is_blank(row.cells[layout.columns[name]])


def _lost(layout: Layout, place: str, text: str, what: str) -> InputError:
    if what in layout.columns or f"{what}_s" in layout.columns:
        advice = "Put the value in its column if it does, or reword the remark if it does not"
    else:
        advice = f"Give it a column of its own if it does, or pass {layout.table.choice(what, None)} if it does not"
    return InputError(f"{place}: {quoted(text)} may give the beacon's {what}. {advice}.")
