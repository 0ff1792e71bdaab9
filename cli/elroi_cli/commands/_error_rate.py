"""The command that tabulates how often an ID is misread."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from elroi_codes import CodeShape
from elroi_codes._support import defaults
from elroi_codes._support.figures import check_figure_path, save_figure
from elroi_codes._support.options import Topic, comma_list, parse_as
from elroi_codes._support.units import parse_duration

from .. import _options as flags
from .._output import print_json, print_table, progress_of, say, warn

if TYPE_CHECKING:
    from elroi_codes.design import ErrorRate

_LIGHT, _ESTIMATE = "The light", "The estimate"
_HEADINGS = ("signal/s", "background/s", "seconds", "trials", "bit errors", "codeword errors", "kind", "95% interval")


def _numbers(flag: str, typed: str | None, parse: Callable[[str], float]) -> tuple[float, ...]:
    return () if typed is None else tuple(parse_as(comma_list("", parse, "numbers between commas"), typed, flag))


def _cells(row: "ErrorRate") -> list[object]:
    return [
        *(f"{value:g}" for value in (row.signal_rate_hz, row.background_rate_hz, row.seconds, row.trials)),
        f"{row.bit_error_rate:.3g}",
        f"{row.codeword_error_rate:.3g}",
        f"{row.kind} (may mislead)" if row.rivals_mislead else row.kind,
        "{:.3g} to {:.3g}".format(*row.interval) if row.kind == "sampled" else None,
    ]


def error_rate(
    signal: Annotated[str | None, flags.option("--signal", "RATE,...", "Signal rates, in photons/s.", _LIGHT)] = None,
    background: Annotated[
        str | None,
        flags.option(
            "--background-after-cut", "RATE,...", "Background rates after the phase cut, in photons/s.", _LIGHT
        ),
    ] = None,
    seconds: Annotated[str | None, flags.option("--seconds", "TIME,...", "Observing times.", _LIGHT)] = None,
    method: Annotated[
        str, flags.option("--method", "NAME", "The decoder: paper, or soft for maximum likelihood.", _ESTIMATE)
    ] = "paper",
    registry_size: Annotated[
        int, flags.count("--registry-size", "The number of random IDs that the soft decoder chooses among.", Topic.CODE)
    ] = defaults.ID_COUNT,
    ids: Annotated[
        Path | None,
        flags.option(
            "--ids", "FILE", "An ID file. It sets the shape, and the soft decoder chooses among its IDs.", Topic.CODE
        ),
    ] = None,
    trials: Annotated[
        int | None,
        flags.count("--trials", "The number of trials for each row.", _ESTIMATE, "1e7 for paper, up to 1e6 for soft"),
    ] = None,
    id_format: flags.IdFormat = None,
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

    With no rates or times, it gives the paper's curves of error rate against time, for several signals and backgrounds.
    For a short or crowded code, use --method soft with --ids.

    Example: elroi-codes error-rate --signal 3.3 --background-after-cut 0.36 --seconds 60,80
    """
    from elroi_codes import Workers, design, read_ids
    from elroi_codes.design import draw_error_rates

    if plot:
        check_figure_path(plot, force=force)
    code = None if ids is None else read_ids(ids, n=n, w=w, dmin=dmin, id_format=id_format)
    shape = CodeShape.with_defaults(n, w, dmin) if code is None else code.shape
    flags.note_even(dmin, shape)
    signals, backgrounds = _numbers("--signal", signal, float), _numbers("--background-after-cut", background, float)
    times = _numbers("--seconds", seconds, parse_duration)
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
        print_json({"method": method, "rows": [asdict(row) for row in rows]})
        return
    say(f"{title} ({shape})")
    print_table(_HEADINGS, map(_cells, rows))
