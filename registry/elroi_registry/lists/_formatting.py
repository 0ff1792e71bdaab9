"""Read a workbook's table as people see it: a merged cell stands in all its rows, even those of the header."""

from bisect import bisect_left

from elroi_codes.for_registry import no_objects

from .._entry import some_of
from ._headings import heading_unit, identifies, is_heading, ranks
from ._table import ListTable
from ._workbook import Sheet


def apply_formatting(table: ListTable, sheet: Sheet) -> None:
    """Fill the table's merged cells, and warn of rows that its author may think are gone."""
    _join_header_rows(table, sheet)
    numbers = [row.number for row in table.rows]
    for lines, columns in sheet.merged:
        first, column = lines.start, columns.start
        rows = range(bisect_left(numbers, lines.start), bisect_left(numbers, lines.stop))
        is_in_table = rows and len(lines) > 1 and first > table.line and column < len(table.headings)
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
    tops = {lines.start for lines, _ in sheet.merged if len(lines) == 2 and table.line in lines}
    if len(tops) != 1:
        return
    (top,) = tops
    columns = range(len(table.headings))
    uppers, lowers = ([" ".join(sheet.text(line, column).split()) for column in columns] for line in (top, top + 1))
    for lines, group in sheet.merged:
        if lines == range(top, top + 1) and group.start in columns:
            uppers = [uppers[group.start] if column in group else upper for column, upper in enumerate(uppers)]
    names = [lower for upper, lower in zip(uppers, lowers, strict=True) if lower and identifies(upper)]
    if table.line == top and not all(map(is_heading, names)):
        return  # The second row is an object.
    joined = [f"{upper} {lower}".strip() for upper, lower in zip(uppers, lowers, strict=True)]
    # A lower heading is used alone where only that is known, as `Name` is under `Host`. It is then used alone under
    # every group, so that a second `Name` under `Payload` is seen as its rival, and the user is asked to choose.
    alone = {lower for lower, both in zip(lowers, joined, strict=True) if ranks(lower) and not ranks(both)}
    for column, (upper, lower) in enumerate(zip(uppers, lowers, strict=True)):
        unit = None if heading_unit(lower) else heading_unit(upper)
        own = f"{lower} ({unit})" if unit else lower
        table.headings[column] = own if lower in alone else joined[column]
    table.rows = [row for row in table.rows if row.number > top + 1]
    if not table.rows:
        raise no_objects(table.name)
