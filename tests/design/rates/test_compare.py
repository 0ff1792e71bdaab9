import re
from dataclasses import replace
from pathlib import Path

import pytest

from elroi_codes import read_ids
from elroi_codes.design import compare, draw_capacities, validate
from elroi_codes.design.rates._options import seconds_until
from elroi_codes.design.rates._recommend import recommend


@pytest.fixture(scope="module")
def table():
    return compare(10**6, search_s=0.1)


def advice(table, count):
    return recommend(list(table.rows), 128, 64, count, 0.1)


def commands(text):
    return re.findall(r"`(generate [^`]*)`", text)


def assert_commands_make(cli, text, count):
    assert commands(text)
    for command in commands(text):
        assert cli(f"{command} --out ids.txt --force").code == 0, command
        made = read_ids("ids.txt")
        assert len(made) == count and validate(made).valid and validate(made).image_pairs == 0, command
        assert f"--n {made.shape.n} --w {made.shape.w} --dmin {made.shape.dmin} " in command


def test_the_comparison(table):
    rows = {(row.family, row.dmin): row for row in table.rows}
    assert (rows["random", 24].corrects, rows["random", 24].observation_soft_s) == (11, 31)
    assert 120 < rows["random", 24].observation_s < 140  # The paper's two minutes, for one error fewer.
    assert (rows["bch", 44].capacity, rows["bch", 44].fits_128_bit_beacon) == (600_881, False)
    assert (
        rows["plain-bch", 43].capacity == 2**29 and rows["projective", 52].capacity == 127
    )  # Of 252 with their images.
    assert all(row.capacity <= row.johnson for row in table.rows if row.johnson)
    assert [row.dmin for row in table.rows if (row.n, row.w) == (128, 64)] == [24, 28, 32, 36, 40, 44, 48, 52, 54]


def test_ldpc_turbo_and_polar_codes_gain_nothing(table):
    rows = {row.family: row for row in table.rows}
    for family in ("ldpc", "turbo", "polar", "uncoded"):
        row = rows[family]
        assert (row.n, row.w, row.scrambled) == (128, None, family == "polar")
        assert row.observation_soft_s == rows["uncoded"].observation_soft_s
        assert abs(row.observation_soft_s - table.rows[0].observation_soft_s) <= 1
        assert row.weight_min < 54 and row.weight_max > 74
        assert row.weight_sd == pytest.approx(128**0.5 / 2, rel=0.1)  # That of 128 tossed coins.
        assert 24 <= row.dmin <= 38  # Where search reaches 44 for as many IDs.
    assert (table.rows[0].weight_min, table.rows[0].weight_max, table.rows[0].weight_sd) == (64, 64, 0)


@pytest.mark.parametrize("count", [1, 100, 10_000, 10**6, 10**7])
def test_a_shared_registry_gets_the_manuals_distance(table, count):
    text = advice(table, count)
    assert "a shared registry should use random at distance 24" in text and "`tradeoff`" in text
    assert not re.search("ldpc|turbo|polar|uncoded|plain", text)


@pytest.mark.parametrize(("count", "offered"), [(65, "gold at distance 56"), (125, "projective"), (300, "bch")])
def test_recommended_commands_reach_the_count(table, cli, count, offered):
    text = advice(table, count)
    assert offered in text and len(commands(text)) >= 2
    assert_commands_make(cli, text, count)


def test_a_search_that_cannot_be_repeated_is_not_recommended(table):
    boastful = [replace(row, capacity=100) if row.dmin == 54 else row for row in table.rows]
    assert "projective at distance 52" in recommend(boastful, 128, 64, 100, 0.1)


def test_a_long_id_is_given_a_distance_that_does_not_delay_its_name():
    table = compare(100, n=256, search_s=0.1)
    seconds = {row.dmin: row.seconds_to_name for row in table.rows}
    assert seconds[24] > 2 * seconds[84] and seconds[48] < 1.15 * seconds[84]
    assert "shared registry should use random at distance 48" in table.recommendation


def test_long_work_is_announced_or_passed_over(table):
    assert "--dmin 32" not in table.recommendation  # It holds a million, after most of an hour.
    assert "minutes of one core" in table.recommendation and "cyclic at distance 36" in table.recommendation
    assert "of one core" not in advice(table, 10_000)
    assert "--dmin 36" in advice(table, 40_000) and "--n 128 --w 64 --dmin 36" not in advice(table, 80_000)
    too_many = advice(table, 10**7 + 1)
    assert not commands(too_many) and "10,000,000" in too_many


@pytest.mark.parametrize(
    ("n", "w", "count", "dmin"),
    [
        pytest.param(128, 32, 500, 24, marks=pytest.mark.slow),
        (63, 3, 9, 4),
        (32, None, 20, 10),
        (63, None, 100, 12),
        (3, 1, 1, 2),
    ],
)
def test_other_shapes(cli, n, w, count, dmin):
    weight = f"--w {w}" if w else ""
    table = cli(f"compare --n {n} {weight} --count {count} --seconds 0.1 --json").json
    assert {(row["n"], row["w"]) for row in table["rows"] if row["w"]} == {(n, w or (n + 1) // 2)}
    assert all(row["fits_128_bit_beacon"] == (n == 128) for row in table["rows"])
    assert any(row["family"] == "ldpc" for row in table["rows"]) == (n == 128)
    assert all(0 < row["capacity"] <= row["johnson"] for row in table["rows"] if row["w"])
    assert f"--dmin {dmin} " in commands(table["recommendation"])[0]
    assert_commands_make(cli, table["recommendation"], count)


def test_a_shape_too_small_for_the_count_gets_no_command():
    table = compare(1000, n=13, w=3, search_s=0.1)
    assert not commands(table.recommendation) and "longer search" not in table.recommendation
    assert "n = 13, w = 3" in draw_capacities(table.rows).axes[0].get_legend_handles_labels()[1][0]


def test_the_command(cli):
    lines = cli("compare --count 100 --seconds 0.1 --plot c.svg").out.splitlines()
    assert "projective at distance 52" in lines[-1] and Path("c.svg").exists()
    assert re.match(r"ldpc +128 +\d\d-\d\d, sd \d\.\d ", next(line for line in lines if line.startswith("ldpc")))
    assert cli("compare --n 2").refused("n must be") and cli("compare --n 16 --w 16").refused("w must be")


@pytest.mark.parametrize("answer", [1, 3, 64, 1000])
def test_no_time_is_tried_far_past_the_answer(answer):
    tried = []

    def error_rate(seconds):
        tried.append(seconds)
        return 1 if seconds < answer else 0

    assert seconds_until(error_rate) == answer and max(tried) < 2 * answer
