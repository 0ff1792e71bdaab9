"""The measured delay of a beacon's pulses against time, for whoever fits orbits."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING

from ..._support.arrays import Floats
from ..._support.errors import InputError, warn
from ..._support.files import PathLike, write_text
from ...capture._capture import Capture
from ...ids._values import BeaconId
from ...orbit._sky import reference_moment
from ...orbit._time import as_utc, parse_utc
from .._result import Result
from ..track._train import Train

if TYPE_CHECKING:
    from ...orbit._site import Site
    from ...orbit._sky import Sky

# These are empirical: fewer photons give a point errors that are far from Gaussian.
_PHOTONS_PER_POINT = 15
_SHORTEST_POINT_S = 1
_POINT_NATS = 4  # The sky alone shows so much evidence of pulses in under one stretch in a hundred.
_WHOLE_SHARE = 0.9  # A curve that covers less of its capture than this is marked as partial.

_EXPLANATION = """\
# The delay of an ELROI beacon's pulses, measured by elroi-codes from the photons alone.
# time_s is the time of arrival at the telescope, on the capture's own clock; utc is the same, where it is known.
# delay_s is the arrival time of the middle of pulse k, less k nominal periods. So
#   delay_s = one-way light time + constant + clock error * time_s,
# where the constant and the fractional error of the beacon's clock (less that of the station's) are unknown, and the
# error may drift. They cannot be told from a range and a range rate, so fit them. Each stretch has its own constant.
# No orbit, Doppler shift or atmosphere has been taken out. error_s is one standard error; no two rows share photons.
"""


@dataclass(frozen=True, eq=False)
class DelayCurve:
    """How late a beacon's pulses arrive, over one stretch in which they were followed without a break.

    The delay is the one-way light time, plus an unknown constant, plus the error of the beacon's clock, which grows in
    proportion to time unless that clock drifts.

    Attributes:
        id: The beacon's ID, or `None` unless it is identified.
        beacon: The index of the beacon in its result.
        look: The index of its capture, among looks that were combined; otherwise 0.
        period_s: The nominal period against which the delay is counted, in seconds.
        reference_s: The whole second, on the capture's own clock, from which `times_s` count.
        reference_utc: The same moment in UTC, if that is known.
        times_s: The mean arrival time of each point's photons, in seconds after `reference_s`.
        delays_s: At each time, the arrival of the middle of pulse k less k nominal periods, in seconds.
        errors_s: The standard error of each delay, in seconds. No two points share photons.
        share_of_capture: The share of the capture's duration in which this beacon's pulses were followed.
    """

    id: BeaconId | None
    beacon: int
    look: int
    period_s: float
    reference_s: int
    reference_utc: datetime | None
    times_s: Floats
    delays_s: Floats
    errors_s: Floats
    share_of_capture: float = field(default=1.0, kw_only=True)


def measure_delays(
    result: Result,
    capture: Capture | Sequence[Capture],
    *,
    sky: "Sky | None" = None,
    start: datetime | str | None = None,
) -> tuple[DelayCurve, ...]:
    """Measure the delay of each beacon's pulses against time. No orbit is needed.

    Args:
        result: What the decoder gave.
        capture: The photons that were decoded; or, after `Decoder.combine`, all the looks in their order.
        sky: The sky that the decoder had, if any. Its `start` gives UTC to a capture whose times are not absolute.
        start: The moment of timestamp 0, which does the same where there is no sky. It may be ISO 8601 text.

    Returns:
        A curve for each stretch of each beacon, in the order of the beacons and then of time.

    >>> from elroi_codes import Codebook
    >>> from elroi_codes.decode import Decoder
    >>> from elroi_codes.simulate import PRESETS, simulate
    >>> scene = PRESETS["ground"]
    >>> capture, decoder = simulate(scene, seed=1), Decoder(Codebook([scene.sources[0].id]))
    >>> (curve,) = measure_delays(decoder.decode(capture), capture)
    >>> slope = (curve.delays_s[-1] - curve.delays_s[0]) / (curve.times_s[-1] - curve.times_s[0])
    >>> round(1e6 * float(slope), 2)  # The clock's period is short by this many ppm.
    -0.78
    """
    warnings: list[str] = []
    curves = delay_curves(result, [capture] if isinstance(capture, Capture) else capture, sky, start, warnings)
    warn(*(warning for warning in dict.fromkeys(warnings) if warning not in result.warnings))
    return curves


def delay_curves(
    result: Result, looks: Sequence[Capture], sky: "Sky | None", start: datetime | str | None, warnings: list[str]
) -> tuple[DelayCurve, ...]:
    """The curves that `measure_delays` gives, with any warnings added to `warnings`."""
    if sum(map(len, looks)) != result.photons:
        raise InputError("The result is not of these photons; pass the `capture` that was decoded, or all its looks.")
    curves = []
    for index, beacon in enumerate(result.beacons):
        trains = list(zip(beacon._looks or [0] * len(beacon._stretches), beacon._stretches, strict=True))
        for look, train in sorted(trains, key=lambda pair: (pair[0], pair[1].span_s)):
            times_s, delays_s, errors_s = _points(train, looks[look])
            if len(times_s):
                clock = (
                    train.nominal.period_s,
                    looks[look].reference_s,
                    _reference_utc(looks[look], sky, start, warnings),
                )
                share = min(1.0, sum(each.seconds for own, each in trains if own == look) / looks[look].duration_s)
                points = times_s, delays_s, errors_s
                curves.append(DelayCurve(beacon.id, index, look, *clock, *points, share_of_capture=share))
    return tuple(curves)


def _points(train: Train, capture: Capture) -> tuple[Floats, Floats, Floats]:
    from .._orbits import measure_curve

    # Under a bright sky a point needs more photons: as many as give the same signal-to-noise ratio.
    worth = train.signal**2 / max(1.0, train.signal + train.background)
    count = max(1, math.floor(min(worth / _PHOTONS_PER_POINT, train.seconds / _SHORTEST_POINT_S)))
    track = train.track
    measured = measure_curve(capture.times_ps, track, train.span_s, count, _POINT_NATS)
    # By the track, pulse k has its middle at (k + phase) * period_s + half a pulse + the bend.
    slots = (measured.times_s - measured.delays_s - track.clock.pulse_s / 2) / track.period_s - track.phase
    return measured.times_s, measured.times_s - slots * train.nominal.period_s, measured.errors_s


def _reference_utc(
    capture: Capture, sky: "Sky | None", start: datetime | str | None, warnings: list[str]
) -> datetime | None:
    """The moment of the capture's reference second, if anything says when that was."""
    given = parse_utc(start) if isinstance(start, str) else start and as_utc(start)
    if sky:
        given = sky.start or given
    near = sky.elements[0].epoch if sky else datetime.now(UTC)
    try:
        return reference_moment(given, capture._epoch, capture.reference_s, near, warnings)
    except (OverflowError, ValueError):  # Nothing says when the capture was taken, or its date is no date.
        return None


def write_delays(
    path: PathLike, curves: Iterable[DelayCurve], *, site: "Site | None" = None, force: bool = False
) -> None:
    """Write delay curves as CSV, under comments that say what the delay is measured against.

    Args:
        path: The file to write, whole or not at all. Its columns are `time_s`, `delay_s`, `error_s`, `stretch`, `utc`
            and `id`.
        curves: The curves, as `measure_delays` gives them. Each is one stretch.
        site: The telescope's place, which whoever fits an orbit will need.
        force: Whether to replace a file that exists.
    """
    comments, rows = [_EXPLANATION], ["time_s,delay_s,error_s,stretch,utc,id\n"]
    if site:
        place = f"latitude {site.latitude_deg:.6f}, longitude {site.longitude_deg:.6f}, height {site.height_m:g} m"
        comments.append(f"# site: {place} (WGS84; north and east are positive)\n")
    for stretch, curve in enumerate(curves, 1):
        source = f"beacon {curve.beacon + 1}, look {curve.look + 1}"
        comments.append(f"# stretch {stretch}: {source}, nominal period {float(curve.period_s)!r} s\n")
        if curve.share_of_capture < _WHOLE_SHARE:
            comments.append(
                f"#   This is only part of the pass: the pulses were followed for {curve.share_of_capture:.0%} of the "
                "capture. A search for all beacons may follow more.\n"
            )
        for time_s, delay_s, error_s in zip(curve.times_s.tolist(), curve.delays_s, curve.errors_s, strict=True):
            on_clock = curve.reference_s + Decimal(f"{time_s:.6f}")
            utc = ""
            if curve.reference_utc:
                utc = f"{curve.reference_utc + timedelta(seconds=time_s):%Y-%m-%dT%H:%M:%S.%fZ}"
            rows.append(f"{on_clock},{delay_s:.12f},{error_s:.3e},{stretch},{utc},{curve.id or ''}\n")
    write_text(path, "".join(comments + rows), force=force)
