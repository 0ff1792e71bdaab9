"""Element sets as they are met in the wild: wrapped, respaced, unnumbered, or not for SGP4."""

import json
from datetime import UTC, datetime
from pathlib import Path

import pytest
from sgp4.api import Satrec
from sgp4.io import fix_checksum

from elroi_codes import InputError, read_ids
from elroi_codes.capture import read_capture
from elroi_codes.decode import Decoder
from elroi_codes.orbit import Site, Sky, read_orbits
from elroi_codes.orbit._objects import bodies_of
from plain import GROUND, OMM, TLE

FIRST, SECOND = TLE.splitlines()
MOMENT = datetime(2008, 9, 21, 1, 56, 37, tzinfo=UTC)


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "orbit").write_text(content)
        return read_orbits(tmp_path / "orbit")

    return read


def tle(name="", number="25544", designator="98067A", day="264.51782528", anomaly="325.0288", drag=FIRST[43:61]):
    first = f"1 {number}U {designator:8} 08{day}{FIRST[32:43]}{drag}{FIRST[61:]}"
    second = f"2 {number}{SECOND[7:43]}{anomaly}{SECOND[51:]}"
    return f"{name}\n{fix_checksum(first)}\n{fix_checksum(second)}\n"


def test_the_numbers_are_those_of_sgp4s_parser(read):
    (one,), model = read(TLE)[0], Satrec.twoline2rv(FIRST, SECOND)
    theirs = (model.bstar, model.ecco, model.argpo, model.inclo, model.mo, model.no_kozai, model.nodeo)
    assert one._elements == pytest.approx(theirs, rel=1e-14) and one.cospar == "1998-067A"
    assert one.epoch == datetime(2008, 9, 20, 12, 25, 40, 104192, UTC)


@pytest.mark.parametrize(
    ("drag", "bstar"),
    [
        ("  00000-0 87000-10", 8.7e-11),
        ("  00000-0-87000-10", -8.7e-11),
        ("  00000-0 -8700-10", -8.7e-11),
        (" 12345-11  31891-3", 3.1891e-4),
        ("           31891-3", 3.1891e-4),
        ("  00000+0 +31891+1", 3.1891),
        ("  00000 0   1891-3", 1.891e-5),
        ("  00000-0 031891-3", 3.1891e-4),
        ("  00000-0  31891 0", 0.31891),
        (" " * 18, 0),
    ],
)
def test_drag_terms(read, drag, bstar):
    (one,), _ = read(tle(drag=drag))
    assert one._elements.bstar == bstar and one._elements[1:] == read(TLE)[0][0]._elements[1:]


WRAPPED = {
    "SatNOGS": json.dumps([{"tle0": "0 ISS", "tle1": FIRST, "tle2": SECOND, "norad_cat_id": 25544}]),
    "lines": json.dumps({"name": "ISS", "line1": FIRST, "line2": SECOND}),
    "one field": json.dumps({"info": {"satname": "ISS"}, "tle": f"{FIRST}\r\n{SECOND}"}),
    "epoch": json.dumps({"OBJECT_NAME": "ISS", "EPOCH": OMM["EPOCH"], "TLE_LINE1": FIRST, "TLE_LINE2": SECOND}),
    "epoch with no seconds": json.dumps(OMM | {"EPOCH": "2008-09-20 12:25", "TLE_LINE1": FIRST, "TLE_LINE2": SECOND}),
    "CSV": f"name,tle1,tle2\nISS,{FIRST},{SECOND}\n",
    "Gpredict": f"[Satellite]\nVERSION=1.1\nNAME=ISS\nNICKNAME=Station\nTLE1={FIRST}\nTLE2={SECOND}\nSTATUS=0\n",
    "collapsed": f"ISS\n{' '.join(FIRST.split())}\n{' '.join(SECOND.split())}\n",
    "tabs": "ISS\n" + "\t".join(FIRST.split()) + "\n" + "\t".join(SECOND.split()),
    "widened": "ISS\n" + TLE.replace(" ", "  "),
    "no-break spaces": "ISS\n" + TLE.replace(" ", "\xa0"),
}


@pytest.mark.parametrize("name", WRAPPED)
def test_lines_in_other_forms(read, name):
    assert read(WRAPPED[name]) == read("ISS\n" + TLE)


def test_collapsed_lines_with_a_short_number_and_no_designator(read):
    lines = tle("OLD", number="  965", designator="").splitlines()
    assert read("\n".join(" ".join(line.split()) for line in lines)) == read("\n".join(lines))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (WRAPPED["collapsed"].replace("2927", "2920"), "lost spaces in copying"),
        (WRAPPED["SatNOGS"].replace("51.6416", "51.6417"), "checksum"),
        (tle(drag="  00000-0  .000318"), "not in their columns"),
        (f"{fix_checksum(FIRST[:62] + '4' + FIRST[63:])}\n{SECOND}", "SGP4-XP"),
        (json.dumps(OMM | {"EPHEMERIS_TYPE": 4}), "SGP4-XP"),
        (json.dumps(OMM | {"MEAN_ELEMENT_THEORY": "SGP4-XP"}), "SGP4-XP"),
        (json.dumps(OMM | {"BSTAR": None, "BTERM": 0.02}), "SGP4-XP"),
        (json.dumps(OMM | {"REF_FRAME": "EME2000"}), "not TEME"),
        (json.dumps(OMM | {"CENTER_NAME": "MOON"}), "not EARTH"),
    ],
)
def test_refusals(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_an_epoch_with_no_seconds_is_warned_of(read):
    assert "has no seconds" in read(json.dumps(OMM | {"EPOCH": "2008-09-20 12:25"}))[1][0]
    assert read(json.dumps(OMM | {"EPOCH": "2008-09-20T12:25:00"}))[1] == []


LATER = {"day": "270.00000000", "anomaly": "100.0000"}
BESIDE = {"anomaly": "325.0000"}


@pytest.mark.parametrize(
    ("one", "other", "count"),
    [
        *[
            ({"name": "A", "number": number}, {"name": "B", "number": number, **when}, 2)
            for number in ("99999", "00000", "90001", "     ", "TBA  ", "12345")
            for when in (BESIDE, LATER)
        ],
        ({"name": "A", "number": "99999"}, {"name": "A", "number": "99999", **BESIDE}, 2),
        ({"name": "A", "number": "99999"}, {"name": "A", "number": "99999", **LATER}, 1),
        ({"name": "A", "number": "99999"}, {"name": "A", "number": "99999"}, 1),
        ({"number": "99999"}, {"number": "99999", "designator": "98067B", **LATER}, 2),
        ({"number": "99999"}, {"number": "99999", **LATER}, 1),
        *[
            (
                {"name": name, "number": "00000", "designator": ""},
                {"name": name, "number": "00000", "designator": "", **LATER},
                2,
            )
            for name in ("", "OBJECT", "TBA - TO BE ASSIGNED")
        ],
        ({"name": "OBJECT A"}, {"name": "ISS", **LATER}, 1),
        ({"name": "ISS"}, {"name": "ISS", "day": "264.51000000", **BESIDE}, 1),
        ({"name": "A"}, {"name": "B", **BESIDE}, 2),
        ({"name": "ISS [AAA]"}, {"name": "ISS [BBB]", "day": "264.51000000", **BESIDE}, 1),
        ({"name": "A"}, {"name": "B", "designator": "98067B", **LATER}, 2),
    ],
)
def test_which_sets_are_of_one_object(read, one, other, count):
    orbits, warnings = read(tle(**one) + tle(**other))
    assert not warnings and [body.best(MOMENT, MOMENT) for body in bodies_of(orbits)] == orbits[:count]


@pytest.mark.parametrize(
    ("sets", "words"),
    [
        ([("A", "99999", "325.0288"), ("B", "99999", "325.0000")], "cannot separate A from B"),
        ([("", "99999", "325.0288"), ("", "99999", "325.0000")], "object 1 from the file's object 2"),
        ([("A", "90001", "325.0288"), ("B", "90001", "145.0000")], "fits A. Its number, 90001, is a placeholder"),
        ([("A", "99999", "325.0288")], "is a placeholder"),
    ],
)
def test_a_placeholder_is_never_to_be_recorded(cli, sets, words):
    Path("ids.txt").write_text(f"{GROUND}\n")
    Path("true.tle").write_text(TLE)
    Path("all.tle").write_text("".join(tle(name, number, anomaly=anomaly) for name, number, anomaly in sets))
    place = "--site 35.88,-106.3,2200 --start 2008-09-21T01:56:37Z"
    cli(f"simulate --id {GROUND} --orbit true.tle {place} --seed 1 --out pass.csv")
    found = cli(f"decode pass.csv --ids ids.txt --orbit all.tle {place} --json").json
    assert words in found["beacons"][0]["orbit_message"] and "update_command" not in found


def test_the_cases(data):
    decoder, capture = Decoder(read_ids(data / "captures/ids.txt")), read_capture(data / "captures/pass.csv")
    refused = {"sgp4_xp.csv": "SGP4-XP", "starlink_ephemeris.txt": "Starlink"}
    for path in sorted((data / "cases/orbits").iterdir()):
        if path.name in refused:
            with pytest.raises(InputError, match=refused[path.name]):
                read_orbits(path)
            continue
        result = decoder.decode(
            capture, sky=Sky.from_file(path, Site(35.88, -106.3, 2200), start="2022-01-22T16:46:08")
        )
        (beacon,) = result.beacons
        if path.name == "epoch_minutes.csv":
            assert "no seconds" in result.notes[0]
        else:
            assert beacon.orbits[0].along_track_s == pytest.approx(1.99, abs=0.02), path.name
            assert ("cannot separate" in beacon.orbit_message) == (path.name == "shared_number.tle")
