"""Figures for the designer: error rates against time, and capacity against distance."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..._support.figures import GREY, new_figure
from ...ids._values import CodeShape
from ..proof._bounds import gilbert_varshamov, johnson_bound
from ._error_rates import ErrorRate
from ._options import TARGET_ERROR_RATE, Option

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LOWEST_RATE = 1e-12  # An axis of rates goes no lower than this,
_ALWAYS_SHOWN_RATE = 1e-2  # and otherwise a decade below the least rate, or below this one.

_MOST_TICKS = 12
_MARKERS = {
    "random": "o",
    "projective+random": "D",
    "projective": "P",
    "bch": "s",
    "gold": "x",
    "cyclic": "^",
    "ldpc": "v",
    "turbo": "<",
    "polar": ">",
    "uncoded": "o",
}


def _draw_codeword_errors(axes: "Axes", points: Sequence[ErrorRate], colour: str, label: str) -> None:
    """One curve, with a marker for each point that shows how its rate is known."""
    if any(point.rivals_mislead for point in points):
        label += " (random IDs may mislead)"
    axes.plot([p.seconds for p in points], [p.codeword_error_rate for p in points], color=colour, label=label)
    for point in points:
        rate = point.codeword_error_rate
        if point.kind == "sampled":
            bars = np.abs(np.array(point.interval)[:, None] - rate)
            axes.errorbar(point.seconds, rate, bars, fmt="o", color=colour, ms=4, capsize=3)
        else:
            marker = "o" if point.kind == "exact" else "v"
            axes.plot(point.seconds, rate, marker, color=colour, mfc="white", ms=5)


def _label_rates(axes: "Axes", quantity: str, rates: list[float]) -> None:
    lowest = max(_LOWEST_RATE, min(*rates, _ALWAYS_SHOWN_RATE) / 10)
    axes.set(yscale="log", ylim=(lowest, 2), xlabel="observation (s)", ylabel=quantity)
    axes.legend(fontsize=8, loc="best")


def draw_error_rates(rows: Sequence[ErrorRate], title: str = "Error rates against observing time") -> "Figure":
    """Plot bit errors and codeword errors against observing time, with a curve for each pair of photon rates.

    Where only some of the signal rates come with several backgrounds, as in the paper's figures, those curves get a
    third panel.

    Args:
        rows: What `error_rates` returned; at least one row.
        title: The figure's title, as plain text.

    Returns:
        A matplotlib figure, which its `savefig` writes to a file.
    """
    curves: dict[tuple[float, float], list[ErrorRate]] = {}
    for row in sorted(rows, key=lambda row: (row.background_rate_hz, row.signal_rate_hz, row.seconds)):
        curves.setdefault((row.signal_rate_hz, row.background_rate_hz), []).append(row)
    least_background = min(background for _, background in curves)
    signals = {signal for signal, _ in curves}
    with_more_background = {signal for signal, background in curves if background != least_background}
    third_panel = 0 < len(with_more_background) < len(signals)
    figure = new_figure(15 if third_panel else 11, 4.8, title)
    bit_panel, *codeword_panels = figure.subplots(1, 3 if third_panel else 2)
    for index, ((signal, background), points) in enumerate(curves.items()):
        colour, label = f"C{index % 10}", f"signal {signal:g}/s, background {background:g}/s"
        if background == least_background or not third_panel:
            seconds, rates = [p.seconds for p in points], [p.bit_error_rate for p in points]
            bit_panel.plot(seconds, rates, ".-", color=colour, label=label)
            _draw_codeword_errors(codeword_panels[0], points, colour, label)
        if third_panel and signal in with_more_background:
            _draw_codeword_errors(codeword_panels[1], points, colour, label)
    _label_rates(bit_panel, "bit error rate", [row.bit_error_rate for row in rows])
    for axes in codeword_panels:
        axes.axhline(TARGET_ERROR_RATE, color=GREY, ls="--")
        axes.set_title("filled: sampled, 95% interval; open: exact; triangle: upper bound", fontsize=9)
        _label_rates(axes, "codeword error rate", [row.codeword_error_rate for row in rows])
    return figure


def draw_capacities(rows: Sequence[Option], count: int | None = None) -> "Figure":
    """Plot each code's capacity against its distance, between the bounds for the first row's length and weight.

    Args:
        rows: The `rows` of what `compare` returned.
        count: A number of IDs to mark with a line, such as the number needed.

    Returns:
        A matplotlib figure, which its `savefig` writes to a file.
    """
    figure = new_figure(9, 5.5, "Capacity against distance")
    axes = figure.subplots()
    shapes = [CodeShape(row.n, row.w, row.dmin) for row in rows if row.w is not None] or [CodeShape()]
    n, w = shapes[0].n, shapes[0].w
    distances = range(min(shape.dmin for shape in shapes), max(shape.dmin for shape in shapes) + 1, 2)
    for bound, style, name in (
        (johnson_bound, ":", "Johnson upper"),
        (gilbert_varshamov, "--", "Gilbert-Varshamov lower"),
    ):
        sizes = [float(bound(CodeShape(n, w, dmin))) for dmin in distances]
        axes.plot(distances, sizes, style, color=GREY, label=f"{name} bound, n = {n}, w = {w}")
    for family in dict.fromkeys(row.family for row in rows):
        options = [row for row in rows if row.family == family]
        marker = _MARKERS.get(family, "s")
        fill = "none" if options[0].w is None else None  # Words of any weight get an open marker.
        label = f"{family}, n = {options[0].n}"
        axes.plot(
            [row.dmin for row in options],
            [row.capacity for row in options],
            marker,
            mfc=fill,
            ms=14 if marker == "x" else 8,
            label=label,
        )
    if count:
        axes.axhline(count, color="black", lw=0.8, label=f"{count:,} IDs needed")
    axes.set(yscale="log", ylim=(1, None), xlabel="least distance (bits)", ylabel="IDs")
    axes.set_xticks(distances[:: 1 + len(distances) // _MOST_TICKS])
    axes.legend(fontsize=9, ncols=2, loc="upper right")
    return figure
