"""Interpolate between the rows of a table, and estimate the error from the table itself.

Each interval between two rows has its own polynomial, in Newton's form with the nearest rows first. The terms of that
form shrink as long as the rows are close enough, so the last two show how much is still missing.
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Array, Floats

EARTH_GM = 398_600.4418  # In km^3/s^2, from WGS84.
MOST_ERROR_KM = 0.015  # Light takes 0.05 us over this.

# The polynomials to try in turn, as (rows, vectors from each row). Lagrange's through 12 positions serves nearly
# always. Hermite's takes velocities too, for a sparse or a short table; and fewer rows magnify rounding less.
_STENCILS = ((12, 1), (6, 2), (6, 1))
_GOOD_ENOUGH_KM = MOST_ERROR_KM / 30
_PROBES = np.array([0.25, 0.5, 0.75])  # Where in an interval the terms are weighed.
# The estimate is this many times the larger of the last two terms. Amid the rows, the factor makes it the miss when a
# row is left out and predicted from the rest, which also shows a bad row. At an end the terms magnify that already.
_MARGIN_AMID, _MARGIN_AT_END = 16, 3
# Velocities need not be the rate of change of the positions: SGP4's are not. Tuned on benchmarks/tables.py.
_MARGIN_FOR_VELOCITIES = 4
_WIDEST_STEP_RAD = 1.5  # Of a circular orbit. Rows that are whole orbits apart would look smooth.


class Interpolated(NamedTuple):
    """For each moment: the position in km, the velocity in km/s, and the estimated error of the position in km."""

    positions: Floats
    velocities: Floats
    errors_km: Floats


def interpolate(times_s: Floats, states: Floats, at_s: Floats) -> Interpolated:
    """The motion at `at_s`, from two or more `states` (a position, and perhaps a velocity) at rising `times_s`."""
    intervals = np.clip(times_s.searchsorted(at_s, "right") - 1, 0, len(times_s) - 2)
    best = Interpolated(np.zeros((len(at_s), 3)), np.zeros((len(at_s), 3)), np.full(len(at_s), np.inf))
    for rows, vectors in _STENCILS:
        wanted = np.flatnonzero(best.errors_km > _GOOD_ENOUGH_KM)
        if len(wanted) and vectors <= states.shape[1]:
            found = _newton(times_s, states[:, :vectors], min(rows, len(times_s)), intervals[wanted], at_s[wanted])
            better = found.errors_km < best.errors_km[wanted]
            for kept, new in zip(best, found, strict=True):
                kept[wanted[better]] = new[better]
    rates_rad_s = np.sqrt(EARTH_GM / np.linalg.norm(states[intervals, 0], axis=1) ** 3)
    best.errors_km[(times_s[intervals + 1] - times_s[intervals]) * rates_rad_s > _WIDEST_STEP_RAD] = np.inf
    return best


def _newton(times_s: Floats, states: Floats, rows: int, intervals: Array, at_s: Floats) -> Interpolated:
    """The polynomials through so many rows around each interval, at the moments that lie in them."""
    distinct, which = np.unique(intervals, return_inverse=True)
    centred = distinct + 1 - rows // 2
    first = np.clip(centred, 0, len(times_s) - rows)
    starts_s, widths_s = times_s[distinct], times_s[distinct + 1] - times_s[distinct]
    window = first[:, None] + np.arange(rows)
    nearest_first = np.abs(times_s[window] - (starts_s + widths_s / 2)[:, None]).argsort(axis=1, kind="stable")
    # A row that gives its velocity too counts twice.
    used = np.take_along_axis(window, nearest_first, axis=1).repeat(states.shape[1], axis=1)
    nodes_s = times_s[used] - starts_s[:, None]

    differences = states[used, 0]
    for order in range(1, used.shape[1]):
        spans_s = nodes_s[:, order:] - nodes_s[:, :-order]
        changes = differences[:, order:] - differences[:, order - 1 : -1]
        if order == 1 and states.shape[1] == 2:  # The divided difference from a row to itself is its velocity.
            changes[:, ::2], spans_s[:, ::2] = states[used[:, ::2], 1], 1
        differences[:, order:] = changes / spans_s[..., None]

    products = np.abs(widths_s[:, None, None] * _PROBES[:, None] - nodes_s[:, None, :-1]).cumprod(axis=2).max(axis=1)
    terms_km = np.linalg.norm(differences[:, 1:], axis=2) * products
    errors_km = terms_km[:, -2:].max(axis=1) * np.where(first == centred, _MARGIN_AMID, _MARGIN_AT_END)
    if states.shape[1] == 2:
        errors_km *= _MARGIN_FOR_VELOCITIES

    elapsed_s = at_s - starts_s[which]
    positions, velocities = differences[which, -1], np.zeros((len(at_s), 3))
    for order in reversed(range(used.shape[1] - 1)):  # Horner's rule, with the derivative alongside.
        since_s = (elapsed_s - nodes_s[which, order])[:, None]
        velocities = velocities * since_s + positions
        positions = positions * since_s + differences[which, order]
    return Interpolated(positions, velocities, errors_km[which])
