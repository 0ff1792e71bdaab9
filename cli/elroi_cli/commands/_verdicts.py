"""What `decode` and `watch` share: the IDs to search, and the showing of a result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

from elroi_codes import BeaconId, Clock, InputError
from elroi_codes._support.figures import check_figure_path, save_figure
from elroi_codes._support.files import check_output

from .. import _options as flags
from .. import _shell
from .._options import DEFAULT_REGISTRY, open_registry
from .._output import print_facts, print_json, say, warn
from .._spelling import as_flags

if TYPE_CHECKING:
    from elroi_codes import Codebook
    from elroi_codes.decode import FileResult, Result
    from elroi_codes.orbit import Site
    from elroi_registry import Entry

Owners: TypeAlias = "dict[BeaconId, Entry]"


class Candidates:
    """The IDs of a registry, or of an ID file, and the clocks that they are sent with."""

    def __init__(self, registry: Path, ids: Path | None, id_format: str | None, launch: str | None) -> None:
        from elroi_codes import read_ids

        self.codebook: Codebook
        self.registered: Codebook | None = None  # All the registry's IDs, if only one launch's are searched.
        self.clocks: list[Clock] = []
        self.registry = None if ids else registry
        self.source = str(ids or registry) + (f", launch {launch}" if launch else "")
        if ids and launch is not None:
            raise InputError("--launch needs a registry; an ID file knows no launches.")
        if ids:
            self.codebook = read_ids(ids, id_format=id_format)
            return
        if registry == DEFAULT_REGISTRY and not registry.exists():
            raise InputError(f"There is no registry at {registry}; pass --registry PATH or --ids FILE.")
        with open_registry(registry) as book:
            self.codebook, self.clocks = book.codebook(launch=launch), book.clocks(launch=launch)
            if launch is not None:
                self.registered = book.codebook()
        if not len(self.codebook):
            warn([f"{registry} has no assigned or retired IDs, so no beacon can be identified."])

    def owners(self, result: "Result") -> Owners:
        named = [beacon.id for beacon in result.beacons if beacon.id]
        named += [beacon.resembles.id for beacon in result.beacons if beacon.resembles]
        if not (named and self.registry):
            return {}
        with open_registry(self.registry) as book:
            return {entry: book.find_one(str(entry)) for entry in named}

    def update_command(self, result: "Result", owners: Owners) -> str | None:
        """The command that would record which catalogued object the pass showed the beacon to be on."""
        beacon = result.beacons[0] if result.beacons else None
        if not (beacon and beacon.id and beacon.norad_from_orbit):
            return None
        recorded = owners[beacon.id].norad if beacon.id in owners else None
        if recorded == beacon.norad_from_orbit:
            return None
        if recorded:
            conflict = f"The registry has this beacon on object {recorded}, not {beacon.norad_from_orbit}"
            warn([f"{conflict}; check the station's clock, and confirm it on another pass, before changing that."])
        place = [] if self.registry in (None, DEFAULT_REGISTRY) else ["--registry", str(self.registry)]
        return _shell.join(
            ["elroi-codes", "registry", "update", str(beacon.id), "--norad", str(beacon.norad_from_orbit), *place]
        )


@dataclass(frozen=True)
class Outputs:
    """The flags that say how a result is shown, and where its figure, its report and its delay curve go."""

    plot: flags.Plot = None
    report: Annotated[
        Path | None, flags.option("--report", "FILE", "Write a self-contained HTML page.", flags.OUTPUT)
    ] = None
    track_out: Annotated[
        Path | None,
        flags.option(
            "--track-out", "FILE", "Write the measured delay and its error against time, as CSV.", flags.OUTPUT
        ),
    ] = None
    force: flags.Force = False
    as_json: flags.Json = False

    @property
    def draws(self) -> bool:
        """Whether any output needs the photons as well as the verdict."""
        return bool(self.plot or self.report or self.track_out)

    def for_each(self, captures: Sequence[str]) -> list["Outputs"]:
        """Checked paths for each capture. With several, each has its capture's name added."""
        stems = [Path(capture).name.partition(".")[0] for capture in captures]
        if len(set(stems)) < len(stems):
            stems = [f"{number}-{stem}" for number, stem in enumerate(stems, 1)]

        def named(path: Path | None, stem: str) -> Path | None:
            return path.with_name(f"{path.stem}-{stem}{path.suffix}") if path and len(stems) > 1 else path

        each = [
            replace(
                self,
                plot=named(self.plot, stem),
                report=named(self.report, stem),
                track_out=named(self.track_out, stem),
            )
            for stem in stems
        ]
        for outputs in each:
            paths = [path.resolve() for path in (outputs.plot, outputs.report, outputs.track_out) if path]
            if len(set(paths)) < len(paths):
                raise InputError("--plot, --report and --track-out each need a file of their own.")
            if outputs.plot:
                check_figure_path(outputs.plot, force=self.force)
            if outputs.report:
                check_output(outputs.report, force=self.force)
            if outputs.track_out:
                if outputs.track_out.resolve() in [Path(capture).resolve() for capture in captures if capture != "-"]:
                    raise InputError(f"{outputs.track_out} is a capture, which --track-out would replace; rename one.")
                check_output(outputs.track_out, force=self.force)
        return each


def show(
    done: "FileResult", candidates: Candidates, outputs: Outputs, settings: dict[str, object], site: "Site | None"
) -> int:
    """Print one capture's result, write its files, and return its exit code."""
    result = done.result
    if result is None:
        raise InputError(done.error)
    owners = candidates.owners(result)
    report, command = done.report(owners=owners, wording=as_flags), candidates.update_command(result, owners)
    to_record = [("To record", command)] if command else []
    warn(report.warnings, about=done.path)
    if outputs.track_out and not done.delays:
        warn([f"No delay was measured, so {outputs.track_out} has no rows."], about=done.path)
    if outputs.as_json:
        print_json(report.to_dict() | ({"update_command": command} if command else {}))
    else:
        say(f"{done.path}: {report.headline}")
        print_facts([*report.facts, *to_record])
    if outputs.plot:
        save_figure(report.figure(), outputs.plot, force=outputs.force)
    if outputs.report:
        report.write_html(outputs.report, settings=settings, more_facts=to_record, force=outputs.force)
    if outputs.track_out:
        from elroi_codes.decode import write_delays

        write_delays(outputs.track_out, done.delays, site=site, force=outputs.force)
    return 0 if result.status == "identified" else 1
