"""The beam's kernels against plain twins, and the beam against a planted curve."""

import numpy as np
import pytest

from elroi_codes import Clock
from elroi_codes.decode._soft import SoftMethod
from elroi_codes.decode.curves._curve import Grid
from elroi_codes.decode.search import _beam_kernels as kernels
from elroi_codes.decode.search._candidates import find_candidates
from elroi_codes.decode.search._plan import EFFORTS, plan

GRID = Grid(0, 180)


def test_times_since_agrees_with_its_twin():
    times_ps, out = np.array([1, 3, 4, 5, 7]) * 10**12, np.empty(5, np.float32)
    kernels.times_since(times_ps, np.array([0, 2, 5]), np.array([2.0, 6.0]), 4.0, out)
    assert out.tolist() == [-0.25, 0.25, -0.5, -0.25, 0.25]


@pytest.mark.parametrize("photons", [20, 3000])
def test_corridors_agree_with_their_twin(photons):
    rng, bins, chunks, candidates = np.random.default_rng(photons), 256, 4, 30
    # Multiples of a power of two are added without rounding, so both must put every photon in the same bin.
    cycles, since = (rng.integers(-512, 512, (2, photons)) / 1024).astype(np.float32)
    edges = np.array([0, *sorted(rng.integers(0, photons, chunks - 1)), photons])
    rows = rng.integers(-5, 6, (chunks, candidates)).astype(np.int32)
    first_bins = rng.integers(0, bins, (chunks, candidates))
    corridors = np.empty((chunks, kernels.CORRIDOR, candidates), np.float32)
    kernels.fill_corridors(cycles, since, edges, rows, 1 / 64, first_bins, bins, corridors)
    for chunk, candidate in np.ndindex(chunks, candidates):
        own = slice(edges[chunk], edges[chunk + 1])
        places = ((cycles[own] - rows[chunk, candidate] / 64 * since[own]) % 1 * bins).astype(int)
        profile = np.roll(np.bincount(places, minlength=bins), -first_bins[chunk, candidate])
        assert corridors[chunk, :, candidate].tolist() == profile[: kernels.CORRIDOR].tolist()


@pytest.mark.parametrize("candidates", [1, 70])
def test_the_best_corrections_agree_with_their_twin(candidates):
    rng, chunks, corrections, modes, children = np.random.default_rng(1), 8, 20, 3, 4
    corridors = rng.poisson(2, (chunks, kernels.CORRIDOR, candidates)).astype(np.float32)
    weights, expected = rng.uniform(0.5, 2, (2, chunks)).astype(np.float32)
    shifts = rng.integers(0, 2 * kernels.REACH + 1, (corrections, chunks)).astype(np.int32)
    steps, z = (rng.normal(size=shape).astype(np.float32) for shape in ((corrections, modes), (modes, candidates)))
    scores, choices = np.empty((children, candidates)), np.empty((children, candidates), np.int64)
    kernels.best_corrections(corridors, weights, expected, shifts, steps, z, scores, choices)

    twin = np.empty((corrections, candidates))
    for step, candidate in np.ndindex(twin.shape):
        counts = [corridors[j, at : at + kernels.BINS_PER_PULSE, candidate].sum() for j, at in enumerate(shifts[step])]
        twin[step, candidate] = weights @ (counts - expected) - ((z[:, candidate] + steps[step]) ** 2).sum() / 2
    assert scores == pytest.approx(twin.reshape(children, -1, candidates).max(axis=1), abs=1e-3)
    assert np.take_along_axis(twin, choices, axis=0) == pytest.approx(scores, abs=1e-3)


def planted(seed):
    """The times of 130 photons on a pass's curve, and of those among 90 a second."""
    rng = np.random.default_rng(seed)
    sent_s = (rng.integers(0, 358_000, 130) + 0.4) * 500.01e-6 + rng.uniform(0, 2e-6, 130)
    signal_s = sent_s + np.hypot(900, 7.2 * (sent_s - 80)) / 299_792
    everything_s = np.concatenate([signal_s, rng.uniform(0, 180, 90 * 180)])
    return (np.sort(times_s * 1e12).astype(np.int64) for times_s in (signal_s, everything_s))


def search(times_ps, effort="normal"):
    found = find_candidates(times_ps, GRID, [Clock()], SoftMethod().motions(GRID).searched, 1e-4, EFFORTS[effort])
    return found[0] if found else None


@pytest.mark.parametrize("seed", range(3))
def test_a_curve_is_found_though_no_stretch_of_it_is_significant(seed):
    signal_ps, times_ps = planted(seed)
    candidate = search(times_ps)
    assert candidate.margin > 0 and candidate.span_s[1] - candidate.span_s[0] > 60
    inside_ps = signal_ps[(signal_ps > candidate.span_s[0] * 1e12) & (signal_ps < candidate.span_s[1] * 1e12)]
    assert np.mean(np.abs(GRID.cycles(inside_ps, candidate.curve, 500e-6)) < 1 / 250) > 0.8


def test_the_number_of_threads_changes_nothing(monkeypatch):
    _, times_ps = planted(0)
    curves = []
    for threads in "13":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        curves.append(search(times_ps).curve)
    assert (curves[0] == curves[1]).all()


def test_each_effort_does_all_that_the_one_before_does_and_then_more():
    motions = SoftMethod().motions(GRID).searched
    quick, normal, deep = (
        [task for task, _ in plan(GRID, 16_000, [Clock()], motions, 1e-4, depths)] for depths in EFFORTS.values()
    )
    assert normal[: len(quick)] == quick and deep[: len(normal)] == normal
    widths = [sum(task.width for task in tasks) for tasks in (quick, normal, deep)]
    assert 3 * widths[0] < widths[1] and 3 * widths[1] < widths[2]
