"""The kernel cache: damage, writers that race, numba's private names, and users' own numba code."""

import os
import runpy
import subprocess
import sys

import numba
import pytest
from numba.core import caching, event

from elroi_codes._support import jit, kernel_cache

SOURCE = """
from elroi_codes._support.jit import kernel

@kernel
def halve(number):
    return number / 2
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "halving.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield tmp_path
    sys.modules.pop("halving", None)


def fresh_kernel():
    """The kernel as a new process would have it."""
    sys.modules.pop("halving", None)
    return __import__("halving").halve


def is_hit(number=3):
    halve = fresh_kernel()
    assert halve(number) == number / 2
    return bool(halve.stats.cache_hits)


def stored(folder):
    return sorted(path for path in (folder / "cache").rglob("*") if path.is_file())


def python(folder, program, **variables):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), **variables}
    done = subprocess.run([sys.executable, "-c", program], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_numba_still_has_the_private_names(folder):
    """If this fails, users still get right answers, but from numba's own cache, or slowly."""
    assert [is_hit(), is_hit()] == [False, True]
    assert [path.suffix for path in stored(folder)] == [".kernel"]
    program = """
import sys, halving
print(halving.halve(3), len(halving.halve.stats.cache_hits), "numba.np.linalg" in sys.modules)"""
    assert python(folder, program) == ["1.5", "1", "False"]  # That module loads when the compiler is readied.


@pytest.mark.parametrize("name", ["IndexDataCacheFile", "NullCache"])
def test_without_them_numbas_own_cache_serves(folder, monkeypatch, name):
    names = {key: value for key, value in vars(caching).items() if key != name}
    monkeypatch.setattr(kernel_cache, "caching", type("caching", (), names))
    assert [is_hit(), is_hit()] == [False, True]
    assert [path.suffix for path in stored(folder)] == [".nbc", ".nbi"]


def test_without_the_quick_way_a_hit_takes_the_usual_one(folder, monkeypatch):
    monkeypatch.setattr(kernel_cache, "rtsys", None)
    assert [is_hit(), is_hit()] == [False, True]


def with_a_wrong_bit(content):
    place = content.index(b"halve", len(content) // 2)  # It would still unpickle.
    return content[:place] + b"i" + content[place + 1 :]


@pytest.mark.parametrize(
    "spoil",
    [lambda old: b"", lambda old: old[:20], lambda old: old[:-1], lambda old: bytes(len(old)), with_a_wrong_bit],
    ids=["empty", "a stump", "a byte short", "zeros", "a wrong bit"],
)
def test_a_damaged_file_is_compiled_again_and_mended(folder, spoil):
    is_hit()
    (path,) = stored(folder)
    path.write_bytes(spoil(path.read_bytes()))
    assert [is_hit(), is_hit()] == [False, True] and stored(folder) == [path]


def test_a_file_that_can_be_neither_read_nor_replaced(folder):
    is_hit()
    (path,) = stored(folder)
    path.unlink()
    path.mkdir()
    assert not is_hit() and stored(folder) == []


def test_an_edit_to_the_source_is_noticed(folder):
    is_hit()
    (folder / "halving.py").write_text(SOURCE.replace("/ 2", "/ 40"))  # The bytecode stays the same.
    assert fresh_kernel()(80) == 2


def test_a_file_under_anothers_name_is_not_run(folder):
    is_hit(3), is_hit(3.5)
    first, second = stored(folder)
    contents = first.read_bytes(), second.read_bytes()
    second.write_bytes(contents[0]), first.write_bytes(contents[1])
    assert [is_hit(3), is_hit(3.5), is_hit(3), is_hit(3.5)] == [False, False, True, True]


@pytest.mark.parametrize(
    "writers",
    [
        [(3, {}), (3, {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""})],
        [(3, {}), (3.5, {})],
    ],
    ids=["two processors", "two signatures"],
)
@pytest.mark.slow
def test_writers_that_start_at_once_share_no_file(folder, writers):
    """Each finds the cache empty. If their files then have different names, no order of writing can mix them."""

    def hits(number, variables):
        program = f"from halving import halve; print(halve({number}), len(halve.stats.cache_hits))"
        half, count = python(folder, program, **variables)
        assert float(half) == number / 2
        return int(count)

    written = []
    for writer in writers:
        assert hits(*writer) == 0
        written.append({path: path.read_bytes() for path in stored(folder)})
        for path in written[-1]:
            path.unlink()
    assert not written[0].keys() & written[1].keys()
    for path, content in (written[0] | written[1]).items():
        path.write_bytes(content)
    assert [hits(*writer) for writer in writers] == [1, 1]


def test_a_library_that_compiles_as_it_loads_survives_damage(folder):
    (folder / "halving.py").write_text(
        SOURCE.replace("@kernel", "import numba\n@numba.njit('float64(int64)', cache=True)")
    )
    for hits in (0, 0):
        sys.modules.pop("halving", None)
        halve = jit.import_with_kernels("halving").halve
        assert (halve(3), len(halve.stats.cache_hits), len(stored(folder))) == (1.5, hits, 1)
        stored(folder)[0].write_bytes(b"")
    assert type(fresh_kernel()._cache) is caching.FunctionCache  # The loan has ended.


def test_users_own_numba_code_is_left_alone(folder, caplog):
    nameless = {}
    exec("def add_one(number): return number + 1", nameless)
    assert nameless["add_one"].__module__ is None
    (folder / "own.py").write_text("import numba\n@numba.njit(cache=True)\ndef own(number):\n    return -number")
    kernel_cache._announce_compiling.cache_clear()
    with caplog.at_level("INFO", "elroi_codes"):
        assert numba.njit(nameless["add_one"])(1) == 2
        assert numba.vectorize(nameless["add_one"])(2) == 3
        assert runpy.run_path(str(folder / "own.py"))["own"](1) == -1
    assert not caplog.records and [path.suffix for path in stored(folder)] == [".nbc", ".nbi"]
    assert not event._registered["numba:compile"]
