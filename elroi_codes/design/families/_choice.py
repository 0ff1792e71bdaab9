"""Choose the plans that serve a request. A plan is some families to run in turn."""

from collections.abc import Iterable, Iterator
from itertools import chain

from ..._support.errors import InputError, quoted
from ...ids._values import CodeShape
from ..proof._bounds import gilbert_varshamov
from ..proof._pairs import search_ns
from ._constructions import CONSTRUCTIONS, Parameters
from ._cyclic import BchFamily, CyclicFamily, GoldFamily, estimated_ids
from ._exact import ExactFamily
from ._growth import Family
from ._projective import ProjectiveFamily
from ._random import RandomFamily

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        RandomFamily(),
        ProjectiveFamily(),
        BchFamily(),
        GoldFamily(),
        CyclicFamily(),
        *CONSTRUCTIONS,
        ExactFamily(),
    )
}

# What the random family finds, in multiples of the Gilbert-Varshamov size. Both are empirical. For scale, 30 s of
# search reach 15 times that size at n = 128 and dmin 40, and 35 times at dmin 44 (benchmarks/capacity.py).
_FOUND_AT_ONCE, _FOUND_AT_MOST = 2, 100
_QUICK_NS = 5e9  # Where checking random IDs would take longer, a cyclic code is tried, which needs no check.
# The projective words number a few times n, so they come first only where the Gilbert-Varshamov size is under this
# empirical share of n: at n = 128, from dmin 48.
_PROJECTIVE_SHARE = 1 / 8
_EXACT_TIME_SHARE = 3 / 4  # Branch and bound may never end, and search can then do better in the rest.


def plans_for(name: str, shape: CodeShape, count: int | None, generator: int | None) -> Iterable[list[Family]]:
    """The plans to try, in order, until one reaches the count."""
    if generator is not None and name not in ("auto", "cyclic"):
        raise InputError("`generator` goes with `family='cyclic'`.")
    if name == "auto" and generator is None:
        likeliest = _likeliest(shape, count)
        return chain([likeliest], _fallbacks(shape, likeliest))
    family = FAMILIES.get(name) if generator is None else CyclicFamily(generator)
    if family is None:
        raise InputError(f"{quoted(name)} is not a family; choose from auto, {', '.join(FAMILIES)}.")
    if objection := family.objection(shape):
        raise InputError(f"The {family.name} family cannot make {shape}: {objection}.")
    return [[family]]


def _fallbacks(shape: CodeShape, tried: list[Family]) -> Iterator[list[Family]]:
    """Every other family that suits the shape, alone: the constructions first, since they soon end."""
    search = FAMILIES["random"]
    names = {family.name for family in tried}
    codes = [family.code_for(shape) for family in tried if isinstance(family, CyclicFamily)]
    for family in FAMILIES.values():
        if family is search or family.name in names or family.objection(shape):
            continue
        if isinstance(family, CyclicFamily):
            if (code := family.code_for(shape)) in codes:
                continue
            codes.append(code)
        yield [family]
    yield [search]


def _likeliest(shape: CodeShape, count: int | None) -> list[Family]:
    """The families most likely to reach `count`, in the order in which to run them. These are only estimates."""
    exact, projective, search = FAMILIES["exact"], FAMILIES["projective"], FAMILIES["random"]
    gv_size = gilbert_varshamov(shape)
    if not exact.objection(shape):
        return [ExactFamily(_EXACT_TIME_SHARE)]
    if count is not None and count <= _FOUND_AT_ONCE * gv_size and search_ns(shape, 0, count) < _QUICK_NS:
        return [search]
    construction = max(CONSTRUCTIONS, key=lambda family: family.size(Parameters.of(shape)))
    if construction.size(Parameters.of(shape)) > gv_size:
        return [construction, search]
    if not projective.objection(shape) and gv_size < _PROJECTIVE_SHARE * shape.n:
        return [projective, search]
    cyclic = CyclicFamily()
    if not cyclic.objection(shape) and (code := cyclic.code_for(shape)):
        expected = estimated_ids(code, shape.w)
        if expected > _FOUND_AT_MOST * gv_size:  # Such a code leaves search no room.
            return [cyclic]
        if expected > gv_size:
            return [cyclic, search]
    return [search]
