"""The chance that a pass is named.

The decoder weights each photon by how likely it is to be the beacon's, so a pass is worth as much as a steady beacon
whose weighted counts have the same mean and variance. That beacon goes to the model that `tradeoff` uses.
"""

import math
from dataclasses import replace

import numpy as np

from .._support.arrays import Floats
from ..design.rates._time_to_name import LONGEST_S
from ._budget import observed
from ._link import Link

# The search for a delay curve needs more evidence, the more thinly that is spread in time. This was fitted to the
# decoder, on passes like those of benchmarks/planning.py.
_CURVE_NATS_PER_ROOT_S = 2.2

_LEAST_BACKGROUND = 1e-3  # As a share of the signal. Any darker a sky gives a photon no more weight.


def chance_of_a_name(
    link: Link, signal_hz: Floats, background_hz: Floats, seconds: float, count: int, false_match: float
) -> float:
    """The chance for a pass of so many `seconds`, whose rates are sampled evenly, among `count` IDs."""
    duty = link.clock.duty
    in_pulse_hz = np.maximum(background_hz * duty, _LEAST_BACKGROUND * signal_hz)
    weights = np.log1p(signal_hz / in_pulse_hz)
    if seconds > LONGEST_S:  # Only the best hours can be read together.
        weights[np.argsort(-weights)[round(len(weights) * LONGEST_S / seconds) :]] = 0
    counts_hz = signal_hz + in_pulse_hz
    weights *= (weights @ counts_hz) / (weights**2 @ counts_hz)  # The weighted count's variance is now its mean.
    steady_signal_hz, steady_background_hz = (float(np.mean(weights * rates)) for rates in (signal_hz, background_hz))
    steady = observed(link, steady_signal_hz, steady_background_hz, count, false_match)
    return replace(steady, curve_nats=_CURVE_NATS_PER_ROOT_S * math.sqrt(min(seconds, LONGEST_S))).chances(seconds)[0]
