"""Change many entries from one list: all of them, or none."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from elroi_codes import InputError
from elroi_codes._support.errors import quoted
from elroi_codes.for_registry import is_final

from .._entry import (
    DETAILS,
    OF_THE_OBJECT,
    Entry,
    Outcome,
    Request,
    Skipped,
    Stated,
    details_of,
    plain_label,
    shown,
    some_of,
)
from ..lists._read import Listing
from ..storage._store import Store
from ._admit import check_object_free
from ._doubts import renumbered_warnings, shared_designator_warnings
from ._identify import Key, beacons_with, identify, is_stand_in
from ._search import former_name_hint


class _Matched(NamedTuple):
    """What a row was matched by, the entries that it singles out, and all the beacons of their object."""

    key: Key | None
    entries: list[Entry]
    beacons: list[Entry]


class _Claim(NamedTuple):
    """A value that a row gives to one detail of an entry."""

    row: Stated
    value: Any


def update_from(store: Store, listing: Listing, *, another: bool) -> Outcome:
    """Apply a list's rows. A faulty one refuses a table of one's own; a catalogue is not ours to mend, so it skips."""
    matched, skipped, faults = _match_rows(store, listing)
    claims = _claims(store, listing, matched)
    clashing = dict(_clashes(claims))
    if clashing:
        faults += [_skipped(row, clashing[id(row)]) for row, _ in matched if id(row) in clashing]
        matched = [(row, match) for row, match in matched if id(row) not in clashing]
        claims = _claims(store, listing, matched)
    if not listing.is_catalogue and (every_fault := [*listing.faults, *faults]):
        first = min(every_fault, key=lambda fault: fault.line)
        more = f" In all, {len(every_fault):,} rows are at fault." if len(every_fault) > 1 else ""
        raise InputError(f"{listing.name}, line {first.line}: {first.reason}{more} Nothing was changed.")

    changed: dict[Entry, Entry] = {}
    changes, lines = [], {}
    for entry, details in claims.items():
        differing = {name: claim for name, (claim, *_) in details.items() if claim.value != getattr(entry, name)}
        if differing:
            lines[entry] = next(iter(differing.values())).row.line
            changed[entry] = _rewrite(store, entry, differing, f"{listing.name}, line {lines[entry]}")
            changes.append({name: (getattr(entry, name), claim.value) for name, claim in differing.items()})
    warnings = [*_warnings(listing, matched, changed), *_state_warnings(store, listing, matched)]
    warnings += _swap_warnings(matched)
    warnings += [note for old, new in changed.items() for note in renumbered_warnings(old, new)]
    if not another:  # Only now, so that two entries can swap their numbers.
        beacons = {entry: match.beacons for _, match in matched for entry in match.beacons}
        for old, new in changed.items():
            warnings += _check_alone(store, old, new, beacons[old], f"{listing.name}, line {lines[old]}")
    return Outcome(
        len(changed),
        tuple(changed.values()),
        skipped=(*skipped, *faults),
        notes=tuple(warnings),
        known=sum(not any(entry in changed for entry in match.beacons) for _, match in matched),
        changes=tuple(changes),
    )


def _skipped(row: Stated, reason: str) -> Skipped:
    return Skipped(row.line, row.values.get("name"), row.values.get("norad"), reason)


def _match_rows(store: Store, listing: Listing) -> tuple[list[tuple[Stated, _Matched]], list[Skipped], list[Skipped]]:
    """The rows that match an object, those that match none, and those that are ambiguous."""
    # An export's void row may have the ID of an entry in force.
    rows = [row for row in listing.stated if row.values.get("state") not in ("stock", "void")]
    identities = identify(store, [row.values for row in rows], are_changes=True, is_catalogue=listing.is_catalogue)
    matched, unmatched, faults = [], [], []
    for row, identity in zip(rows, identities, strict=True):
        is_stock = any(entry.state == "stock" for entry in identity.entries)
        if identity.verdict == "conflict":
            faults.append(_skipped(row, f"{identity.reason}; to change that entry, give the row its `id`."))
        elif identity.verdict == "new" or (is_stock and "canonical" in row.values):  # An export may be of a later day.
            hint = (
                former_name_hint(store, row.values["name"]) if "name" in row.values and not listing.is_catalogue else ""
            )
            unmatched.append(_skipped(row, f"It matches no entry.{hint}"))
        elif is_stock:
            faults.append(
                _skipped(row, f"{row.values['id']} was never issued; give it to an object with `assign_from`.")
            )
        else:
            matched.append((row, _Matched(identity.key, identity.entries, beacons_with(store, identity.entries[0]))))
    return matched, unmatched, faults


def _claims(
    store: Store, listing: Listing, matched: Sequence[tuple[Stated, _Matched]]
) -> dict[Entry, dict[str, list[_Claim]]]:
    """For each entry and each of its details, the values that rows give it. A final number comes first."""
    claims: dict[Entry, dict[str, list[_Claim]]] = defaultdict(lambda: defaultdict(list))
    own_rows = {match.entries[0]: row for row, match in matched if match.key == "id"}
    for row, match in matched:
        for name in DETAILS:
            if name not in row.values:
                continue
            for entry in match.beacons if name in OF_THE_OBJECT else match.entries:
                own_row = own_rows.get(entry, row)
                speaks_for_itself = entry not in match.entries and own_row is not row and name in own_row.values
                # A hosted payload shares its host's numbers, but may have its own operator.
                speaks_for_itself |= name == "operator" and all(
                    entry.operator != other.operator for other in match.entries
                )
                if not speaks_for_itself and _may_change(store, listing, match, entry, name, row.values[name]):
                    claims[entry][name].append(_Claim(row, row.values[name]))
    for details in claims.values():
        if final := [claim for claim in details.get("norad", ()) if is_final(claim.value)]:
            details["norad"] = final
    return claims


def _may_change(store: Store, listing: Listing, match: _Matched, entry: Entry, name: str, value: Any) -> bool:
    if match.key == "id":
        return True
    if name == "name":
        # An old list must not undo a renaming, and a stand-in never replaces a name.
        if is_stand_in(value) or value.casefold() in store.names_of(entry):
            return False
        return name in listing.changeable or is_stand_in(entry.name)
    if name == "norad" and listing.is_catalogue and is_final(entry.norad) and not is_final(value):
        return False  # The catalogue is older than the entry.
    return name in listing.changeable


def _clashes(claims: dict[Entry, dict[str, list[_Claim]]]) -> Iterator[tuple[int, str]]:
    """The `id` of each row that gives an entry another value than some other row does, and a sentence on it."""
    for entry, details in claims.items():
        for name, (first, *others) in details.items():
            if second := next((claim for claim in others if claim.value != first.value), None):
                reason = (
                    f"Lines {first.row.line} and {second.row.line} both fit {entry}, and give it the "
                    f"{name.removesuffix('_s')} {shown(name, first.value)} and {shown(name, second.value)}."
                )
                for claim in (first, *others):
                    yield id(claim.row), reason


def _rewrite(store: Store, entry: Entry, claims: dict[str, _Claim], place: str) -> Entry:
    details = {name: claims[name].value if name in claims else getattr(entry, name) for name in DETAILS}
    try:
        return store.rewrite(entry, entry.state, details_of(Request(**details), store.clock))
    except InputError as error:
        raise InputError(f"{place}: {error} Nothing was changed.") from None


def _check_alone(store: Store, old: Entry, new: Entry, beacons: Sequence[Entry], place: str) -> list[str]:
    """Refuse a new number that another object has too, and give a warning if a new designator is shared."""
    if new.state != "assigned":
        return []
    gained = Request(
        new.name,
        norad=new.norad if new.norad != old.norad else None,
        cospar=new.cospar if new.cospar != old.cospar else None,
    )
    fellows = {entry.id for entry in beacons}
    try:
        check_object_free(store, gained, another=False, fellows=fellows)
    except InputError as error:
        raise InputError(f"{place}: {error} Nothing was changed.") from None
    return shared_designator_warnings(store, [gained], fellows)


def _warnings(
    listing: Listing, matched: Sequence[tuple[Stated, _Matched]], changed: dict[Entry, Entry]
) -> Iterator[str]:
    by_name = [match.entries[0] for _, match in matched if match.key == "name" and match.entries[0] in changed]
    if listing.is_catalogue and by_name:
        names = some_of([quoted(entry.name or "") for entry in by_name])
        yield f"Only the name matched for {names}; check that the catalogue means the same object."
    renamed = [
        f"{quoted(entry.name or '')} to {quoted(changed[entry].name or '')} (line {row.line})"
        for row, match in matched
        if match.key in ("norad", "cospar")
        for entry in match.entries
        if entry in changed and changed[entry].name != entry.name and not is_stand_in(entry.name)
    ]
    if renamed:
        yield f"A number or designator alone renamed {some_of(renamed)}; check that it is not mistyped."


def _swap_warnings(matched: Sequence[tuple[Stated, _Matched]]) -> list[str]:
    """Warn of a row that has one entry's numbers and another's name. Catalogues do swap the objects of a launch."""
    by_number = [(row, match) for row, match in matched if match.key in ("norad", "cospar")]
    names = {plain_label(entry.name or "") for _, match in by_number for entry in match.beacons}
    swapped = [
        f"line {row.line} calls {match.entries[0]} {quoted(name)}"
        for row, match in by_number
        if not is_stand_in(name := row.values.get("name", "unknown"))
        and plain_label(name) in names
        and all(plain_label(name) != plain_label(entry.name or "") for entry in match.beacons)
    ]
    if not swapped:
        return []
    return [
        f"The list gives some objects each other's names: {some_of(swapped)}. If it is right, swap their numbers "
        "with a table that has each entry's `id`."
    ]


def _state_warnings(store: Store, listing: Listing, matched: Sequence[tuple[Stated, _Matched]]) -> Iterator[str]:
    """Warn of the rows of an export whose state is not their entry's, since no list changes that."""
    found = {row.line: match.entries[0] for row, match in matched}
    differing = []
    for line, values in listing.stated:
        state = values.get("state", "").lower()
        if state in ("", "stock") or "id" not in values:
            entry = None
        elif line in found:
            entry = found[line]
        else:
            holders = [*store.voided(values["id"]), store.holder(values["id"])]
            own = [holder for holder in holders if holder and holder.name == values.get("name")]
            entry = next((entry for entry in own if entry.state == state), own[-1] if own else None)
        if entry and entry.state != state:
            differing.append(f"line {line} gives {quoted(state)} for {entry}")
    if differing:
        yield (
            f"A list changes no state, but {some_of(differing)}; use `registry retire`, `registry void` or "
            "`registry reinstate`."
        )
