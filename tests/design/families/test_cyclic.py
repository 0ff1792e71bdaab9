"""Counts are those of Terada, Asatani and Koumoto's weight distributions, divided by 127."""

import numpy as np
import pytest

import plain
from elroi_codes import BeaconId, CodeShape
from elroi_codes.design import generate, validate
from elroi_codes.design.families._cyclic import estimated_ids
from elroi_codes.design.families._generators import BETTER_THAN_BCH, bch_codes, gold_code
from elroi_codes.design.proof._linear import CyclicCode, even_distance
from elroi_codes.design.rates._compare import PUBLISHED
from elroi_codes.ids import _packing
from elroi_codes.ids._codebook import codebook_of, words_of


def all_words(code):
    words = [0]
    for row in range(code.k):
        words += [word ^ code.generator << row for word in words]
    return words


@pytest.mark.parametrize(
    ("family", "k", "dmin", "count"),
    [
        ("gold", 15, 56, 65),
        ("bch", 15, 56, 65),
        pytest.param("bch", 22, 48, 9265, marks=pytest.mark.slow),
        pytest.param("bch", 29, 44, 600_881, marks=pytest.mark.slow),
    ],
)
def test_counting_by_enumeration(family, k, dmin, count):
    made = generate(CodeShape(127, 64, dmin), None, family=family, seconds=600, seed=1)
    assert len(made.codebook) == count
    assert (family, k, dmin - 1, count) in [row[:4] for row in PUBLISHED]
    assert CyclicCode(127, int(made.origin["generator"], 16)).k == k
    report = validate(made.codebook)
    assert (report.valid, report.min_distance) == (True, dmin)


def test_the_larger_codes_in_the_table():
    codes = {("bch", code.k): code for code, _ in bch_codes(127)} | {("cyclic", 36): BETTER_THAN_BCH[127][0]}
    assert [row[3] for row in PUBLISHED[4:]] == [
        76_179_817,
        76_711_789,
        9_750_678_509,
        1_248_001_205_165,
        159_743_957_941_997,
    ]
    for family, k, distance, count, _ in PUBLISHED[4:]:
        assert even_distance(codes[family, k], distance + 2)[1] >= distance + 1
        # Weights are near binomial; where all are multiples of 4, those that occur are twice as common.
        assert min(abs(count / estimated_ids(codes[family, k], 64) / step - 1) for step in (1, 2)) < 0.01


def test_true_distances_rather_than_design_distances():
    code, designed = next(pair for pair in bch_codes(127) if pair[0].k == 43)
    assert designed == 29 and even_distance(code, 32)[0] == 32
    assert even_distance(BETTER_THAN_BCH[127][0], 36) == (36, 36)
    made = generate(CodeShape(127, 64, 32), 10, family="bch")
    assert int(made.origin["generator"], 16) == code.generator


def test_bch_generators_agree_with_a_textbook():
    """Lin and Costello, Error Control Coding, for GF(16) from x^4 + x + 1."""
    assert [code.generator for code, _ in bch_codes(15)][:3] == [0o23, 0o721, 0o2467]


@pytest.mark.parametrize(
    "code",
    [
        CyclicCode(7, 0b1011),
        CyclicCode(23, 0xC75),
        gold_code(31),
        gold_code(127),
        CyclicCode.spanning(plain.packed([BeaconId(int("1101000101" * 20, 2), 200)]), 200),
        CyclicCode.spanning(plain.packed([BeaconId(int("11010001" * 8, 2), 64)]), 64),
        next(code for code, _ in bch_codes(255) if code.k == 13),
    ],
    ids=lambda code: f"n{code.n}",
)
def test_linear_kernels_agree_with_plain_enumeration(code):
    words = all_words(code)
    least = min(word.bit_count() for word in words if word and word.bit_count() % 2 == 0)
    assert even_distance(code, least)[0] == even_distance(code, least + 2)[1] == least
    w = max({word.bit_count() for word in words}, key=[word.bit_count() for word in words].count)
    turned = (plain.rotations(BeaconId(word, code.n)) for word in words if word.bit_count() == w)
    expected = {min(each) for each in turned if len(set(each)) == code.n}
    batches = code.classes(w, np.random.default_rng(0))
    assert sorted(_packing.to_integer(word) for batch in batches for word in batch) == sorted(expected)
    assert code.holds(_packing.from_integers([words[-1], words[-1] ^ 1], code.n)).tolist() == [True, False]


@pytest.mark.slow
def test_the_algebraic_proof_does_not_hide_faults():
    shape = CodeShape(127, 64, 44)
    code = generate(shape, 60_000, family="bch", seed=1).codebook
    copied = codebook_of(np.concatenate([words_of(code), plain.packed([code[17].rotate(9)])]), shape)
    assert [(v.indexes, v.distance, v.shift) for v in validate(copied).violations] == [((17, 60_000), 0, 9)]
    near = plain.moved(code[17], 5, np.random.default_rng(0))
    spoiled = codebook_of(np.concatenate([words_of(code), plain.packed([near]), words_of(code)[:1500]]), shape)
    assert ((17, 60_000), 10) in [(v.indexes, v.distance) for v in validate(spoiled, trusted=60_000).violations]
