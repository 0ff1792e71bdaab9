"""A capture's bytes in order: unpacked if gzipped, and held to the limits on size."""

import hashlib
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from .._errors import InputError
from .._support.files import GZIP_MAGIC

MAX_UNPACKED_BYTES = 16 << 30
# Photon times are nearly random, and pack to a tenth at best. What packs far better is not a capture.
MAX_PACKING, _SMALL_BYTES = 100, 1 << 26
PIECE_BYTES = 1 << 23


def check_unpacked(name: str, unpacked: int, packed: int) -> None:
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_UNPACKED_BYTES >> 30} GiB unpacked; split it.")
    if unpacked > max(_SMALL_BYTES, MAX_PACKING * packed):
        raise InputError(f"{name} unpacks past the limit of {MAX_PACKING} times its size; is it really photon times?")


class Stream:
    """Iterates once, in pieces. `head` is the start of the content; `cut_short` is known at the end."""

    def __init__(self, name: str, source: BinaryIO, *, checksum: bool) -> None:
        self._name, self._source, self._packed = name, source, 0
        self.digest = hashlib.sha256() if checksum else None
        self.cut_short = False
        first = self._read(1 << 16)
        self.gzipped = first.startswith(GZIP_MAGIC)
        self._pieces = self._unpacked(first) if self.gzipped else self._raw(first)
        self.head = next(self._pieces, b"")

    def _read(self, size: int) -> bytes:
        piece = self._source.read(size)
        self._packed += len(piece)
        if self.digest:
            self.digest.update(piece)
        return piece

    def _raw(self, piece: bytes) -> Iterator[bytes]:
        while piece:
            yield piece
            piece = self._read(1 << 18 if self.gzipped else PIECE_BYTES)

    def _unpacked(self, first: bytes) -> Iterator[bytes]:
        """gzip's own reader would drop what it had unpacked on meeting a premature end."""
        member = zlib.decompressobj(wbits=31)
        try:
            for packed in self._raw(first):
                while packed := packed.lstrip(b"\0") if member.eof else packed:
                    member = zlib.decompressobj(wbits=31) if member.eof else member
                    if piece := member.decompress(packed, PIECE_BYTES):
                        yield piece
                    packed = member.unused_data if member.eof else member.unconsumed_tail
            if not member.eof:
                yield member.flush()
            self.cut_short = not member.eof
        except zlib.error:
            raise InputError(f"{self._name} is a damaged gzip file; fetch it again.") from None

    def __iter__(self) -> Iterator[bytes]:
        size = len(self.head)
        yield self.head
        for piece in self._pieces:
            size += len(piece)
            check_unpacked(self._name, size, self._packed)
            yield piece
