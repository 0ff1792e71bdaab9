"""Sum up a capture, and say what to try next in the light of what was searched."""

import math
from dataclasses import dataclass, replace

from .._support.units import format_duration
from ..capture._capture import Capture
from ._result import Beacon, Result
from .search._clocks import Clocks

_MANY_COUNTS = 1.4  # For each photon: more than a detector's afterpulses give.


@dataclass(frozen=True)
class Searched:
    """A decoder's settings, as far as its advice depends on them."""

    clocks: Clocks
    tolerance_ppm: float
    method: str
    effort: str
    is_one_launch: bool

    def result(
        self, capture: Capture, beacons: list[Beacon], other_periods_s: list[float], warnings: list[str]
    ) -> Result:
        """The capture's result, given its beacons and the periods of the trains that carry no ID."""
        other_periods = " and ".join(dict.fromkeys(map(format_duration, other_periods_s)))
        untried = [period_s for period_s in other_periods_s if not self.clocks.searches(period_s)]
        if beacons:
            beacons = [_with_other_periods(beacon, untried) for beacon in beacons]
            message = beacons[0].message
            if (each := max(beacon._train.counts_per_photon for beacon in beacons)) > _MANY_COUNTS:
                warnings.append(
                    f"Each photon gave about {each:.1f} counts, as with doubled rows or unclustered hits. "
                    "The repeats were counted once for the verdict, but the rates include them."
                )
            if other_periods_s:
                warnings.append(f"Set aside a pulse train with a period of {other_periods} and no ID.")
        elif other_periods_s:
            message = f"No beacon was found, only pulses with a period of {other_periods} that carry no ID"
            if untried:
                periods = " or ".join(dict.fromkeys(map(format_duration, untried)))
                message += f" at the clocks tried; if they are a beacon's, pass {periods} as `period_s`"
                message += (
                    ", or leave out `launch`, which leaves out other launches' clocks." if self.is_one_launch else "."
                )
            else:
                message += "; they may be a laser's, or those of a beacon that flashes in every slot"
                message += " or whose bits slip several times a second."
        else:
            message = self._what_to_try(capture)
        return Result(
            status=beacons[0].status if beacons else "no_signal",
            message=message,
            photons=len(capture),
            duration_s=capture.duration_s,
            reference_s=capture.reference_s,
            beacons=tuple(beacons),
            pulse_trains=tuple(other_periods_s),
            notes=tuple(dict.fromkeys(warnings)),
            read_as=capture.read_as,
            unused_columns=capture.unused_columns,
        )

    def _what_to_try(self, capture: Capture) -> str:
        """The message for an empty sky, with the steps that have not been taken, the likeliest to help first."""
        is_soft, steps = self.method == "soft", []
        if (capture._had_positions or capture.positions is not None) and not capture._spot_search:
            steps.append("`aperture='auto'` to keep only the spot")
        if self.clocks.periods_s:
            searched = "with a period from {} to {}".format(*map(format_duration, self.clocks.periods_s))
        else:
            periods = " or ".join(dict.fromkeys(format_duration(clock.period_s) for clock in self.clocks.listed))
            searched = f"within {self.tolerance_ppm:g} ppm of {periods}"
            steps.append("`periods_s='auto'` in case the clock is another" if is_soft else "`method='soft'`")
        if self.is_one_launch:
            steps.append("leaving out `launch` in case the beacon has another launch's clock")
        if is_soft and self.effort != "deep":
            steps.append("`effort='deep'` for a very faint beacon")
        advice = f" Next, watch longer, or try {', or '.join(steps)}." if steps else ""
        return f"No pulses were found {searched}; check the pointing, `period_s` and the time unit.{advice}"


def _with_other_periods(beacon: Beacon, untried_s: list[float]) -> Beacon:
    """The beacon, with advice to search first any of these periods that is a multiple or a fraction of its own."""
    own_s = beacon.track.clock.period_s
    ratios = {period_s: max(period_s / own_s, own_s / period_s) for period_s in untried_s}
    related = [period_s for period_s, ratio in ratios.items() if math.isclose(ratio, round(ratio))]
    if beacon.status != "inconclusive" or not related:
        return beacon
    periods = " or ".join(map(format_duration, related))
    advice = f"Pulses with a period of {periods} were also found, and may be this beacon's; pass that as `period_s`."
    return replace(beacon, message=f"{advice} If they are not: {beacon.message}")
