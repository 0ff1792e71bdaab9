"""Refuse a form that is laid out sideways, whose labels stand where a table has its names."""

from elroi_codes import InputError
from elroi_codes._support.errors import quoted

from ._columns import Layout
from ._headings import is_also_a_value, is_heading
from ._table import Line

_MOST_LABELS = 100  # A longer list is no form, and may well hold a satellite called `Pulse`.


def check_not_a_form(layout: Layout, objects: list[Line]) -> None:
    """Refuse rows whose names are headings: one that is surely so, or half of them all."""
    if len(objects) > _MOST_LABELS:
        return
    table, column = layout.table, layout.columns["name"]
    numbered = [layout.columns[name] for name in ("norad", "cospar", "id") if name in layout.columns]
    labels = [row for row in objects if _is_label(row.cells[column]) and not any(row.cells[one] for one in numbered)]
    sure = [row for row in labels if _is_surely_a_label(row.cells[column])]
    if sure or (labels and 2 * len(labels) >= len(objects)):
        row = (sure or labels)[0]
        raise InputError(
            f"{table.name}, line {row.number}: {quoted(row.cells[column])} reads as the label of a form, and not as a "
            "name. Put the headings in one row, and each object in a row below; or if these are all names, pass "
            f"{table.choice('name', column)}."
        )


def _is_label(cell: str) -> bool:
    label, colon, _ = cell.partition(":")
    return is_heading(label.strip()) and bool(colon or not is_also_a_value(label))


def _is_surely_a_label(cell: str) -> bool:
    """Whether a label has its value after a colon, or is not in capitals, as a satellite of that name would be."""
    return ":" in cell or not cell.isupper()
