"""Choose the IDs for objects that bring none: from stock while it lasts, and then newly made ones.

Two copies of a registry must not choose the same ID. A new ID comes from the operating system's randomness, so they
never make the same one. Stock is drawn at random, which makes a clash less likely, and a backup draws none at all.

The satellites of one launch are the ones that get confused, so their IDs are chosen far apart. An ID that a miswired
beacon would turn into another that may be flying makes an image pair with it, and is used only when no other is left.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from elroi_codes import InputError
from elroi_codes._support.errors import quoted
from elroi_codes.for_registry import PackedIds

from .._entry import HAS_DETAILS, Entry, Request, details_of, some_of
from ..storage._store import Store
from ._admit import add_assigned

# How much of the stock is searched for a launch's IDs. Both are empirical: more finds IDs farther apart, but slowly.
_MAX_COMPARISONS = 50_000_000  # Between stock and the launch: about a second.
_MAX_CANDIDATES = 10_000


def ids_of_launch(store: Store, launch: str) -> PackedIds:
    return PackedIds.of([entry.id for entry in store.select("launch = ? AND +state != 'void'", [launch])], store.shape)


class Issuer:
    """Issues IDs during one assignment."""

    def __init__(self, store: Store) -> None:
        self._store = store
        rows = store.db.execute(f"SELECT id FROM entries WHERE state = 'stock' AND {HAS_DETAILS}")
        may_be_flying = PackedIds.from_hex([issued for (issued,) in rows], store.shape)
        self._in_firmware = store.packed_ids(("assigned", "retired", "void")) + may_be_flying
        stock = store.packed_ids(["stock"])
        if len(may_be_flying):
            stock = stock.select(~stock.are_among(may_be_flying))
        self._holds_stock_back = store.backed_up_at is not None and len(stock) > 0
        self._stock = stock.select([] if self._holds_stock_back else np.random.default_rng().permutation(len(stock)))
        self._in_image_pairs: list[Entry] = []

    def issue(self, requests: Sequence[Request], launch: str | None) -> list[Entry]:
        """An entry for each request. They are all of this `launch`, or all of none."""
        entries: list[Entry] = []
        for source in (self._clear_stock, self._any_stock, self._new_ids):
            if waiting := requests[len(entries) :]:
                entries += source(waiting, None if launch is None else ids_of_launch(self._store, launch))
        return entries

    def warnings(self) -> Iterator[str]:
        if self._holds_stock_back:
            yield f"{self._about_the_backup()} New IDs were made instead."
        if self._in_image_pairs:
            names = some_of([quoted(entry.name or "") for entry in self._in_image_pairs])
            yield (
                f"No other IDs were left for {names}, so each has one that is near the reversed or inverted image of "
                "another that may fly. A miswired beacon could then get the wrong name, so check these on the bench."
            )

    def _about_the_backup(self) -> str:
        return (
            f"This file is a backup from {self._store.backed_up_at}, so its stock is held back: some of it may have "
            "been issued since. Once every such ID is registered here, run `registry resume`."
        )

    def _clear_stock(self, requests: Sequence[Request], launch_ids: PackedIds | None) -> list[Entry]:
        """Issue stock that makes no image pair. More of the stock is searched until enough is found."""
        if not len(self._stock):
            return []
        searched = self._candidates(len(requests), launch_ids)
        while True:
            candidates = self._stock.select(np.arange(min(searched, len(self._stock))))
            chosen = candidates.pick(len(requests), self._in_firmware, launch_ids)
            if len(chosen) == len(requests) or searched >= len(self._stock):
                return self._take(chosen, requests)
            searched *= 4

    def _any_stock(self, requests: Sequence[Request], launch_ids: PackedIds | None) -> list[Entry]:
        """Issue the stock that `_clear_stock` has left."""
        count = min(len(requests), len(self._stock))
        if not count:
            return []
        chosen = list(range(count)) if launch_ids is None else self._stock.farthest(count, launch_ids)
        entries = self._take(chosen, requests)
        self._in_image_pairs += entries
        return entries

    def _new_ids(self, requests: Sequence[Request], launch_ids: PackedIds | None) -> list[Entry]:
        """Make IDs that keep their distance from every entry, even a void one."""
        try:
            new, clear_count = self._store.packed_ids().make_more(len(requests), launch_ids)
        except InputError as error:
            raise InputError(f"{error} {self._about_the_backup()}" if self._holds_stock_back else str(error)) from None
        entries = add_assigned(self._store, new, requests)
        self._in_image_pairs += entries[clear_count:]
        return entries

    @staticmethod
    def _candidates(count: int, launch_ids: PackedIds | None) -> int:
        """How much of the stock to choose `count` IDs from. Only a launch gains from a wider choice."""
        if launch_ids is None or count + len(launch_ids) == 1:
            return count
        return max(count, min(_MAX_CANDIDATES, _MAX_COMPARISONS // (count + len(launch_ids))))

    def _take(self, chosen: list[int], requests: Sequence[Request]) -> list[Entry]:
        """Give the stock at these indexes to the first of the requests."""
        store, ids = self._store, self._stock.select(chosen)
        self._in_firmware += ids
        self._stock = self._stock.select(np.delete(np.arange(len(self._stock)), chosen))
        return [
            store.rewrite(store.holder_of_packed(word), "assigned", details_of(request, store.clock))
            for word, request in zip(ids.to_codebook(), requests, strict=False)
        ]
