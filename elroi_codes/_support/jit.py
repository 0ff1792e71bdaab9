"""Compile kernels with numba: cached where a cache can be written, and free of the GIL.

numba's cache misses edits to callees in other files, so a kernel and its callees share a file.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.extending import intrinsic

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _QuickCache(caching.FunctionCache):  # type: ignore[misc]
    """numba's cache, without the third of a second that it spends on readying a compiler that a hit never uses."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # These are numba's internals; if they have changed, take its own way.
            return super().load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # A full disk costs the next run time, but must not fail this one.
            super().save_overload(signature, compiled)


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use."""
    dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError):  # Raised if no folder for the cache is writable; each process then compiles.
        dispatcher._cache = _QuickCache(function)
    return cast(_Function, dispatcher)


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
