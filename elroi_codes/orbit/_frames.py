"""Turn a table's vectors into SGP4's frame (TEME), in which all the geometry is done.

An Earth-fixed table is turned by the very rotation that turns the site, so that errors in the Earth's orientation
(UT1 and polar motion) cancel in the range.
"""

import re
from typing import Any

import numpy as np

from .._support.arrays import Floats
from .._support.errors import InputError, quoted
from ._time import skyfield_time

EARTH_FIXED = "ITRF"
OF_DATE = ("TEME", "TOD", "MOD")

# Realisations of the ITRF differ by centimetres, and frames that leave out polar motion by up to 15 m.
_SPELLINGS = {
    EARTH_FIXED: r"(ITR[FS]|IG[SB])[0-9]*|ECE?F|ECR|EFG|GRC|GTOD|PEF|TDR|WGS84|(EARTH)?FIXED",
    "EME2000": r"(EME|MEME|M?J)(2000|2K)(EQ)?",
    "GCRF": r"[GI]CR[FS][0-9]?",
    "TEME": r"TEME(OFDATE)?",
    "TOD": r"TOD(EARTH)?|TRUEOFDATE",
    "MOD": r"MOD(EARTH)?|MEANOFDATE",
}
EARTH_RAD_S = 7.292_115_855e-5  # The Earth's rate of rotation, which is that of sidereal time.
_ROWS_AT_ONCE = 10_000  # The series for nutation takes a kilobyte or two for each.


def frame_named(name: str) -> str:
    """The one spelling of a frame that is known."""
    plain = re.sub(r"[-_ ]", "", name.upper())
    for frame, spellings in _SPELLINGS.items():
        if re.fullmatch(spellings, plain):
            return frame
    raise InputError(f"The frame {quoted(name)} is none of {', '.join(_SPELLINGS)}; ask for one of those.")


def _from_gcrf(frame: str, moments: Any) -> Floats:
    """The matrix that turns the GCRF into the frame, at each moment."""
    from skyfield import framelib
    from skyfield.sgp4lib import TEME

    steady = {"GCRF": np.eye(3), "EME2000": framelib.ICRS_to_J2000}
    if frame in steady:
        return np.broadcast_to(steady[frame], (len(moments), 3, 3))
    moving = {
        EARTH_FIXED: framelib.itrs,
        "TEME": TEME,
        "TOD": framelib.true_equator_and_equinox_of_date,
        "MOD": framelib.mean_equator_and_equinox_of_date,
    }
    matrices: Floats = np.moveaxis(moving[frame].rotation_at(moments), -1, 0)
    return matrices


def teme_from_gcrf(moment: Any) -> Floats:
    """The matrix that turns the GCRF into TEME, at one of skyfield's moments."""
    from skyfield.sgp4lib import TEME

    matrix: Floats = TEME.rotation_at(moment)
    return matrix


def to_teme(frame: str, times_s: Floats, states: Floats) -> Floats:
    """The same states in TEME. Each has a time in atomic seconds, and is a position and perhaps a velocity."""
    from skyfield.nutationlib import iau2000b_radians

    states = states.copy()
    if frame == EARTH_FIXED:
        states[:, 1:] += np.cross([0, 0, EARTH_RAD_S], states[:, :1])
    for first in range(0, len(times_s), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        moments = skyfield_time(times_s[rows])
        # This is skyfield's documented way to the short series, which is good to 3 cm in a low orbit.
        moments._nutation_angles_radians = iau2000b_radians(moments)
        into_teme = _from_gcrf("TEME", moments)  # First: skyfield 1.55 fails at this once it has made the MOD matrix.
        states[rows] = states[rows] @ _from_gcrf(frame, moments) @ into_teme.mT
    return states
