"""Element sets for SGP4, from two- or three-line elements (TLE, 3LE) or Orbit Mean-elements Messages (OMM).

Every layout is reduced to the same seven numbers, from which the `sgp4` package builds its model.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from sgp4.api import WGS72, Satrec

from .._support.errors import InputError, quoted
from .._support.files import PathLike
from .._support.text import read_text
from ..catalogue._designators import parse_norad
from ..catalogue._records import TLE_COLUMNS, Record, read_records
from ._time import from_julian, julian, parse_utc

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


class _MeanElements(NamedTuple):
    """The numbers that `sgp4init` takes, in its order. Angles are in radians, and the mean motion is per minute."""

    bstar: float
    eccentricity: float
    argument_of_perigee: float
    inclination: float
    mean_anomaly: float
    mean_motion: float
    ascending_node: float


@dataclass(frozen=True, slots=True)
class ElementSet:
    """One object's mean orbital elements, for SGP4. `read_elements` makes these.

    Attributes:
        norad: The object's NORAD catalogue number, if the file gives one.
        name: Its name, if the file gives one.
        epoch: The moment at which the elements hold, in UTC.
    """

    norad: int | None
    name: str | None
    epoch: datetime
    _elements: _MeanElements = field(repr=False)

    def __str__(self) -> str:
        words = []
        if self.name:
            words.append(quoted(self.name))
        if self.norad:
            words.append(f"(NORAD {self.norad})")
        return " ".join(words) or "the object"

    def _model(self) -> Any:
        """The `sgp4` package's propagator for these elements."""
        whole, fraction = julian(self.epoch)
        bstar, *orbit = self._elements
        model = Satrec()
        # SGP4 uses neither the object's number nor the two derivatives of its mean motion, so those are 0.
        model.sgp4init(WGS72, "i", 0, whole - _SGP4_EPOCH_JD + fraction, bstar, 0, 0, *orbit)
        model.jdsatepoch, model.jdsatepochF = whole, fraction  # More exact than the one float above.
        return model


def _from_tle(first: str, second: str) -> tuple[datetime, _MeanElements]:
    # The `sgp4` package reads by column and checks little, so shifted numbers would give a wrong orbit in silence.
    numbers = first[18:61] + second[8:63]
    decimal_points = first[23] + second[11] + second[54]  # Of the epoch, the inclination and the mean motion.
    if not _TLE_NUMBERS.fullmatch(numbers) or decimal_points != "...":
        raise InputError("The element set's numbers are not in their columns.")
    ephemeris_type = first[62]
    if ephemeris_type == "4":
        raise InputError("The elements are for SGP4-XP, not SGP4.")
    model = Satrec.twoline2rv(first, second)
    elements = _MeanElements(model.bstar, model.ecco, model.argpo, model.inclo, model.mo, model.no_kozai, model.nodeo)
    return from_julian(model.jdsatepoch, model.jdsatepochF), elements


def _from_omm(fields: dict[str, str]) -> tuple[datetime, _MeanElements]:
    if missing := [name for key, name in _OMM_KEYS.items() if key not in fields]:
        raise InputError(f"The object has no {missing[0]}, so this is not an element set.")
    for key, wanted in (("meanelementtheory", ("SGP4", "SGP/SGP4", "TLE")), ("timesystem", ("UTC",))):
        if fields.get(key, wanted[0]).upper() not in wanted:
            raise InputError(f"The elements are for {quoted(fields[key])}, not {wanted[0]}.")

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


def _element_set(record: Record) -> ElementSet:
    fields = record.fields
    if record.problem:
        raise InputError(record.problem)
    first, second = fields.get("tleline1", ""), fields.get("tleline2", "")
    if "epoch" not in fields and min(len(first), len(second)) >= TLE_COLUMNS:
        epoch, elements = _from_tle(first, second)
    else:
        epoch, elements = _from_omm(fields)
    if not all(map(math.isfinite, elements)):
        raise InputError("One of the elements is not a number.")
    return ElementSet(parse_norad(fields.get("noradcatid", "")), fields.get("objectname"), epoch, elements)


def _header_score(keys: Sequence[str]) -> int:
    return sum(key in _OMM_KEYS for key in keys)


def read_usable(path: PathLike) -> tuple[list[ElementSet], list[str]]:
    """The usable element sets in a file, and what is wrong with each of the rest."""
    text = read_text(path)
    sets, faults = [], []
    for record in read_records(text, _header_score, "a file of element sets (TLE, 3LE or OMM)"):
        try:
            sets.append(_element_set(record))
        except InputError as error:
            faults.append(f"{text.name}, line {record.line}: {error}")
    if not sets:
        raise InputError(faults[0])
    return sets, faults


def read_elements(path: PathLike) -> list[ElementSet]:
    """Read a file of element sets. A bad one is an error; `Sky.from_file` passes over those instead.

    Args:
        path: TLE, 3LE, or OMM as JSON, CSV, XML or KVN, told apart by content; `-` is standard input.

    Returns:
        Every element set, in the file's order.
    """
    sets, faults = read_usable(path)
    if faults:
        raise InputError(faults[0])
    return sets


read_orbits = read_usable
