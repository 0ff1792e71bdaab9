"""The rules that every entry must meet, however it arrives, and the one way to add entries."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import TypeAlias

from elroi_codes import BeaconId, InputError
from elroi_codes._support.progress import Progress, silent
from elroi_codes.catalogue import parse_cospar
from elroi_codes.for_registry import PackedIds

from .._entry import IN_FORCE, Entry, Request, State, details_of, plain_label, shown, stated_details
from ..storage._store import Store

Place: TypeAlias = Callable[[int], str]
"""Says, for a message, where the item at an index came from: a file and line, or an object's name."""


def check_fit(store: Store, new: PackedIds, states: Sequence[State], place: Place, progress: Progress = silent) -> None:
    """Refuse the `new` IDs, in these `states`, unless they keep their distance; and name the first that is at fault.

    A void ID blocks none that flies. But it may yet be in some firmware, so no stock may be near it.
    """
    in_force = [index for index, state in enumerate(states) if state != "void"]
    _check_code(store, new.select(in_force), lambda position: place(in_force[position]), progress)

    stock = [index for index, state in enumerate(states) if state == "stock"]
    void = [index for index, state in enumerate(states) if state == "void"]
    new_stock, new_void = new.select(stock), new.select(void)
    needs = f"this registry needs {store.shape.dmin}. Nothing was changed."
    if stock:
        for _, position, fault in stock_near_void(store.packed_ids(["void"]) + new_void, new_stock):
            raise InputError(f"{place(stock[position])}: {fault}; {needs}")
    if void:
        for position, _, fault in stock_near_void(new_void, store.packed_ids(["stock"])):
            raise InputError(f"{place(void[position])}: {fault}; {needs}")


def check_return(store: Store, entry: Entry, state: State) -> None:
    """Refuse to bring a void entry back into force, in `state`, unless it still keeps its distance."""
    refusal = f"{entry} cannot be reinstated"
    returning = PackedIds.of([entry.id], store.shape)
    _check_code(store, returning, lambda _: refusal, silent)
    if state == "stock":
        others = store.select("state = 'void' AND serial != ?", [store.serials_of(entry)[-1]])
        for _, _, fault in stock_near_void(PackedIds.of([other.id for other in others], store.shape), returning):
            raise InputError(f"{refusal}: {fault}.")


def stock_near_void(void: PackedIds, stock: PackedIds) -> Iterator[tuple[int, int, str]]:
    """For each void ID that has stock within dmin: its index, that of the nearest stock, and a clause on them."""
    void_ids, stock_ids = void.to_codebook(), stock.to_codebook()
    for index, withdrawn in enumerate(void_ids):
        for match in stock_ids.nearest(withdrawn):
            if match.bit_errors < stock_ids.shape.dmin:
                fault = f"the stock {match.id} is at distance {match.bit_errors} from the void ID {withdrawn}"
                yield index, match.index, fault


def _check_code(store: Store, new: PackedIds, place: Place, progress: Progress) -> None:
    """Refuse the `new` IDs unless they and those in force make a valid code."""
    from elroi_codes.design import validate

    registered = store.packed_ids(IN_FORCE)
    offset = len(registered)
    report = validate((registered + new).to_codebook(), trusted=offset, images="none", progress=progress)
    if report.valid:
        return
    first = min(report.violations, key=lambda violation: (violation.indexes[-1], violation.distance or 0))
    fault = str(first)
    if first.kind == "pair" and first.indexes[0] < offset:
        entry = store.holder_of_packed(first.ids[0])
        fault = f"{first.ids[1]} is at distance {first.distance} from {entry}, at shift {first.shift}"
    elif first.kind == "pair":
        fault += f" (the first is from {place(first.indexes[0] - offset)})"
    needed = f"{store.shape.w} ones" if first.kind == "weight" else store.shape.dmin
    message = f"{place(first.indexes[-1] - offset)}: {fault}; this registry needs {needed}."
    if len(report.violations) > 1:
        message += f" There are {len(report.violations):,} faults in all."
    raise InputError(f"{message} Nothing was changed.")


def about_doubtful_stock(entry: Entry) -> str:
    """The end of a sentence on stock that has an object's details."""
    details = ", ".join(
        f"{name.removesuffix('_s')} {shown(name, value)}" for name, value in stated_details(entry).items()
    )
    return (
        f"the stock {entry.id} ({details}), which may be flying; claim it with `Request(name, id=...)`, "
        "or withdraw it with `registry void`."
    )


def same_object(
    store: Store, norad: int | None, cospar: str | None, states: Sequence[State] = ("assigned",)
) -> list[Entry]:
    """The entries in `states` that have this catalogue number or this designator. A placeholder is no designator."""
    designator = parse_cospar(cospar) if cospar else None
    if norad is None and designator is None:
        return []
    marks = ", ".join("?" * len(states))
    return store.select(f"(norad = ? OR cospar = ?) AND +state IN ({marks})", [norad, designator, *states])


def check_object_free(store: Store, request: Request, *, another: bool, fellows: Collection[BeaconId] = ()) -> None:
    """Refuse to give an object a second ID, unless `another` allows it.

    An entry with the same number is the same object, and so is one with the same designator and name. Under another
    name, the request may be for a hosted payload.

    The entries whose IDs are among `fellows` are known to be on the same object already, and are no obstacle.
    """
    norad, cospar = request.norad, request.cospar
    for entry in same_object(store, norad, cospar):
        has_its_number = norad is not None and entry.norad == norad
        if entry.id in fellows or not (
            has_its_number or plain_label(entry.name or "") == plain_label(request.name or "")
        ):
            continue
        what = f"NORAD {norad}" if has_its_number else f"The designator {cospar}"
        if not another:
            raise InputError(
                f"{what} already belongs to {entry}; update, retire or void that entry, "
                "or pass `another` if the object carries a further beacon."
            )
        designators = {parse_cospar(text or "") for text in (cospar, entry.cospar)} - {None}
        if len(designators) > 1:
            raise InputError(f"{what} belongs to {entry}, which is {entry.cospar} and not {cospar}; correct one.")


def add_assigned(store: Store, ids: PackedIds, requests: Sequence[Request]) -> list[Entry]:
    """Add new IDs, each for one of the requests."""
    last_serial = store.value("SELECT coalesce(max(serial), 0) FROM entries")
    insert_ids(store, ids, [("assigned", *details_of(request, store.clock)) for request in requests])
    return store.select("serial > ?", [last_serial])


def insert_ids(store: Store, ids: PackedIds, contents: Sequence[tuple[object, ...]]) -> None:
    """Add new IDs, each with its state and `DETAILS`."""
    columns = zip(ids.to_hex(), ids.canonical().to_hex(), contents, strict=True)
    store.insert((issued, canonical, *content) for issued, canonical, content in columns)
