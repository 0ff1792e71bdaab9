"""Choose the entries for an export. What goes into firmware or into an ID file will be taken as flying."""

from elroi_codes import InputError
from elroi_codes._support.errors import NotFoundError, quoted, warn

from .._entry import Entry
from ..storage._store import Store
from ._doubts import launches_like
from ._search import entries, former_name_hint, only


def for_export(store: Store, format: str, key: str | None, state: str | None, launch: str | None) -> list[Entry]:
    chosen = entries(store, key, state, launch)
    if launch and not chosen and (other := launches_like(store, [launch.strip()]).get(launch.strip())):
        raise NotFoundError(f"{store.path} has no launch called {quoted(launch)}, but has {quoted(other)}.")
    if key is not None and not chosen:
        raise NotFoundError(f"{quoted(key)} fits no entries in {store.path}.{former_name_hint(store, key)}")
    if format == "c" and key is not None:
        chosen = [only(store, key, chosen)]
    if format in ("ids", "c") and state != "void":
        if key is not None and all(entry.state == "void" for entry in chosen):
            raise InputError(f"{chosen[0]} is void, so its ID must not fly; reinstate it first.")
        chosen = [entry for entry in chosen if entry.state != "void"]
    if format == "c" and any(entry.state == "stock" for entry in chosen):
        warn("The header holds stock, which another object may get; assign it first.")
    if launch and not chosen and format != "c":
        warn(f"The export is empty: no such entry has the launch {quoted(launch)}.")
    return chosen
