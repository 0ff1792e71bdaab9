"""A sound unit passes, and each planted fault fails its own check."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from elroi_codes import BeaconId, Clock
from elroi_codes.capture import Capture, Scene, Source, simulate
from elroi_codes.decode import bench
from plain import GROUND, SIMULATED, flipped

ROOT = Path(__file__).parents[2]
FOLLOWS = {"id"}  # A fault of wiring or of the frame also gives another word.


def recording(sent=GROUND, *, seconds=40, signal_hz=100, background_hz=90, jitter_s=0, scene=None, seed=1, **source):
    capture = simulate(Scene((Source(sent, signal_hz, **source),), background_hz, seconds, **scene or {}), seed=seed)
    return Capture.from_seconds(capture.times_s + np.random.default_rng(seed).normal(0, jitter_s, len(capture)))


def failures(capture, *expected):
    verdict = bench(capture, *expected or [GROUND])
    assert verdict.passed == all(check.passed for check in verdict.checks) and len(verdict.checks) == 8
    assert all((check.advice is None) == check.passed for check in verdict.checks if check.measured != "not measured")
    return {check.name for check in verdict.checks if not check.passed}


@pytest.mark.parametrize(
    "unit",
    [
        {},
        {"background_hz": 0},
        {"signal_hz": 500, "background_hz": 5000},
        {"signal_hz": 50, "seconds": 60, "scene": {"afterpulse": 0.05, "dead_time_s": 50e-9}},
        {"clock_ppm": 95},
        {"clock_ppm": -95, "drift_ppm_s": 0.008},
        {"clock": Clock(500e-6, 2.3e-6)},
        {"clock": Clock(500e-6, 1.7e-6)},
        {"jitter_s": 0.35e-6},
    ],
)
def test_a_unit_within_the_tolerances_passes(unit):
    assert failures(recording(**unit)) == set()


@pytest.mark.parametrize(
    ("unit", "failed"),
    [
        ({"sent": SIMULATED}, {"id"}),
        *(({"sent": flipped(GROUND, [place])}, {"id"}) for place in (0, 2, 77, 127)),
        ({"sent": flipped(GROUND, [0, 2])}, {"id"}),
        ({"clock_ppm": 106}, {"period"}),
        ({"clock_ppm": -140}, {"period"}),
        ({"clock_ppm": 2700}, {"period"}),
        ({"clock": Clock(250e-6, 2e-6)}, {"period"}),
        ({"clock": Clock(1e-3, 2e-6)}, {"period"}),
        ({"drift_ppm_s": 0.015}, {"drift"}),
        ({"drift_ppm_s": -0.1}, {"drift"}),
        ({"drift_ppm_s": 0.5}, {"drift"}),
        ({"clock": Clock(500e-6, 3e-6)}, {"pulse"}),
        ({"clock": Clock(500e-6, 1e-6)}, {"pulse"}),
        ({"clock": Clock(500e-6, 20e-6)}, {"pulse"}),
        ({"jitter_s": 0.7e-6}, {"jitter"}),
        ({"jitter_s": 3e-6}, {"jitter"}),
        ({"restart_s": 25}, {"restarts"}),
        ({"restart_s": 38}, {"restarts"}),
        ({"gap_slots": 2}, {"frame"} | FOLLOWS),
        *(
            ({"wiring": fault}, {"wiring"} | FOLLOWS)
            for fault in ("reversed", "inverted", "reversed_inverted", "bits_in_byte", "byte_order")
        ),
    ],
)
def test_each_fault_fails_its_own_check(unit, failed):
    assert failures(recording(**unit)) == failed


@pytest.mark.parametrize("unit", [{"signal_hz": 0}, {"sent": None}, {"signal_hz": 3}, {"seconds": 2}])
def test_what_cannot_be_measured_does_not_pass(unit):
    assert failures(recording(**unit))


def sent_by(change, seconds=40):
    """A recording of a unit whose pulses `change` alters, given each slot's number and whether it should be lit."""
    rng, slots = np.random.default_rng(0), np.arange(2000 * seconds)
    is_lit = change(
        slots, np.array([bit == "1" for bit in f"{GROUND.bits:0128b}"])[slots % 128], rng.random(len(slots))
    )
    seen = slots[is_lit & (rng.random(len(slots)) < 0.2)]
    times_s = np.append(500e-6 * seen + 2e-6 * rng.random(len(seen)), seconds * rng.random(50 * seconds))
    return Capture.from_seconds(np.sort(times_s))


@pytest.mark.parametrize(
    ("change", "failed"),
    [
        (lambda slot, lit, draw: lit & (slot > 20_000), set()),  # The recorder was started first.
        (lambda slot, lit, draw: lit & (draw < 0.6 + 0.4 * np.sin(slot / 9000)), set()),  # The light comes and goes.
        (lambda slot, lit, draw: lit | (draw < 0.02), set()),
        (lambda slot, lit, draw: lit | (draw < 0.1), {"id"}),
        (lambda slot, lit, draw: lit & ~((slot % 128 == 2) & (slot > 40_000)), {"id"}),
        (lambda slot, lit, draw: lit | ((slot % 128 == 3) & (slot > 60_000)), {"id"}),
        (lambda slot, lit, draw: lit & (slot < 60_000), {"restarts"}),
    ],
)
def test_the_unit_must_send_its_id_all_the_time_and_nothing_else(change, failed):
    assert failures(sent_by(change)) == failed


def test_another_shape_and_clock():
    beacon, clock = BeaconId(0x4C1_0A30_9002_1843, 63), Clock(187.5e-6, 1e-6)
    assert failures(recording(beacon, clock=clock), beacon, clock) == set()


def test_the_command(cli, demo):
    unit = "--name CIRRUS --registry demo.db"
    cli(f"simulate {unit} --signal 100 --seconds 30 --seed 1 --out good.csv")
    cli(f"simulate {unit} --signal 100 --seconds 30 --seed 1 --clock-ppm 140 --out fast.csv")
    assert cli(f"bench good.csv {unit}").out.startswith("good.csv: CIRRUS passes\n")
    run = cli(f"bench fast.csv {unit} --json --report unit.html")
    (failed,) = [check for check in run.json["checks"] if not check["passed"]]
    assert (run.code, run.json["passed"], failed["name"]) == (1, False, "period")
    assert "+140.0 ppm" in failed["measured"] and "100 ppm" in failed["allowed"] and "ticks" in failed["advice"]
    assert "CIRRUS FAILS" in Path("unit.html").read_text() and "SHA-256" in Path("unit.html").read_text()
    assert cli(f"bench fast.csv --id {run.json['id']} --period 500.07us").code == 0
    assert cli("bench good.csv --name BOREAS --registry demo.db").code == 1
    assert cli("bench good.csv").refused("--name") and cli(f"bench absent.csv {unit}").refused("absent.csv")


def test_the_independent_case(data, cli):
    run = cli(f"bench --id {GROUND} --json", data / "cases/designs/bench_140ppm.csv")
    assert [check["name"] for check in run.json["checks"] if not check["passed"]] == ["period"]


@pytest.mark.parametrize(
    ("clock", "timer_hz", "nearest"),
    [("--period 187.5us", "1e6", "188 us period (+2,667 ppm)"), ("--period 500us", "2e5", "5 us pulse (+150%)")],
)
def test_a_timer_that_cannot_make_the_clock_is_refused(cli, clock, timer_hz, nearest):
    assert cli(f"registry init {clock}").code == cli("registry assign UNIT").code == 0
    assert cli(f"registry export UNIT --out unit.h --timer-hz {timer_hz}").refused(nearest)
    assert not Path("unit.h").exists() and cli("registry export --timer-hz 16e6").refused("C header")


PRINT_EDGES = """
#include <stdio.h>
#include "elroi_sender.h"
#include "unit.h"

int main(void)
{
    const struct elroi_beacon *unit = &elroi_beacons[0];
    struct elroi_sender sender;
    elroi_start(&sender, unit->id, ELROI_ID_BITS, unit->period_ticks, unit->pulse_ticks, FIRST_TICK);
    for (long edges = 0; edges < 80000; edges++) {
        struct elroi_edge edge = elroi_next_edge(&sender);
        printf("%lu %d\\n", (unsigned long)edge.tick, edge.turns_on);
    }
    return 0;
}
"""


def edges_of_the_reference_sender(first_tick):
    """The ticks at which the laser goes on and off, for the unit in `unit.h`."""
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler on PATH")
    Path("main.c").write_text(PRINT_EDGES)
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror", f"-DFIRST_TICK={first_tick}UL"]
    sources = [f"-I{ROOT / 'firmware'}", "main.c", ROOT / "firmware/elroi_sender.c"]
    subprocess.run(["cc", *strict, *sources, "-o", "sender"], check=True)
    ticks, turns_on = np.array(subprocess.check_output(["./sender"]).split(), np.int64).reshape(-1, 2).T
    assert turns_on[::2].all() and not turns_on[1::2].any()
    return np.unwrap(ticks, period=2**32).reshape(-1, 2).T


@pytest.mark.parametrize("code", ["", "--n 100 --w 30 --dmin 16 --period 312.5us"])
def test_the_reference_sender_passes_the_bench(cli, code):
    for words in (f"init {code}", "assign UNIT", "export UNIT --out unit.h --timer-hz 16e6"):
        assert cli(f"registry {words}").code == 0
    on, off = edges_of_the_reference_sender(2**32 - 10**8)  # The timer wraps after six seconds.
    rng = np.random.default_rng(1)
    seen = rng.random(len(on)) < 0.1
    light_s = rng.uniform(on[seen], off[seen]) / 16e6
    np.save("unit.npy", np.sort([*light_s, *rng.uniform(light_s[0], light_s[-1], 4000)]))
    run = cli("bench unit.npy --name UNIT")
    assert run.code == 0, run.out


def test_the_specifications_vectors(cli):
    """Each row of the page's table is held against the ID's own bits, the simulator and the reference sender."""
    rows = [line.split("|")[1:-1] for line in (ROOT / "docs/signal.md").read_text().splitlines() if line[:5] == "| `0x"]
    assert len(rows) == 3
    for number, row in enumerate(rows):
        written, n, period, pulse, sent_bytes, starts_us, repeat_us = (cell.strip(" `") for cell in row)
        beacon, starts = BeaconId.parse(written, int(n)), [float(time) for time in starts_us.split(",")]
        period_us, pulse_us = float(period), float(pulse)
        bits = f"{beacon.bits:0{n}b}"
        assert [place * period_us for place, bit in enumerate(bits) if bit == "1"][: len(starts)] == starts
        assert float(repeat_us) == starts[0] + int(n) * period_us

        source = Source(beacon, 2e6, clock=Clock(1e-6 * period_us, 1e-6 * pulse_us), phase=0)
        capture = simulate(Scene((source,), 0, 0.02), seed=1)
        slots, within_us = np.divmod(capture.times_ps / 1e6, period_us)
        assert (np.unique(slots) * period_us)[: len(starts)].tolist() == starts and within_us.max() <= pulse_us

        book = f"--registry {number}.db"
        cli(f"registry init --n {n} --w {beacon.weight} --dmin 4 --period {period}us --pulse {pulse}us {book}")
        cli(f"registry assign UNIT --id {written} {book}")
        cli(f"registry export UNIT --out unit.h --force --timer-hz 16e6 {book}")
        assert "{{" + ", ".join(f"0x{byte}" for byte in sent_bytes.split()) in Path("unit.h").read_text()
        if shutil.which("cc"):
            on, off = edges_of_the_reference_sender(0)
            assert (on[: len(starts)] / 16).tolist() == starts and set((off - on) / 16) == {pulse_us}
            assert on[beacon.weight] / 16 == float(repeat_us)


@pytest.mark.parametrize(("share", "most_late_s"), [(0.2, 25e-6), (0.5, 100e-6)])
def test_light_outside_the_pulses_fails(share, most_late_s):
    rng, light_s = np.random.default_rng(1), recording(background_hz=0).times_s
    light_s = light_s + (rng.random(len(light_s)) < share) * rng.uniform(10e-6, most_late_s, len(light_s))
    assert "pulse" in failures(Capture.from_seconds(np.concatenate([light_s, rng.uniform(0, 39, 3600)])))


def test_a_detectors_afterpulses_are_not_the_units_light():
    assert not failures(recording(scene={"afterpulse": 0.25}))


def test_a_wrong_word_is_shown_in_the_rotation_of_the_id():
    sent = BeaconId(GROUND.bits ^ 1 << 100)
    assert bench(recording(sent, shift=37), GROUND).checks[0].measured == f"1 bit error, in {sent}"


def test_a_lamp_that_flickers_in_step_with_the_id_is_not_the_units_light():
    lamp_s = np.random.default_rng(1).uniform(0, 40, 200_000)
    lamp_s = lamp_s[lamp_s % 16e-3 < 8e-3]  # The ID repeats after four of its cycles.
    assert "pulse" not in failures(Capture.from_seconds(np.concatenate([recording().times_s, lamp_s])))


def test_pulses_that_are_half_a_period_late_fail():
    rng, light_s = np.random.default_rng(1), recording(background_hz=0).times_s
    light_s = light_s + (rng.random(len(light_s)) < 0.3) * 250e-6
    assert "pulse" in failures(Capture.from_seconds(np.concatenate([light_s, rng.uniform(0, 39, 3600)])))


@pytest.mark.parametrize(("phase", "ppm"), [(0.7, 23), (0.1, 23), (0.9, 10)])
def test_a_dimmed_lamp_does_not_fail_a_good_unit(phase, ppm):
    lamp_s = np.random.default_rng(1).uniform(0, 20, 50_000)
    lamp_s = lamp_s[lamp_s % 1e-3 < 0.2e-3]  # The unit's pulses drift into its flashes, and out again.
    unit = recording(seconds=20, clock_ppm=ppm, phase=phase)
    assert not failures(Capture.from_seconds(np.concatenate([unit.times_s, lamp_s])))


@pytest.mark.parametrize("late_s", [20e-6, 250e-6, 400e-6, -30e-6])
def test_a_second_pulse_shows_through_room_light(late_s):
    rng, light_s = np.random.default_rng(1), recording(background_hz=0).times_s
    light_s = light_s + (rng.random(len(light_s)) < 0.35) * late_s
    assert "pulse" in failures(Capture.from_seconds(np.concatenate([light_s, rng.uniform(0, 39, 80_000)])))


@pytest.mark.parametrize(("every_s", "dark_s"), [(0.5, 0.2), (0.256, 0.064), (30, 1)])
def test_pauses_that_keep_the_phase_fail(every_s, dark_s):
    light_s, room_s = recording(background_hz=0).times_s, np.random.default_rng(1).uniform(0, 39.9, 3600)
    light_s = light_s[light_s % every_s < every_s - dark_s]
    assert "restarts" in failures(Capture.from_seconds(np.concatenate([light_s, room_s])))


def test_light_that_fades_by_a_third_is_no_pause():
    light_s = recording(signal_hz=400).times_s
    assert not failures(Capture.from_seconds(light_s[np.random.default_rng(1).random(len(light_s)) > light_s / 120]))


@pytest.mark.parametrize("seed", range(4))
def test_a_slight_drift_is_no_wide_pulse(seed):
    clock = Clock(1e-3, 1e-6)
    unit = recording(seconds=60, signal_hz=150, background_hz=20, clock=clock, drift_ppm_s=0.005, seed=seed)
    assert not failures(unit, GROUND, clock)
