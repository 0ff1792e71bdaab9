"""How a satellite looks from a site: where it is, how it is lit, and where the Sun and the Moon are.

Vectors are in km, in SGP4's own frame (TEME), along the last axis of an array. Elevations are geometric: light time and
refraction are left out. The Sun and the Moon come from ERFA's series, which need no ephemeris file.
"""

from dataclasses import dataclass
from datetime import datetime

import erfa
import numpy as np

from .._support.arrays import Array, Floats
from .._support.time_scales import timescale
from .._support.units import DAY_S
from ..orbit._geometry import EARTH_RADIUS_KM, Topocentre
from ..orbit._site import Site
from . import _light
from ._budget import air_of, night_sky, reference_rates
from ._link import Link

_AU_KM = erfa.DAU / 1000
_BODY_STEP_S = 3600  # Over an hour, even the Moon's path is straight to a thousandth of a degree.


@dataclass(frozen=True)
class View:
    """A satellite at many moments. Each attribute is an array of one shape, and angles are in degrees."""

    elevation_deg: Floats
    azimuth_deg: Floats  # From north through east.
    range_km: Floats
    sunlit: Array
    phase_deg: Floats  # Between the Sun and the site, from the satellite.
    sun_elevation_deg: Floats
    moon_elevation_deg: Floats
    moon_phase_deg: Floats  # 0 when it is full.
    moon_separation_deg: Floats

    def rates(self, link: Link) -> tuple[Floats, Floats]:
        """The signal and the background, in counts a second."""
        signal_hz, host_hz, sky_hz = reference_rates(link)
        air = _light.transmission(link.wavelength_nm, self.elevation_deg) / air_of(link)
        dimming = air * (link.range_km / self.range_km) ** 2
        lit = np.where(self.sunlit, _light.phase_factor(self.phase_deg), 0)
        sky = _light.brightness(night_sky(link)) + _light.twilight(self.sun_elevation_deg)
        sky += _light.moonlight(self.moon_elevation_deg, self.moon_phase_deg, self.moon_separation_deg)
        return signal_hz * dimming, host_hz * dimming * lit + sky_hz * sky + link.dark_rate_hz


class Observer(Topocentre):
    """A site with its Sun and its Moon, from `start` for so many `seconds`."""

    def __init__(self, site: Site, start: datetime, seconds: float) -> None:
        super().__init__(site, start)
        moment = timescale().from_datetime(start)
        self._body_times_s = np.arange(-_BODY_STEP_S, seconds + 2 * _BODY_STEP_S, _BODY_STEP_S, dtype=float)
        date = moment.whole, moment.tt_fraction + self._body_times_s / DAY_S
        to_date = erfa.pnm80(*date)  # The true equinox that it gives is within 20 arcseconds of TEME's.
        self._sun_km = -_AU_KM * erfa.rxp(to_date, erfa.epv00(*date)[0]["p"])
        self._moon_km = _AU_KM * erfa.rxp(to_date, erfa.moon98(*date)["p"])

    def _body(self, samples_km: Floats, times_s: Floats) -> Floats:
        return np.stack([np.interp(times_s, self._body_times_s, axis) for axis in samples_km.T], axis=-1)

    def elevation_deg(self, positions: Floats, times_s: Floats) -> Floats:
        """The elevation of whatever is at these positions."""
        place, zenith = self.place_and_zenith(times_s)
        return 90 - _angle_deg(positions - place, zenith)

    def sun_elevation_deg(self, times_s: Floats) -> Floats:
        """The elevation of the Sun's centre."""
        return self.elevation_deg(self._body(self._sun_km, times_s), times_s)

    def view(self, positions: Floats, times_s: Floats) -> View:
        """How a satellite at these positions looks."""
        place, zenith = self.place_and_zenith(times_s)
        sun, moon = self._body(self._sun_km, times_s), self._body(self._moon_km, times_s)
        offset = positions - place
        azimuth_deg, elevation_deg = self.azimuth_and_elevation_deg(positions, times_s)
        # The Earth hides the Sun's centre if that is nearer to its own than its limb is.
        limb_deg = np.degrees(np.arcsin((EARTH_RADIUS_KM / _length(positions)).clip(max=1)))
        return View(
            elevation_deg=elevation_deg,
            azimuth_deg=azimuth_deg,
            range_km=_length(offset),
            sunlit=_angle_deg(sun - positions, -positions) > limb_deg,
            phase_deg=_angle_deg(sun - positions, -offset),
            sun_elevation_deg=90 - _angle_deg(sun - place, zenith),
            moon_elevation_deg=90 - _angle_deg(moon - place, zenith),
            moon_phase_deg=_angle_deg(sun - moon, place - moon),
            moon_separation_deg=_angle_deg(moon - place, offset),
        )


def _dot(first: Floats, second: Floats) -> Floats:
    products: Floats = np.einsum("...i,...i", first, second)
    return products


def _length(vectors: Floats) -> Floats:
    return np.sqrt(_dot(vectors, vectors))


def _angle_deg(first: Floats, second: Floats) -> Floats:
    cosine = _dot(first, second) / (_length(first) * _length(second))
    angle: Floats = np.degrees(np.arccos(cosine.clip(-1, 1)))
    return angle
