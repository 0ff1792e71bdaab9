"""Read what a JSON wrapper says beside its list, as in `{"launch": "T15", "satellites": [...]}`."""

import json
from collections.abc import Iterator

from ._headings import CLOCK_FIELDS, meaning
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
        if found and found.field in _SHARED_FIELDS:
            _fill(table, key, value.strip())
        else:
            table.unused_keys.append(key)
            table.title.append(f"{key.replace('_', ' ')}: {value}")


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
