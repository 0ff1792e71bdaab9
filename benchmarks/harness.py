"""Timing, memory and printing for the benchmarks."""

import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from elroi_codes import BeaconId
from elroi_codes.capture import Source
from elroi_codes.design import generate
from elroi_codes.ids import _packing
from elroi_codes.ids._codebook import codebook_of, words_of

ELROI = str(Path(sys.executable).with_name("elroi-codes"))


def best_times(*jobs, rounds=7):
    """The least seconds that each job takes. They take turns, so a busy spell slows them alike."""
    for job in jobs:
        job()
    times = np.empty((rounds, len(jobs)))
    for index in np.ndindex(times.shape):
        start = time.perf_counter()
        jobs[index[1]]()
        times[index] = time.perf_counter() - start
    return times.min(axis=0).tolist()


# A child starts with its parent's peak memory, so a small go-between runs the command and reports on it.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(code, time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def command(*words, expect=0, **environment):
    """Run a whole process; return its seconds and its peak memory in MiB."""
    report = subprocess.check_output([sys.executable, "-c", _MEASURE, *map(str, words)], env=os.environ | environment)
    code, seconds, megabytes = map(float, report.split())
    if code != expect:
        raise SystemExit(f"{' '.join(map(str, words))} exited with {code:.0f}")
    return seconds, megabytes


def on_all_cores(function, items):
    os.environ |= {"NUMBA_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return list(pool.map(function, items, chunksize=max(1, min(10, len(items) // 20))))


@cache
def registry_ids():
    return generate(count=10_000, seed=1).codebook


def random_codebook(count, first):
    """`first`, then random balanced words, unchecked: for timing, their distances do not matter."""
    bits = np.random.default_rng(1).permuted(np.tile(np.arange(128) < 64, (count - len(first), 1)), axis=1)
    return codebook_of(np.concatenate([words_of(first), _packing.from_bits(bits)]), first.shape)


def random_source(beacon, signal_hz, rng, **options):
    timing = {"phase": rng.random(), "shift": int(rng.integers(128)), "clock_ppm": rng.uniform(-100, 100)}
    return Source(beacon, signal_hz, **timing, **options)


def stranger(kind, rng):
    """A `random` word, or one that is `near`: 24 bits from a registered ID."""
    if kind == "random":
        return BeaconId(sum(1 << int(place) for place in rng.choice(128, 64, replace=False)))
    known = registry_ids()[int(rng.integers(10_000))]
    sides = ([place for place in range(128) if known.bits >> place & 1 == bit] for bit in (0, 1))
    return BeaconId(known.bits ^ sum(1 << int(p) for side in sides for p in rng.choice(side, 12, replace=False)))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"
