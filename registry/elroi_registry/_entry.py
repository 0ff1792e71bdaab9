"""The values that go into a registry and come out of it."""

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias

from elroi_codes import BeaconId, Clock, InputError
from elroi_codes._support.errors import HasWarnings, quoted
from elroi_codes._support.units import check_range, format_duration
from elroi_codes.catalogue import parse_cospar
from elroi_codes.for_registry import MAX_NORAD, PERIODS_S

State: TypeAlias = Literal["stock", "assigned", "retired", "void"]

STATES: tuple[State, ...] = ("stock", "assigned", "retired", "void")
FLYING: tuple[State, ...] = ("assigned", "retired")
"""The states of IDs that may be in the sky. A beacon outlives its host."""
IN_FORCE: tuple[State, ...] = ("stock", *FLYING)
"""The states of the IDs that make up the code, and so keep their distance from each other."""
DETAILS = ("name", "norad", "cospar", "operator", "launch", "period_s", "pulse_s")
"""The columns that describe an object, and that may be corrected."""
OF_THE_OBJECT = ("norad", "cospar", "operator", "launch")
"""What all the beacons on one object have in common. A name and a clock are each beacon's own."""
COLUMNS = ("id", "canonical", "state", *DETAILS)

_OF_BARE_STOCK = {"period_s": Clock().period_s, "pulse_s": Clock().pulse_s}
HAS_DETAILS = (
    "(coalesce(norad, cospar, operator, launch) IS NOT NULL"
    f" OR period_s != {Clock().period_s} OR pulse_s != {Clock().pulse_s})"
)
"""In SQL, what makes stock doubtful. Such an ID may be flying, so only a request that names it can claim it."""

MAX_TEXT = 1000  # Characters. Far more than any real name, so longer text is a misread file.
_MAX_NAMES_SHOWN = 5  # In a warning, since a catalogue repeats hundreds.
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_PUNCTUATION = re.compile(r"(?<![0-9])[\W_]+|[\W_]+(?![0-9])")  # But for that between digits: 1-1 is not 11.
_SEPARATOR = re.compile(r"[\W_]+")

_clock = lru_cache(maxsize=256)(Clock)  # A million rows have few clocks between them.


def plain_label(label: str) -> str:
    """A name, an operator or a launch without its case, spaces and dashes."""
    return _SEPARATOR.sub("-", _PUNCTUATION.sub("", label.casefold())) or label


def shown(column: str, value: Any) -> str:
    """The value of one of the `DETAILS`, for a message."""
    if value is None:
        return "none"
    if column in ("period_s", "pulse_s"):
        return format_duration(value)
    return quoted(value) if isinstance(value, str) else str(value)


def some_of(items: Sequence[str]) -> str:
    """The first few items, for a message."""
    listed = ", ".join(items[:_MAX_NAMES_SHOWN])
    if len(items) > _MAX_NAMES_SHOWN:
        return f"{listed} and {len(items) - _MAX_NAMES_SHOWN:,} more"
    return listed


@dataclass(frozen=True, slots=True)
class Entry:
    """An ID, in the rotation that it was issued in, and the object that carries it.

    Attributes:
        id: The ID as it was issued.
        canonical: Its numerically least rotation, which is the same for every rotation of it.
        state: `stock`, `assigned`, `retired`, or `void` if it was withdrawn and never flew.
        name: The object's name; `None` if the ID was never issued.
        norad: Its NORAD catalogue number, if known.
        cospar: Its international designator, such as `1998-067A`, if known.
        operator: Who flies it, if known.
        launch: The name that it shares with the other objects of its launch, if any.
        period_s: The beacon's nominal time from one bit to the next, in seconds.
        pulse_s: The length of its flash, in seconds.
    """

    id: BeaconId
    canonical: BeaconId
    state: State
    name: str | None
    norad: int | None
    cospar: str | None
    operator: str | None
    launch: str | None
    period_s: float
    pulse_s: float

    def to_dict(self) -> dict[str, object]:
        """The entry as JSON and tables hold it.

        Returns:
            Each attribute by its name, with the two IDs as hexadecimal text.
        """
        values = {column: getattr(self, column) for column in COLUMNS}
        return values | {"id": str(self.id), "canonical": str(self.canonical)}

    def __str__(self) -> str:
        name = quoted(self.name) if self.name else "an unnamed ID"
        if self.norad:
            return f"{name} ({self.id}, NORAD {self.norad}, {self.state})"
        return f"{name} ({self.id}, {self.state})"


@dataclass(frozen=True, slots=True)
class Request:
    """An object that needs an ID, or that already flies one.

    Text is trimmed, may have up to 1,000 characters, and counts as `None` if it is blank.

    Attributes:
        name: The object's name, which others may share. Only a request that serves as defaults may have none.
        norad: Its NORAD catalogue number, which no other object may have.
        cospar: Its international designator. The short form, `98067A`, is stored as the long, `1998-067A`.
        operator: Who flies it.
        launch: Any name for its launch. Objects that share one get IDs that are far apart.
        period_s: The beacon's nominal time from one bit to the next, in seconds; by default the registry's.
        pulse_s: The length of its flash, in seconds; by default the registry's.
        id: The ID that it already flies, or one in stock to give it; by default the registry chooses.
    """

    name: str | None
    norad: int | None = field(default=None, kw_only=True)
    cospar: str | None = field(default=None, kw_only=True)
    operator: str | None = field(default=None, kw_only=True)
    launch: str | None = field(default=None, kw_only=True)
    period_s: float | None = field(default=None, kw_only=True)
    pulse_s: float | None = field(default=None, kw_only=True)
    id: BeaconId | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for column in ("name", "cospar", "operator", "launch"):
            if (text := getattr(self, column)) is not None:
                object.__setattr__(self, column, clean_text(column, text))
        if self.cospar:
            object.__setattr__(self, "cospar", parse_cospar(self.cospar) or self.cospar)
        if self.norad is not None:
            object.__setattr__(self, "norad", operator.index(self.norad))
            check_range("A catalogue number", self.norad, 1, MAX_NORAD)
        if self.period_s is not None:
            check_range("The period, in seconds,", self.period_s, *PERIODS_S)
            if self.pulse_s is not None:
                _clock(self.period_s, self.pulse_s)  # Refuses a pulse that does not suit the period.


def details_of(request: Request, usual: Clock) -> tuple[object, ...]:
    """The values of the `DETAILS` columns. Whatever the request leaves unsaid of its clock is the `usual` one's."""
    period_s = usual.period_s if request.period_s is None else request.period_s
    pulse_s = usual.pulse_s if request.pulse_s is None else request.pulse_s
    _clock(period_s, pulse_s)
    return request.name, request.norad, request.cospar, request.operator, request.launch, period_s, pulse_s


def values_of(request: Request) -> dict[str, Any]:
    """The fields that a request fills. A placeholder such as `2026-XXX` is no designator."""
    values = {column: getattr(request, column) for column in ("id", *DETAILS)}
    values["cospar"] = parse_cospar(request.cospar or "")
    return {column: value for column, value in values.items() if value is not None}


def stated_details(entry: Entry) -> dict[str, Any]:
    """The entry's `DETAILS` that are neither blank nor the default clock's."""
    values = {column: getattr(entry, column) for column in DETAILS}
    return {column: value for column, value in values.items() if value != _OF_BARE_STOCK.get(column)}


def is_doubtful_stock(entry: Entry) -> bool:
    """Whether an entry is stock that has an object's details, as release 0.1.0 could import. Its ID may be flying."""
    return entry.state == "stock" and bool(stated_details(entry))


def with_details_of(request: Request, entry: Entry) -> Request:
    """The request, with whatever it leaves unsaid taken from the stock that it claims."""
    kept = {column: value for column, value in stated_details(entry).items() if getattr(request, column) is None}
    return replace(request, **kept) if kept else request


def clean_text(column: str, text: str | None) -> str | None:
    """A user's text as it is stored: trimmed, and `None` if blank."""
    if not text:
        return None
    if len(text) > MAX_TEXT:
        raise InputError(f"The {column} {quoted(text)} is past the limit of {MAX_TEXT} characters.")
    if _NOT_TEXT.search(text):
        raise InputError(f"The {column} {quoted(text)} holds bytes that are not text; retype it.")
    return text.strip() or None


class Stated(NamedTuple):
    """The line of a row, and its value for each field that it fills."""

    line: int
    values: dict[str, Any]


@dataclass(frozen=True, slots=True)
class Row:
    """A request from a file, with the line that it stands on."""

    line: int
    request: Request
    state: State = "assigned"
    canonical: str | None = None


@dataclass(frozen=True, slots=True)
class Skipped:
    """A row of a file that changed nothing, and why.

    Attributes:
        line: The line that the row starts on, counted from 1.
        name: The name in the row, if any.
        norad: Its catalogue number, if it has one and the row could be read.
        reason: Why it was skipped, as a sentence.
    """

    line: int
    name: str | None
    norad: int | None
    reason: str


@dataclass(frozen=True)
class Outcome(HasWarnings):
    """What an assignment, an import or an update from a list did.

    Attributes:
        count: The number of IDs assigned or imported, or of entries updated.
        entries: The entries that an assignment made, or as an update left them. An import lists none.
        skipped: The rows of the file that changed nothing.
        launch_distances: For each launch that an assignment touched and that has two IDs or more, the least cyclic
            distance between them, in bits.
        notes: Warnings, a sentence each.
        known: The number of rows that changed nothing because the registry has their objects already. If both this and
            `count` are 0, no row was usable.
        columns: For each field that a list gave, the heading of its column.
        unused_columns: The headings of the list's other columns.
        changes: After an update, for each of `entries`, the old and the new value of each detail that changed.
    """

    count: int
    entries: tuple[Entry, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    launch_distances: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    known: int = 0
    columns: dict[str, str] = field(default_factory=dict)
    unused_columns: tuple[str, ...] = ()
    changes: tuple[dict[str, tuple[Any, Any]], ...] = ()


@dataclass(frozen=True, slots=True)
class Found:
    """An entry whose ID is near a word that was looked up.

    Attributes:
        entry: The entry.
        shift: How many bits its ID is rotated left to come nearest to the word.
        bit_errors: The number of bits that then differ.
    """

    entry: Entry
    shift: int
    bit_errors: int


@dataclass(frozen=True, slots=True)
class Change:
    """One step in a registry's history.

    Attributes:
        at: When it was made, as ISO 8601 text in UTC.
        action: `stock`, `assign`, `update`, `retire`, `void` or `reinstate`.
        origin: The program that made it: `elroi-codes`, or `another tool`.
        entry: The entry as the change left it.
        reason: Why it was made, if that was stated.
        by: Who made it, if that was stated.
    """

    at: str
    action: Literal["stock", "assign", "update", "retire", "void", "reinstate"]
    origin: str
    entry: Entry
    reason: str | None = None
    by: str | None = None

    def to_dict(self) -> dict[str, object]:
        """The change as JSON holds it.

        Returns:
            Each attribute by its name, with the entry's in place of `entry`.
        """
        change = {"at": self.at, "action": self.action, "origin": self.origin, "reason": self.reason, "by": self.by}
        return {**change, **self.entry.to_dict()}
