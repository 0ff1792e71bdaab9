"""The cut in time, made while reading so that a short window of a long file needs little memory.

A window is in the file's own seconds or, if it lies outside the capture, counts from the first photon's whole second.
Which of these holds, and when the first photon came, is sure only at the end. So both readings are kept meanwhile,
and `covers` tells at the end whether that was enough.
"""

import math

import numpy as np

from ..._support.arrays import Array, Ints
from ..._support.units import PS

Span = tuple[int, int]
"""From and to, in picoseconds after the collector's reference."""

_MARGIN_PS = 2 * PS  # Jitter may yet move the first photon this much earlier.
_REACH_S = 9e6


def _to_ps(seconds: float) -> int:
    return round(min(max(seconds, -_REACH_S), _REACH_S) * PS)


class TimeWindow:
    """The window (start, end) in seconds. On a second reading, `settled` is the span that it proved to be."""

    def __init__(self, window_s: tuple[float, float], settled: Span | None) -> None:
        self._start_s, self._end_s = window_s
        self._settled = settled
        self.first_ps, self.last_ps = math.inf, -math.inf
        self._own: Span | None = None
        self._counted: Span | None = None

    def see(self, times_ps: Ints) -> None:
        """Take account of photons, whether or not they will be kept."""
        if len(times_ps):
            self.first_ps = min(self.first_ps, int(times_ps.min()))
            self.last_ps = max(self.last_ps, int(times_ps.max()))

    def _is_own(self, reference_s: float) -> bool:
        return self._end_s > reference_s + self.first_ps / PS and self._start_s <= reference_s + self.last_ps / PS

    def may_keep(self, times_ps: Ints, reference_s: int) -> Array:
        """Which photons may turn out to lie in the window."""
        self._own = self._settled or (_to_ps(self._start_s - reference_s), _to_ps(self._end_s - reference_s))
        keep = (times_ps >= self._own[0]) & (times_ps < self._own[1])
        if self._settled or self._is_own(reference_s) or not len(times_ps):
            self._counted = (0, 0) if len(times_ps) else self._counted
            return keep
        origin_s = math.floor(self.first_ps / PS)
        low, high = _to_ps(origin_s + self._start_s) - _MARGIN_PS, _to_ps(origin_s + self._end_s)
        earlier = self._counted or (low, high)
        self._counted = (max(low, earlier[0]), min(high, earlier[1]))
        return np.logical_or(keep, (times_ps >= low) & (times_ps < high))

    def span(self, reference_s: int, shift_ps: int) -> tuple[Span, list[str]]:
        """The span to keep, and any warning. `shift_ps` is yet to be added to all times."""
        zero_s = reference_s + shift_ps / PS
        first_s, last_s = zero_s + self.first_ps / PS, zero_s + self.last_ps / PS
        origin_s, warnings = math.floor(first_s), []
        if self._is_own(zero_s):
            if origin_s and origin_s + self._start_s < last_s:
                warnings.append(
                    f"The window is taken in the file's own times, which start at {first_s:.3f} s, not at 0."
                )
            origin_s = 0
        start, end = (
            _to_ps(origin_s - reference_s + edge_s - shift_ps / PS) for edge_s in (self._start_s, self._end_s)
        )
        return (start, end), warnings

    def covers(self, span: Span) -> bool:
        """Whether every photon of `span` was kept."""
        kept = [span for span in (self._own, self._counted) if span]
        return not kept or any(low <= span[0] and span[1] <= high for low, high in kept)
