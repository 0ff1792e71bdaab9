"""Grow a candidate into the delay curve of the whole capture.

This is sequential Bayesian estimation, as in a Kalman filter. Each step predicts the next stretch, searches as far
round the prediction as it is uncertain, and takes the stretch in if the evidence for it is good. A gap or a fade only
makes the next search wider. One kind of motion is the prior; `_choose.py` tries several.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._support.arrays import Floats, Ints
from ...ids._values import Clock
from ..curves._curve import Grid, Span, between
from ..curves._motion import Motion
from ..curves._phases import Phases
from ..curves._statistics import poisson_llr
from ..search._candidates import Candidate
from ..search._ffa import strongest_line
from ._fit import Fit, Gaussian, fit_curve

# The numbers here are empirical. Bolder ones follow a fainter pass, but are more easily led off by the background.
# The length of a step:
_STEP_NATS = 16  # The evidence that a stretch is made long enough to hold.
_SHORTEST_STEP_KNOTS, _LONGEST_STEP_KNOTS = 0.25, 6  # Times are in knots of the grid, which are usually 8 s.
_LAST_STEP_STRETCH = 1.4  # A step may be this much longer, to reach the end of the capture.
_RETRY_GROWTH = 1.6  # A stretch that shows nothing is lengthened by this,
_RETRY_UP_TO_KNOTS, _RETRY_UP_TO_STEPS = 1.5, 3  # up to the longer of these, and then slid on.
_LONGEST_GAP_KNOTS, _LONGEST_DEAR_GAP_KNOTS = 19, 2  # The second is for a capture of very many photons.
# The search round a prediction:
_KNOWN_PULSES = 0.4  # A prediction with a smaller standard deviation needs no search.
_REACH_SIGMAS, _BEND_SIGMAS = 3.5, 3
_MOST_BENDS = 41
_MOST_SLOPE = 30e-6
# Taking a stretch in:
_ACCEPT_NATS = 4
_HOPELESS_NATS, _WIDE_PULSES = 1.5, 2  # With less evidence than this in so wide a window, no fit is tried.
_TRIMMED_NATS = 2  # The extra evidence asked of a stretch whose ends were chosen.
_TRIM_GAIN_NATS, _SHORTEST_LIT_S = 3, 0.2
_ON_PULSES = 1.5  # A window that holds the pulse, though the curve be a quarter of a pulse off.
# How soft the fit takes the pulse's edges to be, in pulses, at each of its rounds: while following, and in the last
# fit.
_BLUNT_EDGES, _SHARP_EDGES = (0.3, 0.2), (0.2, 0.1, 0.06)
_ANCHOR_SPACING_KNOTS = 0.5
_FREE_PULSES = 10  # The prior's standard deviation in offset, and in slope over a second: wide enough to be no limit.
# Saving time on a bright or a steady train:
_ENOUGH_NATS_PER_SECOND = 100  # A brighter train is followed on a sample of its photons.
_MOST_CONTRAST = 100  # Of the count to the background, in judging that.
_PARTS, _STEADY_SIGMAS, _STEADY_DISPERSION = 8, 5, 2
_OUTCLASSED_NATS = 15
_MANY_PHOTONS, _PLENTY_NATS = 1e6, 100  # A name takes about 30 nats.
_WHOLE_NATS, _WHOLE_SHARE = 10, 0.9  # In each of those parts, and of the time, for a track to be whole.

_SAME_TIME_S = 1e-6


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
    """

    curve: Floats
    evidence: float
    first_evidence: float
    spans_s: list[Span]
    is_whole: bool
    is_steady: bool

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

    def has_plenty(self, best: Followed) -> bool:
        """Whether more tries would cost much, and could not change the verdict."""
        return len(self.times_ps) > _MANY_PHOTONS and best.evidence > _PLENTY_NATS

    def follow(self, motion: Motion, like: Followed | None = None) -> Followed:
        """Grow to the end of the capture, then to its start, and fit all that was taken in afresh.

        `like` is the best try so far. If that is whole, its photons are only fitted again; and if it fitted the first
        stretch far better, this motion is taken no further.
        """
        span_s = self.start_span_s
        prior = _prior(motion, self.start.curve, (span_s[0] + span_s[1]) / 2, self.grid, self.clock)
        if like and like.is_whole:
            return self._fitted(prior, like.curve, like.spans_s, like.first_evidence)
        first = _fit(prior, self.start, [span_s], _BLUNT_EDGES)
        if like and first.evidence < like.first_evidence - _OUTCLASSED_NATS:
            return like
        step_s = _step_for(first, span_s, self.grid)
        posterior, later = self._extend(first.posterior, span_s[1], self.grid.stop_s, step_s)
        posterior, earlier = self._extend(posterior, span_s[0], self.grid.start_s, step_s)
        return self._fitted(prior, posterior.curve, _joined([*reversed(earlier), span_s, *later]), first.evidence)

    def _fitted(self, prior: Gaussian, guess: Floats, seen: list[Span], first_evidence: float) -> Followed:
        """Fit the photons of the spans `seen`. The result is judged on the whole capture, so that all tries compare."""
        fit = _fit(prior, self.phases(guess, seen), seen, _SHARP_EDGES)
        phases = self.phases(fit.posterior.curve)
        counts, backgrounds = self._in_parts(phases)
        evidence = phases.evidence(1, float(backgrounds.sum())) - fit.occam_nats
        is_clear = all(poisson_llr(*part) > _WHOLE_NATS for part in zip(counts, backgrounds, strict=True))
        seen_s = sum(stop_s - start_s for start_s, stop_s in seen)
        is_whole = is_clear and seen_s > _WHOLE_SHARE * (self.grid.stop_s - self.grid.start_s)
        return Followed(fit.posterior.curve, evidence, first_evidence, seen, is_whole, _is_steady(counts, backgrounds))

    def _in_parts(self, phases: Phases) -> tuple[Ints, Floats]:
        """The photons on the curve in each of a few equal parts of the capture, and the background expected there."""
        edges_ps = (np.linspace(self.grid.start_s, self.grid.stop_s, _PARTS + 1) * 1e12).astype(np.int64)
        counts = np.diff(phases.cut(pulses=1).searchsorted(edges_ps))
        return counts, self.clock.duty * np.diff(self.times_ps.searchsorted(edges_ps))

    def _extend(self, posterior: Gaussian, edge_s: float, end_s: float, step_s: float) -> tuple[Gaussian, list[Span]]:
        """Grow from `edge_s` to `end_s`, in steps of at least `step_s`; return the spans taken in."""
        seen, last_seen_s, length_s = [], edge_s, None
        gap_knots = _LONGEST_DEAR_GAP_KNOTS if len(self.times_ps) > _MANY_PHOTONS else _LONGEST_GAP_KNOTS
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
        if guess.evidence(_WIDE_PULSES, guess.expected(_WIDE_PULSES)) < _HOPELESS_NATS:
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
