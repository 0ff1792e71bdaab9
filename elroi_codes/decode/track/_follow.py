"""Grow a candidate into the delay curve of the whole capture, under each kind of motion, and keep the best.

This is sequential Bayesian estimation, as in a Kalman filter. Each step predicts the next stretch, searches as far
round the prediction as it is uncertain, and takes the stretch in if the evidence for it is good. A gap or a fade only
makes the next search wider. One kind of motion is the prior, and `best_track` tries several.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._support.arrays import Floats, Ints
from ...ids._values import Clock
from ..curves._curve import KNOT_SPACINGS_S, Grid, Span, between
from ..curves._motion import Motion, flyby
from ..curves._phases import Phases
from ..curves._statistics import poisson_llr
from ..curves._track import FittedTrack
from ..search._candidates import Candidate, regrown
from ..search._ffa import strongest_line
from ._fit import Fit, Gaussian, fit_curve
from ._sample import sampled_curves

# These were tuned on benchmarks/faint.py, and those that save time on benchmarks/costs.py. Lengths of time are counted
# in knots of the grid, which are 8 s for a low orbit.

# The length of a step. A longer one holds more evidence, but its far end is predicted less well.
_STEP_NATS = 16  # The evidence that a step is made long enough to hold.
_SHORTEST_STEP_KNOTS, _LONGEST_STEP_KNOTS = 0.25, 6
_LAST_STEP_STRETCH = 1.4  # A step may be this many times longer, if it then reaches the end of the capture.
_RETRY_GROWTH = 1.6  # A step that shows nothing is tried again, this many times longer.
_RETRY_UP_TO_KNOTS, _RETRY_UP_TO_STEPS = 1.5, 3  # Past the longer of these, it slides on and grows no more.
# The longest gap that is crossed. More follows a train through longer cloud, but searches more of an empty sky.
_LONGEST_GAP_KNOTS, _LONGEST_GAP_KNOTS_IF_MANY = 19, 2  # The second is for a capture of over `_MANY_PHOTONS`.

# The search round a prediction. A wider one recovers from a worse prediction, but costs time and meets more noise.
_KNOWN_PULSES = 0.4  # A prediction whose standard deviation is below this many pulse widths needs no search.
_REACH_SIGMAS, _BEND_SIGMAS = 3.5, 3  # How far to search in offset and slope, and in curvature.
_MOST_BENDS = 41  # The number of curvatures that are tried, at most.
_MOST_SLOPE = 30e-6  # The greatest change of period that is tried, as a fraction.

# Taking a step in. Lower thresholds follow a fainter pass, but are more easily led off by the background.
_ACCEPT_NATS = 4
_TRIMMED_NATS = 2  # The extra evidence that is asked of a step whose ends were chosen from its own photons.
_LEAST_NATS_TO_FIT, _WIDE_PULSES = 1.5, 2  # With less evidence than this in a window so wide, no fit is tried.
_TRIM_GAIN_NATS, _SHORTEST_LIT_S = 3, 0.2  # A dark end is cut off if that gains so much, and leaves so long.
_ON_PULSES = 1.5  # The width of a window that holds the pulse even if the curve is a quarter of a pulse off.

# The fit. It takes the pulse's edges to be this soft, in pulse widths, at each of its rounds. A softer edge finds the
# pulse from farther away, and a sharper one places it better, so the final fit uses the sharp ones.
_BLUNT_EDGES, _SHARP_EDGES = (0.3, 0.2), (0.2, 0.1, 0.06)
_ANCHOR_SPACING_KNOTS = 0.5
_FREE_PULSES = 10  # The prior's standard deviation in offset, and in slope over a second: wide enough to be no limit.

# Saving time on a bright or a steady train. Lower values save more, but risk keeping the wrong kind of motion.
_ENOUGH_NATS_PER_SECOND = 100  # A brighter train is followed on a sample of its photons.
_MOST_CONTRAST = 100  # In judging that, the count is taken to be no more than this many times the background.
_ABANDON_NATS = 15  # A motion that fits the first stretch this much worse than the best one is not followed.
_MANY_PHOTONS, _DECISIVE_NATS = 1e6, 100  # Above both of these, no other motion is tried. A name takes about 30 nats.
_PARTS = 8  # The capture is cut into this many equal parts, to judge whether a track is whole and steady.
_WHOLE_NATS, WHOLE_SHARE = 10, 0.9  # A whole track has this evidence in each part, and covers this share of the time.
_STEADY_SIGMAS, _STEADY_DISPERSION = 5, 2  # A steady one is this clear in a part, with at most this variance / mean.

_SAME_TIME_S = 1e-6

# These were tuned on benchmarks/faint.py.
_BENT_PULSES = 2.5  # A candidate that sags by more is no still beacon.
_FOLLOWED_WELL_NATS = 30  # With less evidence, a flight is fitted to the search's curve.
_SURE_CURVE_NATS = 100  # With less evidence, the curves that are nearly as likely are drawn too.
_MOST_DRAWN_PHOTONS = 3000  # With more than this in the pulse, no one photon sways the curve, and drawing is slow.
_REGROWN_WIDTH, _GUESS_WIDTH = 600, 100  # Of the beam that grows a flight, for a train and for a first look at a guess.
_REGROWN_FLIGHTS = 2  # The first flight may be fitted to wrong ends.
_FITTED_PRIOR_NATS = 4  # A flight's prior was fitted to the photons: about the log of the flights that could have been.


@dataclass(frozen=True)
class Followed:
    """A train as one kind of motion follows it.

    Attributes:
        curve: Its delay curve.
        evidence: The log evidence of all its photons.
        first_evidence: That of the stretch from which it was followed.
        spans_s: The spans in which it was seen.
        is_whole: Whether it is clear throughout the capture, so that no other motion could find more of it.
        is_steady: Whether it is evenly bright too, so that the motion leaves nothing to explain.
        flight: The flight or the known orbit that was its prior, if one was.
    """

    curve: Floats
    evidence: float
    first_evidence: float
    spans_s: list[Span]
    is_whole: bool
    is_steady: bool
    flight: Motion | None = None

    @property
    def span_s(self) -> Span:
        return self.spans_s[0][0], self.spans_s[-1][1]


@dataclass(frozen=True)
class Follower:
    """Follows a train through `times_ps`, outwards from the photons `start`, which are those of `start_span_s`."""

    times_ps: Ints
    grid: Grid
    clock: Clock
    start: Phases
    start_span_s: Span

    @classmethod
    def starting_at(cls, candidate: Candidate, times_ps: Ints, grid: Grid) -> "Follower":
        times_ps, clock, span_s = np.ascontiguousarray(times_ps), candidate.clock, candidate.span_s
        start = Phases.along(between(times_ps, *span_s), grid, candidate.curve, clock)
        if (stride := _stride(start, span_s)) > 1:
            times_ps = times_ps[::stride].copy()
            start = Phases.along(between(times_ps, *span_s), grid, candidate.curve, clock)
        lit_s = _lit_part(start, span_s)
        return cls(times_ps, grid, clock, start.during(lit_s), lit_s)

    def phases(self, curve: Floats, spans_s: Sequence[Span] = ()) -> Phases:
        """The photons against `curve`: those in `spans_s`, or by default all."""
        parts = [between(self.times_ps, *span_s) for span_s in spans_s] or [self.times_ps]
        return Phases.along(parts[0] if len(parts) == 1 else np.concatenate(parts), self.grid, curve, self.clock)

    def is_decisive(self, best: Followed) -> bool:
        """Whether more tries would cost much, and could not change the verdict."""
        return len(self.times_ps) > _MANY_PHOTONS and best.evidence > _DECISIVE_NATS

    def follow(self, motion: Motion, like: Followed | None = None) -> Followed:
        """Grow to the end of the capture, then to its start, and fit all that was taken in afresh.

        `like` is the best try so far. If that is whole, its photons are only fitted again; and if it fitted the first
        stretch far better, this motion is taken no further.
        """
        span_s, orbit = self.start_span_s, None if motion.is_blind else motion
        prior = _prior(motion, self.start.curve, (span_s[0] + span_s[1]) / 2, self.grid, self.clock)
        if like and like.is_whole:
            return replace(self._fitted(prior, like.curve, like.spans_s, like.first_evidence), flight=orbit)
        first = _fit(prior, self.start, [span_s], _BLUNT_EDGES)
        if like and first.evidence < like.first_evidence - _ABANDON_NATS:
            return like
        step_s = _step_for(first, span_s, self.grid)
        posterior, later = self._extend(first.posterior, span_s[1], self.grid.stop_s, step_s)
        posterior, earlier = self._extend(posterior, span_s[0], self.grid.start_s, step_s)
        seen = _joined([*reversed(earlier), span_s, *later])
        return replace(self._fitted(prior, posterior.curve, seen, first.evidence), flight=orbit)

    def _fitted(self, prior: Gaussian, guess: Floats, seen: list[Span], first_evidence: float) -> Followed:
        """Fit the photons of the spans `seen`. The result is judged on the whole capture, so that all tries compare."""
        fit = _fit(prior, self.phases(guess, seen), seen, _SHARP_EDGES)
        phases = self.phases(fit.posterior.curve)
        counts, backgrounds = self._in_parts(phases)
        evidence = phases.evidence(1, float(backgrounds.sum())) - fit.occam_nats
        is_clear = all(poisson_llr(*part) > _WHOLE_NATS for part in zip(counts, backgrounds, strict=True))
        seen_s = sum(stop_s - start_s for start_s, stop_s in seen)
        is_whole = is_clear and seen_s > WHOLE_SHARE * (self.grid.stop_s - self.grid.start_s)
        return Followed(fit.posterior.curve, evidence, first_evidence, seen, is_whole, _is_steady(counts, backgrounds))

    def _in_parts(self, phases: Phases) -> tuple[Ints, Floats]:
        """The photons on the curve in each of a few equal parts of the capture, and the background expected there."""
        edges_ps = (np.linspace(self.grid.start_s, self.grid.stop_s, _PARTS + 1) * 1e12).astype(np.int64)
        counts = np.diff(phases.cut(pulses=1).searchsorted(edges_ps))
        return counts, self.clock.duty * np.diff(self.times_ps.searchsorted(edges_ps))

    def _extend(self, posterior: Gaussian, edge_s: float, end_s: float, step_s: float) -> tuple[Gaussian, list[Span]]:
        """Grow from `edge_s` to `end_s`, in steps of at least `step_s`; return the spans taken in."""
        seen, last_seen_s, length_s = [], edge_s, None
        gap_knots = _LONGEST_GAP_KNOTS_IF_MANY if len(self.times_ps) > _MANY_PHOTONS else _LONGEST_GAP_KNOTS
        direction, longest_gap_s = math.copysign(1, end_s - edge_s), gap_knots * self.grid.step_s
        while (left_s := direction * (end_s - edge_s)) > _SAME_TIME_S and abs(edge_s - last_seen_s) < longest_gap_s:
            if length_s is None:  # The last stretch was taken in, so this one's length is chosen afresh.
                length_s = max(step_s, self._known_for(posterior, edge_s, end_s))
            far_s = end_s if left_s < _LAST_STEP_STRETCH * length_s else edge_s + direction * length_s
            if taken := self._take_in(posterior, (min(edge_s, far_s), max(edge_s, far_s))):
                fit, lit_s = taken
                posterior, length_s = fit.posterior, None
                seen.append(lit_s)
                edge_s = last_seen_s = max(lit_s) if direction > 0 else min(lit_s)
                # Move halfway, in ratio, to the step that this stretch suggests, since one stretch is noisy.
                step_s = math.sqrt(step_s * _step_for(fit, lit_s, self.grid))
            elif far_s == end_s:
                break
            elif length_s < max(_RETRY_UP_TO_KNOTS * self.grid.step_s, _RETRY_UP_TO_STEPS * step_s):
                length_s *= _RETRY_GROWTH
            else:
                edge_s += direction * length_s / 2
        return posterior, seen

    def _take_in(self, prediction: Gaussian, span_s: Span) -> tuple[Fit, Span] | None:
        """The fit to the part of the span that has pulses, and that part; `None` if the evidence is too weak."""
        guess = self.phases(self._search_near(prediction, span_s), [span_s])
        lit_s = _lit_part(guess, span_s)
        guess = guess.during(lit_s)
        if guess.evidence(_WIDE_PULSES, guess.expected(_WIDE_PULSES)) < _LEAST_NATS_TO_FIT:
            return None
        fit = _fit(prediction, guess, [lit_s], _BLUNT_EDGES)
        needed = _ACCEPT_NATS if lit_s == span_s else _ACCEPT_NATS + _TRIMMED_NATS
        return (fit, lit_s) if fit.evidence > needed else None

    def _search_near(self, prediction: Gaussian, span_s: Span) -> Floats:
        """The best curve over the span, among those that the prediction allows."""
        grid, clock, length_s = self.grid, self.clock, span_s[1] - span_s[0]
        samples_s, middle = np.linspace(*span_s, 9), 4
        basis = grid.basis(samples_s)
        sigma_s = prediction.sigma_s(basis)
        if sigma_s.max() < _KNOWN_PULSES * clock.pulse_s:
            return prediction.curve
        rise, sag = basis[-1] - basis[0], (basis[0] + basis[-1]) / 2 - basis[middle]
        rise_sigma_s, sag_sigma_s = prediction.sigma_s(np.stack([rise, sag]))
        steps = min(_MOST_BENDS // 2, round(_BEND_SIGMAS * sag_sigma_s / clock.pulse_s))
        # A period rate r sags by r * length^2 / 8, so these bends are one pulse of sag apart.
        bends = np.array(sorted(range(-steps, steps + 1), key=abs)) * 8 * clock.pulse_s / length_s**2
        trials = prediction.curve + bends[:, None] * grid.parabola(samples_s[middle])
        slope_limit = min(_REACH_SIGMAS * rise_sigma_s / length_s, _MOST_SLOPE)

        times_ps = between(self.times_ps, *span_s)
        gates = (_REACH_SIGMAS * sigma_s + _ON_PULSES / 2 * clock.pulse_s) / clock.period_s
        misses = np.abs(grid.cycles(times_ps, prediction.curve, clock.period_s))
        near = np.flatnonzero(misses < gates.max())
        near_ps = times_ps[near[misses[near] < np.interp(times_ps[near] * 1e-12, samples_s, gates)]]
        return strongest_line(near_ps, grid, span_s, trials, clock, slope_limit, bins_per_pulse=2)

    def _known_for(self, posterior: Gaussian, edge_s: float, end_s: float) -> float:
        """How far from `edge_s` towards `end_s` the curve is known to a pulse."""
        samples_s = np.linspace(edge_s, end_s, 64)
        unsure = posterior.sigma_s(self.grid.basis(samples_s)) > self.clock.pulse_s
        last_sure = max(0, int(unsure.argmax()) - 1) if unsure.any() else -1
        return float(abs(samples_s[last_sure] - edge_s))


def _is_steady(counts: Ints, backgrounds: Floats) -> bool:
    """Whether each part of the capture has its share of a curve's photons, and enough to tell."""
    is_clear = counts.mean() - backgrounds.mean() > _STEADY_SIGMAS * math.sqrt(counts.mean())
    return bool(is_clear and counts.var() < _STEADY_DISPERSION * counts.mean())


def _stride(phases: Phases, span_s: Span) -> int:
    """One photon in this many is enough to follow the train. The window is the search's, two pulses wide."""
    count = phases.count(pulses=2)
    nats = poisson_llr(count, max(phases.expected(pulses=2), 1 / _MOST_CONTRAST * count))
    nats_per_second = nats / max(span_s[1] - span_s[0], phases.grid.step_s)
    return max(1, int(nats_per_second / _ENOUGH_NATS_PER_SECOND))


def _lit_part(phases: Phases, span_s: Span) -> Span:
    """The span, less any end that clearly has no pulses, where the background would mislead the fit."""
    lit_s, gain = phases.lit_span(_ON_PULSES, span_s)
    return lit_s if gain > _TRIM_GAIN_NATS and lit_s[1] - lit_s[0] > _SHORTEST_LIT_S else span_s


def _fit(prior: Gaussian, guess: Phases, spans_s: Sequence[Span], edges: Sequence[float]) -> Fit:
    return fit_curve(prior, guess, anchors(spans_s, guess.grid, fewest=5), edges)


def anchors(spans_s: Sequence[Span], grid: Grid, *, fewest: int) -> Floats:
    """Times that are close enough together to pin down a curve over the spans."""
    spacing_s = _ANCHOR_SPACING_KNOTS * grid.step_s
    return np.concatenate(
        [np.linspace(start, stop, fewest + int((stop - start) / spacing_s)) for start, stop in spans_s]
    )


def _joined(spans_s: Sequence[Span]) -> list[Span]:
    """The spans, with those that touch made one."""
    joined = [spans_s[0]]
    for start_s, stop_s in spans_s[1:]:
        if start_s - joined[-1][1] < _SAME_TIME_S:
            start_s = joined.pop()[0]
        joined.append((start_s, stop_s))
    return joined


def _step_for(fit: Fit, span_s: Span, grid: Grid) -> float:
    """The seconds that would hold `_STEP_NATS` of evidence, at the rate that this fit found."""
    step_s = _STEP_NATS * (span_s[1] - span_s[0]) / max(fit.evidence, 1)
    return min(max(step_s, _SHORTEST_STEP_KNOTS * grid.step_s), _LONGEST_STEP_KNOTS * grid.step_s)


def _prior(motion: Motion, curve: Floats, at_s: float, grid: Grid, clock: Clock) -> Gaussian:
    """The motion's curves, moved to touch `curve` at `at_s`, with the offset and slope there left free."""
    nudge_s = 0.01
    before, here, after = grid.basis([at_s - nudge_s, at_s, at_s + nudge_s])
    level, line = np.ones(grid.size), grid.line(at_s, 0, 1)
    tangent = np.outer(level, here) + np.outer(line, (after - before) / (2 * nudge_s))  # Takes a curve to its tangent.
    free = [_FREE_PULSES * clock.pulse_s * level, _FREE_PULSES * clock.pulse_s * line]
    return Gaussian(
        motion.mean + tangent @ (curve - motion.mean),
        np.column_stack([*free, motion.modes - tangent @ motion.modes]),
    )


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
            if follower.is_decisive(best):
                break
            best = _better(follower.follow(motion, like=best), best)
        best = _as_a_flight(follower, candidate, best)
    is_worth_drawing = best.evidence <= _SURE_CURVE_NATS and len(times_ps) * candidate.clock.duty < _MOST_DRAWN_PHOTONS
    if best.flight is None or best.flight.brightness is None or not is_worth_drawing:
        return FittedTrack.along(candidate.clock, grid, best.curve, best.span_s)
    prior = _prior(best.flight, best.curve, sum(best.span_s) / 2, grid, candidate.clock)
    curves = sampled_curves(prior, follower.phases(best.curve), best.flight.brightness)
    mean = curves.mean(axis=0)
    return replace(FittedTrack.along(candidate.clock, grid, mean, best.span_s), scatter=curves - mean)


def _is_bent(candidate: Candidate, grid: Grid) -> bool:
    """Whether no straight line could stay on the candidate's pulses."""
    first, middle, last = grid.basis(np.linspace(*candidate.span_s, 3)) @ candidate.curve
    return bool(abs((first + last) / 2 - middle) > _BENT_PULSES * candidate.clock.pulse_s)


def _better(one: Followed, other: Followed) -> Followed:
    return other if other.evidence >= one.evidence else one


def _flight_along(grid: Grid, curve: Floats, spans_s: Sequence[Span]) -> Motion | None:
    if grid.step_s == KNOT_SPACINGS_S[-1]:  # So high an orbit is no flight past the site.
        return None
    samples_s = anchors(spans_s, grid, fewest=2)
    return flyby(grid, samples_s, grid.basis(samples_s) @ curve)


def as_a_whole_pass(times_ps: Ints, grid: Grid, guess: Candidate) -> Candidate:
    """A guess that bends, grown quickly along the pass that it suggests. A beacon gains much by that, unlike noise."""
    flight = None if guess.span_s == grid.span_s else _flight_along(grid, guess.curve, [guess.span_s])
    return guess if flight is None else regrown(times_ps, grid, guess, flight, _GUESS_WIDTH)


def _as_a_flight(follower: Follower, candidate: Candidate, best: Followed) -> Followed:
    """Follow the train again as the straight flight that is nearest to `best`, and give whichever is better."""
    grid = follower.grid
    regrows = not best.is_whole and not follower.is_decisive(best)
    # A faint train is followed badly a step at a time, and the search's own curve is then the better guide.
    latest, curve, spans_s = best, best.curve, best.spans_s
    if regrows and best.evidence < _FOLLOWED_WELL_NATS and candidate.nats:
        curve, spans_s = candidate.curve, [candidate.span_s]
    for _ in range(_REGROWN_FLIGHTS if regrows else 1):
        flight = _flight_along(grid, curve, spans_s)
        if flight is None:
            break
        if regrows:  # A wrong turn at a faint end would hold the fit, so the ends are searched again.
            known = replace(candidate, curve=curve, span_s=(spans_s[0][0], spans_s[-1][1]))
            start = regrown(follower.times_ps, grid, known, flight, _REGROWN_WIDTH)
            follower = Follower.starting_at(start, follower.times_ps, grid)
        latest = follower.follow(flight, like=None if regrows else latest)
        curve, spans_s = latest.curve, latest.spans_s
        best = _better(replace(latest, evidence=latest.evidence - _FITTED_PRIOR_NATS, flight=flight), best)
        # A known orbit says nothing of how bright the beacon is along the pass, so it takes that from the flight.
        if best.flight and not best.flight.is_blind:
            best = replace(best, flight=replace(best.flight, brightness=flight.brightness))
    return best
