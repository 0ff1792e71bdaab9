"""Beacons near the limit of their photons. `benchmarks/faint.py` runs the same on real orbits."""

import numpy as np
import pytest

from elroi_codes import Clock, CodeShape, InputError
from elroi_codes.capture import Capture, Scene, Source, simulate
from elroi_codes.decode import Decoder
from elroi_codes.design import generate

CLOCK = Clock()


def passing(beacon, signal_hz, background_hz, seed, clock=CLOCK):
    rng = np.random.default_rng(seed)
    source = Source(beacon, signal_hz, clock=clock, clock_ppm=rng.uniform(-100, 100), drift_ppm_s=rng.normal(0, 0.004))
    range_km, middle_s = rng.uniform(500, 1400), rng.uniform(60, 120)
    scene = Scene((source,), background_hz, light_time=lambda t: np.hypot(range_km, 7.2 * (t - middle_s)) / 299_792)
    return simulate(scene, seed=seed)


def count_named(decoder, captures):
    names = [[beacon.id for beacon in decoder.decode(capture).beacons if beacon.id] for capture in captures]
    assert all(ids in ([], [decoder.codebook[seed]]) for seed, ids in enumerate(names))
    return sum(map(len, names))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("signal_hz", "background_hz", "runs", "least"), [(0.8, 90, 20, 16), (0.65, 90, 20, 9), (3.3, 2700, 4, 4)]
)
def test_faint_passes_with_no_orbit(codebook, signal_hz, background_hz, runs, least):
    captures = [passing(codebook[seed], signal_hz, background_hz, seed) for seed in range(runs)]
    assert count_named(Decoder(codebook, clocks=[Clock()]), captures) >= least


def test_faint_passes_under_a_sky_that_gives_almost_no_photons(codebook):
    captures = [passing(codebook[seed], 0.4, 0.3, seed) for seed in range(5)]
    assert count_named(Decoder(codebook, clocks=[Clock()]), captures) >= 4


def test_the_same_search_serves_a_code_of_low_weight():
    light, clock = generate(CodeShape(128, 32, 24), 1000, seed=1).codebook, Clock(250e-6, 2e-6)
    captures = [passing(light[seed], 0.8, 90, seed, clock) for seed in range(5)]
    assert count_named(Decoder(light, clocks=[clock]), captures) >= 4


@pytest.mark.slow
def test_a_high_orbit_is_read_from_more_than_an_hour(codebook):
    """No twenty minutes of it hold enough photons for a name."""
    scene = Scene((Source(codebook[0], 0.05, clock_ppm=3),), 3, 4000, light_time=lambda t: 0.08 + 2e-10 * t**2)
    decoder = Decoder(codebook, clocks=[Clock()], tolerance_ppm=5)
    assert count_named(decoder, [simulate(scene, seed=1)]) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("height_km", "seconds", "signal_hz", "background_hz"), [(2000, 1000, 0.17, 25), (4000, 1800, 0.11, 10)]
)
def test_faint_passes_between_low_and_high_orbits(codebook, height_km, seconds, signal_hz, background_hz):
    earth_km, orbit_km = 6378, 6378 + height_km

    def light_time(t):
        angle = np.sqrt(398_600 / orbit_km**3) * (t - 0.45 * seconds)
        return np.sqrt(earth_km**2 + orbit_km**2 - 2 * earth_km * orbit_km * 0.98 * np.cos(angle)) / 299_792

    sources = [Source(codebook[seed], signal_hz, clock_ppm=20 * seed - 50) for seed in range(6)]
    scenes = [Scene((source,), background_hz, seconds, light_time=light_time) for source in sources]
    captures = [simulate(scene, seed=seed) for seed, scene in enumerate(scenes)]
    assert count_named(Decoder(codebook, clocks=[Clock()]), captures) >= 5


@pytest.mark.slow
def test_a_long_light_id_is_named_in_under_half_the_papers_time():
    """Its clock seldom stands out so soon, so this needs the list of guesses."""
    ids, clock = generate(CodeShape(512, 64, 80), 1000, seed=1).codebook, Clock(125e-6, 2e-6)
    sources = [Source(ids[seed], 3.3, clock=clock, clock_ppm=3 * seed - 90) for seed in range(60)]
    captures = [simulate(Scene((source,), 90, 10.8), seed=seed) for seed, source in enumerate(sources)]
    assert count_named(Decoder(ids, clocks=[clock]), captures) >= 50


@pytest.mark.slow
def test_more_effort_names_more(codebook):
    captures = [passing(codebook[seed], 0.65, 90, seed) for seed in range(14)]
    quick, normal = (count_named(Decoder(codebook, clocks=[Clock()], effort=e), captures) for e in ("quick", "normal"))
    assert quick < normal


def test_an_unknown_effort_is_refused(codebook):
    with pytest.raises(InputError, match="quick, normal or deep"):
        Decoder(codebook, effort="hard")


def test_progress_rises_and_can_stop_the_search(codebook):
    shares = []

    def progress(done, total):
        shares.append(done / total)
        if done / total > 0.03:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Decoder(codebook, effort="deep").decode(simulate(Scene((), 90, 60), seed=1), progress=progress)
    assert len(shares) > 10 and shares == sorted(shares)


def test_progress_never_goes_back_though_the_search_starts_again_after_each_train(codebook):
    shares, sources = [], tuple(Source(codebook[k], rate, clock_ppm=30 * k) for k, rate in enumerate((20, 2, 1.5)))
    capture, decoder = simulate(Scene(sources, 90, 90), seed=1), Decoder(codebook, clocks=[Clock()], all_beacons=True)
    assert len(decoder.decode(capture, progress=lambda done, total: shares.append(done / total)).beacons) == 3
    assert shares == sorted(shares) and 0.5 < shares[-1] <= 1


@pytest.mark.slow
def test_noise_is_no_signal_though_the_search_always_has_a_best_guess(codebook):
    decoder = Decoder(codebook, clocks=[Clock()], false_match=1e-2)
    assert {decoder.decode(simulate(Scene((), 90, 60), seed=seed)).status for seed in range(30)} == {"no_signal"}


def test_photons_under_a_brighter_sky_count_for_less(codebook):
    """The sky is thirty times as bright for a third of the time, which would swamp a plain count."""
    captures = []
    for seed in range(6):
        steady = simulate(Scene((Source(codebook[seed], 1.5, clock_ppm=11),), 90, 150), seed=seed)
        glare_ps = simulate(Scene((), 2700, 50), seed=100 + seed).times_ps + 50 * 10**12
        captures.append(Capture.from_ticks(np.concatenate([steady.times_ps, glare_ps]), "ps"))
    assert count_named(Decoder(codebook, clocks=[Clock()]), captures) >= 5


def test_a_still_beacon_in_a_bright_sky_is_not_taken_for_a_pass_that_touches_its_line(codebook):
    decoder = Decoder(codebook, clocks=[Clock()])
    for seed in (1, 9):  # The search first meets these beacons with a bent curve.
        source = Source(codebook[seed], clock_ppm=seed - 50)
        (beacon,) = decoder.decode(simulate(Scene((source,), 900, 90), seed=seed)).beacons
        assert beacon.id == source.id and np.ptp(beacon.track.bend_s(np.linspace(0, 90, 30))) < 4e-6
