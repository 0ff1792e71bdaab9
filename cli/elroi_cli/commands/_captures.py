"""Commands that make captures and look at them."""

import sys
from dataclasses import asdict, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from elroi_codes import BeaconId, Clock, InputError
from elroi_codes._support.errors import NotFoundError, quoted
from elroi_codes._support.figures import check_figure_path, save_figure
from elroi_codes._support.units import format_duration

from .. import _options as flags
from .._output import note, print_facts, print_json, say, warn
from .._spelling import as_flags
from ._reading import Reading
from ._sky import sky_from
from ._station import Light, open_station

if TYPE_CHECKING:
    from elroi_codes.capture import Source

_MOST_CHANNELS_SHOWN = 32


def _rate(name: str, help: str) -> Any:
    return flags.option(name, "RATE", f"{help}, in photons/s.")


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _carrier(source: "Source", own_id: str | None, name: str | None, n: int | None, registry: Path) -> "Source":
    """The preset's source, with the ID (and a registered object's clock) that the flags ask for."""
    if own_id is not None and name is not None:
        raise InputError("Give either --id or --name.")
    if own_id is not None:
        beacon = BeaconId.parse(own_id, n or 128)
        if n is None and len(own_id) < 28:
            raise InputError(f"{quoted(own_id)} is short for an ID of 128 bits; give its length with --n.")
        return replace(source, id=beacon)
    if name is not None:
        with flags.open_registry(registry) as book:
            try:
                entry = book.find_one(name)
            except NotFoundError as error:  # Here that is bad input, and not the command's answer.
                raise InputError(f"{error} Name an entry, or give --id.") from None
        return replace(source, id=entry.id, clock=Clock(entry.period_s, entry.pulse_s))
    return source


def simulate(
    *,
    own_id: Annotated[str | None, flags.option("--id", "ID", "The ID to send (by default, the preset's).")] = None,
    name: Annotated[str | None, flags.option("--name", "KEY", "Send this registered object's ID and clock.")] = None,
    preset: Annotated[
        str,
        flags.option("--preset", "NAME", "leo, or the paper's simulated, ground or camera; flags override it."),
    ] = "leo",
    signal: Annotated[float | None, _rate("--signal", "The beacon's mean rate")] = None,
    background: Annotated[float | None, _rate("--background", "The background before any cut")] = None,
    seconds: Annotated[float | None, flags.duration("--seconds", "The capture's length.")] = None,
    period: flags.Period = None,
    pulse: flags.Pulse = None,
    phase: Annotated[float | None, flags.option("--phase", "CYCLES", "When slot 0 starts, from 0 to 1.")] = None,
    shift: Annotated[int | None, flags.option("--shift", "BIT", "The bit that slot 0 carries.")] = None,
    clock_ppm: Annotated[float | None, flags.option("--clock-ppm", "PPM", "How much too long the period is.")] = None,
    drift: Annotated[float | None, flags.option("--drift", "PPM/S", "How fast that error grows.")] = None,
    restart: Annotated[float | None, flags.duration("--restart", "It restarts at a new phase after this long.")] = None,
    off: Annotated[float | None, flags.duration("--off", "How long it is dark before each restart.")] = None,
    gap_slots: Annotated[int, flags.option("--gap-slots", "N", "Dark slots between repeats of the ID.")] = 0,
    wiring: Annotated[
        str | None,
        flags.option("--wiring", "FAULT", "reversed, inverted, reversed_inverted, bits_in_byte or byte_order."),
    ] = None,
    clock_step: Annotated[float | None, flags.duration("--clock-step", "The timestamps jump by this halfway.")] = None,
    afterpulse: Annotated[float, flags.option("--afterpulse", "SHARE", "The chance of a false count after each.")] = 0,
    dead_time: Annotated[float | None, flags.duration("--dead-time", "How long a count blinds the detector.")] = None,
    glints: Annotated[int, flags.option("--glints", "N", "Glints, each 0.1 s long.")] = 0,
    glint_photons: Annotated[int, flags.option("--glint-photons", "N", "Photons in a glint.")] = 3000,
    cloud: Annotated[float, flags.option("--cloud", "SHARE", "The share of the time lost to cloud.")] = 0,
    tumble: Annotated[float | None, flags.duration("--tumble", "The host hides the beacon for half of this.")] = None,
    laser: Annotated[float | None, _rate("--laser", "An uncoded pulse train")] = None,
    laser_period: Annotated[float | None, flags.duration("--laser-period", "Its period (by default 500us).")] = None,
    second_id: Annotated[str | None, flags.option("--second-id", "ID", "A second beacon's ID.")] = None,
    second_signal: Annotated[float | None, _rate("--second-signal", "Its rate (by default ten times --signal)")] = None,
    camera: Annotated[
        bool, flags.switch("--camera", "Add x and y columns, with a spot for each source; the flags below imply it.")
    ] = False,
    spot: Annotated[float | None, flags.option("--spot", "PIXELS", "A spot's sigma (by default 25).")] = None,
    host: Annotated[float | None, _rate("--host", "The host's sunlight, in the beacon's spot")] = None,
    wander: Annotated[float | None, flags.option("--wander", "PIXELS", "How far the pointing strays.")] = None,
    wander_period: Annotated[float | None, flags.duration("--wander-period", "One swing (by default 40s).")] = None,
    dark: Annotated[float, _rate("--dark", "Dark counts, which cloud does not stop")] = 0,
    hot_pixels: Annotated[int | None, flags.option("--hot-pixels", "N", "Hot pixels.")] = None,
    hot_pixel_rate: Annotated[float | None, _rate("--hot-pixel-rate", "Each one's rate (by default 200)")] = None,
    stars: Annotated[int | None, flags.option("--stars", "N", "Stars that cross the field, each in about 7 s.")] = None,
    star_rate: Annotated[float | None, _rate("--star-rate", "Each one's rate (by default 500)")] = None,
    orbit: flags.Orbit = None,
    norad: flags.Object = None,
    site: flags.Site = None,
    start: flags.Start = None,
    along_track: Annotated[
        float | None, flags.duration("--along-track", "How far ahead of its elements it is.")
    ] = None,
    from_link: Annotated[
        bool, flags.switch("--link", "Take the rates from the link budget, along any pass; its flags imply this.")
    ] = False,
    light: Light,
    station: flags.Station = None,
    n: flags.Bits = None,
    seed: flags.Seed = None,
    out: Annotated[Path | None, flags.option("--out", "FILE", "Write .csv, .csv.gz or .npy, not stdout.")] = None,
    force: flags.Force = False,
    registry: flags.RegistryPath = flags.DEFAULT_REGISTRY,
) -> None:
    """Write the photon times of a simulated beacon.

    Example: elroi-codes simulate --name BOREAS --signal 5 --seconds 60 --out test.csv
    """
    from elroi_codes import capture
    from elroi_codes.capture import capture_lines

    flags.check_out(out, force=force)
    if preset not in capture.PRESETS:
        raise InputError(f"{quoted(preset)} is not a preset; choose from {', '.join(capture.PRESETS)}.")
    scene = capture.PRESETS[preset]
    first = _carrier(scene.sources[0], own_id, name, n, registry)
    clock = replace(first.clock, **_given(period_s=period, pulse_s=pulse))
    timing = _given(phase=phase, shift=shift, clock_ppm=clock_ppm, drift_ppm_s=drift)
    first = replace(first, clock=clock, **timing, **_given(signal_hz=signal))
    first = replace(first, **_given(restart_s=restart, off_s=off, gap_slots=gap_slots, wiring=wiring))
    others = list(scene.sources[1:])
    if second_id is not None:
        beacon = BeaconId.parse(second_id, first.id.n if first.id else 128)
        others = [replace(capture.PRESETS["camera"].sources[1], id=beacon, clock=clock, signal_hz=10 * first.signal_hz)]
    if second_signal is not None and not others:
        raise InputError("--second-signal needs --second-id.")
    others = [replace(other, **_given(signal_hz=second_signal)) for other in others]
    if laser:
        others.append(capture.Source(None, laser, clock=Clock(**_given(period_s=laser_period)), phase=0.83))
    faults = _given(dead_time_s=dead_time, clock_step_s=clock_step, background_hz=background, seconds=seconds)
    weather = _given(afterpulse=afterpulse, glints=glints, glint_photons=glint_photons, cloud=cloud, tumble_s=tumble)
    imaging = _given(spot_pixels=spot, host_hz=host, wander_pixels=wander, wander_s=wander_period)
    imaging |= _given(hot_pixels=hot_pixels, hot_pixel_hz=hot_pixel_rate, stars=stars, star_hz=star_rate)
    camera = camera or scene.camera or bool(imaging)
    scene = replace(scene, sources=(first, *others), camera=camera, dark_hz=dark, **faults, **weather, **imaging)
    home = open_station(station)
    sky = sky_from(orbit, norad, site, start, home)
    warn(sky.warnings if sky else ())
    if along_track and not sky:
        raise InputError("--along-track needs --orbit FILE.")
    if from_link or light.is_given:
        from elroi_codes.link import lit_scene

        if signal is not None or background is not None:
            raise InputError("The link sets the rates, so leave out either its flags, or --signal and --background.")
        scene = lit_scene(scene, light.link(home), sky=sky, along_track_s=along_track or 0)
        note(f"The link gives {scene.sources[0].signal_hz:.3g} in {scene.background_hz:.3g} photons/s, on average.")
    elif sky:
        scene = replace(scene, light_time=sky.light_time(scene.seconds, along_track_s=along_track or 0))

    photons = capture.simulate(scene, seed=seed)
    if out and str(out) != "-":
        capture.write_capture(out, photons, force=force)
        note(f"Wrote {len(photons):,} photons to {out}.")
    else:
        sys.stdout.writelines(capture_lines(photons))


def inspect(
    files: Annotated[
        list[str],
        typer.Argument(metavar="CAPTURE", help="A file of photon times, or - for stdin; several with --join."),
    ],
    *,
    reading: Reading,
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
    reading = reading.at(open_station(station))
    capture, file = read_capture(reading.one_recording(files), reading.selection()), " + ".join(files)
    summary = summarise(capture)
    warn(summary.notes)
    if plot:
        from elroi_codes.capture import draw_capture

        save_figure(draw_capture(capture, file), plot, force=force)
    if as_json:
        values = asdict(summary)
        print_json({"capture": file, "warnings": [as_flags(note) for note in values.pop("notes")], **values})
        return
    say(f"{file}: {summary.photons:,} photons")
    gaps = (f"{length:.3g} s from {start:.3f} s" for start, length in summary.gaps)
    channels = (f"{number}: {count:,}" for number, count in summary.channels.items())
    more = len(summary.channels) - _MOST_CHANNELS_SHOWN
    facts = {
        "Read as": summary.read_as,
        "Not used": ", ".join(summary.unused_columns),
        "Span": f"{summary.first_s:.6f} s to {summary.last_s:.6f} s ({summary.duration_s:.6g} s)",
        "Resolution": format_duration(float(f"{summary.resolution_s:.5g}")),
        "Rate": f"{summary.rate_hz:,.6g}/s" if summary.rate_hz else "",
        "Exposure": f"{summary.exposure_s:.6g} s of good time" if summary.exposure_s else "",
        "Channels": "; ".join(islice(channels, _MOST_CHANNELS_SHOWN)) + (f"; and {more:,} more" if more > 0 else ""),
        "Gaps": "; ".join(gaps) or "none",
    }
    print_facts((label, value) for label, value in facts.items() if value)


COMMANDS = (simulate, inspect)
