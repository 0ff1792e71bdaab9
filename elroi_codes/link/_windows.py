"""Find when satellites are above an elevation limit.

Every orbit is sampled once a minute, and read between the samples by a cubic, which is good to a few metres. The
sample nearest to each peak is moved onto it, so that a pass shorter than a minute is not missed. Each crossing of the
limit then lies between two samples, and is found by bisection. All the satellites take each step together.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._support.arrays import Array, Floats, Ints
from ..orbit._objects import Body, rough_positions
from ._view import Observer

STEP_S = 60
OVERTIME_S = 3600  # A pass that is under way when the plan ends is followed for this much longer.
DARK_BELOW_DEG = -6  # The Sun's elevation at the end of civil twilight.

_LONG_PASS_S = 3600  # A longer one is cut at dusk and dawn; a shorter one is night's or day's by its peak.
_HALVINGS = 14  # From two minutes to under a hundredth of a second.
_LOWEST_PEAK_DEG = -5  # The sample nearest to a peak that is above the horizon is higher than this.
_UNKNOWN_DEG = -100.0  # Stands for the elevation where an orbit gives no position.
_SLOPE_STEP_S = 0.05


@dataclass(frozen=True)
class Window:
    """The time for which the orbit of this `index` is up, in seconds, and what `begins` and `ends` it."""

    index: int
    first_s: float
    peak_s: float
    last_s: float
    begins: str
    ends: str


class Paths:
    """Several objects' positions, from an observer's start for so many `seconds` and the overtime."""

    def __init__(self, bodies: Sequence[Body], observer: Observer, seconds: float) -> None:
        self.bodies, self.observer, self.seconds = bodies, observer, seconds
        self.times_s = np.arange(-2 * STEP_S, seconds + OVERTIME_S + 3 * STEP_S, STEP_S, dtype=float)
        self.errors, self._positions = rough_positions(bodies, *observer.julian(self.times_s))

    def at(self, indices: Ints, times_s: Floats) -> Floats:
        """The position of each orbit at its own time, by Lagrange's cubic; NaN where it is not known."""
        steps = (times_s - self.times_s[0]) / STEP_S
        before = np.floor(steps).astype(np.int64).clip(1, len(self.times_s) - 3)
        x = (steps - before)[..., None]
        weights = {
            -1: -x * (x - 1) * (x - 2) / 6,
            0: (x + 1) * (x - 1) * (x - 2) / 2,
            1: -(x + 1) * x * (x - 2) / 2,
            2: (x + 1) * x * (x - 1) / 6,
        }
        positions: Floats = np.sum([w * self._positions[indices, before + k] for k, w in weights.items()], axis=0)
        return positions

    def elevation_deg(self, indices: Ints, times_s: Floats) -> Floats:
        """The elevation of each orbit at its own time."""
        return np.nan_to_num(self.observer.elevation_deg(self.at(indices, times_s), times_s), nan=_UNKNOWN_DEG)

    def windows(self, limit_deg: float, *, daylight: bool) -> Iterator[Window]:
        """The passes that are up at some time in the plan; without `daylight`, those of the night."""
        times_s, elevations_deg = self._samples()
        is_up = elevations_deg > limit_deg
        is_up[:, [0, -1]] = False  # These are outside the plan, and give every pass two crossings.
        indices, before = np.nonzero(is_up[:, 1:] != is_up[:, :-1])
        inner, outer = before + is_up[indices, before + 1], before + is_up[indices, before]
        up_s, down_s = self._crossings(indices, times_s[indices, inner], times_s[indices, outer], limit_deg)
        is_edge = self.elevation_deg(indices, down_s) == _UNKNOWN_DEG

        nights = self._nights()
        for rise in range(0, len(indices), 2):  # Rises and sets alternate.
            index, set_ = int(indices[rise]), rise + 1
            begins, ends = "orbit" if is_edge[rise] else "limit", "orbit" if is_edge[set_] else "limit"
            whole = Window(index, up_s[rise], np.nan, up_s[set_], begins, ends)
            for window in self._parts(whole, None if daylight else nights):
                peak_s = self._peak_s(window, times_s[index], elevations_deg[index])
                if daylight or any(dusk_s <= peak_s <= dawn_s for dusk_s, dawn_s in nights):
                    yield replace(window, peak_s=peak_s)

    def _samples(self) -> tuple[Floats, Floats]:
        """Times and elevations, with a row for each orbit, that include every peak."""
        elevations_deg = self.observer.elevation_deg(self._positions, self.times_s)
        # A sample counts only if the cubic can be had on both sides of it.
        is_unknown = np.isnan(elevations_deg)
        for shift in (-2, -1, 1, 2):
            elevations_deg[_shifted(is_unknown, shift)] = np.nan
        np.nan_to_num(elevations_deg, copy=False, nan=_UNKNOWN_DEG)

        middle = elevations_deg[:, 1:-1]
        is_top = (middle >= elevations_deg[:, :-2]) & (middle > elevations_deg[:, 2:]) & (middle > _LOWEST_PEAK_DEG)
        indices, before = np.nonzero(is_top)
        early_s, late_s = self.times_s[before], self.times_s[before + 2]
        for _ in range(_HALVINGS):
            peaks_s = (early_s + late_s) / 2
            ahead, behind = (self.elevation_deg(indices, peaks_s + step) for step in (_SLOPE_STEP_S, -_SLOPE_STEP_S))
            is_rising = (ahead > behind) | (behind == _UNKNOWN_DEG)
            early_s, late_s = np.where(is_rising, peaks_s, early_s), np.where(is_rising, late_s, peaks_s)
        times_s = np.tile(self.times_s, (len(elevations_deg), 1))
        times_s[indices, before + 1] = peaks_s
        elevations_deg[indices, before + 1] = self.elevation_deg(indices, peaks_s)
        return times_s, elevations_deg

    def _crossings(self, indices: Ints, up_s: Floats, down_s: Floats, limit_deg: float) -> tuple[Floats, Floats]:
        """Narrow each pair of times, one above the limit and one not, onto the crossing between them."""
        for _ in range(_HALVINGS):
            middle_s = (up_s + down_s) / 2
            is_up = self.elevation_deg(indices, middle_s) > limit_deg
            up_s, down_s = np.where(is_up, middle_s, up_s), np.where(is_up, down_s, middle_s)
        return up_s, down_s

    def _nights(self) -> list[tuple[float, float]]:
        """Each dusk with its dawn."""
        heights_deg = self.observer.sun_elevation_deg(self.times_s) - DARK_BELOW_DEG
        (before,) = np.nonzero((heights_deg[1:] < 0) != (heights_deg[:-1] < 0))
        changes_s = self.times_s[before] + STEP_S * heights_deg[before] / (
            heights_deg[before] - heights_deg[before + 1]
        )
        edges_s = [*([-np.inf] if heights_deg[0] < 0 else []), *changes_s, np.inf]
        return list(zip(edges_s[0::2], edges_s[1::2], strict=False))

    def _parts(self, whole: Window, nights: list[tuple[float, float]] | None) -> list[Window]:
        """What the plan holds of a pass."""
        sets_in_time = whole.last_s < self.seconds + OVERTIME_S
        parts = _within(whole, 0, np.inf if sets_in_time else self.seconds, "plan")
        if nights is not None and whole.last_s - whole.first_s > _LONG_PASS_S:
            parts = [cut for part in parts for night in nights for cut in _within(part, *night, "twilight")]
        return [part for part in parts if part.first_s < self.seconds]

    def _peak_s(self, window: Window, times_s: Floats, elevations_deg: Floats) -> float:
        """When the orbit is highest in the window, which is at one of its samples or at an end."""
        inside = slice(*np.searchsorted(times_s, (window.first_s, window.last_s)))
        times_s, elevations_deg = times_s[inside], elevations_deg[inside]
        if (window.begins, window.ends) != ("limit", "limit"):
            ends_s = np.array([window.first_s, window.last_s])
            times_s = np.append(times_s, ends_s)
            elevations_deg = np.append(elevations_deg, self.elevation_deg(np.full(2, window.index), ends_s))
        return float(times_s[elevations_deg.argmax()])


def _within(window: Window, first_s: float, last_s: float, cause: str) -> list[Window]:
    """The part of a window between two times, if there is one."""
    if window.first_s < first_s:
        window = replace(window, first_s=first_s, begins=cause)
    if window.last_s > last_s:
        window = replace(window, last_s=last_s, ends=cause)
    return [window] if window.first_s < window.last_s else []


def _shifted(marks: Array, steps: int) -> Array:
    """The marks moved along each row, with none coming in at the end."""
    moved = np.roll(marks, steps, axis=1)
    moved[:, slice(steps) if steps > 0 else slice(steps, None)] = False
    return moved
