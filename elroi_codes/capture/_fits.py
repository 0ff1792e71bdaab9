"""FITS event lists, with the time keywords of OGIP memo 93-003."""

import warnings
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError
from .._support.arrays import Array, Floats
from .._support.units import unit_seconds
from ._arrays import add_columns, cut_short
from ._capture import DAY_S, Capture, Epoch
from ._collector import Collector
from ._extras import damage_explained, optional
from ._selection import Selection, heading_unit, names_time, time_index, unknown_unit


def read_fits(name: str, path: Path, selection: Selection) -> Capture:
    fits = optional("astropy.io.fits", name, "FITS")
    # astropy warns of quirks in headers, and of a short file, which is told as a note.
    with damage_explained(name, "FITS"), warnings.catch_warnings(action="ignore"), fits.open(path) as file:
        tables = [part for part in file if isinstance(part, fits.BinTableHDU | fits.TableHDU)]
        events = _events_table(name, tables, selection)
        header = {**file[0].header, **events.header}
        columns, rows = _columns(path, events, binary=isinstance(events, fits.BinTableHDU))
        headings = list(columns)
        exact = [i for i, heading in enumerate(headings) if heading.upper() == "TIME"]
        time = time_index(name, headings, selection, exact or [i for i, h in enumerate(headings) if names_time(h)])
        column, ticks = events.columns[time], columns[headings[time]]
        if ticks.ndim != 1 or ticks.dtype.kind not in "iuf":
            raise InputError(f"{name}: the column {headings[time]} is not one number a row; pass --time-column.")

        stated = column.unit or header.get("TIMEUNIT")
        unit_s = selection._tick_s() or (_unit(stated) if stated else heading_unit(headings[time]))
        if unit_s is None and (stated or (ticks.dtype.kind != "f" and not column.bscale)):
            raise unknown_unit(name, f"it says {stated!r}" if stated else "they are bare integers")
        unit_s = unit_s or Fraction(1)
        keyword_s = _unit(header.get("TIMEUNIT", "s")) or unit_s
        step = _keyword(header, "TIMEDEL")
        # TIMEPIXR says where in its frame a time is stamped; the middle is the best guess at the photon's.
        offset_s = keyword_s * (_zero(header) + (Fraction(1, 2) - _keyword(header, "TIMEPIXR", 0.5)) * step)
        scale, zero = (Fraction(str(value)) for value in (column.bscale or 1, column.bzero or 0))
        collector = Collector(name, selection, unit_s * scale, offset_s + unit_s * zero, float(step * keyword_s))
        collector.epoch = _epoch(header)
        collector.good_times = _good_times(tables, header, float(keyword_s))
        collector.notes += [cut_short(rows)] * (rows < header["NAXIS2"])
        for other in events.columns:
            if other.name != column.name and (other.bscale or other.bzero) and columns[other.name].dtype.kind in "iuf":
                columns[other.name] = columns[other.name] * np.float32(other.bscale or 1) + np.float32(other.bzero or 0)
        add_columns(collector, columns, time)
    return collector.finish()


def _names(table: Any) -> list[str]:
    return [heading.upper() for heading in table.columns.names]


def _events_table(name: str, tables: list[Any], selection: Selection) -> Any:
    wanted = (selection.time_column or "TIME").upper()
    lists = [table for table in tables if "START" not in _names(table)]
    timed = [t for t in lists if wanted in _names(t)] or [t for t in lists if any(map(names_time, _names(t)))]
    labelled = [t for t in timed or lists if {t.name.upper(), t.header.get("HDUCLAS1")} & {"EVENTS", "EVENT"}]
    if len(chosen := labelled or timed or lists) != 1:
        found = ", ".join(repr(table.name) for table in chosen) or "none"
        raise InputError(f"{name} needs one table of events with a TIME column, and has {found}; name it EVENTS.")
    return chosen[0]


def _columns(path: Path, table: Any, *, binary: bool) -> tuple[dict[str, Array], int]:
    """The table's columns as stored, unscaled, for as many rows as the file really holds."""
    start, width = table.fileinfo()["datLoc"], table.header["NAXIS1"]
    rows = min(table.header["NAXIS2"], (path.stat().st_size - start) // width)
    dtype = table.columns.dtype.newbyteorder(">")
    if binary and dtype.itemsize != width:
        raise ValueError("its columns do not add up to its rows")
    if rows <= 0:
        return {heading: np.zeros(0) for heading in table.columns.names}, 0
    data = np.memmap(path, dtype, "r", start, (rows,)) if binary else table.data
    return {heading: data[heading] for heading in table.columns.names}, rows


def _unit(text: object) -> Fraction | None:
    word = str(text).strip().lower()
    return Fraction(DAY_S) if word in ("d", "day", "days") else unit_seconds(word)


def _keyword(header: Any, key: str, default: float = 0) -> Fraction:
    value = header.get(key)
    return Fraction(str(value if isinstance(value, int | float) else default))


def _zero(header: Any) -> Fraction:
    split = _keyword(header, "TIMEZERI") + _keyword(header, "TIMEZERF")
    return split or _keyword(header, "TIMEZERO") or _keyword(header, "TIMEOFFS")


def _epoch(header: Any) -> Epoch | None:
    mjd = _keyword(header, "MJDREFI") + _keyword(header, "MJDREFF") or _keyword(header, "MJDREF")
    if not mjd and (jd := _keyword(header, "JDREFI") + _keyword(header, "JDREFF") or _keyword(header, "JDREF")):
        mjd = jd - Fraction(4_800_001, 2)
    barycentred = header.get("TIMEREF") == "SOLARSYSTEM" or str(header.get("TREFPOS")).startswith("BAR")
    scale = "barycentric" if barycentred else str(header.get("TIMESYS", "UTC")).strip().upper()
    return Epoch(mjd, scale, posix=mjd == 40_587 and scale == "UTC") if mjd else None


def _good_times(tables: list[Any], header: Any, unit_s: float) -> Floats | None:
    """The union of all good-time intervals, since the events of every table's detector are kept."""
    spans = []
    for table in tables:
        if {"START", "STOP"} <= set(_names(table)):
            zero = float(_zero(table.header if "TIMEZERO" in table.header else header))
            try:
                spans += (unit_s * (zero + np.column_stack([table.data["START"], table.data["STOP"]]))).tolist()
            except (TypeError, ValueError):  # The file ends inside this table.
                return None
    merged: list[list[float]] = []
    for start, stop in sorted(span for span in spans if np.isfinite(span).all() and span[0] < span[1]):
        if merged and start <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], stop)
        else:
            merged.append([start, stop])
    return np.array(merged) if merged else None
