"""What a user says, or a file states, is never dropped without a word."""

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
