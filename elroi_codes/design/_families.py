"""Choose the families that serve a request."""

from .._ids import CodeShape
from ._growth import Family
from ._random import RandomFamily


def families_for(
    name: str, shape: CodeShape, count: int | None, generator: int | None, *, extending: bool
) -> list[Family]:
    return [RandomFamily()]
