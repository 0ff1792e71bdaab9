"""Say which column holds which field, from its heading and its cells. Where two readings are likely, refuse."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from elroi_codes import InputError
from elroi_codes._support.errors import quoted
from elroi_codes.catalogue import parse_cospar

from ._clocks import check_unit, is_orbital_period, is_rate, suspected_clock
from ._headings import CLOCK_FIELDS, Rank, heading_key, heading_unit, is_bare_name, is_of_a_person, meaning
from ._table import EMAIL, Given, Table

_MOST_ROWS_COUNTED = 1000  # A manifest's row counter stays below this; such catalogue numbers date from before 1965.
_LEAST_RECENT_NUMBER = 10_000  # Catalogue numbers have had five digits since 1977.
_PERSON_COLUMNS = 2  # How far to the right of a person's name their address or role is looked for.
_NEAR_MISS = re.compile("norad(?!follow)|cospar|designator|elroi|beacon")  # SatNOGS has a `norad_follow_id`.
_FIRST_YEAR_PAST_COUNTING = 1965
_PERSON = re.compile(r"[A-Z][a-z.]+( [A-Z][a-z.]+)+")
_MOST_CHOICES = 4  # That a message offers.


@dataclass
class Layout:
    """The column of each field, the unit of a clock's bare numbers, and what people should know of the choice.

    `declined` holds the fields of which the caller said that no column has them.
    """

    table: Table
    columns: dict[str, int] = field(default_factory=dict)
    units: dict[str, str | None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    declined: set[str] = field(default_factory=set)

    @property
    def unused(self) -> list[int]:
        """The columns that no field has, but for those with neither a heading nor a value."""
        spare = [column for column in range(len(self.table.headings)) if column not in self.columns.values()]
        return [column for column in spare if self.table.headings[column] or self.table.sample(column)]

    def name_choices(self) -> str:
        """For a message, the arguments that would make each likely column the name."""
        table = self.table
        worded = [one for one in self.unused if _is_worded(table, one) and not is_of_a_person(table.headings[one])]
        likely = (worded or self.unused)[:_MOST_CHOICES]
        choices = " or ".join(table.choice("name", column) for column in likely)
        first = table.rows[0]
        if any(table.headings) or any(cell[:1].isdigit() for cell in first.cells):
            return choices
        headed = replace(table, headings=first.cells)
        by_heading = " or ".join(headed.choice("name", column) for column in likely)
        return f"{by_heading} if line {first.number} is a header, and {choices} if it is an object"


def choose_columns(table: Table, given: Given, fields: Collection[str], n: int) -> Layout:
    """The columns of these `fields`, in a list for a registry of `n`-bit IDs."""
    layout = Layout(table)
    for name, wanted in given.columns.items():
        if name not in fields:
            raise InputError(f"`columns` gives {name}, which is read only from a registry's export; leave it out.")
        if wanted is not None:
            layout.columns[name] = _given_column(table, name, wanted)
        else:
            layout.declined.add(name)
    for name in fields:
        if name not in given.columns and (column := _best_column(layout, name, n)) is not None:
            layout.columns[name] = column
            if name in CLOCK_FIELDS:
                check_unit(table, name, column)
    for name in CLOCK_FIELDS:
        if name in layout.columns:
            layout.units[name] = given.units.get(name) or heading_unit(table.headings[layout.columns[name]])
    _account_for_unused(layout, given, n)
    layout.columns = dict(sorted(layout.columns.items(), key=lambda item: item[1]))
    return layout


def _given_column(table: Table, name: str, wanted: str | int) -> int:
    found = table.find(wanted)
    if len(found) > 1:
        choices = " or ".join(table.choice(name, column) for column in found[:_MOST_CHOICES])
        raise InputError(f"{table.name} has {len(found)} columns headed {quoted(str(wanted))}; pass {choices}.")
    if not found:
        labels = ", ".join(quoted(table.label(column)) for column in range(len(table.headings)))
        raise InputError(f"{table.name} has no column {quoted(str(wanted))} for `columns`; it has {labels}.")
    return found[0]


def _best_column(layout: Layout, name: str, n: int) -> int | None:
    table = layout.table
    ranks = {}
    for column, heading in enumerate(table.headings):
        found = meaning(heading)
        is_free = column not in layout.columns.values()
        if found and found.field == name and is_free and _cells_suit(layout, name, column, found.rank, n):
            ranks[column] = found.rank
    ranks = {column: rank for column, rank in ranks.items() if table.sample(column)} or ranks
    if name == "name":
        ranks = _without_people(layout, ranks)
    if not ranks:
        return None
    first, *others = [column for column, rank in ranks.items() if rank == max(ranks.values())]
    if name == "norad":
        return _checked_number(layout, _sole(table, name, first, others), ranks[first])
    return _sole(table, name, first, others)


def _sole(table: Table, name: str, first: int, others: list[int]) -> int:
    """The `first` column, if the `others` only repeat it."""
    rivals = [other for other in others if any(row.cells[other] != row.cells[first] for row in table.rows)]
    if rivals:
        columns = [first, *rivals][:_MOST_CHOICES]
        raise InputError(
            f"{table.name} has two columns or more that could be the {name.removesuffix('_s')}: "
            f"{' and '.join(quoted(table.label(column)) for column in columns)}. "
            f"Pass {' or '.join(table.choice(name, column) for column in columns)}."
        )
    return first


def _cells_suit(layout: Layout, name: str, column: int, rank: Rank, n: int) -> bool:
    """Whether a column's cells bear its heading out."""
    table = layout.table
    cells = table.sample(column)
    if not cells:
        return True
    if name == "name" and rank < Rank.PLAIN and not is_bare_name(table.headings[column]):
        is_the_launch = rank == Rank.FALLBACK and len(cells) > 1 and len(set(cells)) == 1
        return not is_the_launch and not all(cell.isdigit() for cell in cells)
    if name == "norad" and rank == Rank.FALLBACK:
        return any(cell[0].isdigit() for cell in cells)
    if name == "cospar" and rank < Rank.PLAIN:
        return any(parse_cospar(cell) for cell in cells)
    if name == "launch":  # Space-Track's LAUNCH is a date.
        return not any(heading_key(heading) == "intldes" for heading in table.headings)
    if name == "id":  # Lists often keep their own keys under `id`.
        return _any_id(table, column, n)
    if name == "period_s" and is_orbital_period(table, column):
        layout.notes.append(
            f"{table.name}: {quoted(table.label(column))} was not used, since it holds the period of an orbit."
        )
        return False
    return True


def _beacon_id_pattern(n: int) -> re.Pattern[str]:
    """An ID of `n` bits, even a mangled one."""
    min_digits = max(2, n // 6)  # Two thirds of an ID's n / 4, so that one that lost some is refused and not ignored.
    prefixed, bare, from_spreadsheet = "0x.*", f"[0-9a-f_ ]{{{min_digits},}}", r"[0-9.,]+e\+?[0-9]{2,}"
    return re.compile(f"{prefixed}|{bare}|{from_spreadsheet}", re.IGNORECASE)


def whole_id_pattern(n: int) -> str:
    """An ID of `n` bits with all its digits. Without `0x`, a short one could be any number."""
    digits = -(-n // 4)
    return f"0x[0-9a-f]{{{digits}}}|[0-9a-f]{{{max(16, digits)}}}"


def _any_id(table: Table, column: int, n: int) -> bool:
    pattern = _beacon_id_pattern(n)
    return any(pattern.fullmatch(row.cells[column]) for row in table.rows)


def _without_people(layout: Layout, ranks: dict[int, Rank]) -> dict[int, Rank]:
    """The columns that could be the name, less a bare `Name` that is a contact's."""
    table = layout.table
    for column in [column for column in ranks if is_bare_name(table.headings[column])]:
        others = {other: rank for other, rank in ranks.items() if other != column}
        leads_a_manifest = column == 0 and not others and sum(bool(meaning(one)) for one in table.headings) > 1
        if _is_personal(table, column) and not leads_a_manifest:
            if not others:
                raise InputError(
                    f"{table.name}: {quoted(table.label(column))} may be a contact's name, and not the object's. "
                    f"Pass {layout.name_choices()}."
                )
            if any(_variety(table, other) >= _variety(table, column) for other in others):
                return others
        for other in others:  # A `Mission` that tells the rows apart better than `Name` is its equal.
            if other < column and _variety(table, other) > _variety(table, column):
                ranks = ranks | {other: max(ranks[other], ranks[column])}
    return ranks


def _is_personal(table: Table, column: int) -> bool:
    """Whether the columns around a `Name` suggest that it is a person's."""
    beside = range(len(table.headings))[column + 1 : column + 1 + _PERSON_COLUMNS]
    if any(is_of_a_person(table.headings[right]) for right in beside):
        return True
    # The other signs are as usual beside an object's name, so they count only after a column that could hold that.
    before = [left for left in range(column) if not meaning(table.headings[left]) and _is_worded(table, left)]
    if not before:
        return False
    if any(is_of_a_person(heading_key(table.headings[right]).removeprefix("contact")) for right in beside):
        return True
    if not all(_PERSON.fullmatch(cell) for cell in table.sample(column)):
        return False
    has_addresses = any(EMAIL.fullmatch(cell) for right in beside for cell in table.sample(right))
    return has_addresses or any(_variety(table, left) > _variety(table, column) for left in before)


def _is_worded(table: Table, column: int) -> bool:
    return any(re.search(r"[^\W\d]", cell) for cell in table.sample(column))


def _variety(table: Table, column: int) -> int:
    return len(set(table.sample(column)))


def is_counter(table: Table, column: int) -> bool:
    """Whether a column only numbers the rows, in any order: from 0 or 1, or on from an earlier list."""
    numbers = sorted(int(cell.rstrip(".")) for cell in table.sample(column) if re.fullmatch(r"[0-9]{1,9}\.?", cell))
    if not numbers or numbers[0] >= _MOST_ROWS_COUNTED:
        return False
    is_consecutive = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    return is_consecutive and (numbers[0] <= 1 or len(numbers) > 1)


def _checked_number(layout: Layout, column: int, rank: Rank) -> int | None:
    """The column, unless it holds the list's own numbering. `Sat No.` and `Cat. No.` can head either."""
    table = layout.table
    label, cells = quoted(table.label(column)), table.sample(column)
    if rank == Rank.PLAIN or not cells:
        return column
    if rank == Rank.VAGUE and (not is_counter(table, column) or _has_early_objects(table)):
        return column
    if rank == Rank.FALLBACK and is_counter(table, column):
        layout.notes.append(
            f"{table.name}: {label} was not used, since it counts the rows; "
            f"if it holds catalogue numbers, pass {table.choice('norad', column)}."
        )
        return None
    numbers = [int(cell) for cell in cells if re.fullmatch("[0-9]{1,9}", cell)]
    if numbers and min(numbers) >= _LEAST_RECENT_NUMBER:
        return column
    raise InputError(
        f"{table.name}: {label} could hold catalogue numbers, or the list's own numbering. "
        f"Pass {table.choice('norad', column)} for the first, or {table.choice('norad', None)} for the second."
    )


def _has_early_objects(table: Table) -> bool:
    """Whether a designator is so old that its object's catalogue number is as small as a row's."""
    columns = [
        column for column, one in enumerate(table.headings) if (found := meaning(one)) and found.field == "cospar"
    ]
    designators = filter(None, (parse_cospar(cell) for column in columns for cell in table.sample(column)))
    return any(int(designator[:4]) < _FIRST_YEAR_PAST_COUNTING for designator in designators)


def _account_for_unused(layout: Layout, given: Given, n: int) -> None:
    """Refuse to drop a clock or an ID, since a wrong one would be issued in its place; remark on other near misses."""
    table = layout.table
    settled = layout.columns.keys() | given.columns.keys()
    whole_id = re.compile(whole_id_pattern(n), re.IGNORECASE)
    for column in layout.unused:
        heading, cells = table.headings[column], table.sample(column)
        if not cells or meaning(heading):
            continue
        suspect = suspected_clock(table, column) if layout.columns else None
        if all(whole_id.fullmatch(cell) for cell in cells):
            suspect = "id"
        if suspect and suspect not in settled:
            what = suspect.removesuffix("_s")
            if suspect == "period_s" and is_rate(table, column):
                raise InputError(
                    f"{table.name}: {quoted(table.label(column))} may give the beacon's clock as a rate, which is not "
                    "read. If it does, add a column `period` with values like 500us; if it does not, pass "
                    f"{table.choice(what, None)}."
                )
            raise InputError(
                f"{table.name}: {quoted(table.label(column))} may give the beacon's {what}. "
                f"Pass {table.choice(what, column)} if it does, or {table.choice(what, None)} if it does not."
            )
        if "cospar" not in settled and all(parse_cospar(cell) for cell in cells):
            layout.notes.append(
                f"{table.name}: {quoted(table.label(column))} was not used; "
                f"if it holds the objects' designators, pass {table.choice('cospar', column)}."
            )
        elif _NEAR_MISS.search(heading_key(heading)):
            layout.notes.append(f"{table.name}: {quoted(heading)} was not used; to use it, name it in `columns`.")
