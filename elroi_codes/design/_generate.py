"""Make a code: check the request, choose the families that suit it, and keep the best that they make."""

import secrets
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._support import defaults
from .._support.errors import InputError
from .._support.progress import Deadline, Progress, silent
from .._support.units import check_range
from ..ids._codebook import Codebook, codebook_of, words_of
from ..ids._values import CodeShape
from .families._attempts import best_attempt
from .families._choice import plans_for
from .families._growth import Growth
from .proof._bounds import MAX_IDS, check_possible, johnson_bound
from .proof._image_pairs import ImageCount, count_image_pairs, image_distance
from .proof._validate import validate

_NEAR_IMAGES_UP_TO = 50_000  # Among more IDs, the search for image pairs would keep the user waiting for seconds.


@dataclass(frozen=True)
class Design:
    """A valid code, and how it came about.

    Attributes:
        codebook: The IDs. There are fewer than were asked for if the time ran out, or no more were found.
        origin: The `family` or families used, the `seed`, any `generator` polynomial and whether `images` were kept
            distinct, as an ID file's header gives them.
        optimal: Whether it is proved that no further ID is possible.
        interrupted: Whether Ctrl-C ended the search.
    """

    codebook: Codebook
    origin: dict[str, str]
    optimal: bool
    interrupted: bool

    @cached_property
    def _images(self) -> ImageCount:
        return count_image_pairs(self.codebook, searched_up_to=_NEAR_IMAGES_UP_TO)

    @property
    def image_pairs(self) -> int:
        """The number of image pairs in the code; see `Validation`. They are counted when first asked for."""
        return self._images.pairs

    @property
    def image_pairs_exact(self) -> bool:
        """Whether `image_pairs` is the true number, and not a lower bound, as it may be past 50,000 IDs."""
        return self._images.exact


def generate(
    shape: CodeShape | None = None,
    count: int | None = 1000,
    *,
    family: str = "auto",
    generator: int | None = None,
    seed: int | None = None,
    seconds: float | None = None,
    extend: Codebook | None = None,
    distinct_images: bool = False,
    progress: Progress = silent,
) -> Design:
    """Make a code. A seed gives the same IDs on any number of cores, unless time runs out first.

    Args:
        shape: The length, weight and least distance of the IDs; by default that of `extend`, else 128, 64 and 24.
        count: How many IDs to make, counting those of `extend`; `None` for as many as the time allows.
        family: `random`, `projective`, `bch`, `gold`, `cyclic`, `polynomial`, `chung-kumar`, `lines`, `residues` or
            `exact`; or `auto`, which tries the likeliest first, then the others if it falls short, and keeps the
            largest code.
        generator: The generator polynomial of a cyclic code to take the IDs from; bit i is the coefficient of x^i.
        seed: The seed of every random choice; by default a fresh one, which `origin` records.
        seconds: The time limit, in seconds. By default it is 10 if `count` is `None`; otherwise a search goes on
            until it has enough, or has all but stopped finding more.
        extend: A valid code to add to. Its IDs come first, unchanged.
        distinct_images: Keep each new ID at least 24 bits, or dmin if that is less, from every other ID's reversed,
            inverted, and reversed and inverted image, so that a miswired beacon gets no other's name.
        progress: Called now and then with the number of IDs so far and the number wanted.

    Returns:
        The code, and how it came about.

    >>> len(generate(CodeShape(128, 64, 24), 1000, seed=1).codebook)
    1000
    """
    shape = shape or (CodeShape() if extend is None else extend.shape)
    check_range("The count", 1 if count is None else count, 1)
    check_range("The time limit, in seconds,", seconds or 0, 0)
    check_range("The seed", seed or 0, 0)
    check_possible(shape, count or 1)
    start = Codebook(() if extend is None else extend, shape)
    if count is not None and count < len(start):
        raise InputError(f"The code to extend already has {len(start):,} IDs; `count` is the total, so raise it.")
    plans = plans_for(family, shape, count, generator)
    if len(start) and (faults := validate(start, images="none").violations):
        raise InputError(f"The code to extend is not valid for {shape}: {faults[0]}; `validate` lists the faults.")

    seed = secrets.randbits(32) if seed is None else seed
    limit = defaults.SEARCH_S if count is None and seconds is None else seconds
    target = count or min(MAX_IDS, johnson_bound(shape))
    image_dmin = image_distance(shape) if distinct_images else 0

    def new_growth(deadline: Deadline) -> Growth:
        rng = np.random.default_rng(seed)
        return Growth(shape, words_of(start), target, rng, deadline, progress, image_dmin=image_dmin)

    best, interrupted = best_attempt(plans, new_growth, limit)
    growth = best.growth
    origin = {"family": "+".join(best.used) or best.plan[0].name, "seed": str(seed), **growth.origin}
    if distinct_images:  # The seed gives other IDs without it.
        origin["images"] = "distinct"
    optimal = growth.optimal or len(growth.words) == johnson_bound(shape)
    return Design(codebook_of(growth.words, shape), origin, optimal, interrupted)
