"""What every format's reader gives: named columns, and their rows in batches."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias

import numpy as np

from ..._support.arrays import Array, Floats, Ints
from ..._support.dates import Epoch
from ..._support.errors import quoted

BATCH_ROWS = 1 << 17  # Few enough for a batch's working arrays to stay in the processor's cache.
SAMPLE_ROWS = 2000

Kind: TypeAlias = Literal["whole", "real", "date", "clock", "moment", "label", "other"]
"""What a column's cells are. A `clock` is a time of day, and a `moment` a date with its time of day."""

NUMERIC: tuple[Kind, ...] = ("whole", "real")
CALENDAR: tuple[Kind, ...] = ("date", "clock", "moment")


@dataclass(frozen=True)
class Numbers:
    """The cells of one column in a batch, each `values + 1e-12 * trillionths`, with no digit lost.

    Integers too large for 64 bits are held modulo 2^64, and `rounded` then tells their size.
    """

    values: Array
    trillionths: Floats | None = None
    rounded: Floats | None = None

    def approximate(self) -> Floats:
        """The cells as float64."""
        with np.errstate(invalid="ignore"):  # A NaN is refused where it is used.
            whole = self.values.astype(np.float64, copy=False) if self.rounded is None else self.rounded
        return whole if self.trillionths is None else whole + 1e-12 * self.trillionths


@dataclass(frozen=True)
class Column:
    """A column, and what its format says of it.

    Attributes:
        heading: Its name; empty if it has none.
        kind: What its cells are.
        sample: Its first rows as float64, NaN where they are unreadable. Labels are given by their codes.
        rows: Its length, where that is known in advance.
        unit_s: The unit of time that the format states for it.
        unit_doubt: Why it cannot be taken to be seconds, if nothing else states a unit.
        scale: The stored numbers are multiplied by this, and then `zero` is added, before the unit applies.
        zero: See `scale`.
        offset_s: Added once the unit has applied.
        step_s: The resolution that the format states.
        epoch: What a time of 0 stands for, if the format says.
        is_utc: Whether the format states a time scale, from which the reader has turned the times into UTC.
        labels: The text of each code that is a label; the reader adds to it as it meets more.
        accounted: Whether the reader has itself made use of it, so that it is never listed as unused.
        contents: What it holds, for the message if it is asked for and cannot be used.
        label: The name that a program made up for it, such as `Var1`, which says nothing but may be asked for.
    """

    heading: str
    kind: Kind
    sample: Floats = field(default_factory=lambda: np.zeros(0))
    rows: int | None = None
    unit_s: Fraction | None = None
    unit_doubt: str | None = None
    scale: Fraction = Fraction(1)
    zero: Fraction = Fraction(0)
    offset_s: Fraction = Fraction(0)
    step_s: float = 0.0
    epoch: Epoch | None = None
    is_utc: bool = False
    labels: dict[int, str] = field(default_factory=dict)
    accounted: bool = False
    contents: str = "other values"
    label: str = ""

    def scaled(self, cells: Numbers) -> Floats:
        """Some of its cells as float64, with `scale` and `zero` applied."""
        return cells.approximate() * float(self.scale) + float(self.zero)


@dataclass(frozen=True)
class Roles:
    """Which columns, by index, add up to the time, name the channel, and give x and y."""

    time: tuple[int, ...] = ()
    channel: int | None = None
    position: tuple[int, int] | None = None


@dataclass(frozen=True)
class Batch:
    """Consecutive rows, with their `cells` by column index.

    Text gives the number of each row's line in `lines`. `boundary` says what lies just before the first row, if it is
    something that may have started the clock afresh.
    """

    cells: Mapping[int, Numbers]
    lines: Ints | None = None
    boundary: str | None = None

    def __len__(self) -> int:
        return len(next(iter(self.cells.values())).values)

    def place(self, name: str, rows_before: int, row: int) -> str:
        """Where a row lies in the file `name`, for a message."""
        if self.lines is None:
            return f"{name}, photon {rows_before + row + 1:,}"
        return f"{name}, line {self.lines[max(row, 0)]}"


@dataclass
class Table:
    """A file's columns.

    Attributes:
        name: The file's name, for messages.
        format: The format in a few words, which start the sentence on how the file was read.
        columns: All its columns, of use or not.
        batches: Yields the rows of the columns whose indexes it is given, the time's first. It is called once.
        stated: The roles that the format itself gives.
        warnings: Warnings; the reader may add to them until its last batch.
        not_photons: Channels that are left out unless asked for, and what their events are.
        good_times: Rows of (start, stop), in seconds, during which the detector was live.
        beside_last: Whether it covers the same time as the table before it, as the spots of one file do.
        layout_unchecked: Whether only the user vouches for the columns, so that disorder suggests a mistake.
        most_rows: About how many rows it has, if its columns do not say, so that one too large is refused at once.
        advice: A sentence to add if its columns cannot be given their roles.
        optional: The columns in which a cell may be missing. It is set before `batches` is called.
    """

    name: str
    format: str
    columns: list[Column]
    batches: Callable[[Sequence[int]], Iterator[Batch]]
    stated: Roles = field(default_factory=Roles)
    warnings: list[str] = field(default_factory=list)
    not_photons: Mapping[int, str] = field(default_factory=dict)
    good_times: Floats | None = None
    beside_last: bool = False
    layout_unchecked: bool = False
    most_rows: int = 0
    advice: str = ""
    optional: Collection[int] = ()

    def key(self, index: int) -> str:
        """A column as a flag names it: its heading, else its number."""
        return self.columns[index].heading or self.columns[index].label or str(index + 1)

    def title(self, index: int) -> str:
        """A column as a message names it."""
        heading = self.columns[index].heading or self.columns[index].label
        return f"column {quoted(heading) if heading else index + 1}"
