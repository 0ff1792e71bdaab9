"""ID files: one hexadecimal ID a line, `#` comments, and a first comment that gives the shape."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from .._support.errors import InputError
from .._support.files import PathLike, write_text
from .._support.text import SPREADSHEET_ERROR, Text, read_text, unix_lines
from . import _packing
from ._codebook import Codebook, codebook_of, words_of
from ._header import Header
from ._values import CodeShape, parse_bits

_CELL_PADDING = " \t\xa0\"',;"  # What a trip through a spreadsheet leaves around an ID.
_ENDS_A_SETTING = re.compile(r"[\s,;\"']+")


@dataclass(frozen=True)
class IdFile:
    """A file's IDs, and the line that each stands on.

    Attributes:
        name: The file's name, as messages give it.
        codebook: Its IDs, in the file's order.
        lines: For each ID, the number of its line, counted from 1.
    """

    name: str
    codebook: Codebook
    lines: list[int]


def parse_id_file(text: Text, shape: CodeShape) -> IdFile:
    """The IDs in a file's text, taken to be of `shape` whatever its header says."""
    values: list[int] = []
    lines: list[int] = []
    for number, line in enumerate(unix_lines(text.content).split("\n"), 1):
        cell = line.partition("#")[0].strip(_CELL_PADDING)
        if not cell and re.match(SPREADSHEET_ERROR, line):
            cell = line  # `#VALUE!` looks like a comment, but stands where an ID was lost.
        is_heading = not values and cell.lower() == "id"
        if not cell or is_heading:
            continue
        try:
            values.append(parse_bits(cell, shape.n))
        except InputError as error:
            raise InputError(f"{text.name}, line {number}: {error}") from None
        lines.append(number)
    if not values:
        raise InputError(f"{text.name} holds no IDs; put one on each line.")
    return IdFile(text.name, codebook_of(_packing.from_integers(values, shape.n), shape), lines)


def read_id_file(path: PathLike, *, n: int | None = None, w: int | None = None, dmin: int | None = None) -> IdFile:
    """Read an ID file as `read_ids` does, and keep the line that each ID stands on.

    Args:
        path: The file, or `-` for stdin.
        n: The length of an ID in bits; by default as the file's header says, else 128.
        w: The number of ones in an ID; by default as the header says, else half of `n`, rounded up.
        dmin: The least distance in bits; by default as the header says, else 24.

    Returns:
        The IDs, with the file's name and their line numbers.
    """
    text = read_text(path)
    header = Header(text)
    settings = {"n": n, "w": w, "dmin": dmin}
    for key in settings:
        if settings[key] is None:
            settings[key] = header.value(key)
    try:
        shape = CodeShape.with_defaults(**settings)
    except InputError as error:
        raise InputError(f"{text.name}: {error}") from None
    file = parse_id_file(text, shape)
    header.check_remarks(shape, [key for key, value in settings.items() if value is not None], file.codebook[0])
    return file


def read_ids(path: PathLike, *, n: int | None = None, w: int | None = None, dmin: int | None = None) -> Codebook:
    """Read an ID file: one hexadecimal ID a line, with `#` before a comment.

    The header is a comment of settings alone, such as `# n=63 w=32 dmin=20`. A comment in words never sets the shape.

    Args:
        path: The file, or `-` for stdin.
        n: The length of an ID in bits; by default as the file's header says, else 128.
        w: The number of ones in an ID; by default as the header says, else half of `n`, rounded up.
        dmin: The least distance in bits; by default as the header says, else 24.

    Returns:
        The IDs, in the file's order. Only their length is checked; `elroi_codes.design.validate` checks the rest.
    """
    return read_id_file(path, n=n, w=w, dmin=dmin).codebook


def format_ids(codebook: Codebook, origin: Mapping[str, object] | None = None) -> str:
    """The text of an ID file.

    Args:
        codebook: The IDs.
        origin: Further settings for the header, each written as `key=value`, such as `Design.origin`. Spaces,
            commas and quotes in them become underscores, since a header holds no sentences.

    Returns:
        A header line that gives the shape, then one ID a line, in hexadecimal.

    >>> from elroi_codes import BeaconId
    >>> print(format_ids(Codebook([BeaconId(0b0001011, 7)], CodeShape(7, 3, 4)), {"seed": 1}), end="")
    # n=7 w=3 dmin=4 seed=1
    0x0b
    """
    settings = [_ENDS_A_SETTING.sub("_", f"{key}={value}") for key, value in (origin or {}).items()]
    header = " ".join(["#", str(codebook.shape), *settings])
    return "\n".join([header, *_packing.to_hex(words_of(codebook), codebook.shape.n), ""])


def write_ids(path: PathLike, codebook: Codebook, *, force: bool = False) -> None:
    """Write an ID file, whole or not at all.

    Args:
        path: The file to write.
        codebook: The IDs. Their shape goes in the header.
        force: Whether to replace a file that exists.
    """
    write_text(path, format_ids(codebook), force=force)
