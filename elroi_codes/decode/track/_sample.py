"""Draw delay curves from the posterior of a faint pass.

The best curve bends towards background photons, and loses signal photons at the pulse's edges. A set of curves that
are each about as likely shows which photons are surely on the pulse, and which only perhaps. They are drawn by
Metropolis's method, with many chains at once. No ID is looked at, so the false-match bound still holds.
"""

import numpy as np

from ..._support.arrays import Floats
from ..curves._phases import Phases
from ._fit import Gaussian

# These were tuned on benchmarks/heights.py.
_CHAINS, _STEPS, _KEPT_EVERY = 48, 600, 60
_GATE_PULSES = 8  # The window round the best curve whose photons can matter.
_EDGE_PULSES = 0.08  # The pulse's sides are ramps that are this wide.
_KNOWN_PULSES = 0.02  # A bend that moves no photon by this much is left out.
_FIRST_COOLNESS = 0.6  # The likelihood starts at this power, so that a chain can leave a wrong turn.
_SPREAD = 1.2  # The greatest step, in standard deviations of the curve that the photons would give.


def sampled_curves(prior: Gaussian, phases: Phases, brightness: Floats) -> Floats:
    """Curves near that of `phases`, one in each row. `brightness` is how the signal varies with time, as a curve."""
    grid, clock, rng = phases.grid, phases.clock, np.random.default_rng(0)
    inside = phases.in_window(_GATE_PULSES)
    basis = grid.basis(phases.times_ps[inside] * 1e-12)
    offsets = (phases.cycles[inside] / clock.duty).astype(np.float32)

    # The contrast of the pulse at each photon, s(t) / b(t), is what that photon is worth if it is on the pulse.
    form = basis @ brightness / brightness[1:-1].mean() / phases.sky.at(phases.times_ps[inside])
    background = max(phases.background, 1.0)
    contrasts = max(phases.count(1) - background, 1) / background * form
    weights = np.log1p(contrasts).astype(np.float32)

    # The curves are the prior's mean plus `modes @ z`, for z from a unit normal.
    _, sizes, directions = np.linalg.svd(basis @ prior.modes / clock.pulse_s, full_matrices=False)
    modes = prior.modes @ directions[sizes > _KNOWN_PULSES].T
    moves = basis @ modes / clock.pulse_s
    turns = round(float(np.median(basis @ (phases.curve - prior.curve))) / clock.period_s)
    miss = basis @ (phases.curve - turns * clock.period_s - prior.curve) / clock.pulse_s
    best = np.linalg.lstsq(np.vstack([moves, np.eye(modes.shape[1])]), np.append(miss, np.zeros(modes.shape[1])))[0]
    precision = np.eye(len(best)) + (moves.T * (contrasts * weights / (_GATE_PULSES + contrasts))) @ moves * 8
    root = np.linalg.inv(np.linalg.cholesky(precision)).T
    whitened = (moves @ root).astype(np.float32)

    def nats(y: Floats) -> tuple[Floats, Floats]:
        """The log likelihood and the log prior of each chain, which is at z = best + root @ y."""
        ramps = (0.5 - np.abs(offsets - y.astype(np.float32) @ whitened.T)) / _EDGE_PULSES + 0.5
        return ramps.clip(0, 1) @ weights, -((best + y @ root.T) ** 2).sum(axis=1) / 2

    y, kept = np.zeros((_CHAINS, len(best))), []
    likelihood, log_prior = nats(y)
    for step in range(1, _STEPS + 1):
        coolness = min(1, _FIRST_COOLNESS + 2 * (1 - _FIRST_COOLNESS) * step / _STEPS)
        trial = y + _SPREAD * rng.random((_CHAINS, 1)) ** 2 * rng.standard_normal(y.shape)
        new_likelihood, new_prior = nats(trial)
        is_taken = coolness * (new_likelihood - likelihood) + new_prior - log_prior > np.log(rng.random(_CHAINS))
        y[is_taken], likelihood[is_taken], log_prior[is_taken] = (
            trial[is_taken],
            new_likelihood[is_taken],
            new_prior[is_taken],
        )
        if 2 * step > _STEPS and step % _KEPT_EVERY == 0:
            kept.append(y.copy())
    curves: Floats = phases.curve + np.concatenate(kept) @ (modes @ root).T
    return curves
