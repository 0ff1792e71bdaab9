"""Account for every column of a table, and say how it will be read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..._selection import Selection
from .._table import Roles, Table
from ._assign import assign_roles, find_column, labelled_channel, repeating_channel, spare_columns
from ._levels import Level, find_levels
from ._suspects import doubt, longer_column_warnings, refuse_bins, refuse_half_a_time
from ._units import TimeTerm, overruled_unit_warnings, time_terms


@dataclass(frozen=True)
class ReadingPlan:
    """How a table is read. `unused` are the indexes of the columns with no role, and `warnings` are about some."""

    roles: Roles
    terms: Sequence[TimeTerm]
    levels: Sequence[Level]
    unused: Sequence[int]
    warnings: Sequence[str]

    @property
    def wanted(self) -> list[int]:
        """The columns to read, the time's first."""
        channel = [] if self.roles.channel is None else [self.roles.channel]
        return [*self.roles.time, *channel, *(self.roles.position or ()), *(level.index for level in self.levels)]

    def unneeded(self, selection: Selection) -> list[int]:
        """The columns that are read, but on which no cut depends."""
        channel = [] if self.roles.channel is None or selection.channels else [self.roles.channel]
        return [*channel, *(() if selection.aperture else self.roles.position or ())]


def make_plan(table: Table, selection: Selection) -> ReadingPlan:
    """Give the columns their roles, and refuse a table whose spare columns show that its rows are not photons."""
    ignored = [find_column(table, wanted, "`ignore_columns`") for wanted in selection.ignore_columns]
    roles = assign_roles(table, selection, ignored)
    levels = find_levels(table, roles, ignored, selection)
    taken = [*ignored, *(level.index for level in levels)]
    if levels:
        roles = replace(roles, channel=None)
    elif roles.channel is None:
        roles = replace(roles, channel=labelled_channel(table, spare_columns(table, roles, taken)))
    spare = spare_columns(table, roles, taken)
    if not levels:
        refuse_bins(table, roles, spare, selection)
    if len(roles.time) == 1 and selection.time_column is None:
        refuse_half_a_time(table, roles.time[0], spare, selection)
    if roles.channel is None and not levels:
        roles = replace(roles, channel=repeating_channel(table, spare, selection))
    plan = ReadingPlan(roles, time_terms(table, roles.time, selection), levels, (), ())
    unused = [i for i, column in enumerate(table.columns) if i not in plan.wanted and not column.accounted]
    doubted = spare_columns(table, roles, taken)
    if roles.channel is not None and selection.channel_column is None:
        doubted.append(roles.channel)
    warnings = [note for index in doubted if (note := doubt(table, roles, index, selection))]
    if selection.time_column is None:
        warnings += longer_column_warnings(table, roles, unused)
    return replace(plan, unused=unused, warnings=warnings + overruled_unit_warnings(table, plan.terms))


def describe(table: Table, plan: ReadingPlan, selection: Selection) -> list[str]:
    """The clauses of the sentence on how a table is read: which column is taken as what."""
    roles = plan.roles

    def source(term: TimeTerm) -> str:
        title = table.title(term.index) if len(table.columns) > 1 or table.columns[0].heading else "the values"
        return f"{title} ({term.unit})"

    time = source(plan.terms[0])
    for term in plan.terms[1:]:
        time += f" {'plus' if term.tick_s > 0 else 'less'} {source(term)}"
    clauses = [f"{'intervals' if selection.intervals else 'time'} from {time}"]
    if roles.channel is not None:
        clauses.append(f"channel from {table.title(roles.channel)}")
    if roles.position:
        clauses.append(f"x from {table.title(roles.position[0])} and y from {table.title(roles.position[1])}")
    for level in plan.levels:
        edge = "rising" if level.is_high else "falling"
        clauses.append(f"a photon on channel {level.channel} for each {edge} edge in {table.title(level.index)}")
    return clauses
