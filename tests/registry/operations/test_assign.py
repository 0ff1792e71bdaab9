from pathlib import Path

import numpy as np
import pytest

import plain
from elroi_codes import BeaconId, Clock, Codebook, CodeShape, InputError, write_ids
from elroi_codes.design import generate
from elroi_registry import Registry, Request
from plain import GROUND, SIMULATED


def stock(book, ids, folder):
    write_ids(folder / "stock.txt", Codebook(ids), force=True)
    return book.import_file(folder / "stock.txt")


def test_stock_is_used_first_and_then_ids_are_made(book, tmp_path):
    assert stock(book, [GROUND, SIMULATED], tmp_path).count == 2
    ids = [entry.id for entry in book.assign(["A", "B", "C", "C"]).entries]
    assert set(ids[:2]) == {GROUND, SIMULATED} and plain.is_valid(ids, book.shape)
    again = stock(book, [GROUND, SIMULATED], tmp_path)
    assert (again.count, [row.line for row in again.skipped]) == (0, [2, 3])


@pytest.mark.parametrize("state", ["stock", "assigned", "retired"])
def test_an_id_too_near_any_other_is_refused(book, cli, tmp_path, state):
    stock(book, [GROUND], tmp_path)
    if state != "stock":
        book.assign([Request("FIRST", id=GROUND)])
    if state == "retired":
        book.retire("FIRST")
    near = plain.moved(GROUND, 11, np.random.default_rng(0)).rotate(17)
    assert cli("registry assign SECOND --id", near).refused(str(GROUND), state, "distance 22", "shift 17")
    assert cli("registry assign SECOND --id", GROUND.rotate(1)).refused("distance 0", "shift 1")
    assert cli("registry assign SECOND --id", plain.moved(GROUND, 12, np.random.default_rng(0))).code == 0


def test_unsound_ids_are_refused(book, cli):
    assert cli("registry assign A --id", BeaconId(GROUND.bits ^ 1)).refused("weight, 65")
    assert cli("registry assign A --id", "0f" * 16).refused("own rotation")
    assert cli("registry assign A --id 8.3E+37").refused("spreadsheet")
    assert cli("registry assign A B --norad 5").refused("one object")
    assert cli("registry assign", " ").refused("blank")
    assert cli("registry assign A --cospar soon").refused("designator")
    assert cli("registry assign A --period 500").refused("period")
    assert book.entries() == []


def test_an_import_with_one_bad_id_adds_nothing(book, tmp_path):
    with pytest.raises(InputError, match=r"line 4: .* distance 0, at shift 5 \(the first is from .*line 2"):
        stock(book, [GROUND, SIMULATED, GROUND.rotate(5)], tmp_path)
    assert book.entries() == []


@pytest.mark.parametrize("in_stock", [0, pytest.param(10_000, marks=pytest.mark.slow)])
def test_a_launch_gets_ids_far_apart(book, cli, codebook, tmp_path, in_stock):
    if in_stock:
        stock(book, codebook, tmp_path)
    run = cli("registry assign --launch L1 --json", *(f"S{number}" for number in range(100)))
    ids = [BeaconId.parse(entry["id"]) for entry in run.json["entries"]]
    assert run.json["launch_distances"]["L1"] == min(a.distance(b) for i, a in enumerate(ids) for b in ids[:i]) >= 44
    assert book.assign([Request("LATE", launch="L1")]).launch_distances["L1"] >= 44
    assert len(book.codebook(launch="L1")) == 101 and book.check().valid


def test_a_full_code_says_so(tmp_path):
    with Registry.create(tmp_path / "small.db", CodeShape(13, 3, 4)) as book:
        book.assign(["A"])
        with pytest.raises(InputError, match="at most 2"):
            book.assign(["B", "C"])


def test_the_life_of_an_entry(book, cli):
    cli("registry assign DOVE DOVE --launch L1 --period 1ms --pulse 1us")
    first, second = book.find("dove")
    ambiguous = cli("registry update DOVE --norad 5")
    assert ambiguous.code == 2 and str(first.id) in ambiguous.err and str(second.id) in ambiguous.err
    assert cli("registry update --norad A0000 --cospar 21006AE", first.id.rotate(9)).code == 0
    assert cli("registry update --norad 100000", second.id).refused("already belongs")
    for key in ("100000", "A0000", "2021-006ae"):
        assert [entry["id"] for entry in cli("registry show --json", key).json["entries"]] == [str(first.id)]
    assert cli("registry retire 100000 --json").json["entries"][0]["state"] == "retired"
    assert cli("registry lookup --json", first.id).json["matches"][0]["state"] == "retired"
    assert first.id in list(book.codebook()) and book.clocks() == [Clock(1e-3, 1e-6)]
    changes = cli("registry history 100000 --json").json["history"]
    assert [(c["action"], c["norad"]) for c in changes] == [
        ("assign", None),
        ("update", 100000),
        ("retire", 100000),
    ]
    assert len(cli("registry list --json").json["entries"]) == 2
    assert len(cli("registry list --state assigned --launch L1 --json").json["entries"]) == 1
    assert [cli(f"registry {command} NOBODY").code for command in ("show", "retire", "update", "history")] == [1] * 4


def test_a_dry_run_changes_nothing(book, cli):
    before = Path("elroi.db").read_bytes()
    assert len(cli("registry assign A B --dry-run --json").json["entries"]) == 2
    assert Path("elroi.db").read_bytes() == before


def test_an_exact_lookup_is_one_probe_of_the_canonical_index(book):
    book.assign([Request("A", id=GROUND)])
    statements = []
    with book._store.db.tracer(lambda sql, parameters: statements.append((sql, parameters))):
        (found,) = book.lookup(GROUND.rotate(85))
    ((sql, parameters),) = statements
    (plan,) = book._store.db.execute(f"EXPLAIN QUERY PLAN {sql}", parameters).fetchall()
    assert (found.shift, found.bit_errors) == (85, 0)
    assert plan[3] == "SEARCH entries USING INDEX entries_canonical (canonical=?)"


def test_damaged_ids_and_ties(book, cli):
    other = plain.moved(GROUND, 12, np.random.default_rng(0))
    book.assign([Request("A", id=GROUND), Request("B", id=other)])
    places = [i for i, (a, b) in enumerate(zip(plain.spelled(GROUND), plain.spelled(other), strict=True)) if a != b]
    (match,) = cli("registry lookup --json", plain.flipped(GROUND, places[:11]).rotate(3)).json["matches"]
    assert (match["name"], match["shift"], match["bit_errors"]) == ("A", 3, 11)
    halfway = plain.flipped(GROUND, places[:12])
    assert cli("registry lookup", halfway).code == 1
    tie = cli("registry lookup --max-errors 12 --json", halfway).json
    assert tie["tie"] and [match["name"] for match in tie["matches"]] == ["A", "B"]
    assert "A tie" in cli("registry lookup --max-errors 12", halfway).out


def test_stock_is_not_offered_to_the_decoder(book, tmp_path):
    ids = generate(count=5000, seed=2).codebook
    stock(book, ids, tmp_path)
    book.assign([Request("A", id=ids[4500])])
    assert list(book.codebook()) == [ids[4500]]


def test_only_init_creates_a_registry(cli, monkeypatch):
    assert cli("registry list").refused("elroi.db", "registry init")
    assert not Path("elroi.db").exists()
    monkeypatch.setenv("ELROI_REGISTRY", "odd name?#%.db")
    assert cli("registry init --n 127").code == cli("registry assign A").code == 0
    assert cli("registry init").refused("already exists")
    assert cli("generate --count 1 --force --out", "odd name?#%.db").refused("database")
