"""Commands that turn photon times into a name."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from elroi_codes import InputError
from elroi_codes._support import defaults
from elroi_codes._support.errors import follows_interrupt
from elroi_codes._support.options import Topic
from elroi_codes._support.units import parse_duration

from .. import _options as flags
from .._exit import failure_code
from .._fault import print_fault
from .._output import note, out_of, print_json, progress_of
from .._spelling import as_flags
from ._station import HowToRead, Join, SelectionFlags, open_station, site_from, sky_from
from ._verdicts import Candidates, Outputs, show

if TYPE_CHECKING:
    from elroi_codes.decode import Decoder, FileResult
    from elroi_codes.link import Station
    from elroi_codes.orbit import Site, Sky

_IDS = "The IDs to search"


@dataclass(frozen=True)
class Search:
    """The flags that say what to look for, which `decode` and `watch` share."""

    registry: flags.RegistryPath = flags.DEFAULT_REGISTRY
    ids: Annotated[Path | None, flags.option("--ids", "FILE", "Search this ID file, and not a registry.", _IDS)] = None
    id_format: Annotated[
        str | None,
        flags.option("--id-format", "hex|bits|sets", "How --ids is written, if it does not show that.", _IDS),
    ] = None
    launch: Annotated[str | None, flags.option("--launch", "TEXT", "Search only the IDs of this launch.", _IDS)] = None
    period: Annotated[
        str | None,
        flags.option(
            "--period",
            "TIME",
            "The beacon's nominal period, such as 500us. Give auto or LOW..HIGH to search for it.",
            Topic.CLOCK,
            "each in the registry",
        ),
    ] = None
    pulse: Annotated[
        float | None, flags.duration("--pulse", "The width of the beacon's pulse.", Topic.CLOCK, "each in the registry")
    ] = None
    tolerance_ppm: Annotated[
        float,
        flags.option(
            "--tolerance-ppm", "PPM", "How far the period may be from nominal, besides Doppler shift.", Topic.CLOCK
        ),
    ] = defaults.TOLERANCE_PPM
    method: Annotated[
        str,
        flags.option(
            "--method", "NAME", "The decoder to use: soft, or paper for the paper's own steps.", flags.VERDICT
        ),
    ] = "soft"
    effort: Annotated[
        str,
        flags.option("--effort", "LEVEL", "How long to search before giving up: quick, normal or deep.", flags.VERDICT),
    ] = "normal"
    false_match: flags.FalseMatch = defaults.FALSE_MATCH
    all_beacons: Annotated[
        bool, flags.switch("--all-beacons", "Search on after the first beacon is identified.", flags.VERDICT)
    ] = False
    orbit: flags.Orbit = None
    object: Annotated[
        str | None, flags.option("--object", "NORAD", "The satellite's number.", flags.ORBIT, "every object in view")
    ] = None
    site: flags.Site = None
    start: flags.Start = None
    max_along_track: Annotated[
        float,
        flags.duration(
            "--max-along-track",
            "How far ahead of or behind its elements the satellite may be.",
            flags.ORBIT,
            defaults.MAX_ALONG_TRACK_S,
        ),
    ] = defaults.MAX_ALONG_TRACK_S

    def prepare(self, station: "Station | None") -> tuple[Candidates, "Decoder", "Sky | None"]:
        from elroi_codes.decode import Decoder, choose_clocks

        candidates = Candidates(self.registry, self.ids, self.id_format, self.launch)
        period_s, periods_s = _period_or_range(self.period)
        decoder = Decoder(
            candidates.codebook,
            registered=candidates.registered,
            clocks=choose_clocks(candidates.clocks, period_s, self.pulse),
            periods_s=periods_s,
            tolerance_ppm=self.tolerance_ppm,
            method=self.method,
            effort=self.effort,
            false_match=self.false_match,
            all_beacons=self.all_beacons,
        )
        sky = sky_from(self.orbit, self.object, self.site, self.start, station, self.max_along_track)
        return candidates, decoder, sky

    def place(self, station: "Station | None") -> "Site | None":
        """The telescope's place, if it is known."""
        return site_from(self.site, station) if self.site or (station and station.site) else None

    def moment(self) -> datetime | None:
        """The moment of timestamp 0, if it is given."""
        if self.start is None:
            return None
        from elroi_codes.orbit import parse_utc

        return parse_utc(self.start)


def _period_or_range(text: str | None) -> tuple[float | None, tuple[float, float] | Literal["auto"] | None]:
    """What `--period` says: one period, or a range to search."""
    if text is None:
        return None, None
    if text.strip().lower() == "auto":
        return None, "auto"
    low, dots, high = text.partition("..")
    try:
        return (None, (parse_duration(low), parse_duration(high))) if dots else (parse_duration(text), None)
    except InputError as error:
        raise typer.BadParameter(
            f"{error} Or give auto, or a range such as 100us..2ms.", param_hint="'--period'"
        ) from None


def _settings(
    search: Search, reading: HowToRead, candidates: Candidates, decoder: "Decoder", sky: "Sky | None"
) -> dict[str, object]:
    """What a report lists of how the capture was decoded."""
    shown = ["method", "effort", "false_match", "tolerance_ppm", "all_beacons", "period"]
    if sky:  # The site may be the station's, so show it as it was taken.
        search = replace(search, site=str(sky.site))
        shown += ["orbit", "object", "site", "start", "max_along_track"]
    return {
        "IDs searched": f"{len(decoder.codebook):,} from {candidates.source} ({decoder.codebook.shape})",
        "Clocks": "; ".join(map(str, decoder.clocks)),
        **{f"--{name.replace('_', '-')}": getattr(search, name) for name in shown},
        **({"--orbit": ", ".join(map(str, search.orbit))} if search.orbit else {}),
        **reading.by_flag(),
    }


def decode(
    captures: Annotated[list[str], typer.Argument(metavar="CAPTURE", help="Files of photon times, or - for stdin.")],
    search: Search,
    selection_flags: SelectionFlags,
    outputs: Outputs,
    join: Join = None,
    station: flags.Station = None,
    combine: Annotated[
        bool, flags.switch("--combine", "The captures are separate looks at one object.", flags.VERDICT)
    ] = False,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
) -> None:
    """Find the beacon in each capture and name it.

    Without --period, each clock in the registry is tried.

    Example: elroi-codes decode pass.csv --report pass.html
    """
    from elroi_codes import Workers
    from elroi_codes.decode import decode_files

    home = open_station(station)
    reading = HowToRead.of(selection_flags, join, home)
    each_output = outputs.for_each(captures[:1] if reading.join or combine else captures)
    selection = reading.selection()
    candidates, decoder, sky = search.prepare(home)
    site = search.place(home)
    settings, worst = _settings(search, reading, candidates, decoder, sky), 0
    with (
        Workers(jobs=jobs, scheduler=scheduler) as workers,
        progress_of("Captures", out_of) as progress,
        progress_of("Searching") as searching,
    ):
        results = decode_files(
            decoder,
            captures,
            selection=selection,
            sky=sky,
            workers=workers,
            join=reading.join,
            combine=combine,
            diagnostics=outputs.draws,
            start=search.moment(),
            progress=searching,
        )
        for index, done in enumerate(results):
            worst = max(worst, _show_one(done, candidates, each_output[index], settings, site))
            if outputs.as_json and done.error and len(each_output) > 1:
                print_json({"capture": done.path, "status": "error", "error": as_flags(done.error), "beacons": []})
            progress(index + 1, len(each_output))
    raise typer.Exit(worst)


def _show_one(
    done: "FileResult", candidates: Candidates, outputs: Outputs, settings: dict[str, object], site: "Site | None"
) -> int:
    """Show one capture's result, or why there is none, and return its exit code. The rest of a batch goes on."""
    if done.fault:
        return print_fault(done.error or done.path, done.fault)
    try:
        return show(done, candidates, outputs, settings, site)
    except (OSError, MemoryError):  # The output or the machine has failed, and would fail the rest too.
        raise
    except Exception as error:
        if follows_interrupt(error):
            raise
        return failure_code(error)


def watch(
    captures: Annotated[
        list[str],
        typer.Argument(
            metavar="CAPTURE", help="A growing file of text or records, or - for stdin; several with --join."
        ),
    ],
    search: Search,
    selection_flags: SelectionFlags,
    outputs: Outputs,
    join: Join = None,
    station: flags.Station = None,
    idle: Annotated[
        float,
        flags.duration(
            "--idle", "Give up if the file does not appear, or grow, for this long.", Topic.READING, defaults.IDLE_S
        ),
    ] = defaults.IDLE_S,
) -> None:
    """Decode photon times as they arrive.

    It exits with the verdict as soon as that is sure.

    Example: elroi-codes watch pass.csv --idle 30s
    """
    from elroi_codes import decode

    home = open_station(station)
    reading = HowToRead.of(selection_flags, join, home)
    (own_outputs,) = outputs.for_each(reading.one_recording(captures)[:1])
    selection = reading.selection()
    candidates, decoder, sky = search.prepare(home)
    settings, site = _settings(search, reading, candidates, decoder, sky), search.place(home)
    done = decode.watch(
        decoder,
        captures,
        selection=selection,
        sky=sky,
        idle_s=idle,
        on_look=lambda result: note(decode.Report(result).progress_line),
        diagnostics=outputs.draws,
        start=search.moment(),
    )
    raise typer.Exit(show(done, candidates, own_outputs, settings, site))
