"""Measure from the sky when the detector could see.

A chopper, a range gate or a camera's frames blind the detector at regular times, and a beacon then seems dark in slots
in which it flashed. The sky passes the same gate, so the sky photons beside a slot show whether that slot was exposed.
"""

import math
from collections.abc import Iterator
from typing import Literal, TypeAlias

import numpy as np

from ..._support.arrays import Array, Floats, Ints
from ..track._train import Train

Gate: TypeAlias = Literal["seen", "absent", "unknown"]

_REACHES = (1 / 2, 1 / 8, 1 / 32)  # Of a period, on each side of a pulse. The narrow ones show a fast gate.
_SKIRT_PULSES = 1.5  # The sky is taken to start this far beyond the phase cut.
_LEAST_EXPOSURE = 0.01
_EDGES = 16  # A gate's opening is tried in steps of 1/16 of its period.
_MOST_PHASE_BINS, _MOST_HARMONICS = 4096, 48  # These limit the time.

# Larger values of these miss a gate under a faint sky, and smaller ones see gates in noise.
_LINE_POWER, _HARMONIC_POWER = 14, 4  # The power of a gate's strongest Fourier line, and of the rest, over the noise.
_UNEVEN_SIGMAS = 4
_HIDDEN_SHARE = 0.6  # A phase with less than this share of the exposure of another may be hidden.
_FEWEST_SKY_PHOTONS = 200  # With fewer, a gate that is mostly open could not be seen.
_DEEP_LINE = 0.1  # A gate's Fourier line is at least this share of the mean, even if 80% of counts are dark.


def _beside_pulses(train: Train) -> tuple[Ints, Array]:
    """For each of the train's sample of sky photons, its slot, and its offset from the pulse in periods."""
    cycles = train.track.cycles(train.sky_ps)
    is_sky = np.abs(cycles) > (train.cut_pulses / 2 + _SKIRT_PULSES) * train.track.clock.duty
    return train.track.slots(train.sky_ps[is_sky]), cycles[is_sky]


def exposures(train: Train, n: int) -> Iterator[Floats]:
    """Each exposure of the n bits, over its mean, that a gate in step with the ID may have given.

    The sky suggests some, and the train's own counts do where there is no sky. A gate is either open or shut, so each
    smooth profile is also tried with a sharp edge.
    """
    for profile in [*sky_profiles(train, n), *_gate_profile(train.counts)]:
        edges = np.unique(np.quantile(profile.round(6), np.arange(1, _EDGES) / _EDGES, method="lower"))
        for shape in (profile, *(profile > edge + 1e-6 for edge in edges)):
            exposure = np.maximum(shape, _LEAST_EXPOSURE)
            yield exposure / exposure.mean()


def _gate_profile(counts: Ints) -> list[Floats]:
    """The exposure of each slot over the mean, as the strong Fourier lines of these counts give it; or none.

    The noise is taken from the median line, so neither a beacon's word nor bunched light looks like a gate.
    """
    spectrum = np.fft.rfft(counts)
    power = np.abs(spectrum) ** 2
    noise = max(float(counts.sum()), float(np.median(power[1:])) / math.log(2))
    if power[1:].max() <= _LINE_POWER * noise:
        return []
    return [np.fft.irfft(np.where(power > _HARMONIC_POWER * noise, spectrum, 0), len(counts)) / counts.mean()]


def sky_profiles(train: Train, frame: int) -> list[Floats]:
    """What the sky shows of a gate that repeats with `frame` slots, at each distance from the pulses."""
    slots, cycles = _beside_pulses(train)
    folded = (np.bincount(slots[np.abs(cycles) < reach] % frame, minlength=frame) for reach in _REACHES)
    return [profile for counts in folded for profile in _gate_profile(counts)]


def gate_between(train: Train, slots_per_cycle: int, ratio: int) -> Gate:
    """Whether a gate tells apart `ratio` evenly spaced phases of a cycle that is `slots_per_cycle` slots long."""
    slots, cycles = _beside_pulses(train)
    if len(slots) < _FEWEST_SKY_PHOTONS:
        return "unknown"
    pulses = slots_per_cycle / train.track.clock.duty / ratio  # From one of the phases to the next.
    bins = max(8, min(round(pulses), _MOST_PHASE_BINS // ratio))
    places = np.floor((slots % slots_per_cycle + cycles) / slots_per_cycle * ratio * bins).astype(np.int64)
    sky = np.bincount(places % (ratio * bins), minlength=ratio * bins).reshape(ratio, bins).astype(np.float64)
    skirt = min(math.ceil((train.cut_pulses / 2 + _SKIRT_PULSES) * bins / pulses), bins // 2 - 1)
    sky[:, :skirt] = sky[:, -skirt:] = sky[:, skirt:-skirt].mean()
    usual = np.quantile(sky, 0.9)
    sky = np.minimum(sky, usual + 3 * math.sqrt(usual + 1))  # The pulses of other beacons on this clock are no sky.

    total, spectrum = float(sky.sum()), np.fft.rfft(sky.ravel())
    lines = np.arange(len(spectrum))

    # A gate that is often shut gives a strong Fourier line. One at a multiple of `ratio` treats all the phases alike.
    if np.abs(spectrum[lines % ratio > 0]).max() > max(_DEEP_LINE * total, math.sqrt(_LINE_POWER * total)):
        return "seen"
    # One that is seldom shut gives many weak harmonics, which add up at the phases that it hides.
    at_phases = (spectrum * np.exp(2j * np.pi * lines * np.arange(ratio)[:, None] / ratio)).real
    harmonics = np.arange(1, _MOST_HARMONICS + 1)
    chosen = np.outer(harmonics, harmonics)  # A row for each frequency that the gate may have, and its multiples.
    sums = at_phases[:, np.where(chosen < len(lines), chosen, 0)] * (chosen < len(lines))
    exposures = 1 + 2 * sums.cumsum(axis=2) / total
    # If the cycle is one slot long, the first phase is the train's own, which was plainly not hidden.
    least, most = exposures[int(slots_per_cycle == 1) :].min(axis=0), exposures.max(axis=0)
    sigmas = math.sqrt(_UNEVEN_SIGMAS**2 + 2 * math.log(math.comb(ratio, 2)))  # Each pair of phases is a trial.
    is_clear = most - least > sigmas * np.sqrt(4 * harmonics / total)
    return "seen" if (is_clear & (least < _HIDDEN_SHARE * np.minimum(most, 1))).any() else "absent"
