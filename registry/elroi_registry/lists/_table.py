"""A list as cells under headings, whatever its layout was; and what a caller may say of its columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from elroi_codes import InputError
from elroi_codes._support.errors import quoted, setting
from elroi_codes._support.table import column_key
from elroi_codes._support.text import is_blank
from elroi_codes._support.units import unit_seconds

from .._entry import Skipped
from ._headings import FIELDS

Columns: TypeAlias = Mapping[str, str | int | None]
"""For a field, the heading of its column, or that column's number from 1, or `None` if no column holds it."""

MAX_COLUMNS = 1000  # The widest real catalogue has 68.
_MAX_CELLS = 100_000_000  # Empty ones count, since each row is given the full width. That is about 1 GiB.
_SAMPLE_CELLS = 1000  # Enough of a column to tell what it holds.
_PLAIN_HEADING = re.compile(r"[^`\\\x00-\x1f\x7f-\x9f]{1,60}")  # One that a message can quote for retyping.


def check_size(name: str, rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS or rows * columns > _MAX_CELLS:
        raise InputError(f"{name} is past the limit of {MAX_COLUMNS:,} columns or {_MAX_CELLS:,} cells; split it.")


class Line(NamedTuple):
    """A row of cells, the number of the line that it starts on, and why it is unusable if it is."""

    number: int
    cells: list[str]
    after_gap: bool = False
    problem: str | None = None


@dataclass
class ListTable:
    """Rows that each have a cell under every heading. A table with no header has blank headings.

    `structured` is set for JSON, TLE and the like, in which every row is an object. `left_out` holds the rows of the
    file that are no part of the table. `unused_keys` are those of a JSON wrapper that give no field.
    For the line and column of each cell of a workbook that is merged over several rows, `merged` has the first line.
    """

    name: str
    headings: list[str]
    rows: list[Line] = field(default_factory=list)
    line: int = 0
    sheet: str | None = None
    structured: bool = False
    left_out: list[Skipped] = field(default_factory=list)
    unused_keys: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    merged: dict[tuple[int, int], int] = field(default_factory=dict)
    _samples: dict[int, list[str]] = field(default_factory=dict)

    def sample(self, column: int) -> list[str]:
        """The first cells of a column that hold a value."""
        if column not in self._samples:
            cells = self._samples[column] = []
            for row in self.rows:
                if (cell := row.cells[column]) and not is_blank(cell):
                    cells.append(cell)
                    if len(cells) == _SAMPLE_CELLS:
                        break
        return self._samples[column]

    def label(self, column: int) -> str:
        """What to call a column."""
        return self.headings[column] or f"column {column + 1}"

    def find(self, wanted: str | int) -> list[int]:
        """The columns that a caller could mean by a heading or a number, which may follow `Sheet!`."""
        text = str(wanted).strip()
        if self.sheet:
            text = text.removeprefix(f"{self.sheet}!")
        if isinstance(wanted, str):
            for spell in (str, column_key):
                if found := [i for i, heading in enumerate(self.headings) if spell(heading) == spell(text) != ""]:
                    return found
        if re.fullmatch("[0-9]{1,4}", text) and 1 <= int(text) <= len(self.headings):
            return [int(text) - 1]
        return []

    def choice(self, name: str, column: int | None, *, with_sheet: bool = False) -> str:
        """For a message, the argument that gives the field `name` to a column, or to none."""
        wanted: str | int | None = None
        if column is not None:
            heading = self.headings[column]
            wanted = heading if _PLAIN_HEADING.fullmatch(heading) and self.find(heading) == [column] else column + 1
        if with_sheet:
            wanted = f"{self.sheet}!{wanted}"
        return setting("columns", {name: wanted})


@dataclass(frozen=True)
class Given:
    """What a caller said of the columns: each field's column, and the unit of a clock's bare numbers."""

    columns: dict[str, str | int | None]
    units: dict[str, str]

    @property
    def wanted(self) -> list[str | int]:
        return [wanted for wanted in self.columns.values() if wanted is not None]


def parse_columns(columns: Columns | None) -> Given:
    """Check the fields' names. `period`, `period_s` and `period_us` all name the period, and the last gives a unit."""
    given = Given({}, {})
    for spelled, wanted in (columns or {}).items():
        name = spelled.strip().lower()
        stem, _, unit = name.partition("_")
        if stem in ("period", "pulse") and unit_seconds(unit or "s"):
            name = f"{stem}_s"
            if unit not in ("", "s"):
                given.units[name] = unit
        if name not in FIELDS:
            raise InputError(f"{quoted(spelled)} is not a field for `columns`; choose from {', '.join(FIELDS)}.")
        if name in given.columns:
            raise InputError(f"`columns` gives {name} twice; give it once.")
        given.columns[name] = None if wanted == "" else wanted
    return given
