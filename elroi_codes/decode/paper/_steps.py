"""The steps of Holmes and Palmer (2019), each of which can be called alone.

In the paper's order they are `find_clock`, `phase_cut`, `estimate_rates`, `fold`, `choose_threshold` and
`decide_bits`. The soft method shares the last three, so they are in `track/_train.py` and `match/_reading.py`.

A name is allowed up to dmin / 2 wrong bits, if no other ID is as near. The number of ones that a random ID shares with
the word is hypergeometric, and the false-match bound is the union of that tail over the IDs and their rotations.
"""

import math
from dataclasses import dataclass

from ..._support import defaults
from ..._support.arrays import Ints
from ..._support.errors import InputError
from ..._support.units import check_range
from ...capture._capture import Capture
from ...ids._codebook import Codebook, Match
from ...ids._values import Clock
from ..curves import _motion
from ..curves._track import FittedTrack, Track
from ..match._reading import WordReading, choose_threshold, copies_of, decide_bits, runner_up_errors
from ..search import _prepare
from ..search._candidates import MAX_TOLERANCE_PPM, check_search_size, find_candidates
from ..search._plan import Depth
from ..track._follow import best_track

PAPER_CUT_PULSES = 3  # As in its ground test.
PAPER_DEPTHS = (Depth(0.002, longest_knots=48),)  # It folds a whole capture of a few minutes at once, and no more.


def find_clock(
    capture: Capture, clock: Clock | None = None, *, tolerance_ppm: float = defaults.TOLERANCE_PPM
) -> Track | None:
    """Find the strongest steady pulse train near a nominal clock.

    The Fast Folding Algorithm covers the tolerance, plus Doppler shift, and a fit refines its peak.

    Args:
        capture: The photons.
        clock: The nominal period and pulse width; by default 500 us and 2 us.
        tolerance_ppm: How far the beacon's period may be from nominal, in parts per million.

    Returns:
        The train's true period and phase, or `None` if noise could explain the best peak.

    >>> from elroi_codes.simulate import PRESETS, simulate
    >>> capture = simulate(PRESETS["ground"], seed=1)
    >>> round(find_clock(capture).clock_ppm, 2)
    -0.78
    """
    check_range("The tolerance, in ppm,", tolerance_ppm, 0, MAX_TOLERANCE_PPM)
    clock, tolerance = clock or Clock(), 1e-6 * tolerance_ppm
    for part_ps, grid in _prepare.parts(capture.times_ps):
        check_search_size([clock], grid.stop_s - grid.start_s, tolerance)
        times_ps = _prepare.without_afterpulses(part_ps, clock.pulse_s)
        motions = [_motion.still(grid)]
        candidate = next(iter(find_candidates(times_ps, grid, [clock], motions, tolerance, PAPER_DEPTHS)), None)
        if candidate and candidate.margin > 0:
            return best_track(times_ps, grid, candidate, motions)
    return None


def phase_cut(capture: Capture, track: Track, *, pulses: float = PAPER_CUT_PULSES) -> Ints:
    """Keep the photons that arrive in a window centred on the track's pulses.

    Args:
        capture: The photons.
        track: When the pulses arrive, as `find_clock` gives it.
        pulses: The width of the window, in pulse widths.

    Returns:
        The slot number of each photon kept, in order of time.

    >>> from elroi_codes.simulate import PRESETS, simulate
    >>> capture = simulate(PRESETS["ground"], seed=1)
    >>> len(capture), len(phase_cut(capture, find_clock(capture)))
    (9987, 962)
    """
    if not isinstance(track, FittedTrack):
        raise InputError("The `track` must be one that `find_clock` or the decoder has found.")
    share = pulses * track.clock.pulse_s / track.clock.period_s
    return track.slots(capture.times_ps[track.phases(capture.times_ps).in_share(share)])


@dataclass(frozen=True, slots=True)
class Rates:
    """The paper's estimates of signal and background.

    Attributes:
        signal_hz: The beacon's photons a second.
        background_hz: The background's photons a second, before the cut.
        mean_on_zero: The mean photons on a 0 bit, after the cut.
        mean_on_one: The mean photons on a 1 bit, after the cut.
    """

    signal_hz: float
    background_hz: float
    mean_on_zero: float
    mean_on_one: float


def estimate_rates(photons: int, kept: int, duration_s: float, cut_share: float, *, n: int = 128, w: int = 64) -> Rates:
    """Estimate the rates as the paper does, taking every photon outside the phase cut to be background.

    Args:
        photons: The number of photons before the cut.
        kept: The number after it.
        duration_s: The length of the capture, in seconds.
        cut_share: The width of the cut, as a fraction of the period.
        n: The number of bits in an ID.
        w: The number of ones in an ID.

    Returns:
        The rates, and the mean counts that they give on a 0 and on a 1.

    The paper's ground test kept 868 of 9,997 photons in 180 s, with a cut of three 2 us pulses in 500 us:

    >>> rates = estimate_rates(9997, 868, 180, 3 * 2 / 500)
    >>> round(rates.signal_hz, 1), round(rates.background_hz, 1)
    (4.2, 51.3)
    """
    if not (0 <= kept <= photons and duration_s > 0 and 0 < cut_share < 1):
        raise InputError("Rates need a positive duration, a cut of under one period, and no more kept than seen.")
    background_hz = (photons - kept) / ((1 - cut_share) * duration_s)
    signal_hz = max(0.0, kept / duration_s - cut_share * background_hz)
    on_zero = cut_share * background_hz * duration_s / n
    return Rates(signal_hz, background_hz, on_zero, on_zero + signal_hz * duration_s / w)


def match_hard(counts: Ints, codebook: Codebook) -> WordReading:
    """The ID nearest to the hard decisions on these counts."""
    shape, threshold = codebook.shape, choose_threshold(counts, codebook.shape.w)
    recovered = decide_bits(counts, threshold)
    if not len(codebook):
        return WordReading(recovered, threshold)
    distances = codebook.distances(recovered)
    index = int(distances.argmin())
    errors, shift = codebook[index].align(recovered)
    best = Match(index, codebook[index], shift, errors)
    runner_up = runner_up_errors(distances, copies_of(codebook, distances, index))
    if errors > shape.dmin // 2 or errors == runner_up:
        return WordReading(recovered, threshold, best, runner_up, nats=0.0, fit_nats=-math.inf)

    ones = recovered.weight
    shared = (ones + shape.w - errors) // 2
    as_near = sum(math.comb(ones, k) * math.comb(shape.n - ones, shape.w - k) for k in range(shared, shape.w + 1))
    nats = math.log(math.comb(shape.n, shape.w)) - math.log(as_near * len(codebook) * shape.n)
    return WordReading(recovered, threshold, best, runner_up, nats=nats, fit_nats=nats)
