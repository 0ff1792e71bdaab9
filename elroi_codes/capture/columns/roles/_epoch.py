"""When timestamp 0 was, and on which time scale: as the format states, else as asked, else as the heading says."""

from collections.abc import Sequence
from fractions import Fraction

from ...._support.dates import UNIX_EPOCH, Epoch
from ..._selection import Selection
from .._table import Table
from . import headings
from ._units import TimeTerm

_MOST_WORDS = 2  # A heading with more words than this, before any bracket, is taken for a comment.
_GPS_EPOCH = Epoch(Fraction(44_244), "GPS")  # 6 January 1980.
# Seconds in the first range are too many to count from the start of a recording, so they are absolute. The range starts
# lower if the user gives a time scale, since GPS seconds were below 1e9 until 2011.
_ABSOLUTE_S, _ABSOLUTE_IF_ASKED_S = range(10**9, 4 * 10**9), range(10**8, 4 * 10**9)


def stated_epoch(terms: Sequence[TimeTerm]) -> Epoch | None:
    """The epoch of dates, or that which the format gives."""
    return next((term.epoch for term in terms if term.epoch), None)


def _states_its_scale(table: Table, terms: Sequence[TimeTerm]) -> bool:
    return stated_epoch(terms) not in (None, UNIX_EPOCH) or any(table.columns[term.index].is_utc for term in terms)


def time_scale(table: Table, terms: Sequence[TimeTerm], selection: Selection, warnings: list[str]) -> str | None:
    """The time scale that is asked for, else the one in the heading, else UTC; or `None` if the format states one."""
    asked = selection.time_scale and selection.time_scale.upper()
    if _states_its_scale(table, terms):
        if asked:
            warnings.append(f"{table.name} states its own time scale, so `time_scale` is not used.")
        return None
    titles = [table.columns[term.index].heading for term in terms]
    headed = (headings.time_scale(" ".join(titles)) or "").upper()
    if headed == "TT" and not stated_epoch(terms):  # Above plain numbers, `tt` stands for time tags.
        headed = ""
    if asked:
        if headed not in ("", asked, "GPS"):
            warnings.append(
                f"{table.name}: the times are headed {headed}, but `time_scale` overrules that with {asked}."
            )
        return asked
    # A heading may only mean that a GPS receiver set the clock, and a sentence may say anything of a time scale.
    is_sentence = any(len(title.partition("(")[0].split()) > _MOST_WORDS for title in titles)
    if headed == "GPS" or (is_sentence and headed not in ("", "UTC")):
        gps = " GPS time is 18 s ahead of that, and its seconds count from 1980, not 1970." if headed == "GPS" else ""
        warnings.append(
            f"{table.name} mentions {headed}, but its times are taken to be UTC.{gps} Say which they are, with "
            f"`time_scale='{headed.lower()}'` or `time_scale='utc'`."
        )
        return "UTC"
    return headed or "UTC"


def find_epoch(
    table: Table, terms: Sequence[TimeTerm], first_s: int, selection: Selection, warnings: list[str]
) -> Epoch | None:
    """The epoch of times that begin at `first_s`, or `None` if they are not absolute."""
    stated = stated_epoch(terms)
    if stated is None and first_s not in (_ABSOLUTE_IF_ASKED_S if selection.time_scale else _ABSOLUTE_S):
        return None
    scale = time_scale(table, terms, selection, warnings)
    if scale is None:
        return stated
    if scale == "UTC":
        return UNIX_EPOCH
    return _GPS_EPOCH if scale == "GPS" and not stated else Epoch(UNIX_EPOCH.mjd, scale)
