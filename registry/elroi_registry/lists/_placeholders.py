"""Find the numbers and designators that a list gives to several objects because theirs are not known yet."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from elroi_codes._support.errors import quoted
from elroi_codes.for_registry import is_final, is_made_up, is_made_up_designator

from .._entry import Stated


def drop_placeholders(file: str, rows: Sequence[Stated]) -> list[str]:
    """Take such values out of the rows, and give a note on each."""
    notes = []
    for field in ("norad", "cospar"):
        sharing: dict[Any, list[Stated]] = defaultdict(list)
        for row in rows:
            if field in row.values:
                sharing[row.values[field]].append(row)
        for value, group in sharing.items():
            if len(group) > 1 and _is_placeholder(field, value, group):
                for row in group:
                    del row.values[field]
                notes.append(
                    f"{file}: {len(group):,} rows share {quoted(str(value))}, so it is taken for a placeholder and is "
                    "not stored."
                )
    return notes


def _is_placeholder(field: str, value: Any, group: Sequence[Stated]) -> bool:
    """Rows with one final number are one object. Only a made-up or a temporary value can be a placeholder."""
    others = {row.values.get("cospar" if field == "norad" else "norad") for row in group}
    has_one_name = len({row.values.get("name", "").casefold() for row in group}) == 1
    is_tied_otherwise = len(others) == 1 and others != {None}
    if is_made_up(value) if field == "norad" else is_made_up_designator(value):
        return not (has_one_name and is_tied_otherwise)
    return field == "norad" and not is_final(value) and not (has_one_name or is_tied_otherwise)
