"""Read a recording, from one file or several, whole or as it arrives."""

import os
from collections.abc import Generator, Sequence
from typing import TypeAlias

from .._support.errors import InputError
from .._support.files import PathLike, display_name
from ._aperture import cut_to_spot
from ._capture import Capture
from ._selection import Selection
from .columns import Collector, ReadAgain
from .formats import FileContent, open_source, read_tables

Recording: TypeAlias = PathLike | Sequence[PathLike]
"""A file, or the files that one recording was split over."""


def check_stdin_once(paths: Sequence[str]) -> None:
    if paths.count("-") > 1:
        raise InputError("Standard input can be read only once; name `-` once.")


def paths_of(recording: Recording) -> list[str]:
    paths = [os.fspath(path) for path in ([recording] if isinstance(recording, str | os.PathLike) else recording)]
    if not paths:
        raise InputError("There is no file to read; name one.")
    check_stdin_once(paths)
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise InputError("A file is named twice among those to join; name each once.")
    return paths


def read_capture(path: Recording, selection: Selection | None = None) -> Capture:
    """Read the photon times in a file. Its format is told from its content.

    Args:
        path: The file, or `-` for stdin. A list of files is joined, as one recording on one clock.
        selection: How to read it, and which photons to keep; by default all, as the file describes them.

    Returns:
        The photons, with `read_as` saying how they were read and `warnings` what to beware of.
    """
    return read_with_checksum(path, selection or Selection(), checksum=False)[0]


def follow_files(
    collector: Collector,
    paths: Sequence[str],
    selection: Selection,
    sources: list[FileContent],
    *,
    checksum: bool,
    idle_s: float | None = None,
) -> Generator[FileContent, None, None]:
    """Feed the collector, pausing after each batch to yield the file that it came from. Each is added to `sources`.

    With `idle_s` the files are read as they arrive, and the last until it has not grown for that long.
    """
    for number, path in enumerate(paths, 1):
        wait_s = 0 if idle_s is not None and number < len(paths) else idle_s
        with open_source(path, raw=selection.record is not None, checksum=checksum, idle_s=wait_s) as source:
            sources.append(source)
            for table in read_tables(source, selection):
                for _ in collector.follow(table):
                    yield source
            if checksum:
                source.checksum()  # While the file is still open.


def checksums(sources: Sequence[FileContent]) -> str:
    """The SHA-256 of each file."""
    return " ".join(source.checksum() for source in sources)


def read_with_checksum(recording: Recording, selection: Selection, *, checksum: bool) -> tuple[Capture, str | None]:
    """The capture and, if asked for, the SHA-256 of its files."""
    paths = paths_of(recording)

    def read(collector: Collector) -> tuple[Capture, str | None]:
        sources: list[FileContent] = []
        for _ in follow_files(collector, paths, selection, sources, checksum=checksum):
            pass
        return cut_to_spot(Capture(**collector.finish()), selection), checksums(sources) if checksum else None

    try:
        try:
            return read(Collector(selection))
        except ReadAgain as again:
            if not all(path != "-" and os.path.isfile(path) for path in paths):
                raise
            span = again.span
        return read(Collector(selection, settled=span))
    except MemoryError:
        name = " + ".join(map(display_name, paths))
        raise InputError(f"{name} needs more memory than is free; cut it with `window_s` or `channels`.") from None
