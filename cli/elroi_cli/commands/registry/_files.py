"""The commands that make, check and copy whole files."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from elroi_codes import Clock, CodeShape
from elroi_codes._support import defaults

from ... import _options as flags
from ..._options import DEFAULT_REGISTRY, RegistryPath, open_registry
from ..._output import deliver, print_json, progress_of, say, warn
from ..._spelling import as_flags
from ._common import AnyKey, Launch, State


def init(
    n: flags.Bits = None,
    w: flags.Weight = None,
    dmin: flags.Distance = None,
    period: Annotated[
        float | None, flags.duration("--period", "The period of entries that state none.", default=defaults.PERIOD_S)
    ] = None,
    pulse: Annotated[
        float | None, flags.duration("--pulse", "The pulse width of entries that state none.", default=defaults.PULSE_S)
    ] = None,
    registry: RegistryPath = DEFAULT_REGISTRY,
    as_json: flags.Json = False,
) -> None:
    """Create an empty registry.

    Its n, w, dmin and clock never change. An entry may still have a clock of its own.

    Example: elroi-codes registry init --registry new.db --dmin 24
    """
    from elroi_registry import Registry

    flags.note_even(dmin, shape := CodeShape.with_defaults(n, w, dmin))
    usual = Clock()
    clock = Clock(usual.period_s if period is None else period, usual.pulse_s if pulse is None else pulse)
    Registry.create(registry, shape, clock=clock).close()
    if as_json:
        print_json({"registry": str(registry), **asdict(shape), **asdict(clock)})
    else:
        say(f"Created {registry} with {shape}{'' if clock == usual else f', for beacons with a {clock}'}.")


def check(registry: RegistryPath = DEFAULT_REGISTRY, as_json: flags.Json = False) -> None:
    """Verify the whole registry.

    That is the file, its history, every canonical form and every distance.

    Example: elroi-codes registry check
    """
    with open_registry(registry) as book, progress_of("Checking pairs") as progress:
        report = book.check(progress=progress)
    warn(report.warnings)
    if as_json:
        print_json({"valid": report.valid, "count": report.count, "problems": report.problems}, is_query=True)
    else:
        for problem in report.problems:
            say(as_flags(problem))
        say(f"{registry}: {'valid' if report.valid else 'not valid'}; {report.count:,} entries")
    raise typer.Exit(int(not report.valid))


def export(
    key: AnyKey = None,
    kind: Annotated[
        str | None,
        flags.option("--format", "FORMAT", "What to write: csv, json, ids or c.", default="as --out ends, else csv"),
    ] = None,
    state: State = None,
    launch: Launch = None,
    timer_hz: Annotated[
        float | None,
        flags.option(
            "--timer-hz", "HZ", "Add the period and the pulse to a C header, in ticks of a timer at this rate."
        ),
    ] = None,
    out: flags.Out = None,
    force: flags.Force = False,
    registry: RegistryPath = DEFAULT_REGISTRY,
) -> None:
    """Write entries as a table, an ID file or a C header.

    The header is for a beacon's firmware, so there KEY must mean one entry.

    Example: elroi-codes registry export BOREAS --out boreas.h
    """
    flags.check_out(out, force=force)
    if out and not kind and out.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"):
        warn([f"{out} will hold CSV, and not be a workbook; name a .csv file, which any spreadsheet opens."])
    kind = kind or {".json": "json", ".txt": "ids", ".h": "c"}.get(out.suffix.lower() if out else "", "csv")
    with open_registry(registry) as book:
        deliver(book.export(kind, key=key, state=state, launch=launch, timer_hz=timer_hz), out, force=force)


def backup(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="The copy to make.")],
    force: flags.Force = False,
    registry: RegistryPath = DEFAULT_REGISTRY,
    as_json: flags.Json = False,
) -> None:
    """Copy the registry as it stands at one moment.

    Others may write to it meanwhile. The copy issues none of its stock until `registry resume` is run on it.

    Example: elroi-codes registry backup copy.db
    """
    with open_registry(registry) as book:
        book.backup(path, force=force)
    if as_json:
        print_json({"backup": str(path)})
    else:
        say(f"Copied {registry} to {path}.")


def resume(registry: RegistryPath = DEFAULT_REGISTRY, as_json: flags.Json = False) -> None:
    """Let a restored backup issue its stock again.

    First register every ID that was issued after the backup was made, or it may go to a second satellite.

    Example: elroi-codes registry resume --registry copy.db
    """
    with open_registry(registry) as book:
        was_a_backup = book.resume()
    if as_json:
        print_json({"registry": str(registry), "resumed": was_a_backup})
    elif was_a_backup:
        say(f"{registry} is no longer marked as a backup, and issues its stock again.")
    else:
        say(f"{registry} is not marked as a backup, so nothing was changed.")
