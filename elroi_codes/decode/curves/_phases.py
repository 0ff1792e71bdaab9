"""Photons against a delay curve: their phases, the background, and the count in a window round the pulse.

This is the paper's fractional phase and phase cut, taken from a curve rather than from one steady period. Widths are
in pulses, and every window is centred on the pulse.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._support.arrays import Array, Floats, Ints
from ...ids._values import Clock
from . import _curve_kernels as kernels
from ._curve import Grid, Span, indices_between
from ._statistics import brightest_span, poisson_llr, steady_llr

_BLOCK_PHOTONS, _MOST_BLOCKS = 200, 2000  # The rate is measured over blocks of at least so many photons, to 7%.
_WORTHWHILE_GAIN = 1.05  # Weights that would raise the evidence by less than this factor are left out.

# The sidebands in which the local background is measured, in pulses from the middle of the pulse. Empirical: nearer
# ones take in the pulse's own skirts, and farther ones miss a background that varies with phase.
_SIDEBAND_START_PULSES = 3
_SIDEBAND_END_PULSES = 13
_SIDEBAND_SIGMAS = 5  # The mean over the period is far less noisy, so it takes this much to overrule it.


@dataclass(frozen=True)
class SkyLevel:
    """The background's rate over its mean: `levels[k]` holds from `edges_ps[k - 1]` to `edges_ps[k]`."""

    edges_ps: Ints
    levels: Floats

    @classmethod
    def of(cls, times_ps: Ints) -> "SkyLevel":
        """Measure it from all the photons. A gap, as thick cloud makes, is left out, since it has no signal either."""
        edges_ps = times_ps[:: max(_BLOCK_PHOTONS, len(times_ps) // _MOST_BLOCKS)]
        lengths = np.diff(edges_ps) + 1.0
        if len(lengths) >= 3:
            # The median of three drops the one long block that holds a gap, but keeps a step.
            before, here, after = lengths[:-2], lengths[1:-1], lengths[2:]
            lengths = np.maximum(np.minimum(before, here), np.minimum(np.maximum(before, here), after))
            if np.mean(lengths**2) > _WORTHWHILE_GAIN * lengths.mean() ** 2:
                return cls(edges_ps[2:-2], lengths.mean() / lengths)
        return EVEN_SKY

    @property
    def is_even(self) -> bool:
        return len(self.levels) == 1

    def at(self, times_ps: Ints) -> Floats:
        """The level at each of these times."""
        return np.ones(len(times_ps)) if self.is_even else self.levels[self.edges_ps.searchsorted(times_ps)]


EVEN_SKY = SkyLevel(np.empty(0, np.int64), np.ones(1))


@dataclass(frozen=True, eq=False)
class Phases:
    """The photons at `times_ps`, against the pulses of `clock` that are delayed by `curve`.

    `cycles` is each photon's offset from the middle of the nearest pulse, from -1/2 to 1/2. It is the only array for
    all the photons that is kept, at four bytes apiece, since a capture may hold a hundred million.

    >>> grid, times_ps = Grid(0, 1), np.array([0, 500, 1100, 1500]) * 10**6
    >>> phases = Phases.along(times_ps, grid, np.zeros(grid.size), Clock(500e-6, 2e-6))
    >>> phases.count(pulses=3), phases.slots(pulses=3).tolist()
    (3, [0, 1, 3])
    """

    times_ps: Ints
    grid: Grid
    curve: Floats
    clock: Clock
    cycles: Array

    @classmethod
    def along(cls, times_ps: Ints, grid: Grid, curve: Floats, clock: Clock) -> "Phases":
        """Place the photons against the curve."""
        return cls(times_ps, grid, curve, clock, grid.cycles(times_ps, curve, clock.period_s))

    def __len__(self) -> int:
        return len(self.times_ps)

    def during(self, span_s: Span) -> "Phases":
        """The part in a span of time, as a view."""
        part = indices_between(self.times_ps, *span_s)
        if part.stop - part.start == len(self):
            return self
        return replace(self, times_ps=self.times_ps[part], cycles=self.cycles[part])

    def shifted(self, phase: float) -> "Phases":
        """The same photons against pulses that come `phase` of a cycle later, for a phase from 0 to 1."""
        cycles = self.cycles - np.float32(phase)
        cycles[cycles < -0.5] += 1
        return replace(self, curve=self.curve + phase * self.clock.period_s, cycles=cycles)

    @cached_property
    def _corridor(self) -> tuple[Ints, Array]:
        """The times and offsets of the photons out to the end of the sidebands. Under a bright sky this saves time."""
        limit = _SIDEBAND_END_PULSES * self.clock.duty
        indices = np.empty(len(self) + 1, np.int64)  # The pages that are never written take no memory.
        indices = indices[: kernels.indices_within(self.cycles, limit, indices)]
        return self.times_ps[indices], self.cycles[indices]

    def _near(self, pulses: float) -> tuple[Ints, Array]:
        """The times of the photons that may be in a window `pulses` wide, and whether each is."""
        times_ps, cycles = self._corridor if pulses <= 2 * _SIDEBAND_END_PULSES else (self.times_ps, self.cycles)
        return times_ps, np.abs(cycles) < pulses * self.clock.duty / 2

    @cached_property
    def background(self) -> float:
        """The background photons in a window one pulse wide.

        This is the mean over the rest of the period, unless the fuller sideband is clearly otherwise.
        """
        duty = self.clock.duty
        inner, outer = _SIDEBAND_START_PULSES * duty, min(_SIDEBAND_END_PULSES * duty, 0.5)
        _, near = self._corridor
        early, late = np.count_nonzero(near <= -inner), np.count_nonzero(near >= inner)
        mean = (len(self) - len(near) + early + late) * duty / (1 - 2 * inner)
        sideband_pulses = (outer - inner) / duty
        fuller, expected = max(early, late), mean * sideband_pulses
        if abs(fuller - expected) > _SIDEBAND_SIGMAS * math.sqrt(expected + 1):
            return float(fuller / sideband_pulses)
        return float(mean)

    @cached_property
    def sky(self) -> SkyLevel:
        """How the background varies with time."""
        return SkyLevel.of(self.times_ps)

    def evidence(self, pulses: float, expected: float) -> float:
        """The log-likelihood ratio of a train in the window, to a background that would put `expected` photons there.

        The signal may vary with the sky, as thin cloud makes it, or be steady; the likelier is taken.
        """
        nats = poisson_llr(self.count(pulses), expected)
        return nats if self.sky.is_even else max(nats, steady_llr(self.sky.at(self.cut(pulses)), expected)[0])

    def lit_span(self, pulses: float, span_s: Span) -> tuple[Span, float]:
        """The part of `span_s`, which holds all the photons, that shows the train best; and the nats that it gains."""
        near_ps = self.cut(pulses)
        return brightest_span(near_ps * 1e-12, self.sky.at(near_ps), span_s, self.expected(pulses))

    def in_share(self, share: float) -> Array:
        """Whether each photon is in a window that is `share` of the period."""
        inside: Array = np.abs(self.cycles) < share / 2
        return inside

    def in_window(self, pulses: float) -> Array:
        """Whether each photon is in a window `pulses` wide."""
        return self.in_share(pulses * self.clock.duty)

    def count(self, pulses: float) -> int:
        """The number of photons in the window."""
        return int(np.count_nonzero(self._near(pulses)[1]))

    def expected(self, pulses: float) -> float:
        """The number of photons that the background alone would put in the window."""
        return pulses * self.background

    def cut(self, pulses: float) -> Ints:
        """The times of the photons in the window."""
        times_ps, inside = self._near(pulses)
        near_ps: Ints = times_ps[inside]
        return near_ps

    def offsets(self, pulses: float) -> Array:
        """How far after the middle of the pulse each photon in the window is, in pulses."""
        cycles = self._corridor[1] if pulses <= 2 * _SIDEBAND_END_PULSES else self.cycles
        offsets: Array = cycles[np.abs(cycles) < pulses * self.clock.duty / 2] / self.clock.duty
        return offsets

    def slots(self, pulses: float) -> Ints:
        """The slot number of each photon in the window."""
        return self.grid.slots(self.cut(pulses), self.curve, self.clock.period_s)

    def distances(self) -> Array:
        """Each photon's distance from the middle of the nearest pulse, in pulses, as a new array."""
        distances: Array = np.abs(self.cycles)
        distances /= self.clock.duty
        return distances
