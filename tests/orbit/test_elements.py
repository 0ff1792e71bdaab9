import json
from datetime import UTC, datetime, timedelta
from fractions import Fraction

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

from elroi_codes import InputError
from elroi_codes._support.dates import UNIX_EPOCH, Epoch
from elroi_codes._support.time_scales import moment_of
from elroi_codes.orbit import Site, Sky, read_elements
from elroi_codes.orbit._time import parse_utc
from plain import OMM, TLE

SITE, START = Site(35.88, -106.3, 2200), datetime(2008, 9, 21, 1, 56, 37, tzinfo=UTC)
FORMATS = {
    "tle": TLE,
    "3le": ("0 ISS\n" + TLE).replace("\n", "\r\n"),
    "json": json.dumps([OMM | {"EPOCH": OMM["EPOCH"] + "Z", "NORAD_CAT_ID": 800_000_001}]),
    "csv": f"{','.join(OMM)}\n{','.join(OMM.values())}\n",
    "spreadsheet": f"{';'.join(OMM)}\n{';'.join(OMM.values()).replace('.', ',')}\n",
    "xml": f"<ndm><omm><segment>{''.join(f'<{k}>{v}</{k}>' for k, v in OMM.items())}</segment></omm></ndm>",
    "kvn": "CCSDS_OMM_VERS = 2.0\nCOMMENT none\n"
    + "".join(
        f"{k} = {v}\n" for k, v in (OMM | {"EPOCH": "2008-264T12:25:40.104192", "INCLINATION": "51.6416 [deg]"}).items()
    ),
}


def sky(tmp_path, content, **options):
    (tmp_path / "orbit").write_text(content)
    return Sky.from_file(tmp_path / "orbit", SITE, **{"start": START} | options)


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_skyfields_own_light_time(tmp_path, name):
    scale, times_s = load.timescale(), np.linspace(0, 180, 7)
    satellite, place = EarthSatellite(*TLE.splitlines()), wgs84.latlon(35.88, -106.3, 2200)
    arrival, light_s = scale.from_datetime(START) + times_s / 86_400, np.zeros(7)
    for _ in range(3):
        light_s = (
            np.linalg.norm(satellite.at(arrival - light_s / 86_400).xyz.km - place.at(arrival).xyz.km, axis=0)
            / 299_792.458
        )
    assert sky(tmp_path, FORMATS[name]).light_time(180)(times_s) == pytest.approx(light_s, abs=1e-9, rel=0)


def test_light_times_for_cute_1(data):
    path = data / "data/orbits/celestrak_cubesat_2020-06.tle"
    light_time = Sky.from_file(path, SITE, norad=27844, start="2020-06-05T01:20:43Z").light_time(206)
    assert light_time([0, 103, 206]) == pytest.approx([4.73295e-3, 4.07604e-3, 4.74201e-3], abs=1e-7, rel=0)


@pytest.mark.parametrize(
    ("name", "count", "position_km"),
    [
        ("celestrak_last30days_2026-04.json", 293, (8315.003, -52211.610, -27987.726)),
        ("celestrak_vanguard.csv", 1, (-7075.824, -7206.807, 0.004)),
        ("celestrak_vanguard.xml", 1, (-7075.824, -7206.807, 0.004)),
        ("spacetrack_amazonia1.xml", 1, (1836.674, 6896.766, 0.004)),
    ],
)
def test_positions_at_epoch(data, name, count, position_km):
    sets = read_elements(data / "data/orbits" / name)
    assert len(sets) == count and sets[0]._model().sgp4_tsince(0)[1] == pytest.approx(position_km, abs=1e-3)


def test_the_set_nearest_in_time_is_used(tmp_path):
    stale = [OMM | {"EPOCH": epoch} for epoch in ("2008-08-01T00:00:00", "2008-11-01T00:00:00")]
    history = sky(tmp_path, json.dumps([stale[0], OMM, stale[1]]))
    assert history.light_time(10)(5) == pytest.approx(sky(tmp_path, TLE).light_time(10)(5), abs=1e-9)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ('Invalid query: "GROUP=x" (GROUP=x not found)', {}, "server's error reply"),
        ("No GP data found", {}, "server's error reply"),
        (TLE, {"start": START + timedelta(minutes=45)}, "below the horizon"),
        (json.dumps(OMM | {"BSTAR": "0.5"}), {"start": START + timedelta(60)}, "has come down"),
        (TLE, {"norad": 7}, "no elements for object 7"),
        (TLE, {"start": "yesterday"}, "not a date"),
        (TLE, {"start": "2008-09-21"}, "not a date"),
        (TLE, {"start": None}, "`start`"),
        (TLE.replace("2927", "2920"), {}, "line 1: .*checksum"),
        (json.dumps(OMM | {"MEAN_ELEMENT_THEORY": "DSST"}), {}, "not SGP4"),
        (json.dumps(OMM | {"INCLINATION": "nan"}), {}, "not a number"),
        ("OBJECT_NAME,INCLINATION\nISS,51.6\n", {}, "no EPOCH"),
    ],
)
def test_each_fault_has_its_own_message(tmp_path, content, options, words):
    with pytest.raises(InputError, match=words):
        sky(tmp_path, content, **options).light_time(60)


@pytest.mark.parametrize(
    ("epoch", "seconds", "utc"),
    [
        (UNIX_EPOCH, 1_642_869_968, "2022-01-22T16:46:08"),
        (Epoch(Fraction(59_601), "TT"), 100, "2022-01-22T00:00:30.816"),
        (Epoch(Fraction(59_601), "TAI"), 100, "2022-01-22T00:01:03"),
        (Epoch(Fraction(59_601), "GPS"), 100, "2022-01-22T00:01:22"),
        (Epoch(Fraction(57_753), "UTC"), 2 * 86_400, "2017-01-01T23:59:59"),
    ],
)
def test_time_scales(epoch, seconds, utc):
    assert abs(moment_of(epoch, seconds) - parse_utc(utc)) < timedelta(microseconds=100)
