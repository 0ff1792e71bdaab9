"""A slow beacon whose runs lie a fraction of a period apart looks, as a whole, like a faster one."""

from dataclasses import replace

import numpy as np
import pytest

from elroi_codes import Clock, CodeShape
from elroi_codes.capture import Scene, Source, simulate
from elroi_codes.decode import Decoder, _trains
from elroi_codes.design import generate


@pytest.fixture(scope="module")
def cyclic():
    """Every second bit of one of these words makes another of them."""
    return generate(CodeShape(127, 64, 56), 65, family="gold", seed=1).codebook


def stepped(beacon, ratio, at_s):
    """A beacon that is `ratio` times slower than 500 us, and a step of 500 us in the receiver's clock."""
    source = Source(beacon, 10, clock=Clock(ratio * 500e-6, 2e-6), phase=0.3, clock_ppm=20)
    capture = simulate(Scene((source,), 90, 40), seed=1)
    return replace(capture, times_ps=capture.times_ps + np.where(capture.times_ps > at_s * 1e12, 500_010_000, 0))


@pytest.mark.parametrize(("ratio", "at_s"), [(2, 20), (2, 32), (3, 20)])
@pytest.mark.parametrize("with_the_faster", [False, True])
def test_it_gets_its_own_name(cyclic, codebook, ratio, at_s, with_the_faster):
    own = Clock(ratio * 500e-6, 2e-6)
    for ids in (cyclic, codebook):
        decoder = Decoder(ids, clocks=[Clock(), own] if with_the_faster else [own], effort="quick")
        (beacon,) = decoder.decode(stepped(ids[4], ratio, at_s)).beacons
        assert (beacon.id, beacon.track.clock) == (ids[4], own)


@pytest.mark.parametrize(("ratio", "at_s"), [(2, 20), (2, 32), (3, 20), (131, 40)])
def test_a_train_that_is_left_on_the_faster_clock_gets_no_name(cyclic, monkeypatch, ratio, at_s):
    monkeypatch.setattr(_trains, "other_clocks", lambda *_: [])
    result = Decoder(cyclic, clocks=[Clock()], effort="quick").decode(stepped(cyclic[4], ratio, at_s))
    assert result.beacons[0].id is None and result.beacons[0].false_match_probability == 1
