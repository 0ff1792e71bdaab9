"""Which row of a comparison to choose, and the command that makes it.

The advice is the manual's. A shared registry takes the paper's distance, which leaves it room to grow. A greater one
helps hard decisions, and is offered where a command can reach the count.
"""

import math
from collections.abc import Iterable, Iterator

from ...ids._values import CodeShape
from .._generate import generate
from ..proof._bounds import MAX_IDS, gilbert_varshamov
from ..proof._pairs import search_ns
from ._options import Option

SEED = 0  # Of every search. How many IDs one finds depends on its seed, so a command names it too.

# These are choices. A shared registry has room for this many times its IDs, and for this many at least.
_ROOM_TO_GROW, _LEAST_ROOM = 10, 100_000
_LEAST_SHARED_DMIN = 8  # Room is not worth a smaller distance than this.
_HARDLY_LESS = 0.85  # A time that is this share of another has hardly changed.
_LONG_NS = 60e9  # A greater distance is not worth more work than this, and such work is announced.
_DRAWN_SHARE = 0.5  # Up to this share of the Gilbert-Varshamov size most random words fit, so no search can stall.
_SPARE_S = 2  # Allowed for repeating a search, beyond twice its first time.
_SEARCH_GAIN = 4  # A rough, empirical guess at how many times more IDs a much longer search finds.


def shared_distance(n: int, w: int, count: int) -> int | None:
    """The paper's distance, or the greatest below it that leaves a registry room to grow; `None` if none does."""
    room = max(_ROOM_TO_GROW * count, _LEAST_ROOM)
    for dmin in range(CodeShape().dmin, _LEAST_SHARED_DMIN - 1, -2):
        if gilbert_varshamov(CodeShape(n, w, dmin)) >= room:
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
        if _hardly_sooner(farthest, shared):
            sentences.append("So distance hardly changes the seconds under soft decoding.")
    return sentences


def _greater_distances(rows: list[Option], n: int, count: int, search_s: float) -> Iterator[str]:
    """The sentences on how any of these rows could be had: by a longer search, or with IDs of another length."""
    searched = [row for row in rows if row.n == n and row.source.startswith("search")]
    if within_reach := [row.dmin for row in searched if count <= min(_SEARCH_GAIN * row.capacity, row.johnson or 0)]:
        yield f"A longer search may reach distance {min(within_reach)}."
    if other := _farthest((row for row in rows if row.n != n), count, search_s):
        yield f"A beacon built to send {other.n} bits could use {_offer(other, count)}."


def _hardly_sooner(row: Option, other: Option) -> bool:
    """Whether soft decoding names the IDs of `row` hardly sooner than those of `other`."""
    if row.observation_soft_s is None or other.observation_soft_s is None:
        return False
    return row.observation_soft_s >= math.floor(_HARDLY_LESS * other.observation_soft_s)


def _farthest(rows: Iterable[Option], count: int, search_s: float) -> Option | None:
    """The row of greatest distance whose command reaches `count` in good time."""
    ranked = sorted(rows, key=lambda row: (-row.dmin, -row.capacity))
    return next((row for row in ranked if row.capacity >= count and _reaches(row, count, search_s)), None)


def _shape(row: Option) -> CodeShape:
    return CodeShape.with_defaults(row.n, row.w, row.dmin)


def _family(row: Option) -> str:
    """What to ask `generate` for. Only `auto` runs several families in turn."""
    return "auto" if "+" in row.family else row.family


def _is_long(row: Option, count: int) -> bool:
    """Whether checking so many random IDs is long work. The IDs of a cyclic code need no check."""
    return row.capacity_kind == "lower_bound" and search_ns(_shape(row), 0, count) > _LONG_NS


def _reaches(row: Option, count: int, search_s: float) -> bool:
    """Whether the row's command gives `count` IDs. A search may go another way once it has a count, so it is tried."""
    if row.capacity_kind == "exact":
        return True
    if row.capacity_kind == "lower_bound":
        return count <= _DRAWN_SHARE * row.capacity and not _is_long(row, count)
    made = generate(_shape(row), count, family=_family(row), seed=SEED, seconds=2 * search_s + _SPARE_S)
    if made.interrupted:
        raise KeyboardInterrupt
    return len(made.codebook) == count


def _offer(row: Option, count: int) -> str:
    """A code, its command and its seconds."""
    seed = f" --seed {SEED}" if row.capacity_kind == "found" else ""
    command = f"`generate --n {row.n} --w {row.w} --dmin {row.dmin} --family {_family(row)}{seed} --count {count}`"
    if _is_long(row, count):
        minutes = search_ns(_shape(row), 0, count) / 60e9
        command += f", which takes one core {minutes:,.0f} min or more"
    return (
        f"{row.family} at distance {row.dmin}, {command}: "
        f"{row.observation_s} s with hard decisions, {row.observation_soft_s} s with soft ones"
    )
