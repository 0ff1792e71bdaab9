"""Channels: whole numbers or labels, and the cut that keeps some of them."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from ..._support.arrays import Array
from ..._support.errors import InputError
from ._table import Batch, Table

_MOST_LISTED = 20
_LARGEST = 2**53
_BLANK = 2**15 - 1  # The channel of a photon that has none.


def _number_in(wanted: int | str) -> int | None:
    if isinstance(wanted, int):
        return wanted
    try:
        value = float(wanted)
    except ValueError:
        return None
    return int(value) if value.is_integer() else None


class Channels:
    """Numbers the channels of one capture, and keeps those `wanted`. `labels` names the numbers that are labels."""

    def __init__(self, wanted: tuple[int | str, ...]) -> None:
        self._wanted = wanted
        self.labels: dict[int, str] = {}
        self._all_labelled = False
        self._found: set[int | str] = set()
        self._others: set[int] = set()
        self._left_out: Counter[tuple[str, int]] = Counter()
        self._signed: set[int] = set()  # The channels met in batches that have a negative one.

    def numbers(self, table: Table, index: int, batch: Batch) -> Array:
        """The channel of each row, in the smallest type from int16 up that holds them."""
        column, cells = table.columns[index], batch.cells[index]
        values = cells.values
        if column.kind == "label":
            self._all_labelled = True
            known = {label: number for number, label in self.labels.items()}
            renumbered = [known.setdefault(column.labels[code], len(known)) for code in range(len(column.labels))]
            self.labels = {number: label for label, number in known.items()}
            values = np.array(renumbered)[values]
        else:
            self.labels |= column.labels
            is_plain = values.dtype.kind in "iu" and cells.rounded is None and column.scale == 1 and not column.zero
            if not is_plain or (cells.trillionths is not None and cells.trillionths.any()):
                values = column.scaled(cells)
                if index in table.optional and (is_blank := np.isnan(values)).any():
                    values[is_blank], self.labels[_BLANK] = _BLANK, "blank"
                if not (whole := (values == np.rint(values)) & (np.abs(values) < _LARGEST)).all():
                    row = int(whole.argmin())
                    line = "" if batch.lines is None else f", line {batch.lines[row]}"
                    raise InputError(
                        f"{table.name}{line}: the channel {values[row]:g} in {table.title(index)} is not a whole "
                        "number; mend it, or name the right column with `channel_column`."
                    )
        lowest, highest = int(values.min()), int(values.max())
        if lowest < 0 and not self._wanted and not self.labels:
            self._signed.update(np.unique(values).astype(np.int64).tolist())
        reach = max(highest, -lowest - 1)
        return values.astype(np.int16 if reach < 2**15 else np.int32 if reach < 2**31 else np.int64, copy=False)

    def _numbers_for(self, wanted: int | str) -> list[int]:
        text = str(wanted).strip()
        exact = [number for number, label in self.labels.items() if label == text]
        labelled = exact or [number for number, label in self.labels.items() if label.lower() == text.lower()]
        number = None if self._all_labelled else _number_in(wanted)
        return labelled or ([] if number is None else [number])

    def chosen(self, name: str, channels: Array | None, not_photons: Mapping[int, str]) -> Array | None:
        """Which rows to keep, or None for all. Channels that are `not_photons` are kept only if asked for."""
        if channels is None:
            if self._wanted:
                raise InputError(f"{name} has no channels; leave out `channels`, or give `channel_column`.")
            return None
        keep, asked = None, []
        if self._wanted:
            keep = np.zeros(len(channels), bool)
            for wanted in self._wanted:
                for number in self._numbers_for(wanted):
                    asked.append(number)
                    keep |= (own := channels == number)
                    if wanted not in self._found and own.any():
                        self._found.add(wanted)
            if len(self._found) < len(self._wanted) and len(self._others) <= _MOST_LISTED:
                self._others.update(np.unique(channels).tolist())
        for number, what in not_photons.items():
            if number not in asked and (count := np.count_nonzero(others := channels == number)):
                self._left_out[what, number] += int(count)
                keep = ~others if keep is None else keep & ~others
        return keep

    def _present(self) -> str:
        return ", ".join(self.labels.get(number, str(number)) for number in sorted(self._others)[:_MOST_LISTED])

    def warnings(self) -> list[str]:
        warnings = [
            f"Left out {count:,} event(s) {what}; to keep them, add {self.labels.get(number, number)} to `channels`."
            for (what, number), count in self._left_out.items()
        ]
        if missing := [str(wanted) for wanted in self._wanted if wanted not in self._found]:
            warnings.append(
                f"There are no photons on channel {', '.join(missing)}; the channels are {self._present()}."
            )
        # A tagger marks the falling edge of a pulse with the negative of its channel.
        if twice := sorted(number for number in self._signed if number > 0 and -number in self._signed):
            warnings.append(
                f"Channels {twice[0]} and {-twice[0]} may be the two edges of the same pulses; if so, keep one with "
                "`channels`."
            )
        return warnings

    def why_empty(self, name: str) -> InputError | None:
        """The error for a capture with no photons, if its channels are the cause."""
        if self._wanted and not self._found:
            return InputError(f"{name} has no photons on that channel; it has channels {self._present()}.")
        if self._left_out and not self._wanted:
            return InputError(f"{name} holds no photons. {self.warnings()[0]}")
        return None
