"""Beacons that are not as declared. `benchmarks/faults.py` runs the same on real orbits."""

from dataclasses import replace

import numpy as np
import pytest

import plain
from elroi_codes import BeaconId, Clock, Codebook, CodeShape, InputError, write_ids
from elroi_codes.capture import Capture, Scene, Source, simulate, write_capture
from elroi_codes.decode import Decoder, Report, Resemblance, watch
from elroi_codes.decode.match._breaks import stretches_of
from elroi_codes.design import generate
from elroi_codes.ids._images import CHANGES, images
from plain import GROUND


@pytest.fixture
def decoder(codebook):
    return Decoder(codebook, clocks=[Clock()], effort="quick")


def passing(beacon, signal_hz, seed, seconds=180, clock_step_s=0.0, **faults):
    rng = np.random.default_rng(seed)
    timing = {"phase": rng.random(), "shift": int(rng.integers(128)), "clock_ppm": rng.uniform(-100, 100)}
    range_km, middle_s = rng.uniform(500, 1400), rng.uniform(60, 120)
    scene = Scene((Source(beacon, signal_hz, **timing, **faults),), 90, seconds, clock_step_s=clock_step_s)
    return simulate(replace(scene, light_time=lambda t: np.hypot(range_km, 7.2 * (t - middle_s)) / 299_792), seed=seed)


BREAKS = {
    "restarts": (2, {"restart_s": 45}),
    "long bursts": (4, {"restart_s": 10, "off_s": 5}),
    "short bursts": (8, {"restart_s": 3, "off_s": 3}),
    "a step": (3.3, {"clock_step_s": 1e-3}),
}


@pytest.mark.parametrize(
    "kind", ["restarts", "long bursts", pytest.param("short bursts", marks=pytest.mark.slow), "a step"]
)
def test_evidence_adds_across_stretches(decoder, kind):
    signal_hz, faults = BREAKS[kind]
    beacons = [decoder.decode(passing(decoder.codebook[k], signal_hz, k, **faults)).beacons[0] for k in range(4)]
    assert [beacon.id for beacon in beacons] == [decoder.codebook[k] for k in range(4)]
    assert max(len(beacon.stretches) for beacon in beacons) > 1


def test_the_stretches_are_those_on_either_side_of_a_step(decoder):
    (beacon,) = decoder.decode(passing(decoder.codebook[0], 3.3, 1, clock_step_s=1e-3)).beacons
    assert np.array(beacon.stretches) == pytest.approx(np.array([[0, 90], [90, 180]]), abs=5)
    assert beacon.signal_rate_hz == pytest.approx(3.3, rel=0.15)


@pytest.mark.slow
def test_a_stranger_in_bursts_is_read_and_not_named(decoder):
    stranger = plain.moved(decoder.codebook[0], 12, np.random.default_rng(0))
    (beacon,) = decoder.decode(passing(stranger, 6, 1, restart_s=10, off_s=5)).beacons
    assert beacon.status == "unregistered" and beacon.recovered.distance(stranger) <= 12


def test_two_beacons_one_after_the_other_are_two(decoder):
    first, second = (passing(decoder.codebook[k], 6, k, seconds=40) for k in (1, 2))
    both = replace(first, times_ps=np.concatenate([first.times_ps, second.times_ps + 40 * 10**12]))
    decoder.all_beacons = True
    assert {beacon.id for beacon in decoder.decode(both).beacons} == {decoder.codebook[1], decoder.codebook[2]}


@pytest.mark.slow
def test_watching_a_beacon_that_restarts(decoder, tmp_path):
    write_capture(tmp_path / "c.csv", passing(decoder.codebook[3], 4, 3, restart_s=7, off_s=5))
    (beacon,) = watch(decoder, tmp_path / "c.csv", idle_s=0).result.beacons
    assert beacon.id == decoder.codebook[3] and len(beacon.stretches) > 1


def looks(beacons, seconds=12):
    return [passing(beacon, 3.3, seed, seconds) for seed, beacon in enumerate(beacons)]


def test_looks_of_different_nights_add_up(decoder):
    captures = [replace(one, reference_s=86_400 * night) for night, one in enumerate(looks([decoder.codebook[5]] * 3))]
    assert {decoder.decode(capture).status for capture in captures} == {"inconclusive"}
    result = decoder.combine([*captures, simulate(Scene((), 90, 5), seed=9)])
    (beacon,) = result.beacons
    assert beacon.id == decoder.codebook[5] and "Look 4 shows no beacon" in result.notes[0]
    starts_s = [result.reference_s + start_s for start_s, _ in beacon.stretches]
    assert starts_s == pytest.approx([0, 86_400, 172_800], abs=5)


@pytest.mark.parametrize(("indexes", "seconds"), [((5, 6), 60), ((5, 5, 5, 6), 14), ((5, 6, 5), 20)])
def test_looks_that_disagree_get_no_name(decoder, indexes, seconds):
    result = decoder.combine(looks([decoder.codebook[index] for index in indexes], seconds))
    assert (result.status, result.beacons[0].id) == ("inconclusive", None) and "disagree" in result.message


def test_the_same_photons_cannot_be_counted_twice(decoder):
    (look,) = looks([decoder.codebook[5]])
    with pytest.raises(InputError, match="same photons"):
        decoder.combine([look, replace(look, times_ps=look.times_ps[700:] - 10**12)])


@pytest.mark.parametrize("clock", [Clock(137e-6, 6e-6), Clock(1.7e-3, 0.5e-6)], ids=str)
def test_a_clock_that_is_not_known(codebook, clock):
    capture = passing(codebook[1], 10, 1, clock=clock)
    (beacon,) = Decoder(codebook, periods_s="auto").decode(capture).beacons
    assert (beacon.id, beacon.track.period_s) == (codebook[1], pytest.approx(clock.period_s, rel=1.3e-4))
    assert beacon.measured_pulse_s == pytest.approx(clock.pulse_s, rel=0.15)


def test_an_unknown_clock_behind_a_laser(codebook):
    sources = (Source(codebook[1], 10, clock=Clock(777e-6, 3e-6)), Source(None, 50, clock=Clock(1.25e-3, 1e-6)))
    result = Decoder(codebook, periods_s=(300e-6, 2e-3)).decode(simulate(Scene(sources, 90, 60), seed=1))
    assert result.beacons[0].id == codebook[1] and result.pulse_trains == (1.25e-3,)


@pytest.mark.parametrize(("pulse_s", "signal_hz"), [(20e-6, 6), (6e-6, 3.3), (2e-6, 3.3), (0.2e-6, 3.3), (40e-6, 200)])
def test_the_cut_follows_the_measured_pulse(decoder, pulse_s, signal_hz):
    (beacon,) = decoder.decode(passing(decoder.codebook[2], signal_hz, 2, clock=Clock(500e-6, pulse_s))).beacons
    assert (beacon.id, beacon.track.clock) == (decoder.codebook[2], Clock())
    assert beacon.measured_pulse_s == pytest.approx(pulse_s, rel=0.2)
    assert beacon._train.background == pytest.approx(90 * 180 * pulse_s / 500e-6, rel=0.5)


@pytest.mark.parametrize("change", CHANGES)
def test_a_beacon_that_is_wired_wrongly_is_told_what_it_resembles(decoder, change):
    (beacon,) = decoder.decode(passing(decoder.codebook[7], 3.3, 7, seconds=60, wiring=change)).beacons
    assert (beacon.status, beacon.id) == ("unregistered", None)
    assert beacon.resembles == Resemblance(decoder.codebook[7], change)


def test_an_inverted_id_of_low_weight():
    light = generate(CodeShape(128, 32, 24), 100, seed=1).codebook
    (beacon,) = Decoder(light, effort="quick").decode(passing(light[3], 10, 1, seconds=60, wiring="inverted")).beacons
    assert beacon.resembles == Resemblance(light[3], "inverted")


@pytest.mark.slow
def test_strangers_resemble_nothing(codebook):
    rng, decoder = np.random.default_rng(1), Decoder(codebook, clocks=[Clock()], false_match=1e-2, effort="quick")
    results = [decoder.decode(passing(plain.random_id(rng), 8, seed, seconds=15)) for seed in range(15)]
    assert not any(result.beacons[0].resembles for result in results)


def test_a_name_that_a_fault_could_give_is_warned_of():
    reversed_id = images(128)[0].of(GROUND).rotate(5)
    result = Decoder(Codebook([GROUND, reversed_id])).decode(passing(GROUND, 10, 1, seconds=30))
    assert result.beacons[0].id == GROUND and f"{reversed_id} sent last bit first" in result.notes[0]


@pytest.mark.parametrize("gap_slots", [1, 8, 64, 128, 300, 384])
def test_a_gap_between_repeats_is_told_as_that(decoder, gap_slots):
    (beacon,) = decoder.decode(passing(decoder.codebook[1], 8, 1, seconds=90, gap_slots=gap_slots)).beacons
    assert (beacon.status, beacon.frame_slots) == ("unregistered", 128 + gap_slots)
    assert f"every {128 + gap_slots} slots" in beacon.message


def test_a_shorter_id_is_a_frame_but_a_slower_laser_is_not(decoder):
    short = plain.random_id(np.random.default_rng(1), 64)
    assert decoder.decode(passing(short, 8, 1, seconds=60)).beacons[0].frame_slots == 64
    laser = Source(None, 30, clock=Clock(37 * 500e-6, 2e-6))
    assert decoder.decode(simulate(Scene((laser,), 90, 30), seed=1)).status == "no_signal"


@pytest.mark.parametrize("slots", [7, 11])
def test_a_laser_that_is_several_times_slower_is_no_beacon_and_does_not_end_a_watch(decoder, slots, tmp_path):
    laser = Source(None, 50, clock=Clock(slots * 500e-6, 2e-6), phase=0.8)
    write_capture(tmp_path / "c.csv", simulate(Scene((Source(decoder.codebook[0], 6), laser), 90, 30), seed=1))
    result = watch(decoder, tmp_path / "c.csv", idle_s=0).result
    assert result.beacons[0].id == decoder.codebook[0] and result.pulse_trains == pytest.approx([slots * 500e-6])


@pytest.mark.parametrize("tick_us", [1, 2, 4, 10])
def test_coarse_timestamps_neither_narrow_the_pulse_nor_warn_of_it(decoder, tick_us):
    fine = simulate(Scene((Source(decoder.codebook[0], 20, phase=0.251),), 90, 30), seed=1)
    result = decoder.decode(Capture.from_ticks(fine.times_ps // (tick_us * 10**6), f"{tick_us}us"))
    assert result.beacons[0].id == decoder.codebook[0] and result.beacons[0].measured_pulse_s > 1e-6
    assert not [warning for warning in Report(result).warnings if "pulses are" in warning]


def test_a_restart_shows_on_the_bench_though_one_run_gives_the_name(decoder):
    decoder.all_beacons = True
    (beacon,) = decoder.decode(
        simulate(Scene((Source(decoder.codebook[0], 100, restart_s=15),), 90, 30), seed=1)
    ).beacons
    assert len(beacon.stretches) == 2 and beacon.signal_rate_hz == pytest.approx(100, rel=0.1)


def test_a_bright_word_with_a_wrong_bit_or_two_is_not_told_to_wait(decoder):
    near = plain.moved(decoder.codebook[0], 1, np.random.default_rng(0))
    result = decoder.decode(simulate(Scene((Source(near, 200),), 90, 30), seed=1))
    assert result.status == "unregistered" and f"2 bits from {decoder.codebook[0]}" in result.message


def test_every_id_that_a_beacon_may_resemble_is_told():
    other = images(128)[2].of(GROUND)
    result = Decoder(Codebook([GROUND, other]), effort="quick").decode(passing(GROUND, 10, 1, 30, wiring="inverted"))
    assert str(GROUND) in result.message and str(other) in result.message


def test_a_short_look_at_another_object_never_passes_in_silence(decoder):
    for seed in range(4):
        pair = [passing(decoder.codebook[1], 20, 9, seconds=20), passing(decoder.codebook[2], 3.3, seed, seconds=10)]
        notes = " ".join(decoder.combine(pair).notes)
        assert "disagree" in notes or "Look 2" in notes


def test_a_train_with_no_excess_is_one_stretch(decoder):
    (beacon,) = decoder.decode(passing(decoder.codebook[0], 6, 1, seconds=30)).beacons
    dark = replace(beacon._train, background=2.0 * len(beacon._train.kept_ps))
    assert stretches_of(dark, CodeShape()) == [dark]


def test_the_commands(cli):
    cli("registry init")
    cli(f"registry assign CUBE --id {GROUND}")

    def decoded(simulated, flags=""):
        cli(f"simulate --id {GROUND} --seconds 60 --signal 10 --seed 1 --force --out c.npy {simulated}")
        return cli(f"decode c.npy --effort quick {flags}")

    run = decoded("--wiring reversed", "--json")
    assert run.code == 1 and run.json["beacons"][0]["resembles"] == {
        "id": str(GROUND),
        "name": "CUBE",
        "change": "reversed",
    }
    assert "resembles CUBE (reversed)" in decoded("--wiring reversed").out
    run = decoded("", "--json")
    assert run.json["warnings"] == [] and run.json["beacons"][0]["frame_slots"] == 128
    assert "--period auto" in decoded("--period 731us").out
    run = decoded("--period 731us --pulse 9us", "--period auto --json --plot f.png")
    assert run.json["beacons"][0]["name"] == "CUBE"
    assert ["period is 731" in run.json["warnings"][0], "entry has 2 us" in run.json["warnings"][1]] == [True, True]
    assert decoded("--period 731us", "--period 700us..800us").code == 0
    cli("simulate --camera --signal 0 --seconds 5 --out camera.csv")
    assert "--aperture auto" in cli("decode camera.csv --effort quick").out
    assert cli("decode c.npy --period 2ms..1ms").refused("shorter to the longer")
    assert cli("decode c.npy --period auto --method paper").refused("--period")


def test_combining_at_the_command_line(cli, codebook):
    write_ids("ids.txt", codebook)
    for number, capture in enumerate(looks([codebook[5]] * 3)):
        write_capture(f"{number}.csv", capture)
    run = cli("decode 0.csv 1.csv 2.csv --ids ids.txt --combine --json --report r.html")
    assert (run.code, run.json["beacons"][0]["id"], len(run.json["beacons"][0]["stretches"])) == (
        0,
        str(codebook[5]),
        3,
    )
    assert cli("decode 0.csv 0.csv --ids ids.txt --combine").refused("same photons")
    assert cli("decode 0.csv 1.csv --ids ids.txt --combine --join").refused("--join", "--combine")


@pytest.mark.parametrize("frame", [1028, 1128, 2000, 2048, 2128, 6000])
def test_a_long_gap_is_not_told_as_a_fraction_of_itself(decoder, frame):
    capture = simulate(Scene((Source(decoder.codebook[1], 100, gap_slots=frame - 128),), 90, 20), seed=1)
    assert decoder.decode(capture).beacons[0].frame_slots == frame


def test_one_burst_is_not_taken_for_a_long_frame(decoder):
    source = Source(decoder.codebook[1], 200, gap_slots=2, restart_s=2, off_s=100)
    assert decoder.decode(simulate(Scene((source,), 90, 30), seed=1)).beacons[0].frame_slots == 130


def test_a_fault_of_bytes_needs_whole_bytes():
    with pytest.raises(InputError, match="multiple of 8"):
        Source(BeaconId(GROUND.bits >> 1, 127), wiring="bits_in_byte")
