"""Plans, against Skyfield's events, JPL's ephemeris and the decoder itself."""

import math
import re
from datetime import UTC, datetime, timedelta
from importlib.resources import files

import numpy as np
import pytest
from skyfield import almanac
from skyfield.api import EarthSatellite, load_file

from elroi_codes import Clock, InputError
from elroi_codes.decode import Decoder
from elroi_codes.link import Link, Target, budget, draw_passes, lit_scene, plan, write_calendar
from elroi_codes.orbit import Site, Sky
from elroi_codes.simulate import Scene, Source, simulate
from orbits import ISS, SITE, START, TIMES, lines_of, orbits_of, place_of
from plain import TLE


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    """Low orbits from 250 to 1,700 km, a navigation satellite's, LAGEOS's, and two eccentric ones."""
    rng = np.random.default_rng(1)
    kinds = [(rng.uniform(12, 16.1), rng.uniform(30, 100), 0.001) for _ in range(24)]
    kinds += [(2.005, 55, 0.01), (6.39, 110, 0.004), (2.006, 63.4, 0.7), (2.3, 27, 0.72)]
    pairs = [lines_of(number, *kind[:2], rng, kind[2]) for number, kind in enumerate(kinds, 1)]
    satellites = {number: EarthSatellite(*pair, ts=TIMES) for number, pair in enumerate(pairs, 1)}
    return orbits_of(tmp_path_factory.mktemp("fleet"), pairs), satellites


@pytest.fixture(scope="module")
def jpl():
    ephemeris = load_file(str(files("skyfield_data") / "data" / "de421.bsp"))
    yield ephemeris
    ephemeris.close()


@pytest.fixture
def iss(cli, tmp_path):
    (tmp_path / "iss.tle").write_text(TLE)


@pytest.mark.parametrize(("site", "limit_deg"), [(SITE, 20), (Site(-29.05, 115.35, 244), 0), (Site(69.7, 342, 0), 45)])
def test_times_are_skyfields(fleet, site, limit_deg):
    orbits, satellites = fleet
    passes = plan(orbits, site, start=START, min_elevation_deg=limit_deg, all_passes=True).passes
    assert len(passes) > 15 and [one.rise for one in passes] == sorted(one.rise for one in passes)
    end = START + timedelta(days=1)
    for norad, satellite in satellites.items():
        moments, kinds = satellite.find_events(place_of(site), *TIMES.from_datetimes([START, end]), limit_deg)
        theirs = [[at.utc_datetime().timestamp() for at in moments[kinds == kind]] for kind in range(3)]
        own = [one for one in passes if one.norad == norad]
        assert [one.rise.timestamp() for one in own if one.begins == "limit"] == pytest.approx(theirs[0], abs=2, rel=0)
        sets = [one.set.timestamp() for one in own if one.ends == "limit" and one.set < end]
        assert sets == pytest.approx(theirs[2], abs=2, rel=0)
        for one in own:
            if one.rise < one.peak < min(one.set, end):
                assert min(abs(one.peak.timestamp() - peak) for peak in theirs[1]) < 2


def test_directions_light_sun_and_moon_are_jpls(fleet, jpl):
    orbits, satellites = fleet
    passes = plan(orbits, SITE, start=START, all_passes=True).passes
    assert {one.sunlit for one in passes} == {True, False}
    for one in passes[::2]:
        at, satellite = TIMES.from_datetime(one.peak), satellites[one.norad]
        seen = (satellite - place_of(SITE)).at(at)
        sun, moon = ((jpl["earth"] + place_of(SITE)).at(at).observe(jpl[body]).apparent() for body in ("sun", "moon"))
        assert one.sun_elevation_deg == pytest.approx(sun.altaz()[0].degrees, abs=0.02)
        assert one.moon_elevation_deg == pytest.approx(moon.altaz()[0].degrees, abs=0.05)
        assert one.moon_lit == pytest.approx(almanac.fraction_illuminated(jpl, "moon", at), abs=0.01)
        assert one.moon_separation_deg == pytest.approx(moon.separation_from(seen).degrees, abs=1)
        assert one.peak_elevation_deg == pytest.approx(seen.altaz()[0].degrees, abs=0.2)
        assert one.range_km == pytest.approx(seen.distance().km, abs=3)
        assert one.sunlit == satellite.at(at).is_sunlit(jpl)
        rising = (satellite - place_of(SITE)).at(TIMES.from_datetime(one.rise)).altaz()[1].degrees
        assert abs((one.rise_azimuth_deg - rising + 180) % 360 - 180) < 0.5


def test_a_pass_of_a_few_seconds_is_found(fleet):
    orbits, _ = fleet
    for one in [one for one in plan(orbits[:24], SITE, start=START).passes if one.peak_elevation_deg < 80][1:6]:
        limit_deg = one.peak_elevation_deg - 0.01
        grazing = plan(orbits, SITE, [Target(one.norad)], start=START, min_elevation_deg=limit_deg).passes
        (same,) = (other for other in grazing if other.peak == one.peak)
        assert same.set - same.rise < timedelta(seconds=30)


def test_the_night_keeps_eclipsed_passes_and_the_rates_are_the_budgets(fleet):
    orbits, link = fleet[0][:24], Link(telescope_m=0.5, dark_rate_hz=7, field_arcsec=1)
    every, night = (plan(orbits, SITE, start=START, link=link, all_passes=day).passes for day in (True, False))
    assert list(night) == [one for one in every if one.sun_elevation_deg < -6] and len(night) < len(every)
    for one in every:
        there = Link(telescope_m=0.5, range_km=one.range_km, elevation_deg=one.peak_elevation_deg)
        assert one.signal_rate_hz == pytest.approx(budget(there).signal_rate_hz)
        if not one.sunlit and one.sun_elevation_deg < -18:
            assert 7 < one.background_rate_hz < 8
        if one.sun_elevation_deg > 5:
            assert one.background_rate_hz > 1e5
        elif (
            one.sunlit and one.sun_elevation_deg < -18
        ):  # A sphere is from none to pi times as bright as when half lit.
            assert 0 < (one.background_rate_hz - 7) / one.signal_rate_hz < math.pi * 92.1 / 3.37


def test_passes_under_way_at_either_end(fleet):
    orbits = fleet[0][:1]
    whole = plan(orbits, SITE, start=START, all_passes=True).passes[1]
    late = whole.peak + timedelta(seconds=20)
    cut = plan(orbits, SITE, start=late, hours=0.5, all_passes=True).passes[0]
    assert (cut.rise, cut.peak, cut.set, cut.begins, cut.ends) == (late, late, whole.set, "plan", "limit")
    (last,) = plan(orbits, SITE, start=whole.rise - timedelta(seconds=1790), hours=0.5, all_passes=True).passes
    assert (last.rise, last.peak, last.set) == (whole.rise, whole.peak, whole.set)
    assert not plan(orbits, SITE, start=whole.rise - timedelta(seconds=1810), hours=0.5, all_passes=True).passes


def test_a_satellite_that_never_sets_is_planned_from_dusk_to_dawn(tmp_path, jpl):
    rng = np.random.default_rng(2)
    orbits = orbits_of(tmp_path, [lines_of(number, 1.0027, 2, rng) for number in range(1, 9)])
    noon = START + timedelta(hours=7)
    (always, *_) = (one for one in plan(orbits, SITE, start=noon, all_passes=True).passes if one.rise == noon)
    assert (always.set - always.rise, always.begins, always.ends) == (timedelta(days=1), "plan", "plan")
    (night,) = plan(orbits, SITE, [Target(always.norad)], start=noon).passes
    assert (night.begins, night.ends) == ("twilight", "twilight") and night.sun_elevation_deg <= -6 + 1e-3
    sun = (jpl["earth"] + place_of(SITE)).at(TIMES.from_datetimes([night.rise, night.set])).observe(jpl["sun"])
    assert sun.apparent().altaz()[0].degrees == pytest.approx([-6, -6], abs=0.02)


def test_an_object_that_comes_down_is_named_and_has_no_later_pass(tmp_path):
    orbits = orbits_of(tmp_path, [lines_of(7, 16.3, 51, np.random.default_rng(3), drag=0.02)])
    found = plan(orbits, SITE, start=START, hours=160, min_elevation_deg=0, all_passes=True)
    assert "missing for 7, since its elements of 2022-01-22 show that it has decayed" in found.warnings[0]
    assert all(one.rise < START + timedelta(days=1) for one in found.passes)


def test_the_registry_says_whom_to_plan_for(cli, iss):
    assert cli(f"plan {ISS}").refused("no registry", "--object")
    cli("registry init")
    assert cli(f"plan {ISS}").refused("no assigned")
    for words in ("ALPHA --norad 25544 --period 1ms", "BETA --norad 5", "GAMMA", "DELTA --norad 6"):
        assert cli(f"registry assign {words}").code == 0
    cli("registry void DELTA --reason unflown")
    cli("registry retire ALPHA")  # Its beacon may shine on.
    run = cli(f"plan {ISS} --json")
    first = run.json["passes"][0]
    assert (first["norad"], first["name"], first["peak"]) == (25544, "ALPHA", "2008-09-21T01:58:07Z")
    assert run.json["missing"] == [{"norad": 5, "name": "BETA"}, {"norad": None, "name": "GAMMA"}]
    assert "BETA (5); GAMMA (no catalogue number)" in run.err and run.json["stale"] == []
    faster = cli(f"plan {ISS} --object 25544 --period 500us --json")
    assert faster.json["passes"][0]["signal_rate_hz"] == pytest.approx(2 * first["signal_rate_hz"]) and not faster.err

    old = cli(f"plan {ISS.replace('09-21', '10-21')} --all-passes --json")
    assert old.json["stale"] == [{"norad": 25544, "name": "ALPHA"}] and "ALPHA (25544), 31 days off" in old.err


def test_the_command_with_no_registry(cli, iss, tmp_path):
    run = cli(f"plan {ISS} --object 25544 --plot sky.svg")
    assert run.code == 0 and "eclipsed" in run.out and "needs a battery" in run.out
    assert [path.name for path in sorted(tmp_path.iterdir())] == ["iss.tle", "sky.svg"]
    assert cli(f"plan {ISS} --object all").out == run.out
    none = cli(f"plan {ISS} --object 25544 --hours 1 --json --plot none.png --ics none.ics")
    assert (none.code, none.json["passes"]) == (1, [])
    assert cli(f"plan {ISS} --object 5").refused("no elements for object 5")
    assert cli(f"plan {ISS} --object 5,6").refused("no orbit for any of 5,6")
    assert cli(f"plan {ISS} --object 25544 --plot sky.svg").refused("--force")
    assert cli(f"plan {ISS} --object 25544 --hours 1e9").refused("hours")
    assert cli(f"plan {ISS} --object 25544 --min-elevation 95").refused("elevation")
    assert cli("plan --object 25544 --orbit iss.tle").refused("--site")
    assert cli("plan --object 25544").refused("--orbit")
    assert cli(f"plan {ISS} --object 25544 --ics iss.tle --force").refused("is an input")
    assert cli(f"plan {ISS.removesuffix('T00:00Z')} --object 25544").out == run.out
    assert "at 35.88 N, 106.3 W, 2200 m." in run.out


def test_a_table_is_found_by_its_designator_and_planned_as_far_as_it_goes(cli, iss, tmp_path):
    satellite, start = EarthSatellite(*TLE.splitlines()[-2:], ts=TIMES), datetime(2008, 9, 21, tzinfo=UTC)
    meta = "OBJECT_NAME = NEW\nOBJECT_ID = 1998-067A\nCENTER_NAME = EARTH\nREF_FRAME = GCRF\nTIME_SYSTEM = UTC"
    rows = []
    for moment in (start + timedelta(minutes=minute) for minute in range(240)):
        at = satellite.at(TIMES.from_datetime(moment))
        rows.append(f"{moment:%Y-%m-%dT%H:%M:%S} {' '.join(map(str, [*at.position.km, *at.velocity.km_per_s]))}\n")
    (tmp_path / "new.oem").write_text(f"CCSDS_OEM_VERS = 2.0\nMETA_START\n{meta}\nMETA_STOP\n{''.join(rows)}")
    first, _ = cli(f"plan {ISS} --object 25544 --json").json["passes"]
    cli("registry init")
    cli("registry assign ALPHA --cospar 1998-067A")
    for flags, name in (("", "ALPHA"), ("--object 25544", "NEW")):
        run = cli(f"plan {ISS.replace('iss.tle', 'new.oem')} {flags} --json")
        (only,) = run.json["passes"]
        assert [only[key] for key in ("name", "rise", "peak", "set")] == [
            name,
            first["rise"],
            first["peak"],
            first["set"],
        ]
        assert "Passes may be missing" in run.err and "2008-09-21T03:59" in run.err and run.json["stale"] == []
    assert cli("plan --orbit new.oem --site 35.88,-106.3,2200").refused("No orbit is of use", "2008-09-21T03:59")


def test_too_much_is_refused_at_once(tmp_path):
    rng = np.random.default_rng(1)
    with pytest.raises(InputError, match="satellite-hours"):
        plan(orbits_of(tmp_path, [lines_of(number, 15, 50, rng) for number in range(1, 1400)]), SITE, hours=744)


def test_names_stay_text_in_the_calendar_and_the_figure(fleet, tmp_path):
    name = "A;B,C\\N \\n $x^$ \x1b[2J\r\nEND:VEVENT " + "é" * 60
    night = plan(fleet[0], SITE, [Target(1, name, Clock()), Target(2)], start=START, all_passes=True)
    draw_passes(night).savefig(tmp_path / "sky.png")
    write_calendar(tmp_path / "a.ics", night)
    raw = (tmp_path / "a.ics").read_bytes()
    assert raw.endswith(b"\r\n") and b"\x1b" not in raw and max(map(len, raw.split(b"\r\n"))) <= 75
    lines = raw.replace(b"\r\n ", b"").decode().split("\r\n")  # Read as RFC 5545 says, and not by the writer's library.
    assert lines.count("BEGIN:VEVENT") == lines.count("END:VEVENT") == len(night.passes)

    def values(key, of=lines):
        return [line.partition(":")[2] for line in of if line.startswith(f"{key}:")]

    assert values("DTSTART") == [f"{one.rise:%Y%m%dT%H%M%SZ}" for one in night.passes]
    assert values("DTEND") == [f"{one.set:%Y%m%dT%H%M%SZ}" for one in night.passes]
    summaries = [re.sub(r"\\(.)", lambda m: "\n" if m[1] in "nN" else m[1], text) for text in values("SUMMARY")]
    wanted = "A;B,C\\N \\n $x^$ \\x1b[2J\\r\\nEND:VEVENT " + "é" * 60
    assert any(text.replace("\u2060", "").startswith(wanted) for text in summaries)
    write_calendar(tmp_path / "b.ics", night)
    again = (tmp_path / "b.ics").read_text(encoding="utf-8").splitlines()
    assert values("UID", again) == values("UID") and len(set(values("UID"))) == len(night.passes)


def simulated(one, orbits, link, beacon, seed):
    sky = Sky((orbits[one.norad - 1],), SITE, start=one.rise)
    scene = Scene((Source(beacon, clock_ppm=seed % 50),), seconds=(one.set - one.rise).total_seconds())
    return simulate(lit_scene(scene, link, sky=sky), seed=seed)


def test_a_simulated_pass_has_the_plans_rates_and_its_eclipse(fleet, codebook):
    orbits = fleet[0][:24]
    passes = plan(orbits, SITE, start=START, hours=72).passes
    one = next(one for one in passes if one.sunlit and 0.6 < one.sunlit_share < 0.85 and one.sun_elevation_deg < -18)
    peak_s = (one.peak - one.rise).total_seconds()
    bright = (
        {"peak_power_w": 1000, "host_magnitude": 99, "field_arcsec": 0},
        {"peak_power_w": 1e-9, "host_magnitude": 6},
    )
    for values, rate_hz in zip(bright, (1000 * one.signal_rate_hz, 100 * one.background_rate_hz), strict=True):
        capture = simulated(one, orbits, Link(**values), codebook[0], 1)
        times_s = capture.reference_s + capture.times_ps / 1e12
        assert np.count_nonzero(abs(times_s - peak_s) < 2) / 4 == pytest.approx(rate_hz, rel=0.1)
    counts, _ = np.histogram(times_s, 20)
    assert np.mean(counts > counts.max() / 200) == pytest.approx(one.sunlit_share, abs=0.08)


@pytest.mark.parametrize(
    ("low", "high", "each"),
    [
        (0.97, 0.9999, 3),
        *(pytest.param(*band, 40, marks=pytest.mark.slow) for band in ((0.001, 0.03), (0.03, 0.97), (0.97, 0.9999))),
    ],
)
def test_the_chance_is_the_decoders(fleet, codebook, low, high, each):
    """Sure passes are named, hopeless ones are not, and of the rest about as many as their chances add up to."""
    orbits, link, decoder = fleet[0][:24], Link(peak_power_w=0.15), Decoder(codebook)
    passes = plan(orbits, SITE, start=START, hours=160, link=link).passes
    chosen = [one for one in passes if low < one.chance < high][:each]
    named = 0
    for seed, one in enumerate(chosen):
        result = decoder.decode(simulated(one, orbits, link, codebook[seed], seed))
        named += result.status == "identified" and result.beacons[0].id == codebook[seed]
    chances = np.array([one.chance for one in chosen])
    assert len(chosen) >= min(each, 15)
    assert abs(named - chances.sum()) <= 2.5 * math.sqrt(chances @ (1 - chances)) + 0.05 * each


def test_simulate_takes_its_rates_from_the_link(cli):
    run = cli("simulate --telescope-m 0.72 --seconds 100 --seed 1")
    assert "13.5 in 368 photons/s" in run.err and len(run.out.splitlines()) == pytest.approx(38_180, rel=0.02)
    assert "3.37 in 92.1" in cli("simulate --link --seconds 1").err
    assert cli("simulate --link --signal 3").refused("--signal")
