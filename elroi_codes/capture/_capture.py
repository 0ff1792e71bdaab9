"""Photon times as a value."""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Array, Floats, Ints
from .._support.units import format_duration

PS = 10**12
DAY_S = 86_400


@dataclass(frozen=True)
class Epoch:
    """The moment of timestamp 0, as a Modified Julian Date in the time scale named (`UTC`, `TT`, ...).

    With `posix`, timestamps leave out leap seconds, as Unix time and calendar dates do.
    """

    mjd: Fraction
    scale: str
    posix: bool = False


UNIX_EPOCH = Epoch(Fraction(40_587), "UTC", posix=True)


@dataclass(frozen=True, eq=False)
class Capture:
    """Sorted photon times: integer picoseconds after `reference_s`, the first one rounded down to a second.

    `channels` and `positions` (rows of x, y) go with the times where the file has them. `resolution_s` is
    the step of the timestamps, `exposure_s` the file's good time, and `notes` what reading had to warn of.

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
    _rounding: str = field(default="the timestamps' own step", kw_only=True, repr=False)
    _epoch: Epoch | None = field(default=None, kw_only=True, repr=False)

    @classmethod
    def from_seconds(cls, times_s: ArrayLike) -> "Capture":
        """A capture from times in seconds, in any order."""
        return cls.from_ticks(times_s, "1s")

    @classmethod
    def from_ticks(cls, ticks: ArrayLike, tick: str) -> "Capture":
        """A capture from integer or floating times, in any order, in units of `tick` (`ns`, `12.5ps`)."""
        from ._arrays import from_columns
        from ._selection import Selection

        return from_columns("The array", {"": np.asarray(ticks)}, Selection(time_unit=tick))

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

    def _coarseness(self, pulse_s: float) -> tuple[str, ...]:
        """A warning, if the times cannot resolve a pulse this short."""
        if self.resolution_s <= pulse_s:
            return ()
        step = format_duration(float(f"{self.resolution_s:.3g}"))
        return (
            f"Times come in steps of {step}, too coarse for a pulse of {format_duration(pulse_s)}; the cause is "
            f"{self._rounding}. Use the detector's own file if you can.",
        )
