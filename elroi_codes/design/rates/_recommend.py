"""Which row of a comparison to choose, and the command that makes it.

The advice is the manual's. A shared registry takes the paper's distance, or as great a share of a longer ID, which
leaves it room to grow and does not delay a name. A greater one helps hard decisions, and is offered where a command can
reach the count. Every command makes a code with no image pairs.
"""

from collections.abc import Iterable, Iterator

from ...ids._values import CodeShape
from .._generate import generate
from ..proof._bounds import MAX_IDS, gilbert_varshamov
from ..proof._image_pairs import IMAGE_DISTANCE, size_without_image_pairs
from ._making import LEAST_ROOM, LONG_WORK_S, SPARE_CAPACITY, making_s, of_one_core
from ._options import Option

SEED = 0  # Of every search. How many IDs one finds depends on its seed, so a command names it too.

_LEAST_SHARED_DMIN = 8  # Room is not worth a smaller distance than this.
_DRAWN_SHARE = 0.5  # Up to this share of the Gilbert-Varshamov size most random words fit, so no search can stall.
_SPARE_S = 2  # Allowed for repeating a search, beyond twice its first time.
_SEARCH_GAIN = 4  # A rough, empirical guess at how many times more IDs a much longer search finds.


def shared_distance(n: int, w: int, count: int) -> int | None:
    """The distance for a shared registry, lowered if need be to leave it room to grow; `None` if none does."""
    paper, room = CodeShape(), max(SPARE_CAPACITY * count, LEAST_ROOM)
    wanted = CodeShape(n, w, max(paper.dmin, n * paper.dmin // paper.n)).dmin
    for dmin in range(wanted, _LEAST_SHARED_DMIN - 1, -2):
        if size_without_image_pairs(CodeShape(n, w, dmin)) >= room:
            return dmin
    return None


def recommend(rows: list[Option], n: int, w: int, count: int, search_s: float) -> str:
    """A few sentences on which code to take for `count` IDs of length `n` and weight `w`."""
    if count > MAX_IDS:
        return f"No command makes {count:,} IDs: the limit is {MAX_IDS:,} in one code. Compare for that many or fewer."
    own = [row for row in rows if (row.n, row.w) == (n, w)]
    roomy_dmin = shared_distance(n, w, count)
    shared = next((row for row in own if row.dmin == roomy_dmin), None)
    farthest = _farthest((row for row in own if shared is None or row.dmin > shared.dmin), count, search_s)
    wanted = f"For {count:,} ID{'' if count == 1 else 's'} on a {n}-bit beacon"

    best_dmin = max((row.dmin for row in (shared, farthest) if row), default=0)
    sentences = _choice(wanted, shared, farthest, count, w)
    sentences += _greater_distances([row for row in rows if row.w == w and row.dmin > best_dmin], n, count, search_s)
    return " ".join([*sentences, "To shorten the time, choose the weight with `tradeoff`."])


def _choice(wanted: str, shared: Option | None, farthest: Option | None, count: int, w: int) -> list[str]:
    """The sentences on the code that leaves a `shared` registry room to grow, and on the `farthest` one that fits."""
    if shared is None:
        if farthest is None:
            return [f"{wanted}, no code here of weight {w} is known to be large enough; use longer IDs."]
        return [f"{wanted}, use {_offer(farthest, count)}.", "This shape leaves a registry little room to grow."]
    sentences = [f"{wanted}, a shared registry should use {_offer(shared, count)}."]
    if farthest:
        sentences.append(f"A list that will not grow could use {_offer(farthest, count)}.")
    return sentences


def _greater_distances(rows: list[Option], n: int, count: int, search_s: float) -> Iterator[str]:
    """The sentences on how any of these rows could be had: by a longer search, or with IDs of another length."""
    searched = [row for row in rows if row.n == n and row.source.startswith("search")]
    if within_reach := [row.dmin for row in searched if count <= min(_SEARCH_GAIN * row.capacity, row.johnson or 0)]:
        yield f"A longer search may reach distance {min(within_reach)}."
    if other := _farthest((row for row in rows if row.n != n), count, search_s):
        yield f"A beacon built to send {other.n} bits could use {_offer(other, count)}."


def _farthest(rows: Iterable[Option], count: int, search_s: float) -> Option | None:
    """The row of greatest distance whose command reaches `count` in good time."""
    ranked = sorted(rows, key=lambda row: (-row.dmin, -row.capacity))
    return next((row for row in ranked if row.capacity >= count and _reaches(row, count, search_s)), None)


def _shape(row: Option) -> CodeShape:
    return CodeShape.with_defaults(row.n, row.w, row.dmin)


def _family(row: Option) -> str:
    """What to ask `generate` for. Only `auto` runs several families in turn."""
    return "auto" if "+" in row.family else row.family


def _work_s(row: Option, count: int) -> float:
    return making_s(_shape(row), count, is_cyclic=row.capacity_kind == "exact")


def _reaches(row: Option, count: int, search_s: float) -> bool:
    """Whether the row's command gives `count` IDs. A search may go another way once it has a count, so it is tried."""
    if row.capacity_kind == "exact":
        # A cyclic code loses an ID to each image pair. Those come by chance, and this allows for ten times their mean.
        mean_pairs = count**2 / gilbert_varshamov(CodeShape(row.n, _shape(row).w, IMAGE_DISTANCE))
        return count + round(10 * mean_pairs) <= row.capacity
    if row.capacity_kind == "lower_bound":
        return count <= _DRAWN_SHARE * row.capacity and _work_s(row, count) <= LONG_WORK_S
    seconds = 2 * search_s + _SPARE_S
    made = generate(_shape(row), count, family=_family(row), seed=SEED, seconds=seconds, distinct_images=True)
    if made.interrupted:
        raise KeyboardInterrupt
    return len(made.codebook) == count


def _offer(row: Option, count: int) -> str:
    """A code, its command and its seconds."""
    seed = f" --seed {SEED}" if row.capacity_kind == "found" else ""
    shape = f"--n {row.n} --w {row.w} --dmin {row.dmin}"
    command = f"`generate {shape} --family {_family(row)}{seed} --count {count} --distinct-images`"
    if (work_s := _work_s(row, count)) > LONG_WORK_S:
        command += f", which takes {of_one_core(work_s)}"
    named = f"named after {row.seconds_to_name:,g} s" if row.seconds_to_name else "not named within 10 hours"
    return (
        f"{row.family} at distance {row.dmin}, {command}: it is {named}, and the paper's hard decisions take "
        f"{row.observation_s} s"
    )
