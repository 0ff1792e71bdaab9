"""Assemble the commands. Each imports the library only when it runs, so that `--help` is quick."""

import gc
import io
import os
import sys
from collections.abc import Collection
from typing import Annotated

import typer

from ._exit import TRUE_NO, exit_code, failure_code
from ._help import add_command
from .commands import _captures, _codes, _compare, _decode, _demo, _error_rate, _link, _plan, _tradeoff, registry


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"elroi-codes {version('elroi-codes')}")
        raise typer.Exit


def _start(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Design, register and decode the IDs of ELROI, the optical satellite licence plate.

    Exit codes: 0 for yes, 1 for a true no, 2 for bad input, 3 for a fault of the program.
    """


_COMMANDS = {
    command.__name__.replace("_", "-"): command
    for module in (_demo, _tradeoff, _codes, _compare, _error_rate, _link, _plan, _captures, _decode)
    for command in module.COMMANDS
}


def _program(names: Collection[str]) -> typer.Typer:
    """The program with the commands of these names."""
    program = typer.Typer(
        rich_markup_mode=None, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    program.callback()(_start)
    for name, command in _COMMANDS.items():
        if name in names:
            add_command(program, command, name)
    if "registry" in names:
        program.add_typer(registry.app, name="registry")
    return program


_NAMES = (*_COMMANDS, "registry")
app = _program(_NAMES)


def run(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit code."""
    first = (sys.argv[1:] if arguments is None else arguments)[:1]
    # Typer prepares every flag of every command that it is given, which is slow; but the demo runs the others.
    needs_only_itself = bool(first) and first[0] in _NAMES and first != ["demo"]
    return exit_code(_program(first) if needs_only_itself else app, arguments)


def run_process() -> int:
    """Run the command that this process was started for, and return its exit code."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # It was closed before the start.
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8", errors="backslashreplace"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Imports make a great many lasting objects; sweeping them again and again, and at exit, is a tenth of a run.
    gc.set_threshold(200_000)
    code = run()
    gc.freeze()
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError as error:  # Python would try again at exit, and end with a code of its own.
            os._exit(failure_code(error) if code <= TRUE_NO else code)
    return code
