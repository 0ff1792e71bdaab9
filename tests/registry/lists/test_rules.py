"""The rules of docs/lists.md, each on lists of the kind that it is for."""

import json
import re
from pathlib import Path

import pytest

from elroi_codes import InputError
from plain import GROUND, SIMULATED


def column(run, field="name"):
    assert run.code == 0, run.err
    return [entry[field] for entry in run.json["entries"]]


def test_the_manuals_sample_manifest_is_read_whole(assign):
    manual = (Path(__file__).parents[3] / "docs/lists.md").read_text()
    sample = re.search(r"```csv\n(.*?)```", manual, re.DOTALL)[1]
    run = assign(sample)
    assert len(column(run)) == sample.count("\n") - 1 and run.json["warnings"] == run.json["skipped"] == []


@pytest.mark.parametrize(
    "row", ["Flock × 44,1", "Flock x44,", "44x Flock,", "Flock (x3),", "Flock (3 satellites),", "Flock,2", "Flock,x 2"]
)
def test_a_row_for_several_satellites_is_refused(assign, book, row):
    content = f"name,Qty\nHERON,1\n{row}\n"
    assert assign(content).refused("line 3", "a row of its own") and not book.entries()
    assert len(column(assign(content, "--column", "quantity="))) == 2


@pytest.mark.parametrize("name", ["PETREL-X3", "X-37B", "ICEYE X14", "Flock 4x-1", "SpaceX 12", "PROBA 3", "6U x1"])
def test_a_name_that_only_resembles_a_quantity(assign, name):
    assert column(assign(f"name,Qty\n{name},1\n")) == [name]


@pytest.mark.parametrize("name", ["Total Eclipse 1", "Count Zero", "End of Line", "(PIPIT)", "Port 2", "Spare", "Sum"])
def test_a_name_with_details_is_an_object_whatever_it_is(assign, name):
    content = f"name,operator,mass\nPETREL,Co,4\n{name},Lab,4\nHERON,Co,4\n"
    assert column(assign(content)) == ["PETREL", name, "HERON"]


def test_rows_with_one_final_number_are_one_object(assign):
    run = assign("name,norad\n" + "".join(f"{name},43017\n" for name in "ABCD") + "E,43018\n")
    assert column(run, "norad") == [43017, 43018]
    assert [row["name"] for row in run.json["skipped"] if "alias of 'A'" in row["reason"]] == ["B", "C", "D"]


def test_json_with_several_lists_is_asked_about(assign, book):
    launches = [{"name": "Rideshare 14", "payloads": [{"name": "PETREL"}]}]
    assert assign(json.dumps(launches)).refused("several lists", "payloads") and not book.entries()


def test_a_repeated_value_in_an_unknown_column_is_only_a_label(book, cli):
    Path("list").write_text(f"id,batch\n{GROUND},spring\n{SIMULATED},autumn\n")
    assert cli("registry import list").refused("cannot become stock", "--column label=batch")
    assert cli("registry import list --column label=batch --dry-run").code == 0
    Path("list").write_text(f"id,batch\n{GROUND},spring\n{SIMULATED},spring\n")
    assert cli("registry import list").code == 0 and [entry.state for entry in book.entries()] == ["stock", "stock"]


TWO = ["PETREL", "HERON"]
UNUSED = "month_year month_period propulsion clocking latency notes_radio uuid name_payload radio_clock"
READ = {
    **{f"{name}.csv": TWO for name in UNUSED.split()},
    "aliases.csv": TWO,
    "names_like_words.csv": ["PETREL", "Total Eclipse 1", "Count Zero", "End of Line", "(PIPIT)", "HERON"],
    "un_register.csv": [*TWO, "EGRET"],
    "discos.json": TWO,
}
ASKED = {
    "qty_times.csv": "a row of its own",
    "qty_column.csv": "a row of its own",
    "mission_names.csv": "Mission name",
    "nested_launches.json": "payloads",
    "nested_operators.json": "satellites",
    "web_form.csv": "Project",
}


@pytest.mark.parametrize("file", READ)
def test_independent_manifests_that_are_read(data, book, file):
    entries = book.assign_from(data / "cases/manifests" / file).entries
    assert [(one.name, one.period_s, one.pulse_s) for one in entries] == [(name, 500e-6, 2e-6) for name in READ[file]]
    if file in ("un_register.csv", "discos.json"):
        assert [one.cospar for one in entries] == ["2026-170B", "2026-170C", "2026-170D"][: len(entries)]


@pytest.mark.parametrize("file", ASKED)
def test_independent_manifests_that_are_asked_about(data, book, file):
    with pytest.raises(InputError, match=ASKED[file]):
        book.assign_from(data / "cases/manifests" / file)
    assert not book.entries()


def test_independent_manifests_with_a_clock(data, book):
    (entry,) = book.assign_from(data / "cases/manifests/milli_seconds.csv").entries
    assert (entry.period_s, entry.pulse_s) == pytest.approx((500e-6, 2e-6))
    assert "Pulse length (us)" in book.assign_from(data / "cases/manifests/radar_pulse.csv").notes[0]
