"""Choose the spots to follow, and the photons to keep."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..._support.arrays import Array, Floats, Ints
from ..._support.units import PS
from ._field import NO_CELL, Field, binned, hot_pixels
from ._fit import Spot, fit
from ._search import search

_LONGEST_PIECE_S = 600  # A longer capture is followed in pieces, which bounds the search's memory.
_LONGEST_GAP_S = 60  # A longer wait with no photon at all ends a piece.
_FEWEST_PHOTONS, _SHORTEST_S = 20, 0.5
MOST_SPOTS = 12
_RIVAL_SHARE = 0.75  # A spot seen for this share of the time of the most lasting one may as well be the host.
_SMEARED = 1.2  # A longer path along which the spot is this much wider has not kept up with it.
_CLEARED_SIGMAS = 5  # The light this near a spot is set aside before the next is sought,
_HALO_SIGMAS = 10  # and what is then found this near it is its own halo.
_POINT_SHARE = 1 / 400  # A still spot with a sigma below this share of the field may be a hot pixel,
_SEVERAL = 3  # and so may still spots of any size, if there are this many.
_SURE_HOST_SHARE = 0.5  # Those are left out only if another spot is seen for this share of their time.
_DARK_SKY = 2  # While a spot is lost the whole field is kept, if that has under this many times its light.
_IMAGE_BINS = 128


@dataclass(frozen=True, eq=False)
class SpotSearch:
    """What was seen on a camera, small enough to send between machines.

    Attributes:
        pieces: For each piece of the capture with any, its spots, the brightest first.
        searched_s: The length of all the pieces, with a spot or not.
        hot_pixels: How many were found.
        image: The whole field's photons, by x and then y.
        extent: The image's left, right, bottom and top.
        left_out: The spots that were seen and not kept, in the piece that has the most of them.
    """

    pieces: tuple[tuple[Spot, ...], ...]
    searched_s: float
    hot_pixels: int
    image: Ints
    extent: tuple[float, float, float, float]
    left_out: tuple[Spot, ...] = ()


def follow(times_ps: Ints, positions: Array) -> tuple[SpotSearch, Array] | None:
    """What is seen, and whether to keep each photon; or nothing, if there is no spot."""
    field = Field.of(positions)
    if field is None:
        return None
    keep, image = np.zeros(len(times_ps), bool), np.zeros(field.shape, np.int64)
    pieces, searched_s, most_hot, left_out = [], 0.0, 0, tuple[Spot, ...]()
    for piece in _pieces(times_ps):
        times_s, places = times_ps[piece] / PS, positions[piece]
        searched_s += times_s[-1] - times_s[0]
        cells = field.cells(places)
        image += field.image(cells)
        is_hot, hot = hot_pixels(field, times_s, cells)
        cells[is_hot] = NO_CELL
        found = list(_spots(field, times_s, places, cells))
        if spots := _hosts(found, field):
            left_out = max(left_out, tuple(spot for spot in found if spot not in spots), key=len)
            keep[piece] = _inside(spots, times_s, places, ~is_hot)
            pieces.append(spots)
            most_hot = max(most_hot, hot)
    if not keep.any():
        return None
    factor = math.ceil(max(field.shape) / _IMAGE_BINS)
    image = binned(image, factor)
    (left, bottom), (right, top) = field.corner, field.corner + factor * field.cell * np.array(image.shape)
    return SpotSearch(tuple(pieces), searched_s, most_hot, image, (left, right, bottom, top), left_out), keep


def _pieces(times_ps: Ints) -> Iterator[slice]:
    """Runs of photons with no long gap, cut into equal lengths; those too small to show a spot are left out."""
    gaps = 1 + np.flatnonzero(np.diff(times_ps) > _LONGEST_GAP_S * PS)
    for first, last in pairwise([0, *gaps.tolist(), len(times_ps)]):
        start_ps, stop_ps = int(times_ps[first]), int(times_ps[last - 1])
        count = 1 + (stop_ps - start_ps) // (_LONGEST_PIECE_S * PS)
        cuts = times_ps.searchsorted([start_ps + k * (stop_ps - start_ps) // count for k in range(1, count)])
        for start, stop in pairwise([first, *cuts.tolist(), last]):
            if stop - start >= _FEWEST_PHOTONS and times_ps[stop - 1] - times_ps[start] >= _SHORTEST_S * PS:
                yield slice(start, stop)


def _spots(field: Field, times_s: Floats, positions: Array, cells: Array) -> Iterator[Spot]:
    """Each lasting spot in turn. Its photons are struck from `cells`."""
    found: list[Spot] = []
    for _ in range(MOST_SPOTS):
        spot = None
        for rough in search(field, times_s, cells):
            longer = fit(rough, field, times_s, positions, cells != NO_CELL)
            if longer and (spot is None or _is_better(longer, spot)):
                spot = longer
        if spot is None:
            return
        if not any(_is_halo(spot, other) for other in found):
            found.append(spot)
            yield spot
        cells[spot.within(_CLEARED_SIGMAS * spot.sigma, times_s, positions)] = NO_CELL


def _is_better(longer: Spot, spot: Spot) -> bool:
    """Whether a path from longer frames holds more of the spot's light, as sharply."""
    return longer.rate_hz * longer.seen_s > spot.rate_hz * spot.seen_s and longer.sigma < _SMEARED * spot.sigma


def _is_halo(spot: Spot, other: Spot) -> bool:
    distances = np.hypot(*(spot.centres - other.centres)[spot.seen].T)
    return bool(np.median(distances) < _HALO_SIGMAS * other.sigma) and spot.rate_hz < other.rate_hz / 2


def _hosts(spots: list[Spot], field: Field) -> tuple[Spot, ...]:
    """The spots that may be the host's, the brightest first."""

    def wander(spot: Spot) -> float:
        return float(spot.centres[spot.seen].std(axis=0).max())

    point_size = _POINT_SHARE * field.width
    still = [spot for spot in spots if wander(spot) < max(spot.sigma / 2, point_size)]
    faults = [spot for spot in still if len(still) >= _SEVERAL or max(spot.sigma, wander(spot)) < point_size]
    others = [spot for spot in spots if spot not in faults]
    longest_s = max((spot.seen_s for spot in others), default=0)
    hosts = [spot for spot in others if spot.seen_s >= _RIVAL_SHARE * longest_s]
    hosts += [spot for spot in faults if longest_s < _SURE_HOST_SHARE * spot.seen_s]
    return tuple(sorted(hosts, key=lambda spot: -spot.rate_hz))


def _inside(spots: tuple[Spot, ...], times_s: Floats, positions: Array, usable: Array) -> Array:
    """Whether each photon is usable, and in an aperture."""
    keep = np.zeros(len(times_s), bool)
    for spot in spots:
        keep |= spot.within(spot.radius, times_s, positions)
    if np.count_nonzero(usable) < _DARK_SKY * spots[0].rate_hz * (times_s[-1] - times_s[0]):
        keep |= ~spots[0].is_seen(times_s)
    keep &= usable
    return keep
