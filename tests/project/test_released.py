"""What a release offered keeps working: `released.json` is frozen, and may only be added to."""

import json
from pathlib import Path

import interface

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text())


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


def test_names_and_signatures():
    now = interface.python_names()
    assert not RELEASED["python"].keys() - now.keys()
    assert [
        name for name, old in RELEASED["python"].items() if not takes_every_old_call(old or [], now[name] or [])
    ] == []


def test_flags_and_their_defaults():
    now = interface.flags()
    assert [(path, flag) for path, flags in RELEASED["flags"].items() for flag in flags if flag not in now[path]] == []


def test_json_keys(cli, demo):
    now = interface.json_keys()
    assert all(RELEASED["json"].values())
    assert [(line, key) for line, keys in RELEASED["json"].items() for key in keys if key not in now[line]] == []
