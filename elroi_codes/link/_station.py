"""A station's file: its site, its optics and how its captures are read, so that they are typed once.

It is TOML, and each key is the name of a flag. Tables such as `[optics]` only group the keys.
"""

import difflib
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._support import defaults
from .._support.errors import InputError, quoted
from .._support.files import PathLike
from .._support.options import DURATION, NUMBER, SWITCH, WHOLE_NUMBER, options_of, parse_as
from .._support.text import read_text, unix_lines
from .._support.units import check_range
from ..capture._selection import Selection
from ..orbit._site import Site
from ._link import Link

_MOST_CHARACTERS = 100_000  # Far more than any station needs, so a longer file is something else.
_LINK_OPTIONS, _READING_OPTIONS = options_of(Link), options_of(Selection)
_PARTS_OF_SITE = ("latitude", "longitude", "height")
_KEYS = (
    "site",
    *_PARTS_OF_SITE,
    "min_elevation",
    "time_zone",
    "slew_deg_s",
    "settle",
    *_LINK_OPTIONS,
    *_READING_OPTIONS,
    "join",
)
# The Python API's names for the same things.
_SYNONYMS = {declared.name: key for key, declared in (_LINK_OPTIONS | _READING_OPTIONS).items()} | {
    "latitude_deg": "latitude",
    "longitude_deg": "longitude",
    "height_m": "height",
    "min_elevation_deg": "min_elevation",
    "settle_s": "settle",
}
# Words for a key that look nothing like it, or like another. These are only suggested, since the unit may differ.
_HINTS = {
    "altitude": "height",
    "elevation": "height",
    "diameter": "telescope_m",
    "aperture_m": "telescope_m",
    "location": "site",
}


@dataclass(frozen=True)
class Station:
    """What stays the same from night to night. `read_station` makes one.

    Attributes:
        site: The telescope's place, if it is given.
        link: Its optics, and the beacon that it expects; the defaults stand for what is not given.
        min_elevation_deg: Its elevation limit, in degrees.
        reading: How its captures are read, as `Selection.from_settings` takes it.
        join: Whether several files are one recording.
        time_zone: The IANA name of the zone in which a plan's times are printed; `None` for UTC.
        slew_deg_s: How fast its telescope slews, in degrees a second.
        settle_s: The time that it then needs to acquire a satellite, in seconds.
    """

    site: Site | None = None
    link: Link = field(default_factory=Link)
    min_elevation_deg: float = defaults.MIN_ELEVATION_DEG
    reading: Mapping[str, str | int | bool] = field(default_factory=dict)
    join: bool = False
    time_zone: str | None = None
    slew_deg_s: float = defaults.SLEW_DEG_S
    settle_s: float = defaults.SETTLE_S

    @property
    def selection(self) -> Selection:
        """How its captures are read, for `read_capture`."""
        return Selection.from_settings(self.reading)


def read_station(path: PathLike) -> Station:
    """Read a station's file. An unknown key is an error that suggests the right one.

    Args:
        path: TOML whose keys are the names of the site, link and reading flags, such as `telescope-m = 0.5`.

    Returns:
        The station.

    >>> from pathlib import Path
    >>> _ = Path("station.toml").write_text("telescope-m = 0.5")
    >>> read_station("station.toml").link.telescope_m
    0.5
    """
    text = read_text(path)
    if len(text.content) > _MOST_CHARACTERS:
        raise InputError(f"{text.name} is longer than a station's file can be; check the path.")
    try:
        return _station(_settings(tomllib.loads(unix_lines(text.content))))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        advice = (
            'Write a setting on each line, with text in straight quotes and none inside: site = "29:02:47S,115.3E,244".'
        )
        raise InputError(f"{text.name} is not TOML: {error}. {advice}") from None
    except InputError as error:
        raise InputError(f"{text.name}: {error}") from None


def _flat(table: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flat(value)
        else:
            yield key, value


def _settings(document: dict[str, Any]) -> dict[str, Any]:
    """Each value by its key's one spelling."""
    settings: dict[str, Any] = {}
    for written, value in _flat(document):
        key = written.strip().lstrip("-").lower().replace("-", "_")
        key = _SYNONYMS.get(key, key)
        if key not in _KEYS:
            raise InputError(f"{quoted(written)} is not a station's setting; {_suggestion(key, written)}")
        if key in settings:
            raise InputError(f"{quoted(written)} is set twice; keep one.")
        settings[key] = value
    return settings


def _suggestion(key: str, written: str) -> str:
    def spelled(name: str) -> str:
        return name.replace("_", "-") if "-" in written else name

    close = difflib.get_close_matches(key, [*_KEYS, *_HINTS], 1) or [other for other in _KEYS if other.startswith(key)]
    if close:
        return f"did you mean {spelled(_HINTS.get(close[0], close[0]))}?"
    return f"the settings are {', '.join(map(spelled, _KEYS))}."


def _station(settings: dict[str, Any]) -> Station:
    link = {
        declared.name: parse_as(declared.kind, settings[key], key)
        for key, declared in _LINK_OPTIONS.items()
        if key in settings
    }
    reading = {key: _reading(key, settings[key]) for key in _READING_OPTIONS if key in settings}
    limit_deg = parse_as(NUMBER, settings.get("min_elevation", defaults.MIN_ELEVATION_DEG), "min_elevation")
    check_range("The elevation limit, in degrees,", limit_deg, 0, 89)
    Selection.from_settings(reading)  # Refuses now what it would refuse at the telescope.
    join = parse_as(SWITCH, settings.get("join", False), "join")
    zone = _text("time_zone", settings["time_zone"]) if "time_zone" in settings else None
    slew_deg_s = parse_as(NUMBER, settings.get("slew_deg_s", defaults.SLEW_DEG_S), "slew_deg_s")
    settle_s = parse_as(DURATION, settings.get("settle", defaults.SETTLE_S), "settle")
    return Station(_site(settings), Link(**link), limit_deg, reading, join, zone, slew_deg_s, settle_s)


def _site(settings: dict[str, Any]) -> Site | None:
    parts = [settings[key] for key in _PARTS_OF_SITE if key in settings]
    if not parts:
        return Site.parse(_text("site", settings["site"])) if "site" in settings else None
    if "site" in settings or len(parts) < len(_PARTS_OF_SITE):
        raise InputError("Give either the site, or all of latitude, longitude and height.")
    return Site.parse(";".join(_text("site", part) for part in parts))


def _text(key: str, value: Any) -> str:
    """A value as its flag would be typed, where a list has commas between its items."""
    items = value if isinstance(value, list) else [value]
    if not all(type(item) in (str, int, float) for item in items):
        raise InputError(f"{key} takes text, a number or a list of them, not {quoted(str(value))}.")
    return ",".join(map(str, items))


def _reading(key: str, value: Any) -> str | int | bool:
    if key == "aperture" and isinstance(value, int | float):
        raise InputError("aperture is a camera's cut, X,Y,RADIUS or auto; for the telescope's, give telescope_m.")
    kind = _READING_OPTIONS[key].kind
    setting: str | int | bool = parse_as(kind, value, key) if kind in (SWITCH, WHOLE_NUMBER) else _text(key, value)
    return setting
