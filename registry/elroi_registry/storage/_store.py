"""The connection to a registry file: opening it safely, transactions, and rows as entries."""

import sqlite3
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from itertools import chain, islice
from pathlib import Path
from typing import Any

from sqlite_utils import Database

from elroi_codes import BeaconId, Clock, CodeShape, InputError
from elroi_codes._support.files import PathLike, whole_file
from elroi_codes.for_registry import PackedIds

from .._entry import COLUMNS, DETAILS, STATES, Entry, State, clean_text
from . import _packed, _schema, _settings, _versions
from ._sqlite import DAMAGED, connect, explained, when_free

_ROWS_PER_INSERT = 2000  # Empirical: more gains no speed.
_WRITE_CACHE_KIB = 256 * 1024  # Empirical: it spends memory so that a large import seldom rereads its indexes.
_CHECKED_ON_OPENING_BYTES = 4 << 20  # A larger file would make every command wait.


_ANY_CASE = "name COLLATE NOCASE IN (?, ?, ?, ?)"


def _cases(name: str) -> list[str]:
    """The values for `_ANY_CASE`. SQLite ignores the case of ASCII letters only."""
    return [name, name.upper(), name.lower(), name.title()]


def refuse_stale_journal(path: PathLike) -> None:
    """SQLite would play an old journal into a new file of the same name, and ruin it."""
    for side in (f"{path}-journal", f"{path}-wal"):
        if Path(side).exists() and Path(side).stat().st_size:
            raise InputError(
                f"{side} is left from an unfinished change to {path}; move both away, or use another name."
            )


def time_now() -> str:
    """The present second, as the history writes it."""
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def create(path: PathLike, shape: CodeShape, clock: Clock) -> None:
    if Path(path).exists():
        raise InputError(f"{path} already exists, and a registry is never replaced; choose another path.")
    refuse_stale_journal(path)
    with (
        whole_file(path, force=False) as scratch,
        explained(path),
        Database(scratch, execute_plugins=False) as db,
    ):
        db.execute(f"PRAGMA application_id = {_schema.APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {_schema.FORMAT_VERSION}")
        with db.atomic():
            for statement in _schema.STATEMENTS:
                db.execute(statement)
            db.table("code").insert({"n": shape.n, "w": shape.w, "dmin": shape.dmin})
            if clock != Clock():
                _settings.write(db.conn, "period_s", clock.period_s)
                _settings.write(db.conn, "pulse_s", clock.pulse_s)


class Store:
    """An open registry file. Use it inside `reading` or `writing`.

    Attributes:
        path: The file.
        shape: The n, w and dmin of its IDs.
        clock: The clock of the entries that state none.
        version: Its format version, as the present transaction sees it.
        altered: The parts of its schema that are not as that version defines them.
        has_saved: Whether a change was committed through this connection.
    """

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        if not self.path.is_file():
            raise InputError(f"There is no registry at {path}; give its `path`, or make one with `Registry.create`.")
        self.version, self.has_saved = 0, False
        self.altered: list[str] = []
        self._schema_changes: int | None = None
        with explained(path):
            self.db = Database(connect(self.path.resolve()), execute_plugins=False)
        try:
            with explained(path):
                when_free(lambda: self.db.execute("PRAGMA temp_store = MEMORY"), path)
            with self.reading():
                self.shape = self._sound_shape()
                self.clock = self._stated_clock()
        except BaseException:
            self.db.close()
            raise

    def _identify(self) -> None:
        """Learn the file's format. Another program may change that at any time, so each transaction starts here."""
        application, version, schema_changes = (
            self.db.conn.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version", "schema_version")
        )
        if application != _schema.APPLICATION_ID:
            raise InputError(f"{self.path} is not an ELROI registry, but empty or another program's; check the path.")
        if version > _schema.FORMAT_VERSION:
            raise InputError(
                f"{self.path} has format version {version}, newer than the {_schema.FORMAT_VERSION} that this "
                "release reads; upgrade elroi-codes."
            )
        version = max(version, 1)  # An SQL dump loses the number.
        if (version, schema_changes) != (self.version, self._schema_changes):
            self.version, self._schema_changes = version, schema_changes
            self.altered = _versions.altered_parts(self.db, version)

    def _sound_shape(self) -> CodeShape:
        """The shape of the file's code, once the file has passed a quick search for damage."""
        small = self.path.stat().st_size <= _CHECKED_ON_OPENING_BYTES
        code = self.db.execute("SELECT n, w, dmin FROM code").fetchall()
        self.db.execute("PRAGMA ignore_check_constraints = ON")  # A broken rule is for `check` to report.
        intact = not small or self.value("PRAGMA quick_check(1)") == "ok"
        self.db.execute("PRAGMA ignore_check_constraints = OFF")
        if not intact or len(code) != 1 or not all(isinstance(value, int) for value in code[0]):
            raise InputError(f"{self.path} {DAMAGED}.")
        return CodeShape(*code[0])

    def _stated_clock(self) -> Clock:
        settings, usual = _settings.read(self.db.conn), Clock()
        try:
            return Clock(settings.get("period_s", usual.period_s), settings.get("pulse_s", usual.pulse_s))
        except (InputError, TypeError):
            raise InputError(f"{self.path} {DAMAGED}.") from None

    @contextmanager
    def reading(self) -> Iterator[None]:
        """A transaction that sees one state of the file."""
        with explained(self.path):
            if self.db.conn.in_transaction:
                yield
                return
            try:
                self.db.conn.execute("BEGIN")
                when_free(self._identify, self.path)  # The first read takes the lock, which then holds.
                yield
            finally:
                self.db.conn.rollback()

    @contextmanager
    def writing(self, *, dry_run: bool = False, reason: str | None = None, by: str | None = None) -> Iterator[None]:
        """A transaction that holds the write lock from its start, so that what it checks stays true.

        Its changes enter the history with `reason` and `by`. An older file is migrated as part of it.
        """
        signature = [_schema.OWN_ORIGIN, clean_text("reason", reason), clean_text("author", by)]
        with self.reading():
            self._check_takes_changes()  # Before the lock, which a read-only file refuses with a vaguer cause.
        with explained(self.path):
            try:
                when_free(lambda: self.db.conn.execute("BEGIN IMMEDIATE"), self.path)
                self._identify()
                self._check_takes_changes()
                self.db.execute(f"PRAGMA cache_size = -{_WRITE_CACHE_KIB}")  # A negative size is in KiB.
                if self.version < _schema.FORMAT_VERSION:
                    _versions.migrate(self.db)
                    self._identify()
                self.db.execute("INSERT INTO writer VALUES (?, ?, ?)", signature)
                yield
                if not dry_run:
                    _packed.refresh(self.db, self.shape)
                    self.db.execute("DELETE FROM writer")
                    self._commit()
            finally:
                self.db.conn.rollback()

    def _check_takes_changes(self) -> None:
        if self.altered:
            raise InputError(
                f"{self.path} had its schema altered by another tool ({', '.join(self.altered)}), so it takes "
                "no changes; restore a backup, or export it and import that into a new registry."
            )
        if self.is_published:
            raise InputError(f"{self.path} is a read-only copy of a published registry; only its registrar changes it.")

    def _commit(self) -> None:
        try:
            when_free(self.db.conn.commit, self.path)
            self.has_saved = True
        except KeyboardInterrupt:
            if not self.db.conn.in_transaction:  # Python raises this only after SQLite has finished writing.
                self.has_saved = True
            raise

    @property
    def is_published(self) -> bool:
        """Whether the file is a copy that was made for observers."""
        return self.version > 1 and bool(self.value("SELECT count(*) FROM published"))

    @property
    def backed_up_at(self) -> str | None:
        """When the file was made as a backup, unless its registrar has since said that it has caught up."""
        return _settings.read(self.db.conn).get("backed_up_at")

    @property
    def history_columns(self) -> str:
        """SQL for all the columns of `history`, in order, with nulls for those that an older file lacks."""
        if self.version == 1:
            return "history.*, NULL AS reason, NULL AS author"
        return "history.*"

    def value(self, sql: str, parameters: Sequence[object] = ()) -> Any:
        """The one value that a query gives."""
        return self.db.execute(sql, parameters).fetchone()[0]

    def entry(self, row: Sequence[Any]) -> Entry:
        """The entry for a row of `COLUMNS`."""
        try:
            issued, canonical = (BeaconId(int(text, 16), self.shape.n) for text in row[:2])
        except (TypeError, ValueError):
            raise InputError(f"{self.path} holds a malformed ID; run `registry check`.") from None
        return Entry(issued, canonical, *row[2:])

    def select(self, where: str = "1", parameters: Sequence[object] = ()) -> list[Entry]:
        """The entries that meet an SQL condition, in order of registration."""
        sql = f"SELECT {', '.join(COLUMNS)} FROM entries WHERE {where} ORDER BY serial"
        return [self.entry(row) for row in self.db.execute(sql, parameters)]

    def packed_ids(self, states: Collection[State] = STATES) -> PackedIds:
        """The IDs in these states. Only the schema's own triggers keep the packed copy true."""
        return _packed.load(self.db, self.shape, states, trust=not self.altered)

    def named(self, name: str) -> list[Entry]:
        """The entries with this name, in any case."""
        return self.select(f"name IS NOT NULL AND {_ANY_CASE}", _cases(name))

    def once_named(self, name: str) -> list[Entry]:
        """The entries that have or had this name, in any case."""
        return self.select(
            f"serial IN (SELECT serial FROM history WHERE name IS NOT NULL AND {_ANY_CASE})", _cases(name)
        )

    def names_of(self, entry: Entry) -> set[str]:
        """The names that an entry in force has or had, in lower case."""
        sql = "SELECT name FROM history WHERE serial = ? AND +name IS NOT NULL"
        return {name.casefold() for (name,) in self.db.execute(sql, [self.serials_of(entry)[-1]])}

    def holder(self, word: BeaconId) -> Entry | None:
        """The entry, not void, of which `word` is a rotation: one probe of the canonical index."""
        sql = f"SELECT {', '.join(COLUMNS)} FROM entries WHERE canonical = ? AND state != 'void'"
        row = self.db.execute(sql, [str(word.canonical())]).fetchone()
        return self.entry(row) if row else None

    def voided(self, word: BeaconId) -> list[Entry]:
        """The void entries of which `word` is a rotation."""
        return self.select("state = 'void' AND +canonical = ?", [str(word.canonical())])

    def serials_of(self, entry: Entry) -> list[int]:
        """The entry's rows, latest last. There are several only if one ID was voided again under one name."""
        rows = "state = 'void' AND +canonical = ?" if entry.state == "void" else "state != 'void' AND canonical = ?"
        sql = f"SELECT serial FROM entries WHERE {rows} AND +name IS ?"
        return sorted(serial for (serial,) in self.db.execute(sql, [str(entry.canonical), entry.name]))

    def holder_of_packed(self, word: BeaconId) -> Entry:
        """The entry for an ID that was read from the packed copy."""
        if entry := self.holder(word):
            return entry
        raise InputError(f"{self.path} has no sound entry for its ID {word}; run `registry check`.")

    def insert(self, rows: Iterable[Sequence[object]]) -> None:
        """Add rows of `COLUMNS`."""
        marks = f"({', '.join('?' * len(COLUMNS))})"
        remaining = iter(rows)
        most_values = self.db.conn.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER)  # 999 before SQLite 3.32.
        batch_size = min(_ROWS_PER_INSERT, most_values // len(COLUMNS))
        # With triggers, SQLite journals each statement on its own, so one for each row would be far slower.
        while batch := list(islice(remaining, batch_size)):
            sql = f"INSERT INTO entries ({', '.join(COLUMNS)}) VALUES {', '.join([marks] * len(batch))}"
            self.db.conn.execute(sql, list(chain.from_iterable(batch)))

    def rewrite(self, entry: Entry, state: str, details: Sequence[object]) -> Entry:
        """Give an entry a new state and new `DETAILS`."""
        sql = f"UPDATE entries SET state = ?, {', '.join(f'{column} = ?' for column in DETAILS)} WHERE serial = ?"
        self.db.execute(sql, [state, *details, self.serials_of(entry)[-1]])
        return self.entry([str(entry.id), str(entry.canonical), state, *details])

    def backup(self, path: PathLike, *, force: bool) -> None:
        if str(path) == "-" or (Path(path).exists() and self.path.samefile(path)):
            raise InputError(f"{path} is the registry itself, or no file; name another.")
        refuse_stale_journal(path)
        with (
            whole_file(path, force=force, over_database=self._descends_from(path)) as scratch,
            self.reading(),
            explained(path),
            closing(sqlite3.connect(scratch)) as copy,
        ):
            self.db.conn.backup(copy)  # Under one read lock, so no write shows in part.
            if copy.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise InputError(f"{self.path} is damaged, so no backup was made; run `registry check`.")
            if not self.is_published:
                _settings.write(copy, "backed_up_at", self.backed_up_at or time_now())
                copy.commit()

    def _descends_from(self, path: PathLike) -> bool:
        """Whether `path` is an earlier copy of this registry, and so holds nothing that this does not."""
        with suppress(InputError):
            other = Store(path)
            with closing(other.db), other.reading(), self.reading():
                if other.is_published != self.is_published:  # With no stock, their histories are alike.
                    return False
                last = f"SELECT {other.history_columns} FROM history ORDER BY number DESC LIMIT 1"
                their_last = other.db.execute(last).fetchone()
                if their_last is None:
                    return True
                same_place = f"SELECT {self.history_columns} FROM history WHERE number = ?"
                return bool(self.db.execute(same_place, [their_last[0]]).fetchone() == their_last)
        return False
