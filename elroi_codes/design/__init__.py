"""Design codes, check them, and work out what they cost in observing time."""

from typing import TYPE_CHECKING

from .._support.lazy import lazy_names

if TYPE_CHECKING:
    from ._generate import Design, generate
    from ._validate import Validation, Violation, validate

__all__ = ["Design", "Validation", "Violation", "generate", "validate"]

__getattr__ = lazy_names(
    __name__, _generate=["Design", "generate"], _validate=["Validation", "Violation", "validate"]
)
