"""Which length, weight and period give a name soonest, for the same light.

A photon says at most ln(n / w) nats of the ID, so the same pulses carry more if they are spread over more slots. But
the period is then shorter, the phase cut passes more background, and the clock is harder to find.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..._support import defaults
from ..._support.errors import InputError
from ..._support.figures import BLUE, GREY, ORANGE, new_figure
from ..._support.units import check_range, format_duration
from ...ids._values import Clock, CodeShape
from ..proof._bounds import MAX_IDS, gilbert_varshamov
from ._time_to_name import LONGEST_S, Observation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PAPER = CodeShape()
_LENGTHS = (64, 128, 256)
_SIXTEENTHS = (8, 6, 5, 4, 3, 2, 1)  # The weights that are tried, as shares of the length.
_FEWEST_PULSES_PER_PERIOD = 16  # A shorter period leaves too little in which to measure the background.
# Distances, over the weight. With few photons, the words near an ID delay its name unless most of its ones differ.
_LEAST_DISTANCE, _AMPLE_DISTANCE = 0.5, 0.75
_SPARE_CAPACITY = 10  # A code is to have room for this many times the IDs, so that they are quick to make.
_WORTH_A_WEIGHT, _WORTH_A_LENGTH = 0.95, 0.85  # Another has to cut the time to this share.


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


@dataclass(frozen=True)
class Tradeoff:
    """The designs for one budget of light.

    Attributes:
        rows: The designs, by length and then from the heaviest. The paper's 64 of 128 is always among them.
        best: The one that is recommended; `None` if none gives a name within 10 hours.
        paper: The paper's.
        share: The share of captures that is to be named.
        recommendation: What to fly and why, in a few sentences.
    """

    rows: tuple[Variant, ...]
    best: Variant | None
    paper: Variant
    share: float
    recommendation: str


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
    """Find the design that is named soonest with no orbit, the search for its clock included.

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
        The designs, and the one to fly. The paper's weight is kept unless another saves 5% of the time, and its
        length unless another saves 15%.

    >>> best = tradeoff().best
    >>> best.w / best.n < 1 / 2, best.limited_by in ("clock", "id")
    (True, True)
    """
    check_range("The number of IDs", count, 1, MAX_IDS)
    check_range("The number of pulses a second", pulses_per_second, 1, 1e5)
    Clock(
        _period_s(_PAPER.n, _PAPER.w, pulses_per_second), pulse_s
    )  # Refuses a pulse that the paper's shape cannot have.
    rows = []
    for n in _LENGTHS:
        for w in (n * sixteenths // 16 for sixteenths in _SIXTEENTHS):
            shape, period_s = _shape(n, w, count), _period_s(n, w, pulses_per_second)
            if shape is None or (shape != _PAPER and period_s < max(1e-6, _FEWEST_PULSES_PER_PERIOD * pulse_s)):
                continue
            observation = Observation(shape, Clock(period_s, pulse_s), signal_hz, background_hz, count, false_match)
            seconds = observation.seconds(share)
            limit = observation.limited_by(seconds or LONGEST_S)
            if seconds or shape == _PAPER:
                rounded_s = None if seconds is None else float(f"{seconds:.3g}")
                rows.append(
                    Variant(n, w, shape.dmin, period_s, period_s - pulse_s, rounded_s, limit, None, observation)
                )
    (paper,) = (row for row in rows if (row.n, row.w) == (_PAPER.n, _PAPER.w))
    best = _best(rows, paper)
    return Tradeoff(tuple(rows), best, paper, share, _advice(best, paper, share))


def _period_s(n: int, w: int, pulses_per_second: float) -> float:
    return float(f"{w / n / pulses_per_second:.4g}")


def _shape(n: int, w: int, count: int) -> CodeShape | None:
    """The shape with ample distance, or the most that leaves room; `None` if that would be too little."""
    if (n, w) == (_PAPER.n, _PAPER.w):
        return _PAPER
    least, ample = (CodeShape(n, w, round(share * w)).dmin for share in (_LEAST_DISTANCE, _AMPLE_DISTANCE))
    shapes = (CodeShape(n, w, dmin) for dmin in range(max(ample, _PAPER.dmin), least - 1, -2))
    return next((shape for shape in shapes if gilbert_varshamov(shape) > _SPARE_CAPACITY * count), None)


def _best(rows: list[Variant], paper: Variant) -> Variant | None:
    def seconds(row: Variant) -> float:
        return row.seconds or float("inf")

    best = paper
    for rivals, worth in (([row for row in rows if row.n == paper.n], _WORTH_A_WEIGHT), (rows, _WORTH_A_LENGTH)):
        if seconds(quickest := min(rivals, key=seconds)) < worth * seconds(best):
            best = quickest
    return best if best.seconds else None


def _advice(best: Variant | None, paper: Variant, share: float) -> str:
    if best is None:
        return "No design is named within 10 hours; it needs more light, a darker sky or a shorter pulse."
    design = (
        f"{best.w} ones in {best.n} bits at distance {best.dmin}, with a period of {format_duration(best.period_s)}"
    )
    if best is paper:
        gain = "No other weight or length is clearly quicker at these rates."
    elif paper.seconds:
        gain = f"The paper's 64 in 128 takes {paper.seconds:,g} s."
    else:
        gain = "The paper's 64 in 128 is not named within 10 hours."
    gap = f"The laser must manage pulses with only {format_duration(float(f'{best.least_gap_s:.4g}'))} between them."
    return f"Fly {design}: {share:.1%} are named after {best.seconds:,g} s. {gain} {gap}".replace(".0%", "%")


def draw_tradeoff(table: Tradeoff) -> "Figure":
    """Draw the time to a name against the weight, for each length.

    Args:
        table: What `tradeoff` gave. Any measured times are drawn too.

    Returns:
        A matplotlib figure, which `savefig` writes to a file.
    """
    if table.best is None:
        raise InputError("No design is named within 10 hours, so there is nothing to draw.")
    seen = table.paper._observation
    title = f"{seen.signal_hz:g} in {seen.background_hz:g} photons/s, among {seen.count:,} IDs"
    figure = new_figure(7, 4.4, title)
    axes, rows = figure.subplots(), [row for row in table.rows if row.seconds]
    for n, colour in zip(_LENGTHS, (GREY, BLUE, ORANGE), strict=True):
        if own := [row for row in rows if row.n == n]:
            axes.plot([row.w / n for row in own], [row.seconds or 0 for row in own], color=colour, label=f"{n} bits")
        for row in own:
            face = "white" if row.limited_by == "clock" else colour
            axes.plot(row.w / n, row.seconds or 0, "o", color=colour, markerfacecolor=face)
            if row.measured_seconds:
                axes.plot(row.w / n, row.measured_seconds, "x", color=colour)
    axes.plot([], [], "o", color="black", label="limited by the ID")
    axes.plot([], [], "o", color="black", markerfacecolor="white", label="limited by the clock")
    if any(row.measured_seconds for row in rows):
        axes.plot([], [], "x", color="black", label="the real decoder")
    for row, text in {table.paper: "the paper's", table.best: "recommended"}.items():
        place = (row.w / row.n, row.seconds or 0)
        offset = (0, -34) if row.n > table.paper.n else (0, 26)  # The longest IDs have the lowest curve.
        axes.annotate(text, place, offset, textcoords="offset points", ha="center", arrowprops={"arrowstyle": "->"})
    axes.set_xticks([part / 16 for part in _SIXTEENTHS], [f"{8 * part}" for part in _SIXTEENTHS])
    axes.set(xlabel="weight, as ones in every 128 bits", ylabel=f"seconds until {100 * table.share:g}% are named")
    axes.set(xlim=(0.03, 0.56), ylim=(0, 1.25 * max(row.seconds or 0 for row in rows)))
    axes.legend(ncols=2, loc="lower right")
    return figure
