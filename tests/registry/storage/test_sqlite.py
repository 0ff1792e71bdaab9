"""SQLite as users have it: old, on a share, and locked by other programs."""

import signal
import sqlite3
import subprocess
from contextlib import closing
from pathlib import PureWindowsPath

import pytest

from elroi_codes import InputError, write_ids
from elroi_registry.storage import _sqlite
from plain import COMMAND

READER = ["BEGIN", "SELECT * FROM entries"]


@pytest.mark.slow
def test_an_import_keeps_to_the_999_values_of_an_old_sqlite(book, codebook, tmp_path):
    book._store.db.conn.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
    write_ids(tmp_path / "ids.txt", codebook)
    assert book.import_file(tmp_path / "ids.txt").count == 10_000
    assert book.assign([f"S{number}" for number in range(1100)]).count == 1100


def test_a_path_on_a_windows_share_opens(book, tmp_path):
    pytest.importorskip("posix", reason="a POSIX path plays the share")
    share = PureWindowsPath(f"/{tmp_path}/elroi.db")  # The first folder plays the server, and POSIX ignores the slash.
    with pytest.raises(sqlite3.OperationalError, match="authority"):
        sqlite3.connect(share.as_uri(), uri=True)
    with closing(_sqlite.connect(share)) as connection:
        assert connection.execute("SELECT n FROM code").fetchone() == (128,)


@pytest.mark.parametrize("interrupt", [False, True])
@pytest.mark.parametrize("lock", [["BEGIN EXCLUSIVE"], ["BEGIN IMMEDIATE"], READER], ids=["open", "begin", "commit"])
def test_a_wait_is_announced_and_can_be_interrupted(book, cli, lock, interrupt):
    pytest.importorskip("posix", reason="needs SIGINT")
    book.assign(["A"])
    with closing(sqlite3.connect("elroi.db", isolation_level=None)) as other:
        for statement in lock:
            other.execute(statement).fetchall()
        waiter = subprocess.Popen(
            [*COMMAND, "registry", "retire", "A"],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        assert waiter.stderr.readline().startswith("Waiting for another program")
        if interrupt:
            waiter.send_signal(signal.SIGINT)
            waiter.wait(60)  # The lock is still held.
    waiter.communicate()
    assert (waiter.returncode, book.find_one("A").state) == ((130, "assigned") if interrupt else (0, "retired"))


def test_a_wait_has_an_end(book, cli, monkeypatch):
    monkeypatch.setattr(_sqlite, "_LOCK_TIMEOUT_S", 0.05)
    with closing(sqlite3.connect("elroi.db", isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(InputError, match="locked by another program"):
            book.assign(["A"])


def test_an_interrupt_that_comes_during_the_commit_is_no_failure(book, cli, monkeypatch):
    class Interrupted(sqlite3.Connection):
        def commit(self):
            super().commit()
            raise KeyboardInterrupt

    book.assign(["A"])
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda to, **more: connect(to, **more, factory=Interrupted))
    run = cli("registry retire A")
    assert (run.code, book.find_one("A").state) == (0, "retired") and "was saved" in run.err
