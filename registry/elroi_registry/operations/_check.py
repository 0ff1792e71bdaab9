"""Verify a registry from its rows, trusting nothing that it says of itself."""

import math
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from elroi_codes import InputError
from elroi_codes._support.errors import HasWarnings
from elroi_codes._support.progress import Progress
from elroi_codes.for_registry import PackedIds

from .._entry import DETAILS, HAS_DETAILS, IN_FORCE
from ..storage import _packed, _schema
from ..storage._sqlite import explained
from ..storage._store import Store
from ._admit import about_doubtful_stock, stock_near_void

_MAX_OF_A_KIND = 1000  # Keeps the report on a ruined registry short enough to read.


@dataclass(frozen=True)
class Check(HasWarnings):
    """What `Registry.check` found.

    Attributes:
        count: The number of entries whose ID could be read.
        problems: A sentence for each problem, up to 1,000 of a kind.
        notes: Warnings, a sentence each, of stock that may be flying. They leave the registry valid.
    """

    count: int
    problems: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @property
    def valid(self) -> bool:
        """Whether no problem was found."""
        return not self.problems


class _Id(NamedTuple):
    issued: str
    canonical: str
    state: str


def check(store: Store, progress: Progress) -> Check:
    problems = [f"The schema's {name} is missing or altered." for name in store.altered]
    ids: list[_Id] = []
    # Each of these runs only as it is listed, so damage that stops one does not stop the others.
    for findings in (_file_problems(store), _read_ids(store, ids), _history_problems(store), _packed_problems(store)):
        try:
            with explained(store.path):
                problems += list(findings)[:_MAX_OF_A_KIND]
        except InputError as error:
            problems.append(str(error))
    warnings = []
    with suppress(InputError), explained(store.path):  # Damage is among the problems already.
        doubtful = store.select(f"state = 'stock' AND {HAS_DETAILS}")[:_MAX_OF_A_KIND]
        warnings = [f"An object's details are on {about_doubtful_stock(entry)}" for entry in doubtful]
    return Check(len(ids), (*problems, *_code_problems(store, ids, progress)), tuple(warnings))


def _file_problems(store: Store) -> Iterator[str]:
    for (message,) in store.db.execute("PRAGMA integrity_check").fetchall():
        if message != "ok":
            yield f"The file is damaged: {message}"


def _read_ids(store: Store, ids: list[_Id]) -> Iterator[str]:
    """Collect the well-formed IDs and their canonical forms in `ids`, and report the rest."""
    n = store.shape.n
    digits = math.ceil(n / 4)
    form = re.compile(f"0x[0-9a-f]{{{digits}}}")
    rows = store.db.execute("SELECT serial, id, canonical, state FROM entries NOT INDEXED")
    for serial, issued, canonical, state in rows:
        if isinstance(issued, str) and form.fullmatch(issued) and int(issued, 16).bit_length() <= n:
            ids.append(_Id(issued, canonical, state))
        else:
            yield f"Entry {serial} has the malformed ID {issued!r}."


def _history_problems(store: Store) -> Iterator[str]:
    """Each entry must equal the last row of its history, this toolkit must have written that, and none may be gone."""
    agrees = " AND ".join(f"h.{column} IS e.{column}" for column in ("id", "state", *DETAILS))
    latest = f"""SELECT e.id, {agrees} FROM entries e LEFT JOIN history h
        ON h.number = (SELECT max(number) FROM history WHERE serial = e.serial)
        WHERE NOT ({agrees}) OR h.origin != ?"""
    for issued, recorded in store.db.execute(latest, [_schema.OWN_ORIGIN]):
        how = "was edited with another tool" if recorded else "differs from its history"
        yield f"{issued} {how}; if the entry is right, confirm it with `registry update {issued}`."
    for (issued,) in store.db.execute(
        "SELECT DISTINCT id FROM history WHERE serial NOT IN (SELECT serial FROM entries)"
    ):
        yield f"{issued} is in the history, but its entry was deleted."
    if store.value("SELECT count(*) != coalesce(max(number), 0) FROM history"):
        yield "Rows were deleted from the history."


def _packed_problems(store: Store) -> Iterator[str]:
    for serials in _packed.stale_serials(store.db, store.shape):
        yield f"The packed copy of entries {serials[0]} to {serials[-1]} differs from their rows."


def _code_problems(store: Store, ids: list[_Id], progress: Progress) -> Iterator[str]:
    """Check what SQL cannot: canonical forms, weights and distances."""
    from elroi_codes.design import validate

    packed = PackedIds.from_hex([row.issued for row in ids], store.shape)
    wrong_forms = (
        f"{issued} has the canonical form {true}, not {stored}."
        for (issued, stored, _), true in zip(ids, packed.canonical().to_hex(), strict=True)
        if stored != true
    )
    yield from islice(wrong_forms, _MAX_OF_A_KIND)

    def those(states: Collection[str]) -> PackedIds:
        return packed.select([index for index, row in enumerate(ids) if row.state in states])

    report = validate(those(IN_FORCE).to_codebook(), images="none", progress=progress)
    for violation in report.violations[:_MAX_OF_A_KIND]:
        yield f"{violation}."
    for _, _, fault in islice(stock_near_void(those(["void"]), those(["stock"])), _MAX_OF_A_KIND):
        yield f"Stock must not be issued near a void ID, but {fault}."
