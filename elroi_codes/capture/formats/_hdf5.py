"""HDF5: Photon-HDF5 by its specification, and any other file (MATLAB 7.3 too) as a set of named vectors."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..._support.arrays import Array
from ..._support.errors import InputError, quoted
from .._selection import Selection
from ..columns import Column, Table, array_table
from ..columns.roles.headings import heading_unit
from . import _astropy_meta
from ._damage import damage_explained, guarded, optional
from ._photon_hdf5 import check_stored_here, spot_tables
from ._slices import LazyArray, Named, doubt_units, split_array
from ._source import FileContent

_MOST_DATASETS = 2000
_OWN_AFFAIRS = re.compile("^#|(^|/)_i_")  # These are MATLAB's references, and the indexes of PyTables.
_ASTROPY_META = ".__table_column_meta__"
_SCALE_KEY = "scale_factor"  # By the conventions of netCDF, the stored numbers are multiplied by it.
_UNIT_KEYS = ("unit", "units", "time_unit", "time_units")


def _with_unit(column: Column, dataset: Any, *, has_fields: bool) -> Column:
    """The column in the unit that its dataset's attributes state, or in doubt if they may state one unclearly."""
    scale = np.ravel(dataset.attrs.get(_SCALE_KEY, 1))[0]
    if not (isinstance(scale, np.number) and 0 < scale < np.inf):
        return replace(column, unit_doubt=f"its attribute {quoted(_SCALE_KEY)} is no positive number")
    for key in dataset.attrs:
        if key.lower() in _UNIT_KEYS:
            value = np.ravel(dataset.attrs[key])[0]
            text = value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
            unit = heading_unit(f"({text})")
            if unit and unit.unix_zero_s is None and "since" not in text and not has_fields:
                return replace(column, unit_s=unit.tick_s * Fraction(str(scale)))  # A float means its short decimal.
            return replace(column, unit_doubt=f"its attribute {quoted(key)} is {quoted(text)}")
    return column if scale == 1 else replace(column, unit_doubt=f"it has a {quoted(_SCALE_KEY)} and no unit")


def _readable(dataset: Any, h5py: Any) -> Any:
    """The dataset, less any fields whose type h5py lacks; or an empty stand-in, if none of it can be read."""
    filters = dataset.id.get_create_plist()
    if not all(h5py.h5z.filter_avail(filters.get_filter(index)[0]) for index in range(filters.get_nfilters())):
        return np.empty(0, object)
    with suppress(TypeError, ValueError):
        _ = dataset.dtype
        return dataset
    stored, fields = dataset.id.get_type(), []
    for index in range(stored.get_nmembers() if isinstance(stored, h5py.h5t.TypeCompoundID) else 0):
        with suppress(TypeError, ValueError):
            fields.append((stored.get_member_name(index).decode(), stored.get_member_type(index).dtype))
    if not fields or len(dataset.shape) != 1:
        return np.empty(0, object)

    def rows(part: slice) -> Array:
        wanted = range(dataset.shape[0])[part]
        values, space = np.empty(len(wanted), fields), dataset.id.get_space()
        space.select_hyperslab((wanted.start,), (len(wanted),))
        dataset.id.read(h5py.h5s.create_simple(values.shape), space, values)
        return values

    return LazyArray(dataset.shape, np.dtype(fields), rows)


def _plain_table(name: str, file: Any, h5py: Any, format: str) -> Table:
    datasets: dict[str, Any] = {}
    advice = ""

    def visit(path: str, item: Any) -> bool | None:
        nonlocal advice
        if "pandas_type" in item.attrs:  # It keeps the names of its columns in pickles, which are never loaded.
            advice = (
                "pandas wrote this file, in a layout of its own; read it with read_hdf, and save it with to_parquet."
            )
        is_text = item.attrs.get("MATLAB_class") == b"char"
        if isinstance(item, h5py.Dataset) and not _OWN_AFFAIRS.search(path):
            datasets[f"/{path}" if "/" in path else path] = None if is_text else item
        return len(datasets) > _MOST_DATASETS or None

    if file.visititems(visit):
        raise InputError(f"{name} holds more than the limit of {_MOST_DATASETS:,} datasets; save the times apart.")
    arrays: Named = []
    owners, scalars = [], [*file.attrs]
    descriptions: dict[str, Any] = {}
    for path, dataset in datasets.items():
        if dataset is None or not dataset.shape or dataset.size == 1:
            scalars.append(path)
            continue
        check_stored_here(name, dataset)
        if path.endswith(_ASTROPY_META):
            descriptions |= _astropy_meta.descriptions_in(line.decode(errors="replace") for line in dataset[()])
            continue
        scalars += [key for key in (*dataset.attrs, *dataset.parent.attrs) if key.lower() not in _UNIT_KEYS]
        scalars += [key for key in dataset.parent.attrs if key.lower() in _UNIT_KEYS]
        readable = _readable(dataset, h5py)
        if isinstance(readable, np.ndarray):
            advice = advice or f"h5py lacks the filter or the type of {quoted(path)}; save the times without those."
        columns = split_array(path, readable)
        arrays += columns
        owners += [(dataset, bool(readable.dtype.names))] * len(columns)
    if not arrays:
        raise InputError(f"{name} is HDF5, but holds no vector of times.")
    table = array_table(name, format, arrays)
    table.columns = [
        _with_unit(column, dataset, has_fields=has_fields)
        for column, (dataset, has_fields) in zip(table.columns, owners, strict=True)
    ]
    table.advice = advice
    _astropy_meta.apply(table, descriptions)
    doubt_units(table, scalars)
    return table


def read(source: FileContent, selection: Selection) -> Iterator[Table]:
    name = source.name
    h5py = optional("h5py", name, "HDF5")
    path = source.on_disk()
    with damage_explained(name, "HDF5"):
        file = h5py.File(path, "r", locking=False)
    with file:
        with damage_explained(name, "HDF5"):
            format = "MATLAB 7.3 file" if source.head.startswith(b"MATLAB") else "HDF5"
            tables = spot_tables(name, file) or [_plain_table(name, file, h5py, format)]
        yield from (guarded(table, "HDF5") for table in tables)
