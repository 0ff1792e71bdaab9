"""Guess at clocks whose period and pulse are not known.

Two photons of a train are a whole number of periods apart, to within a pulse. So the histogram of the lags between all
pairs of photons has a comb of peaks, whatever the phase, and restarts do not harm it. Lags are kept so short that a
pass's Doppler shift does not blur the comb. Half the period collects twice the background, and twice the period half
the signal, so the true one stands out the most.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._support.arrays import Floats, Ints
from ..._support.errors import InputError
from ..._support.units import PS, check_range
from ...ids._values import Clock
from ..curves._statistics import poisson_llr
from . import _period_kernels as kernels
from ._prepare import FEWEST_PHOTONS, dithered, length_ps

USUAL_PERIODS_S = (100e-6, 2e-3)
SHORTEST_PERIOD_S, LONGEST_PERIOD_S = 10e-6, 20e-3  # Beyond these the lags below no longer suit.

_WINDOWS_S = 1e-6 * 2.0 ** np.arange(8)  # The widths tried for the comb's teeth.
_PULSE_SHARE = 0.75  # The pulse that a window suits: lags are spread in a triangle two pulses wide.
_BINS_PER_WINDOW = 4
_FEWEST_WINDOWS = 6  # In a period, which then has at least 8 pulses.
_SPREAD = 40e-6  # Of the period over a pass, by Doppler shift.

# The rest were tuned on benchmarks/faults.py.
_LONGEST_LAG_S = 0.25
_MOST_PAIRS, _MOST_TEETH = 1e9, 2e8  # These limit the time, by shortening the lags.
_STEPS_PER_WINDOW = 3  # From one trial period to the next, the last tooth moves by a window over this.
_FEWEST_TEETH = 3
_LOCAL_WINDOWS = 32  # The background of pairs is measured over this width, so a flickering lamp does not show.
_LEAST_NATS = 12  # Noise gives this about once in ten captures; a guess then only wastes a search.
_PULSE_ERROR = 4  # The factor by which a guess at the pulse may be wrong.
_DIGITS_SPARE = 60e-6  # A period is rounded by up to this share of it.


@dataclass(frozen=True)
class Guess:
    """A clock whose period may be wrong by the fraction `error`, and the evidence for it in nats."""

    clock: Clock
    error: float
    nats: float


def check_periods(low_s: float, high_s: float) -> None:
    """Refuse a range of periods that cannot be searched."""
    for period_s in (low_s, high_s):
        check_range("Each end of a range of periods, in seconds,", period_s, SHORTEST_PERIOD_S, LONGEST_PERIOD_S)
    if low_s >= high_s:
        raise InputError("A range of periods must go from the shorter to the longer.")


def guess_clock(times_ps: Ints, periods_s: tuple[float, float], resolution_s: float) -> Guess | None:
    """The clock, with a period in this range, that stands out the most; `None` if none does."""
    if len(times_ps) < FEWEST_PHOTONS:
        return None
    duration_s, bin_s = length_ps(times_ps) / PS, _WINDOWS_S[0] / _BINS_PER_WINDOW
    affordable_s = _MOST_PAIRS * duration_s / len(times_ps) ** 2
    longest_s = min(_LONGEST_LAG_S, duration_s, max(affordable_s, _FEWEST_TEETH * periods_s[1]))
    if affordable_s < longest_s:  # The lags can be no shorter, so only the middle of the capture is used.
        spare = int(len(times_ps) * (1 - affordable_s / longest_s) / 2)
        times_ps = times_ps[spare : len(times_ps) - spare]
    pairs = np.zeros(int(longest_s / bin_s) + 1, np.int64)
    kernels.count_pairs(dithered(times_ps, resolution_s), round(bin_s * PS), pairs)
    before = np.concatenate([[0], pairs.cumsum()])

    guesses = []
    for window_s in _WINDOWS_S[resolution_s <= _WINDOWS_S].tolist():
        low_s, high_s = max(periods_s[0], _FEWEST_WINDOWS * window_s), periods_s[1]
        quick_s = math.sqrt(_MOST_TEETH * window_s * low_s / _STEPS_PER_WINDOW)
        lag_s = min(longest_s, quick_s, max(window_s / _SPREAD, _FEWEST_TEETH * high_s))
        high_s = min(high_s, lag_s / _FEWEST_TEETH)
        if low_s < high_s:
            stride = round(window_s / _WINDOWS_S[0])
            guesses.append(_best_comb(before[: int(lag_s / bin_s) : stride], window_s, (low_s, high_s)))
    return max((guess for guess in guesses if guess.nats > _LEAST_NATS), key=lambda guess: guess.nats, default=None)


def _best_comb(before: Ints, window_s: float, periods_s: tuple[float, float]) -> Guess:
    """The best comb with teeth `window_s` wide. `before[k]` is the number of pairs less than k bins apart."""
    bin_s, half = window_s / _BINS_PER_WINDOW, _BINS_PER_WINDOW // 2
    in_window = _centred(before, half) * _BINS_PER_WINDOW
    background = _centred(before, _LOCAL_WINDOWS * half) * _BINS_PER_WINDOW

    error = _BINS_PER_WINDOW / len(before)
    lowest, highest = math.log(periods_s[0] / bin_s) - error, math.log(periods_s[1] / bin_s) + error
    periods = np.exp(np.arange(lowest, highest, error / _STEPS_PER_WINDOW))
    excesses = np.empty(len(periods))
    kernels.sum_combs((in_window - background).astype(np.float32), periods, excesses)
    expected = background.mean() * ((len(before) - 1) // periods)
    best = int((np.sqrt(np.maximum(expected + excesses, 0)) - np.sqrt(expected)).argmax())

    period_s = _rounded(periods[best] * bin_s)
    nats = poisson_llr(expected[best] + excesses[best], max(1.0, expected[best]))
    pulse_s = min(_PULSE_SHARE * window_s, period_s / 8)
    return Guess(Clock(period_s, pulse_s), 2 * error + _DIGITS_SPARE, nats)


def _centred(before: Ints, reach: int) -> Floats:
    """The mean number of pairs in a bin, within `reach` bins of each edge."""
    edges = np.arange(len(before))
    low, high = np.maximum(edges - reach, 0), np.minimum(edges + reach, len(before) - 1)
    means: Floats = (before[high] - before[low]) / (high - low)
    return means


def _rounded(period_s: float) -> float:
    """The period to as few digits as will do."""
    roundings = (float(f"{period_s:.{digits}g}") for digits in range(1, 6))
    return next(rounding for rounding in roundings if math.isclose(rounding, period_s, rel_tol=_DIGITS_SPARE))


def on_known_period(guess: Guess, known: Sequence[Clock], tolerance: float) -> Guess:
    """The guess moved to a known clock whose period is within `tolerance` of it, but for a far wider pulse."""
    for clock in known:
        if (apart := abs(clock.period_s / guess.clock.period_s - 1)) < tolerance:
            is_wider = guess.clock.pulse_s > _PULSE_ERROR * clock.pulse_s
            pulse_s = min(guess.clock.pulse_s, clock.period_s / 8) if is_wider else clock.pulse_s
            return Guess(Clock(clock.period_s, pulse_s), guess.error + apart, guess.nats)
    return guess
