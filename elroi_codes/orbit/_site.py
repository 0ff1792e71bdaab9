"""A telescope's place, and the ways in which people write one."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple, Self

from .._support.errors import InputError, quoted
from .._support.units import check_range

_LONGEST_TEXT = 200
# Typographic minus signs and dashes, and the marks that stand in for those of degrees, minutes and seconds.
_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\u00ba\u02da", "°")
    | dict.fromkeys("\u2032\u2019\u2018\u00b4", "'")
    | dict.fromkeys("\u2033\u201d\u201c", '"')
)
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_DECIMAL = rf"{_NUMBER}(?:[eE][+-]?[0-9]+)?"
_ANGLES = (
    rf"({_DECIMAL}) ?(?:°|deg|d)?",
    rf"([0-9]+)(?: ?[°:] ?| ?deg ?| )({_NUMBER}) ?'?",
    rf"([0-9]+)(?: ?[°:] ?| ?deg ?| )([0-9]+)(?: ?[':] ?| )({_NUMBER}) ?(?:\"|'')?",
    rf"([0-9]+) ?d ?({_NUMBER}) ?m",
    rf"([0-9]+) ?d ?([0-9]+) ?m ?({_NUMBER}) ?s",
)
_METRES_IN = dict.fromkeys(("", "m", "metres", "meters"), 1.0) | {"km": 1000.0, "ft": 0.3048, "feet": 0.3048}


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

    def __str__(self) -> str:
        longitude_deg = (self.longitude_deg + 180) % 360 - 180
        latitude = f"{abs(self.latitude_deg):.8g} {'S' if self.latitude_deg < 0 else 'N'}"
        return f"{latitude}, {abs(longitude_deg):.8g} {'W' if longitude_deg < 0 else 'E'}, {self.height_m:g} m"

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a latitude, a longitude and a height. Text that could be read in two ways raises `InputError`.

        Args:
            text: The three, parted by commas, spaces or semicolons; with semicolons a comma is a decimal point.
                Angles are in degrees, with any minutes and seconds, and a sign or N, S, E or W. The height is in
                metres unless it says `km` or `ft`.

        Returns:
            The site.

        >>> Site.parse("35.88,-106.3,2200") == Site.parse("35°52'48\\" N, 106°18' W, 2200 m")
        True
        """
        readings = _readings(text) if len(text) <= _LONGEST_TEXT else set()
        if len(readings) > 1:
            raise InputError(f"`site` can be read in two ways from {quoted(text)}; put commas between its three parts.")
        if not readings:
            examples = "35.88,-106.3,2200 or 35:52:48N,106:18W,2200m"
            raise InputError(f"`site` takes LAT,LON,METRES, such as {examples}, not {quoted(text)}.")
        return cls(*readings.pop())


class _Angle(NamedTuple):
    degrees: float
    hemisphere: str  # N, S, E or W; or empty.


def _readings(text: str) -> set[tuple[float, float, float]]:
    """Every latitude, longitude and height that the text could mean, however it is cut in three."""
    plain = " ".join(unicodedata.normalize("NFKC", text.translate(_PLAIN)).split())
    if ";" in plain:
        if "," in plain and re.search(r"[.,][0-9]{3} ?(?!km)[a-z]*$", plain, re.IGNORECASE):
            return set()  # The mark in the height may be a decimal point, or may part the thousands.
        plain = plain.replace(",", ".").replace(";", ",")
    readings = set()
    for first_gap, second_gap in combinations(re.finditer(" ?, ?| ", plain), 2):
        if second_gap[0] == " " and _is_angle(plain[first_gap.end() :]):
            continue  # What would pass for the height may be the longitude's minutes or seconds.
        with suppress(ValueError):
            first, second = _angle(plain[: first_gap.start()]), _angle(plain[first_gap.end() : second_gap.start()])
            if first.hemisphere in ("E", "W") and second.hemisphere in ("N", "S"):
                first, second = second, first
            if first.hemisphere in ("", "N", "S") and second.hemisphere in ("", "E", "W"):
                readings.add((first.degrees, second.degrees, _height_m(plain[second_gap.end() :])))
    return readings


def _angle(text: str) -> _Angle:
    """An angle with a sign, or a hemisphere before or after it, but not both."""
    marked = [(1, "", text.removeprefix("+"))]
    if text.startswith("-"):
        marked = [(-1, "", text[1:].lstrip())]
    elif text:
        for letter, rest in ((text[0].upper(), text[1:]), (text[-1].upper(), text[:-1])):
            if letter in "NSEW":
                marked.append((-1 if letter in "SW" else 1, letter, rest.strip()))
    for sign, hemisphere, digits in marked:
        for pattern in _ANGLES:
            if (found := re.fullmatch(pattern, digits)) and all(float(part) < 60 for part in found.groups()[1:]):
                seconds = sum(float(part) * scale for part, scale in zip(found.groups(), (3600, 60, 1), strict=False))
                return _Angle(sign * (seconds / 3600 if len(found.groups()) > 1 else float(found[1])), hemisphere)
    raise ValueError(text)


def _is_angle(text: str) -> bool:
    try:
        _angle(text)
    except ValueError:
        return False
    return True


def _height_m(text: str) -> float:
    found = re.fullmatch(rf"([+-]?{_DECIMAL}) ?([a-z]*)", text.lower())
    if not found or found[2] not in _METRES_IN:
        raise ValueError(text)
    return float(found[1]) * _METRES_IN[found[2]]
