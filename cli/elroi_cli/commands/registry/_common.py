"""What the registry commands share: flags, the printing of entries, and the handling of a late Ctrl-C."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from elroi_codes import Clock
from elroi_codes._support.units import format_duration

from ... import _options as flags
from ..._options import open_registry
from ..._output import note, print_json, print_table

if TYPE_CHECKING:
    from elroi_registry import Entry, Registry

_HISTORY = "The history"
_KEY_HELP = "A name, an ID, or a NORAD or COSPAR number."
Key = Annotated[str, typer.Argument(metavar="KEY", help=_KEY_HELP)]
AnyKey = Annotated[str | None, typer.Argument(metavar="KEY", help=_KEY_HELP)]
Launch = Annotated[str | None, flags.option("--launch", "TEXT", "Take only the entries of this launch.")]
State = Annotated[str | None, flags.option("--state", "STATE", "Take only stock, assigned, retired or void entries.")]
Another = Annotated[bool, flags.switch("--another", "Allow a further beacon on an object that already has an ID.")]
Reason = Annotated[str | None, flags.option("--reason", "TEXT", "Why the change is made, for the history.", _HISTORY)]
By = Annotated[
    str | None, flags.option("--by", "TEXT", "Who makes the change, for the history.", _HISTORY, envvar="ELROI_BY")
]

HEADINGS = ("id", "state", "name", "norad", "cospar", "operator", "launch", "period", "pulse")


def cells(entry: "Entry") -> list[object]:
    clock = (entry.period_s, entry.pulse_s)
    has_no_clock_yet = entry.state == "stock" and clock == astuple(Clock())
    timing = [None if has_no_clock_yet else format_duration(seconds) for seconds in clock]
    return [*(getattr(entry, heading) for heading in HEADINGS[:-2]), *timing]


def print_entries(entries: Sequence["Entry"], as_json: bool, *, is_query: bool = False, **more: object) -> None:
    if as_json:
        print_json({"entries": [entry.to_dict() for entry in entries], **more}, is_query=is_query)
    elif entries:
        print_table(HEADINGS, map(cells, entries))


@contextmanager
def changing(registry: Path) -> Iterator["Registry"]:
    """Open a registry for one change. An interrupt that comes too late to stop it does not count as one."""
    with open_registry(registry) as book:
        try:
            yield book
        except KeyboardInterrupt:
            if not book.has_saved:
                raise
            note("The change was saved before the interrupt; `registry history` shows it.")
            raise typer.Exit from None
