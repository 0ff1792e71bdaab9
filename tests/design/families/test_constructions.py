"""The published constructions, and the search under multipliers. `plain` checks every code bit by bit."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import plain
from elroi_codes import CodeShape, InputError
from elroi_codes.design import generate, validate
from elroi_codes.design.families import _difference_kernels, _multipliers
from elroi_codes.design.families._multiplier_kernels import find_word


def shape_of(n, w, overlap):
    return CodeShape(n, w, 2 * (min(w, n - w) - overlap))


# The sizes are those of the papers' formulas. The last shape of the polynomial family is the complement of the first.
SMALL = [
    ("polynomial", (42, 6, 2), 7),
    ("polynomial", (52, 4, 1), 3),
    ("polynomial", (55, 5, 2), 24),
    ("polynomial", (42, 36, 2), 7),
    ("chung-kumar", (15, 5, 2), 2),
    ("chung-kumar", (24, 6, 2), 3),
    ("chung-kumar", (63, 9, 2), 6),
    ("chung-kumar", (80, 10, 2), 7),
    ("lines", (21, 5, 1), 1),
    ("lines", (40, 4, 1), 3),
    ("lines", (85, 5, 1), 4),
    ("lines", (121, 4, 1), 10),
    ("lines", (133, 12, 1), 1),
    ("residues", (43, 21, 10), 1),
    ("residues", (131, 66, 32), 1),
]


@pytest.mark.parametrize(("family", "parameters", "size"), SMALL)
def test_a_construction_gives_its_published_size(family, parameters, size):
    shape = shape_of(*parameters)
    ids = list(generate(shape, None, family=family, seed=1).codebook)
    assert len(ids) == size and plain.is_valid(ids, shape)


@pytest.mark.parametrize(
    ("parameters", "size", "family"),
    [
        ((110, 10, 3), 132, "polynomial"),
        ((506, 22, 3), 552, "polynomial"),
        ((255, 17, 2), 14, "chung-kumar"),
        ((341, 5, 1), 17, "lines"),
        ((131, 65, 32), 1, "residues"),
    ],
)
def test_auto_finds_the_construction(parameters, size, family):
    made = generate(shape_of(*parameters), size, seed=1)
    assert (len(made.codebook), made.origin["family"]) == (size, family) and validate(made.codebook).valid


def test_a_shape_that_a_construction_lacks_is_refused_with_those_that_it_has():
    with pytest.raises(InputError, match="n = q² - 1 and w = q \\+ 1 for a prime power q"):
        generate(shape_of(35, 7, 2), 1, family="chung-kumar")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parameters", "size"), [((91, 6, 1), 3), ((91, 7, 1), 2), ((161, 5, 1), 8), ((217, 7, 1), 5), ((31, 5, 2), 12)]
)
def test_search_reaches_the_published_size(parameters, size):
    shape = shape_of(*parameters)
    ids = list(generate(shape, size, seed=1, seconds=600).codebook)
    assert len(ids) == size and plain.is_valid(ids, shape)


def patterns_of(positions, n, overlap):
    """Each set of λ + 1 ones of a word, as the least of its rotations."""
    chosen = combinations(positions, overlap + 1)
    return [min(tuple(sorted((place - first) % n for place in ones)) for first in ones) for ones in chosen]


@pytest.mark.parametrize(
    ("n", "w", "overlap", "group"),
    [(13, 4, 1, (1,)), (12, 4, 1, (1,)), (19, 3, 1, (1, 7, 11)), (19, 4, 1, (1, 7, 11)), (11, 4, 2, (1, 10))],
)
def test_a_word_is_found_just_when_trying_every_word_finds_one(n, w, overlap, group):
    def fits(word):
        images = ([place * unit % n for place in word] for unit in group)
        uses = Counter(pattern for image in images for pattern in patterns_of(image, n, overlap))
        return max(uses.values()) == 1 and (0, n / 2) not in uses

    orbit_of, room = _multipliers._pattern_orbits(n, overlap, group)
    left, word, patterns = room.copy(), np.empty(w, np.int64), np.empty(20, np.int64)
    is_found = find_word(_multipliers._cycles(n, (1,), w), orbit_of, overlap, left, len(group), 10**6, word, patterns)
    assert is_found == any(map(fits, combinations(range(n), w)))
    assert fits(word.tolist()) and left.sum() < room.sum() if is_found else (left == room).all()


@pytest.mark.parametrize("seed", range(5))
def test_packing_masks_finds_as_many_as_trying_every_choice(seed):
    rng = np.random.default_rng(seed)
    rulers = [frozenset(rng.choice(15, 3, replace=False).tolist()) for _ in range(14)]
    masks = np.array([sum(1 << bit for bit in ruler) for ruler in rulers], np.uint64)
    for wanted in range(1, 6):
        best = np.zeros(wanted, np.uint64)
        most, has_ended = _difference_kernels.pack_masks(masks, 3, 10**6, best)
        exists = any(len(frozenset().union(*choice)) == 3 * wanted for choice in combinations(rulers, wanted))
        assert has_ended and (most == wanted) == exists
        assert int(np.bitwise_or.reduce(best[:most])).bit_count() == 3 * most
