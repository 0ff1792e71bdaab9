"""Check that a name is not that of another ID, which is sent on a slower or a faster clock.

Every q-th bit of an ID of a cyclic code can be another ID. So a beacon that is q times slower, with other light between
its pulses, reads as a wrong ID; and so does one that is q times faster, if only every q-th pulse was followed. In both
cases one residue of the faster clock's slots fits either ID, and only the light in the other residues can decide.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..._support.arrays import Array, Floats, Ints
from ..._support.units import format_duration
from ...ids import _packing
from ...ids._codebook import Codebook
from ...ids._values import BeaconId, CodeShape
from ..curves._curve import Grid, between
from ..track._harmonics import FEWEST_PULSES_PER_PERIOD
from ..track._residues import slower_by
from ..track._train import Train
from ._likelihood import Levels, estimate_levels

_RATIOS = (2, 3, 4, 5, 7, 8)  # Each takes time, and a mixture at a multiple of one shows at that one too.
_MISFIT_NATS = -math.log(3e7)  # By Markov's inequality, a true beacon fails one of 29 residues once in a million.
_MOST_CONTRAST = 20  # Of a 1 to a 0, so that a stray photon decides nothing.
_TWIN_CONTRASTS = (1.3, 2, 5, _MOST_CONTRAST)  # From a twin under much other light, to one in the dark.
_PLENTY, _AGREEING_SIGMAS = 2, 4  # Counts for each bit and residue; with so many, any mixture is far beyond that.
_HASH_BITS = 16


@dataclass(frozen=True)
class ClockDoubt:
    """A reason to withhold a name: a `message`, and the number of slower trains that it is `mixed_of`, if clearly."""

    message: str
    mixed_of: int | None = None


@dataclass(frozen=True)
class _Aligned:
    """A stretch, its levels, and whether the ID, at its best shift there, has a 1 for each of its bits."""

    train: Train
    levels: Levels
    ones: Array

    @classmethod
    def of(cls, train: Train, bits: Array, shape: CodeShape) -> "_Aligned":
        rotations = _packing.rotated_rows(bits)
        levels = estimate_levels(train.counts, train.background, shape)
        return cls(train, levels, rotations[int((rotations @ train.counts).argmax())] == 1)


def dark_slots_doubt(stretches: Sequence[Train]) -> ClockDoubt | None:
    """The doubt that the stretches raise if they light only one slot in so many, whatever word they send."""
    ratio = slower_by(stretches, len(stretches[0].counts))
    if ratio is None:
        return None
    return ClockDoubt(
        f"A clock was found, but only one slot in {ratio} is lit at a time, so the true period may be "
        f"{format_duration(ratio * stretches[0].nominal.period_s)}; watch longer, or give only that `period_s`."
    )


def clock_doubt(
    beacon: BeaconId, stretches: Sequence[Train], registered: Codebook, photons: Mapping[Grid, Ints], false_match: float
) -> ClockDoubt | None:
    """Why the stretches may not be of this ID on their own clock, if there is a reason.

    `photons` has all those of each part of the capture, with any that were set aside.
    """
    bits, period_s = _packing.bits_of(beacon.bits, beacon.n), stretches[0].nominal.period_s
    ratios = [ratio for ratio in _RATIOS if math.gcd(ratio, beacon.n) == 1]
    if not ratios:
        return None
    aligned = [_Aligned.of(stretch, bits, registered.shape) for stretch in stretches]
    margin = -math.log(false_match) / 2  # As few as half of the photons tell the two IDs apart.
    inverses = [pow(ratio, -1, beacon.n) for ratio in ratios]
    rival_steps = _registered_steps(bits, ratios + inverses, registered)

    fits = np.sum([_residue_nats(one, ratios) for one in aligned], axis=0)
    slower = [
        (ratio, own, rest)
        for ratio, (own, rest) in zip(ratios, fits.tolist(), strict=True)
        if rest < margin and not all(_residues_agree(stretch, ratio) for stretch in stretches)
    ]
    for ratio, own, rest in slower:
        has_rival = ratio in rival_steps
        if own > 0 and rest < (-margin if has_rival else _MISFIT_NATS):
            message = (
                f"A clock was found, but only one slot in {ratio} fits the ID that it suggests, so this may be a "
                f"beacon with a period of {format_duration(ratio * period_s)}, and other light between its pulses; "
                "look for an echo or a laser, and give `periods_s` a range that holds both periods."
            )
            return ClockDoubt(message, ratio)
    for ratio, _, rest in slower:
        if ratio in rival_steps and rest < margin:
            return _either(ratio * period_s)
    for ratio, inverse in zip(ratios, inverses, strict=True):
        if inverse in rival_steps and _may_have_twins(aligned, ratio, photons, margin):
            return _either(period_s / ratio)
    return None


def _either(other_period_s: float) -> ClockDoubt:
    return ClockDoubt(
        f"A clock was found, but the ID that fits it is what another, sent with a period of "
        f"{format_duration(other_period_s)}, would look like, and the photons do not rule that out; "
        "watch longer, with no echo or laser in view."
    )


def _registered_steps(bits: Array, steps: Sequence[int], registered: Codebook) -> set[int]:
    """The steps for which every step-th of these bits makes another registered ID."""
    n = len(bits)
    words = np.concatenate([_packing.rotated_rows(bits[step * np.arange(n) % n]) for step in (1, *steps)])
    own, *rotations = np.split(_packing.from_bits(words), 1 + len(steps))
    # A table of the last few bits rules out nearly every ID in one pass.
    mask, is_suspect = np.uint64((1 << _HASH_BITS) - 1), np.zeros(1 << _HASH_BITS, bool)
    is_suspect[np.concatenate(rotations)[:, -1] & mask] = True
    suspects = registered._words[is_suspect[(registered._words[:, -1] & mask).view(np.int64)]]
    others = set(_keys(suspects)).difference(_keys(own))
    return {step for step, rows in zip(steps, rotations, strict=True) if not others.isdisjoint(_keys(rows))}


def _keys(words: Array) -> list[bytes]:
    keys: list[bytes] = np.ascontiguousarray(words).view(f"V{words.shape[1] * words.itemsize}").ravel().tolist()
    return keys


def _by_residue(slots: Ints, ratio: int, n: int) -> Ints:
    """The counts for each bit, in a row for each residue of the slot."""
    return np.bincount(slots % ratio * n + slots % n, minlength=ratio * n).reshape(ratio, n)


def _residues_agree(train: Train, ratio: int) -> bool:
    """Whether plentiful counts show one pattern in every residue, by Pearson's test. That rules out a slower beacon.

    A detector that is blind for longer than a period spoils the fit of any ID, but does so in all residues alike.
    """
    counts = _by_residue(train.track._slots(train.kept_ps), ratio, len(train.counts))
    counts = counts[:, counts.any(axis=0)]
    if counts.mean() < _PLENTY:
        return False
    expected = counts.mean(axis=0)
    freedom = (ratio - 1) * counts.shape[1]
    return bool(((counts - expected) ** 2 / expected).sum() < freedom + _AGREEING_SIGMAS * math.sqrt(2 * freedom))


def _fit_nats(counts: Ints, ones: Array, contrast: float) -> Floats:
    """For each row of counts, the log-likelihood ratio of the word with these `ones` to one of random bits."""
    share = float(ones.mean())
    zero = counts.mean(axis=1, keepdims=True) / (1 - share + share * contrast)
    log_odds = counts * math.log(contrast) - zero * (contrast - 1)
    nats: Floats = log_odds @ ones - np.logaddexp(math.log(1 - share), math.log(share) + log_odds).sum(axis=1)
    return nats


def _residue_nats(one: _Aligned, ratios: Sequence[int]) -> list[tuple[float, float]]:
    """For each ratio, the ID's fit to the residue that it can least do without, and its fit to the rest."""
    slots, contrast = one.train.track._slots(one.train.kept_ps), min(one.levels.one / one.levels.zero, _MOST_CONTRAST)
    fits = []
    for ratio in ratios:
        counts = _by_residue(slots, ratio, len(one.ones))
        rest = _fit_nats(counts.sum(axis=0) - counts, one.ones, contrast)
        own = _fit_nats(counts[[rest.argmin()]], one.ones, contrast)
        fits.append((float(own[0]), float(rest.min())))
    return fits


def _may_have_twins(aligned: Sequence[_Aligned], ratio: int, photons: Mapping[Grid, Ints], margin: float) -> bool:
    """Whether the light between the pulses shows the bits of a beacon `ratio` times faster, or could hide them."""
    twins = list(_twins(aligned, ratio, photons))
    if not twins:
        return False
    shown = max(
        sum(float(_fit_nats(counts, ones, contrast).sum()) for counts, ones, _ in twins) for contrast in _TWIN_CONTRASTS
    )
    as_bright = 0.0  # The log-likelihood ratio of twins as bright as the pulses, under any steady light, to none.
    for counts, ones, levels in twins:
        height = levels.one - levels.zero
        steady = np.maximum(counts.mean(axis=1, keepdims=True), levels.zero)
        means = np.maximum(steady - height * ones.mean(), levels.zero) + height * ones
        as_bright += float((counts * np.log(means / steady) - means + steady).sum())
    return shown > margin or as_bright > -margin


def _twins(
    aligned: Sequence[_Aligned], ratio: int, photons: Mapping[Grid, Ints]
) -> Iterator[tuple[Ints, Array, Levels]]:
    """For each stretch: the counts in the other residues of the faster clock, that clock's ones, and the levels."""
    for one in aligned:
        track, n = one.train.track, len(one.ones)
        period_s, pulse_s = track.clock.period_s / ratio, track.clock.pulse_s
        if track._grid in photons and period_s >= FEWEST_PULSES_PER_PERIOD * pulse_s:
            times_ps = between(photons[track._grid], *one.train.span_s)
            cycles = track._grid.cycles(times_ps, track._curve, period_s)
            kept_ps = times_ps[np.abs(cycles) < one.train.cut_pulses * pulse_s / period_s / 2]
            counts = _by_residue(track._grid.slots(kept_ps, track._curve, period_s), ratio, n)
            yield counts[1:], one.ones[pow(ratio, -1, n) * np.arange(n) % n], one.levels
