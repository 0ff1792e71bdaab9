from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import plain
from elroi_codes import BeaconId, Codebook, CodeShape, InputError
from elroi_codes.ids import _packing, _scan
from elroi_codes.ids._codebook import codebook_of, within, words_of


@pytest.fixture(params=[3, *plain.LENGTHS, 65, 129, 512])
def ids(request):
    rng = np.random.default_rng(request.param)
    return [plain.random_id(rng, request.param) for _ in range(12)]


def test_packing_round_trips(ids):
    words, n = plain.packed(ids), ids[0].n
    assert _packing.to_hex(words, n) == list(map(str, ids))
    assert ["".join(map(str, row)) for row in _packing.to_bits(words, n)] == list(map(plain.spelled, ids))
    assert (_packing.from_bits(_packing.to_bits(words, n)) == words).all()


def test_scan_kernels_agree_with_their_twins(ids):
    words, n = plain.packed(ids), ids[0].n
    assert [_packing.to_integer(column) for column in _scan.rotations(words[0], n).T] == plain.rotations(ids[0])
    assert _scan.distances(words, words[3], n).tolist() == [plain.distance(one, ids[3]) for one in ids]
    assert _scan.self_distances(words, n).tolist() == list(map(plain.self_distance, ids))
    forms = _scan.canonical_forms(words, n)
    assert list(map(_packing.to_integer, forms)) == [min(plain.rotations(one)) for one in ids]
    earlier = [min((plain.distance(one, other) for other in ids[:i]), default=n) for i, one in enumerate(ids)]
    assert _scan.nearest_earlier(words, n, 0, len(ids)).tolist() == earlier


@pytest.mark.parametrize("mean", [0.5, 9, 1e6])
def test_scores_agree_with_their_twin(ids, mean):
    n = ids[0].n
    counts = np.random.default_rng(0).poisson(mean, n)
    spellings = [[f"{turned:0{n}b}" for turned in plain.rotations(one)] for one in ids[:4]]
    twin = [max(int(counts[np.array(list(text)) == "1"].sum()) for text in texts) for texts in spellings]
    assert _scan.best_scores(plain.packed(ids[:4]), counts, ids[0].weight).tolist() == twin


def test_nearest_gives_best_and_runner_up(codebook):
    word = plain.flipped(codebook[9876].rotate(77), range(0, 110, 10))
    best, second = codebook.nearest(word, count=2)
    assert (best.index, best.shift, best.bit_errors) == (9876, 77, 11)
    assert second.bit_errors == plain.distance(second.id, word) > 11


def test_the_quick_search_for_close_ids_agrees_with_the_full_scan(codebook):
    rng = np.random.default_rng(0)
    for shift in range(128):
        word = plain.flipped(codebook[shift], rng.choice(128, shift % 20, replace=False)).rotate(shift)
        full, (indexes, distances) = codebook.distances(word), within(codebook, word, 16)
        assert indexes.tolist() == np.flatnonzero(full <= 16).tolist() and (full[indexes] == distances).all()
        assert codebook.nearest(word)[0].index == shift


def test_a_close_id_that_the_glance_misses_is_still_the_nearest(codebook):
    word = plain.flipped(codebook[5], range(0, 64, 4))  # Every wrong bit is in the half that is glanced at.
    assert _scan.nearest_if_close(words_of(codebook), codebook._word(word), 128) is None
    assert codebook.nearest(word)[0].index == 5


def test_a_threaded_scan_serves_several_threads_at_once(codebook):
    large = codebook_of(np.tile(words_of(codebook), (20, 1)), codebook.shape)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda i: np.flatnonzero(large.distances(codebook[i]) == 0).tolist(), range(4)))
    assert found == [list(range(i, 200_000, 10_000)) for i in range(4)]


def test_edges():
    assert Codebook([]).nearest(plain.GROUND) == []
    with pytest.raises(InputError, match="7 bits"):
        Codebook([BeaconId(5, 7)], CodeShape())
