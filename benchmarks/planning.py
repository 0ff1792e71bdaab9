"""How true a plan's chances are, and how long a plan takes.

Usage: planning.py ELEMENTS [PASSES]. ELEMENTS is any large catalogue of TLE or OMM. Each row plans a night for real
orbits, with a laser weak enough for the outcome to be in doubt, and then simulates and decodes PASSES of those same
passes (60 by default), from rise to set.
"""

import sys
import time
from datetime import timedelta
from itertools import pairwise

import numpy as np

from elroi_codes.decode import Decoder
from elroi_codes.link import Link, lit_scene, plan
from elroi_codes.orbit import Sky, read_elements
from elroi_codes.simulate import Scene, simulate
from harness import duration, heading, on_all_cores, random_source, registry_ids, row
from skies import SITE, circular, shuffled

LOW, MIDDLE = (350, 1500), (5000, 25_000)  # Heights, in km.
IN_DOUBT = (0.02, 0.995)
BINS = (0, 0.25, 0.5, 0.75, 0.95, 1)
# Each row's link, its orbits, and which of their passes it takes.
ROWS = {
    "sunlit": (Link(peak_power_w=0.25), LOW, lambda one: one.sunlit_share == 1),
    "eclipsed": (Link(peak_power_w=0.07), LOW, lambda one: one.sunlit_share == 0),
    "partly eclipsed": (Link(peak_power_w=0.1), LOW, lambda one: 0 < one.sunlit_share < 1),
    "a host of magnitude 8": (Link(peak_power_w=0.6, host_magnitude=8), LOW, lambda one: one.sunlit_share == 1),
    "above 5,000 km": (Link(peak_power_w=3), MIDDLE, lambda one: one.set - one.rise < timedelta(hours=4)),
}


def decode_one(task):
    """Whether a planned pass is named with no orbit, and with its orbit; and whether either name is wrong."""
    link, elements, planned, seed = task
    rng, seconds = np.random.default_rng(seed), (planned.set - planned.rise).total_seconds()
    drift_ppm_s = rng.uniform(-0.01, 0.01) if planned.range_km < MIDDLE[0] else 0
    source = random_source(registry_ids()[seed], 1, rng, drift_ppm_s=drift_ppm_s)
    sky = Sky((elements,), SITE, start=planned.rise)
    scene = lit_scene(Scene((source,), seconds=seconds), link, sky=sky, along_track_s=rng.uniform(-2, 2))
    capture, decoder = simulate(scene, seed=seed), Decoder(registry_ids())
    names = [next((one.id for one in decoder.decode(capture, sky=known).beacons), None) for known in (None, sky)]
    return *(name == source.id for name in names), any(name not in (None, source.id) for name in names)


def tasks_of(sets, start, count, rng):
    """For each row, its passes that are in doubt."""
    for name, (link, heights_km, is_wanted) in ROWS.items():
        orbits = {one.norad: one for one in shuffled(circular(sets, *heights_km), rng)[:1000]}
        passes = plan(orbits.values(), SITE, start=start, link=link).passes
        doubtful = [one for one in shuffled(passes, rng) if is_wanted(one) and IN_DOUBT[0] < one.chance < IN_DOUBT[1]]
        share = count // 4 if heights_km == MIDDLE else count  # Those take far longer.
        yield name, [(link, orbits[one.norad], one, int(rng.integers(10_000))) for one in doubtful[:share]]


def summary(name, outcomes):
    chance, blind, guided, wrong = outcomes.mean(axis=0)
    row(name, len(outcomes), f"{chance:.0%}", f"{blind:.0%}", f"{guided:.0%}", round(wrong * len(outcomes)))


def main(path, count):
    rng, sets = np.random.default_rng(2), read_elements(path)
    start = max(one.epoch for one in circular(sets, *LOW)) - timedelta(days=1)
    sets = [one for one in sets if abs(one.epoch - start) < timedelta(days=3)]

    heading("satellites", "passes in 24 h, by day too", "time")
    for orbits in (shuffled(circular(sets, *LOW), rng)[:1000], sets):
        began = time.perf_counter()
        passes = plan(orbits, SITE, start=start, all_passes=True).passes
        row(f"{len(orbits):,}", f"{len(passes):,}", duration(time.perf_counter() - began))

    heading("passes", "how many", "mean chance", "named, no orbit", "with the orbit", "wrong names")
    every = []
    for name, tasks in tasks_of(sets, start, count, rng):
        every.append(np.column_stack([[task[2].chance for task in tasks], on_all_cores(decode_one, tasks)]))
        summary(name, every[-1])
    outcomes = np.concatenate(every)
    for low, high in pairwise(BINS):
        summary(f"all, {low:.0%} to {high:.0%}", outcomes[(outcomes[:, 0] > low) & (outcomes[:, 0] <= high)])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    main(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 60)
