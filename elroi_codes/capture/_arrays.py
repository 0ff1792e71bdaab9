"""NumPy's `.npy` and `.npz`, and columns of numbers from any source."""

import math
import re
import zipfile
import zlib
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from tokenize import TokenError

import numpy as np

from .._errors import InputError, quoted
from .._support.arrays import Array
from ._capture import UNIX_EPOCH, Capture
from ._collector import BATCH, Collector, check_size
from ._selection import (
    Selection,
    heading_unit,
    hides_unit,
    names_time,
    side_indexes,
    time_index,
    unknown_unit,
)
from ._stream import check_unpacked

_BROKEN = (ValueError, EOFError, SyntaxError, TokenError, TypeError, zipfile.BadZipFile, zlib.error)


def cut_short(records: int) -> str:
    return f"The file is cut short; its {records:,} whole records were read."


def add_columns(collector: Collector, columns: Mapping[str, Array], time: int) -> None:
    """Feed the collector, in batches, column number `time` and any channel and position beside it."""
    arrays = list(columns.values())
    check_size(collector.name, len(arrays[time]))
    fitting = [key if a.shape == arrays[time].shape and a.dtype.kind in "iuf" else "" for key, a in columns.items()]
    channel, position = side_indexes(fitting)
    for start in range(0, len(arrays[time]), BATCH):
        indexes = (time, channel, *(position or (None, None)))
        ticks, channels, x, y = (None if i is None else np.asarray(arrays[i][start : start + BATCH]) for i in indexes)
        if ticks is not None:
            collector.add(ticks, channels=channels, x=x, y=y)


def from_columns(name: str, columns: Mapping[str, Array], selection: Selection, notes: tuple[str, ...] = ()) -> Capture:
    """A capture from arrays by heading. Floats with no unit are seconds; integers need one."""
    headings = list(columns)
    likely = [0] if len(headings) == 1 else [i for i, heading in enumerate(headings) if names_time(heading)]
    time = time_index(name, headings, selection, likely)
    heading, ticks = headings[time], columns[headings[time]]
    tick_s = selection._tick_s() or heading_unit(heading)
    collector = Collector(name, selection, tick_s or Fraction(1), notes=list(notes))
    if ticks.dtype.kind in "Mm":
        if np.isnat(ticks).any():
            raise InputError(f"{name} holds a time that is NaT; remove it.")
        unit, multiple = np.datetime_data(ticks.dtype)
        collector.tick_s = multiple * (heading_unit(unit) or Fraction(0))
        collector.epoch = UNIX_EPOCH if ticks.dtype.kind == "M" else None
        columns = {**columns, heading: ticks.astype(np.int64)}
    elif ticks.dtype.kind in "iu" and tick_s is None:
        raise unknown_unit(name, "they are bare integers")
    elif tick_s is None and hides_unit(heading):
        raise unknown_unit(name, f"they are headed {heading!r}")
    if ticks.ndim != 1 or ticks.dtype.kind not in "iufMm" or not collector.tick_s:
        raise InputError(f"{name} holds {ticks.dtype} values of shape {ticks.shape}, not a vector of times.")
    add_columns(collector, columns, time)
    return collector.finish()


def _split(array: Array, heading: str) -> dict[str, Array]:
    """An array's columns: its fields, or those of a narrow matrix by number, or itself."""
    array = np.atleast_1d(array.squeeze())
    if array.dtype.names:
        return {field: array[field] for field in array.dtype.names}
    if array.ndim == 2 and min(array.shape) <= 16:
        rows = array if len(array) < array.shape[1] else array.T
        return {f"{heading}{number}": column for number, column in enumerate(rows, 1)}
    return {heading: array}


def read_npy(name: str, path: Path, selection: Selection) -> Capture:
    try:
        with open(path, "rb") as stream:
            old = np.lib.format.read_magic(stream) == (1, 0)
            header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
            shape, fortran, dtype = header(stream)
            start = stream.tell()
    except _BROKEN:
        raise InputError(f"{name} has a damaged NumPy header; write it again.") from None
    if dtype.hasobject or not shape or min(shape) < 0 or not dtype.itemsize:
        raise InputError(f"{name} does not hold an array of numbers; save the times as a plain vector.")
    row_bytes = dtype.itemsize * math.prod(shape[1:])
    rows = min(shape[0], (path.stat().st_size - start) // row_bytes) if row_bytes else 0
    if rows == 0 or (rows < shape[0] and len(shape) > 1 and (fortran or shape[0] < shape[1])):
        raise InputError(f"{name} holds no whole photons; check that it was written in full.")
    array = np.memmap(path, dtype, "r", start, (rows, *shape[1:]), "F" if fortran else "C")
    return from_columns(name, _split(array, ""), selection, (cut_short(rows),) if rows < shape[0] else ())


def read_npz(name: str, path: Path, selection: Selection) -> Capture:
    columns: dict[str, Array] = {}
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
            if not members:
                raise InputError(f"{name} is a spreadsheet or zip archive; save or unpack it as CSV.")
            check_unpacked(name, sum(member.file_size for member in members), path.stat().st_size)
            for member in members:
                with archive.open(member) as stream:
                    array = np.lib.format.read_array(stream)
                if array.size == 1 and not selection.time_unit and re.search("unit|tick", member.filename, re.I):
                    raise unknown_unit(name, f"it holds {quoted(member.filename[:-4])}, which may be one")
                if array.ndim:
                    columns |= _split(array, member.filename.removesuffix(".npy"))
    except InputError:
        raise
    except (*_BROKEN, NotImplementedError, RuntimeError):
        raise InputError(f"{name} is a damaged archive, or holds more than numbers; write it again.") from None
    if not columns:
        raise InputError(f"{name} holds no vector of times.")
    return from_columns(name, columns, selection)
