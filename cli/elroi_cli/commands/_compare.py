"""The command that sets the families of codes side by side."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from elroi_codes._support import defaults
from elroi_codes._support.figures import check_figure_path, save_figure

from .. import _options as flags
from .._output import out_of, print_json, print_table, progress_of, say

if TYPE_CHECKING:
    from elroi_codes.design import Option

_HEADINGS = "family,n,w,dmin,corrects,capacity,known as,GV,Johnson,128-bit,name s,hard s,soft s,source"


def _size(value: float | None) -> str | None:
    return None if value is None else f"{value:,.0f}" if 10 <= value < 1e9 else f"{value:.2g}"


def _weights(row: "Option") -> int | str | None:
    if row.weight_sd:
        return f"{row.weight_min}-{row.weight_max}, sd {row.weight_sd:.1f}"
    return row.w


def _cells(row: "Option") -> list[object]:
    code = [row.family, row.n, _weights(row), row.dmin, row.corrects]
    capacity = [_size(row.capacity), row.capacity_kind, _size(row.gilbert_varshamov), _size(row.johnson)]
    fits = "yes" if row.fits_128_bit_beacon else "no"
    return [*code, *capacity, fits, row.seconds_to_name, row.observation_s, row.observation_soft_s, row.source]


def compare(
    count: Annotated[
        int | None, flags.count("--count", "The number of IDs needed. With it, a code is recommended.")
    ] = None,
    n: flags.Bits = None,
    w: flags.Weight = None,
    signal: Annotated[float, flags.option("--signal", "RATE", "The signal rate, in photons/s.")] = defaults.SIGNAL_HZ,
    background: Annotated[
        float, flags.option("--background-after-cut", "RATE", "The background rate after the phase cut, in photons/s.")
    ] = defaults.BACKGROUND_AFTER_CUT_HZ,
    seconds: Annotated[
        float, flags.duration("--seconds", "The time for each search. A longer one finds more IDs.", default=1)
    ] = 1,
    plot: flags.Plot = None,
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """Set the code families side by side.

    It gives the distance of each, its capacity, and the observing time that it costs. At 128 bits it adds LDPC,
    turbo and polar codes.

    Example: elroi-codes compare --count 10000 --seconds 0.1
    """
    from elroi_codes import design
    from elroi_codes.design import draw_capacities

    if plot:
        check_figure_path(plot, force=force)
    with progress_of("Searches", out_of) as progress:
        table = design.compare(
            count, n=n, w=w, signal_hz=signal, background_hz=background, search_s=seconds, progress=progress
        )
    if plot:
        save_figure(draw_capacities(table.rows, count), plot, force=force)
    if as_json:
        print_json(asdict(table), is_query=True)
        return
    print_table(_HEADINGS.split(","), map(_cells, table.rows))
    say("")
    say("GV (Gilbert-Varshamov) and Johnson bound the capacity of the best code of that shape from below and above.")
    say("A capacity has no image pairs, except that an exact one is the published size of the whole code.")
    say(f"Seconds are at {signal:g} signal and {background:g} background photons/s, after the phase cut.")
    say("`name s` is until the decoder names 90% of captures. It must find the clock, and allow for unregistered IDs.")
    say("`hard s` and `soft s` are to an error rate of 1e-5, once the clock is known and if every ID is registered.")
    say("Hard decisions count all errors past `corrects` as failures; much of soft's gain is from dropping that rule.")
    if any(row.family == "uncoded" for row in table.rows):
        say("Soft seconds of drawn words are for the whole registry. Judge ldpc, turbo and polar against uncoded:")
        say("a tie counts as an error, and equal weights tie more often, which adds a little to the other rows.")
    if table.recommendation:
        say(f"Recommendation: {table.recommendation}")
