"""When timestamp 0 was, and on which time scale: as the format states, else as asked, else as the heading says."""

from collections.abc import Sequence
from fractions import Fraction

from ...._support.dates import UNIX_EPOCH, Epoch
from ..._selection import Selection
from .._table import Table
from . import headings
from ._units import TimeTerm

_GPS_EPOCH = Epoch(Fraction(44_244), "GPS")  # 6 January 1980.
_ABSOLUTE_S = range(10**9, 4 * 10**9)  # A count of seconds that is so large did not start with the recording.


def stated_epoch(terms: Sequence[TimeTerm]) -> Epoch | None:
    """The epoch of dates, or that which the format gives."""
    return next((term.epoch for term in terms if term.epoch), None)


def headed_scale(table: Table, terms: Sequence[TimeTerm]) -> str:
    """The time scale that the headings name, and else UTC."""
    return headings.time_scale(" ".join(table.columns[term.index].heading for term in terms)) or "utc"


def find_epoch(
    table: Table, terms: Sequence[TimeTerm], first_s: int, selection: Selection, warnings: list[str]
) -> Epoch | None:
    """The epoch of times that begin at `first_s`, or `None` if they are not absolute."""
    stated, columns = stated_epoch(terms), [table.columns[term.index] for term in terms]
    if stated is None and first_s not in _ABSOLUTE_S:
        return None
    if stated not in (None, UNIX_EPOCH) or any(column.is_utc for column in columns):
        if selection.time_scale:
            warnings.append(f"{table.name} states its own time scale, so `time_scale` is not used.")
        return stated
    scale = (selection.time_scale or headed_scale(table, terms)).upper()
    if not selection.time_scale and scale == "GPS":  # The heading may only mean that a GPS receiver set the clock.
        warnings.append(
            f"{table.name}: the times are headed GPS, and are taken to be in UTC, as most receivers give them. To "
            "confirm that, pass `time_scale='utc'`. For GPS time itself, which is 18 s ahead, pass `time_scale='gps'`."
        )
        return UNIX_EPOCH
    if scale == "UTC" or (scale == "TT" and not (stated or selection.time_scale)):  # Over seconds, `tt` is time tags.
        return UNIX_EPOCH
    return _GPS_EPOCH if scale == "GPS" and not stated else Epoch(UNIX_EPOCH.mjd, scale)
