"""The time to a name. `benchmarks/tradeoff.py` sets the model beside the decoder over a wider range."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from elroi_codes import Clock, CodeShape, InputError, Workers
from elroi_codes.decode._verify_tradeoff import measure_seconds
from elroi_codes.decode.match._likelihood import log_mean_power
from elroi_codes.design import tradeoff
from elroi_codes.design.rates._time_to_name import Observation, _near_miss_nats, _word_nats


@pytest.mark.parametrize(("w", "zero", "one"), [(64, 0.07, 1.3), (24, 0.1, 2), (64, 2, 5)])
def test_the_evidence_for_a_word_against_sampling(w, zero, one):
    rng, ones = np.random.default_rng(w), np.arange(128) < w
    exponents = np.log(one / zero) * rng.poisson(np.where(ones, one, zero), (300, 128))
    nats = [row[ones].sum() - log_mean_power(row, w) for row in exponents]
    mean, variance, _ = _word_nats(zero, one, CodeShape(128, w, 24))
    assert (mean, variance**0.5) == pytest.approx((np.mean(nats), np.std(nats)), abs=1.1)


@pytest.mark.parametrize(("n", "w", "dmin", "zero", "one"), [(256, 128, 24, 0.03, 0.6), (128, 40, 30, 0.07, 1.4)])
def test_the_evidence_against_near_words_against_sampling(n, w, dmin, zero, one):
    rng, rate = np.random.default_rng(n), np.log(one / zero)
    nats = [
        -log_mean_power(rate * rng.poisson(zero, n - w), dmin // 2)
        - log_mean_power(-rate * rng.poisson(one, w), dmin // 2)
        for _ in range(300)
    ]
    mean, variance, _ = _near_miss_nats(zero, one, CodeShape(n, w, dmin))
    assert (mean, variance**0.5) == pytest.approx((np.mean(nats), np.std(nats)), abs=0.8)


def test_a_small_distance_delays_the_name_of_a_long_id(cli):
    """The decoder names the same 100 IDs after 22 s in 8 of 20 captures at distance 24, and in all 20 at 86."""
    near, far = (Observation(CodeShape(256, 128, dmin), Clock(), 3.3, 90, 100, 1e-6) for dmin in (24, 86))
    assert 0.2 < near.chances(22)[0] < 0.6 and far.chances(22)[0] > 0.9
    near_s, far_s = (cli(f"link --n 256 --dmin {dmin} --count 100 --json").json["seconds_to_name"] for dmin in (24, 86))
    assert far_s < 22 and near_s > 2 * far_s


@pytest.mark.parametrize("asked", [{}, {"count": 10**6}, {"signal_hz": 20, "background_hz": 10}])
def test_the_design_to_fly_keeps_faint_passes(asked):
    table = tradeoff(**asked)
    assert table.best.faint_share >= 0.65 > table.fastest.faint_share
    assert f"{table.fastest.seconds:g} s and keeps {table.fastest.faint_share:.0%}" in table.recommendation


def test_it_says_what_is_asked_of_the_laser_and_of_the_computer(cli):
    short = cli("tradeoff --pulse 500ns --json").json
    assert {row["peak_power_w"] for row in short["rows"]} == {4} and "4 times the paper's" in short["recommendation"]
    assert "of one core" not in short["recommendation"]
    assert re.search(r"about \d+ (hour|day)s? of one core", cli("tradeoff --count 2000000").out)


def test_a_lighter_code_is_named_sooner_until_the_clock_limits_it():
    table = tradeoff()
    assert (table.paper.n, table.paper.w, table.paper.period_s) == (128, 64, 500e-6)
    assert table.best.n == 128 and table.best.seconds < 0.7 * table.paper.seconds
    assert table.fastest.seconds == min(row.seconds for row in table.rows) and max(row.n for row in table.rows) == 512
    assert all(row.w / row.n / row.period_s == pytest.approx(1000) for row in table.rows)
    bright = tradeoff(background_hz=3000)
    assert bright.fastest.w / bright.fastest.n > table.fastest.w / table.fastest.n
    assert min(bright.rows, key=lambda row: row.w / row.n).limited_by == "clock" and bright.paper.limited_by == "id"


def test_the_model_agrees_with_the_decoder():
    observation = Observation(CodeShape(128, 32, 24), Clock(250e-6, 2e-6), 10, 90, 1000, 1e-6)
    assert observation.seconds(0.9) == pytest.approx(measure_seconds(observation, 0.9, 60, 1, Workers()), rel=0.15)


def test_too_little_light_and_bad_input(cli):
    run = cli("tradeoff --signal 0.001 --json")
    assert run.code == 1 and [(row["w"], row["seconds"]) for row in run.json["rows"]] == [(64, None)]
    assert cli("tradeoff --share 90").refused("share") and cli("tradeoff --pulse 2ms").refused("does not suit")
    with pytest.raises(InputError, match="signal"):
        tradeoff(signal_hz=0)


def test_the_recommended_design_works_from_generate_to_a_name(cli):
    found = cli("tradeoff --count 200 --json --plot weight.png").json
    assert all(command in found["recommendation"] for command in found["commands"])
    assert [cli("", *shlex.split(command)[1:]).code for command in found["commands"]] == [0] * 4
    assert cli("validate ids.txt --json").json["image_pairs"] == 0
    cli("simulate --name NAME --seconds 25 --seed 1 --out look.csv")
    (beacon,) = cli("decode look.csv --json").json["beacons"]
    assert (beacon["name"], beacon["period_s"]) == ("NAME", pytest.approx(found["best"]["period_s"], rel=1e-4))
    assert f"{round(found['best']['period_s'] * 1e9)}" in cli("registry export NAME --format c").out


def share_named(cli, seconds, light):
    named = 0
    for seed in range(20):
        cli(f"simulate --name NAME {light} --seconds {seconds} --seed {seed} --out look.npy --force")
        named += [beacon["name"] for beacon in cli("decode look.npy --json").json["beacons"]] == ["NAME"]
    return named / 20


@pytest.mark.slow
@pytest.mark.parametrize(
    ("light", "laser"),
    [
        ("--signal 3.3 --background 90", ""),
        ("--signal 3.3 --background 900", ""),
        ("--signal 3.3 --background 90", "--pulse 500ns"),
        ("--signal 10 --background 90", "--pulses-per-second 100"),
    ],
)
def test_the_commands_of_tradeoff_give_a_beacon_that_is_named_in_the_time_promised(cli, light, laser):
    found = cli(f"tradeoff --count 300 {light} {laser} --json").json
    assert [cli("", *shlex.split(command)[1:]).code for command in found["commands"]] == [0] * 4
    assert share_named(cli, 1.15 * found["best"]["seconds"], light) >= 0.8


@pytest.mark.slow
@pytest.mark.parametrize("n", [128, 256])
def test_the_commands_of_compare_give_a_beacon_that_is_named_in_the_time_promised(cli, n):
    text = cli(f"compare --n {n} --count 60 --seconds 0.1 --json").json["recommendation"]
    offers = re.findall(r"`(generate ((?:--\w+ \d+ ){3})[^`]*)`: it is named after ([\d.]+) s", text)
    assert len(offers) == text.count("`generate") >= 2
    for command, shape, seconds in offers:
        Path("elroi.db").unlink(missing_ok=True)
        steps = [f"{command} --out ids.txt --force", f"registry init {shape}", "registry import ids.txt"]
        assert [cli(step).code for step in (*steps, "registry assign NAME")] == [0] * 4
        assert share_named(cli, 1.15 * float(seconds), "--signal 3.3 --background 90") >= 0.8
