"""Put a site into a folder, whole or not at all, and beside whatever else is there."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from elroi_codes import InputError
from elroi_codes._support.files import check_output

from . import _copy
from ._manifest import FILES, SIGNATURES, manifest_in

_NEW_FOLDER, _NEW_FILES = ".elroi-site-", ".elroi-files-"
"""How the names of scratch folders start: beside a folder that is yet to appear, and inside one that exists."""
_UNFINISHED = ".part"


@contextmanager
def turn_in(folder: Path) -> Iterator[None]:
    """Wait until no other `publish` or `pull` is putting files into this folder, and keep them out meanwhile.

    The lock is on the folder itself, so it leaves no file behind, and ends with its process.
    """
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # Some network drives have no locks.
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


@contextmanager
def scratch_in(folder: Path, prefix: str) -> Iterator[Path]:
    """A hidden folder for unfinished files. It is on the same disk as `folder`, so they move there in one step."""
    with tempfile.TemporaryDirectory(dir=folder, prefix=prefix, suffix=_UNFINISHED) as scratch:
        yield Path(scratch)


@contextmanager
def whole_site(folder: Path, registry: Path, *, force: bool) -> Iterator[Path]:
    """Yield an empty folder whose `FILES` become those of `folder` if the block succeeds, and vanish if not."""
    try:
        if os.path.lexists(folder):
            if not folder.is_dir():
                raise InputError(f"{folder} is not a folder; name one, or a new one.")
            with turn_in(folder):
                for leftover in folder.glob(f"{_NEW_FILES}*{_UNFINISHED}"):  # Of a `publish` that was killed.
                    shutil.rmtree(leftover, ignore_errors=True)
                _check_replaceable(folder, registry, force=force)
                with scratch_in(folder, _NEW_FILES) as scratch:
                    yield _new_folder(scratch / "new")
                    _move_files(scratch / "new", folder, _new_folder(scratch / "old"))
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with scratch_in(folder.parent, _NEW_FOLDER) as scratch:
                # Not the scratch folder itself, which only its owner may read, and so no web server.
                yield _new_folder(scratch / "new")
                _flush(scratch / "new")
                os.rename(scratch / "new", folder)  # This fails if a folder with files has appeared there.
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror or error}.") from None


def _new_folder(path: Path) -> Path:
    path.mkdir()
    return path


def _check_replaceable(folder: Path, registry: Path, *, force: bool) -> None:
    """Refuse a folder in which the site would replace anything but an earlier site."""
    has_site = manifest_in(folder) is not None
    for path in (folder / name for name in FILES):
        if not os.path.lexists(path):
            continue
        if path.exists() and path.samefile(registry):
            raise InputError(f"{path} is the registry itself; publish to another folder.")
        if not has_site:
            raise InputError(
                f"{path} is not part of a published registry, so it is not replaced, even with `force`; "
                "move it away, or publish to another folder."
            )
        check_output(path, force=True, over_database=_copy.is_copy(path))
    if has_site and not force:
        raise InputError(f"{folder} already holds a site; pass `force` to replace it.")
    if any(folder.iterdir()) and not force:
        raise InputError(f"{folder} is not empty; pass `force` to put the site beside what is there.")


def _flush(site: Path) -> None:
    for path in site.iterdir():
        with open(path, "rb+") as stream:
            os.fsync(stream.fileno())


def _move_files(site: Path, folder: Path, spares: Path) -> None:
    """Move a site's files into `folder`. If one will not go, or on Ctrl-C, put back those that were there."""
    _flush(site)
    earlier = [name for name in FILES if (folder / name).exists()]
    for name in earlier:
        try:
            os.link(folder / name, spares / name)
        except OSError:  # Some file systems have no links.
            shutil.copy2(folder / name, spares / name)
    new = [name for name in FILES if (site / name).exists()]
    try:
        for name in new:
            os.replace(site / name, folder / name)
        if SIGNATURES not in new:
            (folder / SIGNATURES).unlink(missing_ok=True)
    except BaseException:
        moved = [name for name in new if not (site / name).exists()]
        for name in reversed(moved):
            if name in earlier:
                os.replace(spares / name, folder / name)
            else:
                (folder / name).unlink()
        raise
