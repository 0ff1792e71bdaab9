"""A beacon, its host and a station, as the numbers that a link budget needs."""

from dataclasses import dataclass
from math import pi

from .._support.errors import InputError
from .._support.units import check_range
from ..ids._values import Clock, CodeShape

USUAL_FIELD_ARCSEC = 10.0
USUAL_ELEVATION_DEG = 20.0  # The limit above which a pass is watched.
RANGES_KM = (1e-3, 500_000)  # From a bench to beyond the Moon.
TELESCOPES_M = (1e-3, 40)
HOST_MAGNITUDES = (-10, 100)

# For each number: what to call it, and the values outside which a unit has slipped.
_LIMITS = {
    "peak_power_w": ("The peak power, in watts,", 1e-9, 1e6),
    "wavelength_nm": ("The wavelength, in nm,", 350, 1700),
    "line_nm": ("The laser's line width, in nm,", 0, 1000),
    "drift_nm": ("The laser's drift, in nm,", 0, 1000),
    "solid_angle_sr": ("The beam's solid angle, in steradians,", 1e-9, 12.6),
    "range_km": ("The range, in km,", *RANGES_KM),
    "elevation_deg": ("The elevation, in degrees,", 0, 90),
    "telescope_m": ("The telescope's diameter, in metres,", *TELESCOPES_M),
    "filter_nm": ("The filter's width, in nm,", 1e-3, 1000),
    "filter_transmission": ("The filter's transmission, as a share,", 1e-6, 1),
    "efficiency": ("The detector's efficiency, as a share,", 1e-6, 1),
    "host_magnitude": ("The host's magnitude", *HOST_MAGNITUDES),
    "dark_rate_hz": ("The rate of dark counts", 0, 1e9),
    "field_arcsec": ("The field, in arcseconds,", 0, 36_000),
    "sky_magnitude": ("The sky's magnitude", 0, 100),
}


@dataclass(frozen=True, kw_only=True)
class Link:
    """A beacon on a sunlit host, seen from a station. The defaults give the paper's 3.3 in 90 photons/s.

    The paper does not state the beam, the laser's drift, the telescope, the filter's transmission or the host's
    magnitude, so those defaults are assumptions.

    Attributes:
        peak_power_w: The laser's power during a pulse, in watts.
        period_s: The time from one bit to the next, in seconds.
        pulse_s: The width of a pulse, in seconds.
        n: The length of an ID, in bits.
        w: Its number of ones; by default half of `n`, rounded up.
        wavelength_nm: The laser's wavelength and the filter's centre, from 350 to 1,700 nm.
        line_nm: The width of the laser's line, in nm.
        drift_nm: The span over which temperature moves that line, in nm. The default is 40 K at 0.2 nm/K.
        solid_angle_sr: The solid angle that the beam fills evenly, in steradians.
        range_km: The distance from the beacon to the telescope, in km.
        elevation_deg: Its height above the horizon, in degrees; `None` for no air.
        telescope_m: The diameter of the telescope's aperture, in metres.
        filter_nm: The width of the filter's band, in nm.
        filter_transmission: The share of light in that band that the filter and the other optics pass.
        efficiency: The share of photons that the detector counts.
        host_magnitude: The host's magnitude in R, as seen at that range and elevation. Along a pass it is scaled
            from there, as a diffuse sphere that was half lit.
        dark_rate_hz: The detector's dark counts a second.
        field_arcsec: The diameter of the patch of sky that reaches the detector, in arcseconds; by default 10.
        sky_magnitude: The sky's magnitude in R for a square arcsecond; by default 21.06, a dark site. A budget
            counts the sky only if this or the field is given. A pass always does, and adds twilight and moonlight.
    """

    peak_power_w: float = 1.0
    period_s: float = 500e-6
    pulse_s: float = 2e-6
    n: int = 128
    w: int | None = None
    wavelength_nm: float = 638.0
    line_nm: float = 1.0
    drift_nm: float = 8.0
    solid_angle_sr: float = 2 * pi
    range_km: float = 1000.0
    elevation_deg: float | None = None
    telescope_m: float = 0.36
    filter_nm: float = 10.0
    filter_transmission: float = 0.83
    efficiency: float = 0.039
    host_magnitude: float = 11.0
    dark_rate_hz: float = 0.0
    field_arcsec: float | None = None
    sky_magnitude: float | None = None

    def __post_init__(self) -> None:
        for name, (label, low, high) in _LIMITS.items():
            if getattr(self, name) is not None:
                check_range(label, getattr(self, name), low, high)
        if self.filter_nm > self.wavelength_nm:
            raise InputError("The filter is wider than its wavelength; check `filter_nm`.")
        _ = self._clock, self._shape  # Each checks itself.

    @property
    def _clock(self) -> Clock:
        return Clock(self.period_s, self.pulse_s)

    @property
    def _shape(self) -> CodeShape:
        return CodeShape.with_defaults(self.n, self.w)
