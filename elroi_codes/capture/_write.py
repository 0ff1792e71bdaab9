"""Write a capture as text or as `.npy`."""

import gzip
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._support.arrays import Array
from .._support.files import PathLike, whole_file
from .._support.units import PS
from ._capture import Capture

_LINES_AT_ONCE = 100_000


def _side_columns(capture: Capture) -> dict[str, Array]:
    columns = {}
    if capture.channels is not None:
        columns["channel"] = capture.channels
        numbers, inverse = np.unique(capture.channels if capture.channel_labels else [], return_inverse=True)
        labels = [capture.channel_labels.get(number, "") for number in numbers.tolist()]
        # Labels are written only if all channels have one, and none could be taken for anything but a word.
        if labels and all(re.fullmatch(r"\w[\w:]*", label) for label in labels):
            columns["channel"] = np.array(labels)[inverse]
    if capture.positions is not None:
        columns |= {"x": capture.positions[:, 0], "y": capture.positions[:, 1]}
    return columns


def _decimal(time_ps: int, digits: int) -> str:
    whole, part = divmod(abs(time_ps), PS)
    return f"{'-' if time_ps < 0 else ''}{whole}.{part // 10 ** (12 - digits):0{digits}}"


def capture_lines(capture: Capture) -> Iterator[str]:
    """The capture as CSV with every digit: `time_s`, and any `channel`, `x` and `y`.

    Args:
        capture: The photons.

    Yields:
        The header, and then blocks of whole lines.
    """
    sides = _side_columns(capture)
    digits = 12 if (capture.times_ps % 1000).any() else 9
    yield ",".join(["time_s", *sides]) + "\n"
    for start in range(0, len(capture), _LINES_AT_ONCE):
        part = slice(start, start + _LINES_AT_ONCE)
        exact = (capture.reference_s * PS + time for time in capture.times_ps[part].tolist())
        times = [_decimal(time_ps, digits) for time_ps in exact]
        rows = zip(times, *(side[part].astype(str).tolist() for side in sides.values()), strict=True)
        yield "".join([",".join(row) + "\n" for row in rows])


def write_capture(path: PathLike, capture: Capture, *, force: bool = False) -> None:
    """Write a capture, whole or not at all.

    Args:
        path: The file. It is CSV, gzipped if it ends in `.gz`; or, if it ends in `.npy` or `.npz`, float seconds.
        capture: The photons.
        force: Whether to replace a file that exists.

    >>> from elroi_codes.capture import read_capture
    >>> write_capture("photons.csv", Capture.from_seconds([0.25, 0.5, 2.0]))
    >>> read_capture("photons.csv").times_s.tolist()
    [0.25, 0.5, 2.0]
    """
    suffix = Path(path).suffix.lower()
    with whole_file(path, force=force) as scratch:
        if suffix in (".npy", ".npz"):
            columns = {"time_s": capture.reference_s + capture.times_s, **_side_columns(capture)}
            with open(scratch, "wb") as binary:
                if suffix == ".npz":
                    np.savez(binary, allow_pickle=False, **columns)
                elif len(columns) == 1:
                    np.save(binary, columns["time_s"])
                else:
                    np.save(
                        binary,
                        np.rec.fromarrays(columns.values(), [(key, value.dtype) for key, value in columns.items()]),
                    )
        else:
            with (gzip.open if suffix == ".gz" else open)(scratch, "wt", newline="") as text:
                text.writelines(capture_lines(capture))
