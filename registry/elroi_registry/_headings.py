"""The headings under which publishers and spreadsheets put each field, as `column_key` spells them."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

# These also turn up in titles and as values, so they are the weakest sign of a header.
_VAGUE_NAMES = ("satellite", "spacecraft", "payload")

# The preferred heading comes first.
_HEADINGS = {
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
_KNOWN = {heading for headings in _HEADINGS.values() for heading in headings}
_TELLING = {heading for field in ("name", "norad", "cospar", "id") for heading in _HEADINGS[field]} - set(_VAGUE_NAMES)


def header_score(keys: Sequence[str]) -> int:
    """How surely these cells are a header."""
    return 3 * sum(key in _TELLING for key in keys) or any(key in _VAGUE_NAMES for key in keys) + bool(_KNOWN & {*keys})


@lru_cache(maxsize=256)
def fields_under(keys: tuple[str, ...]) -> tuple[tuple[str, str], ...]:
    """For each field that these keys hold, the field and its preferred key."""
    present = ((field, [one for one in headings if one in keys]) for field, headings in _HEADINGS.items())
    return tuple((field, found[0]) for field, found in present if found)


def near_misses(keys: Iterable[str]) -> list[str]:
    """The unknown headings that sound as if they were meant to be read."""
    return sorted(key for key in set(keys) - _KNOWN if re.search("norad|cospar|designator|elroi|beacon|pulse", key))
