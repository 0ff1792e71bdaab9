"""Read a workbook's table as people see it: a merged cell stands in all its rows, even those of the header."""

from bisect import bisect_left, bisect_right

from elroi_codes.for_registry import no_objects

from .._entry import some_of
from ._headings import ranks
from ._table import ListTable
from ._workbook import Sheet


def apply_formatting(table: ListTable, sheet: Sheet) -> None:
    """Fill the table's merged cells, and warn of rows that its author may think are gone."""
    _join_header_rows(table, sheet)
    numbers = [row.number for row in table.rows]
    for first, last, column in sheet.merged:
        rows = range(bisect_left(numbers, first), bisect_right(numbers, last))
        is_in_table = rows and first > table.line and column < len(table.headings)
        if is_in_table and (numbers[rows[0]], column) not in table.merged:  # In a damaged file, ranges may overlap.
            text = sheet.text(first, column)
            for row in map(table.rows.__getitem__, rows):
                row.cells[column], table.merged[row.number, column] = text, first
    if withdrawn := [str(number) for number in numbers if number in sheet.withdrawn]:
        table.warnings.append(
            f"{table.name}: rows that are hidden or struck through were read like the rest "
            f"(line {some_of(withdrawn)}). If they are meant to be left out, delete them."
        )


def _join_header_rows(table: ListTable, sheet: Sheet) -> None:
    """A header has two rows if one of its headings is merged over both. `Period` above `(ms)` is then one heading."""
    tops = {first for first, last, _ in sheet.merged if last == first + 1 and table.line in (first, last)}
    if len(tops) != 1:
        return
    (top,) = tops
    for column in range(len(table.headings)):
        upper, lower = (" ".join(sheet.text(line, column).split()) for line in (top, top + 1))
        both = f"{upper} {lower}".strip()
        table.headings[column] = lower if ranks(lower) and not ranks(both) else both
    table.rows = [row for row in table.rows if row.number > top + 1]
    if not table.rows:
        raise no_objects(table.name)
