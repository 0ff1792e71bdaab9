"""What a file says of itself beyond its entries: its clock, that it is a backup, or whose signature it trusts.

The table is made when it is first needed, and is no part of any format version. So a file of any version may have it,
and a release that does not know the table still opens the file.
"""

import sqlite3
from typing import Any, Literal, TypeAlias

Setting: TypeAlias = Literal["period_s", "pulse_s", "backed_up_at", "trusted_key", "pulled_sha256"]

_TABLE = "elroi_settings"  # Not plain `settings`, since a registrar may keep tables of their own in the file.


def read(connection: sqlite3.Connection) -> dict[Setting, Any]:
    """All the settings that the file has."""
    if not connection.execute("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?", [_TABLE]).fetchone():
        return {}
    return dict(connection.execute(f"SELECT name, value FROM {_TABLE} WHERE value IS NOT NULL"))


def write(connection: sqlite3.Connection, name: Setting, value: str | float | None) -> None:
    """Set one setting, or with `None` clear it. The caller commits."""
    connection.execute(f"CREATE TABLE IF NOT EXISTS {_TABLE} (name TEXT PRIMARY KEY, value)")
    connection.execute(f"INSERT OR REPLACE INTO {_TABLE} VALUES (?, ?)", [name, value])
