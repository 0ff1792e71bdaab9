"""Tell whether a train lights only one slot in q at a time, though not the same one throughout.

A beacon that is q times slower than its track does so if it restarts, or if the receiver's clock steps. The lit slots
are split into 1, 2, 4, ... blocks in time, and each block may have a residue of its own.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..._support.arrays import Ints
from ._train import Train

RATIOS = (2, 3, 5)  # Their products are reached in several moves.
_LARGER_RATIOS = (7, 11, 13, 17, 19, 23, 29, 31)
DARK_SHARE = 0.2  # Slots are dark if they have less than this of the signal that would be their due; empirical.

_BLOCKS = 2 ** np.arange(7)
_STARTS = np.concatenate([np.arange(blocks) * (_BLOCKS[-1] // blocks) for blocks in _BLOCKS])  # In the finest blocks.
_STOPS = _STARTS + np.repeat(_BLOCKS[-1] // _BLOCKS, _BLOCKS)
_MIXED_SHARE = 0.1  # Of the blocks, which may hold a change of residue.
_MOST_SIGNAL_SHARE = 0.95  # So that a stray photon does not rule a residue out.
_DOUBT_NATS = 4  # A train that is bright enough for a name, and on its own clock, gives about -2.3.


def slower_ratios(n: int) -> list[int]:
    """The small ratios by which a train of n-bit words may be slower than its track."""
    return [*RATIOS, *(ratio for ratio in _LARGER_RATIOS if n % ratio)]


def one_residue_nats(slots: Ints, background: float, ratios: Sequence[int], n: int) -> list[float]:
    """For each ratio, the log-likelihood ratio of one lit residue at a time to a word of n bits on this clock.

    `slots` has the slot of each photon, in order, and `background` of them are expected from the sky.
    """
    lit = slots[np.diff(slots, prepend=slots[:1] - 1) > 0]  # The photons of one pulse are no evidence of a residue.
    if not len(lit):
        return [0.0] * len(ratios)
    span = int(lit[-1] - lit[0]) + 1
    signal_share = min(max(0.0, 1 + span * math.expm1(-background / span) / len(lit)), _MOST_SIGNAL_SHARE)
    places = np.arange(len(lit)) * _BLOCKS[-1] // len(lit)
    return [_nats_for(lit % ratio, places, signal_share, ratio, n) for ratio in ratios]


def _nats_for(residues: Ints, places: Ints, signal_share: float, ratio: int, n: int) -> float:
    finest = np.bincount((places + 1) * ratio + residues, minlength=(_BLOCKS[-1] + 1) * ratio)
    before = finest.reshape(-1, ratio).cumsum(axis=0)
    counts = before[_STOPS] - before[_STARTS]
    on, off = math.log1p(signal_share * (ratio - 1)), math.log1p(-signal_share)
    fullest = counts.max(axis=1)
    nats = fullest * (on - off) + counts.sum(axis=1) * off
    nats += np.log(np.exp((counts - fullest[:, None]) * (on - off)).mean(axis=1))
    nats = np.logaddexp(nats + math.log1p(-_MIXED_SHARE), math.log(_MIXED_SHARE))
    best = float((np.add.reduceat(nats, _BLOCKS - 1) - np.log(_BLOCKS)).max())
    if math.gcd(n, ratio) == 1:
        return best
    # The word itself may favour a residue, short of leaving the rest dark.
    most, total = int(fullest[0]), len(residues)
    others = max(1 - most / total, (1 - signal_share * (1 - DARK_SHARE)) * (ratio - 1) / ratio)
    return best - most * math.log((1 - others) * ratio) - (total - most) * math.log(others * ratio / (ratio - 1))


def slower_by(stretches: Sequence[Train], n: int) -> int | None:
    """The ratio by which these stretches may be slower than their clock, if there is one."""
    each_slots = [stretch.track._slots(stretch.kept_ps) for stretch in stretches]
    # A larger ratio shows as a factor that neighbouring waits often share.
    waits = np.diff(np.unique(max(each_slots, key=len)))
    factors, repeats = np.unique(np.gcd(waits[1:], waits[:-1]), return_counts=True)
    is_large = (factors > _LARGER_RATIOS[-1]) & (repeats > 2) & (np.gcd(factors, n) == 1)
    ratios = slower_ratios(n) + factors[is_large][np.argsort(repeats[is_large])[-1:]].tolist()
    nats = np.zeros(len(ratios))
    for slots, stretch in zip(each_slots, stretches, strict=True):
        nats += one_residue_nats(slots, stretch.background, ratios, n)
    return ratios[int(nats.argmax())] if nats.max() > _DOUBT_NATS else None
