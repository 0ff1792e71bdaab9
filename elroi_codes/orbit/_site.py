"""A telescope's place."""

from dataclasses import dataclass

from .._support.units import check_range


@dataclass(frozen=True, slots=True)
class Site:
    """A telescope's place on the WGS84 ellipsoid.

    Attributes:
        latitude_deg: The geodetic latitude, in degrees, with north positive.
        longitude_deg: The longitude, in degrees, with east positive.
        height_m: The height above the ellipsoid, in metres.
    """

    latitude_deg: float
    longitude_deg: float
    height_m: float = 0.0

    def __post_init__(self) -> None:
        check_range("The latitude", self.latitude_deg, -90, 90)
        check_range("The longitude", self.longitude_deg, -180, 360)
        check_range("The height, in metres,", self.height_m, -500, 50_000)
