"""A beacon, its host and a station, as the numbers that a link budget needs."""

from dataclasses import dataclass
from math import log10, pi
from typing import Annotated

from .._support import defaults
from .._support.errors import InputError
from .._support.options import OptionSpec, Topic, check_limits, documents_options
from ..ids._values import Clock, CodeShape

DEFAULT_FIELD_ARCSEC = 10.0
DARK_SKY_MAGNITUDE = 21.06  # In R, for a square arcsecond, from ESO's SkyCalc with no Moon.
RANGES_KM = (1e-3, 500_000)  # From a bench to beyond the Moon.
TELESCOPES_M = (1e-3, 40)
HOST_MAGNITUDES = (-10, 100)
_PAPER_RANGE_KM = 1000.0


class _AtPaperRange(float):
    """A magnitude that holds at the paper's range, where one that is given holds at the link's."""


@documents_options
@dataclass(frozen=True, kw_only=True)
class Link:
    """A beacon on a sunlit host, seen from a station. The defaults give the paper's 3.3 in 90 photons/s.

    The paper does not state the laser's drift, the telescope, the filter's transmission or the host's magnitude, so
    those defaults are assumptions. That for the drift is 40 K at 0.2 nm/K. The paper gives its beam only as about 145
    degrees wide, which is 4.4 sr; the default is a hemisphere, which with those others gives the paper's signal.

    A budget counts the sky only if its magnitude or the field is given. A pass always does, and adds twilight and
    moonlight. Along a pass, the host's magnitude is scaled as that of a diffuse sphere that was half lit.

    Attributes:
    """

    peak_power_w: Annotated[float, OptionSpec(Topic.LINK_BEACON, "The laser's peak power, in watts.", (1e-9, 1e6))] = (
        1.0
    )
    period_s: Annotated[float, OptionSpec(Topic.CODE, "The time from one bit to the next, in seconds.")] = (
        defaults.PERIOD_S
    )
    pulse_s: Annotated[float, OptionSpec(Topic.CODE, "The width of a pulse, in seconds.")] = defaults.PULSE_S
    n: Annotated[int, OptionSpec(Topic.CODE, "The length of an ID, in bits.")] = 128
    w: Annotated[int | None, OptionSpec(Topic.CODE, "The number of ones in an ID.", unset="half the bits")] = None
    dmin: Annotated[
        int, OptionSpec(Topic.CODE, "The least distance between two IDs, in bits. A small one delays the name.")
    ] = CodeShape().dmin
    wavelength_nm: Annotated[
        float, OptionSpec(Topic.LINK_BEACON, "The laser's wavelength, in nm. The filter is centred on it.", (350, 1700))
    ] = 638.0
    line_nm: Annotated[float, OptionSpec(Topic.LINK_BEACON, "The laser's line width, in nm.", (0, 1000))] = 1.0
    drift_nm: Annotated[
        float, OptionSpec(Topic.LINK_BEACON, "The laser's drift with temperature, in nm.", (0, 1000))
    ] = 8.0
    solid_angle_sr: Annotated[
        float, OptionSpec(Topic.LINK_BEACON, "The solid angle that the beam fills evenly, in steradians.", (1e-9, 12.6))
    ] = 2 * pi
    range_km: Annotated[
        float,
        OptionSpec(
            Topic.LINK_BEACON,
            "The range, in km. Along a pass, it is only the range at which the host has its magnitude.",
            RANGES_KM,
        ),
    ] = _PAPER_RANGE_KM
    elevation_deg: Annotated[
        float | None,
        OptionSpec(
            Topic.LINK_BEACON,
            "The elevation at the link's range, in degrees. Without it, there is no air at that range.",
            (0, 90),
        ),
    ] = None
    telescope_m: Annotated[
        float, OptionSpec(Topic.LINK_STATION, "The telescope's diameter, in metres.", TELESCOPES_M)
    ] = 0.36
    filter_nm: Annotated[float, OptionSpec(Topic.LINK_STATION, "The filter's width, in nm.", (1e-3, 1000))] = 10.0
    filter_transmission: Annotated[
        float,
        OptionSpec(Topic.LINK_STATION, "The filter's transmission. Include the losses of the other optics.", (1e-6, 1)),
    ] = 0.83
    efficiency: Annotated[
        float,
        OptionSpec(
            Topic.LINK_STATION, "The detector's efficiency. It is the share of photons that are counted.", (1e-6, 1)
        ),
    ] = 0.039
    host_magnitude: Annotated[
        float,
        OptionSpec(
            Topic.LINK_BEACON,
            "The host's magnitude. Give it in the R band, at the link's range.",
            HOST_MAGNITUDES,
            unset="11 at 1,000 km, and fainter beyond",
        ),
    ] = _AtPaperRange(11)
    dark_rate_hz: Annotated[
        float, OptionSpec(Topic.LINK_STATION, "The detector's dark rate, in counts/s.", (0, 1e9))
    ] = 0.0
    field_arcsec: Annotated[
        float | None,
        OptionSpec(
            Topic.LINK_STATION,
            "The diameter of the detector's field, in arcseconds.",
            (0, 36_000),
            unset=DEFAULT_FIELD_ARCSEC,
        ),
    ] = None
    sky_magnitude: Annotated[
        float | None,
        OptionSpec(
            Topic.LINK_STATION,
            "The sky's magnitude. Give it in the R band, for a square arcsecond. A steady link counts the sky only "
            "if this or the field is given.",
            (0, 100),
            key="sky",
            unset=DARK_SKY_MAGNITUDE,
        ),
    ] = None

    def __post_init__(self) -> None:
        check_limits(self)
        if self.filter_nm > self.wavelength_nm:
            raise InputError("The filter is wider than its wavelength; check `filter_nm`.")
        _ = self.clock, self.shape  # Each checks itself.

    @property
    def clock(self) -> Clock:
        """The beacon's period and pulse."""
        return Clock(self.period_s, self.pulse_s)

    @property
    def magnitude(self) -> float:
        """The host's magnitude at the link's range. Unless it was given, it fades as the square of that range."""
        if isinstance(self.host_magnitude, _AtPaperRange):
            return self.host_magnitude + 5 * log10(self.range_km / _PAPER_RANGE_KM)
        return self.host_magnitude

    @property
    def shape(self) -> CodeShape:
        """The length, the weight and the distance of its code."""
        return CodeShape.with_defaults(self.n, self.w, self.dmin)
