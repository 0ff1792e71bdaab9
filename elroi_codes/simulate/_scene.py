"""What is to be simulated: the beacons, the sky and the detector."""

from collections.abc import Callable
from dataclasses import dataclass, field

from .._support.arrays import Floats
from .._support.errors import InputError, quoted
from .._support.units import DAY_S, check_range
from ..ids._images import CHANGES, Image, images
from ..ids._values import BeaconId, Clock

MAX_SIMULATED_PHOTONS = 200_000_000  # Each array of so many times takes 1.6 GB, and several are held at once.
STAR_S = 20  # For how long a star's light is drawn: enough to cross the sensor from any point on it.
_SHORTEST_RUN_S, _MOST_GAP_SLOTS = 0.01, 100_000  # Beyond these, a unit has slipped.


@dataclass(frozen=True)
class Source:
    """A beacon, or an uncoded train of pulses such as a laser's.

    Slot k starts at `k + phase` periods, and carries bit `(k + shift) mod n` of the ID.

    Attributes:
        id: The ID that it sends; `None` for a flash in every slot.
        signal_hz: The mean rate of its detected photons, per second. The default is the paper's for a CubeSat in LEO.
        clock: Its nominal period and pulse width.
        phase: When slot 0 starts, in periods, from 0 to 1.
        shift: The bit that slot 0 carries.
        clock_ppm: How much longer than nominal its period is at first, in parts per million.
        drift_ppm_s: How fast its period grows, in parts per million each second.
        position: The (x, y) of its spot on a camera, in pixels.
        restart_s: How long it runs before it restarts at a new phase and shift, in seconds; 0 for ever.
        off_s: How long it is dark before each restart, in seconds. `signal_hz` is its rate while it runs.
        gap_slots: The dark slots that faulty firmware leaves between repeats of the ID.
        wiring: A fault in how the ID is sent: `reversed`, `inverted`, `reversed_inverted`, `bits_in_byte` or
            `byte_order`.
    """

    id: BeaconId | None
    signal_hz: float = 3.3
    clock: Clock = field(default_factory=Clock, kw_only=True)
    phase: float = field(default=0.25, kw_only=True)
    shift: int = field(default=0, kw_only=True)
    clock_ppm: float = field(default=0.0, kw_only=True)
    drift_ppm_s: float = field(default=0.0, kw_only=True)
    position: tuple[float, float] = field(default=(400.0, 500.0), kw_only=True)
    restart_s: float = field(default=0.0, kw_only=True)
    off_s: float = field(default=0.0, kw_only=True)
    gap_slots: int = field(default=0, kw_only=True)
    wiring: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        check_range("The signal rate", self.signal_hz, 0)
        check_range("The phase", self.phase, 0, 1)
        check_range("The clock error, in ppm,", self.clock_ppm, -1e5, 1e5)
        check_range("The clock drift, in ppm/s,", self.drift_ppm_s, -10, 10)
        check_range("The time to a restart, in seconds,", self.restart_s, _SHORTEST_RUN_S if self.restart_s else 0)
        check_range("The dark time, in seconds,", self.off_s, 0)
        check_range("The number of slots between repeats", self.gap_slots, 0, _MOST_GAP_SLOTS)
        if self.off_s and not self.restart_s:
            raise InputError("`off_s` needs `restart_s`, the time for which the beacon runs.")
        if self._sent is not None and self._sent.weight == 0:
            raise InputError("An ID with no ones sends no light; give another.")

    @property
    def _sent(self) -> BeaconId | None:
        """The word that it really sends."""
        if self.id is None or self.wiring is None:
            return self.id
        faults: dict[str, Image] = {}
        for image in images(self.id.n):
            faults.setdefault(image.change, image)
        if self.wiring in CHANGES and self.wiring not in faults:
            raise InputError(
                f"{quoted(self.wiring)} needs an ID of two or more whole bytes, "
                f"so n must be a multiple of 8 from 16 up, and not {self.id.n}."
            )
        if self.wiring not in faults:
            raise InputError(f"{quoted(self.wiring)} is not a fault of wiring; choose from {', '.join(faults)}.")
        return faults[self.wiring].of(self.id)


@dataclass(frozen=True)
class Scene:
    """What the telescope looks at, and for how long. Rates are those of a clear sky and a perfect counter.

    Attributes:
        sources: The beacons and lasers in view. Only the first rides on the satellite that tumbles and moves.
        background_hz: The rate of steady background photons, per second.
        seconds: The length of the capture, in seconds.
        afterpulse: The chance that a count is followed by a false one.
        dead_time_s: How long the counter is blind after each count, in seconds.
        glints: The number of flashes of sunlight, each 0.1 s long, at random times.
        glint_photons: The photons in each glint.
        cloud: The share of the time in which all light is lost, in gaps of about 10 s.
        tumble_s: The satellite's period of tumbling, in seconds, for half of which it hides the first source; 0 for
            none.
        camera: Whether each photon also has a position, on a sensor 1,024 pixels square.
        light_time: A function from arrival times to the first source's light times, both in seconds, such as
            `Sky.light_time` gives. Its signal then falls as the square of the light time, about its mean.
        clock_step_s: How far the receiver's clock jumps forward halfway through the capture, in seconds.
        dark_hz: The rate of dark counts, per second. Unlike the background, they go on under cloud.
        spot_pixels: The standard deviation of every spot on the camera, along each axis.
        host_hz: The rate of the host's sunlight, per second, which falls in the first source's spot.
        wander_pixels: The most that loose tracking moves the image along each axis. Light off the sensor is lost.
        wander_s: About how long one swing of that takes, in seconds. The path is the same for every seed.
        hot_pixels: The number of hot pixels, at random places.
        hot_pixel_hz: The rate of each, per second.
        stars: The number of stars that cross the field, at 150 pixels a second and at random times.
        star_hz: The rate of each while it is in view, per second.
        signal_profile: A function from arrival times, in seconds, to the first source's brightness, in any unit. It
            takes the place of the fall with light time, and `signal_hz` is still the mean.
        background_profile: The same for the background, whose mean is `background_hz`.
    """

    sources: tuple[Source, ...]
    background_hz: float = 90.0
    seconds: float = 180.0
    afterpulse: float = field(default=0.0, kw_only=True)
    dead_time_s: float = field(default=0.0, kw_only=True)
    glints: int = field(default=0, kw_only=True)
    glint_photons: int = field(default=3000, kw_only=True)
    cloud: float = field(default=0.0, kw_only=True)
    tumble_s: float = field(default=0.0, kw_only=True)
    camera: bool = field(default=False, kw_only=True)
    light_time: Callable[[Floats], Floats] | None = field(default=None, kw_only=True)
    clock_step_s: float = field(default=0.0, kw_only=True)
    dark_hz: float = field(default=0.0, kw_only=True)
    spot_pixels: float = field(default=25.0, kw_only=True)
    host_hz: float = field(default=0.0, kw_only=True)
    wander_pixels: float = field(default=0.0, kw_only=True)
    wander_s: float = field(default=40.0, kw_only=True)
    hot_pixels: int = field(default=0, kw_only=True)
    hot_pixel_hz: float = field(default=200.0, kw_only=True)
    stars: int = field(default=0, kw_only=True)
    star_hz: float = field(default=500.0, kw_only=True)
    signal_profile: Callable[[Floats], Floats] | None = field(default=None, kw_only=True)
    background_profile: Callable[[Floats], Floats] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        check_range("The clock's step, in seconds,", self.clock_step_s, -1, 1)
        check_range("The background rate", self.background_hz, 0)
        check_range("The length, in seconds,", self.seconds, 1e-3, DAY_S)
        check_range("The chance of an afterpulse", self.afterpulse, 0, 1)
        check_range("The dead time, in seconds,", self.dead_time_s, 0, 1)
        check_range("The number of glints", self.glints, 0, 1e6)
        check_range("The photons in a glint", self.glint_photons, 0, 1e9)
        check_range("The share of cloud", self.cloud, 0, 0.95)
        check_range("The tumbling period", self.tumble_s, 0)
        check_range("The rate of dark counts", self.dark_hz, 0)
        check_range("The spot's size, in pixels,", self.spot_pixels, 0, 1e4)
        check_range("The host's rate", self.host_hz, 0)
        check_range("The wander, in pixels,", self.wander_pixels, 0, 1e5)
        check_range("The wander's period, in seconds,", self.wander_s, 1e-3)
        check_range("The number of hot pixels", self.hot_pixels, 0, 1e6)
        check_range("The rate of a hot pixel", self.hot_pixel_hz, 0)
        check_range("The number of stars", self.stars, 0, 1e4)
        check_range("The rate of a star", self.star_hz, 0)
        if not self.camera and (self.wander_pixels or self.hot_pixels or self.stars):
            raise InputError("Wander, hot pixels and stars need a camera; set `camera`.")
        if self.host_hz and not self.sources:
            raise InputError("The host's light falls in the first source's spot; give one, if only with no signal.")
        rate_hz = self.background_hz + sum(source.signal_hz for source in self.sources)
        rate_hz += self.dark_hz + self.host_hz + self.hot_pixels * self.hot_pixel_hz
        passing = self.glints * self.glint_photons + self.stars * self.star_hz * STAR_S
        if rate_hz * self.seconds + passing > MAX_SIMULATED_PHOTONS:
            raise InputError(
                f"That is past the limit of {MAX_SIMULATED_PHOTONS:,} photons; lower a rate or the length."
            )
