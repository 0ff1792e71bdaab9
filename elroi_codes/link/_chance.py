"""The chance that a pass is named, and how much of it must be watched.

The decoder weights each photon by how likely it is to be the beacon's, so a pass is worth as much as a steady beacon
whose weighted counts have the same mean and variance. That beacon goes to the model that `tradeoff` uses.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .._support import defaults
from .._support.arrays import Floats
from ..design.rates._time_to_name import LONGEST_S, Observation
from ._budget import observed
from ._link import Link

# The search for a delay curve needs more evidence, the more thinly that is spread in time. This was fitted to the
# decoder, on passes like those of benchmarks/planning.py.
_CURVE_NATS_PER_ROOT_S = 2.2

_LEAST_BACKGROUND = 1e-3  # As a share of the signal. Any darker a sky gives a photon no more weight.
# The time to a name is worked out for rates that are this far apart in their logarithm, and read between those.
_SIGNAL_STEP, _BACKGROUND_STEP = 0.7, 1.4


def _curve_nats(seconds: float) -> float:
    return _CURVE_NATS_PER_ROOT_S * math.sqrt(min(seconds, LONGEST_S))


@dataclass(frozen=True)
class Prospect:
    """What the decoder will make of this link's beacon, when it searches `count` IDs at this level."""

    link: Link
    count: int
    false_match: float

    def _steady(self, signal_hz: float, background_hz: float) -> Observation:
        observation = observed(self.link, signal_hz, background_hz, self.count, self.false_match)
        return replace(observation, curve_nats=_curve_nats)

    def chance(self, signal_hz: Floats, background_hz: Floats, seconds: float) -> float:
        """The chance of a name from a pass of so many `seconds`, whose rates are sampled evenly."""
        in_pulse_hz = np.maximum(background_hz * self.link.clock.duty, _LEAST_BACKGROUND * signal_hz)
        weights = np.log1p(signal_hz / in_pulse_hz)
        if seconds > LONGEST_S:  # Only the best hours can be read together.
            weights[np.argsort(-weights)[round(len(weights) * LONGEST_S / seconds) :]] = 0
        counts_hz = signal_hz + in_pulse_hz
        weights *= (weights @ counts_hz) / (weights**2 @ counts_hz)  # The weighted count's variance is now its mean.
        steady_hz = (float(np.mean(weights * rates)) for rates in (signal_hz, background_hz))
        return self._steady(*steady_hz).chances(seconds)[0]

    def names_per_second(self, signal_hz: Floats, background_hz: Floats) -> Floats:
        """One over the time to a name, at each of these rates. A watch is long enough when this sums to 1 over it."""
        signal_hz = np.maximum(signal_hz, 1 / LONGEST_S)
        background_hz = np.maximum(background_hz, _LEAST_BACKGROUND * signal_hz / self.link.clock.duty)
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
