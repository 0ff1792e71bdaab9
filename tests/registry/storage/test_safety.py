"""Nothing is lost: races, kills, full disks, damage, and other tools."""

import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import plain
from elroi_codes import InputError, write_ids
from elroi_registry import Registry, Request
from elroi_registry.storage import _schema
from plain import COMMAND, GROUND, SIMULATED


def start(*words, **options):
    return subprocess.Popen(
        [*COMMAND, "registry", *map(str, words)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def codes(processes):
    return [(process.communicate(), process.returncode)[1] for process in processes]


def edit(script):
    with closing(sqlite3.connect("elroi.db")) as other_tool:
        other_tool.executescript(script)


def unguarded_edit(script):
    """Drop the triggers, edit, and put them back."""
    triggers = [statement for statement in _schema.STATEMENTS if statement.startswith("CREATE TRIGGER")]
    edit(";".join([*(f"DROP TRIGGER {statement.split()[2]}" for statement in triggers), script, *triggers]))


@pytest.fixture
def filled(book, cli):
    book.assign([Request("A", id=GROUND, norad=1), Request("B", id=SIMULATED), "C"])
    return book


@pytest.mark.parametrize("count", [3, pytest.param(16, marks=pytest.mark.slow)])
def test_racing_assigns_all_succeed_while_backups_are_made(filled, count):
    racers = [start("assign", f"S{number}", "--launch", "L") for number in range(count)]
    counts = []
    while any(racer.poll() is None for racer in racers) or not counts:
        filled.backup("copy.db", force=True)
        with Registry("copy.db") as copy:
            report = copy.check()
        assert report.valid
        counts.append(report.count)
        time.sleep(0.2)
    assert codes(racers) == [0] * count and counts == sorted(counts)
    ids = [entry.id for entry in filled.entries()]
    assert len(ids) == 3 + count and plain.is_valid(ids, filled.shape)


@pytest.mark.slow
def test_of_8_racing_near_identical_ids_one_wins(book, cli):
    rng = np.random.default_rng(0)
    racers = [start("assign", f"S{i}", "--id", plain.moved(GROUND, 2, rng).rotate(9 * i)) for i in range(8)]
    assert sorted(codes(racers)) == [0] + [2] * 7 and len(book.entries()) == 1


KILLER = """
import os, sys
from elroi_registry import Registry
book, calls = Registry("elroi.db"), iter(range(int(sys.argv[1])))
def step():
    if next(calls, None) is None:
        os.kill(os.getpid(), 9)
    return 0
# A small cache, set again each time that the lock is taken, sends pages to the file well before the commit.
execute = book._store.db.execute
book._store.db.execute = lambda sql, *rest: execute(sql.replace("-262144", "10"), *rest)
book._store.db.conn.set_progress_handler(step, 1000)
book.import_file("ids.txt")
"""


@pytest.mark.slow
def test_a_kill_at_any_point_of_an_import_leaves_all_or_none(filled, codebook):
    pytest.importorskip("posix", reason="needs SIGKILL")
    write_ids("ids.txt", codebook)
    outcomes, journals = [], 0
    for steps in (0, 30, 600, 1500, 10**9):
        code = subprocess.run([sys.executable, "-c", KILLER, str(steps)]).returncode
        journals += Path("elroi.db-journal").exists()
        with Registry("elroi.db") as book:
            report = book.check()
        assert report.valid
        outcomes.append((code, report.count))
    assert outcomes == [(-9, 3)] * 4 + [(0, 10_003)] and journals >= 3


def test_a_full_disk(filled, codebook):
    resource = pytest.importorskip("resource", reason="needs POSIX's limit on the size of a file")
    write_ids("ids.txt", codebook)
    filled.import_file("ids.txt", dry_run=True)
    before = Path("elroi.db").read_bytes()
    limit = len(before) + 200_000
    process = start("import", "ids.txt", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    assert "full" in process.communicate()[1] and process.returncode == 2
    assert filled.check().valid and Path("elroi.db").read_bytes() == before
    filled._store.db.execute("PRAGMA max_page_count = 1")
    with pytest.raises(InputError, match="disk is full"):
        filled.import_file("ids.txt")
    assert len(filled.entries()) == 3


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_text("name,id\n" * 100), "not a registry"),
        (lambda path: path.write_bytes(b""), "not an ELROI registry"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (
            lambda path: path.write_bytes(path.read_bytes()[:8192] + b"\xff" * 4096 + path.read_bytes()[12288:]),
            "damaged",
        ),
        (lambda path: edit("PRAGMA application_id = 7"), "another program's"),
        (lambda path: edit("PRAGMA user_version = 3"), "newer"),
    ],
)
def test_files_that_must_not_be_touched(filled, cli, spoil, cause):
    spoil(path := Path("elroi.db"))
    before = path.read_bytes()
    for command in ("assign D", "list", f"lookup {GROUND}", "retire A", "backup copy.db"):
        assert cli(f"registry {command}").refused("elroi.db", cause)
    assert cli("registry check").code in (1, 2) and path.read_bytes() == before


def test_a_read_only_registry_serves_lookup_and_decode(filled, cli, tmp_path, monkeypatch):
    cli("simulate --name A --seconds 60 --seed 1 --out pass.csv")
    Path("elroi.db").chmod(0o444)
    if os.access("elroi.db", os.W_OK):  # Permissions do not bind root, so have SQLite open the file as they would.
        connect = sqlite3.connect
        monkeypatch.setattr(sqlite3, "connect", lambda uri_, **more: connect(uri_.replace("=rw", "=ro"), **more))
    assert cli("registry lookup", plain.flipped(GROUND, [1, 2])).code == 0
    assert cli("decode pass.csv --json").json["beacons"][0]["name"] == "A"
    assert cli("registry assign D").refused("read-only")


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM entries",
        "UPDATE entries SET id = canonical",
        "UPDATE entries SET state = 'stock', name = NULL",
        "UPDATE OR REPLACE entries SET norad = 1",
        "INSERT OR REPLACE INTO entries (id, canonical, state) SELECT id, canonical, 'stock' FROM entries",
        "INSERT INTO entries (id, canonical, state) VALUES ('0xff', '0xff', 'stock')",
        "UPDATE entries SET name = x'7879'",
        "UPDATE entries SET period_s = 9e999",
        "UPDATE entries SET state = 'void'",
        "DELETE FROM history",
        "UPDATE history SET name = 'X'",
        "REPLACE INTO history SELECT * FROM history",
        "UPDATE code SET dmin = 2",
    ],
)
def test_the_schema_stops_other_tools(filled, statement):
    with pytest.raises(sqlite3.IntegrityError):
        edit(statement)
    assert filled.check().valid


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE entries SET state = 'assigned' WHERE state = 'void'",
        "UPDATE entries SET state = 'assigned' WHERE state = 'retired'",
        "UPDATE entries SET name = NULL WHERE state = 'void'",
        "INSERT INTO entries (id, canonical, state) SELECT id, canonical, 'stock' FROM entries WHERE state = 'void'",
    ],
)
def test_other_tools_bring_no_id_back(filled, statement):
    filled.void("A")
    filled.retire("B")
    with pytest.raises(sqlite3.IntegrityError):
        edit(statement)


NEAR = plain.moved(GROUND, 3, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("editor", "script", "problem"),
    [
        (edit, "UPDATE entries SET name = 'X' WHERE name = 'A'", "edited with another tool"),
        (
            edit,
            f"INSERT INTO entries (id, canonical, state) VALUES ('{NEAR}', '{NEAR.canonical()}', 'stock')",
            "distance 6",
        ),
        (
            edit,
            f"INSERT INTO entries (id, canonical, state) VALUES ('{NEAR}', '{NEAR}', 'stock')",
            "canonical form",
        ),
        (edit, "DROP TRIGGER entries_kept", "entries_kept"),
        (edit, "DROP TABLE history", "history"),
        (unguarded_edit, "DELETE FROM entries WHERE name = 'B'", "was deleted"),
        (unguarded_edit, "UPDATE entries SET norad = 2 WHERE name = 'A'", "differs from its history"),
        (
            unguarded_edit,
            "UPDATE entries SET id = canonical; "
            "UPDATE history SET id = (SELECT id FROM entries e WHERE e.serial = history.serial)",
            "packed copy",
        ),
    ],
)
def test_check_catches_edits(filled, cli, editor, script, problem):
    assert cli("registry check --json").json == {"valid": True, "count": 3, "problems": []}
    editor(script)
    run = cli("registry check --json")
    assert run.code == 1 and any(problem in found for found in run.json["problems"])


def test_check_finds_stock_near_a_void_id(filled):
    filled.void("A")
    edit(f"INSERT INTO entries (id, canonical, state) VALUES ('{NEAR}', '{NEAR.canonical()}', 'stock')")
    assert any(f"distance 6 from the void ID {GROUND}" in problem for problem in filled.check().problems)


def test_an_edit_by_another_tool_is_served_and_can_be_confirmed(filled, cli):
    new = plain.moved(GROUND, 20, np.random.default_rng(0))
    edit(f"INSERT INTO entries (id, canonical, state, name) VALUES ('{new}', '{new.canonical()}', 'assigned', 'N')")
    assert new in list(filled.codebook())
    assert cli("registry update N").code == cli("registry check").code == 0
    edit("UPDATE packed SET words = zeroblob(length(words))")
    assert new in list(filled.codebook())


def test_a_backup_never_overwrites_by_accident(filled, cli):
    shutil.copy("elroi.db", "old.db")
    assert cli("registry backup old.db").refused("--force")
    assert cli("registry backup elroi.db --force").refused("itself")
    cli("registry init --registry other.db")
    cli("registry assign X --registry other.db")
    assert cli("registry backup other.db --force").refused("would be lost")
    filled.assign(["D"])
    assert cli("registry backup elroi.db --force --registry old.db").refused("would be lost")
    assert cli("registry backup old.db --force").code == 0


def test_no_new_file_is_put_beside_an_old_journal(filled, cli):
    Path("gone.db-journal").write_bytes(b"left by a crash")
    assert cli("registry init --registry gone.db").refused("gone.db-journal")
    assert cli("registry backup gone.db").refused("gone.db-journal")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("command", ["export", "list"])
def test_output_to_a_full_disk(filled, command):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "registry", command], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "No space" in done.stderr


def test_arguments_that_the_system_refuses(filled, cli):
    assert cli("registry export --out", "x" * 300).refused("too long")
    assert cli("registry list --launch", "\udcff").refused("not text")
