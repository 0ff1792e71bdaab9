"""How a pass bends the delay curve, as a function of the orbit's height alone.

A circular orbit of radius r = R + h turns at the rate ω as a site sees it. Near its closest approach, at a range d, the
range is sqrt(d² + v² t²), with v = ω sqrt(R r). So the period changes by up to a = v² / (c d) in each second, and that
rate lasts for about τ = d / v. The decoder searches a ladder of such heights, and a plan's chances rest on it too.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

_EARTH_KM, _EARTH_GM, _LIGHT_KM_S = 6378, 398_600, 299_792
_EARTH_RAD_S = 0.6 * 7.29e-5  # As much of the Earth's turning as a typical inclination takes from the orbit's.

# How the search's effort is shared among the heights; these were tuned on benchmarks/heights.py.
_PASS_TURNS = 3  # A pass lasts about this many times τ.
_SHORTER_SIGMA = 0.9  # A capture may be shorter than its pass, by about this much in the logarithm.
_LONGER_POWER = 0.7  # It may also be far longer, if the recorder was left running.


@dataclass(frozen=True)
class Height:
    """A circular orbit that passes overhead."""

    km: float

    @cached_property
    def rad_s(self) -> float:
        """The rate ω at which it goes round, as the site sees it."""
        return abs(math.sqrt(_EARTH_GM / (_EARTH_KM + self.km) ** 3) - _EARTH_RAD_S)

    @cached_property
    def speed(self) -> float:
        """The speed v, as a fraction of light's."""
        return self.rad_s * math.sqrt(_EARTH_KM * (_EARTH_KM + self.km)) / _LIGHT_KM_S

    @cached_property
    def rate(self) -> float:
        """The period rate a at its closest, in 1/s."""
        return self.speed**2 * _LIGHT_KM_S / self.km

    @cached_property
    def turn_s(self) -> float:
        """The time τ for which that rate stays alike. For a high orbit, the orbit's own curve ends it sooner."""
        return 1 / math.hypot(self.rate / self.speed, self.rad_s + _EARTH_RAD_S)

    def likelihood(self, seconds: float) -> float:
        """How well a capture of this length suits a pass at this height, from 0 to 1."""
        log_length = math.log(seconds / (_PASS_TURNS * self.turn_s))
        return math.exp(-_LONGER_POWER * log_length if log_length > 0 else -((log_length / _SHORTER_SIGMA) ** 2) / 2)


LOWEST = Height(225)
LADDER = tuple(map(Height, (500, 1000, 2000, 4000, 8000, 20_000, 36_000)))


def most_rate(rung: int) -> float:
    """The greatest period rate that a rung of the ladder covers, which is halfway in ratio to the rung below it."""
    return math.sqrt(LADDER[rung].rate * LADDER[rung - 1].rate) if rung else LOWEST.rate


def shares(seconds: float) -> list[float]:
    """Each rung's share of the search of a capture that is so long."""
    likelihoods = np.array([height.likelihood(max(seconds, 2 * LADDER[0].turn_s)) for height in LADDER])
    return list(likelihoods / likelihoods.sum())
