"""The comments by which an exported ID file tells which of its IDs are not free to issue.

    # n=128 w=64 dmin=24 source=registry
    0x8345f3ca6ca6f0e338f5d598e525a912  # assigned
    0x65b0278a7cad7b5c766f056a470f01cc

Any reader of ID files passes over them, and only an import heeds them.
"""

import re
from collections.abc import Sequence

from elroi_codes import Codebook, CodeShape, format_ids
from elroi_codes._support.text import Text, unix_lines

from .._entry import Entry, is_doubtful_stock

_MARK = re.compile(r"#\W*(assigned|retired|void)\b", re.IGNORECASE)
_IN_USE = re.compile(
    r"\b(flying|flies|in use|(in|on) orbit|assigned to|norad|[0-9]{4}-[0-9]{3}[A-Z]+)\b", re.IGNORECASE
)


def marked_id_file(entries: Sequence[Entry], shape: CodeShape) -> str:
    header, *lines = format_ids(Codebook([entry.id for entry in entries], shape), {"source": "registry"}).splitlines()
    for index, entry in enumerate(entries):
        if entry.state != "stock":
            lines[index] += f"  # {entry.state}"
        elif is_doubtful_stock(entry):
            lines[index] += "  # may be flying"
    return "\n".join([header, *lines, ""])


def comments(text: Text) -> dict[int, str]:
    """The comment on each line that also holds an ID, by the line's number."""
    if "#" not in text.content.partition("\n")[2] and text.content.startswith("#"):  # A header alone.
        return {}
    parts = (line.partition("#") for line in unix_lines(text.content).split("\n"))
    return {number: comment for number, (word, _, comment) in enumerate(parts, 1) if comment.strip() and word.strip()}


def mark(comment: str) -> str | None:
    """The state that a comment gives its ID, if any. People write `flying`, or a designator, for assigned."""
    if found := _MARK.search(f"#{comment}"):
        return found[1].lower()
    return "assigned" if _IN_USE.search(comment) else None


def is_from_a_registry(text: Text) -> bool:
    return "source=registry" in text.content
