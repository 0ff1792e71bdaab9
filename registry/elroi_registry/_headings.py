"""The headings under which publishers and spreadsheets put each field, as `column_key` spells them."""

import re
from collections.abc import Iterable, Sequence

# These also turn up in titles and as values, so they are the weakest sign of a header.
_VAGUE_NAMES = ("satellite", "spacecraft", "payload")

# The preferred heading comes first.
HEADINGS = {
    "name": (
        "name",
        "objectname",
        "satname",
        "satellitename",
        "currentofficialnameofsatellite",
        "nameofsatellitealternatenames",
        "nameofsatellite",
        "spacecraftname",
        "payloadname",
        *_VAGUE_NAMES,
    ),
    "norad": tuple(
        stem + ending
        for stem in ("norad", "noradcat", "noradcatalog", "catalog", "catalogue", "cat", "satcat", "sat", "object")
        for ending in ("", "id", "number", "no", "nr")
        if stem.startswith("norad") or ending not in ("", "id")
    ),
    "cospar": (
        "cospar",
        "cosparnumber",
        "cosparid",
        "objectid",
        "intldes",
        "intldesignator",
        "internationaldesignator",
    ),
    "operator": ("operator", "operatorowner", "owneroperator", "owner"),
    "launch": ("launch",),
    "period_s": ("periods", "periodms", "periodus", "periodµs", "period"),
    "pulse_s": ("pulses", "pulsems", "pulseus", "pulseµs", "pulse"),
    "id": ("elroiid", "beaconid", "id"),
    "canonical": ("canonical",),
    "state": ("state",),
}
_KNOWN = {heading for headings in HEADINGS.values() for heading in headings}
_TELLING = {heading for field in ("name", "norad", "cospar", "id") for heading in HEADINGS[field]} - set(_VAGUE_NAMES)


def header_score(keys: Sequence[str]) -> int:
    """How surely these cells are a header."""
    return 3 * sum(key in _TELLING for key in keys) or any(key in _VAGUE_NAMES for key in keys) + bool(_KNOWN & {*keys})


def near_misses(keys: Iterable[str]) -> list[str]:
    """The unknown headings that sound as if they were meant to be read."""
    return sorted(key for key in set(keys) - _KNOWN if re.search("norad|cospar|designator|elroi|beacon|pulse", key))
