"""Photon times as a value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Array, Floats, Ints
from .._support.dates import Epoch
from .._support.errors import HasWarnings
from .._support.units import PS, format_duration, rough_duration
from ._selection import Selection
from .columns import Collector, array_table
from .spot import SpotSearch


@dataclass(frozen=True, eq=False)
class Capture(HasWarnings):
    """The arrival times of photons, sorted, with what else the detector recorded.

    Attributes:
        times_ps: Integer picoseconds after `reference_s`.
        reference_s: The first photon's time, rounded down to a second, in the file's own seconds.
        channels: Each photon's channel, where the file has them.
        positions: Each photon's (x, y), where the file has them.
        resolution_s: The step of the timestamps.
        exposure_s: The good time that the file states, if any.
        notes: What reading had to warn of.
        channel_labels: The label, such as `chA` or `sync`, of each number in `channels` that stands for one.
        read_as: A sentence on how the file was read: its format, which column was taken as what, and the unit.
        unused_columns: The columns that were given no role, by heading or else by number.

    >>> capture = Capture.from_ticks([1_700_000_000_500_000_001, 1_700_000_000_250_000_000], "1ns")
    >>> capture.reference_s, capture.times_ps.tolist()
    (1700000000, [250000000000, 500000001000])
    """

    times_ps: Ints
    reference_s: int = 0
    channels: Array | None = field(default=None, kw_only=True)
    positions: Array | None = field(default=None, kw_only=True)
    resolution_s: float = field(default=1e-12, kw_only=True)
    exposure_s: float | None = field(default=None, kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    channel_labels: Mapping[int, str] = field(default_factory=dict, kw_only=True)
    read_as: str | None = field(default=None, kw_only=True)
    unused_columns: tuple[str, ...] = field(default=(), kw_only=True)
    _rounding: str = field(default="the timestamps' own step", kw_only=True, repr=False)
    _epoch: Epoch | None = field(default=None, kw_only=True, repr=False)
    _had_positions: bool = field(default=False, kw_only=True, repr=False)
    """Whether its file had x and y columns, which a reading for the decoder does not keep."""
    _spot_search: tuple[int, SpotSearch] | None = field(default=None, kw_only=True, repr=False)
    """If a spot was followed: the second from which the times of its path count, and what was seen."""

    @classmethod
    def from_seconds(cls, times_s: ArrayLike) -> "Capture":
        """A capture from times in seconds, in any order.

        Args:
            times_s: The arrival times, in seconds.

        Returns:
            The sorted photons.
        """
        return cls.from_ticks(times_s, "1s")

    @classmethod
    def from_ticks(cls, ticks: ArrayLike, tick: str) -> "Capture":
        """A capture from integer or floating times, in any order.

        Args:
            ticks: The arrival times, in ticks.
            tick: A unit such as `ns`, or a tick's length such as `12.5ps`.

        Returns:
            The sorted photons.
        """
        collector = Collector(Selection(time_unit=tick, sort=True))
        collector.read(array_table("The array", "An array", [("", np.asarray(ticks))]))
        return cls(**collector.finish())

    def __len__(self) -> int:
        return len(self.times_ps)

    @property
    def times_s(self) -> Floats:
        """Seconds after `reference_s`."""
        return self.times_ps / PS

    @property
    def duration_s(self) -> float:
        """From the first photon to the last."""
        return int(self.times_ps[-1] - self.times_ps[0]) / PS if len(self) else 0.0


def some_photons(capture: Capture, rows: slice | Array) -> Capture:
    """Some of a capture's photons, with the same reference."""
    channels, positions = (None if side is None else side[rows] for side in (capture.channels, capture.positions))
    return replace(capture, times_ps=capture.times_ps[rows], channels=channels, positions=positions)


def coarseness_warnings(capture: Capture, pulse_s: float) -> tuple[str, ...]:
    """A warning, if the times cannot resolve a pulse this short."""
    if capture.resolution_s <= pulse_s:
        return ()
    step = rough_duration(capture.resolution_s)
    return (
        f"Times come in steps of {step}, too coarse for a pulse of {format_duration(pulse_s)}; the cause is "
        f"{capture._rounding}. Use the detector's own file if you can.",
    )
