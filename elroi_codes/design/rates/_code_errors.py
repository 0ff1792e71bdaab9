"""Errors of maximum-likelihood decoding among the IDs of a real code. A tie counts as an error.

Each ID is sent equally often. A reading is right if that ID, at its best rotation, has more photons on its ones than
any other at any rotation.
"""

import math

import numpy as np

from ..._support.arrays import Floats
from ...ids import _packing, _scan
from ...ids._codebook import Codebook, words_of
from ._error_kernels import add_overlaps, count_misread
from ._soft_errors import allowed, random_rivals

_MOST_OVERLAPS = 512_000_000  # Counted for the bound, in about a second: all of them for 2,000 IDs of 128 bits.
_BIT_NS, _PLANE_PAIRS = 60, 3  # Empirical: a trial's cost for each bit, and a plane's in units of `_scan.pair_ns`.


def code_rivals(ids: Codebook) -> Floats:
    """Entry s is the mean number of rivals that are s swaps from an ID of this code.

    In a large code the mean is over evenly spaced IDs. Those may miss the rare near rivals, so no entry from dmin up
    is then taken to be lower than for random IDs.
    """
    n, w = ids.shape.n, ids.shape.w
    step = math.ceil(len(ids) ** 2 * n / _MOST_OVERLAPS)
    senders = range(0, len(ids), step)
    by_overlap = np.zeros(n + 1, np.int64)
    for sent in senders:
        bits = _packing.to_bits(words_of(ids)[sent : sent + 1], n)[0]
        add_overlaps(words_of(ids), sent, bits.astype(np.int64), by_overlap)
    rivals: Floats = by_overlap[w::-1][: min(w, n - w) + 1] / len(senders)
    if step > 1:
        rivals = np.maximum(rivals, allowed(random_rivals(ids.shape, len(ids)), ids.shape))
    return rivals


def code_trial_ns(mean_on_one: float, ids: Codebook) -> float:
    """Roughly what a trial of `sample_code_errors` costs."""
    planes = math.log2(4 + 2 * mean_on_one)  # About the bits in the highest count.
    return _BIT_NS * ids.shape.n + planes * len(ids) * _PLANE_PAIRS * _scan.pair_ns(ids.shape.n)


def sample_code_errors(
    mean_on_one: float, mean_on_zero: float, ids: Codebook, trials: int, rng: np.random.Generator
) -> int:
    """Simulate `trials` readings, each of an ID chosen at random, and count the wrong ones."""
    sent = rng.integers(len(ids), size=trials)
    bits = _packing.to_bits(words_of(ids)[sent], ids.shape.n)
    counts = rng.poisson(np.where(bits, mean_on_one, mean_on_zero))
    return count_misread(words_of(ids), sent, counts)
