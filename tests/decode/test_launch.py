"""A search of one launch still knows of the rest of the registry."""

import numpy as np
import pytest

import plain
from elroi_codes import BeaconId, Clock, Codebook, CodeShape, InputError
from elroi_codes.capture import Scene, Source, simulate
from elroi_codes.decode import Decoder
from elroi_codes.ids._images import images
from plain import GROUND, SIMULATED


def look(beacon, seed, seconds):
    return simulate(Scene((Source(beacon, 3.3, phase=0.3),), 90, seconds), seed=seed)


def test_a_beacon_of_another_launch_does_not_get_the_name_of_a_near_id():
    """The IDs are nearer than a registry allows, so that a few captures show what would take thousands."""
    other = plain.moved(GROUND, 3, np.random.default_rng(0))
    alone = Decoder(Codebook([GROUND]), clocks=[Clock()], effort="quick")
    guarded = Decoder(Codebook([GROUND]), clocks=[Clock()], effort="quick", registered=Codebook([GROUND, other]))
    captures = [look(other, seed, 25) for seed in range(4)]
    assert "identified" in {alone.decode(capture).status for capture in captures}
    assert "identified" not in {guarded.decode(capture).status for capture in captures}
    assert guarded.combine(captures[:2]).status != "identified"


def test_a_launch_still_needs_fewer_photons(codebook):
    launch = Decoder(Codebook(list(codebook)[:3]), clocks=[Clock()], effort="quick", registered=codebook)
    whole = Decoder(codebook, clocks=[Clock()], effort="quick")
    captures = [look(codebook[seed % 3], seed, 15) for seed in range(20)]
    narrow, wide = (sum(decoder.decode(one).status == "identified" for one in captures) for decoder in (launch, whole))
    assert narrow >= wide + 3


def test_an_image_in_another_launch_is_warned_of():
    reversed_id = images(128)[0].of(GROUND)
    result = Decoder(Codebook([GROUND]), registered=Codebook([GROUND, reversed_id])).decode(look(GROUND, 1, 60))
    assert result.beacons[0].id == GROUND and f"{reversed_id} sent last bit first" in result.notes[0]


def test_the_registered_ids_must_be_of_the_same_shape():
    with pytest.raises(InputError, match="`registered`"):
        Decoder(Codebook([GROUND]), registered=Codebook([BeaconId(0b1011000, 7)], CodeShape(7, 3, 4)))


def test_a_beacon_of_another_launch_is_told_as_that(cli):
    cli("registry init")
    cli(f"registry assign ONE --id {GROUND} --launch L1")
    cli(f"registry assign TWO --id {SIMULATED} --launch L2")
    cli(f"simulate --id {SIMULATED} --seconds 30 --signal 10 --seed 1 --out c.npy")
    run = cli("decode c.npy --launch L1 --effort quick")
    assert run.code == 1 and f"matches {SIMULATED}" in run.out and "leave out --launch" in run.out


@pytest.mark.parametrize("period_s", [1e-3, 731e-6])
def test_a_beacon_on_another_launchs_clock_is_hinted_at(period_s):
    decoder = Decoder(Codebook([GROUND]), clocks=[Clock()], effort="quick", registered=Codebook([GROUND, SIMULATED]))
    capture = simulate(Scene((Source(SIMULATED, 10, clock=Clock(period_s, 2e-6)),), 90, 15), seed=1)
    assert "out `launch`" in decoder.decode(capture).message
