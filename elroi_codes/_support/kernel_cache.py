"""The cache of compiled kernels. It alone uses numba's private names, and leaves users' own numba code alone.

numba's own cache will not do, for three reasons:

- It trusts its files. One that is cut short fails every later run, and one with a wrong byte is run as machine code.
- It numbers a function's files in an index, with no lock. Of two processes that save at once, one may be left
  pointing at the other's machine code, which is for another processor or for other types of argument.
- It readies the compiler before each hit, which is a fifth of the time of one `decode`.

`tests/project/test_kernel_cache.py` fails if those names change; users then get numba's own cache, from `jit.py`.
"""

import hashlib
import logging
import os
import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.runtime import rtsys

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_NAME_DIGITS = 16  # Few enough for Windows' paths. Two keys with one name would only displace each other.


def give_cache(dispatcher: Any) -> None:
    """Make a kernel use this cache."""
    if not isinstance(dispatcher._cache, caching.NullCache):
        raise TypeError("numba keeps a dispatcher's cache elsewhere")
    dispatcher._cache = _cache_for(dispatcher.py_func)


@contextmanager
def lend_cache() -> Iterator[None]:
    """Give this cache to whatever is declared with `cache=True` during the block."""
    dispatchers: Any = numba.core.dispatcher
    usual = dispatchers.FunctionCache
    dispatchers.FunctionCache = _cache_for
    try:
        yield
    finally:
        dispatchers.FunctionCache = usual


def _cache_for(function: Any) -> Any:
    try:
        return _Cache(function)
    except RuntimeError:  # No folder for the cache is writable; each process then compiles.
        return _NoCache()


@cache
def _announce_compiling() -> None:
    """Say, once, why a first run is slow."""
    logging.getLogger("elroi_codes").info(
        "Compiling kernels for this processor; this takes a few seconds, on first use only."
    )


class _Files:
    """One kernel's machine code, in a file for each key: the types of its arguments, and the processor.

    There is no index. A file is named after its key and appears in one step, so writers need no lock. It starts with
    a checksum, which also covers the state of the source file, so damaged and stale files alike are compiled anew.
    """

    def __init__(self, folder: str, kernel_name: str, source_stamp: object) -> None:
        self._folder, self._kernel_name, self._source_stamp = Path(folder), kernel_name, source_stamp

    def _path(self, key: object) -> Path:
        digest = hashlib.sha256(repr((numba.__version__, key)).encode()).hexdigest()
        return self._folder / f"{self._kernel_name}.{digest[:_NAME_DIGITS]}.kernel"

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(repr((numba.__version__, self._source_stamp)).encode() + content).digest()

    def load(self, key: object) -> Any:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if checksum != self._checksum(content):
            return None
        stored_key, compiled = pickle.loads(content)
        return compiled if stored_key == key else None

    def save(self, key: object, compiled: Any) -> None:
        content = serialize.dumps((key, compiled))
        scratch = self._folder / f".{os.urandom(8).hex()}.part"
        try:
            scratch.write_bytes(self._checksum(content) + content)
            os.replace(scratch, self._path(key))
        finally:
            scratch.unlink(missing_ok=True)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """numba chooses the folder, makes the keys and packs the machine code; `_Files` keeps it."""

    _cache_file: object

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        if not isinstance(self._cache_file, caching.IndexDataCacheFile):
            raise TypeError("numba keeps a cache's files elsewhere")
        self._cache_file = _Files(self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp())

    def load_overload(self, signature: Any, context: Any) -> Any:
        for load in (self._load_quickly, super().load_overload):
            with suppress(Exception):  # Whatever the cause, compiling gives the right answer.
                if compiled := load(signature, context):
                    return compiled
                break
        _announce_compiling()
        return None

    def _load_quickly(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # All that compiled code needs.
        return self._load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # A full disk, say, costs the next run time, but must not fail this one.
            super().save_overload(signature, compiled)


class _NoCache(caching.NullCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> None:
        _announce_compiling()
