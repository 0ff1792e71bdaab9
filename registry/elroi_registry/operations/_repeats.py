"""Part the rows of a list that need an ID from those that do not, so that a list can be run twice."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from elroi_codes._support.errors import quoted
from elroi_codes.for_registry import is_final

from .._entry import DETAILS, Entry, Request, Row, Skipped, plain_label, shown, some_of, values_of
from ..storage._store import Store
from ._admit import about_doubtful_stock, same_object
from ._identify import Identity, identify, is_hosted, is_stand_in


class Sorted(NamedTuple):
    """The rows that need an ID; the rest; how many of the rest are registered already; and any warnings."""

    new: list[Row]
    skipped: list[Skipped]
    known: int
    warnings: list[str]


def split_repeats(store: Store, rows: Sequence[Row], *, is_catalogue: bool, another: bool) -> Sorted:
    """Sort the rows. With `another`, each is a further beacon, unless it brings an ID that is registered."""
    reasons = {} if another else repeated_rows(rows)
    undecided = [index for index in range(len(rows)) if index not in reasons]
    identities = identify(store, [values_of(rows[index].request) for index in undecided], is_catalogue=is_catalogue)
    warnings: list[str] = []
    new: list[Row] = []
    matched: list[tuple[Row, Identity]] = []
    for index, identity in zip(undecided, identities, strict=True):
        row = rows[index]
        # `assign` itself refuses an ID that another object has, and tells whose it is.
        if identity.verdict == "conflict" and identity.key == "id":
            new.append(row)
        elif identity.verdict == "new" or (another and identity.key != "id"):
            new.append(row if another else _without_borrowed_number(store, row, warnings))
        else:
            matched.append((row, identity))
            reasons[index] = _why_it_is_skipped(row.request, identity)
    skipped = [Skipped(rows[i].line, rows[i].request.name, rows[i].request.norad, why) for i, why in reasons.items()]
    known = sum(identity.verdict == "same" for _, identity in matched)
    return Sorted(new, skipped, known, [*warnings, *_doubtful_matches(matched)])


def _doubtful_matches(matched: Sequence[tuple[Row, Identity]]) -> Iterator[str]:
    """Warn of the rows that got no ID although they may be new objects."""
    conflicts, renamed = [], []
    for row, identity in matched:
        entry = identity.entries[0]
        listed, registered = row.request.name or "", entry.name or ""
        if identity.verdict == "conflict":
            conflicts.append(f"{quoted(listed)} on line {row.line}")
        elif identity.key == "name" and listed.casefold() != registered.casefold():
            renamed.append(f"{quoted(listed)} (now {quoted(registered)})")
        elif identity.key == "cospar" and not entry.norad and _are_two_names(listed, registered):
            yield (
                f"Line {row.line}: {quoted(listed)} got no ID, since it is taken for {quoted(registered)}, which has "
                "its designator. If one of them is a hosted payload, assign it by name."
            )
    if conflicts:
        yield f"These rows are in conflict with an entry, and got no ID: {some_of(conflicts)}."
    if renamed:
        yield (
            f"These rows got no ID, since an entry was made from such a row and then renamed: {some_of(renamed)}. If a "
            "new object has taken the name, give its row another launch, or assign it by name."
        )


def _are_two_names(first: str, second: str) -> bool:
    return not is_stand_in(first) and not is_stand_in(second) and plain_label(first) != plain_label(second)


def _without_borrowed_number(store: Store, row: Row, warnings: list[str]) -> Row:
    """A new object's row, less a temporary number that an earlier object still has. It adds to `warnings`."""
    norad = row.request.norad
    if is_final(norad) or not (holders := same_object(store, norad, None)):
        return row
    warnings.append(
        f"Line {row.line}: the temporary number {norad} is not stored, since another object has it: {holders[0]}."
    )
    return replace(row, request=replace(row.request, norad=None))


def repeated_rows(rows: Sequence[Row]) -> dict[int, str]:
    """For each row whose object is also in another row, by its index, a sentence that says so."""
    reasons = {}
    by_number: dict[int, Row] = {}
    by_designator: dict[str, list[Row]] = defaultdict(list)
    numbered = [index for index, row in enumerate(rows) if row.request.norad or row.request.cospar]
    # Of an object's rows, the one with its final number is kept.
    for index in sorted(numbered, key=lambda index: not is_final(rows[index].request.norad)):
        row, values = rows[index], values_of(rows[index].request)
        sharing = by_designator[values["cospar"]] if "cospar" in values else []
        if first := by_number.get(values.get("norad", 0)):
            reasons[index] = f"NORAD {values['norad']} is also on line {first.line}{_alias(row, first)}."
        elif first := next((other for other in sharing if not is_hosted(values, values_of(other.request))), None):
            reasons[index] = f"The designator {values['cospar']} is also on line {first.line}{_alias(row, first)}."
        else:
            sharing.append(row)
            if "norad" in values:
                by_number[values["norad"]] = row
    return reasons


def _alias(row: Row, first: Row) -> str:
    if row.request.name == first.request.name:
        return ""
    return f", so this is an alias of {quoted(first.request.name or '')}"


def _why_it_is_skipped(request: Request, identity: Identity) -> str:
    """The reason to skip a row. Of an object's entries, it is compared with the latest that is most like it."""
    if identity.verdict == "conflict":
        return (
            f"{identity.reason}. If it is that object, correct the row or use `registry update`; if it is another, "
            "assign it by name."
        )
    entry = min(reversed(identity.entries), key=lambda entry: len(differences(request, entry)))
    if entry.state == "stock":
        return f"It has the number or designator of {about_doubtful_stock(entry)}"
    if entry.state == "void":
        return f"Taken to be {entry}. To undo that, use `registry reinstate`; for a new ID, assign it by name."
    if request.id and identity.key != "id":
        return (
            f"Already registered as {entry}, not {request.id}; if that is what flies, void the entry and assign it, "
            "or for a further beacon pass `another`."
        )
    differing = ", ".join(differences(request, entry))
    advice = f" The row differs: {differing}; to change the entry, use `registry update`." if differing else ""
    if identity.key == "name":
        return f"Taken to be {entry}.{advice} If it is another object, assign it by name."
    return f"Already registered as {entry}.{advice}"


def differences(request: Request, entry: Entry) -> list[str]:
    """A phrase for each detail that a request states, and that the entry has otherwise."""
    pairs = ((column, getattr(request, column), getattr(entry, column)) for column in DETAILS)
    return [
        f"{column.removesuffix('_s')} {shown(column, new)} (registered: {shown(column, old)})"
        for column, new, old in pairs
        if new not in (None, old)
    ]
