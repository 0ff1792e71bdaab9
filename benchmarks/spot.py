"""A faint beacon in a spot that wanders over a camera: how often it is named with each aperture, among 10,000 IDs.

Usage: spot.py [CAPTURES]. There are 30 of each sky by default. The whole field is hopeless and slow, so it gets a fifth
of them, at the quick effort. The true path is cut at the best radius, from the spot's known size and light.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from elroi_codes import Clock
from elroi_codes.capture import Capture, Scene, Selection, read_capture, write_capture
from elroi_codes.decode import Decoder
from elroi_codes.simulate._camera import wander
from elroi_codes.simulate._simulate import simulate_with_truth
from harness import heading, on_all_cores, random_source, registry_ids, row

SCENE = Scene((), 0, camera=True, dark_hz=3000, spot_pixels=8, wander_pixels=250)
SIGNAL_HZ = 1.5
BEST_RADIUS = 24  # It maximises f / sqrt(90 f + dark counts inside), where f is the share of the spot inside.
SKIES = {
    "Plain": {"host_hz": 90},
    "With 20 hot pixels of 200/s and 12 stars of 2,000/s": {
        "host_hz": 90,
        "hot_pixels": 20,
        "stars": 12,
        "star_hz": 2000,
    },
    "With a host of only 20/s": {"host_hz": 20},
    "With a host of only 10/s": {"host_hz": 10},
}


def decode_one(task):
    """Whether it was named, whether wrongly, and the share of the beacon's photons kept."""
    sky, aperture, seed = task
    rng, ids = np.random.default_rng(seed), registry_ids()
    source = random_source(ids[seed], SIGNAL_HZ, rng, position=tuple(rng.uniform(400, 600, 2)))
    scene = replace(SCENE, sources=(source,), wander_s=rng.uniform(20, 60), **sky)
    capture, origins = simulate_with_truth(scene, seed)
    signal_ps = capture.times_ps[origins == 0]
    if aperture == "auto":
        with tempfile.TemporaryDirectory() as folder:
            write_capture(Path(folder, "camera.npy"), capture)
            capture = read_capture(Path(folder, "camera.npy"), Selection(aperture="auto"))
    elif aperture == "true":
        offsets = capture.positions - source.position - wander(scene, capture.times_s)
        capture = Capture(capture.times_ps[np.hypot(*offsets.T) <= BEST_RADIUS], resolution_s=1e-9)
    kept = np.isin(signal_ps // 1000, (capture.times_ps + 500) // 1000).mean()
    beacons = Decoder(ids, clocks=[Clock()], effort="normal" if aperture else "quick").decode(capture).beacons
    names = {beacon.id for beacon in beacons} - {None}
    return source.id in names, bool(names - {source.id}), kept


def summary(sky, aperture, count):
    named, wrong, kept = np.array(on_all_cores(decode_one, [(sky, aperture, seed) for seed in range(count)])).T
    return f"{named.sum():.0f} of {count}" + (f", {kept.mean():.1%}" if aperture else ""), int(wrong.sum())


def main(count):
    heading("Named, and the beacon's photons kept", "Whole field", "`auto`", "True path", "Wrong names")
    for name, sky in SKIES.items():
        runs = ((None, max(1, count // 5)), ("auto", count), ("true", count))
        cells, wrong = zip(*(summary(sky, aperture, captures) for aperture, captures in runs), strict=True)
        row(name, *cells, sum(wrong))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 30)
