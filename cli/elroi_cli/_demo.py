"""The whole job, from nothing."""

import shlex
from contextlib import chdir
from pathlib import Path
from typing import Annotated

import typer

from elroi_codes import InputError

from . import _options as flags
from ._output import say

_STEPS = (
    "generate --count 1000 --seed 1 --out ids.txt",
    "registry init --registry demo.db",
    "registry import ids.txt --registry demo.db",
    "registry assign AURORA BOREAS CIRRUS --launch RIDESHARE-1 --registry demo.db",
    "simulate --name BOREAS --clock-ppm 37 --seed 1 --out pass.csv --registry demo.db",
    "decode pass.csv --plot decode.png --registry demo.db",
)
_FILES = ("ids.txt", "demo.db", "pass.csv", "decode.png")


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put the files.")] = Path(
        "elroi-demo"
    ),
    force: flags.Force = False,
) -> None:
    """Design IDs, register three satellites, simulate a pass of one, and decode it."""
    from ._app import run

    if (present := [name for name in _FILES if (folder / name).exists()]) and not force:
        raise InputError(f"{folder / present[0]} already exists; pass --force to run the demo there again.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in present:
            (folder / name).unlink()
    except OSError as error:
        raise InputError(f"{folder} cannot hold the demo ({error.strerror}); name another folder.") from None
    say(f"$ cd {shlex.quote(str(folder))}")
    with chdir(folder):
        for step in _STEPS:
            say(f"$ elroi-codes {step}")
            if code := run(shlex.split(step)):
                raise typer.Exit(code)
    say(f"The decoder's figure is {folder / 'decode.png'}.")
