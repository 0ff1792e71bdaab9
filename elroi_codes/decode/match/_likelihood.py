"""The likelihood of photon counts under all the words of a weight, and the leaks that the decoder tries."""

import math

import numpy as np

from ..._support.arrays import Floats, Ints

# A leak is the share of the train's own light that falls on every bit alike. Both ends need fine steps: a little leak
# under a strong beacon, and a weak beacon under a strong laser. The last leak leaves no word at all.
LEAKS = np.concatenate([[0], np.geomspace(1e-3, 0.5, 30), 1 - np.geomspace(0.5, 1e-3, 30), [1 - 1e-9]])
FEW_LEAKS = np.array([0, 0.05, 0.2, 0.5, 0.8, 0.95, 1 - 1e-9])


def log_mean_power(exponents: Floats, w: int) -> float:
    """The log of the mean, over all ways to choose `w` of the exponents, of exp(their sum).

    The sum over choices is an elementary symmetric polynomial, built up one exponent at a time.

    >>> round(math.exp(log_mean_power(np.log([1.0, 2.0, 4.0]), 2)), 3)  # (2 + 4 + 8) / 3
    4.667
    """
    sums = np.full(w + 1, -np.inf)
    sums[0] = 0
    for exponent in exponents.tolist():
        np.logaddexp(sums[1:], sums[:-1] + exponent, out=sums[1:])
    return float(sums[w]) - math.log(math.comb(len(exponents), w))


def log_tail(counts: Ints, w: int, score: int) -> float:
    """The log of the share of all words of weight `w` that have at least `score` of the counts on their ones.

    Any word is the best one with k of its ones moved. Each one that leaves, and each that arrives, costs its count's
    distance from the least of the best, so the two sides can be counted apart.

    >>> round(6 * math.exp(log_tail(np.array([5, 3, 2, 0]), 2, 5)))  # 5 + 3, 5 + 2, 5 + 0 and 3 + 2
    4
    """
    ranked = np.sort(counts)[::-1]
    spare, most_moved = int(ranked[:w].sum()) - score, min(w, len(counts) - w)
    leaving = _ways(ranked[:w] - ranked[w - 1], most_moved, spare)
    arriving = _ways(ranked[w - 1] - ranked[w:], most_moved, spare)
    words = float((leaving * arriving.cumsum(axis=1)[:, ::-1]).sum())
    return math.log(words) - math.log(math.comb(len(counts), w))


def _ways(costs: Ints, most_chosen: int, most_cost: int) -> Floats:
    """The number of ways to choose k of the `costs` so that they sum to c, at [k, c]."""
    ways = np.zeros((most_chosen + 1, most_cost + 1))
    ways[0, 0] = 1
    for cost in costs[costs <= most_cost].tolist():
        ways[1:, cost:] += ways[:-1, : most_cost + 1 - cost].copy()
    return ways
