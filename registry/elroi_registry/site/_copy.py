"""The published copy of a registry: making one, telling whether a file is a sound one, and comparing two."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import zip_longest
from pathlib import Path

from sqlite_utils import Database

from elroi_codes import InputError
from elroi_codes._support.progress import Progress

from .._entry import COLUMNS, DETAILS, Entry
from ..operations import _check
from ..storage import _packed, _schema
from ..storage._sqlite import explained
from ..storage._store import Store

_HISTORY = ("at", "action", "origin", "id", "state", *DETAILS, "reason", "author")
"""A row of the history, but for its own number and its entry's serial, which a copy counts afresh."""

# Where the header of an SQLite file keeps two values, from the "Database File Format" of SQLite's manual.
_JOURNAL_FORMAT, _ROLLBACK_JOURNAL = slice(18, 20), b"\1\1"
_APPLICATION_ID = slice(68, 72)

# What `check` does not ask of a registrar's own file, but a file from elsewhere must show. Each query finds a fault.
_FAULTS = {
    "It is not marked as published": "SELECT count(*) != 1 OR typeof(min(at)) != 'text' FROM published",
    "It holds stock": """SELECT EXISTS (SELECT 1 FROM entries WHERE name IS NULL)
        OR EXISTS (SELECT 1 FROM history WHERE name IS NULL)""",
    "Its history changes an ID": """SELECT EXISTS (
        SELECT 1 FROM history h JOIN entries e USING (serial) WHERE h.id != e.id)""",
    "Its history is malformed": f"""SELECT EXISTS (SELECT 1 FROM history
        WHERE number < 1 OR NOT (period_s BETWEEN 0 AND 1 AND pulse_s BETWEEN 0 AND 1)
        OR typeof(norad) NOT IN ('integer', 'null')
        OR {" OR ".join(f"typeof({column}) = 'blob'" for column in _HISTORY)})""",
}


def build(store: Store, path: Path, published_at: str) -> None:
    """Write a new registry that holds only what has a name, so that not even a free page of it has held stock.

    Entries are numbered in the order in which they got their names, not in that of their stocking. Whatever is
    assigned later therefore comes later, and each publication's history starts with that of the one before.
    """
    tables = [statement for statement in _schema.STATEMENTS if statement.startswith("CREATE TABLE")]
    shape = store.shape
    with explained(path), Database(path, execute_plugins=False) as copy, copy.atomic():
        copy.execute(f"PRAGMA application_id = {_schema.APPLICATION_ID}")
        copy.execute(f"PRAGMA user_version = {_schema.FORMAT_VERSION}")
        for statement in tables:
            copy.execute(statement)
        copy.execute("INSERT INTO code VALUES (?, ?, ?)", [shape.n, shape.w, shape.dmin])
        serials: dict[int, int] = {}
        _insert(copy, "history", _HISTORY, _named_history(store, serials))
        _insert(copy, "entries", COLUMNS, _named_entries(store, serials))
        _packed.refresh(copy, shape)
        copy.execute("INSERT INTO published VALUES (?)", [published_at])
        # Last, since the triggers would write a history of their own, and then refuse any change to a copy.
        for statement in _schema.STATEMENTS:
            if statement not in tables:
                copy.execute(statement)


def _insert(copy: Database, table: str, columns: tuple[str, ...], rows: Iterator[tuple[object, ...]]) -> None:
    marks = ", ".join("?" * len(columns))
    copy.conn.executemany(f"INSERT INTO {table} (serial, {', '.join(columns)}) VALUES (?, {marks})", rows)


def _named_history(store: Store, serials: dict[int, int]) -> Iterator[tuple[object, ...]]:
    """The rows of the history that have a name. It fills `serials` with the new serial for each old one."""
    history = f"(SELECT {store.history_columns} FROM history)"
    with explained(store.path):
        for serial, *values in store.db.execute(
            f"SELECT serial, {', '.join(_HISTORY)} FROM {history} WHERE +name IS NOT NULL ORDER BY number"
        ):
            yield serials.setdefault(serial, len(serials) + 1), *values


def _named_entries(store: Store, serials: dict[int, int]) -> Iterator[tuple[object, ...]]:
    """The entries that have a name. One that has no history gets a serial too, so that `check` reports it."""
    with explained(store.path):
        for serial, *values in store.db.execute(
            f"SELECT serial, {', '.join(COLUMNS)} FROM entries WHERE +name IS NOT NULL ORDER BY serial"
        ):
            yield serials.setdefault(serial, len(serials) + 1), *values


@contextmanager
def opened(path: Path) -> Iterator[Store]:
    """A registry file, open for reading."""
    store = Store(path)
    with closing(store.db), store.reading():
        yield store


def is_copy(path: Path) -> bool:
    """Whether a file is a published copy, and so holds nothing that its registrar does not."""
    try:
        with opened(path) as store:
            return store.is_published
    except InputError:
        return False


def first_problem(path: Path, progress: Progress) -> str | None:
    """A sentence on why a file, which may come from anyone, is not a sound published copy; `None` if it is one."""
    if problem := _layout_problem(path):
        return problem
    try:
        with opened(path) as store:
            for fault, query in _FAULTS.items():
                if store.value(query):
                    return f"{fault}."
            return next(iter(_check.check(store, progress).problems), None)
    except InputError:  # Its message would name the scratch file, and advise what only a registrar can do.
        return "It is damaged."


def _layout_problem(path: Path) -> str | None:
    """Look at the header and the schema only: a view in place of a table could make any other query run for ever."""
    with open(path, "rb") as stream:
        header = stream.read(_APPLICATION_ID.stop)
    if int.from_bytes(header[_APPLICATION_ID]) != _schema.APPLICATION_ID:
        return "It is not an ELROI registry."
    try:
        with Database(path, execute_plugins=False) as db:
            (version,) = db.execute("PRAGMA user_version").fetchone()
            statements = {sql for (sql,) in db.execute("SELECT sql FROM sqlite_master")}
            if version > _schema.FORMAT_VERSION:
                return f"It has format version {version}, which is newer than this release reads; upgrade elroi-codes."
            if version < _schema.FORMAT_VERSION or header[_JOURNAL_FORMAT] != _ROLLBACK_JOURNAL:
                return "It was not written by `registry publish`."
            if statements != set(_schema.STATEMENTS):
                return "Its schema was altered."
    except (sqlite3.Error, UnicodeDecodeError):
        return "It is damaged."
    return None


def conflict(earlier: Store, later: Store) -> str | None:
    """Why `later` cannot follow `earlier`, as the end of a sentence on `later`; `None` if it can."""
    if later.shape != earlier.shape:
        return f"is another registry: its code has {later.shape}, not {earlier.shape}"
    rows = "SELECT * FROM history ORDER BY number"
    for number, (old, new) in enumerate(zip_longest(earlier.db.execute(rows), later.db.execute(rows)), start=1):
        if old is None:
            break
        if new is None:
            return f"is older: its history ends after {number - 1:,} of {change_count(earlier):,} changes"
        if new != old:
            return f"is another registry, or was rewritten: its history differs at change {number:,}"
    return None


def forgotten(earlier: Store, later: Store) -> list[Entry]:
    """The entries of `earlier` whose ID `later` has never given to that object."""
    labels = ("norad", "cospar", "launch")  # They tell objects of one name apart.
    records = defaultdict(list)
    for issued, name, *values in later.db.execute(f"SELECT id, name, {', '.join(labels)} FROM history"):
        records[issued, name].append(values)

    def agrees(entry: Entry, values: list[object]) -> bool:
        pairs = zip((getattr(entry, label) for label in labels), values, strict=True)
        return all(old is None or new is None or old == new for old, new in pairs)

    return [
        entry
        for entry in earlier.select()
        if not any(agrees(entry, values) for values in records[str(entry.id), entry.name])
    ]


def entry_count(copy: Store) -> int:
    return int(copy.value("SELECT count(*) FROM entries"))


def change_count(copy: Store) -> int:
    return int(copy.value("SELECT count(*) FROM history"))
