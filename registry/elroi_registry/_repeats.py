"""Tell which rows of a list stand for objects that already have an ID."""

from collections.abc import Sequence
from dataclasses import dataclass

from ._entry import Entry, Request, Row, Skipped
from ._store import Store


@dataclass(frozen=True)
class _Namesake:
    """An entry that bears a name or once did, with the numbers that it had under it."""

    entry: Entry
    numbers: set[int | None]

    def could_be(self, request: Request) -> bool:
        entry = self.entry
        if request.norad is not None and request.norad in self.numbers:
            return True
        pairs = ((request.norad, entry.norad), (request.cospar, entry.cospar), (request.launch, entry.launch))
        return request.id is None and all(new is None or old is None or new == old for new, old in pairs)


def _namesakes(store: Store, name: str | None) -> list[_Namesake]:
    numbers: dict[int, set[int | None]] = {}
    for serial, norad in store.db.execute("SELECT serial, norad FROM history WHERE name = ?", [name]):
        numbers.setdefault(serial, set()).add(norad)
    return [_Namesake(e, had) for serial, had in numbers.items() for e in store.select("serial = ?", [serial])]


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
            reasons[index] = f"Already registered as {known[-1]}."
            claimed.update(entry.id.bits for entry in known)
        if identity:
            first_lines.setdefault(identity, row.line)

    namesakes: dict[str | None, list[_Namesake]] = {}
    for index, row in enumerate(rows):
        if index in reasons:
            continue
        if (name := row.request.name) not in namesakes:
            namesakes[name] = [one for one in _namesakes(store, name) if one.entry.id.bits not in claimed]
        if one := next((one for one in namesakes[name] if one.could_be(row.request)), None):
            namesakes[name].remove(one)
            cure = "add its number with `registry update`" if row.request.norad and not one.entry.norad else ""
            reasons[index] = (
                f"Taken to be {one.entry}{'; ' if cure else ''}{cure}. If it is another object, assign it by name."
            )
    skipped = [Skipped(rows[i].line, rows[i].request.name, rows[i].request.norad, why) for i, why in reasons.items()]
    return [row for index, row in enumerate(rows) if index not in reasons], skipped
