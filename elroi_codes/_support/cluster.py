"""Run tasks on a Dask cluster, and refuse by name any worker that could not give this process's answers.

Dask is handed only text and bytes. Anything of ours would fail to unpickle on a scheduler or worker without the
toolkit, deep inside Dask, where nothing can say which machine it was.
"""

import inspect
import logging
import pickle
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack
from functools import lru_cache, partial
from typing import Any

from . import gate
from .errors import InputError, quoted

# These are empirical. A longer wait suits a slow cluster, but is slower to report a wrong address.
_CONNECT_TIMEOUT_S = 5
_FIRST_WORKER_TIMEOUT_S = 30
_MOST_NAMED = 5  # Workers, in one message.
_LONGEST_ERROR = 200  # Characters of a worker's own message.


class Cluster:
    """A connection to a Dask scheduler, which lasts until `stack` is closed.

    Attributes:
        lost_work_errors: What Dask raises when a task cannot be finished, through no fault of the task's code.
    """

    def __init__(self, address: str, stack: ExitStack) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("`scheduler` needs Dask; install the `cluster` extra, elroi-codes[cluster].") from None
        try:
            self._client = distributed.Client(address or "-", timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(
                f"No Dask scheduler answers at {quoted(address)}; check the address, or start one."
            ) from None
        stack.enter_context(self._client)
        try:
            self._client.wait_for_workers(1, timeout=_FIRST_WORKER_TIMEOUT_S)
        except (OSError, distributed.exceptions.WorkerStartTimeoutError):
            raise InputError(f"The Dask scheduler at {quoted(address)} has no workers; start some.") from None
        self.lost_work_errors = (distributed.KilledWorker, distributed.comm.CommClosedError)
        self._executor = self._client.get_executor(pure=False)
        self._gate_source, self._here = inspect.getsource(gate), gate.describe()
        self._warned_of: set[str] = set()
        answers = self._client.run(*self._at_gate("describe()"), on_error="return")
        # One that gave no answer may just have died. If it lives, it is checked with its first task, as late ones are.
        self._check({worker: found for worker, found in answers.items() if isinstance(found, dict)})

    def _at_gate(self, call: str, **values: object) -> tuple[Any, ...]:
        """A function and its arguments, which make any Python load `gate.py` and evaluate `call` in it."""
        return eval, f"exec(source, globals()) or {call}", {"source": self._gate_source, **values}

    def share(self, value: object) -> Any:
        """A handle on a value. As a task's result it reaches each worker once, and outlives any one of them."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(bytes, _pickled(value), pure=False)

    def submit(self, function: Callable[[Any, Any], Any], handle: Any, item: object) -> Future[Any]:
        """Start `function(shared value, item)`. Pass the future's result to `unpack`."""
        task = _pickled(partial(_run_task, function, item))
        call = self._at_gate("run(client, task, shared)", client=self._here, task=task, shared=handle)
        future: Future[Any] = self._executor.submit(*call)
        return future

    def unpack(self, answer: tuple[str, dict[str, Any], Any]) -> Any:
        """A task's result, if its worker was fit for it."""
        worker, found, result = answer
        self._check({worker: found})
        return result

    def _check(self, workers: dict[str, dict[str, Any]]) -> None:
        """Refuse the workers that are unfit, and warn once of those that cannot read a format that we can."""
        unfit, limited = [], []
        for worker, found in sorted(workers.items()):
            name = f"The Dask worker at {worker} on {quoted(found['host'])}"
            lacks = [module for module in found["lacks"] if module not in self._here["lacks"]]
            if why := _why_unfit(found, self._here):
                unfit.append(f"{name} {why}, and start it again.")
            elif lacks and worker not in self._warned_of:
                self._warned_of.add(worker)
                limited.append(f"{name} lacks {', '.join(lacks)} of the `formats` extra, which some captures need.")
        if unfit:
            raise InputError(_first_few(unfit))
        if limited:
            logging.getLogger("elroi_codes").warning("%s", _first_few(limited))


def _why_unfit(found: dict[str, Any], here: dict[str, Any]) -> str | None:
    """Why a worker cannot take this process's tasks, with the cure."""
    ours = f"elroi-codes {here['version']}"
    if found["python"] != here["python"]:
        return f"runs Python {found['python']}, and this machine {here['python']}; install {ours} on the same Python"
    if found.get("import_error") == "No module named 'elroi_codes'":
        return f"does not have the toolkit; install {ours} there"
    if "import_error" in found:
        return f"cannot load the toolkit ({quoted(found['import_error'], _LONGEST_ERROR)}); install {ours} there anew"
    if found["code"] == here["code"]:
        return None
    if found["version"] != here["version"]:
        return f"has elroi-codes {found['version']}, and this machine {here['version']}; install the same there"
    return f"has {ours}, but with other code than this machine's; install the same wheel or commit there"


def _first_few(sentences: list[str]) -> str:
    shown = sentences[:_MOST_NAMED]
    if len(sentences) > len(shown):
        shown.append(f"So too for {len(sentences) - len(shown):,} more.")
    return "\n  ".join(shown)


def _pickled(value: object) -> bytes:
    import cloudpickle  # It comes with Dask, and can send what a script defines for itself.

    return bytes(cloudpickle.dumps(value))


def _run_task(function: Callable[[Any, Any], Any], item: object, shared: bytes) -> Any:
    return function(_unpickled(shared), item)


@lru_cache(maxsize=1)
def _unpickled(shared: bytes) -> Any:
    return pickle.loads(shared)
