"""Slow, obvious twins of the kernels, and other things that tests share."""

import io
import os
import sys
import time
from dataclasses import dataclass
from unittest import mock

import numpy as np

from elroi_codes import BeaconId
from elroi_codes.capture import Selection, read_capture
from elroi_codes.decode.curves._statistics import poisson_llr
from elroi_codes.ids import _packing

SIMULATED = BeaconId.parse("0x8345f3ca6ca6f0e338f5d598e525a912")
GROUND = BeaconId.parse("0x65b0278a7cad7b5c766f056a470f01cc")
LENGTHS = (7, 64, 127, 128, 200)
# The International Space Station on 20 September 2008.
TLE = (
    "1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927\n"
    "2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537\n"
)
OMM = {
    "OBJECT_NAME": "ISS",
    "NORAD_CAT_ID": "25544",
    "EPOCH": "2008-09-20T12:25:40.104192",
    "MEAN_MOTION": "15.72125391",
    "ECCENTRICITY": ".0006703",
    "INCLINATION": "51.6416",
    "RA_OF_ASC_NODE": "247.4627",
    "ARG_OF_PERICENTER": "130.5360",
    "MEAN_ANOMALY": "325.0288",
    "BSTAR": "-.11606E-4",
}
COMMAND = (sys.executable, "-m", "elroi_cli")


def spelled(beacon):
    return f"{beacon.bits:0{beacon.n}b}"


def rotations(beacon):
    text = spelled(beacon)
    return [int(text[shift:] + text[:shift], 2) for shift in range(beacon.n)]


def distance(first, second):
    return min((turned ^ second.bits).bit_count() for turned in rotations(first))


def self_distance(beacon):
    return min((turned ^ beacon.bits).bit_count() for turned in rotations(beacon)[1:])


def is_valid(ids, shape):
    sound = all(one.weight == shape.w and self_distance(one) >= shape.dmin for one in ids)
    turned = [rotations(one) for one in ids]
    pairs = ((a, b.bits) for i, b in enumerate(ids) for earlier in turned[:i] for a in earlier)
    return sound and all((a ^ b).bit_count() >= shape.dmin for a, b in pairs)


def random_id(rng, n=128, w=None):
    """A word with the top bit set, which is where signed arithmetic would go wrong."""
    places = rng.choice(n - 1, (w or (n + 1) // 2) - 1, replace=False)
    return BeaconId(sum(1 << int(place) for place in (n - 1, *places)), n)


def flipped(beacon, places):
    return BeaconId(beacon.bits ^ sum(1 << beacon.n - 1 - int(place) for place in places), beacon.n)


def moved(beacon, swaps, rng):
    """The ID with `swaps` of its ones moved, so at distance 2 * swaps with the same weight."""
    bits = np.array(list(spelled(beacon))) == "1"
    ones, zeros = (rng.choice(np.flatnonzero(side), swaps, replace=False) for side in (bits, ~bits))
    return flipped(beacon, [*ones, *zeros])


def packed(ids):
    return _packing.from_integers([one.bits for one in ids], ids[0].n)


def mutated(content, rng):
    """The bytes with a few stretches overwritten, cut out or filled with characters that parsers care about."""
    data = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at, size = rng.randrange(len(data) + 1), rng.randint(0, 6)
        data[at : at + rng.choice([size, rng.randint(0, 12)])] = rng.choices(
            b'0019.,;:eE+-T Z"#\n\r\t\0\xff(s[{<\\', k=size
        )
    return bytes(data)


class Stamped:
    """Gets a fresh stamp each time that it is unpickled, which tells one copy from another."""

    def __init__(self):
        self.stamp = os.urandom(8)

    def __reduce__(self):
        return Stamped, ()


def whereabouts(shared, item):
    return os.getpid(), shared.stamp


def dawdle(folder, seconds):
    """A task that takes its time, and leaves a mark as it starts and as it finishes."""
    (folder / f"started-{seconds}").touch()
    for _ in range(100 * seconds):
        time.sleep(0.01)
    (folder / f"finished-{seconds}").touch()


def read_bytes(content, **selection):
    """The capture in some bytes or text, read as from a pipe."""
    stream = io.BytesIO(content if isinstance(content, bytes) else content.encode())
    with mock.patch.object(sys, "stdin", io.TextIOWrapper(stream)):
        return read_capture("-", Selection(**selection))


@dataclass(frozen=True)
class Counted:
    """As much of a train as the match reads."""

    counts: np.ndarray
    background: float
    signal: float = 0
    scores: None = None

    @property
    def nats(self):
        return poisson_llr(self.counts.sum(), self.background)
