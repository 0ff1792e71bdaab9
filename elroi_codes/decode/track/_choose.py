"""Follow a candidate under each kind of motion, and let the evidence choose among them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._support.arrays import Ints
from ..curves._curve import Grid
from ..curves._motion import Motion, flyby
from ..curves._track import FittedTrack
from ..search._candidates import Candidate, regrown
from ._follow import Followed, Follower, anchors

# These were tuned on benchmarks/faint.py.
_BENT_PULSES = 2.5  # A candidate that sags by more is no still beacon.
_REGROWN_FLIGHTS = 2  # The first flight may be fitted to wrong ends.
_FITTED_PRIOR_NATS = 4  # A flight's prior was fitted to the photons: about the log of the flights that could have been.


def best_track(times_ps: Ints, grid: Grid, candidate: Candidate, motions: Sequence[Motion]) -> FittedTrack:
    """The best supported track under any of `motions`.

    The first is kept if it leaves nothing to explain. The rest are tried from the last, which is the likeliest to
    follow all of the train.
    """
    follower = Follower.starting_at(candidate, times_ps, grid)
    untried = list(motions)
    is_bent = len(motions) > 1 and _is_bent(candidate, grid)
    best = follower.follow(untried.pop() if is_bent else untried.pop(0))
    if is_bent or (untried and not best.is_steady):
        for motion in reversed(untried[1:] if is_bent else untried):
            if follower.has_plenty(best):
                break
            best = _better(follower.follow(motion, like=best), best)
        best = _as_a_flight(follower, candidate, best)
    return FittedTrack.along(candidate.clock, grid, best.curve, best.span_s)


def _is_bent(candidate: Candidate, grid: Grid) -> bool:
    """Whether no straight line could stay on the candidate's pulses."""
    first, middle, last = grid.basis(np.linspace(*candidate.span_s, 3)) @ candidate.curve
    return bool(abs((first + last) / 2 - middle) > _BENT_PULSES * candidate.clock.pulse_s)


def _better(one: Followed, other: Followed) -> Followed:
    return other if other.evidence >= one.evidence else one


def _as_a_flight(follower: Follower, candidate: Candidate, best: Followed) -> Followed:
    """Follow the train again as the straight flight that is nearest to `best`, and give whichever is better."""
    grid, latest = follower.grid, best
    regrows = not best.is_whole and not follower.has_plenty(best)
    for _ in range(_REGROWN_FLIGHTS if regrows else 1):
        samples_s = anchors(latest.spans_s, grid, fewest=2)
        flight = None if grid.is_slow else flyby(grid, samples_s, grid.basis(samples_s) @ latest.curve)
        if flight is None:
            break
        if regrows:  # A wrong turn at a faint end would hold the fit, so the ends are searched again.
            start = regrown(
                follower.times_ps, grid, replace(candidate, curve=latest.curve, span_s=latest.span_s), flight
            )
            follower = Follower.starting_at(start, follower.times_ps, grid)
        latest = follower.follow(flight, like=None if regrows else latest)
        best = _better(replace(latest, evidence=latest.evidence - _FITTED_PRIOR_NATS), best)
    return best
