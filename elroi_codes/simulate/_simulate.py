"""Simulate what a photon counter records of beacons, sunlight and its own faults.

Each source of light is a Poisson process: its number of photons is drawn first, and then a time for each, so the cost
goes with the photons and not with the slots. Fading and tumbling thin a beacon's photons. The rest follows the light
in order: cloud, then the counter's dark counts, its afterpulses, its resolution and its dead time.

A seed's result depends on the order of the random draws, so keep that order.
"""

import numpy as np

from .._support.arrays import Array, Floats, Ints
from .._support.errors import InputError
from .._support.units import PS, check_range
from ..capture._capture import Capture
from ..ids import _packing
from ..ids._values import BeaconId
from ._camera import NO_SOURCE, Camera
from ._scene import Scene, Source, word_sent

# These are plausible round values, not measurements of any one sky or instrument.
_AFTERPULSE_DELAY_S = 1e-6  # The mean, after any dead time.
_GLINT_S = 0.1
_CLOUD_GAP_S = 10

_TICKS_PER_S = 10**9
_EVERY_SLOT = BeaconId(0b111, 3)  # An uncoded pulse train is an ID of all ones.
_DOPPLER_MARGIN = 1.001  # Photons are drawn for this much more than the capture; an orbit's v/c is below 4e-5.
_FADING_SAMPLES = 1000  # Range changes smoothly, so brightness is interpolated between this many moments.
_LIGHT_TIME_ITERATIONS = 3  # Each shrinks the error by v/c, so three take milliseconds to below a picosecond.


def simulate(scene: Scene, *, seed: int | None = None) -> Capture:
    """Simulate a capture, timed to 1 ns.

    Args:
        scene: What the telescope looks at.
        seed: A whole number from 0 that makes the result repeatable; by default each call differs.

    Returns:
        The photons, with positions if the scene has a camera.

    >>> from elroi_codes.simulate import PRESETS
    >>> round(len(simulate(PRESETS["ground"], seed=1)), -3)
    10000
    """
    capture, _ = simulate_with_truth(scene, seed)
    return capture


def simulate_with_truth(scene: Scene, seed: int | None) -> tuple[Capture, Array]:
    """The capture, and for each photon the index of its source, or a negative number."""
    check_range("The seed", seed or 0, 0)
    rng = np.random.default_rng(seed)
    camera = Camera(scene, rng)
    times_s, origins = _joined(*_light(scene, rng), camera.light())
    if scene.cloud:
        clear = _clear_sky(times_s, scene, rng)
        times_s, origins = times_s[clear], origins[clear]
    times_s, origins = _joined(times_s, origins, camera.own_counts())
    if scene.afterpulse:
        times_s, origins = _joined(times_s, origins, [(_afterpulses(times_s, scene, rng), NO_SOURCE)])
    if scene.clock_step_s:
        times_s[times_s > scene.seconds / 2] += scene.clock_step_s

    order = np.argsort(times_s, kind="stable")
    times_s, origins = times_s[order], origins[order]
    del order  # The arrays may take gigabytes, so they are freed early and reused.
    times_ps: Ints = np.rint(times_s * _TICKS_PER_S, out=times_s).astype(np.int64)
    times_ps *= PS // _TICKS_PER_S
    if scene.dead_time_s:
        live = _outside_dead_time(times_ps, scene.dead_time_s)
        times_ps, origins = times_ps[live], origins[live]
    positions = None
    if scene.camera:
        positions, recorded = camera.positions(times_ps / PS, origins)
        times_ps, origins, positions = times_ps[recorded], origins[recorded], positions[recorded]

    reference_s = int(times_ps[0]) // PS if len(times_ps) else 0
    times_ps -= reference_s * PS
    return Capture(times_ps, reference_s, positions=positions, resolution_s=1 / _TICKS_PER_S), origins


def _joined(times_s: Floats, origins: Array, parts: list[tuple[Floats, int]]) -> tuple[Floats, Array]:
    """The times and origins with more added, each part of one origin."""
    if not any(len(part) for part, _ in parts):
        return times_s, origins
    labels = [np.full(len(part), origin, np.int16) for part, origin in parts]
    return np.concatenate([times_s, *(part for part, _ in parts)]), np.concatenate([origins, *labels])


def _light(scene: Scene, rng: np.random.Generator) -> tuple[Floats, Array]:
    """The arrival time and origin of every photon under a clear sky, in no order."""
    parts = [_flashes(source, scene, rng, on_satellite=index == 0) for index, source in enumerate(scene.sources)]
    parts.append(_sunlight(scene, rng))
    labels = np.array([*range(len(scene.sources)), NO_SOURCE], np.int16)
    return np.concatenate(parts), np.repeat(labels, [len(part) for part in parts])


def _flashes(source: Source, scene: Scene, rng: np.random.Generator, *, on_satellite: bool) -> Floats:
    """The arrival times of one source's photons."""
    light_time = scene.light_time if on_satellite else None
    grid_s = np.linspace(0, scene.seconds, _FADING_SAMPLES)
    brightness: Floats = np.ones_like(grid_s)
    if on_satellite and scene.signal_profile:
        brightness = _relative(scene.signal_profile(grid_s))
    elif light_time:
        delays_s = light_time(grid_s)
        brightness = (delays_s.min() / delays_s) ** 2

    # Draw at the rate of the brightest moment, and below keep each photon with the brightness of its own.
    emitted_s = _emission_times(source, source.signal_hz / brightness.mean(), scene.seconds, rng)
    times_s = emitted_s
    if light_time:
        # Light time is a function of arrival, so solve for that. The delay at the start is left out, to keep the phase.
        for _ in range(_LIGHT_TIME_ITERATIONS):
            times_s = emitted_s + light_time(np.clip(times_s, 0, scene.seconds)) - light_time(grid_s[:1])

    seen = (times_s >= 0) & (times_s < scene.seconds)
    seen &= rng.random(len(times_s)) < np.interp(times_s, grid_s, brightness)
    if on_satellite and scene.tumble_s:
        turns = times_s / scene.tumble_s + rng.random()
        seen &= turns % 1 < 0.5
    return times_s.compress(seen)


def _relative(profile: Floats) -> Floats:
    """A profile of brightness as shares of its greatest."""
    if not (np.isfinite(profile).all() and profile.min() >= 0 and profile.max() > 0):
        raise InputError("A profile of brightness must be finite, never negative, and somewhere above 0.")
    return profile / float(profile.max())


def _emission_times(source: Source, rate_hz: float, seconds: float, rng: np.random.Generator) -> Floats:
    """When photons leave a source, at a mean of `rate_hz`, from before 0 until after `seconds`."""
    beacon = word_sent(source) or _EVERY_SLOT
    period_s = source.clock.period_s * (1 + 1e-6 * source.clock_ppm)
    frame = np.pad(_packing.bits_of(beacon.bits, beacon.n), (0, source.gap_slots))
    lit_slots = np.flatnonzero(np.roll(frame, -source.shift))
    # Whole repeats of the ID, from one before the start, with a margin for what drift and light time move inside.
    stretch = _DOPPLER_MARGIN + 1e-6 * abs(source.drift_ppm_s) * seconds
    repeats = int(stretch * seconds / period_s / len(frame)) + 2
    count = rng.poisson(rate_hz * repeats * len(frame) * period_s)
    slots = len(frame) * rng.integers(-1, repeats - 1, count) + rng.choice(lit_slots, count)
    times_s: Floats = (slots + source.phase) * period_s + rng.uniform(0, source.clock.pulse_s, count)
    if source.restart_s:
        times_s = _restarted(times_s, source, len(frame) * period_s, rng)
    times_s += 0.5e-6 * source.drift_ppm_s * times_s**2  # A period that grows steadily adds half its rate times t².
    return times_s


def _restarted(times_s: Floats, source: Source, frame_s: float, rng: np.random.Generator) -> Floats:
    """The times if each run after the first starts anywhere in the frame, and is followed by the dark time."""
    cycle_s = source.restart_s + source.off_s
    runs = (times_s // cycle_s).astype(np.int64).clip(0)
    delays_s = rng.uniform(0, frame_s, 1 + runs.max(initial=0))
    delays_s[0] = 0
    delayed_s: Floats = times_s + delays_s[runs]
    return delayed_s.compress(times_s - runs * cycle_s < source.restart_s)


def _sunlight(scene: Scene, rng: np.random.Generator) -> Floats:
    """The arrival times of the steady background and of the glints."""
    steady_s = rng.uniform(0, scene.seconds, rng.poisson(scene.background_hz * scene.seconds))
    steady_s.sort()
    if scene.background_profile and len(steady_s):  # Move each photon to where as much of the light has come.
        grid_s = np.linspace(0, scene.seconds, _FADING_SAMPLES)
        so_far = np.cumsum([0, *_relative(scene.background_profile((grid_s[:-1] + grid_s[1:]) / 2))])
        steady_s = np.interp(steady_s, so_far * scene.seconds / so_far[-1], grid_s)
    length_s = min(_GLINT_S, scene.seconds)
    starts_s = np.repeat(rng.uniform(0, scene.seconds - length_s, scene.glints), scene.glint_photons)
    return np.concatenate([steady_s, starts_s + rng.uniform(0, length_s, len(starts_s))])


def _clear_sky(times_s: Floats, scene: Scene, rng: np.random.Generator) -> Array:
    """Whether each photon misses the gaps that cloud makes, which are of one length and do not overlap."""
    gaps = max(1, round(scene.cloud * scene.seconds / _CLOUD_GAP_S))
    length_s = scene.cloud * scene.seconds / gaps
    # Place the gaps in the clear time alone, and then push each one later by those before it.
    starts_s = np.sort(rng.uniform(0, (1 - scene.cloud) * scene.seconds, gaps)) + length_s * np.arange(gaps)
    edges_s = np.column_stack([starts_s, starts_s + length_s]).ravel()
    clear: Array = np.searchsorted(edges_s, times_s) % 2 == 0  # An even number of edges has passed.
    return clear


def _afterpulses(times_s: Floats, scene: Scene, rng: np.random.Generator) -> Floats:
    """The times of the false counts that follow some of the true ones."""
    causes_s = times_s[rng.random(len(times_s)) < scene.afterpulse]
    return causes_s + scene.dead_time_s + rng.exponential(_AFTERPULSE_DELAY_S, len(causes_s))


def _outside_dead_time(times_ps: Ints, dead_time_s: float) -> Array:
    from ._detector_kernels import mark_live  # Nothing else here needs numba, which is slow to import.

    live = np.empty(len(times_ps), bool)
    mark_live(times_ps, round(dead_time_s * PS), live)
    return live
