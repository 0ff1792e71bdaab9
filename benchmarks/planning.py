"""How true a plan's chances are, and how long a plan takes.

Usage: planning.py ELEMENTS [PASSES]. ELEMENTS is any large catalogue of TLE or OMM. Each row plans a night for real
orbits, with a laser weak enough for the outcome to be in doubt, and then simulates and decodes PASSES of those same
passes (40 by default), from rise to set and with no orbit.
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

LOW_KM = (350, 1000)
IN_DOUBT = (0.02, 0.995)
BINS = (0, 0.3, 0.7, 0.95, 1)
# Each row's link, and which passes it takes.
ROWS = {
    "sunlit": (Link(peak_power_w=0.25), lambda one: one.sunlit_share == 1),
    "eclipsed": (Link(peak_power_w=0.07), lambda one: one.sunlit_share == 0),
    "partly eclipsed": (Link(peak_power_w=0.1), lambda one: 0 < one.sunlit_share < 1),
    "a host of magnitude 9": (Link(peak_power_w=0.45, host_magnitude=9), lambda one: one.sunlit_share == 1),
}


def decode_one(task):
    """Whether a planned pass is named rightly, and whether wrongly."""
    link, elements, planned, seed = task
    rng, seconds = np.random.default_rng(seed), (planned.set - planned.rise).total_seconds()
    source = random_source(registry_ids()[seed], 1, rng, drift_ppm_s=rng.uniform(-0.01, 0.01))
    sky = Sky((elements,), SITE, start=planned.rise)
    scene = lit_scene(Scene((source,), seconds=seconds), link, sky=sky)
    beacons = Decoder(registry_ids()).decode(simulate(scene, seed=seed)).beacons
    name = beacons[0].id if beacons else None
    return name == source.id, name not in (None, source.id)


def tasks_of(sets, start, count, rng):
    """For each row, its passes that are in doubt."""
    for name, (link, is_wanted) in ROWS.items():
        orbits = {one.norad: one for one in shuffled(circular(sets, *LOW_KM), rng)[:2000]}
        passes = plan(orbits.values(), SITE, start=start, link=link).passes
        doubtful = [one for one in shuffled(passes, rng) if is_wanted(one) and IN_DOUBT[0] < one.chance < IN_DOUBT[1]]
        yield name, [(link, orbits[one.norad], one, int(rng.integers(10_000))) for one in doubtful[:count]]


def summary(name, outcomes):
    chance, named, wrong = outcomes.mean(axis=0)
    row(name, len(outcomes), f"{chance:.0%}", f"{named:.0%}", round(wrong * len(outcomes)))


def main(path, count):
    rng, sets = np.random.default_rng(2), read_elements(path)
    start = max(one.epoch for one in circular(sets, *LOW_KM)) - timedelta(days=1)
    sets = [one for one in sets if abs(one.epoch - start) < timedelta(days=3)]

    heading("satellites", "passes in 24 h, by day too", "time")
    for orbits in (shuffled(circular(sets, *LOW_KM), rng)[:1000], sets):
        began = time.perf_counter()
        passes = plan(orbits, SITE, start=start, all_passes=True).passes
        row(f"{len(orbits):,}", f"{len(passes):,}", duration(time.perf_counter() - began))

    heading("passes", "how many", "mean chance", "named", "wrong names")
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
    main(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 40)
