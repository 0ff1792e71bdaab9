"""The command that makes up a capture."""

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from elroi_codes import BeaconId, Clock, CodeShape, InputError
from elroi_codes._support import defaults
from elroi_codes._support.errors import quoted
from elroi_codes._support.options import Topic, options_of, parse_settings
from elroi_codes.link import Link
from elroi_codes.simulate import PRESETS, Scene, Source

from .. import _options as flags
from .._output import note, warn
from ._beacon import BeaconFlags
from ._station import link_from, open_station, sky_from


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


@dataclass(frozen=True)
class OtherSourceFlags:
    """The flags that add a second beacon or a laser."""

    laser: Annotated[
        float | None,
        flags.option("--laser", "NUMBER", "Add a laser with no ID, at these photons/s.", Topic.OTHER_LIGHT),
    ] = None
    laser_period: Annotated[
        float | None, flags.duration("--laser-period", "The period of --laser.", Topic.OTHER_LIGHT, defaults.PERIOD_S)
    ] = None
    second_id: Annotated[
        str | None, flags.option("--second-id", "ID", "Add a second beacon, which sends this ID.", Topic.OTHER_LIGHT)
    ] = None
    second_signal: Annotated[
        float | None,
        flags.option("--second-signal", "NUMBER", "The second beacon's photons/s.", Topic.OTHER_LIGHT, "10 x --signal"),
    ] = None

    def sources(self, first: Source, of_preset: tuple[Source, ...]) -> list[Source]:
        others = list(of_preset)
        if self.second_id is not None:
            beacon = BeaconId.parse(self.second_id, first.id.n if first.id else CodeShape().n)
            model = PRESETS["camera"].sources[1]
            others = [replace(model, id=beacon, clock=first.clock, signal_hz=10 * first.signal_hz)]
        if self.second_signal is not None and not others:
            raise InputError("--second-signal needs --second-id.")
        others = [replace(other, **_given(signal_hz=self.second_signal)) for other in others]
        if self.laser:
            others.append(Source(None, self.laser, clock=Clock(**_given(period_s=self.laser_period)), phase=0.83))
        return others


def simulate(
    *,
    preset: Annotated[
        str,
        flags.option(
            "--preset",
            "NAME",
            "The scene to start from: leo, or the paper's simulated, ground or camera. The defaults below are leo's.",
            Topic.SCENE,
        ),
    ] = "leo",
    beacon_flags: BeaconFlags,
    source_flags: Annotated[flags.Typed, flags.FlagsOf(Source)],
    scene_flags: Annotated[flags.Typed, flags.FlagsOf(Scene)],
    other_flags: OtherSourceFlags,
    camera: Annotated[
        bool,
        flags.switch("--camera", "Add x and y columns. Each of the camera's other flags implies this.", Topic.CAMERA),
    ] = False,
    orbit: flags.Orbit = None,
    norad: Annotated[
        str | None, flags.option("--object", "NORAD", "The satellite's number, if --orbit holds several.", flags.ORBIT)
    ] = None,
    site: flags.Site = None,
    start: flags.Start = None,
    along_track: Annotated[
        float | None, flags.duration("--along-track", "How far the satellite is ahead of its elements.", flags.ORBIT, 0)
    ] = None,
    from_link: Annotated[
        bool,
        flags.switch(
            "--link", "Take the rates from the link budget. Each of the link's flags implies this.", Topic.LINK_BEACON
        ),
    ] = False,
    link_flags: Annotated[flags.Typed, flags.FlagsOf(Link, without=("period", "pulse", "n", "w", "dmin"))],
    station: flags.Station = None,
    seed: flags.Seed = None,
    out: Annotated[
        Path | None, flags.option("--out", "FILE", "Write a .csv, .csv.gz or .npy file, and not stdout.", flags.OUTPUT)
    ] = None,
    force: flags.Force = False,
) -> None:
    """Write the photon times of a simulated beacon.

    Example: elroi-codes simulate --name BOREAS --signal 5 --seconds 60 --out test.csv
    """
    from elroi_codes import capture

    flags.check_out(out, force=force)
    if preset not in PRESETS:
        raise InputError(f"{quoted(preset)} is not a preset; choose from {', '.join(PRESETS)}.")
    scene = PRESETS[preset]
    beacon, clock = beacon_flags.chosen(scene.sources[0].clock)
    first = replace(
        scene.sources[0], id=beacon or scene.sources[0].id, clock=clock, **parse_settings(Source, source_flags)
    )
    sources = (first, *other_flags.sources(first, scene.sources[1:]))
    camera = camera or scene.camera or any(options_of(Scene)[key].option.topic == Topic.CAMERA for key in scene_flags)
    scene = replace(scene, sources=sources, camera=camera, **parse_settings(Scene, scene_flags))

    home = open_station(station)
    sky, ahead_s = sky_from(orbit, norad, site, start, home), along_track or 0
    if sky:
        warn(sky.warnings)
    elif ahead_s or site or start:
        raise InputError("--along-track, --site and --start need --orbit FILE.")
    if from_link or link_flags:
        from elroi_codes.link import lit_scene

        if "signal" in source_flags or "background" in scene_flags:
            raise InputError("The link sets the rates, so leave out either its flags, or --signal and --background.")
        scene = lit_scene(scene, link_from(link_flags, home), sky=sky, along_track_s=ahead_s)
        note(f"The link gives {scene.sources[0].signal_hz:.3g} in {scene.background_hz:.3g} photons/s, on average.")
    elif sky:
        scene = replace(scene, light_time=sky.light_time(scene.seconds, along_track_s=ahead_s))

    photons = capture.simulate(scene, seed=seed)
    if out and str(out) != "-":
        capture.write_capture(out, photons, force=force)
        note(f"Wrote {len(photons):,} photons to {out}.")
    else:
        sys.stdout.writelines(capture.capture_lines(photons))
