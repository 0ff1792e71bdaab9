"""Weigh each photon by how likely it is to be the beacon's, where that pays.

A photon on a 1 multiplies a word's likelihood by 1 + s / b, for the signal and background rates at its time and phase.
If those vary, the log of that is a better score than a plain count. The background is measured. The signal is too faint
for that, so it is taken to have whichever of a few simple forms fits best.
"""

import math

import numpy as np

from ..._support.arrays import Floats, Ints
from ..curves._curve import Grid
from ..curves._phases import Phases
from ._train import Train

UNITS_PER_PHOTON = 8  # Weights are whole numbers, so that words can be scored exactly. A typical photon has this many.

# These were tuned on benchmarks/faint.py.
_BLUR_PULSES = 0.07  # The scale of a logistic edge: a faint train's curve is known to about a tenth of a pulse.
_GATE_PULSES, _SCATTERED_GATE_PULSES = 2, 4
_CLEAR_NATS = 1  # Another form of signal must beat the first by this.
_LEAST_RATE = 5e-9  # A floor on the period rate, in 1/s, below which the clock's drift hides that of a pass.
_MOST_UNITS = 8 * UNITS_PER_PHOTON
_SAMPLES = 100  # For a mean over the span.


def weighed(phases: Phases, train: Train, ones_share: float) -> Ints:
    """For each bit, the summed weights of the train's photons. `ones_share` is w / n."""
    during = phases.during(train.span_s)
    scatter = train.track.scatter
    inside = during.in_window(_GATE_PULSES * train.cut_pulses if scatter is None else _SCATTERED_GATE_PULSES)
    times_ps, offsets = during.times_ps[inside], during.cycles[inside] / phases.clock.duty
    if scatter is None:
        on_pulse = _on_pulse(offsets, train.cut_pulses, _BLUR_PULSES)
    else:
        moves = phases.grid.basis(times_ps * 1e-12) @ scatter.T / phases.clock.pulse_s
        on_pulse = _on_pulse(offsets[:, None] - moves, 1, _BLUR_PULSES / 2).mean(axis=1)

    signal = max(1.0, float(train.counts.sum()) - train.background)
    contrast, sky = signal / max(train.background, 1.0), during.sky.at(times_ps)
    nearness = _nearness(phases.grid, phases.curve, times_ps * 1e-12)
    nearness /= _nearness(phases.grid, phases.curve, np.linspace(*train.span_s, _SAMPLES)).mean()
    # Cloud dims the signal with the sky; a glint or twilight leaves it alone; and in a pass it falls with range.
    contrasts = [contrast * form / sky for form in (sky, 1, nearness)]
    nats = [float(np.log1p(contrast * on_pulse).sum()) for contrast in contrasts]
    nats[0] += _CLEAR_NATS
    best = contrasts[int(np.argmax(nats))]
    if scatter is not None:  # Each photon drew the curves towards itself, by the odds 1 + contrast, which is undone.
        on_pulse = on_pulse / (1 + best * (1 - on_pulse))
    weights = np.log1p(best * on_pulse / ones_share) / math.log1p(contrast / ones_share)

    units = np.rint(UNITS_PER_PHOTON * weights).clip(max=_MOST_UNITS)
    slots = train.track.slots(times_ps)
    if train.counts_per_photon > 1:
        slots, firsts = np.unique(slots, return_index=True)
        units = np.maximum.reduceat(units, firsts)
    return np.bincount(slots % len(train.counts), units, len(train.counts)).astype(np.int64)


def _on_pulse(offsets: Floats, width: float, blur: float) -> Floats:
    """A box with soft edges, for offsets from its middle. All three are in pulses."""
    heights: Floats = 1 / (1 + np.exp(((np.abs(offsets) - width / 2) / blur).clip(max=50)))
    return heights


def _nearness(grid: Grid, curve: Floats, times_s: Floats) -> Floats:
    """In proportion to the inverse square of the range. A straight flight's period rate goes as its inverse cube."""
    rates = np.interp(times_s, grid.knots_s[1:-1], np.diff(curve, 2) / grid.step_s**2)
    nearness: Floats = np.maximum(rates, _LEAST_RATE) ** (2 / 3)
    return nearness
