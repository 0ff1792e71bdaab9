"""The command line: its help, and that it needs nothing of the library that a Python user cannot have."""

import ast
import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

import interface
from elroi_cli._spelling import FLAGS, as_flags

ROOT = Path(__file__).parents[2]
COMMANDS = interface.commands()


def sources(folder):
    return [(path.relative_to(ROOT), ast.parse(path.read_text())) for path in (ROOT / folder).rglob("*.py")]


def private_imports(folder, allowed):
    """The imports, from other packages of ours, of anything but a public name or a module that is `allowed`."""
    for path, tree in sources(folder):
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names if re.match(r"elroi\w+\.", alias.name))
            elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("elroi") and not node.level:
                for alias in node.names:
                    name = f"{node.module}.{alias.name}"
                    is_package = name in PUBLIC_PACKAGES
                    is_public = node.module in PUBLIC_PACKAGES and alias.name in import_module(node.module).__all__
                    if not (is_package or is_public or name.startswith(allowed)):
                        yield path, name


PUBLIC_PACKAGES = [*interface.PACKAGES, "elroi_codes.simulate", "elroi_codes.catalogue", "elroi_codes.link"]


def test_the_command_line_imports_nothing_private_but_support():
    assert list(private_imports("cli", ("elroi_codes._support.",))) == []
    assert list(private_imports("cli", ())), "the check should see the imports from _support"
    reached = {node.attr for _, tree in sources("cli") for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    assert {name for name in reached if re.match("_[a-z]", name)} <= {"_exit"}  # os._exit


def test_the_library_names_arguments_and_the_command_line_flags():
    known = {one.opts[0] for command in COMMANDS.values() for one in command.params}
    assert set(FLAGS.values()) <= known
    texts = [
        (path, node.value)
        for folder in ("elroi_codes", "registry")
        for path, tree in sources(folder)
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and "\n" not in node.value
    ]
    spelled = [(path.name, text) for path, text in texts if set(re.findall(r"--[a-z-]+", text)) & known]
    # The comparison recommends a whole command to run, and a report's docstring names the command that it matches.
    assert [(name, text) for name, text in spelled if "compare" not in name and "recommend" not in name] == []
    assert as_flags("pass `wrap='2^30'`, `count=None` or `channels`; not `formats`") == (
        "pass --wrap 2^30, --count max or --channel; not `formats`"
    )


@pytest.mark.parametrize("group", ["", "registry"])
def test_the_lists_of_commands_are_whole_sentences(cli, group):
    lines = cli(f"{group} --help").out.partition("Commands:\n")[2].splitlines()
    assert len(lines) >= 10 and all(re.fullmatch(r"  [a-z-]+ +[A-Z].*[^.]\.", line) for line in lines)


def test_long_lists_of_flags_come_in_topics(cli):
    for path in COMMANDS:
        sections = re.split(r"^\w.*:\n", cli(f"{path} --help").out, flags=re.MULTILINE)
        assert max(len(re.findall("^  --", section, re.MULTILINE)) for section in sections) <= 14, path


def test_every_command_has_an_example_that_runs(cli, demo, monkeypatch):
    monkeypatch.setenv("ELROI_REGISTRY", "demo.db")
    for path in COMMANDS:
        example = cli(f"{path} --help").out.partition("\nExample:\n")[2]
        assert example.startswith(f"  elroi-codes {path}")
        run = cli("", *shlex.split(example)[1:])
        assert run.code == 0, (example, run.err)
