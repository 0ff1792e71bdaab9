"""Find the object that a row of changes is about: by ID, else by designator, else by number, else by name.

A number on the wrong entry makes the decoder name the wrong object, so whatever else the row states must bear the match
out. A row that points two ways raises `InputError`.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from elroi_codes import InputError
from elroi_codes._support.errors import quoted
from elroi_codes.catalogue import parse_cospar

from .._entry import FLYING, Entry, is_final
from ..storage._store import Store
from ._admit import same_object

# What catalogues call an object until it is identified, and what a list with no names makes the registry call it.
_STAND_IN = re.compile(r"(.* )?object [a-z]{1,3}|tba\b.*|unknown\b.*|norad [0-9]+|[0-9]{4}-[0-9]{3}[a-z]+", re.I)
_LAUNCH_DIGITS = len("2021-006")
_BY_ID = "to change it, give the row its `id`"


class Match(NamedTuple):
    """What a row was matched by, the entries that it singles out, and all the beacons of their object."""

    key: Literal["id", "cospar", "norad", "name"]
    entries: list[Entry]
    beacons: list[Entry]


def is_stand_in(name: str | None) -> bool:
    return _STAND_IN.fullmatch(name or "") is not None


def match_row(store: Store, values: Mapping[str, Any], *, is_catalogue: bool) -> Match | None:
    """The object of a row, if it is registered. A catalogue also lists strangers, who may have an entry's name."""
    if "id" in values:
        return _by_id(store, values)
    named = _named(store, values.get("name"))
    match = _by_designator(store, values) or _by_number(store, values, named)
    if match is None:
        return _by_name(store, values, named, is_catalogue=is_catalogue)
    if own := [entry for entry in match.beacons if entry in named]:
        return match._replace(entries=own)
    if rivals := [entry for entry in named if not (is_catalogue and _contradicts(values, entry))]:
        raise InputError(f"The row has the {match.key} of {match.entries[0]}, but the name of {rivals[0]}; {_BY_ID}.")
    if not is_catalogue:
        _check_not_a_stranger(values, match)
    return match


def _check_not_a_stranger(values: Mapping[str, Any], match: Match) -> None:
    """Refuse a row that has only one number in common with an entry, and another name and operator or launch."""
    entry = match.entries[0]
    has_both_numbers = all(values.get(name, "") == getattr(entry, name) for name in ("norad", "cospar"))
    if "name" not in values or is_stand_in(values["name"]) or is_stand_in(entry.name) or has_both_numbers:
        return
    for name in ("operator", "launch"):
        if name in values and (getattr(entry, name) or values[name]).casefold() != values[name].casefold():
            raise InputError(
                f"The row has the {match.key} of {entry}, but another name and {name}, so that may be mistyped; "
                f"{_BY_ID}."
            )


def _in_service(entries: Sequence[Entry]) -> list[Entry]:
    """The assigned entries, or else the retired."""
    assigned = [entry for entry in entries if entry.state == "assigned"]
    return assigned or [entry for entry in entries if entry.state == "retired"]


def _named(store: Store, name: str | None) -> list[Entry]:
    """The entries in service that have this name, or else that once had it."""
    if name is None:
        return []
    return _in_service(store.named(name)) or _in_service(store.once_named(name))


def _differ(first: int | None, second: int | None) -> bool:
    """Whether two catalogue numbers show two objects. A temporary one shows nothing."""
    return is_final(first) and is_final(second) and first != second


def _has_other_designator(values: Mapping[str, Any], entry: Entry) -> bool:
    return "cospar" in values and parse_cospar(entry.cospar or "") not in (None, values["cospar"])


def _contradicts(values: Mapping[str, Any], entry: Entry) -> bool:
    return _has_other_designator(values, entry) or _differ(values.get("norad"), entry.norad)


def beacons_with(store: Store, entry: Entry) -> list[Entry]:
    """An entry, and the others on its object."""
    sharing = [one for state in FLYING for one in same_object(store, entry.norad, entry.cospar, [state])]
    # A retired entry's number may have passed to another object, so only a designator ties it to one in service.
    tied = [one for one in sharing if one.state == entry.state or (one.cospar and one.cospar == entry.cospar)]
    return list(dict.fromkeys([entry, *(one for one in tied if not _differ(one.norad, entry.norad))]))


def _one_object(store: Store, key: Literal["cospar", "norad", "name"], entries: list[Entry]) -> Match:
    beacons = beacons_with(store, entries[0])
    if strangers := [entry for entry in entries if entry not in beacons]:
        raise InputError(f"The row's {key} fits both {entries[0]} and {strangers[0]}; {_BY_ID}.")
    return Match(key, entries, beacons)


def _by_id(store: Store, values: Mapping[str, Any]) -> Match | None:
    entry = store.holder(values["id"])
    if entry is None or (entry.state == "stock" and "canonical" in values):  # An export may be of a later day.
        return None
    if entry.state == "stock":
        raise InputError(f"{entry.id} was never issued; give it to an object with `assign_from`.")
    return Match("id", [entry], beacons_with(store, entry))


def _by_designator(store: Store, values: Mapping[str, Any]) -> Match | None:
    entries = _in_service(store.select("cospar = ?", [values["cospar"]])) if "cospar" in values else []
    if not entries:
        return None
    # Where a list misprinted a designator, several objects have it.
    numbered = [entry for entry in entries if entry.norad and entry.norad == values.get("norad")]
    return _one_object(store, "cospar", numbered or entries)


def _by_number(store: Store, values: Mapping[str, Any], named: Sequence[Entry]) -> Match | None:
    entries = _in_service(store.select("norad = ?", [values["norad"]])) if "norad" in values else []
    if not entries:
        return None
    entry = entries[0]
    if not any(one in named for one in entries):
        if _has_other_designator(values, entry):
            raise InputError(f"The row has the number of {entry}, which is {entry.cospar} and not {values['cospar']}.")
        if not is_final(entry.norad) and "name" in values and not is_stand_in(entry.name):
            raise InputError(f"The row has the number of {entry}, but that is temporary and may be reused; {_BY_ID}.")
    return _one_object(store, "norad", entries)


def _by_name(store: Store, values: Mapping[str, Any], named: list[Entry], *, is_catalogue: bool) -> Match | None:
    if is_stand_in(values.get("name")) and is_catalogue:
        return None
    if is_catalogue and all(_contradicts(values, entry) for entry in named):
        return None
    if not named:
        return None
    of_this_launch = [entry for entry in named if entry.launch and entry.launch == values.get("launch")]
    match = _one_object(store, "name", of_this_launch or named)
    entry = match.entries[0]
    if _has_other_designator(values, entry) or (entry.state == "retired" and _contradicts(values, entry)):
        raise InputError(f"The row has the name of {entry}, but another object's number or designator; {_BY_ID}.")
    launches = _launches_of(store, entry) if "cospar" in values else set()
    if launches and values["cospar"][:_LAUNCH_DIGITS] not in launches:
        raise InputError(
            f"The row has the name of {entry}, but the designator {values['cospar']}, while the others of "
            f"{quoted(entry.launch or '')} are of {min(launches)}; {_BY_ID}."
        )
    return match


def _launches_of(store: Store, entry: Entry) -> set[str]:
    """The year and launch in the designators of the objects that were launched with an entry."""
    sql = "SELECT DISTINCT cospar FROM entries WHERE launch = ? AND +cospar IS NOT NULL AND +state != 'void'"
    designators = (parse_cospar(cospar) for (cospar,) in store.db.execute(sql, [entry.launch]))
    return {designator[:_LAUNCH_DIGITS] for designator in designators if designator}
