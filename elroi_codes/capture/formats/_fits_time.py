"""What a FITS header says of a column's times: section 9 of the FITS standard 4.0, and OGIP memo 93-003."""

import re
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..._support.dates import MJD_OF_JD_ZERO, UNIX_EPOCH, Epoch
from ..._support.errors import quoted
from ..._support.units import DAY_S, unit_seconds
from .._selection import DAY_UNITS
from ..columns import Column

_SCALES = {"TAI", "IAT", "TT", "TDT", "ET", "UT1", "UTC", "GMT", "UT", "GPS", "TCG", "TCB", "TDB", "LOCAL"}
_MODERN_MJD = (50_000, 100_000)  # From 1995, so that no Unix time in seconds passes for one.
_SYNONYMS = {"GMT": "UTC", "ET": "TT"}


def number(header: Any, key: str, default: float = 0) -> Fraction:
    """A keyword's value, exactly as it is written."""
    value = header.get(key)
    return Fraction(str(value if isinstance(value, int | float) and not isinstance(value, bool) else default))


def unit_s(text: object) -> Fraction | None:
    """The seconds in a unit of time, in FITS's own spelling (`d`, `10**-9 s`) or a common one."""
    word = str(text).strip()
    if word.lower() in ("d", "day", "days"):
        return DAY_UNITS["d"].tick_s
    if plain := unit_seconds(word):
        return plain
    from astropy import units

    try:
        return Fraction(f"{units.Unit({'cy': '100 a'}.get(word, word)).to('s'):.15g}")
    except (TypeError, ValueError):
        return None


def keyword_unit_s(header: Any) -> Fraction | None:
    """The unit of the header's own times and offsets."""
    return unit_s(header.get("TIMEUNIT", "s"))


def time_zero(header: Any) -> Fraction:
    """The offset of all times, in the header's unit."""
    split = number(header, "TIMEZERI") + number(header, "TIMEZERF")
    return split or number(header, "TIMEZERO") or number(header, "TIMEOFFS")


def _scale(header: Any, column_number: int) -> str:
    """The time scale, without its realisation: `UTC(NIST)` is UTC. The column's own keywords come first."""
    position = str(header.get(f"TRPOS{column_number}") or header.get("TREFPOS"))
    if header.get("TIMEREF") == "SOLARSYSTEM" or position.startswith("BAR"):
        return "barycentric"
    texts = (header.get(f"TCTYP{column_number}", ""), header.get("TIMESYS", "UTC"))
    own, general = (re.sub(r"\(.*", "", str(text)).strip().upper() for text in texts)
    scale = own if own in _SCALES else general
    return _SYNONYMS.get(scale, scale)


def _reference_mjd(header: Any) -> Fraction | None:
    """The moment of time 0. MJDREF prevails over JDREF, and that over DATEREF; two parts prevail over one."""
    for key, zero in (("MJDREF", Fraction(0)), ("JDREF", MJD_OF_JD_ZERO)):
        if f"{key}I" in header or f"{key}F" in header or key in header:
            return zero + (number(header, f"{key}I") + number(header, f"{key}F") or number(header, key))
    if date := header.get("DATEREF"):
        from astropy.time import Time

        # TAI has days of one length, so this is the calendar's arithmetic alone, whatever the file's scale.
        moment = Time(str(date).strip().removesuffix("Z"), format="fits", scale="tai")
        return Fraction(moment.jd1) + MJD_OF_JD_ZERO + Fraction(round(moment.jd2 * DAY_S * 10**9), DAY_S * 10**9)
    return None


def rebasing_s(header: Any) -> Fraction:
    """What is added to Julian dates so that they count from 1970, since a float cannot hold them in seconds."""
    is_julian = _reference_mjd(header) == MJD_OF_JD_ZERO
    return (MJD_OF_JD_ZERO - UNIX_EPOCH.mjd) * DAY_S if is_julian else Fraction(0)


def _epoch(header: Any, column_number: int, first_s: float) -> Epoch | None:
    """The epoch of a column whose first time is `first_s`, once `rebasing_s` is added."""
    mjd, scale = _reference_mjd(header) or Fraction(0), _scale(header, column_number)
    # With no reference, the standard's default is MJD 0; but most such files simply count from their own start.
    if mjd == 0 and not _MODERN_MJD[0] < first_s / DAY_S < _MODERN_MJD[1]:
        return None
    # Dates in UTC, like Unix time, leave out leap seconds; time elapsed since any other reference counts them.
    is_calendar = mjd in (0, MJD_OF_JD_ZERO, UNIX_EPOCH.mjd)
    return Epoch(mjd - rebasing_s(header) / DAY_S, scale, posix=is_calendar and scale == "UTC")


def as_time(column: Column, header: Any, column_number: int) -> Column:
    """The column with the unit, offset, resolution and epoch that it has if it is the time."""
    if column.kind == "moment":
        time_scale = _scale(header, column_number)
        return replace(column, epoch=Epoch(UNIX_EPOCH.mjd, time_scale, posix=time_scale == "UTC"))
    stored_unit, world_unit = header.get(f"TUNIT{column_number}"), header.get(f"TCUNI{column_number}")
    stated = world_unit or stored_unit or header.get("TIMEUNIT")
    tick_s, doubt = (unit_s(stated), f"it says {quoted(str(stated))}") if stated else (None, None)
    increment = number(header, f"TCDLT{column_number}", 1)
    if world_unit and stored_unit and increment == 1 and unit_s(stored_unit) not in (None, tick_s):
        tick_s, doubt = None, f"TUNIT says {quoted(str(stored_unit))} and TCUNI {quoted(str(world_unit))}"
    # The coordinate is TCRVL + TCDLT * (value - TCRPX).
    zero = number(header, f"TCRVL{column_number}") + increment * (column.zero - number(header, f"TCRPX{column_number}"))
    scale = column.scale * increment
    header_unit_s = keyword_unit_s(header) or tick_s or Fraction(1)
    step_s = number(header, "TIMEDEL") * header_unit_s
    # TIMEPIXR says where in its frame a time is stamped; the middle is the best guess at the photon's.
    offset_s = time_zero(header) * header_unit_s + (Fraction(1, 2) - number(header, "TIMEPIXR", 0.5)) * step_s
    first = float(zero + scale * column.sample[0]) if len(column.sample) else 0.0
    return replace(
        column,
        unit_s=tick_s,
        unit_doubt=doubt,
        scale=scale,
        zero=zero,
        offset_s=offset_s + rebasing_s(header),
        step_s=float(step_s),
        epoch=_epoch(header, column_number, first * float(tick_s or 0) + float(offset_s)),
    )
