"""A text capture's rows in batches, and what becomes of each line that is not one.

Remarks before the first photon, after the last, or above a repeated header are passed over with a note. Any such line
amid the photons is an error, since it may stand for lost data.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...._support.arrays import Floats, Ints
from ...._support.errors import InputError, quoted
from ...._support.jit import is_loaded
from ...._support.text import MISSING, SPREADSHEET_ERROR
from ...columns import Batch, Table
from . import _row_kernels as kernels
from ._cells import BadWord, Cells
from ._layout import WHOLE_LINE, TextLayout, bad_line, split_line
from ._lines import decoded, too_long
from ._plain_rows import is_worthwhile, plain_numbers

_MOST_REMARKS = 100
_TRUNCATED_LINE = re.compile(rb'[\s"]*[-+0-9][-+0-9.,:;/eET\s"]*')  # What a crash may leave of a row.
_WORD = re.compile(rf"(?!(?:{MISSING}|inf)\b)\b[^\W\d_]{{2,}}|^[\W_]*$", re.IGNORECASE)
_MARKED_REMARK = re.compile(r"\s*(%|//)")
_SUMMARY = re.compile(
    r"\s*([0-9.,]+ +(s|sec|seconds|events|photons|counts|tags|rows|lines|records|samples)"
    r"|(total|sum|count|duration|events|photons)[:=,;\s]+[0-9.]+)\s*",
    re.IGNORECASE,
)
_RECENT_BYTES = 20_000
_NEEDS = {"date": "a date", "clock": "a time of day", "moment": "a date and time", "label": "a label"}


@dataclass(frozen=True)
class _Passed:
    """A line that is no row: its number, its text, and the error if it turns out to lie amid the photons."""

    number: int
    text: str
    error: InputError


class Parser:
    """Runs the compiled parser over blocks of lines, for the columns `wanted`."""

    def __init__(
        self, layout: TextLayout, readers: Sequence[Cells], wanted: Sequence[int], optional: Collection[int] = ()
    ) -> None:
        self._separator = ord(layout.separator)
        self._slots = len(wanted)
        self._columns = np.array([[kernels.SKIP, 0, column.fields, 0] for column in layout.columns], np.int64)
        if layout.columns[0].form in ("whole", "real"):
            self._columns[0, 0] = kernels.INDEX
        for slot, index in enumerate(wanted):
            self._columns[index, :2] = readers[index].form, slot
            self._columns[index, 3] = index in optional and readers[index].form == kernels.NUMBER
        self._depth = 1 + (kernels.WORD_STOP if (self._columns[:, 0] > kernels.NUMBER).any() else kernels.UNITS)

    def start(self, text: bytes) -> None:
        """Take a new block."""
        self._data = np.frombuffer(bytearray(text), np.uint8)
        most_rows = 1 + int(np.count_nonzero(self._data == ord("\n")))
        self._cells = np.empty((self._slots, self._depth, most_rows), np.int64)
        self._trillionths = np.empty((self._slots, most_rows))
        self._lines = np.empty(most_rows, np.int64)

    def parse(
        self, at: int, line: int, *, strict: bool = True, ended: int = -1
    ) -> tuple[tuple[Ints, Floats, Ints], tuple[int, int, int, int, int]]:
        """The rows up to the first bad line; then the byte and line reached, and the fault's column and cell."""
        if not at and ended < 0 and (rows := self._plain_rows(line)):
            return rows, (len(self._data), line + len(rows[2]), kernels.NO_FAULT, 0, 0)
        output = (self._cells, self._trillionths, self._lines)
        count, at, line, fault, start, stop = kernels.parse_rows(
            self._data, at, line, self._separator, self._columns, strict, ended, *output
        )
        cells, trillionths, lines = self._cells[..., :count], self._trillionths[:, :count], self._lines[:count]
        if at < len(self._data):  # The arrays are about to be used again.
            cells, trillionths, lines = cells.copy(), trillionths.copy(), lines.copy()
        return (cells, trillionths, lines), (at, line, fault, start, stop)

    def _plain_rows(self, line: int) -> tuple[Ints, Floats, Ints] | None:
        """The whole block, if it can be read without loading the compiled parser."""
        forms, slots, fields, _ = self._columns.T
        are_numbers = forms.max() <= kernels.NUMBER and fields.max() == 1
        if is_loaded(kernels.parse_rows) or not are_numbers or not is_worthwhile(len(self._data)):
            return None
        if (numbers := plain_numbers(self._data, self._separator, len(forms))) is None:
            return None
        wanted = np.flatnonzero(forms == kernels.NUMBER)
        wholes, trillionths = (np.ascontiguousarray(part.T[wanted[slots[wanted].argsort()]]) for part in numbers)
        return np.stack([np.zeros_like(wholes), wholes], axis=1), trillionths, line + np.arange(wholes.shape[1])


class RowReader:
    """Gives the batches of the columns `wanted`, the time's first, and warns in the table of what it passes over."""

    def __init__(self, table: Table, layout: TextLayout, readers: Sequence[Cells], wanted: Sequence[int]) -> None:
        self._name, self._warnings = table.name, table.warnings
        self._layout, self._readers, self._wanted = layout, readers, wanted
        self._parser = Parser(layout, readers, wanted, table.optional)
        self._preamble = {line.strip() for line in layout.preamble}
        has_labels = any(column.form == "label" for column in layout.columns)
        first_row = " ".join(column.cells[0] for column in layout.columns if column.cells)
        # A closing line such as `1529 events` could pass for a row, unless the rows themselves look like that.
        self._summary_would_parse = has_labels and not _SUMMARY.fullmatch(first_row)
        self._line = layout.start + 1
        self._rows = 0
        self._recent = b""
        self._passed: list[_Passed] = []
        self._ended: _Passed | None = None
        self._boundary: str | None = None
        self._remarks, self._remark_note = 0, ""
        self._first_remark = ""

    def parse(self, text: bytes) -> Iterator[Batch]:
        """The rows in a block of whole lines."""
        if b"#" in text and (failed := re.search(SPREADSHEET_ERROR.encode(), text, re.MULTILINE)):
            raise bad_line(self._name, self._line + text.count(b"\n", 0, failed.start()), decoded(failed[0]))
        # Beside labels, a closing line such as `1529 events` would pass for a row.
        rows_end = text.rfind(b"\n", 0, -1) + 1
        last = decoded(text[rows_end:-1])
        if self._summary_would_parse and (summary := _SUMMARY.fullmatch(last)) and summary[2] != "s":
            yield from self._parse_rows(text[:rows_end])
            self._passed.append(_Passed(self._line, last, bad_line(self._name, self._line, last)))
            self._line += 1
        else:
            yield from self._parse_rows(text)

    def _parse_rows(self, text: bytes) -> Iterator[Batch]:
        self._parser.start(text)
        at = 0
        while at < len(text):
            ended = self._wanted[0] if self._ended else -1
            rows, (at, self._line, fault, start, stop) = self._parser.parse(at, self._line, ended=ended)
            if len(rows[2]):
                yield self._batch(text, *rows)
            if fault == kernels.TOO_LONG:
                raise too_long(self._name, self._line)
            if fault != kernels.NO_FAULT:
                end = text.index(b"\n", at)
                self._pass_over(decoded(text[at:end]), fault, decoded(text[start:stop]))
                at, self._line = end + 1, self._line + 1
        if self._line > 1_000_000 + 100 * self._rows and not self._ended:
            raise InputError(f"{self._name} has over a million lines with no photon; check that it is a capture.")
        self._recent = (self._recent + text[-_RECENT_BYTES:])[-_RECENT_BYTES:]

    def _title(self, index: int) -> str:
        heading = self._layout.columns[index].heading
        return f"column {index + 1}" + (f" ({quoted(heading)})" if heading else "")

    def _batch(self, text: bytes, cells: Ints, trillionths: Floats, lines: Ints) -> Batch:
        if self._ended:
            raise self._ended.error
        if self._passed and self._rows:
            raise self._passed[0].error
        self._note_remarks()
        numbers = {}
        for slot, index in enumerate(self._wanted):
            try:
                numbers[index] = self._readers[index].numbers(text, cells[slot], trillionths[slot])
            except BadWord as bad:
                place = f"{self._name}, line {lines[bad.row]}"
                raise InputError(f"{place}: {quoted(bad.text)} in {self._title(index)} {bad}.") from None
        self._rows += len(lines)
        boundary, self._boundary = self._boundary, None
        return Batch(numbers, lines, boundary)

    def _error(self, column: int, cell: str) -> InputError:
        place = f"{self._name}, line {self._line}"
        if column >= len(self._layout.columns):
            return InputError(f"{place}: {quoted(cell)} lies beyond the last column; mend or remove that line.")
        if not cell:
            return InputError(f"{place}: {self._title(column)} is empty; mend or remove that line.")
        need = _NEEDS.get(self._layout.columns[column].form, "a number")
        return InputError(f"{place}: {quoted(cell)} in {self._title(column)} is not {need}; mend or remove that line.")

    def _is_remark(self, line: str, cell: str) -> bool:
        """Whether a line is words, rather than a row whose `cell` is damaged."""
        separator = " " if self._layout.separator == WHOLE_LINE else self._layout.separator
        fields = sum(column.fields for column in self._layout.columns)
        most = max(fields, len(self._layout.columns[0].cells[0].split())) if separator == " " else fields
        cells = line.split() if separator == " " else split_line(line, separator)
        is_like_a_row = re.match(r'\s*"?[+-]?[.,]?[0-9]', line) and (len(cells) == most or fields == 1 >= len(cells))
        if _SUMMARY.fullmatch(line):
            return True
        if len(cells) == most > 1 and re.search("[0-9]{4}", cell) and separator != " ":
            is_like_a_row = True
        return bool(_WORD.search(line)) and not is_like_a_row

    def _pass_over(self, line: str, column: int, cell: str) -> None:
        passed = _Passed(self._line, line, self._error(column, cell))
        if line.strip() in self._preamble:  # Joined files repeat it.
            self._note_remarks()
            self._boundary, self._ended = "at a repeated header", None
        elif _MARKED_REMARK.match(line):
            self._note_remarks([passed])
        elif column == self._wanted[0] and not cell and self._rows and not self._passed and not _WORD.search(line):
            self._ended = passed  # With one column for each channel, the shorter ones end in blanks.
        elif self._is_remark(line, cell if column in self._wanted else "") and len(self._passed) < _MOST_REMARKS:
            self._passed.append(passed)
        elif self._passed and not self._rows:
            raise passed.error
        else:
            raise (self._ended or (self._passed[0] if self._passed else passed)).error

    def _note_remarks(self, remarks: list[_Passed] | None = None) -> None:
        """Accept some lines as remarks: by default, those that were waiting."""
        if remarks is None:
            remarks, self._passed = self._passed, []
        if not remarks:
            return
        self._first_remark = self._first_remark or f"line {remarks[0].number}, {quoted(remarks[0].text.strip())}"
        self._remarks += len(remarks)
        if self._remark_note:
            self._warnings.remove(self._remark_note)
        self._remark_note = f"Passed over {self._remarks:,} line(s) of text; the first is {self._first_remark}."
        self._warnings.append(self._remark_note)

    def finish(self, last: bytes, *, cut_short: bool) -> Iterator[Batch]:
        """The row in a `last` line with no line end, if it is whole. With `cut_short`, it is known not to be."""
        number = self._line
        cut_short = cut_short or (bool(_TRUNCATED_LINE.match(last)) and not self._passed and self._looks_cut(last))
        if last.strip() and not cut_short:
            try:
                yield from self.parse(last + b"\n")
            except InputError:
                if self._passed or not _TRUNCATED_LINE.fullmatch(last):
                    raise
                cut_short = True
        if self._passed and not self._rows:
            raise self._passed[0].error
        self._note_remarks()
        if self._ended:
            self._warnings.append(
                f"The times in {self._title(self._wanted[0])} end before line {self._ended.number:,}."
            )
        if cut_short:
            self._warnings.append(f"The file is cut short at line {number:,}; the whole lines before it were read.")

    def _looks_cut(self, last: bytes) -> bool:
        """Whether an unfinished last line has fewer cells, or a shorter last one, than all before it."""
        separator = None if self._layout.separator == " " else self._layout.separator.encode()

        def form(line: bytes) -> tuple[int, int]:
            cells = line.strip().split(separator)
            return len(cells), len(cells[-1].rpartition(b".")[2])

        usual = {form(line) for line in self._recent.split(b"\n")[1:][-100:] if line.strip()}
        whole_cells = {cells for cells, _ in usual}
        if len(whole_cells) == 1 and form(last)[0] < min(whole_cells):
            return True
        lost_point = self._recent.count(b".") >= self._recent.count(b"\n") - 1 and b"." not in last
        return self._recent.count(b"\n") > 20 and (lost_point or (len(usual) == 1 and form(last) < min(usual)))
