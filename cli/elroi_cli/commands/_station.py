"""Combine the flags for a site, a link and the reading of captures with the defaults in a station's file."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from elroi_codes import InputError
from elroi_codes._support import defaults
from elroi_codes._support.options import Topic, parse_settings
from elroi_codes.capture import Selection
from elroi_codes.link import Link

from .. import _options as flags
from .._output import note

if TYPE_CHECKING:
    from elroi_codes.link import Station
    from elroi_codes.orbit import Site, Sky

LinkFlags = Annotated[flags.Typed, flags.FlagsOf(Link)]
SelectionFlags = Annotated[flags.Typed, flags.FlagsOf(Selection)]
Join = Annotated[
    bool | None, flags.switch("--join/--no-join", "The files are one recording on one clock.", Topic.READING)
]

_ORDERS = ("intervals", "wrap", "sort")  # Each explains the rows' order, so one that is typed overrides them all.


def open_station(path: Path | None) -> "Station | None":
    if path is None:
        return None
    from elroi_codes.link import read_station

    return read_station(path)


def link_from(typed: flags.Typed, station: "Station | None") -> Link:
    return replace(station.link if station else Link(), **parse_settings(Link, typed))


@dataclass(frozen=True)
class HowToRead:
    """The reading flags that are in force, by their keys."""

    settings: flags.Typed

    @classmethod
    def of(cls, typed: flags.Typed, join: bool | None, station: "Station | None") -> "HowToRead":
        """The flags that were typed, and the station's in place of the others. It says which of those it takes.

        A flag that is typed with an empty value turns the station's off.
        """
        typed = typed if join is None else typed | {"join": join}
        overridden = {*typed, *(_ORDERS if any(typed.get(key) for key in _ORDERS) else ())}
        offered = {**station.reading, "join": station.join} if station else {}
        taken = {key: value for key, value in offered.items() if value and key not in overridden}
        if taken:
            words = (flag if value is True else f"{flag} {value}" for flag, value in cls(taken).by_flag().items())
            note(f"From the station: {' '.join(words)}")
        return cls({key: value for key, value in typed.items() if value != ""} | taken)

    @property
    def join(self) -> bool:
        return bool(self.settings.get("join"))

    def selection(self) -> Selection:
        return Selection.from_settings({key: value for key, value in self.settings.items() if key != "join"})

    def by_flag(self) -> dict[str, object]:
        return {f"--{key.replace('_', '-')}": value for key, value in self.settings.items() if value}

    def one_recording(self, files: list[str]) -> list[str]:
        """The files, for a command that reads a single recording."""
        if len(files) > 1 and not self.join:
            raise InputError(f"{len(files)} captures are named; give one, or pass --join if they are one recording.")
        return files


def site_from(site: str | None, station: "Station | None") -> "Site":
    from elroi_codes.orbit import Site

    if site is not None:
        return Site.parse(site)
    if station is None or station.site is None:
        raise InputError("--orbit needs the telescope's place too; pass --site LAT,LON,METRES, or put it in --station.")
    return station.site


def sky_from(
    orbit: list[Path] | None,
    norad: str | None,
    site: str | None,
    start: str | None,
    station: "Station | None",
    max_along_track_s: float = defaults.MAX_ALONG_TRACK_S,
) -> "Sky | None":
    if not orbit:
        if norad:
            raise InputError("--object needs --orbit FILE.")
        return None
    from elroi_codes.catalogue import parse_norad
    from elroi_codes.orbit import Sky

    place = site_from(site, station)
    number = None if norad is None else parse_norad(norad) or 0
    return Sky.from_file(orbit, place, norad=number, start=start, max_along_track_s=max_along_track_s)
