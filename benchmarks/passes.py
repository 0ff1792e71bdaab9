"""Passes of real orbits, decoded with and without their elements, among 10,000 IDs.

Usage: passes.py ELEMENTS [PASSES]. ELEMENTS is any large catalogue of TLE or OMM; PASSES is 200 by default.
Each pass is of a different object, lasts 180 s, and rises above 30 degrees. A quarter are of the lowest orbits.
"""

import math
import sys
from dataclasses import replace

import numpy as np

from elroi_codes import Clock
from elroi_codes.capture import Scene
from elroi_codes.decode import Decoder
from elroi_codes.orbit import read_elements
from elroi_codes.simulate._simulate import simulate_with_truth
from harness import heading, on_all_cores, random_source, registry_ids, row
from skies import circular, find_passes, height_km, shuffled


def decode_one(task):
    """Whether it was identified, the share of its photons kept, and the error in the along-track offset."""
    sky, signal_hz, weather, aided, seed = task
    rng, ids = np.random.default_rng(seed), registry_ids()
    source, offset_s = (
        random_source(ids[seed], signal_hz, rng, drift_ppm_s=rng.uniform(-0.01, 0.01)),
        rng.uniform(-5, 5),
    )
    scene = Scene((source,), light_time=sky.light_time(180, along_track_s=offset_s))
    capture, origins = simulate_with_truth(replace(scene, **weather), seed)
    beacons = Decoder(ids, clocks=[Clock()]).decode(capture, sky=sky if aided else None).beacons
    if not beacons or beacons[0].id is None:
        return False, 0, math.nan
    if beacons[0].id != source.id:
        raise SystemExit(f"Pass {seed} got a wrong name")
    train, signal_ps = beacons[0]._train, capture.times_ps[origins == 0]
    inside = np.abs(train.track.cycles(signal_ps)) < train.cut_pulses / 250 / 2
    inside &= (train.span_s[0] <= signal_ps * 1e-12) & (signal_ps * 1e-12 <= train.span_s[1])
    return (
        True,
        inside.mean(),
        abs(beacons[0].orbits[0].along_track_s - offset_s) if beacons[0].orbits else math.nan,
    )


def main(path, count):
    rng = np.random.default_rng(1)
    sets = sorted(circular(read_elements(path), 290, 1500), key=height_km)
    skies = find_passes(sets, count // 4, rng)
    higher = sets[sets.index(skies[-1].elements[0]) + 1 :]
    skies += find_passes(shuffled(higher, rng), count - len(skies), rng)
    heights = [height_km(sky.elements[0]) for sky in skies]
    print(f"{len(skies)} passes, from {min(heights):.0f} to {max(heights):.0f} km")

    def run(weather, aided):
        tasks = [(sky, 3.3, weather, aided, seed) for seed, sky in enumerate(skies)]
        return np.array(on_all_cores(decode_one, tasks)).T

    heading(
        "3.3 in 90 photons/s",
        "identified",
        "90% of the signal kept",
        "along-track error: median, 95th percentile",
    )
    for name, weather, aided in (
        ("no orbit", {}, False),
        ("no orbit, 25% cloud", {"cloud": 0.25}, False),
        ("no orbit, hidden half the time", {"tumble_s": 20}, False),
        ("with the orbit", {}, True),
    ):
        named, kept, errors_s = run(weather, aided)
        accuracy = "{:.3f} s, {:.3f} s".format(*np.nanpercentile(errors_s, (50, 95))) if aided else "-"
        row(name, f"{named.mean():.1%}", f"{(kept >= 0.9).mean():.1%}", accuracy)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    main(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 200)
