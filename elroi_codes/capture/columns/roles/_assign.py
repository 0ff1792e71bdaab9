"""Give each column its role: as asked, else as the format states, else as its heading or its first rows show."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...._support.errors import InputError, quoted
from ...._support.table import column_key
from ..._selection import Selection
from .._table import CALENDAR, NUMERIC, Column, Roles, Table
from . import _evidence as evidence
from . import headings

_MOST_LISTED = 30


def _listed(table: Table, indexes: Sequence[int]) -> str:
    return ", ".join(table.title(index).removeprefix("column ") for index in indexes[:_MOST_LISTED])


def _matches(table: Table, wanted: str) -> list[int]:
    """The columns that `wanted` names: exactly, else but for case and punctuation, else by number."""
    names = [column.heading or column.label for column in table.columns]
    key = column_key(wanted)
    return (
        [i for i, name in enumerate(names) if name and name == wanted]
        or [i for i, name in enumerate(names) if key and key in (column_key(name), column_key(headings.own_name(name)))]
        or [i for i in range(len(names)) if wanted.strip() == str(i + 1)]
    )


def find_column(table: Table, wanted: str, flag: str) -> int:
    """The one column that `wanted`, the value of `flag`, names."""
    found = _matches(table, str(wanted))
    if len(found) > 1:
        numbers = ", ".join(str(index + 1) for index in found[:_MOST_LISTED])
        raise InputError(f"{table.name} has several columns named {quoted(wanted)}; give {flag} one of {numbers}.")
    if not found:
        raise InputError(
            f"{table.name} has no column {quoted(str(wanted))}; give {flag} one of "
            f"{_listed(table, range(len(table.columns)))} (numbers count from 1)."
        )
    return found[0]


def _asked_time(table: Table, wanted: str) -> tuple[int, ...]:
    is_a_heading = any(column.heading == wanted for column in table.columns)
    parts = [wanted] if is_a_heading else wanted.split("+")
    time = tuple(find_column(table, part.strip(), "`time_column`") for part in parts)
    if len(set(time)) < len(time):
        raise InputError(f"`time_column` {quoted(wanted)} names a column twice.")
    return time


def is_date(column: Column) -> bool:
    """Whether a column holds whole days, as dates or as Modified Julian Dates."""
    whole_days = (
        column.kind in NUMERIC and headings.names_day_count(column.heading) and evidence.is_whole(column.sample)
    )
    return column.kind == "date" or whole_days


def _time_candidates(table: Table, free: list[int]) -> list[int]:
    """The columns that could hold the times: by their headings if they have any, and else by their first rows."""
    free = [index for index in free if table.columns[index].kind != "other"] or free
    if len(free) == 1:
        return free
    columns = {index: table.columns[index] for index in free}
    has_headings = any(column.heading for column in columns.values())
    return _times_by_heading(columns) if has_headings else _times_by_rows(columns)


def _times_by_heading(columns: dict[int, Column]) -> list[int]:
    """Those headed as times, or else those with times of day. Each rule drops some, unless it would drop them all."""
    found = [index for index, column in columns.items() if headings.names_time(column.heading)]
    found = found or [index for index, column in columns.items() if column.kind in ("clock", "moment")]
    unlikely: tuple[Callable[[Column], bool], ...] = (
        lambda column: column.kind not in (*NUMERIC, *CALENDAR),  # `time_source`, which holds labels.
        lambda column: column.rows == 1,  # `start_time`, which is one number.
        lambda column: headings.names_intervals(column.heading),  # `delta_t`
        lambda column: headings.names_duration(column.heading),  # `dead_time`
        lambda column: headings.names_day_count(column.heading),  # `MJD`, beside a finer time.
        is_date,
    )
    for is_unlikely in unlikely:
        found = [index for index in found if not is_unlikely(columns[index])] or found
    return found


def _times_by_rows(columns: dict[int, Column]) -> list[int]:
    """Those that rise, or else those that do not repeat. A date alone and a row counter are no times."""
    usable = {
        index: column
        for index, column in columns.items()
        if column.kind in (*NUMERIC, "clock", "moment") and not evidence.counts_rows(column.sample)
    }
    rising = [
        index for index, column in usable.items() if column.kind in CALENDAR or evidence.mostly_rises(column.sample)
    ]
    return rising or [index for index, column in usable.items() if not evidence.repeats(column.sample)]


def _whole_and_part(table: Table, free: list[int], candidates: list[int]) -> tuple[int, int] | None:
    """Two columns whose headings state units, and whose rows show that the second divides the first's ticks."""
    units = {i: unit.tick_s for i in free if (unit := headings.heading_unit(table.columns[i].heading))}
    if len(units) != 2 or not set(candidates) <= set(units):
        return None
    fine, coarse = sorted(units, key=units.__getitem__)
    whole, part = table.columns[coarse].sample, table.columns[fine].sample
    if len(whole) != len(part) or not evidence.are_coarse_and_fine(whole, part):
        return None
    return (coarse, fine) if part.min() >= 0 and part.max() < units[coarse] / units[fine] else None


def _found_time(table: Table, free: list[int], selection: Selection) -> tuple[int, ...]:
    candidates = _time_candidates(table, free)
    if not selection.time_unit and (pair := _whole_and_part(table, free, candidates)):
        return pair
    if len(candidates) != 1:
        unit = "" if selection.time_unit else ", and `time_unit` if its heading has none"
        raise InputError(
            f"{table.name} does not show which column holds the photon times: the candidates are "
            f"{_listed(table, candidates or range(len(table.columns)))}; pass `time_column` with a name or a number "
            f"from 1 (A+B for a sum){unit}."
        )
    return (candidates[0],)


def _with_date(table: Table, free: list[int], time: tuple[int, ...]) -> tuple[int, ...]:
    """A time of day takes the date beside it, if there is just one."""
    first = table.columns[time[0]]
    dates = [i for i in free if i not in time and is_date(table.columns[i])]
    is_time_of_day = first.kind == "clock" or headings.names_time_of_day(first.heading)
    if is_time_of_day and len(dates) == 1 and not any(is_date(table.columns[i]) for i in time):
        return (dates[0], *time)
    return time


def spare_columns(table: Table, roles: Roles, taken: Sequence[int]) -> list[int]:
    """The columns with a cell for each photon that have no role, and are not among those `taken`."""
    used = {*roles.time, roles.channel, *(roles.position or ()), *taken}
    rows = table.columns[roles.time[0]].rows
    return [
        index
        for index, column in enumerate(table.columns)
        if index not in used and column.kind != "other" and column.rows == rows and not column.accounted
    ]


def drop_automatic_headings(table: Table) -> None:
    """Headings that a program made up say nothing of a column. R calls a lone vector `x`."""
    is_lone_vector = [column.heading for column in table.columns if column.heading] == ["x"]
    table.columns = [
        replace(column, heading="", label="" if column.heading.isdigit() else column.heading)
        if column.heading and (is_lone_vector or headings.is_automatic(column.heading))
        else column
        for column in table.columns
    ]


def assign_roles(table: Table, selection: Selection, ignored: Sequence[int]) -> Roles:
    """The roles that flags, the format and headings give. Columns that are `ignored` get none."""
    channel = position = None
    if selection.channel_column is not None:
        channel = find_column(table, selection.channel_column, "`channel_column`")
    if selection.xy_columns is not None:
        x, y = (find_column(table, wanted, "`xy_columns`") for wanted in selection.xy_columns)
        position = (x, y)
    asked = [*ignored, *([] if channel is None else [channel]), *(position or ())]
    free = [index for index in range(len(table.columns)) if index not in asked]
    if selection.time_column is not None:
        time = _asked_time(table, selection.time_column)
    else:
        time = tuple(i for i in table.stated.time if i in free) or _found_time(table, free, selection)
    roles = Roles(_with_date(table, free, time), channel, position)
    _check_usable(table, roles)

    spare = spare_columns(table, roles, ignored)
    if channel is None:
        is_stated = table.stated.channel in set(free) - set(roles.time)
        channel = table.stated.channel if is_stated else _headed_channel(table, spare)
    return replace(roles, channel=channel, position=position or _found_position(table, spare))


def _headed_channel(table: Table, spare: list[int]) -> int | None:
    named = [i for i in spare if headings.names_channel(table.columns[i].heading)]
    named.sort(key=lambda index: not table.key(index).lower().startswith("ch"))  # A channel before a detector.
    return next((i for i in named if table.columns[i].kind in (*NUMERIC, "label")), None)


def _found_position(table: Table, spare: list[int]) -> tuple[int, int] | None:
    """The columns of x and y that the format states, or else that their headings show."""
    if table.stated.position and set(table.stated.position) <= set(spare):
        return table.stated.position
    numeric = [i for i in spare if table.columns[i].kind in NUMERIC]
    found = headings.position_indexes([table.columns[i].heading for i in numeric])
    return found and (numeric[found[0]], numeric[found[1]])


def _check_usable(table: Table, roles: Roles) -> None:
    needs = [(index, (*NUMERIC, *CALENDAR), "times", "`time_column`") for index in roles.time]
    needs += [(index, NUMERIC, "positions", "`xy_columns`") for index in roles.position or ()]
    if roles.channel is not None:
        needs.append((roles.channel, (*NUMERIC, "label"), "channels", "`channel_column`"))
    if len({index for index, *_ in needs}) < len(needs):
        raise InputError(f"{table.name}: one column is given two roles; check the flags that name columns.")
    if all(table.columns[index].kind == "date" for index in roles.time):
        raise InputError(
            f"{table.name}: {table.title(roles.time[0])} holds dates with no time of day; pass `time_column`."
        )
    for index, kinds, what, flag in needs:
        column = table.columns[index]
        if column.kind not in kinds:
            where = table.name if len(table.columns) == 1 else f"{table.name}: {table.title(index)}"
            raise InputError(f"{where} holds {column.contents}, not a vector of {what}; mend it, or pass {flag}.")
        if column.rows != table.columns[roles.time[0]].rows:
            raise InputError(f"{table.name}: {table.title(index)} is not as long as the times; check {flag}.")


def labelled_channel(table: Table, spare: Sequence[int]) -> int | None:
    """A column with no heading whose cells call themselves channels, as `chA` does."""
    for index in spare:
        column = table.columns[index]
        labels = column.labels.values()
        if (
            not column.heading
            and labels
            and all(re.fullmatch(r"(?i)ch(an(nel)?)?[ _]?\w{1,3}", text) for text in labels)
        ):
            return index
    return None


def repeating_channel(table: Table, spare: Sequence[int], selection: Selection) -> int | None:
    """The only spare column, if it has no heading and keeps to a few whole numbers or labels."""
    if len(spare) != 1 or (column := table.columns[spare[0]]).heading or column.kind in CALENDAR:
        return None
    if len(table.columns) > 2 and not selection.channels:
        return None
    few = evidence.repeats(column.sample) or bool(selection.channels)
    return spare[0] if few and evidence.is_whole(column.sample) else None
