"""The command line: its help, and that it needs nothing of the library that a Python user cannot have."""

import ast
import re
import shlex
import shutil
import sqlite3
from contextlib import closing
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import pytest

import elroi_codes
import interface
from elroi_cli._spelling import FLAGS, as_flags
from elroi_codes._support.options import options_of
from elroi_codes.capture import Scene, Selection, Source
from elroi_codes.link import Link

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
    lines = re.findall(r"^  [a-z].*", cli(f"{group} --help").out.partition("Options:")[2], re.MULTILINE)
    assert len(lines) >= 10 and all(re.fullmatch(r"  [a-z-]+ +[A-Z].*[^.]\.", line) for line in lines)


def test_long_lists_of_flags_come_in_topics(cli):
    for path in COMMANDS:
        sections = re.split(r"^\w.*:\n", cli(f"{path} --help").out, flags=re.MULTILINE)
        assert max(len(re.findall("^  --", section, re.MULTILINE)) for section in sections) <= 14, path


def test_every_command_has_an_example_that_runs(cli, demo, monkeypatch):
    monkeypatch.setenv("ELROI_REGISTRY", "demo.db")
    cli("simulate --name CIRRUS --signal 100 --seconds 30 --seed 1 --out unit.csv")
    for path in COMMANDS:
        example = cli(f"{path} --help").out.partition("\nExample:\n")[2]
        assert example.startswith(f"  elroi-codes {path}")
        run = cli("", *shlex.split(example)[1:])
        assert run.code == 0, (example, run.err)


def test_short_help_and_the_version(cli):
    for path in ("", "registry", *COMMANDS):
        assert cli(f"{path} -h").out == cli(f"{path} --help").out != ""
    assert (
        cli("--version").out == f"elroi-codes {elroi_codes.__version__}\n" == f"elroi-codes {version('elroi-codes')}\n"
    )


def test_each_line_of_help_is_a_sentence_and_shows_its_default_in_one_way():
    for path, command in COMMANDS.items():
        for parameter in command.params:
            assert re.fullmatch(r"[A-Z].*\.(  \[default: .*\])?", parameter.help), (path, parameter.help)
            assert not re.search(r"usually|by default|^Its? ", parameter.help), (path, parameter.help)


@pytest.mark.parametrize(
    ("owner", "path"),
    [(Link, "link"), (Link, "plan"), (Selection, "inspect"), (Source, "simulate"), (Scene, "simulate")],
)
def test_a_declared_option_has_a_flag_a_docstring_and_a_spelling(owner, path):
    flags = {parameter.opts[0]: parameter for parameter in COMMANDS[path].params}
    for declared in options_of(owner).values():
        assert flags[declared.flag].help.startswith(declared.option.help)
        assert f"{declared.name}: {declared.option.help}" in " ".join(owner.__doc__.split())
        assert as_flags(f"`{declared.name}`") == declared.flag
        if declared.default and not declared.option.unset:  # The default that help shows can be typed.
            assert declared.kind.parse(declared.shown_default) == pytest.approx(declared.default, rel=1e-5)


@pytest.mark.parametrize(
    "words",
    [
        "validate joined.txt",
        "error-rate --ids joined.txt --signal 3 --seconds 60 --trials 10",
        "decode pass.csv --ids joined.txt",
        "registry update BOREAS --launch rideshare-1 --registry demo.db",
        "registry check --registry doubtful.db",
        "decode noise.csv --registry empty.db --effort quick --track-out delays.csv",
    ],
)
def test_every_warning_reaches_both_stderr_and_the_json(cli, demo, words):
    first, second = Path("ids.txt").read_text().splitlines()[1:3]
    Path("joined.txt").write_text(f"# n=128 w=64 dmin=26\n{first}\n# n=128 w=64 dmin=24\n{second}\n")
    cli("registry init --registry empty.db")
    cli("simulate --signal 0 --seconds 5 --seed 1 --out noise.csv")
    shutil.copy("demo.db", "doubtful.db")
    with closing(sqlite3.connect("doubtful.db")) as other_tool, other_tool:
        other_tool.execute("UPDATE entries SET operator = 'Co' WHERE serial = 5")
    run = cli(f"{words} --json")
    printed = [line for line in run.err.splitlines() if line.startswith("Warning: ")]
    assert printed and all(line.endswith(one) for line, one in zip(printed, run.json["warnings"], strict=True))
