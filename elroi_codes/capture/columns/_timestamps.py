"""From the time's columns to picoseconds, with no digit lost, even where they hold the intervals between photons.

A float64 cannot hold nanoseconds since 1970, so each column is first taken relative to one of its own values, in
integer arithmetic that wraps at 2^64. The difference is exact whenever it is small, whatever the size of the two.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..._support.arrays import Array, Floats, Ints
from ..._support.errors import InputError
from ..._support.units import PS
from ._table import Batch, Numbers
from .roles._units import TimeTerm

_TRILLION = 10**12
_MOST_TICKS = 2.0**62
_POWERS_OF_TEN = 10.0 ** np.arange(1, 13)
_LEAST_COARSE_FLOAT = 2**14  # Below this, float64 is as fine as the twelve decimals that are compared.
_DECIMALS_TRIED = 200  # The last rows of each batch are enough to show a float.
_BY_CHANCE = 1e-6  # The greatest probability of taking exact decimals for floats.


def _modular(number: int) -> np.uint64:
    return np.uint64(number % 2**64)


class Timestamps:
    """Turns one table's batches into times. `shift_s` is added to them all.

    `counter` is the coarsest term, which is the one that wraps if any does. `float_step_s` and `float_bits`
    describe the coarsest floating-point column met so far.
    """

    def __init__(self, terms: Sequence[TimeTerm], shift_s: Fraction = Fraction(0)) -> None:
        self._terms = terms
        self.counter = max(terms, key=lambda term: abs(term.tick_s))
        self.shift_s = shift_s
        self.zero_s = shift_s + sum(term.zero_s for term in terms)
        self.float_step_s, self.float_bits = 0.0, 64
        self._anchors: list[int] = []

    def seconds(self, batch: Batch) -> Floats:
        """The times as float64, less `zero_s`: enough to tell their order and their size."""
        total: Floats | None = None
        with np.errstate(over="ignore", invalid="ignore"):
            for term in self._terms:
                part = batch.cells[term.index].approximate()
                if term.tick_s != 1:
                    part = part * float(term.tick_s)
                total = part if total is None else total + part
        assert total is not None
        return total

    def picoseconds(self, batch: Batch, row: int, reference_s: int, turns: Ints | None, span_s: Fraction) -> Ints:
        """The times in picoseconds after `reference_s`; they are right for those within 100 days of it.

        `row` is one such. The counter has wrapped `turns` times by each row, once every `span_s`.
        """
        span = span_s / self.counter.tick_s
        if not self._anchors:
            wrapped = 0 if turns is None else int(turns[row]) * span
            for term in self._terms:
                cells = batch.cells[term.index]
                value = Fraction(float((cells.values if cells.rounded is None else cells.rounded)[row]))
                self._anchors.append(math.floor(value + wrapped if term is self.counter else value))
        anchor_s = self.zero_s + sum(a * term.tick_s for a, term in zip(self._anchors, self._terms, strict=True))
        total: Array | np.uint64 = _modular(round((anchor_s - reference_s) * PS))
        with np.errstate(over="ignore", invalid="ignore"):  # Only strays overflow, and they are set aside.
            for anchor, term in zip(self._anchors, self._terms, strict=True):
                cells = batch.cells[term.index]
                part = self._after(anchor, cells, term.tick_s, turns if term is self.counter else None, span)
                part += total
                total = part
        times_ps: Ints = np.asarray(total).view(np.int64)
        return times_ps

    def _after(self, anchor: int, cells: Numbers, tick_s: Fraction, turns: Ints | None, span: Fraction) -> Array:
        """Picoseconds from tick `anchor` to each cell, modulo 2^64."""
        values, tick_ps = cells.values, tick_s * PS
        fine_ps = None if cells.trillionths is None else cells.trillionths * float(tick_s)
        if values.dtype.kind == "f":
            self._note_floats(values, tick_s)
            precise = np.longdouble if values.dtype.itemsize > 8 else np.float64
            ticks = np.subtract(values, precise(anchor), dtype=precise)
            if turns is not None:
                ticks += turns * float(span)
        else:
            self._note_printed_floats(cells, tick_s)
            ticks = np.subtract(values, _modular(anchor), dtype=np.uint64, casting="unsafe")
            if turns is not None:
                ticks += turns.view(np.uint64) * _modular(math.floor(span))
                if span % 1:
                    fine_ps = turns * float(span % 1 * tick_ps) + (0 if fine_ps is None else fine_ps)
            ticks = ticks.view(np.int64)
        if ticks.dtype.kind == "i" and tick_ps.denominator == 1:
            ticks *= int(tick_ps)
        else:
            ticks = ticks * float(tick_ps)
            ticks = np.rint(ticks, out=ticks).astype(np.int64)
        if fine_ps is not None:
            ticks += np.rint(fine_ps).astype(np.int64)
        after: Array = ticks.view(np.uint64)
        return after

    def _note_floats(self, values: Array, tick_s: Fraction) -> None:
        sizes = np.sort(np.abs(values[:: 1 + len(values) // 1000]))
        if len(self._terms) > 1 and not (2 * sizes % 1).any():  # Whole or half days, beside their fraction, are exact.
            return
        large = sizes[(len(sizes) - 1) * 9 // 10]  # Not the very largest, which may be a stray.
        if (step_s := float(np.spacing(large)) * abs(float(tick_s))) > self.float_step_s:
            self.float_step_s, self.float_bits = step_s, 8 * values.dtype.itemsize

    def _note_printed_floats(self, cells: Numbers, tick_s: Fraction) -> None:
        """Note if these decimals were printed from float64, since they are then no finer than that float.

        They were if each lies within half of its last digit of a float64, and exact decimals would seldom all do so.
        """
        if cells.trillionths is None or cells.rounded is not None or abs(int(cells.values[-1])) < _LEAST_COARSE_FLOAT:
            return
        wholes, trillionths = cells.values[-_DECIMALS_TRIED:], cells.trillionths[-_DECIMALS_TRIED:]
        floats = wholes + trillionths / _TRILLION
        # The value of each number's last digit, in trillionths. One more allows for any digits past the twelfth.
        last_digits = 1 + 10.0 ** (np.rint(trillionths)[:, None] % _POWERS_OF_TEN == 0).sum(axis=1)
        chances = np.minimum(1, last_digits / (_TRILLION * np.spacing(np.abs(floats))))
        agree = np.abs((floats - wholes) * _TRILLION - trillionths) <= last_digits / 2
        if agree.all() and chances.prod() < _BY_CHANCE:
            self._note_floats(floats, tick_s)


class Intervals:
    """The running sums of a recording's intervals, one for each length of tick: whole ticks, and trillionths."""

    def __init__(self) -> None:
        self._sums: defaultdict[Fraction, tuple[int, float]] = defaultdict(lambda: (0, 0.0))

    def summed(self, batch: Batch, terms: Sequence[TimeTerm], name: str, rows_before: int) -> Batch:
        """The batch with each interval replaced by the sum so far."""
        cells = dict(batch.cells)
        for term in terms:
            intervals, sizes = cells[term.index], cells[term.index].approximate()
            whole_before, part_before = self._sums[term.tick_s]
            if not (usable := (sizes >= 0) & (whole_before + np.cumsum(sizes) < _MOST_TICKS)).all():
                row = int(usable.argmin())
                place = batch.place(name, rows_before, row)
                raise InputError(f"{place}: {sizes[row]:g} cannot be an interval; mend it, or check `intervals`.")
            if intervals.values.dtype.kind == "f":
                fraction, whole = np.modf(sizes)
                intervals = Numbers(whole, _TRILLION * fraction)
            wholes = whole_before + np.cumsum(intervals.values.astype(np.int64))
            parts = part_before + np.cumsum(
                np.zeros(len(wholes)) if intervals.trillionths is None else intervals.trillionths
            )
            carried, part = divmod(float(parts[-1]), _TRILLION)
            self._sums[term.tick_s] = int(wholes[-1]) + int(carried), part
            cells[term.index] = Numbers(wholes, parts)
        return replace(batch, cells=cells)
