"""A photon is evidence once, however many rows it has."""

import numpy as np
import pytest

from elroi_codes import Clock, InputError
from elroi_codes.capture import Capture, Scene, Source, read_capture, simulate, write_capture
from elroi_codes.decode import Decoder


def look(beacon, seed, seconds=15, signal_hz=3.3, background_hz=90):
    return simulate(Scene((Source(beacon, signal_hz, phase=0.3, clock_ppm=20),), background_hz, seconds), seed=seed)


@pytest.mark.parametrize("rows", [2, 4])
def test_more_rows_for_each_photon_add_no_evidence(codebook, rows):
    decoder = Decoder(codebook, clocks=[Clock()], effort="quick")
    for seed in range(3):
        capture = look(codebook[seed], seed)
        (once,) = decoder.decode(capture).beacons
        (many,) = decoder.decode(Capture(np.repeat(capture.times_ps, rows))).beacons
        assert many.status != "unregistered" and many.photons_kept == pytest.approx(once.photons_kept, rel=0.15)
        assert many.false_match_probability > once.false_match_probability / 100


def test_doubled_rows_are_warned_of(codebook):
    decoder, capture = Decoder(codebook, clocks=[Clock()], effort="quick"), look(codebook[0], 0, signal_hz=10)
    assert not decoder.decode(capture).notes
    assert "about 2.0 counts" in decoder.decode(Capture(np.repeat(capture.times_ps, 2))).notes[0]


def test_they_give_the_papers_method_no_false_frame(codebook):
    capture = Capture(np.repeat(look(codebook[0], 0, seconds=20).times_ps, 2))
    (beacon,) = Decoder(codebook, clocks=[Clock()], method="paper").decode(capture).beacons
    assert beacon.frame_slots in (None, 128)


def test_the_photons_of_a_bright_pulse_all_count(codebook):
    capture = look(codebook[0], 0, seconds=1, signal_hz=5000)
    (beacon,) = Decoder(codebook, clocks=[Clock()]).decode(capture).beacons
    assert beacon.photons_kept == pytest.approx(5000, rel=0.05)


@pytest.mark.parametrize("tick_ns", [25, 1000])
def test_a_look_cannot_be_combined_with_its_own_coarser_export(codebook, tick_ns, tmp_path):
    capture = look(codebook[0], 0)
    coarse = Capture.from_ticks(capture.times_ps[300:] // (1000 * tick_ns), f"{tick_ns}ns")
    write_capture(tmp_path / "coarse.csv", coarse)
    for export in (coarse, read_capture(tmp_path / "coarse.csv")):
        with pytest.raises(InputError, match="same photons"):
            Decoder(codebook).combine([capture, export])


def test_two_bright_looks_in_coarse_ticks_are_separate(codebook):
    looks = [look(codebook[0], seed, seconds=5, signal_hz=500, background_hz=0) for seed in range(2)]
    coarse = [Capture.from_ticks(one.times_ps // 10**6, "1us") for one in looks]
    assert Decoder(codebook, clocks=[Clock()]).combine(coarse).beacons[0].id == codebook[0]
