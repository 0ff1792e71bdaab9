"""One ID goes to one satellite, on the clock that was meant, even after a backup is restored."""

import shutil
from pathlib import Path

import pytest

from elroi_codes import Clock, CodeShape, InputError, write_ids
from elroi_codes.design import generate
from elroi_registry import Registry, Request
from plain import GROUND


def ids_of(outcome):
    return {entry.id for entry in outcome.entries}


def add_stock(book, count):
    write_ids("stock.txt", stock := generate(count=count, seed=1).codebook)
    book.import_file("stock.txt")
    return set(stock)


def test_a_restored_backup_leaves_its_stock_alone_until_it_has_caught_up(book, cli):
    stock = add_stock(book, 8)
    assert cli("registry backup saved.db").code == 0
    issued = ids_of(book.assign(list("ABCDE")))
    assert issued < stock and cli("registry export --state assigned --out later.csv").code == 0
    shutil.copy("saved.db", "restored.db")
    with Registry("restored.db") as restored:
        outcome = restored.assign(list("FGHIJ"))
        assert not ids_of(outcome) & stock and "resume" in outcome.notes[0]
        restored.import_file("later.csv")
        assert cli("registry resume --registry restored.db").code == 0
        outcome = restored.assign(list("KLM"))
        assert (ids_of(outcome), outcome.notes) == (stock - issued, ()) and restored.check().valid


def test_a_backup_of_a_backup_is_held_back_too(book, cli):
    stock = add_stock(book, 3)
    cli("registry backup first.db")
    cli("registry backup second.db --registry first.db")
    with Registry("second.db") as restored:
        assert not ids_of(restored.assign(["A"])) & stock


def test_a_backup_of_a_full_code_says_how_to_reach_its_stock(cli):
    write_ids("all.txt", generate(CodeShape(9, 3, 2), None).codebook)
    for words in ("init --n 9 --w 3 --dmin 2", "import all.txt", "backup saved.db"):
        assert cli(f"registry {words}").code == 0
    assert cli("registry assign A --registry saved.db").refused("registry resume")


@pytest.mark.parametrize("launch", [None, "L1"])
def test_two_plain_copies_of_a_file_draw_different_stock(book, cli, launch):
    add_stock(book, 400)
    shutil.copy("elroi.db", "twin.db")
    requests = [Request(name, launch=launch) for name in "ABCDE"]
    with Registry("twin.db") as twin:
        draws = [(ids_of(book.assign([one])), ids_of(twin.assign([one]))) for one in requests]
    assert any(first != second for first, second in draws)  # They agree by chance once in 400 runs for a launch.


@pytest.mark.slow
def test_a_whole_projective_stock_is_assigned(cli):
    code = generate(CodeShape(dmin=52), 252, family="projective", seed=1).codebook
    write_ids("stock.txt", code)
    with Registry.create("elroi.db", code.shape) as book:
        book.import_file("stock.txt")
        clear = book.assign([f"S{number}" for number in range(100)])
        rest = book.assign([f"T{number}" for number in range(152)])
    assert ids_of(clear) | ids_of(rest) == set(code) and not clear.notes and "miswired" in rest.notes[0]


def test_a_hosted_payload_shares_its_hosts_designator(book, cli):
    cli("registry assign TUG --cospar 2026-001A")
    run = cli("registry assign HOSTED --cospar 2026-001A --json")
    assert "hosted payload" in run.json["warnings"][0]
    assert cli("registry assign tug --cospar 2026-001A").refused("--another")
    Path("list").write_text("name,cospar\nTUG,2026-001A\nHOSTED,2026-001A\nGUEST,2026-001A\n")
    assert [entry.name for entry in book.assign_from("list").entries] == ["GUEST"] and book.check().valid


@pytest.mark.parametrize(("norad", "has_flown"), [(47452, True), (100123, True), (99999, False), (799500123, False)])
def test_a_change_to_an_entry_that_has_flown_gets_a_warning(book, cli, norad, has_flown):
    book.assign([Request("A", norad=norad, id=GROUND), Request("B", norad=norad - 1)])
    for words in ("void A", f"assign C --id {GROUND}", "update B --norad 5"):
        warnings = cli(f"registry {words} --json").json["warnings"]
        assert any("surely flown" in warning for warning in warnings) == has_flown, words


@pytest.mark.parametrize("command", ["assign", "update"])
def test_a_name_with_another_operator_is_a_conflict(book, cli, command):
    before = book.assign([Request("PETREL", operator="Northwind")]).entries
    Path("list").write_text("name,operator,norad\nPETREL,Tidewater,47452\n")
    run = cli(f"registry {command} --from list")
    assert run.code != 0 and "the operator 'Tidewater' instead of 'Northwind'" in run.out + run.err
    assert tuple(book.entries()) == before


def test_entries_that_state_no_clock_get_the_registrys(cli):
    assert cli("registry init --period 200us --pulse 1us").code == 0
    Path("list").write_text("name,period\nLISTED,\nSLOW,1ms\n")
    Path("table").write_text(f"id,name\n{GROUND},IMPORTED\n")
    write_ids("stock.txt", generate(count=1, seed=1).codebook)
    steps = ("import stock.txt", "assign STOCKED", "assign USUAL --period 500us", "assign --from list", "import table")
    for words in (*steps, "backup saved.db", "assign RESTORED --registry saved.db"):
        assert cli(f"registry {words}").code == 0, words
    with Registry("saved.db") as book:
        assert book.clock == Clock(200e-6, 1e-6) and {entry.pulse_s for entry in book.entries()} == {1e-6}
        others = {entry.name: entry.period_s for entry in book.entries() if entry.period_s != 200e-6}
        assert (others, len(book.entries())) == ({"USUAL": 500e-6, "SLOW": 1e-3}, 6)


def test_a_clock_that_cannot_be_makes_no_registry(cli):
    assert cli("registry init --period 1us").code == 2 and not Path("elroi.db").exists()
    with Registry.create("slow.db", clock=Clock(0.1, 1e-3)) as book, pytest.raises(InputError, match="pulse"):
        book.assign([Request("A", period_s=500e-6)])


def test_every_command_that_writes_has_warnings_in_its_json(cli):
    Path("ids.txt").write_text(f"{GROUND}\n")
    Path("list").write_text("name,norad\nB,5\n")
    changes = ("assign A", "assign --from list", "update A --norad 6", "update --from list", "retire A", "reinstate A")
    files = ("backup saved.db", "resume --registry saved.db", "publish site", "pull site --registry copy.db")
    for words in ("init", "import ids.txt", *changes, "void A", *files):
        assert isinstance(cli(f"registry {words} --json").json["warnings"], list), words
