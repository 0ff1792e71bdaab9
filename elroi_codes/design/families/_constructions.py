"""The algebraic constructions of optical orthogonal codes, which have few ones and are far larger than search finds.

The literature writes a shape as (n, w, λ), where any two words, at any shift, share at most λ = w - dmin / 2 ones. Each
construction gives its words as the positions of their ones. It also serves any greater λ, and the inverted words.
"""

import math
from abc import ABC, abstractmethod
from functools import cache
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Ints, Words
from ...ids import _packing, _scan
from ...ids._values import CodeShape
from ._generators import galois_field, is_prime, is_prime_power
from ._growth import Growth

_MOST_POLYNOMIALS = 1 << 17  # Listed at a time. Where there are more, they are drawn at random until enough are found.


class Parameters(NamedTuple):
    """A shape in the literature's terms. If a word is mostly ones, `w` counts its zeros."""

    n: int
    w: int
    overlap: int  # This is λ.

    @classmethod
    def of(cls, shape: CodeShape) -> "Parameters":
        w = min(shape.w, shape.n - shape.w)
        return cls(shape.n, w, w - shape.dmin // 2)


def words_with(positions: Ints, shape: CodeShape) -> Words:
    """The words that have their ones, or their zeros if those are fewer, at each row of positions."""
    marked = int(2 * shape.w <= shape.n)
    bits = np.full((len(positions), shape.n), 1 - marked, np.uint8)
    np.put_along_axis(bits, positions, marked, axis=1)
    return _packing.from_bits(bits)


class Construction(ABC):
    """A family whose words are known to keep the distance from each other."""

    name: str
    needs: str

    @abstractmethod
    def size(self, parameters: Parameters) -> int:
        """How many IDs the construction gives; 0 if it does not have these parameters."""

    @abstractmethod
    def positions(self, parameters: Parameters, rng: np.random.Generator) -> Ints:
        """Rows of positions. Several may be rotations of one word, and some may be near their own rotations."""

    def objection(self, shape: CodeShape) -> str | None:
        return None if self.size(Parameters.of(shape)) else f"it needs {self.needs}, where λ = w - dmin / 2"

    def grow(self, growth: Growth) -> None:
        shape, parameters = growth.shape, Parameters.of(growth.shape)
        # Multiplying every position by a number prime to n gives another code that is as good. A code that is being
        # extended was made with one of them, so each is tried until one shares a word with it.
        units = growth.rng.permutation([unit for unit in range(1, shape.n) if math.gcd(unit, shape.n) == 1])
        positions = self.positions(parameters, growth.rng)
        unit = next((unit for unit in units if _fits(growth, positions[:1000] * unit % shape.n)), units[0])
        while not growth.finished:
            had, words = len(growth.words), words_with(positions * unit % shape.n, shape)
            classes = growth.rng.permutation(growth.valid_alone(_scan.distinct_classes(words, shape.n)))
            if had:
                growth.offer(classes[: 4 * growth.target])
            else:
                growth.add(classes)
            if len(positions) < _MOST_POLYNOMIALS or len(growth.words) == had:
                return
            positions = self.positions(parameters, growth.rng)


def _fits(growth: Growth, positions: Ints) -> bool:
    """Whether each of these words is either far from the first IDs of the code, or is one of them."""
    words = growth.valid_alone(words_with(positions, growth.shape))
    distances = (_scan.distances(words, word, growth.shape.n) for word in growth.words[:20] if len(words))
    return all(((found == 0) | (found >= growth.shape.dmin)).all() for found in distances)


class PolynomialFamily(Construction):
    """Family A of Moreno, Zhang, Kumar and Zinoviev (1995), with the parameters (p m, m, t).

    A word is the graph of a polynomial f over GF(p), of degree up to t, at the m-th roots of unity: a one at the
    position that is f(β^i) modulo p and i modulo m. A rotation turns f(x) into f(β^k x) + c, and two such polynomials
    agree at no more than t points.
    """

    name = "polynomial"
    needs = "n = p w for a prime p, with w dividing p - 1, and λ of 1 or more"

    def size(self, parameters: Parameters) -> int:
        p, m, t = parameters.n // parameters.w, parameters.w, min(parameters.overlap, parameters.w - 1)
        if parameters.n % m or not is_prime(p) or (p - 1) % m or t < 1:
            return 0

        def with_period(d: int) -> int:
            """The polynomials in x^d that are in no higher power of x which divides m."""
            higher = sum(with_period(multiple) for multiple in range(2 * d, m + 1, d) if m % multiple == 0)
            return int(p ** (t // d)) - higher

        return with_period(1) // m

    def positions(self, parameters: Parameters, rng: np.random.Generator) -> Ints:
        n, m = parameters.n, parameters.w
        p, t = n // m, min(parameters.overlap, m - 1)
        if p**t < _MOST_POLYNOMIALS:
            coefficients = np.indices([p] * t).reshape(t, -1).T
        else:
            coefficients = rng.integers(p, size=(_MOST_POLYNOMIALS, t))
        root = pow(int(galois_field(p).primitive_element), (p - 1) // m, p)
        powers = np.array([[pow(root, i * degree, p) for i in range(m)] for degree in range(1, t + 1)])
        position_of = np.empty((p, m), np.int64)  # By the Chinese remainder theorem.
        position_of[np.arange(n) % p, np.arange(n) % m] = np.arange(n)
        graphs: Ints = position_of[coefficients @ powers % p, np.arange(m)]
        return graphs


class ChungKumarFamily(Construction):
    """The codes of Chung and Kumar (1990), with the parameters (q² - 1, q + 1, 2).

    A word is the logarithms of 1 + x, for x in a coset of the subgroup of order q + 1 in GF(q²). Those points are a
    circle in the plane, a rotation of the word takes it to another circle, and two circles meet in two points at most.
    """

    name = "chung-kumar"
    needs = "n = q² - 1 and w = q + 1 for a prime power q, and λ of 2 or more"

    def size(self, parameters: Parameters) -> int:
        q = parameters.w - 1
        return q - 2 if parameters.n == q * q - 1 and is_prime_power(q) and parameters.overlap >= 2 else 0

    def positions(self, parameters: Parameters, rng: np.random.Generator) -> Ints:
        q = parameters.w - 1
        # The subgroup itself holds -1, so its circle passes through 0, which has no logarithm.
        circles: Ints = _log_of_one_plus(q * q)[np.arange(1, q - 1)[:, None] + (q - 1) * np.arange(q + 1)]
        return circles


class LineFamily(Construction):
    """The lines of the projective space PG(d, q), with the parameters ((q^(d + 1) - 1) / (q - 1), q + 1, 1).

    The points are the powers of a primitive element of GF(q^(d + 1)), up to a factor in GF(q). Multiplying by that
    element is a rotation (a Singer cycle), and two lines meet in one point at most. For d = 2 there is one word, which
    is Singer's difference set.
    """

    name = "lines"
    needs = "n = 1 + q + ... + q^d and w = q + 1 for a prime power q, and λ of 1 or more"

    def size(self, parameters: Parameters) -> int:
        n, q = parameters.n, parameters.w - 1
        if not is_prime_power(q) or parameters.overlap < 1 or n <= q + 1:
            return 0
        order = n * (q - 1) + 1
        return (n - 1) // (q * (q + 1)) if order == q ** round(math.log(order, q)) else 0

    def positions(self, parameters: Parameters, rng: np.random.Generator) -> Ints:
        n, q = parameters.n, parameters.w - 1
        # The line through the points 1 and a^i also has 1 + c a^i, for each c in GF(q), which is a power of a^n.
        others = np.arange(1, n)[:, None]
        between = _log_of_one_plus(n * (q - 1) + 1)[others + n * np.arange(q - 1)] % n
        return np.hstack([np.zeros_like(others), others, between])


class ResidueFamily(Construction):
    """Paley's difference set of the squares modulo p, with the parameters (p, (p - 1) / 2, (p - 3) / 4)."""

    name = "residues"
    needs = "a prime n that is 3 modulo 4, w = (n ± 1) / 2, and λ of (n - 3) / 4 or more"

    def size(self, parameters: Parameters) -> int:
        p, w, overlap = parameters
        return int(p % 4 == 3 and is_prime(p) and 2 * w + 1 == p and overlap >= (p - 3) // 4)

    def positions(self, parameters: Parameters, rng: np.random.Generator) -> Ints:
        return np.arange(1, parameters.w + 1)[None] ** 2 % parameters.n


@cache
def _log_of_one_plus(order: int) -> Ints:
    """Zech's logarithms in the field of this order: entry i is the j for which a^j = 1 + a^i, if there is one."""
    field = galois_field(order)
    powers, filled = field.Ones(order - 1), 1
    while filled < order - 1:  # Each pass doubles the table, since a^(k + i) = a^k a^i.
        more = min(filled, order - 1 - filled)
        powers[filled : filled + more] = powers[:more] * field.primitive_element**filled
        filled += more
    logarithm = np.zeros(order, np.int64)
    logarithm[np.asarray(powers, np.int64)] = np.arange(order - 1)
    return logarithm[np.asarray(powers + field(1), np.int64)]


CONSTRUCTIONS = (PolynomialFamily(), ChungKumarFamily(), LineFamily(), ResidueFamily())
