"""How faint a pass can be named, on real orbits, beside the limit that its true delay curve sets.

Usage: faint.py ELEMENTS [PASSES] [FIGURE]. ELEMENTS is any large catalogue of TLE or OMM, and PASSES is 100 by default.
With FIGURE, it measures and draws the share named against the signal rate instead of the table.
"""

import sys
import time
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from elroi_codes import Clock, CodeShape
from elroi_codes.capture import Capture, Scene, simulate
from elroi_codes.decode import Decoder
from elroi_codes.decode._soft import SoftMethod
from elroi_codes.decode.curves._track import FittedTrack
from elroi_codes.decode.match._sighting import Sighting
from elroi_codes.decode.match._spending import AlphaSpending
from elroi_codes.decode.match._verdict import Identifier
from elroi_codes.decode.search._clocks import Clocks
from elroi_codes.decode.search._prepare import grid_for
from elroi_codes.design import generate
from elroi_codes.orbit import read_elements
from harness import heading, on_all_cores, random_source, row
from skies import circular, find_high_orbits, find_passes, shuffled

PASS_S, HIGH_ORBIT_S = 180, 7200


@dataclass(frozen=True)
class Setting:
    signal_hz: float
    background_hz: float = 90
    seconds: float = PASS_S
    shape: CodeShape = field(default_factory=CodeShape)
    clock: Clock = field(default_factory=Clock)
    most_drift_ppm_s: float = 0.01


@cache
def ids_of(shape):
    return generate(shape, 10_000, seed=1).codebook


def true_track(source, light_time, grid, seconds):
    """The spline through the middles of the pulses as they were simulated."""
    arrivals_s = np.linspace(max(0, grid.start_s), min(seconds, grid.stop_s), 400)
    sent_s = arrivals_s - light_time(arrivals_s) + light_time(np.zeros(1))
    steady_s = sent_s
    for _ in range(4):
        steady_s = sent_s - 0.5e-6 * source.drift_ppm_s * steady_s**2
    clock = source.clock
    slots = (steady_s - clock.pulse_s / 2) / (clock.period_s * (1 + 1e-6 * source.clock_ppm)) - source.phase
    smoothing = 1e-5 * np.diff(np.eye(grid.size), 3, axis=0)  # Settles the knots beyond the ends.
    delays_s = np.concatenate([arrivals_s - slots * clock.period_s, np.zeros(len(smoothing))])
    curve = np.linalg.lstsq(np.vstack([grid.basis(arrivals_s), smoothing]), delays_s)[0]
    return FittedTrack.along(clock, grid, curve, grid.span_s)


def read(way, setting, capture, sky, track):
    """The name that one way of reading gives, if any."""
    ids, times_ps = ids_of(setting.shape), capture.times_ps
    if way == "limit":
        train = SoftMethod().cut(track.phases(times_ps), track, ids.shape)
        judge = Identifier(ids, SoftMethod(), 1e-6, AlphaSpending(1), Clocks((setting.clock,)), {track.grid: times_ps})
        beacons = [judge.verdict(Sighting.of(train, ids.shape))]
    elif way == "paper":  # It cannot follow a pass, so it is given photons from which the bend has been taken out.
        straight_ps = times_ps - np.rint(1e12 * track.bend_s(times_ps * 1e-12)).astype(np.int64)
        decoder = Decoder(ids, clocks=[setting.clock], method="paper")
        beacons = decoder.decode(Capture.from_ticks(np.sort(straight_ps), "ps")).beacons
    else:
        decoder = Decoder(ids, clocks=[setting.clock], effort="normal" if way == "orbit" else way)
        beacons = decoder.decode(capture, sky=sky if way == "orbit" else None).beacons
    return beacons[0].id if beacons else None


def read_one(task):
    """For each way of reading one capture: whether it is named, whether wrongly, and the seconds that it took."""
    setting, sky, ways, seed = task
    rng = np.random.default_rng(seed)
    drift_ppm_s = rng.uniform(-1, 1) * setting.most_drift_ppm_s
    source = random_source(
        ids_of(setting.shape)[seed], setting.signal_hz, rng, drift_ppm_s=drift_ppm_s, clock=setting.clock
    )
    light_time = sky.light_time(setting.seconds, along_track_s=rng.uniform(-5, 5))
    capture = simulate(Scene((source,), setting.background_hz, setting.seconds, light_time=light_time), seed=seed)
    grid = grid_for(capture.times_ps, max(8, setting.seconds / 100))
    track = true_track(source, light_time, grid, setting.seconds)
    outcomes = []
    for way in ways:
        start = time.process_time()
        name = read(way, setting, capture, sky, track)
        outcomes.append((name == source.id, name not in (None, source.id), time.process_time() - start))
    return outcomes


def measure(setting, skies, ways):
    """An array of the outcomes, by capture and by way."""
    return np.array(on_all_cores(read_one, [(setting, sky, ways, seed) for seed, sky in enumerate(skies)]), float)


def table(passes, high_orbits):
    def lighter(w, dmin):
        setting = Setting(0.65, shape=CodeShape(128, w, dmin), clock=Clock(w / 128 / 1000, 2e-6))
        return f"0.65 in 90, with {w} ones", setting, passes

    rows = (
        ("0.8 in 90", Setting(0.8), passes),
        ("0.65 in 90", Setting(0.65), passes),
        lighter(40, 30),
        lighter(24, 18),
        ("3.3 in 2,700", Setting(3.3, 2700), passes),
        ("0.1 in 30, a high orbit for 2 h", Setting(0.1, 30, HIGH_ORBIT_S, most_drift_ppm_s=0), high_orbits),
    )
    ways = ("quick", "normal", "orbit", "limit")
    columns = ("`quick`", "no orbit", "with the orbit", "true curve", "wrong names", "mean time, no orbit")
    heading("signal in background, /s", "captures", *columns)
    for name, setting, skies in rows:
        named, wrong, seconds = measure(setting, skies, ways).mean(axis=0).T
        shares = (f"{share:.0%}" for share in named)
        row(name, len(skies), *shares, round(wrong.sum() * len(skies)), f"{seconds[1]:.2g} s")


def figure(passes, path):
    from matplotlib.figure import Figure

    faint_hz, bright_hz = (0.4, 0.5, 0.6, 0.7, 0.8, 1.0), (1.0, 1.3, 1.6, 2.0, 2.5, 3.3)
    curves = {
        "limit": ("The limit: given the true curve", faint_hz, {"color": "black", "linestyle": "--"}),
        "orbit": ("With an orbit", faint_hz, {"color": "tab:green", "marker": "s"}),
        "normal": ("With no orbit", faint_hz, {"color": "tab:blue", "marker": "o"}),
        "paper": ("The paper's method, given the true curve", bright_hz, {"color": "tab:orange", "marker": "^"}),
    }
    drawing = Figure(figsize=(7, 4.2), layout="constrained")
    axes = drawing.subplots()
    heading("signal in 90 /s", "way", "named", "wrong names")
    for way, (label, rates_hz, style) in curves.items():
        shares = []
        for rate_hz in rates_hz:
            named, wrong, _ = measure(Setting(rate_hz), passes, (way,))[:, 0].T
            row(rate_hz, label, f"{named.mean():.0%}", round(wrong.sum()))
            shares.append(100 * named.mean())
        axes.plot(rates_hz, shares, label=label, markersize=4, **style)
    ticks_hz = (0.4, 0.5, 0.65, 0.8, 1, 1.5, 2, 3.3)
    axes.set(xscale="log", xlabel="Signal, in photons/s, among 90 of sunlight", ylabel="Passes named, %")
    axes.set_xticks(ticks_hz, [f"{tick:g}" for tick in ticks_hz])
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    drawing.legend(loc="outside upper center", ncols=2, frameon=False)
    drawing.savefig(path, dpi=110)


def main(path, count, figure_path):
    rng, sets = np.random.default_rng(1), read_elements(path)
    passes = find_passes(shuffled(circular(sets, 450, 1200), rng), count, rng)
    if figure_path:
        figure(passes, figure_path)
    else:  # A high orbit takes a hundred times as long.
        table(passes, find_high_orbits(shuffled(circular(sets, 15_000, 50_000), rng), count // 10, HIGH_ORBIT_S))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    main(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 100, sys.argv[3] if sys.argv[3:] else None)
