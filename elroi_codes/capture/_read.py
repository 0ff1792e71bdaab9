"""Read a recording, from one file or several, whole or as it arrives."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, TypeAlias

from .._support.errors import InputError
from .._support.files import PathLike, display_name
from ._aperture import cut_to_spot
from ._capture import Capture
from ._selection import Selection
from .columns import Collector, ReadAgain, Span
from .formats import FileContent, open_source, read_tables, table_of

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


def read_capture(path: Recording | Any, selection: Selection | None = None) -> Capture:
    """Read the photon times in a file, whose format is told from its content, or in a table that is in memory.

    Args:
        path: The file, or `-` for stdin. A list of files is joined, as one recording on one clock. It may
            also be a frame of pandas or Polars, a table of Arrow or astropy, a NumPy array, or a dict of arrays, whose
            columns are read by the same rules as a file's. That is the way in for any format that is not read here.
        selection: How to read it, and which photons to keep; by default all, as the file describes them.

    Returns:
        The photons, with `read_as` saying how they were read and `warnings` what to beware of.

    >>> capture = read_capture({"time_ns": [100, 250, 975], "channel": [1, 2, 1]}, Selection(channels=(1,)))
    >>> capture.times_ps.tolist()
    [100000, 975000]
    """
    selection = selection or Selection()
    if isinstance(path, str | bytes | os.PathLike | Sequence | Iterator | set):
        return read_with_checksum(path, selection, checksum=False)[0]  # type: ignore[arg-type]
    return _collected(lambda collector: collector.read(table_of(path)), selection, can_read_again=True)


def _collected(feed: Callable[[Collector], None], selection: Selection, *, can_read_again: bool) -> Capture:
    """The capture whose tables `feed` gives to a collector. A window in rows that are out of order takes two turns."""

    def collect(settled: Span | None) -> Capture:
        feed(collector := Collector(selection, settled=settled))
        return cut_to_spot(Capture(**collector.finish()), selection)

    try:
        return collect(None)
    except ReadAgain as again:
        if not can_read_again:
            raise
        span = again.span
    return collect(span)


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
    sources: list[FileContent] = []

    def feed(collector: Collector) -> None:
        sources.clear()
        for _ in follow_files(collector, paths, selection, sources, checksum=checksum):
            pass

    try:
        capture = _collected(
            feed, selection, can_read_again=all(path != "-" and os.path.isfile(path) for path in paths)
        )
        return capture, checksums(sources) if checksum else None
    except MemoryError:
        name = " + ".join(map(display_name, paths))
        raise InputError(f"{name} needs more memory than is free; cut it with `window_s` or `channels`.") from None
