"""Every second bit of an ID of a cyclic code is another ID, so light between the pulses must not change the name."""

import numpy as np
import pytest

from elroi_codes import BeaconId, Clock, Codebook, CodeShape
from elroi_codes.capture import Capture, Scene, Source, simulate
from elroi_codes.decode import Decoder
from elroi_codes.design import generate

FAST, SLOW = Clock(500e-6, 2e-6), Clock(1e-3, 2e-6)


@pytest.fixture(scope="module")
def cyclic():
    return generate(CodeShape(127, 64, 56), 65, family="gold", seed=1).codebook


def with_other_light(beacon, signal_hz, other, other_hz, seconds=15, seed=1):
    """A 1 ms beacon, and a laser or an echo half a period later."""
    sources = (Source(beacon, signal_hz, clock=SLOW, phase=0.125), Source(other, other_hz, clock=SLOW, phase=0.625))
    return simulate(Scene(sources, 90, seconds), seed=seed)


def names(result):
    return [beacon.id for beacon in result.beacons if beacon.id]


@pytest.mark.parametrize(("is_echo", "other_hz"), [(False, 8), (False, 30), (False, 100), (True, 12)])
def test_a_slow_beacon_with_light_between_its_pulses_gets_its_own_name(cyclic, is_echo, other_hz):
    capture = with_other_light(cyclic[4], 30, cyclic[4] if is_echo else None, other_hz)
    (beacon,) = Decoder(cyclic, clocks=[FAST, SLOW], effort="quick").decode(capture).beacons
    assert (beacon.id, beacon.track.clock) == (cyclic[4], SLOW)


def test_an_echo_as_bright_as_the_beacon_gives_no_wrong_name(cyclic):
    capture = with_other_light(cyclic[4], 30, cyclic[4], 30)
    assert set(names(Decoder(cyclic, clocks=[FAST, SLOW], effort="quick").decode(capture))) <= {cyclic[4]}


@pytest.mark.parametrize("is_registered", [True, False])
def test_on_the_faster_clock_alone_it_gets_none(cyclic, is_registered):
    ids = Codebook([one for one in cyclic if is_registered or one != cyclic[4]], cyclic.shape)
    result = Decoder(ids, clocks=[FAST], effort="quick").decode(with_other_light(cyclic[4], 30, None, 30))
    assert result.status == "inconclusive" and "period of 1 ms" in result.message


def test_nor_does_a_faint_one_get_a_wrong_name(cyclic):
    """The other light is only a third as bright, and the level is loose."""
    decoder = Decoder(cyclic, clocks=[FAST], effort="quick", false_match=1e-3)
    for seed in range(6):
        assert not names(decoder.decode(with_other_light(cyclic[4], 8, None, 2.5, seconds=10, seed=seed)))


@pytest.mark.parametrize("laser_hz", [100, 2000])
def test_a_fast_beacon_with_every_second_pulse_under_a_laser_gets_no_wrong_name(cyclic, laser_hz):
    sources = (Source(cyclic[4], 20, clock=FAST, phase=0.25), Source(None, laser_hz, clock=SLOW, phase=0.625))
    result = Decoder(cyclic, clocks=[SLOW], effort="quick").decode(simulate(Scene(sources, 90, 15), seed=1))
    assert not names(result) and "period of 500 us" in result.message


def test_a_fast_beacon_with_every_second_pulse_dim_gets_no_wrong_name(cyclic):
    capture = simulate(Scene((Source(cyclic[4], 60, clock=FAST, phase=0.25),), 90, 15), seed=1)
    is_dimmed = (capture.times_ps // 500_000_000 % 2 == 1) & (capture.times_ps % 4 > 0)
    result = Decoder(cyclic, clocks=[SLOW], effort="quick").decode(Capture(capture.times_ps[~is_dimmed]))
    assert not names(result) and "500 us" in result.message


def test_a_laser_on_the_very_phase_does_not_make_one_strand_seem_the_only_one(cyclic):
    decoder = Decoder(cyclic, clocks=[FAST], effort="quick")
    for seed in range(6):
        capture = simulate(Scene((Source(cyclic[4], 20), Source(None, 100)), 90, 30), seed=seed)
        assert names(decoder.decode(capture)) == [cyclic[4]]


def test_staggered_beacons_are_no_sign_of_a_gate(cyclic):
    sources = tuple(Source(cyclic[4 + k], 20, phase=0.05 + k / 3, shift=3 * k) for k in range(3))
    result = Decoder(cyclic, clocks=[FAST], effort="quick", all_beacons=True).decode(
        simulate(Scene(sources, 90, 30), seed=1)
    )
    assert set(names(result)) == {cyclic[4], cyclic[5], cyclic[6]} and not result.notes


@pytest.mark.parametrize("signal_hz", [200, 1000, 10_000])
def test_a_saturated_detector_does_not_make_a_third_id_of_two(cyclic, signal_hz):
    """The exclusive-or of two words of a linear code is a third word of it."""
    one = cyclic[1]
    shift, third = next(
        (shift, match.id)
        for shift in range(127)
        for match in cyclic.nearest(BeaconId(one.bits ^ cyclic[2].rotate(shift).bits, 127))
        if not match.bit_errors and match.id not in (one, cyclic[2])
    )
    sources = (Source(one, signal_hz), Source(cyclic[2], signal_hz, shift=shift))
    capture = simulate(Scene(sources, 90, 40_000 / signal_hz / 3, dead_time_s=3e-6), seed=1)
    decoder = Decoder(Codebook([one, cyclic[2], third], cyclic.shape), clocks=[FAST], effort="quick", all_beacons=True)
    named = set(names(decoder.decode(capture)))
    assert third not in named and (signal_hz > 200 or named == {one, cyclic[2]})


def test_a_faint_beacon_on_its_own_clock_is_still_named(cyclic):
    decoder = Decoder(cyclic, clocks=[FAST], effort="quick")
    for seed in range(6):
        capture = simulate(Scene((Source(cyclic[seed], 3.3, phase=0.3),), 90, 28), seed=seed)
        assert names(decoder.decode(capture)) == [cyclic[seed]]


def test_a_name_may_not_rest_on_every_second_slot(cyclic):
    """The even slots give a name, and the odd ones have as many photons on its zeros as leave it in doubt."""
    bits = np.array([int(bit) for bit in f"{cyclic[4].bits:0127b}"])
    slots = np.arange(30_000)
    is_one, is_odd, rng = bits[slots % 127] == 1, slots % 2 == 1, np.random.default_rng(1)
    groups = {70: is_one & ~is_odd, 30: is_one & is_odd, 7: ~is_one & is_odd}
    lit = np.concatenate([rng.choice(slots[where], photons, replace=False) for photons, where in groups.items()])
    pulses_ps = lit * 500_000_000 + rng.integers(100_000_000, 102_000_000, len(lit))
    capture = Capture(np.sort(np.concatenate([pulses_ps, rng.integers(0, 15 * 10**12, 1500)])))
    assert "do not rule that out" in Decoder(cyclic, clocks=[FAST], effort="quick").decode(capture).message
    alone = Decoder(Codebook([cyclic[4]], cyclic.shape), clocks=[FAST], effort="quick")
    assert names(alone.decode(capture)) == [cyclic[4]]


@pytest.mark.parametrize("signal_hz", [3000, 30_000])
def test_a_saturated_detector_is_no_sign_of_a_slower_beacon(cyclic, codebook, signal_hz):
    for ids in (cyclic, codebook):
        for seed in range(3):
            capture = simulate(Scene((Source(ids[seed], signal_hz),), 90, 4, dead_time_s=700e-6), seed=seed)
            assert "one slot in" not in Decoder(ids, clocks=[FAST], effort="quick").decode(capture).message
