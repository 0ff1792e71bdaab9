import csv
import hashlib
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from elroi_codes import InputError
from elroi_registry import Registry
from elroi_registry.site import _page
from plain import flipped, rotations

FILES = ["SHA256SUMS", "index.html", "manifest.json", "registry.csv", "registry.json", "registry.sqlite"]


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def edit(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)


def test_no_byte_gives_away_stock(stocked, cli):
    assert cli("registry publish site").code == 0
    everything = b"".join(contents("site").values())

    def shows(beacon):
        forms = (form for turned in rotations(beacon) for form in (f"{turned:032x}".encode(), turned.to_bytes(16)))
        return any(form in everything for form in forms)

    unnamed = [entry for entry in stocked.entries() if entry.name is None]
    assert len(unnamed) == 37 and {entry.state for entry in unnamed} == {"stock", "void"}
    assert [entry for entry in stocked.entries() if shows(entry.id)] == [one for one in stocked.entries() if one.name]
    assert b"private note" not in everything


def test_a_site_does_not_tell_how_much_stock_there_is(stocked, cli):
    cli("registry publish site")
    with closing(sqlite3.connect("site/registry.sqlite")) as db:
        assert db.execute("SELECT serial, name FROM entries").fetchall() == [(1, "ALPHA"), (2, "BETA"), (3, "GAMMA")]
        assert [number for (number,) in db.execute("SELECT number FROM history ORDER BY 1")] == [1, 2, 3, 4, 5, 6]


def test_a_stock_id_in_a_reason_is_warned_of(stocked, cli):
    spare = stocked.entries(state="stock")[0].id
    stocked.update("ALPHA", operator="X", reason=f"not {stocked.find('BETA')[0].id}")
    assert stocked.publish("first").notes == ()
    stocked.update("ALPHA", operator="Y", reason=f"next is {str(spare.rotate(9)).upper()}.")
    assert f"gives away {spare}" in cli("registry publish second").err


def test_the_files_agree_with_the_registry_and_their_checksums(stocked, cli):
    run = cli("registry publish deep/site --json")
    assert (run.json["site"], run.json["count"], run.json["warnings"]) == ("deep/site", 3, [])
    site = Path("deep/site")
    assert run.json["files"] == sorted(os.listdir(site)) == FILES and os.listdir("deep") == ["site"]
    expected = [stocked.find(name)[0].to_dict() for name in ("ALPHA", "BETA", "GAMMA")]
    assert json.loads((site / "registry.json").read_text())["entries"] == expected
    rows = csv.DictReader((site / "registry.csv").read_text().splitlines())
    assert [(row["id"], row["state"]) for row in rows] == [(one["id"], one["state"]) for one in expected]

    digests = {name: hashlib.sha256((site / name).read_bytes()).hexdigest() for name in FILES[1:]}
    assert sorted((site / "SHA256SUMS").read_text().splitlines()) == sorted(f"{v}  {k}" for k, v in digests.items())
    manifest = json.loads((site / "manifest.json").read_text())
    assert manifest["published_at"] == run.json["published_at"] and len(manifest["files"]) == 4
    for name, stated in manifest["files"].items():
        assert stated == {"bytes": (site / name).stat().st_size, "sha256": digests[name]}


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="there is no sha256sum on PATH")
def test_sha256sum_reads_the_checksums(stocked, tmp_path):
    stocked.publish(tmp_path / "site")
    done = subprocess.run(["sha256sum", "--strict", "-c", "SHA256SUMS"], cwd=tmp_path / "site", capture_output=True)
    assert (done.returncode, done.stdout.count(b"OK")) == (0, 5)


def test_a_web_server_may_read_the_site(book, cli):
    Path("usual").mkdir()
    Path("usual/file").touch()
    cli("registry publish site")
    assert Path("site").stat().st_mode == Path("usual").stat().st_mode
    assert {Path("site", name).stat().st_mode & 0o444 for name in FILES} == {Path("usual/file").stat().st_mode & 0o444}


def test_the_database_is_a_registry_that_takes_no_changes(stocked, cli):
    run = cli("registry publish site")
    assert "Published 3 entries" in run.out and "--reason and --by" in run.err
    alpha = stocked.find("ALPHA")[0]
    with Registry("site/registry.sqlite") as copy:
        assert copy.check().valid and copy.clocks() == stocked.clocks()
        assert set(copy.codebook()) == set(stocked.codebook())
        assert copy.history() == [change for change in stocked.history() if change.entry.name]
        word = flipped(alpha.id.rotate(17), range(0, 110, 10))
        assert copy.lookup(word) == stocked.lookup(word) != []
    assert cli("registry assign NEW --registry site/registry.sqlite").refused("read-only copy")
    with pytest.raises(sqlite3.IntegrityError, match="read-only"):
        edit("site/registry.sqlite", "UPDATE entries SET operator = 'X'")
    cli("simulate --name ALPHA --seconds 60 --seed 1 --out pass.csv")
    assert cli("decode pass.csv --json --registry site/registry.sqlite").json["beacons"][0]["name"] == "ALPHA"


def test_a_read_only_version_1_file_is_published_unchanged_and_its_migration_extends_that(cli):
    edit("elroi.db", (Path(__file__).parents[1] / "storage/version_1.sql").read_text())
    before = Path("elroi.db").read_bytes()
    Path("elroi.db").chmod(0o444)
    assert cli("registry publish site --json").json["count"] == 2
    assert Path("elroi.db").read_bytes() == before
    assert Registry.pull("site", "copy.db").status == "created"
    Path("elroi.db").chmod(0o644)
    assert cli("registry assign NEW").code == cli("registry publish site --force").code == 0
    assert [change.entry.name for change in Registry.pull("site", "copy.db").changes] == ["NEW"]


def test_a_copy_can_be_published_again_as_a_mirror(stocked, cli):
    stocked.publish("site")
    Registry.pull("site", "copy.db")
    assert cli("registry publish mirror --registry copy.db").code == 0
    assert Registry.pull("mirror", "copy.db").status == "up_to_date"
    assert cli("registry publish site --force --registry site/registry.sqlite").refused("the registry itself")


def test_an_unsound_registry_is_not_published(stocked, cli):
    edit("elroi.db", "UPDATE entries SET operator = 'X' WHERE name = 'ALPHA'")
    before = contents(".")
    assert cli("registry publish site").refused("another tool", "registry check")
    assert contents(".") == before and not Path("site").exists()
    stocked.update("ALPHA")
    assert cli("registry publish site").code == 0


def test_force_replaces_a_site_and_keeps_all_else(stocked, cli):
    Path("site").mkdir()
    assert cli("registry publish site").code == 0
    Path("site/.git").mkdir()
    Path("site/.git/HEAD").write_text("ref")
    Path("site/CNAME").write_text("registry.example")
    stocked.backup("site/backup.db")
    stocked.assign(["DELTA"])
    before = contents("site")
    assert cli("registry publish site").refused("already holds a site", "--force") and contents("site") == before
    assert cli("registry publish site --force").code == 0
    after = contents("site")
    assert after.keys() == before.keys() and sorted(path.name for path in after if after[path] != before[path]) == FILES


def test_a_site_goes_beside_the_registry_only_with_force_and_a_warning(stocked, cli):
    assert cli("registry publish .").refused("not empty", "--force")
    before = contents(".")
    assert "keep elroi.db off the web" in cli("registry publish . --force").err
    assert before.items() < contents(".").items()


@pytest.mark.parametrize("name", FILES)
def test_force_replaces_no_file_of_another_site(book, cli, name):
    Path("home").mkdir()
    Path("home", name).write_text('{"name": "mine"}')
    assert cli("registry publish home --force").refused(name, "not part of a published registry")
    assert contents("home") == {Path("home", name): b'{"name": "mine"}'}


def test_force_replaces_no_registry_even_in_a_site(stocked, cli):
    stocked.publish("site")
    shutil.copy("elroi.db", "site/registry.sqlite")
    before = contents(".")
    assert cli("registry publish site --force").refused("would be lost")
    assert cli("registry publish elroi.db --force").refused("not a folder")
    assert cli("registry publish elroi.db/site --force").refused("cannot be written")
    assert cli("registry publish -").refused("name a folder")
    assert contents(".") == before


def test_a_site_that_observers_would_refuse_is_warned_of(stocked, cli):
    stocked.backup("old.db")
    stocked.update("ALPHA", operator="Another")
    stocked.publish("site")
    assert "will refuse this one, which is older" in cli("registry publish site --force --registry old.db").err


def test_a_failure_while_writing_leaves_nothing(stocked, cli, monkeypatch):
    def disk_full(*arguments):
        raise OSError(28, "No space left on device")

    stocked.publish("old")
    before = contents("."), sorted(Path().rglob("*"))
    monkeypatch.setattr(_page, "render", disk_full)
    for folder in ("new", "old"):
        with pytest.raises(InputError, match="No space"):
            stocked.publish(folder, force=True)
    assert (contents("."), sorted(Path().rglob("*"))) == before


@pytest.mark.parametrize("has_site", [False, True])
@pytest.mark.parametrize("moves", [0, 1, 5])
def test_an_interrupt_while_moving_files_puts_the_earlier_ones_back(stocked, cli, monkeypatch, has_site, moves):
    Path("site").mkdir()
    if has_site:
        stocked.publish("site")
    stocked.assign(["DELTA"])
    before, calls, replace = contents("site"), [], os.replace

    def interrupted(source, target):
        replace(source, target)
        calls.append(target)
        if len(calls) == moves + 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        stocked.publish("site", force=True)
    assert contents("site") == before


KILLED = """
import os
from elroi_registry import Registry

def moves_only_one(source, target, replace=os.replace):
    replace(source, target)
    os._exit(9)

os.replace = moves_only_one
Registry("elroi.db").publish("site", force=True)
"""


def test_a_kill_while_moving_files_fools_no_pull_and_is_mended_by_publishing_again(stocked, cli):
    stocked.publish("site")
    stocked.assign(["DELTA"])
    assert subprocess.run([sys.executable, "-c", KILLED]).returncode == 9
    assert cli("registry pull site --registry copy.db").refused("being updated")
    assert cli("registry publish site --force").code == 0 and sorted(os.listdir("site")) == FILES
    assert Registry.pull("site", "copy.db").count == 4


def test_reading_an_entry_loads_nothing_for_the_web(stocked, cli):
    probe = "import sys, elroi_registry as r; r.Registry('elroi.db').find('ALPHA'); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", probe], text=True).split())
    assert "elroi_registry.site._pull" in loaded and not loaded & {"jinja2", "elroi_registry.site._fetch"}
