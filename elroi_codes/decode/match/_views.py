"""Compare a train's clock with those that are q times slower and q times faster.

The slots of the faster of two such clocks fall into q *strands*, by their number modulo q. Either one beacon on the
faster clock shines in all the strands, or each strand is a train of its own on the slower clock, and may be dark.
The choice matters, because every q-th bit of an ID of a cyclic code can be another ID. It cannot rest on darkness
alone, because a gate may have hidden some strands.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._channel import Channel, either_bit
from ..._support.arrays import Array, Floats, Ints
from ...ids._values import CodeShape
from ..curves._curve import between
from ..curves._statistics import LIT_NATS, poisson_llr
from ..search._clocks import Clocks, can_be_a_period
from ..track._train import Train
from ._exposure import Gate, gate_between
from ._likelihood import FEW_LEAKS

_RATIOS = (2, 3, 5, 7)  # Their products are reached in several moves.
_MOST_WAITS, _COMMON_SHARE = 2000, 0.05  # By chance, a factor above 7 is shared by one pair of waits in a hundred.

TIE_NATS = 6  # Two views are both kept if their log likelihoods are closer than this.
_LOCKED_NATS = 7  # The charge for a second source of pulses that is locked to the first.
_OWN_LEVELS_NATS = 3  # The charge for one word that is brighter in some strands than in others.
_FEWEST_PULSES_APART = 3  # Strands that are closer than this run together.
_MOST_PHOTONS = 200_000  # A train with more is compared on a sample of them, to save time and memory.

_FAINT_SHARE, _PLAIN_SIGMAS = 0.1, 1.5  # Smaller values of these only cost time.

_MOST_CONTRAST = 20  # The ratio of a 1 to a 0 is held below this, so that a stray photon decides nothing.
_LUCKY_SIGMAS = 2
_BLIND_SHARE = 0.1  # A strand that is hidden still gets about this share of the sky, from dark counts and stray light.
_STRAY_NATS = 2  # One stray photon gives about these odds that a strand was exposed.
BRIGHTNESSES = np.array([0, 0.1, 0.25, 0.5, 1])  # Each is a strand's brightness, over the brightest strand's.


@dataclass(frozen=True, eq=False)
class Strands:
    """A train's photons by strand: `counts[r, j]` is for the faster clock's slots q j + r, modulo q n.

    If the other clock `is_faster`, the train itself is strand 0. Otherwise the train holds all the strands. `sky` is
    the mean count that the background gives.
    """

    train: Train
    shape: CodeShape
    counts: Ints
    sky: float
    is_faster: bool

    @property
    def ratio(self) -> int:
        return len(self.counts)

    @property
    def other_period_s(self) -> float:
        return self.train.track.clock.period_s * float(self.ratio) ** (-1 if self.is_faster else 1)

    @property
    def _exposed_nats(self) -> float:
        """The log odds that the sky reached one of a faster clock's other strands, at the very phase of its pulses.

        A gate may be as narrow as a pulse, so only those photons can prove that a dark strand was in view. They are
        counted where a beacon on the faster clock would send a 0, since its own light may leak through a gate.
        """
        dimmest = np.argsort(self.counts[0], kind="stable")[: self.shape.n - self.shape.w]
        is_zero = np.isin(self._bits[1:], self._bits[0, dimmest])
        seen, expected = (self.counts[1:] * is_zero).sum(axis=1), self.sky * is_zero.sum(axis=1)
        return float((-seen * math.log(_BLIND_SHARE) - (1 - _BLIND_SHARE) * expected).max())

    @property
    def is_shown_exposed(self) -> bool:
        """Whether the sky proves that the strands which the train's own clock leaves dark were in view."""
        return not self.is_faster or self._exposed_nats > TIE_NATS

    @cached_property
    def gate(self) -> Gate:
        """Whether the sky shows that some strands were hidden."""
        if self.is_faster and self._exposed_nats < -TIE_NATS:
            return "seen"
        return gate_between(self.train, 1 if self.is_faster else self.ratio, self.ratio)

    def may_be_blind(self, clocks: Clocks) -> bool:
        """Whether darkness proves nothing. If the sky cannot tell, that is so when the pulse is the faster clock's."""
        own, pulse_s = self.train.track.clock, self.train.measured_pulse_s or self.train.track.clock.pulse_s
        faster_s = min(self.other_period_s, own.period_s)
        if self.gate == "seen" or (self.gate == "unknown" and clocks.expects(faster_s, own.pulse_s)):
            return True
        suits_the_faster = clocks.misfit(faster_s, pulse_s) < clocks.misfit(own.period_s, pulse_s)
        return suits_the_faster and self._exposed_nats < _STRAY_NATS

    @property
    def lit(self) -> list[int]:
        """The strands that have pulses, the brightest first. The brightest is always among them."""
        totals = self.counts.sum(axis=1)
        first, *rest = np.argsort(-totals, kind="stable").tolist()
        return [first, *(strand for strand in rest if poisson_llr(totals[strand], self.sky * self.shape.n) > LIT_NATS)]

    @property
    def _bits(self) -> Ints:
        """For each count, the bit that a beacon on the faster clock sends there."""
        return (self.ratio * np.arange(self.shape.n) + np.arange(self.ratio)[:, None]) % self.shape.n

    @property
    def is_plain(self) -> bool:
        """Whether the strands look just as the train's own clock makes them, so that a closer look would waste time."""
        totals = self.counts.sum(axis=1)
        if self.is_faster:
            own, *others = totals - self.sky * self.shape.n
            return bool(max(others) < _FAINT_SHARE * own)
        means = np.bincount(self._bits.ravel(), self.counts.ravel())[self._bits] / self.ratio
        freedom = np.count_nonzero(means) * (1 - 1 / self.ratio)
        chi_square = ((self.counts - means) ** 2 / np.maximum(means, 1e-9)).sum()
        return bool(chi_square < freedom + _PLAIN_SIGMAS * math.sqrt(2 * freedom) and 2 * totals.min() > totals.max())

    def other_clock_nats(self, clocks: Clocks) -> float:
        """The log odds of the other clock against the train's own, if the words that are sent are unknown."""
        counts, ratio, share = self.counts, self.ratio, self.shape.w / self.shape.n
        channels = Channel.for_leaks(FEW_LEAKS, counts.mean(axis=1, keepdims=True), self.sky, share)
        by_leak = channels.unknown_nats(counts).sum(axis=2)
        channel, each = channels[by_leak.argmax(axis=0), np.arange(ratio)], by_leak.max(axis=0)
        dark = channels[0].dark_nats(counts).sum(axis=1)

        # On the slower clock, either one strand is lit, or several are.
        best = 0 if self.is_faster else int((each - dark).argmax())
        alone, several = dark.sum() + each[best] - dark[best] - math.log(ratio), each.sum() - _LOCKED_NATS - ratio
        slower = max(alone, several)

        # On the faster clock, there is one word. It has the same levels in every strand, or levels of its own in each.
        pooled = np.bincount(self._bits.ravel(), counts.ravel())
        levels = Channel.for_leaks(FEW_LEAKS, pooled.mean(), ratio * self.sky, share)
        faster = levels.unknown_nats(pooled).sum(axis=1).max() - pooled.sum() * math.log(ratio)
        bit_nats = channel.bit_nats(counts)
        together = np.bincount(self._bits.ravel(), bit_nats.ravel())
        uneven = slower + either_bit(together, share).sum() - either_bit(bit_nats, share).sum() - _OWN_LEVELS_NATS
        may_be_coded = by_leak[:-2, best].max() > by_leak[-1, best]
        if uneven > max(faster, slower - TIE_NATS) and (
            several > alone or (may_be_coded and self.may_be_blind(clocks))
        ):
            faster = uneven
        return float(faster - slower if self.is_faster else slower - faster)

    def rest_nats(self, ones: Array) -> Floats:
        """How well a word on the faster clock fits the strands other than the one in which it shows best.

        `ones` has the word's bit for each slot. The result has a row for each of `BRIGHTNESSES`, and a column for each
        of those strands. It is the log-likelihood ratio of the word, under any steady light, to steady light alone.
        """
        ones, share = ones[self._bits], self.shape.w / self.shape.n
        means = self.counts.mean(axis=1, keepdims=True)
        heights = ((self.counts - means) * ones).mean(axis=1) / (share * (1 - share))
        errors = np.sqrt((means[:, 0] + self.sky + 1e-9) / (self.shape.n * share * (1 - share)))
        best = 0 if self.is_faster else int((heights / errors).argmax())
        # The best of several strands is partly so by luck.
        full = heights[0] if self.is_faster else max(heights.mean(), heights[best] - _LUCKY_SIGMAS * errors[best])
        height = BRIGHTNESSES[:, None, None] * max(0.0, full)
        zero = np.maximum(means - share * height, np.maximum(height / _MOST_CONTRAST, self.sky + 1e-9))
        channel = Channel(zero, zero + height, share)
        nats = (channel.dark_nats(self.counts) + ones * channel.bit_nats(self.counts)).sum(axis=2)
        gains: Floats = np.roll(nats - nats[0], -best, axis=1)[:, 1:]
        return gains


def strands_of(train: Train, shape: CodeShape, photons_ps: Ints, ratios: Sequence[int]) -> Iterator[Strands]:
    """The train's strands for each slower and each faster clock, by these ratios.

    The strands of a faster clock are filled from `photons_ps`, which must hold the train's own photons.
    """
    track, clock, n = train.track, train.track.clock, shape.n
    stride = 1 + len(train.kept_ps) // _MOST_PHOTONS
    slots, sky = track.slots(train.kept_ps[::stride]), train.background / stride / n
    times_ps = np.ascontiguousarray(between(photons_ps, *train.span_s)[::stride])
    cycles = track.cycles(times_ps)

    def table(slots: Ints, ratio: int) -> Ints:
        return np.bincount(slots % (ratio * n), minlength=ratio * n).reshape(n, ratio).T

    for ratio in ratios:
        if can_be_a_period(clock.period_s * ratio, clock.pulse_s):
            yield Strands(train, shape, table(slots, ratio), sky / ratio, is_faster=False)
        if clock.period_s / ratio >= _FEWEST_PULSES_APART * clock.pulse_s:
            misses = ratio * cycles
            misses -= np.rint(misses)
            kept_ps = times_ps[np.abs(misses) < ratio * train.cut_pulses * clock.duty / 2]
            faster_slots = track.grid.slots(kept_ps, track.curve, clock.period_s / ratio)
            if train.counts_per_photon > 1:  # A sample holds more of the pulses than it does of the counts.
                faster_slots = np.unique(faster_slots)
            gain = min(stride, train.counts_per_photon)
            yield Strands(train, shape, table(faster_slots, ratio), gain * sky, is_faster=True)


def ratios_to_try(train: Train, clocks: Clocks) -> set[int]:
    """The small ratios, those to the listed clocks, and any large factor that neighbouring waits often share."""
    waits = np.diff(np.unique(train.track.slots(train.kept_ps[:_MOST_WAITS])))
    factors, repeats = np.unique(np.gcd(waits[1:], waits[:-1]), return_counts=True)
    repeats[factors <= _RATIOS[-1]] = 0
    common = [int(factors[repeats.argmax()])] if (repeats > 2 + _COMMON_SHARE * len(waits)).any() else []
    return {*_RATIOS, *common, *clocks.whole_ratios(train.track.clock.period_s)}


def _is_in_doubt(strands: Strands, clocks: Clocks) -> bool:
    """Whether the other clock is worth scoring. Dark strands leave a faster one open, since they may be hidden."""
    if not can_be_a_period(strands.other_period_s, strands.train.track.clock.pulse_s):
        return False  # Coarse times may widen the pulses too much for that clock to be followed.
    return not strands.is_plain or (strands.is_faster and clocks.searches(strands.other_period_s))


def other_clocks(train: Train, shape: CodeShape, photons_ps: Ints, clocks: Clocks) -> list[tuple[float, Strands]]:
    """The other clocks that the photons do not rule out, each with its log odds, the likeliest first."""
    every = strands_of(train, shape, photons_ps, sorted(ratios_to_try(train, clocks)))
    scored = [(strands.other_clock_nats(clocks), strands) for strands in every if _is_in_doubt(strands, clocks)]
    return sorted((pair for pair in scored if pair[0] > -TIE_NATS), key=lambda pair: -pair[0])
