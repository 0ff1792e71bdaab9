"""Find every pair of IDs closer than dmin, by whichever exact method is the quickest.

- If the IDs all lie in a cyclic code whose distance can be proved (`_linear`), only copies can be close.
- Otherwise a pigeonhole index (`_index`) compares only the words that nearly agree on some block.
- Where its estimated cost is no lower, a plain scan compares all pairs at all rotations.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

from ..._support.arrays import Ints, Words
from ..._support.progress import Progress, silent
from ..._workers import Workers
from ...ids import _packing, _scan
from ...ids._values import CodeShape
from ._index import IndexPlan, best_plan, indexed_pairs
from ._linear import CyclicCode, even_distance

_Job = TypeVar("_Job")

MAX_PAIRS = 100_000  # Listed at most. A file of copies has a pair for every two lines, which would fill memory.

# These are empirical. They trade the cost of setting a method up against what it saves, and all methods are exact.
_TASK_NS = 2e9  # One worker's share of a scan, between reports of progress.
_WORTH_AN_INDEX_NS = 2e8
_WORTH_A_PROOF_NS = 1e9
_SPANNING_SAMPLE = 64  # Words from which a cyclic code is guessed; all are then checked against it.
_MEMBERSHIP_PARTS = 16  # That check is made in parts, to save memory and to fail early.
_PROOF_NS_PER_SUM = 4  # A proof may try one message for each 4 ns that the search would take.


@dataclass(frozen=True)
class ClosePairs:
    """Rows of (earlier index, later index), in order of the later.

    `complete` is false where the search stopped at `MAX_PAIRS`. `least_distance`, over all the pairs
    searched, is known only after a plain scan.
    """

    pairs: Ints
    complete: bool = True
    least_distance: int | None = None


def _scan_ns(shape: CodeShape, start: int, stop: int) -> float:
    """Roughly what it costs to scan rows `start` to `stop` against the rows before them."""
    return _scan.pair_ns(shape.n) * (stop - start) * (start + stop) / 2


def plan_for(shape: CodeShape, start: int, stop: int) -> IndexPlan | None:
    """The best index, or `None` where the plain scan is as quick."""
    if _scan_ns(shape, start, stop) < _WORTH_AN_INDEX_NS:
        return None
    plan = best_plan(shape, start, stop)
    return plan if plan.cost_ns(start, stop) < _scan_ns(shape, start, stop) else None


def search_ns(shape: CodeShape, start: int, stop: int) -> float:
    """Roughly what `close_pairs` costs on one core."""
    plan = plan_for(shape, start, stop)
    return plan.cost_ns(start, stop) if plan else _scan_ns(shape, start, stop)


def _in_cyclic_code(words: Words, shape: CodeShape, start: int) -> ClosePairs | None:
    """If the words lie in a cyclic code of distance dmin, only copies of one another can be close.

    The code is found from the words, and its distance is proved here. `None` if there is no such code.
    """
    budget_ns = search_ns(shape, start, len(words))
    if budget_ns < _WORTH_A_PROOF_NS:
        return None
    if (_packing.weights(words) % 2 != shape.w % 2).any():  # The proof covers even distances only.
        return None
    step = 1 + len(words) // _SPANNING_SAMPLE
    code = CyclicCode.spanning(words[::step], shape.n)
    if code.k > shape.n - shape.dmin:  # Too large to be worth a proof: Singleton's bound is k <= n - dmin + 1.
        return None
    if not all(code.holds(part).all() for part in np.array_split(words, _MEMBERSHIP_PARTS)):
        return None
    proven_distance, _ = even_distance(code, shape.dmin, budget_ns / _PROOF_NS_PER_SUM)
    if proven_distance < shape.dmin:
        return None
    return _copies(words, shape, start)


def _copies(words: Words, shape: CodeShape, start: int) -> ClosePairs:
    """The pairs that are rotations of one another, and whose later word is at `start` or after."""
    first = _packing.first_equal(_scan.canonical_forms(words, shape.n))
    pairs: list[tuple[int, int]] = []
    copies: dict[int, list[int]] = {}
    for later in np.flatnonzero(first != np.arange(len(words))).tolist():
        earlier = copies.setdefault(int(first[later]), [int(first[later])])
        if later >= start:
            pairs += [(index, later) for index in earlier]
        earlier.append(later)
        if len(pairs) > MAX_PAIRS:
            break
    return ClosePairs(np.array(pairs[:MAX_PAIRS], np.int64).reshape(-1, 2), len(pairs) <= MAX_PAIRS)


def _search_rows(job: tuple[Words, CodeShape, IndexPlan | None], rows: tuple[int, int]) -> ClosePairs:
    """One worker's task: a range of rows against the rows before them, by the index if there is a plan."""
    words, shape, plan = job
    start, stop = rows
    if plan:
        return ClosePairs(*indexed_pairs(words, plan, start, stop, MAX_PAIRS))
    nearest = _scan.nearest_earlier(words, shape.n, start, stop)
    parts, found = [np.empty((0, 2), np.int64)], 0
    for row in start + np.flatnonzero(nearest < shape.dmin):
        others = np.flatnonzero(_scan.distances(words[:row], words[row], shape.n) < shape.dmin)
        parts.append(np.column_stack([others, np.full_like(others, row)]))
        found += len(others)
        if found > MAX_PAIRS:
            break
    return ClosePairs(np.concatenate(parts), found <= MAX_PAIRS, int(nearest.min()))


def task_edges(
    shape: CodeShape, plan: IndexPlan | None, start: int, stop: int, *, probes_per_row: int = 1
) -> list[int]:
    """The rows at which to cut the search into tasks, from `start` to `stop`."""
    if plan:
        return [*range(start, stop, plan.rows_at_once // probes_per_row), stop]
    # A row costs in proportion to its index, so equal tasks are equal steps in its square.
    tasks = 1 + int(probes_per_row * _scan_ns(shape, start, stop) / _TASK_NS)
    squares = np.linspace(start**2, stop**2, tasks + 1)
    edges: list[int] = np.unique(np.sqrt(squares).round().astype(int)).tolist()
    return edges


def close_pairs(
    words: Words,
    shape: CodeShape,
    *,
    start: int = 0,
    scan: bool = False,
    workers: Workers | None = None,
    progress: Progress = silent,
) -> ClosePairs:
    """The close pairs whose later word is at `start` or after. `scan` insists on the plain scan."""
    stop = len(words)
    if not scan and (copies := _in_cyclic_code(words, shape, start)):
        return copies
    plan = None if scan or start == stop else plan_for(shape, start, stop)
    return gathered(_search_rows, (words, shape, plan), task_edges(shape, plan, start, stop), workers, progress)


def gathered(
    search: Callable[[_Job, tuple[int, int]], ClosePairs],
    job: _Job,
    edges: list[int],
    workers: Workers | None,
    progress: Progress,
) -> ClosePairs:
    """What `search` finds in each range of rows between `edges`, put together."""
    start, stop = edges[0], edges[-1]
    parts = [np.empty((0, 2), np.int64)]
    least_distances = []
    complete = True
    results = (workers or Workers())._map(search, job, list(pairwise(edges)))
    for edge, result in zip(edges[1:], results, strict=False):
        parts.append(result.pairs)
        if result.least_distance is not None:
            least_distances.append(result.least_distance)
        progress(edge**2 - start**2, stop**2 - start**2)
        if not result.complete or sum(map(len, parts)) > MAX_PAIRS:
            complete = False
            break
    pairs = np.concatenate(parts)
    pairs = pairs[np.lexsort(pairs.T)][:MAX_PAIRS]
    return ClosePairs(pairs, complete, min(least_distances, default=None) if complete else None)
