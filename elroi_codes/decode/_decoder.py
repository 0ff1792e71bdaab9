"""The whole decoder: find a train, follow it, judge it, set it aside, and search on.

`_trains.py` takes the photons through the stages in `search/` and `track/`, and `_survey.py` takes each train
through `match/`. Wherever the soft method and the paper's differ, the choice is left to a `Method`.
"""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from .._support import defaults
from .._support.arrays import Ints
from .._support.errors import InputError, quoted
from .._support.progress import Progress, onward, silent
from .._support.units import check_false_match, check_range
from ..capture._capture import Capture, coarseness_warnings
from ..ids import _packing
from ..ids._codebook import Codebook, words_of
from ..ids._values import MIN_PULSES_PER_PERIOD, Clock
from ._combine import check_separate, combined
from ._conclusion import Searched
from ._method import Method
from ._result import Result
from ._soft import SoftMethod
from ._survey import Survey
from ._trains import SearchSettings, TrainFinder
from .curves._curve import Grid
from .match._spending import AlphaSpending
from .match._verdict import Identifier, Verdict
from .paper._method import PaperMethod
from .search import _prepare
from .search._candidates import MAX_TOLERANCE_PPM, check_search_size
from .search._clocks import PAPER_CLOCKS, SAME_PERIOD, Clocks
from .search._period import USUAL_PERIODS_S, check_periods
from .search._plan import EFFORTS
from .track._pulse import ROUNDED_PULSE_STEPS

if TYPE_CHECKING:
    from ..orbit._sky import Sky
    from ._orbits import OrbitModel

METHODS: dict[str, Method] = {"soft": SoftMethod(), "paper": PaperMethod()}

MAX_CLOCKS = 64  # A limit on the time that one capture can take.

_LOOKS_SHARE = 0.1  # A verdict makes two tries at most, and `AlphaSpending` then has a ninth of the level left.


def choose_clocks(known: Iterable[Clock], period_s: float | None, pulse_s: float | None) -> list[Clock]:
    """Choose the clocks for a `Decoder` to search, from those on record and what the observer says.

    Args:
        known: The clocks on record, such as those of a registry's beacons. If there are none, the paper's two stand
            in: 500 us with a 2 us pulse, and 1 ms with a 1 us pulse.
        period_s: The only period to search, in seconds, or `None` for those of the known clocks. It takes the pulse
            width of each known clock whose period is within 0.1% of it, or 2 us if there is none.
        pulse_s: The pulse width for every clock, in seconds, or `None` to keep their own.

    Returns:
        At least one clock. Some may be equal; `Decoder` searches each only once.

    Raises:
        InputError: If a period is not 8 to 100,000 pulses long, or is outside 1 us to 1 s.

    >>> [str(clock) for clock in choose_clocks([], None, None)]
    ['500 us period, 2 us pulse', '1 ms period, 1 us pulse']
    >>> [str(clock) for clock in choose_clocks([], 1e-3, None)]
    ['1 ms period, 1 us pulse']
    """
    clocks = list(known) or list(PAPER_CLOCKS)
    if period_s is None:
        return clocks if pulse_s is None else [replace(clock, pulse_s=pulse_s) for clock in clocks]
    if pulse_s is not None:
        return [Clock(period_s, pulse_s)]
    alike = [clock for clock in clocks if math.isclose(clock.period_s, period_s, rel_tol=SAME_PERIOD)]
    return [Clock(period_s, clock.pulse_s) for clock in alike or [Clock()]]


class Decoder:
    """Turns captures into IDs. It holds no state, so one serves any number of captures.

    Args:
        codebook: The IDs to look for, all of the weight that its shape gives.
        clocks: The nominal clocks to search, at most 64; by default the paper's two.
        tolerance_ppm: How far a beacon's period may be from nominal, in parts per million. Doppler shift is allowed
            for besides.
        method: `soft`, which follows a pass and takes the most likely ID, or `paper`, which keeps to the steps of
            Holmes and Palmer (2019).
        false_match: The greatest probability, for each capture, that noise or a beacon with a random ID is identified.
        all_beacons: Whether to search on after the first beacon identified, and report every beacon found.
        effort: How long to search before giving up: `quick`, `normal` or `deep`, each about ten times the one before.
            A bright beacon is found at once with any.
        periods_s: The shortest and the longest period at which to look for other clocks too, with any pulse, in
            seconds from 10 us to 20 ms; `auto` is 100 us to 2 ms. A beacon there must be several times brighter.
        registered: Every ID that may be in the sky, if `codebook` has only some, such as those of one launch. None
            of the rest is named, but a name must beat them, so that none is mistaken for an ID near its own.

    >>> from elroi_codes.capture import PRESETS, simulate
    >>> scene = PRESETS["ground"]
    >>> result = Decoder(Codebook([scene.sources[0].id])).decode(simulate(scene, seed=1))
    >>> result.status, result.beacons[0].shift, round(result.beacons[0].track.clock_ppm, 2)
    ('identified', 85, -0.78)
    """

    def __init__(
        self,
        codebook: Codebook,
        *,
        clocks: Iterable[Clock] = (),
        tolerance_ppm: float = defaults.TOLERANCE_PPM,
        method: str = "soft",
        false_match: float = defaults.FALSE_MATCH,
        all_beacons: bool = False,
        effort: str = "normal",
        periods_s: tuple[float, float] | Literal["auto"] | None = None,
        registered: Codebook | None = None,
    ) -> None:
        check_range("The tolerance, in ppm,", tolerance_ppm, 0, MAX_TOLERANCE_PPM)
        check_false_match(false_match)
        if method not in METHODS:
            raise InputError(f"{quoted(method)} is not a method; choose soft or paper.")
        if effort not in EFFORTS:
            raise InputError(f"{quoted(effort)} is not an effort; choose quick, normal or deep.")
        if registered and registered.shape != codebook.shape:
            raise InputError(f"The `registered` IDs have {registered.shape}, but those searched have {codebook.shape}.")
        for ids in filter(None, (codebook, registered)):
            if (wrong := _packing.weights(words_of(ids)) != ids.shape.w).any():
                beacon = ids[int(wrong.argmax())]
                raise InputError(f"{beacon} has {beacon.weight} ones, not {ids.shape.w}; `validate` lists such IDs.")
        self.codebook, self.registered = codebook, registered
        self.clocks = tuple(dict.fromkeys(clocks)) or PAPER_CLOCKS
        if len(self.clocks) > MAX_CLOCKS:
            raise InputError(
                f"{len(self.clocks)} clocks are past the limit of {MAX_CLOCKS}; give `period_s` and `pulse_s`."
            )
        self.tolerance_ppm = tolerance_ppm
        self.method = method
        self.false_match = false_match
        self.all_beacons = all_beacons
        self.effort = effort
        self.periods_s = USUAL_PERIODS_S if periods_s == "auto" else periods_s
        if self.periods_s:
            check_periods(*self.periods_s)
            if not METHODS[method].adapts:
                raise InputError("The paper's method needs one `period_s`, and not a range.")

    def decode(self, capture: Capture, *, sky: "Sky | None" = None, progress: Progress = silent) -> Result:
        """Find and judge the beacons in a capture.

        Args:
            capture: The photons.
            sky: The observer's site and the orbits of the objects that may be in view. They aid the search, and are
                ranked by how well they explain each beacon's delay curve.
            progress: Called now and then with (done, total) during the search. The share done never falls.

        Returns:
            The verdict, with the best beacon or, with `all_beacons`, every one.
        """
        return self._decode(capture, sky, self._spending(), (self.effort, self.effort), progress)[0]

    def combine(self, captures: Sequence[Capture], *, sky: "Sky | None" = None, progress: Progress = silent) -> Result:
        """Add up the evidence of separate looks at one object, which may be of different nights.

        Each look must show the beacon's clock by itself. Looks that disagree are `inconclusive`, and it says so.

        Args:
            captures: The looks. No two may share photons.
            sky: The observer's site and the orbits, as for `decode`.
            progress: Called now and then with (done, total).

        Returns:
            One verdict. Its track and its `reference_s` are those of the richest look.
        """
        return self._combine(captures, sky, progress)[0]

    def _decode(
        self,
        capture: Capture,
        sky: "Sky | None",
        spending: AlphaSpending,
        efforts: tuple[str, str],
        progress: Progress = silent,
    ) -> tuple[Result, list[Verdict]]:
        """As `decode`, with one effort for the first train of each part and another for the rest.

        Several looks at one stream share a `spending`, so that the level holds for them all. Beside the result is the
        verdict behind each of its beacons.
        """
        warnings = [*capture.warnings, *coarseness_warnings(capture, min(clock.pulse_s for clock in self.clocks))]
        times_ps, clocks = self._resolved(capture)
        parts = _prepare.parts(times_ps) if clocks or self.periods_s else []
        searched_s = sum(grid.stop_s - grid.start_s for _, grid in parts if not grid.is_slow)
        method, shape, tolerance = METHODS[self.method], self.codebook.shape, 1e-6 * self.tolerance_ppm
        check_search_size(clocks, searched_s, tolerance)
        searched = Clocks(tuple(clocks), self.periods_s)
        needed_nats = math.log(max(1, len(self.codebook)) * shape.n / self.false_match)
        step_s = capture.resolution_s
        settings = SearchSettings(method, shape, searched, tolerance, efforts, searched_s, step_s, needed_nats)
        models = _orbit_models([grid for _, grid in parts], capture, sky, warnings)

        survey = Survey(
            self._identifier(spending, searched, {grid: part_ps for part_ps, grid in parts}), self.all_beacons
        )
        for index, ((part_ps, grid), model) in enumerate(zip(parts, models, strict=True)):
            if not survey.is_done:
                finder = TrainFinder(settings, part_ps, grid, model.motions if model else [])
                survey.search(finder, onward(partial(_within_part, progress, index, len(parts))))

        verdicts, other_periods_s, found_warnings = survey.conclude()
        beacons = list(verdicts)
        for (part_ps, grid), model in zip(parts, models, strict=True):
            if model:
                beacons = [model.ranked(beacon, part_ps) if beacon.track.grid is grid else beacon for beacon in beacons]
        unused = max((len(model.objects) for model in models if model and not model.motions), default=0)
        if unused and not beacons:
            warnings.append(
                f"{unused:,} objects are in view, too many to aid the search; for a faint pass, give `norad`."
            )
        return self._searched.result(capture, beacons, other_periods_s, [*warnings, *found_warnings]), list(
            verdicts.values()
        )

    def _combine(self, captures: Sequence[Capture], sky: "Sky | None", progress: Progress) -> tuple[Result, int]:
        """As `combine`, with the index of the look whose track is given."""
        if not captures:
            raise InputError("There are no looks to combine.")
        if not METHODS[self.method].adapts:
            raise InputError("The paper's method cannot `combine` looks; leave out `method`.")
        check_separate(captures)
        # A look's own verdict only picks its beacon, and gets a share of the level that the joint one never spends.
        each = copy(self)
        each.false_match, each.all_beacons = _LOOKS_SHARE * self.false_match / len(captures), False
        efforts = self.effort, self.effort
        looks = [
            each._decode(capture, sky, each._spending(), efforts, partial(_within_part, progress, index, len(captures)))
            for index, capture in enumerate(captures)
        ]
        photons = {
            stretch.train.track.grid: self._resolved(capture)[0]
            for capture, (_, verdicts) in zip(captures, looks, strict=True)
            for verdict in verdicts
            for stretch in verdict.sighting.trains
        }
        identifier = self._identifier(self._spending(), self._searched.clocks, photons)
        return combined([result for result, _ in looks], [verdicts for _, verdicts in looks], identifier)

    @property
    def _searched(self) -> Searched:
        clocks = Clocks(self.clocks, self.periods_s)
        return Searched(clocks, self.tolerance_ppm, self.method, self.effort, is_one_launch=bool(self.registered))

    def _identifier(self, spending: AlphaSpending, clocks: Clocks, photons: dict[Grid, Ints]) -> Identifier:
        return Identifier(
            self.codebook, METHODS[self.method], self.false_match, spending, clocks, photons, self.registered
        )

    def _spending(self, patience: float = AlphaSpending.patience) -> AlphaSpending:
        """A fresh account of the tries. All the clocks that are guessed share one part of the level."""
        return AlphaSpending(len(self.clocks) + (1 if self.periods_s else 0), patience)

    def _resolved(self, capture: Capture) -> tuple[Ints, list[Clock]]:
        """The times, and the clocks as they look at the capture's resolution. A clock that it hides is left out."""
        times_ps, step_s = np.require(capture.times_ps, np.int64, ["C", "W"]), capture.resolution_s
        if all(step_s <= clock.pulse_s for clock in self.clocks):
            return times_ps, list(self.clocks)
        clocks = []
        for clock in self.clocks:
            width_s = max(clock.pulse_s, ROUNDED_PULSE_STEPS * step_s)
            if MIN_PULSES_PER_PERIOD * width_s <= clock.period_s:
                clocks.append(replace(clock, pulse_s=width_s))
        return _prepare.dithered(times_ps, step_s), list(dict.fromkeys(clocks))


def _within_part(progress: Progress, index: int, parts: int, done: float, total: float) -> None:
    progress(index + done / total, parts)


def _orbit_models(
    grids: list[Grid], capture: Capture, sky: "Sky | None", warnings: list[str]
) -> "Sequence[OrbitModel | None]":
    """For each part of the capture, the objects in view during it, if they are known."""
    if sky is None:
        return [None] * len(grids)
    from ._orbits import orbit_models  # The libraries for orbits are slow to load.

    return orbit_models(grids, capture, sky, warnings)
