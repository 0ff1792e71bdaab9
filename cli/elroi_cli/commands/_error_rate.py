"""The command that tabulates how often an ID is misread."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from elroi_codes import CodeShape
from elroi_codes._support.figures import check_figure_path, save_figure
from elroi_codes._support.units import parse_duration, parse_list

from .. import _options as flags
from .._output import print_json, print_table, progress_of, say, warn


def error_rate(
    signal: Annotated[str | None, flags.option("--signal", "RATE,...", "Signal photons/s.")] = None,
    background: Annotated[
        str | None,
        flags.option("--background-after-cut", "RATE,...", "Background photons/s after the phase cut."),
    ] = None,
    seconds: Annotated[str | None, flags.option("--seconds", "TIME,...", "Observing times.")] = None,
    method: Annotated[str, flags.option("--method", "NAME", "paper, or soft for maximum likelihood.")] = "paper",
    registry_size: Annotated[int, flags.count("--registry-size", "The random IDs that soft chooses among.")] = 10_000,
    ids: Annotated[Path | None, flags.option("--ids", "FILE", "An ID file, in place of random IDs.")] = None,
    trials: Annotated[int | None, flags.count("--trials", "Trials a point (paper: 1e7; soft: up to 1e6).")] = None,
    n: flags.Bits = None,
    w: flags.Weight = None,
    dmin: flags.Distance = None,
    seed: flags.Seed = None,
    plot: flags.Plot = None,
    force: flags.Force = False,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    as_json: flags.Json = False,
) -> None:
    """Tabulate how often an ID is misread.

    With no rates given, these are the paper's two figures. For a short or crowded code, give its IDs to soft.

    Example: elroi-codes error-rate --signal 3.3 --background-after-cut 0.36 --seconds 60,80
    """
    from elroi_codes import Workers, design, read_ids
    from elroi_codes.design import draw_error_rates

    if plot:
        check_figure_path(plot, force=force)
    code = None if ids is None else read_ids(ids, n=n, w=w, dmin=dmin)
    shape = CodeShape.with_defaults(n, w, dmin) if code is None else code.shape
    flags.note_even(dmin, shape)
    lists = (
        ("--signal", signal, float),
        ("--background-after-cut", background, float),
        ("--seconds", seconds, parse_duration),
    )
    signals, backgrounds, times = (
        () if text is None else parse_list(flag, text, parse, "numbers between commas") for flag, text, parse in lists
    )
    with Workers(jobs=jobs, scheduler=scheduler) as workers, progress_of("Error rates") as progress:
        rows = design.error_rates(
            signals,
            backgrounds,
            times,
            method=method,
            shape=shape,
            registry_size=registry_size,
            ids=code,
            trials=trials,
            seed=seed,
            workers=workers,
            progress=progress,
        )
    rule = f"more than {shape.dmin // 2} wrong bits are an error"
    among = f"{registry_size:,} random IDs" if code is None else f"the {len(code):,} IDs given"
    title = f"Hard decisions: {rule}" if method == "paper" else f"Maximum likelihood among {among}"
    warnings = []
    if misled := sum(row.rivals_mislead for row in rows):
        warnings.append(
            f"Random IDs may mislead at {misled} of {len(rows)} points: {registry_size:,} of them are often nearer "
            f"than {shape.dmin} bits, as a real code's never are. Make the code with `generate`, and pass it as --ids."
        )
    if code is not None and method == "paper":
        warnings.append("The paper's rule takes only the shape from --ids; --method soft decodes among its IDs.")
    warn(warnings)
    if plot:
        save_figure(draw_error_rates(rows, title), plot, force=force)
    if as_json:
        print_json({"method": method, "rows": [asdict(row) for row in rows], "warnings": warnings})
        return
    say(f"{title} ({shape})")
    print_table(
        (
            "signal/s",
            "background/s",
            "seconds",
            "trials",
            "bit errors",
            "codeword errors",
            "kind",
            "95% interval",
        ),
        (
            [
                *(f"{value:g}" for value in (r.signal_rate_hz, r.background_rate_hz, r.seconds, r.trials)),
                f"{r.bit_error_rate:.3g}",
                f"{r.codeword_error_rate:.3g}",
                f"{r.kind} (may mislead)" if r.rivals_mislead else r.kind,
                "{:.3g} to {:.3g}".format(*r.interval) if r.kind == "sampled" else None,
            ]
            for r in rows
        ),
    )


COMMANDS = (error_rate,)
