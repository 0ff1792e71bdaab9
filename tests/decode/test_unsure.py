"""What is said of a beacon that is too faint for a name."""

from dataclasses import replace

import numpy as np

from elroi_codes import Clock, CodeShape
from elroi_codes.capture import Capture, Scene, Source, simulate
from elroi_codes.decode import Decoder
from elroi_codes.design import generate


def look(beacon, signal_hz, background_hz, seconds, seed, **options):
    return simulate(Scene((Source(beacon, signal_hz, **{"phase": 0.3} | options),), background_hz, seconds), seed=seed)


def test_the_advice_for_bursts_allows_for_the_dark_between_them(codebook):
    decoder, named = Decoder(codebook, clocks=[Clock()], effort="quick"), 0
    for seed in (0, 5, 21):  # Many others have so few photons that they are told to take an unbroken look.
        whole = look(codebook[seed], 3, 90, 200, seed, restart_s=10, off_s=20)
        (beacon,) = decoder.decode(Capture(whole.times_ps[whole.times_ps < 30e12])).beacons
        assert beacon.more_seconds >= 60  # One more burst of 30 photons is seldom enough, and each takes 30 s.
        longer = Capture(whole.times_ps[whole.times_ps < (30 + beacon.more_seconds) * 1e12])
        named += decoder.decode(longer).status == "identified"
    assert named >= 2


def test_many_short_looks_are_told_to_take_a_long_one(codebook):
    decoder = Decoder(codebook, clocks=[Clock()], effort="quick", false_match=1e-12)
    (beacon,) = decoder.combine([look(codebook[0], 2, 3, 6, seed, shift=9 * seed) for seed in range(6)]).beacons
    assert f"one unbroken look of about {beacon.more_seconds:.0f} s" in beacon.message
    assert decoder.decode(look(codebook[0], 2, 3, beacon.more_seconds, 9)).status == "identified"


def test_the_papers_method_does_not_call_a_faint_registered_beacon_unregistered():
    """These two captures have three wrong bits, where fewer than one is expected and two are allowed."""
    ids = generate(CodeShape(128, 64, 4), 50, seed=1).codebook
    decoder = Decoder(ids, method="paper", clocks=[Clock()])
    results = [decoder.decode(look(ids[seed], 3.3, 90, seconds, seed)) for seconds, seed in ((200, 42), (230, 40))]
    assert [(result.status, result.beacons[0].bit_errors) for result in results] == [("inconclusive", 3)] * 2


def test_a_faint_second_beacon_is_not_taken_for_more_of_a_named_one(codebook):
    decoder, told = Decoder(codebook, clocks=[Clock()], effort="quick", all_beacons=True), 0
    first = look(codebook[0], 10, 20, 15, 0)
    for seed in range(1, 9):
        second = look(codebook[seed], 5, 20, 5, seed, phase=0.6, clock_ppm=30)
        both = replace(first, times_ps=np.concatenate([first.times_ps, second.times_ps + 15 * 10**12]))
        told += len(decoder.decode(both).beacons) == 2
    assert told >= 6
