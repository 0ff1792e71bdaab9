"""Order one telescope's night, so as to name as many different satellites as it can.

This is a hard problem in general, so it is solved greedily. From where the telescope is, every pass of a satellite that
is not yet named has an earliest start, after the slew, and an earliest end. Only those that could start before the
first of them ends compete for the telescope. A few rules choose among those, and the best rule's night is kept.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from .._support import defaults
from .._support.arrays import Floats, Ints
from .._support.units import check_range
from ._pass import Pass
from ._plan import Plan

_LONGEST_SLEW_DEG = 180
_NOT_URGENT_S = 600  # A pass that has more time left than this is no less urgent for it.
# If the telescope would be idle, a watch is lengthened to `_AMPLE` times what it needs, and to at least `_AMPLE_S`.
_AMPLE, _AMPLE_S = 3, 60


class _Rule(NamedTuple):
    """How to choose among passes: the least cost wins, and the cost is the time at which the watch would end, plus:"""

    later_pass_s: float  # This many seconds, if the satellite has a later pass.
    urgency: float  # This share of the time that is left before the pass sets.


_RULES = (_Rule(0, 0), _Rule(15, 0.05), _Rule(60, 0.1), _Rule(60, 0.5), _Rule(1e6, 0.1), _Rule(1e6, 1))


@dataclass(frozen=True)
class Watch:
    """A time for which the telescope follows one satellite.

    Attributes:
        norad: The satellite's catalogue number, if it has one.
        name: Its name, if it has one.
        start: When to start recording, in UTC, to the second.
        stop: When to stop.
        during: The pass that this is a part of.
    """

    norad: int | None
    name: str | None
    start: datetime
    stop: datetime
    during: Pass = field(repr=False)

    def to_dict(self) -> dict[str, object]:
        """The watch as JSON holds it.

        Returns:
            Its `norad` and `name`, and its `start` and `stop` in ISO 8601.
        """
        start, stop = (f"{moment:%Y-%m-%dT%H:%M:%SZ}" for moment in (self.start, self.stop))
        return {"norad": self.norad, "name": self.name, "start": start, "stop": stop}


def schedule(
    night: Plan, *, slew_deg_s: float = defaults.SLEW_DEG_S, settle_s: float = defaults.SETTLE_S
) -> tuple[Watch, ...]:
    """Choose what one telescope should watch, and when, to name as many different satellites as it can.

    Each satellite is watched once, for at least its pass's `seconds_to_name`, and for longer if it is then far from
    its peak. A pass that is too faint for a 90% chance is left out.

    Args:
        night: What `plan` gave.
        slew_deg_s: How fast the telescope moves from one satellite to the next, in degrees a second.
        settle_s: The time that it then needs to acquire the satellite, in seconds.

    Returns:
        The watches, in order.

    >>> from elroi_codes.link import plan
    >>> from elroi_codes.orbit import Site, read_orbits
    >>> from pathlib import Path
    >>> _ = Path("iss.tle").write_text('''
    ... 1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927
    ... 2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537''')
    >>> orbits, warnings = read_orbits("iss.tle")
    >>> night = plan(orbits, Site(35.88, -106.3, 2200), start="2008-09-21")
    >>> [watch.norad for watch in schedule(night)]
    [25544]
    """
    check_range("The slew rate, in degrees a second,", slew_deg_s, 0.01, 1000)
    check_range("The time to settle, in seconds,", settle_s, 0, 3600)
    passes = [each for each in night.passes if each.seconds_to_name is not None]
    if not passes:
        return ()
    origin = passes[0].rise
    telescope = _Telescope(passes, origin, slew_deg_s, settle_s)
    slots = telescope.lengthened(max(map(telescope.order, _RULES), key=len))
    watches = []
    for row, start_s, stop_s in slots:
        start, stop = origin + timedelta(seconds=start_s), origin + timedelta(seconds=stop_s)
        watches.append(Watch(passes[row].norad, passes[row].name, start, stop, passes[row]))
    return tuple(watches)


class _Slot(NamedTuple):
    row: int
    start_s: float
    stop_s: float


class _Telescope:
    """The passes as arrays with a row for each, in whole seconds after `origin`, and the mount that must reach them."""

    def __init__(self, passes: Sequence[Pass], origin: datetime, slew_deg_s: float, settle_s: float) -> None:
        self._slew_deg_s, self._settle_s = slew_deg_s, settle_s
        self._rise_s = np.array([(each.rise - origin).total_seconds() for each in passes])
        self._set_s = np.array([(each.set - origin).total_seconds() for each in passes])
        self._least_s = np.ceil([each.seconds_to_name or 0 for each in passes])
        self._progress = np.array([each._track.progress for each in passes])
        azimuth = np.radians([each._track.azimuth_deg for each in passes])
        elevation = np.radians([each._track.elevation_deg for each in passes])
        level = np.cos(elevation)
        self._directions = np.stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)], axis=-1)
        self._last = self._progress.shape[1] - 1
        self._step_s = np.maximum(self._set_s - self._rise_s, 1) / self._last
        last_rows = {id(each._track.body): row for row, each in enumerate(passes)}
        self._satellite = np.array([last_rows[id(each._track.body)] for each in passes])  # As the row of its last pass.

    def _along(self, samples: Floats, rows: Ints, times_s: Floats) -> Floats:
        """Each pass's samples, read at its own time."""
        steps = ((times_s - self._rise_s[rows]) / self._step_s[rows]).clip(0, self._last - 1e-9)
        before = steps.astype(np.int64)
        share = (steps - before).reshape(-1, *[1] * (samples.ndim - 2))
        values: Floats = (1 - share) * samples[rows, before] + share * samples[rows, before + 1]
        return values

    def _arrival_s(self, last: _Slot, rows: Ints) -> Floats:
        """The first moment at which each of these passes can be watched after the `last`. Its satellite is moving."""
        here = self._along(self._directions, np.array([last.row]), np.array([last.stop_s]))[0]
        arrival_s = np.maximum(self._rise_s[rows], last.stop_s + self._settle_s)
        for _ in range(3):
            there = self._along(self._directions, rows, arrival_s)
            angle_deg = np.degrees(np.arctan2(np.linalg.norm(np.cross(there, here), axis=1), there @ here))
            arrival_s = np.maximum(arrival_s, last.stop_s + self._settle_s + angle_deg / self._slew_deg_s)
        return np.asarray(np.ceil(arrival_s))

    def _end_s(self, rows: Ints, starts_s: Floats) -> Floats:
        """When each pass has been watched for long enough; infinity if it sets first."""
        progress = self._progress[rows]
        goal = self._along(self._progress, rows, starts_s) + 1
        after = (progress < goal[:, None] - 1e-9).sum(axis=1)
        index, each = after.clip(1, self._last), np.arange(len(rows))
        steps = index - (progress[each, index] - goal) / (progress[each, index] - progress[each, index - 1])
        ends_s = np.maximum(
            np.ceil(self._rise_s[rows] + steps * self._step_s[rows] - 1e-6), starts_s + self._least_s[rows]
        )
        return np.where((after <= self._last) & (ends_s <= self._set_s[rows]), ends_s, np.inf)

    def order(self, rule: _Rule) -> list[_Slot]:
        """The night that one rule gives."""
        slots: list[_Slot] = []
        is_open = np.ones(len(self._rise_s), bool)
        longest_slew_s = self._settle_s + _LONGEST_SLEW_DEG / self._slew_deg_s
        while is_open.any():
            # A pass that rises after another is sure to be over cannot compete with that one.
            now_s = slots[-1].stop_s if slots else -math.inf
            horizon_s = max(self._set_s[is_open].min(), now_s + longest_slew_s)
            rows = np.flatnonzero(is_open & (self._rise_s <= horizon_s))
            starts_s = self._arrival_s(slots[-1], rows) if slots else self._rise_s[rows]
            ends_s = self._end_s(rows, starts_s)
            if not np.isfinite(ends_s).any():
                is_open[rows] = False
                continue
            has_later_pass = self._satellite[rows] != rows
            left_s = np.minimum(self._set_s[rows] - starts_s, _NOT_URGENT_S)
            costs = ends_s + rule.later_pass_s * has_later_pass + rule.urgency * left_s
            best = np.where(starts_s < ends_s.min() + self._settle_s, costs, np.inf).argmin()
            slots.append(_Slot(int(rows[best]), float(starts_s[best]), float(ends_s[best])))
            is_open &= (self._satellite != self._satellite[rows[best]]) & (self._set_s > ends_s[best])
        return slots

    def lengthened(self, slots: list[_Slot]) -> list[_Slot]:
        """The same order, with idle time given to the watch before it."""
        longer = []
        for slot, following in zip(slots, [*slots[1:], None], strict=False):
            ample_s = max(_AMPLE * (slot.stop_s - slot.start_s), _AMPLE_S)
            stop_s = min(float(self._set_s[slot.row]), slot.start_s + ample_s)
            while following and stop_s > slot.stop_s:
                (arrival_s,) = self._arrival_s(slot._replace(stop_s=stop_s), np.array([following.row]))
                if arrival_s <= following.start_s:
                    break
                stop_s -= float(arrival_s) - following.start_s
            longer.append(slot._replace(stop_s=max(stop_s, slot.stop_s)))
        return longer
