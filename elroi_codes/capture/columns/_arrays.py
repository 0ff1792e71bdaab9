"""A table from arrays, whether they lie in memory or are read from a file a slice at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from ..._support.arrays import Array
from ..._support.dates import UNIX_EPOCH
from ..._support.units import DAY_S, SECONDS_IN
from ._table import BATCH_ROWS, SAMPLE_ROWS, Batch, Column, Kind, Numbers, Table

_NUMPY_UNITS = SECONDS_IN | {"D": Fraction(DAY_S), "m": Fraction(60), "fs": Fraction(1, 10**15)}
_KINDS: dict[str, Kind] = {
    "b": "whole",
    "i": "whole",
    "u": "whole",
    "m": "whole",
    "f": "real",
    "M": "moment",
    "S": "label",
    "U": "label",
}


class Sliceable(Protocol):
    """An array that gives its rows by slices, as those of NumPy and HDF5 do."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def dtype(self) -> np.dtype[Any]: ...

    def __getitem__(self, rows: slice, /) -> Array: ...


def cells_of(values: Array, labels: dict[int, str]) -> Numbers:
    """An array's values as numbers. Text is given codes, which are added to `labels`; a row of two is their sum."""
    if values.dtype.kind in "Mm":
        ticks = values.astype(np.int64)
        missing = np.isnat(values)
        return Numbers(ticks, rounded=np.where(missing, np.nan, ticks) if missing.any() else None)
    if values.dtype.kind in "SU":
        words, inverse = np.unique(values, return_inverse=True)
        codes = {label: code for code, label in labels.items()}
        texts = [
            (word.decode("utf-8", "replace") if isinstance(word, bytes) else word).strip() for word in words.tolist()
        ]
        found = np.array([codes.setdefault(text, len(codes)) for text in texts], np.int64)
        labels.update(zip(found.tolist(), texts, strict=True))
        return Numbers(found[inverse])
    if values.ndim == 2:
        with np.errstate(invalid="ignore"):  # A value that is not finite is refused once it is a time.
            fractions, wholes = np.modf(values.astype(np.float64))
            whole = wholes.sum(axis=1)
            return Numbers(whole.astype(np.int64), 1e12 * fractions.sum(axis=1), whole)
    return Numbers(values.view(np.uint8) if values.dtype.kind == "b" else values)


def _column(heading: str, array: Sliceable, *, paired: bool) -> Column:
    contents = f"{array.dtype} values of shape {array.shape}"
    kind = _KINDS.get(array.dtype.kind, "other")
    if kind == "other" or len(array.shape) != 1 + paired:
        return Column(heading, "other", contents=contents)
    labels: dict[int, str] = {}
    sample = cells_of(array[:SAMPLE_ROWS], labels).approximate()
    column = Column(heading, kind, sample, array.shape[0], labels=labels, contents=contents)
    if array.dtype.kind not in "Mm":
        return column
    unit, multiple = np.datetime_data(array.dtype)
    if unit not in _NUMPY_UNITS:
        return Column(heading, "other", contents=contents)
    column = replace(column, unit_s=multiple * _NUMPY_UNITS[unit])
    if kind == "moment":
        return replace(column, kind="date" if unit == "D" else kind, epoch=UNIX_EPOCH)
    return column


def array_table(name: str, format: str, arrays: Sequence[tuple[str, Sliceable]], *, pairs: Sequence[int] = ()) -> Table:
    """A table with a column for each (heading, array). Those at the indexes `pairs` hold each number in two parts."""
    columns = [_column(heading, array, paired=index in pairs) for index, (heading, array) in enumerate(arrays)]

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        for start in range(0, arrays[wanted[0]][1].shape[0], BATCH_ROWS):
            rows = slice(start, start + BATCH_ROWS)
            yield Batch({index: cells_of(arrays[index][1][rows], columns[index].labels) for index in wanted})

    return Table(name, format, columns, batches)
