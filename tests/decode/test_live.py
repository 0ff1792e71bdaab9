import json
import math
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from elroi_codes import Clock, Codebook, write_ids
from elroi_codes.capture import Scene, Selection, Source, simulate
from elroi_codes.capture._write import capture_lines
from elroi_codes.capture.columns import Collector
from elroi_codes.capture.formats import _source
from elroi_codes.decode import Decoder, _live, watch
from plain import COMMAND, GROUND, SIMULATED


def text(beacon, seconds, seed, signal_hz=3.3):
    source = Source(beacon, signal_hz, clock_ppm=11 * seed % 90)
    return "".join(capture_lines(simulate(Scene((source,), 90, seconds), seed=seed))).encode()


def watched(path, codebook, looks, idle_s=0, **selection):
    decoder = Decoder(codebook, clocks=[Clock()])
    return watch(decoder, path, selection=Selection(**selection), idle_s=idle_s, on_look=looks.append).result


@pytest.mark.slow
def test_the_median_answer_comes_within_25_s(codebook, tmp_path):
    durations = []
    for seed in range(21):
        (tmp_path / "c").write_bytes(text(codebook[seed], 60, seed))
        result = watched(tmp_path / "c", codebook, [])
        assert result.beacons[0].id == codebook[seed]
        durations.append(result.duration_s)
    assert np.median(durations) < 25


def test_even_the_first_look_pays_for_those_that_might_follow(codebook, tmp_path):
    (tmp_path / "c").write_bytes(text(codebook[1], 4, 1, signal_hz=1000))
    strong = watched(tmp_path / "c", codebook, [])
    floor = len(codebook) * 128 / math.comb(128, 64)
    assert strong.beacons[0].false_match_probability == pytest.approx(5 * floor, rel=1e-3, abs=0)


def test_a_growing_file_with_half_written_lines(codebook, tmp_path):
    content, path = text(codebook[2], 60, 2), tmp_path / "c"
    path.write_bytes(content)
    whole = watched(path, codebook, [])

    def write():
        with open(path, "ab", buffering=0) as out:
            for start in range(0, len(content), 2003):
                out.write(content[start : start + 2003])
                time.sleep(0.02)

    path.write_bytes(b"")
    (writer := threading.Thread(target=write)).start()
    grown = watched(path, codebook, [], idle_s=60)
    writer.join()
    assert (grown.beacons[0].id, grown.photons) == (codebook[2], whole.photons)


def test_memory_is_bounded_and_a_late_beacon_is_found(codebook, tmp_path, monkeypatch):
    monkeypatch.setattr(_live, "MEMORY_S", 40)
    monkeypatch.setattr(_source, "LIVE_PIECE_BYTES", 8192)
    held, snapshot = [], Collector.snapshot
    monkeypatch.setattr(Collector, "snapshot", lambda self: held.append(len(self)) or snapshot(self))
    late = simulate(Scene((Source(codebook[3], 8),), 90, 50), seed=2).times_s + 200
    times = [1e9, *simulate(Scene((), 90, 200), seed=1).times_s, *late]
    (tmp_path / "c").write_text("".join(f"{time:.9f}\n" for time in times))
    assert watched(tmp_path / "c", codebook, []).beacons[0].id == codebook[3]
    assert max(held) < 60 * 90


def trickle(monkeypatch, content):
    """Deliver the content a few lines at a time, and fail if the watcher wants more."""

    def pieces(stream, path, idle_s):
        yield from (content[start : start + 300] for start in range(0, len(content), 300))
        raise AssertionError("the watcher waited for the end of the input")

    monkeypatch.setattr(_source, "_arriving", pieces)


def test_strays_do_not_stall_it_and_a_window_ends_it(codebook, monkeypatch):
    lines = text(codebook[1], 50, 1).splitlines(keepends=True)
    trickle(monkeypatch, b"".join([*lines[:50], b"5000.1\n5000.2\n5000.3\n", *lines[50:]]))
    assert watched("-", codebook, []).beacons[0].id == codebook[1]
    trickle(monkeypatch, text(GROUND, 20, 1, signal_hz=0))
    assert watched("-", codebook, [], window_s=(2, 8)).status == "no_signal"


def test_all_beacons_watches_on(cli):
    write_ids("ids.txt", Codebook([GROUND, SIMULATED]))
    cli(f"simulate --second-id {SIMULATED} --seconds 40 --seed 1 --out two.csv")
    run = cli("watch two.csv --ids ids.txt --period 500us --idle 0 --all-beacons --json")
    assert [beacon["id"] for beacon in run.json["beacons"]] == [str(SIMULATED), str(GROUND)]


def test_the_end_of_the_input_gives_the_last_verdict(cli):
    write_ids("ids.txt", Codebook([SIMULATED]))
    Path("noise.csv").write_bytes(text(GROUND, 10, 1, signal_hz=0)[:-4])
    run = cli("watch noise.csv --ids ids.txt --idle 0 --json")
    assert (run.code, run.json["status"]) == (1, "no_signal") and "no clock yet" in run.err and "cut short" in run.err
    Path("stranger.csv").write_bytes(text(GROUND, 60, 1, signal_hz=20))
    run = cli("watch stranger.csv --ids ids.txt --json --report r.html")
    assert (run.code, run.json["status"]) == (1, "unregistered") and run.json["duration_s"] < 20


def test_the_verdict_does_not_wait_for_the_pipe_to_close(tmp_path):
    write_ids(tmp_path / "ids.txt", Codebook([GROUND, SIMULATED]))
    words = [*COMMAND, "watch", "-", "--ids", tmp_path / "ids.txt", "--json"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        process.stdin.write(text(GROUND, 40, 1)[:-5])
        process.stdin.flush()
        assert process.wait(300) == 0
        assert json.loads(process.stdout.read())["beacons"][0]["id"] == str(GROUND)


@pytest.mark.parametrize("how", ["appears", "is moved over", "is written over"])
def test_it_waits_for_a_file_and_follows_one_that_is_replaced(codebook, tmp_path, monkeypatch, caplog, how):
    path, wanted = tmp_path / "live.csv", text(codebook[1], 30, 1, signal_hz=10)
    if how != "appears":
        path.write_bytes(text(GROUND, 5, 2, signal_hz=0))

    def while_waiting(seconds):
        if how == "is moved over":
            (tmp_path / "new.csv").write_bytes(wanted)
            (tmp_path / "new.csv").replace(path)
        else:
            path.write_bytes(wanted)

    monkeypatch.setattr(_source.time, "sleep", while_waiting)
    assert watched(path, codebook, [], idle_s=60).beacons[0].id == codebook[1]
    assert ("was replaced" in caplog.text) == (how != "appears")
