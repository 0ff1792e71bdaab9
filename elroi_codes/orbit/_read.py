"""Read files and folders of orbits. The format of each file is told by its content."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace

from .._support.errors import InputError
from .._support.files import PathLike, display_name
from .._support.table import SNIFF_CHARACTERS
from .._support.text import Text, read_text, unix_lines
from ..catalogue._designators import is_final
from ._cpf import CPF_START, cpf_tables
from ._elements import ElementSet, element_sets
from ._ephemeris import Ephemeris
from ._objects import bodies_of, with_numbers
from ._oem import OEM_START, oem_tables
from ._orbit import Orbit

_MOST_FILES = 50_000  # A year of daily predictions for every target of laser ranging.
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


def read_orbits(path: PathLike | Iterable[PathLike], *, norad: int | None = None) -> tuple[list[Orbit], list[str]]:
    """Read files of element sets or of tables. Bad orbits are passed over, unless that leaves a named file with none.

    Args:
        path: A file or a folder, or several of either. Each file is TLE, 3LE, OMM (JSON, CSV, XML or KVN), CCSDS OEM
            (KVN or XML) or ILRS CPF, as its content shows; `-` is standard input.
        norad: The catalogue number of the only object to keep; by default all are kept. If the files are tables of
            one object with no number, that object is given this one.

    Returns:
        The orbits, each an `ElementSet` or an `Ephemeris`, in the files' order; and the warnings, a sentence each.

    >>> from pathlib import Path
    >>> _ = Path("iss.tle").write_text('''
    ... 1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927
    ... 2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537''')
    >>> (orbit,), warnings = read_orbits("iss.tle")
    >>> orbit.norad, f"{orbit.epoch:%Y-%m-%d}"
    (25544, '2008-09-20')
    """
    orbits, warnings, _ = read_with_others(path, norad)
    return orbits, warnings


def read_with_others(
    paths: PathLike | Iterable[PathLike], norad: int | None
) -> tuple[list[Orbit], list[str], list[Orbit]]:
    """As `read_orbits`, and also the orbits that `norad` leaves out."""
    sources = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not sources:
        raise InputError("No file of orbits is named; give at least one.")
    read = [_from_source(source) for source in sources]
    orbits = with_numbers([orbit for own, _ in read for orbit in own])
    faults, name = [fault for _, own in read for fault in own], " + ".join(map(display_name, sources))
    warnings = [f"Passed over {len(faults)} bad orbit(s); the first is {faults[0]}"] if faults else []
    is_unnumbered = all(isinstance(orbit, Ephemeris) and not is_final(orbit.norad) for orbit in orbits)
    if norad and is_unnumbered and not faults and orbits[0].norad != norad and len(bodies_of(orbits)) == 1:
        warnings.append(f"{name} gives no catalogue number, so {orbits[0]} is taken to be object {norad}.")
        orbits = [replace(orbit, norad=norad) for orbit in orbits]
    kept = [orbit for orbit in orbits if norad in (None, orbit.norad)]
    if not kept:
        raise InputError(" ".join([f"{name} has no elements for object {norad}; {_advice(orbits)}.", *warnings]))
    if doubts := [warning for orbit in kept for warning in orbit._warnings]:
        more = f" There are {len(doubts) - 1:,} more such warnings." if len(doubts) > 1 else ""
        warnings.append(doubts[0] + more)
    return kept, warnings, [orbit for orbit in orbits if norad not in (None, orbit.norad)]


def _from_source(source: PathLike) -> tuple[list[Orbit], list[str]]:
    """The orbits and the faults of a file, or of all the files in a folder. There is at least one orbit."""
    if not os.path.isdir(source):
        orbits, faults = _usable(read_text(source))
        if not orbits:
            raise InputError(faults[0])
        return orbits, faults
    orbits, faults = [], []
    for path in _files_in(source):
        try:
            own_orbits, own_faults = _from_source(path)
        except InputError as error:
            own_orbits, own_faults = [], [str(error)]
        orbits += own_orbits
        faults += own_faults
    if not orbits:
        raise InputError(" ".join([f"The folder {source} holds no usable file of orbits.", *faults[:1]]))
    return orbits, faults


def _files_in(folder: PathLike) -> list[str]:
    """The files in a folder and below it, in order of name, without those that are hidden."""
    paths: list[str] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths += [os.path.join(parent, name) for name in sorted(names) if not name.startswith(".")]
        if len(paths) > _MOST_FILES:
            raise InputError(f"The folder {folder} holds over {_MOST_FILES:,} files; name one that has only orbits.")
    return list(filter(os.path.isfile, paths))


def _advice(orbits: list[Orbit]) -> str:
    """What to do if none of these orbits has the number that was asked for."""
    if any(isinstance(orbit, Ephemeris) and orbit.norad is None for orbit in orbits):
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
