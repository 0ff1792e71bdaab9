"""The command that passes or fails a finished unit."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from elroi_codes._support.files import check_output

from .. import _options as flags
from .._output import print_json, print_table, say, warn
from .._spelling import as_flags
from ._beacon import BeaconFlags
from ._station import HowToRead, Join, SelectionFlags, open_station


def bench(
    captures: Annotated[
        list[str],
        typer.Argument(metavar="CAPTURE", help="A recording of the unit's light, or - for stdin; several with --join."),
    ],
    *,
    beacon_flags: BeaconFlags,
    selection_flags: SelectionFlags,
    join: Join = None,
    station: flags.Station = None,
    report: Annotated[
        Path | None, flags.option("--report", "FILE", "Write the checks and a figure as an HTML page.", flags.OUTPUT)
    ] = None,
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """Pass or fail a finished beacon.

    It checks the ID, period, drift, pulse width, jitter, restarts, frame and wiring. Give the unit's --name in the
    registry, or else its --id. Record a minute of it, at 50 to 500 counts a second.

    Example: elroi-codes bench unit.csv --name CIRRUS --report unit.html
    """
    from elroi_codes import InputError, decode

    if report:
        check_output(report, force=force)
    reading = HowToRead.of(selection_flags, join, open_station(station))
    beacon, clock = beacon_flags.chosen()
    if beacon is None:
        raise InputError("Say which unit this is, with --name or --id.")
    files = reading.one_recording(captures)
    verdict = decode.bench(files, beacon, clock, selection=reading.selection(), diagnostics=bool(report))
    decoded, unit = verdict.decoded, beacon_flags.name or str(beacon)
    warn(decoded.result.warnings if decoded.result else ())
    checks = [asdict(check) | {"advice": check.advice and as_flags(check.advice)} for check in verdict.checks]
    headline = f"{unit} {'passes' if verdict.passed else 'FAILS'}"
    if as_json:
        print_json({"capture": decoded.path, "id": str(beacon), "passed": verdict.passed, "checks": checks})
    else:
        say(f"{decoded.path}: {headline}")
        rows = (
            [check.name, "pass" if check.passed else "FAIL", check.measured, check.allowed] for check in verdict.checks
        )
        print_table(["check", "result", "measured", "allowed"], rows)
        for check in checks:
            if check["advice"]:
                say(f"{check['name']}: {check['advice']}")
    if report:
        verdict.write_html(report, unit=unit, force=force)
    raise typer.Exit(0 if verdict.passed else 1)
