"""IDs for ELROI, the optical satellite licence plate: values, codebooks and ID files.

The subpackages `design`, `capture`, `decode` and `orbit` hold the rest of the science.
"""

from typing import TYPE_CHECKING

from ._errors import InputError
from ._ids import BeaconId, Clock, CodeShape
from ._support.lazy import lazy_names

if TYPE_CHECKING:
    from ._codebook import Codebook, Match
    from ._idfile import read_ids, write_ids
    from ._workers import Workers

__all__ = [
    "BeaconId",
    "Clock",
    "CodeShape",
    "Codebook",
    "InputError",
    "Match",
    "Workers",
    "read_ids",
    "write_ids",
]

__getattr__ = lazy_names(
    __name__, _codebook=["Codebook", "Match"], _idfile=["read_ids", "write_ids"], _workers=["Workers"]
)
