"""How many beacons in one field are named with `all_beacons`, and whether a sum of words passes for one.

Usage: crowds.py [CAPTURES], by default 20 for each row. The rideshares get a fifth as many.
"""

import sys
import time
from dataclasses import replace

import numpy as np

from elroi_codes import Clock
from elroi_codes.capture import Capture, Scene, simulate
from elroi_codes.decode import Decoder
from harness import heading, on_all_cores, random_source, registry_ids, row, stranger
from hostile_skies import LIGHT_KM_S, ORBIT_KM_S, log_uniform

SECONDS, BACKGROUND_HZ = 180, 90
ROWS = (
    ("a rideshare, clocks within 100 ppm", 40),
    ("a rideshare, clocks within 2 ppm", 40),
    *(("one clock, one phase", count) for count in (2, 3, 4)),
    *(("one clock, staggered evenly", count) for count in (2, 3, 4, 8)),
)


def field(way, words, rng):
    """A pass of beacons at 3 to 20 photons/s that fly within a second of one another, or on one host."""
    sources = [random_source(word, log_uniform(rng, 3, 20), rng) for word in words]
    if "2 ppm" in way:
        sources = [replace(source, clock_ppm=source.clock_ppm / 50) for source in sources]
    if "one clock" in way:
        first, step = sources[0], ("staggered" in way) / len(words)
        sources = [
            replace(one, clock_ppm=first.clock_ppm, phase=(first.phase + k * step) % 1) for k, one in enumerate(sources)
        ]
    range_km, times_ps = rng.uniform(500, 1200), [rng.integers(0, SECONDS * 10**12, BACKGROUND_HZ * SECONDS)]
    for source in sources:
        closest_s = SECONDS / 2 + ("rideshare" in way) * rng.uniform(-1, 1)

        def light_time(times_s, closest_s=closest_s):
            return np.hypot(range_km, ORBIT_KM_S * (times_s - closest_s)) / LIGHT_KM_S

        capture = simulate(Scene((source,), 0, SECONDS, light_time=light_time), seed=int(rng.integers(2**63)))
        times_ps.append(capture.times_ps + capture.reference_s * 10**12)
    return Capture(np.sort(np.concatenate(times_ps)))


def decode_one(task):
    """The numbers of right names, wrong names and `unregistered` words that nobody sent, and the seconds taken."""
    way, count, are_registered, seed = task
    rng, ids = np.random.default_rng([seed, count]), registry_ids()
    words = [ids[int(index)] for index in rng.choice(len(ids), count, replace=False)]
    words = words if are_registered else [stranger("random", rng) for _ in words]
    capture, start = field(way, words, rng), time.process_time()
    beacons = Decoder(ids, clocks=[Clock()], all_beacons=True).decode(capture).beacons
    names = {beacon.id for beacon in beacons if beacon.id}
    read = [beacon.recovered for beacon in beacons if beacon.status == "unregistered"]
    unsent = sum(min(map(word.distance, words)) > ids.shape.dmin // 2 for word in read)
    return len(names & set(words)), len(names - set(words)), unsent, time.process_time() - start


def main(captures):
    heading("field", "beacons", "captures", "named", "wrong names", "words that nobody sent", "mean time")
    for way, count, are_registered in [*((*one, True) for one in ROWS), ("one clock, one phase", 2, False)]:
        tasks = [(way, count, are_registered, seed) for seed in range(captures // 5 if count > 8 else captures)]
        right, wrong, unsent, seconds = np.sum(on_all_cores(decode_one, tasks), axis=0)
        name, share = (way, f"{right / count / len(tasks):.0%}") if are_registered else (f"{way}, strangers", "-")
        row(name, count, len(tasks), share, round(wrong), round(unsent), f"{seconds / len(tasks):.2g} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
