import numpy as np
import pytest

import plain
from elroi_codes import CodeShape
from elroi_codes.design import generate, validate
from elroi_codes.design.families import _search_kernels
from elroi_codes.ids import _packing, _scan


@pytest.mark.parametrize(
    ("n", "w", "dmin", "count"),
    [
        (3, 1, 2, 1),
        (7, 3, 4, 1),
        (64, 32, 20, 60),
        (127, 64, 46, 60),
        (128, 8, 12, 10),
        (200, 100, 80, 30),
        (512, 256, 224, 12),
    ],
)
def test_local_search_at_any_length(n, w, dmin, count):
    shape = CodeShape(n, w, dmin)
    ids = list(generate(shape, count, family="random", seed=1).codebook)
    assert len(ids) == count and plain.is_valid(ids, shape)


@pytest.mark.parametrize("n", plain.LENGTHS)
def test_the_search_pool_agrees_with_its_twin(n):
    rng = np.random.default_rng(n)
    candidate, *ids = (plain.random_id(rng, n) for _ in range(8))
    words, dmin = plain.packed(ids), 2 * (n // 5)
    pool, slack = np.empty((_search_kernels.POOL, n), np.uint8), np.empty(_search_kernels.POOL, np.int64)
    table = _scan.rotations(plain.packed([candidate])[0], n)
    doubled = np.tile(_packing.to_bits(words, n), 2)
    size = _search_kernels.fill_pool(words, doubled, table, np.array([dmin]), 4, 0, pool, slack)
    found = sorted((int("".join(map(str, row)), 2), int(gap)) for row, gap in zip(pool[:size], slack, strict=False))
    every = (
        (turned, (turned ^ candidate.bits).bit_count() - dmin) for one in ids[1:] for turned in plain.rotations(one)
    )
    assert found == sorted(pair for pair in every if pair[1] <= 4) != []


@pytest.mark.parametrize(("dmin", "count"), [pytest.param(48, 280, marks=pytest.mark.slow), (52, 240), (54, 119)])
def test_the_projective_words_and_search_around_them(dmin, count):
    made = generate(CodeShape(dmin=dmin), count, seed=1)
    assert len(made.codebook) == count and validate(made.codebook).min_distance >= dmin
    assert made.origin["family"] == ("projective+random" if dmin == 48 else "projective")


def test_making_room_never_moves_an_id_that_flies():
    shape = CodeShape(64, 32, 22)
    flying = generate(shape, 30, family="random", seed=1).codebook
    grown = generate(shape, None, family="random", seed=2, seconds=1, extend=flying).codebook
    assert list(grown)[:30] == list(flying) and plain.is_valid(list(grown), shape)
