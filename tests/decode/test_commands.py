import hashlib
import io
import json
import re
import sys
from pathlib import Path

import pytest

from plain import GROUND, SIMULATED

NAME = "<b>A&$\\x$</b>\x1b[31m"
BEACON_KEYS = {
    "status", "id", "name", "norad", "recovered", "bit_errors", "runner_up_bit_errors", "threshold", "reference_s",
    "phase", "shift", "period_s", "photons_kept", "signal_rate_hz", "background_rate_hz", "false_match_probability",
}  # fmt: skip


@pytest.fixture
def station(cli):
    cli("registry init")
    cli(f"registry assign --id {GROUND} --norad 7 --launch L1", NAME)
    cli(f"registry assign SLOW --id {SIMULATED} --period 1ms --pulse 1us --launch L2")
    cli("simulate --preset ground --seconds 60 --seed 1 --out good.csv")
    cli("simulate --signal 0 --seconds 10 --seed 1 --out noise.npy")
    return cli


@pytest.mark.parametrize("method", ["soft", "paper"])
def test_the_json_contract(station, method):
    run = station(f"decode good.csv --json --method {method}")
    (beacon,) = run.json["beacons"]
    assert run.code == 0 and set(beacon) >= BEACON_KEYS
    assert set(run.json) >= {"capture", "status", "photons", "duration_s", "reference_s"}
    assert [beacon[key] for key in ("id", "name", "norad", "shift")] == [str(GROUND), NAME, 7, 85]
    run = station(f"decode noise.npy --json --method {method}")
    assert (run.code, run.json["status"], run.json["beacons"]) == (1, "no_signal", [])


def test_each_clock_in_the_registry_is_tried(station):
    station("simulate --name SLOW --seconds 60 --clock-ppm -20 --seed 1 --out slow.csv")
    both, one = (station(f"decode slow.csv --json {more}").json["beacons"][0] for more in ("", "--period 1ms"))
    assert (both["name"], both["period_s"]) == ("SLOW", pytest.approx(0.99998e-3, rel=1e-7))
    assert both["false_match_probability"] == pytest.approx(2 * one["false_match_probability"], rel=0.01, abs=0)
    assert station("decode slow.csv --launch L2").code == 0
    assert station("decode slow.csv --launch L1").code == 1
    assert station("decode slow.csv --launch L3").refused("no launch")


def test_simulate_makes_each_sky(station):
    faults = "--afterpulse 0.1 --dead-time 50ns --glints 2 --cloud 0.1 --tumble 9 --laser 50 --laser-period 1ms"
    station(f"simulate --id {GROUND} --seconds 100 {faults} --second-id {SIMULATED} --seed 1 --out sky.csv.gz")
    run = station("decode sky.csv.gz --all-beacons --period 500us --json")
    assert [beacon["name"] for beacon in run.json["beacons"]] == ["SLOW", NAME] and "pulse train" in run.err


def test_the_terminal_the_figure_and_the_report(station):
    run = station("decode good.csv --plot f.png --report r.html")
    assert all(word in run.out for word in ("identified <b>", str(GROUND), "false-match", "ppm", "signal"))
    assert "\x1b" not in run.out and len(run.out.splitlines()) == 5
    page = Path("r.html").read_text()
    assert hashlib.sha256(Path("good.csv").read_bytes()).hexdigest() in page and "--false-match" in page
    assert "<b>" not in page and "&lt;b&gt;" in page
    assert [link[:22] for link in re.findall(r'(?:src|href)="([^"]*)', page)] == ["data:image/png;base64,"]
    assert station("decode good.csv --plot f.png").refused("--force")
    assert station("decode good.csv --plot f.doc").refused(".png")


def test_one_bad_file_does_not_stop_the_rest(station):
    Path("bad.csv").write_text("time_s\n0.1\noops\n0.3\n")
    run = station("decode noise.npy bad.csv good.csv --json --plot f.png")
    assert [json.loads(line)["status"] for line in run.out.splitlines()] == [
        "no_signal",
        "error",
        "identified",
    ]
    assert run.code == 2 and "bad.csv, line 3" in run.err
    assert sorted(path.name for path in Path().glob("*.png")) == ["f-good.png", "f-noise.png"]
    assert station("decode noise.npy good.csv").code == 1


def test_stdin(station, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("good.csv").read_bytes())))
    assert station("decode - --report r.html").code == 0
    assert hashlib.sha256(Path("good.csv").read_bytes()).hexdigest() in Path("r.html").read_text()


def test_bad_input(station):
    Path("empty.csv").touch()
    assert station("decode missing.csv").refused("missing.csv", "does not exist")
    assert station("decode empty.csv").refused("empty.csv", "empty")
    assert station("decode .").refused("folder")
    assert station("decode good.csv --method magic").refused("soft or paper")
    assert station("decode good.csv --false-match 0").refused("false-match")
    assert station("decode good.csv --tolerance-ppm nan").refused("tolerance")
    assert station("decode good.csv --tolerance-ppm 10000 --pulse 10ns --period 1ms").refused("limit")
    assert station("decode good.csv --registry none.db").refused("none.db")
    assert station("simulate --seconds 1e4 --background 1e6").refused("limit")
    assert station("simulate --name NOBODY").refused("NOBODY")
    assert station("simulate --id ff").refused("--n")
