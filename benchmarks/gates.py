"""How often a beacon is named through a gate, such as a chopper or a camera's frames, and whether ever wrongly.

Usage: gates.py [CAPTURES] [list]. CAPTURES is 200 for each row by default. With `list`, each miss is printed too.
"""

import sys

import numpy as np

from elroi_codes import Clock
from elroi_codes.capture import Capture, Scene, Source, simulate
from elroi_codes.decode import Decoder
from harness import heading, on_all_cores, registry_ids, row
from hostile_skies import FAMILIES, family_ids, log_uniform

ROUND_HZ = (25, 30, 50, 60, 100, 125, 200, 250, 400, 500, 750, 1000, 1000, 1000, 1500, 2000, 3000, 4000, 5000, 10_000)
SECONDS, SIGNAL_HZ, BACKGROUND_HZ = 90, 8, 90
ENOUGH_PHOTONS, ENOUGH_ONES = 120, 28  # With no gate, a name takes about 80 photons.


def decode_one(task):
    """Whether the photons that arrive are enough, whether the beacon is named, and whether wrongly."""
    family, is_locked, seed = task
    rng, ids = np.random.default_rng([seed, is_locked]), family_ids(family) if family in FAMILIES else registry_ids()
    rate_hz = rng.choice(ROUND_HZ) if rng.random() < 0.8 else log_uniform(rng, 1, 20_000)
    share, phase = rng.uniform(0.1, 0.9), rng.random()
    timing = {"phase": rng.random(), "clock_ppm": 0 if is_locked else rng.uniform(-100, 100)}
    source = Source(ids[int(rng.integers(len(ids)))], SIGNAL_HZ, shift=int(rng.integers(ids.shape.n)), **timing)
    signal_s = simulate(Scene((source,), 0, SECONDS), seed=seed).times_s
    sky_s = rng.uniform(0, SECONDS, rng.poisson(BACKGROUND_HZ * SECONDS))
    signal_s, sky_s = (times_s[(times_s * rate_hz + phase) % 1 < share] for times_s in (signal_s, sky_s))

    slots = np.floor(signal_s / (500e-6 * (1 + 1e-6 * source.clock_ppm)) - source.phase + 0.5).astype(int)
    is_enough = len(slots) >= ENOUGH_PHOTONS and len(np.unique(slots % ids.shape.n)) >= ENOUGH_ONES
    capture = Capture(1000 * np.rint(1e9 * np.sort(np.concatenate([signal_s, sky_s]))).astype(np.int64))
    outcomes = []
    for clocks in ([Clock()], []):
        result = Decoder(ids, clocks=clocks).decode(capture)
        outcomes.append(
            (is_enough, result.status == "identified", any(one.id not in (None, source.id) for one in result.beacons))
        )
        if sys.argv[2:] and (outcomes[-1][2] or (is_enough and result.status != "identified")):
            print(
                task,
                f"{rate_hz:.0f} Hz, open {share:.2f}, {len(slots)} photons, {len(clocks) or 2} clocks:",
                result.message,
            )
    return outcomes


def main(count):
    heading("code", "gate", "captures", "with enough photons", "named, one clock", "named, two clocks", "wrong names")
    for family in ("random", "projective", "bch"):
        for is_locked in (False, True):
            outcomes = np.array(on_all_cores(decode_one, [(family, is_locked, seed) for seed in range(count)]))
            enough = outcomes[outcomes[:, 0, 0]]
            shares = (f"{share:.0%}" for share in enough[:, :, 1].mean(axis=0))
            row(family, "locked" if is_locked else "free", count, len(enough), *shares, outcomes[:, :, 2].sum())


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
