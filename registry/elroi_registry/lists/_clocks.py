"""Read a beacon's period and pulse from a list. An orbit, a radio and a calendar have periods too."""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

from elroi_codes import InputError
from elroi_codes._support.errors import quoted
from elroi_codes._support.units import parse_duration, unit_seconds
from elroi_codes.for_registry import PERIODS_S

from ._headings import Rank, heading_unit, is_of_a_catalogue, rank
from ._table import ListTable

_LONGEST_BARE_S = 0.1  # A period of 0.5 with no unit is far more likely the usual 500 us than half a second.
_SHORTEST_ORBIT_MIN = 84  # That of an orbit which grazes the Earth.
_ROUND_CLOCK = 25  # A beacon's period is usually a multiple of 25 us, and an orbit's is seldom one of 25 minutes.
_BARE_NUMBER = re.compile(r"[-+]?[0-9.,][0-9.,' ]*([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([' ][0-9]{3}|,[0-9]{3}\.|\.[0-9]{3},)")  # 1 000, 1,250.5 or 1.250,5
_FOUR_DIGITS = re.compile(r"[1-9][.,][0-9]{2}0 ?(\w+)")  # As in 1.000 us.
# `1,000` is one or a thousand, and `07/2027` is a fraction or a date.
_TWO_READINGS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}(?![0-9])|[0-9]+/[0-9]+$")


@lru_cache(maxsize=256)  # A list has few clocks, on many rows.
def seconds(cell: str, unit: str | None, field: str) -> float:
    """The duration in a cell. A bare number is in `unit`, or else in seconds."""
    text = unicodedata.normalize("NFKC", cell).lower()
    if _BARE_NUMBER.fullmatch(text):
        text += unit or ""
    # Nobody writes a period of one microsecond as 1.000 us, so there the mark parts the thousands.
    is_in_us = (found := _FOUR_DIGITS.fullmatch(text)) and unit_seconds(found[1]) == unit_seconds("us")
    if _THOUSANDS.match(text) or (field == "period_s" and is_in_us):
        text = re.sub(r"[.,' ]", "", text, count=1)
    if not _TWO_READINGS.match(text):
        with suppress(InputError):
            return parse_duration(text.replace(",", "."))
    raise InputError(f"{quoted(cell)} is not a duration that can be read one way; write it like 500us or 1ms.")


def holds_a_clock(table: ListTable, field: str, column: int) -> bool:
    """Whether some cell of a column is a time that a beacon could have. Bare numbers that need a unit are refused."""
    heading, cells = table.headings[column], table.sample(column)
    unit = heading_unit(heading)
    bare = [] if unit else [cell.replace(",", ".") for cell in cells if _BARE_NUMBER.fullmatch(cell)]
    if large := [number for number in _durations(bare, None, field) if number >= _LONGEST_BARE_S]:
        if rank(heading, "period_s") == Rank.VAGUE and _are_minutes_of_orbits(table, large):
            return False
        stem = field.removesuffix("_s")
        choices = " or ".join(table.choice(f"{stem}_{unit}", column) for unit in ("us", "ms"))
        raise InputError(
            f"{table.name}: {quoted(table.label(column))} holds {large[0]:g}, with no unit. Pass {choices}, or "
            f"{table.choice(stem, None)} if it is not the beacon's {stem}."
        )
    return any(0 < duration <= PERIODS_S[1] for duration in _durations(cells, unit, field))


def _are_minutes_of_orbits(table: ListTable, numbers: list[float]) -> bool:
    if any(is_of_a_catalogue(heading) for heading in table.headings):
        return True
    has_pulses = any(rank(heading, "pulse_s") for heading in table.headings)
    return not has_pulses and any(number > _SHORTEST_ORBIT_MIN and number % _ROUND_CLOCK for number in numbers)


def _durations(cells: list[str], unit: str | None, field: str) -> list[float]:
    durations = []
    for cell in cells:
        with suppress(InputError):
            durations.append(seconds(cell, unit, field))
    return durations
