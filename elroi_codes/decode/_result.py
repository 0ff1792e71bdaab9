"""What decoding a capture gives."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from .._support.errors import HasWarnings
from ..ids._values import BeaconId
from .curves._track import FittedTrack
from .track._train import Train

Status: TypeAlias = Literal["identified", "unregistered", "inconclusive", "no_signal"]


@dataclass(frozen=True, slots=True)
class OrbitFit:
    """How well an object's elements explain a measured delay curve.

    Attributes:
        norad: The object's catalogue number, if its elements give one.
        name: The object's name, if its elements give one.
        along_track_s: How far the satellite is ahead of its elements, in seconds; negative if it is behind.
        along_track_error_s: The standard error of that offset, in seconds.
        residual_s: The root mean square of the delay that the offset and the beacon's clock leave, in seconds.
        probability: The object's share of the likelihood among those in view; 0 if its curve does not fit at all.
    """

    norad: int | None
    name: str | None
    along_track_s: float
    along_track_error_s: float
    residual_s: float
    probability: float


@dataclass(frozen=True, slots=True)
class Resemblance:
    """A registered ID that a beacon would be sending, but for a fault.

    Attributes:
        id: The registered ID.
        change: The fault: `reversed`, `inverted`, `reversed_inverted`, `bits_in_byte` or `byte_order`.
    """

    id: BeaconId
    change: str


@dataclass(frozen=True, eq=False)
class Beacon:
    """One beacon in a capture.

    Attributes:
        status: `identified`; `unregistered` if it was read well but is none of the IDs; otherwise `inconclusive`.
        message: The verdict in a sentence, with what to do next if there is no name.
        id: The beacon's ID, or `None` unless it is identified.
        shift: Slot k of `track` carries bit `(k + shift) mod n` of `id`. `None` unless it is identified.
        false_match_probability: A bound on the chance that noise, or a beacon with a random ID, would match so well.
        recovered: The word of hard decisions, in slot order.
        threshold: The least count that was read as a 1, in photons.
        bit_errors: The bits in which `recovered` differs from the best ID; `None` if the codebook is empty.
        runner_up_bit_errors: The same for the nearest other ID; `None` if there is none.
        photons_kept: The number of photons that passed the phase cut.
        signal_rate_hz: The beacon's photons a second: over the capture or, if it was read from stretches, over those.
        background_rate_hz: All other photons a second, before the cut.
        more_seconds: About how much longer an inconclusive beacon needs watching, in seconds, where that would help.
            If its stretches are too short to add up, it is the length of one unbroken look, and `message` says so.
        orbits: With a sky, the objects in view, starting with the one that best explains the delay curve.
        orbit_message: With a sky, what the delay curve says of those objects, in a sentence.
        norad_from_orbit: The catalogue number of the first of `orbits`, if the pass singles it out and the number
            is no placeholder.
        measured_pulse_s: The width of its pulses at half their height, in seconds, with any jitter of the detector's.
        stretches: The start and the stop of each stretch whose photons were added, in seconds after the result's
            `reference_s`. `track`, `shift` and `recovered` are those of the richest.
        frame_slots: How many slots its pattern takes to repeat; `None` if it is too faint to tell.
        resembles: The ID that it would be but for a fault, at the same false-match level, if there is one.
    """

    status: Status
    message: str
    id: BeaconId | None
    shift: int | None
    false_match_probability: float
    recovered: BeaconId
    threshold: int
    bit_errors: int | None
    runner_up_bit_errors: int | None
    photons_kept: int
    signal_rate_hz: float
    background_rate_hz: float
    more_seconds: float | None
    _train: Train = field(repr=False)
    orbits: tuple[OrbitFit, ...] = ()
    orbit_message: str | None = None
    norad_from_orbit: int | None = None
    measured_pulse_s: float | None = None
    stretches: tuple[tuple[float, float], ...] = ()
    frame_slots: int | None = None
    resembles: Resemblance | None = None
    _stretches: tuple[Train, ...] = field(default=(), repr=False)
    _looks: tuple[int, ...] = field(default=(), repr=False)
    """If looks were combined, the index of the one that each of `_stretches` is from."""

    @property
    def track(self) -> FittedTrack:
        """When the beacon's pulses arrive: its period, phase and delay curve."""
        return self._train.track.against(self._train.nominal)


@dataclass(frozen=True, eq=False)
class Result(HasWarnings):
    """The verdict on a capture.

    Attributes:
        status: That of the best beacon (`identified`, `unregistered` or `inconclusive`), or `no_signal`.
        message: The verdict in a sentence, with what to do next if there is no name.
        photons: The number of photons in the capture.
        duration_s: The length of the capture, in seconds.
        reference_s: The whole second, on the capture's own clock, from which times and slots are counted.
        beacons: The best beacon or, with `all_beacons`, every one: in the order of the statuses above, and then the
            brightest first.
        pulse_trains: The nominal period, in seconds, of each train that was set aside as carrying no ID.
        notes: Warnings and remarks from reading and decoding, a sentence each.
        read_as: How the capture's file was read, as on the capture.
        unused_columns: The columns of that file that were given no role, as on the capture.
    """

    status: Status
    message: str
    photons: int
    duration_s: float
    reference_s: int
    beacons: tuple[Beacon, ...]
    pulse_trains: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()
    read_as: str | None = None
    unused_columns: tuple[str, ...] = ()
