"""Find how many slots a train's pattern takes to repeat, which faulty firmware can make other than n."""

import math

import numpy as np

from ..._channel import Channel
from ..._support.arrays import Array, Ints
from ...ids._values import CodeShape
from ..curves._statistics import poisson_llr
from ..track._train import Train
from ._exposure import sky_profiles
from ._likelihood import FEW_LEAKS

_SHORTEST_SHARE, _LONGEST_TIMES = 1 / 4, 8  # The frames that are tried, in lengths of an ID.
_FEWEST_REPEATS = 4
_MOST_TIMES = 128  # The multiples of a frame that are tried at one step.
_DARK_SHARE = 0.2  # Slots are dark if they have less than this of the signal that would be their due.
_MOST_PHOTONS = 20_000  # More would only take time.
_SHORTLIST, _SIGMAS = 12, 3  # A chi-square picks the frames that are worth a closer look.
_CLEAR_NATS = 21  # A chance of 1e-6 that noise gives any of a thousand frames.
_FEWEST_LIT = 2.5  # With fewer lit slots in a frame than this, it is only a slower train of pulses.
_SHARE_STEP = 1.6  # The ratio of each share of ones that is tried to the next.


def other_frame(train: Train, shape: CodeShape) -> int | None:
    """The length of the frame, if the counts clearly show a word whose length is not n."""
    slots, n = _slots(train), shape.n
    longest = min(_LONGEST_TIMES * n, int(slots.max(initial=0)) // _FEWEST_REPEATS)
    frames = range(max(3, round(_SHORTEST_SHARE * n)), longest + 1)
    if not frames:
        return None
    excesses = {frame: _excess(_folded(slots, frame)) for frame in frames}
    least = _excess(_folded(slots, n)) + _CLEAR_NATS
    shortlist = [frame for frame in frames if excesses[frame] > least + _SIGMAS * math.sqrt(2 * frame)]
    shortlist = sorted(shortlist, key=lambda frame: -excesses[frame] / math.sqrt(frame))[:_SHORTLIST]
    shortlist += [frame for frame in frames if n % frame == 0]  # These have the same chi-square as n.
    nats = {frame: _word(train, slots, frame)[0] for frame in {*shortlist, n}}
    best = max(sorted(nats), key=lambda frame: nats[frame])
    if nats[best] < max(0, nats[n]) + _CLEAR_NATS or sky_profiles(train, best):  # A gate has a frame of its own.
        return None
    frame = _whole_frame(train, slots, best)
    _, channel = _word(train, slots, frame)
    return frame if channel.share * frame > _FEWEST_LIT and channel.fits(_folded(slots, frame)) else None


def padded_frame(train: Train, n: int) -> int | None:
    """The length of a frame that is n slots of light and then a multiple of n dark ones, which folds like an ID."""
    slots = _slots(train)
    sky_share = min(1, train.background / max(1, int(train.counts.sum())))
    for times in range(_LONGEST_TIMES, 1, -1):
        if slots.max(initial=0) > _FEWEST_REPEATS * times * n:
            before = np.tile(_folded(slots, times * n), 2).cumsum()
            lit = int((before[n:] - before[:-n]).max())
            in_the_dark = (1 - lit / len(slots)) / (1 - 1 / times) - sky_share
            if in_the_dark < _DARK_SHARE * (1 - sky_share) and poisson_llr(lit, len(slots) / times) > _CLEAR_NATS:
                return None if sky_profiles(train, times * n) else _whole_frame(train, slots, times * n)
    return None


def _whole_frame(train: Train, slots: Array, frame: int) -> int:
    """The frame, or a multiple of it that is clearly better: a word and a long gap fold well at any divisor too."""
    nats, _ = _word(train, slots, frame)
    for multiple in range(2 * frame, _MOST_TIMES * frame, frame):
        # One burst would fold well at any length near its own, so the photons must be spread over several repeats.
        in_repeats = np.bincount(slots // multiple)
        if len(slots) ** 2 < _FEWEST_REPEATS * int(in_repeats @ in_repeats):
            break
        if _word(train, slots, multiple)[0] > nats + _CLEAR_NATS and not sky_profiles(train, multiple):
            return _whole_frame(train, slots, multiple)
    return frame


def _slots(train: Train) -> Array:
    """The slots of a sample of the train's photons, counted from the first."""
    slots = train.track.slots(train.kept_ps[:: 1 + len(train.kept_ps) // _MOST_PHOTONS])
    return (slots - slots[:1]).astype(np.uint32)


def _folded(slots: Array, frame: int) -> Ints:
    return np.bincount(slots % np.uint32(frame), minlength=frame)


def _excess(counts: Ints) -> float:
    """How far the chi-square of the counts is above that of even ones."""
    total, frame = int(counts.sum()), len(counts)
    return float(counts @ counts) * frame / total - total - frame


def _word(train: Train, slots: Array, frame: int) -> tuple[float, Channel]:
    """The log-likelihood ratio of an unknown word of this length and any weight to no code, and its channel."""
    values, repeats = np.unique(_folded(slots, frame), return_counts=True)
    mean, fits = len(slots) / frame, []
    for share in 0.8 / _SHARE_STEP ** np.arange(math.log(frame, _SHARE_STEP)):
        channels = Channel.for_leaks(FEW_LEAKS, mean, mean * train.background / len(train.kept_ps), share)
        nats = channels.unknown_nats(values) @ repeats
        fits.append((float(nats.max() - nats[-1]), channels[int(nats.argmax())]))
    return max(fits, key=lambda fit: fit[0])
