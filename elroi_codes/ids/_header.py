"""Tell an ID file's header from its other comments.

A header is a comment line that holds only `key=value` settings, the first of which is n, w or dmin. A line that starts
so and goes on in words, such as `# dmin=4 was too weak`, is a remark, and never sets the shape. But one that gives all
three values may end in words, and is the header unless another line gives all three without any.
"""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from .._support.errors import InputError, warn
from .._support.text import Text, printable, unix_lines
from ._values import BeaconId, CodeShape

_KEYS = ("n", "w", "dmin")
# Quotes, commas and semicolons are what a trip through a spreadsheet leaves.
_SHAPE_COMMENT = re.compile(r"^[ \t\"']*#[ \t]*((?:n|w|dmin)[ \t]*=.*)$", re.IGNORECASE | re.MULTILINE)
_SETTING = re.compile(r"([\w.-]+)\s*=\s*([^\s,;\"']*)[\s,;\"']*")
_WHOLE_NUMBER = re.compile("[0-9]{1,6}")
_ID_LINE = re.compile(r"^[^#\n0-9a-fA-F]*[0-9a-fA-F]", re.MULTILINE)


class _Comment(NamedTuple):
    """A comment line that starts with settings.

    Attributes:
        line: Its number, counted from 1.
        settings: The keys among n, w and dmin, each with its value as written.
        rest: Whatever follows the settings.
        heads_ids: Whether an ID stands between it and the next such line.
    """

    line: int
    settings: list[tuple[str, str]]
    rest: str
    heads_ids: bool

    @property
    def numbers(self) -> dict[str, int]:
        return {key: int(value) for key, value in self.settings if _WHOLE_NUMBER.fullmatch(value)}

    @property
    def is_whole(self) -> bool:
        """Whether it gives n, w and dmin, once each."""
        return len(self.numbers) == len(self.settings) == len(_KEYS)


def _shape_comments(text: Text) -> Iterator[_Comment]:
    before, *pieces = _SHAPE_COMMENT.split(unix_lines(text.content))
    line = 1 + before.count("\n")
    for comment, below in zip(pieces[::2], pieces[1::2], strict=True):
        settings, position = [], 0
        while setting := _SETTING.match(comment, position):
            if setting[1].lower() in _KEYS:
                settings.append((setting[1].lower(), setting[2]))
            position = setting.end()
        yield _Comment(line, settings, comment[position:], bool(_ID_LINE.search(below)))
        line += below.count("\n")


class Header:
    """What the comments of an ID file say of its shape."""

    def __init__(self, text: Text) -> None:
        self._name = text.name
        self._comments = list(_shape_comments(text))
        bare = [comment for comment in self._comments if not comment.rest]
        with_a_note = [comment for comment in self._comments if comment.is_whole and comment.rest]
        self._headers = bare if any(comment.is_whole for comment in bare) else bare + with_a_note

    def value(self, key: str) -> int | None:
        """The header's n, w or dmin; `None` if it gives none. Headers that disagree are refused."""
        written = [(header.line, value) for header in self._headers for name, value in header.settings if name == key]
        if not written:
            return None
        lines = {int(value): line for line, value in reversed(written) if _WHOLE_NUMBER.fullmatch(value)}
        if not lines:
            raise InputError(f"{self._name}: the header's {key} is not a whole number; correct it.")
        least, most = min(lines), max(lines)
        if least == most:
            return least
        values = f"{least} on line {lines[least]} and {most} on line {lines[most]}"
        if key != "dmin":
            raise InputError(f"{self._name} has two headers that differ in {key}, {values}; keep one code a file.")
        # Files that were joined can promise only their least dmin. But an old header that was left in looks the same,
        # so it may not make the check weaker than that of a file with no header.
        are_joined = all(header.is_whole and header.heads_ids for header in self._headers)
        if not are_joined or least < CodeShape().dmin:
            raise InputError(f"{self._name} has two headers that differ in dmin, {values}; delete one, or pass `dmin`.")
        warn(f"{printable(self._name)} joins codes that differ in dmin, {values}; it is read with dmin={least}.")
        return least

    def check_remarks(self, shape: CodeShape, stated: Collection[str], first_id: BeaconId) -> None:
        """Speak up where a remark may have been meant as the header, and would change a default.

        The file was read with `shape`, of which the keys in `stated` came from a header or from the caller. It is
        refused if the remark's shape suits its first ID, unless the remark only asks for less distance.
        """
        used = {key: getattr(shape, key) for key in _KEYS}
        passed_over = []
        for comment in self._comments:
            other = {key: value for key, value in comment.numbers.items() if key not in stated and value != used[key]}
            if not other:
                continue
            meant = comment.numbers | {key: used[key] for key in stated}
            n = meant.get("n", shape.n)
            w = meant.get("w", (n + 1) // 2)
            suits_the_id = first_id.bits.bit_length() <= n and first_id.weight == w
            changes_the_word = ("n" in other or "w" in other) and suits_the_id
            settings = " ".join(f"{key}={value}" for key, value in other.items())
            if changes_the_word or other.get("dmin", 0) > shape.dmin:
                raise InputError(
                    f"{self._name}, line {comment.line}: {settings} may be the header or only a remark, since words "
                    "follow it. Put the shape on a line of its own, like `# n=128 w=64 dmin=24`."
                )
            passed_over.append(f"line {comment.line}: {settings}")
        if passed_over:
            place = f"{printable(self._name)}, {passed_over[0]}"
            warn(f"{place} is part of a remark, not a header; the file is read with {shape}.")
