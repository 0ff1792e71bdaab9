"""The command that shows how a capture is read."""

from dataclasses import asdict
from itertools import islice
from typing import Annotated

import typer

from elroi_codes._support.figures import check_figure_path, save_figure
from elroi_codes._support.units import format_duration

from .. import _options as flags
from .._output import print_facts, print_json, say, warn
from ._station import HowToRead, Join, SelectionFlags, open_station

_MOST_CHANNELS_SHOWN = 32


def inspect(
    files: Annotated[
        list[str],
        typer.Argument(metavar="CAPTURE", help="A file of photon times, or - for stdin; several with --join."),
    ],
    *,
    selection_flags: SelectionFlags,
    join: Join = None,
    station: flags.Station = None,
    plot: flags.Plot = None,
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """Show how a capture is read, and what it holds.

    It prints the counts, span, resolution, rate and gaps, and can draw the count rate, the image and a spot's path.

    Example: elroi-codes inspect pass.csv --window 0,60 --plot rate.png
    """
    from elroi_codes.capture import read_capture, summarise

    if plot:
        check_figure_path(plot, force=force)
    reading = HowToRead.of(selection_flags, join, open_station(station))
    capture, file = read_capture(reading.one_recording(files), reading.selection()), " + ".join(files)
    summary = summarise(capture)
    warn(summary.warnings)
    if plot:
        from elroi_codes.capture import draw_capture

        save_figure(draw_capture(capture, file), plot, force=force)
    if as_json:
        print_json({"capture": file} | {key: value for key, value in asdict(summary).items() if key != "notes"})
        return
    say(f"{file}: {summary.photons:,} photons")
    gaps = (f"{length:.3g} s from {start:.3f} s" for start, length in summary.gaps)
    channels = (f"{number}: {count:,}" for number, count in summary.channels.items())
    more = len(summary.channels) - _MOST_CHANNELS_SHOWN
    facts = {
        "Read as": summary.read_as,
        "Not used": ", ".join(summary.unused_columns),
        "Span": f"{summary.first_s:.6f} s to {summary.last_s:.6f} s ({summary.duration_s:.6g} s)",
        "Starts": summary.first_utc,
        "Resolution": format_duration(float(f"{summary.resolution_s:.5g}")),
        "Rate": f"{summary.rate_hz:,.6g}/s" if summary.rate_hz else "",
        "Exposure": f"{summary.exposure_s:.6g} s of good time" if summary.exposure_s else "",
        "Channels": "; ".join(islice(channels, _MOST_CHANNELS_SHOWN)) + (f"; and {more:,} more" if more > 0 else ""),
        "Gaps": "; ".join(gaps) or "none",
    }
    print_facts((label, value) for label, value in facts.items() if value)
