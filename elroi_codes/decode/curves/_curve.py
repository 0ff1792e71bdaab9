"""Delay curves: how far the pulses run behind a perfect clock, as time goes on.

A clock error is a straight line, clock drift a parabola, and a pass adds its light time. All are
vectors of cubic B-spline coefficients on one `Grid`, so they add and scale as vectors do.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..._support.arrays import Array, Floats, Ints
from . import _curve_kernels as kernels

Span: TypeAlias = tuple[float, float]
"""A start and a stop, in seconds."""

KNOT_SPACING_S = 8.0  # Follows a pass at 300 km to 0.01 us.
KNOT_SPACINGS_S = (KNOT_SPACING_S, 32.0, 256.0)  # The wider follow a pass as closely from 1,500 km and 7,000 km up.
MOST_KNOTS = 150  # On one grid, which is then 20 minutes, 80 minutes or 10 hours long.


@dataclass(frozen=True)
class Grid:
    """The knots of the curves for photons from `start_s` to `stop_s`, which are `step_s` apart.

    If those photons are only a part of an unbroken run, `run_s` is the length of the whole.
    """

    start_s: float
    stop_s: float
    step_s: float = KNOT_SPACING_S
    run_s: float = 0.0

    @property
    def size(self) -> int:
        """The number of coefficients in a curve: a cubic spline has three more than it has intervals."""
        return 3 + max(1, math.ceil((self.stop_s - self.start_s) / self.step_s))

    @property
    def span_s(self) -> Span:
        return self.start_s, self.stop_s

    @property
    def is_slow(self) -> bool:
        """Whether the knots are too far apart for a low orbit."""
        return self.step_s > KNOT_SPACING_S

    @property
    def knots_s(self) -> Floats:
        return self.start_s + self.step_s * np.arange(-1.0, self.size - 1)

    def line(self, at_s: float, delay_s: float, slope: float) -> Floats:
        """The straight curve that has `delay_s` at `at_s`."""
        return delay_s + slope * (self.knots_s - at_s)

    def parabola(self, at_s: float) -> Floats:
        """The curve (t - at_s)^2 / 2, whose period rate is 1."""
        return (self.knots_s - at_s) ** 2 / 2 - self.step_s**2 / 6

    def basis(self, times_s: ArrayLike) -> Floats:
        """The matrix that turns a curve into its delays at `times_s`."""
        times = np.array(times_s, np.float64, ndmin=1)
        out = np.zeros((len(times), self.size))
        kernels.basis(times, self.start_s, self.step_s, out)
        return out

    def cycles(self, times_ps: Ints, curve: Floats, period_s: float) -> Array:
        """Each photon's offset from the middle of the nearest pulse, in cycles from -1/2 to 1/2."""
        out = np.empty(len(times_ps), np.float32)
        kernels.offsets(times_ps, self.start_s, self.step_s, curve, period_s, out)
        return out

    def slots(self, times_ps: Ints, curve: Floats, period_s: float) -> Ints:
        """The number of the pulse nearest to each photon."""
        out = np.empty(len(times_ps), np.int64)
        kernels.slots(times_ps, self.start_s, self.step_s, curve, period_s, out)
        return out


def indices_between(times_ps: Ints, start_s: float, stop_s: float) -> slice:
    """Where the sorted times run from `start_s` up to `stop_s`."""
    first, last = times_ps.searchsorted((round(start_s * 1e12), round(stop_s * 1e12)))
    return slice(first, last)


def between(times_ps: Ints, start_s: float, stop_s: float) -> Ints:
    """The sorted times from `start_s` up to `stop_s`, as a view."""
    return times_ps[indices_between(times_ps, start_s, stop_s)]
