"""Beacons in orbit. `benchmarks/passes.py` runs the same on hundreds of real orbits."""

import json
import shlex
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits

from elroi_codes import Clock, CodeShape, read_ids, write_ids
from elroi_codes.capture import Capture, Scene, Source, read_capture, simulate
from elroi_codes.decode import Decoder
from elroi_codes.design import generate
from elroi_codes.orbit import Site, Sky
from elroi_codes.orbit._geometry import Vantage
from elroi_codes.simulate._simulate import simulate_with_truth
from plain import GROUND, OMM, TLE

SITE, START = Site(35.88, -106.3, 2200), "2008-09-21T01:56:37Z"
FLAGS = f"--orbit iss.tle --site 35.88,-106.3,2200 --start {START}"


@pytest.fixture
def sky(tmp_path):
    (tmp_path / "iss.tle").write_text(TLE)
    return Sky.from_file(tmp_path / "iss.tle", SITE, start=START)


@pytest.fixture
def decoder(codebook):
    return Decoder(codebook, clocks=[Clock()])


def passing(decoder, sky, signal_hz, along_track_s, seed):
    clock_ppm = (seed * 7 + 70) % 200 - 100
    source = Source(decoder.codebook[seed], signal_hz, clock=decoder.clocks[0], clock_ppm=clock_ppm, drift_ppm_s=0.004)
    return simulate(Scene((source,), light_time=sky.light_time(180, along_track_s=along_track_s)), seed=seed)


@pytest.mark.parametrize("weather", [{}, {"cloud": 0.2}, {"tumble_s": 8}, {"glints": 5, "afterpulse": 0.15}], ids=str)
@pytest.mark.parametrize("height_km", [pytest.param(300, marks=pytest.mark.slow), 800])
def test_passes_with_no_orbit(decoder, height_km, weather):
    rng, shares = np.random.default_rng(height_km), []
    for seed in range(8):
        source = Source(decoder.codebook[seed], clock_ppm=rng.uniform(-100, 100), drift_ppm_s=rng.uniform(-0.01, 0.01))
        middle_s = rng.uniform(50, 130)
        scene = Scene(
            (source,),
            light_time=lambda t, t0=middle_s: np.hypot(height_km, 7.5 * (t - t0)) / 299_792,
            **weather,
        )
        capture, origins = simulate_with_truth(scene, seed)
        (beacon,) = decoder.decode(capture).beacons
        assert beacon.id == source.id
        offsets = np.abs(beacon.track.cycles(capture.times_ps[origins == 0]))
        shares.append(np.mean(offsets < beacon._train.cut_pulses / 250 / 2))
    assert sorted(shares)[1] >= 0.9


@pytest.mark.parametrize("along_track_s", [-4.8, 0, 2.5])
def test_the_along_track_offset(decoder, sky, along_track_s):
    (beacon,) = decoder.decode(passing(decoder, sky, 3.3, along_track_s, 1), sky=sky).beacons
    assert (beacon.id, beacon.norad_from_orbit) == (decoder.codebook[1], 25544)
    assert beacon.orbits[0].along_track_s == pytest.approx(along_track_s, abs=0.1)
    assert beacon.orbits[0].residual_s < 0.5e-6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("signal_hz", "shape", "count", "least", "least_gain"),
    [(0.8, CodeShape(), 8, 6, 0), (0.6, CodeShape(), 32, 12, 0), (0.6, CodeShape(128, 24, 18), 12, 8, 3)],
)
def test_an_orbit_reads_passes_too_faint_without_one(sky, signal_hz, shape, count, least, least_gain):
    """An orbit helps to find the clock. That limits a light code, where the paper's is limited by reading the ID."""
    decoder = Decoder(generate(shape, 10_000, seed=1).codebook, clocks=[Clock(shape.w / shape.n / 1000, 2e-6)])
    captures = [passing(decoder, sky, signal_hz, 3, seed) for seed in range(count)]
    blind, aided = (
        [decoder.decode(c, sky=given).status for c in captures].count("identified") for given in (None, sky)
    )
    assert aided >= least and aided >= blind + least_gain


def test_an_offset_past_the_limit_needs_the_flag(decoder, sky):
    capture = passing(decoder, sky, 3.3, 25, 2)
    (beacon,) = decoder.decode(capture, sky=sky).beacons
    assert beacon.norad_from_orbit is None and "`max_along_track_s`" in beacon.orbit_message
    (beacon,) = decoder.decode(capture, sky=replace(sky, max_along_track_s=30)).beacons
    assert (beacon.norad_from_orbit, beacon.orbits[0].along_track_s) == (25544, pytest.approx(25, abs=0.1))


@pytest.mark.parametrize(("apart_s", "separated"), [(1, False), (20, True)])
def test_which_object_of_a_rideshare(decoder, sky, apart_s, separated):
    (true,) = sky.elements
    neighbour = replace(true, norad=2, epoch=true.epoch + timedelta(seconds=apart_s))
    hidden = replace(true, norad=3, epoch=true.epoch + timedelta(minutes=40))
    (beacon,) = decoder.decode(
        passing(decoder, sky, 3.3, 1, 3), sky=replace(sky, elements=(hidden, neighbour, true))
    ).beacons
    assert [orbit.norad for orbit in beacon.orbits] == [25544, 2]
    assert (beacon.norad_from_orbit == 25544, "cannot separate" not in beacon.orbit_message) == (
        separated,
        separated,
    )


@pytest.mark.parametrize(("apart_s", "chosen", "told"), [(1, 25544, None), (1, 2, None), (20, 25544, 25544)])
def test_choosing_an_object_does_not_rule_out_its_companions(decoder, sky, tmp_path, apart_s, chosen, told):
    later = datetime.fromisoformat(OMM["EPOCH"]) + timedelta(seconds=apart_s)
    companion = OMM | {"NORAD_CAT_ID": "2", "EPOCH": later.isoformat()}
    (tmp_path / "two.json").write_text(json.dumps([OMM | {"NORAD_CAT_ID": "25544"}, companion]))
    one = Sky.from_file(tmp_path / "two.json", SITE, norad=chosen, start=START)
    (beacon,) = decoder.decode(passing(decoder, sky, 3.3, 1, 3), sky=one).beacons
    assert ([orbit.norad for orbit in beacon.orbits], beacon.norad_from_orbit) == ([chosen], told)
    assert ("Only its timing tells it from 2" if told else "cannot rule out") in beacon.orbit_message


def test_a_number_that_would_replace_another_is_warned_of(cli, demo):
    cli("registry update BOREAS --norad 7 --registry demo.db")
    run = cli(f"decode pass.csv {FLAGS} --registry demo.db")
    assert "--norad 25544" in run.out and "has this beacon on object 7, not 25544" in run.err


def test_an_orbit_that_is_not_the_beacons(decoder, sky):
    (beacon,) = decoder.decode(simulate(Scene((Source(decoder.codebook[0]),)), seed=1), sky=sky).beacons
    assert beacon.id and beacon.norad_from_orbit is None and "No object in view" in beacon.orbit_message


def test_absolute_times_need_no_start(decoder, sky, tmp_path):
    capture = passing(decoder, sky, 3.3, 2, 4)
    events = fits.BinTableHDU.from_columns([fits.Column("TIME", "D", array=capture.times_s + 6997 + 65.184)])
    events.header.update(MJDREF=54730.0, TIMESYS="TT")
    events.writeto(tmp_path / "tt.fits")
    unix = Capture.from_ticks(capture.times_ps // 1000 + 1_221_962_197 * 10**9, "ns")
    for absolute in (unix, read_capture(tmp_path / "tt.fits")):
        (beacon,) = decoder.decode(absolute, sky=replace(sky, start=None)).beacons
        assert beacon.orbits[0].along_track_s == pytest.approx(2, abs=0.1)


def test_a_start_gives_the_epoch_of_large_timestamps_unless_they_are_unix_time(decoder, sky):
    ticks = passing(decoder, sky, 3.3, 2, 4).times_ps // 1000
    for seconds, start in ((3_304_806_997, datetime(1904, 1, 1)), (1_221_962_197, sky.start)):
        result = decoder.decode(Capture.from_ticks(ticks + seconds * 10**9, "ns"), sky=replace(sky, start=start))
        assert result.beacons[0].orbits[0].along_track_s == pytest.approx(2, abs=0.1)


@pytest.mark.slow
def test_watching_from_before_the_satellite_rises(cli, sky, decoder):
    write_ids("ids.txt", decoder.codebook)
    times_s = [*simulate(Scene((), 20, 500), seed=1).times_s, *passing(decoder, sky, 8, 0, 1).times_s + 500]
    Path("c.csv").write_text("".join(f"{time_s:.9f}\n" for time_s in times_s))
    flags = FLAGS.replace("01:56:37", "01:48:17")
    assert cli(f"watch c.csv --ids ids.txt --period 500us --idle 0 {flags}").code == 0


def test_old_elements_are_warned_of(decoder, sky):
    later = sky.start + timedelta(10)
    visible = (
        s
        for s in range(0, 86_400, 300)
        if Vantage(SITE, later, np.array([s, s + 1.0])).survey([sky.elements[0]._model()])[0] > 0
    )
    stale = replace(sky, start=later + timedelta(seconds=next(visible)))
    assert "11 days" in decoder.decode(simulate(Scene((), 90, 5), seed=1), sky=stale).notes[0]


def test_the_commands_and_the_update_that_they_suggest(cli, sky):
    cli("registry init")
    cli(f"registry assign CUBE --id {GROUND}")
    cli(f"simulate --name CUBE {FLAGS} --along-track -1.5 --drift 0.005 --seed 1 --out pass.csv")
    before = Path("elroi.db").read_bytes()
    found = cli(f"decode pass.csv {FLAGS} --json").json
    (orbit,) = found["beacons"][0]["orbits"]
    assert set(orbit) >= {"norad", "name", "residual_s"} and orbit["along_track_s"] == pytest.approx(-1.5, abs=0.1)
    assert Path("elroi.db").read_bytes() == before and found["update_command"] in cli(f"decode pass.csv {FLAGS}").out
    assert cli("", *shlex.split(found["update_command"])[1:]).code == 0
    again = cli(f"decode pass.csv {FLAGS} --json")
    assert again.json["beacons"][0]["norad"] == 25544 and "update_command" not in json.loads(again.out)
    assert cli("decode pass.csv --orbit iss.tle").refused("--site")
    assert cli("decode pass.csv --orbit iss.tle --site 35.88,-106.3,2200").refused("--start")
    assert cli(f"decode pass.csv {FLAGS.replace('-106', '106')}").refused("below the horizon")
    assert cli("decode pass.csv --object 25544").refused("--orbit")


@pytest.mark.parametrize(
    "orbits", ["none", pytest.param("its own", marks=pytest.mark.slow), pytest.param("all", marks=pytest.mark.slow)]
)
def test_the_independently_simulated_pass(data, orbits):
    ids, path = read_ids(data / "captures/ids.txt"), data / "data/orbits/spacetrack_full_2022-01.3le"
    norad = 47452 if orbits == "its own" else None
    sky = None if orbits == "none" else Sky.from_file(path, SITE, norad=norad, start="2022-01-22T16:46:08Z")
    (beacon,) = Decoder(ids).decode(read_capture(data / "captures/pass.csv"), sky=sky).beacons
    assert beacon.id == ids[6] and beacon.signal_rate_hz == pytest.approx(582 / 180, rel=0.05)
    if sky:
        assert (beacon.orbits[0].norad, beacon.orbits[0].along_track_s) == (
            47452,
            pytest.approx(2.0, abs=0.1),
        )


def test_a_faint_pass_with_an_orbit_allows_for_the_doubt_in_its_curve(decoder, sky):
    beacons = [decoder.decode(passing(decoder, sky, 0.8, 3, seed), sky=sky).beacons[0] for seed in range(4)]
    assert all(beacon._train.track.scatter is not None for beacon in beacons)
