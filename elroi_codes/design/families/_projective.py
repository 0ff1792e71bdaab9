"""IDs of length p + 1 from quadratic forms on the projective line over GF(p).

Multiplying by a suitable element g of GF(p^2) steps through the line's p + 1 points, so it acts as
rotation. Bit t is the quadratic character of a non-degenerate form at g^t. Every such word is balanced,
and Weil's bound keeps any two within about 2 sqrt(p) of uncorrelated. The pairs that are still too close
are found by a scan, and a large subset with no conflict is kept.
"""

import math

import numpy as np

from ..._support.arrays import Array, Ints, Words
from ...ids import _packing, _scan
from ...ids._values import CodeShape
from ._generators import is_prime
from ._growth import Growth

_IDS_RECOGNISED = 1000  # Of a code to extend. A few would do to tell which element they came from.


def _orbit(p: int, rng: np.random.Generator) -> tuple[Ints, int]:
    """One coordinate of g^t, for t up to 2p + 2, and the norm of g.

    With g^2 = trace * g - norm, that coordinate obeys a recurrence, and is 0 just when g^t is in GF(p).
    Elements g are drawn until one first returns to GF(p) at t = p + 1, and so visits every point of the line.
    """
    while True:
        trace, norm = rng.integers(1, p, 2).tolist()
        values = [0, 1]
        while len(values) < 2 * p + 3:
            values.append((trace * values[-1] - norm * values[-2]) % p)
        if 0 not in values[1 : p + 1] and values[p + 1] == 0:
            return np.array(values), norm


def _words(p: int, rng: np.random.Generator) -> Array:
    """Rows of bits for all forms, up to rotation: a linear function of v^2, plus a multiple of v's norm."""
    coordinate, norm = _orbit(p, rng)
    norms = np.array([pow(norm, t, p) for t in range(p + 1)])
    norm_multiples = np.outer(range(p), norms)
    # At v = g^t, the linear function is the coordinate of g^(2t) or of g^(2t + 1); the rest are rotations of these.
    forms = np.vstack([(coordinate[start::2][: p + 1] + norm_multiples) % p for start in (0, 1)])
    forms = forms[(forms == 0).sum(axis=1) != 1]  # A degenerate form has exactly one zero.
    is_square = np.isin(forms, np.arange(1, p) ** 2 % p)
    # A form with no zero is balanced already. One with two is balanced by counting either zero as a square.
    is_zero = forms == 0
    zeros_so_far = is_zero.cumsum(axis=1)
    balanced = np.vstack([is_square | (is_zero & (zeros_so_far == which)) for which in (1, 2)])
    return np.vstack([balanced, ~balanced])


def _in_step_with(ids: Words, bits: Array) -> Array:
    """The same forms under whichever element g gives the most of `ids`. Words from two elements seldom fit together.

    The other elements are the powers g^k for k prime to n, and bit t under g^k is bit k t under g.
    """
    n = bits.shape[1]
    known = _scan.distinct_classes(ids[:_IDS_RECOGNISED], n)

    def held(candidates: Array) -> int:
        together = np.concatenate([known, _scan.canonical_forms(_packing.from_bits(candidates), n)])
        return int((_packing.first_equal(together)[len(known) :] < len(known)).sum())

    return max((bits[:, k * np.arange(n) % n] for k in range(1, n // 2) if math.gcd(k, n) == 1), key=held)


class ProjectiveFamily:
    """Balanced words of length p + 1, far apart but few."""

    name = "projective"

    def objection(self, shape: CodeShape) -> str | None:
        p = shape.n - 1
        if p < 3 or not is_prime(p):
            return "it needs n to be one more than an odd prime, as 128 is"
        return None if 2 * shape.w == shape.n else "it needs w to be half of n"

    def grow(self, growth: Growth) -> None:
        from ..proof._conflicts import graph_of, large_independent_set

        shape = growth.shape

        def best_of(bits: Array) -> Words:
            classes = _scan.distinct_classes(_packing.from_bits(bits), shape.n)
            classes = growth.rng.permutation(growth.fitting(classes))
            return classes[large_independent_set(graph_of(classes, shape, growth.image_dmin))]

        bits = _words(shape.n - 1, growth.rng)
        words = best_of(bits)
        if len(words) < growth.wanted and len(growth.words):
            in_step = _in_step_with(growth.words, bits)
            if not np.array_equal(in_step, bits):
                words = max(words, best_of(in_step), key=len)
        growth.add(words)
