"""A table of where each satellite is in the sky, for a telescope's mount."""

from collections.abc import Iterable, Iterator
from datetime import datetime

import numpy as np

from .._support.arrays import Floats
from .._support.errors import InputError
from .._support.files import PathLike, whole_file
from .._support.time_scales import timescale
from ..orbit._frames import teme_from_gcrf
from ..orbit._geometry import Topocentre
from ..orbit._objects import Body, rough_positions
from ._pass import Pass
from ._plan import Plan
from ._schedule import Watch

_MOST_ROWS = 5_000_000  # These fill 350 MB.


def write_pointing(path: PathLike, night: Plan, watches: Iterable[Watch] | None = None, *, force: bool = False) -> None:
    """Write each satellite's place in the sky once a second, as CSV. Refraction and light time are left out.

    The columns are `utc`, `norad`, `azimuth_deg` (from north through east), `elevation_deg`, `ra_deg` and `dec_deg`
    (as seen from the site, on the axes of J2000), and `range_km`. The rows of one pass stand together.

    Args:
        path: The file to write, whole or not at all.
        night: What `plan` gave.
        watches: What `schedule` gave, to write only those times; by default every pass is written from rise to set.
        force: Whether to replace a file that exists.
    """
    spans = [(each, each.rise, each.set) for each in night.passes]
    if watches is not None:
        spans = [(watch.during, watch.start, watch.stop) for watch in watches]
    if (rows := sum((stop - start).total_seconds() for _, start, stop in spans)) > _MOST_ROWS:
        raise InputError(f"The table would have {rows:,.0f} rows, and the limit is {_MOST_ROWS:,}; lower `hours`.")
    # In the longest plan, precession turns the axes by 0.001 degrees.
    axes = teme_from_gcrf(timescale().from_datetime(night.start))
    with whole_file(path, force=force) as scratch, open(scratch, "w", encoding="ascii", newline="") as stream:
        stream.write("utc,norad,azimuth_deg,elevation_deg,ra_deg,dec_deg,range_km\n")
        for each, start, stop in spans:
            stream.writelines(_rows(each, start, stop, Topocentre(night.site, start), axes))


def _rows(each: Pass, start: datetime, stop: datetime, topocentre: Topocentre, axes: Floats) -> Iterator[str]:
    seconds = np.arange(round((stop - start).total_seconds()) + 1)
    times_s, body = seconds.astype(float), each._track.body
    # One orbit for the whole pass has no join in it, at which the mount would jerk.
    (errors,), (positions,) = rough_positions([Body((body.best(start, stop),))], *topocentre.julian(times_s))
    if errors.any():
        (errors,), (positions,) = rough_positions([body], *topocentre.julian(times_s))
    offset = positions - topocentre.place_and_zenith(times_s)[0]
    range_km, (x, y, z) = np.linalg.norm(offset, axis=1), (offset @ axes).T
    ra_deg, dec_deg = np.degrees(np.arctan2(y, x)) % 360, np.degrees(np.arcsin(z / range_km))
    table = np.column_stack([*topocentre.azimuth_and_elevation_deg(positions, times_s), ra_deg, dec_deg, range_km])
    stamps = (np.datetime64(start.replace(tzinfo=None), "s") + seconds).astype(str)
    for stamp, values in zip(stamps[errors == 0].tolist(), table[errors == 0].tolist(), strict=True):
        yield "{}Z,{},{:.4f},{:.4f},{:.4f},{:.4f},{:.3f}\n".format(stamp, each.norad or "", *values)
