"""Decode many files, here or on workers, where one bad file does not stop the rest."""

import os
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TYPE_CHECKING

from .._support.errors import InputError, follows_interrupt
from .._support.files import PathLike
from .._support.progress import Progress, silent
from .._workers import Workers
from ..capture._capture import Capture
from ..capture._read import check_stdin_once, read_with_checksum
from ..capture._selection import Selection
from ._decoder import Decoder
from ._result import Result
from .report._delays import DelayCurve, delay_curves
from .report._present import Owners
from .report._report import Report

if TYPE_CHECKING:
    from ..orbit._sky import Sky
    from .report._figure import FigureData


@dataclass(frozen=True)
class FileResult:
    """What became of one file, or of the files of one joined recording.

    Attributes:
        path: The file's name as given; joined files have ` + ` between theirs.
        result: The decoder's result, unless there was an error.
        error: Why the file could not be decoded, if it could not.
        delays: With `diagnostics`, the measured delay curves, as `measure_delays` gives them.
        fault: If the error is the program's and not the file's, its traceback. That is caught only among several files.
    """

    path: str
    result: Result | None = None
    error: str | None = None
    _checksum: str | None = field(default=None, repr=False)
    _view: "FigureData | None" = field(default=None, repr=False)
    delays: tuple[DelayCurve, ...] = field(default=(), kw_only=True, repr=False)
    fault: str | None = field(default=None, kw_only=True, repr=False)

    def report(self, *, owners: Owners | None = None, wording: Callable[[str], str] = str) -> Report:
        """The result, for showing. A file that could not be decoded raises its error.

        Args:
            owners: For each ID, where known, its registry `Entry`, or anything with `name`, `norad` and `state`.
            wording: Rewrites each message and warning.

        Returns:
            A report, which can draw its figure if the file was decoded with `diagnostics`.
        """
        if self.result is None:
            raise InputError(self.error)
        report = Report(self.result, name=self.path, owners=owners, wording=wording)
        report._view, report._checksum = self._view, self._checksum
        return report


@dataclass(frozen=True)
class Job:
    """All that a worker needs to decode a file."""

    decoder: Decoder
    selection: Selection
    sky: "Sky | None"
    diagnostics: bool
    """Whether to keep what a figure and a report need."""
    progress: Progress = silent
    combine: bool = False
    """Whether the files of a task are separate looks, and not one recording."""
    start: datetime | str | None = None
    folder: str = field(default_factory=os.getcwd)


def _read(job: Job, paths: list[str]) -> tuple[Capture, str | None]:
    """One recording, and its checksum if a report needs that."""
    # A worker on a cluster starts in a folder of its own.
    folder = "" if os.getcwd() == job.folder else os.path.join(job.folder, "")
    found = [path if path == "-" else os.path.join(folder, path) for path in paths]
    try:
        return read_with_checksum(found, replace(job.selection, _times_only=True), checksum=job.diagnostics)
    except InputError as error:
        message = str(error)
        for long, given in zip(found, paths, strict=True):
            message = message.replace(long, given, 1)
        raise InputError(message) from None


def _decode_file(job: Job, paths: list[str]) -> FileResult:
    path = " + ".join(paths)
    try:
        looks = [_read(job, [path]) for path in paths] if job.combine else [_read(job, paths)]
    except InputError as error:
        return FileResult(path, error=str(error))
    captures = [capture for capture, _ in looks]
    try:
        if job.combine:
            result, shown = job.decoder._combine(captures, job.sky, job.progress)
        else:
            result, shown = job.decoder.decode(captures[0], sky=job.sky, progress=job.progress), 0
    except InputError as error:
        return FileResult(path, error=f"{path}: {error}")
    except MemoryError:
        return FileResult(path, error=f"{path} needs more memory than is free; choose a part with `window_s`.")
    checksum = " + ".join(filter(None, (digest for _, digest in looks))) or None
    return finished(job, path, captures[shown], result, checksum, captures)


def _decode_one_of_many(job: Job, paths: list[str]) -> FileResult:
    """As `_decode_file`, but a fault of the program is a result too, so that it does not end the batch."""
    try:
        return _decode_file(job, paths)
    except Exception as error:
        if follows_interrupt(error):
            raise
        path, cause = " + ".join(paths), "".join(traceback.format_exception_only(error)).strip()
        return FileResult(path, error=f"{path}: {cause}", fault="".join(traceback.format_exception(error)))


def finished(
    job: Job, path: str, capture: Capture, result: Result, checksum: str | None, looks: Sequence[Capture] = ()
) -> FileResult:
    """The result, with any diagnostics. The figure is of `capture`, which may be one of several `looks`."""
    if not job.diagnostics:
        return FileResult(path, result)
    from .report._figure import view_of

    view = view_of(capture, result, job.decoder.codebook, job.decoder.clocks[0])
    warnings = list(result.warnings)
    delays = delay_curves(result, looks or [capture], job.sky, job.start, warnings)
    result = replace(result, notes=tuple(dict.fromkeys(warnings)))
    return FileResult(path, result, None, checksum, view, delays=delays)


def decode_files(
    decoder: Decoder,
    paths: Sequence[PathLike],
    *,
    selection: Selection | None = None,
    sky: "Sky | None" = None,
    workers: Workers | None = None,
    join: bool = False,
    combine: bool = False,
    diagnostics: bool = False,
    start: datetime | str | None = None,
    progress: Progress = silent,
) -> Iterator[FileResult]:
    """Read and decode each file. One that is bad, or on which the program fails, does not stop the rest.

    Args:
        decoder: The decoder, with its codebook and clocks.
        paths: The files; `-` is stdin.
        selection: How to read each, and which photons to keep.
        sky: Orbits to use and to rank.
        workers: Where to do the work; by default, in this process.
        join: Whether the files are one recording on one clock, with one result.
        combine: Whether they are separate looks at one object, with one result, as from `Decoder.combine`.
        diagnostics: Whether to keep what a report's figure and page need, and to measure the `delays`.
        start: The moment of timestamp 0, which gives the `delays` their UTC where there is no `sky`.
        progress: Called now and then with (done, total) during each search, unless there are several recordings.

    Returns:
        The results, in the order of `paths`, each as soon as it is ready.

    >>> from elroi_codes.capture import write_capture
    >>> from elroi_codes import Codebook
    >>> from elroi_codes.decode import Decoder
    >>> from elroi_codes.simulate import PRESETS, simulate
    >>> scene = PRESETS["ground"]
    >>> capture, decoder = simulate(scene, seed=1), Decoder(Codebook([scene.sources[0].id]))
    >>> write_capture("ground.csv", capture)
    >>> [(one.path, one.result.status) for one in decode_files(decoder, ["ground.csv"])]
    [('ground.csv', 'identified')]
    """
    names = [os.fspath(path) for path in paths]
    check_stdin_once(names)
    if join and combine:
        raise InputError("Give either `join`, for one recording, or `combine`, for separate looks.")
    recordings = [names] if join or combine else [[name] for name in names]
    if workers is None or "-" in names:
        workers = Workers()
    if len(recordings) > 1 or not workers._is_here:
        progress = silent
    job = Job(decoder, selection or Selection(), sky, diagnostics, progress, combine, start)
    return workers._map(_decode_one_of_many if len(recordings) > 1 else _decode_file, job, recordings)
