"""Say how much more watching would give a name to a beacon that is too faint for one."""

import math
from collections.abc import Callable, Sequence

from ...ids._codebook import Codebook
from ..track._train import Train
from ._evidence import Evidence
from ._joint import most_in_bound

_SHORTEST_S = 5.0
_MOSTLY_LIT = 0.6  # A beacon that is lit for less of the time than this is taken to shine in bursts.
_HIDDEN_EXPOSURE = 0.2  # A bit with less than this share of the mean exposure is counted as hidden.
_LEAST_SCALE, _SCALE_STEP, _MOST_SCALE = 1.1, 1.12, 1000  # Advice on how long to watch need be no finer.

_TOO_SHORT = (
    "A clock was found, but IDs of {n} bits are too short to reach this false-match level among so many; "
    "raise `false_match`, or narrow the candidates with `launch`."
)
_NO_PATTERN = (
    "A clock was found, but no steady pattern: its bits may slip, or its pulses carry no ID; "
    "watch longer, and check that the receiver's clock neither steps nor loses time."
)
_NO_SINGLE_WORD = (
    "A clock was found, but its counts fit no single word: several beacons may share its phase, and not all be "
    "registered; watch longer, and check that the registry is up to date."
)
_GATED = (
    "A clock was found, but a gate in step with the beacon hid {hidden} of its {n} bits; "
    "watch longer, or with the gate at another frequency."
)
_TOO_FAINT = "A clock was found, but its pulses are too faint to read; watch longer with less background light."
_TOO_FEW = "A clock was found, but too few photons to be sure of the ID; watch about {seconds:.0f} s longer."
_TOO_BROKEN = (
    "A clock was found, but its stretches are too short to be sure of the ID, and more of them would add little; "
    "take one unbroken look of about {seconds:.0f} s."
)


def advice(
    stretches: Sequence[Train],
    pooled: Evidence,
    codebook: Codebook,
    needed: float,
    target: Callable[[float, float], float],
) -> tuple[float | None, str]:
    """How many seconds more would give a name, if any number would, and a sentence that says so.

    `pooled` has all the stretches together, a name takes `needed` nats, and `target` is the method's
    `target_nats`.
    """
    shape, count = codebook.shape, len(stretches)
    needed += math.log(max(1, len(codebook)) * shape.n)
    ceiling = math.log(math.comb(shape.n, shape.w))
    if needed > ceiling:
        return None, _TOO_SHORT.format(n=shape.n)
    if pooled.is_uncoded:
        return None, _NO_PATTERN
    if not pooled.channel.fits(pooled.counts):
        return None, _NO_SINGLE_WORD
    if pooled.exposure is not None and (hidden := int((pooled.exposure < _HIDDEN_EXPOSURE).sum())):
        return None, _GATED.format(hidden=hidden, n=shape.n)

    lit_s, watched_s = sum(stretch.seconds for stretch in stretches), _watched_s(stretches)
    is_broken = count > 1 or lit_s < _MOSTLY_LIT * watched_s
    if count < most_in_bound(shape):
        # Each further stretch in the bound has a shift of its own to pay for.
        shifts_nats = (most_in_bound(shape) - 1) * math.log(shape.n) if is_broken else 0
        scale = _scale_to_reach(target(needed + shifts_nats, ceiling), pooled)
        # The time to wait includes the gaps between bursts, and no more than `most_in_bound` bursts count.
        if scale and not (is_broken and scale * count > most_in_bound(shape)):
            more_s = _rounded((scale - 1) * (watched_s if is_broken else lit_s))
            return more_s, _TOO_FEW.format(seconds=more_s)
    scale = _scale_to_reach(target(needed, ceiling), pooled, 1 / count)
    if scale is None:
        return None, _TOO_FAINT
    look_s = _rounded(scale * lit_s / count)
    return look_s, _TOO_BROKEN.format(seconds=look_s)


def _scale_to_reach(nats: float, evidence: Evidence, share: float = 1) -> float | None:
    """How many times this `share` of the photons it takes to gain `nats`; `None` if no practical number does."""
    scale = _LEAST_SCALE
    while scale < _MOST_SCALE:
        if evidence.shape.n * evidence.channel.information(share * scale) >= nats:
            return scale
        scale *= _SCALE_STEP
    return None


def _watched_s(stretches: Sequence[Train]) -> float:
    """The time on the clock from the first light to the end, summed over the looks."""
    latest_first = sorted(stretches, key=lambda stretch: stretch.span_s, reverse=True)
    first_light_s = {stretch.track.grid: stretch.span_s[0] for stretch in latest_first}
    return sum(grid.stop_s - start_s for grid, start_s in first_light_s.items())


def _rounded(seconds: float) -> float:
    seconds = max(_SHORTEST_S, seconds)
    digits = 1 if seconds < 10 else 2
    return float(f"{seconds:.{digits}g}")
