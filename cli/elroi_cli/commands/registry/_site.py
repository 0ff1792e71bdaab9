"""The commands that carry a registry to observers: `publish` and `pull`."""

import getpass
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from elroi_codes import InputError
from elroi_codes._support import defaults
from elroi_codes._support.progress import in_words
from elroi_codes._support.text import printable

from ... import _options as flags
from ..._options import DEFAULT_REGISTRY, RegistryPath, open_registry
from ..._output import note, print_json, print_table, progress_of, say, warn

if TYPE_CHECKING:
    from elroi_registry import Pulled

_MOST_CHANGES_SHOWN = 20  # About a screenful.
_CLOCK_ERROR_S = 300  # Two computers' clocks may well differ by this much.


def publish(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to put the site in.")],
    force: Annotated[bool, flags.switch("--force", "Replace an earlier site. Other files in DIR are kept.")] = False,
    sign: Annotated[
        list[Path] | None,
        flags.option(
            "--sign",
            "KEY",
            "Sign with this OpenSSH Ed25519 private key. To change keys, give the old one and then the new.",
        ),
    ] = None,
    registrar: Annotated[
        str | None,
        flags.option(
            "--registrar",
            "TEXT",
            "Who keeps the registry and how to reach them, for the page.",
            default="as on the earlier site",
        ),
    ] = None,
    registry: RegistryPath = DEFAULT_REGISTRY,
    as_json: flags.Json = False,
) -> None:
    """Write a static site for observers.

    It has a page to search, and the registry as SQLite, CSV and JSON. Stock is left out. All else becomes public,
    including the history, with each --reason and --by.

    Example: elroi-codes registry publish site
    """
    with open_registry(registry) as book, progress_of("Checking pairs") as progress:
        ask = _ask_passphrase if sys.stdin and sys.stdin.isatty() else None
        site = book.publish(
            folder, force=force, sign=sign or (), registrar=registrar, passphrase=ask, progress=progress
        )
    warn(site.warnings)
    if as_json:
        facts = {"site": str(folder), "published_at": site.published_at, "count": site.count, "files": site.files}
        print_json(facts | {"keys": site.keys})
    else:
        say(f"Published {_counted(site.count, 'entry', 'entries')} to {folder}; open {folder / 'index.html'}.")
        if site.keys:
            handover = f", which takes over from {site.keys[0]}" if len(site.keys) > 1 else ""
            say(f"It is signed by the key {site.keys[-1]}{handover}.")
        note("The site holds no stock. It holds the whole history of its entries, with each --reason and --by.")


def _ask_passphrase(key: str) -> str:
    try:
        return getpass.getpass(f"Passphrase of {printable(key)}: ")
    except EOFError:
        raise InputError(f"No passphrase was typed for {key}, so nothing was published.") from None


def pull(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="A published site: its URL, or its folder.")],
    trust: Annotated[
        Path | None,
        flags.option("--trust", "KEY.pub", "Take only a publication that is signed by the key in this file."),
    ] = None,
    max_bytes: Annotated[
        int | None,
        flags.count("--max-bytes", "The size of the largest file to fetch.", default=float(defaults.MAX_PULL_BYTES)),
    ] = None,
    timeout: Annotated[
        float | None,
        flags.duration("--timeout", "The time allowed for the whole transfer.", default=defaults.PULL_TIMEOUT_S),
    ] = None,
    registry: RegistryPath = DEFAULT_REGISTRY,
    as_json: flags.Json = False,
) -> None:
    """Make or update a copy of a published registry.

    The copy is read-only, and is replaced only by one that is whole and sound, and whose history extends its own. No
    other kind of file is ever replaced. Without --trust, a copy trusts the key of its first signed pull.

    Example: elroi-codes registry pull site --registry observer.db
    """
    from elroi_registry import Registry

    with progress_of("Fetching and checking") as progress:
        pulled = Registry.pull(source, registry, trust=trust, max_bytes=max_bytes, timeout_s=timeout, progress=progress)
    warn(pulled.warnings)
    if as_json:
        print_json(
            {
                "registry": str(registry),
                "status": pulled.status,
                "published_at": pulled.published_at,
                "count": pulled.count,
                "new_entries": pulled.new_entries,
                "changes": [change.to_dict() for change in pulled.changes],
                "age_s": pulled.age_s,
                "key": pulled.key,
            }
        )
    else:
        _print_pulled(pulled, registry)
        if pulled.key:
            say(f"It is signed by the key {pulled.key}.")


def _print_pulled(pulled: "Pulled", registry: Path) -> None:
    holding = f"{_counted(pulled.count, 'entry', 'entries')}, published {pulled.published_at} ({_age(pulled.age_s)})"
    if pulled.status == "created":
        say(f"Created {registry}, a read-only copy: {holding}.")
    elif pulled.status == "up_to_date":
        say(f"{registry} is up to date: {holding}.")
    else:
        latest = pulled.changes[-_MOST_CHANGES_SHOWN:]
        rows = ([change.at, change.action, change.entry.id, change.entry.name, change.entry.norad] for change in latest)
        print_table(("at", "action", "id", "name", "norad"), rows)
        if len(latest) < len(pulled.changes):
            note(f"Those are the last {len(latest)} changes; `registry history` lists them all.")
        changes = _counted(len(pulled.changes), "change", "changes")
        new_entries = _counted(pulled.new_entries, "new entry", "new entries")
        say(f"Updated {registry} with {changes} and {new_entries}: {holding}.")


def _age(seconds: float | None) -> str:
    if seconds is None or seconds < -_CLOCK_ERROR_S:
        return "which is no time in the past, by this computer's clock"
    return f"{in_words(max(seconds, 0))} ago"


def _counted(count: int, one: str, several: str) -> str:
    return f"{count:,} {one if count == 1 else several}"
