"""Photon times: read them from a detector's file, summarise them, or simulate them."""

from typing import TYPE_CHECKING

from .._support.lazy import lazy_names

if TYPE_CHECKING:
    from ._capture import Capture
    from ._read import read_capture
    from ._selection import Selection
    from ._simulate import PRESETS, Scene, Source, simulate
    from ._summary import Summary, summarise
    from ._write import write_capture

__all__ = [
    "PRESETS",
    "Capture",
    "Scene",
    "Selection",
    "Source",
    "Summary",
    "read_capture",
    "simulate",
    "summarise",
    "write_capture",
]

__getattr__ = lazy_names(
    __name__,
    _capture=["Capture"],
    _read=["read_capture"],
    _selection=["Selection"],
    _simulate=["PRESETS", "Scene", "Source", "simulate"],
    _summary=["Summary", "summarise"],
    _write=["write_capture"],
)
