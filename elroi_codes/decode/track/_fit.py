"""Fit a delay curve to the photons near it, and keep account of how well it is known.

The photons are a Poisson process: a background, and a box-shaped pulse that follows the curve. The prior on the
curve is Gaussian. Fisher scoring finds the posterior's mode, and Laplace's approximation gives a Gaussian posterior
and the evidence. A box has no gradient, so its sides are logistic, blunt at first and then sharper.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._support.arrays import Floats
from ...ids._values import Clock
from ..curves import _curve_kernels as kernels
from ..curves._phases import EVEN_SKY, Phases, SkyLevel
from ..curves._statistics import poisson_llr, steady_llr

# These are empirical, and trade time against how far from its first guess a fit can find the pulses.
_GATE_PULSES = 6  # The window round the guess whose photons are fitted.
_SHARP_EDGE, _SHARP_GATE_PULSES = 0.2, 3.5  # A fit that starts with so sharp an edge has a good guess, and needs less.
_SIGNAL_PULSES = 2  # The window in which the signal is first counted.
_GUESS_SIGMA_PULSES = 0.3  # How closely the starting point is held to the guess.
_MOST_STEPS = 6
_BACKTRACK = 3  # A step that makes things worse is cut by this factor.
_CONVERGED = 0.1  # Twice the nats that one more step is expected to gain.

# Floors, in photons, that keep the contrast of pulse to background finite and above zero.
LEAST_BACKGROUND, _LEAST_FIRST_SIGNAL, _LEAST_SIGNAL = 0.3, 1.0, 0.1

_SHAPE_SAMPLES = np.linspace(0, _GATE_PULSES / 2, 150)  # For integrating over one side of the pulse.
_CONTRASTS_TRIED = 8  # The information is interpolated between so many.


@dataclass(frozen=True)
class Gaussian:
    """A prior or a posterior over curves: `curve + modes @ z`, with z drawn from a unit normal."""

    curve: Floats
    modes: Floats

    def sigma_s(self, basis: Floats) -> Floats:
        """The standard deviation of each linear function of the curve in the rows of `basis`."""
        sigma: Floats = np.sqrt(((basis @ self.modes) ** 2).sum(axis=1))
        return sigma


@dataclass(frozen=True)
class Fit:
    """The posterior after some photons, and their log evidence for a train against background alone.

    `occam_nats` is what that evidence has been charged for the prior's freedom.
    """

    posterior: Gaussian
    evidence: float
    occam_nats: float


def fit_curve(prior: Gaussian, guess: Phases, anchors_s: Floats, edges: Sequence[float]) -> Fit:
    """Update `prior` with the photons of `guess`, starting from a curve that passes near its own at `anchors_s`.

    The sides of the pulse are sharpened in turn to each of `edges`, in pulses.
    """
    grid, clock = guess.grid, guess.clock
    z, turns = _starting_point(prior, guess.curve, grid.basis(anchors_s), clock)
    if turns:
        guess = Phases.along(guess.times_ps, grid, guess.curve - turns * clock.period_s, clock)
    background = max(LEAST_BACKGROUND, guess.background)
    near_ps = guess.cut(_GATE_PULSES if edges[0] > _SHARP_EDGE else _SHARP_GATE_PULSES)
    signal, sky = _signal_and_sky(guess, background)
    sky_levels = sky.at(near_ps)
    times_s = near_ps * 1e-12
    delays_s = times_s - clock.period_s * grid.slots(near_ps, guess.curve, clock.period_s)

    identity, frame = np.eye(len(z)), (grid.start_s, grid.step_s)
    for edge in edges:
        contrasts, expected_signal = signal / background / sky_levels, signal
        informations = _fisher_information(contrasts, edge) / clock.pulse_s**2
        best, step = -math.inf, np.zeros_like(z)
        for _ in range(_MOST_STEPS):
            gradient, normal = np.zeros(grid.size), np.zeros((grid.size, grid.size))
            trial = z + step
            curve = prior.curve + prior.modes @ trial
            log_heights, signal_seen = kernels.pulse_likelihood(
                times_s, delays_s, *frame, curve, clock.pulse_s, edge, contrasts, informations, gradient, normal
            )
            log_posterior = log_heights - expected_signal - float(trial @ trial) / 2
            if log_posterior <= best:
                step = step / _BACKTRACK
                continue
            z, best, signal = trial, log_posterior, max(signal_seen, _LEAST_SIGNAL)
            precision = identity + prior.modes.T @ normal @ prior.modes
            score = prior.modes.T @ gradient - z
            step = np.linalg.solve(precision, score)
            if step @ score < _CONVERGED:
                break
    precisions, directions = np.linalg.eigh(precision)
    precisions = np.maximum(precisions, 1)  # Only rounding can put one below the prior's.
    posterior = Gaussian(prior.curve + prior.modes @ z, prior.modes @ directions / np.sqrt(precisions))
    narrowing_nats = float(np.log(precisions).sum()) / 2
    return Fit(posterior, best - narrowing_nats, narrowing_nats + float(z @ z) / 2)


def _signal_and_sky(guess: Phases, background: float) -> tuple[float, SkyLevel]:
    """A first count of the signal, and the sky against which it is steady: an even one, if it varies with the sky."""
    count, expected = guess.count(_SIGNAL_PULSES), _SIGNAL_PULSES * background
    if not guess.sky.is_even:
        nats, signal = steady_llr(guess.sky.at(guess.cut(_SIGNAL_PULSES)), expected)
        if nats > poisson_llr(count, expected):
            return max(_LEAST_FIRST_SIGNAL, signal), guess.sky
    return max(_LEAST_FIRST_SIGNAL, count - expected), EVEN_SKY


def _fisher_information(contrasts: Floats, edge: float) -> Floats:
    """What a signal photon tells of the pulse's position at each contrast, in 1 / pulse^2."""
    if not len(contrasts):
        return contrasts
    low, high = contrasts.min(), contrasts.max()
    tried = np.array([low]) if low == high else np.geomspace(low, high, _CONTRASTS_TRIED)
    rise, fall = (1 / (1 + np.exp(-(_SHAPE_SAMPLES + side) / edge)) for side in (0.5, -0.5))
    slope = (rise * (1 - rise) - fall * (1 - fall)) / edge
    informations = 2 * _SHAPE_SAMPLES[1] * (slope**2 / (1 / tried[:, None] + rise - fall)).sum(axis=1)
    return np.asarray(np.interp(contrasts, tried, informations))


def _starting_point(prior: Gaussian, guess: Floats, basis: Floats, clock: Clock) -> tuple[Floats, int]:
    """The likeliest z whose curve passes near `guess`, and by how many whole periods `guess` is off.

    This is ridge regression, solved by a singular value decomposition, with one more unknown that is a whole number.
    """
    sigma_s = _GUESS_SIGMA_PULSES * clock.pulse_s
    design = basis @ prior.modes / sigma_s
    miss = basis @ (guess - prior.curve) / sigma_s
    one_turn = np.full(len(miss), clock.period_s / sigma_s)
    left, singular, right = np.linalg.svd(design, full_matrices=True)
    variances = np.ones(len(miss))
    variances[: len(singular)] += singular**2
    miss, one_turn = left.T @ miss, left.T @ one_turn
    turns = round(float((miss * one_turn / variances).sum() / (one_turn * one_turn / variances).sum()))
    weighted = ((miss - turns * one_turn) / variances)[: len(singular)]
    return right[: len(singular)].T @ (singular * weighted), turns
