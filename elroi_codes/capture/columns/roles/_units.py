"""The unit of each of the time's columns: as asked, else as the format states, else as its heading does."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...._support.dates import UNIX_EPOCH, Epoch
from ...._support.errors import InputError, quoted
from ...._support.units import DAY_S, PS, format_duration
from ..._selection import Selection, TimeUnit, time_units
from .._table import CALENDAR, Column, Table
from . import headings

_SPACE_AGE_UNIX_S = (-4e8, 8e9)  # From 1957 into the 2200s.
_CALENDAR_WORDS = {"date": "a date", "clock": "a time of day", "moment": "a date and time"}


@dataclass(frozen=True)
class TimeTerm:
    """One column's part of the time, `zero_s + tick_s * cell`; `unit` is in words, and may be assumed."""

    index: int
    tick_s: Fraction
    zero_s: Fraction
    epoch: Epoch | None
    unit: str
    is_assumed: bool = False


def unknown_unit(name: str, why: str) -> InputError:
    return InputError(
        f"{name} does not show the unit of its times ({why}); pass `time_unit` with s, ms, us, ns, ps, "
        "d, mjd, jd or the length of a tick."
    )


def unit_words(unit: TimeUnit) -> str:
    """`ns`, `ticks of 12.5 ns` or `Julian days`."""
    if unit.tick_s == DAY_S:
        return "days" if unit.unix_zero_s is None else "Julian days"
    number, name = format_duration(abs(float(unit.tick_s))).split()
    if abs(unit.tick_s) < Fraction(1, 10**9):
        number, name = f"{abs(float(unit.tick_s)) * PS:.10g}", "ps"
    return name if number == "1" else f"ticks of {number} {name}"


def _stated_unit(column: Column) -> TimeUnit | None:
    return TimeUnit(column.unit_s) if column.unit_s else headings.heading_unit(column.heading)


def _term(table: Table, index: int, asked: TimeUnit | None, *, alone: bool) -> TimeTerm:
    column = table.columns[index]
    if column.kind in CALENDAR:
        return TimeTerm(
            index, column.unit_s or Fraction(1), column.offset_s, column.epoch, _CALENDAR_WORDS[column.kind]
        )
    unit = asked or _stated_unit(column)
    if unit is None:
        if column.kind == "whole" and column.scale == 1:
            raise unknown_unit(table.name, "they are bare integers")
        if headings.hides_unit(column.heading):
            raise unknown_unit(table.name, f"they are headed {quoted(column.heading)}")
        if column.unit_doubt or not alone:
            raise unknown_unit(table.name, column.unit_doubt or f"{table.title(index)} states none")
        return TimeTerm(
            index, column.scale, column.offset_s + column.zero, column.epoch, "taken to be in s", is_assumed=True
        )
    words = f"in {unit_words(unit)}"
    tick_s, zero_s = unit.tick_s * column.scale, column.offset_s + unit.tick_s * column.zero
    if unit.unix_zero_s is None or column.epoch:
        return TimeTerm(index, tick_s, zero_s, column.epoch, words)
    zero_s += unit.unix_zero_s
    known = column.sample[np.isfinite(column.sample)]
    if len(known) and not _SPACE_AGE_UNIX_S[0] < zero_s + tick_s * float(np.median(known)) < _SPACE_AGE_UNIX_S[1]:
        raise unknown_unit(table.name, f"as Julian days, {table.title(index)} lies outside the space age")
    return TimeTerm(index, tick_s, zero_s, UNIX_EPOCH, words)


def time_terms(table: Table, time: Sequence[int], selection: Selection) -> list[TimeTerm]:
    """The terms for the columns `time`, each in the unit that is asked for, else stated, else in its heading."""
    units = time_units(selection)
    numeric = [index for index in time if table.columns[index].kind not in CALENDAR]
    silent = [index for index in numeric if not _stated_unit(table.columns[index])]
    if not units or not numeric:
        asked = {}
    elif fitting := next((indexes for indexes in (time, numeric, silent) if len(indexes) == len(units)), None):
        asked = dict(zip(fitting, units, strict=True))
    elif len(units) == 1 and selection.time_column is None:
        asked = {numeric[0]: units[0]}  # The format adds a finer column of its own.
    else:
        raise InputError(
            f"{table.name}: the time is read from {len(time)} column(s), and `time_unit` gives {len(units)} unit(s); "
            "give one for each, as in `time_column='A+B'` `time_unit='s+ps'`."
        )
    return [_term(table, index, asked.get(index), alone=len(numeric) == 1) for index in time]


def overruled_unit_warnings(table: Table, terms: Sequence[TimeTerm]) -> list[str]:
    """A warning for each column that is read in another unit than the one that the file states."""
    warnings = []
    for term in terms:
        column = table.columns[term.index]
        stated = None if column.kind in CALENDAR else _stated_unit(column)
        if stated and abs(stated.tick_s * column.scale) != abs(term.tick_s):
            warnings.append(
                f"{table.name} states that {table.title(term.index)} is in {unit_words(stated)}, but `time_unit` "
                f"overrules that, and it is read {term.unit}."
            )
    return warnings
