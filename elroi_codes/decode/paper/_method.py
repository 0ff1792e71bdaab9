"""The choices of Holmes and Palmer (2019): one steady clock, a cut three pulses wide, and the nearest word."""

from collections.abc import Sequence
from dataclasses import replace

from ..._support.arrays import Ints
from ...ids._codebook import Codebook
from ...ids._values import CodeShape
from .._method import Method, Motions
from ..curves import _motion
from ..curves._curve import Grid
from ..curves._phases import Phases
from ..curves._track import FittedTrack
from ..match._evidence import Evidence
from ..match._reading import WordReading
from ..match._soft_match import match_soft
from ..search._plan import Depth
from ..track._train import Train
from ._steps import PAPER_CUT_PULSES, PAPER_DEPTHS, estimate_rates, match_hard

_NEARLY_EVERY_BIT = 0.8  # The share of a word's information at which few enough bits are wrong; empirical.


class PaperMethod(Method):
    """The paper's choice at each step. `Method` says what the steps are."""

    adapts = False

    def depths(self, effort: str) -> Sequence[Depth]:
        return PAPER_DEPTHS

    def prepare(self, times_ps: Ints) -> Ints:
        return times_ps

    def motions(self, grid: Grid) -> Motions:
        still = _motion.still(grid)
        return Motions(searched=[still], followed=[still])

    def cut(self, phases: Phases, track: FittedTrack, shape: CodeShape) -> Train:
        width, duty = float(PAPER_CUT_PULSES), track.clock.duty
        kept = phases.count(width)
        # Over a duration of 1, the paper's rates are totals.
        background = estimate_rates(len(phases), kept, 1, width * duty).background_hz * duty * width
        signal = max(0.0, kept - background)
        span_s = track.grid.span_s
        return Train.cut(phases, track, shape.n, pulses=width, span_s=span_s, background=background, signal=signal)

    def confirms(self, phases: Phases, train: Train) -> bool:
        return True

    def match(self, evidence: Evidence, codebook: Codebook) -> WordReading:
        reading = match_hard(evidence.counts, codebook)
        if reading.nats > 0:
            return reading
        # Too many wrong bits for a name do not show that no ID was sent; only the likelihood can.
        return replace(reading, fit_nats=match_soft(evidence, codebook).fit_nats)

    def target_nats(self, needed: float, ceiling: float) -> float:
        return max(needed, _NEARLY_EVERY_BIT * ceiling)
