"""The measured delay curve, against the light time and the clock that the simulator was given."""

import csv
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from elroi_codes import Clock, InputError
from elroi_codes.capture import Capture, write_capture
from elroi_codes.decode import Decoder, measure_delays, write_delays
from elroi_codes.simulate import Scene, Source, simulate
from plain import GROUND, TLE


def light_time(times_s):
    return np.hypot(600, 7.5 * (times_s - 70)) / 299_792


def pulls(times_s, delays_s, errors_s, clock_ppm, light_time=light_time):
    """Each point's miss in standard errors, with nothing fitted but the constant."""
    emitted_s = times_s - light_time(times_s)
    miss_s = delays_s - (times_s - emitted_s / (1 + 1e-6 * clock_ppm))
    return (miss_s - np.average(miss_s, weights=errors_s**-2)) / errors_s


def read(path):
    return list(csv.DictReader(line for line in Path(path).read_text().splitlines() if not line.startswith("#")))


@pytest.mark.parametrize(("signal_hz", "background_hz"), [(1.2, 90), (3.3, 90), (60, 90), (10, 3000)])
def test_the_delay_is_the_light_time_and_the_clock_with_honest_errors(codebook, signal_hz, background_hz):
    decoder, found = Decoder(codebook, clocks=[Clock()]), []
    for seed in range(8):
        source = Source(codebook[seed], signal_hz, clock_ppm=20 * seed - 70)
        capture = simulate(Scene((source,), background_hz, light_time=light_time), seed=seed)
        (curve,) = measure_delays(decoder.decode(capture), capture)
        assert (curve.id, curve.period_s, curve.reference_utc) == (source.id, 500e-6, None)
        assert np.ptp(curve.times_s) > 130 and np.median(curve.errors_s) < 0.3e-6
        found += list(pulls(curve.times_s, curve.delays_s, curve.errors_s, source.clock_ppm))
    assert 0.7 < np.std(found) < 1.2 and np.abs(found).max() < 5


def test_each_beacon_and_each_look_has_its_curve(codebook):
    decoder = Decoder(codebook, clocks=[Clock()], all_beacons=True)
    sources = (Source(codebook[1], 9, clock_ppm=30), Source(codebook[2], 5, clock_ppm=-10, phase=0.7))
    both = simulate(Scene(sources, 90, 60), seed=1)
    curves = measure_delays(decoder.decode(both), both)
    assert [(curve.beacon, curve.id) for curve in curves] == [(0, codebook[1]), (1, codebook[2])]

    clocks_ppm = (30, -20)
    looks = [simulate(Scene((Source(codebook[1], 5, clock_ppm=ppm),), 90, 60), seed=90 + ppm) for ppm in clocks_ppm]
    together = decoder.combine(looks)
    apart = measure_delays(together, looks)
    assert [curve.look for curve in apart] == [0, 1]
    for curve, ppm in zip((*curves, *apart), (30, -10, *clocks_ppm), strict=True):
        assert np.abs(pulls(curve.times_s, curve.delays_s, curve.errors_s, ppm, np.zeros_like)).max() < 4
    with pytest.raises(InputError, match="all its looks"):
        measure_delays(together, looks[0])


def test_a_restart_begins_a_new_stretch(codebook):
    capture = simulate(Scene((Source(codebook[1], 10, clock_ppm=30, restart_s=40),), 90, 120), seed=2)
    curves = measure_delays(Decoder(codebook, clocks=[Clock()], all_beacons=True).decode(capture), capture)
    assert len(curves) > 1 and sum(np.ptp(curve.times_s) for curve in curves) > 90
    for curve in curves:
        assert np.abs(pulls(curve.times_s, curve.delays_s, curve.errors_s, 30, np.zeros_like)).max() < 4


def test_absolute_times_keep_their_digits_and_give_utc(codebook, tmp_path):
    relative = simulate(Scene((Source(codebook[1], 8),), 90, 30), seed=1)
    capture = Capture.from_ticks(relative.times_ps // 1000 + 1_642_869_968 * 10**9, "ns")
    write_delays(tmp_path / "track.csv", measure_delays(Decoder(codebook).decode(capture), capture))
    first = read(tmp_path / "track.csv")[0]
    whole, decimals = first["time_s"].split(".")
    assert first["utc"] == f"2022-01-22T16:46:{int(whole) - 1_642_869_960:02}.{decimals}Z"


def test_the_flag(cli):
    Path("ids.txt").write_text(f"{GROUND}\n")
    Path("iss.tle").write_text(TLE)
    orbit = "--orbit iss.tle --site 35.88,-106.3,2200 --start 2008-09-21T01:56:37Z"
    cli(f"simulate --id {GROUND} {orbit} --seed 1 --out pass.csv")
    write_capture("empty.csv", simulate(Scene((), 90, 10), seed=1))

    assert cli(f"decode pass.csv --ids ids.txt {orbit} --track-out track.csv").code == 0
    rows = read("track.csv")
    assert len(rows) > 25 and {(row["stretch"], row["id"]) for row in rows} == {("1", str(GROUND))}
    since = datetime.fromisoformat(rows[-1]["utc"]) - datetime.fromisoformat("2008-09-21T01:56:37Z")
    assert since == timedelta(seconds=float(rows[-1]["time_s"]))

    assert cli("decode pass.csv --ids ids.txt --track-out track.csv").refused("--force")
    assert cli("decode pass.csv --ids ids.txt --track-out pass.csv --force").refused("is a capture")
    assert cli("decode pass.csv --ids ids.txt --track-out x --report x").refused("of their own")
    assert cli("watch pass.csv --ids ids.txt --idle 0 --track-out track.csv --force").code == 0
    assert 0 < len(read("track.csv")) < len(rows) and read("track.csv")[0]["utc"] == ""

    run = cli("decode pass.csv empty.csv --ids ids.txt --effort quick --track-out t.csv")
    assert len(read("t-pass.csv")) > 25 and read("t-empty.csv") == [] and "no rows" in run.err
