"""The commands that take in objects and their details."""

import os
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from elroi_codes import BeaconId, InputError
from elroi_codes._support.errors import quoted
from elroi_codes._support.units import format_duration
from elroi_codes.catalogue import parse_cospar, parse_norad

from ... import _options as flags
from ..._options import DEFAULT_REGISTRY, RegistryPath
from ..._output import note, print_json, print_table, progress_of, say, warn
from ..._spelling import as_flags
from ._common import Another, AnyKey, By, Reason, changing, print_entries

if TYPE_CHECKING:
    from elroi_registry import Outcome

_DETAILS, _LIST = "The object's details", "A list of objects"
Norad = Annotated[str | None, flags.option("--norad", "NUMBER", "The catalogue number, plain or Alpha-5.", _DETAILS)]
Cospar = Annotated[str | None, flags.option("--cospar", "TEXT", "The designator, such as 2021-006A.", _DETAILS)]
Operator = Annotated[str | None, flags.option("--operator", "TEXT", "Who runs the object.", _DETAILS)]
Launch = Annotated[str | None, flags.option("--launch", "TEXT", "A label for objects launched together.", _DETAILS)]
Period = Annotated[float | None, flags.duration("--period", "The beacon's nominal period, such as 500us.", _DETAILS)]
Pulse = Annotated[float | None, flags.duration("--pulse", "The width of the beacon's pulse, such as 2us.", _DETAILS)]
Encoding = Annotated[
    str | None, flags.option("--encoding", "NAME", "The list's code page, if it is not Unicode.", _LIST)
]
Columns = Annotated[
    list[str] | None,
    flags.option(
        "--column",
        "FIELD=HEADING",
        "Say which column holds a field, by its heading or its number. FIELD= says that no column does.",
        _LIST,
    ),
]
DryRun = Annotated[bool, flags.switch("--dry-run", "Show what would happen, and change nothing.")]

_LIST_SUFFIXES = (".csv", ".tsv", ".txt", ".json", ".xml", ".xlsx", ".xlsm", ".xls", ".ods", ".tle", ".3le", ".kvn")
_MOST_SKIPS_SHOWN = 200
_MOST_ALIKE_SHOWN = 50  # Skipped for the same reason, so that a whole catalogue does not hide the rows that matter.


def _cospar(text: str | None) -> str | None:
    if text and not parse_cospar(text):
        raise InputError(f"{quoted(text)} is not an international designator; write it like 2021-006A.")
    return text


def _columns(words: list[str] | None) -> dict[str, str | None]:
    columns: dict[str, str | None] = {}
    for word in words or ():
        field, equals, heading = word.partition("=")
        if not equals or field in columns:
            raise InputError(f"--column {quoted(word)} repeats a field, or is not FIELD=HEADING, like name=Satellite.")
        columns[field] = heading.strip() or None
    return columns


def _file_warnings(names: list[str]) -> list[str]:
    """Refuse a name that is plainly a list whose --from was forgotten, and warn of one that may be."""
    warnings = []
    for name in names:
        exists, ends_as_a_list = os.path.isfile(name), name.lower().endswith(_LIST_SUFFIXES)
        if exists and ends_as_a_list:
            raise InputError(f"{quoted(name)} is a file; to give IDs to the objects in it, put --from before it.")
        if exists or ends_as_a_list:
            warnings.append(
                f"{quoted(name)} was taken as an object's name; if a file was meant, void it and use --from."
            )
    return warnings


def _list_skipped(outcome: "Outcome") -> int:
    """Show skipped rows, and return how many."""
    alike: Counter[str] = Counter()
    shown = 0
    for row in outcome.skipped:
        alike[row.reason] += 1
        if alike[row.reason] <= _MOST_ALIKE_SHOWN and shown < _MOST_SKIPS_SHOWN:
            label = row.name or row.norad
            note(f"Skipped line {row.line}{f' ({label})' if label else ''}: {as_flags(row.reason)}")
            shown += 1
    return shown


def _report(outcome: "Outcome", done: str, dry_run: bool, as_json: bool) -> dict[str, Any]:
    """Tell people what was done and what was not, and return the same for JSON."""
    warn(outcome.warnings)
    if not as_json:
        shown = _list_skipped(outcome)
        if outcome.columns:
            taken = (
                name if name == heading else f"{name} from {quoted(heading)}"
                for name, heading in outcome.columns.items()
            )
            say(f"Columns: {', '.join(taken)}.")
        if outcome.unused_columns:
            say(f"Not used: {', '.join(map(quoted, outcome.unused_columns))}.")
        for launch, distance in outcome.launch_distances.items():
            say(f"The IDs of launch {launch} are at least {distance} apart.")
        if outcome.skipped or dry_run or outcome.changes or not outcome.entries:
            summary = f"{done} {outcome.count:,}"
            if outcome.skipped:
                summary += f", skipped {len(outcome.skipped):,}"
            if len(outcome.skipped) > shown:
                summary += " (--json lists them all)"
            if dry_run:
                summary += "; a dry run, so nothing was changed"
            say(f"{summary}.")
    return {
        "skipped": [asdict(row) | {"reason": as_flags(row.reason)} for row in outcome.skipped],
        "columns": outcome.columns,
        "unused_columns": outcome.unused_columns,
        "dry_run": dry_run,
    }


def _exit_if_unusable(outcome: "Outcome") -> None:
    if not (outcome.count or outcome.known):
        note("No row could be used.")
        raise typer.Exit(1)


def assign(
    names: Annotated[list[str] | None, typer.Argument(metavar="NAME", help="The objects that need IDs.")] = None,
    source: Annotated[Path | None, flags.option("--from", "FILE", "A manifest or catalogue of objects.", _LIST)] = None,
    norad: Norad = None,
    cospar: Cospar = None,
    operator: Operator = None,
    launch: Launch = None,
    period: Period = None,
    pulse: Pulse = None,
    own_id: Annotated[
        str | None, flags.option("--id", "ID", "Register this ID, which already flies.", _DETAILS)
    ] = None,
    columns: Columns = None,
    encoding: Encoding = None,
    dry_run: DryRun = False,
    another: Another = False,
    reason: Reason = None,
    by: By = None,
    registry: RegistryPath = DEFAULT_REGISTRY,
    as_json: flags.Json = False,
) -> None:
    """Give each object an ID.

    Unused IDs, called stock, are drawn at random; when none are left, new ones are made. The IDs of one launch are
    chosen far apart.

    Example: elroi-codes registry assign DELTA ECHO --launch RIDESHARE-2
    """
    from dataclasses import replace

    from elroi_registry import Request

    if bool(names) == bool(source):
        raise InputError("Give either the objects' names or --from FILE.")
    if (norad or cospar or own_id is not None) and len(names or ()) != 1:
        raise InputError("--norad, --cospar and --id describe one object; give exactly one name with them.")
    if columns and not source:
        raise InputError("--column describes a file; give it with --from FILE.")
    warnings = _file_warnings(names or [])
    common = Request(None, operator=operator, launch=launch, period_s=period, pulse_s=pulse)
    with changing(registry) as book:
        if source:
            outcome = book.assign_from(
                source,
                defaults=common,
                columns=_columns(columns),
                encoding=encoding,
                dry_run=dry_run,
                another=another,
                reason=reason,
                by=by,
            )
        else:
            beacon = None if own_id is None else BeaconId.parse(own_id, book.shape.n)
            common = replace(common, norad=parse_norad(norad or ""), cospar=_cospar(cospar), id=beacon)
            outcome = book.assign(
                [replace(common, name=name) for name in names or ()],
                dry_run=dry_run,
                another=another,
                reason=reason,
                by=by,
            )
        outcome = replace(outcome, notes=(*warnings, *outcome.warnings))
        if as_json:
            more = _report(outcome, "Assigned", dry_run, as_json)
            print_entries(outcome.entries, as_json, **more, launch_distances=outcome.launch_distances)
        else:
            print_entries(outcome.entries, as_json)
            _report(outcome, "Assigned", dry_run, as_json)
    _exit_if_unusable(outcome)


def import_file(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An ID file, or a table with an id column.")],
    id_format: flags.IdFormat = None,
    columns: Columns = None,
    encoding: Encoding = None,
    dry_run: DryRun = False,
    another: Another = False,
    reason: Reason = None,
    by: By = None,
    registry: RegistryPath = DEFAULT_REGISTRY,
    as_json: flags.Json = False,
) -> None:
    """Add IDs from a file, all or none.

    An ID alone becomes stock, which waits for an object. One with a name is assigned. One with other details but no
    name is refused, since a satellite may already carry it.

    Example: elroi-codes registry import ids.txt --registry new.db --dry-run
    """
    with changing(registry) as book:
        with progress_of("Checking pairs") as progress:
            outcome = book.import_file(
                file,
                columns=_columns(columns),
                encoding=encoding,
                dry_run=dry_run,
                another=another,
                reason=reason,
                by=by,
                progress=progress,
                id_format=id_format,
            )
        more = _report(outcome, "Imported", dry_run, as_json)
        if as_json:
            print_json({"imported": outcome.count, **more})
    _exit_if_unusable(outcome)


def update(
    key: AnyKey = None,
    source: Annotated[
        Path | None, flags.option("--from", "FILE", "A table or catalogue of new details.", _LIST)
    ] = None,
    name: Annotated[str | None, flags.option("--name", "TEXT", "The new name.", _DETAILS)] = None,
    norad: Norad = None,
    cospar: Cospar = None,
    operator: Operator = None,
    launch: Launch = None,
    period: Period = None,
    pulse: Pulse = None,
    columns: Columns = None,
    encoding: Encoding = None,
    dry_run: DryRun = False,
    another: Another = False,
    reason: Reason = None,
    by: By = None,
    registry: RegistryPath = DEFAULT_REGISTRY,
    as_json: flags.Json = False,
) -> None:
    """Change an entry's details, or many from a list.

    An empty --norad, --cospar, --operator or --launch clears that field. Blank cells in a file are ignored. Run it with
    only KEY to accept an edit that was made by another program.

    Example: elroi-codes registry update BOREAS --norad 25544
    """
    given = {"name": name, "cospar": _cospar(cospar), "operator": operator, "launch": launch}
    changes: dict[str, object] = {
        field: value for field, value in (given | {"period_s": period, "pulse_s": pulse}).items() if value is not None
    }
    if norad is not None:
        changes["norad"] = parse_norad(norad)
    if key is not None and not (source or columns or encoding):
        with changing(registry) as book:
            print_entries(
                [book.update(key, dry_run=dry_run, another=another, reason=reason, by=by, **changes)], as_json
            )
        if dry_run:
            note("A dry run, so nothing was changed.")
        return
    if source is None or key is not None or changes:
        raise InputError(
            "Give either a KEY and its new details, or --from FILE; --column and --encoding need the file."
        )
    with changing(registry) as book:
        outcome = book.update_from(
            source, columns=_columns(columns), encoding=encoding, dry_run=dry_run, another=another, reason=reason, by=by
        )
        _print_changes(outcome, dry_run, as_json)
    _exit_if_unusable(outcome)


def _print_changes(outcome: "Outcome", dry_run: bool, as_json: bool) -> None:
    changes = [
        {"id": str(entry.id), "name": entry.name, "field": field, "old": old, "new": new}
        for entry, changed in zip(outcome.entries, outcome.changes, strict=True)
        for field, (old, new) in changed.items()
    ]
    if changes and not as_json:
        print_table(list(changes[0]), map(_change_cells, changes))
    more = _report(outcome, "Updated", dry_run, as_json)
    if as_json:
        print_entries(outcome.entries, as_json, changes=changes, **more)


def _change_cells(change: dict[str, Any]) -> list[object]:
    return [format_duration(value) if isinstance(value, float) else value for value in change.values()]
