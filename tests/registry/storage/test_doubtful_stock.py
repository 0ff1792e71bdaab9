"""Release 0.1.0 could import an ID that flies as stock, with its object's details but no name."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from plain import GROUND, SIMULATED

DETAILS = {"cospar": "2021-006AR", "operator": "Example Co", "launch": "T1", "period_s": 0.001, "pulse_s": 1e-6}


@pytest.fixture
def stock(book, cli):
    def make(**details):
        Path("ids.txt").write_text(f"{GROUND}\n{SIMULATED}\n")
        book.import_file("ids.txt")
        with closing(sqlite3.connect("elroi.db")) as db, db:
            for column, value in details.items():
                db.execute(f"UPDATE entries SET {column} = ? WHERE id = ?", [value, str(GROUND)])
        book.update(str(GROUND))

    return make


@pytest.mark.parametrize("words", [f"assign KESTREL --id {GROUND} --launch T2", "assign --from f.csv", "import f.csv"])
def test_a_claim_keeps_the_details_that_it_does_not_state(stock, cli, book, words):
    stock(**DETAILS)
    Path("f.csv").write_text(f"id,mission,cospar,launch\n{GROUND},KESTREL,2021-006AR,T2\n")
    run = cli(f"registry {words}")
    assert run.code == 0 and "Warning" not in run.err
    kept = DETAILS | {"id": str(GROUND), "launch": "T2", "state": "assigned"}
    assert book.find_one("KESTREL").to_dict().items() >= kept.items()


def test_update_says_how_to_claim_it(stock, cli):
    stock(**DETAILS)
    assert cli(f"registry update {GROUND} --name KESTREL").refused("`assign NAME --id`")


@pytest.mark.parametrize("details", [{"period_s": 0.001}, {"pulse_s": 1e-6}])
def test_a_clock_alone_keeps_it_from_being_issued(stock, book, details):
    stock(**details)
    assert book.assign(["NEW"]).entries[0].id == SIMULATED


@pytest.mark.parametrize("details", [{"period_s": 0.001}, {"operator": "Example Co"}])
def test_check_and_an_id_file_tell_of_it(stock, cli, details):
    stock(**details)
    checked = cli("registry check")
    assert checked.code == 0 and str(GROUND) in checked.err and str(SIMULATED) not in checked.err
    cli("registry export --out all.txt")
    cli("registry init --registry new.db")
    assert cli("registry import all.txt --registry new.db").code == cli("registry import all.txt").code == 0
    assert [one["id"] for one in cli("registry list --json --registry new.db").json["entries"]] == [str(SIMULATED)]


def test_its_object_gets_no_second_id_in_silence(stock, cli):
    stock(**DETAILS)
    Path("f.csv").write_text("name,cospar\nKESTREL,2021-006AR\n")
    listed = cli("registry assign --from f.csv --json").json
    assert listed["entries"] == [] and "`assign NAME --id`" in listed["skipped"][0]["reason"]
    assert f"the stock {GROUND}" in cli("registry assign KESTREL --cospar 2021-006AR").err
