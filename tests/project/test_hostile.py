"""The benchmark of wrong names, `benchmarks/hostile.py`: its counts can be repeated, and it sees a broken bound."""

import json
import math
import signal
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from distributed import LocalCluster

from elroi_codes.decode.match._spending import AlphaSpending

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
SCRIPT = (sys.executable, str(BENCHMARKS / "hostile.py"), "--ids", "100")
PATIENCE_S = 300  # A cluster that has lost its workers waits for ever.


@pytest.fixture
def hostile(monkeypatch):
    for name in ("hostile", "hostile_skies"):  # A scheduler in this process reloads the skies from its own folder.
        monkeypatch.delitem(sys.modules, name, raising=False)
    with monkeypatch.context() as patch:  # A cluster's workers must manage without this path.
        patch.syspath_prepend(BENCHMARKS)
        return import_module("hostile")


@pytest.fixture
def bench(hostile, tmp_path, monkeypatch, capsys):
    """Run the benchmark in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(words):
        code = hostile.main(["--ids", "100", *words.split()])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return call


def results(name):
    """The file's lines, without the times."""
    lines = [json.loads(line) for line in Path(name).read_text().splitlines()]
    return [{key: value for key, value in line.items() if key != "seconds"} for line in lines]


def cells(out, first):
    (line,) = [line for line in out.splitlines() if line.startswith(f"| {first} |")]
    return line.strip("| ").split(" | ")


def test_a_capture_depends_on_the_seed_the_kind_and_the_number(hostile, codebook):
    def photons(seed, kind, number):
        trial, _ = hostile.draw(seed, codebook, kind, number)
        return b"".join(look.times_ps.tobytes() for look in trial.looks)

    keys = [(seed, kind, number) for seed in (1, 2) for kind in hostile.SHARES for number in range(8)]
    forwards, backwards = ({key: photons(*key) for key in order} for order in (keys, keys[::-1]))
    assert forwards == backwards
    assert len(set(forwards.values())) == len(keys)


def test_stray_light_has_the_pattern_that_is_asked_for(hostile):
    skies, rng = hostile.hostile_skies, np.random.default_rng(1)

    def strength(times_s, rate_hz):
        return abs(np.exp(2j * np.pi * rate_hz * times_s).mean())

    # The first Fourier coefficients of a square wave and of a sine.
    steady_s = rng.uniform(0, 10, 100_000)
    assert strength(skies.pulses(rng, 100_000, 10, 1e-3, 0.25e-3), 1000) == pytest.approx(np.sinc(0.25), abs=0.01)
    assert strength(skies.gated(steady_s, rng, 0.05, 0.4), 20) == pytest.approx(np.sinc(0.4), abs=0.01)
    assert strength(skies.flickering(steady_s, rng, 120, 1), 120) == pytest.approx(0.5, abs=0.01)


def test_any_split_between_runs_gives_the_same(bench):
    assert bench("whole --captures 12").code == 0
    assert bench("split --captures 5").code == 0
    Path("split").write_bytes(Path("split").read_bytes()[:-20])
    assert bench("split --minutes 0").out.startswith("4 captures")
    assert bench("split --captures 12").out.startswith("12 captures")
    assert results("split") == results("whole")


@pytest.mark.slow
def test_local_workers_and_dask_give_the_same(bench):
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    bench("here --captures 10")
    subprocess.run([*SCRIPT, "there", "--captures", "4", "--jobs", "2"], check=True, timeout=PATIENCE_S)
    with LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        words = "there", "--captures", "10", "--scheduler", cluster.scheduler_address
        subprocess.run([*SCRIPT, *words], check=True, timeout=PATIENCE_S)
    assert len(results("here")) == 1 + 10
    assert results("there") == results("here")


def test_another_run_s_file_is_refused_and_left_alone(bench, hostile, monkeypatch):
    def refuses(words, cause):
        path = Path(words.split()[0])
        before, run = path.read_bytes(), bench(f"{words} --captures 3")
        return run.code == 2 and cause in run.err and path.read_bytes() == before

    bench("file --minutes 0")
    header = Path("file").read_bytes()
    assert refuses("file --seed 2", "seed 1, not 2")
    assert refuses("file --level 0.01", "level 0.1, not 0.01")
    assert refuses("file --ids 50", "ids 100, not 50")
    for content in (b"notes with no line end", b"[1]\n", b"\xff\n", header + b"{\n{}\n"):
        Path("other").write_bytes(content)
        assert refuses("other", "no results of this benchmark")

    Path("file").write_bytes(header[:10])
    assert bench("file --minutes 0").code == 0 and Path("file").read_bytes() == header
    monkeypatch.setattr(hostile, "code_digest", lambda: "changed")
    assert refuses("file", "not changed")
    assert bench("new --level 2").code == 2 and not Path("new").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_keeps_what_is_done(tmp_path):
    path = tmp_path / "file"
    with subprocess.Popen(
        [*SCRIPT, str(path), "--minutes", "5"],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A shell's background jobs ignore it.
    ) as process:
        while process.poll() is None and not (path.exists() and path.read_text().count("\n") > 3):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        out, _ = process.communicate()
    assert process.returncode == 130
    assert 3 <= int(out.split()[0]) <= len(results(path)) - 1


def test_a_bound_that_is_100_times_too_small_shows(bench, monkeypatch):
    words = "--kinds strangers --captures 20 --level 0.05"
    sound = bench(f"sound {words}")
    assert sound.code == 0 and "ABOVE" not in sound.out

    penalty_nats = AlphaSpending.penalty_nats
    monkeypatch.setattr(AlphaSpending, "penalty_nats", lambda self, clock: penalty_nats(self, clock) - math.log(100))
    broken = bench(f"broken {words}")
    assert broken.code == 1 and cells(broken.out, "strangers")[5] == "ABOVE"

    worst = min((result for result in results("broken")[1:] if result["wrong"]), key=lambda result: result["wrong"])
    assert f"--replay strangers {worst['number']}" in broken.out
    assert f"'wrong': {worst['wrong']}" in bench(f"--level 0.05 --replay strangers {worst['number']}").out


def test_only_another_s_name_is_wrong(hostile, codebook):
    def verdict(*names):
        beacons = [SimpleNamespace(id=name, false_match_probability=claim, resembles=None) for name, claim in names]
        return SimpleNamespace(beacons=beacons, pulse_trains=())

    sent, other = codebook[0], codebook[1]
    assert hostile.score(verdict((sent, 1e-9), (None, 0.5)), [sent])["wrong"] is None
    assert hostile.score(verdict((sent, 1e-9), (other, 0.03)), [sent])["wrong"] == 0.03
    assert hostile.score(verdict((sent, 1e-9)), [])["wrong"] == 1e-9


def test_the_interval_is_clopper_and_pearson_s(hostile):
    # With none or all wrong, the one open end solves p^n = 0.025.
    assert hostile.against(0.1, 0, 100) == (f"0% to {100 * (1 - 0.025**0.01):.3g}%", "below")
    assert hostile.against(0.1, 5, 5) == (f"{100 * 0.025**0.2:.3g}% to 100%", "ABOVE")
    assert hostile.against(0.1, 0, 10)[1] == "too few to tell"


def test_a_crash_is_kept_and_told(bench, hostile, monkeypatch):
    monkeypatch.setattr(hostile, "decode", lambda *_: 1 / 0)
    run = bench("file --captures 2")
    assert run.code == 1 and "ZeroDivisionError" in run.out and "--replay glints 0" in run.out
    assert len(results("file")) == 1 + 2
