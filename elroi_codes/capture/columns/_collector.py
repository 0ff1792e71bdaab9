"""Gather the tables of one recording into photons: exact, cut, sorted and accounted for."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TypedDict

import numpy as np

from ..._support.arrays import Array, Floats, Ints
from ..._support.dates import Epoch
from ..._support.errors import InputError
from ..._support.units import DAY_S, PS
from .._selection import Selection, fixed_circle
from ._channels import Channels
from ._reading import REACH_DAYS, EventReader, RecordingState
from ._table import Table
from ._timestamps import Intervals
from ._whole import check_seconds, lone_end_warnings, measure_resolution
from ._window import Span, TimeWindow
from .order import RowOrder, gathers_round_midnight, unwrap_shuffled_midnight
from .roles._assign import drop_automatic_headings
from .roles._epoch import find_epoch, stated_epoch, time_scale
from .roles._plan import ReadingPlan, describe, make_plan

MAX_PHOTONS = 500_000_000
MAX_ROWS_TO_CUT = 10 * MAX_PHOTONS
UNCUT_PHOTONS = 4_000_000
"""A window is cut while reading only past this many photons, so that a smaller file is never read twice."""

# A few strays are faults of the instrument; this many, or this share, show that the unit or the layout is wrong.
_FEW_STRAYS, _MOST_STRAYS, _STRAY_SHARE = 3, 1000, 0.05
_FAR = f"over {REACH_DAYS} days from the rest"
_WINDOW_CLOSED_PS = 1 * PS


class PhotonArrays:
    """Arrays of equal length, by name: `times`, and perhaps `channels` and `positions`.

    `expected` is how many rows to make room for at first, which is quicker than growing.
    """

    def __init__(self, arrays: dict[str, Array] | None = None) -> None:
        self._arrays = arrays or {}
        self._rows = len(self._arrays.get("times", ()))
        self.expected = 0

    def __len__(self) -> int:
        return self._rows

    def append(self, arrays: dict[str, Array]) -> None:
        rows = self._rows + len(arrays["times"])
        for key, values in arrays.items():
            if key not in self._arrays:
                self._arrays[key] = np.empty((self.expected, *values.shape[1:]), values.dtype)
            if values.dtype.itemsize > self._arrays[key].dtype.itemsize:
                self._arrays[key] = self._arrays[key][: self._rows].astype(values.dtype)
            if len(self._arrays[key]) < rows:
                self._resize(key, rows)
            self._arrays[key][self._rows : rows] = values
        self._rows = rows

    def _resize(self, key: str, rows: int) -> None:
        """In place, with no second copy."""
        self._arrays[key].resize((rows, *self._arrays[key].shape[1:]), refcheck=False)

    @property
    def arrays(self) -> dict[str, Array]:
        """The arrays, less any room to spare. They are good until more is appended."""
        for key, array in self._arrays.items():
            if len(array) > self._rows:
                self._resize(key, self._rows)
        return self._arrays

    def part(self, rows: slice | Array) -> "PhotonArrays":
        """A copy of some rows."""
        return PhotonArrays({key: np.array(array[rows]) for key, array in self.arrays.items()})

    def sort(self) -> None:
        """Put the rows in time order, in place."""
        times = self.arrays["times"]
        if (times[1:] >= times[:-1]).all():
            return
        if len(self._arrays) > 1:
            order = np.argsort(times, kind="stable")
            for key in self._arrays.keys() - {"times"}:
                self._arrays[key] = self._arrays[key][order]
        times.sort()


class Photons(TypedDict):
    """The fields of a `Capture`."""

    times_ps: Ints
    reference_s: int
    channels: Array | None
    positions: Array | None
    resolution_s: float
    exposure_s: float | None
    notes: tuple[str, ...]
    channel_labels: Mapping[int, str]
    read_as: str
    unused_columns: tuple[str, ...]
    _rounding: str
    _epoch: Epoch | None
    _had_positions: bool


class ReadAgain(InputError):
    """The window proved to lie elsewhere than was kept. A new `Collector`, given `span`, will get it right."""

    def __init__(self, name: str, span: Span) -> None:
        super().__init__(
            f"{name} is not in time order, so `window_s` could not be cut while it was read; save it to a file first."
        )
        self.span = span


class Collector:
    """Takes one table after another, all on one clock.

    With `live`, faults are raised as soon as they show. `settled` is the `span` of a `ReadAgain`.
    """

    def __init__(self, selection: Selection, *, live: bool = False, settled: Span | None = None) -> None:
        self._selection = selection
        self._order = RowOrder(selection, live=live)
        self._channels = Channels(selection.channels)
        self._recording = RecordingState(self._order, self._channels, Intervals() if selection.intervals else None)
        self._window = selection.window_s and TimeWindow(selection.window_s, settled)
        self._cutting = settled is not None
        self._store = PhotonArrays()
        self._tables: list[tuple[Table, ReadingPlan, EventReader]] = []
        self._strays: list[int] = []
        self._stray_count = 0

    def __len__(self) -> int:
        return len(self._store)

    @property
    def _names(self) -> list[str]:
        return list(dict.fromkeys(table.name for table, _, _ in self._tables))

    @property
    def _name(self) -> str:
        return " + ".join(self._names)

    def read(self, table: Table) -> None:
        """Add all of a table's photons."""
        for _ in self.follow(table):
            pass

    def follow(self, table: Table) -> Iterator[None]:
        """Add a table's photons, pausing after each batch."""
        selection = self._selection
        is_cut = selection.window_s or selection.channels or fixed_circle(selection)
        rows = max(column.rows or table.most_rows for column in table.columns)
        self._check_size(table.name, rows, MAX_ROWS_TO_CUT if is_cut else None)
        drop_automatic_headings(table)
        if self._tables:
            _continue_headings(self._tables[0][0], table)
        plan = _plan_for(table, selection)
        table.optional = plan.unneeded(selection)
        self._store.expected = 0 if is_cut else table.columns[plan.roles.time[0]].rows or 0
        shift_s = self._epoch_shift_s(table, plan)
        reading = EventReader(table, plan, self._recording, shift_s)
        rows_before = self._rows
        self._tables.append((table, plan, reading))
        for events in reading:
            self._stray_count += len(events.strays)
            self._strays += [rows_before + row for row in events.strays[:1]]
            if self._stray_count >= _MOST_STRAYS:
                self._refuse_many_strays()
            self._add(table, events.arrays)
            self._check_size(table.name, len(self))
            yield

    @property
    def _reference_s(self) -> int | None:
        return self._recording.reference_s

    @property
    def _rows(self) -> int:
        return sum(reading.rows for _, _, reading in self._tables)

    @staticmethod
    def _check_size(name: str, photons: int, limit: int | None = None) -> None:
        if photons > (limit or MAX_PHOTONS):
            cure = "split it into passes" if limit else "cut it with `window_s` or `channels`, or split it into passes"
            raise InputError(f"{name} holds more than the limit of {limit or MAX_PHOTONS:,} photons; {cure}.")

    def _epoch_shift_s(self, table: Table, plan: ReadingPlan) -> Fraction:
        """What to add to a later table's times to count them from the first one's epoch."""
        if not self._tables:
            return Fraction(0)
        first_table, first_plan, _ = self._tables[0]
        sides = [
            (each.roles.channel is None and not each.levels, each.roles.position is None) for each in (first_plan, plan)
        ]
        if sides[0] != sides[1]:
            raise InputError(f"{table.name} has other columns than {first_table.name}, so the two cannot be joined.")
        counters = [max(each.terms, key=lambda term: term.tick_s) for each in (first_plan, plan)]
        if any(term.is_assumed for term in counters) and counters[0].tick_s != counters[1].tick_s:
            raise InputError(f"Only one of {first_table.name} and {table.name} states its unit; pass `time_unit`.")
        first, later = stated_epoch(first_plan.terms), stated_epoch(plan.terms)
        first_scale = time_scale(first_table, first_plan.terms, self._selection, []) or "UTC"
        scale = time_scale(table, plan.terms, self._selection, []) or "UTC"
        if (first, first_scale) == (later, scale):
            return Fraction(0)
        if not (first and later) or (first.scale, first.posix, first_scale) != (later.scale, later.posix, scale):
            raise InputError(
                f"{table.name} is on another time scale than {first_table.name}, so they cannot be joined."
            )
        return (later.mjd - first.mjd) * DAY_S

    def _add(self, table: Table, arrays: dict[str, Array]) -> None:
        keep = self._channels.chosen(table.name, arrays.get("channels"), table.not_photons)
        if self._selection.aperture and "positions" not in arrays:
            raise InputError(f"{table.name} has no x and y columns; leave out `aperture`, or give `xy_columns`.")
        if circle := fixed_circle(self._selection):
            x, y, radius = circle
            inside = np.hypot(arrays["positions"][:, 0] - x, arrays["positions"][:, 1] - y) <= radius
            keep = inside if keep is None else keep & inside
        if self._selection._times_only:
            needed = ("times", "positions") if self._selection.aperture == "auto" else ("times",)
            arrays = {key: arrays[key] for key in needed}
        if keep is not None and not keep.all():
            arrays = {key: array[keep] for key, array in arrays.items()}
        if self._window and self._reference_s is not None:
            self._window.see(arrays["times"])
            if not self._cutting and len(self) > UNCUT_PHOTONS and not self._may_wrap_at_midnight(self._window):
                self._cutting = True
                self._store = self._store.part(self._window.may_keep(self._store.arrays["times"], self._reference_s))
            if self._cutting:
                keep = self._window.may_keep(arrays["times"], self._reference_s)
                arrays = {key: array[keep] for key, array in arrays.items()}
        self._store.append(arrays)

    def _may_wrap_at_midnight(self, window: TimeWindow) -> bool:
        """Whether shuffled times may yet be moved by a day, which only all of them together can show."""
        extent_s = ((self._reference_s or 0) + time_ps / PS for time_ps in (window.first_ps, window.last_ps))
        return self._order.is_shuffled and gathers_round_midnight(*extent_s)

    def forget(self, keep: int) -> None:
        """Drop all but the last `keep` photons added."""
        self._store = self._store.part(slice(max(0, len(self) - keep), None))

    def is_past_window(self, rows: int) -> bool:
        """Whether more than `rows` photons, or if they are not kept a second of them, have followed the window."""
        if not (self._window and len(self) and self._reference_s is not None):
            return False
        (_, end_ps), _ = self._window.span(self._reference_s, 0)
        if self._cutting:
            return self._window.last_ps > end_ps + _WINDOW_CLOSED_PS
        return bool(len(self) > rows and (self._store.arrays["times"][-rows - 1 :] >= end_ps).all())

    def snapshot(self) -> Photons:
        """The photons so far; more may be added afterwards."""
        return self._assemble(self._store.part(slice(None)))

    def finish(self) -> Photons:
        """All the photons, once the order of the rows is explained."""
        self._refuse_many_strays()
        self._order.finish()
        photons = self._assemble(self._store)
        if not self._window and any(term.is_assumed for term in self._tables[0][1].terms):
            check_seconds(self._name, photons["times_ps"], photons["reference_s"])
        return photons

    def _assemble(self, store: PhotonArrays) -> Photons:
        if self._reference_s is None or not (len(store) or self._cutting):
            raise self._nothing_left()
        warnings = list(self._warnings())
        warnings += self._unwrap_if_shuffled(store, self._reference_s)
        store.sort()

        # A reversed file has counted its turns downwards, so all its times move on until the earliest turn is 0.
        turns_s, turns_ps = divmod(round(self._order.shift_s * PS), PS)
        reference_s, good_times = self._reference_s + turns_s, self._good_times()
        if self._window:
            span, window_warnings = self._window.span(reference_s, turns_ps)
            warnings += window_warnings
            store = self._within(store, self._window, span, reference_s + turns_ps / PS)
            if good_times is not None:
                start_s, stop_s = (reference_s + (edge + turns_ps) / PS for edge in span)
                good_times = np.clip(good_times, start_s, stop_s)

        # A capture's reference is the whole second of its first photon.
        times_ps = store.arrays["times"]
        whole_s = (int(times_ps[0]) + turns_ps) // PS
        times_ps += turns_ps - whole_s * PS
        reference_s += whole_s

        if not self._selection.sort:
            warnings += lone_end_warnings(times_ps)
        table, plan, _ = self._tables[0]
        epoch = find_epoch(table, plan.terms, reference_s, self._selection, warnings)
        resolution_s, cause = self._resolution(times_ps, reference_s)
        return Photons(
            times_ps=times_ps,
            reference_s=reference_s,
            channels=store.arrays.get("channels"),
            positions=store.arrays.get("positions"),
            resolution_s=resolution_s,
            exposure_s=None if good_times is None else float(np.diff(good_times).sum()),
            notes=tuple(dict.fromkeys(warnings)),
            channel_labels=dict(self._channels.labels),
            read_as=self._read_as(epoch),
            unused_columns=tuple(dict.fromkeys(table.key(i) for table, its, _ in self._tables for i in its.unused)),
            _rounding=cause,
            _epoch=epoch,
            _had_positions=plan.roles.position is not None,
        )

    def _unwrap_if_shuffled(self, store: PhotonArrays, reference_s: int) -> list[str]:
        """Rows in no order show a wrap at midnight only now that all are in. Returns the note, if they do."""
        times_ps = store.arrays["times"]
        if not self._order.is_shuffled or self._cutting or not unwrap_shuffled_midnight(times_ps, reference_s):
            return []
        if self._window:
            self._window.first_ps, self._window.last_ps = int(times_ps.min()), int(times_ps.max())
        return ["The times wrap at midnight, as seconds of the day do, and were unwrapped."]

    def _within(self, store: PhotonArrays, window: TimeWindow, span: Span, zero_s: float) -> PhotonArrays:
        if not window.covers(span):
            raise ReadAgain(self._name, span)
        first, last = np.searchsorted(store.arrays["times"], span)
        if first == last:
            if window.first_ps > window.last_ps:
                raise self._nothing_left()
            extent = " to ".join(f"{zero_s + time_ps / PS:.3f}" for time_ps in (window.first_ps, window.last_ps))
            raise InputError(f"{self._name} has no photons in that window; its times run from {extent} s.")
        return store.part(slice(first, last))

    def _resolution(self, times_ps: Ints, reference_s: int) -> tuple[float, str]:
        steps_s = [min(table.columns[i].step_s for i in plan.roles.time) for table, plan, _ in self._tables]
        floats = max((reading.timestamps.float_step_s, reading.timestamps.float_bits) for _, _, reading in self._tables)
        return measure_resolution(times_ps, reference_s, max(1e-12, *steps_s), *floats)

    def _good_times(self) -> Floats | None:
        spans = [
            table.good_times + float(reading.timestamps.shift_s)
            for table, _, reading in self._tables
            if table.good_times is not None
        ]
        return np.concatenate(spans) if len(spans) == len(self._tables) else None

    def _warnings(self) -> Iterator[str]:
        """The warnings of each step of the reading, in turn."""
        for table, plan, _ in self._tables:
            yield from plan.warnings
            yield from (f"{table.name}: {note}" if len(self._names) > 1 else note for note in table.warnings)
        if self._stray_count:
            yield f"Set aside {self._stray_count} stray timestamp(s) {_FAR}; the first is photon {self._strays[0]:,}."
        yield from self._order.warnings()
        yield from self._channels.warnings()

    def _read_as(self, epoch: Epoch | None) -> str:
        table, plan, _ = self._tables[0]
        joined = f", joined from {len(self._names)} files" if len(self._names) > 1 else ""
        clauses = [*describe(table, plan, self._selection), *self._order.clauses()]
        if epoch and epoch.scale != "UTC":
            clauses.append(f"the time scale is {epoch.scale}")
        return f"{table.format}{joined}: {'; '.join(clauses)}."

    def _refuse_many_strays(self) -> None:
        if self._stray_count >= min(_MOST_STRAYS, max(_FEW_STRAYS, _STRAY_SHARE * self._rows)):
            layout = any(table.layout_unchecked for table, _, _ in self._tables)
            suspects = "`record`, `skip_bytes` and `time_unit`" if layout else "`time_unit` and `time_column`"
            raise InputError(f"{self._name} has many times {_FAR}; check {suspects}.")

    def _nothing_left(self) -> InputError:
        if self._rows and (error := self._channels.why_empty(self._name)):
            return error
        if self._rows and fixed_circle(self._selection):
            return InputError(f"{self._name} has no photons in that aperture; `draw_capture` shows where they are.")
        return InputError(f"{self._name} holds no photons; check that it was written in full.")


def _plan_for(table: Table, selection: Selection) -> ReadingPlan:
    try:
        with np.errstate(all="ignore"):  # A wrong layout gives any number at all; it is refused once its rows are read.
            return make_plan(table, selection)
    except InputError as error:
        raise InputError(f"{error} {table.advice}".strip()) from None


def _continue_headings(first: Table, later: Table) -> None:
    """Give a later part with no header, as splitting a file leaves it, the headings of the first."""
    if len(later.columns) == len(first.columns) and not any(column.heading for column in later.columns):
        later.columns = [
            replace(own, heading=its.heading) for own, its in zip(later.columns, first.columns, strict=True)
        ]
