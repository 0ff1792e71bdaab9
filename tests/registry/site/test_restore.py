"""A backup knows nothing of the IDs that were issued after it. The site does, so it must outlast a restoration."""

import shutil
from pathlib import Path

import pytest

from plain import GROUND, SIMULATED


@pytest.fixture
def run(cli):
    """A registry that was put back to January, and the site that was published after that."""

    def call(words):
        return cli(f"registry {words}")

    Path("ids.txt").write_text(f"{GROUND}\n{SIMULATED}\n")
    before = ["init", "assign EARLY SPENT DROPPED", "import ids.txt", "backup jan.db"]
    after = ["assign ALPHA --launch L1", "update EARLY --name RENAMED", "retire SPENT", "void DROPPED"]
    for words in (*before, *after, "publish site", "pull site --registry observer.db"):
        assert call(words).code == 0
    shutil.copy("jan.db", "elroi.db")
    return call


def published_id(run, name):
    return run(f"show {name} --registry observer.db --json").json["entries"][0]["id"]


@pytest.mark.parametrize("slip", ["list", "assign BETA", "assign ALPHA --launch L2"])
def test_a_site_that_knows_more_is_not_replaced(run, slip):
    before = Path("site/registry.sqlite").read_bytes()
    assert run("update EARLY --name RENAMED").code == run(slip).code == 0
    assert run("publish site --force").refused("ALPHA", published_id(run, "ALPHA"), "`update --from`", "another folder")
    assert Path("site/registry.sqlite").read_bytes() == before
    assert run("publish elsewhere").code == 0


def test_nor_is_the_site_of_another_code(run):
    run("init --n 64 --w 32 --dmin 12 --registry other.db")
    assert run("publish site --force --registry other.db").refused("has not issued")


@pytest.mark.parametrize("assigned_too_soon", [False, True])
def test_recovery_from_the_site(run, assigned_too_soon):
    if assigned_too_soon:
        assert run("assign BETA").code == run("void BETA").code == 0
    updated = run("update --from site/registry.csv")
    assert updated.code == 0 and "'retired' for 'SPENT'" in updated.err and "'void' for 'DROPPED'" in updated.err
    for words in ("retire SPENT", "void DROPPED", "import site/registry.csv", "assign BETA", "check"):
        assert run(words).code == 0, words
    assert "changes no state" not in run("update --from site/registry.csv").err
    assert "pull to a new file" in run("publish site --force").err
    assert run("pull site --registry observer.db").refused("does not extend")
    assert run("pull site --registry fresh.db").code == 0
    flying = run("list --state assigned --registry fresh.db --json").json["entries"]
    ids = {entry["name"]: entry["id"] for entry in flying}
    assert ids["ALPHA"] == published_id(run, "ALPHA") and len(set(ids.values())) == 3


def test_a_backup_replaces_no_published_database(book, cli):
    book.assign(["ALPHA"])
    book.publish("site")
    assert cli("registry backup site/registry.sqlite --force").refused("would be lost")
    assert cli("registry pull site --registry observer.db").code == 0
