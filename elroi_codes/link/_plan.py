"""The coming passes of some satellites over a site, and what each one is worth."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

from .._support import defaults
from .._support.errors import InputError
from .._support.units import check_false_match, check_range
from ..catalogue._designators import is_final
from ..orbit._objects import Body, bodies_of
from ..orbit._orbit import OLD_DAYS, Orbit, age_days, fault
from ..orbit._site import Site
from ..orbit._time import as_utc, parse_utc
from ._budget import warnings_of
from ._chance import Prospect
from ._link import Link
from ._pass import Pass, Target, described
from ._view import Observer
from ._windows import OVERTIME_S, STEP_S, Paths

_HOUR_S = 3600
_MOST_HOURS = 31 * 24  # No orbit is good for longer.
_MOST_OBJECT_HOURS = 1_000_000  # A whole catalogue for a day and a half, which takes about a minute.
_YEARS = (1957, 2099)  # From the first satellite to the end of ERFA's series for the Sun.
_SAMPLES_AT_ONCE = 500_000  # Of all the orbits in a batch, which bounds the memory.
_MOST_NAMED = 20  # In a warning. The plan's lists have them all.


@dataclass(frozen=True)
class Plan:
    """The passes over a site.

    Attributes:
        passes: The passes, in order of their rise.
        site: The telescope's place.
        start: When the plan begins, in UTC.
        hours: How long it runs.
        min_elevation_deg: The elevation limit.
        planned: The targets that have an orbit.
        missing: The targets that have no orbit.
        stale: Those whose elements are more than 7 days from some part of the plan. They are planned all the same.
        warnings: Sentences that name those, any orbit that fails, and what is doubtful in the link.
        incomplete: The targets whose orbits fail for some or all of the plan, so that passes may be missing.
    """

    passes: tuple[Pass, ...]
    site: Site
    start: datetime
    hours: float
    min_elevation_deg: float
    planned: tuple[Target, ...]
    missing: tuple[Target, ...]
    stale: tuple[Target, ...]
    warnings: tuple[str, ...]
    incomplete: tuple[Target, ...] = ()

    def to_dict(self) -> dict[str, object]:
        """The plan as JSON holds it.

        Returns:
            The `passes`, the number and name of each target that is `missing`, `stale` or `incomplete`, and the
            `warnings`.
        """
        lists = {"missing": self.missing, "stale": self.stale, "incomplete": self.incomplete}
        return {
            "passes": [each_pass.to_dict() for each_pass in self.passes],
            **{key: [{"norad": one.norad, "name": one.name} for one in targets] for key, targets in lists.items()},
            "warnings": list(self.warnings),
        }


def plan(
    orbits: Iterable[Orbit],
    site: Site,
    targets: Iterable[Target] | None = None,
    *,
    start: datetime | str | None = None,
    hours: float = defaults.PLAN_HOURS,
    min_elevation_deg: float = defaults.MIN_ELEVATION_DEG,
    all_passes: bool = False,
    link: Link | None = None,
    count: int = defaults.ID_COUNT,
    false_match: float = defaults.FALSE_MATCH,
) -> Plan:
    """List the coming passes, with the chance that each gives a name. Nothing is downloaded.

    A pass that is under way at the start begins there, and one that is under way at the end is followed to its set if
    that comes within an hour. Eclipsed passes are listed like any others.

    Args:
        orbits: Element sets or tables, the first of what `elroi_codes.orbit.read_orbits` gives. At each moment an
            object follows its tables if they cover that, and otherwise its element set that is nearest in time.
        site: The telescope's place.
        targets: The satellites to plan for; by default every object that has an orbit.
        start: When the plan begins, in UTC if it has no time zone, or as ISO 8601 text; by default now.
        hours: How long it runs, up to 744. The number of satellites times this may be a million.
        min_elevation_deg: The elevation above which a satellite is watched, for its times and for its chance.
        all_passes: Whether to list passes by day too. Otherwise the Sun is more than 6 degrees down at the peak,
            and a pass of over an hour is cut to the night.
        link: The beacon, its host and the station; by default the paper's.
        count: The number of IDs that the decoder will search.
        false_match: The false-match level of a name.

    Returns:
        The passes, and the satellites that could not be planned well.

    >>> from elroi_codes.orbit import Site, read_orbits
    >>> from pathlib import Path
    >>> _ = Path("iss.tle").write_text('''
    ... 1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927
    ... 2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537''')
    >>> orbits, warnings = read_orbits("iss.tle")
    >>> night = plan(orbits, Site(35.88, -106.3, 2200), start="2008-09-21")
    >>> [(f"{one.peak:%H:%M}", one.sunlit) for one in night.passes]
    [('01:58', True), ('08:23', False)]
    """
    link = link or Link()
    start = _start_of(start)
    check_range("The number of hours", hours, 1 / _HOUR_S, _MOST_HOURS)
    check_range("The elevation limit, in degrees,", min_elevation_deg, 0, 89)
    check_range("The number of IDs", count, 1, 1e15)
    check_false_match(false_match)
    end = start + timedelta(hours=hours)
    pairs, missing = _paired(bodies_of(orbits), targets)
    if len(pairs) * hours > _MOST_OBJECT_HOURS:
        raise InputError(
            f"{len(pairs):,} satellites for {hours:g} hours are past the limit of {_MOST_OBJECT_HOURS:,} "
            "satellite-hours; lower `hours`."
        )

    seconds = hours * _HOUR_S
    observer = Observer(site, start, seconds + OVERTIME_S)
    batch_size = max(1, int(_SAMPLES_AT_ONCE * STEP_S / (seconds + OVERTIME_S)))
    passes: list[Pass] = []
    failures, usable, prospect = [], 0, Prospect(link.shape, link.clock, count, false_match)
    for first in range(0, len(pairs), batch_size):
        batch = pairs[first : first + batch_size]
        paths = Paths([body for _, body in batch], observer, seconds)
        in_plan = (paths.times_s >= 0) & (paths.times_s <= seconds)
        for (target, body), errors in zip(batch, paths.errors[:, in_plan], strict=True):
            usable += not errors.all()
            if errors.any():
                orbit = body.nearest_set(end) or body.table or body.label
                failures.append((target, f"{target}, since {fault(orbit, int(errors[errors != 0][-1]))}"))
        windows = list(paths.windows(min_elevation_deg, daylight=all_passes))
        passes += described(windows, paths, [target for target, _ in batch], start, link, prospect)

    reasons = [reason for _, reason in failures]
    if pairs and not usable:
        raise InputError(f"No orbit is of use in the plan from {start:%Y-%m-%dT%H:%M:%SZ}: {_listed(reasons)}.")

    stale = _stale(pairs, start, end)
    remarks = {
        "No orbit is given for": [
            str(target) if target.norad else f"{target} (no catalogue number)" for target in missing
        ],
        "Old elements drift, so get newer ones for": [f"{target}, {days:.0f} days off" for target, days in stale],
        "Passes may be missing for": reasons,
    }
    warnings = [f"{remark} {_listed(names)}." for remark, names in remarks.items() if names] + warnings_of(link)
    passes.sort(key=lambda each_pass: (each_pass.rise, each_pass.peak, each_pass.norad or 0))
    planned, old, incomplete = (tuple(target for target, _ in listed) for listed in (pairs, stale, failures))
    return Plan(
        tuple(passes), site, start, hours, min_elevation_deg, planned, tuple(missing), old, tuple(warnings), incomplete
    )


def _start_of(start: datetime | str | None) -> datetime:
    if start is None:
        return datetime.now(UTC).replace(microsecond=0)
    if isinstance(start, str) and re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", start.strip()):
        start = f"{start.strip()}T00:00Z"  # Unlike a capture's start, a plan's need not be exact.
    moment = parse_utc(start) if isinstance(start, str) else start
    check_range("The year of the start", moment.year, *_YEARS)
    return as_utc(moment)


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return "; ".join(names[:_MOST_NAMED]) + (f"; and {more:,} more" if more > 0 else "")


def _stale(pairs: Sequence[tuple[Target, Body]], start: datetime, end: datetime) -> list[tuple[Target, float]]:
    """The targets that must use old elements at either end of the plan, each with that age in days."""

    def days(body: Body, moment: datetime) -> float:
        elements = body.nearest_set(moment)
        is_in_table = body.table and any(first <= moment <= last for first, last in body.table.spans)
        return 0 if elements is None or is_in_table else age_days(elements, moment)

    ages = ((target, max(days(body, start), days(body, end))) for target, body in pairs)
    return [(target, age) for target, age in ages if age > OLD_DAYS]


def _paired(bodies: list[Body], targets: Iterable[Target] | None) -> tuple[list[tuple[Target, Body]], list[Target]]:
    """Each target with its object, or with each of those that share its number; and the targets that have none."""
    if targets is None:
        return [(Target(body.label.norad, body.label.name), body) for body in bodies], []
    by_key: dict[object, list[Body]] = {}
    for body in bodies:
        for key in filter(None, {key for orbit in body.orbits for key in (orbit.norad, orbit.cospar)}):
            by_key.setdefault(key, []).append(body)
    pairs, missing = [], []
    for target in _one_for_each_object(targets):
        own = by_key.get(target.norad or 0) or by_key.get(target.cospar or "", [])
        for body in own:
            norad = target.norad or (body.label.norad if is_final(body.label.norad) else None)
            pairs.append((replace(target, norad=norad, name=target.name or body.label.name), body))
        if not own:
            missing.append(target)
    return pairs, missing


def _one_for_each_object(targets: Iterable[Target]) -> list[Target]:
    """An object with several beacons is planned once, for the first."""
    first: dict[int | str | Target, Target] = {}
    for target in targets:
        first.setdefault(target.norad or target.cospar or target, target)
    return list(first.values())
