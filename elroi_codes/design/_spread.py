"""Choose IDs for a registry: valid among all that it holds, and far apart within one launch.

The satellites of one launch are the ones most easily taken for each other, and they are few, so their IDs can be much
farther apart than dmin. New IDs are sought at the widest distance that is quick to reach, then at narrower ones. IDs
from stock are picked by farthest-first traversal. An ID that makes an image pair with one that may fly comes last.
"""

from dataclasses import replace

import numpy as np

from .._support.arrays import Words
from .._support.errors import InputError
from .._support.progress import Deadline
from ..ids import _packing, _scan
from ..ids._values import CodeShape
from .families._growth import Growth
from .families._random import RandomFamily
from .proof._bounds import gilbert_varshamov, johnson_bound
from .proof._image_pairs import clear_of_images, image_distance

# These are empirical, and trade the time that an assignment takes against the distance within a launch.
_QUICK_REACH = 8  # Local search finds this many times the Gilbert-Varshamov size in well under a second.
_TIME_LIMIT_S = 3  # For one search at one distance, should that estimate fail.
_ATTEMPTS = 3  # At one distance, since a find may yet clash with an ID of another launch.


def least_distance(words: Words, n: int) -> int | None:
    """The least cyclic distance between any two of `words`."""
    return int(_scan.nearest_earlier(words, n, 0, len(words)).min()) if len(words) > 1 else None


def farthest_first(pool: Words, launch: Words, n: int, count: int) -> list[int]:
    """Indexes of `count` words of `pool`, each the farthest from `launch` and from those before it."""
    nearest = np.full(len(pool), n, np.int16)
    for word in launch:
        np.minimum(nearest, _scan.distances(pool, word, n), out=nearest)
    chosen: list[int] = []
    while len(chosen) < count:
        chosen.append(int(nearest.argmax()))
        np.minimum(nearest, _scan.distances(pool, pool[chosen[-1]], n), out=nearest)
    return chosen


def from_stock(stock: Words, flying: Words, shape: CodeShape, count: int, *, launch: Words | None = None) -> list[int]:
    """Indexes of up to `count` words of `stock` that make no image pair with `flying`, or with each other.

    They are the first such words or, for a launch, those farthest from its IDs so far and from each other.
    """
    distance = image_distance(shape)
    code = Growth(shape, flying, len(flying) + count, np.random.default_rng(0), Deadline(None), image_dmin=distance)
    chosen: list[int] = []
    left = np.arange(len(stock))
    while len(left):
        wanted = count - len(chosen)
        if launch is None or len(left) <= wanted:
            picks = left[:wanted]
        else:
            picks = left[farthest_first(stock[left], np.concatenate([launch, stock[chosen]]), shape.n, wanted)]
        chosen += picks[code.acceptable(stock[picks], check_distance=False)].tolist()
        if len(chosen) == count:
            break
        # Image pairs are rare in most stock, so only one that has shown some is searched through for them.
        code.words = np.concatenate([flying, stock[chosen]])
        left = np.setdiff1d(left, picks)
        left = left[clear_of_images(stock[left], code.words, shape, distance)]
    return chosen


def _more(words: Words, shape: CodeShape, count: int, code: Growth, seconds: float | None) -> Words:
    """Up to `count` random IDs that fit among `words`, under the rule of `code` on images."""
    image_dmin = min(code.image_dmin, shape.dmin)
    growth = Growth(shape, words, len(words) + count, code.rng, Deadline(seconds), image_dmin=image_dmin)
    RandomFamily().grow(growth)
    return growth.words[len(words) :]


def _add_far_apart(code: Growth, launch: Words) -> None:
    """Add IDs that are farther than dmin from those of `launch` and from each other, while they are quick to find."""
    shape, launch_size = code.shape, len(launch) + code.wanted
    # Compile the kernels before any clock runs. The first of these words is drawn; the others need the search.
    _more(_packing.from_integers([], 8), CodeShape(8, 4, 2), 3, code, None)
    greatest_distance = 2 * min(shape.w, shape.n - shape.w)
    for dmin in range(greatest_distance, shape.dmin, -2):
        if not code.wanted:
            return
        wider = replace(shape, dmin=dmin)
        if launch_size > _QUICK_REACH * gilbert_varshamov(wider):
            continue
        for _ in range(_ATTEMPTS):
            wanted = code.wanted
            so_far = np.concatenate([launch, code.words[code.fixed :]])
            finds = _more(so_far, wider, wanted, code, _TIME_LIMIT_S)
            code.offer(finds)
            if len(finds) < wanted or not code.wanted:
                break


def fresh_words(taken: Words, shape: CodeShape, count: int, *, launch: Words | None = None) -> tuple[Words, int]:
    """`count` new IDs that fit among `taken`, and how many of them, from the first on, make no image pair.

    For a launch, `launch` holds the IDs that it has so far, which may be none. The new IDs are then also far from
    those and from each other.
    """
    rng = np.random.default_rng()
    code = Growth(shape, taken, len(taken) + count, rng, Deadline(None), image_dmin=image_distance(shape))
    if code.target > johnson_bound(shape):
        raise InputError(f"The code is full: one with {shape} holds at most {johnson_bound(shape):,} IDs.")
    if launch is not None and len(launch) + count > 1:
        _add_far_apart(code, launch)
    RandomFamily().grow(code)
    clear_count = count - code.wanted
    if code.wanted:
        code = Growth(shape, code.words, code.target, rng, Deadline(None))
        RandomFamily().grow(code)
    if code.wanted:
        raise InputError(
            f"Only {count - code.wanted:,} of {count:,} new IDs could be found with {shape}; make more with "
            "`generate(extend=...)`, and import them as stock."
        )
    return code.words[len(taken) :], clear_count
