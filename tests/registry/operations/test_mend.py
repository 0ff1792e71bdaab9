"""Mistakes and their mending, and the rule of one ID to one object."""

from pathlib import Path

import numpy as np
import pytest

import plain
from elroi_codes import Codebook, CodeShape, InputError, read_ids, write_ids
from elroi_registry import Registry, Request
from plain import GROUND, SIMULATED

TYPO = plain.moved(GROUND, 1, np.random.default_rng(0))


def states(run):
    return [(entry["name"], entry["state"]) for entry in run.json["entries"]]


@pytest.fixture
def mended(book, cli):
    """KESTREL was registered with a mistyped ID, which was voided, and then with its true one."""
    cli("registry assign KESTREL --norad 47452 --cospar 2021-006AR --launch L --period 1ms --id", TYPO)
    assert cli("registry assign KESTREL --id", GROUND).refused("distance 2")
    assert cli("registry void KESTREL --reason mistyped --by desk").code == 0
    again = cli("registry assign KESTREL --norad 47452 --cospar 2021-006AR --launch L --id", GROUND)
    assert (again.code, again.err) == (0, "")
    return book


def test_a_void_entry_no_longer_matches(book, cli):
    book.assign([Request("A", id=GROUND, launch="L", period_s=1e-3), Request("B", launch="L")])
    cli("simulate --name A --seconds 180 --seed 1 --out pass.csv")
    book.void("A")
    assert GROUND not in [*book.codebook(), *book.codebook(launch="L")]
    assert [clock.period_s for clock in book.clocks() + book.clocks(launch="L")] == [500e-6] * 2
    assert cli("decode pass.csv --period 1ms --json").json["status"] == "unregistered"
    exact = cli("registry lookup", GROUND.rotate(3))
    assert exact.code == cli("registry lookup", TYPO).code == 1 and "void" in exact.err
    assert cli("registry retire A").refused("void")


def test_the_true_id_takes_the_place_of_the_mistyped_one(mended, cli):
    assert states(cli("registry show KESTREL --json")) == [("KESTREL", "void"), ("KESTREL", "assigned")]
    assert [(found.entry.id, found.bit_errors) for found in mended.lookup(TYPO)] == [(GROUND, 2)]
    assert mended.update("47452", operator="Example").id == mended.find_one("KESTREL").id == GROUND
    changes = cli("registry history KESTREL --json").json["history"]
    assert [(one["action"], one["reason"], one["by"]) for one in changes] == [
        ("assign", None, None),
        ("void", "mistyped", "desk"),
        ("assign", None, None),
        ("update", None, None),
    ]
    assert cli("registry reinstate KESTREL").refused("cannot be reinstated", "distance 2")
    assert mended.check().valid


def test_the_very_id_of_a_void_entry_can_go_to_its_true_owner(book, cli):
    for name in "AAB":
        book.assign([Request(name, id=GROUND)])
        book.void(str(GROUND))
    book.assign([Request("C", id=GROUND.rotate(9))])
    assert book.find_one(str(GROUND)).name == "C" and len(book.history("A")) == 4
    assert cli("registry reinstate B").refused("distance 0")
    book.void("C")
    assert book.reinstate("B").id == GROUND and book.check().valid


def test_nothing_near_a_void_id_is_issued(tmp_path):
    with Registry.create(tmp_path / "small.db", CodeShape(13, 3, 4)) as book:  # It has room for two IDs.
        book.void(str(book.assign(["A", "B"]).entries[0].id))
        with pytest.raises(InputError):
            book.assign(["C"])


def test_nothing_near_a_void_id_is_stocked(book, cli):
    book.assign([Request("A", id=TYPO)])
    book.void("A")
    write_ids("near.txt", Codebook([SIMULATED, GROUND]))
    assert cli("registry import near.txt").refused("line 3", "void ID")
    write_ids("same.txt", Codebook([SIMULATED, TYPO]))
    assert book.import_file("same.txt").count == 1 and book.assign(["B", "C"]).entries[1].id.distance(TYPO) >= 24
    cli("registry export A --out void.csv")
    cli("registry init --registry other.db")
    cli("registry import near.txt --registry other.db")
    assert cli("registry import void.csv --registry other.db").refused("void ID")


@pytest.mark.parametrize("state", ["stock", "assigned", "retired"])
def test_reinstating_undoes_a_void(book, cli, state):
    write_ids("ids.txt", Codebook([GROUND]))
    book.import_file("ids.txt")
    if state != "stock":
        book.assign(["A"])
    if state == "retired":
        book.retire("A")
    before = book.entries()
    assert cli("registry void", GROUND).code == cli("registry void", GROUND).code == 0
    assert cli("registry reinstate", GROUND).code == 0 and book.entries() == before
    assert [change.action for change in book.history()][-2:] == ["void", "reinstate"]


def test_reinstating_undoes_a_retirement_unless_the_object_has_a_new_id(book, cli):
    book.assign([Request("A", norad=5, id=GROUND)])
    assert cli("registry reinstate A").refused("nothing to undo")
    book.retire("A")
    assert "retired" in book.assign([Request("B", norad=5)]).notes[0]
    assert cli("registry reinstate 5").refused("already belongs", "--another")
    assert states(cli("registry reinstate 5 --another --json")) == [("A", "assigned")]


def test_an_old_export_or_list_does_not_bring_a_mistake_back(book, cli):
    Path("list.csv").write_text(f"name,id\nA,{TYPO}\n")
    book.assign_from("list.csv")
    cli("registry export --out old.csv")
    book.void("A")
    assert book.import_file("old.csv").count == book.assign_from("list.csv").count == 0
    Path("list.csv").write_text(f"name,id\nA,{GROUND}\n")
    assert book.assign_from("list.csv").count == 1


@pytest.mark.parametrize("format", ["csv", "json"])
def test_void_entries_survive_an_export(mended, cli, format):
    mended.assign([Request("FIRST", id=SIMULATED)])
    mended.void("FIRST")
    mended.assign([Request("SECOND", id=SIMULATED)])
    cli(f"registry export --out all.{format}")
    with Registry.create("new.db") as new:
        assert [new.import_file(f"all.{format}").count for _ in range(2)] == [4, 0]
        assert new.entries() == mended.entries() and new.check().valid


def test_a_second_id_needs_another(book, cli):
    cli("registry assign KESTREL --norad 799500123 --cospar 2026-170B --operator Example --launch L")
    assert cli("registry assign Kestrel --norad 100123 --cospar 26170B").refused("2026-170B", "--another")
    assert cli("registry assign HERON --norad 799500123").refused("--another")
    assert cli("registry assign HERON --norad 799500123 --cospar 2026-170C --another").refused("not 2026-170C")
    second = cli("registry assign kestrel --another --period 1ms --json")
    (entry,) = second.json["entries"]
    assert (entry["norad"], entry["cospar"], entry["operator"], second.err) == (799500123, "2026-170B", "Example", "")
    assert second.json["launch_distances"]["L"] > 24
    for one in book.find("2026-170B"):
        assert cli("registry update --norad 100123", one.id).code == 0
    book.assign(["HERON"])
    assert cli("registry update HERON --norad 100123").refused("--another")
    assert cli("registry update HERON --norad 100123 --another").code == 0 and book.check().valid


def test_two_requests_for_one_object(book):
    twins = [Request("A", cospar="2026-170B"), Request("a", cospar="2026-170B")]
    with pytest.raises(InputError, match="another"):
        book.assign(twins)
    assert book.assign(twins, another=True).count == 2


def test_a_misprinted_designator_does_not_make_two_catalogued_objects_one(book):
    both = book.assign([Request("A", norad=43518, cospar="2018-054A"), Request("B", norad=44495, cospar="2018-054A")])
    assert both.count == 2 and "2018-054A" in both.notes[0]


def test_the_same_name_alone_gets_a_warning(book, cli):
    assert cli("registry assign Ørsted").err == ""
    run = cli("registry assign ørsted")
    assert run.code == 0 and "Warning: A name is already in use" in run.err


def test_who_and_why_are_recorded_by_every_change(book, cli, monkeypatch):
    write_ids("ids.txt", Codebook([GROUND]))
    monkeypatch.setenv("ELROI_BY", "the desk")
    commands = ["import ids.txt", "assign A", "update A --norad 5", "retire A", "reinstate A", "void A"]
    for command in commands:
        assert cli(f"registry {command} --reason", f"{command}'; --\x1b[2J").code == 0
    assert [(one.reason, one.by) for one in book.history()] == [(f"{one}'; --\x1b[2J", "the desk") for one in commands]
    printed = cli("registry history").out
    assert "the desk" in printed and "retire A';" in printed and "\x1b" not in printed
    assert cli("registry reinstate A --by", "x" * 1001).refused("limit")


def test_only_history_follows_a_former_name(book, cli):
    book.assign(["OBJECT B"])
    book.update("OBJECT B", name="KESTREL")
    before = book.entries()
    for words in ("show", "export --format c", "retire", "void", "update --norad 5"):
        run = cli(f"registry {words}", "object b")
        assert run.code != 0 and run.out == "" and "KESTREL" in run.err, words
    assert "KESTREL" in cli("simulate --out pass.csv --name", "object b").err and not Path("pass.csv").exists()
    assert book.find("OBJECT B") == [] and book.entries() == before
    assert len(book.history("OBJECT B")) == 2
    book.assign(["OBJECT B"])
    assert [entry.name for entry in book.find("OBJECT B")] == ["OBJECT B"]


def test_decode_says_when_the_satellite_is_retired(book, cli):
    book.assign([Request("A", id=GROUND)])
    cli("simulate --name A --seconds 60 --seed 1 --out pass.csv")
    assert cli("decode pass.csv --json").json["beacons"][0]["state"] == "assigned"
    book.retire("A")
    run = cli("decode pass.csv")
    assert run.code == 0 and run.out.startswith("pass.csv: identified A, which is retired\n")


def test_a_header_for_a_key_holds_one_id(mended, cli):
    header = cli("registry export KESTREL --format c").out
    assert "ELROI_BEACON_COUNT 1\n" in header and ", ".join(f"0x{b:02x}" for b in GROUND.bits.to_bytes(16)) in header
    assert "ELROI_BEACON_COUNT 1\n" in cli("registry export --launch L --format c").out
    assert cli("registry export --format c", TYPO).refused("void")
    assert cli("registry export --format c --state void").refused("void")
    mended.retire("KESTREL")
    mended.assign(["KESTREL"])
    run = cli("registry export KESTREL --out kestrel.h")
    assert run.code == 2 and "fits 2 entries" in run.err and not Path("kestrel.h").exists()
    assert cli("registry export KESTREL --state assigned --format c").code == 0


def test_an_id_export_gives_no_flying_id_to_another_registry(mended, cli):
    write_ids("stock.txt", Codebook([SIMULATED]))
    mended.retire(str(mended.assign(["OLD"]).entries[0].id))
    mended.import_file("stock.txt")
    cli("registry export --out ids.txt")
    assert list(read_ids("ids.txt")) == [*mended.codebook(), SIMULATED]
    with Registry.create("other.db") as other:
        outcome = other.import_file("ids.txt")
        assert [entry.id for entry in other.entries()] == [SIMULATED] and "Only one registry" in outcome.notes[0]
        assert ["marked" in row.reason for row in outcome.skipped] == [True, True]
        mended.assign(["NEW"])
        cli("registry export --out ids.txt --force")
        with pytest.raises(InputError, match="marked as assigned, but is stock here"):
            other.import_file("ids.txt")


@pytest.mark.parametrize("n", [129, 256, 512])
def test_a_launch_of_long_ids(tmp_path, n):
    with Registry.create(tmp_path / "long.db", CodeShape.with_defaults(n, None, None)) as book:
        assert book.assign([Request(name, launch="L") for name in "AB"]).launch_distances["L"] > n // 3
        assert book.check().valid
