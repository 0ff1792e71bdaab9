"""Open users' files with clear errors, and write files whole or not at all."""

import gzip
import io
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias, cast

from .errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

GZIP_MAGIC = b"\x1f\x8b"
_SQLITE_MAGIC = b"SQLite format 3\0"
_READ_BYTES = 16 << 20  # At a time, so that an endless stream is refused soon after it passes the limit.


def display_name(path: PathLike) -> str:
    """What to call a file in a message."""
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


@contextmanager
def open_input(path: PathLike) -> Iterator[BinaryIO]:
    """Open a file, or stdin for `-`, turning the system's errors into `InputError`."""
    try:
        if os.fspath(path) == "-":
            yield sys.stdin.buffer
        else:
            with open(path, "rb") as stream:
                yield stream
    except FileNotFoundError:
        raise InputError(f"{path} does not exist; check the path.") from None
    except OSError as error:
        if os.path.isdir(path):  # Windows says only that access is denied.
            raise InputError(f"{path} is a folder; name a file in it.") from None
        raise InputError(f"{display_name(path)} cannot be read: {error.strerror or error}.") from None


def read_bytes(path: PathLike, limit: int) -> bytes:
    """The content of a file, unpacked if gzipped, refusing more than `limit` bytes."""
    name = display_name(path)
    with open_input(path) as stream:
        data = _read_up_to(stream, limit, name)
    if not data.startswith(GZIP_MAGIC):
        return data
    try:
        return _read_up_to(cast(BinaryIO, gzip.GzipFile(fileobj=io.BytesIO(data))), limit, name)
    except (EOFError, OSError, zlib.error):
        raise InputError(f"{name} is a damaged gzip file; fetch it again.") from None


def _read_up_to(stream: BinaryIO, limit: int, name: str) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(_READ_BYTES):
        if content.tell() + len(piece) > limit:
            raise InputError(f"{name} is larger than the limit of {limit >> 20:,} MiB; split it.")
        content.write(piece)
    return content.getvalue()


def check_output(path: PathLike, *, force: bool, over_database: bool = False) -> None:
    """Refuse, before any work is done, a path that `whole_file` would refuse."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path} is a folder; name a file to write.")
    if target.exists() and not target.is_file():
        raise InputError(f"{path} is not a regular file; name a file to write.")
    if not target.parent.is_dir():
        raise InputError(f"{path} cannot be written, since there is no folder {target.parent}; create it.")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"{path} cannot be written, since its folder is read-only; choose another.")
    if not over_database and target.is_file() and _is_database(target):
        raise InputError(f"{path} is a database whose content would be lost, even with `force`; choose another name.")
    if os.path.lexists(target) and not force:
        raise InputError(f"{path} already exists; pass `force` to replace it.")


def _is_database(path: Path) -> bool:
    with open_input(path.absolute()) as stream:
        return stream.read(len(_SQLITE_MAGIC)) == _SQLITE_MAGIC


@contextmanager
def whole_file(path: PathLike, *, force: bool, over_database: bool = False) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` if the block succeeds, and vanishes if not."""
    check_output(path, force=force, over_database=over_database)
    target = Path(path).resolve()
    scratch = target.with_name(f".{os.urandom(6).hex()}.part{target.suffix}")
    try:
        yield scratch
        with open(scratch, "rb+") as stream:
            os.fsync(stream.fileno())
        _publish(scratch, target, force)
    except FileExistsError:
        raise InputError(f"{path} was created by something else meanwhile, and is left as it is.") from None
    except OSError as error:
        if sys.platform == "win32" and isinstance(error, PermissionError) and target.exists():
            raise InputError(f"{path} cannot be replaced; it is read-only, or open in another program.") from None
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None
    finally:
        if scratch.exists():
            scratch.unlink()


def _publish(scratch: Path, target: Path, force: bool) -> None:
    """Give the finished file its name, in one step."""
    if force:
        os.replace(scratch, target)
        return
    try:
        os.link(scratch, target)  # Unlike a rename, this fails if the target has appeared.
    except OSError:
        if target.exists():
            raise FileExistsError from None
        os.replace(scratch, target)  # Some file systems have no links.


def write_text(path: PathLike, text: str, *, force: bool) -> None:
    """Write UTF-8, whole or not at all."""
    with whole_file(path, force=force) as scratch:
        scratch.write_bytes(text.encode("utf-8", "backslashreplace"))
