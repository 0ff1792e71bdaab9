"""Run tasks in this process, in other local ones, or on a cluster."""

import _thread
import os
import pickle
import signal
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future, wait
from contextlib import ExitStack, suppress
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

from ._support.cluster import Cluster
from ._support.errors import InputError, quoted
from ._support.threads import thread_count
from ._support.units import check_range

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_Shared = TypeVar("_Shared")
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_MAX_TASKS_IN_FLIGHT = 1000  # More keeps a larger cluster busy, but more results then wait in memory for their turn.
_MAX_JOBS_ON_WINDOWS = 61  # The limit of `ProcessPoolExecutor` there.
_WAKE_EVERY_S = 0.25  # On Windows, Ctrl-C does not end a wait.


class Workers:
    """Where tasks run: in this process, in several local ones, or on a Dask cluster.

    Use it in a `with` block. Work is cut into the same tasks wherever they run, so results are identical. Leaving
    the block, as on Ctrl-C, interrupts the tasks that local processes are still running.

    Args:
        jobs: The number of local processes, which share out the cores; 1 is this process alone. Others are spawned,
            so a script needs the usual `if __name__ == "__main__":` guard. Windows starts 61 at most.
        scheduler: In place of `jobs`, the address of a Dask scheduler, such as `tcp://10.0.0.1:8786`. It needs the
            `cluster` extra. A worker with another Python or toolkit than this process's raises `InputError`.
    """

    def __init__(self, *, jobs: int = 1, scheduler: str | None = None) -> None:
        check_range("The number of jobs", jobs, 1, 1024)
        if scheduler is not None and jobs > 1:
            raise InputError("Give either `jobs` or `scheduler`.")
        self._stack = ExitStack()
        self._scheduler = scheduler
        self._submit: Callable[[Callable[[Any, Any], Any], Any, Any], Future[Any]] | None = None
        self._unpack: Callable[[Any], Any] = lambda result: result
        # Turns a value that all tasks need into a handle that is cheap to send, and that arrives as the value.
        self._share: Callable[[Any], Any] = lambda value: value
        self._last_shared: tuple[object, Any] | None = None  # A value and its handle, for work that goes in rounds.
        self._lost_work_errors: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError)
        if scheduler is not None:
            self._connect(scheduler)
        elif jobs > 1:
            self._spawn(jobs)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    @property
    def _is_here(self) -> bool:
        """Whether tasks run in this process."""
        return self._submit is None

    def _spawn(self, jobs: int) -> None:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        if sys.platform == "win32":
            jobs = min(jobs, _MAX_JOBS_ON_WINDOWS)
        folder = Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="elroi-")))
        threads = max(1, thread_count() // jobs)
        context = get_context("spawn")
        listening_end, own_end = context.Pipe(duplex=False)
        self._stack.enter_context(listening_end)
        executor = ProcessPoolExecutor(jobs, context, _start_worker, (threads, listening_end))
        self._stack.callback(executor.shutdown, cancel_futures=True)
        self._stack.enter_context(own_end)  # It is closed first, which tells the workers to stop.

        def share(value: object) -> _Stored:
            path = folder / os.urandom(8).hex()
            path.write_bytes(pickle.dumps(value))
            return _Stored(path)

        self._share = share
        self._submit = lambda function, handle, item: executor.submit(_run_task, function, handle, item)

    def _connect(self, address: str) -> None:
        try:
            cluster = Cluster(address, self._stack)
        except BaseException:
            self._stack.close()  # No `with` block will.
            raise
        self._share, self._submit, self._unpack = cluster.share, cluster.submit, cluster.unpack
        self._lost_work_errors += cluster.lost_work_errors

    def _result(self, future: Future[Any]) -> Any:
        while not future.done():
            wait([future], _WAKE_EVERY_S)
        return self._unpack(future.result())

    def _map(
        self, function: Callable[[_Shared, _Item], _Result], shared: _Shared, items: Sequence[_Item]
    ) -> Iterator[_Result]:
        """Yield `function(shared, item)` for each item, in order. `shared` is sent once, so must not change."""
        if self._submit is None:
            yield from (function(shared, item) for item in items)
            return
        if self._last_shared is None or self._last_shared[0] is not shared:
            self._last_shared = shared, self._share(shared)
        handle = self._last_shared[1]
        waiting: deque[Future[Any]] = deque()
        try:
            for item in items:
                waiting.append(self._submit(function, handle, item))
                if len(waiting) > _MAX_TASKS_IN_FLIGHT:
                    yield self._result(waiting.popleft())
            while waiting:
                yield self._result(waiting.popleft())
        except self._lost_work_errors:
            where = f"the cluster at {quoted(self._scheduler)}" if self._scheduler else "a local worker"
            raise InputError(f"The work was lost with {where}, perhaps for want of memory; run it again.") from None
        finally:
            for future in waiting:
                future.cancel()


# The state of a local worker's process.
_told_to_stop, _in_a_task = threading.Event(), threading.Event()


def _start_worker(threads: int, from_parent: "Connection") -> None:
    """Ready a local worker. Ctrl-C is the parent's to handle; it closes the pipe when the tasks should stop."""
    os.environ["NUMBA_NUM_THREADS"] = str(threads)

    def interrupt_task(*_: object) -> None:
        if _told_to_stop.is_set() and _in_a_task.is_set():  # Between tasks, it would break the pool's queues.
            raise KeyboardInterrupt

    def wait_for_parent() -> None:
        with suppress(EOFError, OSError):
            from_parent.recv()
        _told_to_stop.set()
        _thread.interrupt_main()

    signal.signal(signal.SIGINT, interrupt_task)
    threading.Thread(target=wait_for_parent, daemon=True).start()


def _run_task(function: Callable[[_Shared, _Item], _Result], shared: _Shared, item: _Item) -> _Result:
    """Run one task in a local worker, unless it was told to stop."""
    _in_a_task.set()
    try:
        if _told_to_stop.is_set():
            raise KeyboardInterrupt
        return function(shared, item)
    finally:
        _in_a_task.clear()


class _Stored:
    """Pickles as an instruction to load a value from a file, which each process does only once."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def __reduce__(self) -> tuple[Callable[[Path], Any], tuple[Path]]:
        return _load, (self._path,)


@lru_cache(maxsize=1)
def _load(path: Path) -> Any:
    return pickle.loads(path.read_bytes())
