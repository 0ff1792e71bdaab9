"""Tables in memory: those of pandas, Polars, Arrow and astropy, NumPy's arrays, and dicts of arrays.

None of those libraries is imported. A table is known by what it can do, and each column is made into a NumPy array.
"""

import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Any

import numpy as np

from ..._support.arrays import Array
from ..._support.errors import InputError
from ..columns import Table, array_table
from . import _astropy_meta
from ._slices import Named, split_array

NAME = "The table"
_ISO_MOMENT = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:")


def table_of(data: Any) -> Table:
    """A table in memory, as a reader would give it."""
    arrays: Named = []
    descriptions: dict[str, dict[str, str]] = {}
    pairs = []
    for name, column in _columns(data):
        if hasattr(column, "jd2"):  # This is astropy's Time or TimeDelta.
            arrays += [(f"{name}.jd1", as_array(column.jd1)), (f"{name}.jd2", as_array(column.jd2))]
            descriptions[name] = {"__class__": f".{type(column).__name__}", "scale": column.scale}
            continue
        if unit := str(getattr(column, "unit", None) or ""):
            descriptions[name] = {"unit": unit}
        array = as_array(column)
        if array.ndim == 2 and isinstance(np.asarray(column[:1]).flat[0], Decimal):
            pairs.append(len(arrays))
            arrays.append((name, array))
        elif array.ndim:
            arrays += split_array(name, array)
    if not any(array.shape[0] for _, array in arrays):
        raise InputError(f"{NAME} holds no photons; give a table with a row for each.")
    table = array_table(NAME, "A table in memory", arrays, pairs=pairs)
    _astropy_meta.apply(table, descriptions)
    if hasattr(data, "column_names"):
        apply_schema(table, data.schema)
    return table


def _columns(data: Any) -> list[tuple[str, Any]]:
    if hasattr(data, "iloc") and hasattr(
        data, "ndim"
    ):  # A frame or a series of pandas, whose index may hold the times.
        frame = data.to_frame() if data.ndim == 1 else data
        has_own_index = frame.index.dtype.kind in "fMm" or frame.index.name is not None
        index = [(str(frame.index.name or ""), frame.index.to_series())] if has_own_index else []
        return index + [(str(name), column) for name, column in frame.items()]
    if isinstance(data, Mapping):
        return [(str(name), column) for name, column in data.items()]
    if hasattr(data, "collect"):  # This is a lazy frame of Polars.
        return _columns(data.collect())
    for attribute in ("colnames", "column_names", "columns"):  # Those of astropy, Arrow and Polars.
        if hasattr(data, attribute):
            return [(name, data[name]) for name in getattr(data, attribute)]
    if hasattr(data, "__array__") or hasattr(data, "jd2"):
        return [(getattr(data, "name", None) or "", data)]
    raise InputError(
        f"A {type(data).__name__} is neither a file's name nor a table; give a frame of pandas or Polars, a table of "
        "Arrow or astropy, or a dict of arrays."
    )


def apply_schema(table: Table, schema: Any) -> None:
    """Take the units that an Arrow schema states, whether in its fields or in astropy's way."""
    units = {field.name: (field.metadata or {}).get(b"unit") for field in schema}
    _astropy_meta.apply(table, {name: {"unit": unit.decode(errors="replace")} for name, unit in units.items() if unit})
    if text := (schema.metadata or {}).get(b"table_meta_yaml"):
        _astropy_meta.apply(table, _astropy_meta.descriptions_in([text.decode(errors="replace")]))


def as_array(column: Any) -> Array:
    """A column as numbers, moments or text; anything else stays an array of objects.

    A missing number is NaN. A decimal becomes a row of its whole part and its fraction, so that no digit is lost.
    """
    if getattr(getattr(column, "dtype", None), "tz", None):
        column = column.dt.tz_convert(None)  # pandas would give an object for each moment.
    if (arrow_type := str(getattr(column, "type", ""))).startswith("time64"):
        return np.asarray(column.cast("int64")).astype(f"m8{arrow_type[6:]}")
    if isinstance(column, np.ma.MaskedArray) and column.dtype.kind in "iuf" and np.ma.is_masked(column):
        column = np.ma.filled(column.astype(np.float64), np.nan)
    try:
        array = np.asarray(column.to_numpy(zero_copy_only=False) if arrow_type else column)
    except (TypeError, ValueError, NotImplementedError):
        return np.empty(len(column), object)
    return _from_objects(array) if array.dtype.kind in "OSUT" and array.ndim == 1 else array


def _from_objects(array: Array) -> Array:
    """Python's own values, by the type of the first."""
    first = next((value for value in array if isinstance(value, str | bytes | date | time | Decimal)), None)
    with suppress(TypeError, ValueError, ArithmeticError, AttributeError), warnings.catch_warnings(action="ignore"):
        if isinstance(first, Decimal):
            return np.array([divmod(value, 1) for value in array], np.float64)
        if isinstance(first, datetime) and first.tzinfo:
            array = np.array([value.astimezone(UTC).replace(tzinfo=None) for value in array])
        if isinstance(first, date):
            return array.astype("M8[us]" if isinstance(first, datetime) else "M8[D]")
        if isinstance(first, time):
            return np.array([f"1970-01-01T{value}" for value in array], "M8[us]").view("m8[us]")
        if first is None:
            numbers = [value if np.isscalar(value) else np.nan for value in array]
            return np.array(numbers) if any(map(np.isscalar, array)) else array
        text = np.array([value if isinstance(value, str | bytes) else "" for value in array]).astype("U")
        return text.astype("M8[ns]") if _ISO_MOMENT.match(text[0]) else text
    return array
