"""The Consolidated Prediction Format (CPF) of the International Laser Ranging Service, versions 1 and 2.

Each line is a record that starts with its type. H1 and H2 are headers, 10 is a position in metres at a time in UTC,
20 is its velocity, and 99 ends the table. The other types serve ranging alone.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from .._support.arrays import Floats
from .._support.errors import InputError, quoted
from .._support.text import Text, unix_lines
from .._support.units import DAY_S
from ..catalogue._designators import parse_cospar, parse_norad
from ._ephemeris import Arc, Ephemeris, arcs_of
from ._frames import EARTH_FIXED
from ._time import atomic_seconds

CPF_START = re.compile(r"^[ \t]*H1\s+CPF\s", re.MULTILINE | re.IGNORECASE)

_ISSUE_FIELD = 4  # In H1, the date of production starts here, and the sequence numbers follow it.
_NAME_FIELD = {"1": 9, "2": 10}  # In H1, by version. Version 2 has one more sequence number before it.
_DESIGNATOR_FIELD, _NORAD_FIELD, _FRAME_FIELD = 1, 3, 19  # In H2.
_PIECES = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # A designator has no I and no O.
_FRAMES = {"0": EARTH_FIXED, "1": "TOD", "2": "EME2000"}
_INSTANTANEOUS = "0"  # The direction flag of a plain position; 1 and 2 mark the two legs of a laser's round trip.
_OTHER_RECORDS = {"H1", "H2", "H3", "H4", "H5", "H9", "00", "30", "40", "50", "60", "70", "99"}
_DAYS = (36_000, 125_000)  # The Modified Julian Dates of 1957 and 2200.

_Records = list[tuple[int, list[str]]]


def cpf_tables(text: Text) -> Iterator[tuple[int, Callable[[], Ephemeris]]]:
    """For each table in the file, its first line and a function that reads it."""
    tables: list[_Records] = []
    for number, line in enumerate(unix_lines(text.content).split("\n"), 1):
        if CPF_START.match(line):
            tables.append([])
        if tables and (words := line.split()) and not words[0].startswith("#"):
            tables[-1].append((number, [words[0].upper(), *words[1:]]))
    for records in tables:
        yield records[0][0], partial(_table, records, text.name)


def _table(records: _Records, file: str) -> Ephemeris:
    warnings = []
    ends = [index for index, (_, words) in enumerate(records) if words[0] == "99"]
    if ends:
        records = records[: ends[-1]]
    else:  # The last line may stop in the middle of a number.
        warnings.append(f"{file} is cut short at line {records[-1][0]}, with no end record; the rest of it is used.")
        records = records[:-1]
    headers = {words[0]: words for _, words in records if words[0] in ("H1", "H2")}
    first, second = headers.get("H1", []), headers.get("H2", [])
    if len(first) < min(_NAME_FIELD.values()) or len(second) <= _FRAME_FIELD:
        raise InputError("The CPF's header H1 or H2 is missing or cut short; get the whole file.")
    name_field = _NAME_FIELD.get(first[2].lstrip("0"))
    if name_field is None:
        raise InputError(f"The CPF is of version {quoted(first[2])}; versions 1 and 2 are read.")
    if second[_FRAME_FIELD] not in _FRAMES:
        raise InputError(f"The CPF's frame is {quoted(second[_FRAME_FIELD])}, and only 0, 1 and 2 are defined.")
    name = first[name_field] if len(first) > name_field else None
    arcs = _arcs(_FRAMES[second[_FRAME_FIELD]], records)
    norad, designator = parse_norad(second[_NORAD_FIELD]), _designator(second[_DESIGNATOR_FIELD])
    return Ephemeris._of(norad, name, designator, arcs, warnings, issued=" ".join(first[_ISSUE_FIELD:name_field]))


def _designator(digits: str) -> str | None:
    """The international designator from the ILRS's form of it, which counts the pieces of a launch.

    >>> _designator("7603901"), _designator("304206"), _designator("2100626")
    ('1976-039A', '2003-042F', '2021-006AB')
    """
    if not re.fullmatch("[0-9]{3,7}", digits) or digits.endswith("00"):
        return None
    rounds, letter = divmod(int(digits[-2:]) - 1, len(_PIECES))
    return parse_cospar(digits.zfill(7)[:5] + _PIECES[rounds - 1 : rounds] + _PIECES[letter])


def _numbers(line: int, words: list[str], count: int) -> list[float]:
    """The numbers after a record's type and its direction flag."""
    try:
        numbers = [float(word) for word in words[2:]]
    except ValueError:
        numbers = []
    if len(numbers) != count:
        raise InputError(f"Line {line} is not a whole record of type {words[0]}; mend it.")
    return numbers


def _arcs(frame: str, records: _Records) -> list[Arc]:
    lines, rows, velocities = [], [], {}
    for line, words in records:
        if words[0] in _OTHER_RECORDS or (words[0] in ("10", "20") and words[1:2] in (["1"], ["2"])):
            continue
        if words[:2] == ["10", _INSTANTANEOUS]:
            lines.append(line)
            rows.append(_numbers(line, words, 6))
        elif words[:2] == ["20", _INSTANTANEOUS]:
            velocities[len(rows) - 1] = _numbers(line, words, 3)
        else:
            raise InputError(f"Line {line} is not a CPF record: it begins {quoted(' '.join(words[:2]))}; mend it.")
    if not rows:
        raise InputError(
            "The CPF has no position with direction flag 0; the legs of a round trip, as to the Moon, are not read."
        )
    table = np.array(rows)
    days, seconds, leap_flags = table[:, :3].T
    if (bad := ~((days > _DAYS[0]) & (days < _DAYS[1]) & (seconds >= 0) & (seconds <= DAY_S + 1))).any():
        raise InputError(f"Line {lines[bad.argmax()]} has no Modified Julian Date and second of that day; mend it.")
    vectors = [table[:, 3:]]
    if list(velocities) == list(range(len(rows))):
        vectors.append(np.array(list(velocities.values())))
    states = np.stack(vectors, axis=1) / 1000
    as_utc_s = atomic_seconds(days, seconds)
    flagged = leap_flags != 0
    if flagged.all() or not flagged.any():
        return arcs_of(frame, lines, as_utc_s, states)

    # Flagged rows follow a leap second, which their times may or may not include. The wrong reading has a jump.
    first_day = days.min(keepdims=True)
    unbroken_s = atomic_seconds(first_day, (days - first_day) * DAY_S + seconds)
    readings = [arcs_of(frame, lines, times_s, states) for times_s in (unbroken_s, as_utc_s)]
    return min(readings, key=partial(_roughness_km, as_utc_s[flagged].min(keepdims=True)))


def _roughness_km(time_s: Floats, arcs: list[Arc]) -> float:
    return min((float(arc.at(time_s).errors_km[0]) for arc in arcs), default=np.inf)
