"""Say which column holds which field: the one with the best heading, if its cells can be that field's at all."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from elroi_codes import InputError
from elroi_codes._support.errors import quoted
from elroi_codes._support.units import unit_seconds
from elroi_codes.catalogue import parse_cospar

from ._clocks import holds_a_clock
from ._headings import (
    CLOCK_FIELDS,
    Rank,
    heading_key,
    heading_unit,
    is_heading,
    is_of_a_person,
    is_of_contacts,
    rank,
    ranks,
)
from ._table import Given, ListTable

_MOST_ROWS_COUNTED = 1000  # A manifest's row counter stays below this; such catalogue numbers date from before 1965.
_FIRST_YEAR_PAST_COUNTING = 1965
_LEAST_RECENT_NUMBER = 10_000  # Catalogue numbers have had five digits since 1977.
_NEAR_MISS = re.compile("norad(?!follow)|cospar|elroi|^beacon.|^(laser)?(clock|pulse|period)(?!ing|ic|of)|^(t|tau|τ)$")
_PERSON = re.compile(r"[^\W\d_a-z][^\d\s]*[^\W\d_A-Z.]\S*( [^\d\s]+)+|[A-Z]\. ?[^\d]+")  # Front Desk, or F. Desk.
_SATELLITE = re.compile(r"[A-Z][^a-z]+|[^\W\d]+[- ]?[0-9]+\S*")  # PETREL, or Lemur-2.
_MOST_CHOICES = 4  # That a message offers.
# A name's heading, and the lesser ones that put it in doubt if they differ on every row.
_DOUBTED_BY = {Rank.BARE_NAME: (Rank.VAGUE, Rank.WEAK), Rank.WEAK: (Rank.WEAKEST, Rank.PROJECT)}


@dataclass
class ListLayout:
    """The column of each field, the unit of a clock's bare numbers, and what people should know of the choice."""

    table: ListTable
    columns: dict[str, int] = field(default_factory=dict)
    units: dict[str, str | None] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def unused(self) -> list[int]:
        """The columns that no field has, but for those with neither a heading nor a value."""
        spare = [column for column in range(len(self.table.headings)) if column not in self.columns.values()]
        return [column for column in spare if self.table.headings[column] or self.table.sample(column)]

    def name_choices(self) -> str:
        """For a message, the arguments that would make each likely column the name."""
        table = self.table
        worded = [
            column for column in self.unused if _is_worded(table, column) and not is_of_a_person(table.headings[column])
        ]
        likely = (worded or self.unused)[:_MOST_CHOICES]
        choices = " or ".join(table.choice("name", column) for column in likely)
        first = table.rows[0]
        if any(table.headings) or any(cell[:1].isdigit() for cell in first.cells):
            return choices
        headed = replace(table, headings=first.cells)
        by_heading = " or ".join(headed.choice("name", column) for column in likely)
        return f"{by_heading} if line {first.number} is a header, and {choices} if it is an object"

    def note_unused(self, column: int, why: str) -> None:
        self.warnings.append(f"{self.table.name}: {quoted(self.table.label(column))} was not used{why}.")


def choose_columns(table: ListTable, given: Given, fields: Collection[str], n: int) -> ListLayout:
    """The columns of these `fields`, in a list for a registry of `n`-bit IDs."""
    layout = ListLayout(table)
    for name, wanted in given.columns.items():
        if name not in fields:
            raise InputError(
                f"`columns` gives {name}, which this command does not read from such a list; leave it out."
            )
        if wanted is not None:
            layout.columns[name] = _given_column(table, name, wanted)
    for name in fields:
        if name not in given.columns and (column := _best_column(layout, name, n)) is not None:
            layout.columns[name] = column
    for name in layout.columns.keys() & CLOCK_FIELDS:
        heading = table.headings[layout.columns[name]]
        layout.units[name] = given.units.get(name) or heading_unit(heading)
        if not layout.units[name] and "hz" in heading.lower():
            raise InputError(f"{table.name}: {quoted(heading)} is a frequency; give a time, such as 500us.")
    for column in layout.unused:
        if _is_a_near_miss(layout, column, n):
            layout.note_unused(column, "; to use it, name it in `columns`")
    layout.columns = dict(sorted(layout.columns.items(), key=lambda item: item[1]))
    return layout


def _is_a_near_miss(layout: ListLayout, column: int, n: int) -> bool:
    """Whether a column with an unknown heading seems to hold IDs, catalogue numbers, a clock or a quantity."""
    heading, cells = layout.table.headings[column], layout.table.sample(column)
    if not cells or ranks(heading):
        return False
    has_an_id = any(cell.startswith("0x") and len(cell) - 2 >= n // 4 for cell in cells)
    has_numbers = "norad" not in layout.columns and _mostly(layout.table, column, re.compile("[0-9]{5}"))
    is_a_short_period = "period" in heading_key(heading) and (unit_seconds(heading_unit(heading) or "s") or 1) < 1
    may_be_a_quantity = (
        "quantity" not in layout.columns
        and re.search("^(number|no)of|qty|quantity|howmany", heading_key(heading))
        and set(cells) != {"1"}
    )
    return (
        has_an_id
        or has_numbers
        or bool(may_be_a_quantity)
        or is_a_short_period
        or _NEAR_MISS.search(heading_key(heading)) is not None
    )


def _given_column(table: ListTable, name: str, wanted: str | int) -> int:
    found = table.find(wanted)
    if len(found) > 1:
        choices = " or ".join(table.choice(name, column) for column in found[:_MOST_CHOICES])
        raise InputError(f"{table.name} has {len(found)} columns headed {quoted(str(wanted))}; pass {choices}.")
    if not found:
        labels = ", ".join(quoted(table.label(column)) for column in range(len(table.headings)))
        raise InputError(f"{table.name} has no column {quoted(str(wanted))} for `columns`; it has {labels}.")
    return found[0]


def _best_column(layout: ListLayout, name: str, n: int) -> int | None:
    """The column with the best heading for a field. Two that are equally good must have the same cells."""
    table, candidates = layout.table, _candidates(layout, name, n)
    best_rank = max(candidates.values(), default=Rank.NONE)
    if best_rank <= Rank.PROJECT:
        return None
    first, *equals = [column for column, its_rank in candidates.items() if its_rank == best_rank]
    if rivals := [other for other in equals if any(row.cells[other] != row.cells[first] for row in table.rows)]:
        raise _which(table, name, [first, *rivals])
    if name == "name":
        return _checked_name(layout, first, candidates)
    is_vague_number = name == "norad" and best_rank < Rank.PLAIN and table.sample(first)
    return _checked_number(layout, first) if is_vague_number else first


def _candidates(layout: ListLayout, name: str, n: int) -> dict[int, Rank]:
    """The rank of each free column whose heading and cells suit a field. Failing those, an empty column will do."""
    table = layout.table
    headed = {column: rank(heading, name) for column, heading in enumerate(table.headings) if rank(heading, name)}
    free = [column for column in headed if column not in layout.columns.values()]
    suitable = [column for column in free if table.sample(column) and _cells_suit(layout, name, column, n)]
    return {column: headed[column] for column in suitable or [column for column in free if not table.sample(column)]}


def _which(table: ListTable, name: str, columns: list[int]) -> InputError:
    columns = sorted(columns)[:_MOST_CHOICES]
    return InputError(
        f"{table.name} has two columns or more that could be the {name.removesuffix('_s')}: "
        f"{' and '.join(quoted(table.label(column)) for column in columns)}. "
        f"Pass {' or '.join(table.choice(name, column) for column in columns)}."
    )


def _cells_suit(layout: ListLayout, name: str, column: int, n: int) -> bool:
    """Whether a column's cells can be those of the field. Many headings are used for other things too."""
    table = layout.table
    cells, its_rank = table.sample(column), rank(table.headings[column], name)
    match name:
        case "name" if its_rank < Rank.BARE_NAME:
            return _could_be_names(cells, its_rank)
        case "quantity":
            return _could_be_quantities(table, column, its_rank)
        case "norad" if its_rank == Rank.WEAK:  # `Catalog` may say which catalogue.
            return any(re.match("[0-9]", cell) for cell in cells)
        case "cospar" if its_rank < Rank.PLAIN:  # `Object ID` may be the list's own key.
            return any(map(parse_cospar, cells))
        case "launch":  # In Space-Track's catalogue, which has INTLDES, LAUNCH is a date.
            return "intldes" not in map(heading_key, table.headings)
        case "id":  # Lists often keep their own keys under `id`.
            return holds_ids(table, column, n)
        case "period_s" | "pulse_s" if not holds_a_clock(table, name, column):
            layout.note_unused(
                column, ", since a beacon's times are a second or less, unlike an orbit's, and it has none"
            )
            return False
    return True


def _could_be_names(cells: list[str], its_rank: Rank) -> bool:
    """`Satellites` may be a count, `Spacecraft` a size such as 6U, and a `Mission` on every row is their launch."""
    names_the_launch = its_rank <= Rank.WEAKEST and len(cells) > 1 and len(set(cells)) == 1
    return not names_the_launch and not all(re.fullmatch("[0-9.]+U?", cell) for cell in cells)


def _could_be_quantities(table: ListTable, column: int, its_rank: Rank) -> bool:
    """`Quantity (U)` is a size, `Satellites` may hold names, and `Count` may number the rows."""
    if re.search(r"[(\[](U|kg)[)\]]", table.headings[column]):
        return False
    has_numbers = any(re.match(r"[x×]? ?[0-9]", cell) for cell in table.sample(column))
    return its_rank == Rank.PLAIN or (has_numbers and not _counts_rows(table, column))


def holds_ids(table: ListTable, column: int, n: int) -> bool:
    """Whether a column holds an ID of `n` bits, even a mangled one."""
    min_digits = max(2, n // 6)  # Two thirds of an ID's n / 4, so that one that lost some is refused and not ignored.
    prefixed, bare, from_spreadsheet = "0x.*", f"[0-9a-f_ ]{{{min_digits},}}", r"[0-9.,]+e\+?[0-9]{2,}"
    pattern = re.compile(f"{prefixed}|{bare}|{from_spreadsheet}", re.IGNORECASE)
    return any(pattern.fullmatch(row.cells[column]) for row in table.rows)


def _checked_name(layout: ListLayout, best: int, candidates: dict[int, Rank]) -> int:
    """The column of names. A vague heading may be a contact's or an instrument's, so beside another one this asks."""
    table = layout.table
    rivals = [column for column in candidates if table.sample(column) != table.sample(best)]
    if candidates[best] == Rank.BARE_NAME and _mostly(table, best, _PERSON):
        return _instead_of_people(layout, best, {column: candidates[column] for column in rivals})
    for column in rivals:
        cells = table.sample(column)
        may_be_meant = candidates[column] in _DOUBTED_BY.get(candidates[best], ()) and len(set(cells)) == len(cells)
        is_more_like_names = _mostly(table, column, _SATELLITE) and not _mostly(table, best, _SATELLITE)
        if not may_be_meant or not (column < best or (is_more_like_names and candidates[column] >= Rank.VAGUE)):
            continue
        if not _mostly(table, best, _SATELLITE) or (
            candidates[column] > Rank.WEAKEST and _mostly(table, column, _SATELLITE)
        ):
            raise _which(table, "name", [column, best])
        layout.note_unused(column, f"; if it holds the satellites' names, pass {table.choice('name', column)}")
    return best


def _instead_of_people(layout: ListLayout, best: int, rivals: dict[int, Rank]) -> int:
    """The column of names, where `Name` holds such as `Ann Lee`. That may be a contact, or a satellite `Blue Heron`."""
    table = layout.table
    has_addresses = any(is_of_a_person(heading) or is_of_contacts(heading) for heading in table.headings)
    likely = [column for column in rivals if rivals[column] >= Rank.VAGUE or _mostly(table, column, _SATELLITE)]
    if has_addresses and likely and max(map(rivals.__getitem__, likely)) > Rank.PROJECT:
        return max(likely, key=rivals.__getitem__)
    if likely or (rivals and (has_addresses or Rank.PROJECT in rivals.values())):
        raise _which(table, "name", [best, *rivals])
    unknown = [column for column in layout.unused if column != best and not is_heading(table.headings[column])]
    if has_addresses and any(_mostly(table, column, _SATELLITE) or column == best - 1 for column in unknown):
        raise InputError(
            f"{table.name}: {quoted(table.label(best))} may be a contact's name, and not the object's. "
            f"Pass {layout.name_choices()}."
        )
    return best


def _mostly(table: ListTable, column: int, pattern: re.Pattern[str]) -> bool:
    cells = table.sample(column)
    return 2 * sum(pattern.fullmatch(cell) is not None for cell in cells) >= len(cells) > 0


def _is_worded(table: ListTable, column: int) -> bool:
    return any(re.search(r"[^\W\d]", cell) for cell in table.sample(column))


def _counts_rows(table: ListTable, column: int) -> bool:
    """Whether a `Count` is a row counter. Two rows are too few to show that, unless it is the first column."""
    is_long_enough = column == 0 or len(table.rows) > 2
    return heading_key(table.headings[column]) == "count" and is_long_enough and is_counter(table, column)


def is_counter(table: ListTable, column: int) -> bool:
    """Whether a column only numbers the rows, in any order: from 0 or 1, or on from an earlier list."""
    numbers = sorted(int(cell.rstrip(".")) for cell in table.sample(column) if re.fullmatch(r"[0-9]{1,9}\.?", cell))
    if not numbers or numbers[0] >= _MOST_ROWS_COUNTED:
        return False
    is_consecutive = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    return is_consecutive and (numbers[0] <= 1 or len(numbers) > 1)


def _checked_number(layout: ListLayout, column: int) -> int | None:
    """The column, unless it holds the list's own numbering. `Sat No.` and `Cat. No.` can head either."""
    table = layout.table
    counts_rows = is_counter(table, column)
    if rank(table.headings[column], "norad") == Rank.VAGUE:
        if not counts_rows or _has_early_objects(table):
            return column
    elif counts_rows:
        advice = f"if it holds catalogue numbers, pass {table.choice('norad', column)}"
        layout.note_unused(column, f", since it counts the rows; {advice}")
        return None
    numbers = [int(cell) for cell in table.sample(column) if re.fullmatch("[0-9]{1,9}", cell)]
    if numbers and min(numbers) >= _LEAST_RECENT_NUMBER:
        return column
    raise InputError(
        f"{table.name}: {quoted(table.label(column))} could hold catalogue numbers, or the list's own numbering. "
        f"Pass {table.choice('norad', column)} for the first, or {table.choice('norad', None)} for the second."
    )


def _has_early_objects(table: ListTable) -> bool:
    """Whether a designator is so old that its object's catalogue number is as small as a row's."""
    columns = [column for column, heading in enumerate(table.headings) if rank(heading, "cospar")]
    designators = filter(None, (parse_cospar(cell) for column in columns for cell in table.sample(column)))
    return any(int(designator[:4]) < _FIRST_YEAR_PAST_COUNTING for designator in designators)
