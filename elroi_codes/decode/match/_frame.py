"""Find how many slots a train's pattern takes to repeat, which faulty firmware can make other than n."""

import math

import numpy as np

from ..._support.arrays import Ints
from ..curves._statistics import poisson_llr
from ..track._train import Train

_SHORTEST_SHARE, _LONGEST_TIMES = 1 / 4, 8  # The frames that are tried, in lengths of an ID.
_FEWEST_REPEATS = 4
_MOST_TIMES = 128  # The multiples of a frame that are tried at one step.
_DARK_SHARE = 0.2  # Slots are dark if they have less than this of the signal that would be their due.
_MOST_PHOTONS = 20_000  # More would only take time.
_SHORTLIST, _SIGMAS = 12, 3  # A chi-square picks the frames that are worth a closer look.
_EVENNESSES = (0.3, 1, 4, 16, 64)  # Parameters of the Dirichlet prior on a pattern, from sharp to faint.
_CLEAR_NATS = 21  # A chance of 1e-6 that noise gives any of a thousand frames.
_FEWEST_LIT = 2.5  # Slots in a frame, in effect; with fewer it is only a slower train of pulses.


def frame_slots(train: Train, n: int) -> int | None:
    """The length of the frame, if the counts show one. One other than `n` must be clearly better than `n`."""
    slots = train.track._slots(train.kept_ps[:: 1 + len(train.kept_ps) // _MOST_PHOTONS])
    if not len(slots):
        return None
    slots = (slots - slots.min()).astype(np.uint32)
    longest = min(_LONGEST_TIMES * n, int(slots.max()) // _FEWEST_REPEATS)
    frames = range(max(3, round(_SHORTEST_SHARE * n)), longest + 1)
    excesses = {frame: _excess(_folded(slots, frame)) for frame in frames}
    least = _excess(_folded(slots, n)) + _CLEAR_NATS
    shortlist = [frame for frame in frames if excesses[frame] > least + _SIGMAS * math.sqrt(2 * frame)]
    shortlist = sorted(shortlist, key=lambda frame: -excesses[frame] / math.sqrt(frame))[:_SHORTLIST]
    shortlist += [frame for frame in frames if n % frame == 0]  # These have the same chi-square as n.
    own_nats = _pattern_nats(_folded(slots, n))
    others = {frame: _pattern_nats(_folded(slots, frame)) for frame in shortlist if frame != n}
    best = max(others, key=lambda frame: others[frame], default=n)
    if best != n and others[best] > max(0, own_nats) + _CLEAR_NATS:
        excess = _folded(slots, best) / len(slots) - train.background / len(train.kept_ps) / best
        return _whole_frame(slots, best) if excess.sum() ** 2 > _FEWEST_LIT * (excess @ excess) else None
    return n if own_nats > math.log(100) else None


def padded_frame(train: Train, n: int) -> int | None:
    """The length of a frame that is n slots of light and then a multiple of n dark ones, which folds like an ID."""
    slots = train.track._slots(train.kept_ps[:: 1 + len(train.kept_ps) // _MOST_PHOTONS])
    sky_share = min(1, train.background / max(1, int(train.counts.sum())))
    for times in range(_LONGEST_TIMES, 1, -1):
        if np.ptp(slots) > _FEWEST_REPEATS * times * n:
            before = np.tile(np.bincount(slots % (times * n), minlength=times * n), 2).cumsum()
            lit = int((before[n:] - before[:-n]).max())
            in_the_dark = (1 - lit / len(slots)) / (1 - 1 / times) - sky_share
            if in_the_dark < _DARK_SHARE * (1 - sky_share) and poisson_llr(lit, len(slots) / times) > _CLEAR_NATS:
                return _whole_frame(slots - slots.min(), times * n)
    return None


def _whole_frame(slots: Ints, frame: int) -> int:
    """The frame, or a multiple of it that is clearly better: a word and a long gap fold well at any divisor too."""
    nats = _pattern_nats(_folded(slots, frame))
    for multiple in range(2 * frame, _MOST_TIMES * frame, frame):
        # One burst would fold well at any length near its own, so the photons must be spread over several repeats.
        in_repeats = np.bincount(slots // multiple)
        if len(slots) ** 2 < _FEWEST_REPEATS * int(in_repeats @ in_repeats):
            break
        if _pattern_nats(_folded(slots, multiple)) > nats + _CLEAR_NATS:
            return _whole_frame(slots, multiple)
    return frame


def _folded(slots: Ints, frame: int) -> Ints:
    return np.bincount(slots % np.uint32(frame), minlength=frame)


def _excess(counts: Ints) -> float:
    """How far the chi-square of the counts is above that of even ones."""
    total, frame = int(counts.sum()), len(counts)
    return float(counts @ counts) * frame / total - total - frame


def _pattern_nats(counts: Ints) -> float:
    """The log-likelihood ratio of any pattern to an even one, under the best of a few Dirichlet priors."""
    total, frame = int(counts.sum()), len(counts)
    values, repeats = (part.tolist() for part in np.unique(counts, return_counts=True))
    return total * math.log(frame) + max(
        math.lgamma(frame * even)
        - math.lgamma(frame * even + total)
        + sum(
            many * (math.lgamma(even + value) - math.lgamma(even)) for value, many in zip(values, repeats, strict=True)
        )
        for even in _EVENNESSES
    )
