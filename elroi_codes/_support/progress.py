"""How long jobs report progress and respect a time limit."""

import logging
import math
import time
from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[float, float], None]
"""Called now and then with (done, total)."""

LONG_S = 120  # Work that should take longer than this says how long.


def silent(done: float, total: float) -> None:
    """Report nothing."""


def onward(progress: Progress) -> Progress:
    """For work that may start again any number of times: each new start fills what is left, so nothing goes back.

    >>> shown = []
    >>> report = onward(lambda done, total: shown.append(done / total))
    >>> for done in (1, 2, 0, 2, 4):
    ...     report(done, 4)
    >>> shown
    [0.25, 0.5, 0.5, 0.75, 1.0]
    """
    start = share = 0.0

    def report(done: float, total: float) -> None:
        nonlocal start, share
        if done / total < share:
            start += (1 - start) * share
        share = done / total
        progress(start + (1 - start) * share, 1)

    return report


def in_words(seconds: float) -> str:
    """A long time, to the precision that an estimate deserves.

    >>> in_words(200), in_words(7300), in_words(5e5)
    ('3 minutes', '2 hours', '6 days')
    """
    for unit, unit_s in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * unit_s:
            return f"{float(f'{round(seconds / unit_s):.2g}'):,.0f} {unit}"
    return "1 second" if round(seconds) == 1 else f"{seconds:.0f} seconds"


def announce(seconds: float, advice: str) -> None:
    """Before work that should take `seconds` on one core, log that estimate if it is long."""
    if seconds >= LONG_S:
        logging.getLogger("elroi_codes").info("This should take about %s on one core. %s", in_words(seconds), advice)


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
