"""Compile kernels with numba: cached where a cache can be written, and free of the GIL.

numba's cache misses edits to callees in other files, so a kernel and its callees share a file.
"""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder for the cache is writable, so each process compiles.
        return cast(_Function, numba.njit(**options)(function))


def inline(function: _Function) -> _Function:
    """Compile `function` as part of each kernel that calls it."""
    return cast(_Function, numba.njit(inline="always", error_model="numpy")(function))


def _popcount(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate


popcount: Callable[[Any], int] = intrinsic(_popcount)
"""Inside a kernel, the number of ones in a `uint64`, as an `int64`."""


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Says, once, why a first run is slow."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("elroi_codes"):
            self.said = True
            logging.getLogger("elroi_codes").info(
                "Compiling kernels for this processor; this takes a few seconds, on first use only."
            )

    def on_end(self, ended: Any) -> None:
        """Nothing is said at the end."""


event.register("numba:compile", _CompileNotice())
