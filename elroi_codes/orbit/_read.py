"""Read a file of orbits, whose format is told by its content."""

import re
from dataclasses import replace

from .._support.errors import InputError
from .._support.files import PathLike
from .._support.table import SNIFF_CHARACTERS
from .._support.text import Text, read_text, unix_lines
from ._cpf import CPF_START, cpf_tables
from ._elements import ElementSet, element_sets
from ._ephemeris import Ephemeris
from ._oem import OEM_START, oem_tables
from ._orbit import Orbit

_FORMATS = "TLE, 3LE, OMM, CCSDS OEM or ILRS CPF"
# Formats that are not read, and a line by which each is known.
_OTHER_FORMATS = {
    "a Starlink ephemeris (Modified ITC format)": r"ephemeris_start:.*ephemeris_stop:",
    "an SP3 file": r"#[a-d][PV][0-9]{4} ",
    "an STK ephemeris": r"stk\.v\.[0-9]",
    "a JPL Horizons table": r"\$\$SOE",
    "an ILRS CRD, of measured ranges": r"[Hh]1 +(CRD|crd) ",
    "a CCSDS OPM, with one state": r"CCSDS_OPM_VERS|.{0,200}<opm[\s>]",
    "a CCSDS OCM": r"CCSDS_OCM_VERS|.{0,200}<ocm[\s>]",
    "a CCSDS AEM, of attitudes": r"CCSDS_AEM_VERS|.{0,200}<aem[\s>]",
    "a CCSDS TDM, of measurements": r"CCSDS_TDM_VERS|.{0,200}<tdm[\s>]",
}


def _usable(text: Text) -> tuple[list[Orbit], list[str]]:
    """The usable orbits in a file, and what is wrong with each of the rest."""
    opening = unix_lines(text.content[:SNIFF_CHARACTERS])
    orbits: list[Orbit] = []
    for start, tables in ((CPF_START, cpf_tables), (OEM_START, oem_tables)):
        if start.search(opening):
            faults = []
            for line, read in tables(text):
                try:
                    orbits.append(read())
                except InputError as error:
                    faults.append(f"{text.name}, in the table from line {line}: {error}")
            if orbits or faults:
                return orbits, faults
    try:
        sets, faults = element_sets(text, f"a file of orbits ({_FORMATS})")
    except InputError as error:
        sets, faults = [], [str(error)]
    if not sets:
        for other, mark in _OTHER_FORMATS.items():
            if re.search(rf"^[ \t]*(?:{mark})", opening, re.MULTILINE):
                raise InputError(f"{text.name} is {other}, which is not read; give {_FORMATS}.")
    return list(sets), faults


def read_orbits(path: PathLike, *, norad: int | None = None) -> tuple[list[Orbit], list[str]]:
    """Read a file of element sets or of tables. Bad ones are passed over, unless that leaves none.

    Args:
        path: TLE, 3LE, OMM (JSON, CSV, XML or KVN), CCSDS OEM (KVN or XML) or ILRS CPF, told apart by content;
            `-` is standard input.
        norad: The catalogue number of the only object to keep; by default all are kept. If the file is a table of
            one object with no number, that object is given this one.

    Returns:
        The orbits, each an `ElementSet` or an `Ephemeris`, in the file's order; and the warnings, a sentence each.
    """
    orbits, warnings, _ = read_with_others(path, norad)
    return orbits, warnings


def read_with_others(path: PathLike, norad: int | None) -> tuple[list[Orbit], list[str], list[Orbit]]:
    """As `read_orbits`, and also the orbits that `norad` leaves out."""
    text = read_text(path)
    orbits, faults = _usable(text)
    if not orbits:
        raise InputError(faults[0])
    warnings = [f"Passed over {len(faults)} bad orbit(s); the first is {faults[0]}"] if faults else []
    if norad and not faults and len(_unnumbered(orbits)) == 1 and not any(orbit.norad for orbit in orbits):
        warnings.append(f"{text.name} gives no catalogue number, so {orbits[0]} is taken to be object {norad}.")
        orbits = [replace(orbit, norad=norad) for orbit in orbits]
    kept = [orbit for orbit in orbits if norad in (None, orbit.norad)]
    if not kept:
        raise InputError(" ".join([f"{text.name} has no elements for object {norad}; {_advice(orbits)}.", *warnings]))
    if doubts := [warning for orbit in kept for warning in orbit._warnings]:
        more = f" There are {len(doubts) - 1:,} more such warnings." if len(doubts) > 1 else ""
        warnings.append(doubts[0] + more)
    return kept, warnings, [orbit for orbit in orbits if norad not in (None, orbit.norad)]


def _unnumbered(orbits: list[Orbit]) -> set[tuple[str | None, str | None]]:
    """The name and the designator of each object that has a table but no catalogue number."""
    return {(orbit.name, orbit.cospar) for orbit in orbits if isinstance(orbit, Ephemeris) and orbit.norad is None}


def _advice(orbits: list[Orbit]) -> str:
    """What to do if none of these orbits has the number that was asked for."""
    if _unnumbered(orbits):
        return "its tables have no numbers, so leave out `norad`"
    return (
        f"it has only {orbits[0]}, so check `norad`" if len({orbit.norad for orbit in orbits}) == 1 else "check `norad`"
    )


def read_elements(path: PathLike) -> list[ElementSet]:
    """Read a file of element sets. A bad one is an error; `read_orbits` passes over those instead.

    Args:
        path: TLE, 3LE, or OMM as JSON, CSV, XML or KVN, told apart by content; `-` is standard input.

    Returns:
        Every element set, in the file's order.
    """
    text = read_text(path)
    orbits, faults = _usable(text)
    if faults:
        raise InputError(faults[0])
    sets = [orbit for orbit in orbits if isinstance(orbit, ElementSet)]
    if not sets:
        raise InputError(f"{text.name} holds tables of positions, and no element sets; read it with `read_orbits`.")
    return sets
