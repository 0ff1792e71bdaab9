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
    sample = re.search(r"```text\n(.*?)```", manual, re.DOTALL)[1]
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


@pytest.mark.parametrize(
    "content",
    [
        'Name,Operator,Mass,Price\nPETREL,Co,4,"$250,000"\nHERON,Lab,8,"$500,000"\nTotal,,12,"$750,000"\n',
        "Name,Operator,Mass\nPETREL,Co,4\nHERON,Lab,8\nTOTAL,,approx. 12 kg\n",
        "Name,Operator,Mass\nPETREL,Co,4\nHERON,Co,8\nSubtotal,Co,12\nSpare,TBD,\n",
        "Name,Launch date\nPETREL,2027-01-01\nHERON,2027-01-01\n\nSource: our own records, read on 2026-01-01\n",
        "Port,Name,Operator,Mass\nA1,PETREL,Co,4\nA2,EMPTY,n/a,0\nA3,HERON,Co,4\nA4,(spare),TBD,\n",
        "Name,Operator\n(as licensed),(legal entity)\nPETREL,Co\nHERON,Co\n",
        "Timestamp,Name,Email,Mission name\n2026-01-01,Ann Lee,a@example.org,PETREL\n2026-01-02,Desk,,HERON\n",
        "Name,Organisation,Email,Satellite\nFront Desk,Co,a@example.org,PETREL\nback desk,Co,b@example.org,HERON\n",
        "Name,Email,Name of your CubeSat\nFront Desk,a@example.org,PETREL\nBack Desk,b@example.org,HERON\n",
        "Name,Email,Payload\nPETREL,a@example.org,Camera\nHERON,b@example.org,AIS receiver\n",
        "Mission,Payload\nRideshare-12,PETREL\nRideshare-13,HERON\n",
        "Name,Operator,Launch\nPETREL,Co,L1\nHERON,Co,L1\nPrepared by,Front Desk,2026-01-01\n",
        "Count,Name\n1,PETREL\n2,HERON\n",
        "Name,Quantity (U)\nPETREL,3\nHERON,6\n",
    ],
)
def test_two_objects_among_much_else(assign, content):
    assert column(assign(content)) == TWO


@pytest.mark.parametrize(
    "beside",
    ["Mission\n{},Earth observation\n{},Relay", "Contact,Spacecraft\n{},a@example.org,6U\n{},b@example.org,3U"],
)
def test_satellites_whose_names_read_like_peoples(assign, beside):
    assert column(assign("Name," + beside.format("Blue Heron", "Night Owl"))) == ["Blue Heron", "Night Owl"]


@pytest.mark.parametrize(
    "content",
    [
        "Name,Organisation,Spacecraft\nFront Desk,Co,PETREL\nDesk,Lab,HERON\n",
        "Name,Satellite\nELROI unit 1,PETREL\nELROI unit 2,HERON\n",
        "Email,Name,What is it called?\na@example.org,Front Desk,PETREL\nb@example.org,Back Desk,HERON\n",
        "Name,Operator\nGermany,\nPetrel,Co\nFrance,\nHeron,Co\n",
        "Name,Operator,Mass\nPETREL,Co,4\nHERON,Co,8\nTotal mass,all,12\n",
        "name,norad_cat_id,quantity,notes\nFlock,,36,x\n",
        "name,quantity\nFlock,four\n",
        "name,How many satellites?\nFlock,4\n",
        "name\nLemur-2 (qty 4)\n",
    ],
)
def test_lists_that_are_asked_about(assign, book, content):
    assert assign(content).refused("--column") and not book.entries()


@pytest.mark.parametrize("name", ["SuperDove (36)", "36 SuperDoves", "Flock 4y-1 to 4y-36", "Kepler 16 & 17"])
def test_a_name_that_may_stand_for_several_gets_a_warning(assign, name):
    assert "several satellites" in assign(f"name,operator\n{name},Co\n").json["warnings"][0]


def test_one_id_with_two_final_numbers_is_refused(assign, book):
    assign(f"name,id,norad\nDOVE,{GROUND},47452\n")
    assert assign(f"name,id,norad\nDOVE,{GROUND},55555\n").code == 2 and len(book.entries()) == 1


def test_a_repeated_word_that_says_flying_is_no_label(book, cli):
    Path("list").write_text(f"id,status\n{GROUND},flying\n{SIMULATED},flying\n")
    assert cli("registry import list").refused("cannot become stock")


def test_a_host_that_is_taken_for_its_payload_gets_a_warning(assign):
    assign("name,cospar\nGUEST,2021-006A\n")
    assert "hosted payload" in assign("name,cospar,norad\nHOST,2021-006A,47413\n").json["warnings"][0]
