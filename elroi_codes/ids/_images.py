"""What an ID becomes when firmware or wiring sends it wrongly: its images."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from .._support.arrays import Array, Ints, Words
from .._support.errors import InputError, quoted
from . import _packing
from ._codebook import Codebook, codebook_of, words_of
from ._values import BeaconId, CodeShape

CHANGES = ("reversed", "inverted", "reversed_inverted", "bits_in_byte", "byte_order")

_INTEGER_BYTES = (2, 4, 8)  # A little-endian processor swaps the bytes within each integer that holds a part of the ID.
_ROWS_AT_ONCE = 1 << 16  # This limits the memory.
_HASH_BITS = 20


@dataclass(frozen=True, eq=False)
class Image:
    """One way to send an ID wrongly. Each undoes itself if it is done twice.

    Attributes:
        change: Its kind, one of `CHANGES`.
        description: How the ID is sent, to follow "sent".
        order: For each slot, the bit of the ID that is sent in it.
        inverts: Whether the beacon flashes on a 0 and not on a 1.
    """

    change: str
    description: str
    order: Ints
    inverts: bool = False

    def of_bits(self, bits: Array) -> Words:
        return _packing.from_bits(bits.take(self.order, axis=1) ^ np.uint8(self.inverts))

    def of(self, beacon: BeaconId) -> BeaconId:
        """What a beacon with this fault sends."""
        (word,) = self.of_bits(_packing.bits_of(beacon.bits, beacon.n)[None])
        return BeaconId(_packing.to_integer(word), beacon.n)

    def of_all(self, codebook: Codebook) -> Codebook:
        """The image of each ID, in the same order."""
        shape, words = codebook.shape, np.empty_like(words_of(codebook))
        for first in range(0, len(words), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            words[rows] = self.of_bits(_packing.to_bits(words_of(codebook)[rows], shape.n))
        return codebook_of(words, CodeShape(shape.n, shape.n - shape.w if self.inverts else shape.w, shape.dmin))

    def nearest(self, word: BeaconId, codebook: Codebook, count: int) -> Codebook:
        """The `count` images that are nearest to `word`. The fault is undone on the word, and not done to every ID."""
        from . import _scan  # Only a search needs numba, which is slow to import.

        if len(codebook) > count:
            table = self.of_bits(_packing.rotated_rows(_packing.bits_of(word.bits, word.n))).T
            chosen = np.argsort(_scan.least_distances(words_of(codebook), table), kind="stable")[:count]
            codebook = codebook_of(words_of(codebook)[chosen], codebook.shape)
        return self.of_all(codebook)


@cache
def images(n: int) -> tuple[Image, ...]:
    """The images of an ID of `n` bits, the first of each kind being the plainest. Only whole bytes can be swapped."""
    order = np.arange(n)
    found = [
        Image("reversed", "last bit first", order[::-1]),
        Image("inverted", "with its ones and zeros exchanged", order, inverts=True),
        Image("reversed_inverted", "last bit first, with its ones and zeros exchanged", order[::-1], inverts=True),
    ]
    if n % 8 == 0 and n > 8:
        found.append(
            Image("bits_in_byte", "with the low bit of each byte first", order.reshape(-1, 8)[:, ::-1].ravel())
        )
        found.append(Image("byte_order", "last byte first", order.reshape(-1, 8)[::-1].ravel()))
        for size in _INTEGER_BYTES:
            if n % (8 * size) == 0 and n > 16 * size:  # Of two integers, this is a rotation of the above.
                swapped = order.reshape(-1, size, 8)[:, ::-1].ravel()
                found.append(Image("byte_order", f"with the bytes of each {8 * size}-bit integer swapped", swapped))
    return tuple(found)


def originals(beacon: BeaconId, codebook: Codebook) -> list[tuple[BeaconId, Image]]:
    """The other IDs that would be read as `beacon` if they were sent wrongly, each with the fault that does it."""
    rotations, faults = _packing.rotated_rows(_packing.bits_of(beacon.bits, beacon.n)), images(beacon.n)
    found = _others_among(np.stack([image.of_bits(rotations) for image in faults]), beacon, codebook)
    return [(other, faults[groups[0]]) for other, groups in found]


def rearranged_ids(beacon: BeaconId, orders: Sequence[Ints], codebook: Codebook) -> list[bool]:
    """For each order, whether the beacon's bits in that order make another ID of the codebook, at any rotation."""
    bits = _packing.bits_of(beacon.bits, beacon.n)
    suspects = np.stack([_packing.from_bits(_packing.rotated_rows(bits[order])) for order in orders])
    found = {group for _, groups in _others_among(suspects, beacon, codebook) for group in groups}
    return [group in found for group in range(len(orders))]


def _others_among(suspects: Words, beacon: BeaconId, codebook: Codebook) -> list[tuple[BeaconId, list[int]]]:
    """Each ID but `beacon` that is in some of these groups of packed words, with the indexes of those groups."""
    # A table of the last few bits rules out nearly every ID in one pass.
    mask, is_suspect = np.uint64((1 << _HASH_BITS) - 1), np.zeros(1 << _HASH_BITS, bool)
    is_suspect[suspects[..., -1] & mask] = True
    alike = np.flatnonzero(is_suspect[(words_of(codebook)[:, -1] & mask).view(np.int64)])
    alike = alike[np.isin(words_of(codebook)[alike, -1], suspects[..., -1])]
    found = []
    for index in alike.tolist():
        groups = np.flatnonzero((suspects == words_of(codebook)[index]).all(axis=2).any(axis=1))
        if len(groups) and codebook[index].distance(beacon):
            found.append((codebook[index], groups.tolist()))
    return found


def miswired(beacon: BeaconId, change: str) -> BeaconId:
    """What a beacon sends if its wiring makes this change, which is one of `CHANGES`."""
    faults: dict[str, Image] = {}
    for image in images(beacon.n):
        faults.setdefault(image.change, image)
    if change in CHANGES and change not in faults:
        raise InputError(
            f"{quoted(change)} needs an ID of two or more whole bytes, "
            f"so n must be a multiple of 8 from 16 up, and not {beacon.n}."
        )
    if change not in faults:
        raise InputError(f"{quoted(change)} is not a fault of wiring; choose from {', '.join(faults)}.")
    return faults[change].of(beacon)
