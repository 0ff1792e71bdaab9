"""Speed beside faiss, riptide and Stingray, on the same inputs, after checking that the answers agree.

riptide has one thread, so everything in this process is held to one.
"""

import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

os.environ |= {"NUMBA_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
warnings.simplefilter("ignore")

import faiss
import numpy as np
import riptide
from stingray.pulse.search import epoch_folding_search

from elroi_codes import BeaconId, Clock, Codebook
from elroi_codes.capture import PRESETS, read_capture, simulate, write_capture
from elroi_codes.decode import Decoder
from elroi_codes.decode.search._ffa import strongest_line
from elroi_codes.decode.search._prepare import grid_for
from elroi_codes.ids import _packing, _scan
from elroi_codes.ids._codebook import words_of
from elroi_registry import Registry, Request
from harness import ELROI, best_times, duration, heading, random_codebook, row

GROUND = PRESETS["ground"].sources[0]
CLOCK, TOLERANCE, BINS = Clock(), 1e-4, 250
CAPTURE = simulate(PRESETS["ground"], seed=1)
TIMES_S = CAPTURE.times_s
SLOPES = round(2 * TOLERANCE * 180 / CLOCK.pulse_s)


def our_clock():
    grid = grid_for(CAPTURE.times_ps)
    span_s = (grid.start_s, grid.stop_s)
    curve = strongest_line(CAPTURE.times_ps, grid, span_s, np.zeros((1, grid.size)), CLOCK, TOLERANCE)
    return 1e6 * (curve[1] - curve[0]) / grid.step_s


def histogram():
    """Time against phase at the shortest period allowed, so that every slope is upward."""
    phases = TIMES_S * (1 + TOLERANCE) / CLOCK.period_s % 1
    return np.histogram2d(TIMES_S, phases, (SLOPES, BINS), ((0, 180), (0, 1)))[0].astype(np.float32)


def riptides_clock(table):
    strengths = riptide.boxcar_snr(riptide.ffa2(table), np.array([2]))
    return 1e6 * TOLERANCE * (2 * int(strengths.argmax()) / (SLOPES - 1) - 1)


def stingrays_clock():
    errors = np.linspace(-TOLERANCE, TOLERANCE, SLOPES)
    _, strengths = epoch_folding_search(TIMES_S, 1 / (CLOCK.period_s * (1 + errors)), nbin=BINS)
    return 1e6 * errors[strengths.argmax()]


def faiss_nearest(index, word):
    rotations = _scan.rotations(_packing.from_integers([word.bits], 128)[0], 128).T
    distances, places = index.search(np.ascontiguousarray(rotations).view(np.uint8), 1)
    return int(places.ravel()[distances.argmin()]), int(distances.min())


def agree(name, ours, theirs):
    if not np.allclose(ours, theirs, atol=0.03):
        raise SystemExit(f"{name} gives {theirs}, and this toolkit {ours}")


def compare(job, peer, ours, theirs, rounds=9):
    mine, other = best_times(ours, theirs, rounds=rounds)
    row(job, peer, duration(mine), duration(other), f"{other / mine:.1f}x faster")


def compare_start(job, words, module):
    def run(*words):
        return lambda: subprocess.run(words, check=True, capture_output=True)

    mine, other = best_times(run(ELROI, *words), run(sys.executable, "-c", f"import {module}"), rounds=11)
    row(job, f"`import {module}`", duration(mine), duration(other), f"{mine / other:.1f}x its time")


def main(folder):
    million = random_codebook(10**6, Codebook([GROUND.id]))
    twenty = Codebook(million[index] for index in range(20))
    word, far = BeaconId(million[765_432].rotate(85).bits ^ 0x7FF), PRESETS["simulated"].sources[0].id
    table, index = histogram(), faiss.IndexBinaryFlat(128)
    index.add(words_of(million).view(np.uint8))
    write_capture(path := folder / "ground.csv", CAPTURE)
    with Registry.create(database := folder / "elroi.db") as book:
        book.assign([Request(f"S{number}", id=one) for number, one in enumerate(twenty)])
    decoders = [Decoder(codebook, clocks=[CLOCK]) for codebook in (twenty, million)]

    for query in (word, far):
        agree("faiss", million.nearest(query)[0].bit_errors, faiss_nearest(index, query)[1])
    agree("faiss", million.nearest(word)[0].index, faiss_nearest(index, word)[0])
    agree("riptide", our_clock(), riptides_clock(table))
    agree("Stingray", our_clock(), stingrays_clock())
    for decoder in decoders:
        (beacon,) = decoder.decode(read_capture(path)).beacons
        agree("riptide", beacon.track.clock_ppm, riptides_clock(table))
        agree("faiss", list(twenty).index(beacon.id), faiss_nearest(index, beacon.recovered)[0])

    def by_riptide():
        return riptides_clock(table)

    def by_faiss():
        return faiss_nearest(index, word)

    heading("Job", "Beside", "Ours", "Theirs", "Ratio")
    compare("nearest of 1M IDs, 11 bits wrong", "faiss", lambda: million.nearest(word), by_faiss)
    compare("the same, no ID within 16 bits", "faiss", lambda: million.nearest(far), by_faiss)
    compare("full-depth clock search", "riptide", our_clock, by_riptide)
    compare("the same", "Stingray", our_clock, stingrays_clock, rounds=3)
    compare(
        "read and decode, 20 IDs",
        "riptide's search",
        lambda: decoders[0].decode(read_capture(path)),
        by_riptide,
    )
    compare(
        "the same, 1M IDs",
        "riptide and faiss",
        lambda: decoders[1].decode(read_capture(path)),
        lambda: (by_riptide(), by_faiss()),
    )
    compare_start("one `decode` command, warm", ("decode", path, "--registry", database), "numba")
    compare_start("`--help`", ("--help",), "typer")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
