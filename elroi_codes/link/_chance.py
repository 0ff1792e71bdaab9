"""The chance that a pass is named, and how much of it must be watched.

The decoder weights each photon by how likely it is to be the beacon's, so a pass is worth as much as a steady beacon
whose weighted counts have the same mean and variance. That beacon goes to the model that `tradeoff` uses. The ID is
read from the whole pass, but the clock must be found within the time that the search can follow a curve, which grows
with the orbit's height as it does in the decoder.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .. import _heights
from .._support import defaults
from .._support.arrays import Floats
from ..design.rates._time_to_name import LONGEST_S, Observation
from ..ids._values import Clock, CodeShape
from ._budget import observed

# These were fitted to the decoder, on passes like those of benchmarks/planning.py.
_FOUND_WITHIN_S, _FOUND_WITHIN_POWER = 150, 0.6  # At the lowest rung, and how that grows with the time to turn, τ.
_CURVE_NATS = 22.5  # What the search for a curve needs beyond that for a line, over so long.
_SIGNAL_MISSED = 0.065  # What a fitted curve misses of a pass that lasts τ. It grows as the root of the length.

_LEAST_BACKGROUND = 1e-3  # As a share of the signal. Any darker a sky gives a photon no more weight.
# The time to a name is worked out for rates that are this far apart in their logarithm, and read between those.
_SIGNAL_STEP, _BACKGROUND_STEP = 0.7, 1.4


@dataclass(frozen=True)
class Prospect:
    """What the decoder will make of such a beacon among `count` IDs, on a pass that comes within `range_km`."""

    shape: CodeShape
    clock: Clock
    count: int
    false_match: float
    range_km: float = 1000

    @property
    def _turn_s(self) -> float:
        return _heights.Height(min(max(self.range_km, _heights.LOWEST.km), _heights.LADDER[-1].km)).turn_s

    @property
    def _found_within_s(self) -> float:
        return float(_FOUND_WITHIN_S * (self._turn_s / _heights.LADDER[0].turn_s) ** _FOUND_WITHIN_POWER)

    def _steady(self, signal_hz: float, background_hz: float) -> Observation:
        observation = observed(self.shape, self.clock, signal_hz, background_hz, self.count, self.false_match)
        within_s = self._found_within_s
        return replace(observation, curve_nats=lambda seconds: _CURVE_NATS * math.sqrt(min(1, seconds / within_s)))

    def _chances(self, signal_hz: Floats, background_hz: Floats, seconds: float, best_s: float) -> tuple[float, ...]:
        """The `chances` of the steady beacon that is worth as much as the best `best_s` of the pass."""
        in_pulse_hz = np.maximum(background_hz * self.clock.duty, _LEAST_BACKGROUND * signal_hz)
        weights, best_s = np.log1p(signal_hz / in_pulse_hz), min(best_s, seconds)
        best = np.argsort(-weights * signal_hz)[: max(1, round(len(weights) * best_s / seconds))]
        weights, counts_hz = weights[best], (signal_hz + in_pulse_hz)[best]
        weights *= (weights @ counts_hz) / (weights**2 @ counts_hz)  # The weighted count's variance is now its mean.
        steady_hz = (float(np.mean(weights * rates[best])) for rates in (signal_hz, background_hz))
        return self._steady(*steady_hz).chances(best_s)

    def chance(self, signal_hz: Floats, background_hz: Floats, seconds: float) -> float:
        """The chance of a name from a pass of so many `seconds`, whose rates are sampled evenly."""
        _, found, _ = self._chances(signal_hz, background_hz, seconds, self._found_within_s)
        kept = math.exp(-_SIGNAL_MISSED * math.sqrt(seconds / self._turn_s))
        named, *_ = self._chances(kept * signal_hz, background_hz, seconds, LONGEST_S)
        return found * named

    def names_per_second(self, signal_hz: Floats, background_hz: Floats) -> Floats:
        """One over the time to a name, at each of these rates. A watch is long enough when this sums to 1 over it."""
        signal_hz = np.maximum(signal_hz, 1 / LONGEST_S)
        background_hz = np.maximum(background_hz, _LEAST_BACKGROUND * signal_hz / self.clock.duty)
        steps = np.stack([np.log(signal_hz) / _SIGNAL_STEP, np.log(background_hz) / _BACKGROUND_STEP]).reshape(2, -1)
        below, share = np.divmod(steps, 1)
        cells, which = np.unique(below[0] + 1j * below[1], return_inverse=True)
        log_seconds = np.zeros(steps.shape[1])
        for up, right in ((0, 0), (0, 1), (1, 0), (1, 1)):
            corners = np.array([_log_seconds(self, cell.real + up, cell.imag + right) for cell in cells.tolist()])
            log_seconds += corners[which] * np.abs(1 - up - share[0]) * np.abs(1 - right - share[1])
        return np.exp(-log_seconds).reshape(signal_hz.shape)


@lru_cache(maxsize=10_000)
def _log_seconds(prospect: Prospect, signal_steps: float, background_steps: float) -> float:
    steady = prospect._steady(math.exp(_SIGNAL_STEP * signal_steps), math.exp(_BACKGROUND_STEP * background_steps))
    return math.log(steady.seconds(defaults.NAMED_SHARE) or 2 * LONGEST_S)
