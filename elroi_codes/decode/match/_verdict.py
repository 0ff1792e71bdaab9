"""Turn the counts of a sighting into a verdict that an observer can act on.

It is `identified` if its best ID beats an unknown word, every other ID, and the ID's relatives on other clocks, each by
its margin. It is `unregistered` if the counts show that one word was sent, and that word is no ID. Otherwise it is
`inconclusive`, with advice on how long to watch.
"""

import math
import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from ..._support.arrays import Ints
from ...ids._codebook import Codebook
from ...ids._values import BeaconId
from .._result import Beacon, Resemblance, Status
from ..curves._curve import Grid, Span
from ..search._clocks import Clocks
from ._advice import advice
from ._evidence import Evidence
from ._joint import match_joint
from ._reading import WordReading
from ._relatives import Rivalry, against_relatives
from ._sighting import Sighting, lit_spans
from ._soft_match import lead_over_left_out
from ._spending import AlphaSpending

_RULED_OUT_NATS = -math.log(1e4)  # No ID fits if the best is 10,000 times less likely than an average word.
_CERTAIN_ERRORS = 1e-4  # With fewer bits expected to be wrong, watching longer cannot help.
_ERRORS_WITH_LEAK = 3
_LIKELY = 1e-3  # The false-match probability below which an ID is worth checking other looks against.


class MatchRule(Protocol):
    """How a method picks an ID, and how much it needs to do so."""

    adapts: bool
    """Whether it reads a beacon that is not as declared: one that restarts, or has another pulse."""

    def match(self, evidence: Evidence, codebook: Codebook) -> WordReading:
        """The best ID for the evidence, and the case for it."""

    def target_nats(self, needed: float, ceiling: float) -> float:
        """The evidence that the advised time should reach, if a name takes `needed` and at most `ceiling` exists."""


@dataclass(frozen=True)
class Verdict:
    """What is made of a sighting.

    Attributes:
        status: As for a `Beacon`; so are `message`, `probability`, `more_seconds`, `frame_slots` and `resembles`.
        sighting: The trains that were judged.
        stretches: Those trains, or the stretches into which they were cut, whichever gave this verdict.
        pooled: The richest of `stretches`, with the counts of the others added.
        reading: The best ID, and the case for it.
        warnings: What an observer should know besides.
        is_withheld: Whether the ID would have been named, but for a relative on another clock.
    """

    status: Status
    message: str
    sighting: Sighting
    stretches: Sequence[Evidence]
    pooled: Evidence
    reading: WordReading
    probability: float
    more_seconds: float | None = None
    frame_slots: int | None = None
    resembles: Resemblance | None = None
    warnings: tuple[str, ...] = ()
    is_withheld: bool = False

    @property
    def id(self) -> BeaconId | None:
        return self.likeliest if self.status == "identified" else None

    @property
    def likeliest(self) -> BeaconId | None:
        """The best ID, if it is named or nearly so."""
        is_likely = self.status == "identified" or self.probability < _LIKELY
        return self.reading.best.id if self.reading.best and is_likely else None

    def beacon(self, spans_s: Sequence[Span] = (), looks: Sequence[int] = ()) -> Beacon:
        """The verdict as it is published. Combined looks give their own spans, and the look of each stretch."""
        train, best = self.pooled.train, self.reading.best
        own_spans_s = lit_spans(self.sighting.stretches if len(self.stretches) > 1 else self.stretches)
        signal_hz, background_hz = train.rates_hz
        if len(self.stretches) > 1:
            signal_hz = train.signal / sum(stop_s - start_s for start_s, stop_s in own_spans_s)
        return Beacon(
            status=self.status,
            message=self.message,
            id=self.id,
            shift=best.shift if best and self.id else None,
            false_match_probability=self.probability,
            recovered=self.reading.recovered,
            threshold=self.reading.threshold,
            bit_errors=best.bit_errors if best else None,
            runner_up_bit_errors=self.reading.runner_up_errors,
            photons_kept=int(train.counts.sum()),
            signal_rate_hz=signal_hz,
            background_rate_hz=background_hz,
            more_seconds=self.more_seconds,
            measured_pulse_s=train.measured_pulse_s,
            stretches=tuple(spans_s) or own_spans_s,
            frame_slots=self.frame_slots,
            resembles=self.resembles,
            _train=replace(train, counts=self.pooled.own_counts),
            _stretches=tuple(stretch.train for stretch in self.stretches),
            _looks=tuple(looks),
        )


@dataclass(frozen=True)
class Identifier:
    """Gives verdicts by `rule`, keeping the chance of any false name within `false_match`.

    `clocks` are those that were searched, and `photons` has all the photons of each part of the capture. `registered`
    has every ID that may be in the sky, if `codebook` has only some. The tries in `spending` are counted apart for
    each `purpose`, which is either to give a name or to test one fault of wiring.
    """

    codebook: Codebook
    rule: MatchRule
    false_match: float
    spending: AlphaSpending
    clocks: Clocks
    photons: Mapping[Grid, Ints]
    registered: Codebook | None = None
    purpose: Hashable = "name"

    def verdict(self, sighting: Sighting) -> Verdict:
        """The verdict on the trains as they were followed or, failing that, on their stretches."""
        whole = self._verdict(sighting.trains, sighting)
        if whole.id or not self.rule.adapts or sighting.stretches == sighting.trains:
            return whole
        cut = self._verdict(sighting.stretches, sighting)
        shifts_nats = (len(cut.stretches) - len(whole.stretches)) * math.log(self.codebook.shape.n)
        return cut if cut.id or cut.pooled.word_nats - shifts_nats > whole.pooled.word_nats else whole

    def _verdict(self, stretches: Sequence[Evidence], sighting: Sighting) -> Verdict:
        if len(stretches) > 1:
            pooled, reading = match_joint(stretches, self.codebook)
        else:
            pooled, reading = stretches[0], self.rule.match(stretches[0], self.codebook)
        nats, best = reading.nats, reading.best
        if self.registered and best and nats > 0:
            nats = min(nats, lead_over_left_out(best.id, stretches, self.registered))
        account = (self.purpose, pooled.train.listed_clock)
        penalty = self.spending.penalty_nats(account)
        needed = penalty - math.log(self.false_match)
        # Whether a try could succeed does not depend on the IDs, so a hopeless one is free.
        if reading.attainable_nats >= needed and not pooled.is_uncoded:
            self.spending.spend(account)
        probability = max(math.exp(min(0.0, penalty - nats)), sys.float_info.min)
        verdict = Verdict("inconclusive", "", sighting, stretches, pooled, reading, probability)

        if best and nats >= needed and not pooled.is_uncoded:
            rivalry = self._rivalry(best.id, stretches)
            if rivalry.doubt:
                return replace(verdict, message=rivalry.doubt, probability=1.0, is_withheld=True)
            message = f"The chance of so good a match by accident is at most {probability:.1e}."
            return replace(
                verdict, status="identified", message=message, frame_slots=best.id.n, warnings=rivalry.warnings
            )
        if self._is_another_word(pooled, reading):
            message = (
                f"A beacon was read well, as {reading.recovered}, but it is none of the IDs searched; "
                "check that the registry is up to date, or report the word to its registrar."
            )
            if best and best.bit_errors < self.codebook.shape.dmin // 2:
                message += f" It is only {best.bit_errors} bits from {best.id}."
            return replace(verdict, status="unregistered", message=message, frame_slots=pooled.shape.n)
        trains = [stretch.train for stretch in stretches]
        more_s, message = advice(trains, pooled, self.codebook, needed, self.rule.target_nats)
        return replace(verdict, message=message, more_seconds=more_s)

    def _rivalry(self, beacon: BeaconId, stretches: Sequence[Evidence]) -> Rivalry:
        margin_nats = -math.log(self.false_match) / 2  # As few as half of the photons tell an ID from its relative.
        ids = self.registered or self.codebook
        return against_relatives(beacon, stretches, ids, self.photons, self.clocks, margin_nats)

    def _is_another_word(self, pooled: Evidence, reading: WordReading) -> bool:
        """Whether one word was sent, which is either certain and no ID, or read well with the IDs ruled out."""
        if not pooled.channel.fits(pooled.counts):
            return False
        errors = pooled.channel.expected_errors(pooled.counts)
        if errors < _CERTAIN_ERRORS and reading.best and reading.best.bit_errors:
            return True
        # The sum of several faint words passes for one word with light on its zeros, so that must be read more surely.
        most_errors = min(self.codebook.shape.dmin / 4, _ERRORS_WITH_LEAK if pooled.has_leak else math.inf)
        return reading.fit_nats < _RULED_OUT_NATS and errors <= max(0.5, most_errors)
