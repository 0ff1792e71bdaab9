"""The steps at which the soft method (`_soft.py`) and the paper's (`paper/_method.py`) differ."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from .._support.arrays import Ints
from ..ids._values import CodeShape
from .curves._curve import Grid
from .curves._motion import Motion
from .curves._phases import Phases
from .curves._track import FittedTrack
from .match._verdict import MatchRule
from .search._plan import Depth
from .track._train import Train

_ORBITS_SHARE = 0.25  # Of the blind search's effort; tuned on benchmarks/faint.py.


@dataclass(frozen=True)
class Motions:
    """The kinds of motion to try.

    Attributes:
        searched: For the search, likeliest first, each with its `share` of the effort.
        followed: For the fit, simplest first. The rest are tried only if the first leaves something to explain.
    """

    searched: Sequence[Motion]
    followed: Sequence[Motion]

    def with_orbits(self, orbits: Sequence[Motion]) -> "Motions":
        """These, and the motions of known orbits, whose search comes on top, so that it takes nothing from the rest."""
        shared = [replace(orbit, share=_ORBITS_SHARE / len(orbits)) for orbit in orbits]
        return Motions([*self.searched, *shared], [*self.followed, *orbits])


class Method(MatchRule, Protocol):
    """A way to decode: these steps in this order, and then those of `MatchRule`."""

    def depths(self, effort: str) -> Sequence[Depth]:
        """The rounds of the search."""

    def prepare(self, times_ps: Ints) -> Ints:
        """The photons to work with."""

    def motions(self, grid: Grid) -> Motions:
        """The kinds of motion to try when no orbit is known."""

    def cut(self, phases: Phases, track: FittedTrack, shape: CodeShape) -> Train:
        """Cut the photons, whose `phases` are against `track`, and fold them into n bits."""

    def confirms(self, phases: Phases, train: Train) -> bool:
        """Whether the train is real, now that all of it has been measured."""
