"""Tell a capture's format by its first bytes, and hand it to that format's reader."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import PurePath

from ..._support.errors import InputError
from .._selection import Selection
from ..columns import Table
from ._source import FileContent

HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
QUTAG_MAGIC = b"\x87\xb3\x91\xfa"


@dataclass(frozen=True)
class Format:
    """A name, a regular expression for the first bytes, and the module that reads it. `streams` if `watch` can."""

    name: str
    signature: bytes
    module: str
    streams: bool = False


_HDF5 = Format("HDF5", re.escape(HDF5_MAGIC), "_hdf5")
_PTU = Format("PicoQuant PTU", b"PQTTTR", "_ptu")
_RECORDS = Format("quTAG", QUTAG_MAGIC, "_records", streams=True)
_TEXT = Format("text", b"", "text", streams=True)
FORMATS = (
    Format("NumPy", b"\x93NUMPY|PK\x03\x04", "_numpy"),
    _PTU,
    Format("FITS", b"SIMPLE  =", "_fits"),
    Format("MATLAB", rb"MATLAB 5\.0 MAT-file", "_matlab"),
    Format("Parquet", b"PAR1", "_arrow"),
    Format("Feather", b"ARROW1", "_arrow"),
    _HDF5,
    _RECORDS,
)

# Formats that are known but not read: their first bytes, what they are, and a way to convert them.
_NOT_READ = (
    (
        rb"(HydraHarp|PicoHarp 300|TimeHarp 200)\0",
        "in PicoQuant's format from before PTU (.ht2, .ht3, .pt2, .pt3 or .t3r)",
        "convert it to Photon-HDF5 with phconvert, or to PTU with PicoQuant's own converter",
    ),
    (b"PQHISTO", "a PicoQuant histogram (.phu), which holds no photon times", "record in T2 mode"),
    (
        b"TPX3[\0-\x08]",
        "raw Timepix3 data (.tpx3)",
        "convert it to Parquet with tpx3awkward, whose column t counts ticks of 25/16 ns, and then pass "
        "`time_column='t'` `time_unit='25/16ns'` `xy_columns='xc,yc'`",
    ),
    (b"FEA1", "in the first version of Feather", "read it with pandas, and save it with to_parquet"),
    (
        rb"(?im)(\s*00.*\n)*\s*H1 +CRD ",
        "laser ranging data in the ILRS CRD format",
        "its returns were kept only within a range gate, so they cannot hold a beacon. Record every photon, with the "
        "gate open",
    ),
    (b"<SALEAE>", "a Saleae binary export", "export the raw data from Logic as CSV"),
    (
        rb"\s*\$(date|version|timescale|comment|scope)\s",
        "a value change dump (VCD)",
        "convert it with sigrok-cli -I vcd -i FILE -O csv:time=true:dedup=true",
    ),
    (re.escape(b"\x28\xb5\x2f\xfd"), "packed with Zstandard", "unpack it with zstd -d"),
    (b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", "unpack it"),
    (rb"(?s).{257}ustar(\0|  \0)", "a tar archive", "unpack it, and name its files"),
)


def _has_user_block(source: FileContent) -> bool:
    """Whether HDF5 data starts after a user block, which is 512 bytes long, or that doubled any number of times."""
    if source.path is None:
        return any(source.head.startswith(HDF5_MAGIC, 512 << power) for power in range(16))
    with open(source.path, "rb") as stream:
        for power in range((source.path.stat().st_size // 512).bit_length()):
            stream.seek(512 << power)
            if stream.read(len(HDF5_MAGIC)) == HDF5_MAGIC:
                return True
    return False


def _format_of(source: FileContent, selection: Selection) -> Format:
    found = next((format for format in FORMATS if re.match(format.signature, source.head)), None)
    if selection.record is not None and selection.record.strip().lower() in ("t2", "t3"):
        if found is not _PTU:
            raise InputError(f"{source.name} is not a {_PTU.name} file; leave out `record`.")
        return _PTU
    if selection.record is not None:
        if found and found is not _RECORDS and not selection.skip_bytes:
            raise InputError(f"{source.name} is a {found.name} file, not bare records; leave out `record`.")
        return _RECORDS
    if found:
        return found
    if _has_user_block(source):
        return _HDF5
    for signature, what, cure in _NOT_READ:
        if re.match(signature, source.head):
            raise InputError(f"{source.name} is {what}, which is not read here; {cure}.")
    if ".ttbin" in PurePath(source.name.lower()).suffixes:  # Its maker does not publish its first bytes.
        raise InputError(
            f"{source.name} is in Swabian's compressed format (.ttbin), which only their software reads. Read it with "
            "their FileReader, save getTimestamps() and getChannels() with numpy.savez as time_ps and channel, and "
            "give that file. For a raw dump, pass `record='swabian'`."
        )
    return _TEXT


def read_tables(source: FileContent, selection: Selection) -> Iterator[Table]:
    """The tables of a capture: one, or one for each spot. Each must be read before the next is asked for."""
    format = _format_of(source, selection)
    if source.live and not format.streams:
        raise InputError(
            f"{source.name} is a {format.name} file, and only text and records can be watched; use `decode_files`."
        )
    for table in import_module(f".{format.module}", __package__).read(source, selection):
        if source.packing:
            table.format += f", packed with {source.packing}"
        yield table
