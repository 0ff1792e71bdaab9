"""Read what JSON says around its records, as in `{"launch": "T15", "satellites": [...]}`."""

import json
import re
from contextlib import suppress

from elroi_codes import InputError
from elroi_codes._support.errors import quoted

from ._clocks import seconds
from ._headings import CLOCK_FIELDS, Rank, heading_unit, is_also_a_value, rank
from ._table import ListTable, check_size

_SHARED_FIELDS = ("operator", "launch", *CLOCK_FIELDS)  # A wrapper's `name` or `id` is that of the list itself.
_INNER_LIST = re.compile(r"(?:.*\.)?(\S+) list")  # The heading that a list inside a record gets.


def add_wrapper(table: ListTable, content: str, *, is_name_given: bool) -> None:
    """Give each row the wrapper's details that it does not state, and ask if another list may hold the satellites."""
    if "canonical" in table.headings:  # An export's rows say everything.
        return
    wrapper = _wrapper(content)
    if not is_name_given:
        _check_one_list(table, wrapper)
    for key, value in wrapper.items():
        field = next((field for field in _SHARED_FIELDS if rank(key, field)), None)
        is_used = field and isinstance(value, str) and _fill(table, field, key, value.strip())
        if not is_used and not _is_records(value):
            table.unused_keys.append(key)


def _is_records(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _wrapper(content: str) -> dict[str, object]:
    """The object that holds the list of records; an empty one if the records stand bare."""
    if content.lstrip().startswith("{"):
        with suppress(json.JSONDecodeError):  # It may be objects one after another.
            wrapper: dict[str, object] = json.loads(content, parse_float=str, parse_int=str)
            if any(map(_is_records, wrapper.values())):
                return wrapper
    return {}


def _check_one_list(table: ListTable, wrapper: dict[str, object]) -> None:
    """Records with only a vague `name` may be launches or operators, if another list is called `satellites` or so."""
    own_keys = [key for key, value in wrapper.items() if _is_records(value)]
    are_surely_objects = any(map(is_also_a_value, own_keys)) or any(
        rank(heading, "name") == Rank.PLAIN or rank(heading, "norad") or rank(heading, "cospar")
        for heading in table.headings
    )
    other_lists = [key for key, value in wrapper.items() if isinstance(value, list) and value]
    other_lists += [found[1] for found in map(_INNER_LIST.fullmatch, table.headings) if found]
    rivals = [key for key in other_lists if is_also_a_value(key) or key.lower() in ("passengers", "manifest")]
    names = [column for column, heading in enumerate(table.headings) if rank(heading, "name")]
    if rivals and names and not are_surely_objects:
        raise InputError(
            f"{table.name} holds several lists, and the satellites may be those under {quoted(rivals[0])}. If so, "
            f"save them as one list of their own. If they are {quoted(table.rows[0].cells[names[0]])} and those beside "
            f"it, pass {table.choice('name', names[0])}."
        )


def _fill(table: ListTable, field: str, key: str, value: str) -> bool:
    """Put the wrapper's value into the blank cells of the field's column, and say whether it could be used."""
    if field in CLOCK_FIELDS:
        try:
            seconds(value, heading_unit(key), field)
        except InputError:  # Such as the period that a report covers.
            return False
        if value[-1].isdigit():  # The rows' own heading may have another unit.
            value += heading_unit(key) or ""
    heading = next((heading for heading in table.headings if rank(heading, field)), key)
    if heading not in table.headings:
        table.headings.append(heading)
        check_size(table.name, len(table.rows), len(table.headings))
        for row in table.rows:
            row.cells.append("")
    column = table.headings.index(heading)
    for row in table.rows:
        row.cells[column] = row.cells[column] or value
    return True
