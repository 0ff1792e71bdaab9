"""Read what a JSON wrapper says beside its list, as in `{"launch": "T15", "satellites": [...]}`."""

import json
from collections.abc import Iterator

from elroi_codes import InputError

from ._clocks import seconds, suspected_clock
from ._headings import CLOCK_FIELDS, heading_unit, meaning
from ._table import Table, check_size

_SHARED_FIELDS = ("operator", "launch", *CLOCK_FIELDS)  # A wrapper's `name` or `id` is that of the list itself.


def add_wrapper(table: Table, content: str) -> None:
    """Give each row the wrapper's details that it does not state. The wrapper's other values become the title."""
    if "canonical" in table.headings or not content.lstrip().startswith("{"):  # An export's rows say everything.
        return
    try:
        wrapper = json.loads(content, parse_float=str, parse_int=str)
    except json.JSONDecodeError:  # Objects one after another.
        return
    if not any(isinstance(value, list) and value and isinstance(value[0], dict) for value in wrapper.values()):
        return
    for key, value in _texts(wrapper):
        found = meaning(key)
        field = found.field if found and found.field in _SHARED_FIELDS else None
        heading = _heading_for(table, field, key, value) if field else None
        if heading:
            _fill(table, heading, value.strip())
        else:
            table.unused_keys.append(key)
            if not (field and _all_state(table, field)):
                table.title.append(f"{key.replace('_', ' ')}: {value}")


def _columns_of(table: Table, field: str) -> list[int]:
    """The columns that give a field, or seem to."""
    meanings = map(meaning, table.headings)
    fields = [found.field if found else suspected_clock(table, column) for column, found in enumerate(meanings)]
    return [column for column, its in enumerate(fields) if its == field]


def _all_state(table: Table, field: str) -> bool:
    return any(all(row.cells[column] for row in table.rows) for column in _columns_of(table, field))


def _heading_for(table: Table, field: str, key: str, value: str) -> str | None:
    """The column that the wrapper's value can go into: the rows' own for that field, however it is spelled."""
    own = [table.headings[column] for column in _columns_of(table, field)]
    if field not in CLOCK_FIELDS:
        return own[0] if own else key
    try:
        seconds(value, heading_unit(key), field)
    except InputError:  # Such as the period that a report covers.
        return None
    if not own:
        return key
    has_the_same_unit = heading_unit(own[0]) == heading_unit(key) or not value.strip()[-1].isdigit()
    return own[0] if has_the_same_unit else None


def _texts(item: dict[str, object], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in item.items():
        if isinstance(value, dict):
            yield from _texts(value, f"{prefix}{key}.")
        elif isinstance(value, str):
            yield prefix + key, value


def _fill(table: Table, heading: str, value: str) -> None:
    if heading not in table.headings:
        table.headings.append(heading)
        check_size(table.name, len(table.rows), len(table.headings))
        for row in table.rows:
            row.cells.append("")
    column = table.headings.index(heading)
    for row in table.rows:
        row.cells[column] = row.cells[column] or value
