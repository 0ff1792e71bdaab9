"""From named columns to photon times, once for every format.

Takes the `Table` that a format's reader gives. Its columns get roles (`roles`), the roles give times (`_timestamps`),
the order of the rows is explained or refused (`order`), and the cuts are made (`_channels`, `_window`). The `Collector`
runs these steps a batch at a time, and gives the `Photons` that a capture holds.

Three rules hold throughout. Every column has a role or is listed as unused. The order of the rows is evidence. Every
guess is stated, and has a flag that overrides it.
"""

from ._arrays import Sliceable, array_table, cells_of
from ._collector import Collector, ReadAgain
from ._table import BATCH_ROWS, SAMPLE_ROWS, Batch, Column, Kind, Numbers, Roles, Table
from ._window import Span

__all__ = [
    "BATCH_ROWS",
    "SAMPLE_ROWS",
    "Batch",
    "Collector",
    "Column",
    "Kind",
    "Numbers",
    "ReadAgain",
    "Roles",
    "Sliceable",
    "Span",
    "Table",
    "array_table",
    "cells_of",
]
