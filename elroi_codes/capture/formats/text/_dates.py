"""Dates as people spell them. Where day and month cannot be told apart, no date is assumed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from ...._support.dates import date_in_year, full_year
from ...._support.errors import quoted
from ..._selection import DATE_ORDERS

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?i:{'|'.join(_MONTHS)})[a-zA-Z]{{0,6}}\.?"
DATE = (
    r"(?:[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}(?![0-9.])"
    r"|[0-9]{4}-[0-9]{3}(?![0-9])"
    rf"|[0-9]{{1,4}}[-/ ]?{_MONTH},?[-/ ]?[0-9]{{1,4}}(?![0-9:])"
    rf"|{_MONTH} +[0-9]{{1,2}},? +[0-9]{{4}})"
)
"""A pattern for the spellings that are read: 2025-03-04, 4/3/25, 04.03.2025, 2025-063, 4 Mar 2025, March 4, 2025."""

_UNIX_ZERO = date(1970, 1, 1)


def _readings(text: str) -> dict[str, date]:
    """The date that `text` is under each order of day, month and year that it allows."""
    text = re.sub(r"(?<=[0-9])[Tt_]$", "", text.strip(' \t,"'))
    fields = re.findall(r"[0-9]+|[a-zA-Z]+", text)
    with suppress(ValueError):
        if re.fullmatch("[0-9]{8}", text):  # As in 20250304.
            return dict.fromkeys(DATE_ORDERS, date(int(text[:4]), int(text[4:6]), int(text[6:])))
        if re.fullmatch("[0-9]{4}-[0-9]{3}", text):  # As in 2025-063.
            return dict.fromkeys(DATE_ORDERS, date_in_year(int(fields[0]), int(fields[1])))
    if len(fields) != 3 or not re.fullmatch(DATE, text):
        return {}
    found = {order: day for order in DATE_ORDERS if (day := _in_order(fields, order))}
    if "." in text and not re.search("[a-zA-Z]", text):
        found.pop("mdy", None)  # No one writes the month first with points.
    # A year that comes first, or a month in words, shows the order whatever `date_order` says.
    spells_its_order = len(fields[0]) == 4 or (len(fields[2]) == 4 and not "".join(fields).isdigit())
    return dict.fromkeys(DATE_ORDERS, *found.values()) if spells_its_order and len(found) == 1 else found


def _in_order(fields: list[str], order: str) -> date | None:
    """The date that three fields make in an order such as `dmy`, if they make one."""
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    try:
        month_number = int(month) if month.isdigit() else 1 + _MONTHS.index(month[:3].lower())
        return date(int(year) if len(year) == 4 else full_year(int(year)), month_number, int(day))
    except ValueError:
        return None


class Dates:
    """Reads one column's dates in the `order` asked for, else in the only one that fits all of the `first` ones.

    If several fit and disagree, `doubt` says so, and days are counted from the first date instead of from 1970.
    """

    def __init__(self, first: Iterable[str], order: str | None) -> None:
        readings = {text: found for text in first if (found := _readings(text))}
        allowed = [order] if order else list(DATE_ORDERS)
        self._orders = [order for order in allowed if all(order in found for found in readings.values())] or allowed
        self._origin = dict.fromkeys(DATE_ORDERS, _UNIX_ZERO)
        self.doubt: str | None = None
        for text, found in readings.items():
            if not self.doubt and len({found[order] for order in self._orders if order in found}) > 1:
                self._origin |= next(iter(readings.values()))
                self.doubt = (
                    f"Day and month cannot be told apart in {quoted(text.strip())}, so times count from the first "
                    f"day's midnight; to use the date, pass `date_order` {' or '.join(self._orders)}."
                )

    def days(self, text: str) -> int:
        """The days since the origin. Raises `ValueError`, with the end of a sentence, if that cannot be told."""
        found = _readings(text)
        days = {(found[order] - self._origin[order]).days for order in self._orders if order in found}
        if not days:
            raise ValueError("is not a date" if not found else "does not fit the other dates; check `date_order`")
        if len(days) > 1 and self.doubt:
            days = {count for count in days if abs(count) <= 1} or days  # A night runs into the next day.
        if len(days) > 1:
            raise ValueError(f"may have its day or its month first; pass `date_order` {' or '.join(self._orders)}")
        return days.pop()
