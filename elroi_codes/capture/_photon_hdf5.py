"""Photon-HDF5, with one spot or many."""

import re
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError
from ._capture import PS, Capture
from ._collector import BATCH, Collector, check_size
from ._extras import damage_explained, optional
from ._selection import Selection, unknown_unit


def read_photon_hdf5(name: str, path: Path, selection: Selection) -> Capture:
    h5py = optional("h5py", name, "Photon-HDF5")
    with damage_explained(name, "HDF5"), h5py.File(path, "r", locking=False) as file:
        spots = [file[key] for key in file if re.fullmatch(r"photon_data[0-9]*", key) and "timestamps" in file[key]]
        if not spots:
            raise InputError(f"{name} is HDF5 but has no photon_data/timestamps; save it as Photon-HDF5 or .npy.")
        check_size(name, sum(len(spot["timestamps"]) for spot in spots))
        units = {_scalar(spot, "timestamps_specs/timestamps_unit") for spot in spots}
        tick_s = selection._tick_s() or (Fraction(repr(units.pop())) if len(units) == 1 else None)
        if tick_s is None or tick_s <= 0:
            raise unknown_unit(name, "it has no single timestamps_unit")
        collector = Collector(name, selection, tick_s)
        for spot in spots:
            _add_spot(collector, spot)
    return collector.finish()


def _scalar(group: Any, key: str) -> float:
    return float(np.ravel(group[key][()])[0]) if key in group else 0.0


def _add_spot(collector: Collector, spot: Any) -> None:
    timestamps = spot["timestamps"]
    if timestamps.external or timestamps.is_virtual or timestamps.file.filename != spot.file.filename:
        raise InputError(f"{collector.name} keeps its timestamps in another file; save them in this one.")
    specs = spot.get("measurement_specs/detectors_specs", {})
    markers = [number for key in specs if key.startswith("non_photon_id") for number in np.ravel(specs[key][()])]
    micro_s = _scalar(spot, "nanotimes_specs/tcspc_unit") if "nanotimes" in spot else 0
    collector.step_s = micro_s or (0 if timestamps.dtype.kind == "f" else float(collector.tick_s))
    for start in range(0, len(timestamps), BATCH):
        part = slice(start, start + BATCH)
        ticks = timestamps[part]
        detectors = spot["detectors"][part] if "detectors" in spot else np.zeros(len(ticks), np.int8)
        keep = ~np.isin(detectors, markers)
        micro_ps = spot["nanotimes"][part][keep] * (micro_s * PS) if micro_s else None
        collector.add(ticks[keep], extra_ps=micro_ps, channels=detectors[keep])
