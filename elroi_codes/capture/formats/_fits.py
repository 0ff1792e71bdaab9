"""FITS event lists. astropy reads the headers and ASCII tables; binary rows are read a slice at a time."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import IO, Any

import numpy as np

from ..._support.arrays import Array, Floats
from ..._support.errors import InputError
from .._selection import Selection
from ..columns import Roles, Sliceable, Table, array_table
from ..columns.roles.headings import names_time
from . import _fits_time as keywords
from ._damage import cut_short, damage_explained, guarded, optional
from ._slices import StoredRows, mapped
from ._source import FileContent

_BINNED_CLASSES = ("LIGHTCURVE", "RATE", "SPECTRUM")


def _names(table: Any) -> list[str]:
    return [heading.upper() for heading in table.columns.names]


def _events_table(name: str, tables: list[Any], selection: Selection) -> Any:
    wanted = (selection.time_column or "TIME").upper().partition("+")[0]
    lists = [table for table in tables if "START" not in _names(table)]
    timed = [t for t in lists if wanted in _names(t)] or [t for t in lists if any(map(names_time, _names(t)))]
    labelled = [t for t in timed or lists if {t.name.upper(), t.header.get("HDUCLAS1")} & {"EVENTS", "EVENT"}]
    if len(chosen := labelled or timed or lists) != 1:
        found = ", ".join(repr(table.name) for table in chosen) or "none"
        raise InputError(f"{name} needs one table of events with a TIME column, and has {found}; name it EVENTS.")
    if str(chosen[0].header.get("HDUCLAS1")).upper().replace(" ", "").replace("_", "") in _BINNED_CLASSES:
        raise InputError(
            f"{name} holds counts in bins (its HDUCLAS1 is {chosen[0].header['HDUCLAS1']}), not photon times; "
            "use the event list that it was made from."
        )
    return chosen[0]


def _unsigned(values: Array) -> Array:
    """FITS stores an unsigned integer less half its range, which is the same bits but for the highest."""
    unsigned = values.astype(f"u{values.dtype.itemsize}")
    unsigned ^= unsigned.dtype.type(1 << (8 * values.dtype.itemsize - 1))
    return unsigned


def _binary_columns(table: Any, stream: IO[bytes], size: int) -> list[tuple[Sliceable, Fraction, Fraction]]:
    """Each column as stored, for as many rows as the file really holds, with the scale and zero still to apply."""
    start, width = table.fileinfo()["datLoc"], table.header["NAXIS1"]
    dtype = table.columns.dtype.newbyteorder(">")
    if dtype.itemsize != width:
        raise ValueError("its columns do not add up to its rows")
    rows = StoredRows(stream, start, dtype, max(0, min(table.header["NAXIS2"], (size - start) // width)))
    columns: list[tuple[Sliceable, Fraction, Fraction]] = []
    for number, field in enumerate(dtype.names, 1):
        array = mapped(rows, lambda part, field=field: part[field])  # type: ignore[misc]
        scale, zero = (
            keywords.number(table.header, f"TSCAL{number}", 1),
            keywords.number(table.header, f"TZERO{number}"),
        )
        if array.shape[1:] == (1,):
            array = mapped(array, lambda part: part[:, 0])
        if array.dtype.kind == "i" and scale == 1 and zero == 1 << (8 * array.dtype.itemsize - 1):
            array, zero = mapped(array, _unsigned), Fraction(0)
        columns.append((array, scale, zero * (2 if array.shape[1:] == (2,) else 1)))
    return columns


def _as_dates(text: Sliceable) -> Sliceable:
    """A column of ISO 8601 dates as NumPy's own; any other text as it is."""
    dates = mapped(text, lambda part: np.char.strip(part.astype("U")).astype("datetime64[ns]"))
    first = str(np.ravel(text[:1].astype("U"))[:1])
    return dates if "T" in first and first.count("-") == 2 and first.count(":") == 2 else text


def _good_times(tables: list[Any], events_header: Any) -> Floats | None:
    """The union of all good-time intervals, in seconds, since the events of every table's detector are kept."""
    spans = []
    for table in tables:
        if {"START", "STOP"} <= set(_names(table)):
            header = {**events_header, **table.header}
            header_unit_s = keywords.keyword_unit_s(header) or 1
            zero_s = header_unit_s * keywords.time_zero(header) + keywords.rebasing_s(header)
            start = _names(table).index("START") + 1
            own_unit = table.header.get(f"TCUNI{start}") or table.header.get(f"TUNIT{start}")
            unit_s = float(keywords.unit_s(own_unit) or header_unit_s if own_unit else header_unit_s)
            try:
                edges = np.column_stack([table.data["START"], table.data["STOP"]]).astype(np.float64)
            except (TypeError, ValueError):  # The file ends inside this table.
                return None
            edges = edges.reshape(len(edges), 2, edges.shape[1] // 2).sum(axis=2)
            spans += (unit_s * edges + float(zero_s)).tolist()
    merged: list[list[float]] = []
    for start_s, stop_s in sorted(span for span in spans if np.isfinite(span).all() and span[0] < span[1]):
        if merged and start_s <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], stop_s)
        else:
            merged.append([start_s, stop_s])
    return np.array(merged) if merged else None


def _table(name: str, fits: Any, file: Any, stream: IO[bytes], size: int, selection: Selection) -> Table:
    tables = [part for part in file if isinstance(part, fits.BinTableHDU | fits.TableHDU)]
    events = _events_table(name, tables, selection)
    header, headings = {**file[0].header, **events.header}, events.columns.names
    if isinstance(events, fits.BinTableHDU):
        stored = _binary_columns(events, stream, size)
    else:  # astropy has applied the scaling.
        stored = [(np.asarray(events.data[heading]), Fraction(1), Fraction(0)) for heading in headings]
    asked = (selection.time_column or "").upper().split("+")
    timed = [
        index
        for index, heading in enumerate(headings)
        if names_time(heading) or heading.upper() in asked or str(index + 1) in asked or len(headings) == 1
    ]
    arrays = [array for array, _, _ in stored]
    for index in timed:
        if arrays[index].dtype.kind in "SU":
            arrays[index] = _as_dates(arrays[index])
    pairs = [index for index in timed if arrays[index].shape[1:] == (2,)]
    table = array_table(
        name, f"FITS table {events.name}".strip(), list(zip(headings, arrays, strict=True)), pairs=pairs
    )
    for index, (_, scale, zero) in enumerate(stored):
        column = replace(table.columns[index], scale=scale, zero=zero)
        table.columns[index] = keywords.as_time(column, header, index + 1) if index in timed else column
    table.stated = Roles(tuple(index for index in timed if headings[index].upper() == "TIME")[:1])
    table.good_times = _good_times(tables, header)
    if arrays and arrays[0].shape[0] < header["NAXIS2"]:
        table.warnings.append(cut_short(arrays[0].shape[0]))
    return table


def read(source: FileContent, selection: Selection) -> Iterator[Table]:
    name = source.name
    fits = optional("astropy.io.fits", name, "FITS")
    path = source.on_disk()
    with open(path, "rb") as stream:
        # astropy warns of quirks in headers, and of a short file, which is told as a note.
        with damage_explained(name, "FITS"), warnings.catch_warnings(action="ignore"), fits.open(path) as file:
            table = _table(name, fits, file, stream, path.stat().st_size, selection)
        yield guarded(table, "FITS")
