"""What only all the times together show: whether an assumed unit is plausible, and how finely they are really kept.

A file may state a fine step and yet hold coarse times. The latest times are tested for three grids: a power of ten,
their greatest common step, and the values that a float32 can hold.
"""

import re

import numpy as np

from ..._support.arrays import Ints
from ..._support.errors import InputError
from ..._support.units import PS
from .roles._evidence import ENOUGH_ROWS

# Today as a Modified Julian Date or a spreadsheet's date, as MATLAB's datenum, and as a Julian date.
_DAY_COUNTS = (range(30_000, 80_000), range(710_000, 770_000), range(2_430_000, 2_490_000))
_NIGHT_DAYS = 0.5
_CLOCK_DIGITS = re.compile(r"((19|20)[0-9]{6}[0-2][0-9]|[12]?[0-9])[0-5][0-9][0-5][0-9]")  # With a date, or without.
_MINUTE_SLACK_S = 10  # The minute may turn in a gap.
_END_PHOTONS, _NEAR_END = 3, 50
_APART_S, _APART_WAITS = 1, 50

_FLOAT32 = "float32, which holds about 7 digits"
_ROUNDED = "rounding to too few digits, as a spreadsheet does"
_OWN_STEP = "the timestamps' own step"
_LATE_TIMES = 1000
# Ten times (a quarter of 40) all lie this near to a grid by chance about once in a million, or less.
_FEWEST_LATE, _FEWEST_PHOTONS = 10, 40
_GRID_SLACKS = 8  # A decimal grid must be this many times wider than the floats' own error to show.
_FLOAT32_SLACKS = 20


def check_seconds(name: str, times_ps: Ints, reference_s: int) -> None:
    """Refuse sorted times that were taken for seconds, if they are rather days, or hhmmss run together."""
    if len(times_ps) < ENOUGH_ROWS:
        return
    if times_ps[-1] - times_ps[0] < _NIGHT_DAYS * PS and any(reference_s in days for days in _DAY_COUNTS):
        raise InputError(
            f"{name} does not show the unit of its times, which start at {reference_s:,} and span less than 1, as "
            "days would; pass `time_unit` with mjd, jd, d or s."
        )
    minute_s = reference_s - reference_s % 100
    after = int(times_ps.searchsorted((minute_s + 60 - reference_s) * PS))
    if _CLOCK_DIGITS.fullmatch(str(reference_s)) and 0 < after < len(times_ps):
        before_s, next_s = (reference_s + int(time_ps) // PS for time_ps in times_ps[after - 1 : after + 1])
        if before_s % 100 >= 60 - _MINUTE_SLACK_S and next_s % 100 < _MINUTE_SLACK_S:
            raise InputError(
                f"{name}: the times jump from {before_s} to {next_s}, as hhmmss does; write them as hh:mm:ss, or pass "
                "`time_unit='s'` if they are seconds."
            )


def lone_end_warnings(times_ps: Ints) -> list[str]:
    """A warning if a few photons lie far beyond either end, as a closing count or a half-written line would."""
    warnings = []
    if len(times_ps) >= 2 * _NEAR_END:
        for end, waits_ps in (("first", np.diff(times_ps[:_NEAR_END])), ("last", np.diff(times_ps[-_NEAR_END:])[::-1])):
            count = 1 + int(waits_ps[:_END_PHOTONS].argmax())
            gap_ps, usual_ps = waits_ps[count - 1], waits_ps[_END_PHOTONS:].mean()
            if gap_ps > max(_APART_S * PS, _APART_WAITS * usual_ps):
                warnings.append(
                    f"The {end} {count} photon(s) lie {gap_ps / PS:,.6g} s from the rest; check that they are not a "
                    "title, a total or a half-written line."
                )
    return warnings


def measure_resolution(
    times_ps: Ints, reference_s: int, step_s: float, float_step_s: float, float_bits: int
) -> tuple[float, str]:
    """The coarsest of the step that the file states, its floats' step, and any grid that the times lie on."""
    floats = _FLOAT32 if float_bits == 32 else f"float{float_bits}, which holds too few digits for such times"
    steps = [(step_s, _OWN_STEP), (float_step_s, floats)]
    late = np.unique(times_ps[-min(_LATE_TIMES, 1 + len(times_ps) // 4) :])  # Rounding is worst for the largest.
    if len(times_ps) >= _FEWEST_PHOTONS:
        slack_ps = max(1.0, float_step_s * PS)
        for power in range(2, 13):
            off_grid = np.abs((late + 10**power // 2) % 10**power - 10**power // 2)
            if 10**power > _GRID_SLACKS * slack_ps and off_grid.max() <= slack_ps:
                ticks = np.gcd.reduce(np.diff((late + 10**power // 2) // 10**power)) if len(late) >= _FEWEST_LATE else 1
                steps.append((max(1, int(ticks)) * 10**power / PS, _ROUNDED))
    if len(late) >= _FEWEST_LATE:
        steps.append((int(np.gcd.reduce(np.diff(late))) / PS, _OWN_STEP))
        seconds = float(reference_s) + late / PS
        if 1 < abs(seconds[-1]) < 1e9:
            single = seconds.astype(np.float32)
            spacings = np.spacing(np.abs(single))
            if (np.abs(seconds - single) < spacings / _FLOAT32_SLACKS).all():
                steps.append((float(np.median(spacings)), _FLOAT32))
    return max(steps, key=lambda step: step[0])
