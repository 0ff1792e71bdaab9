"""Turn a reader's batches of ticks into one capture: exact, cut, sorted and checked."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from .._errors import InputError
from .._support.arrays import Array, Ints
from ._capture import DAY_S, PS, UNIX_EPOCH, Capture, Epoch
from ._resolution import measure_resolution
from ._selection import Selection

MAX_PHOTONS = 500_000_000
BATCH = 1 << 21

_REACH_DAYS = 45  # Either side of the middle photon; picoseconds in 64 bits span 106 days.
_UNIX_ERA_S = range(10**9, 4 * 10**9)


def check_size(name: str, photons: int) -> None:
    if photons > MAX_PHOTONS:
        raise InputError(f"{name} holds more than the limit of {MAX_PHOTONS:,} photons; split it into passes.")


@dataclass
class Collector:
    """Gathers photons whose timestamps are `offset_s + tick_s * ticks`.

    Readers may set `notes`, `epoch`, `good_times` (rows of start, stop in seconds) and `step_s`.
    """

    name: str
    selection: Selection
    tick_s: Fraction
    offset_s: Fraction = Fraction(0)
    step_s: float = 0.0
    epoch: Epoch | None = None
    good_times: Array | None = None
    notes: list[str] = field(default_factory=list)
    _anchor: int | None = None
    _columns: dict[str, Array] = field(default_factory=dict)
    _float_step_s: float = 0.0
    _float_bits: int = 64
    seen: int = 0
    _strays: list[int] = field(default_factory=list)
    _channels_met: set[int] = field(default_factory=set)

    def add(
        self,
        ticks: Array,
        *,
        base: int = 0,
        extra_ps: Array | None = None,
        channels: Array | None = None,
        x: Array | None = None,
        y: Array | None = None,
    ) -> None:
        """Add photons at `base + ticks` ticks and `extra_ps` picoseconds. `ticks` may be floating."""
        if not len(ticks):
            return
        check_size(self.name, len(self) + len(ticks))
        times_ps, near = self._picoseconds(ticks, base)
        if extra_ps is not None:
            times_ps += np.rint(extra_ps).astype(np.int64)
        self._strays += (self.seen + 1 + np.flatnonzero(~near)[:1000]).tolist()
        self.seen += len(ticks)
        columns = {"times": times_ps}
        if channels is not None:
            columns["channels"] = self._whole_channels(channels)
        if x is not None and y is not None:
            columns["positions"] = np.column_stack([x, y]).astype(np.float32)
        keep = near & self._chosen(columns)
        for key in ["times"] if self.selection._times_only else columns:
            self._append(key, columns[key] if keep.all() else columns[key][keep])

    def _picoseconds(self, ticks: Array, base: int) -> tuple[Ints, Array]:
        """Times after the anchor, a tick among the first photons; and which are within reach of it."""
        floating = ticks.dtype.kind == "f"
        if floating and not np.isfinite(ticks).all():
            place = self.seen + 1 + int(np.isfinite(ticks).argmin())
            raise InputError(f"{self.name}: the time of photon {place:,} is not a finite number; remove it.")
        sample = np.sort(ticks[:: 1 + len(ticks) // 1000])
        if self._anchor is None:
            self._anchor = base + math.floor(sample[len(sample) // 2].item())
        anchor, tick_ps = self._anchor - base, self.tick_s * PS
        reach = min(_REACH_DAYS * DAY_S / float(self.tick_s), 4e18)
        rough = ticks.astype(np.float64) - float(anchor)
        near = np.abs(rough) < reach
        if floating:
            largest = np.sort(np.abs(sample))[
                (len(sample) - 1) * 9 // 10
            ]  # Not the very largest, which may be a stray.
            self._float_step_s = max(self._float_step_s, float(np.spacing(largest)) * float(self.tick_s))
            self._float_bits = 8 * ticks.dtype.itemsize
            relative: Array = ticks - np.longdouble(anchor) if ticks.dtype.itemsize > 8 else rough
        else:  # Unsigned arithmetic wraps, so the difference is exact whatever the sign and size.
            relative = (ticks.astype(np.uint64) - np.uint64(anchor % 2**64)).view(np.int64)
        relative[~near] = 0
        if not floating and tick_ps.denominator == 1:
            return relative * int(tick_ps), near
        return np.rint(relative * float(tick_ps)).astype(np.int64), near

    def _whole_channels(self, channels: Array) -> Array:
        if not -(2**15) <= channels.min() <= channels.max() < 2**15 or (channels.astype(np.int16) != channels).any():
            raise InputError(f"{self.name} has a channel that is not a small whole number; mend or rename that column.")
        return channels.astype(np.int16)

    def _chosen(self, columns: dict[str, Array]) -> Array:
        keep = np.ones(len(columns["times"]), bool)
        if self.selection.channels:
            if "channels" not in columns:
                raise InputError(f"{self.name} has no channels; leave out --channel.")
            self._channels_met.update(np.unique(columns["channels"][:100_000]).tolist())
            keep &= np.isin(columns["channels"], self.selection.channels)
        if self.selection.aperture:
            if "positions" not in columns:
                raise InputError(f"{self.name} has no x and y columns; leave out --aperture.")
            x, y, radius = self.selection.aperture
            keep &= np.hypot(columns["positions"][:, 0] - x, columns["positions"][:, 1] - y) <= radius
        return keep

    def _append(self, key: str, values: Array) -> None:
        column = self._columns.setdefault(key, np.empty((0, *values.shape[1:]), values.dtype))
        start = len(column)
        column.resize((start + len(values), *values.shape[1:]), refcheck=False)  # In place, with no second copy.
        column[start:] = values

    def __len__(self) -> int:
        return len(self._columns.get("times", ()))

    def forget(self, keep: int) -> None:
        """Drop all but the last `keep` photons added."""
        self._columns = {key: column[max(0, len(column) - keep) :].copy() for key, column in self._columns.items()}

    def snapshot(self) -> Capture:
        """The capture so far; more photons may be added afterwards."""
        return self._assemble({key: column.copy() for key, column in self._columns.items()})

    def finish(self) -> Capture:
        return self._assemble(self._columns)

    def _assemble(self, columns: dict[str, Array]) -> Capture:
        notes = [*self.notes, *self._stray_note()]
        if not len(self) or self._anchor is None:
            raise self._nothing_left()
        anchor_s = self.offset_s + self._anchor * self.tick_s
        reference_s = math.floor(anchor_s)
        columns["times"] += round((anchor_s - reference_s) * PS)
        if _unwrap_midnight(columns["times"], reference_s):
            notes.append("The times wrap at midnight, as seconds of the day do, and were unwrapped.")
        if (wraps := _counter_wraps(columns["times"], float(self.tick_s * PS))) > 1:
            notes.append(
                f"The times fall back {wraps} times, as a counter that overflows does; if so, unwrap them first."
            )
        _sort(columns)
        good_times = self.good_times
        if self.selection.window_s:
            window = self._window(columns["times"], reference_s, notes)
            first, last = np.searchsorted(columns["times"], [_to_ps(edge - reference_s) for edge in window])
            if first == last:
                span = " to ".join(f"{reference_s + int(t) / PS:.3f}" for t in columns["times"][[0, -1]])
                raise InputError(f"{self.name} has no photons in that window; its times run from {span} s.")
            columns = {key: column[first:last].copy() for key, column in columns.items()}
            good_times = None if good_times is None else np.clip(good_times, *window)
        times_ps = columns["times"]
        whole = int(times_ps[0]) // PS
        times_ps -= whole * PS
        reference_s += whole
        step_s = max(self.step_s, 1e-12)
        resolution_s, cause = measure_resolution(times_ps, reference_s, step_s, self._float_step_s, self._float_bits)
        return Capture(
            times_ps,
            reference_s,
            channels=columns.get("channels"),
            positions=columns.get("positions"),
            resolution_s=resolution_s,
            exposure_s=None if good_times is None else float(np.diff(good_times).sum()),
            notes=tuple(notes),
            _rounding=cause,
            _epoch=self.epoch or (UNIX_EPOCH if reference_s in _UNIX_ERA_S else None),
        )

    def _window(self, times_ps: Ints, reference_s: int, notes: list[str]) -> tuple[float, float]:
        start, end = self.selection.window_s or (0, 0)
        first, last = (reference_s + int(time) / PS for time in times_ps[[0, -1]])
        origin = math.floor(first)
        if end <= first or start > last:
            return origin + start, origin + end
        if origin and origin + start < last:
            notes.append(f"The window is taken in the file's own times, which start at {first:.3f} s, not at 0.")
        return start, end

    def _stray_note(self) -> list[str]:
        if not self._strays:
            return []
        far = f"over {_REACH_DAYS} days from the rest"
        if len(self._strays) >= min(1000, max(3, self.seen / 20)):
            raise InputError(f"{self.name} has many times {far}; check --time-unit and --time-column.")
        return [f"Set aside {len(self._strays)} stray timestamp(s) {far}; the first is photon {self._strays[0]:,}."]

    def _nothing_left(self) -> InputError:
        if not self.seen:
            return InputError(f"{self.name} holds no photons; check that it was written in full.")
        if self.selection.channels and not self._channels_met & set(self.selection.channels):
            present = ", ".join(map(str, sorted(self._channels_met)[:20]))
            return InputError(f"{self.name} has no photons on that channel; it has channels {present}.")
        return InputError(f"{self.name} has no photons in that aperture; `inspect --plot` shows where they are.")


def _to_ps(seconds: float) -> int:
    return round(min(max(seconds, -9e6), 9e6) * PS)


def _unwrap_midnight(times_ps: Ints, reference_s: int) -> bool:
    """Add a day to the small times, if all are seconds of a day that gather round midnight."""
    first, last = (reference_s + int(time) / PS for time in (times_ps.min(), times_ps.max()))
    if first < 0 or last > DAY_S + 1 or first + DAY_S - last > 600:
        return False
    morning, noon, afternoon = ((hour * 3600 - reference_s) * PS for hour in (9, 12, 15))
    if ((times_ps > morning) & (times_ps < afternoon)).any():
        return False
    times_ps[times_ps < noon] += DAY_S * PS
    return True


def _counter_wraps(times_ps: Ints, tick_ps: float) -> int:
    """How often times that otherwise rise fall back by nearly a power of two of ticks."""
    falls = np.flatnonzero(times_ps[1:] < times_ps[:-1])
    if len(falls) > len(times_ps) / 20:
        return 0
    bits = np.log2(np.maximum((times_ps[falls] - times_ps[falls + 1]) / tick_ps, 1))
    return int(np.count_nonzero((bits > 15) & (-bits % 1 < 0.02)))


def _sort(columns: dict[str, Array]) -> None:
    times = columns["times"]
    if (times[1:] >= times[:-1]).all():
        return
    if len(columns) > 1:
        order = np.argsort(times, kind="stable")
        for key in columns.keys() - {"times"}:
            columns[key] = columns[key][order]
    times.sort()
