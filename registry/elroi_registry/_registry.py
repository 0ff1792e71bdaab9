"""The registry's public face. Each method is one transaction."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from types import TracebackType
from typing import Any, Self

from elroi_codes import BeaconId, Clock, Codebook, CodeShape, InputError
from elroi_codes._support.errors import quoted
from elroi_codes._support.files import PathLike
from elroi_codes._support.progress import Progress, silent
from elroi_codes._support.units import check_range
from elroi_codes.for_registry import check_possible

from ._entry import DETAILS, Change, Entry, Found, Outcome, Request
from .lists import _export
from .lists._read import read_changes, read_manifest
from .lists._source import read_source
from .operations import _amend, _assign, _check, _import, _search, _update_from
from .operations._repeats import split_repeats
from .site import _publish, _pull
from .storage import _settings, _store


class Registry:
    """An open registry file. Anything refused raises `InputError` and changes nothing.

    Use it in a `with` block, or call `close`. A `key` is a name, an ID in any rotation, or a NORAD or COSPAR number.
    Only `history` also takes a former name. A method that needs one entry raises `NotFoundError` if none has the key,
    and `InputError` if several do; void entries count only if no other has it. A method that gives no `Outcome` sends
    its warnings to the logger `elroi_codes`.

    Args:
        path: The file, which must exist; `Registry.create` makes one.

    >>> with Registry.create("elroi.db") as registry:
    ...     (entry,) = registry.assign(["KESTREL"]).entries
    ...     registry.find_one(str(entry.id.rotate(7))).name
    'KESTREL'
    """

    def __init__(self, path: PathLike) -> None:
        self._store = _store.Store(path)

    @classmethod
    def create(cls, path: PathLike, shape: CodeShape | None = None, *, clock: Clock | None = None) -> Self:
        """Make a new, empty registry.

        Args:
            path: The file to make. An existing file is never replaced.
            shape: The n, w and dmin of its IDs, which never change; by default 128, 64 and 24.
            clock: The period and pulse of the entries that state none; by default 500 us and 2 us.

        Returns:
            The registry, open.
        """
        shape = shape or CodeShape()
        check_possible(shape)
        _store.create(path, shape, clock or Clock())
        return cls(path)

    def close(self) -> None:
        """Close the file. Every change has been saved already."""
        self._store.db.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    @property
    def shape(self) -> CodeShape:
        """The n, w and dmin that every ID here keeps to."""
        return self._store.shape

    @property
    def clock(self) -> Clock:
        """The period and pulse of the entries that state none."""
        return self._store.clock

    @property
    def has_saved(self) -> bool:
        """Whether any change has been saved through this object. After an interrupt, that tells if it came too late."""
        return self._store.has_saved

    def assign(
        self,
        requests: Iterable[Request | str],
        *,
        dry_run: bool = False,
        another: bool = False,
        reason: str | None = None,
        by: str | None = None,
    ) -> Outcome:
        """Give each object an ID: its own, else one from stock, else a new one. A launch's IDs are chosen far apart.

        Args:
            requests: The objects. A string is a name.
            dry_run: Whether to change nothing. Any new IDs in the outcome are then only examples.
            another: Whether an object that has an ID may get a further one, for a second beacon.
            reason: Why, for the history.
            by: Who, for the history.

        Returns:
            The outcome, with an entry for each request, in their order.
        """
        listed = [requests] if isinstance(requests, str) else requests
        wanted = [Request(orbit) if isinstance(orbit, str) else orbit for orbit in listed]
        with self._store.writing(dry_run=dry_run, reason=reason, by=by):
            return _assign.assign(self._store, wanted, lambda index: quoted(wanted[index].name or ""), another=another)

    def assign_from(
        self,
        path: PathLike,
        *,
        defaults: Request | None = None,
        columns: Mapping[str, str | int | None] | None = None,
        encoding: str | None = None,
        dry_run: bool = False,
        another: bool = False,
        reason: str | None = None,
        by: str | None = None,
    ) -> Outcome:
        """Assign IDs to the objects in a manifest or catalogue that have none yet.

        Args:
            path: A table or workbook with a column of names, one name a line, or a catalogue; `-` is standard input.
            defaults: The operator, launch and clock of rows that state none.
            columns: For a field, the heading of its column, or its number from 1, or `None` if no column holds it.
            encoding: The text encoding of a file that does not show its own; by default UTF-8, else Windows-1252.
            dry_run: Whether to change nothing. Any new IDs in the outcome are then only examples.
            another: Whether an object that has an ID may get a further one, for a second beacon.
            reason: Why, for the history.
            by: Who, for the history.

        Returns:
            The outcome, with the new entries, and the rows that were unusable or already registered.
        """
        source = read_source(path, encoding)
        listing = read_manifest(source, self.shape.n, self.clock, defaults or Request(None), columns)
        with self._store.writing(dry_run=dry_run, reason=reason, by=by):
            rows, repeats, known, warnings = split_repeats(
                self._store, listing.rows, is_catalogue=listing.is_catalogue, another=another
            )
            requests = [row.request for row in rows]
            outcome = _assign.assign(
                self._store, requests, lambda index: f"{listing.name}, line {rows[index].line}", another=another
            )
        return listing.account(
            replace(outcome, skipped=tuple(repeats), known=known, notes=(*warnings, *outcome.warnings))
        )

    def import_file(
        self,
        path: PathLike,
        *,
        columns: Mapping[str, str | int | None] | None = None,
        encoding: str | None = None,
        dry_run: bool = False,
        progress: Progress = silent,
        another: bool = False,
        reason: str | None = None,
        by: str | None = None,
        id_format: str | None = None,
    ) -> Outcome:
        """Add IDs that were chosen elsewhere: all of them, or none if any is at fault.

        Args:
            path: An ID file, whose IDs become stock, or a table with an `id` column, such as an export.
            columns: For a field, the heading of its column, or its number from 1, or `None` if no column holds it.
            encoding: The text encoding of a file that does not show its own; by default UTF-8, else Windows-1252.
            dry_run: Whether to check the file and change nothing.
            progress: Called now and then with (done, total) while distances are checked.
            another: Whether an object that has an ID may get a further one, for a second beacon.
            reason: Why, for the history.
            by: Who, for the history.
            id_format: For an ID file that does not show how its IDs are written: `hex`, `bits` or `sets`.

        Returns:
            The outcome, with the number imported, and the rows that were skipped as already here.
        """
        source = read_source(path, encoding)
        with self._store.writing(dry_run=dry_run, reason=reason, by=by):
            return _import.import_source(self._store, source, columns, progress, another=another, id_format=id_format)

    def update(
        self,
        key: str,
        *,
        dry_run: bool = False,
        another: bool = False,
        reason: str | None = None,
        by: str | None = None,
        **changes: Any,
    ) -> Entry:
        """Correct an entry's details. With no changes, this confirms an edit that was made with another tool.

        Args:
            key: The entry.
            dry_run: Whether to change nothing, and only return the entry as it would stand.
            another: Whether the entry may take the number of an object that has an ID, as a further beacon on it.
            reason: Why, for the history.
            by: Who, for the history.
            **changes: New values for any of `name`, `norad`, `cospar`, `operator`, `launch`, `period_s` and
                `pulse_s`, as in `Request`. `None` clears one, or for the clock restores the registry's.

        Returns:
            The entry as it now stands.
        """
        if unknown := changes.keys() - set(DETAILS):
            raise InputError(f"{min(unknown)} cannot be updated; only {', '.join(DETAILS)} can.")
        with self._store.writing(dry_run=dry_run, reason=reason, by=by):
            return _amend.update(self._store, _search.find_one(self._store, key), changes, another=another)

    def update_from(
        self,
        path: PathLike,
        *,
        columns: Mapping[str, str | int | None] | None = None,
        encoding: str | None = None,
        dry_run: bool = False,
        another: bool = False,
        reason: str | None = None,
        by: str | None = None,
    ) -> Outcome:
        """Correct many entries from a list, all or none. A blank cell clears nothing.

        A row finds its object by ID, else by designator, else by number, else by a name that only one object has.
        A published catalogue changes only numbers and designators, and any field that `columns` names.

        Args:
            path: A table, workbook or catalogue, as for `assign_from`.
            columns: For a field, the heading of its column, or its number from 1, or `None` if no column holds it.
            encoding: The text encoding of a file that does not show its own; by default UTF-8, else Windows-1252.
            dry_run: Whether to change nothing.
            another: Whether an entry may take the number of an object that has an ID, as a further beacon on it.
            reason: Why, for the history.
            by: Who, for the history.

        Returns:
            The outcome, with the entries that changed, their old and new values, and the rows that matched no entry.
        """
        listing = read_changes(read_source(path, encoding), self.shape.n, columns)
        with self._store.writing(dry_run=dry_run, reason=reason, by=by):
            return listing.account(_update_from.update_from(self._store, listing, another=another))

    def retire(self, key: str, *, reason: str | None = None, by: str | None = None) -> Entry:
        """Mark an object as out of service. Its ID is never reissued, and still matches.

        Args:
            key: The entry, which must not be stock or void.
            reason: Why, for the history.
            by: Who, for the history.

        Returns:
            The entry as it now stands.
        """
        with self._store.writing(reason=reason, by=by):
            return _amend.retire(self._store, _search.find_one(self._store, key))

    def void(self, key: str, *, reason: str | None = None, by: str | None = None) -> Entry:
        """Withdraw an entry whose ID never flew, such as one that was mistyped.

        It stays in the history. It no longer matches, nor blocks an ID that an object brings; but the registry never
        issues an ID near it.

        Args:
            key: The entry.
            reason: Why, for the history.
            by: Who, for the history.

        Returns:
            The entry as it now stands.
        """
        with self._store.writing(reason=reason, by=by):
            return _amend.void(self._store, _search.find_one(self._store, key))

    def reinstate(self, key: str, *, another: bool = False, reason: str | None = None, by: str | None = None) -> Entry:
        """Undo a void or a retirement, unless the ID is now too near another, or the object has a new one.

        Args:
            key: The entry. Of several that have the key, only those that are void or retired count.
            another: Whether the object may keep a new ID as well, for a second beacon.
            reason: Why, for the history.
            by: Who, for the history.

        Returns:
            The entry as it now stands.
        """
        with self._store.writing(reason=reason, by=by):
            entry = _search.find_one(self._store, key, ("retired", "void"))
            return _amend.reinstate(self._store, entry, another=another)

    def entries(self, *, key: str | None = None, state: str | None = None, launch: str | None = None) -> list[Entry]:
        """List all the entries, or some.

        Args:
            key: Only those that answer to this, as in `find`.
            state: Only those that are `stock`, `assigned`, `retired` or `void`.
            launch: Only those of this launch.

        Returns:
            The entries, in order of registration.
        """
        with self._store.reading():
            return _search.entries(self._store, key, state, launch)

    def find(self, key: str) -> list[Entry]:
        """Find entries by name, ID or number.

        Args:
            key: What to find. A name in another case counts only if no name matches exactly.

        Returns:
            Every entry that answers to `key`, which may be none.
        """
        with self._store.reading():
            return _search.find(self._store, key)

    def find_one(self, key: str) -> Entry:
        """Find the one entry that a key means.

        Args:
            key: What to find.

        Returns:
            The entry. It is void only if no other has the key.
        """
        with self._store.reading():
            return _search.find_one(self._store, key)

    def lookup(self, word: BeaconId, *, max_errors: int | None = None) -> list[Found]:
        """Find the entry, unless void, whose ID is nearest to a word that may have wrong bits.

        Args:
            word: The bits as they were read, in any rotation.
            max_errors: The most wrong bits to allow; by default as many as the code corrects.

        Returns:
            The nearest entry, or all those that tie for nearest, or none.
        """
        limit = self.shape.corrects if max_errors is None else max_errors
        check_range("The number of errors", limit, 0)
        with self._store.reading():
            return _search.lookup(self._store, word, limit)

    def history(self, key: str | None = None) -> list[Change]:
        """List what has been changed, by this toolkit or any other tool.

        Args:
            key: Only the changes to this entry, and to any void ones that have the key. It may be a former name.

        Returns:
            The changes, oldest first.
        """
        with self._store.reading():
            return _search.history(self._store, key)

    def codebook(self, *, launch: str | None = None) -> Codebook:
        """The IDs that may be in the sky, for the decoder.

        Args:
            launch: Only those of this launch.

        Returns:
            The assigned and retired IDs, in order of registration.
        """
        with self._store.reading():
            return _search.codebook(self._store, launch)

    def clocks(self, *, launch: str | None = None) -> list[Clock]:
        """The clocks that may be in the sky, for the decoder.

        Args:
            launch: Only those of this launch.

        Returns:
            Each period and pulse width that an assigned or retired ID is sent with, shortest period first.
        """
        with self._store.reading():
            return _search.clocks(self._store, launch)

    def check(self, *, progress: Progress = silent) -> _check.Check:
        """Verify the file, its schema and history, every canonical form and every distance.

        Args:
            progress: Called now and then with (done, total) while distances are checked.

        Returns:
            What was found.
        """
        with self._store.reading():
            return _check.check(self._store, progress)

    def export(
        self,
        format: str = "csv",
        *,
        entries: Iterable[Entry] | None = None,
        key: str | None = None,
        state: str | None = None,
        launch: str | None = None,
        timer_hz: float | None = None,
    ) -> str:
        """Write entries out for another program.

        Args:
            format: `csv` or `json`, which import again without loss; `ids`, an ID file in which all but stock is
                marked; or `c`, a firmware header. The last two leave void entries out.
            entries: The entries to write; by default all that meet the conditions below.
            key: Only those that answer to this. For a header, that must be exactly one.
            state: Only those in this state.
            launch: Only those of this launch.
            timer_hz: For a header, the rate of the beacon's timer, which adds each period and pulse in its ticks. A
                timer that cannot make a period to 10 ppm, or a pulse to 10%, raises `InputError`.

        Returns:
            The text of the file.
        """
        if format not in _export.FORMATS:
            raise InputError(f"{quoted(format)} is not a format; choose from {', '.join(_export.FORMATS)}.")
        if timer_hz is not None:
            check_range("The timer's rate, in hertz,", timer_hz, 1, 1e12)
            if format != "c":
                raise InputError("`timer_hz` is for a C header; give the format c.")
        if entries is None:
            with self._store.reading():
                entries = _search.for_export(self._store, format, key, state, launch)
        if timer_hz is not None:
            return _export.c_header(list(entries), self.shape, timer_hz)
        return _export.FORMATS[format](list(entries), self.shape)

    def backup(self, path: PathLike, *, force: bool = False) -> None:
        """Copy the registry as it stands at one moment, even while others write to it.

        The copy is marked as a backup, and so makes new IDs and issues none of its stock until `resume` is called.

        Args:
            path: The copy to make.
            force: Whether to replace a file at `path`. Even so, no database is replaced but an earlier copy of this.
        """
        self._store.backup(path, force=force)

    def resume(self) -> bool:
        """Let a restored backup issue its stock again. Every ID that was issued after the backup must be here by now.

        Returns:
            Whether the file was marked as a backup. If it was not, nothing changes.
        """
        with self._store.reading():
            if self._store.backed_up_at is None:
                return False
        with self._store.writing():
            _settings.write(self._store.db.conn, "backed_up_at", None)
        return True

    def publish(
        self,
        folder: PathLike,
        *,
        force: bool = False,
        sign: PathLike | Sequence[PathLike] = (),
        registrar: str | None = None,
        passphrase: Callable[[str], str] | None = None,
        progress: Progress = silent,
    ) -> _publish.Published:
        """Write a static site for observers. Stock is left out; the history is not, nor its `reason` and `by`.

        Args:
            folder: Where to put the site, which appears whole or not at all.
            force: Whether to use a folder that is not empty. Even so, no file is replaced but an earlier site's,
                and no site that has an ID which this registry lacks or gives to another object.
            sign: The file of an OpenSSH Ed25519 private key to sign with. Two of them, the old key and then the new
                one, hand the observers' trust over.
            registrar: Who keeps the registry and how to reach them, for the page.
            passphrase: Called with the path of a key that is guarded by a passphrase, to get that.
            progress: Called now and then with (done, total) while distances are checked.

        Returns:
            What was written, and any warnings.
        """
        from .site._signing import read_private_key  # The cryptography takes a while to load.

        paths = [sign] if isinstance(sign, str | os.PathLike) else sign
        keys = [read_private_key(path, passphrase) for path in paths]
        return _publish.publish(self._store, folder, keys, registrar, force=force, progress=progress)

    @classmethod
    def pull(
        cls,
        source: PathLike,
        path: PathLike,
        *,
        trust: PathLike | None = None,
        max_bytes: int | None = None,
        timeout_s: float | None = None,
        progress: Progress = silent,
    ) -> _pull.Pulled:
        """Make or update a read-only copy of a published registry, which `Registry(path)` then opens.

        Args:
            source: The site's http or https address, or its folder.
            path: The copy. A file there is replaced only if it is such a copy, and the site's history extends its own.
            trust: The file of an OpenSSH public key, by which the publication must be signed. By default a copy trusts
                the key of its first signed pull.
            max_bytes: The size of the largest database to fetch; by default 10^9.
            timeout_s: The most time for the whole transfer, in seconds; by default 600.
            progress: Called now and then with (done, total) while bytes arrive, and again while distances are checked.

        Returns:
            What the copy holds, and what is new in it.
        """
        return _pull.pull(source, path, trust, max_bytes=max_bytes, timeout_s=timeout_s, progress=progress)
