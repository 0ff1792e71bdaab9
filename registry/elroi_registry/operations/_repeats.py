"""Tell which rows of a list stand for objects that already have an ID, so that a list can be run twice.

A row is known by its number, else by its designator, else by its ID, else by its name. Each entry that has or had that
name accounts for one row that does not contradict it, so a list of three DOVEs gets three IDs, once.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from elroi_codes.catalogue import parse_cospar

from .._entry import DETAILS, FLYING, Entry, Request, Row, Skipped, State, is_final, shown
from ..lists._placeholders import is_made_up
from ..storage._store import Store
from ._admit import about_doubtful_stock, are_different_objects, same_object

_Labels: TypeAlias = tuple[int | None, str | None, str | None]
"""An object's (norad, cospar, launch)."""


class Sorted(NamedTuple):
    """The rows that need an ID; the rest; how many of the rest are registered already; and any warnings."""

    new: list[Row]
    skipped: list[Skipped]
    known: int
    notes: list[str]


def split_repeats(store: Store, rows: Sequence[Row], *, another: bool = False) -> Sorted:
    """Sort the rows. With `another`, each is a further beacon, unless it brings an ID that is registered."""
    rows, notes = (rows, []) if another else _without_borrowed_numbers(store, rows)
    twice = {} if another else repeated_rows(rows)
    undecided = {index: row.request for index, row in enumerate(rows) if index not in twice}
    known: dict[int, str] = {}
    claimed: set[int] = set()
    for index, request in undecided.items():
        if entries := (not another and _with_number(store, request)) or _with_id(store, request):
            known[index] = _already_registered(request, entries)
            claimed.update(entry.id.bits for entry in entries)
    if not another:
        known |= _known_by_name(store, {index: one for index, one in undecided.items() if index not in known}, claimed)
        if store.value("SELECT EXISTS (SELECT 1 FROM entries WHERE state = 'void')"):
            # A row that brings an ID may be the correction of the one that was withdrawn.
            left = {index: one for index, one in undecided.items() if index not in known and one.id is None}
            known |= _known_by_name(store, left, set(), ["void"])
    reasons = twice | known
    skipped = []
    for index, reason in reasons.items():
        row = rows[index]
        skipped.append(Skipped(row.line, row.request.name, row.request.norad, reason))
    return Sorted([row for index, row in enumerate(rows) if index not in reasons], skipped, len(known), notes)


def _without_borrowed_numbers(store: Store, rows: Sequence[Row]) -> tuple[list[Row], list[str]]:
    """The rows, less any temporary number that is plainly another object's, and a note on each such number.

    Temporary numbers are used again for later launches, so an entry that still has one must not pass for the row's.
    """
    kept, notes = [], []
    for row in rows:
        request = row.request
        holders = [] if is_final(request.norad) else same_object(store, request.norad, None)
        if holders and all(_is_another_object(store, request, holder) for holder in holders):
            notes.append(
                f"Line {row.line}: the temporary number {request.norad} is not stored, since another object has it: "
                f"{holders[0]}."
            )
            request = replace(request, norad=None)
        kept.append(replace(row, request=request))
    return kept, notes


def _is_another_object(store: Store, request: Request, holder: Entry) -> bool:
    """Whether a request and an entry differ in more than the spelling of a name, though they share a number."""
    if request.id == holder.id or holder in store.once_named(request.name or ""):
        return False
    ours, theirs = request._designator(), parse_cospar(holder.cospar or "")
    if ours and theirs:
        return ours != theirs
    return is_made_up(request.norad)


def repeated_rows(rows: Sequence[Row]) -> dict[int, str]:
    """For each row whose object is also in another row, by its index, a sentence that says so."""
    reasons = {}
    by_number: dict[int, Row] = {}
    by_designator: dict[str, list[Row]] = defaultdict(list)
    numbered = [index for index, row in enumerate(rows) if row.request.norad or row.request.cospar]
    # Of an object's rows, the one with its final number is kept.
    for index in sorted(numbered, key=lambda index: not is_final(rows[index].request.norad)):
        row, request = rows[index], rows[index].request
        sharing = by_designator[designator] if (designator := request._designator()) else []
        if request.norad in by_number:
            reasons[index] = f"NORAD {request.norad} is also on line {by_number[request.norad].line}."
        elif sharing and not are_different_objects([request, *(other.request for other in sharing)]):
            reasons[index] = f"The designator {designator} is also on line {sharing[0].line}."
        else:
            sharing.append(row)
            if request.norad:
                by_number[request.norad] = row
    return reasons


def _with_number(store: Store, request: Request) -> list[Entry]:
    """The entries with the request's catalogue number, or else with its designator."""
    for column, value in (("norad", request.norad), ("cospar", request._designator())):
        if value and (entries := store.select(f"{column} = ? AND +state != 'void'", [value])):
            # Stock may have a number. A row that brings an ID says what flies, so that stock does not stand for it.
            return [entry for entry in entries if entry.state != "stock" or request.id is None]
    return []


def _with_id(store: Store, request: Request) -> list[Entry]:
    """The entries with the request's ID and name."""
    if request.id is None:
        return []
    # A void entry stands for no object, but a list must not bring back the very mistake that was withdrawn.
    holders = [*store.voided(request.id), store.holder(request.id)]
    name = (request.name or "").casefold()
    return [holder for holder in holders if holder and (holder.name or "").casefold() == name]


def _already_registered(request: Request, entries: Sequence[Entry]) -> str:
    """The reason to skip a row. Of an object's entries, it is compared with the latest that is most like it."""
    entry = min(reversed(entries), key=lambda entry: (entry.state != "assigned", len(differences(request, entry))))
    if entry.state == "stock":
        return f"It has the number or designator of {about_doubtful_stock(entry)}"
    if request.id and all(other.id.distance(request.id) > 0 for other in entries):
        return (
            f"Already registered as {entry}, not {request.id}; if that is what flies, void the entry and assign it, "
            "or for a further beacon pass `another`."
        )
    return f"Already registered as {entry}.{_advice(request, entry)}"


def differences(request: Request, entry: Entry) -> list[str]:
    """A phrase for each detail that a request states, and that the entry has otherwise."""
    pairs = ((column, getattr(request, column), getattr(entry, column)) for column in DETAILS)
    return [
        f"{column.removesuffix('_s')} {shown(column, new)} (registered: {shown(column, old)})"
        for column, new, old in pairs
        if new not in (None, old)
    ]


def _advice(request: Request, entry: Entry) -> str:
    if differing := differences(request, entry):
        return f" The row differs: {', '.join(differing)}; to change the entry, use `registry update`."
    return ""


def _known_by_name(
    store: Store, requests: dict[int, Request], claimed: set[int], states: Sequence[State] = FLYING
) -> dict[int, str]:
    """The reason to skip each request that an entry not yet `claimed` accounts for. That entry is then claimed."""
    reasons = {}
    namesakes: dict[str, list[_Namesake]] = {}
    for index, request in requests.items():
        name = request.name or ""
        if name not in namesakes:
            namesakes[name] = _namesakes(store, name, states)
        free = (one for one in namesakes[name] if one.entry.id.bits not in claimed)
        if entry := next((one.entry for one in free if one.could_be(request)), None):
            claimed.add(entry.id.bits)
            if entry.state == "void":
                advice = " To undo that, use `registry reinstate`; for a new ID, assign it by name."
            else:
                advice = f"{_advice(request, entry)} If it is another object, assign it by name."
            reasons[index] = f"Taken to be {entry}.{advice}"
    return reasons


@dataclass(frozen=True)
class _Namesake:
    """An entry that bears a name or once did, with each set of labels that it had under that name."""

    entry: Entry
    past: set[_Labels]

    def could_be(self, request: Request) -> bool:
        return any(self._agrees(request, *labels) for labels in self.past)

    def _agrees(self, request: Request, norad: int | None, cospar: str | None, launch: str | None) -> bool:
        if request.norad is not None and request.norad == norad:
            return True
        if request.id is not None:
            return False
        # A temporary number gives way to a final one, and so does not show that the object is another.
        gives_way = is_final(request.norad) and not is_final(self.entry.norad)
        stated = (None if gives_way else request.norad, request.cospar, request.launch)
        # A blank in the past proves nothing where the entry has since been given a value.
        designator = parse_cospar(cospar or "") or parse_cospar(self.entry.cospar or "")
        recorded = (self.entry.norad, designator, launch or self.entry.launch)
        return all(new is None or old is None or new == old for new, old in zip(stated, recorded, strict=True))


def _namesakes(store: Store, name: str, states: Sequence[State]) -> list[_Namesake]:
    """The entries in these states that have or had a name, in any case."""
    rows = "state = 'void' AND +canonical = ?" if "void" in states else "state != 'void' AND canonical = ?"
    sql = f"SELECT name, norad, cospar, launch FROM history WHERE serial IN (SELECT serial FROM entries WHERE {rows})"
    namesakes = []
    for entry in store.once_named(name):
        if entry.state in states:
            history = store.db.execute(sql, [str(entry.canonical)])
            past = {
                (norad, cospar, launch)
                for former, norad, cospar, launch in history
                if (former or "").casefold() == name.casefold()
            }
            namesakes.append(_Namesake(entry, past))
    return namesakes
