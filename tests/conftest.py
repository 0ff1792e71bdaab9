import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from elroi_cli._app import run
from elroi_codes.design import generate

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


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
