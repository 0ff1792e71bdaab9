"""Real Dask workers on loopback that lack the toolkit or a part of it, or have another."""

import json
import operator
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from distributed import Client

import elroi_codes
from elroi_codes import InputError, Workers
from elroi_codes._support import cluster, gate

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
WITHOUT = """
import sys
class Without:
    def find_spec(name, path=None, target=None):
        if name in {!r}:
            raise ModuleNotFoundError(f"No module named {{name!r}}")
sys.meta_path.insert(0, Without)
"""


@contextmanager
def dask(folder, prelude, *words):
    program = f"{prelude}\nfrom dask.__main__ import main; main()"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen(
        [sys.executable, "-c", program, *words, *LOOPBACK], cwd=folder, env=environment, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield
        finally:
            process.kill()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """Of a scheduler that has no toolkit, and needs none."""
    folder = tmp_path_factory.mktemp("dask")
    with (
        dask(folder, WITHOUT.format(["elroi_codes"]), "scheduler", "--port", "0", "--scheduler-file", "file.json"),
        Client(scheduler_file=str(folder / "file.json"), timeout=120, set_as_default=False) as client,
    ):
        client.address = json.loads((folder / "file.json").read_text())["address"]
        yield client


@pytest.fixture
def start_worker(client, tmp_path):
    """Start a worker in `tmp_path`, which it searches first for modules, and return its address."""
    with ExitStack() as stack:

        def start(prelude=""):
            before = set(client.nthreads())
            stack.enter_context(dask(tmp_path, prelude, "worker", client.address, "--no-nanny", "--nthreads", "1"))
            client.wait_for_workers(len(before) + 1, timeout=120)
            (address,) = set(client.nthreads()) - before
            return address

        yield start
        client.retire_workers(list(client.nthreads()), close_workers=True)


def copy_toolkit(folder):
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(Path(elroi_codes.__file__).parent, folder / "elroi_codes", ignore=ignore)


def test_a_worker_without_the_toolkit_is_named_even_if_it_joins_late(cli, client, start_worker):
    fit = start_worker()
    with Workers(scheduler=client.address) as workers:
        assert list(workers._map(operator.add, 1, range(3))) == [1, 2, 3]
        unfit = start_worker(WITHOUT.format(["elroi_codes"]))
        done = cli(f"error-rate --scheduler {client.address}")
        assert done.refused(unfit, "does not have the toolkit") and fit not in done.err
        client.retire_workers([fit], close_workers=True)
        with pytest.raises(InputError, match=f"{unfit} .* does not have the toolkit"):
            list(workers._map(operator.add, 1, range(3)))


@pytest.mark.slow
def test_a_worker_with_another_version(cli, client, start_worker, tmp_path):
    (copy_toolkit(tmp_path) / "_support/cluster.py").unlink()
    (record := tmp_path / "elroi_codes-0.0.1.dist-info").mkdir()
    (record / "METADATA").write_text("Name: elroi-codes\nVersion: 0.0.1\n")
    unfit = start_worker()
    assert cli(f"error-rate --scheduler {client.address}").refused(unfit, "has elroi-codes 0.0.1")
    shutil.rmtree(tmp_path / "elroi_codes"), shutil.rmtree(record)
    copy_toolkit(tmp_path)  # It is upgraded, but still runs what it had loaded.
    assert cli(f"error-rate --scheduler {client.address}").refused(unfit, "0.0.1", "start it again")


@pytest.mark.slow
def test_a_worker_that_lacks_an_extra_or_a_dependency_or_fails(cli, client, start_worker, caplog):
    worker = start_worker(WITHOUT.format(["h5py", "numba"]))
    with Workers(scheduler=client.address) as workers:
        assert list(workers._map(lambda shared, item: shared * item, 2, [1, 2])) == [2, 4]
        with pytest.raises(ZeroDivisionError) as caught:
            list(workers._map(operator.truediv, 1, [0]))
    assert worker in caught.value.__notes__[0]
    (warning,) = (record.getMessage() for record in caplog.records if record.name == "elroi_codes")
    assert worker in warning and "lacks h5py of the `formats` extra" in warning
    done = cli(f"error-rate --scheduler {client.address}")
    assert done.code == 2 and all(words in done.err.splitlines()[-1] for words in (worker, "No module named 'numba'"))


@pytest.mark.parametrize(
    ("difference", "words"), [({"python": "3.9"}, "runs Python 3.9"), ({"code": "0"}, "with other code")]
)
def test_another_python_or_commit_is_given_no_task(monkeypatch, difference, words):
    here = gate.describe()
    monkeypatch.setattr(gate, "describe", lambda: here | difference)
    monkeypatch.setattr("distributed.get_worker", lambda: type("Worker", (), {"address": "there"}))
    _, found, _ = gate.run(here, b"not to be unpickled", b"")
    assert words in cluster._why_unfit(found, here)


def test_the_checksum_minds_the_code_alone(tmp_path):
    folder = copy_toolkit(tmp_path)
    source = folder / "_workers.py"
    source.write_bytes(source.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))  # As git does on Windows.
    shutil.copy(source, folder / "._workers.py")
    assert gate._checksum(folder) == gate.describe()["code"]
    source.write_bytes(source.read_bytes().replace(b"1024", b"2048"))
    assert gate._checksum(folder) != gate.describe()["code"]
