"""The generator polynomials of BCH and Gold codes.

Let a be a root of unity of odd order n, in GF(2^m). Then x^n + 1 is the product of the minimal polynomials of the
powers a^i, one for each cyclotomic coset {i, 2i, 4i, ...} modulo n, and any product of some of them generates a cyclic
code. If a, a^2, ..., a^(d - 1) are all roots of the generator, the code's distance is at least d, its design distance.
That is the BCH bound; see Lin and Costello, Error Control Coding.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

from ..._support.jit import import_with_kernels
from ..proof._linear import CyclicCode

# Cyclic codes that hold more IDs than any BCH code of their distance, by length. Source: GUAVA's tables.
BETTER_THAN_BCH = {127: (CyclicCode(127, 0xAC558CC5BB7E92EBEDBF731),)}

# 2^m - 1 for m from 5 to 9, but for m = 8: no preferred pair of m-sequences exists where 4 divides m.
GOLD_LENGTHS = (31, 63, 127, 511)

_MAX_FIELD_BITS = 24  # A practical limit on the size of GF(2^m).


def is_prime(number: int) -> bool:
    """Whether a small number is prime. Every shape is asked about, so this must not wait for galois to load."""
    return number > 1 and all(number % divisor for divisor in range(2, math.isqrt(number) + 1))


def is_prime_power(number: int) -> bool:
    return sum(is_prime(divisor) for divisor in range(2, number + 1) if number % divisor == 0) == 1


def galois_field(order: int) -> Any:
    """The field of this order. The few products that are needed are not worth compiling for."""
    galois = import_with_kernels("galois")
    (prime,), _ = galois.factors(order)
    usual_mode = galois.GF2.ufunc_mode
    galois.GF(prime, compile="python-calculate")  # The field is built on this one, which would compile for a second.
    field = galois.GF(order, compile="python-calculate")
    galois.GF2.compile(usual_mode)
    return field


def field_bits(n: int) -> int | None:
    """The m for which GF(2^m) first holds a root of unity of order n; `None` if n is even or m would be too large."""
    return next((m for m in range(2, _MAX_FIELD_BITS + 1) if pow(2, m, n) == 1), None)


@cache
def _minimal_polynomials(n: int) -> dict[int, Any]:
    """The minimal polynomial of a^i, for each i that is the least of its cyclotomic coset: the coset's leader."""
    galois = import_with_kernels("galois")
    m = field_bits(n) or 0
    field = galois_field(2**m)
    root = field.primitive_element ** ((2**m - 1) // n)

    def coset(i: int) -> set[int]:
        return {i * 2**j % n for j in range(m)}

    polynomials = {}
    for leader in sorted({min(coset(i)) for i in range(n)}):
        conjugates = field([int(root**power) for power in coset(leader)])
        coefficients = galois.Poly.Roots(conjugates).coeffs.tolist()  # Each is 0 or 1, the highest power first.
        polynomials[leader] = galois.Poly.Int(int("".join(map(str, coefficients)), 2))
    return polynomials


def bch_codes(n: int) -> Iterator[tuple[CyclicCode, int]]:
    """The narrow-sense BCH codes, largest first, each with its design distance."""
    galois = import_with_kernels("galois")
    polynomials = _minimal_polynomials(n)
    leaders = sorted(polynomials.keys() - {0})
    generator = galois.Poly.One()
    for leader, next_leader in pairwise([*leaders, n]):
        generator *= polynomials[leader]
        yield CyclicCode(n, int(generator)), next_leader  # Every power below the next leader is now a root.


def gold_code(n: int) -> CyclicCode:
    """The sums of a preferred pair of m-sequences, and their complements.

    The second sequence is the first decimated by 3 for odd m, or by 5 for even m. So the generator has every factor
    but those of a, of a^3 or a^5, and of 1, which brings in the complements.
    """
    galois = import_with_kernels("galois")
    polynomials, m = _minimal_polynomials(n), n.bit_length()
    decimation = 3 if m % 2 else 5
    generator = galois.Poly.One()
    for leader in polynomials.keys() - {0, 1, decimation}:
        generator *= polynomials[leader]
    return CyclicCode(n, int(generator))
