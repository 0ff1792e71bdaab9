"""The time to a name. `benchmarks/tradeoff.py` sets the model beside the decoder over a wider range."""

import shlex

import numpy as np
import pytest

from elroi_codes import Clock, CodeShape, InputError, Workers
from elroi_codes.decode._verify_tradeoff import measure_seconds
from elroi_codes.decode.match._likelihood import log_mean_power
from elroi_codes.design import tradeoff
from elroi_codes.design.rates._time_to_name import Observation, _word_nats


@pytest.mark.parametrize(("w", "zero", "one"), [(64, 0.07, 1.3), (24, 0.1, 2), (64, 2, 5)])
def test_the_evidence_for_a_word_against_sampling(w, zero, one):
    rng, ones = np.random.default_rng(w), np.arange(128) < w
    exponents = np.log(one / zero) * rng.poisson(np.where(ones, one, zero), (300, 128))
    nats = [row[ones].sum() - log_mean_power(row, w) for row in exponents]
    mean, variance, _ = _word_nats(zero, one, CodeShape(128, w, 24))
    assert (mean, variance**0.5) == pytest.approx((np.mean(nats), np.std(nats)), abs=1.1)


def test_a_lighter_code_is_named_sooner_until_the_clock_limits_it():
    table = tradeoff()
    assert (table.paper.n, table.paper.w, table.paper.period_s) == (128, 64, 500e-6)
    assert table.best.n == 128 and table.best.seconds < 0.7 * table.paper.seconds
    assert all(row.w / row.n / row.period_s == pytest.approx(1000) for row in table.rows)
    bright = tradeoff(background_hz=3000)
    assert bright.best.w / bright.best.n > table.best.w / table.best.n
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
    cli("simulate --name NAME --seconds 25 --seed 1 --out look.csv")
    (beacon,) = cli("decode look.csv --json").json["beacons"]
    assert (beacon["name"], beacon["period_s"]) == ("NAME", pytest.approx(found["best"]["period_s"], rel=1e-4))
    assert f"{round(found['best']['period_s'] * 1e9)}" in cli("registry export NAME --format c").out
