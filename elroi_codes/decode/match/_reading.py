"""What both methods make of a train's counts: the paper's hard decisions, and the best ID with the case for it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._support.arrays import Array
from ...ids import _packing, _scan
from ...ids._codebook import Codebook, Match, words_of
from ...ids._values import BeaconId


@dataclass(frozen=True)
class WordReading:
    """The hard decisions, the best ID for them or for the counts, and the case for that ID.

    Attributes:
        recovered: The word of hard decisions.
        threshold: The least count that was read as a 1.
        best: The best ID, unless the codebook is empty.
        runner_up_errors: The distance from `recovered` to the nearest other ID, if there is one.
        nats: Minus the log of the false-match bound for one try.
        fit_nats: The log-likelihood ratio of the best ID to an average word. Far below zero, no ID in the codebook
            was sent.
        attainable_nats: What `nats` could be at most, whatever the order of the bits.
    """

    recovered: BeaconId
    threshold: int
    best: Match | None = None
    runner_up_errors: int | None = None
    nats: float = -math.inf
    fit_nats: float = -math.inf
    attainable_nats: float = math.inf


def choose_threshold(counts: ArrayLike, w: int = 64) -> int:
    """The paper's threshold for a constant-weight code: the one that brings the number of ones closest to `w`.

    Args:
        counts: The photons for each bit, as `fold` gives them.
        w: The number of ones in an ID.

    Returns:
        The least count to read as a 1, in photons. If several are as good, the lowest.

    >>> choose_threshold([0, 1, 9, 12], w=2)
    2
    """
    ranked = np.sort(np.asarray(counts, np.int64))
    thresholds = np.concatenate([[1], ranked + 1])
    ones = len(ranked) - ranked.searchsorted(thresholds)
    return int(thresholds[np.abs(ones - w).argmin()])


def decide_bits(counts: ArrayLike, threshold: int) -> BeaconId:
    """Make the paper's hard decision on each bit.

    Args:
        counts: The photons for each bit, as `fold` gives them.
        threshold: The least count to read as a 1, in photons.

    Returns:
        The word with a 1 wherever the count reaches the threshold. The first count gives the most significant bit.

    >>> f"{decide_bits([9, 0, 1, 12], threshold=2).bits:04b}"
    '1001'
    """
    bits = np.asarray(counts) >= threshold
    return BeaconId(_packing.to_integer(_packing.from_bits(bits[None])[0]), len(bits))


def copies_of(codebook: Codebook, distances: Array, index: int) -> Array:
    """Where the ID at `index` stands in the codebook; a list that has it twice does not make it a rival."""
    alike = np.flatnonzero(distances == distances[index])
    return alike.compress(_scan.distances(words_of(codebook)[alike], words_of(codebook)[index], codebook.shape.n) == 0)


def runner_up_errors(distances: Array, copies: Array) -> int | None:
    """The least of `distances`, leaving out the best ID's `copies`; `None` if there is no other ID."""
    if len(copies) == len(distances):
        return None
    others = distances.copy()
    others[copies] = np.iinfo(others.dtype).max
    return int(others.min())
