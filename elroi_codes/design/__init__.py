"""Design codes, check them, and work out what they cost in observing time."""

from typing import TYPE_CHECKING

from .._support.lazy import lazy_names

if TYPE_CHECKING:
    from ._bounds import gilbert_varshamov, johnson_bound
    from ._compare import Comparison, Option, compare
    from ._error_rates import ErrorRate, error_rates
    from ._generate import Design, generate
    from ._repair import repair
    from ._validate import Validation, Violation, validate

__all__ = [
    "Comparison",
    "Design",
    "ErrorRate",
    "Option",
    "Validation",
    "Violation",
    "compare",
    "error_rates",
    "generate",
    "gilbert_varshamov",
    "johnson_bound",
    "repair",
    "validate",
]

__getattr__ = lazy_names(
    __name__,
    _bounds=["gilbert_varshamov", "johnson_bound"],
    _compare=["Comparison", "Option", "compare"],
    _error_rates=["ErrorRate", "error_rates"],
    _generate=["Design", "generate"],
    _repair=["repair"],
    _validate=["Validation", "Violation", "validate"],
)
