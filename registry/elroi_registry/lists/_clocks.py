"""Read a beacon's period and pulse from a list, and tell them from an orbit's period, which has the same heading."""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

from elroi_codes import InputError
from elroi_codes._support.errors import quoted
from elroi_codes._support.units import parse_duration

from ._headings import Rank, heading_key, heading_unit, is_of_a_catalogue, is_of_an_orbit, meaning
from ._table import Table

_LONGEST_CLOCK_S = 1  # As `Clock` allows.
_SHORTEST_ORBIT_S = 80 * 60  # An orbit that grazes the Earth takes 84 minutes.
# In minutes, the lowest orbits and the geostationary; and the others that are common, which are less sure a sign.
_TELLING_ORBITS_MIN = ((85, 100), (1430, 1445))
_USUAL_ORBITS_MIN = ((100, 130), (670, 850))
_LONGEST_BARE_S = 0.1  # A period of 0.5 with no unit is far more likely the usual 500 us than half a second.
_ROUND_CLOCK = 25  # Clocks are chosen, and so are multiples of this in microseconds; orbits seldom are in minutes.
_BARE_NUMBER = re.compile(r"[-+]?[0-9.,][0-9.,' ]*([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([' ][0-9]{3}|,[0-9]{3}\.|\.[0-9]{3},)")  # 1 000, 1,250.5 or 1.250,5
_THOUSANDS_OF_US = re.compile(r"[1-9][.,][0-9]{2}0 ?[uμ]s(ec)?")  # Nobody writes a period of 1 us as 1,000 us.
_LONG_UNITS = {"mins": "min", "minute": "min", "minutes": "min", "hr": "h", "hrs": "h", "hour": "h", "hours": "h"}
_OF_A_CLOCK = re.compile(
    r"clock|pulse|^period(?!of|ic)|(beacon|elroi|laser).*period|^prf|repetition|(beacon|elroi)rate|(bit|symbol|flash|blink)(rate|freq)"
)
_STATED_CLOCK = re.compile(
    r"\b(period|clock|pulse)(?:\W{1,9}(?:period|width|length|of|is))*\W{1,9}"
    r"([0-9][0-9.,]{0,9} ?(?:[muμµn]|milli|micro|nano)s(?:ecs?|econds?)?|[muμµn]s\W{1,9}[0-9][0-9.,]*)\b",
    re.IGNORECASE,
)
# In a sentence. Case matters, for `3 US payloads` is no time; and a radio's frequency has more digits, or is in MHz.
TIME_OR_RATE = re.compile(
    r"[0-9](?:\s?(?:[muμµn]|milli|micro|nano)s(?:ecs?|econds?)?|(?<![0-9.,]{5})\s?k?Hz)\b|\b[muμµn]s\W{1,9}[0-9]"
)
_ABOUT_A_CLOCK = re.compile(r"\b(beacon|elroi|clock|period|pulse|flash|blink|bit (?:rate|time))", re.IGNORECASE)
_OF_A_RADIO = re.compile(r"\b([MG]Hz|[UV]HF)\b")
_SLOW_RATE = re.compile(r"(?<![0-9.,])[0-9]{1,2}(\.[0-9]+)?\s?Hz")  # No beacon sends under 100 bits a second.
_BETWEEN_PULSES = re.compile(r"\b(every|each|apart|intervals?)\b|Hz", re.IGNORECASE)
_OF_A_RATE = re.compile(r"hz\b|hertz|rate|freq|prf|repetition|bps\b|baud|bits?/s", re.IGNORECASE)
_OF_A_PULSE = re.compile(r"pulse(?!rate|freq|rep)|width|flash(?!rate|freq)|tau|τ")


@lru_cache(maxsize=256)  # A list has few clocks, on many rows.
def seconds(cell: str, unit: str | None, field: str = "period_s") -> float:
    """The duration in a cell. A bare number is in `unit`, or else in seconds."""
    text = unicodedata.normalize("NFKC", cell).lower()
    if on_a_clock := re.fullmatch(r"([0-9]{1,2}):([0-9]{2}):([0-9]{2})", text):
        hours, minutes, whole_seconds = map(int, on_a_clock.groups())
        return 3600 * hours + 60 * minutes + whole_seconds
    if _BARE_NUMBER.fullmatch(text):
        text += unit or ""
    text = re.sub(r"[a-z]+", lambda word: _LONG_UNITS.get(word[0], word[0]), text)
    if _THOUSANDS.match(text) or (field == "period_s" and _THOUSANDS_OF_US.fullmatch(text)):
        text = re.sub(r"[.,' ]", "", text, count=1)
    if not re.match(r"[1-9][0-9]{0,2},[0-9]{3}(?![0-9])", text):  # 1,000 may be one, or a thousand.
        with suppress(InputError):
            return parse_duration(text.replace(",", "."))
    raise InputError(f"{quoted(cell)} is not a duration that can be read one way; write it like 500us or 1ms.")


def _durations(cells: list[str], unit: str | None) -> list[float]:
    durations = []
    for cell in cells:
        with suppress(InputError):
            durations.append(seconds(cell, unit))
    return durations


def _bare_numbers(table: Table, column: int) -> list[float]:
    """The column's numbers that have a unit neither in their cell nor in the heading."""
    if heading_unit(table.headings[column]):
        return []
    return _durations([cell.replace(",", ".") for cell in table.sample(column) if _BARE_NUMBER.fullmatch(cell)], None)


def is_orbital_period(table: Table, column: int) -> bool:
    """Whether a column that is headed as a period holds that of the orbit."""
    heading = table.headings[column]
    if meaning(heading) != ("period_s", Rank.VAGUE):
        return False
    durations = [one for one in _durations(table.sample(column), heading_unit(heading)) if one > 0]  # 0 is unknown.
    if not durations or min(durations) <= _LONGEST_CLOCK_S:
        return False
    bare = _bare_numbers(table, column)
    if not bare:
        return max(durations) >= _SHORTEST_ORBIT_S
    if any(meaning(other) == ("pulse_s", Rank.PLAIN) for other in table.headings):
        return False
    if any(is_of_a_catalogue(other) for other in table.headings):
        return True
    if any(is_of_an_orbit(other) for other in table.headings) and any(number % _ROUND_CLOCK for number in bare):
        return True
    if any(low < number < high for number in bare for low, high in _TELLING_ORBITS_MIN):
        return True
    return any(low < number < high and not number.is_integer() for number in bare for low, high in _USUAL_ORBITS_MIN)


def check_unit(table: Table, name: str, column: int) -> None:
    """Refuse bare numbers that are too large to pass for seconds, since nothing says what they are."""
    if large := [number for number in _bare_numbers(table, column) if number >= _LONGEST_BARE_S]:
        stem = name.removesuffix("_s")
        units = ("us", "ms") if large[0] > _LONGEST_CLOCK_S else ("ms", "us", "s")
        raise InputError(
            f"{table.name}: {quoted(table.label(column))} holds {large[0]:g}, with no unit. Pass "
            f"{' or '.join(table.choice(f'{stem}_{unit}', column) for unit in units)}, or "
            f"{table.choice(stem, None)} if it is not the beacon's {stem}."
        )


def stated_clocks(text: str) -> dict[str, str]:
    """The words by which a title or a note, such as `Clock period: 1 ms`, gives each field of the clock."""
    stated = {}
    for found in _STATED_CLOCK.finditer(text):
        is_pulse = found[1].lower() == "pulse" and "period" not in found[0].lower()
        stated["pulse_s" if is_pulse else "period_s"] = found[0]
    timed = text.replace("Hz", "") if _OF_A_RADIO.search(text) else _SLOW_RATE.sub("", text)
    if not stated and TIME_OR_RATE.search(timed) and _ABOUT_A_CLOCK.search(text):  # As in `beacon runs at 1 ms`.
        is_pulse = _OF_A_PULSE.search(text.lower()) is not None and not _BETWEEN_PULSES.search(timed)
        stated["pulse_s" if is_pulse else "period_s"] = text
    return stated


def is_rate(table: Table, column: int) -> bool:
    """Whether a column gives so many a second, and no duration."""
    heading, cells = table.headings[column], table.sample(column)
    if heading_unit(heading) or _durations([cell for cell in cells if not _BARE_NUMBER.fullmatch(cell)], None):
        return False
    return any(_OF_A_RATE.search(text) for text in (heading, *cells))


def suspected_clock(table: Table, column: int) -> str | None:
    """The field of the clock that a column with no known heading seems to give, if any."""
    heading, cells = table.headings[column], table.sample(column)
    unit, key = heading_unit(heading), heading_key(heading)
    timed = cells if unit else [cell for cell in cells if not _BARE_NUMBER.fullmatch(cell)]
    is_brief = any(0 < duration < _LONGEST_CLOCK_S for duration in _durations(timed, unit))
    is_named = _OF_A_CLOCK.search(key) is not None and any(cell[0].isdigit() for cell in cells)
    if not (is_brief or is_named):
        return None
    return "pulse_s" if _OF_A_PULSE.search(key) else "period_s"
