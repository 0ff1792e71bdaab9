"""A text file's bytes as whole lines, in UTF-8 or a code page, with line feeds for line ends."""

import codecs
from collections.abc import Iterator

from ...._support.errors import InputError
from ...._support.text import marked_encoding
from .._source import PIECE_BYTES, FileContent
from ._row_kernels import MAX_LINE_BYTES

# A byte-order mark, two spaces that do not break, a typographic minus, and DOS's end of file.
_SUBSTITUTES = (
    (b"\xef\xbb\xbf", b""),
    (b"\xc2\xa0", b" "),
    (b"\xe2\x80\xaf", b" "),
    (b"\xe2\x88\x92", b"-"),
    (b"\x1a", b""),
)
_BINARY_ADVICE = "is binary, and neither text nor in a known format; if it holds fixed records, give `record`"


def decoded(line: bytes) -> str:
    """Only words need decoding, and the micro sign is the same byte in all Windows code pages."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1")


def too_long(name: str, number: int) -> InputError:
    return InputError(
        f"{name}, line {number}: longer than the limit of {MAX_LINE_BYTES:,} bytes; put one photon on each line."
    )


def _plain(lines: bytes) -> bytes:
    if not lines.isascii() or b"\x1a" in lines:
        for odd, plain in _SUBSTITUTES:
            lines = lines.replace(odd, plain)
    return lines


def _encoding(source: FileContent) -> str | None:
    """The file's Unicode encoding if it shows one. A binary file is refused."""
    binary = InputError(f"{source.name} {_BINARY_ADVICE}.")
    encoding = marked_encoding(source.head, source.name, binary=binary)
    start = source.head[:512].rstrip(b"\0").decode(encoding or "latin-1", "replace")
    controls = sum(character < " " and character not in "\t\n\r\x0c\x1a\x1b" for character in start)
    if controls > max(2, len(start) / 50):
        raise binary
    return encoding


class LineBlocks:
    """Iterates over blocks of whole lines. At the end, `unfinished` is any last line that has no line end."""

    def __init__(self, source: FileContent) -> None:
        self._source = source
        self.unfinished = b""

    def __iter__(self) -> Iterator[bytes]:
        encoding = _encoding(self._source)
        decoder = encoding and codecs.getincrementaldecoder(encoding)("replace")
        pending, after_return = b"", False
        for piece in self._source:
            if decoder:
                piece = decoder.decode(piece).encode()
            if piece:
                continues_end = after_return and piece.startswith(b"\n")
                after_return = piece.endswith(b"\r")
                piece = piece[continues_end:]
            if b"\r" in piece:
                piece = piece.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            lines, feed, rest = piece.rpartition(b"\n")
            if feed:
                yield _plain(b"".join([pending, lines, feed]))
                pending = b""
            pending += rest
            # A crash can leave a file padded with zeros.
            if len(pending.rstrip(b"\0")) > MAX_LINE_BYTES or len(pending) > 4 * PIECE_BYTES:
                yield pending[: 2 * MAX_LINE_BYTES] + b"\n"  # The parser refuses it, and knows its number.
        self.unfinished = _plain(pending.rstrip(b"\0"))
