"""A likely slip gets a warning, or a refusal where it cannot be meant."""

from pathlib import Path

import pytest

from elroi_codes import BeaconId
from elroi_registry import Request
from plain import GROUND, SIMULATED

REVERSED = BeaconId(int(f"{GROUND.bits:0128b}"[::-1], 2), 128).rotate(5)


def test_a_file_or_an_id_in_place_of_a_name(book, cli):
    Path("m2.csv").write_text("name\nA\n")
    assert cli("registry assign m2.csv").refused("--from") and not book.entries()
    assert "--from" in cli("registry assign m3.csv").err
    assert "`assign NAME --id`" in cli(f"registry assign {GROUND}").err


@pytest.mark.parametrize("name", ["SPARROW\u20132", "Sparrow 2", "sparrow2", "SPARROW_2"])
@pytest.mark.parametrize("others", [[], ["SPARROW-3", "SPACE", "TERN"]])
def test_a_name_in_another_spelling(book, name, others):
    book.assign(["SPARROW-2"])
    (note,) = book.assign([name, *others]).notes
    assert f"'{name}' (as 'SPARROW-2')." in note


def test_names_that_differ_get_no_warning(book):
    book.assign(["SPARROW-2", "DOVE 1-1", "\u00c9CLAIR"])
    assert book.assign(["SPARROW-20", "DOVE 11", "SPARROW"]).notes == ()
    assert len(book.assign(["\u00e9clair"]).notes) == 1


@pytest.mark.parametrize("words", [f"assign REV --id {REVERSED}", "import list"])
def test_an_id_that_is_the_image_of_another(book, cli, words):
    assert book.assign([Request("A", id=GROUND), Request("B", id=SIMULATED)]).notes == ()
    Path("list").write_text(f"id,name\n{REVERSED},REV\n")
    run = cli(f"registry {words}")
    assert run.code == 0 and "'REV' is near the reversed" in run.err


def test_a_launch_in_another_spelling(book):
    book.assign([Request("A", launch="T15")])
    assert book.assign([Request("B", launch="T15"), Request("C", launch="T16")]).notes == ()
    assert "'t15' is not the same as 'T15'" in book.assign([Request("D", launch="t15")]).notes[0]


def test_a_mistyped_launch_in_other_commands(book, cli):
    book.assign([Request("A", launch="T15"), "B"])
    missed = cli("registry export --launch t15 --out t15.csv")
    assert missed.code != 0 and "'T15'" in missed.err and not Path("t15.csv").exists()
    assert "export is empty" in cli("registry export --launch T16").err
    assert "not the same as 'T15'" in cli("registry update B --launch t15").err


def test_an_export_is_no_workbook(book, cli):
    run = cli("registry export --out x.xlsx")  # 0.1.0 wrote CSV there, so scripts may rely on it.
    assert run.code == 0 and "not be a workbook" in run.err and Path("x.xlsx").read_text().startswith("id,")


def test_a_command_that_is_run_twice(book, cli):
    words = f"registry assign G --id {GROUND} --norad 40001"
    assert cli(words).code == 0
    again = cli(words)
    assert again.refused("already registered") and "--another" not in again.err


def test_a_dry_run_of_one_update(book, cli):
    before = list(book.assign(["A"]).entries)
    assert cli("registry update A --norad 40001 --dry-run --json").json["entries"][0]["norad"] == 40001
    assert book.entries() == before
