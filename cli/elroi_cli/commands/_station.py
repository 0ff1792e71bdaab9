"""The flags of a link, and the station's file that gives defaults for them, for the site and for reading."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from .._options import option

if TYPE_CHECKING:
    from elroi_codes.link import Link, Station


def open_station(path: Path | None) -> "Station | None":
    if path is None:
        return None
    from elroi_codes.link import read_station

    return read_station(path)


Number = float | None


@dataclass(frozen=True)
class Light:
    """The flags that set the rates. Each field is named as `Link` names it, and is `None` if it was not typed."""

    peak_power_w: Annotated[Number, option("--peak-power-w", "W", "The laser's power in a pulse (usually 1).")] = None
    wavelength_nm: Annotated[Number, option("--wavelength-nm", "NM", "Its wavelength (usually 638).")] = None
    line_nm: Annotated[Number, option("--line-nm", "NM", "The width of its line (usually 1).")] = None
    drift_nm: Annotated[Number, option("--drift-nm", "NM", "How far temperature moves that (usually 8).")] = None
    solid_angle_sr: Annotated[Number, option("--solid-angle-sr", "SR", "What the beam fills (usually 2 pi).")] = None
    host_magnitude: Annotated[
        Number, option("--host-magnitude", "MAG", "The host in R, as seen at --range-km (usually 11).")
    ] = None
    range_km: Annotated[Number, option("--range-km", "KM", "The range; a pass is scaled from it (usually 1000).")] = (
        None
    )
    elevation_deg: Annotated[
        Number, option("--elevation-deg", "DEG", "The elevation at that range; without it, no air.")
    ] = None
    telescope_m: Annotated[Number, option("--telescope-m", "M", "The telescope's diameter (usually 0.36).")] = None
    filter_nm: Annotated[Number, option("--filter-nm", "NM", "The filter's width (usually 10).")] = None
    filter_transmission: Annotated[
        Number, option("--filter-transmission", "SHARE", "What the filter and optics pass (usually 0.83).")
    ] = None
    efficiency: Annotated[Number, option("--efficiency", "SHARE", "What the detector counts (usually 0.039).")] = None
    dark_rate_hz: Annotated[Number, option("--dark-rate", "RATE", "Its dark counts/s (usually 0).")] = None
    field_arcsec: Annotated[
        Number, option("--field-arcsec", "ARCSEC", "The diameter of the sky that it sees (usually 10).")
    ] = None
    sky_magnitude: Annotated[
        Number, option("--sky", "MAG", "The sky in R, per square arcsecond (21.06 when dark).")
    ] = None

    @property
    def is_given(self) -> bool:
        return any(value is not None for value in asdict(self).values())

    def link(self, station: "Station | None", **more: Any) -> "Link":
        """The station's link, with these flags and any `more` in place of its values."""
        from elroi_codes.link import Link

        given = {name: value for name, value in (asdict(self) | more).items() if value is not None}
        return replace(station.link if station else Link(), **given)
