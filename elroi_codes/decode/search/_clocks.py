"""The clocks that a decoder searches."""

import math
from dataclasses import dataclass

from ...ids._values import MIN_PULSES_PER_PERIOD, PERIODS_S, Clock

PAPER_CLOCKS = (Clock(500e-6, 2e-6), Clock(1e-3, 1e-6))  # Those of its ground test, and of its simulated example.

SAME_WIDTH = 1.5  # Pulses whose widths are within this factor are not told apart.
SAME_PERIOD = 1e-3  # Nominal periods that differ by less than this fraction are one clock's, as crystals err.

_MOST_RATIO = 64  # Clocks whose periods are farther apart than this are not compared, which saves time.


def can_be_a_period(period_s: float, pulse_s: float) -> bool:
    """Whether a `Clock` can have this period, and a pulse that is at least this wide."""
    return max(PERIODS_S[0], MIN_PULSES_PER_PERIOD * pulse_s) <= period_s <= PERIODS_S[1]


@dataclass(frozen=True)
class Clocks:
    """The nominal clocks that are `listed`, and the range `periods_s` in which any other is sought, if there is one."""

    listed: tuple[Clock, ...]
    periods_s: tuple[float, float] | None = None

    def nearest(self, period_s: float, pulse_s: float) -> Clock | None:
        """The listed clock that has this period, if any. Of several, the nearest in period and then in pulse."""
        alike = [clock for clock in self.listed if math.isclose(clock.period_s, period_s, rel_tol=SAME_PERIOD)]
        return min(
            alike,
            key=lambda clock: (round(abs(clock.period_s / period_s - 1), 9), abs(math.log(clock.pulse_s / pulse_s))),
            default=None,
        )

    def misfit(self, period_s: float, pulse_s: float) -> float:
        """The factor by which this pulse differs from that listed for this period; infinite if none is listed."""
        clock = self.nearest(period_s, pulse_s)
        return max(clock.pulse_s / pulse_s, pulse_s / clock.pulse_s) if clock else math.inf

    def expects(self, period_s: float, pulse_s: float) -> bool:
        """Whether a listed clock has both this period and this pulse."""
        return self.misfit(period_s, pulse_s) < SAME_WIDTH

    def searches(self, period_s: float) -> bool:
        """Whether this period is listed, or is in the range."""
        low_s, high_s = self.periods_s or (math.inf, 0)
        is_in_range = low_s * (1 - SAME_PERIOD) <= period_s <= high_s * (1 + SAME_PERIOD)
        return is_in_range or self.nearest(period_s, period_s) is not None

    def may_fly(self, period_s: float, pulse_s: float) -> bool:
        """Whether a beacon may have this clock, because its period is searched or it is one of the paper's."""
        return self.searches(period_s) or Clocks(PAPER_CLOCKS).expects(period_s, pulse_s)

    def whole_ratios(self, period_s: float) -> set[int]:
        """The whole numbers by which listed clocks are slower or faster than this period."""
        ratios = (max(clock.period_s / period_s, period_s / clock.period_s) for clock in self.listed)
        return {round(ratio) for ratio in ratios if 1.5 < ratio <= _MOST_RATIO and math.isclose(ratio, round(ratio))}
