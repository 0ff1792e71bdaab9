"""The bound for several stretches, where it is tight enough to be checked."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp

import plain
from elroi_codes import Codebook, CodeShape
from elroi_codes.decode.match import _joint_kernels
from elroi_codes.decode.match._evidence import Evidence
from elroi_codes.decode.match._joint import match_joint, one_word_nats, stranger_nats


def seen(word, signal, background, rng):
    ones = np.roll(np.array(list(plain.spelled(word))) == "1", rng.integers(word.n))
    return plain.Counted(rng.poisson(background / word.n + signal / word.weight * ones), background)


def test_the_kernel_agrees_with_its_twin():
    rng = np.random.default_rng(0)
    (darks, lits), (dark, lit) = rng.uniform(0.1, 2, (2, 5, 9)), rng.uniform(0.1, 2, (2, 9))
    twin = 0
    for row, shift in np.ndindex(5, 9):
        zeros, ones = darks[row] * np.roll(dark, -shift), lits[row] * np.roll(lit, -shift)
        sigma = math.sqrt((zeros * ones / (zeros + ones) ** 2).sum())
        twin += (zeros + ones).prod() * min(1, _joint_kernels.MOST_CHANCE_BY_SIGMA / sigma)
    assert _joint_kernels.sum_alignments(darks, lits, np.tile(dark, 2), np.tile(lit, 2)) == pytest.approx(twin)


@pytest.mark.parametrize(("w", "signal"), [(7, 4), (7, 12), (7, 300), (3, 8)])
@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_likelihood_of_one_unknown_word_is_bounded_closely(w, signal, count):
    rng, shape = np.random.default_rng(count), CodeShape(14, w, 2)
    words = np.array([np.isin(range(14), ones) for ones in itertools.combinations(range(14), w)])
    sent = replace(plain.GROUND, bits=sum(1 << int(place) for place in rng.choice(14, w, replace=False)), n=14)
    stretches = [Evidence(seen(sent, signal, 1.5, rng), shape).cautious for _ in range(count)]
    each = [logsumexp([words @ np.roll(bits.exponents, s) for s in range(14)], 0, 1 / 14) for bits in stretches]
    exact = logsumexp(sum(each), b=1 / len(words)) - sum(logsumexp(one, b=1 / len(words)) for one in each)
    assert exact - 1e-9 <= one_word_nats(stretches) < exact + 1.5


def test_stretches_of_two_words_are_grouped_as_two():
    rng = np.random.default_rng(1)
    one, other = (
        [Evidence(seen(word, 150, 10, rng), CodeShape()) for _ in "ab"] for word in (plain.GROUND, plain.SIMULATED)
    )
    apart = one_word_nats(one) + one_word_nats(other)
    assert stranger_nats([one[0], *other, one[1]]) == pytest.approx(apart) and apart > 30


@pytest.mark.slow
@pytest.mark.parametrize("signal", [8, 25])
def test_a_strangers_likeness_to_an_id_does_not_add_up(signal):
    """With short IDs and a full codebook, most strangers do resemble an ID, and do so in each of a dozen stretches."""
    rng = np.random.default_rng(signal)
    small = Codebook([plain.random_id(rng, 24) for _ in range(100)], CodeShape(24, 12, 24))
    nats = []
    for _ in range(150):
        stranger = plain.random_id(rng, 24)
        nats.append(
            match_joint([Evidence(seen(stranger, signal, 2, rng), small.shape) for _ in range(12)], small)[1].nats
        )
    assert np.mean(np.array(nats) > math.log(20)) <= 1 / 20


def test_a_word_near_an_id_is_not_named_from_a_dozen_stretches_but_the_id_is(codebook):
    rng = np.random.default_rng(2)
    for index in range(6):
        near = plain.moved(codebook[index], 12, rng)
        assert match_joint([Evidence(seen(near, 45, 4, rng), codebook.shape) for _ in range(12)], codebook)[
            1
        ].nats < math.log(100)
    pooled, reading = match_joint(
        [Evidence(seen(codebook[9], 45, 4, rng), codebook.shape) for _ in range(12)], codebook
    )
    assert reading.best.index == 9 and reading.nats > 20 and reading.best.bit_errors < 4
    assert pooled.counts.sum() == pytest.approx(12 * 49, rel=0.15)
