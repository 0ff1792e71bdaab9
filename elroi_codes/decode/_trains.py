"""Take the photons of one part through `search/` and `track/`, a train at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from .._support.arrays import Ints
from .._support.progress import Progress
from ..ids._values import Clock, CodeShape
from ._method import Method
from .curves._curve import Grid
from .curves._motion import DOPPLER, Motion
from .search._candidates import Candidate, find_candidate
from .search._period import guess_clock, on_known_period
from .search._plan import thrifty
from .search._prepare import without_afterpulses
from .track._choose import best_track
from .track._harmonics import LONGEST_PERIOD_S, MOST_PULSES_PER_PERIOD, on_true_clock
from .track._pulse import measure_pulse, on_true_pulse, with_pulse
from .track._train import Train, set_aside

# Limits on the time that one part can take.
_MOST_TRAINS, _MOST_CLUMPS = 40, 8

_LIT_NATS = 12  # For one residue of a train's slots to be a train; as for a stretch.


@dataclass(frozen=True)
class TrainFinder:
    """How to look for trains in a capture.

    Attributes:
        method: The soft method or the paper's.
        shape: That of the IDs.
        clocks: The nominal clocks.
        tolerance: How far a period may be from nominal, as a fraction of it.
        periods_s: The range in which to look for other clocks too, if any.
        efforts: The effort for the first train of each part, and that for the rest.
        capture_s: The length of all the parts together.
        resolution_s: The step of the timestamps.
    """

    method: Method
    shape: CodeShape
    clocks: Sequence[Clock]
    tolerance: float
    periods_s: tuple[float, float] | None
    efforts: tuple[str, str]
    capture_s: float
    resolution_s: float

    def trains(self, times_ps: Ints, grid: Grid, orbits: Sequence[Motion], progress: Progress) -> Iterator[Train]:
        """Each train in turn, which is then set aside. The last may be only the search's best guess."""
        method, clumps, mean_hz = self.method, 0, len(times_ps) / (grid.stop_s - grid.start_s)
        times_ps = method.prepare(times_ps)
        motions = method.motions(grid).with_orbits(orbits)
        first_effort, later_effort = self.efforts
        for effort in [first_effort] + [later_effort] * (_MOST_TRAINS - 1):
            singles_ps = without_afterpulses(times_ps, max((clock.pulse_s for clock in self.clocks), default=1e-6))
            candidate = self._search(singles_ps, grid, motions.searched, effort, progress)
            if candidate is None or clumps == _MOST_CLUMPS:
                return

            track = best_track(singles_ps, grid, candidate, motions.followed)
            # Only the search had to do without the afterpulses.
            if method.adapts:
                track, phases, pulse = on_true_pulse(times_ps, track, motions.followed, self.resolution_s)
            else:
                phases = track._phases(times_ps)
                pulse = measure_pulse(phases, self.resolution_s)
            track, phases, period_s = on_true_clock(track, phases, self.clocks, self.shape.n)
            train = self._described(method.cut(phases, track, self.shape), period_s, pulse.width_s)
            signal_hz, _ = train.rates_hz  # Glints and earlier trains count as background too.
            train = replace(train, rates_hz=(signal_hz, mean_hz - signal_hz))

            if candidate.margin <= 0:
                yield replace(train, is_guess=True)
                return
            if method.confirms(phases, train):
                yield train
                times_ps = set_aside(phases)
            else:  # A chance clump in a restless background. Cutting it out by phase would leave edges like pulses.
                start_s, stop_s = candidate.span_s
                times_ps, clumps = times_ps[(times_ps < start_s * 1e12) | (times_ps > stop_s * 1e12)], clumps + 1
            del phases  # The next search needs the memory.

    def split(self, train: Train, ratio: int) -> list[Train]:
        """A slower train for each residue of the slots that has light; or none, if that clock is not searched."""
        period_s, pulse_s = ratio * train.track.clock.period_s, train.track.clock.pulse_s
        if period_s > min(LONGEST_PERIOD_S, MOST_PULSES_PER_PERIOD * pulse_s):
            return []
        parts = [train.one_slot_in(ratio, residue) for residue in range(ratio)]
        lit = [part for part in parts if part.nats > _LIT_NATS]
        described = [self._described(part, period_s, train.measured_pulse_s or pulse_s) for part in lit]
        return [part for part in described if not part.foreign_period_s]

    def _search(
        self, times_ps: Ints, grid: Grid, motions: Sequence[Motion], effort: str, progress: Progress
    ) -> Candidate | None:
        """Search the clock that the photons suggest, if any period is allowed; and then the nominal ones."""
        depths = thrifty(self.method.depths(effort), self.capture_s / grid.step_s)
        if self.periods_s and not grid.is_slow and (guess := guess_clock(times_ps, self.periods_s, self.resolution_s)):
            guess = on_known_period(guess, self.clocks, self.tolerance + DOPPLER)
            candidate = find_candidate(times_ps, grid, [guess.clock], motions, guess.error, depths, progress)
            if candidate and candidate.margin > 0:
                return candidate
        return find_candidate(times_ps, grid, self.clocks, motions, self.tolerance, depths, progress)

    def _described(self, train: Train, period_s: float, pulse_s: float) -> Train:
        """The train with its measured pulse, and the nominal clock that has its period, if one does."""
        train = replace(train, measured_pulse_s=pulse_s, resolution_s=self.resolution_s)
        if listed := [clock for clock in self.clocks if math.isclose(clock.period_s, period_s)]:
            nearest = min(listed, key=lambda clock: abs(math.log(clock.pulse_s / train.track.clock.pulse_s)))
            return replace(train, nominal=nearest, listed_clock=nearest)
        low_s, high_s = self.periods_s or (math.inf, 0)
        if period_s == train.track.clock.period_s and low_s * (1 - 1e-3) <= period_s <= high_s * (1 + 1e-3):
            return replace(train, nominal=with_pulse(train.track.clock, float(f"{pulse_s:.2g}")))
        return replace(train, foreign_period_s=period_s)
