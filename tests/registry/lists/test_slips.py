"""Lists that would give an ID to what is no object, or lose something that they state."""

import json
from pathlib import Path

import pytest

from elroi_registry import Request
from plain import GROUND, SIMULATED


def names(run):
    assert run.code == 0, run.err
    return [entry["name"] for entry in run.json["entries"]]


@pytest.mark.parametrize(
    "content",
    [
        "Satellite name,PUFFIN\nOperator,Acme\nLaunch,T15\n",
        "Satellite name,PUFFIN\nOperator,Acme\nOrbit,SSO\nSize,3U\nBand,UHF\n",
        "Satellite,PUFFIN\nOrbit,SSO\nMass,4\nSize,3U\n",
        "SATELLITE,PUFFIN\nOPERATOR,Acme\nMASS,4\n",
        "Satellite,KITE-1,KITE-2\nOperator,Acme,Acme\nMass (kg),4,4\n",
        "Satellite: PUFFIN\nOperator: Acme\n",
        "Satellite: PUFFIN\n",
    ],
)
def test_a_form_laid_out_sideways_is_refused(assign, book, content):
    assert assign(content).refused("label of a form") and not book.entries()


def test_a_satellite_may_be_called_as_a_heading(assign):
    assert names(assign("name,operator\nPULSE,Co\nKITE,Co\nTERN,Co\n")) == ["PULSE", "KITE", "TERN"]
    assert names(assign("name,norad\nLaunch,47452\n")) == ["Launch"]
    assert names(assign("name,operator\nOwner,Co\n", "--column", "name=name")) == ["Owner"]


def test_running_a_list_again_does_not_undo_a_void(assign, book):
    content = "name,launch\nA1,T1\nA2,T1\n"
    assign(content)
    withdrawn = book.void("A2")
    again = assign(content)
    assert names(again) == [] and f"{withdrawn.id}, void" in again.json["skipped"][1]["reason"]
    assert names(assign("name,launch\nA2,T2\n")) == ["A2"]


def test_a_list_may_correct_an_id_that_was_voided(assign, book):
    assign(f"name,norad,id\nA,47452,{GROUND}\n")
    book.void("A")
    assert names(assign(f"name,norad,id\nA,47452,{SIMULATED}\n")) == ["A"]


def test_a_wrapper_speaks_for_the_rows_that_do_not(assign):
    satellites = [{"name": "A"}, {"name": "B", "period": "2ms"}]
    wrapper = {"name": "Our list", "launch": "T15", "operator": "Acme", "period": "1ms", "satellites": satellites}
    done = assign(json.dumps(wrapper | {"version": 3})).json
    assert [[one[key] for key in ("name", "launch", "operator", "period_s")] for one in done["entries"]] == [
        ["A", "T15", "Acme", 0.001],
        ["B", "T15", "Acme", 0.002],
    ]
    assert "version" in done["unused_columns"]


@pytest.mark.parametrize("beside", [{"clock": "1 ms"}, {"defaults": {"period_us": 1000}}, {"id": str(GROUND)}])
def test_the_rest_of_a_wrapper_is_listed_as_unused(assign, beside):
    done = assign(json.dumps({"satellites": [{"name": "A"}], **beside})).json
    assert done["unused_columns"] == list(beside) and done["entries"][0]["period_s"] == 500e-6


@pytest.mark.parametrize("heading", ["Notes", "Bit rate", "Downlink", "Latency (ms)"])
@pytest.mark.parametrize(
    "remark", [f"{GROUND} (flying)", "beacon runs at 1 ms", "1 kHz clock", "beacon on 437.5 MHz", "07/2027", "2"]
)
def test_an_unused_column_neither_refuses_a_list_nor_changes_a_value(assign, heading, remark):
    run = assign(f"name,{heading}\nA,spare\nB,{remark}\n")
    assert names(run) == ["A", "B"] and run.json["unused_columns"] == [heading]
    assert {(one["period_s"], one["pulse_s"], one["id"] == str(GROUND)) for one in run.json["entries"]} == {
        (500e-6, 2e-6, False)
    }


def test_a_mistyped_number_takes_over_no_entry_in_silence(book, cli):
    (kestrel,) = book.assign([Request("KESTREL", norad=47452, operator="Co")]).entries
    Path("list").write_text("Satellite,NORAD,Operator\nNEWSAT,47452,Other\n")
    assert cli("registry update --from list").refused(
        "KESTREL", "the name 'NEWSAT'", "operator 'Other'"
    ) and book.entries() == [kestrel]
    Path("list").write_text("Satellite,NORAD\nNEWSAT,47452\n")
    assert "renamed 'KESTREL' to 'NEWSAT'" in cli("registry update --from list").err


@pytest.mark.parametrize("marks", [("-", "-"), ("*", "*"), ("1.", "2.")])
@pytest.mark.parametrize("opening", ["Please issue IDs for these:\n", "Hello\n\nTwo more:\n", "Satellites:\n", ""])
def test_only_the_items_of_a_pasted_message_get_ids(assign, marks, opening):
    run = assign(f"{opening}{marks[0]} KITE-1\n{marks[1]} KITE-2\nThanks\nSam\n")
    assert names(run) == ["KITE-1", "KITE-2"] and run.json["skipped"][-1]["name"] == "Sam"


def test_bullets_that_may_be_remarks(assign):
    assert assign("KITE-1\nKITE-2\n- both late\nKITE-3\n").refused("line 3", "bullet")
    assert names(assign("KITE-1\nKITE-2\n* both late\n* to be confirmed\n")) == ["KITE-1", "KITE-2"]


@pytest.mark.parametrize(
    "content",
    [
        "Name\nALPHA\nBETA\nChanges since then:\n- added BETA\n- dropped GAMMA\n",
        "ALPHA\nBETA\nWhat has changed:\n- added BETA\n",
        "Please register:\nALPHA\nBETA\nBest regards:\n- Bob\n",
        "ALPHA:\n- 3U cubesat\n- built in Oslo\nBETA:\n- 6U cubesat\n",
        "Please register these:\n- ALPHA\n- BETA\nBut not these:\n- GAMMA\n",
        "Satellites:\n1. ALPHA\n  - 3U cubesat\n2. BETA\n",
    ],
)
def test_bullets_that_are_not_the_whole_list_are_refused(assign, book, content):
    assert assign(content).refused("no objects") and not book.entries()


def test_a_wrapper_yields_to_a_row_however_that_spells_the_field(assign):
    rows = [{"name": "A", "owner": "Acme", "Launch": "T1", "period_us": 2000}, {"name": "B"}]
    done = assign(json.dumps({"operator": "Carrier", "launch": "T2", "period": "1ms", "satellites": rows})).json
    stored = [[one[key] for key in ("operator", "launch", "period_s")] for one in done["entries"]]
    assert stored == [["Acme", "T1", 0.002], ["Carrier", "T2", 0.001]]
    run = assign(json.dumps({"period_us": 1000, "satellites": [{"name": "C", "clock": "2ms"}]}))
    assert "'clock' was not used" in run.err
    assert names(assign(json.dumps({"period": "2026-Q1", "runtime": "12 ms", "satellites": [{"name": "D"}]}))) == ["D"]
