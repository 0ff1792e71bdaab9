"""Read a table of IDs with their details, as `export` writes it. It is taken to the letter, or refused whole."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from elroi_codes import BeaconId, Clock, InputError
from elroi_codes._support.errors import quoted
from elroi_codes._support.text import is_missing

from .._entry import DETAILS, STATES, Request, Row, State, Stated
from ._columns import ListLayout, choose_columns, holds_ids, is_counter
from ._export import mark, unguarded
from ._headings import CLOCK_FIELDS, EXPORTED_FIELDS
from ._objects import drop_placeholders
from ._read import Listing, is_export, row_values, start_listing, text_reader
from ._source import Source, read_table
from ._table import Columns, Line, parse_columns

_UNNAMED = "Unnamed"
_USUAL_CLOCK = Clock()


def read_id_table(source: Source, n: int, columns: Columns | None = None) -> Listing:
    """The rows of a table that has an ID in each. Only a row that says nothing else of itself is stock."""
    given = parse_columns(columns)
    table = read_table(source, given)
    if table.headings == [""]:
        given.columns.setdefault("id", 1)
    layout = choose_columns(table, given, (*EXPORTED_FIELDS, "label"), n)
    if "id" not in layout.columns:
        likely = (column for column in layout.unused if holds_ids(table, column, n))
        advice = next((f"Pass {table.choice('id', column)}" for column in likely), "Name one in `columns`")
        raise InputError(f"{table.name} has no column headed `id`. {advice}; or, to issue new IDs, use `assign_from`.")
    listing = start_listing(source, layout)
    stated: Iterable[Stated] = _named_or_bare(layout, listing.warnings)
    if not is_export(table) and layout.columns.keys() & {"norad", "cospar"}:
        stated = list(stated)
        listing.warnings += drop_placeholders(table.name, stated)
    for line, values in stated:
        try:
            state, canonical = values.pop("state", "").lower(), values.pop("canonical", None)
            request = Request(values.pop("name", None), id=BeaconId.parse(values.pop("id"), n), **values)
            listing.rows.append(Row(line, request, _state(layout, state, request), canonical))
        except InputError as error:
            raise InputError(f"{table.name}, line {line}: {error}") from None
    return listing


def _named_or_bare(layout: ListLayout, warnings: list[str]) -> Iterator[Stated]:
    """Each row's values. A row with any detail must also have a name. This adds to `warnings`."""
    table = layout.table
    exported, read_text = is_export(table), text_reader(table)
    if not exported and not table.structured:  # Columns that were cut from an export are still guarded.
        read_text = _unguarding(read_text)
    unknown = [column for column in layout.unused if not is_counter(table, column)]
    uses = {column: Counter(row.cells[column] for row in table.rows) for column in unknown}
    labels: dict[int, str] = {}
    renamed = []
    for row in table.rows:
        try:
            values = row_values(layout, row, read_text)
            if "id" not in values:
                raise InputError("The row has no `id`; to issue new IDs, use `assign_from`.")
            if "name" not in values and "norad" in values:
                values["name"] = f"NORAD {values['norad']}"
            if "name" not in values and values.get("state", "stock").lower() == "stock":
                labels = _labels_of(layout, row, uses) | labels
                if detail := _detail(layout, row, values):
                    if not (exported and values.get("state") == "stock"):
                        raise _needs_a_name(layout, detail, None)
                    # An export must restore, and a registry of format 1 may hold such a row.
                    values |= {"name": values.get("cospar", _UNNAMED), "state": "assigned"}
                    renamed.append(row.number)
        except InputError as error:
            raise InputError(f"{table.name}, line {row.number}: {error}") from None
        yield Stated(row.number, values)
    for column, cell in labels.items():
        warnings.append(
            f"{table.name}: {quoted(table.label(column))} has {quoted(cell)} on several rows, so it is taken for a "
            "label, and those IDs are stock. If an object carries one, assign it now, with `id`."
        )
    if renamed:
        warnings.append(
            f"{table.name}: stock with details may be flying, so it is assigned, under its designator or as "
            f"{_UNNAMED}; rename or void it. Such rows: {len(renamed):,}, the first on line {renamed[0]}."
        )


def _labels_of(layout: ListLayout, row: Line, uses: dict[int, Counter[str]]) -> dict[int, str]:
    """A nameless row's cells in the unknown columns, whose values `uses` counts. Each must be only a label.

    A value that stands on several rows, such as a batch, is one. A value of the row's own is not, and nor is `flying`.
    """
    cells = {column: row.cells[column] for column in uses if not is_missing(row.cells[column])}
    for column, cell in cells.items():
        if uses[column][cell] == 1 or mark(cell):
            raise _needs_a_name(layout, cell, column)
    return cells


def _unguarding(read_text: Callable[[str, str], str | None]) -> Callable[[str, str], str | None]:
    return lambda name, cell: unguarded(cell) if cell.startswith("'") else read_text(name, cell)


def _detail(layout: ListLayout, row: Line, values: dict[str, Any]) -> str | None:
    """A cell that shows a row with no name to be about an object. An export gives its stock the default clock."""
    for name, column in layout.columns.items():
        is_usual = "state" in values and name in CLOCK_FIELDS and values.get(name) == getattr(_USUAL_CLOCK, name)
        if name in DETAILS and not is_usual and not is_missing(row.cells[column]):
            return row.cells[column]
    return None


def _needs_a_name(layout: ListLayout, detail: str, unknown_column: int | None) -> InputError:
    advice = "Give it a name"
    if layout.unused and "name" not in layout.columns:
        advice = f"If a column holds names, pass {layout.name_choices()}"
    otherwise = (
        "leave nothing else in the row"
        if unknown_column is None
        else f"pass {layout.table.choice('label', unknown_column)}"
    )
    return InputError(
        f"The row has no name, but holds {quoted(detail)}, so its ID may be flying and cannot become stock. "
        f"{advice}; if the ID is unused, {otherwise}."
    )


def _state(layout: ListLayout, word: str, request: Request) -> State:
    """The state that a row gives, or else the one that its name or lack of a name implies."""
    if not word:
        return "assigned" if request.name else "stock"
    for state in STATES:
        if state == word:
            if state != "void" and (state == "stock") != (request.name is None):
                raise InputError(f"The state {quoted(word)} does not fit: stock has no name; assigned and retired do.")
            return state
    raise InputError(
        f"The state {quoted(word)} is none of {', '.join(STATES)}; if the column means something else, "
        f"pass {layout.table.choice('state', None)}."
    )
