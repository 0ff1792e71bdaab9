"""The values that describe a beacon: its ID, the shape of its code, and its clock."""

import operator
import re
from dataclasses import dataclass

from .._support import defaults
from .._support.errors import InputError, quoted
from .._support.units import check_range, format_duration

# Practical limits on an ID's length, not mathematical ones. The kernels are tested at both.
_MIN_BITS, _MAX_BITS = 3, 512
# The period over the pulse: a pulse must leave most of a period for background, and a wild ratio is a slip of units.
MIN_PULSES_PER_PERIOD, MAX_PULSES_PER_PERIOD = 8, 100_000
PERIODS_S = (1e-6, 1)  # The shortest and the longest.
_ROUNDING = 1e-9  # Lets a ratio of exactly 8 pass, whatever the floats make of it.

_HEX = re.compile(r"(?:0[xX])?([0-9a-fA-F]+)")
_SPREADSHEET_NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+[eE][+-]?|[eE][+-])[0-9]+")


def parse_bits(text: str, n: int) -> int:
    """The integer that a hexadecimal ID of at most `n` bits stands for."""
    found = _HEX.fullmatch(text) or _HEX.fullmatch("".join(text.replace("_", "").split()))
    if found is None:
        if _SPREADSHEET_NUMBER.fullmatch(text.strip()):
            raise InputError(
                f"{quoted(text)} is an ID that a spreadsheet turned into a number, losing its digits; "
                "format the column as text, or start IDs with 0x, and enter it again."
            )
        raise InputError(f"{quoted(text)} is not an ID; write it in hexadecimal, like 0x65b0...01cc.")
    bits = int(found[1], 16)
    if bits >> n:
        raise InputError(f"{quoted(text)} has more than {n} bits; check the ID and the code's length.")
    return bits


@dataclass(frozen=True, slots=True)
class BeaconId:
    """An ID of `n` bits. The most significant bit is sent first.

    Attributes:
        bits: The ID as an integer, from 0 to 2^n - 1.
        n: Its length in bits, from 3 to 512.

    >>> beacon = BeaconId.parse("0x65B0278A 7cad7b5c_766f056a470f01cc")
    >>> print(beacon.canonical())
    0x01cc65b0278a7cad7b5c766f056a470f
    >>> beacon.weight, beacon.self_distance(), beacon.distance(beacon.rotate(85))
    (64, 52, 0)
    """

    bits: int
    n: int = 128

    def __post_init__(self) -> None:
        for field in ("bits", "n"):  # NumPy's integers would overflow in a rotation.
            object.__setattr__(self, field, operator.index(getattr(self, field)))
        check_range("n", self.n, _MIN_BITS, _MAX_BITS)
        if not 0 <= self.bits < 1 << self.n:
            raise InputError(f"{self.bits:#x} is not an ID of {self.n} bits.")

    @classmethod
    def parse(cls, text: str, n: int = 128) -> "BeaconId":
        """Read hexadecimal in any case, with or without `0x`, spaces and underscores.

        Args:
            text: The ID in hexadecimal. Leading zeros may be left out.
            n: Its length in bits.

        Returns:
            The ID.
        """
        return cls(parse_bits(text, n), n)

    def __str__(self) -> str:
        digits = (self.n + 3) // 4
        return f"0x{self.bits:0{digits}x}"

    def __repr__(self) -> str:
        return f"BeaconId({self}, n={self.n})"

    @property
    def weight(self) -> int:
        """The number of ones."""
        return self.bits.bit_count()

    def rotate(self, shift: int) -> "BeaconId":
        """The ID rotated left: what one reads on starting at bit `shift`.

        Args:
            shift: How far to rotate, in bits. A negative shift rotates right.

        Returns:
            The rotated ID.
        """
        return BeaconId(self._rotated(operator.index(shift) % self.n), self.n)

    def canonical(self) -> "BeaconId":
        """The one form that all rotations of this ID share.

        Returns:
            The numerically least rotation.
        """
        return BeaconId(min(map(self._rotated, range(self.n))), self.n)

    def align(self, other: "BeaconId") -> tuple[int, int]:
        """Find the rotation of this ID that is nearest to another.

        Args:
            other: An ID of the same length.

        Returns:
            The cyclic distance in bits, and the least left rotation of this ID, in bits, that reaches it.
        """
        if other.n != self.n:
            raise InputError(f"An ID of {self.n} bits cannot be compared with one of {other.n}.")
        return min(((self._rotated(shift) ^ other.bits).bit_count(), shift) for shift in range(self.n))

    def distance(self, other: "BeaconId") -> int:
        """The cyclic distance to another ID.

        Args:
            other: An ID of the same length.

        Returns:
            The least Hamming distance, in bits, to any rotation of `other`.
        """
        return self.align(other)[0]

    def self_distance(self) -> int:
        """How far the ID is from itself when read from a wrong start bit.

        Returns:
            The least Hamming distance, in bits, to its own rotations by 1 to n - 1.
        """
        return self._self_alignment()[0]

    def _self_alignment(self) -> tuple[int, int]:
        return min(((self._rotated(shift) ^ self.bits).bit_count(), shift) for shift in range(1, self.n))

    def _rotated(self, shift: int) -> int:
        return ((self.bits << shift) | (self.bits >> (self.n - shift))) & ((1 << self.n) - 1)


@dataclass(frozen=True, slots=True)
class CodeShape:
    """IDs of `n` bits with `w` ones, at least `dmin` from each other and from their own rotations.

    Words of equal weight differ in an even number of places, so an odd `dmin` becomes the next even one. The
    defaults are the paper's.

    Attributes:
        n: The length of an ID in bits, from 3 to 512.
        w: Its weight: how many of the bits are ones, from 1 to n - 1.
        dmin: The least Hamming distance, in bits, under any rotation.

    >>> CodeShape(dmin=23), CodeShape().corrects
    (CodeShape(n=128, w=64, dmin=24), 11)
    """

    n: int = 128
    w: int = 64
    dmin: int = 24

    def __post_init__(self) -> None:
        for field in ("n", "w", "dmin"):
            object.__setattr__(self, field, operator.index(getattr(self, field)))
        check_range("n", self.n, _MIN_BITS, _MAX_BITS)
        check_range(f"For n = {self.n}, w", self.w, 1, self.n - 1)
        check_range("dmin", self.dmin, 1, _MAX_BITS)
        object.__setattr__(self, "dmin", self.dmin + self.dmin % 2)

    def __str__(self) -> str:
        return f"n={self.n} w={self.w} dmin={self.dmin}"

    @property
    def corrects(self) -> int:
        """The number of bit errors that always leaves the true ID the nearest."""
        return (self.dmin - 1) // 2

    @classmethod
    def with_defaults(cls, n: int | None = None, w: int | None = None, dmin: int | None = None) -> "CodeShape":
        """A shape with defaults for what is not given. Unlike the constructor's, the default weight follows `n`.

        Args:
            n: The length of an ID in bits; by default 128.
            w: The number of ones; by default half of `n`, rounded up.
            dmin: The least distance in bits; by default 24.

        Returns:
            The shape.

        >>> CodeShape.with_defaults(n=63)
        CodeShape(n=63, w=32, dmin=24)
        """
        if n is None:
            n = 128
        if w is None:
            w = (n + 1) // 2
        if dmin is None:
            dmin = 24
        return cls(n, w, dmin)


@dataclass(frozen=True, slots=True)
class Clock:
    """A beacon's nominal timing: one bit every `period_s`, and a flash of `pulse_s` for each 1.

    Attributes:
        period_s: The time from one bit to the next, in seconds, from 1 us to 1 s. The paper calls it T.
        pulse_s: The width of a flash, in seconds: the paper's tau. A period is 8 to 100,000 pulses long.
    """

    period_s: float = defaults.PERIOD_S
    pulse_s: float = defaults.PULSE_S

    def __post_init__(self) -> None:
        check_range("The period, in seconds,", self.period_s, *PERIODS_S)
        shortest_s = MIN_PULSES_PER_PERIOD * (1 - _ROUNDING) * self.pulse_s
        longest_s = MAX_PULSES_PER_PERIOD * self.pulse_s
        if not shortest_s <= self.period_s <= longest_s:
            raise InputError(
                f"A pulse of {format_duration(self.pulse_s)} does not suit a period of "
                f"{format_duration(self.period_s)}, which must be 8 to 100,000 pulses long; check the units."
            )

    @property
    def duty(self) -> float:
        """The share of a period that a pulse fills."""
        return self.pulse_s / self.period_s

    def __str__(self) -> str:
        return f"{format_duration(self.period_s)} period, {format_duration(self.pulse_s)} pulse"
