"""Find entries by key, by damaged ID, and by what a decoder needs of them."""

from collections.abc import Collection, Sequence
from contextlib import suppress

from elroi_codes import BeaconId, Clock, Codebook, InputError
from elroi_codes._support.errors import NotFoundError, quoted, warn
from elroi_codes._support.text import printable
from elroi_codes.catalogue import parse_cospar, parse_norad

from .._entry import COLUMNS, FLYING, IN_FORCE, STATES, Change, Entry, Found, State, some_of
from ..storage._store import Store
from ._doubts import launches_like

_MAX_LISTED = 20  # Entries in the message for an ambiguous key: about a screenful.


def entries(store: Store, key: str | None, state: str | None, launch: str | None) -> list[Entry]:
    """The entries that meet each condition that is given."""
    if state not in (None, *STATES):
        raise InputError(f"{quoted(str(state))} is not a state; choose from {', '.join(STATES)}.")
    wanted = {column: value.strip() for column, value in (("state", state), ("launch", launch)) if value}
    if key is not None:
        return [entry for entry in find(store, key) if all(getattr(entry, name) == wanted[name] for name in wanted)]
    conditions = [f"{column} = ?" for column in wanted]
    return store.select(" AND ".join(conditions) or "1", list(wanted.values()))


def find(store: Store, key: str) -> list[Entry]:
    """The entries that have `key` as their name, designator, number or ID. A former name is none of those."""
    key = _as_stored(key)
    found = _exactly_named(store.named(key), key)
    found += store.select("cospar = ?", [parse_cospar(key) or key])
    with suppress(InputError):
        found += store.select("norad = ?", [parse_norad(key)])
    with suppress(InputError):
        word = BeaconId.parse(key, store.shape.n)
        holders = [entry for entry in (store.holder(word), *store.voided(word)) if entry]
        if holders and key.lower().startswith("0x"):  # An ID must stay a way to single out any entry.
            return holders
        found += holders
    return list(dict.fromkeys(found))


def _as_stored(key: str) -> str:
    return key.strip().encode(errors="replace").decode()  # SQLite refuses lone surrogates.


def former_name_hint(store: Store, key: str) -> str:
    """A sentence, after a space, on the entries that once had a name; or nothing if none had.

    A former name is only ever a hint, since the next satellite may be built under the same working name.
    """
    name = _as_stored(key)
    renamed = [entry for entry in store.once_named(name) if (entry.name or "").casefold() != name.casefold()]
    return f" It is a former name of {some_of([quoted(entry.name or '') for entry in renamed])}." if renamed else ""


def _exactly_named(namesakes: list[Entry], name: str) -> list[Entry]:
    """Another case counts only if no entry in force has the name exactly."""
    exact = [entry for entry in namesakes if entry.name == name]
    return exact if any(entry.state != "void" for entry in exact) else namesakes


def find_one(store: Store, key: str, preferred: Collection[State] = IN_FORCE) -> Entry:
    """The entry with this key; it is an error if there is none, or more than one."""
    return only(store, key, find(store, key), preferred)


def only(store: Store, key: str, found: Sequence[Entry], preferred: Collection[State] = IN_FORCE) -> Entry:
    """The one entry that `key` means among those `found`. Others count only if none is in a `preferred` state."""
    found = [entry for entry in found if entry.state in preferred] or found
    if not found:
        hint = former_name_hint(store, key)
        raise NotFoundError(f"{store.path} has no entry with the name, ID or number {quoted(key)}.{hint}")
    if len({entry.canonical for entry in found}) > 1:
        listed = "".join(f"\n  {printable(str(entry))}" for entry in found[:_MAX_LISTED])
        more = "\n  ... (`registry show` lists them all)" if len(found) > _MAX_LISTED else ""
        raise InputError(f"{quoted(key)} fits {len(found)} entries; give the ID of one:{listed}{more}")
    # One ID may have been voided more than once, and then it means its present entry, or else its latest.
    return next((entry for entry in found if entry.state != "void"), found[-1])


def history(store: Store, key: str | None) -> list[Change]:
    """The changes to every entry, or to the one that `key` means or once meant, and to any void ones that it fits."""
    # The canonical form never changes, so the history does not repeat it.
    columns = ", ".join("e.canonical" if column == "canonical" else f"h.{column}" for column in COLUMNS)
    changes = f"(SELECT {store.history_columns} FROM history)"
    sql = f"SELECT at, action, origin, reason, author, {columns} FROM {changes} h JOIN entries e USING (serial)"
    if key is not None:
        found = find(store, key) or store.once_named(_as_stored(key))
        meant = [entry for entry in found if entry.state == "void"]
        if len(meant) < len(found) or not found:
            meant.append(only(store, key, found))
        serials = [str(serial) for entry in meant for serial in store.serials_of(entry)]
        sql += f" WHERE serial IN ({', '.join(serials)})"
    return [
        Change(at, action, origin, store.entry(values), reason, author)
        for at, action, origin, reason, author, *values in store.db.execute(f"{sql} ORDER BY number")
    ]


def codebook(store: Store, launch: str | None) -> Codebook:
    if launch is not None:
        return Codebook([entry.id for entry in _launched(store, launch)], store.shape)
    return store.packed_ids(FLYING).to_codebook()


def _launched(store: Store, launch: str) -> list[Entry]:
    if found := store.select("launch = ? AND +state IN ('assigned', 'retired')", [launch.strip()]):
        return found
    raise InputError(f"{store.path} has no launch called {quoted(launch)}; `registry list` shows the launches.")


def clocks(store: Store, launch: str | None) -> list[Clock]:
    if launch is not None:
        pairs = {(entry.period_s, entry.pulse_s) for entry in _launched(store, launch)}
        return [Clock(*pair) for pair in sorted(pairs)]
    # Hop along the index from one value to the next; DISTINCT would read every entry.
    next_period = "SELECT min(period_s) FROM entries WHERE state = ? AND period_s > ?"
    next_pulse = "SELECT min(pulse_s) FROM entries WHERE state = ? AND period_s = ? AND pulse_s > ?"
    pairs = set()
    for state in FLYING:
        period = 0.0
        while period := store.value(next_period, [state, period]):
            pulse = 0.0
            while pulse := store.value(next_pulse, [state, period, pulse]):
                pairs.add((period, pulse))
    return [Clock(*pair) for pair in sorted(pairs)]


def lookup(store: Store, word: BeaconId, max_errors: int) -> list[Found]:
    if exact := store.holder(word):
        nearest = [(exact, 0)]
    else:
        near_ids = store.packed_ids(IN_FORCE).nearest(word, max_errors)
        nearest = [(store.holder_of_packed(beacon), bit_errors) for beacon, bit_errors in near_ids]
    found = []
    for entry, bit_errors in nearest:
        _, shift = entry.id.align(word)
        found.append(Found(entry, shift, bit_errors))
    return found


def for_export(store: Store, format: str, key: str | None, state: str | None, launch: str | None) -> list[Entry]:
    """The entries for an export. What goes into firmware or into an ID file must be fit to fly."""
    chosen = entries(store, key, state, launch)
    if launch and not chosen and (other := launches_like(store, [launch.strip()]).get(launch.strip())):
        raise NotFoundError(f"{store.path} has no launch called {quoted(launch)}, but has {quoted(other)}.")
    if key is not None and not chosen:
        raise NotFoundError(f"{quoted(key)} fits no entries in {store.path}.{former_name_hint(store, key)}")
    if format == "c" and key is not None:
        chosen = [only(store, key, chosen)]
    if format in ("ids", "c") and state != "void":
        chosen = _without_void(chosen, is_one_object=key is not None)
    if format == "c" and any(entry.state == "stock" for entry in chosen):
        warn("The header holds stock, which another object may get; assign it first.")
    if launch and not chosen and format != "c":
        warn(f"The export is empty: no such entry has the launch {quoted(launch)}.")
    return chosen


def _without_void(chosen: list[Entry], *, is_one_object: bool) -> list[Entry]:
    kept = [entry for entry in chosen if entry.state != "void"]
    if is_one_object and not kept:
        raise InputError(f"{chosen[0]} is void, so its ID must not fly; reinstate it first.")
    return kept
