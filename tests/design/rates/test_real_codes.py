"""Error rates among the IDs of a real code, and when random IDs stand in for them badly."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import plain
from elroi_codes import Codebook, CodeShape, InputError, write_ids
from elroi_codes.design import error_rates, generate
from elroi_codes.design.rates import _code_errors
from elroi_codes.design.rates._error_kernels import count_misread
from plain import GROUND, SIMULATED

SHORT = CodeShape(63, 3, 4)


@pytest.fixture(scope="module")
def nine():
    return generate(SHORT, 9, seed=1).codebook


def plain_misread(ids, sent, counts):
    """For each trial, whether another ID collects as many photons as the one sent, each at its best rotation."""
    bits = np.array([[list(map(int, plain.spelled(one.rotate(s)))) for s in range(one.n)] for one in ids], float)
    best = (bits @ counts.T).max(axis=1)
    return (best >= best[sent, np.arange(len(sent))]).sum(axis=0) > 1


@pytest.mark.parametrize("n", [*plain.LENGTHS, 512])
@pytest.mark.parametrize("background", [0.05, 300])
def test_the_kernel_against_plain_decoding(n, background):
    rng = np.random.default_rng(n)
    ids = [plain.random_id(rng, n) for _ in range(3)]
    sent = rng.integers(3, size=100)
    bits = np.array([list(map(int, plain.spelled(ids[index].rotate(index)))) for index in sent])
    counts = rng.poisson(background + 5 * bits * (background / n) ** 0.5)
    expected = plain_misread(ids, sent, counts).sum()
    assert 0 < expected < 100 and count_misread(plain.packed(ids), sent, counts) == expected


def test_nine_short_ids_against_an_independent_simulation(nine):
    rng = np.random.default_rng(0)
    sent = rng.integers(9, size=20_000)
    bits = np.array([list(map(int, plain.spelled(one))) for one in nine])[sent]
    simulated = plain_misread(nine, sent, rng.poisson(0.36 * 2 / 63 + bits * 3.3 * 2 / 3)).mean()
    (row,) = error_rates([3.3], [0.36], [2], method="soft", ids=nine, trials=50_000, seed=1)
    assert (row.kind, row.trials, row.rivals_mislead) == ("sampled", 50_000, False)
    assert row.codeword_error_rate == pytest.approx(simulated, abs=0.008)
    assert row.codeword_error_rate == pytest.approx(0.088, abs=0.005)


def test_the_bound_counts_the_codes_own_rivals(nine):
    swaps = Counter(
        (turned ^ one.bits).bit_count() // 2
        for one in nine
        for other in nine
        if other != one
        for turned in plain.rotations(other)
    )
    assert _code_errors.code_rivals(nine) == pytest.approx([swaps[s] / 9 for s in range(4)])
    (bound,) = error_rates([3.3], [0.36], [4], method="soft", ids=nine, trials=10)
    (sample,) = error_rates([3.3], [0.36], [4], method="soft", ids=nine, seed=1)
    assert (bound.kind, sample.kind) == ("upper_bound", "sampled")
    assert sample.interval[1] < bound.codeword_error_rate < 10 * sample.codeword_error_rate


@pytest.mark.slow
def test_a_large_code_is_not_taken_to_lack_the_near_rivals_that_were_not_met(codebook, monkeypatch):
    monkeypatch.setattr(_code_errors, "_MOST_OVERLAPS", 10**7)
    real, random = (error_rates([3.3], [0.36], [100], method="soft", ids=ids)[0] for ids in (codebook, None))
    assert real.kind == "upper_bound"
    assert 1 <= real.codeword_error_rate / random.codeword_error_rate < 2


def test_random_ids_mislead_only_where_they_are_crowded():
    crowded = error_rates([3.3], [0.36], [2, 20], method="soft", shape=SHORT, registry_size=9, seed=1)
    assert [(row.kind, row.rivals_mislead) for row in crowded] == [("sampled", True), ("upper_bound", True)]
    usual = error_rates([3.3], [0.36], [2, 15, 120], method="soft", seed=1)
    assert not any(row.rivals_mislead for row in usual + error_rates([3.3], [0.36], [2], shape=SHORT))


@pytest.mark.parametrize(
    ("ids", "options", "message"),
    [
        ([GROUND], {}, "at least 2"),
        ([GROUND, GROUND.rotate(1)], {}, "not valid"),
        ([GROUND, plain.flipped(SIMULATED, [1])], {}, "wrong weight"),
        ([GROUND, SIMULATED], {"registry_size": 50}, "either"),
        ([GROUND, SIMULATED], {"shape": CodeShape(dmin=52), "method": "paper"}, "not valid for n=128 w=64 dmin=52"),
        ([GROUND, SIMULATED], {"shape": SHORT}, "has 128 bits"),
    ],
)
def test_ids_that_cannot_be_used(ids, options, message):
    with pytest.raises(InputError, match=message):
        error_rates([3.3], [0.36], [2], ids=Codebook(ids), **{"method": "soft"} | options)


def test_the_command(cli, nine):
    write_ids("nine.txt", nine)
    point = "error-rate --signal 3.3 --seconds 2 --seed 1"
    real = cli(f"{point} --method soft --ids nine.txt --json")
    assert real.json["rows"][0]["codeword_error_rate"] == pytest.approx(0.088, abs=0.02)
    assert real.json["warnings"] == [] and "Warning" not in real.err
    random = cli(f"{point} --method soft --n 63 --w 3 --dmin 4 --registry-size 9 --json")
    assert random.json["rows"][0]["rivals_mislead"] and "--ids" in random.json["warnings"][0] in random.err
    hard = cli(f"{point} --ids nine.txt")
    assert hard.out == cli(f"{point} --n 63 --w 3 --dmin 4").out and "only the shape" in hard.err
    assert cli(f"{point} --ids nine.txt --registry-size 5").refused("--ids", "--registry-size")
    assert cli(f"{point} --ids missing.txt").refused("missing.txt")
    Path("bad.txt").write_text(f"{GROUND}\n{GROUND}\n")
    assert cli(f"{point} --ids bad.txt").refused("--ids", "the same ID")
