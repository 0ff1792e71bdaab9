"""NumPy's `.npy` and `.npz`."""

import io
import math
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from tokenize import TokenError
from typing import IO, Any

import numpy as np

from ..._support.errors import InputError
from .._selection import Selection
from ..columns import Sliceable, Table, array_table
from ._damage import cut_short, guarded
from ._slices import NARROW, Chain, Named, StoredRows, doubt_units, is_wide, numbered, split_rows
from ._source import FileContent, check_unpacked

_SKIPPED_BYTES = 1 << 22  # At a time.
_MAGIC = b"\x93NUMPY"
_MOST_ARRAYS = 100_000
_BROKEN = (ValueError, EOFError, SyntaxError, TokenError, TypeError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class _ArrayHeader:
    """A saved array: its shape less any axes of length 1, and the byte at which its data starts."""

    shape: tuple[int, ...]
    fortran: bool
    dtype: np.dtype[Any]
    start: int

    @property
    def end(self) -> int:
        return self.start + self.dtype.itemsize * math.prod(self.shape)


def _header(stream: IO[bytes]) -> _ArrayHeader:
    old = np.lib.format.read_magic(stream) == (1, 0)
    shape, fortran, dtype = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(
        stream
    )
    return _ArrayHeader(tuple(length for length in shape if length != 1) or (1,), fortran, dtype, stream.tell())


def _holds_numbers(header: _ArrayHeader) -> bool:
    return not header.dtype.hasobject and min(header.shape) >= 0 and header.dtype.itemsize > 0


def _columns(heading: str, header: _ArrayHeader, reopen: Callable[[], IO[bytes]], size: int) -> Named:
    """The array's columns, with as many whole rows as a stream of `size` bytes holds."""
    shape, item = header.shape, header.dtype.itemsize
    if len(shape) == 2 and is_wide(shape) != header.fortran and min(shape) <= NARROW:  # Each column lies in one piece.
        if header.end > size:
            return []
        length = shape[1] if is_wide(shape) else shape[0]
        starts = [header.start + column * length * item for column in range(math.prod(shape) // max(length, 1))]
        return numbered(heading, [StoredRows(reopen(), start, header.dtype, length) for start in starts])
    shape = shape[::-1] if header.fortran else shape
    if not 0 < item * math.prod(shape[1:]) <= size - header.start or not shape[0]:
        return []
    row = np.dtype((header.dtype, shape[1:]))
    return split_rows(
        heading, StoredRows(reopen(), header.start, row, min(shape[0], (size - header.start) // row.itemsize))
    )


def _read_npy(name: str, stream: IO[bytes], size: int) -> Table:
    """One array, or several that were saved to the same open file in turn."""
    parts: list[Named] = []
    end, is_cut = 0, False
    while end < size and len(parts) < _MOST_ARRAYS:
        stream.seek(end)
        if not _MAGIC.startswith(stream.read(len(_MAGIC))):
            break
        stream.seek(end)
        try:
            header = _header(stream)
        except _BROKEN:
            if not end or stream.tell() < size:
                raise InputError(f"{name} has a damaged NumPy header; write it again.") from None
            end, is_cut = size, True
            break
        if not _holds_numbers(header):
            raise InputError(f"{name} does not hold an array of numbers; save the times as a plain vector.")
        if columns := _columns("", header, lambda: stream, size):
            parts.append(columns)
        end, is_cut = header.end, header.end > size
    if not parts:
        raise InputError(f"{name} holds no whole photons; check that it was written in full.")
    forms = {tuple((heading, array.dtype, array.shape[1:]) for heading, array in part) for part in parts}
    if len(forms) > 1 or (end < size and len(parts) == _MOST_ARRAYS):
        raise InputError(
            f"{name} holds {len(parts):,} arrays that cannot be joined; save the times as one, or as .npz."
        )
    arrays: Named = parts[0]
    if len(parts) > 1:
        arrays = [(heading, Chain([part[at][1] for part in parts])) for at, (heading, _) in enumerate(parts[0])]
    table = array_table(name, "NumPy array" if len(parts) == 1 else f"{len(parts):,} NumPy arrays, end to end", arrays)
    if is_cut:
        table.warnings.append(cut_short(arrays[0][1].shape[0]))
    elif end < size:
        table.warnings.append(f"The last {size - end:,} bytes lie beyond what the header counts, and were not read.")
    return table


class _Member(io.RawIOBase):
    """One file of an archive, which seeks by reading.

    In Python 3.12 and 3.13, until their mends, a member's own `seek` moves from wherever another member was last read,
    and so gives wrong numbers in silence. It also stops the checksum from being checked.
    """

    def __init__(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, files: ExitStack) -> None:
        self._archive, self._member, self._stream = archive, member, archive.open(member)
        files.callback(lambda: self._stream.close())

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if offset < self._stream.tell():
            self._stream.close()
            self._stream = self._archive.open(self._member)
        while self._stream.read(min(offset - self._stream.tell(), _SKIPPED_BYTES)):
            pass
        return self._stream.tell()

    def read(self, size: int = -1, /) -> bytes:
        return self._stream.read(size)


def _read_npz(name: str, archive: zipfile.ZipFile, size: int, files: ExitStack) -> Table:
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if not members:
        raise InputError(f"{name} is a spreadsheet or zip archive; save or unpack it as CSV.")
    check_unpacked(name, sum(member.file_size for member in members), size)
    arrays: list[tuple[str, Sliceable]] = []
    scalars = []
    for member in members:
        heading = member.filename.removesuffix(".npy")
        with archive.open(member) as stream:
            header = _header(stream)
        if header.dtype.hasobject:  # It is a pickle, which is never loaded.
            arrays.append((heading, np.empty(0, object)))
            continue
        if min(header.shape) < 0 or header.end > member.file_size:
            raise ValueError("The array is cut short.")
        if header.shape == (1,):
            scalars.append(heading)
        arrays += _columns(heading, header, lambda m=member: _Member(archive, m, files), member.file_size)  # type: ignore[misc, arg-type]
    if all(array.dtype.hasobject for _, array in arrays):
        raise InputError(f"{name} holds no vector of times; save them as a plain array of numbers.")
    table = array_table(name, "NumPy archive", arrays)
    doubt_units(table, scalars)
    return table


def read(source: FileContent, selection: Selection) -> Iterator[Table]:
    path = source.on_disk()
    with ExitStack() as files:
        if source.head.startswith(_MAGIC):
            table = _read_npy(source.name, files.enter_context(open(path, "rb")), path.stat().st_size)
        else:
            try:
                table = _read_npz(source.name, files.enter_context(zipfile.ZipFile(path)), path.stat().st_size, files)
            except InputError:
                raise
            except (*_BROKEN, NotImplementedError, RuntimeError):
                raise InputError(f"{source.name} is a damaged archive, or an encrypted one; write it again.") from None
        yield guarded(table, "NumPy")
