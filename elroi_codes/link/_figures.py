"""The figures of a link and of a plan."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._support import defaults
from .._support.figures import BLUE, GREY, ORANGE, new_figure
from .._support.text import printable
from ._budget import budget
from ._link import HOST_MAGNITUDES, RANGES_KM, TELESCOPES_M, Link
from ._pass import COMPASS, Pass
from ._plan import Plan

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_APERTURES = ((0.25, GREY, ":"), (0.5, BLUE, "--"), (1, ORANGE, "-"), (2, BLUE, "-"), (4, GREY, "-"))  # Of its own.
_RANGES = np.geomspace(0.25, 8, 21)  # As multiples of the link's own, which is among them.
_MOST_LABELLED = 10  # As many as there are colours.
_MOST_IN_GREY = 200
_LONGEST_NAME = 20


def draw_link(
    link: Link | None = None,
    *,
    count: int = defaults.ID_COUNT,
    share: float = defaults.NAMED_SHARE,
    false_match: float = defaults.FALSE_MATCH,
) -> "Figure":
    """Draw the time to a name against range, for telescopes about the link's own. The host fades as range squared.

    Args:
        link: The beacon, its host and the station; by default the paper's.
        count: The number of IDs that the decoder will search.
        share: The share of captures that is to be named.
        false_match: The false-match level of a name.

    Returns:
        A matplotlib figure, which `savefig` writes to a file.
    """
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    own = link or Link()

    def seconds(range_km: float, telescope_m: float) -> float:
        fading = 5 * float(np.log10(range_km / own.range_km))
        magnitude = float(np.clip(own.magnitude + fading, *HOST_MAGNITUDES))
        moved = replace(own, range_km=range_km, telescope_m=telescope_m, host_magnitude=magnitude)
        return budget(moved, count=count, share=share, false_match=false_match).seconds_to_name or np.nan

    figure = new_figure(7, 4.6, f"A beacon of {own.peak_power_w:g} W at {own.wavelength_nm:g} nm, among {count:,} IDs")
    axes = figure.subplots()
    ranges_km = [km for km in own.range_km * _RANGES if RANGES_KM[0] <= km <= RANGES_KM[1]]
    for multiple, colour, style in _APERTURES:
        telescope_m = multiple * own.telescope_m
        if TELESCOPES_M[0] <= telescope_m <= TELESCOPES_M[1]:
            times_s = [seconds(range_km, telescope_m) for range_km in ranges_km]
            axes.plot(ranges_km, times_s, style, color=colour, label=f"{telescope_m:.3g} m")
    axes.plot(own.range_km, seconds(own.range_km, own.telescope_m), "o", color=ORANGE, label="this link")
    if not any(np.isfinite(line.get_ydata()).any() for line in axes.lines):
        axes.text(0.5, 0.5, "None is named within 10 hours.", ha="center", transform=axes.transAxes)
        axes.set_ylim(1, 36_000)
    axes.set(xlim=(ranges_km[0], ranges_km[-1]), xscale="log", yscale="log")
    axes.set(xlabel="range, km", ylabel=f"seconds until {100 * share:g}% are named")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    figure.legend(title="telescope", loc="outside right center", frameon=False)
    return figure


def draw_passes(night: Plan) -> "Figure":
    """Draw the passes across the sky, as on a map: north is up and east is to the right.

    The ten with the best chance are named, and the next 200 are grey. A track is dashed where the host is eclipsed.

    Args:
        night: What `plan` gave.

    Returns:
        A matplotlib figure, which `savefig` writes to a file.
    """
    total = f"{len(night.passes):,} pass" + ("" if len(night.passes) == 1 else "es")
    title = f"{total} above {night.min_elevation_deg:g}° in {night.hours:g} h from {night.start:%Y-%m-%d %H:%M} UTC"
    figure = new_figure(9.5, 5.6, title)
    axes = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)

    def place(one: Pass) -> tuple[np.ndarray, np.ndarray]:
        return np.radians(one._track.azimuth_deg), 90 - one._track.elevation_deg

    ranked = sorted(night.passes, key=lambda each_pass: (-round(each_pass.chance, 2), -each_pass.peak_elevation_deg))
    for fit in ranked[_MOST_LABELLED : _MOST_LABELLED + _MOST_IN_GREY]:
        axes.plot(*place(fit), color=GREY, linewidth=0.4, alpha=0.5)
    for number, each_pass in enumerate(sorted(ranked[:_MOST_LABELLED], key=lambda each_pass: each_pass.rise)):
        angles, radii = place(each_pass)
        name = printable(each_pass.name or str(each_pass.norad or "object"))[:_LONGEST_NAME]
        label = f"{each_pass.rise:%d %b %H:%M}  {name}  {each_pass.chance_in_words}"
        axes.plot(angles, radii, "--", color=f"C{number}", linewidth=1.2)
        axes.plot(
            angles, np.where(each_pass._track.sunlit, radii, np.nan), color=f"C{number}", linewidth=2, label=label
        )
        axes.plot(angles[0], radii[0], "o", color=f"C{number}", markersize=5)
    axes.plot([], [], "o", color="black", markersize=5, label="rise")
    axes.plot([], [], "--", color="black", linewidth=1.2, label="eclipsed")
    around = np.linspace(0, 2 * np.pi, 181)
    axes.fill_between(around, 90 - night.min_elevation_deg, 90, color=GREY, alpha=0.2, linewidth=0)
    axes.set_xticks(np.radians(range(0, 360, 45)), COMPASS)
    axes.set_yticks([30, 60], ["60°", "30°"])
    axes.set_ylim(0, 90)
    axes.grid(alpha=0.4)
    legend = figure.legend(title="rise (UTC), satellite, chance", loc="outside right center", frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure
