"""Each check that keeps a code's distance has a test here that fails without it.

The inputs are crowded, so that an unchecked word is all but sure to conflict, and `plain` is the judge.
"""

import itertools

import numpy as np
import pytest

import plain
from elroi_codes import BeaconId, Codebook, CodeShape, InputError
from elroi_codes.design import generate, repair, validate
from elroi_codes.design.families import _random
from elroi_codes.design.proof import _pairs, _validate
from elroi_codes.ids._codebook import codebook_of
from plain import GROUND, SIMULATED

HAMMING_31 = 0b100101  # The generator of the [31,26,3] code, whose even words are 4 apart.
NEAR_ITSELF = BeaconId(int("0f" * 16, 16))


def made(shape, count, **options):
    return list(generate(shape, count, **{"seed": 1} | options).codebook)


def close_pairs(codebook, **options):
    return {fault.indexes for fault in validate(codebook, **options).violations if fault.kind == "pair"}


def plain_close_pairs(ids, dmin):
    return {(i, j) for j in range(len(ids)) for i in range(j) if plain.distance(ids[i], ids[j]) < dmin}


# Cyclic codes, whose words are never compared with one another.


@pytest.mark.parametrize("dmin", [6, 8, 10, 12])
def test_a_bch_code_is_used_only_at_a_distance_that_it_has(dmin):
    shape = CodeShape(31, 16, dmin)
    ids = made(shape, None, family="bch")[:150]
    assert len(ids) > 1 and plain.is_valid(ids, shape)


def test_a_generator_is_proved_to_reach_the_distance():
    with pytest.raises(InputError, match="only 4 apart"):
        made(CodeShape(31, 16, 6), 100, generator=HAMMING_31)


def test_a_generator_must_make_a_cyclic_code():
    with pytest.raises(InputError, match="divisor"):
        made(CodeShape(31, 16, 4), 100, generator=0b100011)


def test_listed_codewords_that_repeat_are_left_out():
    shape = CodeShape(12, 6, 2)
    ids = made(shape, None, generator=0b11)
    assert len(ids) == 75 and plain.is_valid(ids, shape)  # The Lyndon words of 6 ones and 6 zeros: OEIS A022553.


def test_sampled_codewords_have_the_weight_and_no_rotation_twice():
    values = np.array([one.bits for one in made(CodeShape(26, 12, 2), 45_000, generator=0b11)])
    rotations = np.concatenate([(values << shift | values >> 26 - shift) % 2**26 for shift in range(26)])
    assert (np.bitwise_count(values) == 12).all()
    assert (np.diff(np.sort(rotations)) > 0).all() and len(values) == 45_000


# Extending a code.


@pytest.mark.parametrize(
    ("family", "shape", "start", "total"),
    [
        ("bch", CodeShape(63, 32, 20), 8, 70),
        ("gold", CodeShape(63, 32, 20), 8, 20),
        ("projective", CodeShape(128, 64, 46), 20, 50),
        ("exact", CodeShape(16, 4, 4), 3, 7),
        ("random", CodeShape(128, 64, 44), 20, 100),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_new_ids_keep_away_from_foreign_ones(family, shape, start, total):
    foreign = generate(shape, start, family="random", seed=2).codebook
    ids = made(shape, total, family=family, extend=foreign)
    assert ids[:start] == list(foreign) and len(ids) > start and plain.is_valid(ids, shape)


def test_a_codeword_is_not_added_again_in_another_rotation():
    shape = CodeShape(31, 16, 8)
    whole = made(shape, None, family="bch")
    start = Codebook([one.rotate(5) for one in whole[:100]], shape)
    ids = made(shape, None, family="bch", extend=start)
    assert sorted(one.canonical().bits for one in ids) == sorted(one.canonical().bits for one in whole)


def test_a_faulty_code_is_not_extended():
    with pytest.raises(InputError, match="not valid"):
        made(CodeShape(), 5, extend=Codebook([GROUND, GROUND.rotate(3)]))


# Search in a full code, where a word gets in only if others give way.


@pytest.fixture
def searched(monkeypatch):
    """Search for some short rounds and then press Ctrl-C, which unlike a time limit gives the same IDs every time."""
    monkeypatch.setattr(_random, "_ROUND_NS", 5e5)

    def search(shape, rounds, **options):
        reports = itertools.count()

        def interrupt(done, total):
            if next(reports) == rounds:
                raise KeyboardInterrupt

        return made(shape, None, seconds=600, progress=interrupt, **options)

    return search


@pytest.mark.parametrize(
    ("family", "shape", "rounds"),
    [
        ("auto", CodeShape(48, 24, 16), 30),
        ("random", CodeShape(24, 12, 8), 100),
        ("random", CodeShape(64, 32, 22), 60),
        ("random", CodeShape(255, 3, 4), 40),
    ],
    ids=str,
)
def test_ids_that_give_way_still_fit(searched, family, shape, rounds):
    ids = searched(shape, rounds, family=family)
    assert ids and plain.is_valid(ids, shape)


def test_ids_that_may_be_flying_never_give_way(searched):
    shape = CodeShape(48, 24, 16)
    start = made(shape, None, family="projective")
    ids = searched(shape, 30, family="random", extend=Codebook(start, shape))
    assert ids[: len(start)] == start and plain.is_valid(ids, shape)


@pytest.mark.parametrize("fault", ["near its own rotations", "too near for one swap to mend"])
def test_no_room_is_made_for_a_word_that_cannot_fit(searched, monkeypatch, fault):
    """The search seldom offers such a word as its nearest miss, so here it offers nothing else."""
    shape, rng, offered = CodeShape(128, 64, 44), np.random.default_rng(0), []

    def walk(growth, *others):
        first = codebook_of(growth.words, shape)[0]
        offered.append(NEAR_ITSELF if fault == "near its own rotations" else plain.moved(first, 3, rng))
        return growth.words[:0], plain.packed(offered[-1:])[0]

    monkeypatch.setattr(_random, "_walk", walk)
    assert plain.is_valid(searched(shape, 20, family="random"), shape) and offered


# The other families.


@pytest.mark.parametrize(
    ("family", "shape", "count"),
    [
        pytest.param("exact", CodeShape(14, 6, 4), 12, id="exact"),
        pytest.param("exact", CodeShape(8, 4, 2), None, id="exact-every-class"),
        pytest.param("projective", CodeShape(32, 16, 12), None, id="projective"),
        pytest.param("random", CodeShape(16, 8, 2), 390, id="drawn"),
        pytest.param("random", CodeShape(24, 12, 6), 150, id="short", marks=pytest.mark.slow),
        pytest.param("random", CodeShape(64, 5, 6), 25, id="light"),
        pytest.param("random", CodeShape(511, 3, 4), 70, id="every-rotation-is-near"),
    ],
)
def test_a_crowded_code_is_valid(family, shape, count):
    ids = made(shape, count, family=family)
    assert len(ids) >= (count or 2) and plain.is_valid(ids, shape)


def test_conflicts_that_are_too_many_to_list_still_count(monkeypatch):
    monkeypatch.setattr(_pairs, "MAX_PAIRS", 2)
    shape = CodeShape(16, 8, 2)
    assert plain.is_valid(made(shape, 200, family="random"), shape)


# Validation.


@pytest.mark.parametrize(
    ("kind", "faulty"),
    [
        ("weight", BeaconId(SIMULATED.bits ^ 1)),
        ("self", NEAR_ITSELF),
        ("pair", plain.moved(GROUND, 11, np.random.default_rng(0)).rotate(77)),
    ],
)
@pytest.mark.parametrize("trusted", [0, 1])
def test_each_rule_is_checked(kind, faulty, trusted):
    assert [fault.kind for fault in validate(Codebook([GROUND, faulty]), trusted=trusted).violations] == [kind]


@pytest.fixture
def codewords(monkeypatch):
    """IDs from BCH [63,16,23], which are 24 apart; and validation that treats even so few as a large code."""
    monkeypatch.setattr(_validate, "EXACT_DISTANCE_UP_TO", 0)
    monkeypatch.setattr(_pairs, "_WORTH_A_PROOF_NS", 0)
    return made(CodeShape(63, 32, 24), 100, family="bch")


def test_lying_in_a_cyclic_code_is_no_proof_of_distance(codewords):
    assert validate(Codebook(codewords, CodeShape(63, 32, 24))).valid
    assert close_pairs(Codebook(codewords, CodeShape(63, 32, 26))) == plain_close_pairs(codewords, 26) != set()


@pytest.mark.parametrize("place", [1, 2, 3, 100])
def test_one_stranger_among_codewords_is_checked(codewords, place):
    codewords.insert(place, plain.moved(codewords[0], 1, np.random.default_rng(0)))
    assert (0, place) in close_pairs(Codebook(codewords, CodeShape(63, 32, 24)))


def test_a_copy_among_codewords_is_found(codewords):
    assert close_pairs(Codebook([*codewords, codewords[7].rotate(9)], CodeShape(63, 32, 24))) == {(7, 100)}


def test_a_codeword_of_odd_weight_is_not_covered_by_the_proof(codewords):
    ids = [*codewords, BeaconId(codewords[0].bits ^ 2**63 - 1, 63)]
    assert close_pairs(Codebook(ids, CodeShape(63, 32, 24))) == plain_close_pairs(ids, 24) != set()


def test_the_index_misses_no_pair_just_inside_the_distance(codebook, monkeypatch):
    monkeypatch.setattr(_validate, "EXACT_DISTANCE_UP_TO", 0)
    rng = np.random.default_rng(0)
    near = [plain.moved(codebook[index], 11, rng).rotate(index) for index in range(200)]
    assert close_pairs(Codebook([*codebook, *near])) >= {(index, len(codebook) + index) for index in range(200)}


# Repair.


@pytest.mark.parametrize("most_listed", [100_000, 300, pytest.param(5, marks=pytest.mark.slow)])
def test_a_repaired_code_is_valid(codebook, monkeypatch, most_listed):
    """The faults can all be listed; or can be once the copies are gone; or never can."""
    monkeypatch.setattr(_pairs, "MAX_PAIRS", most_listed)
    monkeypatch.setattr(_validate, "MAX_PAIRS", most_listed)
    good, rng = [codebook[index] for index in range(20)], np.random.default_rng(0)
    near = [plain.moved(one, 3, rng) for one in good]
    ids = [NEAR_ITSELF, BeaconId(SIMULATED.bits ^ 1), *good, *near, *[good[0]] * 40]
    # Thousands of sound IDs follow, and then another that is near the first, so that it falls in a later batch.
    ids += [*(codebook[index] for index in range(20, 4200)), plain.moved(good[1], 1, rng)]
    kept = list(repair(Codebook(ids), validate(Codebook(ids))))
    assert len(kept) == 4200 and plain.is_valid([*kept[:25], kept[-1]], CodeShape())
