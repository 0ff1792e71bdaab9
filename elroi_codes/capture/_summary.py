"""What `inspect` tells of a capture."""

import math
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice

import numpy as np

from .._support.arrays import Ints
from .._support.errors import HasWarnings, InputError
from .._support.time_scales import moment_of
from .._support.units import PS
from ..ids._values import Clock
from ._capture import Capture, coarseness_warnings

_MOST_GAPS, _MOST_TRIED = 20, 2000
_NEIGHBOURS = 50  # The median of so many waits gives the rate to a fifth.
_SHORTEST_GAP_S, _GAP_TICKS = 0.1, 3
# The longest of N random waits passes ln(1000 N) mean waits once in 1,000; the slack is for the mean's own error.
_CAPTURES_PER_FALSE_GAP, _RATE_SLACK = 1000, 1.2


@dataclass(frozen=True)
class Summary(HasWarnings):
    """What a capture holds. Times are in the file's own seconds.

    Attributes:
        photons: How many there are.
        first_s: The time of the first.
        last_s: The time of the last.
        duration_s: From the first to the last.
        rate_hz: The photons over that duration; None if it is 0.
        resolution_s: The step of the timestamps.
        exposure_s: The good time that the file states, if any.
        channels: The photons of each channel, by number or label.
        gaps: The (start, length), in seconds, of up to 20 of the longest spells with no photon, among those of at
            least 0.1 s that the light around them would give by chance in one capture of a thousand.
        notes: What reading had to warn of.
        read_as: A sentence on how the file was read.
        unused_columns: The columns that were given no role.
        first_utc: When the first photon came, in ISO 8601, if the times are absolute.
    """

    photons: int
    first_s: float
    last_s: float
    duration_s: float
    rate_hz: float | None
    resolution_s: float
    exposure_s: float | None
    channels: dict[int | str, int]
    gaps: tuple[tuple[float, float], ...]
    notes: tuple[str, ...]
    read_as: str | None = None
    unused_columns: tuple[str, ...] = ()
    first_utc: str | None = None


def summarise(capture: Capture) -> Summary:
    """Count a capture's photons, and find its span, rate and gaps.

    Args:
        capture: The photons; there must be at least one.

    Returns:
        What `inspect` prints.

    >>> summary = summarise(Capture.from_seconds([0.5, 1.0, 2.0, 2.5]))
    >>> summary.photons, summary.duration_s, summary.rate_hz
    (4, 2.0, 2.0)
    """
    if not len(capture):
        raise InputError("The capture holds no photons.")
    times_ps, duration_s = capture.times_ps, capture.duration_s

    def own_seconds(time_ps: int) -> float:
        return (capture.reference_s * PS + int(time_ps)) / PS

    gaps = tuple(
        (own_seconds(times_ps[index]), int(times_ps[index + 1] - times_ps[index]) / PS) for index in _gaps(capture)
    )
    numbers, counts = np.unique(() if capture.channels is None else capture.channels, return_counts=True)
    return Summary(
        photons=len(capture),
        first_s=own_seconds(times_ps[0]),
        last_s=own_seconds(times_ps[-1]),
        duration_s=duration_s,
        rate_hz=len(capture) / duration_s if duration_s else None,
        resolution_s=capture.resolution_s,
        exposure_s=capture.exposure_s,
        channels={
            capture.channel_labels.get(n, n): count for n, count in zip(numbers.tolist(), counts.tolist(), strict=True)
        },
        gaps=gaps,
        notes=(*capture.warnings, *coarseness_warnings(capture, Clock().pulse_s)),
        read_as=capture.read_as,
        unused_columns=capture.unused_columns,
        first_utc=_first_utc(capture),
    )


def _first_utc(capture: Capture) -> str | None:
    if capture._epoch is None:
        return None
    try:
        moment = moment_of(capture._epoch, capture.reference_s) + timedelta(seconds=int(capture.times_ps[0]) / PS)
    except (OverflowError, ValueError):  # The time scale is unknown, or the date is beyond the calendar.
        return None
    return f"{moment:%Y-%m-%dT%H:%M:%S.%fZ}"


def _gaps(capture: Capture) -> list[int]:
    """The photons after which the longest gaps begin, in time order."""
    waits = np.diff(capture.times_ps)

    def longest_by_chance(sample: Ints) -> float:
        mean_ps = float(np.median(sample)) / math.log(2) if len(sample) else 0
        return _RATE_SLACK * mean_ps * math.log(_CAPTURES_PER_FALSE_GAP * len(capture))

    def stands_out(index: int) -> bool:
        """A pass may be ten times as bright at one end, so a wait is also judged by those on each side."""
        sides = waits[max(0, index - _NEIGHBOURS) : index], waits[index + 1 : index + 1 + _NEIGHBOURS]
        return bool(waits[index] > max(map(longest_by_chance, sides)))

    overall_ps = longest_by_chance(waits[:: 1 + len(waits) // 10_000])
    long = np.flatnonzero(waits > max(_SHORTEST_GAP_S * PS, _GAP_TICKS * capture.resolution_s * PS, overall_ps))
    longest_first = long[np.argsort(-waits[long])[:_MOST_TRIED]].tolist()
    return sorted(islice(filter(stands_out, longest_first), _MOST_GAPS))
