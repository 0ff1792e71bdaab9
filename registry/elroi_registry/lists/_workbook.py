"""Read the sheets of an Excel workbook as rows of text, as its cells would be saved in a CSV."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import Any
from xml.etree import ElementTree

from elroi_codes import InputError
from elroi_codes._support.errors import quoted
from elroi_codes._support.units import UNIT

from ._table import MAX_COLUMNS

ZIP_MAGIC = b"PK\x03\x04"
MAX_WORKBOOK_BYTES = 128 << 20  # Unpacked. A catalogue of 60,000 objects in 40 columns takes about 100 MiB.
UNCOMPUTED = "#FORMULA!"
"""Stands for a formula whose result was never saved, in the form of a spreadsheet's own errors."""

_MAX_ROWS = 1 << 20  # Excel's own limit.
_MAX_CELLS = 10_000_000  # Empty ones count, since a small file can place a cell far from the others.
_SHOWN_UNIT = re.compile(rf"(?:General|[0#.,]+) ?({UNIT})")  # A number format such as `0.0 "ms"`.
_NOT_SHOWN = re.compile(r'["\\]|[_*].|\[.*?]')  # In a number format: quoting, padding and colours.
_EXACT_DIGITS = 15  # A spreadsheet keeps no more of a number.


@dataclass
class Sheet:
    """A sheet's rows that hold anything, and the formatting that changes what they mean.

    Attributes:
        rows: The cells of each row, by its number.
        merged: The numbers of the rows, and the indexes of the columns, that each merged cell covers.
        withdrawn: The numbers of the rows that are hidden, or that have a cell struck through.
    """

    rows: dict[int, list[str]] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)
    withdrawn: set[int] = field(default_factory=set)

    def text(self, number: int, column: int) -> str:
        """What one cell holds."""
        cells = self.rows.get(number, [])
        return cells[column] if column < len(cells) else ""


@dataclass(frozen=True)
class Workbook:
    """Each visible sheet that has any rows, by its name."""

    name: str
    sheets: dict[str, Sheet]


def read_workbook(name: str, data: bytes) -> Workbook:
    """Read `.xlsx` or `.xlsm`. A formula gives the result that was saved with it, and nothing is run."""
    try:
        _check_archive(name, data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, which are not read.
            sheets = dict(_sheets(name, data))
    except InputError:
        raise
    except Exception as error:  # For a damaged file, openpyxl passes on whatever its parsers raise.
        raise InputError(f"{name} is a damaged workbook ({quoted(str(error))}); save it again, or as CSV.") from None
    return Workbook(name, {title: sheet for title, sheet in sheets.items() if sheet.rows})


def _check_archive(name: str, data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{name} is a zip archive or a workbook, but not .xlsx; save it as .xlsx or CSV.")
        # `zipfile` unpacks no more of a member than the size that it declares.
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise InputError(
                f"{name} unpacks to more than the limit of {MAX_WORKBOOK_BYTES >> 20} MiB; save it as CSV."
            )


def _sheets(name: str, data: bytes) -> Iterator[tuple[str, Sheet]]:
    from openpyxl import load_workbook  # type: ignore[import-untyped]

    # One reading gives the saved results; only the other shows where a formula has none.
    results = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    cells_read = 0
    for sheet, twin in zip(results.worksheets, formulas.worksheets, strict=True):
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut the sheet short.
        twin.reset_dimensions()
        found = Sheet()
        for number, (saved, typed) in enumerate(zip(sheet.rows, twin.values, strict=True), 1):
            cells_read += max(1, len(saved))
            if number > _MAX_ROWS or cells_read > _MAX_CELLS:
                raise InputError(f"{name} is past the limit of {_MAX_CELLS:,} cells or {_MAX_ROWS:,} rows; split it.")
            cells = [_text(cell, formula) for cell, formula in zip(saved, typed, strict=True)]
            if any(cells[MAX_COLUMNS:]):
                raise InputError(f"{name}, line {number}: the row is past the limit of {MAX_COLUMNS:,} columns.")
            if any(cells):
                found.rows[number] = cells[:MAX_COLUMNS]
            if any(text and cell.has_style and cell.font.strike for text, cell in zip(cells, saved, strict=True)):
                found.withdrawn.add(number)
        _add_formatting(sheet, found)  # This comes last, so that a sheet past the limits is refused without it.
        yield sheet.title, found


def _add_formatting(sheet: Any, found: Sheet) -> None:
    """Add the merged cells and hidden rows. openpyxl gives these only if it loads a whole workbook into memory."""
    from openpyxl.utils import range_boundaries  # type: ignore[import-untyped]

    number = 0
    with sheet._get_source() as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag.endswith("}row"):
                number = int(float(element.get("r", number + 1)))
                if element.get("hidden") in ("1", "true"):
                    found.withdrawn.add(number)
                element.clear()
            elif element.tag.endswith("}mergeCell"):
                left, first, right, last = range_boundaries(element.get("ref"))
                if left and first and right >= left:  # A range such as `A:B` has no first row.
                    found.merged.append((range(first, last + 1), range(left - 1, right)))


def _text(cell: Any, formula: object) -> str:
    value = cell.value
    if value is None:
        gave_empty_text = cell.data_type == "str"
        return UNCOMPUTED if formula and not gave_empty_text else ""
    if isinstance(value, datetime) and value.time() == time.min:
        return value.date().isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        unit = _SHOWN_UNIT.fullmatch(_NOT_SHOWN.sub("", cell.number_format.split(";")[0]).strip())
        return f"{value:.{_EXACT_DIGITS}g}" + (f" {unit[1]}" if unit else "")
    return str(value).strip()
