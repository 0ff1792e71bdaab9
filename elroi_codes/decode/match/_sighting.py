"""Gather the trains that may be one beacon's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product

from ...ids._values import BeaconId, CodeShape
from ..curves._curve import Grid, Span
from ..search._clocks import SAME_PERIOD
from ..track._train import Train
from ._breaks import is_even, stretches_of
from ._evidence import Evidence
from ._joint import one_word_nats

_MOST_OVERLAP = 0.3  # Of the shorter's time: a stretch's ends are not known exactly.
_DISAGREE_NATS = -math.log(1e4)


def lit_spans(stretches: Sequence[Evidence]) -> tuple[Span, ...]:
    """The stretches' spans, in order. Their ends are inexact, so any time that two share goes to the first."""
    spans_s: list[Span] = []
    reached_s: dict[Grid, float] = {}  # Separate looks have times of their own.
    for stretch in sorted((stretch.train for stretch in stretches), key=lambda train: train.span_s):
        (start_s, stop_s), grid = stretch.span_s, stretch.track.grid
        start_s = max(start_s, reached_s.get(grid, start_s))
        if stop_s > start_s:
            spans_s.append((start_s, stop_s))
            reached_s[grid] = stop_s
    return tuple(spans_s)


@dataclass(frozen=True, eq=False)
class Sighting:
    """Trains that are taken to send one word, each from a shift of its own.

    Attributes:
        trains: The evidence of each train, as it was followed.
        parts: The sightings that were joined to make this one, if any.
    """

    trains: tuple[Evidence, ...]
    parts: tuple["Sighting", ...] = ()

    @classmethod
    def of(cls, train: Train, shape: CodeShape) -> "Sighting":
        return cls((Evidence.of(train, shape),))

    @cached_property
    def stretches(self) -> tuple[Evidence, ...]:
        """The trains, cut wherever their bits may have slipped."""
        if self.parts:
            return tuple(stretch for part in self.parts for stretch in part.stretches)
        (whole,) = self.trains
        pieces = stretches_of(whole.train, whole.shape) if whole.other_light is None else [whole.train]
        return tuple(whole if piece is whole.train else Evidence.of(piece, whole.shape) for piece in pieces)

    @property
    def richest(self) -> Evidence:
        """The stretch with the most evidence for its clock."""
        return max(self.stretches, key=lambda stretch: stretch.train.nats)

    @cached_property
    def is_uncoded(self) -> bool:
        """Whether its bits are clearly all alike, and not merely mixed by slips."""

        def uncoded(one: Evidence) -> bool:
            return one.is_uncoded and (one.exposure is not None or is_even(one.train, one.shape))

        return any(map(uncoded, self.trains)) and any(map(uncoded, self.stretches))

    def as_words_of(self, shape: CodeShape) -> "Sighting":
        """The same trains, for words of another weight."""
        return reduce(Sighting.joined, (Sighting.of(train.train, shape) for train in self.trains))

    def fit_nats(self, beacon: BeaconId) -> float:
        """The log-likelihood ratio of the ID to an average word, in the trains or in their stretches."""
        return max(sum(part.cautious.fit_nats(beacon) for part in parts) for parts in (self.trains, self.stretches))

    def joined(self, other: "Sighting") -> "Sighting":
        return Sighting(self.trains + other.trains, (self, other))

    def is_beside(self, other: "Sighting") -> bool:
        """Whether the two shine at the same time, as no one beacon's stretches do."""
        own, others = ([stretch.train for stretch in sighting.stretches] for sighting in (self, other))
        overlap_s = sum(
            max(0.0, min(train.span_s[1], another.span_s[1]) - max(train.span_s[0], another.span_s[0]))
            for train, another in product(own, others)
        )
        return overlap_s > _MOST_OVERLAP * min(sum(train.seconds for train in trains) for trains in (own, others))

    def disagrees(self, other: "Sighting") -> bool:
        """Whether the two have different clocks, or clearly different words."""
        one, another = self.richest, other.richest
        if not math.isclose(one.train.nominal.period_s, another.train.nominal.period_s, rel_tol=SAME_PERIOD):
            return True
        return one_word_nats([one.cautious, another.cautious]) < _DISAGREE_NATS
