"""Give objects IDs: their own if they fly one, and otherwise ones that the registry chooses."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from elroi_codes import BeaconId, InputError
from elroi_codes._support.errors import quoted
from elroi_codes.for_registry import PackedIds

from .._entry import OF_THE_OBJECT, Entry, Outcome, Request, details_of, plain_label, values_of, with_details_of
from ..storage._store import Store
from ._admit import Place, add_assigned, check_fit, check_object_free, same_object
from ._doubts import doubts, flown_id_warnings, image_warnings
from ._issue import Issuer, ids_of_launch


def assign(store: Store, requests: Sequence[Request], place: Place, *, another: bool = False) -> Outcome:
    """Assign all of `requests`, or raise. With `another`, an object that has an ID may get a further one."""
    holders = {index: store.holder(request.id) for index, request in enumerate(requests) if request.id}
    requests = [_as_claim(request, holders.get(index)) for index, request in enumerate(requests)]
    if another:
        requests = [_as_further_beacon(store, request) for request in requests]
    _check_requests(store, requests, another=another)
    warnings = [] if another else doubts(store, requests)
    warnings += [*image_warnings(store, requests), *flown_id_warnings(store, requests)]
    entries = _register_own_ids(store, requests, holders, place)

    by_launch: dict[str | None, list[int]] = defaultdict(list)
    for index, request in enumerate(requests):
        if request.id is None:
            by_launch[request.launch].append(index)
    if by_launch:
        issuer = Issuer(store)
        for launch, indexes in by_launch.items():
            entries.update(zip(indexes, issuer.issue([requests[index] for index in indexes], launch), strict=True))
        warnings += issuer.warnings()

    distances = {}
    for launch in dict.fromkeys(request.launch for request in requests if request.launch):
        distance = ids_of_launch(store, launch).least_distance()
        if distance is not None:
            distances[launch] = distance
    in_order = tuple(entries[index] for index in sorted(entries))
    return Outcome(len(entries), in_order, launch_distances=distances, notes=tuple(warnings))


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
    seen: set[str] = set()
    for request in requests:
        if request.name is None:
            raise InputError("An object needs a name that is not blank.")
        details_of(request, store.clock)  # Refuses a period that does not suit the default pulse, or the reverse.
        check_object_free(store, request, another=another)
        values = values_of(request)
        marks = [f"NORAD {values['norad']}"] if "norad" in values else []
        marks += [f"{values['cospar']} and the name {quoted(plain_label(request.name))}"] if "cospar" in values else []
        if not another and (shared := seen.intersection(marks)):
            raise InputError(
                f"Two objects cannot share {min(shared)}; pass `another` if they are beacons on one object."
            )
        seen.update(marks)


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
            entries[index] = store.rewrite(holder, "assigned", details_of(request, store.clock))
        else:
            new[index] = request.id
    if new:
        indexes = list(new)
        ids = PackedIds.of(new.values(), store.shape)
        check_fit(store, ids, ["assigned"] * len(ids), lambda position: place(indexes[position]))
        entries.update(zip(indexes, add_assigned(store, ids, [requests[index] for index in indexes]), strict=True))
    return entries
