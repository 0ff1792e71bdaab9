"""A gate makes a beacon seem dark where it flashed. `benchmarks/gates.py` tries many more."""

from dataclasses import replace

import numpy as np
import pytest

import plain
from elroi_codes import Clock, CodeShape
from elroi_codes.capture import Capture, Scene, Source, simulate
from elroi_codes.decode import Decoder, choose_clocks
from elroi_codes.decode.match._evidence import Evidence
from elroi_codes.decode.match._exposure import gate_between
from elroi_codes.design import generate

FAST, SLOW = Clock(500e-6, 2e-6), Clock(1e-3, 1e-6)


@pytest.fixture(scope="module")
def cyclic():
    """Every second bit of one of these IDs makes another of them."""
    return generate(CodeShape(127, 64, 56), 65, family="gold", seed=1).codebook


def gated(beacon, rate_hz, share=0.5, *, ppm=0, clock=FAST, sky_hz=90, seconds=40, dark_hz=0):
    """A capture through a gate that opens just before the pulse of slot 0."""
    source = Source(beacon, 12, clock=clock, phase=0.25, clock_ppm=ppm, shift=5)
    times_ps = simulate(Scene((source,), sky_hz, seconds), seed=1).times_ps
    is_open = ((times_ps * 1e-12 - 0.25 * clock.period_s) * rate_hz + share / 3) % 1 < share
    dark_ps = np.random.default_rng(1).integers(0, seconds * 10**12, dark_hz * seconds)
    return Capture(np.sort(np.concatenate([times_ps[is_open], dark_ps])))


def decoded(ids, capture, clocks=()):
    return Decoder(ids, clocks=clocks, effort="quick").decode(capture)


@pytest.mark.parametrize(("sky_hz", "dark_hz"), [(90, 0), (0, 0), (0, 90)])
@pytest.mark.parametrize("rate_hz", [1000, 500, 3000])
def test_a_gate_on_its_own_crystal(cyclic, codebook, rate_hz, sky_hz, dark_hz):
    for ids in (cyclic, codebook):
        (beacon,) = decoded(ids, gated(ids[4], rate_hz, ppm=60, sky_hz=sky_hz, dark_hz=dark_hz)).beacons
        assert (beacon.id, beacon.track.clock) == (ids[4], FAST)


@pytest.mark.parametrize(
    ("rate_hz", "sky_hz"), [(125, 90), *((rate, sky) for rate in (100, 250, 1000, 2000, 5000) for sky in (90, 0))]
)
def test_a_locked_gate_that_may_hide_half_of_the_bits(codebook, rate_hz, sky_hz):
    assert decoded(codebook, gated(codebook[4], rate_hz, sky_hz=sky_hz)).beacons[0].id == codebook[4]


def test_the_exposure_is_the_gates(codebook):
    (beacon,) = decoded(codebook, gated(codebook[4], 250)).beacons
    is_open = (np.arange(128) / 8 + 1 / 6) % 1 < 0.5
    assert Evidence.of(beacon._train, codebook.shape).exposure == pytest.approx(2 * is_open, abs=0.05)
    (beacon,) = decoded(codebook, gated(codebook[4], 250, share=1)).beacons
    assert Evidence.of(beacon._train, codebook.shape).exposure is None


@pytest.mark.parametrize(
    ("rate_hz", "share", "sky_hz"),
    [(1000, 0.5, 90), (1000, 0.7, 90), (1000, 0.5, 0), (25_000, 0.5, 90), (500, 0.2, 90)],
)
def test_a_locked_gate_leaves_two_ids_of_a_cyclic_code_and_neither_is_named(cyclic, rate_hz, share, sky_hz):
    result = decoded(cyclic, gated(cyclic[4], rate_hz, share, sky_hz=sky_hz))
    assert result.status == "inconclusive" and "`period_s`" not in result.message


@pytest.mark.parametrize(("sky_hz", "dark_hz"), [(0, 1), (40, 90)])
def test_dark_counts_do_not_hide_a_locked_gate(cyclic, sky_hz, dark_hz):
    assert decoded(cyclic, gated(cyclic[4], 1000, sky_hz=sky_hz, dark_hz=dark_hz)).status == "inconclusive"


def test_one_strand_of_an_id_is_no_shorter_word(codebook):
    assert decoded(codebook, gated(codebook[4], 1000, sky_hz=0, dark_hz=90)).status != "unregistered"


def test_a_gate_that_is_seldom_shut_is_seen(cyclic):
    capture = gated(cyclic[4], 1000, share=1)
    is_hidden = np.abs(capture.times_ps % 10**9 - 626e6) < 30e6
    assert decoded(cyclic, Capture(capture.times_ps[~is_hidden])).status == "inconclusive"


def test_if_only_its_own_period_is_flown_the_name_comes_with_a_warning(cyclic):
    result = decoded(cyclic, gated(cyclic[4], 1000), [FAST])
    assert result.beacons[0].id == cyclic[4] and "period of 1 ms would look the same" in result.notes[0]


@pytest.mark.parametrize("ppm", [0, 60])
@pytest.mark.parametrize("pulse_s", [None, 2e-6])
def test_the_period_that_the_gate_suggests_gives_no_wrong_name(cyclic, ppm, pulse_s):
    result = decoded(cyclic, gated(cyclic[4], 1000, ppm=ppm), choose_clocks([], 1e-3, pulse_s))
    assert result.status in ("inconclusive", "no_signal")


def test_a_slow_beacon_is_named_if_the_slots_between_were_seen_to_be_dark(cyclic):
    for capture in (gated(cyclic[4], 1000, ppm=60, clock=SLOW), gated(cyclic[4], 1000, 1, clock=SLOW, sky_hz=0)):
        assert decoded(cyclic, capture).beacons[0].id == cyclic[4]


@pytest.mark.parametrize("rate_hz", [100, 2000 / 256])
def test_a_gate_is_no_faulty_frame(codebook, rate_hz):
    stranger = plain.random_id(np.random.default_rng(1))
    assert decoded(codebook, gated(codebook[4], rate_hz)).beacons[0].id == codebook[4]
    assert decoded(codebook, gated(stranger, rate_hz, seconds=90)).beacons[0].frame_slots == 128


def test_half_of_a_word_is_not_reported_as_a_word(cyclic, codebook):
    near = plain.moved(codebook[4], 12, np.random.default_rng(0))
    result = decoded(codebook, gated(near, 1000, seconds=90))
    assert result.status == "inconclusive" and "hid 64 of its 128 bits" in result.message
    odd = plain.moved(cyclic[4], 30, np.random.default_rng(0))
    assert decoded(cyclic, gated(odd, 1000, seconds=90)).status == "inconclusive"


@pytest.mark.parametrize("sky_hz", [30, 2000])
def test_a_gate_as_narrow_as_a_pulse_gives_no_wrong_name(cyclic, sky_hz):
    (beacon,) = decoded(cyclic, without(gated(cyclic[4], 1000, 1, sky_hz=sky_hz), 120e-6, 132e-6)).beacons
    assert beacon.status == "inconclusive" and "500 us" in beacon.message


def without(capture, start_s, stop_s):
    """The capture, blanked between these times in each millisecond."""
    within_s = capture.times_s % 1e-3
    return Capture(capture.times_ps[(within_s < start_s) | (within_s > stop_s)])


def test_a_name_has_a_warning_unless_the_sky_shows_the_slots_between(cyclic):
    for sky_hz, is_warned in ((2, True), (2000, False)):
        result = decoded(cyclic, gated(cyclic[4], 1000, 1, clock=SLOW, sky_hz=sky_hz))
        assert result.beacons[0].id == cyclic[4]
        assert any("too little sky" in warning for warning in result.warnings) == is_warned


@pytest.mark.parametrize(("tick_s", "start_s"), [(40e-6, 0), (8e-6, 80_000)])
def test_a_tick_that_divides_only_the_slower_period_gives_no_wrong_name(cyclic, tick_s, start_s):
    for seed in range(4):
        times_s = simulate(Scene((Source(cyclic[seed], 100, clock_ppm=3),), 90, 2), seed=seed).times_s
        capture = Capture.from_seconds((times_s + start_s) // tick_s * tick_s)
        assert capture.resolution_s == pytest.approx(tick_s)
        assert {beacon.id for beacon in decoded(cyclic, capture).beacons} <= {None, cyclic[seed]}


def test_an_even_sky_is_not_taken_for_a_gate_among_many_phases(cyclic):
    train = decoded(cyclic, gated(cyclic[7], 0, 1, seconds=8)).beacons[0]._train
    rng = np.random.default_rng(1)
    skies = (replace(train, sky_ps=np.sort(rng.integers(0, 8 * 10**12, 700))) for _ in range(400))
    assert sum(gate_between(sky, 1, 8) == "seen" for sky in skies) <= 2
