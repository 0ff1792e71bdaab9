"""Hold an ID against its relatives: the words that it would be on a slower or a faster clock.

An ID and its relative both fit one strand of the faster clock perfectly, so only the other strands can decide between
them. The word on the faster clock must show there, and the one on the slower clock needs it to be missing although
those strands were exposed.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Floats, Ints
from ..._support.units import format_duration
from ...ids import _packing
from ...ids._codebook import Codebook
from ...ids._images import rearranged_ids
from ...ids._values import BeaconId
from ..curves._curve import Grid
from ..search._clocks import Clocks
from ._evidence import Evidence
from ._views import Strands, ratios_to_try, strands_of

_MORE_RATIOS = {4, 8}  # A registry may hold a relative at 4 or 8, and not the one at 2.
_UNREGISTERED_NATS = 17  # An unregistered relative is charged this, so it wins by chance once in a million names.

# The log of the prior chance of each of the `BRIGHTNESSES`, in a strand that was exposed and in one that may be blind.
_LOG_PRIORS = np.array([[-np.inf, -20, -12, -3, 0], np.log([1 / 2, 1 / 8, 1 / 8, 1 / 8, 1 / 8])])

_OUTDONE = (
    "A clock was found, but the ID that it suggests fits worse than a beacon with a period of {period} would; "
    "look for an echo or a laser between the pulses, and give `periods_s` a range that holds both periods."
)
_UNDECIDED = (
    "A clock was found, but the ID that fits it is what another, sent with a period of {period}, would look like, "
    "and the photons do not rule that out; watch longer, with no laser in view and no gate in step with the beacon."
)
_TRUSTED = (
    "A gate seems to hide some slots, so another ID that is sent with a period of {period} would look the same. "
    "The name rests on there being no such beacon; to be sure, watch with the gate at another frequency."
)
_UNPROVED = (
    "Another ID, sent with a period of {period}, would look the same as this one if the detector was blind between "
    "these pulses, and there is too little sky to rule that out. If you use a gate or a laser, watch again without it."
)


@dataclass(frozen=True)
class Rivalry:
    """What the relatives say of a name: a `doubt` that withholds it, or else any `warnings` that go with it."""

    doubt: str | None = None
    warnings: tuple[str, ...] = ()


def against_relatives(
    beacon: BeaconId,
    stretches: Sequence[Evidence],
    registered: Codebook,
    photons: Mapping[Grid, Ints],
    clocks: Clocks,
    margin_nats: float,
) -> Rivalry:
    """Whether the ID, on the stretches' own clock, beats each registered relative by the margin, and loses to none.

    `photons` has all those of each part of the capture, since a train that was set aside may have covered a strand.
    """
    n, bits = beacon.n, _packing.bits_of(beacon.bits, beacon.n)
    richest = max((stretch.train for stretch in stretches), key=lambda train: train.nats)
    ratios = sorted(ratio for ratio in ratios_to_try(richest, clocks) | _MORE_RATIOS if math.gcd(ratio, n) == 1)
    if not ratios:
        return Rivalry()
    # A relative takes every step-th bit of the ID.
    steps = {(ratio, False): ratio for ratio in ratios} | {(ratio, True): pow(ratio, -1, n) for ratio in ratios}
    orders = {key: step * np.arange(n) % n for key, step in steps.items()}
    is_registered = dict(zip(orders, rearranged_ids(beacon, list(orders.values()), registered), strict=True))

    # For each other clock, each stretch's strands, and how well the word on the faster clock fits the rest of them.
    tables: dict[tuple[int, bool], list[tuple[Strands, Floats]]] = defaultdict(list)
    for stretch in stretches:
        ones = np.roll(bits, -int(stretch.by_shift(beacon).argmax()))
        for strands in strands_of(stretch.train, stretch.shape, photons[stretch.train.track.grid], ratios):
            key = strands.ratio, strands.is_faster
            if is_registered[key] or len(stretches) > 1 or not strands.is_plain:
                tables[key].append((strands, strands.rest_nats(ones[orders[key]] if strands.is_faster else ones)))

    pulse_s = stretches[0].train.track.clock.pulse_s
    objections = [_objection(table, is_registered[key], clocks, pulse_s, margin_nats) for key, table in tables.items()]
    doubts = [(found.lead_nats, found.message) for found in objections if found and found.withholds]
    warnings = [found.message for found in objections if found]
    return Rivalry(min(doubts)[1]) if doubts else Rivalry(None, tuple(warnings[:1]))


class _Objection(NamedTuple):
    """The ID leads a relative by too little. That `withholds` the name, or else is only a warning."""

    lead_nats: float
    message: str
    withholds: bool


def _objection(
    table: list[tuple[Strands, Floats]], is_registered: bool, clocks: Clocks, pulse_s: float, margin_nats: float
) -> _Objection | None:
    """What one relative has against the name, given each stretch's strands on its clock.

    The two words agree in one strand, so the lead is ln P(other strands | ID) / P(other strands | relative). It is
    worked out twice: as if those strands were exposed, and as if a gate might have hidden them.
    """
    first, rest_nats = table[0][0], np.sum([nats for _, nats in table], axis=0)
    for_the_faster = np.logaddexp.reduce(rest_nats + _LOG_PRIORS[:, :, None], axis=1).sum(axis=1)
    if_exposed, if_blind = (-for_the_faster if first.is_faster else for_the_faster).tolist()
    needed = margin_nats if is_registered else -_UNREGISTERED_NATS
    if min(if_exposed, if_blind) > needed:  # It is then needless to look for a gate, which takes time.
        return None
    is_gated = any(strands.gate == "seen" for strands, _ in table)
    is_blind = is_gated or (is_registered and any(strands.may_be_blind(clocks) for strands, _ in table))
    lead, period = if_blind if is_blind else if_exposed, format_duration(first.other_period_s)
    if lead > needed:
        is_proved = not is_registered or any(strands.is_shown_exposed for strands, _ in table)
        if is_proved or not clocks.searches(first.other_period_s):
            return None
        return _Objection(lead, _UNPROVED.format(period=period), withholds=False)
    if is_gated and lead > -margin_nats and not clocks.may_fly(first.other_period_s, pulse_s):
        return _Objection(lead, _TRUSTED.format(period=period), withholds=False)
    return _Objection(lead, (_OUTDONE if lead < -margin_nats else _UNDECIDED).format(period=period), withholds=True)
