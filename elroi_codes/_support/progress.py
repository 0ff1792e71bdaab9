"""How long jobs report progress and respect a time limit."""

import math
import time
from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[float, float], None]
"""Called now and then with (done, total)."""


def silent(done: float, total: float) -> None:
    """Report nothing."""


class Deadline:
    """A moment after which to stop; `None` seconds means never."""

    def __init__(self, seconds: float | None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def remaining_s(self) -> float:
        return self._end - time.monotonic()

    @property
    def passed(self) -> bool:
        return self.remaining_s <= 0
