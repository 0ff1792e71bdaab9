"""The commands that read entries."""

from typing import Annotated

import typer

from elroi_codes import BeaconId
from elroi_codes._support.errors import quoted

from ... import _options as flags
from ..._options import DEFAULT_REGISTRY, RegistryPath, open_registry
from ..._output import note, print_json, print_table, say
from ._common import HEADINGS, AnyKey, Key, Launch, State, cells, print_entries


def list_entries(
    state: State = None,
    launch: Launch = None,
    registry: RegistryPath = DEFAULT_REGISTRY,
    as_json: flags.Json = False,
) -> None:
    """List the entries, in every state.

    Example: elroi-codes registry list --state assigned
    """
    with open_registry(registry) as book:
        entries = book.entries(state=state, launch=launch)
    print_entries(entries, as_json, is_query=True)
    if not entries and not as_json:
        note("There are no such entries.")


def show(
    key: Key,
    state: State = None,
    launch: Launch = None,
    registry: RegistryPath = DEFAULT_REGISTRY,
    as_json: flags.Json = False,
) -> None:
    """Show every entry that answers to KEY.

    Example: elroi-codes registry show BOREAS
    """
    with open_registry(registry) as book:
        entries = book.entries(key=key, state=state, launch=launch)
        print_entries(entries, as_json, is_query=True)
        if not book.find(key):
            book.find_one(key)  # It says that there is no such entry, and whose former name that is.
    if len(entries) != 1:
        note(f"{quoted(key)} fits {len(entries) or 'no'} entries in {registry}.")
    raise typer.Exit(int(not entries))


def lookup(
    word: Annotated[str, typer.Argument(metavar="ID", help="An ID in any rotation, perhaps with wrong bits.")],
    max_errors: Annotated[
        int | None,
        flags.option("--max-errors", "N", "The number of wrong bits to allow.", default="what the code corrects"),
    ] = None,
    registry: RegistryPath = DEFAULT_REGISTRY,
    as_json: flags.Json = False,
) -> None:
    """Find the entry nearest to an ID.

    If several tie for nearest, all are shown.

    Example: elroi-codes registry lookup 0x7ab7d778cb1b5a4c633203388fd00ed0
    """
    with open_registry(registry) as book:
        found = book.lookup(BeaconId.parse(word, book.shape.n), max_errors=max_errors)
        limit = book.shape.corrects if max_errors is None else max_errors
        withdrawn = [] if found else book.entries(key=str(BeaconId.parse(word, book.shape.n)), state="void")
    if as_json:
        matches = [match.entry.to_dict() | {"shift": match.shift, "bit_errors": match.bit_errors} for match in found]
        print_json({"matches": matches, "tie": len(found) > 1}, is_query=True)
    elif found:
        print_table(("bit errors", "shift", *HEADINGS), ([f.bit_errors, f.shift, *cells(f.entry)] for f in found))
        if len(found) > 1:
            say(f"A tie: {len(found)} entries are equally near, so the word names none of them.")
    if not found:
        note(f"No entry in {registry} is within {limit} bits of that ID at any shift.")
    for entry in withdrawn:
        note(f"It is the ID of {entry}, which no longer matches.")
    raise typer.Exit(int(not found))


def history(key: AnyKey = None, registry: RegistryPath = DEFAULT_REGISTRY, as_json: flags.Json = False) -> None:
    """List every change, oldest first.

    Each shows the entry as the change left it.

    Example: elroi-codes registry history BOREAS
    """
    with open_registry(registry) as book:
        changes = book.history(key)
    if as_json:
        print_json({"history": [change.to_dict() for change in changes]}, is_query=True)
    else:
        print_table(
            ("at", "action", "origin", "by", *HEADINGS, "reason"),
            ([c.at, c.action, c.origin, c.by, *cells(c.entry), c.reason] for c in changes),
        )
