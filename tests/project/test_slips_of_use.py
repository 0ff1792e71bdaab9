"""What a user says, or a file states, is never dropped without a word."""

import json
from pathlib import Path

import numpy as np
import pytest

from elroi_codes.capture import PRESETS, simulate
from plain import GROUND


@pytest.fixture
def times_s(cli):
    Path("ids.txt").write_text(f"{GROUND}\n")
    return simulate(PRESETS["ground"], seed=1).times_s


def test_a_repeated_flag(cli):
    Path("two.csv").write_text("time_s,channel\n0.1,1\n0.2,2\n0.3,2\n")
    assert (
        "--channel is given more than once" in cli("inspect two.csv --channel 1 --channel 2 --json").json["warnings"][0]
    )
    assert "more than once" not in cli("inspect two.csv --channel 1,2").err


def test_a_unit_that_overrules_the_files_own(cli):
    Path("ms.csv").write_text("time (ms)\n100.5\n200.5\n300.5\n")
    assert "is in ms, but --time-unit overrules that" in cli("inspect ms.csv --time-unit us").err
    assert "overrules" not in cli("inspect ms.csv --time-unit ms").err


def test_a_start_that_is_not_used(cli, times_s):
    np.savetxt("unix.csv", times_s + 1_457_172_668, "%.7f", header="time_s", comments="")
    run = cli("decode unix.csv --ids ids.txt --start 2026-03-10T10:10:50 --track-out track.csv")
    assert "--start is not used. They begin at 2016-03-05 10:11 UTC" in run.err


@pytest.mark.parametrize(
    ("heading", "ahead_s"), [("Time (TAI)", 37), ("time_tt", 69.184), ("TAI", 37), ("date,time_tai", 37)]
)
def test_dates_whose_heading_names_a_time_scale(cli, times_s, heading, ahead_s):
    def first_utc(heading, ahead_s):
        moments = np.datetime64("2026-03-10T10:00") + (1e9 * (times_s + ahead_s)).astype("timedelta64[ns]")
        Path("dates.csv").write_text(
            "\n".join([heading, *(str(one).replace("T", "," if "," in heading else "T") for one in moments)])
        )
        assert cli("decode dates.csv --ids ids.txt --track-out track.csv --force").code == 0
        header, row, *_ = (line.split(",") for line in Path("track.csv").read_text().splitlines() if line[0] != "#")
        return np.datetime64(row[header.index("utc")].rstrip("Z"))

    assert abs(first_utc(heading, ahead_s) - first_utc("Time", 0)) < np.timedelta64(500, "ms")


def test_a_catalogue_that_swaps_two_satellites(cli):
    cli("registry init")
    for name, number, piece in (("PETREL-1", 100201, "A"), ("PETREL-2", 100202, "B")):
        cli(f"registry assign {name} --norad {number} --cospar 2026-170{piece}")
    for first, second, is_warned in ((1, 2, False), (2, 1, True)):
        rows = f"PETREL-{first},2026-170A,100201,PAY\nPETREL-{second},2026-170B,100202,PAY\n"
        Path("satcat.csv").write_text(f"OBJECT_NAME,OBJECT_ID,NORAD_CAT_ID,OBJECT_TYPE\n{rows}")
        assert ("each other's names" in cli("registry update --from satcat.csv").err) == is_warned


def test_an_export_that_brings_a_second_id_for_a_name(cli):
    for registry in ("a.db", "b.db", "empty.db"):
        cli(f"registry init --registry {registry}")
    for registry, names in (("a.db", "DOVE"), ("a.db", "DOVE --another"), ("b.db", "DOVE")):
        cli(f"registry assign {names} --registry {registry}")
    cli("registry export --out a.csv --registry a.db")
    assert "already in use" in cli("registry import a.csv --registry b.db").err
    assert "already in use" not in cli("registry import a.csv --registry empty.db").err


def starts(cli, heading, seconds, flags=""):
    Path("times.csv").write_text("\n".join([heading, *(f"{seconds + index}.25" for index in range(5))]))
    run = cli(f"inspect times.csv --json {flags}")
    return json.loads(run.out)["first_utc"], run.err


def test_absolute_seconds_on_each_time_scale(cli):
    from astropy.time import Time

    moment, expected = Time("2026-03-10T10:00:00"), "2026-03-10T10:00:00.250000Z"
    unix, tai, gps = (round(seconds) for seconds in (moment.unix, moment.unix_tai, moment.gps))
    for heading, seconds, flags in (
        ("time", unix, ""),
        ("tt", unix, ""),
        ("GPS time (UTC)", unix, ""),
        ("gps_time", unix, "--time-scale utc"),
        ("TimeTAI", tai, ""),
        ("time", tai, "--time-scale TAI"),
        ("gps_time", gps, "--time-scale gps"),
    ):
        assert starts(cli, heading, seconds, flags) == (expected, "")
    assert all("--time-scale gps" in starts(cli, heading, gps)[1] for heading in ("gps_time", "GPS", "GPST"))
    utc, warning = starts(cli, "# Timestamps converted from TAI", unix)
    assert utc == expected and "--time-scale tai" in warning
    assert "headed UTC, but --time-scale overrules" in starts(cli, "UTC", gps, "--time-scale gps")[1]
    assert starts(cli, "time", round(Time("2008-09-21").gps), "--time-scale gps")[0] == "2008-09-21T00:00:00.250000Z"
    assert starts(cli, "time", 100) == (None, "")
    assert cli("inspect times.csv --time-scale local").refused("not a time scale")


def test_a_time_scale_that_the_format_states_is_applied_once(cli):
    from astropy.table import Table
    from astropy.time import Time

    Table({"time_tai": Time(["2026-03-10T10:00:00", "2026-03-10T10:00:01"]).tai}).write("tai.ecsv")
    run = cli("inspect tai.ecsv --time-scale gps")
    assert "2026-03-10T10:00:00.000000Z" in run.out and "--time-scale is not used" in run.err


def test_files_on_two_time_scales_are_not_joined(cli):
    Path("a.csv").write_text("time\n2026-03-10T10:00:00.5\n")
    Path("b.csv").write_text("time_tai\n2026-03-10T10:01:00.5\n")
    assert cli("inspect a.csv b.csv --join").refused("another time scale")


def test_a_file_that_only_mentions_gps_is_joined_to_one_in_utc(cli):
    Path("a.csv").write_text("time\n2026-03-10T10:00:00.5\n")
    Path("b.csv").write_text("gps_time\n2026-03-10T10:01:00.5\n")
    assert "2 photons" in cli("inspect a.csv b.csv --join").out


@pytest.mark.parametrize("spelling", ["{!r}", "{:.12f}", "{:.18e}"])
def test_julian_dates_that_were_float64_are_as_coarse_in_text(cli, times_s, spelling):
    days = (2_461_109.25 + times_s / 86_400).tolist()
    Path("float.csv").write_text("\n".join(["JD", *map(spelling.format, days)]))
    Path("exact.csv").write_text("\n".join(["JD", *(f"246110{9.25 + time_s / 86_400:.12f}" for time_s in times_s)]))
    assert "steps of 40.2 us" in cli("inspect float.csv").err and not cli("inspect exact.csv").err


def test_an_empty_flag_turns_off_the_stations(cli):
    Path("station.toml").write_text("channel = 1\n")
    Path("two.csv").write_text("time_s,channel\n0.5,1\n1.5,2\n2.5,1\n")
    assert "2 photons" in cli("inspect two.csv --station station.toml").out
    assert "3 photons" in cli("inspect two.csv --station station.toml --channel=").out


@pytest.mark.parametrize(
    ("name", "is_warned"),
    [
        *((name, True) for name in ("Hawk 9A/9B/9C", "Twin A & B", "Tern I and II", "Kite-1+Kite-2")),
        *((name, False) for name in ("PETREL–1", "Search and Rescue 2", "AT&T-1", "Dove 4x", "ION SCV/Alpha")),
    ],
)
def test_a_name_that_may_list_several_satellites(cli, name, is_warned):
    cli("registry init")
    Path("list.csv").write_text(f"name,operator\n{name},Northwind\n", encoding="utf-8")
    assert ("several satellites" in cli("registry assign --from list.csv").err) == is_warned


def test_columns_that_may_be_a_quantity_or_a_frequency(cli):
    cli("registry init")
    Path("list.csv").write_text("name,No. of units,Rate (kHz),pulse\nPETREL,3,1,20us\n")
    assert "'No. of units' was not used" in cli("registry assign --from list.csv --dry-run").err
    assert cli("registry assign --from list.csv --column period=3").refused("is a frequency")


def test_the_header_that_pandas_puts_above_sets(cli):
    for first, is_warned in (("0,1,2", True), ("0,1,4", False)):
        Path("sets.csv").write_text(f"{first}\n0,2,7\n")
        assert ("pandas" in cli("validate sets.csv --n 13 --w 3 --dmin 2").err) == is_warned
