"""The CCSDS Orbit Ephemeris Message (OEM), as lines of text (KVN) or as XML.

A message has segments. Each names its object, frame and time system, and then has rows of a time, a position in km, a
velocity in km/s and perhaps an acceleration. A manoeuvre starts a new segment.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache, partial

import numpy as np

from .._support.arrays import Floats
from .._support.dates import date_in_year
from .._support.errors import InputError, quoted
from .._support.text import Text, is_blank, unix_lines
from ..catalogue._designators import parse_cospar, parse_norad
from ..catalogue._records import walk_xml
from ._ephemeris import Arc, Ephemeris, arcs_of
from ._frames import OF_DATE, frame_named
from ._time import atomic_seconds

OEM_START = re.compile(r"^[ \t]*CCSDS_OEM_VERS\s*=|<(\w+:)?oem[\s>]", re.MULTILINE | re.IGNORECASE)

_REQUIRED = ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
_ISSUED = "CREATION_DATE"  # It stands in the header of a message, and each segment takes a copy.
_XML_ROW = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_ROW_LENGTHS = (7, 10)  # Without and with an acceleration, which is not needed.
_TIME = re.compile(
    r"([0-9]{4}-[-0-9]{3,5})T([01][0-9]|2[0-4]):([0-5][0-9]):((?:[0-5][0-9]|60)(?:\.[0-9]*)?)"
    r"(?:Z|([-+])([01][0-9]):?([0-5][0-9])?)?"  # The standard has no offset from UTC, but Python writes one.
)
_CATALOGUE_NUMBER = re.compile(r"[0-9]{4,9}")  # A shorter OBJECT_ID is more likely a number within a fleet.
_MJD_ZERO = date(1858, 11, 17)
_YEARS = range(1957, 2200)


@dataclass
class _Segment:
    """A segment as text: which message it is of, its first line, its metadata, and each row with its line."""

    message: int
    line: int
    metadata: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def oem_tables(text: Text) -> Iterator[tuple[int, Callable[[], Ephemeris]]]:
    """For each object of each message in the file, its first line and a function that reads its table."""
    segments = _xml_segments(text) if text.content.lstrip().startswith("<") else _kvn_segments(text)
    if not segments:
        raise InputError(f"{text.name} is an OEM with no segment; get the whole file.")
    tables: dict[object, list[_Segment]] = {}
    for segment in segments:
        key = (segment.message, segment.metadata.get("OBJECT_ID"), segment.metadata.get("OBJECT_NAME"))
        tables.setdefault(key, []).append(segment)
    for own in tables.values():
        yield own[0].line, partial(_table, own, text.name)


def _kvn_segments(text: Text) -> list[_Segment]:
    segments: list[_Segment] = []
    message, section, issued = 0, "header", ""
    opens = {"META_START": "metadata", "META_STOP": "rows", "COVARIANCE_START": "covariance", "COVARIANCE_STOP": "rows"}
    for number, line in enumerate(unix_lines(text.content).split("\n"), 1):
        key, _, value = line.partition("=")
        key = key.strip().upper()
        if not line.strip() or key.startswith(("COMMENT", "#")):
            continue
        if key == "CCSDS_OEM_VERS":
            message, section = message + 1, "header"
        elif key == _ISSUED:
            issued = value
        elif key in opens:
            section = opens[key]
            if key == "META_START":
                segments.append(_Segment(message, number, {_ISSUED: issued}))
        elif section == "metadata":
            segments[-1].metadata[key] = value.strip()
        elif section == "rows" and segments:
            segments[-1].rows.append((number, line.split()))
    return segments


def _xml_segments(text: Text) -> list[_Segment]:
    segments: list[_Segment] = []
    values: dict[str, str] = {}
    message, is_in_oem, issued = 0, False, ""

    def visit(line: int, tag: str, value: str | None) -> None:
        nonlocal message, is_in_oem, issued
        if tag == "oem":
            message, is_in_oem = message + 1, value is None
        elif value is None:
            if tag == "segment" and is_in_oem:
                segments.append(_Segment(message, line, {_ISSUED: issued}))
            if tag in ("metadata", "stateVector"):
                values.clear()
        elif tag == _ISSUED:
            issued = value
        elif is_in_oem and segments:
            if tag == "metadata":
                segments[-1].metadata.update(values)
            elif tag == "stateVector":
                segments[-1].rows.append((line, [values.get(key, "") for key in _XML_ROW]))
            else:
                values[tag] = value

    walk_xml(text, visit)
    return segments


def _table(segments: list[_Segment], file: str) -> Ephemeris:
    warnings: list[str] = []
    arcs = [arc for segment in segments for arc in _arcs(segment, file, warnings)]
    name, identifier = (segments[0].metadata.get(key, "") for key in ("OBJECT_NAME", "OBJECT_ID"))
    norad = parse_norad(identifier) if _CATALOGUE_NUMBER.fullmatch(identifier) else None
    issued = segments[0].metadata.get(_ISSUED, "")
    return Ephemeris._of(norad, None if is_blank(name) else name, parse_cospar(identifier), arcs, warnings, issued)


def _frame(metadata: dict[str, str]) -> str:
    if missing := [key for key in _REQUIRED if not metadata.get(key)]:
        raise InputError(f"A segment has no {missing[0]}; add it.")
    if metadata["CENTER_NAME"].upper() != "EARTH":
        raise InputError(f"The table's centre is {quoted(metadata['CENTER_NAME'])}, not the Earth.")
    frame = frame_named(metadata["REF_FRAME"])
    if frame in OF_DATE and metadata.get("REF_FRAME_EPOCH"):
        raise InputError(f"The frame is {frame} at a fixed REF_FRAME_EPOCH, which is not read; ask for EME2000.")
    return frame


def _arcs(segment: _Segment, file: str, warnings: list[str]) -> list[Arc]:
    metadata, rows = segment.metadata, segment.rows
    frame, scale = _frame(metadata), metadata["TIME_SYSTEM"].upper()
    is_cut = not rows or len(rows[-1][1]) not in _ROW_LENGTHS
    rows = rows[:-1] if is_cut else rows

    def stated_s(key: str, default: float) -> float:
        return float(_times_s([(segment.line, metadata[key])], scale)[0]) if metadata.get(key) else default

    arcs = []
    if rows:
        times_s = _times_s([(line, words[0]) for line, words in rows], scale)
        states = np.array([_state(line, words) for line, words in rows]).reshape(-1, 2, 3)
        usable_s = stated_s("USEABLE_START_TIME", -np.inf), stated_s("USEABLE_STOP_TIME", np.inf)
        arcs = arcs_of(frame, [line for line, _ in rows], times_s, states, usable_s)
        longest_step_s = np.diff(np.sort(times_s)).max(initial=0)
        is_cut = is_cut or stated_s("STOP_TIME", -np.inf) > times_s.max() + longest_step_s
    if is_cut:
        warnings.append(f"{file}: the segment at line {segment.line} is cut short; its whole rows are used.")
    return arcs


def _state(line: int, words: list[str]) -> list[float]:
    try:
        if len(words) not in _ROW_LENGTHS:
            raise ValueError(words)
        return [float(word.upper().replace("D", "E")) for word in words[1:7]]  # Fortran writes 1.5D3.
    except ValueError:
        raise InputError(f"Line {line} is not a time and six or nine numbers; mend it.") from None


def _times_s(stamps: list[tuple[int, str]], scale: str) -> Floats:
    """Atomic seconds, from times with their lines. `datetime` would refuse a leap second."""
    days, seconds = [], []
    for line, stamp in stamps:
        found = _TIME.fullmatch(stamp.upper())
        day = _day(found[1]) if found else None
        if found is None or day is None:
            raise InputError(f"Line {line} has {quoted(stamp)} for a time; write it like 2022-01-22T16:46:08.000.")
        offset = (60 * int(found[6] or 0) + int(found[7] or 0)) * (-1 if found[5] == "-" else 1)
        more_days, minutes = divmod(60 * int(found[2]) + int(found[3]) - offset, 24 * 60)
        days.append(day + more_days)
        seconds.append(60 * minutes + float(found[4]))
    return atomic_seconds(np.array(days, float), np.array(seconds), scale)


@lru_cache(maxsize=64)
def _day(text: str) -> int | None:
    """The Modified Julian Date of a year, a month and a day, or of a year and a day of that year."""
    year, rest = int(text[:4]), text[5:]
    try:
        day = date.fromisoformat(text) if "-" in rest else date_in_year(year, int(rest))
    except ValueError:
        return None
    return (day - _MJD_ZERO).days if year in _YEARS else None
