"""A station's file, and the ways of writing a site."""

import pytest

from elroi_codes import InputError
from elroi_codes.capture import Selection
from elroi_codes.link import Link, read_station
from elroi_codes.orbit import Site
from plain import TLE

HOME = Site(35.88, -106.3, 2200)


@pytest.mark.parametrize(
    "text",
    [
        "35.88,-106.3,2200",
        " +35.88 , −106.3 , 2200 m ",
        "35.88, –106.3, 2.2km",
        "35.88N,106.3W,2200m",
        "35.88° n 106.3° w 2200",
        "N35.88 W106.3 2200",
        "106.3 W, 35.88 N, 2200",
        "35.88 -106.3 2200",
        "35,88; -106,3; 2200",
        "35°52'48\"N 106°18'00\"W 2200 m",
        "35° 52′ 48″ N, 106° 18′ W, 2200",
        "35º52’48”N, 106º18’0''W, 2200",
        "35:52:48,-106:18:00,2200",
        "35 52 48 N, 106 18 0 W, 2200 metres",
        "35 52 48 -106 18 0 2200",
        "35d52m48s,-106d18m,2.2e3",
        "35d52m48sN,106d18mW,2200",
        "N 35°52.8', W 106°18.0', 7217.8478\u00a0ft",
    ],
)
def test_a_site_as_people_write_it(text):
    site = Site.parse(text)
    assert (site.latitude_deg, site.longitude_deg, site.height_m) == pytest.approx((35.88, -106.3, 2200), rel=1e-8)


def test_signs_apply_to_the_whole_angle():
    assert Site.parse("-0:30:00,-0°15',-20") == Site.parse("0 30 S, 0:15W, −20 m") == Site(-0.5, -0.25, -20)
    assert Site.parse("33d30m00sS,18.5e,0") == Site.parse("33.5s,18°30'E,0") == Site(-33.5, 18.5, 0)
    assert Site.parse("33d30m00s,18,0").latitude_deg == 33.5


@pytest.mark.parametrize(
    "text",
    [
        *("35.88,-106.3", "35 52, -106 18", "35 52 48 -106 18 30", "35 52 10 18 2200", "35,88,-106,3,2200"),
        *("35.88,-106.3W,2200", "35.88N,106.3S,2200", "35.88E,106.3,2200", "35:61:00,106,0", "35.5:30,106,0"),
        *(
            "33d30m00S,18,0",
            "35.88,-106.3,2,200",
            "35,88;-106,3;2,200 m",
            "35.88,-106.3,2200 miles",
            "46,87; 7,46; 1.951 m",
            "46,87; 7,46; 1,951 M",
        ),
        *("-106.3,35.88,2200", "nan,0,0", "", ",,", "1 " * 5000),
    ],
)
def test_a_doubtful_site_is_refused(text):
    with pytest.raises(InputError):
        Site.parse(text)


@pytest.mark.parametrize(
    "content",
    [
        'site = "35.88,-106.3,2200"\ntelescope-m = 0.5\nsky = 19\nperiod = "1ms"\nchannel = "1,2"\nwrap = "2^30"\n',
        'site = [35.88, -106.3, 2200]\n[link]\ntelescope_m = "0.5"\nsky_magnitude = 19\nperiod_s = 1e-3\n'
        '[reading]\nchannels = [1, 2]\nwrap = "2^30"\n',
        '\ufeffTelescope_m = 0.5\r\nsky = 19.0\r\nperiod = 0.001\r\nchannel = ["1", 2]\r\nwrap = "2^30"\r\n'
        '[site]\r\nlatitude = "35:52:48 N"\r\nlongitude = -106.3\r\nheight = "2200 m"',
    ],
)
def test_a_stations_file(tmp_path, content):
    (tmp_path / "station.toml").write_bytes(content.encode())
    station = read_station(tmp_path / "station.toml")
    assert (station.site, station.link) == (HOME, Link(telescope_m=0.5, sky_magnitude=19, period_s=1e-3))
    assert station.selection == Selection(channels=("1", "2"), wrap="2^30")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("telescop_m = 0.5", "did you mean telescope_m?"),
        ("[optics]\nfilter-mn = 3", "did you mean filter-nm?"),
        ("timeunit = 'ns'", "did you mean time_unit?"),
        ("altitude = 2200", "did you mean height?"),
        ("elevation = 244", "did you mean height?"),
        ("aperture = 0.3", "telescope_m"),
        ('site = "29°02\'47"S 115°20\'48"E 244"', "29:02:47S"),
        ("lat = 35", "did you mean latitude?"),
        ("zzz = 1", "the settings are site,"),
        ("efficiency = 0.3\n[detector]\nefficiency = 0.4", "set twice"),
        ("efficiency = 39", "efficiency"),
        ("efficiency = true", "plain number"),
        ('telescope_m = "36 cm"', "plain number"),
        ("n = 12.5", "whole number"),
        ('sort = "no"', "true or false"),
        ("time_column = true", "takes text"),
        ("time_unit = 'furlongs'", "not a duration"),
        ("latitude = 35.88\nlongitude = -106.3", "all of latitude"),
        ("site = 35.88,-106.3,2200", "not TOML"),
        ("min_elevation = 100", "elevation limit"),
    ],
)
def test_a_bad_station_is_refused_by_name(cli, tmp_path, content, words):
    (tmp_path / "station.toml").write_text(content)
    assert cli("link --station station.toml").refused("station.toml", words)


def test_flags_override_the_station(cli, tmp_path, monkeypatch):
    (tmp_path / "iss.tle").write_text(TLE)
    (tmp_path / "station.toml").write_text('site = "35.88,-106.3,2200"\ntelescope_m = 0.72\nmin_elevation = 40')
    usual = cli("link --json").json["signal_rate_hz"]
    monkeypatch.setenv("ELROI_STATION", "station.toml")
    assert cli("link --json").json["signal_rate_hz"] == pytest.approx(4 * usual)
    assert cli("link --json --telescope-m 0.36").json["signal_rate_hz"] == usual
    plan = "plan --orbit iss.tle --object 25544 --from 2008-09-21T00:00Z --json"
    assert [len(cli(f"{plan} {flags}").json["passes"]) for flags in ("", "--min-elevation 20")] == [1, 2]
    assert cli(f"{plan} --site 80S,0E,0").json["passes"] == []
    assert cli("simulate --seconds 1").code == 0  # A station's site asks for no orbit.
    assert cli("link --station lost.toml").refused("lost.toml does not exist")


def test_the_station_reads_captures_and_says_so(cli, tmp_path):
    (tmp_path / "gaps.txt").write_text("".join(f"{1000 + number % 7}\n" for number in range(700)))
    (tmp_path / "station.toml").write_text('time-unit = "us"\nintervals = true\nsite = "35.88,-106.3,2200"')
    inspect = "inspect gaps.txt --station station.toml --json"
    run = cli(inspect)
    assert run.json["last_s"] == pytest.approx(0.7021) and "From the station: --time-unit us --intervals" in run.err
    assert cli(f"{inspect} --time-unit ms").json["last_s"] == pytest.approx(702.1)
    assert cli(f"{inspect} --sort").json["last_s"] == pytest.approx(0.001006)
    assert "--intervals" not in cli(f"{inspect} --no-intervals").err.partition("\n")[0]
    cli("generate --count 2 --seed 1 --out ids.txt")
    for command in ("decode", "watch --idle 0"):
        result = cli(f"{command} gaps.txt --ids ids.txt --station station.toml --json").json
        assert result["duration_s"] == pytest.approx(0.7, abs=0.01)
