"""Cut a train into stretches wherever its bits may have slipped: across a dark gap, or where its pattern changes.

One curve can run through several bursts of a beacon that restarts, and through a step of the receiver's clock by whole
periods. Neither test looks at the IDs, so the false-match bound need not pay for the choice of cuts.
"""

import math
from itertools import pairwise

import numpy as np

from ..._channel import Channel
from ..._support.arrays import Floats, Ints
from ...ids._values import CodeShape
from ..curves._curve import Span
from ..curves._statistics import LIT_NATS
from ..track._train import Train

# These were tuned on benchmarks/faults.py.
_EDGES_NATS = 9  # The charge for the two edges of a lit span.
_BOOSTS = (1, 2, 4, 8, 16, 32)  # The signal while it is lit, over its mean.
_LEAST_SKY_SHARE = 0.02  # The sky is taken to give at least this share of the photons, so that every ratio is finite.
_CHANGE_NATS = 12  # The charge for each change of pattern.
_ONE_CHANGE_NATS = 8  # If there is only one change, two patterns must beat one by this,
_PARTS_NATS = 3  # and must beat no pattern at all by this.
_EVEN_NATS = 2.5
_TELLING_PER_BIT = 0.15  # With fewer photons in each, as if in the dark, parts seldom show that they are even.
_MOST_HALVINGS = 8
_BLOCKS, _BLOCK_PHOTONS = 48, 12  # A change is sought between at most so many blocks, of at least so many photons.
_MOST_CONTRAST = 20  # Of a 1 to a 0, since the block that holds the change has some of each pattern.
_MOST_PHOTONS = 5000  # Gaps are sought in a sample of no more than this.
_MOST_STRETCHES = 60


def stretches_of(train: Train, shape: CodeShape) -> list[Train]:
    """The train's stretches, in order of time; or itself, if it has no break."""
    lit = [part for part in map(train.during, _lit_spans(train)) if part.nats > LIT_NATS]
    if not 0 < len(lit) <= _MOST_STRETCHES or sum(part.nats - _EDGES_NATS for part in lit) < train.nats:
        lit = [train]
    return [stretch for part in lit for stretch in _between_changes(part, shape)]


def is_even(train: Train, shape: CodeShape) -> bool:
    """Whether the halves of the train are clearly even, and its quarters, and so on while they have the photons.

    A beacon whose bits slip looks even as a whole, as a laser does.
    """
    bits = np.unique(train.track.slots(train.kept_ps)) % shape.n
    as_in_the_dark = len(bits) * (1 - train.background / len(train.kept_ps)) ** 2
    for halvings in range(1, _MOST_HALVINGS + 1):
        blocks = 2**halvings
        nats = float(_pattern_nats(_in_blocks(bits, blocks, shape.n), train, shape).sum())
        if blocks > 4 and as_in_the_dark / blocks < _TELLING_PER_BIT * shape.n:
            return nats < _EVEN_NATS  # These need only show no pattern.
        if nats > -_EVEN_NATS:
            return False
    return True


def _in_blocks(bits: Ints, blocks: int, n: int) -> Ints:
    """The counts for each bit, in each of so many runs of equally many photons."""
    places = np.arange(len(bits)) * blocks // len(bits)
    return np.bincount(places * n + bits, minlength=blocks * n).reshape(-1, n)


def _lit_spans(train: Train) -> list[Span]:
    """The spans in which the beacon shines, for whichever of a ladder of signal rates explains the photons best."""
    stride = 1 + len(train.kept_ps) // _MOST_PHOTONS
    times_s = train.kept_ps[::stride] * 1e-12
    sky_hz = max(train.background, _LEAST_SKY_SHARE * len(train.kept_ps), 1) / stride / train.seconds
    signal_hz = len(times_s) / train.seconds - sky_hz
    if signal_hz <= 0:
        return []
    _, runs = max(_lit_runs(times_s, boost * signal_hz, sky_hz) for boost in _BOOSTS)
    return [(times_s[first] - 1e-9, times_s[last] + 1e-9) for first, last in runs]


def _lit_runs(times_s: Floats, signal_hz: float, sky_hz: float) -> tuple[float, list[tuple[int, int]]]:
    """The likeliest first and last photon of each run of a signal that goes on and off, by Viterbi's algorithm.

    Also gives their log-likelihood ratio, less a charge for each run.
    """
    step = math.log1p(signal_hz / sky_hz)
    dark_nats, dark_runs = 0.0, list[tuple[int, int]]()
    lit_nats, lit_runs, first = -math.inf, dark_runs, 0
    for index, wait_s in enumerate(np.diff(times_s, prepend=times_s[0]).tolist()):
        lit_nats -= signal_hz * wait_s
        if dark_nats - _EDGES_NATS > lit_nats:
            lit_nats, lit_runs, first = dark_nats - _EDGES_NATS, dark_runs, index
        lit_nats += step
        if lit_nats > dark_nats:
            dark_nats, dark_runs = lit_nats, [*lit_runs, (first, index)]
    return dark_nats, dark_runs


def _between_changes(train: Train, shape: CodeShape) -> list[Train]:
    """The partition of the train that is likeliest if each part has a word of its own, by dynamic programming."""
    blocks = min(_BLOCKS, len(train.kept_ps) // _BLOCK_PHOTONS)
    if blocks < 2:
        return [train]
    bits = train.track.slots(train.kept_ps) % shape.n
    before = np.pad(_in_blocks(bits, blocks, shape.n), ((1, 0), (0, 0))).cumsum(axis=0)

    best, starts = np.zeros(blocks + 1), [0]
    for stop in range(1, blocks + 1):
        patterns = _pattern_nats(before[stop] - before[:stop], train, shape)
        nats = best[:stop] + np.maximum(patterns, 0) - _CHANGE_NATS  # A part may also have no code.
        starts.append(int(nats.argmax()))
        best[stop] = nats.max()
    edges = [blocks]
    while edges[-1]:
        edges.append(starts[edges[-1]])
    cuts = edges[-2:0:-1] or _lone_change(before, train, shape)
    if not cuts:
        return [train]
    cuts_s = train.kept_ps[[math.ceil(cut * len(bits) / blocks) for cut in cuts]] * 1e-12
    return [train.during(span_s) for span_s in pairwise([train.span_s[0], *cuts_s.tolist(), train.span_s[1]])]


def _lone_change(before: Ints, train: Train, shape: CodeShape) -> list[int]:
    """The best single cut, if the whole is clearly not one word, though its parts are too faint to pay for a change."""
    (whole,) = _pattern_nats(before[-1:], train, shape)
    parts = _pattern_nats(before[1:-1], train, shape) + _pattern_nats(before[-1] - before[1:-1], train, shape)
    return [1 + int(parts.argmax())] if parts.max() > max(whole + _ONE_CHANGE_NATS, _PARTS_NATS) else []


def _pattern_nats(counts: Ints, train: Train, shape: CodeShape) -> Floats:
    """For each row of counts from the train, the log-likelihood ratio of an unknown word to no code."""
    sky_share = max(train.background, 1) / max(len(train.kept_ps), 1)
    sky_share = max(sky_share, 1 / (1 + (_MOST_CONTRAST - 1) * shape.w / shape.n))
    means = counts.mean(axis=1, keepdims=True)
    channels = Channel.for_leaks(np.array([0, 1.0]), means, sky_share * means, shape.w / shape.n)
    nats: Floats = (channels[0].unknown_nats(counts) - channels[1].dark_nats(counts)).sum(axis=1)
    return nats
