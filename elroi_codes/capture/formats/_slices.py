"""Columns that are read from a file a slice at a time, so that memory holds only a batch of them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np

from ..._support.arrays import Array
from ..._support.errors import quoted
from ..columns import Sliceable, Table

NARROW = 16
"""A matrix with at most this many rows or columns is a set of columns."""

Named = list[tuple[str, Sliceable]]


class StoredRows:
    """`count` rows of `dtype`, from byte `offset` of a stream. The last slice is kept, for the columns to share."""

    def __init__(self, stream: IO[bytes], offset: int, dtype: np.dtype[Any], count: int) -> None:
        self._stream, self._offset, self._row = stream, offset, dtype
        self.dtype, self.shape = dtype.base, (count, *dtype.shape)
        self._last: tuple[range, Array] | None = None

    def __getitem__(self, rows: slice, /) -> Array:
        wanted = range(self.shape[0])[rows]
        if self._last is None or self._last[0] != wanted:
            self._stream.seek(self._offset + wanted.start * self._row.itemsize)
            data = self._stream.read(len(wanted) * self._row.itemsize)
            self._last = wanted, np.frombuffer(data, self._row, len(wanted))
        return self._last[1]


@dataclass(frozen=True)
class LazyArray:
    """An array whose slices are worked out on demand."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    read: Callable[[slice], Array]

    def __getitem__(self, rows: slice, /) -> Array:
        return self.read(rows)


def mapped(array: Sliceable, change: Callable[[Array], Array]) -> LazyArray:
    """`array` with `change` applied to each slice of its rows."""
    empty = change(np.zeros((0, *array.shape[1:]), array.dtype))
    return LazyArray((array.shape[0], *empty.shape[1:]), empty.dtype, lambda rows: change(array[rows]))


class Chain:
    """Arrays of one kind, end to end."""

    def __init__(self, parts: Sequence[Sliceable]) -> None:
        self._parts = parts
        self._starts = np.cumsum([0, *(part.shape[0] for part in parts)])
        self.dtype, self.shape = parts[0].dtype, (int(self._starts[-1]), *parts[0].shape[1:])

    def __getitem__(self, rows: slice, /) -> Array:
        start, stop, _ = rows.indices(self.shape[0])
        first = min(int(self._starts.searchsorted(start, "right")), len(self._parts)) - 1
        last = max(int(self._starts.searchsorted(stop)), first + 1)
        own = zip(self._parts[first:last], self._starts[first:last].tolist(), strict=True)
        return np.concatenate([part[max(0, start - offset) : stop - offset] for part, offset in own])


def split_rows(heading: str, array: Sliceable) -> Named:
    """An array's columns: its fields, or those of a narrow matrix by number, or itself."""
    while len(array.shape) > 1 and array.shape[-1] == 1:
        array = mapped(array, lambda rows: rows[..., 0])
    if array.dtype.names and len(array.shape) == 1:
        fields = array.dtype.names
        prefix = f"{heading}/" if heading.startswith("/") else ""
        return [(prefix + field, mapped(array, lambda rows, field=field: rows[field])) for field in fields]  # type: ignore[misc]
    if len(array.shape) == 2 and array.shape[1] <= NARROW:
        return numbered(heading, [mapped(array, lambda rows, at=at: rows[:, at]) for at in range(array.shape[1])])  # type: ignore[misc]
    return [(heading, array)]


def numbered(heading: str, columns: Sequence[Sliceable]) -> Named:
    """The columns of one matrix, which have headings only if it has one."""
    if len(columns) == 1:
        return split_rows(heading, columns[0])
    return [(f"{heading}{number}" if heading else "", column) for number, column in enumerate(columns, 1)]


def is_wide(shape: Sequence[int]) -> bool:
    """Whether a matrix has a row, rather than a column, for each quantity."""
    return len(shape) == 2 and shape[0] <= NARROW and shape[0] < shape[1]


def split_array(heading: str, array: Any) -> Named:
    """The columns of an array that can be indexed in two dimensions, whichever way it lies."""
    if not is_wide(array.shape):
        return split_rows(heading, array)

    def row(index: int) -> LazyArray:
        return LazyArray(array.shape[1:], array.dtype, lambda part: array[index, part])

    return numbered(heading, [row(index) for index in range(array.shape[0])])


def doubt_units(table: Table, scalars: Sequence[str]) -> None:
    """Keep the table's times from passing for seconds if one of the single values beside them may be their unit."""
    if hints := [name for name in scalars if re.search("unit|tick|resolution|time_?base", name, re.IGNORECASE)]:
        doubt = f"it holds {quoted(hints[0])}, which may be one"
        table.columns = [replace(column, unit_doubt=column.unit_doubt or doubt) for column in table.columns]
