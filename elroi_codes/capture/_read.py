"""Tell a capture's format by its content, and hand it to that format's reader."""

import gzip
import hashlib
import io
import tempfile
import zlib
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO, cast

from .._errors import InputError
from .._support.files import GZIP_MAGIC, PathLike, display_name, open_input
from ._arrays import MAX_UNPACKED_BYTES
from ._capture import Capture
from ._selection import Selection

# First bytes -> the module and function that read the format. Anything else is text.
_FORMATS = {
    b"\x93NUMPY": ("_arrays", "read_npy"),
    b"PK\x03\x04": ("_arrays", "read_npz"),
    b"PQTTTR": ("_ptu", "read_ptu"),
    b"\x89HDF\r\n\x1a\n": ("_photon_hdf5", "read_photon_hdf5"),
    b"SIMPLE  =": ("_fits", "read_fits"),
}


class _Tap(io.RawIOBase):
    """A stream that cannot seek, made peekable and checksummed as it is read."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self.digest = stream, hashlib.sha256()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = self._stream.read(len(buffer))
        self.digest.update(piece)
        buffer[: len(piece)] = piece
        return len(piece)


def read_capture(path: PathLike, selection: Selection | None = None) -> Capture:
    """Read the photon times in a file (`-` is stdin): text, NumPy, PTU, Photon-HDF5 or FITS, gzipped or not."""
    return read_with_checksum(path, selection or Selection(), checksum=False)[0]


def read_with_checksum(path: PathLike, selection: Selection, *, checksum: bool) -> tuple[Capture, str | None]:
    """The capture and, if asked for, the SHA-256 of its file."""
    name = display_name(path)
    try:
        with open_input(path) as stream:
            if str(path) == "-" or not stream.seekable():
                tap = _Tap(stream)
                return _read(name, io.BufferedReader(tap), None, selection), tap.digest.hexdigest()
            file = cast(io.BufferedReader, stream)
            digest = hashlib.file_digest(file, "sha256").hexdigest() if checksum else None
            file.seek(0)
            return _read(name, file, Path(path), selection), digest
    except MemoryError:
        raise InputError(f"{name} needs more memory than is free; split it, or cut it with --channel.") from None


def _read(name: str, stream: Any, path: Path | None, selection: Selection) -> Capture:
    head = stream.peek(16)
    if head.startswith(GZIP_MAGIC):
        stream, path = gzip.GzipFile(fileobj=stream), None
        try:
            head = stream.peek(16)
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise InputError(f"{name} is a damaged gzip file; fetch it again.") from None
    place = next((place for magic, place in _FORMATS.items() if head.startswith(magic)), None)
    if place is None:
        from ._text import read_text_capture

        return read_text_capture(name, stream, selection)
    reader: Callable[[str, Path, Selection], Capture] = getattr(import_module(f".{place[0]}", __package__), place[1])
    if path:
        return reader(name, path, selection)
    with tempfile.TemporaryDirectory(prefix="elroi-", ignore_cleanup_errors=True) as folder:
        return reader(name, _spooled(name, stream, Path(folder) / "capture"), selection)


def _spooled(name: str, stream: Any, path: Path) -> Path:
    """Copy a stream to `path`, since the binary readers seek."""
    with open(path, "wb") as copy:
        try:
            while piece := stream.read1(1 << 20):
                if copy.tell() + len(piece) > MAX_UNPACKED_BYTES:
                    raise InputError(f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GiB.")
                copy.write(piece)
        except EOFError:
            pass  # The format's own reader finds, and warns, that records are missing.
        except zlib.error:
            raise InputError(f"{name} is a damaged gzip file; fetch it again.") from None
    return path
