"""Give objects IDs: their own if they fly one, else from stock, else newly made.

The satellites of one launch are the ones that get confused, so their IDs are chosen far apart. No ID is chosen that a
miswired beacon would turn into one that may be flying, or the reverse.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cached_property

from elroi_codes import BeaconId, InputError
from elroi_codes._support.errors import quoted
from elroi_codes.for_registry import PackedIds

from .._entry import HAS_DETAILS, OF_THE_OBJECT, Entry, Outcome, Request, with_details_of
from ..storage._store import Store
from ._admit import (
    Place,
    are_different_objects,
    check_fit,
    check_object_free,
    insert_ids,
    same_object,
)
from ._doubts import by_designator, doubts, image_notes

# How much of the stock is searched for a launch's IDs. Both are empirical: more finds IDs farther apart, but slowly.
_MAX_COMPARISONS = 50_000_000  # Between stock and the launch: about a second.
_MAX_CANDIDATES = 10_000


_PASSED_OVER = (
    "The IDs left in stock were passed over: each is near the reversed or inverted image of one that may fly, so a "
    "miswired beacon could get the wrong name."
)


def assign(store: Store, requests: Sequence[Request], place: Place, *, another: bool = False) -> Outcome:
    """Assign all of `requests`, or raise. With `another`, an object that has an ID may get a further one."""
    holders = {index: store.holder(request.id) for index, request in enumerate(requests) if request.id}
    requests = [_as_claim(request, holders.get(index)) for index, request in enumerate(requests)]
    if another:
        requests = [_as_further_beacon(store, request) for request in requests]
    _check_requests(store, requests, another=another)
    notes = [] if another else doubts(store, requests)
    notes += image_notes(store, requests)
    entries = _register_own_ids(store, requests, holders, place)

    by_launch: dict[str | None, list[int]] = defaultdict(list)
    for index, request in enumerate(requests):
        if request.id is None:
            by_launch[request.launch].append(index)
    if by_launch:
        stock = _Stock(store)
        for launch, indexes in by_launch.items():
            issued = _issue(store, stock, [requests[index] for index in indexes], launch)
            entries.update(zip(indexes, issued, strict=True))
        if stock.passed_over:
            notes.append(f"{_PASSED_OVER} New IDs were made instead.")

    distances = {}
    for launch in dict.fromkeys(request.launch for request in requests if request.launch):
        distance = _ids_of_launch(store, launch).least_distance()
        if distance is not None:
            distances[launch] = distance
    in_order = tuple(entries[index] for index in sorted(entries))
    return Outcome(len(entries), in_order, launch_distances=distances, notes=tuple(notes))


def _as_claim(request: Request, holder: Entry | None) -> Request:
    """The request, with the details of the stock that it names. `holder` is the entry that has its ID, if any."""
    if holder is None or holder.id != request.id:
        return request
    if holder.state == "stock":
        return with_details_of(request, holder)
    if holder.name == request.name:
        raise InputError(f"{holder} is already registered; to change its details, use `registry update`.")
    return request


def _as_further_beacon(store: Store, request: Request) -> Request:
    """The request, with whatever it leaves unsaid taken from the object's entry."""
    beacons = same_object(store, request.norad, request.cospar)
    if request.name and not (request.norad or request.cospar):
        beacons = [entry for entry in store.named(request.name) if entry.state == "assigned"]
        if len({(entry.norad, entry.cospar) for entry in beacons}) > 1:
            raise InputError(f"{quoted(request.name)} is the name of several objects; give its number or designator.")
    if not beacons:
        return request
    unsaid = [column for column in OF_THE_OBJECT if getattr(request, column) is None]
    return replace(request, **{column: getattr(beacons[0], column) for column in unsaid})


def _check_requests(store: Store, requests: Sequence[Request], *, another: bool) -> None:
    numbers = Counter(request.norad for request in requests if request.norad)
    shared = [f"NORAD {norad}" for norad, count in numbers.items() if count > 1]
    shared += [designator for designator, group in by_designator(requests).items() if not are_different_objects(group)]
    if shared and not another:
        raise InputError(
            f"Two objects cannot share a catalogue number or designator, as these share {shared[0]}; "
            "pass `another` if they are beacons on one object."
        )
    for request in requests:
        if request.name is None:
            raise InputError("An object needs a name that is not blank.")
        check_object_free(store, request, another=another)


def _register_own_ids(
    store: Store, requests: Sequence[Request], holders: Mapping[int, Entry | None], place: Place
) -> dict[int, Entry]:
    """Entries for the requests that bring an ID, by their index in `requests`."""
    entries, new = {}, {}
    claimed: set[BeaconId] = set()
    for index, request in enumerate(requests):
        if request.id is None:
            continue
        holder = holders[index]
        if holder and holder.state == "stock" and holder.id == request.id and holder.id not in claimed:
            claimed.add(holder.id)
            entries[index] = store.rewrite(holder, "assigned", request._details())
        else:
            new[index] = request.id
    if new:
        indexes = list(new)
        ids = PackedIds.of(new.values(), store.shape)
        check_fit(store, ids, ["assigned"] * len(ids), lambda position: place(indexes[position]))
        entries.update(zip(indexes, _add(store, ids, [requests[index] for index in indexes]), strict=True))
    return entries


class _Stock:
    """The stock, while one assignment draws on it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.passed_over = False  # Whether stock is left, none of which can be issued.

    @cached_property
    def _flying(self) -> PackedIds:
        """The IDs that may be in some firmware. None that is newly made need join them, for it avoids all stock."""
        doubtful = self._store.db.execute(f"SELECT id FROM entries WHERE state = 'stock' AND {HAS_DETAILS}")
        in_doubt = PackedIds.from_hex([issued for (issued,) in doubtful], self._store.shape)
        return self._store.packed_ids(("assigned", "retired", "void")) + in_doubt

    def take(self, count: int, launch_ids: PackedIds | None) -> list[Entry]:
        """Up to `count` entries: the first, or for a launch those farthest from its IDs and from each other."""
        if self.passed_over:
            return []
        store, page_size = self._store, count
        if launch_ids is not None and (launch_size := count + len(launch_ids)) > 1:
            page_size = max(count, min(_MAX_CANDIDATES, _MAX_COMPARISONS // launch_size))
        serials: list[int] = []
        seen = 0
        sql = f"SELECT serial, id FROM entries WHERE state = 'stock' AND NOT {HAS_DETAILS}"
        with closing(store.db.execute(sql)) as cursor:
            while len(serials) < count and (rows := cursor.fetchmany(page_size)):
                page = PackedIds.from_hex([issued for _, issued in rows], store.shape)
                chosen = page.pick(count - len(serials), self._flying, launch_ids)
                serials += [rows[index][0] for index in chosen]
                self._flying += page.select(chosen)
                if launch_ids is not None:
                    launch_ids += page.select(chosen)
                seen += len(rows)
                page_size *= 2
        self.passed_over = len(serials) < min(count, seen)
        return [store.select("serial = ?", [serial])[0] for serial in serials]


def _issue(store: Store, stock: _Stock, requests: Sequence[Request], launch: str | None) -> list[Entry]:
    """IDs for the objects of one launch, or of none: from stock while it lasts, and then new ones."""
    launch_ids = None if launch is None else _ids_of_launch(store, launch)
    stocked = stock.take(len(requests), launch_ids)
    entries = [
        store.rewrite(entry, "assigned", request._details()) for entry, request in zip(stocked, requests, strict=False)
    ]
    if waiting := requests[len(stocked) :]:
        if launch_ids is not None:
            launch_ids += PackedIds.of([entry.id for entry in stocked], store.shape)
        taken = store.packed_ids()  # The void ones too: nothing near them is issued unasked.
        try:
            new = taken.make_more(len(waiting), launch_ids)
        except InputError as error:
            if stock.passed_over:
                raise InputError(f"{error} {_PASSED_OVER} `Request(name, id=...)` takes one even so.") from None
            raise
        entries += _add(store, new, waiting)
    return entries


def _ids_of_launch(store: Store, launch: str) -> PackedIds:
    return PackedIds.of([entry.id for entry in store.select("launch = ? AND +state != 'void'", [launch])], store.shape)


def _add(store: Store, ids: PackedIds, requests: Sequence[Request]) -> list[Entry]:
    last_serial = store.value("SELECT coalesce(max(serial), 0) FROM entries")
    insert_ids(store, ids, [("assigned", *request._details()) for request in requests])
    return store.select("serial > ?", [last_serial])
