"""The soft method's choices: any motion, the cut that tells the most, and the most likely ID."""

from collections.abc import Sequence
from dataclasses import replace

from .. import _heights
from .._support.arrays import Ints
from ..ids._codebook import Codebook
from ..ids._values import CodeShape
from ._method import Method, Motions
from .curves import _motion
from .curves._curve import KNOT_SPACINGS_S, Grid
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

_PASSES_SHARE = 0.85  # Of the search's effort, for all heights together.
_LEAST_SHARE = 0.01
_WORTH_A_RUNG = 0.08  # A height that has less than this share is left to the rung below it.
_KNOTS_PER_TURN = 7  # A spline needs this many to follow a pass.


def _rungs_on(grid: Grid, shares: Sequence[float]) -> list[int]:
    """The rungs of the ladder of heights to search on this grid.

    Each is searched on the widest knots that can follow it, among those that the run is long enough to be given.
    """
    rungs = []
    for rung, height in enumerate(_heights.LADDER):
        widest_s = max(step_s for step_s in KNOT_SPACINGS_S if _KNOTS_PER_TURN * step_s <= height.turn_s)
        has_no_wider_grid = widest_s > grid.step_s and not grid.run_s
        if widest_s == grid.step_s or (has_no_wider_grid and (grid.is_slow or shares[rung] > _WORTH_A_RUNG)):
            rungs.append(rung)
    return rungs


class SoftMethod(Method):
    """The default choice at each step. `Method` says what the steps are."""

    adapts = True

    def depths(self, effort: str) -> Sequence[Depth]:
        return EFFORTS[effort]

    def prepare(self, times_ps: Ints) -> Ints:
        return without_glints(times_ps)

    def motions(self, grid: Grid) -> Motions:
        """A new kind of motion is listed here, with its share of the search, as tuned on benchmarks/faint.py."""
        others = {_motion.still(grid): 0.01 if grid.is_slow else 0.03}
        if not grid.is_slow:
            others[_motion.drifting(grid)] = 0.12
        shares = _heights.shares(grid.run_s or grid.stop_s - grid.start_s)
        rungs = _rungs_on(grid, shares)
        passes = {
            _motion.passing(grid, rung, is_last=rung == rungs[-1] and not grid.run_s): _PASSES_SHARE * shares[rung]
            for rung in rungs
        }
        likeliest_first = [*sorted(passes.items(), key=lambda pair: -pair[1]), *reversed(others.items())]
        searched = [replace(motion, share=max(share, _LEAST_SHARE)) for motion, share in likeliest_first]
        return Motions(searched, followed=[*others, *reversed(passes)])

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
