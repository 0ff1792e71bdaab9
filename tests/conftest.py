import contextlib
import gc
import io
import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from elroi_cli._app import run
from elroi_codes.design import generate

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# The compiler and the libraries make a great many lasting objects, which the collector would sweep again and again.
gc.set_threshold(200_000)

LEFT_OUT = pytest.StashKey[int]()


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="Also run the tests that are marked slow.")


def pytest_collection_modifyitems(config, items):
    """Leave out the slow tests, unless `--slow`, `-m` or the name of their file asks for them."""
    if config.getoption("slow") or "slow" in config.getoption("markexpr"):
        return
    named = {(config.invocation_params.dir / word.partition("::")[0]).resolve() for word in config.args}
    slow = {item for item in items if item.get_closest_marker("slow") and item.path.resolve() not in named}
    items[:] = [item for item in items if item not in slow]
    config.hook.pytest_deselected(items=list(slow))
    config.stash[LEFT_OUT] = len(slow)
    if hasattr(config, "workeroutput"):  # Under `-n` only the workers collect, and only their controller prints.
        config.workeroutput["left_out"] = len(slow)


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    if count := getattr(node, "workeroutput", {}).get("left_out"):  # A worker that crashed has no output.
        node.config.stash[LEFT_OUT] = count


def pytest_terminal_summary(terminalreporter, config):
    if count := config.stash.get(LEFT_OUT, 0):
        terminalreporter.write_line(f"Slow tests left out: {count}. `make test-all` or `pytest --slow` runs them too.")


@pytest.fixture(scope="session")
def data():
    """The folder of real detector files, catalogues and independently simulated captures."""
    folder = os.environ.get("ELROI_TEST_DATA")
    if not folder:
        pytest.skip("ELROI_TEST_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def codebook():
    return generate(count=10_000, seed=1).codebook


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"JSON holds {constant}")

        (line,) = self.out.splitlines()
        return json.loads(line, parse_constant=refuse)

    def refused(self, *words):
        """Whether this is exit 2 with one line of explanation, which holds all of `words`."""
        errors = [line for line in self.err.splitlines() if not line.startswith("Compiling")]
        assert (self.code, self.out, len(errors)) == (2, "", 1), self
        return all(word in errors[0] for word in words)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run a command in this process, in an empty folder: a string of words, then any single arguments."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ELROI_REGISTRY", raising=False)
    monkeypatch.delenv("ELROI_STATION", raising=False)

    def call(words, *more):
        code = run([*words.split(), *map(str, more)])
        return Run(code, *capsys.readouterr())

    return call


@pytest.fixture(scope="session")
def demo_run(tmp_path_factory):
    """The folder that `elroi-codes demo` made, which no test may change, and what it printed."""
    parent, out, err = tmp_path_factory.mktemp("demo"), io.StringIO(), io.StringIO()
    with contextlib.chdir(parent), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = run(["demo"])
    return parent / "elroi-demo", Run(code, out.getvalue(), err.getvalue())


@pytest.fixture
def demo(demo_run, tmp_path):
    """Put a copy of the demo's files in the folder where `cli` runs."""
    folder, done = demo_run
    assert done.code == 0, done.err
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
