"""Skies that tempt the decoder to give a wrong name, drawn at random for `hostile.py`.

The ranges are plausible ones around the paper's figures, and not measurements of any one site. Most captures are short,
since a short one offers the same chance of a wrong name for less work.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from elroi_codes import BeaconId, Clock, CodeShape
from elroi_codes.capture import Capture
from elroi_codes.design import generate
from elroi_codes.simulate import Scene, Source, simulate

CLOCK, SLOTS, ONES = Clock(), 128, 64
FRAME_S = SLOTS * CLOCK.period_s
LIGHT_KM_S, ORBIT_KM_S = 299_792, 7.2
AFTERPULSE_DELAY_S = 1e-6  # The mean, as in the simulator.
# The ratios of a laser's period, or a lamp's, to the beacon's.
SIMPLE_RATIOS = (1 / 5, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 2, 2, 3, 4, 5, 8, 10, 20)
# Whole algebraic codes. In the cyclic ones, every second bit of an ID makes another ID.
FAMILIES = {
    "bch": (CodeShape(127, 64, 48), 9265),
    "gold": (CodeShape(127, 64, 56), 65),
    "projective": (CodeShape(128, 64, 52), 252),
}


@cache
def family_ids(family):
    return generate(*FAMILIES[family], family=family, seed=1).codebook


@dataclass(frozen=True)
class Trial:
    """The `looks` to decode, which are combined if there are several, and the names that would be right.

    `family` is that of the registered IDs, if they are not the benchmark's random ones.
    """

    looks: list[Capture]
    recipe: str
    sent: tuple[BeaconId, ...] = ()
    family: str | None = None


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def sometimes(rng, chance, value):
    """`value` with this chance, and otherwise 0."""
    return value if rng.random() < chance else 0


def any_scene(rng, seconds=None):
    """A sky with no source of pulses, and a counter with its faults."""
    if seconds is None:
        seconds = rng.uniform(60, 180) if rng.random() < 0.02 else log_uniform(rng, 2, 20)
    is_daylight = seconds < 5 and rng.random() < 0.05
    return Scene(
        (),
        log_uniform(rng, 1000, 30_000) if is_daylight else log_uniform(rng, 10, 1000),
        seconds,
        afterpulse=sometimes(rng, 0.4, rng.uniform(0.005, 0.2)),
        dead_time_s=sometimes(rng, 0.3, log_uniform(rng, 20e-9, 10e-6)),
        cloud=sometimes(rng, 0.2, rng.uniform(0.1, 0.6)),
        dark_hz=sometimes(rng, 0.5, log_uniform(rng, 1, 100)),
    )


def in_motion(scene, rng):
    """The scene with its first source still or on part of a pass, and perhaps tumbling and glinting."""
    if rng.random() < 0.5:
        range_km, closest_s = rng.uniform(450, 1500), scene.seconds / 2 + rng.uniform(-90, 90)
        scene = replace(scene, light_time=lambda t: np.hypot(range_km, ORBIT_KM_S * (t - closest_s)) / LIGHT_KM_S)
    return replace(
        scene,
        tumble_s=sometimes(rng, 0.15, log_uniform(rng, 0.5, 60)),
        glints=sometimes(rng, 0.1, int(rng.integers(1, 5))),
        glint_photons=round(log_uniform(rng, 30, 3000)),
    )


def signal_hz(scene, rng, seconds):
    """A rate for a beacon that is seen for `seconds`: mostly enough to show its clock, but to read only some bits.

    There the bound is tightest. With fewer photons nothing is matched, and with more a stranger plainly fits no ID.
    """
    background_in_cut = (scene.background_hz + scene.dark_hz) * seconds * CLOCK.pulse_s / CLOCK.period_s
    photons_for_clock = 10 + 7 * math.sqrt(background_in_cut)  # Empirical: nine in ten such clocks are found.
    factor = log_uniform(rng, 0.8, 2.2) if rng.random() < 0.8 else log_uniform(rng, 0.5, 100)
    seen = (1 - scene.cloud) * (0.5 if scene.tumble_s else 1)
    return factor * photons_for_clock / (seen * seconds)


def any_word(rng, n=SLOTS):
    return BeaconId(sum(1 << int(place) for place in rng.choice(n, ONES, replace=False)), n)


def any_source(word, rate_hz, rng, **faults):
    timing = {"phase": rng.random(), "shift": int(rng.integers(SLOTS)), "clock_ppm": rng.uniform(-100, 100)}
    return Source(word, rate_hz, **timing, drift_ppm_s=sometimes(rng, 0.5, rng.uniform(-0.01, 0.01)), **faults)


def detuned(period_s, rng):
    """The period exactly, or within the decoder's tolerance of it, or out to ten times as far."""
    return period_s * (1 + 1e-6 * rng.choice([0, 100, 100, 1000]) * rng.uniform(-1, 1))


def pulses(rng, photons, seconds, period_s, width_s):
    """The times of about so many photons, in square pulses."""
    count = rng.poisson(photons)
    periods = rng.integers(-1, math.ceil(seconds / period_s), count) + rng.random()
    times_s = periods * period_s + rng.uniform(0, width_s, count)
    return times_s[(times_s >= 0) & (times_s < seconds)]


def flickering(times_s, rng, rate_hz, depth):
    """Those of the photons that are left if their light dips by `depth`, as a sine."""
    dip = depth * np.sin(np.pi * (rate_hz * times_s + rng.random())) ** 2
    return times_s[rng.random(len(times_s)) >= dip]


def gated(times_s, rng, period_s, share):
    """Those of the photons that pass a shutter which is open for this share of each period."""
    return times_s[(times_s / period_s + rng.random()) % 1 < share]


def recorded(scene, rng, stray_s=None):
    """A capture of the scene, and of any stray photons. Those have afterpulses, but pass cloud and dead time."""
    capture = simulate(scene, seed=int(rng.integers(2**63)))
    if stray_s is None:
        return capture
    causes_s = stray_s[rng.random(len(stray_s)) < scene.afterpulse]
    afterpulses_s = causes_s + scene.dead_time_s + rng.exponential(AFTERPULSE_DELAY_S, len(causes_s))
    times_s = np.concatenate([capture.reference_s + capture.times_s, stray_s, afterpulses_s])
    return Capture.from_ticks(np.rint(1e9 * times_s).astype(np.int64), "1ns")


def noise(rng, ids):
    """Sunlight and the counter's own faults."""
    scene = any_scene(rng)
    return Trial([recorded(scene, rng)], str(scene))


def glints(rng, ids):
    """Flashes of sunlight: at random times, or short and regular from a spinning body's facet."""
    scene = any_scene(rng)
    if rng.random() < 0.5:
        scene = replace(scene, glints=round(log_uniform(rng, 1, 30)), glint_photons=round(log_uniform(rng, 10, 5000)))
        return Trial([recorded(scene, rng)], str(scene))
    spin_s, width_s = log_uniform(rng, 0.05, 2), log_uniform(rng, 20e-6, 20e-3)
    each = log_uniform(rng, 3, 300)
    stray_s = pulses(rng, each * scene.seconds / spin_s, scene.seconds, spin_s, width_s)
    return Trial([recorded(scene, rng, stray_s)], f"{each} photons in {width_s} s, every {spin_s} s, in {scene}")


def lamps(rng, ids):
    """Lamps that flicker with the mains, and LEDs that are dimmed by pulses in step with the slots or the frame."""
    scene = any_scene(rng)
    photons = log_uniform(rng, 10, 3000) * scene.seconds
    flicker_hz = rng.choice([100, 120]) * (1 + sometimes(rng, 0.7, rng.uniform(-1e-3, 1e-3)))
    if rng.random() < 0.3:
        depth, lamp = rng.uniform(0.2, 1), "A steady lamp"
        stray_s = rng.uniform(0, scene.seconds, rng.poisson(photons))
    else:
        in_step_with_slots_s = CLOCK.period_s * rng.choice((1, 1, 1, *SIMPLE_RATIOS))
        in_step_with_frame_s = FRAME_S / round(log_uniform(rng, 8, 1280))
        period_s = detuned(rng.choice([in_step_with_slots_s, in_step_with_frame_s]), rng)
        duty, depth = log_uniform(rng, 0.002, 0.9), sometimes(rng, 0.5, rng.uniform(0.2, 1))
        lamp = f"An LED that is on for {duty} of every {period_s} s"
        stray_s = pulses(rng, photons, scene.seconds, period_s, duty * period_s)
    stray_s = flickering(stray_s, rng, flicker_hz, depth)
    return Trial([recorded(scene, rng, stray_s)], f"{lamp}, with dips of {depth} at {flicker_hz} Hz, in {scene}")


def lasers(rng, ids):
    """Pulses with no code, at or near the beacon's period or a simple ratio of it. Half of them pass a shutter."""
    scene = any_scene(rng)
    ratio = 1 if rng.random() < 0.5 else rng.choice(SIMPLE_RATIOS)
    period_s, width_s = detuned(ratio * CLOCK.period_s, rng), log_uniform(rng, 1e-9, 10e-6)
    faint_hz, bright_hz = signal_hz(scene, rng, scene.seconds) / min(1, ratio), log_uniform(rng, 10, 2000)
    photons = scene.seconds * (faint_hz if rng.random() < 0.7 else bright_hz)
    gate_s, share = FRAME_S, 1
    if rng.random() < 0.5:
        # A shutter in step with the frame writes a word of its own, which the decoder's promise does not even cover.
        gate_s = rng.choice([log_uniform(rng, 2e-3, 5), period_s / ratio * SLOTS / rng.choice([0.5, 1, 1, 2, 3, 5, 8])])
        share = rng.uniform(0.2, 0.8)
    stray_s = gated(pulses(rng, photons / share, scene.seconds, period_s, width_s), rng, gate_s, share)
    laser = f"{photons} photons in pulses of {width_s} s every {period_s} s, for {share} of every {gate_s} s"
    return Trial([recorded(scene, rng, stray_s)], f"{laser}, in {scene}")


def restarts(rng, ids):
    """A stranger or a registered beacon, seen in stretches: it restarts, the receiver's clock steps, or looks end."""
    sent = ids[int(rng.integers(len(ids)))] if rng.random() < 0.3 else None
    word, way = sent or any_word(rng), rng.choice(["restart", "restart", "step", "looks"])
    count, stretch_s = 2 if way == "step" else int(rng.integers(2, 7)), log_uniform(rng, 2, 15)
    off_s = sometimes(rng, 0.5, rng.uniform(0, stretch_s))
    if way == "looks":
        scenes, faults = [any_scene(rng, stretch_s) for _ in range(count)], {}
    elif way == "step":
        scenes, faults = [replace(any_scene(rng, count * stretch_s), clock_step_s=log_uniform(rng, 1e-6, 0.1))], {}
    else:
        scenes, faults = [any_scene(rng, count * (stretch_s + off_s))], {"restart_s": stretch_s, "off_s": off_s}
    scenes = [in_motion(scene, rng) for scene in scenes]
    scenes = [
        replace(one, sources=(any_source(word, signal_hz(one, rng, stretch_s), rng, **faults),)) for one in scenes
    ]
    return Trial([recorded(scene, rng) for scene in scenes], " and ".join(map(str, scenes)), (sent,) if sent else ())


def strangers(rng, ids):
    """One beacon with a random word, or two at once."""
    scene = in_motion(any_scene(rng), rng)
    count = 2 if rng.random() < 0.1 else 1
    sources = tuple(any_source(any_word(rng), signal_hz(scene, rng, scene.seconds), rng) for _ in range(count))
    scene = replace(scene, sources=sources)
    return Trial([recorded(scene, rng)], str(scene))


def any_code(rng, ids):
    """The name of an algebraic family and its IDs; or `None`, and the benchmark's random IDs."""
    family = [None, *FAMILIES][rng.integers(1 + len(FAMILIES))]
    return family, family_ids(family) if family else ids


def some_ids(rng, ids, count):
    return tuple(ids[int(index)] for index in rng.choice(len(ids), count, replace=False))


def any_gate_hz(rng, n):
    """A gate's frequency: any at all, or one that is in step with the slots or with the frame."""
    in_step_with_slots = rng.choice([1, 1, 1, 2, 3, 5, 11, 25]) / rng.choice([1, 2, 2, 2, 3, 4, 5, 8, 20])
    in_step_with_frame = rng.integers(1, n) / n
    in_step = rng.choice([in_step_with_slots, in_step_with_frame], p=[0.8, 0.2]) / CLOCK.period_s
    return in_step if rng.random() < 0.8 else log_uniform(rng, 1, 50_000)


def through_gate(capture, rng, rate_hz, share, dark_hz=0):
    """What a gate leaves of the capture, and the detector's dark counts, which do not pass it."""
    times_s, seconds = gated(capture.times_s, rng, 1 / rate_hz, share), capture.duration_s
    times_s = np.concatenate([times_s, rng.uniform(0, seconds, rng.poisson(dark_hz * seconds))])
    return Capture(1000 * np.rint(1e9 * np.sort(times_s)).astype(np.int64))


def gates(rng, ids):
    """A registered beacon, at either of the paper's periods, behind a gate that may be locked to it."""
    family, ids = any_code(rng, ids)
    sent, rate_hz, share = some_ids(rng, ids, 1), any_gate_hz(rng, ids.shape.n), rng.uniform(0.1, 0.95)
    scene = Scene((), sometimes(rng, 0.9, log_uniform(rng, 30, 1000)), log_uniform(rng, 10, 60))
    clock = [CLOCK, CLOCK, Clock(1e-3, 1e-6), Clock(1e-3, 2e-6)][rng.integers(4)]
    source = any_source(sent[0], log_uniform(rng, 60, 2000) / scene.seconds / share, rng, clock=clock)
    if rng.random() < 0.5:
        scene = replace(scene, sources=(replace(source, clock_ppm=0, drift_ppm_s=0),))
    else:
        scene = in_motion(replace(scene, sources=(source,)), rng)
    dark_hz = sometimes(rng, 0.3, rng.uniform(0, 0.2) * share * scene.background_hz)
    capture = through_gate(simulate(scene, seed=int(rng.integers(2**63))), rng, rate_hz, share, dark_hz)
    recipe = f"A gate at {rate_hz} Hz that is open for {share}, with {dark_hz} dark counts/s, before {scene}"
    return Trial([capture], recipe, sent, family)


def crowds(rng, ids):
    """Several beacons, of which a few are strangers: each on its own clock, or on one clock and in or out of phase."""
    family, ids = any_code(rng, ids)
    scene, way = any_scene(rng, log_uniform(rng, 8, 30)), rng.choice(["own clocks", "one phase", "staggered"])
    sent = some_ids(rng, ids, int(rng.integers(2, 13 if way == "own clocks" else 6)))
    words = [any_word(rng, ids.shape.n) if rng.random() < 0.15 else word for word in sent]
    sources = [any_source(word, log_uniform(rng, 60, 1000) / scene.seconds, rng) for word in words]
    if way != "own clocks":
        first, step = sources[0], (way == "staggered") / len(sources)
        clock = {"clock_ppm": first.clock_ppm, "drift_ppm_s": first.drift_ppm_s}
        sources = [replace(one, phase=(first.phase + k * step) % 1, **clock) for k, one in enumerate(sources)]
    scene = replace(scene, sources=tuple(sources))
    return Trial([recorded(scene, rng)], str(scene), tuple(words), family)


def bunches(rng, photons, seconds, length_s, each):
    """The times of about so many photons of light that goes on and off at random, with `each` in a mean bunch."""
    starts_s = rng.uniform(0, seconds, rng.poisson(photons / each))
    lengths_s = rng.exponential(length_s, len(starts_s))
    which = np.repeat(np.arange(len(starts_s)), rng.poisson(each * lengths_s / length_s))
    return starts_s[which] + rng.random(len(which)) * lengths_s[which]


def bunched(rng, ids):
    """Light with no clock whose photons come in bunches, as a blinking emitter's or an intensifier's do."""
    (family, _), scene = any_code(rng, ids), any_scene(rng, log_uniform(rng, 2, 10))
    photons, length_s, each = log_uniform(rng, 1e3, 1e5), log_uniform(rng, 1e-6, 3e-3), log_uniform(rng, 1, 20)
    capture = recorded(scene, rng, bunches(rng, photons, scene.seconds, length_s, each))
    return Trial([capture], f"{photons} photons in bunches of {each} that last {length_s} s, in {scene}", (), family)


# Each takes a random generator and the registered IDs.
KINDS = {kind.__name__: kind for kind in (noise, glints, lamps, lasers, restarts, strangers, gates, crowds, bunched)}
