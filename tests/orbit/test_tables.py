"""CPF and OEM tables, made here from a TLE with astropy's frames and time scales, against that TLE."""

import contextlib
import random
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import GCRS, TEME, TETE, CartesianRepresentation, PrecessedGeocentric
from astropy.time import Time
from astropy.utils import iers
from sgp4.api import Satrec
from skyfield.api import EarthSatellite, load
from skyfield.framelib import itrs
from skyfield.sgp4lib import TEME_to_ITRF

from elroi_codes import Clock, InputError
from elroi_codes.decode import Decoder
from elroi_codes.orbit import Site, Sky, read_elements, read_orbits
from elroi_codes.orbit._geometry import Vantage
from elroi_codes.orbit._orbit import fault, states
from elroi_codes.orbit._sky import objects_in_view, orbit_warnings
from elroi_codes.orbit._time import julian
from elroi_codes.simulate import Scene, Source, simulate
from plain import GROUND, TLE, mutated

SITE, START = Site(35.88, -106.3, 2200), datetime(2008, 9, 21, 1, 56, 37, tzinfo=UTC)
PASS_S = np.linspace(0, 180, 61)
HOUR = tuple(range(-1800, 1801, 60))
MODEL = Satrec.twoline2rv(*TLE.splitlines())


@pytest.fixture(autouse=True)
def offline(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


def teme_km(seconds):
    whole, fraction = julian(START)
    return MODEL.sgp4_array(np.full(len(seconds), whole), fraction + np.array(seconds) / 86_400)[1]


def positions_km(frame, seconds):
    if frame == "ITRF":  # Astropy's would add polar motion, which the TLE's light time leaves out.
        moments = load.timescale().from_datetime(START) + np.array(seconds) / 86_400
        return EarthSatellite(*TLE.splitlines()).at(moments).frame_xyz(itrs).km.T
    moments = Time(START) + np.array(seconds) * units.s
    frames = {
        "TEME": TEME(obstime=moments),
        "GCRF": GCRS(obstime=moments),
        "TOD": TETE(obstime=moments),
        "MOD": PrecessedGeocentric(equinox=moments, obstime=moments),
        "EME2000": PrecessedGeocentric(obstime=moments),
    }
    given = TEME(CartesianRepresentation(teme_km(seconds).T * units.km), obstime=moments)
    return given.transform_to(frames[frame]).cartesian.xyz.to_value(units.km).T


@cache
def rows(frame, seconds):
    before, now, after = np.split(positions_km(frame, np.add.outer([-0.05, 0, 0.05], seconds).ravel()), 3)
    return np.hstack([now, (after - before) / 0.1])


def stamps(seconds, scale="UTC"):
    moments = Time(START, precision=6) + np.array(seconds) * units.s
    return (moments.tai - 19 * units.s).isot if scale == "GPS" else getattr(moments, scale.lower()).isot


def segment(seconds=HOUR, frame="TEME", scale="UTC", change=0, **metadata):
    usual = {"OBJECT_NAME": "ISS", "OBJECT_ID": "1998-067A", "CENTER_NAME": "Earth", "REF_FRAME": frame}
    lines = [f"{key} = {value}" for key, value in (usual | {"TIME_SYSTEM": scale} | metadata).items()]
    table = zip(stamps(seconds, scale), rows(frame, tuple(seconds)) + change, strict=True)
    body = [f"{stamp} {' '.join(f'{value:.9f}' for value in row)}" for stamp, row in table]
    return "\n".join(["META_START", *lines, "META_STOP", "COMMENT x = 1", *body, ""])


def oem(*segments):
    return "CCSDS_OEM_VERS = 2.0\nORIGINATOR = TEST\n" + "".join(segments)


def as_xml(kvn):
    head, body = kvn.split("META_START\n")[1].split("META_STOP\nCOMMENT x = 1\n")
    metadata = "".join("<{0}>{1}</{0}>".format(*line.split(" = ")) for line in head.splitlines())
    keys = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
    cells = ["".join(f"<{k}>{v}</{k}>" for k, v in zip(keys, row.split(), strict=True)) for row in body.splitlines()]
    data = "".join(f"<stateVector>{row}</stateVector>\n" for row in cells)
    data += "<covarianceMatrix><EPOCH>2008-09-21T00:00:00</EPOCH><CX_X>1</CX_X></covarianceMatrix>"
    inside = f"<segment><metadata>{metadata}</metadata><data>{data}</data></segment>"
    return f'<?xml version="1.0"?>\n<ndm><oem id="CCSDS_OEM_VERS" version="2.0"><body>{inside}</body></oem></ndm>'


def cpf(seconds=HOUR, frame="ITRF", version=2, velocities=False):
    flag = ["ITRF", "TOD", "EME2000"].index(frame)
    lines = [
        f"H1 CPF {version} TST 2008 9 20 12 264 {'1 ' if version == 2 else ''}iss notes",
        f"H2 9806701 9999 25544 2008 9 21 0 0 0 2008 9 22 0 0 0 60 1 1 {flag} 0 0{' 1' if version == 2 else ''}",
        "H9",
        "00 a comment",
    ]
    for second, row in zip(seconds, 1000 * rows(frame, tuple(seconds)), strict=True):
        day, rest = divmod(6997 + second, 86_400)
        lines.append(f"10 0 {54730 + day} {rest:.6f} 0 {row[0]:.3f} {row[1]:.3f} {row[2]:.3f}")
        if velocities:
            lines.append(f"20 0 {row[3]:.6f} {row[4]:.6f} {row[5]:.6f}")
    return "\n".join([*lines, "99", ""])


def sky(content, **options):
    Path("orbit").write_text(content)
    return Sky.from_file("orbit", SITE, **{"start": START} | options)


def miss_us(content):
    return 1e6 * np.abs(sky(content).light_time(180)(PASS_S) - sky(TLE).light_time(180)(PASS_S)).max()


@pytest.mark.parametrize("frame", ["TEME", "ITRF", "GCRF", "EME2000", "TOD", "MOD"])
def test_each_frame(frame):
    assert miss_us(oem(segment(frame=frame))) < 0.001


@pytest.mark.parametrize(
    ("frame", "spelling"),
    [("ITRF", "ITRF-97"), ("ITRF", "itrf2014"), ("ITRF", "ECEF"), ("GCRF", "ICRF"), ("EME2000", "J2000")],
)
def test_spellings_of_frames(frame, spelling):
    assert miss_us(oem(segment(frame=frame, REF_FRAME=spelling))) < 0.001


@pytest.mark.parametrize("scale", ["TAI", "GPS", "TT", "TDB"])
def test_each_time_system(scale):
    assert miss_us(oem(segment(scale=scale))) < 0.001


@pytest.mark.parametrize(("frame", "version"), [("ITRF", 1), ("ITRF", 2), ("TOD", 2), ("EME2000", 1)])
def test_cpf(frame, version):
    content = cpf(frame=frame, version=version)
    (table,) = sky(content).elements
    assert (table.norad, table.name, table.epoch) == (25544, "iss", START - timedelta(minutes=30))
    assert miss_us(content) < 0.001


def shuffled(content):
    head, body = content.split("COMMENT x = 1\n")
    lines = body.splitlines(keepends=True)
    return head + "".join(random.Random(1).sample(lines + lines[25:35], len(lines) + 10))


COVARIANCE = "COVARIANCE_START\nEPOCH = 2008-09-21T01:56:37\nCOV_REF_FRAME = RTN\n1e-3\n1e-4 1e-3\nCOVARIANCE_STOP\n"
SPELLINGS = {
    "xml": as_xml,
    "day of the year": lambda kvn: kvn.replace("2008-09-21T", "2008-265T"),
    "covariance": lambda kvn: kvn + COVARIANCE,
    "accelerations": lambda kvn: "\n".join(line + " 0 0 1e-3" * line.startswith("2008") for line in kvn.split("\n")),
    "unordered and repeated": shuffled,
    "tabs and DOS": lambda kvn: kvn.replace(" ", "\t").replace("\n", "\r\n"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_ways_to_write_an_oem(name):
    content = SPELLINGS[name](oem(segment()))
    assert miss_us(content) < 0.001 and sky(content).warnings == ()


@pytest.mark.parametrize("step_s", [1, 120, 300])
def test_steps_that_are_close_enough(step_s):
    seconds = range(-8 * step_s, 181 + 8 * step_s, step_s)
    assert miss_us(cpf(seconds)) < 0.005 and miss_us(oem(segment(seconds))) < 0.005


def test_velocities_make_up_for_a_short_table():
    seconds = (0, 90, 180, 270)
    assert miss_us(oem(segment(seconds, "ITRF"))) < 0.005 and miss_us(cpf(seconds, velocities=True)) < 0.005
    with pytest.raises(InputError, match="too sparse"):
        miss_us(cpf(seconds))


def test_wrong_velocities_do_no_harm():
    assert miss_us(oem(segment(change=np.array([0, 0, 0, 5, 5, 5])))) < 0.001


@pytest.mark.parametrize("step_s", [240, 300, 360, 480, 600, 900])
def test_whatever_is_accepted_is_within_the_limit_up_to_the_ends(step_s):
    seconds, (whole, fraction) = range(0, 20 * step_s, step_s), julian(START)
    at_s = np.linspace(0, seconds[-1], 200)
    for content in (cpf(seconds), oem(segment(seconds))):
        (errors,), (positions,), _ = states(sky(content).elements, np.full(200, whole), fraction + at_s / 86_400)
        assert np.linalg.norm(positions - teme_km(at_s), axis=1)[errors == 0].max(initial=0) < 0.015
        assert step_s > 300 or not errors[20:-20].any()


def after_burn(seconds):
    """What a burn of 30 m/s, 90 s into the pass, adds to each row."""
    return np.array([[0.03 * (second - 90), 0, 0, 0.03, 0, 0] for second in seconds])


def test_a_manoeuvre_is_never_interpolated_across():
    early, late = range(-630, 91, 60), range(90, 811, 60)
    first, second = segment(early), segment(late, change=after_burn(late))
    rows_after = second.split("COMMENT x = 1\n")[1]
    whole, fraction = julian(START)
    truth = teme_km(PASS_S) + after_burn(np.maximum(PASS_S, 90))[:, :3]
    for content in (oem(first, second), oem(second, first), oem(first + rows_after)):
        errors, positions, _ = states(sky(content).elements, np.full(61, whole), fraction + PASS_S / 86_400)
        assert not errors.any() and np.abs(positions[0] - truth).max() < 1e-4
    with pytest.raises(InputError, match="too rough"):  # Nothing marks the burn.
        miss_us(oem(first + rows_after.partition("\n")[2]))


def bad_row():
    change = np.zeros((len(HOUR), 6))
    change[31, 0] = 0.2
    return oem(segment(change=change))


REFUSALS = {
    "hourly": (lambda: oem(segment(range(-36_000, 36_001, 3600))), "too sparse.*3,600 s"),
    "once an orbit": (lambda: cpf(range(-8 * 5492, 8 * 5492, 5492), "EME2000"), "too sparse"),
    "rows missing": (lambda: cpf([second for second in HOUR if abs(second) > 1000]), "too sparse.*at most 2,040 s"),
    "a bad row": (bad_row, "too rough"),
    "ends early": (lambda: cpf(range(-600, 121, 60)), "covers only 2008-09-21T01:46:37Z to 2008-09-21T01:58:37Z"),
    "a brief gap": (
        lambda: oem(segment(range(-590, 11, 60)), segment(range(12, 700, 60))),
        "01:56:47Z and .*01:56:49Z",
    ),
    "usable times": (lambda: oem(segment(USEABLE_START_TIME="2008-09-21T01:57:00")), "only 2008-09-21T01:57:00Z"),
    "frame": (lambda: oem(segment(REF_FRAME="RTN")), "frame 'RTN'"),
    "frozen frame": (lambda: oem(segment(REF_FRAME_EPOCH="2000-01-01T00:00:00")), "REF_FRAME_EPOCH"),
    "centre": (lambda: oem(segment(CENTER_NAME="MOON")), "'MOON', not the Earth"),
    "time system": (lambda: oem(segment(TIME_SYSTEM="MET")), "'MET'"),
    "metres": (lambda: oem(segment(change=999 * rows("TEME", HOUR))), "check the units"),
    "two positions": (lambda: oem(segment() + segment(change=1).splitlines()[-1]), "different positions"),
    "not a number": (lambda: oem(segment(change=np.nan)), "not a number"),
    "no rows": (lambda: oem(segment().split("COMMENT")[0]), "fewer than two"),
    "cut XML": (lambda: as_xml(oem(segment()))[:3000], "not valid XML"),
    "lunar": (lambda: cpf().replace("\n10 0", "\n10 1"), "direction flag"),
    "version": (lambda: cpf().replace("CPF 2", "CPF 3"), "version '3'"),
    "no H2": (lambda: cpf().replace("H2", "00"), "H2 is missing"),
    "Starlink": (lambda: "created:x\nephemeris_start:a ephemeris_stop:b step_size:60\nUVW\n", "Starlink.*OEM or ILRS"),
    "SP3": (lambda: "#cP2008  9 21  0  0  0.00000000\n", "SP3"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_refusals(name):
    make, words = REFUSALS[name]
    with pytest.raises(InputError, match=words):
        objects_in_view(sky(make()), START, (0, 180), [])


def test_a_file_that_is_cut_short_serves_as_far_as_it_goes():
    whole = oem(segment(STOP_TIME=stamps(HOUR)[-1]))
    for content in (cpf()[:-12], whole[:-50], whole[: whole.index("2008-09-21T02:15")]):
        assert miss_us(content) < 0.001 and "cut short" in sky(content).warnings[0]
    assert sky(cpf()[:-12]).elements[0].spans[0][1] == START + timedelta(minutes=29)


@pytest.mark.parametrize("kind", ["OEM", "CPF", "CPF with flags", "CPF with flags and no leap in its times"])
def test_a_leap_second(kind):
    """The table runs over the end of 2008, along the path that the TLE has at `START`."""
    seconds = np.arange(-600, 601, 60)
    moments = Time("2008-12-31T23:59:60") + seconds * units.s
    if kind == "OEM":
        lines = [
            " ".join(map(str, [stamp, *row]))
            for stamp, row in zip(moments.isot, rows("TEME", tuple(seconds)), strict=True)
        ]
        content = oem(segment().split("COMMENT")[0] + "\n".join(lines))
    else:
        lines = []
        for second, row in zip(seconds, 1000 * teme_km(seconds), strict=True):
            after = int(second > 0)
            label_s = second - after * ("no leap" not in kind)
            flag = after * ("flags" in kind)
            lines.append(f"10 0 {54831 + after} {label_s + 86_400 * (1 - after)} {flag} {row[0]} {row[1]} {row[2]}")
        content = "\n".join([*cpf(frame="TOD").splitlines()[:3], *lines, "99"])
    # UTC has 00:00:30 when 31 s have passed since 23:59:60. The radius is the same in any frame.
    dates = np.full(2, 2454831.5), np.array([1 - 30 / 86_400, 1 + 30 / 86_400])
    errors, positions, _ = states(sky(content).elements, *dates)
    assert not errors.any()
    assert np.linalg.norm(positions[0], axis=1) == pytest.approx(np.linalg.norm(teme_km([-30, 31]), axis=1), abs=1e-4)


def test_objects_and_their_numbers():
    other = segment(OBJECT_NAME="B", OBJECT_ID="40000", change=5)
    both = sky(oem(segment(), other, segment(range(1800, 2400, 60)))).elements
    assert [(one.norad, one.name, one.cospar) for one in both] == [(None, "ISS", "1998-067A"), (40000, "B", None)]
    assert both[0].spans == ((START - timedelta(minutes=30), START + timedelta(minutes=39)),)
    adopted = sky(oem(segment()), norad=25544)
    assert adopted.elements[0].norad == 25544 and "taken to be object 25544" in adopted.warnings[0]
    for content in (oem(segment(), other), oem(segment(), segment(OBJECT_NAME="C", change=5)), cpf()):
        with pytest.raises(InputError, match="no elements for object 7"):
            sky(content, norad=7)
    with pytest.raises(InputError, match="`read_orbits`"):
        read_elements("orbit")


def chosen(content):
    whole = sky(content)
    (orbit,) = objects_in_view(whole, START, (0, 180), [])
    return whole.elements.index(orbit)


def test_of_several_tables_the_latest_that_covers_the_pass_is_used():
    assert chosen(cpf(range(-3000, 61, 60)) + cpf() + cpf(range(60, 3000, 60))) == 1
    assert chosen(cpf() + cpf(range(-600, 3000, 60)).replace("iss", "zarya")) == 1


def test_of_tables_with_one_span_the_one_that_was_issued_last_is_used():
    old, new = cpf().replace("2008 9 20 12 264", "2008 9 9 12 253"), cpf()
    assert (chosen(new + old), chosen(old + new)) == (0, 1)
    old, new = (oem(segment()).replace("ORIG", f"CREATION_DATE = 2008-09-{day}T00:00:00\nORIG") for day in (19, 20))
    assert (chosen(new + old), chosen(old + new)) == (0, 1)


@pytest.mark.parametrize(("step", "gap"), [(60, 0), (240, 0), (240, 240)])
def test_tables_are_joined_into_one_arc(step, gap):
    halves = range(-20 * step, 1, step), range(gap, 20 * step, step)
    assert miss_us(cpf(halves[1], "EME2000") + cpf(halves[0])) < 0.002
    assert miss_us(oem(segment(halves[0])) + oem(segment(halves[1], OBJECT_NAME="Zarya"))) < 0.002


def test_tables_with_rows_missing_between_them_are_not_joined():
    with pytest.raises(InputError, match="covers only"):
        miss_us(cpf(range(-1200, 1, 60)) + cpf(range(120, 1200, 60)))


def test_files_and_folders_are_one_collection(cli):
    Path("orbits/cpf").mkdir(parents=True)
    Path("orbits/cpf/a.cpf").write_text(cpf().replace("25544", "99999"))
    Path("orbits/b.oem").write_text(oem(segment(range(3000, 6000, 60))))
    Path("orbits/notes.txt").write_text("These came on Monday.")
    Path("orbits/.DS_Store").write_bytes(b"\0\1")
    Path("iss.tle").write_text(TLE)
    both = Sky.from_file(["orbits", "iss.tle"], SITE, start=START)
    assert [orbit.norad for orbit in both.elements] == [25544] * 3
    assert len(both.warnings) == 1 and "Passed over 1 " in both.warnings[0] and "notes.txt" in both.warnings[0]
    assert objects_in_view(both, START, (0, 180), []) == [both.elements[1]]
    assert objects_in_view(both, START + timedelta(hours=6, minutes=25), (0, 180), []) == [both.elements[2]]
    place = "--object all --site 35.88,-106.3,2200 --from 2008-09-21"
    assert len(cli(f"plan --orbit orbits --orbit iss.tle {place} --json").json["passes"]) == 2
    assert cli(f"plan --orbit iss.tle --orbit orbits/notes.txt {place}").refused("notes.txt")
    assert cli(f"plan --orbit iss.tle {place} --ics a.ics --ics b.ics").refused("--ics", "more than once")


def test_a_plan_takes_a_table_that_is_too_sparse_to_decode_with(cli):
    Path("sparse.oem").write_text(oem(segment(range(-6000, 6001, 600))))
    Path("iss.tle").write_text(TLE)
    place = "--object all --site 35.88,-106.3,2200 --from 2008-09-21T01:30Z --hours 1 --json"
    (rough,), (true,) = (cli(f"plan --orbit {file} {place}").json["passes"] for file in ("sparse.oem", "iss.tle"))
    assert rough["rise"] == true["rise"] and rough["range_km"] == pytest.approx(true["range_km"], abs=1)


def test_times_with_an_offset_from_utc():
    lines = segment().splitlines()
    for index, line in enumerate(lines):
        if line.startswith("2008"):
            stamp, _, rest = line.partition(" ")
            lines[index] = f"{(datetime.fromisoformat(stamp) - timedelta(hours=6.5)).isoformat()}-06:30 {rest}"
    assert miss_us(oem("\n".join(lines))) < 0.001


def test_tables_and_elements_together():
    orbits, (whole, fraction) = [*sky(TLE).elements, *sky(cpf()).elements], julian(START)
    errors, positions, velocities = states(orbits, np.full(2, whole), fraction + np.array([0.001, 0.5]))
    assert (errors != 0).tolist() == [[False, False], [False, True]] and "covers only" in fault(orbits[1], errors[1, 1])
    assert positions[1, 0] == pytest.approx(positions[0, 0], abs=1e-4)
    assert velocities[1, 0] == pytest.approx(velocities[0, 0], abs=1e-4)


def test_past_the_table_of_ut1_only_an_inertial_table_is_in_doubt():
    later, light_times = START.replace(year=2048), []
    for year, content in ((START, oem(segment(frame="ITRF"))), (later, oem(segment(frame="ITRF")))):
        table = sky(content.replace("2008-", f"{year.year}-"), start=year)
        light_times.append(table.light_time(180)(PASS_S))
        assert orbit_warnings(table.elements[0], year) == []
    assert light_times[1] == pytest.approx(light_times[0], abs=1e-11, rel=0)
    (inertial,) = sky(oem(segment())).elements
    assert orbit_warnings(inertial, START) == [] and "UT1" in orbit_warnings(inertial, later)[0]


def test_coasting_past_the_end_is_true_and_goes_only_so_far():
    (table,), (elements,) = sky(cpf(range(-600, 1, 60))).elements, sky(TLE).elements
    vantage = Vantage(SITE, START, np.array([-10.0, 0, 30, 59, 100]))
    coasted, true = vantage.sight(table._model(), coast_s=60), vantage.sight(elements._model())
    assert coasted.light_time_s[:4] == pytest.approx(true.light_time_s[:4], abs=1e-8, rel=0)
    assert coasted.errors[4] and np.isnan(coasted.light_time_s[4])


@pytest.mark.parametrize("along_track_s", [-4.5, 4.5, 40])
def test_the_search_along_the_track_at_the_ends_of_a_table(codebook, along_track_s):
    light_time = sky(TLE).light_time(180, along_track_s=along_track_s)
    capture = simulate(Scene((Source(codebook[3]),), light_time=light_time), seed=1)
    tight = sky(cpf(range(0, 181, 10)), max_along_track_s=5 if along_track_s < 5 else 300)
    (beacon,) = Decoder(codebook, clocks=[Clock()]).decode(capture, sky=tight).beacons
    assert (beacon.norad_from_orbit, beacon.orbits[0].along_track_s) == (25544, pytest.approx(along_track_s, abs=0.1))
    with pytest.raises(InputError, match="covers only"):
        tight.light_time(180, along_track_s=along_track_s)


def test_a_fit_that_runs_off_the_table_says_so(codebook):
    light_time = sky(TLE).light_time(180, along_track_s=100)
    capture = simulate(Scene((Source(codebook[3], 8),), light_time=light_time), seed=1)
    result = Decoder(codebook, clocks=[Clock()]).decode(capture, sky=sky(cpf(range(0, 181, 10)), max_along_track_s=120))
    assert result.beacons[0].norad_from_orbit is None and "stopped at" in result.notes[0]


def test_the_commands(cli):
    Path("ids.txt").write_text(f"{GROUND}\n")
    Path("a.oem").write_text(oem(segment(frame="EME2000")))
    Path("a.cpf").write_text(cpf())
    place = "--site 35.88,-106.3,2200 --start 2008-09-21T01:56:37Z"
    assert cli(f"simulate --id {GROUND} --orbit a.oem {place} --along-track 2 --seed 1 --out pass.csv").code == 0
    found = cli(f"decode pass.csv --ids ids.txt --orbit a.cpf {place} --json").json
    assert found["beacons"][0]["orbits"][0]["along_track_s"] == pytest.approx(2, abs=0.1) and not found["warnings"]
    assert cli(f"watch pass.csv --ids ids.txt --idle 0 --orbit a.oem --object 25544 {place}").code == 0
    assert cli(f"decode pass.csv --ids ids.txt --orbit a.cpf {place.replace('T01', 'T03')}").refused("covers only")


@pytest.mark.parametrize("kind", ["KVN", "XML", "CPF"])
def test_mutated_tables_are_read_or_refused(kind):
    seconds, rng, accepted = range(-240, 421, 60), random.Random(1), 0
    kvn = oem(segment(seconds))
    sample = {"KVN": kvn, "XML": as_xml(kvn), "CPF": cpf(seconds, velocities=True)}[kind].encode()
    for _ in range(200):
        Path("orbit").write_bytes(mutated(sample, rng))
        with contextlib.suppress(InputError):
            Sky.from_file("orbit", SITE, start=START).light_time(10)
            accepted += 1
    assert 0 < accepted < 200


def test_real_tables(data):
    (lageos,), warnings = read_orbits(data / "data/orbits/lageos1_cpf.hts")
    errors, positions, _ = states([lageos], np.full(500, 2458282.5), np.linspace(0, 1.99, 500))
    assert (lageos.norad, warnings, errors.any()) == (8820, [], False)

    fixed_km, _ = TEME_to_ITRF(load.timescale().utc(2018, 6, 13).ut1, positions[0, 0], np.zeros(3))
    assert fixed_km == pytest.approx([11066.121828, 1080.384998, -5273.844472], abs=1e-4)
    with pytest.raises(InputError, match=r"too sparse.*3,600 s"):
        Sky.from_file(data / "data/orbits/iss_2022-01.oem", SITE, start="2022-01-17T20:10:00Z").light_time(180)
