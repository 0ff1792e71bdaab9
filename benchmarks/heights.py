"""How many faint passes are named with no orbit, at every height, beside how many their true delay curves name.

Usage: heights.py [PASSES], by default 30 for each row. The orbits are circular, at random inclinations.
"""

import sys

import numpy as np

from faint import Setting, measure
from harness import heading, row
from skies import find_passes, made_up_orbits

# The height in km, the seconds, the signal and the background in photons/s, and the most drift of the clock in ppm/s.
ROWS = (
    (600, 300, 0.45, 80, 0.01),
    (1000, 600, 0.25, 60, 0.01),
    (1500, 800, 0.19, 40, 0.01),
    (2000, 1000, 0.155, 25, 0.01),
    (4000, 1800, 0.11, 10, 0.01),
    (4000, 1800, 0.075, 10, 0),
    (8000, 3600, 0.045, 5, 0),
    (20_000, 7200, 0.03, 5, 0),
)


def main(count):
    columns = ("no orbit", "true curve", "wrong names", "mean time, no orbit")
    heading("height, km", "seconds", "signal in background, /s", "drift, ppm/s", "passes", *columns)
    for height_km, seconds, signal_hz, background_hz, drift_ppm_s in ROWS:
        rng = np.random.default_rng(height_km)
        skies = find_passes(made_up_orbits(height_km, rng), count, rng, seconds)
        setting = Setting(signal_hz, background_hz, seconds, most_drift_ppm_s=drift_ppm_s)
        named, wrong, taken_s = measure(setting, skies, ("normal", "limit")).sum(axis=0).T
        light = f"{signal_hz:g} in {background_hz:g}"
        counts = (round(number) for number in (*named, wrong.sum()))
        row(f"{height_km:,}", f"{seconds:,}", light, drift_ppm_s, count, *counts, f"{taken_s[0] / count:.2g} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 30)
