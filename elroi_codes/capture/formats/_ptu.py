"""PicoQuant PTU, in T2 and T3 mode.

ptufile reads the header. The records are decoded here, as PicoQuant's documentation of the format lays them out,
since ptufile counts a T2 record's overflows in 32 bits, and so loses time at every wait of a few milliseconds.
"""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..._support.arrays import Array, Ints
from ..._support.errors import InputError
from .._selection import Selection
from ..columns import BATCH_ROWS, Batch, Column, Numbers, Roles, Table
from ._damage import cut_short, damage_explained, optional
from ._source import FileContent

SYNC = -1
"""The number of the sync input among the channels."""

_MAGIC = b"PQTTTR\0\0"
_RECORD_BYTES = 4
# However a second header is aligned, one record is one of these, which is far quicker to look for than the bytes.
_MAGIC_WORDS = [int.from_bytes(_MAGIC[at : at + _RECORD_BYTES], "little") for at in range(_RECORD_BYTES)]
# A record type is a version, the mode in bits 8 to 11, and the instrument.
_MODE_BITS = 0xF00
_PICOHARP, _HYDRAHARP_1 = 0x00010003, 0x00010004
_INSTRUMENTS = {
    _PICOHARP: "PicoHarp 300",
    _HYDRAHARP_1: "HydraHarp version 1",
    0x01010004: "HydraHarp",
    0x00010005: "TimeHarp 260 N",
    0x00010006: "TimeHarp 260 P",
    0x00010007: "MultiHarp or PicoHarp 330",
}
_LONGEST_T2_TICK_S = 5e-9  # A T2 tick is the instrument's base resolution; a T3 tick is the period of the sync.
_EVENTS_DROPPED = 0x80  # In TTResult_MDescWarningFlags.
_BAD_STOPS = {  # TTResult_StopReason.
    2: "an overflow",
    3: "an error",
    -2: "a FIFO overrun",
    -9: "a queue overrun",
    -10: "a failed transfer",
    -11: "a failed check of the data",
    -12: "the loss of the reference clock",
    -13: "the loss of the sync",
}
_TIME, _CHANNEL, _MICRO_TIME = range(3)


@dataclass(frozen=True)
class _DecodedRecords:
    """Decoded records. `overflows` is the ticks that each adds to all after it."""

    is_event: Array
    overflows: Array
    ticks: Array
    channels: Array
    micro_ticks: Array


def _picoharp(records: Array, mode: int) -> _DecodedRecords:
    """Four bits of channel, of which 15 is special; then 28 of time, or 12 of micro time and 16 of sync count."""
    channels = (records >> 28).astype(np.int16)
    special = channels == 15
    micro_ticks = (records >> 16) & 0xFFF
    if mode == 2:  # A special record with no marker in its lowest four bits is an overflow.
        overflows = (special & ((records & 0xF) == 0)) * np.int64(210_698_240)
        return _DecodedRecords(~special, overflows, records & 0x0FFFFFFF, channels, micro_ticks)
    overflows = (special & (micro_ticks == 0)) * np.int64(1 << 16)
    return _DecodedRecords(~special & (channels > 0), overflows, records & 0xFFFF, channels - 1, micro_ticks)


def _hydraharp(records: Array, mode: int, instrument: int) -> _DecodedRecords:
    """A special bit and six of channel; then 25 of time, or 15 of micro time and 10 of sync count."""
    kinds = (records >> 25).astype(np.int16)
    is_overflow = kinds == 0b1111111
    ticks = records & (0x1FFFFFF if mode == 2 else 0x3FF)
    if instrument == _HYDRAHARP_1:
        overflows = is_overflow * np.int64(33_552_000 if mode == 2 else 1 << 10)
    else:  # One record may stand for many overflows; a count of 0 is one.
        overflows = (np.maximum(ticks, 1) * is_overflow).astype(np.int64) << (25 if mode == 2 else 10)
    if mode == 3:
        return _DecodedRecords(kinds < 0b1000000, overflows, ticks, kinds, (records >> 10) & 0x7FFF)
    # In T2, a special record on channel 0 is an event on the sync input.
    return _DecodedRecords(
        kinds <= 0b1000000, overflows, ticks, np.where(kinds == 0b1000000, np.int16(SYNC), kinds), ticks
    )


def _batches(name: str, path: Path, offset: int, instrument: int, mode: int, wanted: Sequence[int]) -> Iterator[Batch]:
    elapsed, tail = 0, b""
    with open(path, "rb") as stream:
        stream.seek(offset)
        while len(data := stream.read(_RECORD_BYTES * BATCH_ROWS)) >= _RECORD_BYTES:
            records = np.frombuffer(data, "<u4", len(data) // _RECORD_BYTES)
            may_hold_it = any((records == word).any() for word in _MAGIC_WORDS)
            if (may_hold_it and _MAGIC in data) or _MAGIC in tail + data[: len(_MAGIC)]:
                at = stream.tell() - len(data) - len(tail) + (tail + data).index(_MAGIC)
                raise InputError(
                    f"{name} is two PTU files joined end to end: a second header starts at byte {at:,}. Each has a "
                    "clock of its own, so read the original files."
                )
            tail = data[-len(_MAGIC) :]
            events = _picoharp(records, mode) if instrument == _PICOHARP else _hydraharp(records, mode, instrument)
            rows = np.flatnonzero(events.is_event)
            overflowed: Ints = np.cumsum(events.overflows)
            ticks = overflowed[rows] + events.ticks[rows] + elapsed
            elapsed += int(overflowed[-1])
            sides = {_CHANNEL: events.channels, _MICRO_TIME: events.micro_ticks}
            yield Batch({index: Numbers(ticks if index == _TIME else sides[index][rows]) for index in wanted})


def _mode(name: str, tags: dict[str, Any], selection: Selection) -> int:
    """2 or 3. Some software has written T3 records under the record type of T2, which the tick gives away."""
    if selection.record:
        return int(selection.record.strip()[1])
    by_type = (tags["TTResultFormat_TTTRRecType"] & _MODE_BITS) >> 8
    tick_s, micro_s = tags["MeasDesc_GlobalResolution"], tags.get("MeasDesc_Resolution", 0)
    has_t3_tick = tick_s > _LONGEST_T2_TICK_S and 0 < micro_s < tick_s
    stated = tags.get("Measurement_Mode", by_type)
    if has_t3_tick and 3 in (by_type, stated):
        return 3
    if by_type == stated and not has_t3_tick:
        return int(by_type)
    raise InputError(
        f"{name} contradicts itself: its record type is T{by_type}, its mode T{stated}, and its tick of "
        f"{1e9 * tick_s:g} ns that of T{3 if has_t3_tick else 2}; say which with `record='t2'` or `record='t3'`."
    )


def _header_warnings(tags: dict[str, Any], present: int) -> list[str]:
    warnings = []
    stated = int(tags.get("TTResult_NumberOfRecords", 0))
    if present < stated:
        warnings.append(cut_short(present))
    elif 0 < stated < present:
        warnings.append(f"The header counts {stated:,} records, but all {present:,} in the file were read.")
    if int(tags.get("TTResult_MDescWarningFlags", 0)) & _EVENTS_DROPPED:
        warnings.append("The header records that events were lost: the instrument dropped some while measuring.")
    if cause := _BAD_STOPS.get(tags.get("TTResult_StopReason", 0)):
        warnings.append(f"The header records that {cause} stopped the measurement, so events may have been lost.")
    return warnings


def _tick(heading: str, tick_s: float) -> Column:
    if not 1e-15 < tick_s < 1e3:
        raise ValueError("its time resolution is not that of any instrument")
    return Column(heading, "whole", unit_s=Fraction(repr(tick_s)), step_s=tick_s)


def read(source: FileContent, selection: Selection) -> Iterator[Table]:
    name = source.name
    ptufile = optional("ptufile", name, "PicoQuant PTU")
    if selection.time_column or selection.time_unit:
        raise InputError(f"{name} states its own times and their unit; leave out `time_column` and `time_unit`.")
    logging.getLogger("ptufile").addHandler(logging.NullHandler())  # What it would log is told as warnings.
    path = source.on_disk()
    with damage_explained(name, "PTU"), ptufile.PtuFile(path) as file:
        tags, offset = file.tags, file.record_offset
        instrument = tags["TTResultFormat_TTTRRecType"] & ~_MODE_BITS
        mode = _mode(name, tags, selection)
        if instrument not in _INSTRUMENTS or mode not in (2, 3) or tags.get("TTResultFormat_BitsPerRecord", 32) != 32:
            raise InputError(
                f"{name} has PTU records of type {tags['TTResultFormat_TTTRRecType']:#010x}, which is not known here; "
                "export the times as text."
            )
        present = (path.stat().st_size - offset) // _RECORD_BYTES
        columns = [
            _tick("time" if mode == 2 else "nsync", tags["MeasDesc_GlobalResolution"]),
            Column("channel", "whole", labels={SYNC: "sync"} if mode == 2 and instrument != _PICOHARP else {}),
        ]
        if mode == 3:
            columns.append(_tick("dtime", tags["MeasDesc_Resolution"]))
        warnings = _header_warnings(tags, present)
    yield Table(
        name,
        f"PicoQuant PTU, {_INSTRUMENTS[instrument]} in T{mode} mode",
        columns,
        lambda wanted: _batches(name, path, offset, instrument, mode, wanted),
        stated=Roles((_TIME,) if mode == 2 else (_TIME, _MICRO_TIME), _CHANNEL),
        warnings=warnings,
        not_photons={SYNC: "on the sync input"},
        most_rows=present // 2,
    )
