"""When timestamp 0 was, and on which time scale: as the format states, else as asked, else as the heading says."""

from collections.abc import Sequence
from fractions import Fraction

from ...._support.dates import UNIX_EPOCH, Epoch
from ..._selection import Selection
from .._table import Table
from . import headings
from ._units import TimeTerm

_MOST_WORDS = 2  # Of a heading, before any bracket. More are a comment that stands where a heading would.
_GPS_EPOCH = Epoch(Fraction(44_244), "GPS")  # 6 January 1980.
# A count of seconds that is so large did not start with the recording. If a scale is asked for, three years will do.
_ABSOLUTE_S, _ABSOLUTE_IF_ASKED_S = range(10**9, 4 * 10**9), range(10**8, 4 * 10**9)


def stated_epoch(terms: Sequence[TimeTerm]) -> Epoch | None:
    """The epoch of dates, or that which the format gives."""
    return next((term.epoch for term in terms if term.epoch), None)


def headed_scale(table: Table, terms: Sequence[TimeTerm], default: str = "UTC") -> str:
    """The time scale that the headings name. Over plain numbers, `tt` stands for time tags."""
    scale = (headings.time_scale(" ".join(table.columns[term.index].heading for term in terms)) or default).upper()
    return default if scale == "TT" and not stated_epoch(terms) else scale


def find_epoch(
    table: Table, terms: Sequence[TimeTerm], first_s: int, selection: Selection, warnings: list[str]
) -> Epoch | None:
    """The epoch of times that begin at `first_s`, or `None` if they are not absolute."""
    stated, columns = stated_epoch(terms), [table.columns[term.index] for term in terms]
    if stated is None and first_s not in (_ABSOLUTE_IF_ASKED_S if selection.time_scale else _ABSOLUTE_S):
        return None
    if stated not in (None, UNIX_EPOCH) or any(column.is_utc for column in columns):
        if selection.time_scale:
            warnings.append(f"{table.name} states its own time scale, so `time_scale` is not used.")
        return stated
    scale = (selection.time_scale or headed_scale(table, terms)).upper()
    if (headed := headed_scale(table, terms, scale)) not in (scale, "GPS"):
        warnings.append(f"{table.name}: the times are headed {headed}, but `time_scale` overrules that with {scale}.")
    # A heading may only mean that a GPS receiver set the clock, and a sentence may say anything of a time scale.
    is_sentence = any(len(column.heading.partition("(")[0].split()) > _MOST_WORDS for column in columns)
    if scale != "UTC" and not selection.time_scale and (scale == "GPS" or is_sentence):
        gps = " GPS time is 18 s ahead of that, and its seconds count from 1980, not 1970." if scale == "GPS" else ""
        warnings.append(
            f"{table.name} mentions {scale}, but its times are taken to be UTC.{gps} Say which they are, with "
            f"`time_scale='{scale.lower()}'` or `time_scale='utc'`."
        )
        return UNIX_EPOCH
    if scale == "UTC":
        return UNIX_EPOCH
    return _GPS_EPOCH if scale == "GPS" and not stated else Epoch(UNIX_EPOCH.mjd, scale)
