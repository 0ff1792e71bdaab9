"""Report a failure that nobody foresaw. This needs only the standard library, since the rest may be what failed."""

import os
import sys
from contextlib import suppress

FAULT = 3
INTERRUPTED = 130  # As shells give for SIGINT.

_LONGEST_CAUSE = 300  # Characters; numba's messages run to pages.


def report_fault(error: BaseException) -> int:
    """Say that the program has failed, and return the exit code for that."""
    if _follows_interrupt(error):
        return INTERRUPTED
    import traceback

    cause, trace = ("".join(part(error)) for part in (traceback.format_exception_only, traceback.format_exception))
    return print_fault(cause, trace, is_import=isinstance(error, ImportError))


def print_fault(cause: str, trace: str, *, is_import: bool = False) -> int:
    """Print a fault's cause and, if it is asked for, its traceback; and return the exit code for a fault."""
    cause = " ".join(cause.split())
    if len(cause) > _LONGEST_CAUSE:
        cause = f"{cause[: _LONGEST_CAUSE // 2]} ... {cause[-_LONGEST_CAUSE // 2 :]}"
    lines = ["Fault: elroi-codes failed, so this is no answer. The fault is the program's, not your input's.", cause]
    if is_import:
        lines.append("The installation seems incomplete; install elroi-codes again, in a new environment.")
    if os.environ.get("ELROI_TRACEBACK", "0") in ("", "0"):
        lines.append("To report it, run the command again with the environment variable ELROI_TRACEBACK set to 1.")
    else:
        lines += trace.splitlines()
    with suppress(OSError, ValueError):  # If stderr has failed too, the exit code must do.
        print("\n  ".join(map(_harmless, lines)), file=sys.stderr, flush=True)
    return FAULT


def _follows_interrupt(error: BaseException) -> bool:
    """Libraries that Ctrl-C catches while they load or compile may raise something else in its place."""
    link: BaseException | None = error
    while link is not None and not isinstance(link, KeyboardInterrupt):
        link = link.__context__
    return link is not None


def _harmless(line: str) -> str:
    """An exception may quote a user's text, control characters and all."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in line)
