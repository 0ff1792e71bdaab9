"""Photons against a curve, beside the same worked out plainly."""

import numpy as np
import pytest

from elroi_codes import Clock
from elroi_codes.decode.curves._curve import Grid, between
from elroi_codes.decode.curves._phases import Phases, SkyLevel
from elroi_codes.decode.curves._statistics import steady_llr

GRID, CLOCK = Grid(0, 60), Clock(500e-6, 2e-6)
CURVE = GRID.line(0, 1e-4, 3e-5)


def photons(offsets_pulses, seed=1):
    """Photons at these offsets from pulses along the curve, with their slots and offsets, in order of time."""
    slots = np.random.default_rng(seed).integers(1, 119_000, len(offsets_pulses))
    times_s = (slots * CLOCK.period_s + offsets_pulses * CLOCK.pulse_s + 1e-4) / (1 - 3e-5)
    order = times_s.argsort()
    return (times_s[order] * 1e12).round().astype(np.int64), slots[order], offsets_pulses[order]


@pytest.fixture
def even():
    return np.random.default_rng(2).uniform(-125, 125, 100_000)


@pytest.mark.parametrize("pulses", [1, 1.5, 6])
def test_a_window_holds_the_photons_planted_in_it(even, pulses):
    times_ps, slots, offsets = photons(even)
    phases, inside = Phases.along(times_ps, GRID, CURVE, CLOCK), np.abs(offsets) < pulses / 2
    assert phases.count(pulses) == inside.sum()
    assert (phases.cut(pulses) == times_ps[inside]).all() and (phases.slots(pulses) == slots[inside]).all()
    assert phases.distances() == pytest.approx(np.abs(offsets), abs=1e-4)


def test_the_background_leaves_out_the_pulse_but_follows_a_hump(even):
    rng = np.random.default_rng(3)
    with_pulse = photons(np.concatenate([even, rng.uniform(-0.5, 0.5, 20_000)]))[0]
    with_hump = photons(np.concatenate([even, rng.uniform(-20, 20, 16_000)]))[0]
    assert Phases.along(with_pulse, GRID, CURVE, CLOCK).expected(2) == pytest.approx(800, rel=0.01)
    assert Phases.along(with_hump, GRID, CURVE, CLOCK).expected(2) == pytest.approx(1600, rel=0.05)


def test_a_part_or_a_shift_is_as_if_placed_afresh(even):
    times_ps = photons(even)[0]
    phases = Phases.along(times_ps, GRID, CURVE, CLOCK)
    whole_background = phases.background  # Once cached, it must not pass to a part.
    part, afresh = phases.during((10, 25)), Phases.along(between(times_ps, 10, 25), GRID, CURVE, CLOCK)
    assert (part.cycles == afresh.cycles).all() and part.background == afresh.background != whole_background
    assert phases.during((0, 60)) is phases
    shifted = phases.shifted(2 / 3)
    assert shifted.distances() == pytest.approx(
        Phases.along(times_ps, GRID, shifted.curve, CLOCK).distances(), abs=1e-4
    )


def test_a_sky_that_steps_is_measured_and_a_gap_is_passed_over():
    rng = np.random.default_rng(1)
    dark_ps, bright_ps = (
        np.sort(rng.integers(start_s * 10**12, (start_s + 30) * 10**12, count))
        for start_s, count in ((0, 3000), (30, 27_000))
    )
    sky = SkyLevel.of(np.concatenate([dark_ps, bright_ps]))
    assert np.median(sky.at(dark_ps)) == pytest.approx(0.2, rel=0.1)
    assert np.median(sky.at(bright_ps)) == pytest.approx(1.8, rel=0.1)
    assert SkyLevel.of(np.concatenate([dark_ps, dark_ps + 70 * 10**12])).is_even


def test_the_evidence_for_a_steady_signal_is_the_greatest_of_any_signal():
    levels = np.random.default_rng(2).choice([0.2, 5], 400, p=(0.3, 0.7))
    tried = np.linspace(0, 400, 4001)
    nats = np.log1p(tried[:, None] / (300 * levels)).sum(axis=1) - tried
    assert steady_llr(levels, 300) == pytest.approx((nats.max(), tried[nats.argmax()]), abs=0.1)
