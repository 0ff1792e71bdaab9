import itertools
from pathlib import Path

import numpy as np
import pytest

from elroi_codes import CodeShape
from elroi_codes.decode import choose_threshold
from elroi_codes.design import draw_capacities, draw_error_rates, error_rates
from elroi_codes.design.rates._error_kernels import words_at_least
from elroi_codes.design.rates._error_rates import mean_counts
from elroi_codes.design.rates._hard_errors import error_distribution, pascal
from elroi_codes.design.rates._soft_errors import union_bound
from elroi_codes.ids import _scan
from elroi_codes.ids._codebook import words_of


@pytest.mark.parametrize(
    ("background", "seconds", "bit_rate", "word_rate", "events"),
    [
        (0.36, 60, 0.0864, 0.315, 315_273),
        (0.36, 80, 0.0458, 9.66e-3, 38_636),
        (0.36, 120, 0.0216, 1.5e-5, 917),
        (1.08, 170, 0.0208, 1.1e-5, 217),
        (3.6, 310, 0.0206, 6e-6, 63),
    ],
)
def test_hard_decisions_against_an_independent_simulation(background, seconds, bit_rate, word_rate, events):
    (row,) = error_rates([3.3], [background], [seconds], trials=10**12, seed=1)
    assert row.bit_error_rate == pytest.approx(bit_rate, abs=1e-4)
    assert row.codeword_error_rate == pytest.approx(word_rate, rel=3 / events**0.5)


@pytest.mark.parametrize(
    ("n", "w", "one", "zero"),
    [(7, 3, 2, 0.5), (64, 20, 0.4, 0), (127, 64, 60, 45), (128, 64, 1, 0.1), (200, 100, 5, 1)],
)
def test_the_exact_distribution_against_the_decoders_own_threshold(n, w, one, zero):
    sent = np.arange(n) < w
    counts = np.random.default_rng(n).poisson(np.where(sent, one, zero), (4000, n))
    errors = [((row >= choose_threshold(row, w)) != sent).sum() for row in counts]
    exact = error_distribution(one, zero, n, w)
    assert exact.sum() == pytest.approx(1)
    assert np.abs(np.cumsum(np.bincount(errors, minlength=n + 1) / 4000 - exact)).max() < 0.03


@pytest.mark.parametrize(("size", "seconds"), [(20, 19), (10_000, 26), (10**6, 31)])
def test_when_the_union_bound_reaches_1e_5(size, seconds):
    bounds = [union_bound(*mean_counts(3.3, 0.36, t, CodeShape()), CodeShape(), size) for t in (seconds - 1, seconds)]
    assert bounds[0] > 1e-5 >= bounds[1]


def test_counting_better_words_by_enumeration():
    counts = np.random.default_rng(0).poisson(2.5, (30, 11))
    scores, found = counts[:, :4].sum(axis=1), np.empty(30)
    words_at_least(np.array([np.bincount(row, minlength=15) for row in counts]), scores, 4, pascal(11), found)
    sums = [[sum(chosen) for chosen in itertools.combinations(row, 4)] for row in counts]
    assert found == pytest.approx((np.array(sums) >= scores[:, None]).sum(axis=1))


def test_soft_sampling_against_decoding_with_a_real_codebook(codebook):
    rng, words, wrong = np.random.default_rng(1), words_of(codebook)[:200], 0
    sent = np.array(list(f"{codebook[0].bits:0128b}")) == "1"
    for counts in rng.poisson(np.where(sent, *mean_counts(3.3, 0.36, 7, CodeShape())), (3000, 128)):
        wrong += _scan.best_scores(words[1:], counts, 64).max() >= counts[sent].sum()
    (row,) = error_rates([3.3], [0.36], [7], method="soft", registry_size=200, trials=10_000, seed=1)
    assert (row.kind, row.trials) == ("sampled", 10_000)
    assert row.codeword_error_rate == pytest.approx(wrong / 3000, abs=0.03)


def test_small_rates_are_labelled_and_never_zero():
    rows = error_rates([3.3, 1000], [0.36, 0], [180], seed=1) + error_rates([3.3], [0], [60], method="soft")
    assert [row.kind for row in rows] == ["exact", "exact", "upper_bound", "upper_bound", "upper_bound"]
    assert all(0 < row.codeword_error_rate < 1e-9 and row.bit_error_rate > 0 for row in rows)


def test_figures_need_only_their_rows():
    assert len(draw_error_rates(error_rates([3.3], [0.36, 3.6], [60], seed=1)).axes) == 2
    assert len(draw_error_rates(error_rates(seconds=[60], seed=1)).axes) == 3
    assert len(draw_capacities([]).axes) == 1


def test_the_error_rate_command(cli):
    run = cli("error-rate --signal 3.3,5 --background-after-cut 0.36 --seconds 60,80 --seed 1 --json --plot e.png")
    row = run.json["rows"][1]
    assert (len(run.json["rows"]), row["seconds"], row["trials"]) == (4, 80, 10**7)
    assert row["interval"][0] < row["codeword_error_rate"] < row["interval"][1] < 0.01
    assert Path("e.png").read_bytes().startswith(b"\x89PNG")
    assert "upper_bound" in cli("error-rate --method soft --seconds 60").out
    assert cli("error-rate --signal 1,x").refused("--signal")
    assert cli("error-rate --n 16").refused("No code has")
    short = cli(
        "error-rate --n 32 --dmin 10 --method soft --registry-size 10 --signal 3.3 --seconds 16 --seed 1 --json"
    ).json
    assert (short["rows"][0]["kind"], short["rows"][0]["codeword_error_rate"]) == (
        "upper_bound",
        pytest.approx(7.6e-5, rel=0.02),
    )
    assert cli("error-rate --seconds -5").refused("at least 0")
