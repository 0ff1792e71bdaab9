"""HDF5: Photon-HDF5 by its specification, and any other file (MATLAB 7.3 too) as a set of named vectors."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..._support.errors import InputError, quoted
from .._selection import Selection
from ..columns import Column, Table, array_table
from ..columns.roles.headings import heading_unit
from ._damage import damage_explained, guarded, optional
from ._photon_hdf5 import check_stored_here, spot_tables
from ._slices import Named, doubt_units, split_array
from ._source import FileContent

_MOST_DATASETS = 2000
_UNIT_KEYS = ("unit", "units", "time_unit", "time_units")


def _with_unit(column: Column, dataset: Any) -> Column:
    """The column in the unit that its dataset's attributes state, or in doubt if they may state one unclearly."""
    for key in dataset.attrs:
        if key.lower() in _UNIT_KEYS:
            value = np.ravel(dataset.attrs[key])[0]
            text = value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
            unit = heading_unit(f"({text})")
            if unit and unit.unix_zero_s is None and "since" not in text and not dataset.dtype.names:
                return replace(column, unit_s=unit.tick_s)
            return replace(column, unit_doubt=f"its attribute {quoted(key)} is {quoted(text)}")
    return column


def _plain_table(name: str, file: Any, h5py: Any, format: str) -> Table:
    datasets: dict[str, Any] = {}

    def visit(path: str, item: Any) -> bool | None:
        is_text = item.attrs.get("MATLAB_class") == b"char"
        if isinstance(item, h5py.Dataset) and not path.startswith("#"):  # MATLAB keeps its own affairs under #refs#.
            datasets[f"/{path}" if "/" in path else path] = None if is_text else item
        return len(datasets) > _MOST_DATASETS or None

    if file.visititems(visit):
        raise InputError(f"{name} holds more than the limit of {_MOST_DATASETS:,} datasets; save the times apart.")
    arrays: Named = []
    owners, scalars = [], [*file.attrs]
    for path, dataset in datasets.items():
        if dataset is None or not dataset.shape or dataset.size == 1:
            scalars.append(path)
            continue
        check_stored_here(name, dataset)
        scalars += [key for key in (*dataset.attrs, *dataset.parent.attrs) if key.lower() not in _UNIT_KEYS]
        scalars += [key for key in dataset.parent.attrs if key.lower() in _UNIT_KEYS]
        columns = split_array(path, dataset)
        arrays += columns
        owners += [dataset] * len(columns)
    if not arrays:
        raise InputError(f"{name} is HDF5, but holds no vector of times.")
    table = array_table(name, format, arrays)
    table.columns = [_with_unit(column, owner) for column, owner in zip(table.columns, owners, strict=True)]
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
