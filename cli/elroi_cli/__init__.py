"""The `elroi-codes` command. It parses, calls and prints; nothing imports it."""

import sys

from ._fault import report_fault

__all__ = ["main"]


def main() -> None:
    """Run the command. Python exits 1 on an uncaught exception, even in an import, and scripts take 1 for a no."""
    try:
        from ._app import run_process

        code = run_process()
    except BaseException as error:
        code = report_fault(error)
    sys.exit(code)
