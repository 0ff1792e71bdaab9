"""Keep account of the beacons in a capture, as its trains come in."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import combinations

from .._support.progress import Progress
from ._result import Beacon
from ._trains import Find, TrainFinder, View
from .match._diagnosis import diagnosed
from .match._overlay import separated
from .match._sighting import Sighting, lit_spans
from .match._verdict import Identifier, Verdict

# These limit the time that one part can take. The second is for light such as a lamp's, which gives train after train.
MAX_TRAINS, MAX_UNREAD_IN_A_ROW = 200, 8
_CROWD = 3  # With so many beacons in one part, the rest are taken to fly with them.

_RANK = {"identified": 0, "unregistered": 1, "inconclusive": 2}

# When a train is the remains of an earlier one. Empirical: wider limits would hide a second beacon.
_ECHO_PPM, _ECHO_CYCLES = 0.05, 0.03
_BITS_PER_DIFFERENCE = 6  # Words are the same if fewer than one bit in this many differs.
_MISFIT_NATS = -math.log(30)  # By Markov's inequality, at most one in 30 of a beacon's own trains fits its ID worse.


@dataclass
class Survey:
    """The sightings so far, each with its latest verdict.

    Attributes:
        identifier: Gives the verdicts.
        wants_all: Whether to search on after the first name.
        verdicts: For each sighting, in the order found, its verdict.
        other_periods_s: The period of each train that is on no clock that is searched.
        warnings: Any limits that were reached.
    """

    identifier: Identifier
    wants_all: bool
    verdicts: dict[Sighting, Verdict] = field(default_factory=dict)
    other_periods_s: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def is_done(self) -> bool:
        return not self.wants_all and any(verdict.id for verdict in self.verdicts.values())

    def search(self, finder: TrainFinder, progress: Progress) -> None:
        """Take in the trains of one part, until no more are wanted, none is left, or a limit is reached."""
        unread = 0
        for _ in range(MAX_TRAINS):
            sources, words = len(self.verdicts), self._words_read
            if (view := self._take_next(finder.next(progress))) is None or self.is_done:
                return
            continues_another = view and view[0].is_searched and len(self.verdicts) == sources
            unread = 0 if self._words_read > words else unread + (not continues_another)
            if unread == MAX_UNREAD_IN_A_ROW:
                limit = f"{MAX_UNREAD_IN_A_ROW} sources of pulses in a row that could not be read"
                break
            if self._words_read > words >= _CROWD - 1:
                finder.follow_alongside(view[0])
            finder.set_aside(view)
        else:
            limit = f"{MAX_TRAINS} trains of pulses"
        self.warnings.append(
            f"The search stopped at its limit of {limit}, so a fainter beacon may have been missed; "
            "to search on, decode a shorter `window_s` or a smaller `aperture`."
        )

    @property
    def _words_read(self) -> int:
        """How many different beacons have been read."""
        read = (verdict for verdict in self.verdicts.values() if verdict.status != "inconclusive")
        return len({verdict.id or verdict.sighting for verdict in read})

    def _take_next(self, finds: Iterable[Find]) -> View | None:
        """Keep a sure find, and return its view. Guesses are tried until one is named, and then the search ends."""
        for find in finds:
            sources = len(self.verdicts)
            view = self._take(find) if find.views else []
            if not find.is_guess:
                return view
            if len(self.verdicts) > sources:
                break
        return None

    def _take(self, find: Find) -> View:
        """Keep a view that gives a name or, if none does, the one that best describes the pulses; and return it."""
        shape = self.identifier.codebook.shape
        views = [[Sighting.of(train, shape) for train in view] for view in find.views]
        # Several trains that shine at once are believed only for a name, since a faulty frame looks like them too.
        plain = [view for view in views if not any(first.is_beside(other) for first, other in combinations(view, 2))]
        chosen = plain[0]
        for view, sightings in zip(find.views, views, strict=True):
            if view[0].is_searched and (find.is_guess or sightings is not chosen):
                verdicts = [verdict for sighting in sightings for verdict in self._verdicts(sighting)]
                if any(verdict.id for verdict in verdicts):
                    self.verdicts |= {verdict.sighting: verdict for verdict in verdicts}
                    return view
        view = find.views[views.index(chosen)]
        if not (find.is_guess or view[0].is_searched):
            self.other_periods_s.append(view[0].track.clock.period_s)
        elif not find.is_guess:
            for sighting in chosen:
                self._add(sighting)
        return view

    def _add(self, sighting: Sighting) -> None:
        """Judge the sighting: with an earlier one, if it may be more of that, and else alone."""
        if earlier := self._continued_by(sighting):
            verdict, joined = self.verdicts.pop(earlier), earlier.joined(sighting)
            self.verdicts[joined] = verdict if verdict.id else self.identifier.verdict(joined)
        else:
            self.verdicts |= {verdict.sighting: verdict for verdict in self._verdicts(sighting)}

    def _verdicts(self, sighting: Sighting) -> list[Verdict]:
        """The verdict on one train; or on each of the beacons that share it, if that gives more names."""
        verdict, (whole,) = self.identifier.verdict(sighting), sighting.trains
        is_read = verdict.status == "unregistered" and not verdict.pooled.has_leak
        is_enough = verdict.is_withheld or is_read or (verdict.id and not self.wants_all)
        if self.identifier.rule.adapts and not (is_enough or whole.is_one_word or whole.is_uncoded):
            each = [self.identifier.verdict(Sighting((part,))) for part in separated(whole, self.identifier.codebook)]
            if len({found.id for found in each} - {None}) > bool(verdict.id):
                return [found for found in each if found.id]
        return [verdict]

    def _continued_by(self, sighting: Sighting) -> Sighting | None:
        if not (self.verdicts and self.identifier.rule.adapts) or sighting.is_uncoded:
            return None
        for earlier, verdict in self.verdicts.items():
            if earlier.is_beside(sighting) or earlier.is_uncoded or earlier.disagrees(sighting):
                continue
            # A sighting with a name is not judged again, so it could hide a faint second beacon.
            if not verdict.id or sighting.fit_nats(verdict.id) > _MISFIT_NATS:
                return earlier
        return None

    def conclude(self) -> tuple[dict[Beacon, Verdict], list[float], list[str]]:
        """The beacons that are wanted, best first; the periods of the trains that carry no ID; and any warnings."""
        beacons: dict[Beacon, Verdict] = {}
        periods_s, warnings = list(self.other_periods_s), list(self.warnings)
        for sighting, verdict in self.verdicts.items():
            if verdict.id or not self.is_done:  # A name spares the rest their diagnosis.
                verdict = diagnosed(verdict, self.identifier)
            if not verdict.id and sighting.is_uncoded and (self.is_done or not verdict.frame_slots):
                periods_s.append(verdict.pooled.train.nominal.period_s)
                continue
            beacon = verdict.beacon()
            if verdict.id and self.wants_all and self.identifier.rule.adapts:
                beacon = _with_all_stretches(beacon, verdict, sighting)
            if not any(_same_beacon(beacon, earlier) for earlier in beacons):
                beacons[beacon] = verdict
                warnings += verdict.warnings
        ranked = sorted(beacons.items(), key=lambda pair: (_RANK[pair[0].status], -pair[0].signal_rate_hz))
        return dict(ranked if self.wants_all else ranked[:1]), periods_s, warnings


def _with_all_stretches(beacon: Beacon, verdict: Verdict, sighting: Sighting) -> Beacon:
    """The beacon with the stretches and the photons that its name did not need."""
    if len(sighting.stretches) == 1:
        return beacon
    signal_hz = sum(train.train.rates_hz[0] for train in sighting.trains)
    return replace(
        beacon,
        stretches=lit_spans(sighting.stretches),
        signal_rate_hz=signal_hz,
        background_rate_hz=sum(sighting.trains[0].train.rates_hz) - signal_hz,
        _stretches=(
            *beacon._stretches,
            *(train.train for train in sighting.trains if train not in verdict.sighting.trains),
        ),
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
