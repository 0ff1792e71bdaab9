"""Read one table by its plan: each batch's times, in picoseconds and unwrapped, with its channels and positions."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from ..._support.arrays import Array, Ints
from ..._support.errors import InputError
from ..._support.units import DAY_S
from ._channels import Channels
from ._table import Batch, Table
from ._timestamps import Intervals, Timestamps
from .order import Counter, RowOrder, RowTimes
from .roles import _evidence as evidence
from .roles import headings
from .roles._plan import ReadingPlan

REACH_DAYS = 45  # Either side of the reference; picoseconds in 64 bits span 106 days.


@dataclass(frozen=True)
class Events:
    """Photons, by the keys of a `PhotonArrays`, and the number (from 1) of each row that was too far from the rest."""

    arrays: dict[str, Array]
    strays: list[int]


@dataclass
class RecordingState:
    """What the tables of one recording share.

    Times are kept in picoseconds after `reference_s`, which the first batch sets. Their order is judged in seconds
    after `zero_s`, the first table's time 0, so that a counter is seen in its own numbers.
    """

    order: RowOrder
    channels: Channels
    intervals: Intervals | None
    reference_s: int | None = None
    zero_s: Fraction | None = None


class EventReader:
    """Iterates over a table's events. `shift_s` is added to its times."""

    def __init__(self, table: Table, plan: ReadingPlan, recording: RecordingState, shift_s: Fraction) -> None:
        self._table, self._plan, self._recording = table, plan, recording
        self._order = order = recording.order
        self.timestamps = Timestamps(plan.terms, shift_s)
        if recording.zero_s is None:
            recording.zero_s = self.timestamps.zero_s
        self._zero_s = recording.zero_s
        self.rows = 0
        self._anchored = False
        self._levels: dict[int, bool] = {}
        counter = table.columns[self.timestamps.counter.index]
        order.begin(
            table.name,
            Counter(self.timestamps.counter.tick_s, evidence.is_whole(counter.sample), counter.kind == "clock"),
            beside_last=table.beside_last,
            intervals=headings.names_intervals(counter.heading),
            unchecked=table.layout_unchecked,
        )

    def __iter__(self) -> Iterator[Events]:
        """A batch waits, if the order asks, until the rows after it have come."""
        waiting: deque[tuple[Batch, RowTimes]] = deque()
        rows_read = 0
        for batch in filter(len, self._table.batches(self._plan.wanted)):
            if intervals := self._recording.intervals:
                batch = intervals.summed(batch, self._plan.terms, self._table.name, rows_read)
            waiting.append((batch, self._rows(batch, rows_read)))
            rows_read += len(batch)
            while waiting and rows_read - self.rows - len(waiting[0][0]) >= self._order.rows_wanted_ahead(
                waiting[0][1]
            ):
                yield self._events(waiting)
        while waiting:
            yield self._events(waiting)

    def _rows(self, batch: Batch, rows_before: int) -> RowTimes:
        times_s = self.timestamps.seconds(batch)
        if later_s := self.timestamps.zero_s - self._zero_s:
            times_s = times_s + float(later_s)
        if not (finite := np.isfinite(times_s)).all():
            place = batch.place(self._table.name, rows_before, int(finite.argmin()))
            raise InputError(f"{place}: the time is not a finite number; remove it.")
        channel = self._plan.roles.channel
        return RowTimes(
            times_s, None if channel is None else self._recording.channels.numbers(self._table, channel, batch)
        )

    def _events(self, waiting: deque[tuple[Batch, RowTimes]]) -> Events:
        batch, rows = waiting.popleft()
        ahead, rows_before = rows.part(slice(0)), self.rows
        for _, later in waiting:
            ahead = ahead.then(later.part(slice(100)))
        turns = self._order.follow(rows, ahead, batch.boundary, partial(batch.place, self._table.name, rows_before))
        self.rows += len(batch)
        times_ps, near = self._times(batch, rows, turns)
        arrays = {"times": times_ps}
        if rows.channels is not None:
            arrays["channels"] = rows.channels
        if position := self._plan.roles.position:
            arrays["positions"] = np.empty((len(batch), 2), np.float32)
            for axis, index in enumerate(position):
                arrays["positions"][:, axis] = self._table.columns[index].scaled(batch.cells[index])
        photon_rows: Ints | slice = slice(None)
        if self._plan.levels:
            photon_rows, channels = self._edges(batch, rows)
            arrays = {key: array[photon_rows] for key, array in arrays.items()} | {"channels": channels}
        if near is None:
            return Events(arrays, [])
        strays = (rows_before + 1 + np.flatnonzero(~near)).tolist()
        return Events({key: array[near[photon_rows]] for key, array in arrays.items()}, strays)

    def _times(self, batch: Batch, rows: RowTimes, turns: Ints | None) -> tuple[Ints, Array | None]:
        """Picoseconds after the reference, and which of them are within reach of it, or None if all are."""
        span_s, zero_s = self._order.span_s, self._zero_s
        times_s = rows.times_s if turns is None else rows.times_s + turns * float(span_s)
        middle = 0
        if not self._anchored:
            stride = 1 + len(times_s) // 1000
            middle = stride * int(np.argsort(times_s[::stride])[len(times_s[::stride]) // 2])
            self._anchored = True
        if self._recording.reference_s is None:
            self._recording.reference_s = math.floor(zero_s + Fraction(float(times_s[middle])))
        centre_s, reach_s = (
            float(self._recording.reference_s - zero_s),
            min(REACH_DAYS * DAY_S, 4e18 * abs(float(self.timestamps.counter.tick_s))),
        )
        times_ps = self.timestamps.picoseconds(batch, middle, self._recording.reference_s, turns, span_s)
        if centre_s - reach_s < times_s.min() and times_s.max() < centre_s + reach_s:
            return times_ps, None
        return times_ps, np.abs(times_s - centre_s) < reach_s

    def _edges(self, batch: Batch, rows: RowTimes) -> tuple[Ints, Array]:
        """The rows at which a logic level starts a pulse, and the channel of each."""
        found = []
        for level in self._plan.levels:
            pulsing = level.is_pulsing(batch.cells[level.index].approximate())
            # A first row at time 0 is the state in which the analyser found its input, and no edge.
            was_pulsing = np.zeros(len(batch), bool)
            was_pulsing[0] = self._levels.get(level.index, rows.times_s[0] == 0)
            if not level.lists_edges:
                was_pulsing[1:] = pulsing[:-1]
            found.append(np.flatnonzero(pulsing & ~was_pulsing))
            self._levels[level.index] = bool(pulsing[-1]) and not level.lists_edges
        numbers = np.array([level.channel for level in self._plan.levels], np.int16)
        return np.concatenate(found), np.repeat(numbers, [len(edges) for edges in found])
