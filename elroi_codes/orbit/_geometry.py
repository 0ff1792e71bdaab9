"""Where a satellite is, as seen from a telescope, and how long its light takes.

An orbit's model gives the satellite's position and velocity at the moment that light arrives, and `Topocentre` gives
the site's. The light left earlier, so the satellite is moved back along its velocity by one light time, which is found
by iteration. All vectors are in SGP4's own frame (TEME: true equator, mean equinox), in km and km/s.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from .._support.arrays import Array, Floats
from .._support.time_scales import timescale
from .._support.units import DAY_S
from ._ephemeris import Arcs
from ._frames import EARTH_RAD_S
from ._interpolate import EARTH_GM
from ._orbit import propagate
from ._site import Site
from ._time import julian

LIGHT_KM_S = 299_792.458

_LIGHT_TIME_ITERATIONS = 3  # Each shrinks the error by v/c, which is below 4e-5.
EARTH_RADIUS_KM, _EARTH_J2 = 6378.137, 1.08263e-3  # From WGS84. J2 is the pull of the equator's bulge.
_POLE = np.array([0.0, 0.0, 1.0])

COAST_S = 60
"""How far a table may be continued past its end. The forces that are left out move a low orbit 1 or 2 m in this."""


@dataclass(frozen=True)
class Sightline:
    """A satellite at the moments that its light left it, with one row for each moment.

    Attributes:
        position: Where it was, in km.
        velocity: Its velocity, in km/s.
        direction: The unit vector from the site towards it.
        light_time_s: How long its light took, in seconds.
        errors: The model's error code, which is 0 where the rest can be used.
    """

    position: Floats
    velocity: Floats
    direction: Floats
    light_time_s: Floats
    errors: Array

    def delay_from(self, displacement: Floats) -> Floats:
        """How much longer the light would take if the satellite were displaced by so much."""
        delay: Floats = (self.direction * displacement).sum(axis=-1) / LIGHT_KM_S
        return delay


class Topocentre:
    """A site as it turns with the Earth. Its methods take times in seconds after `start`.

    TEME's x axis is at the sidereal angle (GMST of 1982) west of Greenwich. Polar motion is left out.
    """

    def __init__(self, site: Site, start: datetime) -> None:
        import erfa

        self._latitude, longitude = np.radians([site.latitude_deg, site.longitude_deg])
        self._from_axis_km, _, self._from_equator_km = erfa.gd2gc(erfa.WGS84, 0, self._latitude, site.height_m) / 1000
        moment = timescale().from_datetime(start)
        self._angle_at_start = erfa.gmst82(moment.whole, moment.ut1_fraction) + longitude
        self._julian = julian(start)

    def julian(self, times_s: Floats) -> tuple[Floats, Floats]:
        """The Julian dates in UTC, in two parts."""
        whole, fraction = self._julian
        return np.full(len(times_s), whole), fraction + times_s / DAY_S

    def place_and_zenith(self, times_s: Floats) -> tuple[Floats, Floats]:
        """The site's position in km, and the unit vector straight up from it."""
        angle = self._angle_at_start + EARTH_RAD_S * times_s
        outward = np.stack([np.cos(angle), np.sin(angle), np.zeros_like(angle)], axis=-1)
        place = self._from_axis_km * outward + self._from_equator_km * _POLE
        return place, np.cos(self._latitude) * outward + np.sin(self._latitude) * _POLE

    def azimuth_and_elevation_deg(self, positions: Floats, times_s: Floats) -> tuple[Floats, Floats]:
        """Where these positions are in the sky. The azimuth is from north through east."""
        place, zenith = self.place_and_zenith(times_s)
        angle = self._angle_at_start + EARTH_RAD_S * times_s
        east = np.stack([-np.sin(angle), np.cos(angle), np.zeros_like(angle)], axis=-1)
        x, y, z = (((positions - place) * axis).sum(axis=-1) for axis in (np.cross(zenith, east), east, zenith))
        return np.degrees(np.arctan2(y, x)) % 360, np.degrees(np.arctan2(z, np.hypot(x, y)))


class Vantage:
    """A site at the moments, `times_s` after `start`, at which light reaches it."""

    def __init__(self, site: Site, start: datetime, times_s: Floats) -> None:
        topocentre = Topocentre(site, start)
        self._place, self._zenith = topocentre.place_and_zenith(times_s)
        self._jd_whole, self._jd_fraction = topocentre.julian(times_s)

    def sight(self, model: Any, along_track_s: float = 0.0, *, coast_s: float = 0.0) -> Sightline:
        """The satellite of an orbit's `model`, running `along_track_s` ahead of it.

        Where the model fails within `coast_s` of a moment at which it does not, the satellite falls freely from there.
        """
        errors, at_arrival, velocity = model.sgp4_array(self._jd_whole, self._jd_fraction + along_track_s / DAY_S)
        if coast_s and errors.any() and not errors.all():
            good, bad = np.flatnonzero(errors == 0), np.flatnonzero(errors)
            waits_s = (self._jd_fraction[bad, None] - self._jd_fraction[good]) * DAY_S
            nearest = np.abs(waits_s).argmin(axis=1)
            wait_s = waits_s[np.arange(len(bad)), nearest]
            near = np.abs(wait_s) <= coast_s
            rows, origins = bad[near], good[nearest[near]]
            at_arrival[rows], velocity[rows] = _coast(at_arrival[origins], velocity[origins], wait_s[near])
            errors[rows] = 0
        position = at_arrival
        for _ in range(_LIGHT_TIME_ITERATIONS):  # The path is straight to a millimetre over one light time.
            range_km = np.linalg.norm(position - self._place, axis=-1, keepdims=True)
            position = at_arrival - velocity * range_km / LIGHT_KM_S
        direction = (position - self._place) / range_km
        return Sightline(position, velocity, direction, range_km[:, 0] / LIGHT_KM_S, errors)

    def survey(self, models: list[Any]) -> tuple[Floats, Array]:
        """For each model, its greatest elevation in degrees, and its error code if it ever fails."""
        errors, positions, _ = propagate(models, self._jd_whole, self._jd_fraction)
        for row, model in enumerate(models):
            if isinstance(model, Arcs):  # A table's gap may lie between the moments.
                errors[row] = model.error_during(self._jd_whole, self._jd_fraction)
        offsets = np.nan_to_num(positions) - self._place
        sines = (offsets * self._zenith).sum(axis=-1) / np.linalg.norm(offsets, axis=-1)
        elevations_deg = np.degrees(np.arcsin(np.clip(sines.max(axis=1), -1, 1)))
        return elevations_deg, errors.max(axis=1)


def _gravity(position: Floats) -> Floats:
    """The Earth's pull, with that of its bulge, in km/s^2."""
    radius = np.linalg.norm(position, axis=1, keepdims=True)
    bulge = 1.5 * _EARTH_J2 * (EARTH_RADIUS_KM / radius) ** 2 * ([1, 1, 3] - 5 * (position[:, 2:] / radius) ** 2)
    pull: Floats = -EARTH_GM / radius**3 * position * (1 + bulge)
    return pull


def _coast(position: Floats, velocity: Floats, seconds: Floats) -> tuple[Floats, Floats]:
    """Each state after so many seconds of free fall, by one fourth-order step of Runge, Kutta and Nystrom."""
    step = seconds[:, None]
    first = _gravity(position)
    middle = _gravity(position + step / 2 * velocity + step**2 / 8 * first)
    last = _gravity(position + step * velocity + step**2 / 2 * middle)
    moved = position + step * velocity + step**2 / 6 * (first + 2 * middle)
    return moved, velocity + step / 6 * (first + 4 * middle + last)
