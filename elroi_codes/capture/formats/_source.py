"""A capture's bytes: from a file, a pipe or a growing file, unpacked if compressed, and held to the limits on size."""

import bz2
import hashlib
import lzma
import os
import re
import shutil
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import BinaryIO, Protocol

from ..._support.errors import InputError
from ..._support.files import GZIP_MAGIC, PathLike, display_name, open_input

MAX_UNPACKED_BYTES = 16 << 30
# Photon times are nearly random, and pack to a tenth at best. What packs far better is not a capture.
MAX_PACKING, _SMALL_BYTES = 100, 1 << 26
PIECE_BYTES = 1 << 21
LIVE_PIECE_BYTES = 1 << 18

_HEAD_BYTES = 512
_TAIL_BYTES = 64
_POLL_S = 0.05


class _Unpacker(Protocol):
    @property
    def eof(self) -> bool: ...

    @property
    def unused_data(self) -> bytes: ...

    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


class _Gunzip:
    """zlib's unpacker with the manners of bz2's and lzma's, which keep the input that they have not yet used."""

    def __init__(self) -> None:
        self._member = zlib.decompressobj(wbits=31)

    @property
    def eof(self) -> bool:
        return self._member.eof

    @property
    def unused_data(self) -> bytes:
        return self._member.unused_data

    def decompress(self, data: bytes, max_length: int, /) -> bytes:
        return self._member.decompress(self._member.unconsumed_tail + data, max_length)


_PACKINGS: dict[str, tuple[bytes, Callable[[], _Unpacker]]] = {
    "gzip": (re.escape(GZIP_MAGIC), _Gunzip),
    "xz": (b"\xfd7zXZ\0", lambda: lzma.LZMADecompressor(memlimit=1 << 30)),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.BZ2Decompressor),
}


def check_unpacked(name: str, unpacked: int, packed: int) -> None:
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_UNPACKED_BYTES >> 30} GiB unpacked; split it.")
    if unpacked > max(_SMALL_BYTES, MAX_PACKING * packed):
        raise InputError(f"{name} unpacks past the limit of {MAX_PACKING} times its size; is it really photon times?")


def _with_head(pieces: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Enough of the first bytes to tell a format by, and all the pieces still."""
    head = b""
    while len(head) < _HEAD_BYTES and (piece := next(pieces, None)) is not None:
        head += piece
    return head, chain([head], pieces)


class FileContent:
    """Iterates once over a file's content, in pieces.

    Attributes:
        name: The file's name, for messages.
        head: The start of the content.
        packing: The name of the compression that was undone, if any.
        path: Where the content lies on disk as it stands, if it does.
        live: Whether it is read as it arrives.
        has_backlog: Whether more had arrived than the last piece took.
        cut_short: Whether the compressed data ended too soon; known at the end.
    """

    def __init__(
        self, name: str, pieces: Iterator[bytes], path: Path | None, *, live: bool, raw: bool, checksum: bool
    ) -> None:
        self.name, self.live = name, live
        self.has_backlog = self.cut_short = False
        self._digest = hashlib.sha256() if checksum else None
        self._packed = 0
        self._scratch = ExitStack()
        self.head, pieces = _with_head(pieces)
        self._pieces = self._counted(pieces)
        self.packing = next((kind for kind, (magic, _) in _PACKINGS.items() if re.match(magic, self.head)), None)
        if raw and self.packing == "gzip" and self.head[2:3] != b"\x08":
            self.packing = None  # Two bytes alone may be the start of a timestamp.
        self.path = None if self.packing else path
        if self.packing:
            self.head, self._pieces = _with_head(self._unpacked(self._pieces, self.packing))

    def _counted(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        for piece in pieces:
            self._packed += len(piece)
            self.has_backlog = len(piece) >= LIVE_PIECE_BYTES
            if self._digest:
                self._digest.update(piece)
            yield piece

    def _unpacked(self, pieces: Iterator[bytes], packing: str) -> Iterator[bytes]:
        """The standard library's file objects would drop what they had unpacked on meeting a premature end."""
        member, size = _PACKINGS[packing][1](), 0
        for packed in pieces:
            while True:
                if member.eof:  # Joined files are one member each, perhaps padded with zeros.
                    if not (packed := packed.lstrip(b"\0")):
                        break
                    member = _PACKINGS[packing][1]()
                try:
                    piece = member.decompress(packed, PIECE_BYTES)
                except (zlib.error, lzma.LZMAError, OSError):
                    raise InputError(f"{self.name} is a damaged {packing} file; fetch it again.") from None
                size += len(piece)
                check_unpacked(self.name, size, self._packed)
                yield piece
                packed = member.unused_data if member.eof else b""
                if not member.eof and len(piece) < PIECE_BYTES:
                    break
        self.cut_short = not member.eof

    def __iter__(self) -> Iterator[bytes]:
        return self._pieces

    def check_packing(self) -> None:
        """Unpack some more of a stored file, which raises `InputError` if that shows it to be damaged."""
        size = 0
        for piece in self if self.packing and not self.live else ():
            if (size := size + len(piece)) > _SMALL_BYTES:
                break

    def on_disk(self) -> Path:
        """The content as a file that can be sought in: the file itself, or else a temporary copy."""
        if self.path is None:
            folder = tempfile.mkdtemp(prefix="elroi-")
            self._scratch.callback(shutil.rmtree, folder, ignore_errors=True)
            with open(path := Path(folder) / "capture", "wb") as copy:
                for piece in self:
                    copy.write(piece)
                    check_unpacked(self.name, copy.tell(), self._packed)
            self.path = path
        return self.path

    def checksum(self) -> str:
        """The SHA-256 of the file as stored; of a live one, as far as it has been read."""
        assert self._digest
        for _ in () if self.live else self:
            pass  # A reader that opened the file itself has left the rest unsummed.
        return self._digest.hexdigest()


def _whole(stream: BinaryIO) -> Iterator[bytes]:
    yield stream.read(1 << 16)
    while piece := stream.read(PIECE_BYTES):
        yield piece


class Replaced(InputError):
    """A file that was being read as it grew has been started afresh."""


def _arriving(stream: BinaryIO, path: PathLike | None, idle_s: float) -> Iterator[bytes]:
    """What arrives, until nothing has for `idle_s`. A pipe has no `path`."""
    last, tail = time.monotonic(), b""
    while True:
        if path and _is_replaced(stream, path, tail):
            raise Replaced(f"{path} was replaced while it was being read.")
        if piece := stream.read1(LIVE_PIECE_BYTES):  # type: ignore[attr-defined]
            yield piece
            last, tail = time.monotonic(), (tail + piece[-_TAIL_BYTES:])[-_TAIL_BYTES:]
        elif time.monotonic() - last < idle_s:
            time.sleep(_POLL_S)
        else:
            return


def _is_replaced(stream: BinaryIO, path: PathLike, tail: bytes) -> bool:
    """Whether the file of this name no longer has the `tail` that was last read from the stream, in its place."""
    try:
        with open(path, "rb") as now:
            now.seek(stream.tell() - len(tail))
            is_another = not os.path.samestat(os.fstat(now.fileno()), os.fstat(stream.fileno()))
            return is_another or now.read(len(tail)) != tail
    except OSError:  # It has been moved or deleted, and may yet be written again.
        return False


def _wait_for(path: PathLike, seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while not os.path.exists(path):
        if time.monotonic() >= deadline:
            raise InputError(
                f"{path} does not exist, and did not appear in {seconds:g} s; check it, or raise `idle_s`."
            )
        time.sleep(_POLL_S)


@contextmanager
def open_source(
    path: PathLike, *, raw: bool = False, checksum: bool = False, idle_s: float | None = None
) -> Iterator[FileContent]:
    """Open a capture; `-` is stdin. `raw` is whether it is known to be bare records.

    With `idle_s` it is read as it arrives: a pipe until it closes, and a file until it has not grown for that long.
    A file that does not exist yet is awaited for as long.
    """
    if idle_s and os.fspath(path) != "-":
        _wait_for(path, idle_s)
    with open_input(path) as stream:
        is_file = os.fspath(path) != "-" and stream.seekable()
        if idle_s is None:
            pieces = _whole(stream)
        else:
            pieces = _arriving(stream, path, idle_s) if is_file else _arriving(stream, None, 0)
        source = FileContent(
            display_name(path),
            pieces,
            Path(path) if is_file else None,
            live=idle_s is not None,
            raw=raw,
            checksum=checksum,
        )
        with source._scratch:
            try:
                yield source
            except InputError:
                source.check_packing()  # Damage may show first as a bad line, and only later as itself.
                raise
