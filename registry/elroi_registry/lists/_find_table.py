"""Find the table of objects among a file's rows, which may also hold titles, a form, contacts or a second table."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, pairwise

from elroi_codes import InputError
from elroi_codes._support.errors import quoted
from elroi_codes._support.table import column_key
from elroi_codes._support.text import is_blank
from elroi_codes.for_registry import no_objects

from .._entry import Skipped
from ._headings import (
    IDENTIFYING_FIELDS,
    Rank,
    identifies,
    is_also_a_value,
    is_heading,
    is_of_a_person,
    is_of_contacts,
    rank,
    ranks,
)
from ._table import MAX_COLUMNS, Given, Line, ListTable, check_size

# Only the order of these matters: a heading that the caller gave outranks any number of the others, and so on down.
_GIVEN_SCORE = 10_000
_IDENTIFYING_SCORE = 3
_VAGUE_SCORE = 2
_CONTACTS_SCORE = 1

_NUMBER = re.compile(r"[-+]?[0-9][-0-9.,:/ ]*")
# Among cells joined by line ends: a number, an ID, or a name such as `STARLINK-1007`.
_VALUE = re.compile(r"(?:^|\n)(?:[-+]?[0-9]|[0-9a-fA-F]{16})|[0-9]{3}")
_FORM_LINES = 20  # A form above a table has no more labels than this.


def header_score(cells: Sequence[str], given: Given) -> int:
    """How surely these cells head a table of objects; 0 if none of them says so."""
    if found := sum(_is_given(cell, given) for cell in cells):
        return _GIVEN_SCORE * found
    naming = [cell for cell in cells if identifies(cell)]
    if not naming:
        return 0
    if _heads_contacts(cells):
        return _CONTACTS_SCORE
    if sure := sum(not is_also_a_value(cell) for cell in naming):
        return _IDENTIFYING_SCORE * sure
    return 0 if any(_NUMBER.fullmatch(cell) for cell in cells) else _VAGUE_SCORE


def _is_given(cell: str, given: Given) -> bool:
    headings = [wanted for wanted in given.wanted if isinstance(wanted, str)]
    if not headings or not (key := column_key(cell)) or key.isdigit():
        return False
    return any(key in (column_key(wanted), column_key(wanted.partition("!")[2])) for wanted in headings)


def _heads_contacts(cells: Sequence[str]) -> bool:
    """Whether these headings are about people, and about no object."""
    of_objects = any(identifies(cell) and rank(cell, "name") != Rank.BARE_NAME for cell in cells)
    return not of_objects and any(is_of_a_person(cell) for cell in cells)


def split_tables(
    name: str, rows: Iterable[tuple[int, list[str]]], given: Given, sheet: str | None = None
) -> list[ListTable]:
    """Start a table at each header. Rows above the first make a table with none; a repeated header resumes its own."""
    current = ListTable(name, [], sheet=sheet)
    tables: dict[tuple[str, ...], ListTable] = {(): current}
    for row, following in pairwise(chain(_filled(name, rows), [None])):
        assert row is not None
        if _is_header(row, following, current, given):
            keys = tuple(column_key(cell) for cell in _trimmed(row.cells))
            headings = [" ".join(cell.split()) for cell in row.cells]
            current = tables.setdefault(keys, ListTable(name, headings, line=row.number, sheet=sheet))
        else:
            current.rows.append(row)
    # A header with no rows may be a misread object, so unless it is a title it goes into the account.
    filled = [table for table in tables.values() if table.rows]
    for table in tables.values():
        if above := [other for other in filled if not table.rows and 0 < other.line < table.line]:
            label = next(filter(None, table.headings))
            above[-1].left_out.append(Skipped(table.line, label, None, "The row is a header, and no object."))
    return filled


def _filled(name: str, rows: Iterable[tuple[int, list[str]]]) -> Iterator[Line]:
    """The rows that hold anything, each marked if blank lines come before it."""
    next_number = 1
    for number, cells in rows:
        if any(cells):
            if len(cells) > MAX_COLUMNS and any(cells[MAX_COLUMNS:]):
                raise InputError(f"{name}, line {number}: the row is past the limit of {MAX_COLUMNS:,} columns.")
            yield Line(number, cells if len(cells) <= MAX_COLUMNS else cells[:MAX_COLUMNS], number > next_number)
            next_number = number + 1 + "".join(cells).count("\n")


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _is_header(row: Line, following: Line | None, current: ListTable, given: Given) -> bool:
    """Whether a row starts a table. These rules are tried in turn.

    1. The first row with a heading that tells objects apart, such as `Satellite`, is a header.
    2. A row with a value in it, such as `STARLINK-1007`, is none, unless it repeats the header.
    3. One word alone is a header only if it is `Contacts`, or stands in a single column of names.
    4. Below a table, a row of words may head another, as `Name,Email` does.
    """
    if not current.headings and header_score(row.cells, given):
        return not _continues_names(row, current, given)
    if _VALUE.search("\n".join(row.cells)):
        return row.cells == current.headings
    if len(row.cells) == 1 and row.after_gap:  # Below a single column, a wider table's cells were never split.
        row = row._replace(cells=[cell.strip() for cell in re.split(r"[,;\t|]", row.cells[0])])
    words = [cell for cell in row.cells if cell]
    if len(words) == 1:  # In a wider table, one word such as `Payloads` only heads a section.
        is_narrow = sum(map(bool, current.headings)) <= 1
        heads_names = is_narrow and header_score(words, given) > 0 and not _continues_names(row, current, given)
        return heads_names or is_of_contacts(words[0])
    return bool(current.headings) and _heads_another_table(row, following, current, given)


def _heads_another_table(row: Line, following: Line | None, current: ListTable, given: Given) -> bool:
    """Whether a row of several words, below the header of the `current` table, is a header too and not an object."""
    known = [cell for cell in row.cells if is_heading(cell) or _is_given(cell, given)]
    score = header_score(row.cells, given)
    # `Satellite name,Operator` below `Mission,Rideshare`: what seemed to be the header was only a title.
    if len(known) >= 2 and score > max(header_score(current.headings, given), _VAGUE_SCORE):
        return True
    # `Name,Email` below `Payload,Operator`. An object may have a cell such as `Payload`, but not as its name.
    names = [cell for cell, heading in zip(row.cells, current.headings, strict=False) if cell and identifies(heading)]
    signs = (len(known) >= 2, score > 0 or any(map(is_of_a_person, row.cells)), row.after_gap)
    if (not names or names[0] in known) and sum(signs) >= 2:
        return True
    # `Antenna,Dish size` after a blank line, and above `North,7.3`.
    return row.after_gap and (score > _VAGUE_SCORE or _heads_numbers(row, following))


def _continues_names(row: Line, current: ListTable, given: Given) -> bool:
    """Whether a word such as `PAYLOAD` is one more in a column of names. A title above a heading has several words."""
    if len(row.cells) > 1 or row.after_gap or not current.rows or _is_given(row.cells[0], given):
        return False
    return is_also_a_value(row.cells[0]) and " " not in current.rows[-1].cells[0]


def _heads_numbers(row: Line, following: Line | None) -> bool:
    """Whether a row has a word where the row straight below has a number."""
    if following is None or following.after_gap:
        return False
    pairs = zip(row.cells, following.cells, strict=False)
    return any(not is_blank(above) and _NUMBER.fullmatch(below) for above, below in pairs)


def choose_table(name: str, tables: list[ListTable], given: Given) -> ListTable:
    """The one table that lists objects, with an account of the rest."""
    if not tables:
        raise no_objects(name)
    candidates = _candidates(tables, given)
    sheets = {table.sheet for table in candidates}
    if len(sheets) > 1 or (len(candidates) > 1 and not given.wanted):
        places = [
            f"on sheet {quoted(candidate.sheet or '')}" if len(sheets) > 1 else f"at line {candidate.line}"
            for candidate in candidates
        ]
        choices = dict.fromkeys(_choice_of(table, with_sheet=len(sheets) > 1) for table in candidates)
        raise InputError(
            f"{name} holds more than one table that could list the objects: {' and '.join(places)}. "
            f"To read one alone, pass {' or '.join(choices)}."
        )
    chosen = candidates[0]
    for other in tables:
        if other is not chosen and other.sheet == chosen.sheet and not _is_title(other, chosen):
            reason = f"The row is no part of the table that is headed on line {chosen.line}."
            chosen.left_out += [Skipped(row.number, next(filter(None, row.cells)), None, reason) for row in other.rows]
    if others := dict.fromkeys(quoted(table.sheet or "") for table in tables if table.sheet != chosen.sheet):
        chosen.warnings.append(f"{name}: sheet {quoted(chosen.sheet or '')} was read, and not {', '.join(others)}.")
    _square(chosen)
    return chosen


def _candidates(tables: list[ListTable], given: Given) -> list[ListTable]:
    """The likeliest tables. Each test is applied in turn, and is skipped if it would leave no table."""
    named_sheets = [
        table.sheet for table in tables if any(str(wanted).startswith(f"{table.sheet}!") for wanted in given.wanted)
    ]
    tests: tuple[Callable[[ListTable], bool], ...] = (
        lambda table: table.sheet in named_sheets,
        lambda table: any(_is_given(heading, given) for heading in table.headings),
        lambda table: not is_of_contacts(table.sheet or ""),
        lambda table: header_score(table.headings, given) > _CONTACTS_SCORE and not _is_form(table),
        lambda table: not table.headings or header_score(table.headings, given) > 0,
        lambda table: bool(table.headings),
        lambda table: any(max(ranks(heading).values(), default=0) > Rank.WEAKEST for heading in table.headings),
    )
    for passes in tests:
        tables = [table for table in tables if passes(table)] or tables
    return tables


def _is_form(table: ListTable) -> bool:
    """Whether a table is really labels with their values, as in `Name,...` above `Email,...`."""
    if len(table.rows) > _FORM_LINES or sum(is_heading(cell) for cell in table.headings[1:2]):
        return False
    labels = [row.cells[0] for row in table.rows]
    return 2 * sum(is_heading(label) or label.endswith(":") for label in labels) >= len(labels)


def _is_title(other: ListTable, chosen: ListTable) -> bool:
    """Whether the rows of `other` are only what stands above a table. Above a single column, they may be names."""
    if other.line > chosen.line or len(chosen.headings) == 1:
        return False
    return not other.headings or _is_form(other)


def _choice_of(table: ListTable, *, with_sheet: bool) -> str:
    """The argument that picks a table out, by its first column that tells objects apart."""
    for field in IDENTIFYING_FIELDS:
        for column, heading in enumerate(table.headings):
            if rank(heading, field):
                return table.choice(field, column, with_sheet=with_sheet)
    table.headings = table.headings or [""]
    return table.choice("name", 0, with_sheet=with_sheet)


def _square(table: ListTable) -> None:
    """Give every row one cell for each heading."""
    if not table.headings or table.sheet is not None:  # A sheet's cells cannot have been split in the wrong place.
        width = max(len(_trimmed(row.cells)) for row in table.rows)
        table.headings += [""] * (width - len(table.headings))
    width = len(table.headings)
    check_size(table.name, len(table.rows), width)
    for index, row in enumerate(table.rows):
        if len(row.cells) != width:
            if any(row.cells[width:]):
                problem = f"The row has {len(row.cells)} cells under {width} headings; quote any that hold a separator."
                table.rows[index] = row._replace(problem=problem)
            row.cells[:] = row.cells[:width] + [""] * (width - len(row.cells))
    if not table.line and len(table.rows) > 1 and _heads_unknown_columns(table):
        header = table.rows.pop(0)
        table.headings, table.line = header.cells, header.number


def _heads_unknown_columns(table: ListTable) -> bool:
    """Whether the first row of a table that has no known heading is a header all the same."""
    first, second = table.rows[:2]
    if len(first.cells) == 1 or _VALUE.search("\n".join(first.cells)):
        return False
    return any(is_heading(cell) for cell in first.cells) or _VALUE.search("\n".join(second.cells)) is not None
