"""A plan as an iCalendar file."""

import uuid
from datetime import UTC, datetime, timedelta

from .._support.files import PathLike, write_text
from .._support.text import printable
from ._pass import Pass, Target
from ._plan import Plan

_MINUTE_S = 60


def write_calendar(path: PathLike, night: Plan, *, force: bool = False) -> None:
    """Write each pass as an event, from its rise to its set.

    An event is known by its satellite, its site and the minute of its peak, so a calendar that imports a plan twice
    holds each pass once.

    Args:
        path: The file, which should end in `.ics`.
        night: What `plan` gave.
        force: Whether to replace a file that exists.
    """
    from icalendar import Calendar, Event

    calendar, site, now = Calendar(), night.site, datetime.now(UTC)
    calendar.add("prodid", "-//elroi-codes//plan//EN")
    calendar.add("version", "2.0")
    for each_pass in night.passes:
        who, event = str(Target(each_pass.norad, each_pass.name)), Event()
        identity = f"{who!a} {site.latitude_deg:.3f} {site.longitude_deg:.3f} {each_pass.peak.timestamp() // _MINUTE_S}"
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, identity)))
        event.add("dtstamp", now)
        event.add("dtstart", each_pass.rise)
        event.add("dtend", max(each_pass.set, each_pass.rise + timedelta(seconds=1)))  # The format has no empty events.
        event.add("summary", _as_text(f"{who}: pass to {each_pass.peak_elevation_deg:.0f} degrees"))
        event.add("description", _description(each_pass, night.min_elevation_deg))
        event.add("geo", (site.latitude_deg, (site.longitude_deg + 180) % 360 - 180))
        calendar.add_component(event)
    write_text(path, calendar.to_ical().decode(), force=force)


def _as_text(text: str) -> str:
    r"""A user's words, fit for icalendar, which would turn a backslash and an N into a line end."""
    return printable(text).replace("\\N", "\\\u2060N")  # The word joiner is not seen.


def _description(one: Pass, limit_deg: float) -> str:
    return "\n".join(
        [
            f"Above {limit_deg:g} degrees, going {one.direction}.",
            f"Peak at {one.peak:%H:%M:%S} UTC, at {one.range_km:,.0f} km, {'sunlit' if one.sunlit else 'eclipsed'}.",
            f"Sun at {one.sun_elevation_deg:.0f} degrees.",
            f"Moon at {one.moon_elevation_deg:.0f} degrees, {one.moon_lit:.0%} lit.",
            f"Signal {one.signal_rate_hz:.3g}/s in a background of {one.background_rate_hz:.3g}/s.",
            f"Chance of a name {one.chance_in_words}.",
        ]
    )
