"""The manual's examples run, its links lead somewhere, and every public name is documented."""

import doctest
import re
import runpy
import shutil
from importlib import import_module
from pathlib import Path

import pytest
from matplotlib import pyplot

from docstrings import public_objects, undocumented
from examples import agrees, blocks, check_console

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
SITE_ONLY = {"index.md", "contributing.md"}  # These put the two pages above into the site.
MAIN_NAMES = """
    read_ids write_ids generate validate repair compare tradeoff error_rates read_capture write_capture summarise
    simulate read_orbits Sky budget plan schedule read_station Decoder decode_files watch Report measure_delays bench
    find_clock phase_cut fold choose_threshold decide_bits Registry
"""
SLOW_PAGES = {"comparing.md"}  # Its searches run until their time limits.


@pytest.fixture
def command(cli, demo_run):
    """Run an example's command. Several pages begin with the demo, and they share one run of it."""

    def call(words):
        if words != ["demo"]:
            return cli("", *words)
        folder, done = demo_run
        shutil.copytree(folder, folder.name)
        return done

    return call


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] if page.name in SLOW_PAGES else [])
        for page in PAGES
        if blocks(page.read_text(), "console")
    ],
)
def test_console_examples(page, command, monkeypatch):
    check_console(page.read_text(), command, monkeypatch)


RATE_EXAMPLE = """
```console
$ elroi-codes error-rate --signal 3.3 --background-after-cut 0.36 --seconds 80 --seed 1
...
3.3  0.36  80  1e+07  0.0458  0.00973  sampled ...
```
"""


@pytest.mark.parametrize("wrong", ["0.00975", "0.0973", "0.01"])
def test_a_wrong_rate_in_an_example_is_noticed(command, monkeypatch, wrong):
    check_console(RATE_EXAMPLE, command, monkeypatch)
    with pytest.raises(AssertionError, match="but the page shows"):
        check_console(RATE_EXAMPLE.replace("0.00973", wrong), command, monkeypatch)


@pytest.mark.parametrize(
    ("shown", "printed", "expected"),
    [
        ("signal 3.4/s", "signal  3.5/s\n", True),
        ("signal 3.4/s", "signal 3.6/s", False),
        ("pulse 1.9 us", "pulse 2 us", True),
        ("pulse 1.9 us", "pulse 1.9 ms", False),
        ("0.0096", "0.00961", True),
        ("0.0096", "0.00969", False),
        ("at most 9.9e-35", "at most 1e-34", True),
        ("at most 2.3e-35", "at most 2.3e-34", False),
        ("1e-06", "2e-06", False),
        ("+1.48 s", "-1.48 s", False),
        ("kept 691 of 16,846", "kept 692 of 16,846", False),
        ("...\nrow 0.25 ...", "head\nrow 0.75 a\nrow 0.25 b", True),
        ("...\nrow 0.50 ...", "head\nrow 0.75 a\nrow 0.25 b", False),
        ("0x... took ... s", "0x7ab7 took 1.25 s", True),
        ("...5 entries", "15 entries", False),
        ("a ... b ... c", "a x c x b", False),
        ("a b ... b c", "a b c", False),
        ("valid", "valid, but", False),
        ("", "a warning", False),
        ("...", "", True),
    ],
)
def test_only_rounding_and_what_is_left_out_may_differ(shown, printed, expected):
    assert agrees(shown, printed) == expected


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page.read_text(), "pycon")], ids=lambda one: one.name
)
def test_python_examples(cli, page):
    outcome = doctest.testfile(str(page), module_relative=False)
    assert outcome.attempted and not outcome.failed


def test_the_tutorial_runs_prints_what_it_shows_and_draws_its_figures(cli, capsys):
    text = (ROOT / "docs/tutorial.md").read_text()
    code = "\n".join(blocks(text, "python"))
    assert not re.search(r"\._[a-z]", code), "it uses only public names"
    exec(code, {})
    pyplot.close("all")
    assert agrees("".join(blocks(text, "text")), capsys.readouterr().out)
    assert {path.name for path in Path().glob("*.png")} == set(re.findall(r"\(tutorial/(.*\.png)\)", text))


def test_every_argument_and_result_is_documented():
    assert list(undocumented()) == []


@pytest.mark.parametrize("name", MAIN_NAMES.split())
def test_the_main_functions_have_examples(name):
    assert ">>>" in next(value.__doc__ for _, own, value in public_objects() if own == name)


def test_every_public_name_is_listed():
    rows = re.findall(r"^\| `(elroi[\w.]+)` \|(.*)", (ROOT / "docs/api.md").read_text(), re.MULTILINE)
    assert len(rows) == 9
    for package, names in rows:
        assert sorted(re.findall(r"`(\w+)`", names)) == sorted(import_module(package).__all__)


def test_the_command_reference_is_current():
    generated = runpy.run_path(str(ROOT / "docs/build.py"))["command_reference"]()
    assert (ROOT / "docs/commands.md").read_text().split() == generated.split(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    assert page.name in {"README.md", *SITE_ONLY} or f"{page.name})" in PAGES[0].read_text()
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", page.read_text()):
        assert (page.parent / target).exists()
        headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_demo_keeps_an_earlier_run(cli, demo):
    assert Path("decode.png").read_bytes().startswith(b"\x89PNG")
    assert cli("demo .").refused("--force") and cli("demo . --force").code == 0
