"""Photon-HDF5, with one spot or many, as version 0.5 of its specification describes it."""

import re
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..._support.arrays import Array
from ..._support.errors import InputError
from ..._support.units import PS
from ..columns import Roles, Sliceable, Table, array_table
from ._slices import LazyArray, Named, mapped, split_rows

_TIME, _DETECTOR, _NANOTIME = range(3)


def check_stored_here(name: str, dataset: Any, file: Any = None) -> None:
    """Refuse a dataset whose numbers lie in some other file."""
    if dataset.external or dataset.is_virtual or (file and dataset.file.filename != file.filename):
        raise InputError(f"{name} keeps {dataset.name} in another file; save it in this one.")


def _scalar(group: Any, key: str) -> float:
    return float(np.ravel(group[key][()])[0]) if key in group else 0.0


class _Detectors:
    """Detector IDs as channels. An ID of several numbers becomes a label, such as `3:17`."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._codes: dict[tuple[int, ...], int] = {}
        self.labels: dict[int, str] = {}

    def channels(self, ids: Array) -> Array:
        ids = np.reshape(ids, (-1, self._width))
        if self._width == 1:
            return ids[:, 0]
        ids = np.ascontiguousarray(ids, np.int64)
        _, firsts, inverse = np.unique(ids.view(f"V{8 * self._width}")[:, 0], return_index=True, return_inverse=True)
        for numbers in map(tuple, ids[firsts].tolist()):
            if numbers not in self._codes:
                self.labels[len(self._codes)] = ":".join(map(str, numbers))
                self._codes[numbers] = len(self._codes)
        return np.array([self._codes[tuple(numbers)] for numbers in ids[firsts].tolist()], np.int64)[inverse]


def _units_by_detector(file: Any, spot: Any, detectors: _Detectors) -> dict[int, float]:
    """The nanotimes' bin, in seconds, of each of the spot's detectors, where the setup lists them."""
    setup = file.get("setup/detectors", {})
    key = next((key for key in ("tcspc_unit", "tcspc_units") if key in setup), None)
    if key is None:
        return {}
    units = np.ravel(setup[key][()])
    ids = detectors.channels(setup["id"][()]) if "id" in setup else np.arange(len(units))
    own = np.ones(len(ids), bool)
    if "spot" in setup and (number := spot.name.removeprefix("/photon_data")):
        own = np.ravel(setup["spot"][()]) == int(number)
    return dict(zip(ids[own].tolist(), np.broadcast_to(units, ids.shape)[own].tolist(), strict=True))


def _nanotimes_ps(name: str, nanotimes: Sliceable, channels: Sliceable, units_s: dict[int, float]) -> LazyArray:
    known = np.array(sorted(units_s))
    bins_ps = np.array([units_s[channel] * PS for channel in known.tolist()])

    def read(rows: slice) -> Array:
        own = channels[rows]
        at = np.minimum(known.searchsorted(own), len(known) - 1)
        if (known[at] != own).any():
            raise InputError(f"{name} has a detector with no tcspc_unit in /setup/detectors; add it.")
        picoseconds: Array = np.rint(nanotimes[rows] * bins_ps[at])
        return picoseconds.astype(np.int64)

    return LazyArray(nanotimes.shape, np.dtype(np.int64), read)


def _spot_table(name: str, file: Any, spot: Any, detectors: _Detectors) -> Table:
    for key in {"timestamps", "detectors", "nanotimes"} & set(spot):
        check_stored_here(name, spot[key], file)
    timestamps = split_rows("timestamps", spot["timestamps"])[0][1]
    if "detectors" in spot:
        channels = mapped(spot["detectors"], detectors.channels)
    else:
        channels = LazyArray(
            timestamps.shape, np.dtype(np.int8), lambda rows: np.zeros(len(range(timestamps.shape[0])[rows]), np.int8)
        )
    specs = spot.get("measurement_specs/detectors_specs", {})
    markers = [int(n) for key in specs if key.startswith("non_photon_id") for n in detectors.channels(specs[key][()])]

    arrays: Named = [("timestamps", timestamps), ("detectors", channels)]
    bin_s = step_s = 0.0
    if "nanotimes" in spot:
        nanotimes = split_rows("nanotimes", spot["nanotimes"])[0][1]
        bin_s = step_s = _scalar(spot, "nanotimes_specs/tcspc_unit")
        if not bin_s and (units_s := _units_by_detector(file, spot, detectors)):
            nanotimes = _nanotimes_ps(name, nanotimes, channels, dict.fromkeys(markers, 0.0) | units_s)
            bin_s, step_s = 1 / PS, max(units_s.values())
        arrays.append(("nanotimes", nanotimes))
    if "detectors" in spot and len(spot["detectors"].shape) > 1:  # For `xy_columns`, if the numbers are x and y.
        arrays += split_rows("detectors", spot["detectors"])
    table = array_table(name, "Photon-HDF5", arrays)
    if len({column.rows for column in table.columns}) > 1:
        raise ValueError("its arrays differ in length")

    columns = [replace(column, accounted=column.heading != "nanotimes") for column in table.columns]
    tick_s = _scalar(spot, "timestamps_specs/timestamps_unit")
    columns[_TIME] = replace(
        columns[_TIME],
        unit_s=Fraction(repr(tick_s)) if tick_s > 0 else None,
        unit_doubt="it has no timestamps_unit",
        step_s=step_s or (0 if timestamps.dtype.kind == "f" else tick_s),
    )
    if detectors.labels:
        columns[_DETECTOR] = replace(columns[_DETECTOR], kind="label", labels=detectors.labels)
    if bin_s > 0:
        columns[_NANOTIME] = replace(columns[_NANOTIME], unit_s=Fraction(repr(bin_s)), step_s=step_s)
    elif "nanotimes" in spot:
        table.warnings.append("The nanotimes have no tcspc_unit, so they were not added to the timestamps.")
    return replace(
        table,
        columns=columns,
        stated=Roles((_TIME, _NANOTIME) if bin_s > 0 else (_TIME,), _DETECTOR),
        not_photons=dict.fromkeys(markers, "that the file marks as no photons"),
        beside_last=True,
    )


def spot_tables(name: str, file: Any) -> list[Table]:
    """A table for each spot, or none if the file is not Photon-HDF5."""
    spots = [file[key] for key in file if re.fullmatch(r"photon_data[0-9]*", key) and "timestamps" in file[key]]
    widths = [spot["detectors"].shape[1] for spot in spots if "detectors" in spot and spot["detectors"].ndim > 1]
    detectors = _Detectors(max(widths, default=1))
    tables = [_spot_table(name, file, spot, detectors) for spot in spots]
    if tables:
        tables[0].beside_last = False
    return tables
