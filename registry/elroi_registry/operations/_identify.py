"""Answer the one question that `assign`, `update` and `import` ask of a list: which entry is this row?

A row is known by its ID, else by its designator, else by its catalogue number, else by its name. Whatever else it
states must bear that out, since a detail on the wrong entry makes the decoder name the wrong object. The answer is the
same entry, a new object, or a conflict.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, TypeAlias

from elroi_codes._support.errors import quoted
from elroi_codes.catalogue import parse_cospar
from elroi_codes.for_registry import is_final, is_made_up

from .._entry import FLYING, Entry, plain_label, shown, stated_details
from ..storage._store import Store
from ._admit import same_object

Values: TypeAlias = Mapping[str, Any]
"""What a row or an entry states: a value for each field that it fills."""
Key: TypeAlias = Literal["id", "cospar", "norad", "name"]

# What catalogues call an object until it is identified, and what a list with no names makes the registry call it.
_STAND_IN = re.compile(r"(.* )?object [a-z]{1,3}|tba\b.*|unknown\b.*|norad [0-9]+|[0-9]{4}-[0-9]{3}[a-z]+", re.I)
_LAUNCH_DIGITS = len("2021-006")
_LABELS = ("name", "norad", "cospar", "launch", "operator")


@dataclass(frozen=True)
class Identity:
    """Which entry a row is.

    Attributes:
        verdict: `same` if the row is a registered object, `new` if it is none, and `conflict` if it points two ways.
        key: The field by which `entries` were found.
        entries: The entries that the row is, or that it is in conflict with. An object may carry several beacons.
        reason: For a conflict, a sentence on it with no full stop, to which the caller adds its own advice.
    """

    verdict: Literal["same", "new", "conflict"]
    key: Key | None = None
    entries: list[Entry] = field(default_factory=list)
    reason: str = ""


_NEW = Identity("new")


def identify(
    store: Store, rows: Sequence[Values], *, are_changes: bool = False, is_catalogue: bool = False
) -> list[Identity]:
    """The identity of each row.

    With `are_changes`, the rows are meant to correct entries, so a row may bring another name or launch. Without it,
    they ask for IDs, so each entry accounts for only one row of its name: three DOVEs get three IDs, once.

    A catalogue lists strangers too, who may have an entry's name, and it has its own words for operators.
    """
    finder = _Finder(store, are_changes, is_catalogue)
    found = [finder.by_id(row) or finder.by_numbers(row) for row in rows]
    if are_changes:
        return [identity or finder.by_sole_name(row) for identity, row in zip(found, rows, strict=True)]
    taken = {entry for identity in found if identity for entry in identity.entries}
    # Each entry first goes to a row that agrees with it in everything, wherever that row stands in the list.
    for allows_conflict in (False, True):
        for index, row in enumerate(rows):
            if found[index] is None and (identity := finder.by_free_name(row, taken, allows_conflict)):
                found[index] = identity
                taken.update(identity.entries)
    return [identity or _NEW for identity in found]


def is_stand_in(name: str | None) -> bool:
    """Whether a name is missing, or only stands in for one, as `OBJECT B` does."""
    return name is None or _STAND_IN.fullmatch(name) is not None


def is_hosted(row: Values, host: Values) -> bool:
    """Whether a row that has the designator of `host` is another object all the same, such as a hosted payload.

    It then has a name of its own. But catalogues rename an object as they number it, so a row that brings the host's
    number, or a better one than the host has, is the host.
    """
    name, number, hosts_number = row.get("name"), row.get("norad"), host.get("norad")
    if plain_label(name or "") == plain_label(host.get("name", "")):
        return False
    if is_stand_in(name) or is_stand_in(host.get("name")):
        return _are_two_final_numbers(number, hosts_number)
    if number is None:
        return True
    return number != hosts_number and hosts_number is not None and not _supersedes(number, hosts_number)


def beacons_with(store: Store, entry: Entry) -> list[Entry]:
    """An entry, and the others on its object."""
    sharing = same_object(store, entry.norad, entry.cospar, FLYING)
    # A retired entry's number may have passed to another object, so only a designator ties it to one in service.
    tied = [other for other in sharing if other.state == entry.state or (other.cospar and other.cospar == entry.cospar)]
    return list(
        dict.fromkeys([entry, *(beacon for beacon in tied if not _are_two_final_numbers(beacon.norad, entry.norad))])
    )


def _are_two_final_numbers(first: int | None, second: int | None) -> bool:
    return is_final(first) and is_final(second) and first != second


def _supersedes(new: int | None, old: int | None) -> bool:
    return is_final(new) and not is_final(old)


def _contradictions(row: Values, entry: Values) -> set[str]:
    """The fields that both state, and state differently. A final number does not contradict a temporary one."""
    differing = {name for name in _LABELS if name in row and entry.get(name) not in (None, row[name])}
    agreeing = {name for name in differing & {"name", "operator"} if plain_label(row[name]) == plain_label(entry[name])}
    if _supersedes(row.get("norad"), entry.get("norad")):
        agreeing.add("norad")
    if not parse_cospar(entry.get("cospar") or ""):  # A placeholder such as 2026-XXX.
        agreeing.add("cospar")
    return differing - agreeing


def _conflict(key: Key, entry: Entry, row: Values, fields: Sequence[str]) -> Identity:
    others = " and ".join(
        f"the {_word(name)} {shown(name, row[name])} instead of {shown(name, getattr(entry, name))}" for name in fields
    )
    former = "former " if key == "name" and plain_label(row["name"]) != plain_label(entry.name or "") else ""
    return Identity("conflict", key, [entry], f"The row has the {former}{_word(key)} of {entry}, but {others}")


def _word(name: str) -> str:
    """What a message calls a field."""
    return {"id": "ID", "norad": "number", "cospar": "designator"}.get(name, name)


def _in_service(entries: Sequence[Entry]) -> list[Entry]:
    """The assigned entries, or else the retired."""
    assigned = [entry for entry in entries if entry.state == "assigned"]
    return assigned or [entry for entry in entries if entry.state == "retired"]


class _Finder:
    """Finds the rows of one list by each key. A method gives `None` if its key settles nothing."""

    def __init__(self, store: Store, are_changes: bool, is_catalogue: bool) -> None:
        self._store, self._are_changes, self._is_catalogue = store, are_changes, is_catalogue
        # A catalogue gives one name, such as `FENGYUN 1C DEB`, to thousands of rows.
        self._named = cache(lambda name: _in_service(store.named(name)))
        self._namesakes = cache(self._read_namesakes)

    def by_id(self, row: Values) -> Identity | None:
        if "id" not in row:
            return None
        holder = self._store.holder(row["id"])
        if self._are_changes:
            return Identity("same", "id", [holder]) if holder else _NEW
        # A void entry frees its ID for another object, but an old list must not bring back the very same mistake.
        state, voided = row.get("state"), self._store.voided(row["id"])
        for entry in filter(None, [*voided, holder] if state == "void" else [holder, *voided]):
            if state == "stock" or (entry.name or "").casefold() == row.get("name", "").casefold():
                if entry.state != "void" and _are_two_final_numbers(row.get("norad"), entry.norad):
                    return _conflict("id", entry, row, ["norad"])
                return Identity("same", "id", [entry])
        if holder is None or holder.state == "stock" or state == "void":
            return None
        return self.by_numbers(row) or _conflict("id", holder, {"name": None, **row}, ["name"])

    def by_numbers(self, row: Values) -> Identity | None:
        key: Key = "cospar"
        entries = self._with("cospar", row)
        # Where a list misprinted a designator, or a host carries a payload, several objects have it.
        entries = [entry for entry in entries if entry.norad and entry.norad == row.get("norad")] or entries
        if not self._are_changes:
            entries = [
                entry for entry in entries if self._bears_name(entry, row) or not is_hosted(row, stated_details(entry))
            ]
        if not entries:
            key, entries = "norad", self._with("norad", row)
        if not entries:
            return None
        if own := [entry for entry in entries if self._bears_name(entry, row)]:
            return self._one_object(key, own)
        return self._under_another_name(key, entries, row)

    def _with(self, column: Literal["cospar", "norad"], row: Values) -> list[Entry]:
        entries = self._store.select(f"{column} = ?", [row[column]]) if column in row else []
        if self._are_changes or "id" in row:
            return _in_service(entries)
        return _in_service(entries) or [entry for entry in entries if entry.state == "stock"]  # It may be flying.

    def _bears_name(self, entry: Entry, row: Values) -> bool:
        """Whether an entry, which a number or a designator has singled out, has or once had the row's name."""
        return "name" in row and row["name"].casefold() in self._store.names_of(entry)

    def _under_another_name(self, key: Key, entries: list[Entry], row: Values) -> Identity | None:
        """Judge a row that has the number or the designator of these entries, but the name of none of them."""
        entry = entries[0]
        differing = _contradictions(row, stated_details(entry))
        is_renamed = not is_stand_in(row.get("name")) and not is_stand_in(entry.name)
        if key == "norad" and not is_final(entry.norad):  # Such a number is used again for a later launch.
            if "cospar" in differing or (is_made_up(entry.norad) and "name" in row):
                return None
            if is_renamed:
                reason = f"The row has the number of {entry}, but that is temporary and may have been used again"
                return Identity("conflict", key, [entry], reason)
        if "cospar" in differing:
            return _conflict(key, entry, row, ["cospar"])
        beacons = beacons_with(self._store, entry)
        named = self._named(row["name"]) if "name" in row else []
        if own := [beacon for beacon in beacons if beacon in named]:
            return Identity("same", key, own)
        for rival in named:
            is_a_stranger = _contradictions(row, stated_details(rival)) & {"norad", "cospar"}
            if not is_a_stranger or (self._are_changes and not self._is_catalogue):
                reason = f"The row has the {_word(key)} of {entry}, but the name of {rival}"
                return Identity("conflict", key, [entry], reason)
        has_both = all(row.get(name, "") == getattr(entry, name) for name in ("norad", "cospar"))
        if is_renamed and not has_both and not self._is_catalogue and (other := differing & {"operator", "launch"}):
            return _conflict(key, entry, row, ["name", min(other)])  # The number is likely to be mistyped.
        return self._one_object(key, entries)

    def _one_object(self, key: Key, entries: list[Entry]) -> Identity:
        """The row is these entries, unless it would change them and they are of different objects."""
        if self._are_changes and len(entries) > 1:
            beacons = beacons_with(self._store, entries[0])
            if stranger := next((entry for entry in entries if entry not in beacons), None):
                reason = f"The row's {_word(key)} fits both {entries[0]} and {stranger}"
                return Identity("conflict", key, entries, reason)
        return Identity("same", key, entries)

    def _compared(self, *fields: str) -> list[str]:
        return [name for name in fields if name != "operator" or not self._is_catalogue]

    def by_sole_name(self, row: Values) -> Identity:
        """For a row of changes, the one object that has its name now."""
        if "name" not in row or (self._is_catalogue and is_stand_in(row["name"])):
            return _NEW
        named = self._named(row["name"])
        differing = {entry: _contradictions(row, stated_details(entry)) for entry in named}
        if not named or (self._is_catalogue and all(differing[entry] & {"norad", "cospar"} for entry in named)):
            return _NEW
        named = self._narrowed(named, row)
        entry, identity = named[0], self._one_object("name", named)
        if identity.verdict == "conflict":
            return identity
        if other := [name for name in self._compared("norad", "cospar", "operator") if name in differing[entry]]:
            return _conflict("name", entry, row, other)
        return self._of_another_launch(entry, row) or identity

    def _narrowed(self, namesakes: list[Entry], row: Values) -> list[Entry]:
        """Of entries with one name, those with the row's launch, and then those with its operator, if there are any."""
        for name in self._compared("launch", "operator"):
            stating = [entry for entry in namesakes if name in row and getattr(entry, name)]
            agreeing = [entry for entry in stating if name not in _contradictions(row, stated_details(entry))]
            namesakes = agreeing or namesakes
        return namesakes

    def _of_another_launch(self, entry: Entry, row: Values) -> Identity | None:
        """A conflict, if the row's designator is not of the launch that the entry's companions were on."""
        launches = self._launches_of(entry) if "cospar" in row else set()
        if not launches or row["cospar"][:_LAUNCH_DIGITS] in launches:
            return None
        reason = (
            f"The row has the name of {entry}, but the designator {row['cospar']}, while the others of "
            f"{quoted(entry.launch or '')} are of {min(launches)}"
        )
        return Identity("conflict", "name", [entry], reason)

    def _launches_of(self, entry: Entry) -> set[str]:
        """The year and launch in the designators of the objects that were launched with an entry."""
        sql = "SELECT DISTINCT cospar FROM entries WHERE launch = ? AND +cospar IS NOT NULL AND +state != 'void'"
        designators = (parse_cospar(cospar) for (cospar,) in self._store.db.execute(sql, [entry.launch]))
        return {designator[:_LAUNCH_DIGITS] for designator in designators if designator}

    def by_free_name(self, row: Values, taken: set[Entry], allows_conflict: bool) -> Identity | None:
        """For a row that asks for an ID, an entry that is not `taken` and that such a row could have made.

        The entry may have been corrected since, so its past counts too. Otherwise a list that is run again would give
        it a second ID. Another number, designator or launch shows another object.
        """
        if "id" in row or "name" not in row:
            return None
        for entry, past in self._namesakes(row["name"]):
            if entry in taken:
                continue
            for differing in (_contradictions(row, labels) for labels in past):
                if differing <= {"operator"} and not self._compared(*differing):
                    return Identity("same", "name", [entry])
                if differing == {"operator"} and allows_conflict and entry.state != "void":
                    return _conflict("name", entry, row, ["operator"])
        return None

    def _read_namesakes(self, name: str) -> list[tuple[Entry, list[Values]]]:
        """The entries that have or had a name, void ones last, each with the labels that it had under that name."""
        sql = f"SELECT DISTINCT {', '.join(_LABELS)} FROM history WHERE serial = ?"
        namesakes: list[tuple[Entry, list[Values]]] = []
        for entry in self._store.once_named(name):
            rows = self._store.db.execute(sql, [self._store.serials_of(entry)[-1]])
            steps = [{label: value for label, value in zip(_LABELS, row, strict=True) if value} for row in rows]
            # A blank in the past proves nothing where the entry has since been given a value.
            now = stated_details(entry)
            namesakes.append(
                (entry, [now | step for step in steps if step.get("name", "").casefold() == name.casefold()])
            )
        return sorted(namesakes, key=lambda namesake: namesake[0].state == "void")
