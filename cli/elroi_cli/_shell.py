"""Quote the commands that are printed, so that they can be pasted into the user's shell."""

import os
import re
import shlex
import sys
from collections.abc import Iterable

_POWER = re.compile(r"[0-9]+\^[0-9]+")  # POSIX shells do not mind its caret; cmd would drop it.
_PLAIN_ON_WINDOWS = re.compile(r"[\w+=:./\\-]+")


def quote(word: str) -> str:
    """One argument, as it must be typed.

    On Windows that is between double quotes, which cmd and PowerShell both take. They differ only on `$` and the
    backtick, which PowerShell expands there.
    """
    if sys.platform != "win32" or "MSYSTEM" in os.environ:  # Git Bash sets that.
        return word if _POWER.fullmatch(word) else shlex.quote(word)
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    if re.search("[$`]", word) and "PROMPT" not in os.environ:  # cmd sets that, and PowerShell does not.
        return "'" + word.replace("'", "''") + "'"
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word)  # Backslashes before a quote count in pairs.
    return '"' + escaped.replace('"', '""') + '"'


def join(words: Iterable[str]) -> str:
    """A whole command, as it must be typed."""
    return " ".join(map(quote, words))
