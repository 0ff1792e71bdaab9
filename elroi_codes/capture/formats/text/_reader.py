"""A text capture as a table."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from ...._support.arrays import Floats
from ...._support.errors import InputError, quoted
from ...._support.units import unit_seconds
from ..._selection import Selection
from ...columns import SAMPLE_ROWS, Batch, Table
from .. import _astropy_meta
from .._source import FileContent
from . import _advacam
from ._cells import Cells
from ._layout import TextLayout, find_layout
from ._lines import LineBlocks, decoded, too_long
from ._row_kernels import MAX_LINE_BYTES
from ._rows import Parser, RowReader

_LAYOUT_ROWS, _LIVE_LAYOUT_ROWS = 400, 30
_MOST_PREAMBLE_LINES = 8000
_ROW = re.compile(rb"^[^#\n]*[0-9]", re.MULTILINE)
_EIGHTY_NUMERIC_LINES = re.compile(rb'^(?:[ \t"]*[-+.0-9].*\n){79}[ \t"]*[-+.0-9]', re.MULTILINE)


def _first_block(blocks: Iterator[bytes], rows: int) -> bytes:
    """Whole lines from the start, with enough rows among them to show the layout if the file has that many."""
    text = b""
    for block in blocks:
        text += block
        if len(list(islice(_ROW.finditer(text), rows + 1))) > rows or text.count(b"\n") > _MOST_PREAMBLE_LINES:
            break
        if len(block) - block.rfind(b"\n", 0, -1) > MAX_LINE_BYTES:
            break
    return text


def _layout(name: str, text: bytes, selection: Selection) -> TextLayout:
    """The layout shows in the first long run of lines that start like numbers, else in the first that hold any."""
    found = _EIGHTY_NUMERIC_LINES.search(text, 0, 1 << 20) or [None, *islice(_ROW.finditer(text), _LAYOUT_ROWS)][-1]
    end = text.index(b"\n", found.end()) + 1 if found else len(text)
    lines = text[:end].split(b"\n", _MOST_PREAMBLE_LINES + _LAYOUT_ROWS)[:-1]
    if long := [number for number, line in enumerate(lines, 1) if len(line) > MAX_LINE_BYTES]:
        raise too_long(name, long[0])
    return find_layout(name, [decoded(line) for line in lines], selection)


def _samples(layout: TextLayout, readers: Sequence[Cells], body: bytes) -> list[Floats]:
    """The first rows of every column."""
    rows = SAMPLE_ROWS if len(readers) > 1 else _LAYOUT_ROWS  # A lone column has no others to be compared with.
    line_bytes = len(body[:4000]) // max(1, body.count(b"\n", 0, 4000))
    text = body[: body.rfind(b"\n", 0, max(4000, rows * line_bytes)) + 1]
    parser = Parser(layout, readers, range(len(readers)))
    parser.start(text)
    (cells, trillionths, _), _ = parser.parse(0, 1, strict=False)
    return [reader.sample(text, cells[slot], trillionths[slot]) for slot, reader in enumerate(readers)]


def _unit_doubt(preamble: Sequence[str]) -> str | None:
    for line in preamble:
        for word in re.findall(r"(?:\bin|\bunits?|[(\[])\W*([^\W\d_]+)", line, re.IGNORECASE):
            if unit_seconds(word) not in (None, 1):
                return f"a remark above them mentions {quoted(word)}"
    return None


def read(source: FileContent, selection: Selection) -> Iterator[Table]:
    name, lines = source.name, LineBlocks(source)
    blocks = iter(lines)
    first = _first_block(blocks, _LIVE_LAYOUT_ROWS if source.live else _LAYOUT_ROWS)
    if first.count(b"\n") < 3 and lines.unfinished:  # Too few lines to show that the last is cut short.
        first, lines.unfinished = first + lines.unfinished + b"\n", b""
    if not first.strip():
        raise InputError(f"{name} is empty; check that it was written in full.")
    layout = _layout(name, first, selection)
    body = first.split(b"\n", layout.start)[-1]
    readers = [Cells(column, selection.date_order) for column in layout.columns]
    warnings: list[str] = []

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        warnings.extend(dates.doubt for index in wanted if (dates := readers[index].dates) and dates.doubt)
        rows = RowReader(table, layout, readers, wanted)
        for block in chain([body], blocks):
            yield from rows.parse(block)
        yield from rows.finish(lines.unfinished, cut_short=source.cut_short)

    is_ecsv = first.startswith(b"# %ECSV")
    doubt = None if is_ecsv else _unit_doubt(layout.preamble)
    columns = [
        reader.described(sample, doubt) for reader, sample in zip(readers, _samples(layout, readers, body), strict=True)
    ]
    table = Table(name, layout.name, columns, batches, warnings=warnings)
    if is_ecsv:
        header = (line[2:] for line in layout.preamble[1:] if line.startswith("# "))
        _astropy_meta.apply(table, _astropy_meta.descriptions_in(header))
    yield _advacam.as_pixel_hits(table) if _advacam.is_t3pa(table) else table
