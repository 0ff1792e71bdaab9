"""Files of format version 1. `released/` holds a registry and its exports just as release 0.1.0 wrote them."""

import gzip
import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from elroi_codes import InputError, read_ids
from elroi_registry import Registry
from plain import GROUND, SIMULATED

RELEASED = Path(__file__).with_name("released")
PATH = Path("elroi.db")


def edit(script):
    with closing(sqlite3.connect(PATH)) as other_tool:
        other_tool.executescript(script)


def query(sql):
    with closing(sqlite3.connect(PATH)) as other_tool:
        return other_tool.execute(sql).fetchall()


def version():
    return query("PRAGMA user_version")[0][0]


def rows():
    columns = "number, at, action, origin, serial, id, state, name, norad, cospar, operator, launch, period_s, pulse_s"
    return query("SELECT * FROM entries"), query(f"SELECT {columns} FROM history")


@pytest.fixture
def original(cli):
    content = gzip.decompress((RELEASED / "elroi.db.gz").read_bytes())
    PATH.write_bytes(content)
    return content


def test_a_version_1_registry_opens_whole(cli):
    edit((Path(__file__).parent / "version_1.sql").read_text())
    with Registry("elroi.db") as book:
        summary = [(e.state, e.name, e.norad, e.cospar, e.operator, e.launch, e.period_s) for e in book.entries()]
        assert summary == [
            ("retired", "Ørsted", 25635, "1999-008B", "DTU", "L1", 500e-6),
            ("assigned", "BETA", None, None, None, None, 1e-3),
            ("stock", None, None, None, None, None, 500e-6),
        ]
        assert list(book.codebook()) == [GROUND, SIMULATED]
        assert [change.action for change in book.history("25635")] == ["stock", "assign", "update", "retire"]
        assert book.assign(["NEW", "NEWER"]).count == 2 and book.check().valid


def test_reading_leaves_the_file_as_it_was(original, cli, monkeypatch):
    connect = sqlite3.connect  # Permissions do not bind root, so have SQLite open the file as they would.
    monkeypatch.setattr(sqlite3, "connect", lambda to, **more: connect(str(to).replace("=rw", "=ro"), **more))
    assert cli("registry export --format json").json == json.loads((RELEASED / "all.json").read_text())
    changes = cli("registry history BETA --json").json["history"]
    assert [(one["action"], one["name"], one["reason"], one["by"]) for one in changes] == [
        ("stock", None, None, None),
        ("assign", "BETA", None, None),
        ("update", "=BETA 2", None, None),
    ]
    cli("simulate --name VETERAN --seconds 60 --seed 1 --out pass.csv")
    assert cli("decode pass.csv --json").json["beacons"][0]["state"] == "retired"
    assert [cli(f"registry {words}").code for words in ("check", "backup copy.db", f"lookup {GROUND}")] == [0] * 3
    assert cli("registry assign NEW").refused("read-only")
    assert PATH.read_bytes() == original


def test_only_a_change_that_is_saved_migrates(original, cli):
    assert cli("registry assign NEW --dry-run").code == 0
    assert cli("registry assign NEW --id", GROUND).code == 2
    assert PATH.read_bytes() == original


def test_the_first_write_migrates_and_keeps_every_row(original, cli):
    edit("CREATE VIEW mine AS SELECT name FROM entries; CREATE INDEX by_operator ON entries (operator)")
    entries, history = rows()
    with Registry(PATH) as opened_before:
        cli("registry backup old.db")
        assert cli("registry assign NEW --id", SIMULATED, "--reason", "a test").code == 0
        assert version() == 2 and opened_before.history("NEW")[-1].reason == "a test"
        assert (rows()[0][:-1], rows()[1][:-1]) == (entries, history)
        assert opened_before.void("NEW").state == "void" and opened_before.check().valid
    assert len(query("SELECT * FROM mine")) == len(entries) + 1
    assert query("SELECT name FROM sqlite_master WHERE name = 'by_operator'")
    assert cli("registry backup old.db --force").code == 0


def test_entries_that_shared_a_designator_can_still_be_changed(original, cli):
    assert len(cli("registry show 2026-001A --json").json["entries"]) == 2
    assert cli("registry update TWIN --operator Example").code == 0


def test_stock_that_has_an_objects_details_is_never_issued(original):
    edit("UPDATE entries SET cospar = '2021-006AR' WHERE state = 'stock'")
    with Registry(PATH) as book:
        doubtful = book.entries(state="stock")
        assert book.assign(["NEW"]).count == 1 and book.entries(state="stock") == doubtful != []


def test_an_altered_file_is_not_migrated(original):
    edit("DROP TRIGGER entries_kept")
    with Registry(PATH) as book, pytest.raises(InputError, match="entries_kept"):
        book.assign(["NEW"])
    assert version() == 1


KILLER = """
import os, sys
from elroi_registry import Registry
from elroi_registry.storage import _store
_store._WRITE_CACHE_KIB = 1  # So that pages reach the file well before the commit.
book = Registry("elroi.db")
def kill_at(sql):
    if sql.startswith(sys.argv[1]):
        os.kill(os.getpid(), 9)
book._store.db.conn.set_trace_callback(kill_at)
book.void("ALPHA")
"""


@pytest.mark.parametrize(
    "statement",
    ["ALTER TABLE writer", "DROP TABLE entries", "INSERT INTO entries", "CREATE TRIGGER", "UPDATE entries", "COMMIT"],
)
def test_a_kill_in_the_migration_leaves_version_1(original, statement):
    pytest.importorskip("posix", reason="needs SIGKILL")
    before = rows()
    assert subprocess.run([sys.executable, "-c", KILLER, statement]).returncode == -9
    assert Path("elroi.db-journal").exists()
    with Registry(PATH) as book:
        assert book.check().valid and (version(), rows()) == (1, before)
        assert book.void("ALPHA").state == "void" and book.check().valid


@pytest.mark.parametrize("export", ["all.csv", "all.json"])
def test_the_releases_exports_restore(book, cli, export):
    book.import_file(RELEASED / export)
    assert cli("registry export --format json").json == json.loads((RELEASED / "all.json").read_text())


def test_the_releases_id_file_is_read():
    entries = json.loads((RELEASED / "all.json").read_text())["entries"]
    assert [str(one) for one in read_ids(RELEASED / "all.txt")] == [entry["id"] for entry in entries]
