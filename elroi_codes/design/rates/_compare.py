"""The families side by side, for one length and weight.

A capacity is that of a code with no image pairs: the Gilbert-Varshamov size where that is large, and otherwise what a
family finds when run. Beside the paper's shape stand the cyclic codes of 127 bits, whose capacities come from published
weight distributions, and words drawn from the LDPC, turbo and polar codes.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._support import defaults
from ..._support.errors import InputError
from ..._support.progress import Progress, silent
from ..._support.units import check_range
from ...ids._values import CodeShape
from .._generate import generate
from ..channel_codes._ldpc import ldpc_generator
from ..channel_codes._polar import polar_generator
from ..channel_codes._turbo import turbo_generator
from ..proof._bounds import gilbert_varshamov, johnson_bound
from ..proof._image_pairs import size_without_image_pairs
from ._codewords import BITS, draw_codewords
from ._options import Option, TimeCosts
from ._recommend import SEED, recommend, shared_distance

_DRAWN_WORDS = 1000  # From each code of any weight. All their pairs are compared at all rotations, in about 0.2 s.
# The distances shown are this many, and this share of a standard deviation apart: 24 to 48 for the paper's shape.
_DISTANCES_SHOWN, _STEP_SIGMAS = 7, 0.7
_SEARCHED_BELOW = 10_000  # A larger Gilbert-Varshamov size is more than a short search finds.


class PublishedCode(NamedTuple):
    """A cyclic code of length 127: its dimension, its true distance, and its rotation classes of weight 64."""

    family: str
    k: int
    distance: int
    classes: int
    source: str


_TERADA = "weight distributions by Terada, Asatani and Koumoto"
# The tests count the classes up to k = 29.
PUBLISHED = (
    PublishedCode("gold", 15, 55, 65, "enumeration"),
    PublishedCode("bch", 15, 55, 65, _TERADA),
    PublishedCode("bch", 22, 47, 9_265, _TERADA),
    PublishedCode("bch", 29, 43, 600_881, _TERADA),
    PublishedCode("cyclic", 36, 35, 76_179_817, "enumeration of the code in GUAVA's tables"),
    PublishedCode("bch", 36, 31, 76_711_789, _TERADA),
    PublishedCode("bch", 43, 31, 9_750_678_509, _TERADA),
    PublishedCode("bch", 50, 27, 1_248_001_205_165, _TERADA),
    PublishedCode("bch", 57, 23, 159_743_957_941_997, _TERADA),
)


@dataclass(frozen=True)
class Comparison:
    """The codes that a designer could choose.

    Attributes:
        rows: The options: those of the shape asked for; at 128 bits, the LDPC, turbo, polar and uncoded words; and
            for 64 ones in 127 or 128 bits, the cyclic codes of length 127 and plain BCH words.
        recommendation: A few sentences on which to choose; `None` if no count was given.
    """

    rows: tuple[Option, ...]
    recommendation: str | None


def compare(
    count: int | None = None,
    *,
    n: int | None = None,
    w: int | None = None,
    signal_hz: float = defaults.SIGNAL_HZ,
    background_hz: float = defaults.BACKGROUND_AFTER_CUT_HZ,
    search_s: float = 1.0,
    progress: Progress = silent,
) -> Comparison:
    """Set the families side by side: distance, capacity, spread of weight, and the observing time that each costs.

    Args:
        count: How many IDs the registry needs. Without it there is no recommendation, and times are for 10,000.
        n: The length of an ID in bits; by default 128.
        w: The number of ones in an ID; by default half of `n`, rounded up.
        signal_hz: The beacon's photons a second, whatever its weight.
        background_hz: The background photons a second, after the phase cut.
        search_s: How long to run each of about three searches, in seconds. The capacities that they find grow with it.
        progress: Called before each family is run, with the number done and the total.

    Returns:
        The options, and which to choose.

    >>> options = compare(search_s=0.1).rows
    >>> max(option.dmin for option in options if option.n == 127 and option.capacity > 50 and option.w == 64)
    56
    """
    shape = CodeShape.with_defaults(n, w)
    check_range("The count", 1 if count is None else count, 1, 1e30)
    check_range("The signal rate", signal_hz, 0.1, 1000)
    check_range("The background rate after the cut", background_hz, 0, 5 * signal_hz)
    check_range("The search time, in seconds,", search_s, 0.1)

    registry_size = count or defaults.ID_COUNT
    observer = TimeCosts(signal_hz, background_hz, registry_size)
    rows = _rows_of_shape(observer, shape.n, shape.w, registry_size, search_s, progress)
    if shape.n == BITS:
        rows += _drawn_rows(observer)
    if shape.n in (127, 128) and shape.w == 64:
        rows += _published_rows(observer)
    return Comparison(tuple(rows), None if count is None else recommend(rows, shape.n, shape.w, count, search_s))


def _rows_of_shape(
    observer: TimeCosts, n: int, w: int, registry_size: int, search_s: float, progress: Progress
) -> list[Option]:
    """Codes of this length and weight, at distances that run up to the greatest that has room for an ID."""
    sigma = 2 * w * (n - w) / (n * math.sqrt(n - 1))  # Of the distance between two random words.
    step = 2 * max(1, round(_STEP_SIGMAS * sigma / 2))
    with_room = [dmin for dmin in range(step, n + 1, step) if gilbert_varshamov(CodeShape(n, w, dmin)) >= 1]
    distances = set(with_room[-_DISTANCES_SHOWN:])
    if with_room[-1] > CodeShape().dmin:  # It is the default, so a designer should see what it costs.
        distances.add(CodeShape().dmin)
    if shared := shared_distance(n, w, registry_size):
        distances.add(shared)

    rows = []
    runs: list[tuple[CodeShape, str, float | None, str]] = []  # Each a shape, family, time limit and source.
    for dmin in sorted(distances):
        shape = CodeShape(n, w, dmin)
        if (size := size_without_image_pairs(shape)) >= _SEARCHED_BELOW:
            capacity = min(int(size), johnson_bound(shape))  # At distance 2, the size counts words that repeat.
            rows.append(observer.option("random", shape, capacity, "lower_bound", "Gilbert-Varshamov"))
        else:
            runs.append((shape, "auto", search_s, f"search for {search_s:g} s"))
    beyond_search = with_room[-1] + step
    runs += [(CodeShape(n, w, dmin), "projective", None, "construction") for dmin in (beyond_search, beyond_search + 2)]

    generate(CodeShape(dmin=48), 10, seed=SEED, family="random", distinct_images=True)  # Compiling is not searching.
    for done, (shape, family, seconds, source) in enumerate(runs):
        progress(done, len(runs))
        try:
            made = generate(shape, None, family=family, seconds=seconds, seed=SEED, distinct_images=True)
        except InputError:  # The family does not suit the shape, or no code has it.
            continue
        if made.interrupted:
            raise KeyboardInterrupt
        if len(made.codebook):
            rows.append(observer.option(made.origin["family"], shape, len(made.codebook), "found", source))
    return rows


def _drawn_rows(observer: TimeCosts) -> list[Option]:
    """Words from the LDPC, turbo and polar codes, and from no code at all.

    Only the polar code gains from scrambling, since a rotation by 64 bits maps it onto itself. The measurements are
    in benchmarks/channel_codes.py.
    """
    rows = []
    for family, generator, scrambled, source in (
        ("ldpc", ldpc_generator(), False, "CCSDS telecommand (128,64)"),
        ("turbo", turbo_generator(), False, "LTE (132,40), less 4 tail bits"),
        ("polar", polar_generator(), True, "5G (128,64), scrambled"),
        ("uncoded", np.eye(BITS, dtype=np.uint8), False, "random bits"),
    ):
        words = draw_codewords(generator, _DRAWN_WORDS, scrambled=scrambled)
        rows.append(observer.drawn_option(family, words, f"drawn from {source}", scrambled=scrambled))
    return rows


def _published_rows(observer: TimeCosts) -> list[Option]:
    """The cyclic codes of length 127, then all the words of those that are BCH codes."""
    rows, plain_rows = [], []
    for code in PUBLISHED:
        shape = CodeShape(127, 64, code.distance)
        source = f"[127,{code.k},{code.distance}]; {code.source}"
        rows.append(observer.option(code.family, shape, code.classes, "exact", source))
        if code.family == "bch":
            plain_rows.append(observer.plain_option(shape, code.k, code.distance))
    return rows + plain_rows
