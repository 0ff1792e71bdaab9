"""Poisson statistics that several stages use. Evidence is in nats: natural logs of a likelihood ratio."""

import math

import numpy as np

from ..._support.arrays import Floats
from ._curve import Span

# Floors on an expected count, which keep a ratio finite where there is no background.
LEAST_BACKGROUND = 0.3  # The photons that one pulse width is taken to hold, under a sky so dark that none was measured.
LIT_NATS = 12  # A stretch or a strand needs this evidence for its pulses to count as lit. Less would let noise in.

_LEAST_MEAN = 1e-3
_LEAST_IN_SPAN = 0.5

_NEWTON_STEPS, _SOLVED = 8, 1e-6


def poisson_llr(count: float, expected: float) -> float:
    """The Poisson log-likelihood ratio of a mean of `count` to a mean of `expected`; 0 if there is no excess.

    For a small excess it is half the square of the excess in standard deviations.

    >>> round(poisson_llr(10_300, 10_000), 1), poisson_llr(5, 8)
    (4.5, 0.0)
    """
    expected = max(expected, _LEAST_MEAN)
    if count > expected:
        return count * math.log(count / expected) - count + expected
    return 0.0


def steady_llr(sky_levels: Floats, expected: float) -> tuple[float, float]:
    """The log-likelihood ratio of a steady signal under a sky that varies, and the signal's likeliest count.

    Args:
        sky_levels: For each photon in the pulse, the background's rate at its time over the mean rate.
        expected: The number that the background would give at its mean rate.

    Under an even sky this is `poisson_llr`:

    >>> [round(value, 1) for value in steady_llr(np.ones(10_300), 10_000)]
    [4.5, 300.0]
    """
    backgrounds, signal = max(expected, _LEAST_MEAN) * sky_levels, 0.0
    # The likeliest signal makes the sum of 1 / (signal + background) equal 1. This is Newton's method on its inverse.
    for _ in range(_NEWTON_STEPS):
        terms = 1 / (signal + backgrounds)
        total = float(terms.sum())
        if total < 1 + _SOLVED:
            break
        signal += total * (total - 1) / float(terms @ terms)
    return float(np.log1p(signal / backgrounds).sum()) - signal, signal


def brightest_span(times_s: Floats, sky_levels: Floats, span_s: Span, expected: float) -> tuple[Span, float]:
    """The part of the span in which the excess of these photons over `expected` is the most significant.

    The log-likelihood ratio of "signal and background" to "background" steps up at each photon and falls steadily in
    between. The best part is the greatest rise of that cumulative sum. `sky_levels` are as for `steady_llr`.

    Returns the part, and the nats gained by leaving out the rest.
    """
    start_s, stop_s = span_s
    expected = max(expected, _LEAST_IN_SPAN)
    whole_nats, signal = steady_llr(sky_levels, expected)
    if not signal:
        return span_s, 0.0
    signal_hz = signal / (stop_s - start_s)
    steps = np.log1p(signal / expected / sky_levels)
    after = steps.cumsum() - signal_hz * (times_s - start_s)
    last = int((after - np.minimum.accumulate(after - steps)).argmax())
    first = int((after - steps)[: last + 1].argmin())
    # The signal starts and ends about one mean interval beyond its outermost photons.
    low_s, high_s = max(start_s, times_s[first] - 1 / signal_hz), min(stop_s, times_s[last] + 1 / signal_hz)
    part_nats, _ = steady_llr(sky_levels[first : last + 1], expected * (high_s - low_s) / (stop_s - start_s))
    return (float(low_s), float(high_s)), part_nats - whole_nats
