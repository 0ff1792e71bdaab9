"""Advacam's `.t3pa`: the hits of a Timepix3 camera, as text under a fixed header."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...columns import Batch, Column, Numbers, Roles, Table

_HEADINGS = ("Index", "Matrix Index", "ToA", "ToT", "FToA", "Overflow")
_INDEX, _PIXEL, _TOA, _TOT, _FINE_TOA, _OVERFLOW, _X, _Y = range(8)
_SENSOR_WIDTH = 256
_TOA_TICK_S = Fraction(25, 10**9)
_FINE_TICK_S = _TOA_TICK_S / 16  # The fine counter runs from the hit to the next tick of ToA, so it is subtracted.


def is_t3pa(table: Table) -> bool:
    return tuple(column.heading for column in table.columns) == _HEADINGS


def as_pixel_hits(table: Table) -> Table:
    """The table with its units stated, and x and y taken from the pixel's number."""
    columns, read = list(table.columns), table.batches
    columns[_TOA] = replace(columns[_TOA], unit_s=_TOA_TICK_S, step_s=float(_TOA_TICK_S))
    columns[_FINE_TOA] = replace(
        columns[_FINE_TOA], unit_s=_FINE_TICK_S, scale=Fraction(-1), step_s=float(_FINE_TICK_S)
    )
    columns[_PIXEL] = replace(columns[_PIXEL], accounted=True)
    y, x = np.divmod(columns[_PIXEL].sample, _SENSOR_WIDTH)
    columns += [Column("x in Matrix Index", "whole", x), Column("y in Matrix Index", "whole", y)]

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        stored = dict.fromkeys([*(index for index in wanted if index < _X), _PIXEL, _OVERFLOW])
        is_noted = False
        for batch in read(list(stored)):
            y, x = np.divmod(batch.cells[_PIXEL].values, _SENSOR_WIDTH)
            if not is_noted and (flagged := batch.cells[_OVERFLOW].values != 0).any() and batch.lines is not None:
                is_noted = True
                table.warnings.append(
                    f"Overflow is set from line {batch.lines[flagged.argmax()]:,}. With one chip, that marks lost "
                    "data; with several, it is the chip's number, which `channel_column` Overflow makes the channel."
                )
            yield replace(batch, cells={**batch.cells, _X: Numbers(x), _Y: Numbers(y)})

    stated = Roles((_TOA, _FINE_TOA), position=(_X, _Y))
    return replace(table, format="Advacam t3pa", columns=columns, batches=batches, stated=stated)
