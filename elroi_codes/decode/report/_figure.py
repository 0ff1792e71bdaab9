"""The decoder's figure: the paper's diagnostics, for one capture."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..._support.arrays import Array, Floats
from ..._support.figures import BLUE, GREY, ORANGE, new_figure
from ..._support.units import PS
from ...capture._capture import Capture
from ...capture._figure import draw_path
from ...capture.spot import SpotSearch
from ...ids._codebook import Codebook
from ...ids._values import Clock
from .._result import Beacon, Result
from ..curves._curve import Grid
from ..curves._track import FittedTrack
from ..match._evidence import Evidence
from ..search import _prepare
from ..track._train import fold

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_DOTS = 25_000  # More would only blacken the panel, and swell the file.
_ZOOM_PULSES = 5  # How far the close views reach, on each side of the pulse.
_ZOOM_BINS = 8 * _ZOOM_PULSES  # Four to a pulse.
_MOST_PHASE_BINS = 250
_MOST_COUNT_BINS = 60
_LONGEST_SHOWN_PS = 2000 * PS  # Longer than any part that is decoded; it keeps out stray timestamps.


@dataclass(frozen=True)
class FigureData:
    """What the figure needs of a capture, small enough to send between machines.

    Attributes:
        clock: The nominal clock.
        w: The number of ones in an ID.
        dots: A sample of the photons, with columns for time in seconds, and nominal and recovered phase in cycles.
        near: A sample of those near the pulse, with columns for time in seconds and offset in microseconds.
        profile: The phase histogram: its heights, and its edges in microseconds.
        counts: The photons for each bit.
        levels: The mean counts on a 0 and on a 1, if there is a beacon.
        distances: How many IDs are at each distance, in bits, from the recovered word.
        path: If a spot was followed, the time in seconds from which its path counts, and what was seen.
    """

    clock: Clock
    w: int
    dots: Floats
    near: Floats
    profile: tuple[Array, Array]
    counts: Array
    levels: tuple[float, float] | None
    distances: Array
    path: tuple[int, SpotSearch] | None


def view_of(capture: Capture, result: Result, codebook: Codebook, clock: Clock) -> FigureData:
    """The view of the best beacon or, if there is none, of the photons at the nominal `clock`."""
    beacon, shape = _best_beacon(result), codebook.shape
    if beacon:
        track = beacon._train.track
        reach, bins = min(0.5, _ZOOM_PULSES * track.clock.duty), _ZOOM_BINS
    else:
        parts = _prepare.parts(capture.times_ps)
        fullest_ps = parts[0][0] if parts else capture.times_ps
        track = _nominal_track(clock, _prepare.grid_for(fullest_ps[fullest_ps - fullest_ps[0] < _LONGEST_SHOWN_PS]))
        reach, bins = 0.5, min(_MOST_PHASE_BINS, round(1 / clock.duty))
    clock, grid = track.clock, track.grid
    first, last = capture.times_ps.searchsorted([grid.start_s * 1e12, grid.stop_s * 1e12])
    phases = track.phases(capture.times_ps[first:last])

    sample = _sample(len(phases))
    sample_ps = phases.times_ps[sample].copy()
    nominal_phases = _nominal_track(clock, grid).cycles(sample_ps) % 1
    recovered_phases = (phases.cycles[sample] + (track.phase + clock.duty / 2)) % 1
    dots = np.column_stack([sample_ps * 1e-12, nominal_phases, recovered_phases])

    close = np.flatnonzero(phases.in_share(2 * reach))
    close = close[_sample(len(close))]
    near = np.column_stack([phases.times_ps[close] * 1e-12, phases.cycles[close] * clock.period_s * 1e6])
    heights, edges = np.histogram(phases.cycles, bins, (-reach, reach))
    profile = (heights, edges * clock.period_s * 1e6)

    path = None
    if capture._spot_search:
        zero_s, spot_search = capture._spot_search
        path = (zero_s - capture.reference_s, spot_search)
    if beacon is None:
        uncut = fold(track.slots(phases.times_ps), shape.n)
        return FigureData(clock, shape.w, dots, near, profile, uncut, None, np.zeros(0), path)
    counts = beacon._train.counts
    channel = Evidence(beacon._train, shape).channel
    levels = float(channel.zero.mean()), float(channel.one.mean())
    distances = np.bincount(codebook.distances(beacon.recovered))
    return FigureData(clock, shape.w, dots, near, profile, counts, levels, distances, path)


def draw(view: FigureData, result: Result, title: str) -> "Figure":
    """Eight panels that follow the best beacon from photons to ID, or three of the photons if there is none.

    Two more show the path of a spot that was followed.
    """
    beacon = _best_beacon(result)
    if beacon is None:
        figure, ((phases, profile, counts),) = _panels(view, title, 1, 3, 4)
        _draw_phases(phases, view, 1, f"Time against phase: {view.clock}")
        profile.stairs(*view.profile, fill=True, color=GREY)
        _label(profile, "Phase histogram, nominal clock", "offset (µs)", "photons")
        _draw_counts(counts, view, None)
        return figure

    figure, ((nominal, recovered, bend, residuals), (peak, counts, levels, distances)) = _panels(view, title, 2, 4, 3.6)
    half_cut_us = beacon._train.cut_pulses * view.clock.pulse_s * 1e6 / 2
    _draw_phases(nominal, view, 1, "Time against phase, nominal clock")
    _draw_phases(recovered, view, 2, "Time against phase, recovered clock")
    _draw_bend(bend, beacon.track)
    _draw_residuals(residuals, view, half_cut_us)
    _draw_peak(peak, view, half_cut_us)
    _draw_counts(counts, view, beacon)
    _draw_levels(levels, view, view.levels or (1, 1))
    _draw_distances(distances, view, beacon)
    return figure


def _panels(
    view: FigureData, title: str, rows: int, columns: int, row_inches: float
) -> tuple["Figure", list[list["Axes"]]]:
    """A figure and its empty panels, under which any spot's path is already drawn."""
    all_rows = rows + 1 if view.path else rows
    figure = new_figure(15, all_rows * row_inches, title)
    grid = figure.add_gridspec(all_rows, columns)
    panels = [[figure.add_subplot(grid[row, column]) for column in range(columns)] for row in range(rows)]
    if view.path:
        zero_s, spot_search = view.path
        draw_path(
            figure.add_subplot(grid[rows, 0]), figure.add_subplot(grid[rows, 1:]), spot_search, zero_s, "time (s)"
        )
    return figure, panels


def _best_beacon(result: Result) -> Beacon | None:
    return result.beacons[0] if result.beacons else None


def _nominal_track(clock: Clock, grid: Grid) -> FittedTrack:
    """The track of a perfect clock, with no delay."""
    return FittedTrack.along(clock, grid, np.zeros(grid.size), (grid.start_s, grid.stop_s))


def _sample(count: int) -> slice:
    """An even sample of `count` photons that is small enough to draw."""
    return slice(None, None, 1 + count // _MOST_DOTS)


def _label(axes: "Axes", title: str, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(title, fontsize=11)


def _draw_phases(axes: "Axes", view: FigureData, column: int, title: str) -> None:
    axes.plot(view.dots[:, 0], view.dots[:, column], ".", color="black", ms=1.5, alpha=0.35, mew=0, rasterized=True)
    axes.set_ylim(0, 1)
    _label(axes, title, "time (s)", "phase (cycles)")


def _draw_bend(axes: "Axes", track: FittedTrack) -> None:
    times_s = np.linspace(*track.span_s, 200)
    bend_us = 1e6 * track.bend_s(times_s)
    axes.plot(times_s, bend_us, color=BLUE)
    axes.set_ylim(min(-1, 1.1 * bend_us.min()), max(1, 1.1 * bend_us.max(), -0.1 * bend_us.min()))
    _label(axes, f"Delay curve, less a mean of {track.clock_ppm:+.3f} ppm", "time (s)", "delay (µs)")


def _draw_residuals(axes: "Axes", view: FigureData, half_cut_us: float) -> None:
    times_s, offsets_us = view.near.T
    colours = np.where(np.abs(offsets_us) < half_cut_us, BLUE, GREY)
    axes.scatter(times_s, offsets_us, s=4, c=colours, linewidths=0, rasterized=True)
    _label(axes, "Residuals from the curve", "time (s)", "offset from the pulse (µs)")


def _draw_peak(axes: "Axes", view: FigureData, half_cut_us: float) -> None:
    axes.stairs(*view.profile, fill=True, color=BLUE)
    axes.axvline(-half_cut_us, color=ORANGE, ls="--")
    axes.axvline(half_cut_us, color=ORANGE, ls="--", label="cut")
    axes.legend()
    _label(axes, "Phase peak", "offset from the pulse (µs)", "photons")


def _draw_counts(axes: "Axes", view: FigureData, beacon: Beacon | None) -> None:
    colours = np.where(view.counts >= beacon.threshold, BLUE, GREY) if beacon else GREY
    axes.bar(np.arange(len(view.counts)), view.counts, 1, color=colours)
    if beacon:
        axes.axhline(beacon.threshold - 0.5, color=ORANGE, ls="--", label=f"threshold {beacon.threshold}")
        axes.set_ylim(0, 1.2 * view.counts.max() + 1)
        axes.legend(loc="upper right")
    _label(axes, "Counts per bit" if beacon else "Counts per bit, with no phase cut", "bit", "photons")


def _draw_levels(axes: "Axes", view: FigureData, levels: tuple[float, float]) -> None:
    width, n = 1 + int(view.counts.max()) // _MOST_COUNT_BINS, len(view.counts)
    axes.hist(view.counts, (np.arange(0, view.counts.max() + 2 * width, width) - 0.5).tolist(), color=GREY)
    for level, bits, colour, name in ((levels[0], n - view.w, ORANGE, "0"), (levels[1], view.w, BLUE, "1")):
        reach = 5 * math.sqrt(level) + 2
        values = np.unique(np.linspace(max(0, level - reach), level + reach, 80).round())
        chance = np.exp(values * math.log(level) - level - np.array([math.lgamma(value + 1) for value in values]))
        heights = np.minimum(bits * width * chance, bits)
        axes.plot(values, heights, color=colour, label=f"{name} bits: Poisson, mean {level:.3g}")
    axes.legend()
    _label(axes, "Distribution of the counts", "photons in a bit", "bits")


def _draw_distances(axes: "Axes", view: FigureData, beacon: Beacon) -> None:
    present = np.flatnonzero(view.distances)
    colours = [ORANGE if beacon.id and distance == present[0] else GREY for distance in present]
    axes.bar(present, view.distances[present], 1, color=colours)
    axes.set(yscale="log", xlim=(-2, len(view.counts) / 2 + 2), ylim=(0.5, 2 * view.distances.max(initial=5)))
    _label(axes, "Distances to the registry", "bit errors at the best shift", "IDs")
