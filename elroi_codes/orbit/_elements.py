"""Element sets for SGP4, from two- or three-line elements (TLE, 3LE) or Orbit Mean-elements Messages (OMM).

Every layout is reduced to the same seven numbers, from which the `sgp4` package builds its model.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from sgp4.api import WGS72, Satrec

from .._support.dates import full_year
from .._support.errors import InputError, quoted
from .._support.text import Text
from ..catalogue import _tle
from ..catalogue._designators import parse_cospar, parse_norad
from ..catalogue._records import Record, read_records
from ._time import julian, parse_utc

_OMM_NUMBERS = (
    "ECCENTRICITY",
    "ARG_OF_PERICENTER",
    "INCLINATION",
    "MEAN_ANOMALY",
    "MEAN_MOTION",
    "RA_OF_ASC_NODE",
)
_OMM_KEYS = {key.lower().replace("_", ""): key for key in ("EPOCH", *_OMM_NUMBERS)}
_SGP4_EPOCH_JD = 2_433_281.5  # `sgp4init` counts days from the start of 31 December 1949.
_MINUTES_PER_DAY = 1440
_TLE_NUMBERS = re.compile(r"[-+ .0-9]+")
# A sign, the digits after an implied point, and a power of ten. A power of two digits pushes the rest to the left.
_TLE_POWER = re.compile(r" ?([-+ ]?|0(?=[0-9]{5}))([ 0-9]{4,5})([-+ ][0-9]{1,2})")
# What an OMM may say of itself, if it is for SGP4.
_OMM_SETTINGS = {
    "meanelementtheory": ("SGP4", "SGP/SGP4", "TLE", "SDP4", "SGP4/SDP4"),
    "timesystem": ("UTC",),
    "refframe": ("TEME", "TEME OF DATE"),
    "centername": ("EARTH",),
}
_OTHER_THEORIES = {"4": "SGP4-XP", "6": "special perturbations"}  # By ephemeris type.
# Where services that wrap a TLE in JSON or in a table put its lines and its name.
_LINE_KEYS = ("tleline1", "tleline2", "tle1", "tle2", "line1", "line2", "tle")
_NAME_KEYS = ("objectname", "tleline0", "tle0", "line0", "name", "satname", "infosatname")
_TO_THE_SECOND = re.compile(r"[T ][0-9]{2}:?[0-9]{2}:?[0-9]{2}")


class _MeanElements(NamedTuple):
    """The numbers that `sgp4init` takes, in its order. Angles are in radians, and the mean motion is per minute."""

    bstar: float
    eccentricity: float
    argument_of_perigee: float
    inclination: float
    mean_anomaly: float
    mean_motion: float
    ascending_node: float


def label(name: str | None, norad: int | None) -> str:
    """What to call an object in a message."""
    words = []
    if name:
        words.append(quoted(name))
    if norad:
        words.append(f"(NORAD {norad})")
    return " ".join(words) or "the object"


@dataclass(frozen=True, slots=True)
class ElementSet:
    """One object's mean orbital elements, for SGP4. `read_orbits` and `read_elements` make these.

    Attributes:
        norad: The object's NORAD catalogue number, if the file gives one.
        name: Its name, if the file gives one.
        epoch: The moment at which the elements hold, in UTC.
        cospar: Its international designator, such as `1998-067A`, if the file gives one.
    """

    norad: int | None
    name: str | None
    epoch: datetime
    _elements: _MeanElements = field(repr=False)
    cospar: str | None = field(default=None, kw_only=True)
    _warnings: tuple[str, ...] = field(default=(), kw_only=True, repr=False, compare=False)

    def __str__(self) -> str:
        return label(self.name, self.norad)

    def _model(self) -> Any:
        """The `sgp4` package's propagator for these elements."""
        whole, fraction = julian(self.epoch)
        bstar, *orbit = self._elements
        model = Satrec()
        # SGP4 uses neither the object's number nor the two derivatives of its mean motion, so those are 0.
        model.sgp4init(WGS72, "i", 0, whole - _SGP4_EPOCH_JD + fraction, bstar, 0, 0, *orbit)
        model.jdsatepoch, model.jdsatepochF = whole, fraction  # More exact than the one float above.
        return model


def _tle_power(columns: str) -> float:
    """A number in the form of a TLE's drag term. A blank is 0.

    >>> [_tle_power(columns) for columns in (" -11606-4", " 87000-10", "         ")]
    [-1.1606e-05, 8.7e-11, 0.0]
    """
    if not columns.strip(" 0+-."):
        return 0.0
    found = _TLE_POWER.fullmatch(columns)
    if found is None:
        raise ValueError(columns)
    sign, digits, power = found.groups()
    return float(f"{sign}.{digits.replace(' ', '0')}e{power.strip()}")


def _from_tle(first: str, second: str) -> tuple[datetime, _MeanElements]:
    """The `sgp4` package's own parser checks little, and misreads a blank drag term or one with a two-digit power."""
    if problem := _tle.tle_problem(first, second):
        raise InputError(problem)
    numbers = first[18:61] + second[8:63]
    decimal_points = first[23] + second[54]  # Those of the epoch and of the mean motion show that nothing has slipped.
    try:
        if not _TLE_NUMBERS.fullmatch(numbers) or decimal_points != "..":
            raise ValueError(numbers)
        year, day_of_year = int(first[18:20]), float(first[20:32].replace(" ", "0"))
        elements = _MeanElements(
            bstar=_tle_power(first[52:61]),
            eccentricity=float("." + second[26:33].replace(" ", "0")),
            argument_of_perigee=math.radians(float(second[33:42])),
            inclination=math.radians(float(second[7:16])),
            mean_anomaly=math.radians(float(second[42:51])),
            mean_motion=math.radians(float(second[51:63]) * 360 / _MINUTES_PER_DAY),
            ascending_node=math.radians(float(second[16:25])),
        )
    except ValueError:
        raise InputError("The element set's numbers are not in their columns.") from None
    return datetime(full_year(year), 1, 1, tzinfo=UTC) + timedelta(days=day_of_year - 1), elements


def _check_theory(fields: dict[str, str], first_line: str) -> None:
    """Refuse elements that SGP4 would take, and turn into a wrong orbit."""
    for ephemeris_type in (first_line[62:63], fields.get("ephemeristype", "")[:1]):
        if theory := _OTHER_THEORIES.get(ephemeris_type):
            raise InputError(f"The elements are for {theory}, not SGP4.")
    for key, wanted in _OMM_SETTINGS.items():
        if fields.get(key, wanted[0]).strip().upper() not in wanted:
            raise InputError(f"The elements are for {quoted(fields[key])}, not {wanted[0]}.")
    if "bstar" not in fields and ("bterm" in fields or "agom" in fields):
        raise InputError("The elements are for SGP4-XP, not SGP4.")


def _from_omm(fields: dict[str, str]) -> tuple[datetime, _MeanElements]:
    if missing := [name for key, name in _OMM_KEYS.items() if key not in fields]:
        raise InputError(f"The object has no {missing[0]}, so this is not an element set.")

    def number(key: str) -> float:
        try:
            return float(fields.get(key, "0").replace(",", "."))  # Only BSTAR can be absent by now.
        except ValueError:
            raise InputError("One of the elements is not a number.") from None

    elements = _MeanElements(
        bstar=number("bstar"),
        eccentricity=number("eccentricity"),
        argument_of_perigee=math.radians(number("argofpericenter")),
        inclination=math.radians(number("inclination")),
        mean_anomaly=math.radians(number("meananomaly")),
        mean_motion=math.radians(number("meanmotion") * 360 / _MINUTES_PER_DAY),  # From revolutions a day.
        ascending_node=math.radians(number("raofascnode")),
    )
    return parse_utc(fields["epoch"]), elements


def _lines_in(fields: dict[str, str]) -> tuple[str, str]:
    """The two lines of a TLE that a record holds, in one field or two; blank for each that it does not."""
    lines = [line for key in _LINE_KEYS if key in fields for line in fields[key].splitlines()]
    by_kind = {line[:2]: line for line in map(_tle.in_columns, map(str.strip, lines))}
    return by_kind.get("1 ", ""), by_kind.get("2 ", "")


def _element_set(record: Record, file: str) -> ElementSet:
    fields = record.fields
    if record.problem:
        raise InputError(record.problem)
    first, second = _lines_in(fields)
    _check_theory(fields, first)
    is_exact_omm = _OMM_KEYS.keys() <= fields.keys() and _TO_THE_SECOND.search(fields["epoch"])
    warnings: tuple[str, ...] = ()
    if first and second and not (is_exact_omm and "bstar" in fields):
        epoch, elements = _from_tle(first, second)
    else:
        epoch, elements = _from_omm(fields)
        if not is_exact_omm:
            warnings = (
                f"{file}, line {record.line}: the epoch {quoted(fields['epoch'])} has no seconds, as when a "
                "spreadsheet saves it, so the object may be up to 60 s off along its track; use the original file.",
            )
    if not all(map(math.isfinite, elements)):
        raise InputError("One of the elements is not a number.")
    norad = parse_norad(fields.get("noradcatid", first[_tle.NUMBER]))
    cospar = parse_cospar(fields.get("objectid", first[_tle.DESIGNATOR]))
    name = next((fields[key].removeprefix("0 ").strip() for key in _NAME_KEYS if key in fields), None)
    return ElementSet(norad, name, epoch, elements, cospar=cospar, _warnings=warnings)


def _header_score(keys: Sequence[str]) -> int:
    return sum(key in _OMM_KEYS or key in _LINE_KEYS for key in keys)


def element_sets(text: Text, expected: str) -> tuple[list[ElementSet], list[str]]:
    """The usable element sets in a file, and what is wrong with each of the rest. `expected` names it in an error."""
    sets, faults = [], []
    for record in read_records(text, _header_score, expected):
        try:
            sets.append(_element_set(record, text.name))
        except InputError as error:
            faults.append(f"{text.name}, line {record.line}: {error}")
    return sets, faults
