"""Find the image pairs: two IDs of which one, sent reversed or inverted or both, is near the other.

Each of the three changes keeps distances and undoes itself, so the relation is symmetric, and only the later ID's
images need be made. They are compared with the earlier IDs by the same scan or index as in `_pairs`, at up to three
times the cost. An ID that is near its own image makes no pair, since a faulty beacon then still gets its own name.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Array, Ints, Words
from ..._support.progress import Progress, silent
from ..._workers import Workers
from ...ids import _packing, _scan
from ...ids._codebook import Codebook, codebook_of, words_of
from ...ids._images import images
from ...ids._values import CodeShape
from ._bounds import gilbert_varshamov
from ._index import IndexPlan, indexed_pairs
from ._pairs import MAX_PAIRS, ClosePairs, gathered, plan_for, search_ns, task_edges

IMAGE_DISTANCE = 24  # Bits: the paper's dmin.
_PAIRED_CHANGES = ("reversed", "inverted", "reversed_inverted")

_QUICK_NS = 5e8  # Empirical. A search this quick is made among any number of IDs.


class ImageCount(NamedTuple):
    """A number of image pairs. If it is not exact, it is a lower bound."""

    pairs: int
    exact: bool


def image_distance(shape: CodeShape) -> int:
    """How far an ID must be from another's images for the two to be no image pair."""
    return min(IMAGE_DISTANCE, shape.dmin)


def size_without_image_pairs(shape: CodeShape) -> float:
    """The Gilbert-Varshamov size of a code with no image pairs, in which an ID's three images rule words out too."""
    return 1 / (1 / gilbert_varshamov(shape) + 3 / gilbert_varshamov(replace(shape, dmin=image_distance(shape))))


def images_of(words: Words, shape: CodeShape, *, inverted: bool) -> Words:
    """An array of shape (words, images, limbs): each word reversed and, if `inverted`, its two inverted images too."""
    codebook = codebook_of(words, shape)
    chosen = [image for image in images(shape.n) if image.change in _PAIRED_CHANGES and (inverted or not image.inverts)]
    return np.stack([words_of(image.of_all(codebook)) for image in chosen], axis=1)


def _inverses_can_be_near(words: Words, n: int, distance: int) -> bool:
    """Two words are at least as far apart as their weights, and an inverted word has weight n - w."""
    weights = _packing.weights(words)
    return n - 2 * int(weights.max(initial=0)) < distance and 2 * int(weights.min(initial=n)) - n < distance


def _across(words: Words, probes: Words, near: CodeShape, plan: IndexPlan | None) -> tuple[Ints, bool]:
    """Rows of (word, probe) for all that are closer than `near.dmin`, and whether that is all of them."""
    limit = len(probes) + 6 * MAX_PAIRS  # A probe may meet its own ID, and a pair both ways round in each image.
    if plan:
        both = np.concatenate([words, probes])
        pairs, complete = indexed_pairs(both, plan, len(words), len(both), limit, among=len(words))
        pairs[:, 1] -= len(words)
        return pairs, complete
    parts, found = [np.empty((0, 2), np.int64)], 0
    for index, probe in enumerate(probes):
        rows = np.flatnonzero(_scan.distances(words, probe, near.n) < near.dmin)
        if len(rows):
            parts.append(np.column_stack([rows, np.full_like(rows, index)]))
            found += len(rows)
        if found > limit:
            break
    return np.concatenate(parts), found <= limit


def _search_rows(job: tuple[Words, CodeShape, IndexPlan | None, bool], rows: tuple[int, int]) -> ClosePairs:
    """One worker's task: the images of a range of rows against the rows before them."""
    words, near, plan, inverted = job
    start, stop = rows
    changed = images_of(words[start:stop], near, inverted=inverted)
    found, complete = _across(words[:stop], changed.reshape(-1, words.shape[1]), near, plan)
    pairs = np.column_stack([found[:, 0], start + found[:, 1] // changed.shape[1]])
    return ClosePairs(np.unique(pairs[pairs[:, 0] < pairs[:, 1]], axis=0), complete)


def image_pairs(
    words: Words,
    shape: CodeShape,
    distance: int,
    *,
    start: int = 0,
    workers: Workers | None = None,
    progress: Progress = silent,
) -> ClosePairs:
    """The pairs whose later word is at `start` or after, and has an image closer than `distance` to the earlier."""
    near, stop = replace(shape, dmin=distance), len(words)
    inverted = _inverses_can_be_near(words, shape.n, distance)
    per_row = len(_PAIRED_CHANGES) if inverted else 1
    plan = plan_for(near, start, start + per_row * (stop - start))
    edges = task_edges(near, plan, start, stop, probes_per_row=per_row)
    return gathered(_search_rows, (words, near, plan, inverted), edges, workers, progress)


def clear_of_images(candidates: Words, others: Words, shape: CodeShape, distance: int) -> Array:
    """For each candidate, whether it is at least `distance` from every image of `others`."""
    if not len(candidates) or not len(others):
        return np.ones(len(candidates), bool)
    near, inverted = replace(shape, dmin=distance), abs(shape.n - 2 * shape.w) < distance
    # The images of the shorter list are made, and the longer is scanned or indexed.
    few_candidates = len(candidates) < len(others)
    shorter, longer = (candidates, others) if few_candidates else (others, candidates)
    changed = images_of(shorter, shape, inverted=inverted)
    probes = changed.reshape(-1, shorter.shape[1])
    plan = plan_for(near, len(longer), len(longer) + len(probes))
    if plan is None or len(probes) <= plan.rows_at_once:
        pairs, complete = _across(longer, probes, near, plan)
        if complete or len(candidates) == 1:
            blocked = pairs[:, 1] // changed.shape[1] if few_candidates else pairs[:, 0]
            return np.isin(np.arange(len(candidates)), blocked, invert=True)
    return np.concatenate([clear_of_images(half, others, shape, distance) for half in np.array_split(candidates, 2)])


def _exact_image_pairs(words: Words, shape: CodeShape, start: int) -> int:
    """The pairs in which one word is just the other's image, at some rotation. Sorting finds them."""
    forms = _scan.canonical_forms(words, shape.n)
    changed = images_of(words[start:], shape, inverted=_inverses_can_be_near(words, shape.n, 1))
    found = []
    for image in changed.swapaxes(0, 1):
        together = np.concatenate([forms, _scan.canonical_forms(image, shape.n)])
        rows = _maybe_repeated(together)
        earlier, later = rows[_packing.first_equal(together[rows])], rows - len(words) + start
        found.append((earlier * len(words) + later)[(rows >= len(words)) & (earlier < later)])
    return len(np.unique(np.concatenate(found)))


def _maybe_repeated(words: Words) -> Ints:
    """The rows whose sum of limbs is not unique. Sums are many times quicker to sort than whole rows."""
    sums = words.sum(axis=1)
    ranked = np.sort(sums)
    return np.flatnonzero(np.isin(sums, ranked[1:][ranked[1:] == ranked[:-1]]))


def count_image_pairs(
    codebook: Codebook,
    *,
    searched_up_to: float,
    start: int = 0,
    workers: Workers | None = None,
    progress: Progress = silent,
) -> ImageCount:
    """Count the image pairs whose later ID is at `start` or after.

    Among more IDs than `searched_up_to`, only exact images are sought, unless the whole search is quick.
    """
    words, shape = words_of(codebook), codebook.shape
    distance = image_distance(shape)
    cost_ns = len(_PAIRED_CHANGES) * search_ns(replace(shape, dmin=distance), start, len(words))
    if len(words) > searched_up_to and cost_ns > _QUICK_NS:
        return ImageCount(_exact_image_pairs(words, shape, start), exact=False)
    found = image_pairs(words, shape, distance, start=start, workers=workers, progress=progress)
    return ImageCount(len(found.pairs), found.complete)
