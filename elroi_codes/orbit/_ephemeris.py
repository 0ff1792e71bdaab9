"""An orbit as a table of positions, whichever file it came from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import pairwise

import numpy as np

from .._support.arrays import Array, Floats
from .._support.errors import InputError
from ._elements import label
from ._frames import EARTH_FIXED, to_teme
from ._interpolate import MOST_ERROR_KM, Interpolated, interpolate
from ._time import atomic_from_julian, julian, skyfield_time

TOO_SPARSE, NOT_COVERED = 101, 102  # Error codes, well clear of SGP4's own.

_RADII_KM = (6300, 2_000_000)  # From just under the poles to beyond the Lagrange points.
_SAME_MOMENT_S = 0.0015  # Files mark the two sides of a manoeuvre with one time, or with times 1 ms apart.
_FASTEST_KM_S = 12  # A little over the speed of escape.
_SAME_VELOCITY_KM_S = 5e-5  # More than gravity adds in such a moment.
_MOST_SPANS_SHOWN = 3
_BRIDGE_ROWS = 12  # From each side of a join, so that every interval near it has rows on both sides.


@dataclass(frozen=True, eq=False)
class Arc:
    """Rows with no manoeuvre among them.

    Attributes:
        frame: The frame, as `frame_named` spells it.
        times_s: The time of each row, in atomic seconds, rising.
        states: For each row, its position in km and, if the file gives them, its velocity in km/s.
        span_s: The first and the last moment at which it may be used.
    """

    frame: str
    times_s: Floats
    states: Floats
    span_s: tuple[float, float]

    @cached_property
    def _in_teme(self) -> Floats:
        return to_teme(self.frame, self.times_s, self.states)

    def at(self, times_s: Floats) -> Interpolated:
        """The motion in TEME."""
        return interpolate(self.times_s, self._in_teme, times_s)


def arcs_of(
    frame: str, lines: Sequence[int], times_s: Floats, states: Floats, usable_s: tuple[float, float] = (-np.inf, np.inf)
) -> list[Arc]:
    """Rows in any order as arcs, parted wherever one moment has two velocities. `lines` are the rows' in the file."""
    if (bad := ~(np.abs(states) < 1e100).all(axis=(1, 2))).any():
        raise InputError(f"Line {lines[int(bad.argmax())]} holds something that is not a number; mend it.")
    radii_km = np.linalg.norm(states[:, 0], axis=1)
    if (bad := (radii_km < _RADII_KM[0]) | (radii_km > _RADII_KM[1])).any():
        row = int(bad.argmax())
        raise InputError(
            f"Line {lines[row]} puts the object {radii_km[row]:,.0f} km from the Earth's centre; "
            "check the units, which are km in an OEM and metres in a CPF."
        )
    order = times_s.argsort(kind="stable")
    times_s, states = times_s[order], states[order]
    steps_s, jumps = np.diff(times_s), np.linalg.norm(np.diff(states, axis=0), axis=2)
    repeats = steps_s < _SAME_MOMENT_S
    if (bad := repeats & (jumps[:, 0] > MOST_ERROR_KM + _FASTEST_KM_S * steps_s)).any():
        one, other = (lines[index] for index in order[bad.argmax() :][:2])
        raise InputError(f"Lines {one} and {other} give different positions for one time; keep one.")
    burns = repeats & (jumps[:, 1:] > _SAME_VELOCITY_KM_S).any(axis=1)
    is_new = np.append(True, burns | ~repeats)
    arcs = []
    for first, last in pairwise([0, *(1 + np.flatnonzero(burns)), len(times_s)]):
        rows = first + np.flatnonzero(is_new[first:last])
        start_s, stop_s = max(times_s[rows[0]], usable_s[0]), min(times_s[rows[-1]], usable_s[1])
        if start_s < stop_s:
            arcs.append(Arc(frame, times_s[rows], states[rows], (float(start_s), float(stop_s))))
    return arcs


@dataclass(frozen=True, eq=False)
class Arcs:
    """One object's arcs, in order of their start. Where two overlap, the later is used if it serves.

    `bridges` span the joins between tables, and are used only where no arc serves.
    """

    arcs: tuple[Arc, ...]
    bridges: tuple[Arc, ...] = ()
    most_error_km: float = MOST_ERROR_KM

    def sgp4_array(self, jd_whole: Floats, jd_fraction: Floats) -> tuple[Array, Floats, Floats]:
        """Error codes, positions and velocities, under the name and in the form that an SGP4 model gives them."""
        return self._at(atomic_from_julian(jd_whole, jd_fraction))

    def error_during(self, jd_whole: Floats, jd_fraction: Floats) -> int:
        """The worst error code between the first and the last of these dates, however briefly it holds."""
        ends_s = atomic_from_julian(jd_whole, jd_fraction)[[0, -1]]
        edges_s = np.concatenate([ends_s, *(np.append(arc.times_s, arc.span_s) for arc in self.arcs)])
        edges_s = np.unique(edges_s.clip(*ends_s))
        return int(self._at(np.append(ends_s, (edges_s[1:] + edges_s[:-1]) / 2))[0].max())

    def _at(self, times_s: Floats) -> tuple[Array, Floats, Floats]:
        errors = np.full(len(times_s), NOT_COVERED, np.uint8)
        positions, velocities = np.full((2, len(times_s), 3), np.nan)
        for arc in reversed((*self.bridges, *self.arcs)):
            start_s, stop_s = arc.span_s
            wanted = (errors != 0) & (times_s > start_s - _SAME_MOMENT_S) & (times_s < stop_s + _SAME_MOMENT_S)
            if wanted.any():
                positions[wanted], velocities[wanted], errors_km = arc.at(times_s[wanted])
                errors[wanted] = np.where(errors_km <= self.most_error_km, 0, TOO_SPARSE)
        positions[errors != 0] = velocities[errors != 0] = np.nan
        return errors, positions, velocities

    def spans(self) -> list[tuple[datetime, datetime]]:
        """The start and the stop of each run of arcs with no gap."""
        first_s, *later_s = sorted(arc.span_s for arc in (*self.arcs, *self.bridges))
        spans_s = [list(first_s)]
        for start_s, stop_s in later_s:
            if start_s < spans_s[-1][1] + 2 * _SAME_MOMENT_S:
                spans_s[-1][1] = max(spans_s[-1][1], stop_s)
            else:
                spans_s.append([start_s, stop_s])
        return [(_utc(start_s), _utc(stop_s)) for start_s, stop_s in spans_s]


def _bridge(earlier: Arc, later: Arc) -> Arc | None:
    """An arc through the last rows of one table and the first of the next, if no row is missing between them."""
    before = np.flatnonzero(earlier.times_s < later.times_s[0] - _SAME_MOMENT_S)[-_BRIDGE_ROWS:]
    times_s = np.append(earlier.times_s[before], later.times_s[:_BRIDGE_ROWS])
    step_s = max(np.diff(earlier.times_s[-2:]).max(), np.diff(later.times_s[:2]).max())
    if not len(before) or later.span_s[0] - earlier.span_s[1] > step_s + _SAME_MOMENT_S:
        return None
    vectors = min(earlier.states.shape[1], later.states.shape[1])
    states = np.concatenate([earlier._in_teme[before, :vectors], later._in_teme[:_BRIDGE_ROWS, :vectors]])
    span_s = max(times_s[0], earlier.span_s[0]), min(times_s[-1], later.span_s[1])
    return Arc("TEME", times_s, states, span_s)


def _utc(atomic_s: float) -> datetime:
    moment: datetime = skyfield_time(atomic_s).utc_datetime()
    return moment.replace(microsecond=0) + timedelta(milliseconds=round(moment.microsecond / 1000))


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """One object's table of positions, from an ILRS CPF or a CCSDS OEM. `read_orbits` makes these.

    Attributes:
        norad: The object's NORAD catalogue number, if the file gives one.
        name: Its name, if the file gives one.
        spans: The start and the stop, in UTC, of each stretch of time that the table covers, in order.
        cospar: Its international designator, such as `1998-067A`, if the file gives one.
    """

    norad: int | None
    name: str | None
    spans: tuple[tuple[datetime, datetime], ...]
    _arcs: Arcs = field(repr=False)
    cospar: str | None = field(default=None, kw_only=True)
    _warnings: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
    _issue: tuple[int, ...] = field(default=(), kw_only=True, repr=False)

    @classmethod
    def _of(
        cls, norad: int | None, name: str | None, cospar: str | None, arcs: list[Arc], warnings: list[str], issued: str
    ) -> "Ephemeris":
        """`issued` is the date and any sequence number of the prediction, with the most significant number first."""
        if not arcs:
            raise InputError("The table has fewer than two usable rows; get the whole file.")
        joined = Arcs(tuple(sorted(arcs, key=lambda arc: arc.span_s[0])))
        issue = tuple(map(int, re.findall("[0-9]{1,9}", issued)))
        return cls(norad, name, tuple(joined.spans()), joined, cospar=cospar, _warnings=tuple(warnings), _issue=issue)

    @classmethod
    def _joined(cls, tables: Sequence["Ephemeris"]) -> "Ephemeris":
        """Tables of one object, in order of their start, as one table."""
        arcs = [table._arcs.arcs for table in tables]
        bridges = filter(None, (_bridge(earlier[-1], later[0]) for earlier, later in pairwise(arcs)))
        joined = Arcs(tuple(arc for own in arcs for arc in own), tuple(bridges))
        return replace(tables[-1], spans=tuple(joined.spans()), _arcs=joined)

    def _rough(self, most_error_km: float) -> "Ephemeris":
        """The same table, for a use that allows so great an error."""
        return replace(self, _arcs=replace(self._arcs, most_error_km=most_error_km))

    def _serves(self, start: datetime, stop: datetime) -> bool:
        """Whether it gives a position at every moment between these."""
        is_covered = any(first <= start and stop <= last for first, last in self.spans)
        return is_covered and not self._arcs.error_during(*np.array([julian(start), julian(stop)]).T)

    @property
    def epoch(self) -> datetime:
        """The first moment that the table covers, in UTC."""
        return self.spans[0][0]

    def __str__(self) -> str:
        return label(self.name, self.norad)

    def _model(self) -> Arcs:
        return self._arcs

    @property
    def _is_earth_fixed(self) -> bool:
        return all(arc.frame == EARTH_FIXED for arc in self._arcs.arcs)

    def _fault(self, code: int) -> str:
        if code == TOO_SPARSE:
            steps_s = np.concatenate([np.diff(arc.times_s) for arc in self._arcs.arcs])
            usual_s, longest_s = f"{np.median(steps_s):,.5g} s", f"{steps_s.max():,.5g} s"
            spacing = usual_s if usual_s == longest_s else f"{usual_s} and at most {longest_s}"
            return f"its table is too sparse or too rough there to interpolate, with rows {spacing} apart"
        spans = [f"{start:%Y-%m-%dT%H:%M:%SZ} to {stop:%Y-%m-%dT%H:%M:%SZ}" for start, stop in self.spans]
        if len(spans) > _MOST_SPANS_SHOWN:
            spans = [spans[0], f"{len(spans) - 2} more spans", spans[-1]]
        return f"its table covers only {' and '.join(spans)}"
