"""How true a plan's chances are, and how long a plan takes.

Usage: planning.py ELEMENTS [PASSES [SEED]]. ELEMENTS is any large catalogue of TLE or OMM. It plans PASSES real passes
(320 by default) from 350 km to geostationary. Each gets the laser that gives it a chance drawn at random, so that the
outcome is in doubt. Those same passes are then simulated from rise to set, and decoded with no orbit.
"""

import sys
import time
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import numpy as np

from elroi_codes import InputError
from elroi_codes.decode import Decoder
from elroi_codes.link import Link, lit_scene, plan
from elroi_codes.orbit import Sky, read_elements
from elroi_codes.simulate import Scene, simulate
from harness import duration, heading, on_all_cores, random_source, registry_ids, row
from skies import SITE, circular, height_km, shuffled

LOW_KM = (350, 1000)
# Each band of heights in km, and its share of the passes. The catalogue has few circular orbits in the third.
HEIGHTS = ((*LOW_KM, 0.35), (1000, 2500, 0.25), (2500, 15_000, 0.2), (15_000, 37_000, 0.2))
CHANCES, MINUTES = (0, 0.3, 0.7, 0.9, 1), (0, 5, 15, 45, 180)
MOST_PHOTONS = 3e6  # A pass with more, as when it lasts into the dawn, would take too long and is left out.
STEADY_ABOVE_KM = 6000  # Lower clocks drift by up to 0.01 ppm/s.


def decode_one(task):
    """Plan a pass with the laser that gives it about this chance. Gives its chance, its minutes, and the outcome."""
    elements, planned, wanted, seed = task
    rng, seconds = np.random.default_rng(seed), (planned.set - planned.rise).total_seconds()
    link = Link(
        host_magnitude=rng.uniform(9.5, 11.5) + 5 * np.log10(planned.range_km / 1000), range_km=planned.range_km
    )
    low_w, high_w = 1e-3, 1e4
    for _ in range(9):
        link = replace(link, peak_power_w=np.sqrt(low_w * high_w))
        again = plan([elements], SITE, start=planned.rise, hours=seconds / 3600, link=link, all_passes=True).passes[0]
        low_w, high_w = (link.peak_power_w, high_w) if again.chance < wanted else (low_w, link.peak_power_w)
    seconds = (again.set - again.rise).total_seconds()
    drift_ppm_s = rng.uniform(-0.01, 0.01) * (height_km(elements) < STEADY_ABOVE_KM)
    source = random_source(registry_ids()[seed], 1, rng, drift_ppm_s=drift_ppm_s)
    try:
        scene = lit_scene(Scene((source,), seconds=seconds), link, sky=Sky((elements,), SITE, start=again.rise))
    except InputError:  # It has too many photons to simulate.
        return None
    if scene.background_hz * seconds > MOST_PHOTONS:
        return None
    beacons = Decoder(registry_ids(), clocks=[link.clock]).decode(simulate(scene, seed=seed)).beacons
    name = beacons[0].id if beacons else None
    return again.chance, seconds / 60, name == source.id, name not in (None, source.id)


def tasks_of(sets, start, count, rng):
    """Passes by night in each band of heights. Those that last for hours are cut to one or two."""
    for low_km, high_km, share in HEIGHTS:
        orbits = {one.norad: one for one in shuffled(circular(sets, low_km, high_km), rng)[:300]}
        passes = plan(orbits.values(), SITE, start=start, hours=48).passes
        for one in shuffled([one for one in passes if one.set - one.rise > timedelta(minutes=1)], rng)[
            : round(share * count)
        ]:
            cut = replace(one, set=min(one.set, one.rise + timedelta(minutes=rng.uniform(20, 100))))
            yield orbits[one.norad], cut, rng.uniform(0.02, 0.995), int(rng.integers(10_000))


def summary(name, outcomes):
    chance, _, named, wrong = outcomes.mean(axis=0)
    row(name, len(outcomes), f"{chance:.0%}", f"{named:.0%}", round(wrong * len(outcomes)))


def main(path, count=320, seed=2):
    rng, sets = np.random.default_rng(seed), read_elements(path)
    start = max(one.epoch for one in circular(sets, *LOW_KM)) - timedelta(days=1)
    sets = [one for one in sets if abs(one.epoch - start) < timedelta(days=3)]

    heading("satellites", "passes in 24 h, by day too", "time")
    for orbits in (shuffled(circular(sets, *LOW_KM), rng)[:1000], sets):
        began = time.perf_counter()
        passes = plan(orbits, SITE, start=start, all_passes=True).passes
        row(f"{len(orbits):,}", f"{len(passes):,}", duration(time.perf_counter() - began))

    heading("passes", "how many", "mean chance", "named", "wrong names")
    decoded = on_all_cores(decode_one, shuffled(list(tasks_of(sets, start, count, rng)), rng))
    outcomes = np.array([outcome for outcome in decoded if outcome], float)
    for low, high in pairwise(MINUTES):
        summary(f"{low} to {high} minutes", outcomes[(outcomes[:, 1] > low) & (outcomes[:, 1] <= high)])
    for low, high in pairwise(CHANCES):
        summary(f"a chance of {low:.0%} to {high:.0%}", outcomes[(outcomes[:, 0] > low) & (outcomes[:, 0] <= high)])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    main(sys.argv[1], *map(int, sys.argv[2:]))
