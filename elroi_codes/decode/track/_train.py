"""A tracked pulse train as counts for each bit, and the capture without it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..._support.arrays import Ints
from ...ids._values import Clock
from ..curves._curve import Span, between
from ..curves._phases import Phases
from ..curves._statistics import poisson_llr
from ..curves._track import FittedTrack

# How much is set aside with a train. Empirical: too little leaves its skirts to be found again, and too much takes a
# second beacon with it.
_SKIRT_SIGMAS = 2.5
_WIDEST_SKIRT_PULSES = 30
_WIDEST_SKIRT_CYCLES = 1 / 8
_CROWDED_REACH_PULSES = 0.7

_SKY_SAMPLES = 16_000  # Enough to measure the exposure of each bit to a tenth.
_REPEAT_SIGMAS = 3  # Fewer repeated counts than this, beyond chance, sway no verdict.


@dataclass(frozen=True, eq=False)
class Train:
    """A pulse train, cut and folded.

    Attributes:
        track: When its pulses arrive. Its clock has the pulse that was used, which may not be the nominal one.
        kept_ps: The times of the photons that passed the cut.
        counts: Those photons, for each bit.
        background: How many of them are expected from the sky.
        signal: All the train's photons, counted in a cut wide enough to miss none.
        cut_pulses: The width of the cut.
        span_s: The time over which `counts` were gathered.
        sky_ps: An even sample of all the photons in that time, which shows when the detector was exposed.
        rates_hz: The signal's mean rate over the whole capture, and that of all other photons.
        nominal: The clock that it is reported against.
        listed_clock: The same, unless that was guessed from the photons.
        measured_pulse_s: The width of its pulses.
        resolution_s: The step of the timestamps, which widens them.
        scores: For each bit, the summed weights of its photons, if they were weighed; see `_weights.py`.
        is_searched: Whether its period is one of those that were searched.
        counts_per_photon: More than 1 if a photon often gave several counts. Each pulse is then counted only once.
    """

    track: FittedTrack
    kept_ps: Ints
    counts: Ints
    background: float
    signal: float
    cut_pulses: float
    span_s: Span
    sky_ps: Ints
    rates_hz: tuple[float, float]
    nominal: Clock
    listed_clock: Clock | None = None
    measured_pulse_s: float | None = None
    resolution_s: float = 0.0
    scores: Ints | None = None
    is_searched: bool = True
    counts_per_photon: float = 1.0

    @classmethod
    def cut(
        cls,
        phases: Phases,
        track: FittedTrack,
        n: int,
        *,
        pulses: float,
        span_s: Span,
        background: float,
        signal: float,
    ) -> "Train":
        """The photons of `phases` that are in a window `pulses` wide during `span_s`, folded into n bits."""
        kept_ps, sky_ps = between(phases.cut(pulses), *span_s), between(phases.times_ps, *span_s)
        sky_ps = sky_ps[:: 1 + len(sky_ps) // _SKY_SAMPLES].copy()
        duration_s = phases.grid.stop_s - phases.grid.start_s
        rates_hz = (signal / duration_s, (len(phases) - signal) / duration_s)
        counts = fold(track.slots(kept_ps), n)
        return cls(track, kept_ps, counts, background, signal, pulses, span_s, sky_ps, rates_hz, track.clock)

    @property
    def seconds(self) -> float:
        return self.span_s[1] - self.span_s[0]

    @property
    def nats(self) -> float:
        """The evidence for its clock."""
        return poisson_llr(len(self.kept_ps), self.background)

    def counted_once(self, ones_share: float) -> "Train":
        """The train with one count for each pulse, if more pulses have several than Poisson's law allows.

        Afterpulses, a camera's unclustered hits and doubled rows do that, and would make every odds too long.
        `ones_share` is w / n.
        """
        slots = self.track.slots(self.kept_ps)
        is_first = np.diff(slots, prepend=slots[:1] - 1) > 0
        pulses = int(np.count_nonzero(is_first))
        by_chance = len(slots) ** 2 / (2 * ones_share * max(1, self.seconds / self.track.period_s))
        if len(slots) - pulses <= by_chance + _REPEAT_SIGMAS * math.sqrt(by_chance + 1):
            return self
        each = len(slots) / pulses
        once = replace(self, kept_ps=self.kept_ps[is_first], counts=fold(slots[is_first], len(self.counts)))
        return replace(once, background=self.background / each, counts_per_photon=each)

    def during(self, span_s: Span) -> "Train":
        """The part of the train in a span of time, with its photons not weighed."""
        kept_ps, sky_ps = between(self.kept_ps, *span_s), between(self.sky_ps, *span_s)
        background = self.background * max(1, len(sky_ps)) / max(1, len(self.sky_ps))
        counts, signal = fold(self.track.slots(kept_ps), len(self.counts)), max(0.0, len(kept_ps) - background)
        photons = replace(self, kept_ps=kept_ps, counts=counts, scores=None, sky_ps=sky_ps)
        return replace(photons, background=background, signal=signal, span_s=(float(span_s[0]), float(span_s[1])))


def fold(slots: ArrayLike, n: int = 128) -> Ints:
    """Count the photons for each bit, as the paper does: slot k counts towards bit k mod n.

    Args:
        slots: The slot number of each photon, as `phase_cut` gives them.
        n: The number of bits in an ID.

    Returns:
        The n counts, starting with that of slot 0.

    >>> fold([0, 4, 5, 9, -1], 4).tolist()
    [2, 2, 0, 1]
    """
    return np.bincount(np.asarray(slots, np.int64) % n, minlength=n)


def set_aside(phases: Phases, *, is_crowded: bool) -> Ints:
    """The photons that are left without this train's, whose skirts may reach well past the pulse.

    In a crowded field, the light beside a pulse is more likely a neighbour's, so it is left.
    """
    reach_pulses = _CROWDED_REACH_PULSES if is_crowded else _skirt_reach(phases)
    return phases.times_ps[phases.distances() >= reach_pulses]


def _skirt_reach(phases: Phases) -> float:
    """How many pulses from their middle the photons fall to the background; at least one."""
    period_pulses = phases.clock.period_s / phases.clock.pulse_s
    level = min(phases.background, len(phases) / period_pulses)
    distances = phases.distances()
    distances = distances[distances < min(_WIDEST_SKIRT_CYCLES * period_pulses, _WIDEST_SKIRT_PULSES)]
    # A ring is half a pulse on each side, so it holds one pulse width of background.
    rings = np.bincount((2 * distances).astype(np.int64), minlength=2)
    ring = 2
    while ring < len(rings) and rings[ring] > level + _SKIRT_SIGMAS * math.sqrt(level + 1):
        ring += 1
    return ring / 2
