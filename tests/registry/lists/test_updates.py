from pathlib import Path

import pytest

from elroi_registry import Request
from plain import GROUND, SIMULATED, TLE

CATALOGUE = "OBJECT_NAME,OBJECT_ID,NORAD_CAT_ID,OWNER,PERIOD\n"


@pytest.fixture
def update(book, cli):
    book.assign(
        [
            Request("KESTREL", norad=799500123, cospar="2026-170B", operator="Co", id=GROUND),
            Request("HERON", operator="Co"),
            Request("EGRET", norad=47454, cospar="2021-006AT"),
            "DOVE",
            "DOVE",
        ]
    )

    def run(content, *flags):
        Path("list").write_text(content)
        return cli("registry update --from list", *flags)

    return run


def changes(run):
    assert run.code == 0, run.err
    return [(one["name"], one["field"], one["old"], one["new"]) for one in run.json["changes"]]


@pytest.mark.parametrize(
    "content",
    [
        f"id,norad\n{GROUND.rotate(9)},100123\n",
        "cospar,norad\n26170B,100123\n",
        "name,norad,operator\nkestrel,100123,\n",
        "name,cospar,norad,operator\nOBJECT B,2026-170B,100123,TBD\n",
        f"{CATALOGUE}KESTREL-1,2026-170B,100123,US,95.1\nSTRANGER,2026-170C,100124,US,95.1\n",
        f"{CATALOGUE}OBJECT B,2026-170B,799500123,US,95.1\nOBJECT B,2026-170B,100123,US,95.1\n",
    ],
)
def test_a_final_number_finds_its_entry_and_changes_nothing_else(update, book, content):
    assert changes(update(content, "--json")) == [("KESTREL", "norad", 799500123, 100123)]
    assert [(one.id, one.operator) for one in book.find("100123")] == [(GROUND, "Co")]
    assert changes(update(content, "--json")) == [] and len(book.history("KESTREL")) == 2


def test_what_is_shown_and_recorded(update, book):
    before = Path("elroi.db").read_bytes()
    content = "name,norad,period\nKESTREL,100123,1ms\nSTORK,100125,\n"
    run = update(content, "--dry-run")
    assert [line.split()[1:] for line in run.out.splitlines()[1:3]] == [
        ["KESTREL", "norad", "799500123", "100123"],
        ["KESTREL", "period_s", "500", "us", "1", "ms"],
    ]
    assert "line 3 (STORK): It matches no entry" in run.err and Path("elroi.db").read_bytes() == before
    update(content, "--reason", "catalogued", "--by", "desk")
    last = book.history()[-1]
    assert (last.action, last.reason, last.by, last.entry.period_s) == ("update", "catalogued", "desk", 1e-3)


def test_former_names_and_renaming(update, book):
    book.update("HERON", name="HERON 2")
    assert update("name,norad\nHERON,100124\n").code == 1  # The name may have passed to the next satellite.
    assert changes(update("name,norad\nHERON 2,100124\n", "--json")) == [("HERON 2", "norad", None, 100124)]
    assert changes(update("name,norad\nIBIS,100124\n", "--json")) == [("IBIS", "name", "HERON 2", "IBIS")]
    row = f"{CATALOGUE}EGRET-1,2021-006AT,47454,US,95.1\n"
    assert changes(update(row, "--json")) == []
    assert changes(update(row, "--json", "--column", "name=OBJECT_NAME")) == [("EGRET-1", "name", "EGRET", "EGRET-1")]


@pytest.mark.parametrize("key", ["cospar,2026-170B", "name,KESTREL aft", f"id,{SIMULATED}"])
def test_every_beacon_of_an_object_gets_its_number(update, book, key):
    book.assign([Request("KESTREL aft", cospar="2026-170B", id=SIMULATED)], another=True)
    heading, cell = key.split(",")
    assert update(f"{heading},norad\n{cell},100123\n").code == 0
    assert [entry.name for entry in book.find("100123")] == ["KESTREL", "KESTREL aft"]


def test_a_clock_is_one_beacons_own(update, book):
    book.assign([Request("KESTREL aft", cospar="2026-170B")], another=True)
    run = update("name,cospar,period\nKESTREL aft,2026-170B,1ms\n", "--json")
    assert changes(run) == [("KESTREL aft", "period_s", 500e-6, 1e-3)]


def test_two_objects_can_swap_numbers(update, book):
    assert update("cospar,norad\n2026-170B,47454\n2021-006AT,799500123\n").code == 0
    assert [entry.name for entry in book.find("47454")] == ["KESTREL"] and book.check().valid


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("DOVE,100125,", "fits both"),
        ("KESTREL,47454,", "but the name of 'KESTREL'"),
        ("KESTREL,100123,2021-006AT", "but the name of 'KESTREL'"),
        ("EGRET,100125,2026-170D", "the number 100125 instead of 47454"),
        (",47454,2026-170D", "the designator '2026-170D' instead of '2021-006AT'"),
        ("STORK,799500123,", "temporary"),
        (",47454,2026-170B", "NORAD 47454 already belongs"),
        ("KESTREL,100124,", "NORAD 100124 already belongs"),
        ("HERON,100125,", "Lines 2 and 3 both fit"),
        ("KESTREL,100123?,", "not a catalogue number"),
    ],
)
def test_a_doubtful_row_changes_nothing_at_all(update, book, row, cause):
    before = book.entries()
    assert update(f"name,norad,cospar\nHERON,100124,\n{row}\n").refused(cause, "Nothing was changed")
    assert book.entries() == before


def test_a_catalogues_namesakes_get_no_entry(update, book):
    book.assign([Request("IBIS", launch="L1"), Request("STORK", launch="L1", cospar="2026-170F"), "TERN"])
    rows = [
        "EGRET,1991-027B,21225",  # The entry has another number.
        "HERON,1999-001A,25600",  # Two objects have the name.
        "HERON,2026-170C,100124",
        "DOVE,2026-170D,100125",  # Two entries have it.
        "IBIS,2002-048A,27540",  # It is of another launch.
        "TERN,2026-170G,100128",
    ]
    run = update(CATALOGUE + "".join(f"{row},US,95.1\n" for row in rows), "--json")
    assert changes(run) == [("TERN", "norad", None, 100128), ("TERN", "cospar", None, "2026-170G")]
    assert [row["line"] for row in run.json["skipped"]] == [2, 3, 4, 5, 6] and "Only the name matched" in run.err


def test_an_old_catalogue_does_not_bring_a_temporary_number_back(update):
    assert changes(update(f"{CATALOGUE}EGRET,2021-006AT,799500001,US,95.1\n", "--json")) == []


def test_void_and_retired_namesakes_are_passed_over(update, book):
    book.void("HERON")
    book.retire("EGRET")
    new = book.assign(["HERON", "EGRET"]).entries
    assert [entry["id"] for entry in update("name,norad\nHERON,5\nEGRET,6\n", "--json").json["entries"]] == [
        str(entry.id) for entry in new
    ]


def test_element_sets_and_lists_that_match_nothing(update, book, cli):
    assert update(TLE).code == 1
    book.update("HERON", cospar="1998-067A")
    assert changes(update(f"ISS (ZARYA)\n{TLE}", "--json")) == [("HERON", "norad", None, 25544)]
    assert update("name,number\nHERON,5\n").refused("--column")
    assert update("name,number\nHERON,5\n", "--column", "norad=2").refused("the number 5 instead of 25544")
    run = update("cospar,number\n1998-067A,5\n", "--json", "--column", "norad=2")
    assert changes(run) == [("HERON", "norad", 25544, 5)] and "surely flown" in run.err
    for words in ("", "HERON --from list", "--from list --norad 5", "HERON --norad 6 --column name=1"):
        assert cli(f"registry update {words}").refused("either")


@pytest.mark.slow
def test_a_whole_published_catalogue(data, book):
    book.assign([Request("Station", cospar="1998-067A"), "Vanguard 1", "SL-8 R/B"])
    outcome = book.update_from(data / "data/orbits/spacetrack_full_2022-01.3le")
    assert [(one.name, one.norad) for one in book.entries()] == [
        ("Station", 25544),
        ("Vanguard 1", 5),
        ("SL-8 R/B", None),
    ]
    assert len(outcome.skipped) == 23_939 - 2
