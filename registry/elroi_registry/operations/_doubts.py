"""Warn of what is likely a slip in a request, but may be meant."""

import math
import os
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence

from elroi_codes import BeaconId, Codebook
from elroi_codes._support.errors import quoted
from elroi_codes.catalogue import parse_cospar
from elroi_codes.for_registry import PackedIds, is_final

from .._entry import FLYING, Entry, Request, plain_label, shown, some_of
from ..storage._store import Store
from ._admit import about_doubtful_stock, same_object

_STEM = re.compile(r"[a-z]{1,3}|[0-9]{1,3}")  # How the spellings of a name all start.
_FEWEST_BARE_DIGITS = 16  # Without `0x`, anything shorter could be a name or a number.
_MOST_LETTERS_MATCHED = 30  # In SQL, whose patterns are slow if they are long.
_MOST_CHECKED_FOR_IMAGES = 1000  # More IDs than this are a whole code, whose image pairs `validate` counts.


def doubts(store: Store, requests: Sequence[Request]) -> list[str]:
    """Warnings that an object may have an ID already, where nothing proves it."""
    warnings = []
    for request in requests:
        for entry in same_object(store, request.norad, request.cospar, ("retired", "stock")):
            start = f"{quoted(request.name or '')} has the number or designator of"
            if entry.state == "retired":
                warnings.append(f"{start} {entry}, whose ID still matches too.")
            elif entry.id != request.id:
                warnings.append(f"{start} {about_doubtful_stock(entry)} To claim it, void the new entry first.")
    names = [request.name for request in requests if request.name]
    digits = math.ceil(store.shape.n / 4)
    an_id = re.compile(f"0x[0-9a-f]{{{digits}}}|[0-9a-f]{{{max(digits, _FEWEST_BARE_DIGITS)}}}", re.IGNORECASE)
    if like_ids := [quoted(name) for name in names if an_id.fullmatch(name)]:
        warnings.append(
            f"A name looks like an ID: {some_of(like_ids)}. If that ID flies, withdraw this entry with "
            "`registry void`, and register it with `Request(name, id=...)`."
        )
    warnings += launch_warnings(store, {request.launch for request in requests if request.launch})
    return warnings + shared_name_warnings(store, names) + shared_designator_warnings(store, requests)


def shared_name_warnings(store: Store, names: Sequence[str]) -> list[str]:
    """A warning if one of these names is given twice, or is an entry's."""
    if not (shared := _names_in_use(store, names)):
        return []
    return [
        f"A name is already in use by another entry: {some_of(shared)}. If that is the same object, it has "
        "two IDs; withdraw one with `registry void`."
    ]


def shared_designator_warnings(
    store: Store, requests: Sequence[Request], fellows: Collection[BeaconId] = ()
) -> list[str]:
    """A warning if a request has the designator of an entry whose ID is not among its `fellows`."""
    uses = Counter(parse_cospar(request.cospar or "") for request in requests)
    shared = [
        designator
        for designator, count in uses.items()
        if designator and (count > 1 or any(entry.id not in fellows for entry in same_object(store, None, designator)))
    ]
    if not shared:
        return []
    return [
        f"Objects with different names share a designator: {some_of(shared)}. That is right for a hosted payload, and "
        "each has its own ID. If one is misprinted, use `registry update`; if they are one object, `registry void`."
    ]


def flown_warnings(entry: Entry, change: str) -> list[str]:
    """A warning, which ends in `change`, if the entry has a final catalogue number and so has surely flown."""
    if not is_final(entry.norad):
        return []
    return [f"{entry} has a final catalogue number, so it has surely flown, and {change}"]


def renumbered_warnings(old: Entry, new: Entry) -> list[str]:
    """A warning if a change takes a final catalogue number from an entry."""
    if new.norad == old.norad:
        return []
    return flown_warnings(
        old, f"its number is now {shown('norad', new.norad)}. Check that this is the entry you meant."
    )


def flown_id_warnings(store: Store, requests: Sequence[Request]) -> list[str]:
    """A warning for each void entry that has flown, and whose ID or one too near it now goes to another object."""
    own = [(request.id, request) for request in requests if request.id]
    flown = [entry for entry in store.select("state = 'void'") if is_final(entry.norad)] if own else []
    if not flown:
        return []
    brought, warnings = Codebook([word for word, _ in own], store.shape), []
    for entry in flown:
        for match in brought.nearest(entry.id):
            _, request = own[match.index]
            if match.bit_errors < store.shape.dmin and request.norad != entry.norad:
                warnings += flown_warnings(entry, f"its beacon may now be taken for {quoted(request.name or '')}.")
    return warnings


def _names_in_use(store: Store, names: Sequence[str]) -> list[str]:
    """The names, quoted, that are given twice or that an entry has, however they are punctuated."""
    keys = [plain_label(name) for name in names]
    uses, spellings = Counter(keys), dict(zip(keys, names, strict=True))
    registered = {plain_label(name): name for name in _similar_names(store, spellings)}
    shared = []
    for key, name in spellings.items():
        if registered.get(key, name).casefold() != name.casefold():
            shared.append(f"{quoted(name)} (as {quoted(registered[key])})")
        elif key in registered or uses[key] > 1:
            shared.append(quoted(name))
    return shared


def _similar_names(store: Store, spellings: dict[str, str]) -> Iterator[str]:
    """Some names in force, among them those with these plain forms. One query serves all that start alike."""
    by_stem = defaultdict(list)
    for key, name in spellings.items():
        stem = _STEM.match(name.lower())
        if stem:
            by_stem[stem[0]].append(key)
        if not (stem and key.isascii()):  # SQLite knows the cases of ASCII letters only.
            yield from (entry.name or "" for entry in store.named(name) if entry.state != "void")
    sql = (
        "SELECT name FROM entries WHERE name IS NOT NULL AND name COLLATE NOCASE BETWEEN ? AND ? "
        "AND +name LIKE ? AND +state != 'void'"
    )
    for start, keys in by_stem.items():
        in_common = os.path.commonprefix(keys)  # noqa: RUF071 (these are names, and not paths)
        letters = re.findall("[a-z0-9]", in_common)[:_MOST_LETTERS_MATCHED]
        for (name,) in store.db.execute(sql, [start, f"{start}\U0010ffff", "%".join([*letters, ""]) or "%"]):
            yield name


def launches_like(store: Store, launches: Collection[str]) -> dict[str, str]:
    """For each of these launches that no entry has, another spelling of it that an entry or the caller has, if any."""
    exists = "SELECT EXISTS (SELECT 1 FROM entries WHERE launch = ?)"
    new = sorted(launch for launch in launches if not store.value(exists, [launch]))
    if not new:
        return {}
    registered = store.db.execute("SELECT DISTINCT launch FROM entries WHERE launch IS NOT NULL")
    first = {plain_label(launch): launch for (launch,) in registered}
    for launch in new:
        first.setdefault(plain_label(launch), launch)
    return {launch: first[plain_label(launch)] for launch in new if first[plain_label(launch)] != launch}


def launch_warnings(store: Store, launches: Collection[str]) -> list[str]:
    """A warning for each new launch that is spelled almost as another."""
    return [
        f"The launch {quoted(launch)} is not the same as {quoted(other)}; if it should be, use `registry update`."
        for launch, other in launches_like(store, launches).items()
    ]


def image_warnings(store: Store, requests: Sequence[Request]) -> list[str]:
    """A warning if an ID that a request brings makes an image pair with one that flies, or with another of them."""
    own = {request.id: request.name or "" for request in requests if request.id}
    if not 0 < len(own) <= _MOST_CHECKED_FOR_IMAGES:
        return []
    clear = set(PackedIds.of(own, store.shape).pick(len(own), store.packed_ids(FLYING), None))
    paired = [quoted(name) for index, name in enumerate(own.values()) if index not in clear]
    if not paired:
        return []
    return [
        f"The ID of {some_of(paired)} is near the reversed or inverted image of another that may fly, so a miswired "
        "beacon could get the wrong name. Check that its bits were not copied backwards."
    ]
