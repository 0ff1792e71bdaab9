"""PicoQuant PTU, in T2 and T3 mode."""

import logging
from fractions import Fraction
from pathlib import Path

from .._errors import InputError
from ._arrays import cut_short
from ._capture import PS, Capture
from ._collector import BATCH, MAX_PHOTONS, Collector
from ._extras import damage_explained, optional, refuse_time_flags
from ._selection import Selection

_PICOHARP_T2 = 0x00010203
_SPECIAL = 1 << 31


def read_ptu(name: str, path: Path, selection: Selection) -> Capture:
    ptufile = optional("ptufile", name, "PicoQuant PTU")
    refuse_time_flags(name, selection)
    logging.getLogger("ptufile").addHandler(logging.NullHandler())  # What it would log is told as notes.
    if path.stat().st_size > 4 * 2 * MAX_PHOTONS:
        raise InputError(f"{name} holds more than the limit of {2 * MAX_PHOTONS:,} records; split it into passes.")
    with damage_explained(name, "PTU"), ptufile.PtuFile(path) as file:
        stated = int(file.tags.get("TTResult_NumberOfRecords", 0))
        present = (path.stat().st_size - file.record_offset) // 4
        file.tags["TTResult_NumberOfRecords"] = present
        raw = file.read_records()
        records = file.decode_records(raw)  # All at once, since each call counts overflows from zero.
        if not file.global_resolution > 0:
            raise ValueError("its time resolution is not positive")
        micro_s = file.tcspc_resolution if file.is_t3 else 0
        collector = Collector(name, selection, Fraction(repr(file.global_resolution)))
        collector.step_s = micro_s or file.global_resolution
        collector.notes += [cut_short(present)] * (present < stated)
        if 0 < stated < present:
            collector.notes.append(f"The header counts {stated:,} records, but all {present:,} in the file were read.")
        # In the other T2 formats a sync pulse decodes as channel 0, and only its special bit tells it apart.
        has_syncs = not file.is_t3 and file.tags["TTResultFormat_TTTRRecType"] != _PICOHARP_T2
        for start in range(0, len(records), BATCH):
            batch = records[start : start + BATCH]
            is_photon = batch["channel"] >= 0
            if has_syncs:
                is_photon &= raw[start : start + BATCH] < _SPECIAL
            micro_ps = batch["dtime"][is_photon] * (micro_s * PS) if micro_s else None
            collector.add(batch["time"][is_photon], extra_ps=micro_ps, channels=batch["channel"][is_photon])
    return collector.finish()
