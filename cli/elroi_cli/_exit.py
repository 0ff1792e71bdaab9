"""Run a command, and turn how it ends into an exit code. Only a command's own answer may be 1."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import typer

from elroi_codes._support.errors import InputError, NotFoundError

from ._fault import report_fault
from ._output import complain, show_library_notices

TRUE_NO = 1
BAD_INPUT = 2
READER_GONE = 141  # As shells give for SIGPIPE.

_UsageError: Any = typer.BadParameter.__base__  # Click's, or that of Typer's private copy of Click.


def exit_code(program: Callable[..., int | None], arguments: list[str] | None) -> int:
    """Run the whole `program` on these arguments; bad input is printed as one line."""
    try:
        with show_library_notices():
            return program(arguments, prog_name="elroi-codes", standalone_mode=False) or 0
    except (typer.Abort, SystemExit) as end:  # Typer puts these in the place of an EOFError and of a broken pipe.
        hidden = end.__context__
        return failure_code(hidden if isinstance(hidden, EOFError | BrokenPipeError) else end)
    except (Exception, KeyboardInterrupt) as error:
        return failure_code(error)


def failure_code(error: BaseException) -> int:
    """Say what went wrong, and return the exit code for it."""
    if isinstance(error, BrokenPipeError):  # As after `| head`, which needs no message.
        return READER_GONE
    with suppress(OSError):  # If stderr has failed too, the exit code must do.
        if isinstance(error, _UsageError):
            error.show()
        elif isinstance(error, InputError):
            complain("Error", str(error))
        elif isinstance(error, OSError) and error.errno:  # With no number, it is a library's and not the system's.
            complain("Error", f"{error.filename or 'The output'} cannot be used: {error.strerror}.")
        elif isinstance(error, MemoryError):
            complain("Error", "The job needs more memory than is free; make it smaller.")
        else:
            return report_fault(error)
    return TRUE_NO if isinstance(error, NotFoundError) else BAD_INPUT
