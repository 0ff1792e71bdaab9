"""Sensitivity, verdicts and real skies. `benchmarks/sensitivity.py` runs the same at full size."""

from collections import Counter

import numpy as np
import pytest

import plain
from elroi_codes import BeaconId, Clock, Codebook, CodeShape, InputError, read_ids
from elroi_codes.capture import Capture, Scene, Source, read_capture, simulate
from elroi_codes.decode import Decoder
from elroi_codes.design import generate
from plain import GROUND, SIMULATED

SLOW = Clock(1e-3, 1e-6)


def source(beacon, rate_hz, seed, **options):
    rng = np.random.default_rng([seed, int(rate_hz * 10)])
    timing = {"phase": rng.random(), "shift": int(rng.integers(128)), "clock_ppm": rng.uniform(-100, 100)}
    return Source(beacon, rate_hz, **timing | options)


def decoded(codebook, scene, seed, **options):
    return Decoder(codebook, **{"clocks": [Clock()]} | options).decode(simulate(scene, seed=seed))


def names(result):
    return [beacon.id for beacon in result.beacons if beacon.id]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("signal", "background", "seconds", "runs", "least"),
    [(3.3, 90, 30, 200, 190), (3.3, 900, 90, 34, 33), (0.8, 90, 180, 40, 36)],
)
def test_sensitivity(codebook, signal, background, seconds, runs, least):
    scenes = (Scene((source(codebook[seed], signal, seed),), background, seconds) for seed in range(runs))
    found = [names(decoded(codebook, scene, seed)) for seed, scene in enumerate(scenes)]
    assert all(ids in ([], [codebook[seed]]) for seed, ids in enumerate(found))
    assert sum(map(len, found)) >= least


@pytest.mark.slow
@pytest.mark.parametrize("near", [False, True])
def test_at_most_one_stranger_in_a_hundred_is_named_at_that_level(codebook, near):
    rng, named = np.random.default_rng(1), 0
    for seed in range(200):
        stranger = plain.moved(codebook[seed], 12, rng) if near else plain.random_id(rng)
        scene = Scene((source(stranger, 6, seed),), 90, rng.uniform(6, 18))
        named += decoded(codebook, scene, seed, false_match=1e-2).status == "identified"
    assert named <= 2


@pytest.mark.parametrize("method", ["soft", "paper"])
def test_a_strong_near_miss_is_unregistered(codebook, method):
    stranger = plain.moved(codebook[3], 12, np.random.default_rng(0))
    (beacon,) = decoded(codebook, Scene((source(stranger, 30, 1),), 90, 40), 1, method=method).beacons
    assert (beacon.status, beacon.id, beacon.bit_errors) == ("unregistered", None, 24)
    assert beacon.recovered.distance(stranger) == 0 and str(beacon.recovered) in beacon.message


def test_advice_on_how_long_to_watch_is_good(codebook):
    outcomes = Counter()
    for seed in range(20):
        beacon = source(codebook[seed], 3.3, seed)
        short = decoded(codebook, Scene((beacon,), 90, 12), seed)
        if short.status == "inconclusive":
            more_s = short.beacons[0].more_seconds
            assert 5 <= more_s <= 40 and f"{more_s:.0f} s longer" in short.message
            outcomes[decoded(codebook, Scene((beacon,), 90, 12 + more_s), 100 + seed).status] += 1
    assert outcomes["identified"] >= 15


@pytest.mark.parametrize(
    ("signal", "background", "seconds"), [(3.3, 0, 40), (50_000, 0, 10), (50_000, 90, 0.5), (300, 1e5, 8)]
)
def test_extremes_stay_finite(codebook, signal, background, seconds):
    (beacon,) = decoded(codebook, Scene((source(codebook[1], signal, 1),), background, seconds), 1).beacons
    assert beacon.id == codebook[1] and 1e-40 < beacon.false_match_probability <= 1e-6
    assert beacon.signal_rate_hz == pytest.approx(signal, rel=0.2)


@pytest.mark.slow
def test_fewer_candidates_need_fewer_photons(codebook):
    launch = Codebook(list(codebook)[:3])
    scenes = [Scene((source(codebook[1], 3.3, seed),), 90, 16) for seed in range(30)]
    wide, narrow = (sum(bool(names(decoded(ids, s, i))) for i, s in enumerate(scenes)) for ids in (codebook, launch))
    assert narrow > wide + 5


SKIES = [
    {"afterpulse": 0.15},
    {"dead_time_s": 2e-5},
    {"glints": 12},
    {"cloud": 0.5},
    {"tumble_s": 14},
    {"tumble_s": 0.9},
]


@pytest.mark.slow
@pytest.mark.parametrize("sky", SKIES, ids=str)
def test_real_skies(codebook, sky):
    for seed in range(4):
        assert names(decoded(codebook, Scene((source(codebook[seed], 3.3, seed),), 90, 120, **sky), seed)) == [
            codebook[seed]
        ]
        assert decoded(codebook, Scene((), 90, 40, **sky), seed).status == "no_signal"


@pytest.mark.parametrize("clocks", [[Clock()], [Clock(), SLOW]])
@pytest.mark.parametrize("period_s", [500e-6, 1e-3])
@pytest.mark.parametrize("ppm", [0, 0.3, 60])
def test_a_ranging_laser(codebook, clocks, period_s, ppm):
    laser = Source(None, 50, clock=Clock(period_s, 2e-6), phase=0.6)
    scene = Scene((Source(codebook[2], 3.3, clock_ppm=ppm, phase=0.55), laser), 90, 70, afterpulse=0.15)
    result = decoded(codebook, scene, 1, clocks=clocks)
    assert names(result) == [codebook[2]] and set(result.pulse_trains) == {period_s}
    assert decoded(codebook, Scene((laser,), 90, 20), 1, clocks=clocks).status == "no_signal"


@pytest.mark.parametrize(
    ("ppm", "phase"),
    [(0, 0.05), pytest.param(0, 0.15, marks=pytest.mark.slow), pytest.param(30, 0.3, marks=pytest.mark.slow)],
)
def test_a_background_that_flickers_in_step_with_the_clock(codebook, ppm, phase):
    sky = simulate(Scene((), 3000, 60), seed=1).times_ps
    sky = sky[(sky % 10**8 < 5 * 10**7) | (np.arange(len(sky)) % 6 == 0)]
    beacon = simulate(Scene((Source(codebook[1], 12, clock_ppm=ppm, phase=phase),), 0, 60), seed=2).times_ps
    decoder = Decoder(codebook, clocks=[Clock()])
    assert names(decoder.decode(Capture.from_ticks(np.concatenate([sky, beacon]), "ps"))) == [codebook[1]]
    assert decoder.decode(Capture.from_ticks(sky, "ps")).status == "no_signal"


def test_a_laser_on_the_very_phase_of_the_beacon(codebook):
    scene = Scene((Source(codebook[2], 10), Source(None, 50)), 90, 120)
    assert names(decoded(codebook, scene, 1)) == [codebook[2]]


@pytest.mark.parametrize("seed", range(3))
def test_two_beacons(codebook, seed):
    scene = Scene((source(codebook[1], 3.3, seed), source(codebook[2], 33, seed)), 90, 70, afterpulse=0.15)
    assert names(decoded(codebook, scene, seed)) == [codebook[2]]
    both = decoded(codebook, scene, seed, all_beacons=True)
    assert [beacon.id for beacon in both.beacons] == [codebook[2], codebook[1]]
    assert names(decoded(Codebook([codebook[1]]), scene, seed)) == [codebook[1]]


@pytest.mark.parametrize(
    ("sent", "wrong"), [(Clock(), Clock(1e-3, 2e-6)), (Clock(1e-3, 2e-6), Clock()), (SLOW, Clock())]
)
def test_periods_are_not_confused_even_where_the_word_would_be_another_id(sent, wrong):
    """Taking every second bit of a word of a cyclic code of odd length gives another word of the code."""
    code = generate(CodeShape(127, 64, 56), 65, family="gold", seed=1).codebook
    scene = Scene((source(code[4], 15, 1, clock=sent),), 90, 30)
    result = decoded(code, scene, 1, clocks=[wrong, sent], all_beacons=True)
    assert [(beacon.id, beacon.track.clock) for beacon in result.beacons] == [(code[4], sent)]
    result = decoded(code, scene, 1, clocks=[wrong])
    assert (result.status, set(result.pulse_trains)) == ("no_signal", {sent.period_s})


def test_two_beacons_half_a_period_apart_on_one_clock(codebook):
    scene = Scene((Source(codebook[1], 10, phase=0.1), Source(codebook[2], 10, phase=0.6)), 90, 60)
    assert set(names(decoded(codebook, scene, 1, all_beacons=True))) == {codebook[1], codebook[2]}
    faster = Scene((Source(codebook[1], 20, clock=Clock(250e-6, 2e-6)),), 90, 60)
    assert decoded(codebook, faster, 1).pulse_trains == (250e-6,)


def test_odd_codebooks():
    scene = Scene((source(GROUND, 10, 1),), 90, 40)
    assert names(decoded(Codebook([GROUND, SIMULATED, GROUND.rotate(3)]), scene, 1)) == [GROUND]
    assert decoded(Codebook([]), scene, 1).status == "unregistered"
    with pytest.raises(InputError, match="65 ones"):
        Decoder(Codebook([BeaconId(GROUND.bits | 1)]))
    tiny = Codebook([BeaconId(0b1011000, 7)], CodeShape(7, 3, 4))
    assert "too short" in decoded(tiny, Scene((Source(tiny[0], 10),), 90, 20), 1).message


@pytest.mark.slow
def test_independently_simulated_stranger_and_laser(data):
    ids = read_ids(data / "captures/ids.txt")
    (stranger,) = Decoder(ids).decode(read_capture(data / "captures/stranger.csv")).beacons
    assert (stranger.status, stranger.recovered.distance(ids[2])) == ("unregistered", 24)
    (behind,) = Decoder(ids, all_beacons=True).decode(read_capture(data / "captures/laser.csv")).beacons
    assert (behind.id, behind.track.clock_ppm) == (ids[11], pytest.approx(25, abs=0.02))
