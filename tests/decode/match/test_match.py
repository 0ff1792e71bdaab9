import itertools
import math

import numpy as np
import pytest

import plain
from elroi_codes import Clock, Codebook, CodeShape
from elroi_codes.decode.match._evidence import Evidence
from elroi_codes.decode.match._likelihood import log_mean_power, log_tail
from elroi_codes.decode.match._soft_match import match_soft
from elroi_codes.decode.match._spending import AlphaSpending
from elroi_codes.ids import _scan
from elroi_codes.ids._codebook import words_of

SLOW = Clock(1e-3, 1e-6)


def test_the_mean_over_all_words_by_enumeration():
    exponents = np.random.default_rng(4).normal(0, 3, 12)
    every = [math.exp(sum(chosen)) for chosen in itertools.combinations(exponents, 5)]
    assert log_mean_power(exponents, 5) == pytest.approx(math.log(np.mean(every)))


@pytest.mark.parametrize("w", [1, 4, 9])
def test_the_share_of_words_that_score_as_well_by_enumeration(w):
    counts = np.random.default_rng(w).poisson(4, 12)
    every = np.array([sum(chosen) for chosen in itertools.combinations(counts, w)])
    for score in np.unique(every):
        assert log_tail(counts, w, int(score)) == pytest.approx(math.log(np.mean(every >= score)))


def test_the_bound_holds_where_it_is_tight():
    """With short IDs and a full codebook, strangers often do resemble a registered ID."""
    rng, shape = np.random.default_rng(2), CodeShape(24, 12, 2)
    small = Codebook([plain.random_id(rng, 24) for _ in range(100)], shape)
    nats = []
    for _ in range(2000):
        counts = rng.poisson(0.2 + 9 * rng.permutation(np.arange(24) < 12))
        nats.append(match_soft(Evidence(plain.Counted(counts, 4.8), shape), small).nats)
    assert 0 < np.mean(np.array(nats) > np.log(100)) <= 0.01


def test_pruning_never_loses_the_most_likely_id(codebook):
    rng = np.random.default_rng(3)
    for gain in rng.uniform(0.05, 3, 60):
        sent = np.array(list(plain.spelled(codebook[5].rotate(9)))) == "1"
        counts = rng.poisson(rng.uniform(0.05, 2) + gain * sent)
        scores = _scan.best_scores(words_of(codebook), counts, 64)
        best = match_soft(Evidence(plain.Counted(counts, counts[~sent].sum() * 2), codebook.shape), codebook).best
        assert counts[np.array(list(plain.spelled(best.id.rotate(best.shift)))) == "1"].sum() == scores.max()


def test_every_try_on_every_clock_is_paid_for():
    for patience in (0.25, 4):
        spending, spent = AlphaSpending(2, patience), 0
        for _ in range(5000):
            for clock in (Clock(), SLOW):
                spent += np.exp(-spending.penalty_nats(clock))
                spending.spend(clock)
        assert 0.999 < spent < 1
