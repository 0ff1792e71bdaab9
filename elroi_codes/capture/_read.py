"""Tell a capture's format by its content, and hand it to that format's reader."""

import tempfile
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from .._errors import InputError
from .._support.files import PathLike, display_name, open_input
from ._capture import Capture
from ._selection import Selection
from ._stream import Stream

# First bytes -> the module and function that read the format. Anything else is text.
_FORMATS = {
    b"\x93NUMPY": ("_arrays", "read_npy"),
    b"PK\x03\x04": ("_arrays", "read_npz"),
    b"PQTTTR": ("_ptu", "read_ptu"),
    b"\x89HDF\r\n\x1a\n": ("_photon_hdf5", "read_photon_hdf5"),
    b"SIMPLE  =": ("_fits", "read_fits"),
}


def read_capture(path: PathLike, selection: Selection | None = None) -> Capture:
    """Read the photon times in a file (`-` is stdin): text, NumPy, PTU, Photon-HDF5 or FITS, gzipped or not."""
    return read_with_checksum(path, selection or Selection(), checksum=False)[0]


def read_with_checksum(path: PathLike, selection: Selection, *, checksum: bool) -> tuple[Capture, str | None]:
    """The capture and, if asked for, the SHA-256 of its file."""
    name = display_name(path)
    try:
        with open_input(path) as source:
            stream = Stream(name, source, checksum=checksum)
            on_disk = str(path) != "-" and source.seekable() and not stream.gzipped
            capture = _read(name, stream, Path(path) if on_disk else None, selection)
            for _ in stream if checksum else ():
                pass  # A reader that opened the file itself has left the rest unsummed.
    except MemoryError:
        raise InputError(f"{name} needs more memory than is free; split it, or cut it with --channel.") from None
    return capture, stream.digest.hexdigest() if stream.digest else None


def _read(name: str, stream: Stream, path: Path | None, selection: Selection) -> Capture:
    place = next((place for magic, place in _FORMATS.items() if stream.head.startswith(magic)), None)
    if place is None:
        from ._text import TextReader

        text = TextReader(name, selection)
        for piece in stream:
            text.feed(piece)
        return text.finish(cut_short=stream.cut_short)
    reader: Callable[[str, Path, Selection], Capture] = getattr(import_module(f".{place[0]}", __package__), place[1])
    if path:
        return reader(name, path, selection)
    with tempfile.TemporaryDirectory(prefix="elroi-", ignore_cleanup_errors=True) as folder:  # Binary readers seek.
        with open(path := Path(folder) / "capture", "wb") as copy:
            copy.writelines(stream)
        return reader(name, path, selection)
