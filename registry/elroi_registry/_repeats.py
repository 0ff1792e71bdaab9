"""Tell which rows of a list stand for objects that already have an ID."""

from collections.abc import Sequence
from dataclasses import dataclass

from ._entry import Entry, Request, Row, Skipped
from ._store import Store


@dataclass(frozen=True)
class _Namesake:
    """An entry that bears a name or once did, with each (norad, cospar, launch) that it had under it."""

    entry: Entry
    past: set[tuple[int | None, str | None, str | None]]

    def could_be(self, request: Request) -> bool:
        def fits(norad: int | None, cospar: str | None, launch: str | None) -> bool:
            if request.norad is not None and request.norad == norad:
                return True
            # A blank in the past proves nothing where the entry has since been given a value.
            now, stated = self.entry, (request.norad, request.cospar, request.launch)
            pairs = zip(stated, (now.norad, cospar or now.cospar, launch or now.launch), strict=True)
            return request.id is None and all(new is None or old is None or new == old for new, old in pairs)

        return any(fits(*details) for details in self.past)


def _namesakes(store: Store, name: str | None) -> list[_Namesake]:
    pasts: dict[int, set[tuple[int | None, str | None, str | None]]] = {}
    for row in store.db.execute("SELECT serial, norad, cospar, launch FROM history WHERE name = ?", [name]):
        pasts.setdefault(row[0], set()).add(row[1:])
    return [_Namesake(e, past) for serial, past in pasts.items() for e in store.select("serial = ?", [serial])]


def split_repeats(store: Store, rows: Sequence[Row]) -> tuple[list[Row], list[Skipped]]:
    """The rows that need an ID, and the rest.

    A row is known by its number, else by its ID, else by its name. Each entry of that name accounts
    for one row that does not contradict it, so a list of three DOVEs gets three IDs, once.
    """
    reasons: dict[int, str] = {}
    claimed: set[int] = set()
    first_lines: dict[tuple[object, ...], int] = {}
    for index, row in enumerate(rows):
        request = row.request
        known = store.select("norad = ?", [request.norad]) if request.norad else []
        if request.id and not known:
            known = [entry for entry in [store.holder(request.id)] if entry and entry.name == request.name]
        identity = (request.norad,) if request.norad else (request.name, request.cospar) if request.cospar else ()
        if identity in first_lines:
            what = f"NORAD {request.norad}" if request.norad else "The same name and designator"
            reasons[index] = f"{what} is also on line {first_lines[identity]}."
        elif known:
            differs = request.id and all(entry.id.distance(request.id) for entry in known)
            advice = f", not {request.id}; if that is what flies, retire the entry and assign it" if differs else ""
            reasons[index] = f"Already registered as {known[-1]}{advice}."
            claimed.update(entry.id.bits for entry in known)
        if identity:
            first_lines.setdefault(identity, row.line)

    namesakes: dict[str | None, list[_Namesake]] = {}
    for index, row in enumerate(rows):
        if index in reasons:
            continue
        if (name := row.request.name) not in namesakes:
            namesakes[name] = [one for one in _namesakes(store, name) if one.entry.id.bits not in claimed]
        alike = [one.entry for one in namesakes[name] if one.could_be(row.request)]
        if row.request.norad and row.request.cospar:  # Catalogues often rename an object as they number it.
            alike += store.select("cospar = ? AND norad IS NULL", [row.request.cospar])
        if entry := next((entry for entry in alike if entry.id.bits not in claimed), None):
            claimed.add(entry.id.bits)
            cure = "; add its number with `registry update`" if row.request.norad and not entry.norad else ""
            reasons[index] = f"Taken to be {entry}{cure}. If it is another object, assign it by name."
    skipped = [Skipped(rows[i].line, rows[i].request.name, rows[i].request.norad, why) for i, why in reasons.items()]
    return [row for index, row in enumerate(rows) if index not in reasons], skipped
