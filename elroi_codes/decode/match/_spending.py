"""Alpha spending: share out the allowed chance of a false match among the tries that are made.

A try is one sighting matched at one look. Each is tested at its own share of the level, and the shares sum to 1, so by
the union bound the level holds for all of them together, however many there turn out to be.
"""

import math
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field

from ..._support import defaults


@dataclass
class AlphaSpending:
    """The tries made so far on each of a number of `clocks`.

    Each clock gets an equal part of the level. Of that, try k gets `patience` / ((k + patience - 1) (k + patience)),
    which sums to 1 over k = 1, 2, ... A small patience favours the first try, and a large one suits many.
    """

    clocks: int
    patience: float = defaults.PATIENCE
    tries: Counter[Hashable] = field(default_factory=Counter)

    def penalty_nats(self, account: Hashable) -> float:
        """Minus the log of the share that the next try on this `account`, which is a clock and a purpose, gets."""
        place = self.tries[account] + self.patience
        return math.log(self.clocks * place * (place + 1) / self.patience)

    def spend(self, account: Hashable) -> None:
        """Count a try on this `account`."""
        self.tries[account] += 1
