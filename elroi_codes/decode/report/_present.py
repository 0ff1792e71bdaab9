"""A result for scripts, as JSON values, and for people, as labelled lines."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Protocol, TypeAlias

from ..._support.units import format_duration, rough_duration
from ...ids._values import BeaconId
from .._result import Beacon, Result
from ..search._clocks import SAME_WIDTH

_MOST_ORBITS_SHOWN = 3
_MOST_PPM = 127  # A crystal may be 100 ppm off, and Doppler shift adds up to 27.


class Owner(Protocol):
    """The object that carries an ID, as a registry's entry describes it."""

    @property
    def name(self) -> str | None: ...
    @property
    def norad(self) -> int | None: ...
    @property
    def state(self) -> str: ...


Owners: TypeAlias = Mapping[BeaconId, Owner]


def reworded(result: Result, wording: Callable[[str], str]) -> Result:
    """The result with `wording` applied to each message and warning."""
    beacons = tuple(
        replace(
            beacon,
            message=wording(beacon.message),
            orbit_message=beacon.orbit_message and wording(beacon.orbit_message),
        )
        for beacon in result.beacons
    )
    return replace(result, message=wording(result.message), beacons=beacons, notes=tuple(map(wording, result.warnings)))


def _owner(beacon: Beacon, owners: Owners) -> Owner | None:
    return owners.get(beacon.id) if beacon.id else None


def _resembled(beacon: Beacon, owners: Owners) -> Owner | None:
    return owners.get(beacon.resembles.id) if beacon.resembles else None


def _clock_error(beacon: Beacon, owners: Owners) -> tuple[float, float]:
    """The nominal period, which is its entry's if the beacon has one, and how many ppm longer the true period is."""
    owner, track = _owner(beacon, owners) or _resembled(beacon, owners), beacon.track
    nominal_s = getattr(owner, "period_s", None) or track.clock.period_s
    return nominal_s, 1e6 * (track.period_s / nominal_s - 1)


def _resembles_json(beacon: Beacon, owners: Owners) -> dict[str, object] | None:
    if beacon.resembles is None:
        return None
    owner = _resembled(beacon, owners)
    return {"id": str(beacon.resembles.id), "name": owner.name if owner else None, "change": beacon.resembles.change}


def warnings_of(result: Result, owners: Owners) -> list[str]:
    """The result's warnings, and one for each way in which a beacon's clock differs from what was expected."""
    warnings = list(result.warnings)
    for beacon in result.beacons:
        owner, track = _owner(beacon, owners) or _resembled(beacon, owners), beacon.track
        period_s, pulse_s = getattr(owner, "period_s", None), getattr(owner, "pulse_s", None)
        source = "its entry has" if pulse_s else "the search was for"
        if period_s and abs(_clock_error(beacon, owners)[1]) > _MOST_PPM:
            measured = format_duration(float(f"{track.period_s:.6g}"))
            warnings.append(f"The beacon's period is {measured}, but its entry has {format_duration(period_s)}.")
        # Only a width that the photons showed clearly was taken for the track.
        pulse_s, used_s = pulse_s or track.clock.pulse_s, beacon._train.track.clock.pulse_s
        widths_s = (used_s, beacon.measured_pulse_s or used_s)
        if min(widths_s) > SAME_WIDTH * (pulse_s + beacon._train.resolution_s) or max(widths_s) < pulse_s / SAME_WIDTH:
            warnings.append(
                f"The beacon's pulses are {rough_duration(widths_s[1])} wide, but {source} {format_duration(pulse_s)}."
            )
    return warnings


def _beacon_json(beacon: Beacon, result: Result, owners: Owners) -> dict[str, object]:
    owner, track = _owner(beacon, owners), beacon.track
    values = {
        "status": beacon.status,
        "message": beacon.message,
        "id": str(beacon.id) if beacon.id else None,
        "name": owner.name if owner else None,
        "norad": owner.norad if owner else None,
        "state": owner.state if owner else None,
        "recovered": str(beacon.recovered),
        "bit_errors": beacon.bit_errors,
        "runner_up_bit_errors": beacon.runner_up_bit_errors,
        "threshold": beacon.threshold,
        "reference_s": result.reference_s,
        "phase": track.phase,
        "shift": beacon.shift,
        "period_s": track.period_s,
        "pulse_s": track.clock.pulse_s,
        "clock_ppm": _clock_error(beacon, owners)[1],
        "photons_kept": beacon.photons_kept,
        "signal_rate_hz": beacon.signal_rate_hz,
        "background_rate_hz": beacon.background_rate_hz,
        "false_match_probability": beacon.false_match_probability,
        "more_seconds": beacon.more_seconds,
        "measured_pulse_s": beacon.measured_pulse_s,
        "stretches": [list(span_s) for span_s in beacon.stretches],
        "frame_slots": beacon.frame_slots,
        "resembles": _resembles_json(beacon, owners),
    }
    if beacon.orbit_message:
        return values | {
            "orbits": [asdict(orbit) for orbit in beacon.orbits],
            "orbit_message": beacon.orbit_message,
        }
    return dict(values)


def as_json(capture: str, result: Result, owners: Owners) -> dict[str, object]:
    return {
        "capture": capture,
        "status": result.status,
        "message": result.message,
        "photons": result.photons,
        "duration_s": result.duration_s,
        "reference_s": result.reference_s,
        "beacons": [_beacon_json(beacon, result, owners) for beacon in result.beacons],
        "warnings": warnings_of(result, owners),
        "read_as": result.read_as,
        "unused_columns": list(result.unused_columns),
    }


def headline(result: Result, owners: Owners) -> str:
    return _beacon_headline(result.beacons[0], owners) if result.beacons else "no signal"


def _beacon_headline(beacon: Beacon, owners: Owners) -> str:
    if beacon.resembles:
        owner = _resembled(beacon, owners)
        name = owner.name if owner and owner.name else beacon.resembles.id
        return f"unregistered, but resembles {name} ({beacon.resembles.change})"
    if beacon.id is None:
        return beacon.status
    owner = _owner(beacon, owners)
    if owner is None:
        return f"identified {beacon.id}"
    text = f"identified {owner.name or beacon.id}"
    if owner.norad:
        text += f" (NORAD {owner.norad})"
    if owner.state == "retired":
        text += ", which is retired"
    return text


def facts(result: Result, owners: Owners) -> list[tuple[str, str]]:
    """Labelled lines that follow the headline."""
    lines = []
    if not result.beacons:  # A file that was misread looks like an empty sky.
        lines.append(("Verdict", result.message))
        if result.read_as:
            lines.append(("Read as", result.read_as))
        if result.unused_columns:
            lines.append(("Not used", ", ".join(result.unused_columns)))
    for number, beacon in enumerate(result.beacons):
        track = beacon.track
        if number > 0:
            lines.append(("Also", _beacon_headline(beacon, owners)))
        if beacon.id:
            rival = "" if beacon.runner_up_bit_errors is None else f" (runner-up {beacon.runner_up_bit_errors})"
            lines.append(("ID", f"{beacon.id} at shift {beacon.shift}, bit errors {beacon.bit_errors}{rival}"))
            lines.append(("Confidence", f"false-match probability at most {beacon.false_match_probability:.1e}"))
        else:
            lines.append(("Verdict", beacon.message))
        nominal_s, ppm = _clock_error(beacon, owners)
        clock = f"{format_duration(nominal_s)} {ppm:+.3f} ppm, phase {track.phase:.3f}"
        if beacon.measured_pulse_s:
            clock += f", pulse {format_duration(float(f'{beacon.measured_pulse_s:.2g}'))}"
        lines.append(("Clock", clock))
        if len(beacon.stretches) > 1:
            seconds = sum(stop_s - start_s for start_s, stop_s in beacon.stretches)
            lines.append(("Stretches", f"{len(beacon.stretches)} of them, with {seconds:.0f} s in all"))
        rates = f"signal {beacon.signal_rate_hz:.1f}/s, background {beacon.background_rate_hz:.1f}/s"
        lines.append(("Rates", f"{rates}; kept {beacon.photons_kept:,} of {result.photons:,} photons"))
        for orbit in beacon.orbits[:_MOST_ORBITS_SHOWN]:
            offset = f"{orbit.along_track_s:+.2f} ± {orbit.along_track_error_s:.2f} s along track"
            label = " ".join(str(part) for part in (orbit.norad, orbit.name) if part) or "unnamed"
            lines.append(("Orbit", f"{label}: {offset}, residual {1e6 * orbit.residual_s:.2f} us"))
        if beacon.orbit_message:
            lines.append(("Object", beacon.orbit_message))
    return lines


def progress_line(result: Result) -> str:
    """One line on how a live decode stands."""
    line = f"{result.duration_s:6.1f} s, {result.photons:,} photons: "
    if not result.beacons:
        return line + "no clock yet"
    beacon = result.beacons[0]
    chance = f"false-match probability {beacon.false_match_probability:.1e}"
    return line + f"clock at {beacon.track.clock_ppm:+.1f} ppm, {beacon.photons_kept:,} kept, {chance}"
