"""Let IDs chosen elsewhere into the registry, or refuse them all and say which is at fault."""

from collections.abc import Sequence
from dataclasses import replace

from elroi_codes import Clock, InputError
from elroi_codes._support.errors import quoted
from elroi_codes._support.progress import Progress
from elroi_codes._support.text import Text
from elroi_codes.for_registry import PackedIds, read_stock

from .._entry import (
    Entry,
    Outcome,
    Request,
    Row,
    Skipped,
    details_of,
    is_doubtful_stock,
    plain_label,
    values_of,
    with_details_of,
)
from ..lists._export import comments, is_from_a_registry, mark
from ..lists._id_table import read_id_table
from ..lists._read import Listing
from ..lists._source import Source, is_id_file
from ..lists._table import Columns
from ..storage._store import Store
from ._admit import check_fit, check_object_free, insert_ids
from ._doubts import doubts, flown_id_warnings, image_warnings, shared_name_warnings
from ._identify import identify
from ._repeats import differences, repeated_rows

ONE_ISSUER = (
    "{file} holds another registry's stock. Only one registry may issue from it, or an ID will go to two objects; "
    "so unless this is a restoration, assign nothing here. Observers get their copies with `registry pull`."
)


def import_source(
    store: Store, source: Source, columns: Columns | None, progress: Progress, *, another: bool, id_format: str | None
) -> Outcome:
    """Import an ID file as stock, or a table of IDs with their details."""
    if isinstance(source, Text) and not columns and (id_format or is_id_file(source)):
        return _import_stock(store, source, id_format, progress)
    if id_format not in (None, "hex"):
        raise InputError("`id_format` is for an ID file; the IDs in a table must be hexadecimal.")
    listing = read_id_table(source, store.shape.n, columns)
    return listing.account(_import_table(store, listing, progress, another=another))


def _import_stock(store: Store, text: Text, id_format: str | None, progress: Progress) -> Outcome:
    """Stock the IDs that are neither here already nor marked as taken. There may be millions, so no row is made."""
    ids, lines = read_stock(text, store.shape, id_format)
    is_known = ids.are_among(store.packed_ids()).tolist()
    remarks = comments(text)
    marked = {line: state for line, comment in remarks.items() if (state := mark(comment))}
    codebook = ids.to_codebook()
    new, skipped = [], []
    for index, line in enumerate(lines):
        holder = store.holder(codebook[index]) if line in marked else None
        if holder and holder.state == "stock" and not is_doubtful_stock(holder):
            raise InputError(
                f"{text.name}, line {line}: the ID is marked as {marked[line]}, but is stock here and could be issued "
                "again; import that registry's CSV export, or withdraw the ID with `registry void`."
            )
        if is_known[index]:
            skipped.append(Skipped(line, None, None, "The ID is already registered."))
        elif line in marked:
            reason = f"The ID is marked as {marked[line]}, so it is not stock; import a CSV that has its name."
            skipped.append(Skipped(line, None, None, reason))
        else:
            new.append(index)
    new_ids = ids.select(new)
    check_fit(store, new_ids, ["stock"] * len(new), lambda index: f"{text.name}, line {lines[new[index]]}", progress)
    insert_ids(store, new_ids, [("stock", *details_of(Request(None), Clock()))] * len(new))
    warnings = [ONE_ISSUER.format(file=text.name)] if new and is_from_a_registry(text) else []
    if remarked := [lines[index] for index in new if lines[index] in remarks]:
        warnings.append(
            f"{text.name}: IDs with a comment became stock, the first on line {remarked[0]}: "
            f"{quoted(remarks[remarked[0]].strip())}. If an object carries one, assign it now, with `id`."
        )
    return Outcome(len(new), skipped=tuple(skipped), notes=tuple(warnings), known=sum(is_known))


def _import_table(store: Store, listing: Listing, progress: Progress, *, another: bool) -> Outcome:
    file = listing.name
    ids = PackedIds.of([row.request.id for row in listing.rows if row.request.id], store.shape)
    _check_canonical_forms(file, listing.rows, ids, store.shape.n)
    new, from_stock, skipped = _sort_rows(store, listing, ids)
    rows, new_ids = [listing.rows[index] for index in new], ids.select(new)
    _check_objects(store, listing, [*from_stock.values(), *rows], another=another)
    assigned = [row.request for row in (*from_stock.values(), *rows) if row.state == "assigned"]
    warnings = [] if another or "canonical" in listing.columns else doubts(store, assigned)
    if "canonical" not in listing.columns:
        warnings += [*image_warnings(store, assigned), *flown_id_warnings(store, assigned)]
    elif not another:  # An export's rows were judged against each other when they were made, but not against these.
        names = {plain_label(request.name): request.name for request in assigned if request.name}
        warnings += shared_name_warnings(store, list(names.values()))
    for entry, row in from_stock.items():
        store.rewrite(entry, row.state, _details(store, file, row))
    states = [row.state for row in rows]
    check_fit(store, new_ids, states, lambda index: f"{file}, line {rows[index].line}", progress)
    insert_ids(store, new_ids, [(row.state, *_details(store, file, row)) for row in rows])
    if "state" in listing.columns and "stock" in states:
        warnings.append(ONE_ISSUER.format(file=file))
    return Outcome(len(ids) - len(skipped), skipped=tuple(skipped), notes=tuple(warnings), known=len(skipped))


def _sort_rows(store: Store, listing: Listing, ids: PackedIds) -> tuple[list[int], dict[Entry, Row], list[Skipped]]:
    """The indexes of the rows whose IDs are new, the rows that claim stock, and those that are here already."""
    file = listing.name
    is_known = ids.are_among(store.packed_ids()).tolist()
    new, skipped = [], []
    from_stock: dict[Entry, Row] = {}
    # There may be a million rows, so only those whose ID is here are looked up one by one.
    known = [index for index in range(len(ids)) if is_known[index]]
    entries = dict(zip(known, _entries_of(store, [listing.rows[index] for index in known]), strict=True))
    for index, row in enumerate(listing.rows):
        entry = entries.get(index)
        if entry is None:
            new.append(index)
        elif entry.state == "stock" and row.state != "stock":
            if (first := from_stock.get(entry)) is not None:
                raise InputError(f"{file}, line {row.line}: the ID is also on line {first.line}; correct one of them.")
            from_stock[entry] = replace(row, request=with_details_of(row.request, entry))
        else:
            skipped.append(Skipped(row.line, row.request.name, row.request.norad, _already_here(file, row, entry)))
    return new, from_stock, skipped


def _entries_of(store: Store, rows: Sequence[Row]) -> list[Entry | None]:
    """The entry that has the ID of each row, or `None` where only another object's void entry has it."""
    identities = identify(store, [{**values_of(row.request), "state": row.state} for row in rows])
    entries = []
    for row, identity in zip(rows, identities, strict=True):
        holder = store.holder(row.request.id) if row.request.id and identity.key != "id" else None
        is_another_objects = holder is not None and holder.name is not None and row.state == "void"
        entries.append(identity.entries[0] if identity.key == "id" else None if is_another_objects else holder)
    return entries


def _details(store: Store, file: str, row: Row) -> tuple[object, ...]:
    """A row's `DETAILS`. An ID takes the registry's clock only when it goes to an object."""
    try:
        return details_of(row.request, store.clock if row.request.name else Clock())
    except InputError as error:
        raise InputError(f"{file}, line {row.line}: {error}") from None


def _check_canonical_forms(file: str, rows: Sequence[Row], ids: PackedIds, n: int) -> None:
    """IDs of 127 and 128 bits look alike, but their canonical forms differ."""
    if not any(row.canonical for row in rows):
        return
    for row, form in zip(rows, ids.canonical().to_hex(), strict=True):
        if row.canonical and row.canonical.lower().removeprefix("0x") != form.removeprefix("0x"):
            raise InputError(
                f"{file}, line {row.line}: the canonical form is not that of this ID at {n} bits, so the row was "
                "edited or is from a registry of another length. Nothing was changed."
            )


def _already_here(file: str, row: Row, entry: Entry) -> str:
    """The reason to skip a row whose ID has an entry. A row that contradicts the entry refuses the file."""
    if entry.state == "void":
        return "The ID is already registered, and void."
    differing = [] if row.state == "stock" else differences(row.request, entry)
    if row.state in ("retired", "void") and row.state != entry.state:
        differing.append(f"state {row.state} (registered: {entry.state})")
    if differing:
        raise InputError(
            f"{file}, line {row.line}: the ID is already registered otherwise, to {entry}. The row differs: "
            f"{', '.join(differing)}; use `registry update`, `retire` or `void` to change it. Nothing was changed."
        )
    return "The ID is already registered."


def _check_objects(store: Store, listing: Listing, rows: Sequence[Row], *, another: bool) -> None:
    """Refuse assigned rows for objects that have an ID, in the registry or by another row.

    An export is of a registry that allowed whatever its rows share with each other.
    """
    rows = [row for row in rows if row.state == "assigned" and (row.request.norad or row.request.cospar)]
    is_export = "canonical" in listing.columns
    if not (another or is_export):
        for index, reason in repeated_rows(rows).items():
            raise InputError(
                f"{listing.name}, line {rows[index].line}: {reason} Correct one of them, or pass `another` if they "
                "are beacons on one object."
            )
    if not rows or not store.value("SELECT EXISTS (SELECT 1 FROM entries WHERE state = 'assigned')"):
        return  # This spares a restoration a query for each row.
    exported = {row.request.id for row in listing.rows if row.request.id} if is_export else set()
    for row in rows:
        try:
            check_object_free(store, row.request, another=another, fellows=exported)
        except InputError as error:
            raise InputError(f"{listing.name}, line {row.line}: {error}") from None
