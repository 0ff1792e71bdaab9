"""Grow many weak candidates together, and prune them as the evidence comes in.

No short stretch of a faint pass is significant, but the true curve is among the best few thousand there. Each stage
lengthens the span, tries a few hundred small corrections on every candidate, and keeps the best of the results. Noise
soon stops gaining, and the true curve does not. This is a beam search.

All candidates share one span, so they share one covariance and one table of corrections, and `_beam_kernels.py` scores
them together. Each leaves several children, so a good one multiplies, and its family closes in on the best curve.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ..._support.arrays import Array, Floats, Ints
from ..._support.threads import in_threads
from ...ids._values import Clock
from ..curves._curve import Grid, Span, between
from ..curves._motion import Motion
from ..curves._statistics import poisson_llr
from . import _beam_kernels as kernels
from ._ffa import StrongLines

LINE = 2
"""The first coordinates are a delay and a slope, which are free. The rest are bends, each with a unit normal prior."""

_SAMPLES = 24  # Times at which curves are compared over a span: more than any motion has bends there.
# Sizes of a difference between curves, as a root mean square in pulses.
_NEGLIGIBLE_PULSES = 0.03
_RESOLVED_PULSES = 0.06  # The least that photons can tell, so that a cell of the search is sqrt(2 pi) times this wide.

# These were tuned on benchmarks/faint.py, for the most passes found in a given time.
_CORRECTIONS, _CHILDREN = 256, 4  # The best of each quarter of the corrections makes a child.
_KNOWN_PULSES = 0.22  # How far a good candidate is from the truth, as a root mean square for each shape of error.
_SMALLEST_STEP = 0.5  # Corrections are drawn at from this share of that error to all of it.
_ALIKE_PULSES = 0.15  # Of candidates that are this near at three times, only the best is kept.
_HOPELESS_NATS = 16  # A candidate this far behind the best is dropped, however wide the beam.
_FAINTEST_NATS = 12  # Photons are weighed for a signal that has this evidence in the first stretch.
_SAG_PULSES = 0.25  # How far a curve may bend within one chunk,
_ROW_PULSES = 1  # and the step between slopes, as the drift over one chunk.
_FEWEST_CHUNKS = 12

_BATCH = 2000  # Candidates whose corridors are held at once, which then fit in the processor's cache.
_SPARE_CHILDREN = 3  # This many times as many as are wanted are compared, since some are alike.
_LEAST_BACKGROUND = 1e-3  # Photons in one chunk's window: a floor that keeps the weights finite.
# Costs on the reference machine: for a candidate in one chunk, and for a photon at one slope.
_CHUNK_NS, _FOLD_NS = 100, 1.0


@dataclass(frozen=True)
class Shapes:
    """The curves `mean + modes @ z`, for pulses of `clock`. None is expected to have a period rate past `most_rate`."""

    grid: Grid
    clock: Clock
    mean: Floats
    modes: Floats
    most_rate: float
    brightness: Floats | None = None

    @classmethod
    def of(cls, motion: Motion, grid: Grid, clock: Clock, span_s: Span, reach_s: Span) -> "Shapes":
        """The motion's curves, with a line that starts with `span_s`, less the bends that `reach_s` would not show."""
        line = np.column_stack([np.ones(grid.size), grid.line(span_s[0], 0, 1)])
        inner, outer = _samples(grid, span_s), _samples(grid, reach_s)
        bends = motion.modes - line @ np.linalg.lstsq(inner @ line, inner @ motion.modes)[0]
        _, sizes_s, directions = np.linalg.svd(outer @ bends, full_matrices=False)
        bends = bends @ directions[sizes_s > _NEGLIGIBLE_PULSES * clock.pulse_s].T
        most_rate = float(np.abs(np.diff(motion.paths, 2)).max()) / grid.step_s**2 + max(map(abs, motion.rates))
        return cls(grid, clock, motion.mean, np.column_stack([line, bends]), most_rate, motion.brightness)

    def curve(self, z: Floats) -> Floats:
        curve: Floats = self.mean + self.modes @ z
        return curve

    def delays_s(self, z: Floats, times_s: Floats) -> Floats:
        """The delays at these times, in a column for each column of `z`."""
        basis = self.grid.basis(times_s)
        delays_s: Floats = (basis @ self.mean)[:, None] + basis @ self.modes @ z
        return delays_s

    def _factors(self, span_s: Span, pulses: float) -> tuple[Floats, Floats]:
        """The QR factors of the least-squares problem of fitting a curve that is known to `pulses` over the span."""
        design = _samples(self.grid, span_s) @ self.modes / (pulses * self.clock.pulse_s)
        q, r = np.linalg.qr(np.vstack([design, np.eye(design.shape[1])[LINE:]]))
        return q[:_SAMPLES], r

    def coordinates(self, curves: Floats, span_s: Span) -> Floats:
        """For each row of `curves`, a column with the likeliest z that follows it over the span."""
        q, r = self._factors(span_s, _RESOLVED_PULSES)
        targets = _samples(self.grid, span_s) @ (curves - self.mean).T / (_RESOLVED_PULSES * self.clock.pulse_s)
        z: Floats = np.linalg.solve(r, q.T @ targets)
        return z

    def errors(self, span_s: Span, pulses: float) -> Floats:
        """A square root of the covariance of z, for a curve that is known to `pulses` over the span."""
        root: Floats = np.linalg.inv(self._factors(span_s, pulses)[1])
        return root

    def log_bends(self, span_s: Span) -> float:
        """The log of the number of bends that photons in the span can tell apart: the Occam factor."""
        _, r = self._factors(span_s, _RESOLVED_PULSES)
        return float(np.log(np.abs(np.diag(r)[LINE:])).sum())


def _samples(grid: Grid, span_s: Span) -> Floats:
    """A matrix that takes a curve to a vector whose length is the curve's root mean square over the span."""
    return grid.basis(np.linspace(*span_s, _SAMPLES)) / math.sqrt(_SAMPLES)


@cache
def _unit_steps(dimensions: int, stage: int) -> Floats:
    """Corrections in units of their standard deviation, one in each column. The first changes nothing."""
    rng = np.random.default_rng(stage)
    sizes = _SMALLEST_STEP ** rng.random(_CORRECTIONS)
    sizes[0] = 0
    return rng.standard_normal((dimensions, _CORRECTIONS)) * sizes


@dataclass(frozen=True)
class Beam:
    """Candidate curves for the photons in `span_s`, best first.

    Attributes:
        times_ps: All the photons.
        shapes: The curves that are allowed.
        signal_hz: The signal for which photons are weighed.
        span_s: The time over which the candidates have been compared.
        z: A candidate in each column, as coordinates in `shapes`.
        nats: Roughly, the Poisson log-likelihood ratio of the best one.
        stage: How many times the beam has advanced.
    """

    times_ps: Ints
    shapes: Shapes
    signal_hz: float
    span_s: Span
    z: Floats
    nats: float
    stage: int = 0

    @classmethod
    def seeded(cls, times_ps: Ints, shapes: Shapes, span_s: Span, trials: Floats, lines: StrongLines) -> "Beam":
        """The beam that starts from `lines`, which were found in `span_s` on the curves `trials`."""
        z = shapes.coordinates(trials, span_s)[:, lines.trials]
        z[0] += lines.delays_s
        z[1] += lines.slopes
        background = len(between(times_ps, *span_s)) * shapes.clock.duty
        signal = math.sqrt(2 * background * _FAINTEST_NATS) + _FAINTEST_NATS / 3  # Nearly the inverse of `poisson_llr`.
        return cls(times_ps, shapes, signal / (span_s[1] - span_s[0]), span_s, z, lines.nats)

    def __len__(self) -> int:
        return int(self.z.shape[1])

    @property
    def prior_nats(self) -> float:
        """How unlikely the best candidate's bends are."""
        return float(self.z[LINE:, 0] @ self.z[LINE:, 0]) / 2

    @property
    def best_curve(self) -> Floats:
        return self.shapes.curve(self.z[:, 0])

    def advanced(self, span_s: Span, keep: int) -> "Beam":
        """The best `keep` children of these candidates, judged on the photons in `span_s`."""
        part_ps = between(self.times_ps, *span_s)
        chunks = _Chunks(part_ps, self.shapes, span_s, self._chunk_count(len(part_ps), span_s), self.signal_hz)
        steps = self.shapes.errors(self.span_s, _KNOWN_PULSES) @ _unit_steps(len(self.z), self.stage)
        parents = self.z[:, np.argsort(self.z[1], kind="stable")]  # By slope, so that a batch shares its folds.
        nats, choices = chunks.best_children(parents, steps)

        order = np.argsort(-nats, kind="stable")[: _SPARE_CHILDREN * keep]
        order = order[nats[order] > nats[order[0]] - _HOPELESS_NATS]
        children = parents[:, order % len(self)] + steps[:, choices[order]]
        distinct = chunks.distinct(children)[:keep]
        bends = children[LINE:, 0]
        best_nats = chunks.poisson_llr(float(nats[order[0]] + bends @ bends / 2))
        return replace(self, span_s=span_s, z=children[:, distinct], nats=best_nats, stage=self.stage + 1)

    def _chunk_count(self, photons: int, span_s: Span) -> int:
        """Enough chunks that a curve is straight in each; more under a bright sky, since they have fewer slopes."""
        pulse_s, length_s = self.shapes.clock.pulse_s, span_s[1] - span_s[0]
        for_straightness = length_s * math.sqrt(self.shapes.most_rate / (8 * _SAG_PULSES * pulse_s))
        # With c chunks, folding costs slopes / c for each photon, and scoring costs c for each candidate.
        slopes = float(np.ptp(self.z[1])) * length_s / (_ROW_PULSES * pulse_s)
        cheapest = math.sqrt(slopes * photons * _FOLD_NS / (len(self) * _CHUNK_NS))
        if slopes / max(cheapest, 1) > len(self) / 2:  # Too few candidates would share a slope.
            cheapest = 0
        return kernels.CHUNKS_AT_ONCE * math.ceil(
            max(_FEWEST_CHUNKS, for_straightness, cheapest) / kernels.CHUNKS_AT_ONCE
        )


class _Chunks:
    """The photons of a span in `count` equal chunks, ready for the kernels.

    A photon's weight is its log-likelihood ratio for a signal of `signal_hz`, so a chunk with a bright sky counts for
    less. One with a dim sky counts for no more than most, since cloud dims the signal too.
    """

    def __init__(self, times_ps: Ints, shapes: Shapes, span_s: Span, count: int, signal_hz: float) -> None:
        grid, clock = shapes.grid, shapes.clock
        edges_s, chunk_s = np.linspace(*span_s, count + 1), (span_s[1] - span_s[0]) / count
        middles_s = edges_s[:-1] + chunk_s / 2
        self._shapes, self._clock = shapes, clock
        self._edges = np.concatenate(
            [[0], times_ps.searchsorted((edges_s[1:-1] * 1e12).astype(np.int64)), [len(times_ps)]]
        )
        photons = np.diff(self._edges)
        self._cycles = grid.cycles(times_ps, np.zeros(grid.size), clock.period_s)
        self._since = np.empty(len(times_ps), np.float32)
        kernels.times_since(times_ps, self._edges, middles_s, chunk_s, self._since)
        self._expected = (photons * clock.duty).astype(np.float32)
        usual = max(float(np.sort(self._expected)[count // 2]), _LEAST_BACKGROUND)
        fading = (
            1.0 if shapes.brightness is None else grid.basis(middles_s) @ shapes.brightness / shapes.brightness.max()
        )
        self._weights = np.log1p(fading * signal_hz * chunk_s / np.maximum(self._expected, usual)).astype(np.float32)

        # These turn a curve into its mean delay in each chunk (by Simpson's rule), in bins, and its rise, in rows.
        self._bins = round(kernels.BINS_PER_PULSE / clock.duty)
        at_edges = grid.basis(edges_s)
        self._to_bins = (at_edges[1:] + at_edges[:-1] + 4 * grid.basis(middles_s)) / 6 * (self._bins / clock.period_s)
        self._to_rows = np.diff(at_edges, axis=0) / (_ROW_PULSES * clock.pulse_s)

    def _apply(self, matrix: Floats, z: Floats) -> Floats:
        values: Floats = (matrix @ self._shapes.modes) @ z + (matrix @ self._shapes.mean)[:, None]
        return values

    def best_children(self, parents: Floats, steps: Floats) -> tuple[Floats, Ints]:
        """The nats of each child, and which of `steps` makes it. Child k's parent is k modulo the number of parents."""
        moves = np.rint(self._to_bins @ self._shapes.modes @ steps).T.clip(-kernels.REACH, kernels.REACH)
        shifts = (moves + kernels.REACH).astype(np.int32, order="C")
        bend_steps = steps[LINE:].T.astype(np.float32, order="C")
        row_cycles = _ROW_PULSES * self._clock.duty

        def score(z: Floats) -> tuple[Floats, Ints]:
            rows = np.rint(self._apply(self._to_rows, z)).astype(np.int32)
            first_bins = np.rint(self._apply(self._to_bins, z) - kernels.CORRIDOR / 2).astype(np.int64) % self._bins
            corridors = np.empty((len(rows), kernels.CORRIDOR, z.shape[1]), np.float32)
            kernels.fill_corridors(
                self._cycles, self._since, self._edges, rows, row_cycles, first_bins, self._bins, corridors
            )
            nats, choices = np.empty((_CHILDREN, z.shape[1])), np.empty((_CHILDREN, z.shape[1]), np.int64)
            bends = z[LINE:].astype(np.float32, order="C")
            kernels.best_corrections(corridors, self._weights, self._expected, shifts, bend_steps, bends, nats, choices)
            return nats, choices

        batches = np.array_split(parents, math.ceil(parents.shape[1] / _BATCH), axis=1)
        nats, choices = zip(*in_threads(score, batches), strict=True)
        return np.hstack(nats).ravel(), np.hstack(choices).ravel()

    def distinct(self, z: Floats) -> Array:
        """The columns of `z` that are unlike all before them, in order."""
        count = len(self._to_bins)
        delays = self._apply(self._to_bins[[count // 6, count // 2, -1 - count // 6]], z)
        early, middle, late = np.rint(delays / (_ALIKE_PULSES * kernels.BINS_PER_PULSE)).astype(np.int64)
        _, firsts = np.unique((early << 42) + (middle << 21) + late, return_index=True)
        return np.sort(firsts)

    def poisson_llr(self, weighted_excess: float) -> float:
        """The evidence in an excess of weighted photons, taken as one of photons that all have the full weight."""
        full = float(self._weights.max())
        background = float(self._expected @ (self._weights / full) ** 2)
        return poisson_llr(background + weighted_excess / full, background)
