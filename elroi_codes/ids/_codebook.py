"""Many IDs of one shape, with search under rotation."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from .._support.arrays import Array, Ints, Words
from .._support.errors import InputError
from . import _packing
from ._values import BeaconId, CodeShape


@dataclass(frozen=True, slots=True)
class Match:
    """An ID of a codebook, and how it lines up with the word that was sought.

    Attributes:
        index: The ID's place in the codebook, counted from 0.
        id: The ID, as the codebook holds it.
        shift: The left rotation of the ID, in bits, that brings it nearest to the word.
        bit_errors: The number of bits in which the two then differ.
    """

    index: int
    id: BeaconId
    shift: int
    bit_errors: int


class Codebook:
    """An immutable list of IDs, packed for search. `elroi_codes.design.validate` checks it against `shape`.

    It has a length, and can be indexed and iterated over.

    Args:
        ids: The IDs, in the order in which to keep them. Each must have `shape.n` bits.
        shape: The length, weight and distance that they are meant to have; by default 128, 64 and 24.

    >>> ids = ["8345f3ca6ca6f0e338f5d598e525a912", "65b0278a7cad7b5c766f056a470f01cc"]
    >>> codebook = Codebook(map(BeaconId.parse, ids))
    >>> best, runner_up = codebook.nearest(codebook[1].rotate(85), count=2)
    >>> best.index, best.shift, best.bit_errors, runner_up.bit_errors
    (1, 85, 0, 50)
    """

    __slots__ = ("_shape", "_words")

    def __init__(self, ids: Iterable[BeaconId], shape: CodeShape | None = None) -> None:
        self._shape = shape or CodeShape()
        self._words = _packing.from_integers(map(self._bits_of, ids), self._shape.n)

    def _bits_of(self, beacon: BeaconId) -> int:
        if beacon.n != self.shape.n:
            raise InputError(f"{beacon} has {beacon.n} bits, but the code's IDs have {self.shape.n}.")
        return beacon.bits

    @property
    def shape(self) -> CodeShape:
        """The length, weight and distance that the IDs are meant to have."""
        return self._shape

    def __len__(self) -> int:
        return len(self._words)

    def __getitem__(self, index: int) -> BeaconId:
        return BeaconId(_packing.to_integer(self._words[index]), self.shape.n)

    def __iter__(self) -> Iterator[BeaconId]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Codebook of {len(self)} IDs, {self.shape}>"

    def distances(self, word: BeaconId) -> Array:
        """The cyclic distance from `word` to each ID.

        Args:
            word: A word of the codebook's length, of any weight.

        Returns:
            An `int16` array with one distance for each ID, in bits: the least over all rotations.
        """
        from . import _scan  # Only a search needs numba, which is slow to import.

        return _scan.distances(self._words, self._word(word), self.shape.n)

    def _word(self, beacon: BeaconId) -> Words:
        word: Words = _packing.from_integers([self._bits_of(beacon)], self.shape.n)[0]
        return word

    def nearest(self, word: BeaconId, *, count: int = 1) -> list[Match]:
        """Find the IDs nearest to a word, at any shift.

        Args:
            word: A word of the codebook's length, such as the bits that were read from a beacon.
            count: How many IDs to give, at most.

        Returns:
            The matches, nearest first, with ties in the codebook's order.
        """
        from . import _scan

        if count == 1 and (index := _scan.nearest_if_close(self._words, self._word(word), self.shape.n)) is not None:
            return [self._match(index, word)]
        distances = self.distances(word)
        matches = []
        for _ in range(min(count, len(distances))):
            index = int(distances.argmin())
            distances[index] = self.shape.n + 1  # Farther than any ID, so that it is not taken again.
            matches.append(self._match(index, word))
        return matches

    def _match(self, index: int, word: BeaconId) -> Match:
        beacon = self[index]
        bit_errors, shift = beacon.align(word)
        return Match(index, beacon, shift, bit_errors)


def words_of(codebook: Codebook) -> Words:
    """The IDs as the kernels take them: one row of 64-bit words for each, as `_packing` describes."""
    return codebook._words


def codebook_of(words: Words, shape: CodeShape) -> Codebook:
    """The inverse of `words_of`."""
    codebook = Codebook((), shape)
    codebook._words = np.ascontiguousarray(words)
    return codebook


def within(codebook: Codebook, word: BeaconId, radius: int) -> tuple[Ints, Array]:
    """The indexes of the IDs within `radius` bits of `word`, and their distances."""
    from . import _scan

    return _scan.within(codebook._words, codebook._word(word), codebook.shape.n, radius)
