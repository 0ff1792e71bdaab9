"""How unlikely a peak is under the capture's own background, which may be neither even nor Poisson.

The Poisson probability of the count is corrected twice: for a broad hump under the peak, such as a flickering lamp
gives, and for overdispersion, as measured between neighbouring bins of the phase histogram or by the photons that come
in bunches.
"""

import math

import numpy as np

from ..._support.units import PS
from ..curves._phases import Phases
from ._ffa_kernels import HUMP_MARGIN

_SIGMAS_PER_MEDIAN = 1.48  # A normal's standard deviation over its median absolute deviation, 1 / 0.6745.

# These are empirical: stricter values lose faint beacons, and looser ones take a restless sky for pulses.
_PHOTONS_TO_SEE_A_HUMP = 3  # Of background, in one pulse width.
_PHOTONS_TO_SEE_SCATTER = 8
_UNEVEN_SHARE = 0.1  # A local background this far from the even one marks a hump,
_SHOULDER_SIGMAS = 1.5  # as do shoulders this far above it.
_SCATTER_ALLOWANCE = 0.2  # Taken off the measured variance ratio, which is itself noisy.
_BUNCHING_SIGMAS = 3

_MOST_PHOTONS = 20_000  # Bunching is measured on no more than this, to save time.


def significance(phases: Phases, pulses: float) -> float:
    """Minus the log of the chance that a given window, `pulses` wide, holds as many photons as this."""
    count = phases.count(pulses)
    background = _background_under_peak(phases, count)
    dispersion = _bunching(phases, pulses)
    if background > _PHOTONS_TO_SEE_SCATTER:
        dispersion = max(dispersion, _dispersion(phases, pulses))
    stirling = math.log(2 * math.pi * max(1, count)) / 2  # Turns the likelihood ratio into a Poisson probability.
    return phases.evidence(pulses, background * pulses) / dispersion + stirling


def _background_under_peak(phases: Phases, count: int) -> float:
    """The photons in one pulse width that a peak of `count` has to stand above."""
    duty = phases.clock.duty
    even = len(phases) * duty
    if even <= _PHOTONS_TO_SEE_A_HUMP:
        return even
    local = phases.background
    # The shoulders are from 2 to 4 pulses off on each side, so 4 pulses wide in all.
    shoulders = np.count_nonzero(np.abs(np.abs(phases.cycles) - 3 * duty) < duty) / 4
    is_uneven = abs(local - even) > _UNEVEN_SHARE * local + count * duty
    if is_uneven or shoulders > local + _SHOULDER_SIGMAS * math.sqrt(local):
        return float(HUMP_MARGIN * max(local, shoulders))  # A pulse is narrow; this may be something wider.
    return local


def _dispersion(phases: Phases, pulses: float) -> float:
    """The variance of the phase histogram over Poisson's. Steps between neighbours show it, but not any broad hump."""
    profile = np.histogram(phases.cycles, round(1 / (pulses * phases.clock.duty)), (-0.5, 0.5))[0]
    steps = np.diff(profile) / np.sqrt(1 + profile[1:] + profile[:-1])
    return max(1.0, float(_SIGMAS_PER_MEDIAN * np.median(np.abs(steps))) ** 2 - _SCATTER_ALLOWANCE)


def _bunching(phases: Phases, pulses: float) -> float:
    """The variance of the background's count in a window over Poisson's, which is 1 unless its photons come in bunches.

    That ratio is 1, plus the number of other photons that share a window with each, beyond those that chance puts
    there. The chance number is measured half a period away, so that slow changes of the sky do not show.
    """
    some = slice(max(0, len(phases) - _MOST_PHOTONS) // 2, (len(phases) + _MOST_PHOTONS) // 2)
    sky_ps = phases.times_ps[some][np.abs(phases.cycles[some]) > pulses * phases.clock.duty]
    windows = sky_ps // max(1, round(PS * pulses * phases.clock.pulse_s))

    def pairs(lag: int) -> int:
        return int((windows.searchsorted(windows + lag, "right") - windows.searchsorted(windows + lag)).sum())

    together, by_chance = pairs(0) - len(windows), pairs(round(1 / phases.clock.duty / pulses / 2))
    excess = together - by_chance
    return 1 + excess / len(windows) if excess > _BUNCHING_SIGMAS * math.sqrt(2 * together + by_chance + 1) else 1.0
