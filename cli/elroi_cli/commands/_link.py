"""The command that says whether a telescope will see a beacon."""

from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

from elroi_codes._support import defaults
from elroi_codes._support.figures import check_figure_path, save_figure

from .. import _options as flags
from .._output import print_facts, print_json, print_table, say, warn
from ._station import LinkFlags, link_from, open_station

if TYPE_CHECKING:
    from elroi_codes.link import Budget

_BEAM = " The paper's beam is about 145 degrees wide, which is 4.4 sr."
_LIMITS = {"clock": "finding the clock", "id": "reading the ID"}


def _show(found: "Budget", count: int) -> None:
    rows: list[list[str]] = []
    rates_hz = {}
    for light, terms in groupby(found.terms, lambda term: term.light):
        for index, term in enumerate(terms):
            decibels = "" if term.db is None else f"{term.db:+6.1f}"
            result = f"{term.result:.3g} {term.unit}"
            rows.append(["" if index else light.capitalize(), term.name, term.value, decibels, result, term.source])
            rates_hz[light] = term.result
    print_table(["", "term", "value", "    dB", "so far", "source"], rows)
    say("")
    parts = [f"{light} {rate_hz:.3g}" for light, rate_hz in rates_hz.items() if light != "signal"]
    if "sky" not in rates_hz:
        parts.append("no sky without --sky or --field-arcsec")
    wait = "More than 10 hours" if found.seconds_to_name is None else f"{found.seconds_to_name:,g} s"
    named = f"{100 * found.share:g}% of captures among {count:,} IDs"
    assumed = dict.fromkeys(term.name.lower() for term in found.terms if term.source == "assumed")
    facts = {
        "Signal": f"{found.signal_rate_hz:.3g}/s",
        "Background": f"{found.background_rate_hz:.3g}/s ({', '.join(parts)})",
        "To a name": f"{wait}, for {named}; limited by {_LIMITS[found.limited_by]}",
        "Assumed": f"These are assumed: {', '.join(assumed)}.{_BEAM if 'beam' in assumed else ''}" if assumed else "",
    }
    print_facts((label, value) for label, value in facts.items() if value)


def link(
    *,
    link_flags: LinkFlags,
    station: flags.Station = None,
    count: Annotated[
        int, flags.count("--count", "The number of IDs that will be searched.", flags.VERDICT)
    ] = defaults.ID_COUNT,
    share: flags.NamedShare = defaults.NAMED_SHARE,
    false_match: flags.FalseMatch = defaults.FALSE_MATCH,
    plot: flags.Plot = None,
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """Work out the link budget, and the time to a name.

    The defaults give the paper's 3.3 signal and 90 background photons/s. The figure shows the time against the range
    and the telescope's diameter.

    Example: elroi-codes link --telescope-m 0.5 --range-km 600 --elevation-deg 45 --sky 19
    """
    from elroi_codes.link import budget, draw_link

    if plot:
        check_figure_path(plot, force=force)
    chosen = link_from(link_flags, open_station(station))
    found = budget(chosen, count=count, share=share, false_match=false_match)
    warn(found.warnings)
    if plot:
        save_figure(draw_link(chosen, count=count, share=share, false_match=false_match), plot, force=force)
    if as_json:
        print_json(asdict(found))
    else:
        _show(found, count)
