"""Which length, weight and period to fly, for the same light.

A photon says at most ln(n / w) nats of the ID, so the same pulses carry more if they are spread over more slots. But
the period is then shorter, the phase cut passes more background, and the clock is harder to find. That matters most in
a faint pass, whose delay curve must be found too, so the fastest design in good light is seldom the one to fly.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from ..._support import defaults
from ..._support.errors import InputError
from ..._support.figures import BLUE, GREEN, GREY, ORANGE, new_figure
from ..._support.units import check_range, format_duration
from ...ids._values import Clock, CodeShape
from ..proof._bounds import MAX_IDS
from ..proof._image_pairs import size_without_image_pairs
from ._making import LEAST_ROOM, LONG_WORK_S, SPARE_CAPACITY, making_s, of_one_core
from ._time_to_name import LONGEST_S, Observation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PAPER = CodeShape()
_PAPER_MEAN_POWER_W = 2e-3
_LENGTHS = (64, 128, 256, 512)
_SIXTEENTHS = (8, 6, 5, 4, 3, 2, 1)  # The weights that are tried, as shares of the length.
_FEWEST_PULSES_PER_PERIOD = 16  # A shorter period leaves too little in which to measure the background.
# Distances, over the weight. With few photons, the words near an ID delay its name unless most of its ones differ.
_LEAST_DISTANCE, _AMPLE_DISTANCE = 0.4, 1.25
_WORTH_A_WEIGHT, _WORTH_A_LENGTH = 0.95, 0.85  # Another has to cut the time to this share.

# The faint pass on which every design is tried: the faintest that the paper's design names three times in four.
_FAINT_SIGNAL_HZ, _FAINT_BACKGROUND_HZ, _FAINT_PASS_S = 0.65, 90, 180
_FAINT_CURVE_NATS = 22.5  # What finding its delay curve costs, as fitted to the decoder by benchmarks/faint.py.
# A design keeps faint passes if it is named in this share of them, or in nearly as many as any design is.
_FAINT_SHARE_KEPT, _NEARLY = 0.7, 0.9


@dataclass(frozen=True)
class Variant:
    """One design, and its time to a name.

    Attributes:
        n: The length of an ID, in bits.
        w: Its weight.
        dmin: A distance at which the IDs are quick to make, with room to spare.
        period_s: The period that gives the wanted number of pulses a second.
        least_gap_s: The dark time between the pulses of two ones in a row, which the laser must manage.
        seconds: The time until the wanted share of captures is named; `None` if it is more than 10 hours.
        limited_by: `clock` if most failures then are to find the clock, or `id` if they are to read the ID.
        measured_seconds: That time as the real decoder takes it, if it has been verified.
        faint_share: The share of faint passes that is named: those of 180 s, with 0.65 signal photons/s in 90.
        peak_power_w: The peak power that the laser needs for the paper's mean power of 2 mW. The paper's is 1 W.
    """

    n: int
    w: int
    dmin: int
    period_s: float
    least_gap_s: float
    seconds: float | None
    limited_by: str
    measured_seconds: float | None
    _observation: Observation = field(repr=False, compare=False)
    faint_share: float = 0.0
    peak_power_w: float = 1.0


@dataclass(frozen=True)
class Tradeoff:
    """The designs for one budget of light.

    Attributes:
        rows: The designs, by length and then from the heaviest. The paper's 64 of 128 is always among them.
        best: The one to fly, which is the quickest of those that keep faint passes; `None` if none gives a name
            within 10 hours.
        paper: The paper's.
        share: The share of captures that is to be named.
        recommendation: What to fly and why, in a few sentences.
    """

    rows: tuple[Variant, ...]
    best: Variant | None
    paper: Variant
    share: float
    recommendation: str

    @property
    def fastest(self) -> Variant | None:
        """The design that is named soonest in this light, whatever becomes of faint passes."""
        return _quickest(self.rows)


def tradeoff(
    count: int = defaults.ID_COUNT,
    *,
    signal_hz: float = defaults.SIGNAL_HZ,
    background_hz: float = defaults.BACKGROUND_HZ,
    pulse_s: float = defaults.PULSE_S,
    pulses_per_second: float = defaults.PULSES_PER_SECOND,
    share: float = defaults.NAMED_SHARE,
    false_match: float = defaults.FALSE_MATCH,
) -> Tradeoff:
    """Find the design to fly: one that is named soon with no orbit, and that keeps faint passes.

    The times are from a model of the decoder, for a steady beacon. `elroi_codes.decode.verify_tradeoff` checks them.

    Args:
        count: The number of IDs that the decoder will search, up to 10 million.
        signal_hz: The beacon's detected photons a second, which is the same for every design.
        background_hz: All other photons a second, before any cut.
        pulse_s: The width of a pulse, in seconds.
        pulses_per_second: The mean rate of the laser's pulses. With the pulse, this sets its mean power.
        share: The share of captures that is to be named, from 0.01 to 0.999.
        false_match: The false-match level of a name.

    Returns:
        The designs, and the one to fly. Among those that keep faint passes, the paper's weight stays unless another
        saves 5% of the time, and its length unless another saves 15%.

    >>> table = tradeoff()
    >>> table.best.n, table.best.w, table.fastest.faint_share < 0.5
    (128, 40, True)
    """
    check_range("The number of IDs", count, 1, MAX_IDS)
    check_range("The number of pulses a second", pulses_per_second, 1, 1e5)
    Clock(_period_s(_PAPER.n, _PAPER.w, pulses_per_second), pulse_s)  # This refuses a pulse that is too long.
    peak_power_w = _rounded(_PAPER_MEAN_POWER_W / (pulse_s * pulses_per_second))
    rows = []
    for n in _LENGTHS:
        for w in (n * sixteenths // 16 for sixteenths in _SIXTEENTHS):
            shape, period_s = _shape(n, w, count), _period_s(n, w, pulses_per_second)
            if shape is None or (shape != _PAPER and period_s < max(1e-6, _FEWEST_PULSES_PER_PERIOD * pulse_s)):
                continue
            observation = Observation(shape, Clock(period_s, pulse_s), signal_hz, background_hz, count, false_match)
            row = _variant(observation, share, peak_power_w)
            if row.seconds or shape == _PAPER:
                rows.append(row)
    (paper,) = (row for row in rows if (row.n, row.w) == (_PAPER.n, _PAPER.w))
    table = Tradeoff(tuple(rows), _best(rows, paper), paper, share, "")
    return replace(table, recommendation=" ".join(_advice(table, count)))


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _variant(observation: Observation, share: float, peak_power_w: float) -> Variant:
    shape, clock, seconds = observation.shape, observation.clock, observation.seconds(share)
    faint = replace(
        observation,
        signal_hz=_FAINT_SIGNAL_HZ,
        background_hz=_FAINT_BACKGROUND_HZ,
        curve_nats=lambda _: _FAINT_CURVE_NATS,
    )
    return Variant(
        n=shape.n,
        w=shape.w,
        dmin=shape.dmin,
        period_s=clock.period_s,
        least_gap_s=clock.period_s - clock.pulse_s,
        seconds=seconds and _rounded(seconds),
        limited_by=observation.limited_by(seconds or LONGEST_S),
        measured_seconds=None,
        _observation=observation,
        faint_share=round(faint.chances(_FAINT_PASS_S)[0], 2),
        peak_power_w=peak_power_w,
    )


def _period_s(n: int, w: int, pulses_per_second: float) -> float:
    return float(f"{w / n / pulses_per_second:.4g}")


def _shape(n: int, w: int, count: int) -> CodeShape | None:
    """The shape with ample distance, or the most that leaves room; `None` if that would be too little."""
    if (n, w) == (_PAPER.n, _PAPER.w):
        return _PAPER
    least, ample = (CodeShape(n, w, round(share * w)).dmin for share in (_LEAST_DISTANCE, _AMPLE_DISTANCE))
    shapes = (CodeShape(n, w, dmin) for dmin in range(max(ample, _PAPER.dmin), least - 1, -2))
    room = max(SPARE_CAPACITY * count, LEAST_ROOM)
    return next((shape for shape in shapes if size_without_image_pairs(shape) > room), None)


def _quickest(rows: Iterable[Variant]) -> Variant | None:
    return min((row for row in rows if row.seconds), key=lambda row: row.seconds or 0, default=None)


def _best(rows: list[Variant], paper: Variant) -> Variant | None:
    named = [row for row in rows if row.seconds]
    kept_share = min(_FAINT_SHARE_KEPT, _NEARLY * max((row.faint_share for row in named), default=0))
    keeping = [row for row in named if row.faint_share >= kept_share]
    best = paper if paper in keeping else None
    for rivals, worth in (([row for row in keeping if row.n == paper.n], _WORTH_A_WEIGHT), (keeping, _WORTH_A_LENGTH)):
        quickest = _quickest(rivals)
        if quickest and (best is None or (quickest.seconds or 0) < worth * (best.seconds or 0)):
            best = quickest
    return best


def _advice(table: Tradeoff, count: int) -> Iterator[str]:
    """The sentences of the recommendation."""
    best, paper, fastest = table.best, table.paper, table.fastest
    if best is None or fastest is None:
        yield "No design is named within 10 hours; it needs more light, a darker sky or a shorter pulse."
        return
    yield (
        f"Fly {best.w} ones in {best.n} bits at distance {best.dmin}, with a period of "
        f"{format_duration(best.period_s)}: {100 * table.share:g}% are named after {best.seconds:,g} s, and it keeps "
        f"{best.faint_share:.0%} of faint passes."
    )
    if best is not paper:
        wait = f"takes {paper.seconds:,g} s" if paper.seconds else "is not named within 10 hours"
        yield f"The paper's 64 in 128 {wait}, and keeps {paper.faint_share:.0%}."
    if fastest is not best:
        yield (
            f"The fastest is {fastest.w} in {fastest.n}, which takes {fastest.seconds:,g} s and keeps "
            f"{fastest.faint_share:.0%}."
        )
    power = "the paper's" if best.peak_power_w == 1 else f"{best.peak_power_w:g} times the paper's"
    yield (
        f"For the same mean power the laser needs {power} peak power, and it must manage pulses with only "
        f"{format_duration(float(f'{best.least_gap_s:.4g}'))} between them."
    )
    if (work_s := making_s(best._observation.shape, count)) > LONG_WORK_S:
        yield (
            f"Making {count:,} IDs takes {of_one_core(work_s)}, and importing them takes long too. A registry needs no "
            "stock, since `registry assign` makes each ID when it is wanted."
        )


def draw_tradeoff(table: Tradeoff) -> "Figure":
    """Draw the time to a name and the share of faint passes that is kept, against the weight, for each length.

    Args:
        table: What `tradeoff` gave. Any measured times are drawn too.

    Returns:
        A matplotlib figure, which `savefig` writes to a file.
    """
    if table.best is None:
        raise InputError("No design is named within 10 hours, so there is nothing to draw.")
    seen = table.paper._observation
    title = f"{seen.signal_hz:g} in {seen.background_hz:g} photons/s, among {seen.count:,} IDs"
    figure = new_figure(7, 6.4, title)
    axes, faint_axes = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    rows = [row for row in table.rows if row.seconds]
    for n, colour in zip(_LENGTHS, (GREY, BLUE, ORANGE, GREEN), strict=True):
        if own := [row for row in rows if row.n == n]:
            weights = [row.w / n for row in own]
            axes.plot(weights, [row.seconds or 0 for row in own], color=colour, label=f"{n} bits")
            faint_axes.plot(weights, [100 * row.faint_share for row in own], ".-", color=colour)
        for row in own:
            face = "white" if row.limited_by == "clock" else colour
            axes.plot(row.w / n, row.seconds or 0, "o", color=colour, markerfacecolor=face)
            if row.measured_seconds:
                axes.plot(row.w / n, row.measured_seconds, "x", color=colour)
    axes.plot([], [], "o", color="black", label="limited by the ID")
    axes.plot([], [], "o", color="black", markerfacecolor="white", label="limited by the clock")
    if any(row.measured_seconds for row in rows):
        axes.plot([], [], "x", color="black", label="the real decoder")
    for marked, text in {table.paper: "the paper's", table.fastest: "fastest", table.best: "recommended"}.items():
        if marked and marked.seconds:
            offset = (0, -30) if marked.n > table.paper.n else (0, 22)  # The longest IDs have the lowest curve.
            place = (marked.w / marked.n, marked.seconds)
            axes.annotate(text, place, offset, textcoords="offset points", ha="center", arrowprops={"arrowstyle": "->"})
    axes.set(ylabel=f"seconds until {100 * table.share:g}% are named")
    axes.set(xlim=(0.03, 0.56), ylim=(0, 1.25 * max(row.seconds or 0 for row in rows)))
    axes.legend(ncols=2, loc="lower right", fontsize=9)
    faint_axes.set_xticks([part / 16 for part in _SIXTEENTHS], [f"{8 * part}" for part in _SIXTEENTHS])
    faint_axes.set(xlabel="weight, as ones in every 128 bits", ylabel="faint passes named, %", ylim=(0, 100))
    return figure
