"""A recovered clock."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ..._support.arrays import Array, Floats, Ints
from ...ids._values import Clock
from ._curve import Grid
from ._phases import Phases


@dataclass(frozen=True, eq=False)
class Track:
    """When each pulse of a beacon arrives.

    Times are seconds after the capture's reference. Slot k starts at `(k + phase) * period_s`: exactly for
    a steady beacon, and for a moving one at the two ends of the span.

    Attributes:
        clock: The nominal period and pulse width.
        period_s: The measured period, in seconds: the mean over the span, Doppler shift included.
        phase: When slot 0 starts, in periods, from 0 to 1.
        span_s: The start and the end of the time over which the pulses were followed, in seconds.
    """

    clock: Clock
    period_s: float
    phase: float
    span_s: tuple[float, float]

    @property
    def clock_ppm(self) -> float:
        """How much longer than nominal the mean period is, in parts per million, Doppler shift included."""
        return 1e6 * (self.period_s / self.clock.period_s - 1)

    def bend_s(self, times_s: ArrayLike) -> Floats:
        """How much later the pulses arrive than `period_s` and `phase` say.

        Args:
            times_s: Times within the span, in seconds after the capture's reference.

        Returns:
            The extra delay at each time, in seconds. It is 0 at both ends of the span.
        """
        return np.zeros(np.shape(times_s))


@dataclass(frozen=True, eq=False)
class FittedTrack(Track):
    """The decoder's own form of a track, which holds the delay `curve` as the coefficients of a spline on `grid`."""

    grid: Grid = field(repr=False)
    curve: Floats = field(repr=False)
    scatter: Floats | None = field(default=None, repr=False)
    """For a faint pass, how far some curves that are about as likely lie from it, one in each row."""

    @classmethod
    def along(cls, clock: Clock, grid: Grid, curve: Floats, span_s: tuple[float, float]) -> "FittedTrack":
        """The track along `curve`, with the slots numbered from the first after the reference."""
        first, last = (grid.basis(span_s) @ curve).tolist()
        slope = (last - first) / (span_s[1] - span_s[0])
        period_s = clock.period_s / (1 - slope)
        turns = ((first - slope * span_s[0]) / (1 - slope) - clock.pulse_s / 2) / period_s
        whole = math.floor(turns)
        return cls(clock, period_s, turns - whole, span_s, grid, curve - whole * clock.period_s)

    def against(self, clock: Clock) -> "FittedTrack":
        """The same pulses, against a nominal clock whose period is a little different."""
        ratio = clock.period_s / self.clock.period_s
        return replace(self, clock=clock, curve=ratio * self.curve + self.grid.line(0, 0, 1 - ratio))

    def bend_s(self, times_s: ArrayLike) -> Floats:
        ends = self.grid.basis(self.span_s) @ self.curve
        along = (np.asarray(times_s) - self.span_s[0]) / (self.span_s[1] - self.span_s[0])
        bend: Floats = self.grid.basis(times_s) @ self.curve - ends[0] - along * (ends[1] - ends[0])
        return bend

    def phases(self, times_ps: Ints) -> Phases:
        return Phases.along(times_ps, self.grid, self.curve, self.clock)

    def cycles(self, times_ps: Ints) -> Array:
        return self.grid.cycles(times_ps, self.curve, self.clock.period_s)

    def slots(self, times_ps: Ints) -> Ints:
        return self.grid.slots(times_ps, self.curve, self.clock.period_s)
