"""The order of a whole capture: which way it runs, and whether each channel has a block of its own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from ...._support.arrays import Array, Floats, Ints
from ...._support.errors import InputError
from ...._support.units import rough_duration
from ..._selection import Selection, wrap_ticks
from ._steps import NEIGHBOURS, Pattern, look_like_intervals, pattern_of, spread_evenly
from ._timeline import NEW_FILE, Timeline
from ._wraps import Counter, Unwrapper, fills_short_span

_FEWEST_TO_JUDGE = 5 * NEIGHBOURS
# Blocks, as against channels that mingle. Where two buffers take turns, the time goes back at every second change of
# channel, so a third leaves room for chance; within a block it must do so far less often than that.
_FEWEST_ROWS_PER_BLOCK = 4
_BACK_AT_CHANGES = 1 / 3
_NEAR_THE_START = 1 / 4  # Of the step that lands there.
_WHOLE_FILE = None  # The key of the timeline that all channels share.


@dataclass(frozen=True)
class RowTimes:
    """The times of some consecutive rows, and their channels if the file has any."""

    times_s: Floats
    channels: Array | None

    def then(self, later: "RowTimes") -> "RowTimes":
        channels = None if self.channels is None else np.concatenate([self.channels, later.channels])
        return RowTimes(np.concatenate([self.times_s, later.times_s]), channels)

    def part(self, rows: slice | Array) -> "RowTimes":
        return RowTimes(self.times_s[rows], None if self.channels is None else self.channels[rows])


class RowOrder:
    """Takes a capture's rows in the order of its files. With `live`, a step back is refused as soon as it shows."""

    def __init__(self, selection: Selection, *, live: bool) -> None:
        self._unwrapper, self._live = Unwrapper(wrap_ticks(selection)), live
        self._warnings: list[str] = []
        self._is_evidence = not (selection.sort or selection.intervals)
        self._pattern: Pattern | None = None
        if not self._is_evidence:
            self._pattern = "shuffled" if selection.sort else "rising"
        self._timelines: dict[int | None, Timeline] = {}
        self._earlier_timelines: list[Timeline] = []
        self._first_s: Floats = np.zeros(0)
        self._only_channel: int | None = None
        self._in_blocks: bool | None = None
        self._name = ""
        self._boundary: str | None = None
        self._counter = Counter(Fraction(1), whole=False, clock=False)
        self._suspects_intervals = self._suspects_layout = False

    def begin(self, name: str, counter: Counter, *, beside_last: bool, intervals: bool, unchecked: bool) -> None:
        """Start on a table. `intervals` is whether its heading suggests them, and `unchecked` its layout."""
        self._name, self._counter = name, counter
        self._suspects_intervals, self._suspects_layout = intervals, unchecked
        if beside_last:
            self._earlier_timelines += self._timelines.values()
            self._timelines, self._only_channel, self._in_blocks = {}, None, None
        self._boundary = NEW_FILE if self._timelines else None

    def rows_wanted_ahead(self, rows: RowTimes) -> int:
        """How many rows after these must be known before these can be judged."""
        if not self._is_evidence:
            return 0
        if self._pattern is None and len(rows.times_s) < _FEWEST_TO_JUDGE:
            return _FEWEST_TO_JUDGE
        is_short = len(rows.times_s) <= NEIGHBOURS
        return 2 * NEIGHBOURS if is_short or (np.diff(rows.times_s[-2 * NEIGHBOURS :]) < 0).any() else 0

    def follow(self, rows: RowTimes, ahead: RowTimes, boundary: str | None, place: Callable[[int], str]) -> Ints | None:
        """The wraps so far at each of `rows`, or None if there are none. `place` names a row for a message."""
        if not self._is_evidence:
            return None
        boundary, self._boundary = self._boundary or boundary, None
        if self._in_blocks is None or self._pattern is None:
            self._first_look(rows.then(ahead), place)
        if self._pattern == "shuffled":
            return None
        if not self._in_blocks:
            return self._timeline(_WHOLE_FILE).follow(rows.times_s, ahead.times_s, self._counter, boundary, place)
        turns = np.zeros(len(rows.times_s), np.int64)
        for channel, own in _by_channel(rows):
            own_ahead = ahead.times_s[ahead.channels == channel]
            own_turns = self._timeline(channel).follow(
                rows.times_s[own], own_ahead, self._counter, boundary, partial(_place_among, place, own)
            )
            turns[own] = 0 if own_turns is None else own_turns
        return turns if turns.any() else None

    def _timeline(self, channel: int | None) -> Timeline:
        if channel not in self._timelines:
            # A later block starts about when the file did, which may have been just before a wrap.
            before_s = self._first_s if self._timelines else np.zeros(0)
            self._timelines[channel] = Timeline(
                self._unwrapper, -1 if self._pattern == "falling" else 1, before_s, live=self._live
            )
        return self._timelines[channel]

    def _first_look(self, rows: RowTimes, place: Callable[[int], str]) -> None:
        """Settle whether channels come in blocks, once a second channel shows; and, at the start, the pattern."""
        if not self._timelines:
            self._first_s = rows.times_s[:1].copy()
        if rows.channels is None:
            self._in_blocks = False
        elif self._in_blocks is None:
            self._in_blocks = _comes_in_blocks(rows, self._only_channel, float(self._first_s[0]))
            if self._in_blocks and _WHOLE_FILE in self._timelines:
                self._timelines[self._only_channel] = self._timelines.pop(_WHOLE_FILE)
            self._only_channel = int(rows.channels[0]) if self._only_channel is None else self._only_channel
        if self._pattern is None:
            own = max((own for _, own in _by_channel(rows)), key=len) if self._in_blocks else slice(None)
            self._pattern = self._checked_pattern(rows.times_s[own])

    def _checked_pattern(self, times_s: Floats) -> Pattern:
        pattern = pattern_of(times_s)
        if self._unwrapper.asked_ticks:
            return "falling" if pattern == "falling" else "rising"
        is_disordered = pattern in ("shuffled", "sawtooth")
        has_falls = bool((np.diff(times_s) < 0).any()) and pattern != "falling"
        if (is_disordered and look_like_intervals(times_s)) or (
            self._suspects_intervals and (is_disordered or (has_falls and len(times_s) < _FEWEST_TO_JUDGE))
        ):
            raise InputError(
                f"{self._name}: the values are in no order, and look like the intervals between photons; if so, pass "
                "`intervals`, and if they are times, `sort`."
            )
        span = rough_duration(float(np.ptp(times_s)))
        if pattern == "sawtooth":
            raise InputError(
                f"{self._name}: the times fall back every few rows, within {span}, as a counter does that wraps too "
                "often to be unwrapped. If another column holds the rest of the time, pass `time_column='A+B'`; to "
                "unwrap it anyway, `wrap='SPAN'`; if the rows are only out of order, `sort`."
            )
        if pattern == "shuffled" and fills_short_span(self._counter, times_s):
            raise InputError(
                f"{self._name}: the times are in no order and fill just {span}, as a counter does that wraps too often "
                "to be unwrapped. If another column holds the rest of the time, pass `time_column='A+B'`; if the rows "
                "are only out of order, `sort`."
            )
        if pattern == "shuffled" and self._suspects_layout and len(times_s) >= NEIGHBOURS:
            raise InputError(
                f"{self._name}: the times are in no order, which suggests another layout or byte order; check `record` "
                "and `skip_bytes`, or pass `sort`."
            )
        if pattern == "shuffled" and not spread_evenly(times_s):
            self._warnings.append(
                f"The rows are in no order, and were sorted. They span {span}; if they are intervals, pass "
                "`intervals`, and if a counter that wraps, `wrap='SPAN'`."
            )
        return pattern

    @property
    def is_shuffled(self) -> bool:
        """Whether the order of the rows has told nothing."""
        return self._pattern == "shuffled"

    @property
    def span_s(self) -> Fraction:
        """The length of one turn of the counter."""
        return self._unwrapper.span_s

    @property
    def shift_s(self) -> Fraction:
        """What to add to all times, so that the earliest turn of the counter keeps its own numbers."""
        return -self._unwrapper.lowest_turn * self.span_s

    def finish(self) -> None:
        """Refuse any step back that the rest of the capture has not explained."""
        for timeline in (*self._earlier_timelines, *self._timelines.values()):
            timeline.finish()

    def warnings(self) -> list[str]:
        """Warnings on what the order has shown so far."""
        timelines = [*self._earlier_timelines, *self._timelines.values()]
        warnings = [*self._warnings, *self._unwrapper.warnings(self._name, self._counter)]
        if any(timeline.steps_back for timeline in timelines):
            warnings.append(
                "Blocks of rows were out of order; they fit together as one recording, and were sorted. If the counter "
                "wraps instead, pass `wrap='SPAN'`."
            )
        if misplaced := sum(timeline.misplaced for timeline in timelines):
            far_s, place = max(timeline.farthest for timeline in timelines)
            warnings.append(
                f"The time steps back at {misplaced:,} row(s), which were sorted into place; the largest step is "
                f"{rough_duration(far_s)} ({place.removeprefix(f'{self._name}, ')})."
            )
        return warnings

    def clauses(self) -> list[str]:
        """What to add to the sentence on how the capture was read."""
        clauses = ["a block of rows for each channel"] if self._in_blocks else []
        if self._pattern == "falling":
            clauses.append("rows in reverse order")
        if self._pattern == "shuffled":
            clauses.append("rows sorted")
        return clauses


def _place_among(place: Callable[[int], str], rows: Array, index: int) -> str:
    return place(int(rows[max(index, 0)]))


def _by_channel(rows: RowTimes) -> Iterator[tuple[int, Array]]:
    """Each channel, and the indexes of its rows."""
    assert rows.channels is not None
    order = np.argsort(rows.channels, kind="stable")
    for own in np.split(order, 1 + np.flatnonzero(np.diff(rows.channels[order]))):
        yield int(rows.channels[own[0]]), own


def _comes_in_blocks(rows: RowTimes, only_channel: int | None, first_s: float) -> bool | None:
    """Whether the channel changes seldom, and the time then goes back; None while there is only one channel."""
    assert rows.channels is not None
    changes = rows.channels[1:] != rows.channels[:-1]
    if not changes.any():
        return None if only_channel in (None, rows.channels[0]) else True
    if np.count_nonzero(changes) > len(changes) / _FEWEST_ROWS_PER_BLOCK:
        return False
    steps_s = np.diff(rows.times_s)
    direction = 1 if np.mean(steps_s[~changes] >= 0) >= 0.5 else -1
    # If the counter has wrapped meanwhile, the step back to the file's start looks like a long step forward.
    goes_back = (direction * steps_s < 0) | (np.abs(rows.times_s[1:] - first_s) < _NEAR_THE_START * np.abs(steps_s))
    within, across = np.mean(goes_back[~changes]), np.mean(goes_back[changes])
    return bool(across > _BACK_AT_CHANGES and within < _BACK_AT_CHANGES * across)
