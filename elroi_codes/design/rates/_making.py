"""What it takes to make a code that is recommended. Every such code is made with no image pairs."""

from dataclasses import replace

from ..._support.progress import in_words
from ...ids._values import CodeShape
from ..proof._image_pairs import image_distance
from ..proof._pairs import search_ns

LONG_WORK_S = 60  # Work that takes longer than this is announced.
SPARE_CAPACITY = 10  # A shared code has room for this many times its IDs, so that it can grow and is quick to make.
LEAST_ROOM = 100_000  # It has room for this many at least.


def making_s(shape: CodeShape, count: int, *, is_cyclic: bool = False) -> float:
    """Roughly the seconds of one core that check so many IDs. Those of a cyclic code are checked only for images."""
    near = replace(shape, dmin=image_distance(shape))
    images = 3 if abs(shape.n - 2 * shape.w) < near.dmin else 1  # Otherwise an inverted word is near no ID.
    return 1e-9 * (images * search_ns(near, 0, count) + (0 if is_cyclic else search_ns(shape, 0, count)))


def of_one_core(work_s: float) -> str:
    return f"about {in_words(work_s)} of one core"
