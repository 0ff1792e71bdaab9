"""Cut a faulty list of IDs down to a valid code.

An ID that breaks a rule by itself must go. Of the rest, a large independent set in the graph of conflicts is kept.
"""

import numpy as np

from .._support.arrays import Words
from .._support.progress import Deadline
from ..ids import _packing, _scan
from ..ids._codebook import Codebook, codebook_of, words_of
from ..ids._values import CodeShape
from .families._growth import Growth
from .proof._conflicts import conflict_graph, large_independent_set
from .proof._pairs import close_pairs
from .proof._validate import Validation, Violation

_BATCH = 4096  # IDs offered at a time. It affects only speed and memory.


def repair(codebook: Codebook, validation: Validation) -> Codebook:
    """Drop as few IDs as can be found to leave a valid code.

    Args:
        codebook: The IDs, faults and all.
        validation: What `validate` found in that codebook.

    Returns:
        The IDs that are kept, in the same order.

    >>> from elroi_codes.design import generate, validate
    >>> first, second = generate(count=2, seed=1).codebook
    >>> faulty = Codebook([first, second, first.rotate(9)])
    >>> len(repair(faulty, validate(faulty)))
    2
    """
    words, shape = words_of(codebook), codebook.shape
    if validation.truncated:
        return codebook_of(_without_unlisted_faults(words, shape), shape)
    return codebook_of(_without_faults(words, validation.violations), shape)


def _without_faults(words: Words, faults: tuple[Violation, ...]) -> Words:
    """The words to keep, given every fault."""
    invalid_alone = {fault.indexes[0] for fault in faults if fault.kind != "pair"}
    pairs = [fault.indexes for fault in faults if fault.kind == "pair"]
    graph = conflict_graph(0, (pair for pair in pairs if invalid_alone.isdisjoint(pair)))
    dropped = invalid_alone | set(graph).difference(large_independent_set(graph))
    return np.delete(words, sorted(dropped), axis=0)


def _without_unlisted_faults(words: Words, shape: CodeShape) -> Words:
    """The words to keep, where there were too many faults to list."""
    growth = Growth(shape, words[:0], len(words), np.random.default_rng(0), Deadline(None))
    words = growth.valid_alone(words)
    # Copies are the usual cause, and need no graph.
    is_first_copy = _packing.first_equal(_scan.canonical_forms(words, shape.n)) == np.arange(len(words))
    words = words[is_first_copy]
    close = close_pairs(words, shape)
    if close.complete:
        graph = conflict_graph(len(words), close.pairs.tolist())
        kept: Words = words[large_independent_set(graph)]
        return kept
    # There are still too many conflicts for a graph, so keep each word that fits with those kept before it.
    for start in range(0, len(words), _BATCH):
        growth.offer(growth.far_from(words[start : start + _BATCH], growth.words))
    return growth.words
