"""A slow beacon that restarts leaves short runs, some of which are too faint to show their true period."""

from itertools import pairwise

import numpy as np
import pytest

from elroi_codes import Clock, CodeShape
from elroi_codes.capture import read_capture
from elroi_codes.decode import Decoder, _trains
from elroi_codes.design import generate

AT_2_MS = "--id 0x02d6ee988984b5d32bc852a435f9bed3 --period 2ms --signal 5 --restart 5 --seconds 30 --seed 7"


@pytest.fixture
def decoded(cli):
    def run(flags, clocks):
        cli(f"simulate --n 127 {flags} --out c.csv")
        ids = generate(CodeShape(127, 64, 56), 65, family="gold", seed=1).codebook
        return Decoder(ids, clocks=clocks, effort="quick").decode(read_capture("c.csv"))

    return run


def test_stretches_share_neither_time_nor_photons(decoded):
    (beacon,) = decoded(AT_2_MS, []).beacons
    assert len(beacon.stretches) > 1 and all(one[1] <= other[0] for one, other in pairwise(beacon.stretches))
    assert sum(stop_s - start_s for start_s, stop_s in beacon.stretches) < 20  # Two runs of 5 s, with vague ends.
    kept_ps = np.concatenate([stretch.kept_ps for stretch in beacon._stretches])
    assert len(np.unique(kept_ps)) == len(kept_ps)


def test_one_lit_slot_in_four_is_no_frame(decoded, monkeypatch):
    result = decoded(AT_2_MS.replace("seed 7", "seed 3"), [Clock()])  # Here each run shows its true period.
    assert result.status == "no_signal" and 2e-3 in result.pulse_trains
    monkeypatch.setattr(_trains, "other_clocks", lambda *_: [])  # The trains are now left on the faster clock.
    stranger = "--id 0x3aa5c3f0169be2487d31c95e0b6f1a87 --period 2ms --signal 20 --seconds 30 --seed 7 --force"
    (beacon,) = decoded(stranger, [Clock()]).beacons
    assert (beacon.status, beacon.frame_slots) == ("inconclusive", None) and "lit at a time" in beacon.message


def test_the_period_of_a_run_that_was_set_aside_is_advised_first(decoded):
    flags = "--id 0x0089205f8f707bd1aba370c24795f7eb --period 1ms --signal 4 --restart 8 --off 1 --seconds 24 --seed 3"
    first_sentence = decoded(flags, [Clock()]).message.partition(". ")[0]
    assert "1 ms" in first_sentence and "`period_s`" in first_sentence
