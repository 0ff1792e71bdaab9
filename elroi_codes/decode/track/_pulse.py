"""Measure the width of a train's pulses, and follow it again if that is not the width that was declared.

The width is that of the box that fits the photons best by least squares, which ends where they fall to half their
height. So a tail of afterpulses does not widen it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._support.arrays import Floats, Ints
from ...ids._values import MAX_PULSES_PER_PERIOD, MIN_PULSES_PER_PERIOD, Clock
from ..curves._motion import Motion
from ..curves._phases import Phases
from ..curves._statistics import poisson_llr
from ..curves._track import FittedTrack
from ..search._candidates import Candidate
from ..search._clocks import SAME_WIDTH
from ._follow import best_track

ROUNDED_PULSE_STEPS = 1.6  # Empirical: rounding and dithering spread a pulse over two steps, thinly at the ends.

_WIDTHS_PULSES = 2 ** np.linspace(-4, 5, 9 * 24 + 1)
_MIDDLES = np.linspace(-0.5, 0.5, 21)  # Of the box, in its own width, or in pulses if that is more.
_MOST_PHOTONS = 50_000  # More would only take time.

# These are empirical: looser ones change the width for a faint train's noise, and stricter ones leave a wrong one.
_OTHER_WIDTH_NATS = 8
_LEAST_BACKGROUND = 0.05  # Of the pulse's height.
_SHOULDER_PULSES = 0.75  # On each side of the pulse.
_SHARP_NATS = 20  # A pulse that stands so far above its shoulders is no part of anything wider,
_SHARP_PULSES = 2  # and is at most this wide.
_MOST_ROUNDS = 4


@dataclass(frozen=True)
class Pulse:
    """A measured pulse: its width, its middle's delay from the track, and whether the clock's width is ruled out."""

    width_s: float
    delay_s: float
    differs: bool


def measure_pulse(phases: Phases, resolution_s: float) -> Pulse:
    """The pulse in these photons. A narrower one than their timestamps can show would be a single tick."""
    duty, pulse_s = phases.clock.duty, phases.clock.pulse_s
    if _is_sharp(phases):
        widest, background = float(_SHARP_PULSES), phases.background
    else:
        widest = min(_WIDTHS_PULSES[-1], 1 / duty / MIN_PULSES_PER_PERIOD * SAME_WIDTH)
        background = (len(phases) - phases.count(2 * widest)) / (1 / duty - 2 * widest)
    offsets = phases.offsets(2 * widest)
    stride = 1 + len(offsets) // _MOST_PHOTONS
    offsets, background = np.sort(offsets[::stride]), background / stride

    narrowest = min(1, ROUNDED_PULSE_STEPS * resolution_s / pulse_s)
    widths = _WIDTHS_PULSES[(narrowest <= _WIDTHS_PULSES) & (widest >= _WIDTHS_PULSES)]
    middles = _MIDDLES[:, None] * np.maximum(widths, 1)
    counts = offsets.searchsorted(middles + widths / 2) - offsets.searchsorted(middles - widths / 2)
    best = np.unravel_index(((counts - background * widths) / np.sqrt(widths)).argmax(), counts.shape)
    width, own_count = float(widths[best[1]]), int(counts[:, widths.searchsorted(1)].max())
    # With no background, a single photon outside a box would rule it out, so some is always allowed for.
    floor = max(0.0, _LEAST_BACKGROUND * int(counts[best]) / width - background)
    gain = poisson_llr(counts[best] + floor * width, (background + floor) * width)
    gain -= poisson_llr(own_count + floor, background + floor)
    differs = gain > _OTHER_WIDTH_NATS and not 1 / SAME_WIDTH < width < SAME_WIDTH
    return Pulse(width * pulse_s, float(middles[best]) * pulse_s, differs)


def _is_sharp(phases: Phases) -> bool:
    """Whether the photons fall to half their height at the edges of the clock's own pulse."""
    offsets = phases.offsets(1 + 2 * _SHOULDER_PULSES)
    early, late = np.count_nonzero(offsets < -0.5), np.count_nonzero(offsets > 0.5)
    count, shoulder = len(offsets) - early - late, max(early, late) / _SHOULDER_PULSES
    return bool(
        poisson_llr(int(count), float(shoulder)) > _SHARP_NATS and count - shoulder > shoulder - phases.background
    )


def on_true_pulse(
    times_ps: Ints, track: FittedTrack, motions: Sequence[Motion], resolution_s: float
) -> tuple[FittedTrack, Phases, Pulse]:
    """The track for the pulse that the train really has, the photons against it, and that pulse.

    A narrow pulse is blurred by a track that was fitted for a wide one, so it may take several rounds.
    """
    phases = track.phases(times_ps)
    pulse = measure_pulse(phases.during(track.span_s), resolution_s)
    for _ in range(_MOST_ROUNDS):
        clock = clock_with(track.clock.period_s, pulse.width_s)
        if not pulse.differs or clock == track.clock:
            break
        curve: Floats = track.curve + pulse.delay_s
        track = best_track(times_ps, track.grid, Candidate(clock, curve, track.span_s, nats=0, margin=0), motions)
        phases = track.phases(times_ps)
        pulse = measure_pulse(phases.during(track.span_s), resolution_s)
    return track, phases, pulse


def clock_with(period_s: float, pulse_s: float) -> Clock:
    """The clock with this period, and the nearest pulse that the period allows."""
    shortest_s, longest_s = 2 * period_s / MAX_PULSES_PER_PERIOD, period_s / MIN_PULSES_PER_PERIOD
    return Clock(period_s, min(max(pulse_s, shortest_s), longest_s))
