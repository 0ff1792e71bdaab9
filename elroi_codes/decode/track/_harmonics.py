"""Check that a track is on the train's own period, and not on a harmonic or a subharmonic of it.

A train q times slower than the track lights only one slot in q at a time. One that is q times faster has twins at
multiples of 1 / q in phase, which shine when it does. This matters since an ID from a cyclic code, read at the wrong
rate, can turn into another ID of that code.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..._support.arrays import Ints
from ...ids._values import Clock
from ..curves._phases import Phases
from ..curves._statistics import poisson_llr
from ..curves._track import Track
from ._residues import DARK_SHARE, RATIOS, one_residue_nats, slower_ratios
from ._train import fold

_MOST_MOVES = 4
SAME_WIDTH = 1.5  # Pulses whose widths are within this factor are not told apart.

# The limits that `Clock` sets on a period.
FEWEST_PULSES_PER_PERIOD = 8
MOST_PULSES_PER_PERIOD = 1e5
LONGEST_PERIOD_S = 1

# These are empirical: looser ones move a faint beacon off its own clock, and stricter ones miss a faint harmonic.
_ON_PULSES = 1.5  # The window in which a pulse's photons are counted.
_SLOWER_NATS = 5
_ONE_RESIDUE_NATS = 8
_TWIN_NATS = 8
_FAINTEST_TWIN, _BRIGHTEST_TWIN = 0.4, 2.5  # As a ratio to the train's own signal.
_TWINS_APART_PULSES = 4  # Nearer twins could not be told from one wide pulse.
_REPEAT_SIGMAS = 6


def on_true_clock(track: Track, phases: Phases, clocks: Sequence[Clock], n: int) -> tuple[Track, Phases, float]:
    """Move the track to the period that the train really keeps, with the pulse of any of `clocks` that has it.

    Returns the track, the photons against it, and the train's nominal period, which may be one that no track can have.
    """
    first, pulse_s = (track, phases), track.clock.pulse_s
    shortest_s, longest_s = (
        FEWEST_PULSES_PER_PERIOD * pulse_s,
        min(LONGEST_PERIOD_S, MOST_PULSES_PER_PERIOD * pulse_s),
    )
    for _ in range(_MOST_MOVES):
        period_s, delay_s = _true_period(phases, n)
        if period_s == track.clock.period_s:
            break
        listed = [clock for clock in clocks if math.isclose(clock.period_s, period_s)]
        if listed and (track.clock in clocks or 1 / SAME_WIDTH < listed[0].pulse_s / pulse_s < SAME_WIDTH):
            clock = listed[0]
        elif shortest_s <= period_s <= longest_s:
            clock = Clock(period_s, pulse_s)
        else:
            return *first, period_s
        track = Track._numbered(clock, track._grid, track._curve + delay_s, track.span_s)
        phases = track._phases(phases.times_ps)
    return track, phases, track.clock.period_s


def _true_period(phases: Phases, n: int) -> tuple[float, float]:
    """The train's nominal period, and the delay to add to the curve to keep it on the pulses."""
    period_s = phases.clock.period_s
    slots, background = phases.slots(_ON_PULSES), phases.expected(_ON_PULSES)
    signal = len(slots) - background
    ratios = slower_ratios(n)
    for ratio, nats in zip(ratios, one_residue_nats(slots, background, ratios, n), strict=True):
        by_remainder = np.bincount(slots % ratio, minlength=ratio)
        fullest, others_share = int(by_remainder.max()), (ratio - 1) / ratio
        others_are_dark = len(slots) - fullest - others_share * background < DARK_SHARE * others_share * signal
        if nats > _ONE_RESIDUE_NATS or (others_are_dark and poisson_llr(fullest, len(slots) / ratio) > _SLOWER_NATS):
            return ratio * period_s, int(by_remainder.argmax()) * period_s
        if (
            ratio in RATIOS
            and _TWINS_APART_PULSES * ratio * phases.clock._duty < 1
            and _could_repeat(slots, n, ratio)
            and all(_is_twin(phases, step / ratio, signal) for step in range(1, ratio))
            and not _take_turns(phases, n, ratio)
        ):
            return period_s / ratio, 0.0
    return period_s, 0.0


def _is_twin(phases: Phases, phase: float, signal: float) -> bool:
    """Whether there are pulses `phase` of a cycle later too, with about `signal` photons."""
    share = _ON_PULSES * phases.clock._duty
    distance = abs(phase - round(phase))  # This counts the window there and its mirror image, which is quick.
    either_side = np.count_nonzero(phases.in_share(2 * distance + share)) - np.count_nonzero(
        phases.in_share(2 * distance - share)
    )
    windows = 1 if distance == 1 / 2 else 2
    if either_side - windows * share * (len(phases) - signal) < _FAINTEST_TWIN / 2 * signal:
        return False
    phases = phases.shifted(phase)
    count, background = phases.count(_ON_PULSES), phases.expected(_ON_PULSES)
    brightness = (count - background) / max(signal, 1)
    return _FAINTEST_TWIN < brightness < _BRIGHTEST_TWIN and poisson_llr(count, background) > _TWIN_NATS


def _take_turns(phases: Phases, n: int, ratio: int) -> bool:
    """Whether the train and its twins shine at different times, as the runs of a beacon that restarts do."""
    period_s = phases.clock.period_s / ratio
    each_ps = [phases.shifted(step / ratio).cut(_ON_PULSES) for step in range(ratio)]
    slots = phases.grid.slots(np.sort(np.concatenate(each_ps)), phases.curve, period_s)
    background = ratio * phases.expected(_ON_PULSES)
    return one_residue_nats(slots, background, [ratio], n)[0] > _ONE_RESIDUE_NATS


def _could_repeat(slots: Ints, n: int, ratio: int) -> bool:
    """Whether these could be one in `ratio` of a faster ID's bits, which would repeat if `ratio` divides n."""
    if n % ratio:
        return True
    repeats = fold(slots, n).reshape(ratio, -1)
    freedom = n - n // ratio
    chi_square = float((repeats.var(axis=0) * ratio / np.maximum(repeats.mean(axis=0), 1 / ratio)).sum())
    return chi_square < freedom + _REPEAT_SIGMAS * math.sqrt(2 * freedom)
