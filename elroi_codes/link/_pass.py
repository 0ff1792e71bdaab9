"""One pass of one satellite: its times, its light and its chance of a name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime, timedelta

import numpy as np

from .._support.arrays import Array, Floats
from .._support.errors import InputError, quoted
from ..ids._values import Clock
from ._chance import chance_of_a_name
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
    """A pass at evenly spaced moments, for drawing."""

    azimuth_deg: Floats
    elevation_deg: Floats
    sunlit: Array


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
    windows: list[Window],
    paths: Paths,
    targets: Sequence[Target],
    start: datetime,
    link: Link,
    count: int,
    false_match: float,
) -> Iterator[Pass]:
    """The passes in these windows. Those whose beacons share a clock are worked out together."""
    by_clock: dict[Clock, list[Window]] = {}
    for window in windows:
        by_clock.setdefault(targets[window.index].clock or link.clock, []).append(window)

    def moment(seconds: float) -> datetime:
        return (start + timedelta(seconds=seconds + 0.5)).replace(microsecond=0)

    for clock, group in by_clock.items():
        own_link = replace(link, period_s=clock.period_s, pulse_s=clock.pulse_s)
        # A row for each pass: its evenly spaced points, and last its peak.
        points, rise, set_, peak = slice(_POINTS), 0, _POINTS - 1, _POINTS
        times_s = np.array([[*np.linspace(window.first_s, window.last_s, _POINTS), window.peak_s] for window in group])
        view = paths.observer.view(paths.at(np.array([[window.index] for window in group]), times_s), times_s)
        signals_hz, backgrounds_hz = view.rates(own_link)
        for row, window in enumerate(group):
            azimuths_deg = view.azimuth_deg[row, [rise, peak, set_]].tolist()
            seconds = window.last_s - window.first_s
            rates_hz = signals_hz[row, points], backgrounds_hz[row, points]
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
                chance=chance_of_a_name(own_link, *rates_hz, seconds, count, false_match),
                _track=SkyTrack(
                    view.azimuth_deg[row, points], view.elevation_deg[row, points], view.sunlit[row, points]
                ),
            )
