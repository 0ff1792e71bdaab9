"""Check a list of IDs against its shape, exactly."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..._support.errors import InputError, quoted
from ..._support.progress import Progress, silent
from ..._workers import Workers
from ...ids import _packing, _scan
from ...ids._codebook import Codebook, words_of
from ...ids._values import BeaconId, CodeShape
from ._image_pairs import count_image_pairs
from ._pairs import MAX_PAIRS, close_pairs

# Up to this many IDs every pair is scanned, which gives the exact least distance. The cost grows as the square.
EXACT_DISTANCE_UP_TO = 50_000
# Up to this many, near images are sought unasked. That takes seconds, where a million would take minutes.
NEAR_IMAGES_UP_TO = 100_000


@dataclass(frozen=True, slots=True)
class Violation:
    """One broken rule, and the IDs that break it.

    Attributes:
        kind: `weight` for the wrong number of ones, `self` for an ID too near its own rotations, or `pair` for two
            IDs too near each other.
        indexes: The places of the one or two IDs in the codebook, counted from 0, in rising order.
        ids: Those IDs.
        distance: The Hamming distance in bits from the first ID, rotated left by `shift`, to the last. `None` for
            `weight`.
        shift: That rotation, in bits. `None` for `weight`.
    """

    kind: Literal["weight", "self", "pair"]
    indexes: tuple[int, ...]
    ids: tuple[BeaconId, ...]
    distance: int | None = None
    shift: int | None = None

    def __str__(self) -> str:
        if self.kind == "weight":
            return f"{self.ids[0]} has the wrong weight, {self.ids[0].weight}"
        if self.kind == "self":
            return f"{self.ids[0]} is at distance {self.distance} from its own rotation, at shift {self.shift}"
        relation = "are the same ID, at distance 0" if self.distance == 0 else f"are at distance {self.distance}"
        return f"{self.ids[0]} and {self.ids[1]} {relation}, at shift {self.shift}"


@dataclass(frozen=True)
class Validation:
    """What `validate` found.

    Attributes:
        count: The number of IDs in the codebook.
        min_distance: The least distance in bits, over pairs and each ID's own rotations; `None` if no ID was checked.
            With `truncated`, it may be only the least among the violations listed.
        min_distance_exact: Whether `min_distance` is the true least. If not, and the list is not `truncated`, it is a
            proven lower bound.
        violations: The broken rules: wrong weights, then IDs near their own rotations, then close pairs.
        truncated: Whether some kind of violation passed 100,000, so that only so many are listed.
        shape: The length, weight and distance that were checked.
        image_pairs: The number of pairs in which one ID is nearer than 24 bits, or dmin if that is less, to the other's
            reversed, inverted, or reversed and inverted image. They break no rule, but a miswired beacon with one of
            those IDs can get the other's name. `None` if they were not counted.
        image_pairs_exact: Whether `image_pairs` is the true number. If not, it is a lower bound: the count stopped at
            100,000 pairs, or only exact images were sought.
    """

    count: int
    min_distance: int | None
    min_distance_exact: bool
    violations: tuple[Violation, ...]
    truncated: bool = False
    shape: CodeShape | None = None
    image_pairs: int | None = None
    image_pairs_exact: bool = False

    @property
    def valid(self) -> bool:
        """Whether no rule is broken."""
        return not self.violations


def validate(
    codebook: Codebook,
    *,
    trusted: int = 0,
    images: Literal["auto", "all", "none"] = "auto",
    workers: Workers | None = None,
    progress: Progress = silent,
) -> Validation:
    """Check every weight, every ID against its own rotations, and every pair at every shift.

    Args:
        codebook: The IDs, with the shape that they should have.
        trusted: How many of the first IDs to take as a valid code. They are only checked against the rest.
        images: Which image pairs to count. `all` can take three times as long as the rest of the check. `auto` counts
            all among up to 100,000 IDs; among more, unless that is quick, only those where one ID is exactly the
            other's image.
        workers: The processes that share the search for pairs; by default, this one alone.
        progress: Called now and then with the work done and the total, in arbitrary units.

    Returns:
        The violations, the least distance and the number of image pairs.

    >>> beacon = BeaconId.parse("0x65b0278a7cad7b5c766f056a470f01cc")
    >>> [(v.kind, v.distance, v.shift) for v in validate(Codebook([beacon, beacon.rotate(5)])).violations]
    [('pair', 0, 5)]
    """
    if images not in ("auto", "all", "none"):
        raise InputError(f"`images` is auto, all or none, not {quoted(str(images))}.")
    words, shape = words_of(codebook), codebook.shape
    self_distances = _scan.self_distances(words[trusted:], shape.n)
    wrong_weight = trusted + np.flatnonzero(_packing.weights(words[trusted:]) != shape.w)
    near_itself = trusted + np.flatnonzero(self_distances < shape.dmin)
    scan = trusted == 0 and len(words) <= EXACT_DISTANCE_UP_TO
    close = close_pairs(words, shape, start=trusted, scan=scan, workers=workers, progress=progress)

    violations = [Violation("weight", (i,), (codebook[i],)) for i in wrong_weight[:MAX_PAIRS].tolist()]
    for i in near_itself[:MAX_PAIRS].tolist():
        violations.append(Violation("self", (i,), (codebook[i],), *codebook[i]._self_alignment()))
    for i, j in close.pairs.tolist():
        violations.append(Violation("pair", (i, j), (codebook[i], codebook[j]), *codebook[i].align(codebook[j])))

    distances = [violation.distance for violation in violations if violation.distance is not None]
    if len(self_distances):
        distances.append(int(self_distances.min()))
    if close.least_distance is not None:
        distances.append(close.least_distance)
    least = min(distances, default=None)
    if least is None:
        exact = False
    elif not close.complete:
        exact = least == 0
    elif scan or least <= shape.dmin:
        exact = True
    else:  # No pair is nearer than dmin, but the search did not measure those that are farther.
        least, exact = shape.dmin, False
    truncated = not close.complete or max(len(wrong_weight), len(near_itself)) > MAX_PAIRS
    report = Validation(len(words), least, exact, tuple(violations), truncated, shape)
    if images == "none":
        return report
    most = math.inf if images == "all" else NEAR_IMAGES_UP_TO
    found = count_image_pairs(codebook, searched_up_to=most, start=trusted, workers=workers, progress=progress)
    return replace(report, image_pairs=found.pairs, image_pairs_exact=found.exact)
