"""Turn the bytes of a text file into text, however it was saved, and tell the cells that hold no value."""

import codecs
import re
from dataclasses import dataclass

from .errors import InputError, quoted
from .files import PathLike, display_name, read_bytes

MAX_TEXT_BYTES = 1 << 30
FALLBACK_ENCODING = "cp1252"
# A line that starts with a cell like #N/A or #DIV/0! is lost data, though it looks like a comment.
SPREADSHEET_ERROR = r'^"?#(?:N/A|NV|NAME\?|[A-Z/0]{3,8}!)"?(?:[,;\t].*)?$'

MISSING = r"(?:#?n[/.]?a\.?|nan|none|null|nil)"
"""A pattern for the words that programs write where there is no value."""
_MISSING = re.compile(rf"[-\u2010-\u2015\u2212 ]*|{MISSING}", re.IGNORECASE)
# People also have words for a value that is still to come. NNA is GCAT's "no number assigned".
_BLANK = re.compile(
    rf"[-\u2010-\u2015\u2212?._\u2026 ]*|[(\[]?({MISSING}|nna|none yet|t\.?b\.?[acd]\.?|unknown|x{{4,}}"
    r"|pending|awaiting [a-z ]+|un(assigned|catalogu?ed)|to be [a-z]+|not yet"
    r"|not (yet )?(assigned|known|available|applicable|catalogu?ed|launched|issued)( yet)?)[)\]]?",
    re.IGNORECASE,
)

_SAMPLE_BYTES = 512  # Enough of a file to show whether it holds zero bytes, and where.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN = {
    b"PK\x03\x04": "is a spreadsheet or zip archive; save or unpack it as CSV",
    b"\xd0\xcf\x11\xe0": "is an Excel workbook; save it as CSV",
    b"SQLite format 3": "is a database, not a text file; check the path",
}
# Controls, line separators and the marks that reorder text: none may reach a terminal as it is.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


@dataclass(frozen=True)
class Text:
    """A decoded file. `guessed` is set where the bytes were not Unicode and no encoding was given."""

    name: str
    content: str
    guessed: bool = False


def marked_encoding(head: bytes, name: str, *, binary: InputError | None = None) -> str | None:
    """The Unicode encoding that a file's first bytes show, if any. Binary files are refused, with `binary` if given."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    for magic, advice in _FOREIGN.items():
        if head.startswith(magic):
            raise InputError(f"{name} {advice}.")
    sample = head[:_SAMPLE_BYTES].rstrip(b"\0")  # A crash can leave a file padded with zeros.
    even_zeros, odd_zeros = sample[0::2].count(0), sample[1::2].count(0)
    # In UTF-16, Latin text has a zero in every other byte. Ask that of over half the characters, and allow 2% of
    # them a zero on the other side; both shares are empirical.
    if max(even_zeros, odd_zeros) > len(sample) / 4 and min(even_zeros, odd_zeros) <= len(sample) / 100:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    if even_zeros or odd_zeros:
        raise binary or InputError(f"{name} is neither text nor in a format that this command reads; check the path.")
    return None


def read_text(path: PathLike, *, encoding: str | None = None) -> Text:
    """Read a whole text file: as marked, else as `encoding`, else UTF-8, else Windows-1252."""
    name = display_name(path)
    data = read_bytes(path, MAX_TEXT_BYTES)
    chosen = marked_encoding(data[:_SAMPLE_BYTES], name) or encoding
    guessed = False
    try:
        content = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"{quoted(str(chosen))} is not an encoding; try cp1250 or shift_jis.") from None
    except UnicodeError:
        if chosen:
            raise InputError(f"{name} is not valid {chosen}; save it again as UTF-8.") from None
        content, guessed = data.decode(FALLBACK_ENCODING, "replace"), True
    # Joined files carry a byte-order mark each; DOS tools end a file with Ctrl-Z.
    content = content.replace("\ufeff", "").rstrip("\x1a")
    if not content or content.isspace():
        raise InputError(f"{name} is empty; check that it was written or downloaded in full.")
    return Text(name, content, guessed)


def unix_lines(content: str) -> str:
    """The same text with every kind of line end made a line feed."""
    return re.sub(r"\r+\n|\r", "\n", content) if "\r" in content else content


def printable(text: str) -> str:
    """`text` with whatever could steer a terminal spelled out as an escape."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def is_missing(cell: str) -> bool:
    """Whether a cell says nothing at all, as a dash or `null` does. `TBD` says that there will be a value."""
    return _MISSING.fullmatch(cell.strip()) is not None


def is_blank(cell: str) -> bool:
    """Whether a cell is missing, or says that its value is still to come."""
    return _BLANK.fullmatch(cell.strip()) is not None
