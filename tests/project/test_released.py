"""What a release offered keeps working. The files in `released/` were written by the releases, and are never edited."""

import json
from pathlib import Path

import pytest

import interface
import replay

FOLDER = Path(__file__).with_name("released")
RELEASES = ("0.1.0", "0.2.0")


@pytest.fixture(params=RELEASES)
def released(request):
    return json.loads((FOLDER / f"{request.param}-interface.json").read_text())


def recorded(release, sequence=None):
    steps = map(json.loads, (FOLDER / f"{release}-replay.jsonl").read_text().splitlines())
    return [step for step in steps if sequence in (None, step.pop("sequence"))]


def takes_every_old_call(old, new):
    """The old parameters keep their places and defaults, and any new one is optional."""
    required = [one for one in old if "=" not in one and not one.startswith("**")]
    new = [one.partition("=")[0] if one.partition("=")[0] in required else one for one in new]
    by_place = [one for one in old if not one.startswith("*")]
    added = [one for one in new if one not in old]
    return new[: len(by_place)] == by_place and set(old) <= set(new) and all("=" in one for one in added)


def test_the_check_of_signatures_sees_a_break():
    old = ["path", "n=1", "*force=False"]
    assert takes_every_old_call(old, ["path=None", "n=1", "w=2", "*force=False", "*more=0"])
    for new in (["n=1", "path", "*force=False"], ["path", "n=2", "*force=False"], ["path", "n=1"], [*old, "*more"]):
        assert not takes_every_old_call(old, new)


def test_names_and_signatures(released):
    now = interface.python_names()
    assert not released["python"].keys() - now.keys()
    assert [
        name for name, old in released["python"].items() if not takes_every_old_call(old or [], now[name] or [])
    ] == []


def test_flags_and_their_defaults(released):
    now = interface.flags()
    assert [(path, flag) for path, flags in released["flags"].items() for flag in flags if flag not in now[path]] == []


def test_json_keys(cli, demo, released):
    now = interface.json_keys()
    assert all(released["json"].values())
    assert [(line, key) for line, keys in released["json"].items() for key in keys if key not in now[line]] == []


@pytest.mark.slow
@pytest.mark.parametrize(("release", "sequence"), [(one, name) for one in RELEASES for name in replay.SEQUENCES[one]])
def test_a_recorded_sequence_of_commands_gives_the_same_answers(cli, release, sequence):
    record, comparison = recorded(release, sequence), replay.Comparison()
    pairs = zip(record, replay.play(step["command"] for step in record), strict=True)
    differences = [line for old, new in pairs for line in comparison.differences(old, new)]
    assert record and not differences, "\n".join(differences)


@pytest.mark.parametrize("release", RELEASES)
def test_the_record_has_every_command_of_its_release(release):
    succeeded = [step["command"].lstrip("~") for step in recorded(release) if step["code"] == 0]
    commands = json.loads((FOLDER / f"{release}-interface.json").read_text())["flags"]
    assert [name for name in commands if not any(line.startswith(name) for line in succeeded)] == []


def test_the_replay_sees_a_break():
    def differences(*pairs):
        comparison = replay.Comparison()
        steps = ([{"command": "registry show", **side} for side in pair] for pair in pairs)
        return [line for old, new in steps for line in comparison.differences(old, new)]

    first = ({"id": "0xa1", "message": "Yes."}, {"id": "0xb1", "message": "Indeed.", "more": 1})
    assert not differences(first, first, ({"id": "0xa2"}, {"id": "0xb2"}))
    assert differences(first, ({"id": "0xa2"}, {"id": "0xb1"}))  # A second satellite got the first one's ID.
    assert differences(first, ({"id": "0xa1"}, {"id": "0xb2"}))
    for old, new in ((0, 2), (None, 0), ("A", "B"), ([1], []), ({"a": 1}, {}), (True, 1), (500e-6, 0.5)):
        assert differences(({"value": old}, {"value": new}))
