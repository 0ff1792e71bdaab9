"""A plan as an iCalendar file."""

import os
import uuid
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from .._support.errors import warn
from .._support.files import PathLike, write_text
from .._support.text import printable
from ..catalogue._designators import is_final
from ._pass import Pass, Target
from ._plan import Plan
from ._schedule import Watch

# An event is known by the span of this length in which its pass sets. No orbit gives two passes in so short a time.
_SPAN_S = 4500
_MOST_SHIFT_S = 600  # Fresh elements seldom move a pass by more than this.


def write_calendar(path: PathLike, night: Plan, watches: Iterable[Watch] | None = None, *, force: bool = False) -> None:
    """Write each pass as an event. If there is none, it warns and writes nothing, since a calendar may not be empty.

    An event is known by its satellite, its site and roughly its time. So a calendar that imports a later plan, with
    fresher orbits, moves each event and does not add a second. That is sure if the new file replaces the old one.

    Args:
        path: The file, which should end in `.ics`.
        night: What `plan` gave.
        watches: What `schedule` gave, to write only those times; by default each pass runs from its rise to its set.
        force: Whether to replace a file that exists.
    """
    from icalendar import Calendar, Event

    spans = [(each, each.rise, each.set) for each in night.passes]
    if watches is not None:
        spans = [(watch.during, watch.start, watch.stop) for watch in watches]
    if not spans:
        outcome = "unchanged" if os.path.exists(path) else "not written"
        warn(f"There is nothing to put in a calendar, so {path} is {outcome}.")
        return
    calendar, site, now = Calendar(), night.site, datetime.now(UTC)
    calendar.add("prodid", "-//elroi-codes//plan//EN")
    calendar.add("version", "2.0")
    earlier, taken = _identities_in(path), set[str]()
    for each_pass, start, stop in spans:
        who, event = str(Target(each_pass.norad, each_pass.name)), Event()
        # A catalogue renames an object once it is identified, but never changes its number.
        satellite = each_pass.norad if is_final(each_pass.norad) else ascii(who)
        seen_from = f"{satellite} {site.latitude_deg:.3f} {site.longitude_deg:.3f}"
        event.add("uid", _identity(seen_from, each_pass.set, earlier, taken))
        event.add("dtstamp", now)
        event.add("sequence", int(now.timestamp()) // 60)  # Calendars take a change only if this number has grown.
        event.add("dtstart", start)
        event.add("dtend", max(stop, start + timedelta(seconds=1)))  # The format has no empty events.
        event.add("summary", _as_text(f"{who}: pass to {each_pass.peak_elevation_deg:.0f} degrees"))
        event.add("description", _description(each_pass, night.min_elevation_deg))
        event.add("geo", (site.latitude_deg, (site.longitude_deg + 180) % 360 - 180))
        calendar.add_component(event)
    write_text(path, calendar.to_ical().decode(), force=force)


def _identities_in(path: PathLike) -> set[str]:
    with suppress(OSError), open(path, encoding="ascii", errors="replace") as stream:
        return {line[4:].strip() for line in stream if line.startswith("UID:")}
    return set()


def _identity(seen_from: str, set_: datetime, earlier: set[str], taken: set[str]) -> str:
    """A pass that has moved across the edge of a span keeps the identity that it had in the `earlier` file."""
    spans = ((set_.timestamp() + shift_s) // _SPAN_S for shift_s in (0, -_MOST_SHIFT_S, _MOST_SHIFT_S))
    choices = [str(uuid.uuid5(uuid.NAMESPACE_OID, f"{seen_from} {span}")) for span in spans]
    identity = next((choice for choice in choices if choice in earlier), choices[0])
    while identity in taken:  # Two objects may share a number.
        identity = str(uuid.uuid5(uuid.NAMESPACE_OID, identity))
    taken.add(identity)
    return identity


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
