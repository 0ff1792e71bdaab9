"""Many beacons in one field, and light that only looks like a beacon. `benchmarks/crowds.py` tries many more."""

import csv

import numpy as np
import pytest

import plain
from elroi_codes import Clock
from elroi_codes.capture import Capture, Scene, Source, simulate
from elroi_codes.decode import Decoder, _survey, phase_cut
from elroi_codes.ids import _scan


@pytest.fixture
def decoder(codebook):
    return Decoder(codebook, clocks=[Clock()], effort="quick", all_beacons=True)


def names(result):
    return {beacon.id for beacon in result.beacons if beacon.id}


def rideshare(words, ppm, seconds, low_hz=3):
    rng = np.random.default_rng(1)
    sources = [
        Source(word, low_hz * (20 / low_hz) ** rng.random(), phase=rng.random(), clock_ppm=rng.uniform(-ppm, ppm))
        for word in words
    ]
    return simulate(Scene(tuple(sources), 90, seconds), seed=1)


def test_more_than_eight_beacons_are_named(decoder):
    words = [decoder.codebook[k] for k in range(12)]
    result = decoder.decode(rideshare(words, 50, 20, low_hz=10))
    assert names(result) == set(words) and not result.notes


@pytest.mark.slow
@pytest.mark.parametrize("ppm", [2, 100])
def test_a_fresh_rideshare(decoder, ppm):
    words = [decoder.codebook[k] for k in range(40)]
    named = names(decoder.decode(rideshare(words, ppm, 180)))
    assert named <= set(words) and len(named) >= 38


def test_a_registered_beacon_behind_a_dozen_strangers(codebook):
    rng = np.random.default_rng(1)
    strangers = rideshare([plain.random_id(rng) for _ in range(12)], 50, 40, low_hz=15)
    faint = simulate(Scene((Source(codebook[1], 6),), 0, 40), seed=1)
    both = Capture(np.sort(np.concatenate([strangers.times_ps, faint.times_ps])))
    assert names(Decoder(codebook, clocks=[Clock()], effort="quick").decode(both)) == {codebook[1]}


def test_each_limit_is_reported(decoder, monkeypatch):
    lasers = tuple(Source(None, 100, phase=k / 11, clock_ppm=15 * k - 70) for k in range(10))
    assert "limit of 8 sources" in " ".join(decoder.decode(simulate(Scene(lasers, 90, 10), seed=1)).notes)
    monkeypatch.setattr(_survey, "MAX_TRAINS", 2)
    result = decoder.decode(rideshare([decoder.codebook[k] for k in range(4)], 50, 20, low_hz=10))
    assert len(names(result)) == 2 and "limit of 2 trains" in result.notes[0]


@pytest.mark.parametrize(("count", "is_staggered"), [(2, False), (3, False), (3, True), (4, True), (5, True)])
def test_beacons_on_one_clock_are_each_named(decoder, count, is_staggered):
    words = [decoder.codebook[k] for k in range(count)]
    sources = [Source(word, 10, phase=0.1 + is_staggered * k / count, shift=9 * k) for k, word in enumerate(words)]
    result = decoder.decode(simulate(Scene(tuple(sources), 90, 90), seed=1))
    assert names(result) == set(words) and len(result.beacons) == count
    assert [beacon.signal_rate_hz for beacon in result.beacons] == pytest.approx([10] * count, rel=0.25)


def test_a_faint_beacon_on_the_phase_of_a_bright_one(decoder):
    bright, faint = decoder.codebook[1], decoder.codebook[2]
    capture = simulate(Scene((Source(bright, 40), Source(faint, 10, shift=7)), 90, 90), seed=1)
    assert [(one.id, one.shift) for one in decoder.decode(capture).beacons] == [(bright, 0), (faint, 7)]


@pytest.mark.parametrize("signal_hz", [5, 10, 20, 100])
@pytest.mark.parametrize("count", [2, 3])
def test_the_sum_of_strangers_words_is_no_word(decoder, count, signal_hz):
    rng = np.random.default_rng(count)
    sources = tuple(Source(plain.random_id(rng), signal_hz) for _ in range(count))
    assert decoder.decode(simulate(Scene(sources, 90, 60), seed=1)).status == "inconclusive"


def test_a_stranger_near_an_id_is_not_named_beside_a_registered_beacon(decoder):
    near = plain.moved(decoder.codebook[2], 12, np.random.default_rng(0))
    capture = simulate(Scene((Source(decoder.codebook[1], 20), Source(near, 20)), 90, 90), seed=1)
    assert names(decoder.decode(capture)) <= {decoder.codebook[1]}


@pytest.mark.parametrize(("length_s", "bunches_hz", "each"), [(25e-6, 20_000, 4), (25e-6, 300, 10), (3e-6, 2000, 5)])
def test_bunched_light_has_no_clock(decoder, length_s, bunches_hz, each):
    rng = np.random.default_rng(1)
    starts_s, lengths_s = rng.uniform(0, 5, 5 * bunches_hz), rng.exponential(length_s, 5 * bunches_hz)
    which = np.repeat(np.arange(len(starts_s)), rng.poisson(each * lengths_s / length_s))
    times_s = starts_s[which] + rng.random(len(which)) * lengths_s[which]
    result = decoder.decode(Capture(np.sort(np.rint(1e12 * times_s).astype(np.int64))))
    assert (result.status, result.pulse_trains) == ("no_signal", ())


def test_several_hits_for_each_photon_leave_a_beacon_on_its_own_period(codebook):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        times_ps = simulate(Scene((Source(codebook[seed], 4, clock_ppm=20),), 90, 60), seed=seed).times_ps
        hits_ps = np.repeat(times_ps, 1 + rng.poisson(5, len(times_ps)))
        capture = Capture(np.sort(hits_ps + np.rint(rng.exponential(5e4, len(hits_ps))).astype(np.int64)))
        (beacon,) = Decoder(codebook, effort="quick").decode(capture).beacons
        assert (beacon.id, beacon.track.clock) == (codebook[seed], Clock())


def test_each_stretch_of_a_stranger_is_scored_once(decoder, monkeypatch):
    scanned, best_scores = [], _scan.best_scores

    def counted(words, counts, w):
        if len(words) == len(decoder.codebook):
            scanned.append(counts.tobytes())
        return best_scores(words, counts, w)

    monkeypatch.setattr(_scan, "best_scores", counted)
    source = Source(plain.random_id(np.random.default_rng(1)), 20, restart_s=10, off_s=5)
    (beacon,) = decoder.decode(simulate(Scene((source,), 90, 75), seed=1)).beacons
    assert (beacon.status, len(beacon.stretches)) == ("unregistered", 5)
    assert 5 <= len(scanned) <= 2 * 5 + 1  # Each train as it was followed, and again without its dark ends.


def test_a_clocks_error_is_measured_from_its_entry(cli):
    cli("registry init")
    cli(f"registry assign CUBE --id {plain.GROUND}")
    for flags, ppm in (("--clock-ppm 140", 140), ("--period 510us", 20_000)):
        cli(f"simulate --id {plain.GROUND} --signal 100 --seconds 20 --seed 1 --force --out c.npy {flags}")
        run = cli("decode c.npy --period auto --json")
        assert run.json["beacons"][0]["clock_ppm"] == pytest.approx(ppm, abs=0.1)
        assert "its entry has 500 us" in run.json["warnings"][0]
        assert f"500 us +{ppm}." in cli("decode c.npy --period auto").out.replace(f"{ppm - 1}.9", f"{ppm}.")


def test_a_period_that_was_found_is_given_against_the_listed_one_near_it(codebook):
    capture = simulate(Scene((Source(codebook[1], 100, clock_ppm=300, shift=9),), 90, 20), seed=1)
    (beacon,) = Decoder(codebook, periods_s="auto").decode(capture).beacons
    assert (beacon.track.clock, beacon.track.clock_ppm) == (Clock(), pytest.approx(300, abs=0.1))
    assert len(phase_cut(capture, beacon.track)) == pytest.approx(2000, rel=0.1)


@pytest.mark.slow
def test_independently_simulated_skies(cli, data):
    folder = data / "cases/skies"
    with (folder / "cases.csv").open() as lines:
        cases = [case for case in csv.DictReader(lines) if "--aperture" not in case["flags"]]
    for case in cases:
        _, ids, *flags = case["flags"].split()
        beacons = cli("decode --json", folder / case["file"], "--ids", folder / ids, *flags).json["beacons"]
        assert sorted(str(beacon["id"]) for beacon in beacons) == sorted(case["ids_sent"].split()), case["file"]
