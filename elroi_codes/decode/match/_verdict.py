"""Turn the counts of a sighting into a verdict that an observer can act on.

It is `identified` if its false-match bound, with the penalty for the try, is within the level. It is `unregistered` if
it was read well and no ID fits. Otherwise it is `inconclusive`, with advice on how long to watch.
"""

import math
import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

from ..._support.arrays import Ints
from ...ids._codebook import Codebook
from .._result import Beacon, Status
from ..curves._curve import Grid
from ..track._train import Train
from ._advice import advice
from ._joint import match_joint, word_nats
from ._likelihood import Levels, estimate_levels, expected_errors
from ._other_clocks import ClockDoubt, clock_doubt, dark_slots_doubt
from ._reading import Reading
from ._rivals import lead_nats
from ._sighting import Sighting, lit_spans
from ._spending import AlphaSpending

_RULED_OUT_NATS = -math.log(1e4)  # No ID fits if the best is 10,000 times less likely than an average word.
_CERTAIN_ERRORS = 1e-4  # With fewer bits expected to be wrong, watching longer cannot help.
_LIKELY = 1e-3  # The false-match probability below which an ID is worth checking other looks against.


class MatchRule(Protocol):
    """How a method picks an ID, and how much it needs to do so."""

    adapts: bool
    """Whether it reads a beacon that is not as declared: one that restarts, or has another pulse."""

    def match(self, train: Train, levels: Levels, codebook: Codebook) -> Reading:
        """The best ID for the train, and the case for it."""

    def target_nats(self, needed: float, ceiling: float) -> float:
        """The information to advise watching for, if a name takes `needed` and a perfect reading gives `ceiling`."""


@dataclass(frozen=True)
class Judge:
    """Gives verdicts by `rule`, keeping the chance of any false name within `false_match`.

    `purpose` keeps its tries apart from those of a judge that makes another promise with the same `spending`.
    `registered` has every ID that may be in the sky, if `codebook` has only some. `photons` has all those of
    each part of the capture.
    """

    codebook: Codebook
    rule: MatchRule
    false_match: float
    spending: AlphaSpending
    purpose: Hashable = "name"
    registered: Codebook | None = None
    photons: Mapping[Grid, Ints] = field(default_factory=dict)

    def verdict(self, sighting: Sighting) -> Beacon:
        """The verdict on the trains as they were followed or, failing that, on their stretches."""
        whole = self._verdict(sighting.trains, sighting)
        if whole.id or whole._mixed_of or not self.rule.adapts or tuple(sighting.stretches) == sighting.trains:
            return whole
        cut = self._verdict(sighting.stretches, sighting)
        shape = self.codebook.shape
        return cut if cut.id or word_nats(sighting.stretches, shape) > word_nats(sighting.trains, shape) else whole

    def _read(self, stretches: Sequence[Train]) -> tuple[Train, Levels, Reading]:
        """The stretches as one train, its levels, and the best ID."""
        train, reading = match_joint(stretches, self.codebook) if len(stretches) > 1 else (stretches[0], None)
        levels = estimate_levels(train.counts, train.background, self.codebook.shape)
        reading = reading or self.rule.match(train, levels, self.codebook)
        if self.registered and reading.best and reading.nats > 0:
            reading = replace(reading, nats=min(reading.nats, lead_nats(reading.best.id, stretches, self.registered)))
        return train, levels, reading

    def _verdict(self, stretches: Sequence[Train], sighting: Sighting) -> Beacon:
        train, levels, reading = self._read(stretches)
        counts, spans_s = train.counts, lit_spans(sighting.stretches if len(stretches) > 1 else stretches)
        account = (self.purpose, train.listed_clock)
        penalty = self.spending.penalty_nats(account)
        needed = penalty - math.log(self.false_match)
        # Whether a try could succeed does not depend on the order of the bits, so a hopeless one is free.
        if reading.attainable_nats >= needed and not levels.uncoded:
            self.spending.spend(account)
        probability = max(math.exp(min(0.0, penalty - reading.nats)), sys.float_info.min)

        status: Status
        named, more_s = None, None
        is_named = reading.nats >= needed and not levels.uncoded
        fits_no_id = not is_named and self._fits_no_id(counts, levels, reading)
        # Read at a multiple of its rate, an ID of a cyclic code can be another of them.
        doubt: ClockDoubt | None = dark_slots_doubt(stretches) if is_named or fits_no_id else None
        if is_named and reading.best and not doubt:
            ids = self.registered or self.codebook
            doubt = clock_doubt(reading.best.id, stretches, ids, self.photons, self.false_match)
        if doubt:
            status, probability, message = "inconclusive", 1.0, doubt.message
        elif is_named:
            status, named = "identified", reading.best
            message = f"The chance of so good a match by accident is at most {probability:.1e}."
        elif fits_no_id:
            status = "unregistered"
            message = (
                f"A beacon was read well, as {reading.recovered}, but it is none of the IDs searched; "
                "check that the registry is up to date, or report the word to its registrar."
            )
            if reading.best and reading.best.bit_errors < self.codebook.shape.dmin // 2:
                message += f" It is only {reading.best.bit_errors} bits from {reading.best.id}."
        else:
            status = "inconclusive"
            more_s, message = advice(stretches, levels, self.codebook, needed, self.rule.target_nats)
        signal_hz, background_hz = train.rates_hz
        if len(stretches) > 1:
            signal_hz = train.signal / sum(stop_s - start_s for start_s, stop_s in spans_s)
        return Beacon(
            status=status,
            message=message,
            id=named.id if named else None,
            shift=named.shift if named else None,
            false_match_probability=probability,
            recovered=reading.recovered,
            threshold=reading.threshold,
            bit_errors=reading.best.bit_errors if reading.best else None,
            runner_up_bit_errors=reading.runner_up_errors,
            photons_kept=int(counts.sum()),
            signal_rate_hz=signal_hz,
            background_rate_hz=background_hz,
            more_seconds=more_s,
            _train=train,
            measured_pulse_s=train.measured_pulse_s,
            stretches=spans_s,
            frame_slots=None if status == "inconclusive" else len(counts),
            _trains=sighting.trains,
            _stretches=tuple(stretches),
            _likeliest=reading.best.id if reading.best and probability < _LIKELY else None,
            _doubts_clock=doubt is not None,
            _mixed_of=doubt.mixed_of if doubt else None,
        )

    def _fits_no_id(self, counts: Ints, levels: Levels, reading: Reading) -> bool:
        """Whether the word is certain and no ID; or the IDs are ruled out, with at most dmin / 4 bits likely wrong."""
        errors = expected_errors(counts, levels, self.codebook.shape)
        if errors < _CERTAIN_ERRORS and reading.best and reading.best.bit_errors:
            return True
        return reading.fit_nats < _RULED_OUT_NATS and errors <= max(0.5, self.codebook.shape.dmin / 4)
