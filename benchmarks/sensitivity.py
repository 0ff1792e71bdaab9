"""How often still beacons are identified among 10,000 IDs, and how often a near stranger is.

Usage: sensitivity.py [CAPTURES], by default 1,000 for each row. A fifth as many are watched live.
"""

import math
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from elroi_codes import Clock
from elroi_codes.capture import Scene, simulate, write_capture
from elroi_codes.decode import Decoder, watch
from elroi_codes.decode.paper._steps import match_hard
from harness import heading, on_all_cores, random_source, registry_ids, row, stranger

ROWS = ((3.3, 90, 30), (3.3, 900, 90), (0.8, 90, 180))
STATUSES = ("identified", "inconclusive", "unregistered", "no_signal")


def read_one(task):
    """Whether soft, nearest-word and the paper's rule are right, all on soft's cut; and whether soft is wrong."""
    (signal_hz, background_hz, seconds), seed = task
    rng, ids = np.random.default_rng(seed), registry_ids()
    source = random_source(ids[seed % len(ids)], signal_hz, rng)
    result = Decoder(ids, clocks=[Clock()]).decode(simulate(Scene((source,), background_hz, seconds), seed=seed))
    if not result.beacons:
        return False, False, False, False
    beacon = result.beacons[0]
    hard = match_hard(beacon._train.counts, ids).best
    ones = beacon.recovered.weight
    shared = range((ones + 64 - hard.bit_errors) // 2, 65)
    tail = sum(math.comb(ones, k) * math.comb(128 - ones, 64 - k) for k in shared) / math.comb(128, 64)
    nearest = hard.id == source.id and tail * 128 * len(ids) <= 1e-6
    return (
        beacon.id == source.id,
        nearest,
        hard.id == source.id and hard.bit_errors <= 12,
        beacon.id not in (None, source.id),
    )


def near_one(seed):
    """The verdict on a short look at a stranger that is 24 bits from a registered ID."""
    rng = np.random.default_rng(seed)
    source = random_source(stranger("near", rng), rng.uniform(3, 12), rng)
    scene = Scene((source,), 90, rng.uniform(6, 20), afterpulse=0.15 * (seed % 2), glints=3 * (seed // 2 % 2))
    return Decoder(registry_ids(), clocks=[Clock()], false_match=1e-2).decode(simulate(scene, seed=seed)).status


def watch_one(task):
    signal_hz, background_hz, seconds, seed = task
    ids = registry_ids()
    source = random_source(ids[seed], signal_hz, np.random.default_rng(seed))
    with tempfile.TemporaryDirectory() as folder:
        write_capture(
            path := Path(folder) / "capture.csv", simulate(Scene((source,), background_hz, seconds), seed=seed)
        )
        decoder, start = Decoder(ids, clocks=[Clock()]), time.perf_counter()
        result = watch(decoder, path, idle_s=0).result
    return (
        result.duration_s,
        time.perf_counter() - start,
        [beacon.id for beacon in result.beacons] == [source.id],
    )


def main(captures):
    heading(
        "signal /s",
        "background /s",
        "seconds",
        "soft",
        "nearest word",
        "paper's rule",
        "wrong names",
    )
    for setting in ROWS:
        *shares, wrong = np.mean(on_all_cores(read_one, [(setting, seed) for seed in range(captures)]), axis=0)
        soft, nearest, paper = (f"{share:.1%}" for share in shares)
        row(*setting, soft, nearest, paper, round(wrong * captures))

    heading("At `--false-match 1e-2`", "captures", *STATUSES)
    statuses = on_all_cores(near_one, range(captures))
    row("strangers 24 bits from an ID", f"{captures:,}", *(f"{statuses.count(status):,}" for status in STATUSES))

    data_s, taken_s, right = np.array(on_all_cores(watch_one, [(3.3, 90, 90, seed) for seed in range(captures // 5)])).T
    idle = on_all_cores(watch_one, [(0, 90, 900, 0), (0, 100_000, 150, 0)])
    heading("`watch`, one core", "identified", "median data", "90th percentile", "speed")
    speed = f"{data_s.sum() / taken_s.sum():.0f}x real time"
    row(
        "3.3 in 90 photons/s",
        f"{right.sum():.0f} of {len(right)}",
        *(f"{s:.1f} s" for s in np.percentile(data_s, (50, 90))),
        speed,
    )
    for name, seconds, (_, taken_s, _) in zip(("noise at 90", "noise at 100,000"), (900, 150), idle, strict=True):
        row(f"{seconds} s of {name} photons/s", "-", "-", "-", f"{seconds / taken_s:.2g}x real time")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
