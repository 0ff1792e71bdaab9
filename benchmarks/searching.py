"""What the search for a clock costs, on one core, among 10,000 IDs; and what a stranger costs among a million.

Usage: searching.py [PYTHON]. Given the Python of another installation, it times that too, in the same run.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from elroi_codes import write_ids
from elroi_codes.capture import Scene, Source, simulate, write_capture
from harness import duration, heading, random_codebook, registry_ids, row, stranger

# It decodes each capture after a warm-up, and prints the mean of their best times.
_TIMER = """
import sys, time
from elroi_codes import Clock, read_ids
from elroi_codes.capture import read_capture
from elroi_codes.decode import Decoder
effort = {} if sys.argv[1] == "normal" else {"effort": sys.argv[1]}
decoder, total = Decoder(read_ids(sys.argv[2]), clocks=[Clock()], **effort), 0
decoder.decode(read_capture("warm.npy"))
for path in sys.argv[3:]:
    capture, times = read_capture(path), []
    while len(times) < 2 and sum(times) < 8 or sum(times) < 0.3:
        start = time.perf_counter()
        decoder.decode(capture)
        times.append(time.perf_counter() - start)
    total += min(times)
print(total / len(sys.argv[3:]))
"""


def passing(signal_hz, background_hz):
    source = Source(registry_ids()[3], signal_hz, clock_ppm=37, drift_ppm_s=0.004)
    return Scene((source,), background_hz, light_time=lambda t: np.hypot(600, 7.4 * (t - 85)) / 299_792)


def main(other):
    word = stranger("random", np.random.default_rng(1))
    bursts = Source(word, 4, restart_s=10, off_s=5)
    rows = (
        ("a pass of 3.3 in 90 photons/s", passing(3.3, 90), "normal", 5),
        ("a pass of 20 in 30,000", passing(20, 30_000), "normal", 2),
        ("a stranger among a million IDs", Scene((Source(word),)), "normal", 2),
        ("the same, in bursts of 10 s, among a million IDs", Scene((bursts,)), "normal", 1),
        ("180 s of noise at 90", Scene(()), "normal", 4),
        ("the same, `quick`", Scene(()), "quick", 4),
        ("the same, `deep`", Scene(()), "deep", 1),
        ("1,800 s of noise at 90", Scene((), 90, 1800), "normal", 1),
        ("180 s of noise at 2,700", Scene((), 2700), "normal", 1),
        ("180 s of noise at 30,000", Scene((), 30_000), "normal", 1),
    )
    write_ids("ids.txt", registry_ids())
    write_ids("million.txt", random_codebook(10**6, registry_ids()))
    write_capture("warm.npy", simulate(passing(1.2, 90), seed=0))
    heading("Decode, in memory", "Time", *["The other's, at its default effort", "Ratio"] * bool(other))
    for number, (name, scene, effort, captures) in enumerate(rows):
        paths = [f"{number}-{seed}.npy" for seed in range(captures)]
        ids = "million.txt" if "million" in name else "ids.txt"
        for seed, path in enumerate(paths):
            write_capture(path, simulate(scene, seed=seed))
        ours, *theirs = (
            float(subprocess.check_output([python, "-c", _TIMER, own_effort, ids, *paths]))
            for python, own_effort in [(sys.executable, effort), *((one, "normal") for one in other)]
        )
        row(name, duration(ours), *(cell for one in theirs for cell in (duration(one), f"{ours / one:.2f}")))


if __name__ == "__main__":
    os.environ.setdefault("NUMBA_NUM_THREADS", "1")
    pythons = [str(Path(python).absolute()) for python in sys.argv[1:2]]
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main(pythons)
