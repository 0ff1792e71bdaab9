"""The layout of a two-line element set (TLE): how its lines are known, checked, and put back in their columns."""

import re

TLE_COLUMNS = 68
"""The length of a TLE's line without its checksum, which some files leave off."""

NUMBER, DESIGNATOR = slice(2, 7), slice(9, 17)

_WORTH = {"-": 1} | {str(digit): digit for digit in range(10)}
_CHECKSUM_VALUES = bytes(_WORTH.get(chr(code), 0) for code in range(256))

_NUMBERED = r"[12] [ 0-9A-Z]{4}[0-9][A-Z]?"
# With a blank or a word for its number, a line is known by the decimal point of its epoch or of its inclination.
_UNNUMBERED = r"1 [ A-Z?]{6} .{8} [ 0-9]{5}\.[0-9]{8}|2 [ A-Z?]{5} [ 0-9]{3}\.[0-9]{4}"
ELEMENT_LINE = re.compile(rf"^[ \t]*(?:{_NUMBERED} .{{45,}}|{_UNNUMBERED})", re.MULTILINE)
LINE_START = re.compile(rf"{_NUMBERED}( |$)|{_UNNUMBERED}")

# Each line as words with one space between, and the columns that those words belong in.
_POWER = r"([-+]?[0-9]{5}[-+][0-9]{1,2})"
_ANGLE = r"([0-9]{1,3}\.[0-9]{4})"
_LAYOUTS = (
    (
        re.compile(
            r"1 ([0-9A-Z]{0,4}[0-9])([A-Z]) (?:([0-9]{5}[A-Z]{0,3}) )?([0-9]{5}\.[0-9]{8}) ([-+0]?\.[0-9]{8}) "
            rf"{_POWER} {_POWER} ([0-9]) ([0-9]{{2,5}})"
        ),
        "1 {:>5}{} {:<8} {} {:>10}{:>9}{:>9} {} {:>5}",
    ),
    (
        re.compile(
            rf"2 ([0-9A-Z]{{0,4}}[0-9]) {_ANGLE} {_ANGLE} ([0-9]{{7}}) {_ANGLE} {_ANGLE} "
            r"([0-9]{1,2}\.[0-9]{8}) ?([0-9]{2,6})"
        ),
        "2 {:>5} {:>8} {:>8} {} {:>8} {:>8} {:>11}{:>6}",
    ),
)


def in_columns(line: str) -> str:
    """The line, with its spacing restored if a web page or a mail changed it and the checksum confirms the result."""
    if len(line) == TLE_COLUMNS + 1 and "\t" not in line:
        return line
    words = " ".join(line.split())
    for pattern, columns in _LAYOUTS:
        if found := pattern.fullmatch(words):
            restored = columns.format(*found.groups(""))
            if restored[TLE_COLUMNS] == _checksum(restored[:TLE_COLUMNS]):
                return restored
    return line


def tle_problem(first: str, second: str) -> str | None:
    """Why two lines are not one element set; `None` if they are."""
    for line in (first, second):
        if len(line) < TLE_COLUMNS:
            return "A line of the element set is cut short, or lost spaces in copying."
        if len(line) > TLE_COLUMNS and line[TLE_COLUMNS] != _checksum(line[:TLE_COLUMNS]):
            return "A line of the element set fails its checksum."
    if first[NUMBER].replace(" ", "0") != second[NUMBER].replace(" ", "0"):
        return "The element set's two lines are for different objects."
    return None


def _checksum(columns: str) -> str:
    """The last digit of the sum of the digits, in which a minus sign counts as 1."""
    return str(sum(columns.encode("ascii", "replace").translate(_CHECKSUM_VALUES)) % 10)
