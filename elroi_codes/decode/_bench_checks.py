"""Measure each property of a unit, and hold it against the tolerance that docs/signal.md gives."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtr, pdtrc

from .._channel import MOST_CONTRAST, Channel
from .._support import defaults
from .._support.arrays import Array, Floats, Ints
from .._support.units import PS, format_duration, rough_duration
from ..capture._capture import Capture
from ..ids import _packing
from ..ids._values import BeaconId, Clock, CodeShape
from ._result import Beacon, Result
from ._soft import SoftMethod
from .curves._curve import between
from .curves._motion import MAX_DRIFT
from .match._breaks import stretches_of
from .track._train import Train, fold

_WIDTH_TOLERANCE = 0.25  # As a share of the pulse. A station's phase cut loses little within this.
_MOST_JITTER = 0.25  # As a share of the pulse, root mean square.
_MOST_STRAY = 0.1  # The share of the unit's light that may fall outside its pulses.
_AFTERPULSE_PS = 20_000_000  # A count that follows another so closely may be the detector's own echo.
_SURE_NATS = math.log(1000)  # A bit is read only at these odds, so that a passed unit is sound in every bit.
_MOST_LEAK = 0.05  # The light in the slot of a 0, as a share of that of a 1.
_PART_COUNTS = 20  # The recording is also read in parts, each with this many counts on a 1, to show a fault that comes.
_MOST_PARTS = 16
_DIMMEST, _WAITS_IN_A_BLOCK = 0.7, 200  # From one block of waits to the next, the light may fall to this share.
_PAUSE_BY_CHANCE = 1e-4  # For each length of pause, the greatest probability of finding one in steady light.
_LONG_WAITS = (64, 45, 32, 22, 16, 11, 8)  # The lengths of pause that are sought, in median waits between photons.
_DELAY_BINS, _STRAY_SIGMAS = 64, 4  # Stray light is sought in this many parts of a period, and must be this clear.
_SIGMAS = 2  # A drift passes if it is within the limit by this much of its error; that error may be half the limit.
_BINS = 160  # The pulse's shape is fitted to a histogram of this many bins.

_WIRING_CAUSES = {
    "reversed": "The ID is shifted out from its least significant bit. The most significant goes first.",
    "inverted": "The laser driver's input is probably active low.",
    "reversed_inverted": "The ID is shifted out from its least significant bit, into a driver that is active low.",
    "bits_in_byte": "A serial port sends the low bit of each byte first. The top bit goes first.",
    "byte_order": "The ID is probably held in little-endian integers, and sent byte by byte.",
}
_ALLOWED = {
    "restarts": "none",
    "wiring": "as registered",
    "drift": f"within {1e6 * MAX_DRIFT:g} ppm/s",
}


@dataclass(frozen=True)
class BenchCheck:
    """One property of a unit, held against the specification.

    Attributes:
        name: `id`, `period`, `drift`, `pulse`, `jitter`, `restarts`, `frame` or `wiring`.
        passed: Whether it is within what is allowed. A property that could not be measured does not pass.
        measured: What was measured, in words and with its unit.
        allowed: What is allowed, in the same way.
        advice: If it failed, the usual cause.
    """

    name: str
    passed: bool
    measured: str
    allowed: str
    advice: str | None


def run_checks(capture: Capture, result: Result, id: BeaconId, clock: Clock) -> Iterator[BenchCheck]:
    """Each check of a unit that should send `id` on `clock`, given what the decoder made of its recording."""
    allowed = _ALLOWED | {
        "id": f"{id}, with no bit errors",
        "period": f"{format_duration(clock.period_s)}, within {defaults.TOLERANCE_PPM} ppm",
        "pulse": f"{format_duration(clock.pulse_s)}, within {_WIDTH_TOLERANCE:.0%}",
        "jitter": f"at most {rough_duration(_MOST_JITTER * clock.pulse_s)} rms",
        "frame": f"{id.n} slots",
    }
    names = ("id", "period", "drift", "pulse", "jitter", "restarts", "frame", "wiring")
    if not result.beacons:
        yield BenchCheck("id", False, "no beacon", allowed["id"], _why_no_beacon(result))
        yield from (BenchCheck(name, False, "not measured", allowed[name], None) for name in names[1:])
        return
    beacon = result.beacons[0]
    train = _refitted(beacon._train, capture, id)
    pulses = _Pulses.of(capture, train)
    findings = (
        _id(beacon, train, id),
        _period(beacon.track.period_s, clock),
        _drift(pulses, train),
        _stray_light(capture, train, pulses) or _width(pulses, clock, capture.resolution_s),
        _jitter(pulses, clock),
        _restarts(result, train, capture),
        _frame(beacon, id.n),
        _wiring(beacon),
    )
    for name, (measured, advice) in zip(names, findings, strict=True):
        yield BenchCheck(name, advice is None, measured, allowed[name], advice)


_Finding = tuple[str, str | None]
"""What was measured and, if that fails, the advice."""


def _refitted(train: Train, capture: Capture, id: BeaconId) -> Train:
    """Fit and cut the train again, because measuring a pulse needs a more exact curve than reading an ID does.

    The decoder may take a slight drift for a wider pulse, so a parabola is fitted to the offsets that it leaves. It may
    also have set some of the unit's photons aside with a lamp's, so they are all cut afresh.
    """
    track, middle_s = train.track, sum(train.span_s) / 2
    offsets_s = track.cycles(train.kept_ps) * track.clock.period_s
    elapsed_s = train.kept_ps / PS - middle_s
    level_s, slope, drift = np.linalg.lstsq(np.vander(elapsed_s, 3, increasing=True) / [1, 1, 2], offsets_s)[0]
    curve = track.curve + track.grid.line(middle_s, level_s, slope) + drift * track.grid.parabola(middle_s)
    track = replace(track, curve=curve)
    phases = track.phases(between(capture.times_ps, *train.span_s))
    whole = SoftMethod().cut(phases, track, CodeShape(id.n, id.weight))
    span_s = max(whole.span_s[0], train.span_s[0]), min(whole.span_s[1], train.span_s[1])
    return replace(whole, span_s=span_s, measured_pulse_s=train.measured_pulse_s)


def _why_no_beacon(result: Result) -> str:
    if result.pulse_trains:
        return (
            f"Pulses come every {rough_duration(result.pulse_trains[0])}, but carry no ID. The unit flashes in every "
            "slot, its gap between repeats varies, or its bits slip several times a second."
        )
    return "No clock was found. Check that the unit is on and in view, and that `inspect` reads the times rightly."


def _odds_for(ones: Array, counts: Ints) -> Floats:
    """For each bit, the log odds that it is as `ones` has it, by its own count and the two levels of all the counts."""
    ranked, weight = np.sort(counts), int(ones.sum())
    one = max(float(ranked[-weight:].mean()), 1.0)
    zero = np.clip(ranked[:-weight].mean(), one / MOST_CONTRAST, 0.99 * one)
    odds: Floats = Channel(np.asarray(zero), np.asarray(one), weight / len(ones)).bit_nats(counts)
    return np.where(ones, odds, -odds)


def _id(beacon: Beacon, train: Train, id: BeaconId) -> _Finding:
    """Read each bit by its own count. The decoder assumes the code's weight, which could hide one wrong bit."""
    rotations = _packing.rotated_rows(_packing.bits_of(id.bits, id.n)) == 1
    shift = int((rotations @ train.counts).argmax())
    ones = rotations[shift]
    for_the_id = _odds_for(ones, train.counts)
    wrong, unsure = int((for_the_id < -_SURE_NATS).sum()), int((np.abs(for_the_id) <= _SURE_NATS).sum())
    if beacon.resembles or beacon.frame_slots not in (None, id.n):
        return "another word", "This follows from the fault in its wiring or its frame."
    if unsure > wrong:
        return f"{unsure} bits too faint to read", "Record for longer, or with more of the unit's light."
    if wrong:
        errors = _packing.from_bits(np.roll(for_the_id < -_SURE_NATS, shift)[None])[0]
        sent = BeaconId(id.bits ^ _packing.to_integer(errors), id.n)  # It is in the ID's own rotation.
        measured = f"{wrong} bit error{'s' if wrong > 1 else ''}, in {sent}"
        return measured, "Another ID was loaded, or it was mistyped. Load the header from `registry export`."
    if beacon.id != id:
        return f"the decoder's verdict is {beacon.status}", beacon.message
    return _leak(train, ones) or _changing_bits(train, ones) or ("no bit errors", None)


def _leak(train: Train, ones: Array) -> _Finding | None:
    sky = train.background / len(ones)
    on_zeros, on_ones = train.counts[~ones], train.counts[ones].mean() - sky
    error = math.sqrt(2 * on_zeros.sum() + 1) / len(on_zeros)  # The sky's own level is known about as well.
    if (leak := on_zeros.mean() - sky) <= _MOST_LEAK * on_ones + _SIGMAS * error:
        return None
    advice = f"A 0 may have at most {_MOST_LEAK:.0%}. The driver fires in slots where it should stay off."
    return f"a 0 has {leak / on_ones:.0%} of the light of a 1", advice


def _changing_bits(train: Train, ones: Array) -> _Finding | None:
    """A bit that fails for only some of the time may still be right on the whole, so read each part by itself."""
    count = min(_MOST_PARTS, int(train.counts[ones].mean() / _PART_COUNTS))
    for part_ps in np.array_split(train.kept_ps, count) if count > 1 else ():
        odds = _odds_for(ones, fold(train.track.slots(part_ps), len(ones)))
        if (odds < -_SURE_NATS - math.log(count * len(ones))).any():
            measured = f"a bit is wrong from about {part_ps[0] / PS:,.0f} s"
            return measured, "The ID changes while the unit runs. Look for a write to the memory that holds it."
    return None


def _period(period_s: float, clock: Clock) -> _Finding:
    error_ppm = 1e6 * (period_s / clock.period_s - 1)
    measured = f"{format_duration(float(f'{period_s:.8g}'))} ({error_ppm:+,.1f} ppm)"
    if abs(error_ppm) <= defaults.TOLERANCE_PPM:
        return measured, None
    if abs(error_ppm) > 1e5:
        return measured, "The timer's divider is wrong, or the timer fires on both edges of its clock."
    return measured, "The period is no whole number of the timer's ticks, or the oscillator is not a good crystal."


@dataclass(frozen=True)
class _Pulses:
    """The photons near the pulses, and the shape that fits them: a box `width_s` wide, blurred by `jitter_s`."""

    times_s: Floats
    offsets_s: Floats
    width_s: float
    jitter_s: float

    @classmethod
    def of(cls, capture: Capture, train: Train) -> "_Pulses":
        """Fit the histogram of the offsets by maximum likelihood, with a flat background."""
        track, times_ps = train.track, between(capture.times_ps, *train.span_s)
        offsets_s = track.cycles(times_ps) * track.clock.period_s
        guess_s = max(train.measured_pulse_s or 0, track.clock.pulse_s)
        reach = min(4, track.clock.period_s / guess_s / 2)
        counts, edges = np.histogram(offsets_s / guess_s, _BINS, (-reach, reach))
        middles, floor = (edges[1:] + edges[:-1]) / 2, max(float(np.median(counts)), 0.1)

        def cost(parameters: Floats) -> float:
            middle, (width, sigma, photons, background) = parameters[0], np.exp(parameters[1:])
            box = ndtr((middles - middle + width / 2) / sigma) - ndtr((middles - middle - width / 2) / sigma)
            means = background + photons * box / width * (edges[1] - edges[0])
            return float((means - counts * np.log(means)).sum())

        start = np.array([0, *np.log([1, 0.15, max(counts.sum() - _BINS * floor, 1), floor])])
        bounds = [(-1, 1), (-4, 2), (math.log((edges[1] - edges[0]) / 4), 2), (0, 25), (-7, 25)]
        middle, log_width, log_sigma, *_ = minimize(cost, start, method="L-BFGS-B", bounds=bounds).x
        width_s, sigma_s = guess_s * math.exp(log_width), guess_s * math.exp(log_sigma)
        jitter_s = math.sqrt(max(sigma_s**2 - capture.resolution_s**2 / 6, 0))  # Rounding blurs an edge too.
        is_near = np.abs(offsets_s - middle * guess_s) < width_s / 2 + 2 * sigma_s
        return cls(times_ps[is_near] / PS, offsets_s[is_near], width_s, jitter_s)


def _drift(pulses: _Pulses, train: Train) -> _Finding:
    """A period that grows by the share D each second delays the pulses by D t² / 2, so fit a parabola."""
    too_short = "Record for longer, without a break. A minute is ample."
    if len(pulses.times_s) < 10:
        return "not measured", too_short
    delays_s = train.track.bend_s(pulses.times_s) + pulses.offsets_s
    coefficients, covariance = np.polyfit(pulses.times_s - pulses.times_s.mean(), delays_s, 2, cov=True)
    drift, error = 2 * coefficients[0], 2 * math.sqrt(covariance[0, 0])
    measured = f"{1e6 * drift:+.4f} ± {1e6 * error:.4f} ppm/s"
    if abs(drift) > MAX_DRIFT + _SIGMAS * error:
        return measured, "The oscillator is still warming up, or its temperature or its supply is changing."
    return measured, too_short if _SIGMAS * error > MAX_DRIFT else None


def _stray_light(capture: Capture, train: Train, pulses: _Pulses) -> _Finding | None:
    """Light between the pulses is the unit's own as far as the slots of its ones have more of it than its zeros.

    It is sought in windows of every width, since a narrow one lets in less of the room's light.
    """
    times_ps = between(capture.times_ps, *train.span_s)
    times_ps = times_ps[np.diff(times_ps, prepend=times_ps[0] - PS) > _AFTERPULSE_PS]
    slots, cycles, n = train.track.slots(times_ps), train.track.cycles(times_ps), len(train.counts)
    is_outside = np.abs(cycles) * train.track.clock.period_s > pulses.width_s + 3 * pulses.jitter_s
    # A row for each delay after a bit's pulse, from half a period early to a whole period late.
    edges = np.linspace(-0.5, 0.5, _DELAY_BINS + 1), np.arange(n + 1)
    nearest = np.histogram2d(cycles[is_outside], slots[is_outside] % n, edges)[0]
    by_delay = np.vstack([nearest, np.roll(nearest[: _DELAY_BINS // 2], -1, axis=1)])
    before = np.vstack([np.zeros(n), by_delay.cumsum(axis=0)])
    widths = 2 ** np.arange(1, _DELAY_BINS.bit_length())
    windows = np.vstack([before[width:] - before[:-width] for width in widths])
    slopes, errors = _slopes(fold(slots[~is_outside], n), windows)
    best = int((slopes - _STRAY_SIGMAS * errors).argmax())
    if slopes[best] - _STRAY_SIGMAS * errors[best] <= _MOST_STRAY / (1 - _MOST_STRAY):
        return None
    measured = f"{rough_duration(pulses.width_s)}, with {slopes[best] / (1 + slopes[best]):.0%} of the light outside it"
    causes = "Some pulses are late, or the driver fires twice or is slow to turn off."
    return measured, f"At most {_MOST_STRAY:.0%} may be outside. {causes}"


def _slopes(inside: Ints, windows: Floats) -> tuple[Floats, Floats]:
    """How the counts in each window grow with those on the pulse, from bit to bit; and the standard error of that."""
    # Each bit is taken against its two neighbours, so that a lamp's slow flicker cancels.
    x, y = (counts - (np.roll(counts, 1, -1) + np.roll(counts, -1, -1)) / 2 for counts in (inside, windows))
    squares = max(float(x @ x), 1.0)
    slopes = y @ x / squares
    return slopes, np.std(y - np.outer(slopes, x), axis=1) * math.sqrt(2 / squares)  # Neighbours share their noise.


def _width(pulses: _Pulses, clock: Clock, resolution_s: float) -> _Finding:
    measured = rough_duration(pulses.width_s)
    if resolution_s > clock.pulse_s / 2:
        return "not measured", f"The times come in steps of {rough_duration(resolution_s)}; use a finer counter."
    # Jitter rounds the box's edges, and so leaves its width uncertain by about as much.
    if (excess_s := abs(pulses.width_s - clock.pulse_s) - _WIDTH_TOLERANCE * clock.pulse_s) <= pulses.jitter_s:
        return measured if excess_s <= 0 else f"{measured} ± {rough_duration(pulses.jitter_s)}", None
    if pulses.width_s > clock.pulse_s:
        return measured, "The pulse is too many of the timer's ticks long, or the driver is slow to turn off."
    return measured, "The driver is slow to turn on; or the counter is dazzled, and sees only each pulse's start."


def _jitter(pulses: _Pulses, clock: Clock) -> _Finding:
    advice = "Software makes the edges, and interrupts delay it. Let the timer's compare output drive the laser."
    return f"{rough_duration(pulses.jitter_s)} rms", advice if pulses.jitter_s > _MOST_JITTER * clock.pulse_s else None


def _breaks(beacon: Beacon, train: Train) -> int:
    """How many times the unit paused, or lost its phase or its place in the ID.

    The decoder also starts a new stretch where the background changes. That is not counted, provided that there is no
    gap between the two stretches and the ID runs straight on.
    """
    word = beacon.id or beacon.recovered
    rotations = _packing.rotated_rows(_packing.bits_of(word.bits, word.n))
    stretches = stretches_of(train, CodeShape(word.n, word.weight))
    places = [(stretch.span_s, (rotations @ stretch.counts).argmax()) for stretch in stretches]
    breaks = sum(before_s[1] < after_s[0] or shift != later for (before_s, shift), (after_s, later) in pairwise(places))
    return len(beacon._stretches) - 1 + int(breaks)


def _restarts(result: Result, train: Train, capture: Capture) -> _Finding:
    """A unit that restarts shows as breaks in one beacon or, if it is not named, as beacons that follow one another.

    Pulses that come while the unit is being followed are from something else, such as a lamp.
    """
    advice = "Look at the power supply and the watchdog."
    first, *others = result.beacons
    middles_s = (sum(other._train.span_s) / 2 for other in others)
    later = [at_s for at_s in middles_s if not any(start_s < at_s < stop_s for start_s, stop_s in first.stretches)]
    if restarts := _breaks(first, train) + len(later):
        lamp = "A lamp that flickers at the unit's own rate can look like this too."
        return f"{restarts:,}", f"It paused, or lost its phase or its place in the ID. {advice} {lamp}"
    if (dark_s := _first_pause_s(train, first, capture)) is not None:
        measured = f"dark from about {dark_s:,.0f} s"
        return measured, f"{advice} If you switched it off yourself, leave that time out with `window_s`."
    return "none", None


def _first_pause_s(train: Train, beacon: Beacon, capture: Capture) -> float | None:
    """When the unit first went dark, if it did so once for long or many times briefly.

    The waits between its photons are counted in the pulses that it should have sent. Under steady light, a share
    of at most 2^-j of them is longer than j times their median. The recorder may be started first, so the time before
    the first photon is no wait, but that after the last is.
    """
    word = beacon.id or beacon.recovered
    ones = np.isin(np.arange(word.n), np.argsort(train.counts)[-word.weight :])
    times_ps = np.append(train.kept_ps, capture.times_ps[-1])
    repeats, bits = np.divmod(train.track.slots(times_ps), word.n)
    sent, firsts = np.unique(repeats * word.weight + ones.cumsum()[bits], return_index=True)
    waits = np.diff(sent)
    if len(waits) < _WAITS_IN_A_BLOCK:
        return None
    # The light may fade slowly, so each wait is held against those of the block before its own.
    blocks = np.array_split(waits, len(waits) // _WAITS_IN_A_BLOCK)
    usual = np.repeat([np.median(block) for block in (blocks[0], *blocks[:-1])], list(map(len, blocks)))
    for medians in _LONG_WAITS:
        is_long, expected = waits > medians * usual, len(waits) * 0.5 ** (_DIMMEST * medians)
        if is_long.any() and pdtrc(is_long.sum() - 1, expected) < _PAUSE_BY_CHANCE:
            return float(times_ps[firsts[is_long.argmax()]] / PS)
    return None


def _frame(beacon: Beacon, n: int) -> _Finding:
    if beacon.frame_slots is None:
        return "not measured", "Its pattern is too faint or too unsteady to show how often it repeats."
    advice = "The loop takes time to start again, or adds start and stop bits. The first bit must follow the last."
    return f"{beacon.frame_slots:,} slots", None if beacon.frame_slots == n else advice


def _wiring(beacon: Beacon) -> _Finding:
    if beacon.resembles is None:
        return "no known fault", None
    return beacon.resembles.change, _WIRING_CAUSES[beacon.resembles.change]
