"""The soft method's phase cut: whatever width, and whatever span of time, tell the most.

The width is the one with the greatest Poisson log-likelihood ratio of the photons kept to the background.
"""

import numpy as np

from ..._support.arrays import Array
from ..curves._phases import Phases
from ..curves._statistics import LEAST_BACKGROUND, poisson_llr
from ..curves._track import FittedTrack
from ._train import Train

_WIDTHS_PULSES = np.concatenate([np.arange(0.25, 2, 0.05), np.arange(2, 4.01, 0.25)])
_WHOLE_SIGNAL_PULSES = 3  # The paper's cut, which is wide enough to miss none of the signal.

# These are empirical. Each is the evidence asked before a choice is left to the photons, whose noise would sway it.
_OWN_WIDTH_NATS = 1.5  # Any other width must beat the pulse's own by this.
_BRIGHT_NATS_PER_BIT = 3
_TRIM_NATS = 12
_DRAWN_IN_SHARE = 0.04  # Of the photons on the curve of a faint pass.
_CONFIRMED_NATS = 15
_BACKGROUND_TO_TRIM = 1  # In one pulse width; with less, a shorter span would keep out next to nothing.

_WORTHWHILE_RATIO = 1.5  # Photons to background, at which a third are signal.
_SIDEBAND_MIDDLE_PULSES, _SIDEBAND_PULSES = 2.5, 3  # On each side, from 1 to 4 pulses beyond the cut.


def best_cut(phases: Phases, track: FittedTrack, n: int) -> Train:
    """Cut the photons, whose `phases` are against `track`, and fold them into n bits."""
    background = phases.background
    distances = np.abs(phases.offsets(_WIDTHS_PULSES[-1]))
    if track.scatter is None:
        width = _best_width(distances, background, n)
    else:  # These few photons have placed the curve already, and it has bent towards some of the background.
        width = 1.0
        background = max(background, len(phases) * phases.clock.duty) + _DRAWN_IN_SHARE * phases.count(width)

    span_s, share_of_sky = (track.grid.start_s, track.grid.stop_s), 1.0
    lit_s, gain = phases.lit_span(width, span_s)
    if gain > _TRIM_NATS and background > _BACKGROUND_TO_TRIM:
        span_s = lit_s
        share_of_sky = len(phases.during(span_s)) / len(phases)

    wide = max(width, _WHOLE_SIGNAL_PULSES)
    signal = max(0.0, int(np.count_nonzero(distances < wide / 2)) - wide * background)
    in_cut = float(background * width * share_of_sky)
    return Train.cut(phases, track, n, pulses=width, span_s=span_s, background=in_cut, signal=float(signal))


def _best_width(distances: Array, background: float, n: int) -> float:
    """The width of the cut, in pulses, for photons at these distances from the middle of the pulse."""
    kept = np.sort(distances).searchsorted(_WIDTHS_PULSES / 2)
    background = max(background, LEAST_BACKGROUND)
    nats = np.array([poisson_llr(*pair) for pair in zip(kept, background * _WIDTHS_PULSES, strict=True)])
    nats[np.isclose(_WIDTHS_PULSES, 1)] += _OWN_WIDTH_NATS
    if nats.max() > _BRIGHT_NATS_PER_BIT * n:
        # With evidence to spare, widen the cut for as long as a third of what it gains is signal.
        return float(_WIDTHS_PULSES[(kept - _WORTHWHILE_RATIO * background * _WIDTHS_PULSES).argmax()])
    return float(_WIDTHS_PULSES[nats.argmax()])


def stands_out(phases: Phases, train: Train) -> bool:
    """Whether the photons in the cut clearly exceed both the background and those just beside the cut."""
    phases = phases.during(train.span_s)
    from_sideband = phases.distances()  # Worked in place, to save memory.
    from_sideband -= train.cut_pulses / 2
    from_sideband -= _SIDEBAND_MIDDLE_PULSES
    np.abs(from_sideband, out=from_sideband)
    beside = np.count_nonzero(from_sideband < _SIDEBAND_PULSES / 2) * train.cut_pulses / (2 * _SIDEBAND_PULSES)
    background = train.background * train.counts_per_photon
    return phases.evidence(train.cut_pulses, max(background, float(beside))) > _CONFIRMED_NATS
