"""Lists that would give an ID to what is no object, or lose something that they state."""

import json
from pathlib import Path

import pytest

from elroi_registry import Request
from plain import GROUND, SIMULATED


@pytest.fixture
def assign(book, cli):
    def run(content, *flags):
        Path("list").write_text(content)
        return cli("registry assign --from list --json", *flags)

    return run


def names(run):
    assert run.code == 0, run.err
    return [entry["name"] for entry in run.json["entries"]]


@pytest.mark.parametrize(
    "content",
    [
        "Satellite name,PUFFIN\nOperator,Acme\nLaunch,T15\n",
        "Satellite name,PUFFIN\nOperator,Acme\nOrbit,SSO\nSize,3U\nBand,UHF\n",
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
