"""The orbit flags."""

from pathlib import Path
from typing import TYPE_CHECKING

from elroi_codes import InputError

if TYPE_CHECKING:
    from elroi_codes.link import Station
    from elroi_codes.orbit import Site, Sky


def site_from(site: str | None, station: "Station | None") -> "Site":
    from elroi_codes.orbit import Site

    if site is not None:
        return Site.parse(site)
    if station is None or station.site is None:
        raise InputError("--orbit needs the telescope's place too; pass --site LAT,LON,METRES, or put it in --station.")
    return station.site


def sky_from(
    orbit: Path | None,
    norad: str | None,
    site: str | None,
    start: str | None,
    station: "Station | None",
    max_along_track_s: float = 5,
) -> "Sky | None":
    if orbit is None:
        if norad or site or start:
            raise InputError("--object, --site and --start need --orbit FILE.")
        return None
    from elroi_codes.catalogue import parse_norad
    from elroi_codes.orbit import Sky

    place = site_from(site, station)
    number = None if norad is None else parse_norad(norad) or 0
    return Sky.from_file(orbit, place, norad=number, start=start, max_along_track_s=max_along_track_s)
