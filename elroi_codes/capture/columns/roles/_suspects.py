"""Spare columns that may carry time, a logic level or a count.

None is dropped in silence: the file is refused, or there is a warning. `Selection.ignore_columns` drops one on purpose.
"""

import re
from collections.abc import Sequence

import numpy as np

from ...._support.arrays import Floats
from ...._support.errors import InputError, setting
from ..._selection import Selection, time_units
from .._table import CALENDAR, NUMERIC, Column, Roles, Table
from . import _evidence as evidence
from . import headings
from ._assign import is_date
from ._units import unit_words


def _key(table: Table, index: int) -> str:
    """A column as an argument can name it: by heading where that is plain, else by number."""
    return table.key(index) if re.fullmatch(r"[\w/ ]{1,40}", table.key(index)) else str(index + 1)


def _ignoring(table: Table, index: int) -> str:
    return setting("ignore_columns", _key(table, index))


def _sample_times(table: Table, roles: Roles) -> Floats:
    """The sample of the time's finest column, which is the last of a sum."""
    return table.columns[roles.time[-1]].sample


def refuse_bins(table: Table, roles: Roles, spare: Sequence[int], selection: Selection) -> None:
    """Refuse counts in bins: what could be counts beside evenly spaced times, or what is headed so beside a grid."""
    first = table.columns[roles.time[0]]
    if headings.names_counts(first.heading) and evidence.repeats(first.sample):
        raise InputError(f"{table.name} holds counts in bins, not photon times; export the time of each photon.")
    has_sides = roles.channel is not None or roles.position is not None or bool(selection.channels)
    regular = evidence.is_regular(_sample_times(table, roles))
    on_a_grid = evidence.is_on_a_grid(_sample_times(table, roles))
    for index in spare:
        column = table.columns[index]
        sample = column.sample[np.isfinite(column.sample)]
        if column.kind not in NUMERIC or not len(sample) or evidence.counts_rows(sample) or evidence.only_rises(sample):
            continue
        if headings.names_counts(column.heading):
            binned = not (sample == 1).all() and (regular or (on_a_grid and sample.min() <= 1))
        else:
            binned = regular and not has_sides and evidence.looks_counted(sample)
        if binned:
            sampled = " If it is a logic level, pass `edge='rising'`." if evidence.is_binary(sample) else ""
            raise InputError(
                f"{table.name} holds counts in bins ({table.title(index)}), not photon times; export the time of each "
                f"photon. If each row is one photon, pass {_ignoring(table, index)}.{sampled}"
            )


def refuse_half_a_time(table: Table, time: int, spare: Sequence[int], selection: Selection) -> None:
    """Refuse to read one column as the time if a spare one holds the rest of it."""
    times = table.columns[time].sample
    for index in spare:
        other = table.columns[index]
        if is_date(other) and evidence.varies(other.sample) and table.columns[time].kind != "moment":
            pair, why = (index, time), "is a date that changes"
        elif other.kind not in NUMERIC or not evidence.varies(other.sample):
            continue
        elif evidence.are_coarse_and_fine(other.sample, times) and table.columns[time].kind != "clock":
            pair, why = (index, time), f"steps on whenever {table.title(time)} falls back"
        elif evidence.are_coarse_and_fine(times, other.sample):
            pair, why = (time, index), f"runs on while {table.title(time)} stands still"
        elif _in_whole_seconds(table.columns[time], selection) and _could_divide_a_second(other):
            pair, why = (time, index), f"differs from row to row while {table.title(time)} keeps to whole seconds"
        elif _rises_like_time(table, index) and not evidence.mostly_rises(times) and _is_scattered(times):
            pair, why = (index, time), f"only rises, while {table.title(time)} does not"
        else:
            continue
        raise InputError(
            f"{table.name}: {table.title(index)} {why}, so it may hold part of the time; if so, pass "
            f"{setting('time_column', '+'.join(_key(table, column) for column in pair))} "
            f"{setting('time_unit', _likely_units(table, pair, selection))}, and if not, "
            f"{_ignoring(table, index)}."
        )


def _in_whole_seconds(column: Column, selection: Selection) -> bool:
    """Whether many rows share each whole second, which alone is of no use."""
    unit = next(iter(time_units(selection)), None) or headings.heading_unit(column.heading)
    tick_s = unit.tick_s if unit and column.kind in NUMERIC else column.unit_s or 1
    is_known = unit or column.unit_s or column.kind != "whole"
    return (
        bool(is_known)
        and tick_s * column.scale == 1
        and evidence.is_whole(column.sample)
        and evidence.repeats(column.sample)
    )


def _could_divide_a_second(column: Column) -> bool:
    sample = column.sample
    return len(sample) > evidence.ENOUGH_ROWS and not (evidence.repeats(sample) or evidence.counts_rows(sample))


def _is_scattered(times: Floats) -> bool:
    """Whether a column's usual step is a good part of its whole range."""
    known = times[np.isfinite(times)]
    return len(known) > 1 and bool(np.median(np.abs(np.diff(known))) > np.std(known) / 4)


def _rises_like_time(table: Table, index: int) -> bool:
    column = table.columns[index]
    is_an_index = evidence.counts_rows(column.sample) or (bool(column.heading) and headings.names_index(column.heading))
    return column.kind in NUMERIC and evidence.only_rises(column.sample) and not is_an_index


def _likely_units(table: Table, pair: Sequence[int], selection: Selection) -> str:
    """The units of a coarse and a fine column, as far as they show."""
    coarse, fine = (table.columns[index] for index in pair)
    stated = headings.heading_unit(fine.heading) or next(iter(time_units(selection)), None)
    fine_unit = unit_words(stated).removeprefix("ticks of ").replace(" ", "") if stated else "UNIT"
    if coarse.kind in CALENDAR:
        return fine_unit
    fills_a_second = stated is not None and 0.9 < np.nanmax(fine.sample) * float(stated.tick_s) <= 1
    return f"{'s' if fills_a_second else 'UNIT'}+{fine_unit}"


def doubt(table: Table, roles: Roles, index: int, selection: Selection) -> str | None:
    """A warning, if a column that is unused, or was taken as the channel, may be something more."""
    column, times = table.columns[index], _sample_times(table, roles)
    title, ignoring = f"The {table.title(index)}", _ignoring(table, index)
    if _may_be_a_logic_level(column, times, is_named_channel=index == roles.channel and bool(column.heading)):
        return f"{title} alternates between 0 and 1; if it is a logic level, pass `edge='rising'`."
    if _may_be_counts_in_bins(column, times):
        return f"The times are evenly spaced; if {table.title(index)} holds counts in bins, these are no photon times."
    if index == roles.channel:
        return None
    if _may_count_wraps(table, roles, column):
        return f"{title} steps on whenever the time falls back; add it to `time_column`, or pass {ignoring}."
    if headings.names_counts(column.heading) and not evidence.only_rises(column.sample) and (column.sample > 1).any():
        return f"{title} is not used, so each row counts as one photon; {ignoring} confirms that."
    is_time_settled = selection.time_column is not None or table.stated.time
    if not is_time_settled and (why := _why_it_may_be_time(table, roles, index)):
        return f"{title} {why}, and is not used; name it in `time_column`, or pass {ignoring}."
    return None


def _is_all_numbers(column: Column) -> bool:
    return column.kind in NUMERIC and len(column.sample) > 0 and bool(np.isfinite(column.sample).all())


def _may_be_a_logic_level(column: Column, times: Floats, *, is_named_channel: bool) -> bool:
    """As in 0, 1, 0, 1. Under the heading `channel`, one of the two states must also be as short as a pulse."""
    alternates = len(times) >= evidence.ENOUGH_ROWS and evidence.each_row_changes([column.sample])
    if not (alternates and _is_all_numbers(column) and evidence.is_binary(column.sample)):
        return False
    return not is_named_channel or evidence.pulse_level(column.sample, times) is not None


def _may_be_counts_in_bins(column: Column, times: Floats) -> bool:
    """As in 3, 0, 2, 1, beside times that are evenly spaced."""
    if not (_is_all_numbers(column) and evidence.is_regular(times)):
        return False
    return evidence.looks_counted(column.sample) and not evidence.mostly_rises(column.sample)


def _may_count_wraps(table: Table, roles: Roles, column: Column) -> bool:
    """As in 7, 7, 8, 8, beside the times 0.2, 0.9, 0.1, 0.6."""
    time, *more = (table.columns[index] for index in roles.time)
    if more or time.kind not in NUMERIC or not _is_all_numbers(column):
        return False
    return evidence.varies(column.sample) and evidence.are_coarse_and_fine(column.sample, time.sample)


def _why_it_may_be_time(table: Table, roles: Roles, index: int) -> str | None:
    """A clause, if the column holds dates that the times lack, or rises as the times should."""
    column = table.columns[index]
    is_absolute = any(table.columns[i].kind == "moment" or is_date(table.columns[i]) for i in roles.time)
    is_headed_as_a_date = headings.names_day_count(column.heading) or headings.names_date(column.heading)
    if (column.kind in CALENDAR or is_headed_as_a_date) and not is_absolute:
        return "holds dates or times"
    # Among headed columns, one with no heading is the row index that pandas and R write.
    is_an_index = not column.heading and any(other.heading for other in table.columns)
    return "only rises, as times do" if _rises_like_time(table, index) and not is_an_index else None


def longer_column_warnings(table: Table, roles: Roles, unused: Sequence[int]) -> list[str]:
    """A warning if an unused vector is far longer than the times, which may then be those of housekeeping."""
    rows = table.columns[roles.time[0]].rows or 0
    for index in unused:
        column = table.columns[index]
        if rows and column.kind in NUMERIC and (column.rows or 0) > 2 * rows and evidence.mostly_rises(column.sample):
            return [
                f"The {table.title(index)} rises as times do, and has {column.rows:,} rows to the {rows:,} that were "
                f"read; if it holds the photons, pass {setting('time_column', _key(table, index))}."
            ]
    return []
