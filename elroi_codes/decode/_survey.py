"""Keep account of the beacons in a capture, as its trains come in."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ._result import Beacon
from .match._faults import diagnosed, doubts
from .match._sighting import Sighting, lit_spans
from .match._verdict import Judge
from .track._train import Train

_RANK = {"identified": 0, "unregistered": 1, "inconclusive": 2}

# When a train is the remains of an earlier one. Empirical: wider limits would hide a second beacon.
_ECHO_PPM, _ECHO_CYCLES = 0.05, 0.03
_BITS_PER_DIFFERENCE = 6  # Words are the same if fewer than one bit in this many differs.
_MISFIT_NATS = -math.log(30)  # By Markov's inequality, at most one in 30 of a beacon's own trains fits its ID worse.


@dataclass
class Survey:
    """The sightings so far, each with its latest verdict.

    Attributes:
        judge: Gives the verdicts.
        split: Takes a train apart into so many slower ones.
        verdicts: For each sighting, in the order found, its verdict.
        other_periods_s: The period of each train that carries no ID.
    """

    judge: Judge
    split: Callable[[Train, int], list[Train]]
    verdicts: dict[Sighting, Beacon] = field(default_factory=dict)
    other_periods_s: list[float] = field(default_factory=list)

    def __len__(self) -> int:
        """How many separate sources of pulses there have been."""
        return len(self.verdicts) + len(self.other_periods_s)

    @property
    def has_a_name(self) -> bool:
        return any(beacon.id for beacon in self.verdicts.values())

    def add(self, train: Train) -> None:
        """Judge the train: with an earlier sighting, if it may be more of that, and else alone."""
        sighting = Sighting((train,), self.judge.codebook.shape)
        if train.foreign_period_s:
            if not train.is_guess:
                self.other_periods_s.append(train.foreign_period_s)
        elif train.is_guess:  # Only a name shows that a guess was a train.
            if (beacon := self.judge.verdict(sighting)).id:
                self.verdicts[sighting] = beacon
        elif earlier := self._continued_by(sighting):
            beacon, joined = self.verdicts.pop(earlier), earlier.joined(sighting)
            self.verdicts[joined] = self.judge.verdict(joined) if beacon.status == "inconclusive" else beacon
        else:
            beacon = self.judge.verdict(sighting)
            # This follows only a match at the level of a name, so the bound need not pay for the choice.
            if beacon._mixed_of and (slower := self.split(train, beacon._mixed_of)):
                for one in slower:
                    self.add(one)
            else:
                self.verdicts[sighting] = beacon

    def _continued_by(self, sighting: Sighting) -> Sighting | None:
        if not (self.verdicts and self.judge.rule.adapts) or sighting.is_uncoded:
            return None
        for earlier, beacon in self.verdicts.items():
            if earlier.is_beside(sighting) or earlier.is_uncoded or earlier.disagrees(sighting):
                continue
            # A sighting with a name is not judged again, so it could hide a faint second beacon.
            if not beacon.id or sighting.fit_nats(beacon.id) > _MISFIT_NATS:
                return earlier
        return None

    def conclude(self, *, every: bool) -> tuple[list[Beacon], list[float], list[str]]:
        """The beacons, best first; the periods of the trains that carry no ID; and any warnings.

        Unless `every` beacon is wanted, one with a name spares the rest their diagnosis.
        """
        beacons: list[Beacon] = []
        periods_s, notes = list(self.other_periods_s), []
        for sighting, beacon in self.verdicts.items():
            if beacon.status == "unregistered" and beacon._trains != sighting.trains:
                beacon = self.judge.verdict(sighting)  # Later stretches read the word better.
            if beacon.id:
                if every and self.judge.rule.adapts:
                    beacon = _with_all_stretches(beacon, sighting)
                beacon, its_notes = doubts(beacon, self.judge)
                notes += its_notes
            else:
                if every or not self.has_a_name:
                    beacon = diagnosed(beacon, sighting, self.judge)
                if sighting.is_uncoded and not beacon.frame_slots:
                    periods_s.append(beacon.track.clock.period_s)
                    continue
            if not any(_same_beacon(beacon, earlier) for earlier in beacons):
                beacons.append(beacon)
        return sorted(beacons, key=lambda beacon: (_RANK[beacon.status], -beacon.signal_rate_hz)), periods_s, notes


def _with_all_stretches(beacon: Beacon, sighting: Sighting) -> Beacon:
    """The beacon with the stretches and the photons that its name did not need."""
    if len(sighting.stretches) == 1:
        return beacon
    signal_hz = sum(train.rates_hz[0] for train in sighting.trains)
    return replace(
        beacon,
        stretches=lit_spans(sighting.stretches),
        signal_rate_hz=signal_hz,
        background_rate_hz=sum(sighting.trains[0].rates_hz) - signal_hz,
        _stretches=(*beacon._stretches, *(train for train in sighting.trains if train not in beacon._trains)),
    )


def _same_beacon(beacon: Beacon, earlier: Beacon) -> bool:
    """Whether `beacon` is only the remains of an earlier one: its afterpulses, or a piece of its pass."""
    if beacon.id:
        return beacon.id == earlier.id
    track, other = beacon.track, earlier.track
    same_period = track.clock == other.clock and abs(track.clock_ppm - other.clock_ppm) < _ECHO_PPM
    same_phase = abs((track.phase - other.phase + 0.5) % 1 - 0.5) < _ECHO_CYCLES
    if same_period and same_phase:
        return True
    return beacon.recovered.distance(earlier.id or earlier.recovered) < beacon.recovered.n // _BITS_PER_DIFFERENCE
