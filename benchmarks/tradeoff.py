"""The model behind `tradeoff`, beside the real decoder: the seconds until 90% of still beacons are named.

Usage: tradeoff.py [CAPTURES], by default 80 for each row.
"""

import sys

from elroi_codes import Clock, CodeShape, Workers
from elroi_codes._support.units import format_duration
from elroi_codes.decode._verify_tradeoff import measure_seconds
from elroi_codes.design.rates._time_to_name import Observation
from harness import heading, row

# n, w, dmin, the pulse, the signal and the background in photons/s, and the IDs. All send 1,000 pulses a second.
ROWS = (
    (128, 64, 24, 2e-6, 3.3, 90, 10_000),
    (128, 32, 24, 2e-6, 3.3, 90, 10_000),
    (128, 16, 12, 2e-6, 3.3, 90, 10_000),
    (128, 40, 30, 2e-6, 3.3, 90, 10_000),
    (256, 128, 24, 2e-6, 3.3, 90, 1000),
    (256, 128, 86, 2e-6, 3.3, 90, 1000),
    (256, 48, 36, 2e-6, 3.3, 90, 10_000),
    (256, 16, 16, 2e-6, 3.3, 90, 10_000),
    (512, 64, 64, 2e-6, 3.3, 90, 10_000),
    (64, 32, 12, 2e-6, 20, 90, 100),
    (128, 32, 24, 0.5e-6, 3.3, 90, 1_000_000),
    (128, 64, 24, 2e-6, 3.3, 900, 10_000),
    (128, 16, 12, 2e-6, 3.3, 900, 10_000),
    (128, 24, 20, 2e-6, 1, 90, 10_000),
)


def main(captures):
    heading(
        "w of n",
        "dmin",
        "period",
        "pulse",
        "signal in background, /s",
        "IDs",
        "limited by",
        "model",
        "decoder",
        "ratio",
    )
    for n, w, dmin, pulse_s, signal_hz, background_hz, count in ROWS:
        clock = Clock(w / n / 1000, pulse_s)
        observation = Observation(CodeShape(n, w, dmin), clock, signal_hz, background_hz, count, 1e-6)
        model_s, real_s = observation.seconds(0.9), measure_seconds(observation, 0.9, captures, 1, Workers())
        design = (f"{w} of {n}", dmin, *map(format_duration, (clock.period_s, pulse_s)))
        times = (f"{model_s:.3g} s", f"{real_s:.3g} s", f"{model_s / real_s:.2f}")
        row(*design, f"{signal_hz:g} in {background_hz:g}", f"{count:,}", observation.limited_by(model_s), *times)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 80)
