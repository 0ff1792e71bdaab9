"""MATLAB files before version 7.3, which is HDF5."""

import math
from collections.abc import Iterator

import numpy as np

from ..._support.arrays import Array
from ..._support.errors import InputError
from .._selection import Selection
from ..columns import Table, array_table
from ._damage import damage_explained
from ._slices import Named, doubt_units, split_array
from ._source import FileContent, check_unpacked


def _variables(heading: str, value: Array) -> Iterator[tuple[str, Array]]:
    """A variable, or each field of a structure under a path such as `/run/time`."""
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _variables(f"/{heading.lstrip('/')}/{field}", np.asarray(value[field].item()))
    else:
        yield heading, value


def read(source: FileContent, selection: Selection) -> Iterator[Table]:
    from scipy.io import loadmat, whosmat

    name, path = source.name, source.on_disk()
    arrays: Named = []
    scalars = []
    with damage_explained(name, "MATLAB"):
        check_unpacked(name, sum(math.prod(shape) for _, shape, _ in whosmat(path)), path.stat().st_size)
        for key, value in loadmat(path, appendmat=False).items():
            for heading, array in () if key.startswith("__") else _variables(key, np.asarray(value)):
                if array.size > 1:
                    arrays += split_array(heading, array)
                else:
                    scalars.append(heading)
    if not arrays:
        raise InputError(f"{name} is a MATLAB file, but holds no vector of times; save them as a plain numeric array.")
    table = array_table(name, "MATLAB file", arrays)
    doubt_units(table, scalars)
    yield table
