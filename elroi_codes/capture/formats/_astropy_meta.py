"""The units and time scales that astropy states for a table's columns, in ECSV, HDF5, Parquet or memory.

astropy writes them as YAML. Its tags are read as plain text here, so nothing in a file is ever run.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from fractions import Fraction
from typing import Any

import numpy as np

from ..._support.dates import UNIX_EPOCH
from ..._support.errors import InputError, quoted
from ..._support.units import DAY_S, exact_duration
from .._selection import DAY_UNITS
from ..columns import Column, Table
from ..columns.roles.headings import own_name

_TT_AHEAD_OF_TAI_S = Fraction("32.184")
_AHEAD_OF_TAI_S = {"tai": Fraction(0), "tt": _TT_AHEAD_OF_TAI_S, "tdb": _TT_AHEAD_OF_TAI_S}  # TDB is within 2 ms of TT.
# For each of the numeric formats of a `Time`: its tick in seconds, its zero in seconds since 1970, and any scale that
# the format itself fixes.
_TIME_FORMATS: dict[str, tuple[Fraction, Fraction, str | None]] = {
    "jd": (Fraction(DAY_S), Fraction(-2_440_587.5) * DAY_S, None),
    "mjd": (Fraction(DAY_S), -UNIX_EPOCH.mjd * DAY_S, None),
    "unix": (Fraction(1), Fraction(0), "utc"),
    "unix_tai": (Fraction(1), Fraction(0), "tai"),
    "gps": (Fraction(1), Fraction(315_964_800 + 19), "tai"),
    "cxcsec": (Fraction(1), Fraction(883_612_800), "tt"),
}
_DURATION_UNITS = {"sec": "s", "jd": "d"}  # By the format of a `TimeDelta`.

Descriptions = Mapping[str, Mapping[str, Any]]
"""By a column's name: its `unit`, or the `__class__`, `format` and `scale` of the time that it holds."""


def descriptions_in(lines: Iterable[str]) -> Descriptions:
    """What astropy's YAML says of each column; nothing if it is not such YAML."""
    import yaml

    found: dict[str, Any] = {}
    with suppress(yaml.YAMLError, AttributeError, KeyError, TypeError, RecursionError):
        document = yaml.load("\n".join(lines), yaml.BaseLoader)
        found |= {column["name"]: column for column in document["datatype"]}
        meta = document.get("meta") or []
        for entry in meta if isinstance(meta, list) else [meta]:
            for name, own in entry.get("__serialized_columns__", {}).items():
                if "Time" in own["__class__"]:
                    found[name] = own
    return found


def apply(table: Table, descriptions: Descriptions) -> None:
    """Give the table's columns what is stated of them. A time may be split into the columns NAME.jd1 and NAME.jd2."""
    names = [own_name(column.heading) for column in table.columns]
    for name, description in descriptions.items():
        parts = [index for index, own in enumerate(names) if own in (name, f"{name}.jd1", f"{name}.jd2")]
        kind, format = str(description.get("__class__", "")), "jd" if len(parts) == 2 else description.get("format")
        unit: object
        if kind.endswith(".Time") and parts:
            table.columns[parts[0]] = _as_moments(table, table.columns[parts[0]], format, description.get("scale"))
            unit, with_unit = "d", parts[1:]
        else:
            is_duration = kind.endswith(".TimeDelta")
            unit, with_unit = _DURATION_UNITS.get(str(format), "?") if is_duration else description.get("unit"), parts
        for index in with_unit if unit else ():
            table.columns[index] = with_stated_unit(table.columns[index], str(unit))
        if len(parts) == 2 and not table.stated.time:
            table.stated = replace(table.stated, time=tuple(parts))


def with_stated_unit(column: Column, unit: str) -> Column:
    """The column in a unit such as `ms` or `12.5 ns`; or in doubt, if that is no unit of time."""
    if column.unit_s:  # Its type has one.
        return column
    if unit in ("d", "day"):
        return replace(column, unit_s=DAY_UNITS["d"].tick_s)
    with suppress(InputError):
        return replace(column, unit_s=exact_duration(unit if unit[:1].isdigit() else f"1 {unit}"))
    return replace(column, unit_doubt=f"its unit is given as {quoted(unit)}")


def _as_moments(table: Table, column: Column, format: object, scale: object) -> Column:
    """The column as Unix time, which is in UTC."""
    if column.kind != "moment":
        if format not in _TIME_FORMATS:
            return replace(column, unit_doubt=f"they are astropy times in the format {quoted(str(format))}")
        tick_s, zero_s, own_scale = _TIME_FORMATS[str(format)]
        column, scale = replace(column, unit_s=tick_s, offset_s=zero_s, epoch=UNIX_EPOCH), own_scale or scale
    column, known = replace(column, is_utc=True), column.sample[np.isfinite(column.sample)]
    if scale == "utc" or not len(known):
        return column
    if scale not in _AHEAD_OF_TAI_S:
        table.warnings.append(f"The time scale {quoted(str(scale))} is not converted, and is taken to be UTC.")
        return column
    first_s = float(column.offset_s) + float(column.unit_s or 1) * known[0]
    return replace(column, offset_s=column.offset_s - _AHEAD_OF_TAI_S[str(scale)] - _leap_seconds(first_s))


def _leap_seconds(unix_s: float) -> int:
    """How far TAI is ahead of UTC."""
    import erfa

    steps = [
        (datetime(year, month, 1, tzinfo=UTC), ahead_s) for year, month, ahead_s in erfa.leap_seconds.get().tolist()
    ]
    return round(max((ahead_s for start, ahead_s in steps if start.timestamp() + ahead_s <= unix_s), default=0))
