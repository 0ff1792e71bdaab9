"""Sunlight, the air and the sky's brightness. Magnitudes are in R, and those of the sky are for a square arcsecond.

The host and the sky are both taken to have the Sun's colour.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Floats
from ._link import DARK_SKY_MAGNITUDE

PLANCK_J_S, LIGHT_M_S, _BOLTZMANN_J_K = 6.626_070_15e-34, 299_792_458.0, 1.380_649e-23

# From the ASTM G173 spectra, in means over 10 nm: the Sun above the air, and the extinction of a clear sky.
TABLE_NM = (450, 532, 638, 808, 850)
_SUN_W_M2_NM = (1.990, 1.877, 1.637, 1.117, 0.979)
_MAGNITUDES_PER_AIRMASS = (0.34, 0.24, 0.16, 0.10, 0.07)
_SUN_K = 5772  # Beyond the table, the Sun is a black body and the extinction stays as it is.
_R_NM, _R_ZERO_PHOTONS_S_M2_NM = 638, 702.0e5  # Bessell (1998) gives 702.0 photons/cm^2/s/angstrom.

_MOONLIT_SKY, _MOONLIT_AT_DEG = 18.0, 45  # From ESO's SkyCalc, this far from a full Moon.
_DAY_SKY, _FULL_DAY_DEG = 3.5, 5  # The middle of the 2 to 5 that is usual by day, once the Sun is this high.
# Twilight is 11.40 + 1.567 x - 0.064 x^2, where x runs from 0 to 10 as the Sun sinks from 5 to 15 degrees (Patat 2006).
_TWILIGHT, _TWILIGHT_FROM_DEG, _TWILIGHT_TO_DEG = np.polynomial.Polynomial((11.40, 1.567, -0.064)), -5, -15
_NIGHT_DEG = -18


def brightness(magnitude: ArrayLike) -> Floats:
    """The light of a magnitude, as a share of that of magnitude 0."""
    share: Floats = 10 ** (-0.4 * np.asarray(magnitude, float))
    return share


def photons_of_magnitude_zero(wavelength_nm: float) -> float:
    """The photons/s in each square metre and nanometre, from sunlight that is magnitude 0 in R."""
    return _R_ZERO_PHOTONS_S_M2_NM * _sun(wavelength_nm) * wavelength_nm / (_sun(_R_NM) * _R_NM)


def _sun(wavelength_nm: float) -> float:
    """The Sun's irradiance above the air, in W/m^2/nm."""

    def black_body(nm: float) -> float:
        return nm**-5 / math.expm1(PLANCK_J_S * LIGHT_M_S / (1e-9 * nm * _BOLTZMANN_J_K * _SUN_K))

    nearest_nm = min(max(wavelength_nm, TABLE_NM[0]), TABLE_NM[-1])
    return float(np.interp(nearest_nm, TABLE_NM, _SUN_W_M2_NM)) * black_body(wavelength_nm) / black_body(nearest_nm)


def airmass(elevation_deg: ArrayLike) -> Floats:
    """The air along a line of sight, as a multiple of that overhead, by Kasten and Young (1989)."""
    above_deg = np.maximum(np.asarray(elevation_deg, float), 0)
    masses: Floats = 1 / (np.sin(np.radians(above_deg)) + 0.50572 * (above_deg + 6.07995) ** -1.6364)
    return masses


def transmission(wavelength_nm: float, elevation_deg: ArrayLike) -> Floats:
    """The share of light that gets through a clear sky."""
    return brightness(np.interp(wavelength_nm, TABLE_NM, _MAGNITUDES_PER_AIRMASS) * airmass(elevation_deg))


def phase_factor(phase_deg: Floats) -> Floats:
    """How bright a diffuse sphere is at this angle between the Sun and the site, against one that is half lit."""
    phase = np.radians(phase_deg)
    factor: Floats = np.sin(phase) + (np.pi - phase) * np.cos(phase)
    return factor


def twilight(sun_elevation_deg: Floats) -> Floats:
    """The `brightness` that the Sun adds to the night sky. Its three ranges are joined by straight lines."""
    fitted = _TWILIGHT(_TWILIGHT_FROM_DEG - sun_elevation_deg.clip(_TWILIGHT_TO_DEG, _TWILIGHT_FROM_DEG))
    towards_day = np.interp(sun_elevation_deg, (_TWILIGHT_FROM_DEG, _FULL_DAY_DEG), (0, _DAY_SKY - _TWILIGHT(0)))
    fading = np.interp(sun_elevation_deg, (_NIGHT_DEG, _TWILIGHT_TO_DEG), (0, 1))
    added: Floats = (brightness(fitted + towards_day) - brightness(DARK_SKY_MAGNITUDE)) * fading
    return added


def moonlight(elevation_deg: Floats, phase_deg: Floats, separation_deg: Floats) -> Floats:
    """The `brightness` that the Moon adds to the sky, this far from it. Its phase angle is 0 when it is full.

    The laws for the phase and for scattering are those of Krisciunas and Schaefer (1991).
    """

    def scattered(angle_deg: ArrayLike) -> Floats:
        rayleigh = 10**5.36 * (1.06 + np.cos(np.radians(angle_deg)) ** 2)
        total: Floats = rayleigh + 10 ** (6.15 - np.asarray(angle_deg) / 40)
        return total

    full = brightness(_MOONLIT_SKY) - brightness(DARK_SKY_MAGNITUDE)
    waning = brightness(0.026 * phase_deg + 4e-9 * phase_deg**4)
    sinking = transmission(_R_NM, elevation_deg) / transmission(_R_NM, 90)
    added = full * waning * sinking * scattered(separation_deg) / scattered(_MOONLIT_AT_DEG)
    return np.where(elevation_deg > 0, added, 0.0)
