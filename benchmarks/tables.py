"""The error of interpolating a table of positions, against the SGP4 orbit that it was made from.

python benchmarks/tables.py
"""

import numpy as np
from sgp4.api import WGS72, Satrec

from elroi_codes.orbit._geometry import LIGHT_KM_S
from elroi_codes.orbit._interpolate import MOST_ERROR_KM, interpolate

ROWS, PROBES_PER_ROW, TABLES = 40, 8, 20
# For each orbit: its revolutions a day, its eccentricity, its inclination in degrees, and the steps to try in seconds.
ORBITS = {
    "Low, 420 km": (15.5, 0.0007, 51.6, (60, 180, 240, 300, 420, 600, 900, 3600)),
    "LAGEOS": (6.387, 0.0044, 109.8, (300, 900, 1800)),
    "Navigation": (2.006, 0.01, 55, (900, 3600)),
    "Transfer": (2.27, 0.73, 27, (60, 300)),
}


def motion(model, times_s):
    _, positions, velocities = model.sgp4_array(np.full(len(times_s), model.jdsatepoch), times_s / 86_400)
    return np.stack([positions, velocities], axis=1)


def measure(orbit, step_s, vectors, rng):
    """The share of the time that is accepted, and the worst error in it as light time, in microseconds."""
    turns, eccentricity, inclination_deg = orbit
    errors_km, accepted = [], []
    for _ in range(TABLES):
        model, (perigee, anomaly, node) = Satrec(), rng.uniform(0, 2 * np.pi, 3)
        angles = perigee, np.radians(inclination_deg), anomaly, turns * 2 * np.pi / 1440, node
        model.sgp4init(WGS72, "i", 0, 26_000, 1e-4, 0, 0, eccentricity, *angles)
        times_s = step_s * np.arange(float(ROWS))
        at_s = np.linspace(0, times_s[-1], PROBES_PER_ROW * ROWS)
        found = interpolate(times_s, motion(model, times_s)[:, :vectors].round(6), at_s)
        errors_km.append(np.linalg.norm(found.positions - motion(model, at_s)[:, 0], axis=1))
        accepted.append(found.errors_km <= MOST_ERROR_KM)
    worst_km = np.max(errors_km, where=np.array(accepted), initial=0)
    return np.mean(accepted), 1e6 * worst_km / LIGHT_KM_S


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    print(
        "| Orbit | Step | Positions alone: accepted | worst error, us | With velocities: accepted | worst error, us |"
    )
    print("| --- " * 6 + "|")
    for name, (*orbit, steps_s) in ORBITS.items():
        for step_s in steps_s:
            found = [measure(orbit, step_s, vectors, rng) for vectors in (1, 2)]
            cells = [f"{share:.1%} | {worst_us:.4f}" if share else "none | -" for share, worst_us in found]
            print(f"| {name} | {step_s:,} s | {' | '.join(cells)} |")
