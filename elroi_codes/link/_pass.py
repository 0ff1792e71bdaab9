"""One pass of one satellite: its times, its light and its chance of a name."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime, timedelta

import numpy as np

from .._support import defaults
from .._support.arrays import Array, Floats
from .._support.errors import InputError, quoted
from ..ids._values import Clock
from ..orbit._objects import Body
from ._chance import Prospect
from ._link import Link
from ._windows import Paths, Window

_POINTS = 49  # Along each pass, from its rise to its set.
_SURE = 0.99  # The model of the decoder cannot tell a greater chance from certainty.
COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


@dataclass(frozen=True)
class Target:
    """A satellite to plan for.

    Attributes:
        norad: Its NORAD catalogue number, by which its orbit is found; `None` if it has none yet.
        name: What to call it; by default its orbit's name.
        clock: Its beacon's period and pulse; by default the link's.
        cospar: Its international designator, by which its orbit is found if the number finds none.
    """

    norad: int | None
    name: str | None = None
    clock: Clock | None = None
    cospar: str | None = None

    def __post_init__(self) -> None:
        if isinstance(self.norad, str):
            raise InputError(f"A target's `norad` is a number, not the text {quoted(self.norad)}.")

    def __str__(self) -> str:
        if self.name and self.norad:
            return f"{self.name} ({self.norad})"
        return self.name or str(self.norad or "the object")


@dataclass(frozen=True)
class SkyTrack:
    """A pass at evenly spaced moments, from its rise to its set, and the object that makes it."""

    azimuth_deg: Floats
    elevation_deg: Floats
    sunlit: Array
    progress: Floats  # The share of the evidence for a name that has arrived since the rise. It may pass 1.
    body: Body


@dataclass(frozen=True)
class Pass:
    """A time for which a satellite is above the elevation limit. Angles are in degrees, and azimuths from north.

    Attributes:
        norad: The satellite's catalogue number, if it has one.
        name: Its name, if it has one.
        rise: When the pass begins, in UTC, to the second.
        peak: When it is highest.
        set: When it ends.
        begins: What sets the rise: `limit`, or the start of the `plan`, of the `orbit`, or of night (`twilight`).
        ends: What sets the end, in the same words.
        peak_elevation_deg: Its elevation at the peak, without refraction.
        rise_azimuth_deg: Its azimuth at the rise.
        peak_azimuth_deg: Its azimuth at the peak.
        set_azimuth_deg: Its azimuth at the set.
        direction: Those three as points of the compass, such as `NW-NE-SE`.
        range_km: Its range at the peak.
        sunlit: Whether the Sun's centre shines on it at the peak.
        sunlit_share: The share of the pass in which it does.
        sun_elevation_deg: The Sun's elevation at the peak.
        moon_elevation_deg: The Moon's.
        moon_separation_deg: The angle between the Moon and the satellite then.
        moon_lit: The share of the Moon's disc that is lit.
        signal_rate_hz: The beacon's detected photons a second, at the peak.
        background_rate_hz: All other counts a second then, before any cut.
        chance: The chance of a name, if the beacon shines and is tracked from rise to set under a clear sky.
        seconds_to_name: How long it must be watched, around its peak, for a 90% chance; `None` if the whole pass is
            too little.
    """

    norad: int | None
    name: str | None
    rise: datetime
    peak: datetime
    set: datetime
    begins: str
    ends: str
    peak_elevation_deg: float
    rise_azimuth_deg: float
    peak_azimuth_deg: float
    set_azimuth_deg: float
    direction: str
    range_km: float
    sunlit: bool
    sunlit_share: float
    sun_elevation_deg: float
    moon_elevation_deg: float
    moon_separation_deg: float
    moon_lit: float
    signal_rate_hz: float
    background_rate_hz: float
    chance: float
    _track: SkyTrack = field(repr=False, compare=False)
    seconds_to_name: float | None = field(default=None, kw_only=True)

    @property
    def chance_in_words(self) -> str:
        """The chance as a percentage, from `<1%` to `>99%`."""
        if self.chance > _SURE:
            return f">{_SURE:.0%}"
        if self.chance < 1 - _SURE:
            return f"<{1 - _SURE:.0%}"
        return f"{self.chance:.0%}"

    def to_dict(self) -> dict[str, object]:
        """The pass as JSON holds it.

        Returns:
            Each attribute by its name, with the moments in ISO 8601.
        """
        values = {field.name: getattr(self, field.name) for field in fields(self) if not field.name.startswith("_")}
        return values | {name: f"{values[name]:%Y-%m-%dT%H:%M:%SZ}" for name in ("rise", "peak", "set")}


def described(
    windows: list[Window], paths: Paths, targets: Sequence[Target], start: datetime, link: Link, prospect: Prospect
) -> Iterator[Pass]:
    """The passes in these windows. Those whose beacons share a clock are worked out together."""
    by_clock: dict[Clock, list[Window]] = {}
    for window in windows:
        by_clock.setdefault(targets[window.index].clock or link.clock, []).append(window)

    def moment(seconds: float) -> datetime:
        return (start + timedelta(seconds=seconds + 0.5)).replace(microsecond=0)

    for clock, group in by_clock.items():
        own = replace(prospect, clock=clock)
        # A row for each pass: its evenly spaced points, and last its peak.
        points, rise, set_, peak = slice(_POINTS), 0, _POINTS - 1, _POINTS
        times_s = np.array([[*np.linspace(window.first_s, window.last_s, _POINTS), window.peak_s] for window in group])
        view = paths.observer.view(paths.at(np.array([[window.index] for window in group]), times_s), times_s)
        signals_hz, backgrounds_hz = view.rates(replace(link, period_s=clock.period_s, pulse_s=clock.pulse_s))
        speeds = own.names_per_second(signals_hz[:, points], backgrounds_hz[:, points])
        for row, window in enumerate(group):
            azimuths_deg = view.azimuth_deg[row, [rise, peak, set_]].tolist()
            seconds = window.last_s - window.first_s
            nearest = replace(own, range_km=float(view.range_km[row].min()))
            chance = nearest.chance(signals_hz[row, points], backgrounds_hz[row, points], seconds)
            progress, needed_s = _watching(window, speeds[row], is_enough=chance >= defaults.NAMED_SHARE)
            path = view.azimuth_deg[row, points], view.elevation_deg[row, points], view.sunlit[row, points]
            yield Pass(
                norad=targets[window.index].norad,
                name=targets[window.index].name,
                rise=moment(window.first_s),
                peak=moment(window.peak_s),
                set=moment(window.last_s),
                begins=window.begins,
                ends=window.ends,
                peak_elevation_deg=float(view.elevation_deg[row, peak]),
                rise_azimuth_deg=azimuths_deg[0],
                peak_azimuth_deg=azimuths_deg[1],
                set_azimuth_deg=azimuths_deg[2],
                direction="-".join(COMPASS[round(angle / 45) % len(COMPASS)] for angle in azimuths_deg),
                range_km=float(view.range_km[row, peak]),
                sunlit=bool(view.sunlit[row, peak]),
                sunlit_share=float(view.sunlit[row, points].mean()),
                sun_elevation_deg=float(view.sun_elevation_deg[row, peak]),
                moon_elevation_deg=float(view.moon_elevation_deg[row, peak]),
                moon_separation_deg=float(view.moon_separation_deg[row, peak]),
                moon_lit=float(1 + np.cos(np.radians(view.moon_phase_deg[row, peak]))) / 2,
                signal_rate_hz=float(signals_hz[row, peak]),
                background_rate_hz=float(backgrounds_hz[row, peak]),
                chance=chance,
                seconds_to_name=needed_s,
                _track=SkyTrack(*path, progress, paths.bodies[window.index]),
            )


def _watching(window: Window, names_per_second: Floats, *, is_enough: bool) -> tuple[Floats, float | None]:
    """A pass's progress towards a name, and the whole seconds that it needs around its peak."""
    times_s, step_s = np.linspace(window.first_s, window.last_s, _POINTS, retstep=True)
    progress = step_s * np.append(0, np.cumsum(names_per_second[1:] + names_per_second[:-1]) / 2)
    if not is_enough:
        return progress, None
    progress /= min(1, progress[-1])  # The chance of the whole pass is the better estimate, and it says that this does.
    reaches_s = (times_s - window.first_s)[:, None] * [-1, 1]
    ends_s = (window.peak_s + reaches_s).clip(window.first_s, window.last_s)
    gained, lengths_s = (np.diff(values)[:, 0] for values in (np.interp(ends_s, times_s, progress), ends_s))
    whole_s = max(1, math.floor(window.last_s - window.first_s))
    return progress, float(min(math.ceil(np.interp(1, gained, lengths_s)), whole_s))
