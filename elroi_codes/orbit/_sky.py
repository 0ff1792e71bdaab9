"""The objects that a capture may show, from where and when."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Self

import numpy as np

from .._support import defaults
from .._support.arrays import Floats
from .._support.dates import Epoch
from .._support.errors import InputError
from .._support.files import PathLike
from .._support.time_scales import moment_of
from .._support.units import check_range
from ._elements import ElementSet
from ._ephemeris import NOT_COVERED, Ephemeris
from ._geometry import Vantage
from ._objects import Body, bodies_of
from ._orbit import COME_DOWN, OLD_DAYS, Orbit, age_days, comes_down, fault, states
from ._read import read_with_others
from ._site import Site
from ._time import as_utc, julian, knows_rotation, parse_utc

_MAX_ALONG_TRACK_S = 600
_COMPANION_KM = 500  # About a minute along the track, which is as far as a fit looks.
_SPACE_AGE = range(1957, 2200)  # The years in which a capture can have been taken.

# Both samplings are empirical: finer ones cost time, above all for a whole catalogue.
_MAX_SPLINE_SECONDS = 5000  # Light time is sampled about once a second, and more thinly in a pass longer than this.
_SURVEY_STEP_S = 30  # Elevation is sampled about this often, which is short beside a pass,
_MAX_SURVEY_STEPS = 60  # and more thinly in a capture longer than this many steps.


class BelowHorizon(InputError):
    """No object is in view, which while watching live may only mean not yet."""


@dataclass(frozen=True)
class Sky:
    """The orbits that a capture may show, and where and when it was taken.

    Attributes:
        elements: The candidates, each an `ElementSet` or an `Ephemeris`. Of several for one object, a pass takes
            the latest table that covers it, or else the element set that is nearest in time.
        site: The telescope's place.
        start: The moment of timestamp 0, in UTC if it has no time zone. It is needed unless the capture's times are
            absolute.
        max_along_track_s: How far a satellite may be ahead of or behind its elements, in seconds of its motion.

    >>> from pathlib import Path
    >>> _ = Path("iss.tle").write_text('''
    ... 1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927
    ... 2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537''')
    >>> sky = Sky.from_file("iss.tle", Site(35.88, -106.3, 2200), start="2008-09-21T01:57:00")
    >>> [orbit.norad for orbit in sky.elements]
    [25544]
    """

    elements: tuple[Orbit, ...]
    site: Site
    start: datetime | None = field(default=None, kw_only=True)
    max_along_track_s: float = field(default=defaults.MAX_ALONG_TRACK_S, kw_only=True)
    _warnings: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
    _others: tuple[Orbit, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    """The file's other objects, if one was chosen."""

    def __post_init__(self) -> None:
        check_range("The along-track limit, in seconds,", self.max_along_track_s, 0, _MAX_ALONG_TRACK_S)
        if not self.elements:
            raise InputError("A sky needs at least one element set.")
        if self.start is not None:
            check_range("The year of the start", self.start.year, 1800, 2200)
            object.__setattr__(self, "start", as_utc(self.start))

    @classmethod
    def from_file(
        cls,
        path: PathLike | Iterable[PathLike],
        site: Site,
        *,
        norad: int | None = None,
        start: datetime | str | None = None,
        max_along_track_s: float = defaults.MAX_ALONG_TRACK_S,
    ) -> Self:
        """Read the candidates from files. Bad ones are passed over; `warnings` and the decoder's result say so.

        Args:
            path: A file or a folder, or several of either, as for `read_orbits`.
            site: The telescope's place.
            norad: The catalogue number of the only candidate; by default all are. Objects that fly with it can still
                keep a pass from singling it out.
            start: The moment of timestamp 0, which may be ISO 8601 text such as `2022-01-22T16:46:08Z`.
            max_along_track_s: How far a satellite may be ahead of or behind its elements, in seconds of its motion.

        Returns:
            The sky.
        """
        orbits, warnings, others = read_with_others(path, norad)
        moment = parse_utc(start) if isinstance(start, str) else start
        return cls(
            tuple(orbits),
            site,
            start=moment,
            max_along_track_s=max_along_track_s,
            _warnings=tuple(warnings),
            _others=tuple(others),
        )

    @cached_property
    def _bodies(self) -> list[Body]:
        return bodies_of(self.elements)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was doubtful in the file, or passed over, a sentence each."""
        return self._warnings

    def light_time(self, seconds: float, *, along_track_s: float = 0.0) -> Callable[[Floats], Floats]:
        """The light time of a pass, for `Scene.light_time`. The sky must have one object and a `start`.

        Args:
            seconds: The length of the pass, in seconds from `start`.
            along_track_s: How far the satellite is ahead of its elements, in seconds of its motion.

        Returns:
            A function from arrival times, in seconds after `start`, to light times in seconds.
        """
        from scipy.interpolate import CubicSpline

        check_range("The along-track offset, in seconds,", along_track_s, -_MAX_ALONG_TRACK_S, _MAX_ALONG_TRACK_S)
        if self.start is None or len(self._bodies) > 1:
            if self.start is not None and len({element.norad for element in self.elements}) == 1:
                raise InputError("A pass needs one object, and no number tells these apart; keep one in the file.")
            raise InputError("A pass needs one object and its time; pass `norad` and `start`.")
        (chosen,) = objects_in_view(self, self.start, (0, seconds), [])
        times_s = np.linspace(0, seconds, 4 + min(int(seconds), _MAX_SPLINE_SECONDS))  # A cubic needs four points.
        sightline = Vantage(self.site, self.start, times_s).sight(chosen._model(), along_track_s)
        if sightline.errors.any():
            span_s = (along_track_s, along_track_s + seconds)
            raise _unusable(chosen, int(sightline.errors.max()), self.start, span_s)
        spline: Callable[[Floats], Floats] = CubicSpline(times_s, sightline.light_time_s)
        return spline


def _unusable(orbit: Orbit, code: int, start: datetime, span_s: tuple[float, float]) -> InputError:
    """The error for an orbit that gives this error code during the span."""
    first, last = (f"{start + timedelta(seconds=seconds):%Y-%m-%dT%H:%M:%SZ}" for seconds in span_s)
    if not isinstance(orbit, Ephemeris):
        advice = "check `start`, or get elements from nearer that time"
    elif code == NOT_COVERED:
        advice = "check `start`, or get a table that covers the whole pass"
    else:
        advice = "get one with closer rows, which runs well past both ends of the pass"
    return InputError(f"The orbit of {orbit} is of no use from {first} to {last}: {fault(orbit, code)}; {advice}.")


def orbit_warnings(orbit: Orbit, moment: datetime) -> list[str]:
    """A warning if the orbit is less to be trusted at `moment`; else nothing."""
    if isinstance(orbit, Ephemeris):
        if orbit._is_earth_fixed or knows_rotation(moment):
            return []
        return [
            "The Earth's rotation (UT1) at this date is beyond skyfield's table, so the site may be up to 400 m off "
            "in the orbit's frame; upgrade skyfield, or use an Earth-fixed table."
        ]
    days = age_days(orbit, moment)
    if days <= OLD_DAYS:
        return []
    return [f"The elements of {orbit} are {days:.0f} days from the capture, and old elements drift; get nearer ones."]


def reference_moment(
    start: datetime | None, epoch: Epoch | None, reference_s: int, near: datetime, warnings: list[str]
) -> datetime:
    """The moment of a capture's reference second, from its own `epoch` or from the `start` that was given for it.

    Large timestamps may be Unix time, or may count from an old start. The reading that is nearer to `near` is taken.
    """
    if epoch is None and start is None:
        raise InputError("The capture does not say when it was taken; pass `start` with the UTC of timestamp 0.")
    readings = []
    with suppress(OverflowError):
        if start is not None:
            readings.append(start + timedelta(seconds=reference_s))
        if epoch is not None and (epoch.posix or start is None):
            readings.append(moment_of(epoch, reference_s))
    moment = min(readings, key=lambda reading: abs(reading - near), default=None)
    if moment is None or moment.year not in _SPACE_AGE:
        raise InputError("The capture's times are outside the space age; check `start` and `time_unit`.")
    if moment != readings[0]:
        warnings.append(
            f"The capture's times are absolute, so `start` is not used. They begin at {moment:%Y-%m-%d %H:%M} UTC."
        )
    return moment


def companions_of(sky: Sky, chosen: Orbit, moment: datetime) -> list[Orbit]:
    """The objects that were left out, but are near enough to the `chosen` to be mistaken for it."""
    others = [body.best(moment, moment) for body in bodies_of(sky._others)]
    errors, positions, _ = states([chosen, *others], *(np.array([part]) for part in julian(moment)))
    is_near = np.linalg.norm(positions[1:, 0] - positions[0, 0], axis=-1) < _COMPANION_KM
    return [others[index] for index in np.flatnonzero(is_near & (errors[1:, 0] == 0))]


def objects_in_view(sky: Sky, start: datetime, span_s: tuple[float, float], warnings: list[str]) -> list[Orbit]:
    """The objects that are above the horizon at some time in the span, highest first."""
    first_s, last_s = span_s
    first, last = (start + timedelta(seconds=seconds) for seconds in span_s)
    sets = [body.best(first, last) for body in sky._bodies]
    steps = min(int((last_s - first_s) / _SURVEY_STEP_S), _MAX_SURVEY_STEPS)
    times_s = np.linspace(first_s, last_s, 3 + steps)  # At least the start, the middle and the end.
    elevations, errors = Vantage(sky.site, start, times_s).survey([orbit._model() for orbit in sets])
    for index in np.flatnonzero(elevations > 0) if len(sets) > 1 else [0]:
        if isinstance(orbit := sets[index], ElementSet) and comes_down(orbit, np.empty(0), sum(julian(last))) < np.inf:
            errors[index] = COME_DOWN
    when = f"{first:%Y-%m-%dT%H:%M:%SZ}"
    if errors.all():
        raise _unusable(sets[0], int(errors[0]), start, span_s)
    if failed := np.flatnonzero(errors).tolist():
        why = fault(sets[failed[0]], errors[failed[0]])
        warnings.append(f"Passed over {len(failed)} object(s); the first is {sets[failed[0]]}, since {why}.")
    visible = [sets[index] for index in np.argsort(-elevations) if elevations[index] > 0 and not errors[index]]
    if not visible:
        who = f"{sets[0]} stays {-elevations[0]:.0f} degrees or more" if len(sets) == 1 else "Every object is"
        if failed:
            who = f"{sets[failed[0]]} is passed over, since {why}. Every usable object is"
        message = f"{who} below the horizon at {when}; check `site` (east is positive) and `start`."
        raise BelowHorizon(" ".join([message, *orbit_warnings(sets[0], start)]))
    return visible
