"""Change an entry: correct its details, retire it, void it, or undo either of those."""

from collections.abc import Mapping
from typing import Any

from elroi_codes import InputError
from elroi_codes._support.errors import warn

from .._entry import DETAILS, Entry, Request, State, details_of
from ..storage._store import Store
from ._admit import check_object_free, check_return, same_object
from ._doubts import flown_warnings, launch_warnings, renumbered_warnings, shared_designator_warnings


def _details(entry: Entry) -> dict[str, Any]:
    return {column: getattr(entry, column) for column in DETAILS}


def _move(store: Store, entry: Entry, state: State) -> Entry:
    """Give an entry a new state. One that has it already is left alone, so that a command can be run twice."""
    if entry.state == state:
        return entry
    return store.rewrite(entry, state, list(_details(entry).values()))


def update(store: Store, entry: Entry, changes: Mapping[str, Any], *, another: bool = False) -> Entry:
    """Write the entry again with `changes` to its `DETAILS`, which are checked as a new request's would be."""
    if changes and entry.name is None:
        raise InputError(f"{entry.id} was never issued; give it to an object with `Request(name, id=...)`.")
    request = Request(**_details(entry) | dict(changes))
    if entry.name and not request.name:
        raise InputError("An object needs a name that is not blank.")
    if entry.state == "assigned":
        fellows = {entry.id, *(other.id for other in same_object(store, entry.norad, entry.cospar))}
        check_object_free(store, request, another=another, fellows=fellows)
        if request.cospar != entry.cospar and not another:
            warn(*shared_designator_warnings(store, [request], fellows))
    warn(*launch_warnings(store, [request.launch] if request.launch else []))
    changed = store.rewrite(entry, entry.state, details_of(request, store.clock))
    warn(*renumbered_warnings(entry, changed))
    return changed


def retire(store: Store, entry: Entry) -> Entry:
    if entry.state == "stock":
        raise InputError(f"{entry.id} is still stock, and only an assigned ID can be retired.")
    if entry.state == "void":
        raise InputError(f"{entry} is void, and only an assigned ID can be retired; reinstate it first if it flew.")
    return _move(store, entry, "retired")


def void(store: Store, entry: Entry) -> Entry:
    if entry.state != "void":
        advice = "If only its mission has ended, use `registry reinstate` and then `registry retire`."
        warn(*flown_warnings(entry, f"observers can no longer name it. {advice}"))
    return _move(store, entry, "void")


def reinstate(store: Store, entry: Entry, *, another: bool) -> Entry:
    """Undo a void or a retirement, on the terms that a new entry would have to meet."""
    if entry.state == "retired":
        state: State = "assigned"
    elif entry.state == "void":
        state = _state_before_void(store, entry)
        check_return(store, entry, state)
    else:
        raise InputError(f"{entry} is neither void nor retired, so there is nothing to undo.")
    if state == "assigned":
        check_object_free(store, Request(**_details(entry)), another=another)
    return _move(store, entry, state)


def _state_before_void(store: Store, entry: Entry) -> State:
    """An entry that was imported as void has no such state, so its name tells whether it was issued."""
    if entry.name is None:
        return "stock"
    sql = "SELECT state FROM history WHERE serial = ? AND state != 'void' ORDER BY number DESC LIMIT 1"
    earlier = store.db.execute(sql, [store.serials_of(entry)[-1]]).fetchone()
    return "retired" if earlier == ("retired",) else "assigned"
