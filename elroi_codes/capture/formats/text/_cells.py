"""The parser's output for one column, made into numbers: its words are read once each, and looked up."""

import re
from fractions import Fraction

import numpy as np

from ...._support.arrays import Floats, Ints
from ...._support.dates import UNIX_EPOCH
from ...._support.units import DAY_S, unit_seconds
from ...columns import Column, Kind, Numbers
from ...columns.roles.headings import heading_unit
from . import _row_kernels as kernels
from ._dates import Dates
from ._layout import TextColumn
from ._lines import decoded

_KERNEL_FORMS = {
    "whole": kernels.NUMBER,
    "real": kernels.NUMBER,
    "quantity": kernels.QUANTITY,
    "clock": kernels.CLOCK,
    "moment": kernels.CLOCK,
    "date": kernels.WORD,
    "label": kernels.WORD,
}
_LARGEST_HIGH = 2**63 // kernels.LIMB - 1
_TIME_OF_DAY = re.compile(r"[0-9]{1,2}:.*|(?<=^[0-9]{8})T.*")


class BadWord(ValueError):
    """The word `text`, in `row`, cannot be read; the message says why, as the end of a sentence."""

    def __init__(self, row: int, text: str, why: str) -> None:
        super().__init__(why)
        self.row, self.text = row, text


class Cells:
    """Reads one column. `form` is the parser's name for its cells, and `dates` reads them if they have any."""

    def __init__(self, column: TextColumn, date_order: str | None) -> None:
        self._column = column
        self.form = _KERNEL_FORMS[column.form]
        self.dates = None
        if column.form in ("date", "moment"):
            self.dates = Dates(dict.fromkeys(_TIME_OF_DAY.sub("", cell) for cell in column.cells), date_order)
        self._unit = re.sub(r".*[0-9.]\s*", "", column.cells[0]) if column.form == "quantity" else ""
        self._labels: dict[int, str] = {}
        self._codes: dict[str, int] = {}

    def described(self, sample: Floats, unit_doubt: str | None) -> Column:
        """The column as a table lists it."""
        heading, form = self._column.heading, self._column.form
        kind: Kind = "real" if form == "quantity" else form
        unit_s: Fraction | None = unit_seconds(self._unit)
        if unit_s and (headed := heading_unit(heading)) and headed.tick_s != unit_s:
            heading, unit_s, unit_doubt = "", None, f"the heading and the cells' {self._unit!r} disagree"
        epoch = UNIX_EPOCH if self.dates and not self.dates.doubt else None
        contents = repr(self._column.cells[0][:60]) if self._column.cells else "nothing"
        return Column(
            heading,
            kind,
            sample,
            unit_s=unit_s,
            unit_doubt=unit_doubt,
            epoch=epoch,
            labels=self._labels,
            contents=contents,
        )

    def _meaning(self, word: str) -> int:
        """What a word adds to its cell's number: a date's seconds, a label's code, or nothing."""
        if self.dates:
            return DAY_S * self.dates.days(word)
        if self._column.form == "label":
            code = self._codes.setdefault(word, len(self._codes))
            self._labels[code] = word
            return code
        if self._column.form == "clock" and word:
            raise ValueError("stands before a time of day, where the other rows have nothing")
        if unit_seconds(word) != unit_seconds(self._unit):
            raise ValueError(f"is not the unit of the other rows, {self._unit!r}")
        return 0

    def numbers(self, text: bytes, cells: Ints, trillionths: Floats) -> Numbers:
        """The numbers of the rows that the parser found in `text`."""
        high, units = cells[kernels.HIGH], cells[kernels.UNITS]
        fraction = trillionths if trillionths.any() else None
        if self.form != kernels.NUMBER:
            _, firsts, inverse = np.unique(cells[kernels.WORD_HASH], return_index=True, return_inverse=True)
            meanings = np.zeros(len(firsts), np.int64)
            for at in np.argsort(firsts).tolist():
                row = int(firsts[at])
                word = decoded(text[cells[kernels.WORD_START, row] : cells[kernels.WORD_STOP, row]])
                try:
                    meanings[at] = self._meaning(word)
                except ValueError as error:
                    raise BadWord(row, word.strip(), str(error)) from None
            units = units + meanings[inverse]
        if not high.any():
            return Numbers(units, fraction)
        if (is_missing := high == kernels.UNREADABLE).any():
            return Numbers(np.where(is_missing, np.nan, high * float(kernels.LIMB) + units + 1e-12 * trillionths))
        is_large = np.abs(high).max() > _LARGEST_HIGH
        return Numbers(high * kernels.LIMB + units, fraction, high * float(kernels.LIMB) + units if is_large else None)

    def sample(self, text: bytes, cells: Ints, trillionths: Floats) -> Floats:
        """The same as floats, with NaN for what cannot be read."""
        readable = cells[kernels.HIGH] != kernels.UNREADABLE
        sample = np.full(len(readable), np.nan)
        while readable.any():
            try:
                sample[readable] = self.numbers(text, cells[:, readable], trillionths[readable]).approximate()
                break
            except BadWord as bad:  # It is refused, with its line, if the column is used.
                readable[np.flatnonzero(readable)[bad.row] :] = False
        return sample
