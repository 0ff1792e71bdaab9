"""Pass or fail a finished unit, from a recording of its light.

The decoder finds the pulses and follows them, as at a station, and `_bench_checks.py` measures what it found.
"""

from dataclasses import dataclass

from .._support.errors import InputError
from .._support.files import PathLike
from ..capture._capture import Capture
from ..capture._read import Recording, paths_of, read_with_checksum
from ..capture._selection import Selection
from ..ids._codebook import Codebook
from ..ids._values import BeaconId, Clock, CodeShape
from ._batch import FileResult, Job, finished
from ._bench_checks import BenchCheck, run_checks
from ._decoder import Decoder
from .search._period import LONGEST_PERIOD_S, SHORTEST_PERIOD_S

_PERIOD_REACH = 4.2  # A wrong divider is a small factor, so periods this many times shorter and longer are searched.


@dataclass(frozen=True)
class BenchResult:
    """The verdict on a unit.

    Attributes:
        checks: Each check, in the order that `BenchCheck` lists them.
        decoded: What the decoder made of the recording, with its warnings and its report.
    """

    checks: tuple[BenchCheck, ...]
    decoded: FileResult

    @property
    def passed(self) -> bool:
        """Whether every check passed."""
        return all(check.passed for check in self.checks)

    def write_html(self, path: PathLike, *, unit: str = "The unit", force: bool = False) -> None:
        """Write one self-contained page, with the checks, the decoder's figure and the capture's checksum.

        Args:
            path: The file to write. The unit must have been checked with `diagnostics`.
            unit: What to call the unit.
            force: Whether to replace a file that exists.
        """
        facts = []
        for check in self.checks:
            text = f"{'Pass' if check.passed else 'FAIL'}: {check.measured}. Allowed: {check.allowed}."
            facts.append((f"Check: {check.name}", f"{text} {check.advice or ''}".strip()))
        headline = f"{unit} {'passes' if self.passed else 'FAILS'} the bench check"
        self.decoded.report().write_html(path, more_facts=facts, verdict=(headline, self.passed), force=force)


def bench(
    capture: Capture | Recording,
    id: BeaconId,
    clock: Clock | None = None,
    *,
    selection: Selection | None = None,
    diagnostics: bool = False,
) -> BenchResult:
    """Check that a unit sends its ID as the specification asks.

    Args:
        capture: Its photons, or the file or files that hold them. A minute at 50 to 500 counts a second is ample.
        id: The ID that it should send.
        clock: The period and the pulse that it should have; by default 500 us and 2 us.
        selection: How to read the file.
        diagnostics: Whether to keep what the report's figure needs.

    Returns:
        Each check, and whether the unit passed them all.

    >>> from elroi_codes.simulate import Scene, Source, simulate
    >>> unit = BeaconId.parse("0x65b0278a7cad7b5c766f056a470f01cc")
    >>> fast = simulate(Scene((Source(unit, 100, clock_ppm=-140),), seconds=30), seed=1)
    >>> [(check.name, check.measured) for check in bench(fast, unit).checks if not check.passed]
    [('period', '499.93 us (-140.0 ppm)')]
    """
    if not 0 < id.weight < id.n:
        raise InputError(f"{id} is no ID that a beacon could send, since all its bits are the same.")
    clock, selection, name, checksum = clock or Clock(), selection or Selection(), "The capture", None
    if not isinstance(capture, Capture):
        name = " + ".join(paths_of(capture))
        capture, checksum = read_with_checksum(capture, selection, checksum=diagnostics)
    low_s = max(clock.period_s / _PERIOD_REACH, SHORTEST_PERIOD_S)
    high_s = min(clock.period_s * _PERIOD_REACH, LONGEST_PERIOD_S)
    codebook = Codebook([id], CodeShape(id.n, id.weight))
    decoder = Decoder(codebook, clocks=[clock], periods_s=(low_s, high_s) if low_s < high_s else None, all_beacons=True)
    result = decoder.decode(capture)
    decoded = finished(Job(decoder, selection, None, diagnostics), name, capture, result, checksum)
    return BenchResult(tuple(run_checks(capture, result, id, clock)), decoded)
