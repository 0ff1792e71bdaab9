"""A registry's IDs as one array, with the choices that a registry makes among them.

Whatever needs a kernel is imported where it is used, so that reading an entry does not wait for numba.
"""

from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np

from .._support.arrays import Array, Words
from .._support.errors import InputError
from .._support.text import Text
from ..ids import _packing
from ..ids._codebook import Codebook, codebook_of, within, words_of
from ..ids._header import Header
from ..ids._idfile import parse_id_file
from ..ids._values import BeaconId, CodeShape


class PackedIds:
    """Some of a registry's IDs, in order, held as one array so that a million are quick to handle."""

    def __init__(self, words: Words, shape: CodeShape) -> None:
        self.words = words
        self._shape = shape

    @classmethod
    def of(cls, ids: Iterable[BeaconId], shape: CodeShape) -> Self:
        """Pack these IDs, and refuse any of another length."""
        return cls(words_of(Codebook(ids, shape)), shape)

    @classmethod
    def from_hex(cls, texts: Iterable[str], shape: CodeShape) -> Self:
        """Pack IDs as a registry's rows spell them. Malformed text raises whatever `int` makes of it."""
        return cls(_packing.from_integers([int(text, 16) for text in texts], shape.n), shape)

    @classmethod
    def from_bytes(cls, data: bytes, shape: CodeShape) -> Self:
        """The inverse of `to_bytes`."""
        return cls(_packing.from_bytes(data, shape.n), shape)

    def to_bytes(self) -> bytes:
        """Each ID as a big-endian integer of a whole number of 128-bit words. Registry files hold this layout."""
        return _packing.to_bytes(self.words)

    def to_hex(self) -> list[str]:
        """Each ID as a registry's rows spell it."""
        return _packing.to_hex(self.words, self._shape.n)

    def to_codebook(self) -> Codebook:
        """The same IDs under their public type, for validation and for the decoder."""
        return codebook_of(self.words, self._shape)

    def __len__(self) -> int:
        return len(self.words)

    def __add__(self, other: "PackedIds") -> "PackedIds":
        return PackedIds(np.concatenate([self.words, other.words]), self._shape)

    def select(self, chosen: Sequence[int] | Array) -> "PackedIds":
        """The IDs at these indexes, or where this mask is true."""
        return PackedIds(self.words[chosen], self._shape)

    def canonical(self) -> "PackedIds":
        """Each ID in its numerically least rotation."""
        from ..ids import _scan

        return PackedIds(_scan.canonical_forms(self.words, self._shape.n), self._shape)

    def are_among(self, registered: "PackedIds") -> Array:
        """For each ID, whether `registered` holds it in the same rotation."""
        first_seen = _packing.first_equal((registered + self).words)[len(registered) :]
        return first_seen < len(registered)

    def nearest(self, word: BeaconId, max_errors: int) -> list[tuple[BeaconId, int]]:
        """The IDs that tie for nearest to `word` at any shift, each with its distance; none beyond `max_errors`."""
        codebook = self.to_codebook()
        indexes, distances = within(codebook, word, max_errors)
        least = int(distances.min(initial=word.n))
        return [(codebook[index], least) for index in indexes[distances == least].tolist()]

    def least_distance(self) -> int | None:
        """The least cyclic distance between any two of the IDs; `None` if there are not two."""
        from ._spread import least_distance

        return least_distance(self.words, self._shape.n)

    def pick(self, count: int, flying: "PackedIds", launch: "PackedIds | None") -> list[int]:
        """The indexes of up to `count` of these IDs that make no image pair with those `flying`, or with each other.

        They are the first such IDs or, for a `launch`, those that are far from its IDs and from each other.
        """
        from ._spread import from_stock

        launch_words = None if launch is None else launch.words
        return from_stock(self.words, flying.words, self._shape, count, launch=launch_words)

    def farthest(self, count: int, launch: "PackedIds") -> list[int]:
        """The indexes of `count` of these IDs that are far from those of a `launch`, and from each other."""
        from ._spread import farthest_first

        return farthest_first(self.words, launch.words, self._shape.n, count)

    def make_more(self, count: int, launch: "PackedIds | None") -> "tuple[PackedIds, int]":
        """`count` new IDs that fit among these, and how many of them, from the first on, make no image pair.

        For a `launch`, they are also far from its IDs and from each other.
        """
        from ._spread import fresh_words

        launch_words = None if launch is None else launch.words
        words, clear_count = fresh_words(self.words, self._shape, count, launch=launch_words)
        return PackedIds(words, self._shape), clear_count


def read_stock(text: Text, shape: CodeShape, id_format: str | None) -> tuple[PackedIds, list[int]]:
    """The IDs of an ID file for a registry of this `shape`, and the line that each stands on."""
    header = Header(text)
    declared = {key: value for key in ("n", "w") if (value := header.value(key)) is not None}
    if declared.get("n", shape.n) != shape.n or declared.get("w", shape.w) != shape.w:
        raise InputError(f"{text.name} declares another n or w than this registry's, {shape}.")
    file = parse_id_file(text, shape, id_format)
    header.check_remarks(shape, [*declared, "dmin"], file.codebook[0])  # The registry's own dmin always holds.
    return PackedIds(words_of(file.codebook), shape), file.lines
