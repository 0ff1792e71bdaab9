"""Fixed little-endian records in any layout, as time taggers dump them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from ..._support.arrays import Array
from ..._support.errors import InputError, quoted
from ..._support.units import PS
from .._selection import Selection
from ..columns import BATCH_ROWS, SAMPLE_ROWS, Batch, Roles, Table, array_table, cells_of
from ._signatures import QUTAG_MAGIC
from ._source import FileContent

_LAYOUTS = {
    "swabian": ("Swabian Time Tagger records", "type:u1,skip:1,missed:u2,channel:i4,time:i8"),
    "qutag": ("quTAG records", "time:i8,channel:u2"),
}
_QUTAG_HEADER_BYTES = 40
_QUTAG_MARKERS = {100 + number: f"on marker input {number}" for number in range(4)} | {104: "of the millisecond timer"}
_SWABIAN_TAG, _LAST_SWABIAN_TYPE = 0, 4
_LIVE_SAMPLE_ROWS = 30
_MOST_RECORD_BYTES = 1 << 16
_TYPES = "u1, u2, u4, u8, i1, i2, i4, i8, f4 or f8"


def record_dtype(layout: str) -> np.dtype[Any]:
    """The NumPy type of a record such as `channel:u2,skip:2,time:i8`."""
    fields: dict[str, tuple[str, int]] = {}
    size = 0
    for field in layout.split(","):
        name, _, kind = (part.strip() for part in field.rpartition(":"))
        if name.lower() == "skip" and re.fullmatch("[0-9]{1,5}", kind):
            size += int(kind)
        elif name and name not in fields and re.fullmatch("[ui][1248]|f[48]", kind.lower()):
            if name.lower() != "skip":
                fields[name] = (f"<{kind.lower()}", size)
            size += int(kind[1])
        else:
            raise InputError(
                f"{quoted(field)} is not a field of a record; give `record` swabian, qutag, or fields with different "
                f"names such as channel:u2,skip:2,time:i8, each of type {_TYPES}."
            )
    if not fields or size > _MOST_RECORD_BYTES:
        raise InputError(f"`record` needs a field for the time, in a record of at most {_MOST_RECORD_BYTES:,} bytes.")
    formats, offsets = zip(*fields.values(), strict=True)
    return np.dtype({"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": size})


def _records(source: FileContent, dtype: np.dtype[Any], skip_bytes: int, warnings: list[str]) -> Iterator[Array]:
    """The whole records, as they come."""
    pending, count = b"", 0
    for piece in source:
        pending += piece[skip_bytes:]
        skip_bytes = max(0, skip_bytes - len(piece))
        records = np.frombuffer(pending, dtype, len(pending) // dtype.itemsize)
        pending, count = pending[records.nbytes :], count + len(records)
        for start in range(0, len(records), BATCH_ROWS):
            yield records[start : start + BATCH_ROWS]
    if pending or source.cut_short:
        warnings.append(
            f"The file ends amid a record, so it is cut short or its layout is wrong; its {count:,} whole records "
            "were read."
        )


def _swabian_tags(name: str, batches: Iterator[Array], warnings: list[str]) -> Iterator[Array]:
    """Only the time tags. The other types of record mark errors, and spells when the tagger's buffer overflowed."""
    others = missed = 0
    note = None
    for records in batches:
        if not (is_tag := records["type"] == _SWABIAN_TAG).all():
            if (kind := records["type"].max()) > _LAST_SWABIAN_TYPE:
                raise InputError(f"{name} has a record of type {kind}, which no Swabian tagger writes; check `record`.")
            others, missed = others + int(np.count_nonzero(~is_tag)), missed + int(records["missed"][~is_tag].sum())
            if note:
                warnings.remove(note)
            warnings.append(
                note := f"The tagger marked {others:,} overflows or errors, and lost {missed:,} events or more."
            )
            records = records[is_tag]
        yield records


def read(source: FileContent, selection: Selection) -> Iterator[Table]:
    preset = (selection.record or "qutag").strip().lower()
    format, layout = _LAYOUTS.get(preset) or (None, selection.record or "")
    dtype = record_dtype(layout)
    skip_bytes = selection.skip_bytes
    if not skip_bytes and source.head.startswith(QUTAG_MAGIC):
        skip_bytes = _QUTAG_HEADER_BYTES
    warnings: list[str] = []
    records = _records(source, dtype, skip_bytes, warnings)
    if preset == "swabian":
        records = _swabian_tags(source.name, records, warnings)
    first = np.zeros(0, dtype)
    while (
        len(first) < (_LIVE_SAMPLE_ROWS if source.live else SAMPLE_ROWS) and (more := next(records, None)) is not None
    ):
        first = np.concatenate([first, more], dtype=dtype)
    fields = dtype.names or ()

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        for part in chain([first], records):
            yield Batch({index: cells_of(np.ascontiguousarray(part[fields[index]]), {}) for index in wanted})

    format = format or f"Records of {dtype.itemsize} bytes"
    table = array_table(source.name, format, [(field, first[field]) for field in fields])
    columns = [replace(column, rows=None) for column in table.columns]
    table = replace(table, columns=columns, batches=batches, warnings=warnings, layout_unchecked=True)
    if preset in _LAYOUTS:
        time, channel = fields.index("time"), fields.index("channel")
        table.columns = [replace(column, accounted=True) for column in columns]
        table.columns[time] = replace(columns[time], unit_s=Fraction(1, PS))
        table.stated = Roles((time,), channel)
        table.not_photons = _QUTAG_MARKERS if preset == "qutag" else {}
    yield table
