"""ID files: one ID a line, `#` comments, and a first comment that gives the shape."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import mode

from .._support.errors import InputError, warn
from .._support.files import PathLike, write_text
from .._support.text import Text, read_text
from . import _packing
from ._codebook import Codebook, codebook_of, words_of
from ._formats import IdFormat, Item, checked_format, digits_of, format_of, items_of, parse_id, written
from ._header import Header
from ._values import CodeShape

_ENDS_A_SETTING = re.compile(r"[\s,;\"']+")


@dataclass(frozen=True)
class IdFile:
    """A file's IDs, and the line that each stands on.

    Attributes:
        name: The file's name, as messages give it.
        codebook: Its IDs, in the file's order.
        lines: For each ID, the number of its line, counted from 1.
        id_format: How they are written: `hex`, `bits` or `sets`.
    """

    name: str
    codebook: Codebook
    lines: list[int]
    id_format: str = "hex"


def parse_id_file(text: Text, shape: CodeShape, id_format: str | None = None) -> IdFile:
    """The IDs in a file's text, taken to be of `shape` whatever its header says."""
    items = items_of(text)
    chosen = format_of(text, items, shape.n, id_format)
    return _id_file(text, items, _values(text, items, chosen, shape.n), shape, chosen)


def _values(text: Text, items: list[Item], id_format: IdFormat, n: int) -> list[int]:
    values = []
    for item in items:
        try:
            values.append(parse_id(item.text, id_format, n))
        except InputError as error:
            raise InputError(f"{text.name}, line {item.line}: {error}") from None
    return values


def _id_file(text: Text, items: list[Item], values: list[int], shape: CodeShape, id_format: IdFormat) -> IdFile:
    first = items[0]
    if id_format == "sets" and not first.is_bracketed and first.text == ",".join(map(str, range(shape.w))):
        warn(f"{text.name}, line {first.line} was read as an ID. If it is the header that pandas writes, delete it.")
    codebook = codebook_of(_packing.from_integers(values, shape.n), shape)
    return IdFile(text.name, codebook, [item.line for item in items], id_format)


def read_id_file(
    path: PathLike, *, n: int | None = None, w: int | None = None, dmin: int | None = None, id_format: str | None = None
) -> IdFile:
    """Read an ID file as `read_ids` does, and keep the line that each ID stands on.

    Args:
        path: The file, or `-` for stdin.
        n: The length of an ID in bits, as for `read_ids`.
        w: The number of ones in an ID, as for `read_ids`.
        dmin: The least distance in bits, as for `read_ids`.
        id_format: How the IDs are written, as for `read_ids`.

    Returns:
        The IDs, with the file's name and their line numbers.
    """
    text = read_text(path)
    header, items = Header(text), items_of(text)
    given = {"n": n, "w": w, "dmin": dmin}
    stated = {key: header.value(key) if value is None else value for key, value in given.items()}
    n, w = stated["n"], stated["w"]
    chosen = format_of(text, items, n, id_format)
    if n is None and chosen == "sets":
        raise InputError(
            f"{text.name} holds sets of positions, which do not show the length of an ID. Give it a first line such as "
            '"# n=128", or pass `n` where the command takes it.'
        )
    if n is None and chosen == "bits":
        n = len(digits_of(items[0]))
    shape = _shape(text, n, w, stated["dmin"])
    values = _values(text, items, chosen, shape.n)
    if w is None and chosen != "hex":  # A published code is seldom balanced, and its words show its weight.
        shape = _shape(text, n, mode(value.bit_count() for value in values), stated["dmin"])
    file = _id_file(text, items, values, shape, chosen)
    header.check_remarks(shape, [key for key, value in stated.items() if value is not None], file.codebook[0])
    return file


def _shape(text: Text, n: int | None, w: int | None, dmin: int | None) -> CodeShape:
    try:
        return CodeShape.with_defaults(n, w, dmin)
    except InputError as error:
        raise InputError(f"{text.name}: {error}") from None


def read_ids(
    path: PathLike, *, n: int | None = None, w: int | None = None, dmin: int | None = None, id_format: str | None = None
) -> Codebook:
    """Read an ID file: one ID a line, or in each pair of brackets, with `#` before a comment.

    The header is a comment of settings alone, such as `# n=63 w=32 dmin=20`. A comment in words never sets the shape.

    Args:
        path: The file, or `-` for stdin.
        n: The length of an ID in bits; by default as the file's header says or its rows of bits show, else 128.
        w: The number of ones in an ID; by default as the header says or the bits or sets show, else half of `n`.
        dmin: The least distance in bits; by default as the header says, else 24.
        id_format: `hex`; `bits`, for rows of zeros and ones; or `sets`, for the positions of the ones, counted from 0
            at the first bit sent. It is needed only if the file could be read in two ways.

    Returns:
        The IDs, in the file's order. Only their length is checked; `elroi_codes.design.validate` checks the rest.

    >>> from pathlib import Path
    >>> _ = Path("sets.txt").write_text("{0, 1, 4}\\n{0, 2, 7}\\n")
    >>> [f"{one.bits:013b}" for one in read_ids("sets.txt", n=13, w=3, dmin=4)]
    ['1100100000000', '1010000100000']
    """
    return read_id_file(path, n=n, w=w, dmin=dmin, id_format=id_format).codebook


def format_ids(codebook: Codebook, origin: Mapping[str, object] | None = None, *, id_format: str = "hex") -> str:
    """The text of an ID file.

    Args:
        codebook: The IDs.
        origin: Further settings for the header, each written as `key=value`, such as `Design.origin`. Spaces,
            commas and quotes in them become underscores, since a header holds no sentences.
        id_format: `hex`, `bits` or `sets`.

    Returns:
        A header line that gives the shape, then one ID a line.

    >>> from elroi_codes import BeaconId
    >>> print(format_ids(Codebook([BeaconId(0b0001011, 7)], CodeShape(7, 3, 4)), {"seed": 1}), end="")
    # n=7 w=3 dmin=4 seed=1
    0x0b
    """
    settings = [_ENDS_A_SETTING.sub("_", f"{key}={value}") for key, value in (origin or {}).items()]
    if (chosen := checked_format(id_format)) == "hex":
        lines = _packing.to_hex(words_of(codebook), codebook.shape.n)
    else:
        settings, lines = [f"format={chosen}", *settings], [written(beacon, chosen) for beacon in codebook]
    return "\n".join([" ".join(["#", str(codebook.shape), *settings]), *lines, ""])


def write_ids(path: PathLike, codebook: Codebook, *, force: bool = False, id_format: str = "hex") -> None:
    """Write an ID file, whole or not at all.

    Args:
        path: The file to write.
        codebook: The IDs. Their shape goes in the header.
        force: Whether to replace a file that exists.
        id_format: `hex`, `bits` or `sets`.

    >>> from elroi_codes.design import generate
    >>> write_ids("ids.txt", generate(count=5, seed=1).codebook)
    >>> len(read_ids("ids.txt"))
    5
    """
    write_text(path, format_ids(codebook, id_format=id_format), force=force)
