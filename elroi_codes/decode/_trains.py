"""Take the photons of one part through `search/` and `track/`, a train at a time, and put each on its true clock."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeAlias

from .._support.arrays import Ints
from .._support.defaults import DOPPLER
from .._support.progress import Progress
from ..ids._values import CodeShape
from ._method import Method, Motions
from .curves._curve import KNOT_SPACING_S, Grid, between
from .curves._motion import Motion, alongside
from .curves._phases import Phases
from .curves._track import FittedTrack
from .match._views import TIE_NATS, Strands, other_clocks
from .search._candidates import Candidate, find_candidates
from .search._clocks import Clocks
from .search._period import guess_clock, on_known_period
from .search._plan import scaled_to_length
from .search._prepare import without_afterpulses
from .track._follow import WHOLE_SHARE, as_a_whole_pass, best_track
from .track._pulse import clock_with, measure_pulse, on_true_pulse
from .track._train import Train, set_aside

_MOST_MOVES = 4  # From one clock to a likelier one.

# The list of guesses, as tuned on benchmarks/faint.py and benchmarks/tradeoff.py. A guess takes longer to follow the
# more knots its curve has. So each effort has a total of knots to spend, and a number of guesses that it always tries.
_GUESS_KNOTS = {"quick": 25, "normal": 120, "deep": 1200}
_FEWEST_GUESSES = {"quick": 1, "normal": 2, "deep": 10}
_MOST_GUESSED_PHOTONS = 10_000_000  # Among more, following a guess would double the memory that a search takes.
_GUESS_PULSES = 1.2  # The window that holds a guess's photons.
# A guess is followed if it would reach `_HOPEFUL_SHARE` of the evidence for a name, were its pulses to last up to
# `_MOST_GROWTH` times as long as they have been seen. A lower share follows more guesses, and slows an empty sky.
_MOST_GROWTH, _HOPEFUL_SHARE = 1.7, 0.85

View: TypeAlias = list[Train]
"""One way to read some pulses: as a train on one clock, or as several that take turns in the slots of a faster one."""


@dataclass(frozen=True)
class Find:
    """Pulses that the search found.

    Attributes:
        views: The ways to read them that the photons allow, the likeliest first. There are none for a chance clump.
        is_guess: Whether noise could explain their clock, so that they count only if they get a name.
    """

    views: list[View]
    is_guess: bool = False


@dataclass(frozen=True)
class SearchSettings:
    """How to look for trains in a capture.

    Attributes:
        method: The soft method or the paper's.
        shape: The shape of the IDs.
        clocks: The clocks to search.
        tolerance: How far a period may be from nominal, as a fraction of it.
        efforts: The effort for the first train of each part, and that for the rest.
        capture_s: The length of all the parts together.
        resolution_s: The step of the timestamps.
        needed_nats: The evidence for a word that a name takes.
    """

    method: Method
    shape: CodeShape
    clocks: Clocks
    tolerance: float
    efforts: tuple[str, str]
    capture_s: float
    resolution_s: float
    needed_nats: float


class TrainFinder:
    """Finds the trains among the photons of one part. Each must be set aside before the next is sought."""

    def __init__(self, settings: SearchSettings, part_ps: Ints, grid: Grid, orbits: Sequence[Motion]) -> None:
        self._settings, self._part_ps, self._grid = settings, part_ps, grid
        self._motions = settings.method.motions(grid).with_orbits(orbits)
        self._times_ps = settings.method.prepare(part_ps)
        self._effort = settings.efforts[0]
        self._rideshare: Motions | None = None

    def next(self, progress: Progress) -> Iterator[Find]:
        """The next pulses; or, if none stand out, each of the search's guesses that could be given a name."""
        widest_s = max((clock.pulse_s for clock in self._settings.clocks.listed), default=1e-6)
        singles_ps = without_afterpulses(self._times_ps, widest_s)
        motions, effort = (self._rideshare, "quick") if self._rideshare else (self._motions, self._effort)
        found = self._search(singles_ps, motions.searched, effort, progress)
        is_sure = bool(found) and found[0].margin > 0
        if self._rideshare and not is_sure:
            self._rideshare = None
            yield from self.next(progress)
            return
        self._effort = self._settings.efforts[1]
        candidates: Iterable[Candidate] = found
        if not is_sure:
            allowed = max(_FEWEST_GUESSES[effort], _GUESS_KNOTS[effort] // self._grid.size)
            most = allowed if len(singles_ps) <= _MOST_GUESSED_PHOTONS else 0
            hopeful = (guess for guess in found if self._could_be_named(guess, singles_ps, _MOST_GROWTH))
            grown = (as_a_whole_pass(singles_ps, self._grid, guess) for guess in islice(hopeful, most))
            candidates = (guess for guess in grown if self._could_be_named(guess, singles_ps, 1))
        for candidate in candidates:
            yield self._followed(candidate, singles_ps, motions)

    def _could_be_named(self, guess: Candidate, times_ps: Ints, most_growth: float) -> bool:
        """Whether the guess's photons, if they lasted up to `most_growth` times as long, could give a name.

        Each photon on the pulse says as many nats as the relative entropy between the ones' share of the photons and
        their share of the slots.
        """
        phases = Phases.along(between(times_ps, *guess.span_s), self._grid, guess.curve, guess.clock)
        count, background = phases.count(_GUESS_PULSES), len(phases) * guess.clock.duty * _GUESS_PULSES
        ones = self._settings.shape.w / self._settings.shape.n
        on_zeros = (1 - ones) * min(1, max(background, 0.1) / max(count, 1))
        nats = count * (on_zeros * math.log(on_zeros / (1 - ones)) + (1 - on_zeros) * math.log((1 - on_zeros) / ones))
        growth = min(most_growth, (self._grid.stop_s - self._grid.start_s) / (guess.span_s[1] - guess.span_s[0]))
        return growth * nats > _HOPEFUL_SHARE * self._settings.needed_nats

    def _followed(self, candidate: Candidate, singles_ps: Ints, motions: Motions) -> Find:
        settings, times_ps = self._settings, self._times_ps
        track = best_track(singles_ps, self._grid, candidate, motions.followed)
        # Only the search had to do without the afterpulses.
        if settings.method.adapts and not self._rideshare:  # In a crowd, neighbours would pass for a wide pulse.
            track, phases, pulse = on_true_pulse(times_ps, track, motions.followed, settings.resolution_s)
        else:
            phases = track.phases(times_ps)
            pulse = measure_pulse(phases, settings.resolution_s)
        train = self._cut(track, phases, pulse.width_s)
        if candidate.margin > 0 and not settings.method.confirms(phases, train):
            # This is a chance clump in a restless background. Cutting it out by phase would leave edges like pulses.
            start_s, stop_s = candidate.span_s
            self._times_ps = times_ps[(times_ps < start_s * 1e12) | (times_ps > stop_s * 1e12)]
            return Find([])
        del phases  # The other clocks need the memory.
        return Find(self._views(train), is_guess=candidate.margin <= 0)

    def follow_alongside(self, train: Train) -> None:
        """Look first for beacons that fly with this one. In a crowd, a freer curve strays from beacon to beacon."""
        start_s, stop_s = train.track.span_s
        is_whole = stop_s - start_s > WHOLE_SHARE * (self._grid.stop_s - self._grid.start_s)
        if self._settings.method.adapts and is_whole and not self._rideshare:
            motion = alongside(self._grid, train.track.curve)
            self._rideshare = Motions([motion], [motion])

    def set_aside(self, view: View) -> None:
        """Leave these trains' photons out of the rest of the search."""
        for train in view:
            self._times_ps = set_aside(train.track.phases(self._times_ps), is_crowded=bool(self._rideshare))

    def _search(self, times_ps: Ints, motions: Sequence[Motion], effort: str, progress: Progress) -> list[Candidate]:
        """Search the clock that the photons suggest, if any period is allowed; and then the nominal ones."""
        settings, grid = self._settings, self._grid
        listed, periods_s = settings.clocks.listed, settings.clocks.periods_s
        depths = scaled_to_length(settings.method.depths(effort), settings.capture_s / KNOT_SPACING_S)
        if periods_s and not grid.is_slow and (guess := guess_clock(times_ps, periods_s, settings.resolution_s)):
            guess = on_known_period(guess, listed, settings.tolerance + DOPPLER)
            found = find_candidates(times_ps, grid, [guess.clock], motions, guess.error, depths, progress)
            if found and found[0].margin > 0:
                return found
        return find_candidates(times_ps, grid, listed, motions, settings.tolerance, depths, progress)

    def _views(self, train: Train) -> list[View]:
        """Move the train while another clock is clearly likelier, and then keep any searched clock that is as good."""
        shape, clocks = self._settings.shape, self._settings.clocks
        others = other_clocks(train, shape, self._times_ps, clocks)
        for _ in range(_MOST_MOVES):
            if not others or others[0][0] < TIE_NATS or len(view := self._on_other_clock(others[0][1])) > 1:
                break
            (train,) = view
            others = other_clocks(train, shape, self._times_ps, clocks)
        kept = [pair for pair in others if pair[0] >= TIE_NATS or clocks.searches(pair[1].other_period_s)]
        scored = [(0.0, [train]), *((nats, self._on_other_clock(strands)) for nats, strands in kept)]
        return [view for _, view in sorted(scored, key=lambda pair: -pair[0])]

    def _on_other_clock(self, strands: Strands) -> View:
        """The one train that a faster clock makes of the strands, or the train of each lit one on a slower clock."""
        train, period_s, clocks = strands.train, strands.other_period_s, self._settings.clocks
        own = train.track
        clock = clock_with(period_s, own.clock.pulse_s)
        listed = clocks.nearest(period_s, clock.pulse_s)
        may_be_listed = own.clock in clocks.listed or clocks.expects(period_s, clock.pulse_s)
        if listed and math.isclose(listed.period_s, period_s) and may_be_listed:
            clock = listed  # Its pulse has not been shown to differ from the listed one.
        delays_s = [0.0] if strands.is_faster else [strand * own.clock.period_s for strand in strands.lit]
        tracks = [FittedTrack.along(clock, own.grid, own.curve + delay_s, own.span_s) for delay_s in delays_s]
        return [
            self._cut(track, track.phases(self._times_ps), train.measured_pulse_s or clock.pulse_s) for track in tracks
        ]

    def _cut(self, track: FittedTrack, phases: Phases, pulse_s: float) -> Train:
        """The train on this track, with its measured pulse and the nominal clock that it is reported against."""
        settings, period_s = self._settings, track.clock.period_s
        train = settings.method.cut(phases, track, settings.shape)
        listed = settings.clocks.nearest(period_s, track.clock.pulse_s)
        signal_hz, _ = train.rates_hz  # Glints and earlier trains count as background too.
        return replace(
            train,
            rates_hz=(signal_hz, len(self._part_ps) / (self._grid.stop_s - self._grid.start_s) - signal_hz),
            nominal=listed or clock_with(period_s, float(f"{pulse_s:.2g}")),
            listed_clock=listed,
            measured_pulse_s=pulse_s,
            resolution_s=settings.resolution_s,
            is_searched=settings.clocks.searches(period_s),
        )
