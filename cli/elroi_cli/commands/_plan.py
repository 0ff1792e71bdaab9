"""The command that says when to watch."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import UTC, timedelta, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from elroi_codes import CodeShape, InputError
from elroi_codes._support import defaults
from elroi_codes._support.errors import quoted
from elroi_codes._support.figures import check_figure_path, save_figure
from elroi_codes._support.files import check_output
from elroi_codes._support.options import comma_list, parse_as

from .. import _options as flags
from .._output import print_json, print_table, say, warn
from ._station import LinkFlags, link_from, open_station, site_from

if TYPE_CHECKING:
    from elroi_codes.link import Pass, Plan, Target, Watch
    from elroi_registry import Entry

_WHEN, _TELESCOPE = "When to watch", "One telescope's night"


def _numbers(objects: str | None) -> tuple[int, ...]:
    """The catalogue numbers that `--object` lists, if it lists any."""
    from elroi_codes.catalogue import parse_norad

    if objects in (None, "all"):
        return ()
    form = "catalogue numbers, such as 25544 or 25544,47445; or all"
    numbers: tuple[int, ...] = parse_as(comma_list("", lambda text: parse_norad(text) or 0, form), objects, "--object")
    return numbers


def _flying(registry: Path, *, is_needed: bool) -> "tuple[list[Entry], CodeShape | None]":
    """The registry's assigned and retired entries, and its shape. If it is not needed, there may be no registry."""
    advice = "pass --registry PATH, --object NORAD or --object all."
    if not registry.exists() and not is_needed:
        return [], None
    if not registry.exists() and registry == flags.DEFAULT_REGISTRY:
        raise InputError(f"There is no registry at {registry}; {advice}")
    with flags.open_registry(registry) as book:
        flying = book.entries(state="assigned") + book.entries(state="retired")
        if is_needed and not flying:
            raise InputError(f"{registry} has no assigned or retired IDs; {advice}")
        return flying, book.shape


def _targets(
    numbers: tuple[int, ...], flying: "list[Entry]", period_s: float | None, pulse_s: float | None
) -> "list[Target]":
    """The registered satellites, or those with these numbers, each with any entry's name and clock."""
    from elroi_codes import Clock
    from elroi_codes.link import Target

    registered = [
        Target(entry.norad, entry.name, Clock(period_s or entry.period_s, pulse_s or entry.pulse_s), entry.cospar)
        for entry in flying
        if not numbers or entry.norad in numbers
    ]
    known = {target.norad for target in registered}
    return registered + [Target(norad) for norad in numbers if norad not in known]


def _zone(name: str | None) -> tzinfo:
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name) if name else UTC
    except (KeyError, ValueError, OSError):
        raise InputError(f"{quoted(str(name))} is no time zone; give an IANA name, such as America/Denver.") from None


def _row(each_pass: "Pass", zone: tzinfo) -> list[object]:
    moon = "down"
    if each_pass.moon_elevation_deg > 0:
        moon = f"{each_pass.moon_lit:.0%}, {each_pass.moon_separation_deg:.0f} off"
    host = "sunlit" if each_pass.sunlit else "eclipsed"
    if 0 < each_pass.sunlit_share < 1:
        host += f" ({each_pass.sunlit_share:.0%} lit)"
    rise, set_ = ("" if cause == "limit" else "*" for cause in (each_pass.begins, each_pass.ends))
    day = (
        "%m-%d " if each_pass.set - each_pass.rise >= timedelta(days=1) else ""
    )  # Else the rise's date settles the others.
    times = (
        f"{each_pass.rise.astimezone(zone):%Y-%m-%d %H:%M:%S}{rise}",
        f"{each_pass.peak.astimezone(zone):{day}%H:%M:%S}",
        f"{each_pass.set.astimezone(zone):{day}%H:%M:%S}{set_}",
    )
    rates = f"{each_pass.signal_rate_hz:.3g} in {each_pass.background_rate_hz:.3g}"
    path = f"{each_pass.peak_elevation_deg:.0f}", each_pass.direction
    return [
        each_pass.name,
        each_pass.norad,
        *times,
        *path,
        host,
        f"{each_pass.sun_elevation_deg:.0f}",
        moon,
        rates,
        each_pass.chance_in_words,
        each_pass.seconds_to_name and f"{each_pass.seconds_to_name:,.0f} s",
    ]


def _show_schedule(night: "Plan", watches: "Sequence[Watch]", zone: tzinfo) -> None:
    rows = (
        [
            f"{watch.start.astimezone(zone):%Y-%m-%d %H:%M:%S}",
            f"{watch.stop.astimezone(zone):%H:%M:%S}",
            watch.name,
            watch.norad,
        ]
        for watch in watches
    )
    say("")
    if watches:
        print_table([f"start ({zone})", "stop", "name", "norad"], rows)
        say("")
    satellites = len({(each_pass.norad, each_pass.name) for each_pass in night.passes})
    say(f"The schedule watches {len(watches):,} of the {satellites:,} satellites that pass.")


def _show(night: "Plan", zone: tzinfo, *, all_passes: bool) -> None:
    span = f"above {night.min_elevation_deg:g} degrees in {night.hours:g} h from {night.start:%Y-%m-%dT%H:%M:%SZ}"
    if not night.planned:
        say("No registered satellite has an orbit in the file; give them their numbers, or pass --object.")
        return
    if not night.passes and night.incomplete:
        say("The orbits do not cover the whole plan, so its passes are not known; see the warning.")
        return
    if not night.passes:
        cures = "--hours or --min-elevation" if all_passes else "--hours, --min-elevation or --all-passes"
        say(f"No pass{'' if all_passes else ' at night'} is {span}; try {cures}.")
        return
    headings = f"name,norad,rise ({zone}),peak,set,deg,direction,host,Sun,Moon,photons/s,chance,needs"
    print_table(headings.split(","), (_row(each_pass, zone) for each_pass in night.passes))
    say("")
    total = f"{len(night.passes):,} pass" + ("" if len(night.passes) == 1 else "es")
    say(f"{total}{'' if all_passes else ' at night'} {span}, at {night.site}.")
    say("The photons/s are the signal in the background, and like the host, the Sun and the Moon are as at the peak.")
    say("A pass needs that many seconds around its peak, for a 90% chance of a name.")
    if any((each_pass.begins, each_pass.ends) != ("limit", "limit") for each_pass in night.passes):
        say("* It is up for longer, but there the plan, the night or its orbit's table begins or ends.")
    if any(each_pass.sunlit_share < 1 for each_pass in night.passes):
        say("An eclipsed host gives no background, but is harder to track, and its beacon needs a battery.")


def _check_outputs(outputs: list[Path], others: list[Path | None], *, force: bool) -> None:
    paths = [path.resolve() for path in (*outputs, *others) if path]
    for output in outputs:
        if paths.count(output.resolve()) > 1:
            raise InputError(f"{output} is an input or another output, which would be replaced; name another file.")
        check_output(output, force=force)


def plan(
    *,
    orbit: flags.Orbit = None,
    objects: Annotated[
        str | None,
        flags.option(
            "--object",
            "NORAD[,NORAD]",
            "Plan for the satellites with these numbers, or give all for every one in --orbit.",
            flags.ORBIT,
            "those in the registry",
        ),
    ] = None,
    site: flags.Site = None,
    start: Annotated[str | None, flags.option("--from", "UTC", "When the plan begins.", _WHEN, "now")] = None,
    hours: Annotated[float, flags.option("--hours", "HOURS", "The length of the plan.", _WHEN)] = defaults.PLAN_HOURS,
    min_elevation: Annotated[
        float | None,
        flags.option("--min-elevation", "DEG", "Watch only above this elevation.", _WHEN, defaults.MIN_ELEVATION_DEG),
    ] = None,
    all_passes: Annotated[bool, flags.switch("--all-passes", "List passes in daylight too.", _WHEN)] = False,
    time_zone: Annotated[
        str | None,
        flags.option("--time-zone", "ZONE", "Print the times in this zone, such as America/Denver.", _WHEN, "UTC"),
    ] = None,
    schedule: Annotated[
        bool, flags.switch("--schedule", "Order the night so as to name as many satellites as possible.", _TELESCOPE)
    ] = False,
    slew_deg_s: Annotated[
        float | None,
        flags.option(
            "--slew-deg-s", "RATE", "The mount's speed, in degrees a second.", _TELESCOPE, defaults.SLEW_DEG_S
        ),
    ] = None,
    settle: Annotated[
        float | None,
        flags.duration("--settle", "The time to acquire a satellite after a slew.", _TELESCOPE, defaults.SETTLE_S),
    ] = None,
    link_flags: LinkFlags,
    count: Annotated[
        int | None,
        flags.count(
            "--count",
            "The number of IDs that will be searched.",
            flags.VERDICT,
            f"the registry's, or {defaults.ID_COUNT}",
        ),
    ] = None,
    false_match: flags.FalseMatch = defaults.FALSE_MATCH,
    registry: flags.RegistryPath = flags.DEFAULT_REGISTRY,
    station: flags.Station = None,
    plot: flags.Plot = None,
    ics: Annotated[Path | None, flags.option("--ics", "FILE", "Write the passes as a calendar.", flags.OUTPUT)] = None,
    pointing: Annotated[
        Path | None, flags.option("--pointing", "FILE", "Write a table for the mount, as CSV.", flags.OUTPUT)
    ] = None,
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """List the coming passes, and each one's chance of a name.

    It plans for the registered satellites, by their catalogue numbers, and downloads nothing. Each has its own
    entry's clock, unless --period or --pulse is given. With --schedule, the calendar and the pointing table hold only
    the times that are scheduled.

    Example: elroi-codes plan --orbit iss.tle --object 25544 --station station.toml --from 2008-09-21T00:00Z
    """
    from elroi_codes import link
    from elroi_codes.orbit import read_orbits

    if not orbit:
        raise InputError("A plan needs orbits, and none are downloaded; pass --orbit FILE.")
    if plot:
        check_figure_path(plot, force=force)
    _check_outputs([path for path in (ics, pointing) if path], [*orbit, station, registry, plot], force=force)
    home = open_station(station) or link.Station()
    place, zone = site_from(site, home), _zone(time_zone or home.time_zone)
    numbers = _numbers(objects)
    orbits, doubts = read_orbits(orbit, norad=numbers[0] if len(numbers) == 1 else None)

    chosen = link_from(link_flags, home)
    flying, shape = _flying(registry, is_needed=objects is None)
    if shape and "n" not in link_flags:
        chosen = replace(chosen, **{key: value for key, value in asdict(shape).items() if key not in link_flags})
    period_s, pulse_s = (
        (chosen.period_s if "period" in link_flags else None),
        (chosen.pulse_s if "pulse" in link_flags else None),
    )

    night = link.plan(
        orbits,
        place,
        None if objects == "all" else _targets(numbers, flying, period_s, pulse_s),
        start=start,
        hours=hours,
        min_elevation_deg=home.min_elevation_deg if min_elevation is None else min_elevation,
        all_passes=all_passes,
        link=chosen,
        count=count or len(flying) or defaults.ID_COUNT,
        false_match=false_match,
    )
    if numbers and not night.planned:
        raise InputError(" ".join([f"There is no orbit for any of {objects}; check --object.", *doubts]))
    warn([*doubts, *night.warnings])
    if plot:
        save_figure(link.draw_passes(night), plot, force=force)
    watches = None
    if schedule:
        slew_deg_s = home.slew_deg_s if slew_deg_s is None else slew_deg_s
        watches = link.schedule(night, slew_deg_s=slew_deg_s, settle_s=home.settle_s if settle is None else settle)
    if ics:
        link.write_calendar(ics, night, watches, force=force)
    if pointing:
        link.write_pointing(pointing, night, watches, force=force)
    if as_json:
        print_json(night.to_dict() | ({} if watches is None else {"schedule": [each.to_dict() for each in watches]}))
    else:
        _show(night, zone, all_passes=all_passes)
        if watches is not None and night.passes:
            _show_schedule(night, watches, zone)
    raise typer.Exit(0 if night.passes else 1)
