"""The command that finds the design to fly."""

from dataclasses import fields
from typing import TYPE_CHECKING, Annotated

import typer

from elroi_codes._support import defaults
from elroi_codes._support.figures import check_figure_path, save_figure
from elroi_codes._support.units import format_duration

from .. import _options as flags
from .._output import out_of, print_json, print_table, progress_of, say

if TYPE_CHECKING:
    from elroi_codes.design import Tradeoff, Variant


def _commands(best: "Variant", count: int, pulse_s: float) -> list[str]:
    """What makes the design, stocks a registry with it and gives a satellite its ID."""
    shape = f"--n {best.n} --w {best.w} --dmin {best.dmin}"
    period, pulse = (format_duration(seconds).replace(" ", "") for seconds in (best.period_s, pulse_s))
    return [
        f"elroi-codes generate {shape} --count {count} --distinct-images --out ids.txt",
        f"elroi-codes registry init {shape} --period {period} --pulse {pulse}",
        "elroi-codes registry import ids.txt",
        "elroi-codes registry assign NAME",
    ]


def _show(table: "Tradeoff", *, with_measured: bool) -> None:
    marks = {table.paper: "the paper's", table.fastest: "fastest", table.best: "recommended"}
    measured = ["measured"] if with_measured else []
    headings = ["n", "w", "dmin", "period", "seconds", *measured, "limited by", "faint passes", "peak", "least gap", ""]
    print_table(
        headings,
        (
            [
                *(row.n, row.w, row.dmin, format_duration(row.period_s), row.seconds),
                *([row.measured_seconds] if with_measured else []),
                row.limited_by,
                f"{row.faint_share:.0%}",
                f"{row.peak_power_w:g} W",
                format_duration(round(row.least_gap_s, 12)),
                marks.get(row, ""),
            ]
            for row in table.rows
        ),
    )
    say("")
    say("A faint pass lasts 180 s, with 0.65 signal photons/s in 90.")
    say("The peak is the power that the laser needs for the paper's mean power of 2 mW. The paper's peak is 1 W.")
    say("")
    say(f"Recommendation: {table.recommendation}")


def tradeoff(
    count: Annotated[int, flags.count("--count", "The number of IDs that a station will search.")] = defaults.ID_COUNT,
    signal: Annotated[float, flags.option("--signal", "RATE", "The signal rate, in photons/s.")] = defaults.SIGNAL_HZ,
    background: Annotated[
        float, flags.option("--background", "RATE", "The background rate before any cut, in photons/s.")
    ] = defaults.BACKGROUND_HZ,
    pulse: Annotated[
        float, flags.duration("--pulse", "The width of a pulse.", default=defaults.PULSE_S)
    ] = defaults.PULSE_S,
    pulses_per_second: Annotated[
        float, flags.option("--pulses-per-second", "RATE", "The laser's mean number of pulses a second.")
    ] = defaults.PULSES_PER_SECOND,
    share: flags.NamedShare = defaults.NAMED_SHARE,
    false_match: flags.FalseMatch = defaults.FALSE_MATCH,
    verify: Annotated[bool, flags.switch("--verify", "Also run the real decoder on the best designs.")] = False,
    plot: flags.Plot = None,
    force: flags.Force = False,
    jobs: flags.Jobs = 1,
    as_json: flags.Json = False,
) -> None:
    """Find the design to fly.

    For the same light, it gives each length, weight and period its seconds to a name with no orbit, the share of faint
    passes that it keeps, and what it asks of the laser. It recommends the quickest that keeps faint passes.

    Example: elroi-codes tradeoff --count 1000 --background 300
    """
    from elroi_codes import Workers, design

    if plot:
        check_figure_path(plot, force=force)
    table = design.tradeoff(
        count,
        signal_hz=signal,
        background_hz=background,
        pulse_s=pulse,
        pulses_per_second=pulses_per_second,
        share=share,
        false_match=false_match,
    )
    if verify:
        from elroi_codes.decode import verify_tradeoff

        with Workers(jobs=jobs) as workers, progress_of("Captures", out_of) as progress:
            table = verify_tradeoff(table, workers=workers, progress=progress)
    if plot and table.best:
        save_figure(design.draw_tradeoff(table), plot, force=force)
    commands = _commands(table.best, count, pulse) if table.best else []
    if as_json:
        keys = [field.name for field in fields(table.paper) if not field.name.startswith("_")]
        rows = [{key: getattr(row, key) for key in keys} for row in table.rows]
        recommendation = "\n".join([table.recommendation, *commands])
        best, fastest = (row and rows[table.rows.index(row)] for row in (table.best, table.fastest))
        chosen = {"recommendation": recommendation, "best": best, "fastest": fastest, "commands": commands}
        print_json({**chosen, "rows": rows}, is_query=True)
    else:
        _show(table, with_measured=verify)
        for command in commands:
            say(f"  {command}")
    raise typer.Exit(0 if table.best else 1)
