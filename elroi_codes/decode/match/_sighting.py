"""Gather the trains that may be one beacon's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ...ids._values import BeaconId, CodeShape
from ..curves._curve import Grid, Span
from ..track._train import Train
from ._breaks import is_even, stretches_of
from ._joint import Bits, one_word_nats
from ._likelihood import estimate_levels

_SAME_PERIOD = 1e-3  # Nominal periods that were guessed from the photons differ a little.
_MOST_OVERLAP = 0.3  # Of the shorter's time: a stretch's ends are not known exactly.
_DISAGREE_NATS = -math.log(1e4)


def lit_spans(stretches: Sequence[Train]) -> tuple[Span, ...]:
    """The stretches' spans, in order. Their ends are inexact, so any time that two share goes to the first."""
    spans_s: list[Span] = []
    reached_s: dict[Grid, float] = {}  # Separate looks have times of their own.
    for stretch in sorted(stretches, key=lambda stretch: stretch.span_s):
        (start_s, stop_s), grid = stretch.span_s, stretch.track._grid
        start_s = max(start_s, reached_s.get(grid, start_s))
        if stop_s > start_s:
            spans_s.append((start_s, stop_s))
            reached_s[grid] = stop_s
    return tuple(spans_s)


@dataclass(frozen=True, eq=False)
class Sighting:
    """Trains that are taken to send one word of this `shape`, each from a shift of its own.

    Attributes:
        trains: The trains, as they were followed.
        shape: That of the IDs.
        parts: The sightings that were joined to make this one, if any.
    """

    trains: tuple[Train, ...]
    shape: CodeShape
    parts: tuple["Sighting", ...] = ()

    @cached_property
    def stretches(self) -> list[Train]:
        """The trains, cut wherever their bits may have slipped."""
        if self.parts:
            return [stretch for part in self.parts for stretch in part.stretches]
        return [stretch for train in self.trains for stretch in stretches_of(train, self.shape)]

    @property
    def richest(self) -> Train:
        """The stretch with the most evidence for its clock."""
        return max(self.stretches, key=lambda stretch: stretch.nats)

    @cached_property
    def is_uncoded(self) -> bool:
        """Whether its bits are clearly all alike, and not merely mixed by slips."""

        def uncoded(train: Train) -> bool:
            return estimate_levels(train.counts, train.background, self.shape).uncoded and is_even(train, self.shape)

        return any(map(uncoded, self.trains)) and any(map(uncoded, self.stretches))

    def fit_nats(self, beacon: BeaconId) -> float:
        """The log-likelihood ratio of the ID to an average word, in the trains or in their stretches."""
        return max(
            sum(Bits.of(train, self.shape).fit_nats(beacon) for train in trains)
            for trains in (self.trains, self.stretches)
        )

    def joined(self, other: "Sighting") -> "Sighting":
        return Sighting(self.trains + other.trains, self.shape, (self, other))

    def is_beside(self, other: "Sighting") -> bool:
        """Whether the two shine at the same time, as no one beacon's stretches do."""
        overlap_s = sum(
            max(0.0, min(one.span_s[1], another.span_s[1]) - max(one.span_s[0], another.span_s[0]))
            for one in self.stretches
            for another in other.stretches
        )
        shorter_s = min(sum(stretch.seconds for stretch in one.stretches) for one in (self, other))
        return overlap_s > _MOST_OVERLAP * shorter_s

    def disagrees(self, other: "Sighting") -> bool:
        """Whether the two have different clocks, or clearly different words."""
        one, another = self.richest, other.richest
        if not math.isclose(one.nominal.period_s, another.nominal.period_s, rel_tol=_SAME_PERIOD):
            return True
        return one_word_nats([Bits.of(one, self.shape), Bits.of(another, self.shape)]) < _DISAGREE_NATS
