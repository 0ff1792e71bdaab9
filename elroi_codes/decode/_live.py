"""Decode a capture while it is still being written.

This is a sequential test: the whole decoder looks again at set steps of the photons' own time, and each look spends a
share of the false-match level, so that stopping at the first name keeps the promise.
"""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import pairwise

import numpy as np

from .._support import defaults
from .._support.errors import InputError, warn
from .._support.units import PS, check_range
from ..capture._aperture import cut_to_spot
from ..capture._capture import Capture, some_photons
from ..capture._read import Recording, checksums, follow_files, paths_of
from ..capture._selection import Selection
from ..capture.columns import Collector
from ..capture.formats import FileContent, Replaced
from ..orbit._sky import BelowHorizon, Sky
from ._batch import FileResult, Job, finished
from ._decoder import Decoder
from ._result import Result
from .match._spending import AlphaSpending

MEMORY_S = 300
MEMORY_PHOTONS = 10_000_000

# The schedule of looks is empirical: more of them name a beacon sooner, but cost time and a share of the level each.
_FIRST_LOOK_S = 3
_IDLE_STEP_S, _IDLE_STEP_SHARE = 2, 0.2  # The wait while nothing is seen: this long, or this share of the data.
_NEAR_STEP_S, _NEAR_STEP_SHARE = 1, 0.04  # The least wait once a clock is found.
_LOOKS_UNTIL_DUE = 10  # Into how many steps the forecast time to a name is cut.
_LONGEST_STEP_S = 60
_NEW_SHARE = 0.35  # Of the memory: so much new data earns a search at the full effort,
_BRIGHT_SKY_HZ, _NEW_SHARE_IF_BRIGHT = 20_000, 0.75  # or so much under a sky that makes the search dear.
_FULL_MEMORY = 0.9
_PATIENCE = 4  # Suits the five or ten looks at which a name is within reach.
_STRAY_GAP_S, _HANDFUL = 10, 12  # Fewer photons than this, so far from the rest, are bad timestamps.
_GROWTH = 1.04


def _without_strays(capture: Capture) -> Capture:
    """The capture less any handful of photons, at either end, that lies far from the rest."""
    times_ps = capture.times_ps
    gaps = 1 + np.flatnonzero(np.diff(times_ps) > _STRAY_GAP_S * PS)
    runs = [(first, last) for first, last in pairwise([0, *gaps, len(times_ps)]) if last - first >= _HANDFUL]
    return some_photons(capture, slice(runs[0][0], runs[-1][1])) if runs else capture


def _part(capture: Capture, stop: int) -> Capture:
    """What is remembered of the first `stop` photons."""
    times_ps = capture.times_ps[:stop]
    part = some_photons(
        capture, slice(max(stop - MEMORY_PHOTONS, times_ps.searchsorted(times_ps[-1] - MEMORY_S * PS)), stop)
    )
    whole = int(part.times_ps[0]) // PS
    return replace(part, times_ps=part.times_ps - whole * PS, reference_s=capture.reference_s + whole)


def _wait_s(result: Result) -> float:
    """The data to gather before the next look: little when a name is near, more while nothing is seen."""
    more_s = result.beacons[0].more_seconds if result.beacons else None
    longest_s = max(_IDLE_STEP_S, _IDLE_STEP_SHARE * result.duration_s)
    if not more_s:
        return longest_s
    return min(longest_s, max(_NEAR_STEP_S, _NEAR_STEP_SHARE * result.duration_s, more_s / _LOOKS_UNTIL_DUE))


class _Watcher:
    """Looks at set steps of the photons' own time, so the answer does not depend on how they arrive."""

    def __init__(self, job: Job, on_look: Callable[[Result], None] | None, spending: AlphaSpending) -> None:
        self._job, self._on_look, self._spending = job, on_look, spending
        self._due_ps: int | None = None
        self._searched_to_s, self._has_train = -math.inf, False

    def look(self, capture: Capture, *, last: bool = False) -> Result:
        decode = partial(
            self._job.decoder._decode, capture, spending=self._spending, efforts=self._efforts(capture, last)
        )
        try:
            result, _ = decode(self._job.sky)
        except BelowHorizon:
            if last:
                raise
            result, _ = decode(None)
        self._has_train = bool(result.beacons)
        if self._on_look:
            self._on_look(result)
        return result

    def _efforts(self, capture: Capture, last: bool) -> tuple[str, str]:
        """Most looks are quick, to keep up. The full effort is for much new data, or a train that is in hand."""
        effort, now_s = self._job.decoder.effort, capture.reference_s + capture.duration_s
        share = _NEW_SHARE_IF_BRIGHT if len(capture) > _BRIGHT_SKY_HZ * capture.duration_s else _NEW_SHARE
        if last or now_s - self._searched_to_s > share * capture.duration_s:
            self._searched_to_s = now_s
            return effort, effort
        return effort if self._has_train else "quick", "quick"

    def _is_final(self, result: Result) -> bool:
        """Asked for all beacons, only a full memory shows that no fainter one is coming."""
        searched = not self._job.decoder.all_beacons or result.duration_s > _FULL_MEMORY * MEMORY_S
        return searched and result.status in ("identified", "unregistered")

    def catch_up(self, capture: Capture) -> tuple[Capture, Result] | None:
        """Take the looks that are due, up to the first that is final."""
        times_ps, origin_ps = capture.times_ps, capture.reference_s * PS
        if len(times_ps) < 2 * _HANDFUL:
            return None
        if self._due_ps is None:
            self._due_ps = origin_ps + int(times_ps[0]) + _FIRST_LOOK_S * PS
        while self._due_ps - origin_ps <= int(times_ps[-1]):
            stop = int(times_ps.searchsorted(max(0, self._due_ps - origin_ps))) + 1
            result = self.look(part := cut_to_spot(_part(capture, stop), self._job.selection))
            if self._is_final(result):
                return part, result
            self._due_ps = origin_ps + int(times_ps[stop - 1]) + round(min(_wait_s(result), _LONGEST_STEP_S) * PS)
        return None


def watch(
    decoder: Decoder,
    path: Recording,
    *,
    selection: Selection | None = None,
    sky: Sky | None = None,
    idle_s: float = defaults.IDLE_S,
    on_look: Callable[[Result], None] | None = None,
    diagnostics: bool = False,
    start: datetime | str | None = None,
) -> FileResult:
    """Decode text or fixed records as they arrive. Every look is paid for in the false-match bound.

    Args:
        decoder: The decoder, with its codebook and clocks.
        path: A growing file, or `-` for stdin. A list of files is read in turn, as one recording. A file that is
            replaced is read again from its start, with a warning.
        selection: How to read it, and which photons to keep.
        sky: Orbits to use and to rank.
        idle_s: The seconds to wait for a file to appear, and then for it to grow before it is taken to have ended.
        on_look: Called with the result of each look, to show the evidence as it builds.
        diagnostics: Whether to keep what a report's figure and page need, and to measure the `delays`.
        start: The moment of timestamp 0, which gives the `delays` their UTC where there is no `sky`.

    Returns:
        The first sure verdict, or the last one when the input ends.

    >>> from elroi_codes.capture import write_capture
    >>> from elroi_codes import Codebook
    >>> from elroi_codes.decode import Decoder
    >>> from elroi_codes.simulate import PRESETS, simulate
    >>> scene = PRESETS["ground"]
    >>> capture, decoder = simulate(scene, seed=1), Decoder(Codebook([scene.sources[0].id]))
    >>> write_capture("growing.csv", capture)
    >>> result = watch(decoder, "growing.csv", idle_s=0).result
    >>> result.status, result.duration_s < 30
    ('identified', True)
    """
    job = Job(decoder, selection or Selection(), sky, diagnostics, start=start)
    check_range("The idle time, in seconds,", idle_s, 0)
    paths, spending = paths_of(path), decoder._spending(_PATIENCE)
    while True:
        try:
            return _watch_once(job, paths, idle_s, _Watcher(job, on_look, spending))
        except Replaced as change:
            warn(f"{change} It is read again from its start.")


def _watch_once(job: Job, paths: list[str], idle_s: float, watcher: _Watcher) -> FileResult:
    collector, sources = Collector(job.selection, live=True), list[FileContent]()
    sorted_out = 0
    with closing(follow_files(collector, paths, job.selection, sources, checksum=True, idle_s=idle_s)) as batches:
        for source in batches:
            # While there is a backlog, sort out what has come only when it has grown by a few percent.
            if source.has_backlog and len(collector) < _GROWTH * sorted_out:
                continue
            whole = None
            with suppress(InputError):  # A window may not have opened yet; any lasting fault shows at the end.
                whole = Capture(**collector.snapshot())
            if whole is None:
                continue
            capture = _without_strays(whole)
            if sure := watcher.catch_up(capture):
                return finished(job, " + ".join(paths), *sure, checksums(sources))
            if job.selection.window_s is None:
                collector.forget(len(_part(capture, len(capture))) + len(whole) - len(capture))
            elif collector.is_past_window(_HANDFUL):
                break
            sorted_out = len(collector)
    capture = _without_strays(Capture(**collector.finish()))
    capture = cut_to_spot(_part(capture, len(capture)), job.selection)
    return finished(job, " + ".join(paths), capture, watcher.look(capture, last=True), checksums(sources))
