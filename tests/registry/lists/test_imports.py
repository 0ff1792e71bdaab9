import json
from pathlib import Path

import pytest

from elroi_registry import Registry, Request
from plain import GROUND, SIMULATED


@pytest.mark.parametrize(
    "content",
    [
        f"id,cospar\n{GROUND},2021-006AR\n",
        f"id,norad\n{GROUND},pending\n",
        f"id,period\n{GROUND},1ms\n",
        f"id,bird\n{SIMULATED},\n{GROUND},KESTREL\n",
        f"id,name,remark\n{SIMULATED},HERON,\n{GROUND},,flying\n",
        f"id,state,operator\n{GROUND},stock,Co\n",
        f"id,canonical,state,given to\n{GROUND},{GROUND.canonical()},stock,KESTREL\n",
        f"id,\n{GROUND},KESTREL\n",
        json.dumps([{"id": str(GROUND), "host": {"called": "KESTREL"}}]),
        json.dumps([{"id": str(GROUND), "flying": True}]),
        json.dumps([{"id": str(GROUND), "hosts": ["KESTREL"]}]),
    ],
)
def test_a_row_with_details_never_becomes_stock(book, cli, content):
    Path("list").write_text(content)
    assert cli("registry import list").refused("cannot become stock")
    assert cli("registry import list --column name=").code == 2
    assert book.entries() == []


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (f"id,mission,cospar\n{GROUND},KESTREL,2021-006AR\n", ""),
        (f"id,bird\n{GROUND},KESTREL\n", "--column name=bird"),
        (f"code,name\n{GROUND},KESTREL\n", "--column id=code"),
        (f"{GROUND},KESTREL\n", "--column id=1 --column name=2"),
        (f"id,name,state\n{GROUND},KESTREL,US\n", "--column state="),
    ],
)
def test_an_id_that_flies_is_assigned(book, cli, content, flags):
    Path("list").write_text(content)
    if flags:
        assert cli("registry import list").refused(" ".join(flags.split()[:2]))
    assert cli(f"registry import list {flags}").code == 0
    assert [(one.id, one.name, one.state) for one in book.entries()] == [(GROUND, "KESTREL", "assigned")]


def test_a_row_counter_is_no_detail(book, cli):
    Path("list").write_text(f",id\n0,{GROUND}\n1,{SIMULATED}\n")
    run = cli("registry import list --json")
    assert (run.json["columns"], run.json["unused_columns"], run.err) == ({"id": "id"}, ["column 1"], "")
    assert [entry.state for entry in book.entries()] == ["stock", "stock"]


def test_one_object_on_two_rows_needs_another(book, cli):
    Path("list").write_text(f"id,name,cospar\n{GROUND},KESTREL,2021-006AR\n{SIMULATED},Kestrel,21006AR\n")
    assert cli("registry import list").refused("line 3", "also on line 2", "--another")
    assert cli("registry import list --another --json").json["imported"] == 2


def test_an_object_that_has_an_id_needs_another(book, cli):
    book.assign([Request("KESTREL", cospar="2021-006AR", id=SIMULATED)])
    Path("list").write_text(f"id,name,cospar\n{GROUND},Kestrel,21006AR\n")
    assert cli("registry import list").refused("line 2", "already belongs", "--another")
    assert cli("registry import list --another").code == 0


def test_one_stock_id_cannot_go_to_two_rows(book, cli):
    Path("list").write_text(f"{GROUND}\n")
    cli("registry import list")
    Path("list").write_text(f"id,name\n{GROUND},KESTREL\n{GROUND},HERON\n")
    assert cli("registry import list").refused("line 3", "also on line 2")


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_a_full_export_restores_and_warns_of_its_stock(book, cli, kind):
    names = ["'=1", "''", "'+x", "TBD", "Total", "name", "-"]
    book.assign([Request(name, operator="pending", cospar="2026-XXX", norad=7 + i) for i, name in enumerate(names)])
    book.assign([Request("TWIN", norad=99999), Request("TWIN aft", norad=99999)], another=True)
    book.assign([Request("SLIP", id=GROUND)])
    book.void("SLIP")
    book.assign([Request("KESTREL", id=GROUND)])
    cli(f"registry export --out flying.{kind}")
    Path("stock.txt").write_text(f"{SIMULATED}\n")
    book.import_file("stock.txt")
    cli(f"registry export --out all.{kind}")
    with Registry.create("copy.db") as copy:
        assert copy.import_file(f"flying.{kind}").notes == ()
        assert "Only one registry may issue" in copy.import_file(f"all.{kind}").notes[0]
        assert copy.entries() == book.entries() and copy.check().valid
    assert cli(f"registry import all.{kind} --registry copy.db").code == 0
    again = book.update_from(f"all.{kind}")
    assert (again.count, again.skipped) == (0, ())


def test_an_exports_stock_that_has_details_is_restored_as_assigned(book, cli):
    header = "id,canonical,state,name,norad,cospar,operator,launch,period_s,pulse_s"
    Path("all.csv").write_text(f'{header}\n{GROUND},{GROUND.canonical()},stock,"","",2021-006AR,Co,"",0.0005,2e-06\n')
    assert "may be flying" in book.import_file("all.csv").notes[0]
    assert [(one.state, one.name, one.operator) for one in book.entries()] == [("assigned", "2021-006AR", "Co")]


def test_the_independent_case(data, book):
    book.import_file(data / "cases/lists/already_flying.csv")
    assert [(one.state, one.name, one.cospar) for one in book.entries()] == [("assigned", "KESTREL", "2021-006AR")]


@pytest.mark.parametrize("comment", ["KESTREL, flying", "2021-006AR", "in use since March"])
def test_an_id_whose_comment_says_that_it_flies_is_not_stock(book, cli, comment):
    Path("list").write_text(f"{GROUND}  # {comment}\n{SIMULATED}  # spare\n")
    run = cli("registry import list")
    assert [(one.id, one.state) for one in book.entries()] == [(SIMULATED, "stock")]
    assert "line 2: 'spare'" in run.err


def test_an_imported_namesake_gets_a_warning(book, cli):
    book.assign([Request("Kestrel")])
    Path("list").write_text(f"id,name\n{GROUND},KESTREL\n")
    run = cli("registry import list")
    assert run.code == 0 and "already in use" in run.err


def test_a_clock_above_the_ids_is_pointed_out(book, cli):
    Path("list").write_text(f"Clock period: 1 ms\nid,name\n{GROUND},KESTREL\n")
    assert "'Clock period' stands above the table" in cli("registry import list").err
