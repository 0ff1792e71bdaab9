"""The soft method's choices: any motion, the cut that tells the most, and the most likely ID."""

from collections.abc import Sequence
from dataclasses import replace

from .._support.arrays import Ints
from ..ids._codebook import Codebook
from ..ids._values import CodeShape
from ._method import Method, Motions
from .curves import _motion
from .curves._curve import Grid
from .curves._phases import Phases
from .curves._track import FittedTrack
from .match._evidence import Evidence
from .match._reading import WordReading
from .match._soft_match import match_soft
from .search._plan import EFFORTS, Depth
from .search._prepare import without_glints
from .track._cut import best_cut, stands_out
from .track._train import Train
from .track._weights import weighed

_UNWEIGHTED_ABOVE_NATS = 400  # A train with this much evidence for its clock is read well with no weights.

# For advice on how long to watch.
_SAFETY_NATS = 8  # About two standard deviations of the evidence.
_REACHABLE_SHARE = 0.98  # Of a word's information, all of which no length of watching would give.


class SoftMethod(Method):
    """The default choice at each step. `Method` says what the steps are."""

    adapts = True

    def depths(self, effort: str) -> Sequence[Depth]:
        return EFFORTS[effort]

    def prepare(self, times_ps: Ints) -> Ints:
        return without_glints(times_ps)

    def motions(self, grid: Grid) -> Motions:
        """A new kind of motion is listed here, with its share of the search, as tuned on benchmarks/faint.py."""
        still = _motion.still(grid)
        if grid.is_slow:
            shares = {_motion.high_orbit(grid): 0.06, _motion.geosynchronous(grid): 0.03, still: 0.01}
        else:
            high_pass, low_pass = _motion.passing(grid, low=False), _motion.passing(grid, low=True)
            shares = {high_pass: 0.45, low_pass: 0.4, _motion.drifting(grid): 0.12, still: 0.03}
        searched = [replace(motion, share=share) for motion, share in shares.items()]
        return Motions(searched, followed=[*reversed(shares)])

    def cut(self, phases: Phases, track: FittedTrack, shape: CodeShape) -> Train:
        train = best_cut(phases, track, shape.n).counted_once(shape.w / shape.n)
        if train.nats > _UNWEIGHTED_ABOVE_NATS:
            return train
        return replace(train, scores=weighed(phases, train, shape.w / shape.n))

    def confirms(self, phases: Phases, train: Train) -> bool:
        return stands_out(phases, train)

    def match(self, evidence: Evidence, codebook: Codebook) -> WordReading:
        return match_soft(evidence, codebook)

    def target_nats(self, needed: float, ceiling: float) -> float:
        return min(needed + _SAFETY_NATS, _REACHABLE_SHARE * ceiling)
