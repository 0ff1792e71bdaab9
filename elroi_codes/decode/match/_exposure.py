"""Measure from the sky when the detector could see.

A chopper, a range gate or a camera's frames blind the detector at regular times, and a beacon then seems dark in slots
in which it flashed. The sky passes the same gate, so the sky photons beside a slot show whether that slot was exposed.
"""

import math
from typing import Literal, TypeAlias

import numpy as np

from ..._support.arrays import Array, Floats, Ints
from ..track._train import Train

Gate: TypeAlias = Literal["seen", "absent", "unknown"]

_REACHES = (1 / 2, 1 / 8, 1 / 32)  # Of a period, on each side of a pulse. The narrow ones show a fast gate.
_SKIRT_PULSES = 1.5  # The sky is taken to start this far beyond the phase cut.
_LEAST_EXPOSURE = 0.01
_MOST_PHASE_BINS = 4096

# Larger values of these miss a gate under a faint sky, and smaller ones see gates in noise.
_LINE_POWER, _HARMONIC_POWER = 14, 4  # The power of a gate's strongest Fourier line, and of the rest, over the noise.
_UNEVEN_SIGMAS = 3.5
_FEWEST_SKY_PHOTONS = 30
_DEEP_LINE = 0.25  # A line whose amplitude is this share of the mean takes the exposure down to a half.


def _beside_pulses(train: Train) -> tuple[Ints, Array]:
    """For each of the train's sample of sky photons, its slot, and its offset from the pulse in periods."""
    cycles = train.track._cycles(train.sky_ps)
    is_sky = np.abs(cycles) > (train.cut_pulses / 2 + _SKIRT_PULSES) * train.track.clock._duty
    return train.track._slots(train.sky_ps[is_sky]), cycles[is_sky]


def gate_profile(counts: Ints) -> Floats | None:
    """The exposure of each slot over the mean, as the strong Fourier lines of these counts give it, if there are any.

    The noise is taken from the median line, so neither a beacon's word nor bunched light looks like a gate.
    """
    spectrum = np.fft.rfft(counts)
    power = np.abs(spectrum) ** 2
    noise = max(float(counts.sum()), float(np.median(power[1:])) / math.log(2))
    if power[1:].max() <= _LINE_POWER * noise:
        return None
    profile = np.fft.irfft(np.where(power > _HARMONIC_POWER * noise, spectrum, 0), len(counts))
    profile = np.maximum(profile / counts.mean(), _LEAST_EXPOSURE)
    exposure: Floats = profile / profile.mean()
    return exposure


def sky_profiles(train: Train, frame: int) -> list[Floats]:
    """What the sky shows of a gate that repeats with `frame` slots, at each distance from the pulses."""
    slots, cycles = _beside_pulses(train)
    folded = (np.bincount(slots[np.abs(cycles) < reach] % frame, minlength=frame) for reach in _REACHES)
    return [profile for profile in map(gate_profile, folded) if profile is not None]


def gate_between(train: Train, slots_per_cycle: int, ratio: int) -> Gate:
    """Whether a gate tells apart `ratio` evenly spaced phases of a cycle that is `slots_per_cycle` slots long."""
    slots, cycles = _beside_pulses(train)
    if len(slots) < _FEWEST_SKY_PHOTONS:
        return "unknown"
    pulses = slots_per_cycle / train.track.clock._duty / ratio  # From one of the phases to the next.
    bins = max(8, min(round(pulses), _MOST_PHASE_BINS // ratio))
    places = np.floor((slots % slots_per_cycle + cycles) / slots_per_cycle * ratio * bins).astype(np.int64)
    sky = np.bincount(places % (ratio * bins), minlength=ratio * bins).reshape(ratio, bins).astype(np.float64)
    skirt = min(math.ceil((train.cut_pulses / 2 + _SKIRT_PULSES) * bins / pulses), bins // 2 - 1)
    sky[:, :skirt] = sky[:, -skirt:] = sky[:, skirt:-skirt].mean()
    usual = np.quantile(sky, 0.9)
    sky = np.minimum(sky, usual + 3 * math.sqrt(usual + 1))  # The pulses of other beacons on this clock are no sky.

    # A gate that is seldom shut shows beside the phases that it hides.
    for reach in _REACHES:
        width = math.ceil(reach * (bins - 2 * skirt))
        for side in (sky[:, skirt : skirt + width], sky[:, -skirt - width : -skirt]):
            least, most = side.sum(axis=1).min(), side.sum(axis=1).max()
            if 2 * least < most and most - least > _UNEVEN_SIGMAS * math.sqrt(most + least):
                return "seen"
    # A fast gate shows as a Fourier line. One at a multiple of `ratio` treats all the phases alike.
    amplitudes = np.abs(np.fft.rfft(sky.ravel()))
    amplitudes[::ratio] = 0
    total = float(sky.sum())
    return "seen" if amplitudes.max() > max(_DEEP_LINE * total, math.sqrt(_LINE_POWER * total)) else "absent"
