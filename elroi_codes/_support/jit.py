"""Compile kernels with numba: cached where a cache can be written, and free of the GIL.

numba's cache misses edits to callees in other files, so a kernel and its callees share a file.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}  # Nothing calls a kernel from C.
_PRIVATE_NAMES_CHANGED = (AttributeError, ImportError, TypeError)


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    try:
        from .kernel_cache import give_cache

        give_cache(dispatcher)
    except _PRIVATE_NAMES_CHANGED:
        dispatcher = _with_public_cache(function)
    return cast(_Function, dispatcher)


def is_loaded(function: Callable[..., Any]) -> bool:
    """Whether a kernel has been compiled in this process, or loaded from the cache."""
    return bool(getattr(function, "signatures", True))


def _with_public_cache(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # No folder for the cache is writable; each process then compiles.
        return numba.njit(**_OPTIONS)(function)


def import_with_kernels(name: str) -> Any:
    """Import a library that compiles and caches as it loads, as galois does, and keep its kernels as ours are kept."""
    try:
        from .kernel_cache import lend_cache

        with lend_cache():
            return import_module(name)
    except _PRIVATE_NAMES_CHANGED:
        return import_module(name)


def inline(function: _Function) -> _Function:
    """Compile `function` as part of each kernel that calls it."""
    return cast(_Function, numba.njit(inline="always", error_model="numpy")(function))


def _popcount(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate


popcount: Callable[[Any], int] = intrinsic(_popcount)
"""Inside a kernel, the number of ones in a `uint64`, as an `int64`."""
