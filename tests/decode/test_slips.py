"""A beacon whose bits slip is no laser."""

import pytest

from elroi_codes import Clock, CodeShape
from elroi_codes.capture import Capture, Scene, Source, simulate
from elroi_codes.decode import Decoder, Resemblance
from elroi_codes.design import generate


@pytest.fixture
def decoder(codebook):
    return Decoder(codebook, clocks=[Clock()], effort="quick")


def test_a_step_of_whole_periods_in_a_short_look(decoder):
    scenes = [Scene((Source(decoder.codebook[k], 3.3, phase=0.3),), 90, 40, clock_step_s=1e-3) for k in range(10)]
    results = [decoder.decode(simulate(scene, seed=k)) for k, scene in enumerate(scenes)]
    assert all(result.beacons for result in results)
    assert sum(result.beacons[0].id == decoder.codebook[k] for k, result in enumerate(results)) >= 6


@pytest.mark.parametrize("seconds", [60, 180])
def test_a_slot_that_is_lost_every_ten_seconds(decoder, seconds):
    times_ps = simulate(Scene((Source(decoder.codebook[0], 3.3, phase=0.3),), 90, seconds), seed=1).times_ps
    result = decoder.decode(Capture(times_ps + times_ps // 10**13 * 500_000_000))
    assert result.status in ("identified", "inconclusive") and not result.pulse_trains


def test_only_a_period_that_was_not_searched_is_advised(decoder):
    searched, other = (
        decoder.decode(simulate(Scene((Source(None, 30, clock=Clock(period_s, 2e-6)),), 90, 20), seed=1))
        for period_s in (500e-6, 1e-3)
    )
    assert searched.pulse_trains == (500e-6,) and "`period_s`" not in searched.message
    assert "pass 1 ms as `period_s`" in other.message


def test_an_inverted_id_of_very_low_weight_is_no_laser():
    light = generate(CodeShape(128, 16, 16), 50, seed=1).codebook
    for seed in range(3):
        capture = simulate(Scene((Source(light[seed], 12, wiring="inverted"),), 90, 40), seed=seed)
        (beacon,) = Decoder(light, clocks=[Clock()], effort="quick").decode(capture).beacons
        assert beacon.resembles == Resemblance(light[seed], "inverted")


def test_bits_that_slip_too_often_to_tell_from_a_laser_are_mentioned(decoder):
    times_ps = simulate(Scene((Source(decoder.codebook[0], 20, phase=0.3),), 90, 20), seed=1).times_ps
    assert "slip" in decoder.decode(Capture(times_ps + times_ps // (2 * 10**11) * 500_000_000)).message
