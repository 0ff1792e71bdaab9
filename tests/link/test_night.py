"""One telescope's night: how long each pass needs, the schedule, the table for the mount, and the calendar."""

import csv
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pytest
from icalendar import Calendar
from sgp4.io import fix_checksum
from skyfield.api import EarthSatellite

from elroi_codes import InputError
from elroi_codes.decode import Decoder
from elroi_codes.link import Link, lit_scene, plan, schedule, write_calendar, write_pointing
from elroi_codes.orbit import Sky
from elroi_codes.simulate import Scene, Source, simulate
from orbits import ISS, SITE, START, TIMES, lines_of, orbits_of, place_of
from plain import GROUND, TLE


@pytest.fixture(scope="module")
def crowd(tmp_path_factory):
    rng = np.random.default_rng(2)
    pairs = [lines_of(number, rng.uniform(14, 15.5), rng.uniform(45, 100), rng) for number in range(1, 801)]
    orbits = orbits_of(tmp_path_factory.mktemp("crowd"), pairs)
    satellites = {number: EarthSatellite(*pair, ts=TIMES) for number, pair in enumerate(pairs, 1)}
    return orbits, satellites, plan(orbits, SITE, start=START, hours=1.5)


def seen(satellite, moment):
    return (satellite - place_of(SITE)).at(TIMES.from_datetime(moment))


def test_a_schedule_can_be_followed_and_beats_taking_passes_as_they_rise(crowd):
    _, satellites, night = crowd
    watches = schedule(night, slew_deg_s=2, settle_s=15)
    assert len({watch.norad for watch in watches}) == len(watches)
    for watch in watches:
        assert watch.during.rise <= watch.start and watch.stop <= watch.during.set
        assert (watch.stop - watch.start).total_seconds() >= watch.during.seconds_to_name
    for one, following in pairwise(watches):
        slew = seen(satellites[one.norad], one.stop).separation_from(seen(satellites[following.norad], following.start))
        assert (following.start - one.stop).total_seconds() >= 15 + slew.degrees / 2 - 0.5
    free, taken = night.start, 0
    for each in night.passes:
        if each.rise >= free:
            free, taken = each.set, taken + 1
    assert 2 * taken < len(watches) < len(night.passes)


def test_a_satellite_with_no_later_pass_goes_first(crowd):
    """With ten minutes to settle, the best of every order of a few passes is known."""
    orbits, _, _ = crowd
    night = plan(orbits[:7], SITE, start=START + timedelta(hours=12), hours=14)
    passes = [each for each in night.passes if each.seconds_to_name]

    def can_follow(order):
        in_time = all((b.peak - a.peak).total_seconds() > 3000 + 120 for a, b in pairwise(order))
        return in_time and len({each.norad for each in order}) == len(order)

    most = max(size for size in range(1, 7) if any(map(can_follow, permutations(passes, size))))
    assert len(schedule(night, settle_s=3000)) >= most > 2


@pytest.mark.slow
def test_the_scheduled_watches_are_named(crowd, codebook):
    orbits, _, night = crowd
    decoder, named = Decoder(codebook), []
    for seed, watch in enumerate(schedule(night)[:60]):
        scene = Scene((Source(codebook[seed]),), seconds=(watch.stop - watch.start).total_seconds())
        capture = simulate(lit_scene(scene, sky=Sky((orbits[watch.norad - 1],), SITE, start=watch.start)), seed=seed)
        named.append([beacon.id for beacon in decoder.decode(capture).beacons] == [codebook[seed]])
    assert np.mean(named) >= 0.85


def test_a_pass_that_is_too_faint_has_no_seconds_and_no_place_in_the_schedule(crowd):
    night = plan(crowd[0], SITE, start=START, hours=1.5, link=Link(peak_power_w=0.15))
    assert {(each.seconds_to_name is None, each.chance < 0.9) for each in night.passes} == {
        (True, True),
        (False, False),
    }
    assert all(watch.during.chance >= 0.9 for watch in schedule(night))


def test_the_pointing_table_is_skyfields(crowd, tmp_path):
    _, satellites, night = crowd
    watches = schedule(night)
    write_pointing(tmp_path / "mount.csv", night, watches)
    rows = list(csv.DictReader((tmp_path / "mount.csv").read_text().splitlines()))
    assert len(rows) == sum((watch.stop - watch.start).total_seconds() + 1 for watch in watches)
    for row in rows[::40]:
        position = seen(satellites[int(row["norad"])], datetime.fromisoformat(row["utc"]))
        (elevation, azimuth, distance), (ra, dec, _) = position.altaz(), position.radec()
        theirs = azimuth.degrees, elevation.degrees, 15 * ra.hours, dec.degrees, distance.km
        assert [float(value) for value in list(row.values())[2:]] == pytest.approx(theirs, abs=0.01)


def events_in(path):
    return {
        str(event["uid"]): event.decoded("dtstart") for event in Calendar.from_ical(path.read_bytes()).walk("vevent")
    }


def test_events_keep_their_identity_when_the_elements_are_refreshed(crowd, tmp_path):

    orbits, path = crowd[0], tmp_path / "night.ics"
    write_calendar(path, plan(orbits, SITE, start=START, hours=1.5))
    before = events_in(path)
    fresher = [replace(one, name="RENAMED", epoch=one.epoch + timedelta(seconds=40)) for one in orbits]
    write_calendar(path, plan(fresher, SITE, start=START + timedelta(seconds=40), hours=1.5), force=True)
    after = events_in(path)
    assert len(before.keys() - after.keys()) <= 2 < 50 < len(after)  # A pass that only grazes the limit may go.
    assert all(abs(after[uid] - before[uid]) < timedelta(seconds=100) for uid in before.keys() & after.keys())


def test_the_command(cli):
    Path("iss.tle").write_text(TLE)
    run = cli(f"plan {ISS} --object all --schedule --pointing mount.csv --time-zone America/Denver")
    assert "rise (America/Denver)" in run.out and "2008-09-20 19:56:20" in run.out and "watches 1 of the 1" in run.out
    found = cli(f"plan {ISS} --object all --schedule --time-zone America/Denver --json").json
    assert found["passes"][0]["rise"] == "2008-09-21T01:56:20Z" and 2 < found["passes"][0]["seconds_to_name"] < 30
    (watch,) = found["schedule"]
    assert Path("mount.csv").read_text().splitlines()[1].startswith(f"{watch['start']},25544,")
    assert cli(f"plan {ISS} --object all --time-zone Mars/Olympus").refused("IANA")
    assert cli(f"plan {ISS} --object all --pointing iss.tle --force").refused("is an input")
    empty = cli(f"plan {ISS} --object all --hours 0.1 --ics none.ics")
    assert empty.code == 1 and "none.ics is not written" in empty.err and not Path("none.ics").exists()


@pytest.mark.parametrize("days", [5, 20, 100, 1000])
def test_a_satellite_that_has_come_down_stays_down(tmp_path, days):
    """SGP4 reports the decay only for a while, and then gives positions again."""
    orbits = orbits_of(tmp_path, [lines_of(1, 15.92, 97.5, np.random.default_rng(1), drag=0.045)])
    with pytest.raises(InputError, match="come down"):
        plan(orbits, SITE, start=START + timedelta(days=days))


def test_the_track_file_has_utc_and_the_site_with_no_orbit(cli):
    Path("ids.txt").write_text(f"{GROUND}\n")
    cli(f"simulate --id {GROUND} --signal 20 --seconds 40 --seed 1 --out look.npy")
    flags = "--ids ids.txt --start 2026-03-01T10:00:00Z --site 35.88,-106.3,2200"
    assert cli(f"decode look.npy {flags} --track-out whole.csv").code == 0
    text = Path("whole.csv").read_text()
    row = next(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))
    assert row["utc"] == f"2026-03-01T10:00:{float(row['time_s']):09.6f}Z"
    assert "latitude 35.880000, longitude -106.300000, height 2200 m" in text and "only part" not in text
    cli(f"simulate --id {GROUND} --signal 20 --seconds 120 --restart 40 --seed 1 --out broken.npy")
    cli(f"decode broken.npy {flags} --track-out part.csv")
    assert "only part of the pass" in Path("part.csv").read_text()


def test_an_inclination_with_five_decimals(tmp_path):
    first, second = TLE.splitlines()
    (usual,), (longer,) = (
        orbits_of(tmp_path, [(first, line)]) for line in (second, fix_checksum(second.replace(" 51.6416", "51.64160")))
    )
    assert usual == longer
