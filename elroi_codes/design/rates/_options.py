"""One row of a comparison: a code, and the observing time that brings its error rate down to a target."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ..._support import defaults
from ..._support.arrays import Words
from ...ids import _packing
from ...ids._values import Clock, CodeShape
from ..proof._bounds import MAX_IDS, gilbert_varshamov, johnson_bound
from ._codewords import least_distance, pair_spectrum, spectrum_bound
from ._error_rates import mean_counts
from ._hard_errors import error_distribution, plain_code_error
from ._soft_errors import union_bound
from ._time_to_name import Observation

TARGET_ERROR_RATE = 1e-5  # What the paper expects of its flight prototypes.
_FLOWN_BITS = 128
# The larger a registry, the nearer the rivals that cause its errors. Up to this size, 1,000 words hold such pairs.
_MOST_DRAWN_RIVALS = 10**9

Kind = Literal["exact", "found", "lower_bound", "estimate"]


@dataclass(frozen=True)
class Option:
    """One code that a designer could choose.

    Attributes:
        family: The family or families that make it, as `generate` names them; `ldpc`, `turbo` or `polar`, for words
            of any weight drawn from that code; `uncoded`, for words of random bits, to set beside those three; or
            `plain-bch`, for BCH words of any weight that are read from a known start bit.
        n: The length of an ID in bits.
        w: The number of ones in an ID; `None` where weights differ.
        dmin: The least distance in bits, under any rotation but for `plain-bch`.
        corrects: The number of bit errors that always leaves the true ID the nearest.
        capacity: How many IDs it holds at that distance, with no image pairs. An `exact` capacity is the published size
            of the whole code. For drawn words, it is how many were drawn.
        capacity_kind: How that is known: `exact`, `found` by running the family, a `lower_bound`, or an `estimate`.
        source: Where the capacity comes from, in words.
        gilbert_varshamov: The Gilbert-Varshamov size of the shape, in IDs; `None` where weights differ.
        johnson: The Johnson bound of the shape, in IDs; `None` where weights differ.
        fits_128_bit_beacon: Whether a beacon that sends 128 bits can use it.
        observation_s: The seconds to an error rate of 1e-5 with hard decisions, where any more errors than the code
            `corrects` count as failure.
        observation_soft_s: The same for maximum likelihood, by a union bound; `None` for `plain-bch`.
        weight_min: The fewest ones in an ID; `None` for `plain-bch`.
        weight_max: The most; `None` for `plain-bch`.
        weight_sd: The standard deviation of the IDs' weights; `None` for `plain-bch`.
        scrambled: Whether one fixed random word is added to every codeword.
        seconds_to_name: The seconds until the decoder names 90% of captures, when it must also find the paper's clock
            and allow for unregistered IDs as near as `dmin`. It is `None` where weights differ, and past 10 hours.
    """

    family: str
    n: int
    w: int | None
    dmin: int
    corrects: int
    capacity: int
    capacity_kind: Kind
    source: str
    gilbert_varshamov: float | None
    johnson: int | None
    fits_128_bit_beacon: bool
    observation_s: int
    observation_soft_s: int | None
    weight_min: int | None = None
    weight_max: int | None = None
    weight_sd: float | None = None
    scrambled: bool = False
    seconds_to_name: float | None = None


def seconds_until(error_rate: Callable[[int], float]) -> int:
    """The fewest whole seconds at which `error_rate` meets the target, by doubling and then bisection.

    The cost of an error rate grows with the photons, so no time is tried that is more than twice the answer.
    """
    low, high = 0, 1
    while error_rate(high) > TARGET_ERROR_RATE:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        if error_rate(middle) <= TARGET_ERROR_RATE:
            high = middle
        else:
            low = middle
    return high


class TimeCosts:
    """Works out what each code costs in observing time, at one pair of photon rates and one size of registry."""

    def __init__(self, signal_hz: float, background_hz: float, count: int) -> None:
        self._signal_hz, self._background_hz, self._count = signal_hz, background_hz, count
        self._distributions: dict[tuple[int, int, int], list[float]] = {}

    def _means(self, shape: CodeShape, seconds: int) -> tuple[float, float]:
        return mean_counts(self._signal_hz, self._background_hz, seconds, shape)

    def _hard_error_rate(self, shape: CodeShape, seconds: int) -> float:
        key = (shape.n, shape.w, seconds)  # Bit errors do not depend on the distance.
        if key not in self._distributions:
            self._distributions[key] = list(error_distribution(*self._means(shape, seconds), shape.n, shape.w))
        return sum(self._distributions[key][shape.corrects + 1 :])

    def _seconds_to_name(self, shape: CodeShape, count: int) -> float | None:
        before_cut_hz = self._background_hz / Clock().duty
        observation = Observation(shape, Clock(), self._signal_hz, before_cut_hz, count, defaults.FALSE_MATCH)
        seconds = observation.seconds(defaults.NAMED_SHARE)
        return seconds and float(f"{seconds:.3g}")

    def option(self, family: str, shape: CodeShape, capacity: int, kind: Kind, source: str) -> Option:
        """The row for a constant-weight code that is read at any rotation."""
        registry_size = max(2, min(self._count, capacity))
        return Option(
            family=family,
            n=shape.n,
            w=shape.w,
            dmin=shape.dmin,
            corrects=shape.corrects,
            capacity=capacity,
            capacity_kind=kind,
            source=source,
            gilbert_varshamov=gilbert_varshamov(shape),
            johnson=johnson_bound(shape),
            fits_128_bit_beacon=shape.n == _FLOWN_BITS,
            observation_s=seconds_until(lambda t: self._hard_error_rate(shape, t)),
            observation_soft_s=seconds_until(lambda t: union_bound(*self._means(shape, t), shape, registry_size)),
            weight_min=shape.w,
            weight_max=shape.w,
            weight_sd=0.0,
            seconds_to_name=self._seconds_to_name(shape, min(self._count, capacity, MAX_IDS)),
        )

    def plain_option(self, shape: CodeShape, k: int, distance: int) -> Option:
        """The row for all words of a BCH code, read from a known start bit."""
        return Option(
            family="plain-bch",
            n=shape.n,
            w=None,
            dmin=distance,
            corrects=shape.corrects,
            capacity=2**k,
            capacity_kind="exact",
            source=f"[{shape.n},{k},{distance}]; needs a start marker",
            gilbert_varshamov=None,
            johnson=None,
            fits_128_bit_beacon=False,
            observation_s=seconds_until(lambda t: plain_code_error(*self._means(shape, t), shape.n, shape.corrects)),
            observation_soft_s=None,
        )

    def drawn_option(self, family: str, words: Words, source: str, *, scrambled: bool) -> Option:
        """The row for 128-bit words of any weight, read at any rotation.

        A pulse is as bright as in a code whose every ID has the mean weight, so the mean power is the same. The soft
        seconds are for the whole registry, however few words stand for it.
        """
        dmin, spectrum, weights = least_distance(words), pair_spectrum(words), _packing.weights(words)
        n, corrects, balanced = _FLOWN_BITS, (dmin - 1) // 2, CodeShape()
        registry_size = max(2, min(self._count, _MOST_DRAWN_RIVALS))
        return Option(
            family=family,
            n=n,
            w=None,
            dmin=dmin,
            corrects=corrects,
            capacity=len(words),
            capacity_kind="found",
            source=source,
            gilbert_varshamov=None,
            johnson=None,
            fits_128_bit_beacon=True,
            observation_s=seconds_until(lambda t: plain_code_error(*self._means(balanced, t), n, corrects)),
            observation_soft_s=seconds_until(
                lambda t: spectrum_bound(*self._means(balanced, t), spectrum, registry_size)
            ),
            weight_min=int(weights.min()),
            weight_max=int(weights.max()),
            weight_sd=round(float(weights.std()), 2),
            scrambled=scrambled,
        )
