"""Read manifests, catalogues and exported tables as rows of requests."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from elroi_codes import BeaconId, Clock, InputError
from elroi_codes._support.errors import quoted
from elroi_codes._support.table import SNIFF_CHARACTERS, split_lines
from elroi_codes._support.text import SPREADSHEET_ERROR, Text, is_blank
from elroi_codes.catalogue import parse_cospar, parse_norad
from elroi_codes.for_registry import is_final

from .._entry import DETAILS, Outcome, Request, Row, Skipped, Stated, details_of
from ._clocks import seconds
from ._columns import ListLayout, choose_columns
from ._export import unguarded
from ._headings import CLOCK_FIELDS, EXPORTED_FIELDS, IDENTIFYING_FIELDS, heading_key, is_of_a_catalogue, rank
from ._names import keep_to_the_items, take_as_names
from ._objects import RowShapes, check_one_each, drop_placeholders, perhaps_several
from ._source import Source, read_table
from ._table import Columns, Given, Line, ListTable, parse_columns
from ._workbook import UNCOMPUTED

_NO_NAME = re.compile(r"\W*|#?n/a|tb[acd]", re.IGNORECASE)
_IN_BRACKETS = re.compile(r"\[(.*)\]|\((.*)\)")
_OWN_CLOCK_HEADING = re.compile(r"(period|pulse)(_\w+)?|elroi.*", re.IGNORECASE | re.DOTALL)
_NOT_STORED = ("quantity", "label")
_LOST_CELL = re.compile(SPREADSHEET_ERROR)


@dataclass
class Listing:
    """What a file asks for, and how it was read.

    `rows` are requests for IDs, and `stated` is what the rows say in their own words. `faults` are the rows, among
    those `skipped`, that stand for an object but could not be read. `changeable` are the details that the file may
    change in an entry.
    """

    name: str = ""
    rows: list[Row] = field(default_factory=list)
    stated: list[Stated] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    faults: list[Skipped] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    unused_columns: tuple[str, ...] = ()
    is_catalogue: bool = False
    changeable: tuple[str, ...] = DETAILS

    def account(self, outcome: Outcome) -> Outcome:
        """An operation's outcome, with what reading the file adds to it."""
        return replace(
            outcome,
            skipped=tuple(sorted([*self.skipped, *outcome.skipped], key=lambda row: row.line)),
            notes=(*self.warnings, *outcome.warnings),
            columns=self.columns,
            unused_columns=self.unused_columns,
        )


def start_listing(source: Source, layout: ListLayout) -> Listing:
    """A listing with no rows yet, that tells how the columns were taken."""
    table = layout.table
    stored = {name: column for name, column in layout.columns.items() if name not in _NOT_STORED}
    unused = sorted({*layout.unused, *layout.columns.values()} - set(stored.values()))
    return Listing(
        table.name,
        skipped=list(table.left_out),
        warnings=[
            *table.warnings,
            *layout.warnings,
            *_encoding_warnings(source, layout),
            *_title_warnings(source, table),
        ],
        columns={name: table.label(column) for name, column in stored.items()},
        unused_columns=(*(table.label(column) for column in unused), *table.unused_keys),
        is_catalogue=_is_catalogue(layout),
    )


def _is_catalogue(layout: ListLayout) -> bool:
    """Whether a list was published for everyone. A table of one's own may borrow a heading such as `NORAD_CAT_ID`."""
    headings = layout.table.headings
    has_more = bool(layout.unused) or "OBJECT_NAME" in headings
    return has_more and any(is_of_a_catalogue(heading) for heading in headings)


def _encoding_warnings(source: Source, layout: ListLayout) -> list[str]:
    """If the encoding was guessed, a note that shows the first text which the guess decided."""
    if not isinstance(source, Text) or not source.guessed:
        return []
    columns = [layout.columns[name] for name in ("name", "operator", "launch") if name in layout.columns]
    for row in layout.table.rows:
        for column in columns:
            if not row.cells[column].isascii():
                return [
                    f"{source.name} is not UTF-8 and was read as Windows-1252, which makes line {row.number} "
                    f"{quoted(row.cells[column])}; if that is wrong, pass `encoding`."
                ]
    return []


def _title_warnings(source: Source, table: ListTable) -> Iterator[str]:
    """Point out a clock that stands above the header, as in `Clock period: 1 ms`, since only columns are read."""
    if isinstance(source, Text):
        lines = split_lines(source.content[:SNIFF_CHARACTERS])[: max(table.line - 1, 0)]
    else:
        lines = [
            ",".join(cells) for number, cells in source.sheets[table.sheet or ""].rows.items() if number < table.line
        ]
    for line in lines:
        label = re.split(r"[,;:=\t|]", line.lstrip(',;\t"'))[0]
        if any(rank(label, name) for name in CLOCK_FIELDS):
            yield f"{table.name}: {quoted(label)} stands above the table, and was not used; give it a column."


def row_values(layout: ListLayout, row: Line, read_text: Callable[[str, str], str | None]) -> dict[str, Any]:
    """A row's value for each field that it fills. `read_text` reads text, given the field and the cell."""
    if row.problem:
        raise InputError(row.problem)
    values: dict[str, Any] = {}
    for name, column in layout.columns.items():
        if not (cell := row.cells[column]) or name in _NOT_STORED:
            continue
        if cell == UNCOMPUTED:
            raise InputError("A formula has no saved result; open the workbook in a spreadsheet, and save it again.")
        # The United Nations' register puts brackets around the details that are not official.
        if (found := _IN_BRACKETS.fullmatch(cell)) and "nameofspaceobject" in map(heading_key, layout.table.headings):
            cell = found[1] or found[2] or cell
        value: object
        if name == "id" and cell.startswith("0x"):
            value = cell
        elif name == "norad":
            value = _number(cell, layout.table.headings[column])
        elif name in CLOCK_FIELDS:
            value = None if is_blank(cell) else seconds(cell, layout.units[name], name)
        else:
            value = read_text(name, cell)
        if value is not None:
            values[name] = value
    return values


def _number(cell: str, heading: str) -> int | None:
    if cell[0].isalpha() and heading_key(heading) == "jcat":  # In GCAT, only the series S is of catalogue numbers.
        return parse_norad(cell[1:]) if cell[0] == "S" else None
    return parse_norad(cell)


def _tidied(name: str, cell: str) -> str | None:
    """Text as people type it, with words for `none` and line ends inside a cell."""
    if _NO_NAME.fullmatch(cell) if name == "name" else is_blank(cell):
        return None
    if _LOST_CELL.match(cell):
        raise InputError(f"The {name} is a spreadsheet's error, {quoted(cell)}; mend its formula.")
    if "\n" in cell or "\r" in cell:
        return " ".join(filter(None, map(str.strip, cell.splitlines())))
    return cell


def is_export(table: ListTable) -> bool:
    return any(heading_key(heading) == "canonical" for heading in table.headings)


def text_reader(table: ListTable) -> Callable[[str, str], str | None]:
    """How to read a table's text. An export's is read exactly, but for the apostrophe that guards it in a CSV."""
    if not is_export(table):
        return _tidied
    if table.structured:
        return lambda name, cell: cell
    return lambda name, cell: unguarded(cell)


def _read_stated(source: Source, layout: ListLayout, n: int, *, refuse_doubtful: bool) -> Listing:
    """What each row states. One that cannot be used is skipped; a mangled ID refuses the file."""
    table = layout.table
    exported, not_objects = is_export(table), {}
    if "name" in layout.columns and not (exported or table.structured):
        rows = RowShapes(layout)
        not_objects = rows.not_objects()
        if refuse_doubtful:
            rows.check_doubtful(not_objects)
    listing = start_listing(source, layout)
    read_text, not_designators = text_reader(table), []
    for index, row in enumerate(table.rows):
        name = row.cells[layout.columns["name"]] or None if "name" in layout.columns else None
        if index in not_objects:
            listing.skipped.append(Skipped(row.number, name, None, not_objects[index]))
            continue
        try:
            values = row_values(layout, row, read_text)
        except InputError as error:
            listing.faults.append(Skipped(row.number, name, None, str(error)))
            continue
        if "id" in values:
            values["id"] = _beacon(table.name, row, values["id"], n)
        if not exported and (cospar := values.pop("cospar", None)):
            if designator := parse_cospar(cospar):
                values["cospar"] = designator
            else:
                not_designators.append((row.number, cospar))
        listing.stated.append(Stated(row.number, values))
    listing.skipped += listing.faults
    listing.warnings += _designator_warnings(table.name, not_designators)
    if not exported:
        listing.warnings += drop_placeholders(table.name, listing.stated)
    return listing


def _beacon(file: str, row: Line, cell: str, n: int) -> BeaconId:
    try:
        return BeaconId.parse(cell, n)
    except InputError as error:
        raise InputError(f"{file}, line {row.number}: {error}") from None


def _designator_warnings(file: str, cells: list[tuple[int, str]]) -> list[str]:
    if not cells:
        return []
    line, cell = cells[0]
    more = f" (the first of {len(cells):,} such cells)" if len(cells) > 1 else ""
    return [f"{file}, line {line}: {quoted(cell)} is not a designator like 2021-006A, and is not stored{more}."]


def _has_values(layout: ListLayout, fields: Iterable[str]) -> bool:
    return any(name in layout.columns and layout.table.sample(layout.columns[name]) for name in fields)


def read_manifest(source: Source, n: int, clock: Clock, defaults: Request, columns: Columns | None) -> Listing:
    """Objects that need IDs, for a registry of `n`-bit IDs that has this `clock`."""
    given = parse_columns(columns)
    layout = _manifest_layout(read_table(source, given), given, n)
    table = layout.table
    listing = _read_stated(source, layout, n, refuse_doubtful="name" not in given.columns)
    if not table.line and not table.structured and len(table.headings) > 1:
        listing.warnings.append(f"{table.name} has no header, so its first row is read as an object.")
    if given.columns.get("quantity", "not declined"):
        # A row with a final catalogue number is one object, whatever its name.
        uncatalogued = {line for line, values in listing.stated if not is_final(values.get("norad"))}
        rows = [row for row in table.rows if row.number in uncatalogued]
        check_one_each(layout, rows)
        listing.warnings += perhaps_several(layout, rows)
    listing.warnings += _clock_warnings(layout, given, listing.stated, clock)
    _add_requests(listing, defaults, clock)
    return listing


def _manifest_layout(table: ListTable, given: Given, n: int) -> ListLayout:
    """The columns of a manifest, which must have names unless it has nothing but catalogue numbers."""
    if is_export(table):
        raise InputError(f"{table.name} is a registry's export; read it with `registry import`.")
    layout = choose_columns(table, given, ("id", *DETAILS, "quantity"), n)
    if table.headings == [""] and not given.wanted:
        take_as_names(layout)
    elif len(table.headings) == 1 and not table.structured:
        keep_to_the_items(table, all_are_names="name" in given.columns)
    # Numbers alone will do only where no column could be the name.
    is_nameless = "name" in given.columns or not layout.unused or "TLE_LINE1" in table.headings
    if "name" not in layout.columns and not (is_nameless and "norad" in layout.columns) and table.headings:
        advice = f"pass {layout.name_choices()}" if layout.unused else "add a column headed `name`"
        raise InputError(f"{table.name} is not a manifest or catalogue with a known heading for its names; {advice}.")
    return layout


def _add_requests(listing: Listing, defaults: Request, clock: Clock) -> None:
    """Make a request of each row, or else skip it."""
    usual = {name: getattr(defaults, name) for name in ("operator", "launch", *CLOCK_FIELDS)}
    for line, values in listing.stated:
        name = values.get("name") or (f"NORAD {values['norad']}" if "norad" in values else None)
        try:
            if name is None:
                raise InputError("The row has no name.")
            request = Request(**{**usual, **values, "name": name})
            details_of(request, clock)  # Refuses a period that does not suit the default pulse, or the reverse.
            listing.rows.append(Row(line, request))
        except InputError as error:
            listing.skipped.append(Skipped(line, name, None, str(error)))


def _clock_warnings(layout: ListLayout, given: Given, rows: list[Stated], usual: Clock) -> Iterator[str]:
    """Name any column that changes the clock, unless its heading is surely ours. A radar has pulses too."""
    table = layout.table
    for name in CLOCK_FIELDS:
        column = layout.columns.get(name)
        if column is None or name in given.columns or _OWN_CLOCK_HEADING.fullmatch(table.headings[column]):
            continue
        if any(values.get(name) not in (None, getattr(usual, name)) for _, values in rows):
            stem = name.removesuffix("_s")
            yield (
                f"{table.name}: {quoted(table.label(column))} was taken as the beacon's {stem}, which is not the "
                f"registry's. If the column is about something else, pass {table.choice(stem, None)}."
            )


def read_changes(source: Source, n: int, columns: Columns | None = None) -> Listing:
    """What a list states of objects that may be registered."""
    given = parse_columns(columns)
    table = read_table(source, given)
    layout = choose_columns(table, given, EXPORTED_FIELDS if is_export(table) else ("id", *DETAILS), n)
    changeable: tuple[str, ...] = DETAILS
    if _is_catalogue(layout):  # Its names and owners are the cataloguer's own, such as `OBJECT B` and `US`.
        changeable = ("norad", "cospar", *given.columns)
        layout.columns = {
            name: column for name, column in layout.columns.items() if name in ("id", "name", *changeable)
        }
    if not _has_values(layout, IDENTIFYING_FIELDS):
        advice = f"pass {layout.name_choices()}" if layout.unused else "add one"
        raise InputError(f"{source.name} has no column of names, numbers or IDs to find entries by; {advice}.")
    if len(layout.columns) == 1:
        raise InputError(
            f"{source.name} has nothing to change entries with, beside its {next(iter(layout.columns))}; "
            "if another column holds a field, name it in `columns`. A row can rename an entry only if it also has "
            "that entry's ID, catalogue number or designator."
        )
    listing = _read_stated(source, layout, n, refuse_doubtful=False)
    return replace(listing, changeable=changeable)
