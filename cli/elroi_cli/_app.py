"""Assemble the commands. Each imports the library only when it runs, so that `--help` is quick."""

import gc
import io
import os
import sys
from collections.abc import Callable, Collection
from typing import Annotated

import typer

import elroi_codes

from ._exit import TRUE_NO, exit_code, failure_code
from ._help import CommandsByUser, add_command
from .commands import (
    _bench,
    _codes,
    _compare,
    _decode,
    _demo,
    _error_rate,
    _inspect,
    _link,
    _plan,
    _simulate,
    _tradeoff,
    registry,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"elroi-codes {elroi_codes.__version__}")
        raise typer.Exit


def _start(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Design, register and decode the IDs of ELROI, the optical satellite licence plate.

    Exit codes: 0 for yes, 1 for a true no, 2 for bad input, 3 for a fault of the program.
    """


# The commands, under the headings that `--help` gives them.
_COMMANDS: dict[str, tuple[Callable[..., None], ...]] = {
    "To begin": (_demo.demo,),
    "For code designers": (_codes.generate, _codes.validate, _compare.compare, _error_rate.error_rate),
    "For beacon builders": (_link.link, _tradeoff.tradeoff, _simulate.simulate, _bench.bench),
    "For observers": (_plan.plan, _inspect.inspect, _decode.decode, _decode.watch),
}


def _name(command: Callable[..., None]) -> str:
    return command.__name__.replace("_", "-")


def _program(names: Collection[str]) -> typer.Typer:
    """The program with the commands of these names."""
    program = typer.Typer(
        cls=CommandsByUser,
        rich_markup_mode=None,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    program.callback()(_start)
    for users, commands in _COMMANDS.items():
        for command in commands:
            if _name(command) in names:
                add_command(program, command, _name(command), users)
    if "registry" in names:
        program.add_typer(registry.app, name="registry", rich_help_panel="For registrars")
    return program


_NAMES = (*(_name(command) for commands in _COMMANDS.values() for command in commands), "registry")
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
