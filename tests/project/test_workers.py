"""Local processes, and a real Dask scheduler with two workers on loopback."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from distributed import Client

import plain
from elroi_codes import Clock, InputError, Workers, write_ids
from elroi_codes.capture import write_capture
from elroi_codes.decode import Decoder, decode_files
from elroi_codes.design import generate
from elroi_codes.design.proof import _pairs
from elroi_codes.ids._codebook import codebook_of, words_of
from elroi_codes.simulate import Scene, Source, simulate

DASK = (sys.executable, "-m", "dask")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def cluster(tmp_path_factory):
    """The scheduler's address and the workers' processes, which run in a folder of their own."""
    folder = tmp_path_factory.mktemp("dask")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(Path(plain.__file__).parent), *sys.path])}
    with ExitStack() as stack:

        def start(*words):
            arguments = [*DASK, *words, *LOOPBACK, "--scheduler-file", "scheduler.json"]
            process = stack.enter_context(
                subprocess.Popen(arguments, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = [start("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
        with Client(scheduler_file=str(folder / "scheduler.json"), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        yield json.loads((folder / "scheduler.json").read_text())["address"], workers


@pytest.fixture
def archive(cli, codebook):
    write_ids("ids.txt", codebook)
    names = [f"pass{seed}.csv" for seed in range(12)]
    for seed, name in enumerate(names):
        write_capture(name, simulate(Scene((Source(codebook[seed], 3.3 * (seed % 4 > 0)),), 90, 35), seed=seed))
    return names


@pytest.mark.slow
def test_commands_give_the_same_answers_wherever_they_run(cli, archive, cluster, monkeypatch):
    monkeypatch.setattr(_pairs, "_TASK_NS", 5e7)
    for count in (4000, 55_000):  # One for the plain scan, and one for the index.
        code = generate(count=count, seed=1).codebook
        near = plain.packed([plain.moved(code[7], 3, np.random.default_rng(0))])
        write_ids(f"{count}.txt", codebook_of(np.concatenate([words_of(code), near]), code.shape))
    for command in (
        f"decode {' '.join(archive)} missing.csv --ids ids.txt --period 500us --json",
        "error-rate --seconds 60,80,120 --signal 3,4 --seed 1 --json",
        "error-rate --seconds 6,10 --method soft --seed 1 --json",
        "validate 4000.txt --json",
        "validate 55000.txt --json",
    ):
        here, local, remote = (cli(f"{command} {where}") for where in ("", "--jobs 2", f"--scheduler {cluster[0]}"))
        assert here.out and (here.code, here.out) == (local.code, local.out) == (remote.code, remote.out)


@pytest.mark.slow
def test_a_worker_killed_midway_loses_nothing(archive, cluster, codebook):
    def summary(done):
        return done.path, done.result.status, [(b.id, b.false_match_probability) for b in done.result.beacons]

    decoder, found = Decoder(codebook, clocks=[Clock()]), []
    with Workers(scheduler=cluster[0]) as workers:
        for done in decode_files(decoder, 4 * archive, workers=workers):
            found.append(summary(done))
            if len(found) == 3:
                cluster[1][0].kill()
    assert found == 4 * [summary(done) for done in decode_files(decoder, archive)]


def test_shared_data_reaches_each_worker_once(cluster):
    for where in ({"jobs": 2}, {"scheduler": cluster[0]}):
        with Workers(**where) as workers:
            copies = set(workers._map(plain.whereabouts, plain.Stamped(), range(30)))
        assert len(copies) == len({process for process, _ in copies}) <= 2


def test_a_scheduler_that_is_not_there(cli):
    with socket.socket() as reserved:  # Bound but not listening, so that nothing else can answer.
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert cli(f"error-rate --scheduler {address}").refused("No Dask scheduler", address)
    assert cli("error-rate --jobs 0").refused("jobs")


def test_the_cluster_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"elroi-codes\[cluster\]"):
        Workers(scheduler="tcp://127.0.0.1:1")
