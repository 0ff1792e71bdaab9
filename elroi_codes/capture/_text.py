"""Text captures, read piece by piece so that size costs no memory and a stream can be followed."""

import codecs
import re
from itertools import islice

import numpy as np

from .._errors import InputError
from .._support.arrays import Floats, Ints
from .._support.text import SPREADSHEET_ERROR, marked_encoding
from . import _text_kernels as kernels
from ._capture import UNIX_EPOCH, Capture
from ._collector import Collector
from ._layout import Layout, bad_line, find_layout
from ._selection import Selection
from ._stream import PIECE_BYTES

MAX_LINE_BYTES = 1 << 16
_SAMPLE_LINES = 400
_MOST_PREAMBLE_LINES = 8000
_ROW = re.compile(rb"^[^#\n]*[0-9]", re.MULTILINE)
_RUN = re.compile(rb'^(?:[ \t"]*[-+.0-9].*\n){79}[ \t"]*[-+.0-9]', re.MULTILINE)
_STUMP = re.compile(rb'[\s"]*[-+0-9][-+0-9.,:;eET\s"]*')  # What a crash may leave of a row.
_SUBSTITUTES = ((b"\xef\xbb\xbf", b""), (b"\xc2\xa0", b" "), (b"\xe2\x88\x92", b"-"), (b"\x1a", b""))


def _decoded(line: bytes) -> str:
    """Only headings need decoding, and the micro sign is the same byte in all Windows code pages."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1")


class TextReader:
    """Takes a text capture's bytes in pieces of any size. `collector` appears once the layout is known."""

    def __init__(self, name: str, selection: Selection) -> None:
        self.name, self.selection = name, selection
        self.collector: Collector | None = None
        self._layout: Layout | None = None
        self._undecided: bytes | None = b""
        self._decoder: codecs.IncrementalDecoder | None = None
        self._pending = b""
        self._recent = b""
        self._after_return = False
        self._lines_done = 0

    def feed(self, piece: bytes, *, sample_lines: int = _SAMPLE_LINES) -> None:
        """Parse the whole lines that have arrived, once `sample_lines` have shown the layout."""
        self._pending += self._plain(piece, final=False)
        end = self._pending.rfind(b"\n") + 1
        if len(self._pending[end:].rstrip(b"\0")) > MAX_LINE_BYTES or len(self._pending) - end > PIECE_BYTES:
            raise self._too_long(self._pending.count(b"\n"))
        if self._layout or self._shows_layout(sample_lines):
            lines, self._pending = self._pending[:end], self._pending[end:]
            self._parse(lines)

    def _shows_layout(self, sample_lines: int) -> bool:
        rows = islice(_ROW.finditer(self._pending), sample_lines + 1)
        return len(list(rows)) > sample_lines or self._pending.count(b"\n") > _MOST_PREAMBLE_LINES

    def finish(self, *, cut_short: bool = False) -> Capture:
        """Parse what is left. With `cut_short`, the source is known to have ended too soon."""
        lines, feed, last = (self._pending + self._plain(b"", final=True)).rstrip(b"\0").rpartition(b"\n")
        if not self._layout and not (lines + last).strip():
            raise InputError(f"{self.name} is empty; check that it was written in full.")
        if not self._layout and lines.count(b"\n") < 2:
            lines, feed, last = lines + feed + last, b"\n", b""
        collector = self._parse(lines + feed)
        number = self._lines_done + 1
        cut_short = cut_short or (bool(_STUMP.match(last)) and self._looks_cut(last))
        if last.strip() and not cut_short:
            try:
                self._parse(last + b"\n")
            except InputError:
                if not _STUMP.fullmatch(last):
                    raise
                cut_short = True
        if cut_short:
            collector.notes.append(f"The file is cut short at line {number:,}; the whole lines before it were read.")
        return collector.finish()

    def _looks_cut(self, last: bytes) -> bool:
        """Whether an unfinished last line has fewer cells, or a shorter last one, than all before it."""
        if self._layout is None:
            return False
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

    def _plain(self, piece: bytes, *, final: bool) -> bytes:
        """The piece in UTF-8 or a code page, with line feeds for line ends."""
        if self._undecided is not None:
            self._undecided += piece
            if len(self._undecided) < 16 and not final:
                return b""
            piece, self._undecided = self._undecided, None
            if encoding := marked_encoding(piece, self.name):
                self._decoder = codecs.getincrementaldecoder(encoding)("replace")
        if self._decoder:
            piece = self._decoder.decode(piece).encode()
        if piece:
            continues_end = self._after_return and piece.startswith(b"\n")
            self._after_return = piece.endswith(b"\r")
            piece = piece[continues_end:]
        if b"\r" in piece:
            piece = piece.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return piece

    def _too_long(self, index: int) -> InputError:
        return InputError(
            f"{self.name}, line {self._lines_done + index + 1}: longer than the limit of {MAX_LINE_BYTES:,} bytes; "
            "put one photon on each line."
        )

    def _begin(self, lines: bytes) -> tuple[Layout, Collector]:
        # The layout shows in the first long run of lines that start like numbers, else in the first that hold any.
        found = _RUN.search(lines, 0, 1 << 20) or [None, *islice(_ROW.finditer(lines), _SAMPLE_LINES)][-1]
        end = lines.index(b"\n", found.end()) + 1 if found else len(lines)
        sample = lines[:end].split(b"\n", _MOST_PREAMBLE_LINES + _SAMPLE_LINES)[:-1]
        layout = find_layout(self.name, [_decoded(line) for line in sample], self.selection)
        return layout, Collector(self.name, self.selection, layout.tick_s, epoch=UNIX_EPOCH if layout.dated else None)

    def _parse(self, lines: bytes) -> Collector:
        if not lines.isascii() or b"\x1a" in lines:
            for odd, plain in _SUBSTITUTES:
                lines = lines.replace(odd, plain)
        data = np.frombuffer(bytearray(lines), np.uint8)
        starts = np.concatenate([[0], np.flatnonzero(data == ord("\n")) + 1])
        if (too_long := np.diff(starts) > MAX_LINE_BYTES + 1).any():
            raise self._too_long(int(too_long.argmax()))
        at = 0
        if self._layout is None or self.collector is None:
            self._layout, self.collector = self._begin(lines)
            at = int(starts[self._layout.start])
        if b"#" in lines and (failed := re.compile(SPREADSHEET_ERROR.encode(), re.MULTILINE).search(lines, at)):
            raise bad_line(self.name, self._lines_done + lines.count(b"\n", 0, failed.start()) + 1, _decoded(failed[0]))
        layout = self._layout
        setting = (ord(layout.separator), np.array(layout.roles), layout.calendar)
        times, sides = np.empty((3, len(starts)), np.int64), np.empty((3, len(starts)))
        while at < len(data):
            rows, at = kernels.parse_rows(data, at, *setting, times, sides)
            _collect(self.collector, layout, times[:, :rows], sides[:, :rows])
            if at < len(data):
                index = int(np.searchsorted(starts, at))
                line = _decoded(lines[at : starts[index + 1] - 1])
                if line != layout.header:  # Joined files repeat it.
                    raise bad_line(self.name, self._lines_done + index + 1, line)
                at = int(starts[index + 1])
        self._lines_done += len(starts) - 1
        if self._lines_done > 1_000_000 + 100 * self.collector.seen:
            raise InputError(f"{self.name} has over a million lines with no photon; check that it is a capture.")
        self._recent = (self._recent + lines[-20_000:])[-20_000:]
        return self.collector


def _collect(collector: Collector, layout: Layout, times: Ints, sides: Floats) -> None:
    high, units, decimals = times
    if len(high):
        middle = int(np.median(high[:: 1 + len(high) // 1001]))
        ticks = np.clip(high - middle, -8_000_000, 8_000_000) * kernels.LIMB + units
        channels, x, y = (side if role in layout.roles else None for role, side in enumerate(sides, 1))
        extra_ps = decimals * float(layout.tick_s)
        collector.add(ticks, base=middle * kernels.LIMB, extra_ps=extra_ps, channels=channels, x=x, y=y)
