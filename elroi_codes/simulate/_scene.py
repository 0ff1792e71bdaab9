"""What is to be simulated: the beacons, the sky and the detector."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Annotated

from .._support import defaults
from .._support.errors import InputError
from .._support.options import DURATION, NUMBER, OptionSpec, Topic, check_limits, documents_options, text
from .._support.units import DAY_S, check_range
from ..ids._values import BeaconId, Clock

if TYPE_CHECKING:
    from .._support.arrays import Floats

MAX_SIMULATED_PHOTONS = 200_000_000  # Each array of so many times takes 1.6 GB, and several are held at once.
STAR_S = 20  # For how long a star's light is drawn: enough to cross the sensor from any point on it.
_SHORTEST_RUN_S = 0.01  # Below this, a unit has slipped.


@documents_options
@dataclass(frozen=True)
class Source:
    """A beacon, or an uncoded train of pulses such as a laser's.

    Slot k starts at `k + phase` periods, and carries bit `(k + shift) mod n` of the ID.

    Attributes:
        id: The ID that it sends; `None` for a flash in every slot.
        clock: Its nominal period and pulse width.
        position: The (x, y) of its spot on a camera, in pixels.
    """

    id: BeaconId | None
    signal_hz: Annotated[
        float, OptionSpec(Topic.BEACON, "The signal rate, in photons/s. It is the mean while the beacon runs.", (0,))
    ] = defaults.SIGNAL_HZ
    _: KW_ONLY
    clock: Clock = field(default_factory=Clock)
    phase: Annotated[float, OptionSpec(Topic.CLOCK, "The phase at which slot 0 starts, in periods.", (0, 1))] = 0.25
    shift: Annotated[int, OptionSpec(Topic.CLOCK, "The bit of the ID that slot 0 carries.")] = 0
    clock_ppm: Annotated[
        float,
        OptionSpec(Topic.CLOCK, "The clock error, in ppm. It is positive if the period is too long.", (-1e5, 1e5)),
    ] = 0.0
    drift_ppm_s: Annotated[
        float,
        OptionSpec(
            Topic.CLOCK,
            "The clock drift, in ppm/s. It is positive if the period grows.",
            (-10, 10),
            NUMBER,
            key="drift",
        ),
    ] = 0.0
    position: tuple[float, float] = (400.0, 500.0)
    restart_s: Annotated[
        float,
        OptionSpec(Topic.FAULTS, "The time to a restart at a new phase and shift, in seconds. 0 means never.", (0,)),
    ] = 0.0
    off_s: Annotated[float, OptionSpec(Topic.FAULTS, "The dark time before each restart, in seconds.", (0,))] = 0.0
    gap_slots: Annotated[
        int, OptionSpec(Topic.FAULTS, "The number of dark slots between repeats of the ID.", (0, 100_000))
    ] = 0
    wiring: Annotated[
        str | None,
        OptionSpec(
            Topic.FAULTS,
            "A fault in how the ID is sent: reversed, inverted, reversed_inverted, bits_in_byte or byte_order.",
            kind=text("FAULT"),
        ),
    ] = None

    def __post_init__(self) -> None:
        check_limits(self)
        if self.restart_s:
            check_range("The time to a restart, in seconds,", self.restart_s, _SHORTEST_RUN_S)
        if self.off_s and not self.restart_s:
            raise InputError("`off_s` needs `restart_s`, the time for which the beacon runs.")
        if (word := word_sent(self)) is not None and word.weight == 0:
            raise InputError("An ID with no ones sends no light; give another.")


def word_sent(source: Source) -> BeaconId | None:
    """The word that a source really sends, with any fault of its wiring."""
    if source.id is None or source.wiring is None:
        return source.id
    from ..ids._images import miswired  # It needs NumPy, which `--help` must not load.

    return miswired(source.id, source.wiring)


@documents_options
@dataclass(frozen=True)
class Scene:
    """What the telescope looks at, and for how long. Rates are those of a clear sky and a perfect counter.

    Attributes:
        sources: The beacons and lasers in view. Only the first rides on the satellite that tumbles and moves.
        camera: Whether each photon also has a position, on a sensor 1,024 pixels square.
        light_time: A function from arrival times to the first source's light times, both in seconds, such as
            `Sky.light_time` gives. Its signal then falls as the square of the light time, about its mean.
        signal_profile: A function from arrival times, in seconds, to the first source's brightness, in any unit. It
            takes the place of the fall with light time, and `signal_hz` is still the mean.
        background_profile: The same for the background, whose mean is `background_hz`.
    """

    sources: tuple[Source, ...]
    background_hz: Annotated[
        float, OptionSpec(Topic.OTHER_LIGHT, "The background rate before any cut, in photons/s.", (0,))
    ] = float(defaults.BACKGROUND_HZ)
    seconds: Annotated[
        float, OptionSpec(Topic.SCENE, "The length of the capture, in seconds.", (1e-3, DAY_S), DURATION)
    ] = 180.0
    _: KW_ONLY
    afterpulse: Annotated[
        float, OptionSpec(Topic.DETECTOR, "The chance of an afterpulse after each count.", (0, 1))
    ] = 0.0
    dead_time_s: Annotated[float, OptionSpec(Topic.DETECTOR, "The dead time after each count, in seconds.", (0, 1))] = (
        0.0
    )
    glints: Annotated[
        int,
        OptionSpec(Topic.OTHER_LIGHT, "The number of glints. Each is a flash of sunlight that lasts 0.1 s.", (0, 1e6)),
    ] = 0
    glint_photons: Annotated[int, OptionSpec(Topic.OTHER_LIGHT, "The number of photons in a glint.", (0, 1e9))] = 3000
    cloud: Annotated[
        float,
        OptionSpec(Topic.OTHER_LIGHT, "The share of cloud. It stops all light, for about 10 s at a time.", (0, 0.95)),
    ] = 0.0
    tumble_s: Annotated[
        float,
        OptionSpec(
            Topic.BEACON,
            "The tumbling period, in seconds. The beacon is hidden for half of each turn.",
            (0,),
            unset="none",
        ),
    ] = 0.0
    camera: bool = False
    light_time: "Callable[[Floats], Floats] | None" = None
    clock_step_s: Annotated[
        float, OptionSpec(Topic.DETECTOR, "The step of the receiver's clock halfway through, in seconds.", (-1, 1))
    ] = 0.0
    dark_hz: Annotated[
        float, OptionSpec(Topic.DETECTOR, "The rate of dark counts, in counts/s. They go on under cloud.", (0,))
    ] = 0.0
    spot_pixels: Annotated[
        float,
        OptionSpec(
            Topic.CAMERA,
            "The spot's size, in pixels. It is the standard deviation along each axis.",
            (0, 1e4),
            key="spot",
        ),
    ] = 25.0
    host_hz: Annotated[
        float,
        OptionSpec(Topic.CAMERA, "The rate of the host's sunlight, in photons/s. It falls in the beacon's spot.", (0,)),
    ] = 0.0
    wander_pixels: Annotated[
        float,
        OptionSpec(Topic.CAMERA, "The most that loose tracking moves the image, in pixels.", (0, 1e5), key="wander"),
    ] = 0.0
    wander_s: Annotated[
        float,
        OptionSpec(Topic.CAMERA, "The period of the image's wander, in seconds.", (1e-3,), key="wander_period"),
    ] = 40.0
    hot_pixels: Annotated[
        int, OptionSpec(Topic.CAMERA, "The number of hot pixels. They are at random places.", (0, 1e6))
    ] = 0
    hot_pixel_hz: Annotated[
        float, OptionSpec(Topic.CAMERA, "The rate of each hot pixel, in counts/s.", (0,), key="hot_pixel_rate")
    ] = 200.0
    stars: Annotated[
        int,
        OptionSpec(Topic.CAMERA, "The number of stars that cross the field. Each moves 150 pixels a second.", (0, 1e4)),
    ] = 0
    star_hz: Annotated[
        float,
        OptionSpec(Topic.CAMERA, "The rate of each star while it is in view, in photons/s.", (0,), key="star_rate"),
    ] = 500.0
    signal_profile: "Callable[[Floats], Floats] | None" = None
    background_profile: "Callable[[Floats], Floats] | None" = None

    def __post_init__(self) -> None:
        check_limits(self)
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
