"""Random runs of commands, against a list that plays the registry."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

import plain
from elroi_codes import BeaconId, CodeShape, InputError
from elroi_registry import Registry, Request

SHAPE = CodeShape(24, 12, 8)  # Small, so that conflicts are common.
words = st.permutations([0, 1] * 12).map(lambda bits: BeaconId(int("".join(map(str, bits)), 2), 24))
numbers = st.sampled_from([None, 1, 2, 3])


def is_near_an_image(beacon, others):
    backwards, ones = int(f"{beacon.bits:024b}"[::-1], 2), (1 << 24) - 1
    images = [BeaconId(bits, 24) for bits in (backwards, backwards ^ ones, beacon.bits ^ ones)]
    return any(plain.distance(image, other) < 8 for image in images for other in others)


def has_room(taken):
    """Whether any word of the shape is far enough from these, from their images and from itself, by trying them all."""
    every = np.arange(1, 1 << 23, 2, dtype=np.uint32)  # Some rotation of any word starts with 0 and ends with 1.
    every, ones = every[np.bitwise_count(every) == 12], (1 << 24) - 1
    for beacon in taken:
        for bits in (beacon.bits, int(f"{beacon.bits:024b}"[::-1], 2)):
            for turned in plain.rotations(BeaconId(bits, 24)):
                every = every[(np.bitwise_count(every ^ turned) >= 8) & (np.bitwise_count(every ^ turned ^ ones) >= 8)]
    return any(plain.self_distance(BeaconId(int(bits), 24)) >= 8 for bits in every)


@dataclass
class Row:
    id: BeaconId
    state: str
    name: str | None = None
    norad: int | None = None
    before_void: str | None = None

    @property
    def key(self):
        return self.name or str(self.id)


class RegistryModel(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.book = Registry.create(Path(self.folder.name) / "r.db", SHAPE)
        self.rows = []
        self.changes = 0

    def teardown(self):
        assert self.book.check().valid
        export = Path(self.folder.name) / "all.json"
        export.write_text(self.book.export("json"))
        with Registry.create(Path(self.folder.name) / "restored.db", SHAPE) as restored:
            if self.rows:
                restored.import_file(export)
            assert restored.entries() == self.book.entries()
        self.book.close()
        self.folder.cleanup()

    def expect(self, allowed, call, row, **changes):
        """Make the call. If it is `allowed`, `row` takes the changes, and is added if it is new."""
        if not allowed:
            with pytest.raises(InputError):
                call()
            return
        call()
        vars(row).update(changes)
        if not any(row is one for one in self.rows):
            self.rows.append(row)
        self.changes += 1

    def those(self, *states):
        return [row for row in self.rows if row.state in states]

    def draw(self, data, *states):
        """A row that its key singles out: a void one with no name shares its key with any later owner of its ID."""
        row = self.those(*states)[data.draw(st.integers(0, len(self.those(*states)) - 1))]
        twins = [one for one in self.rows if plain.distance(one.id, row.id) == 0]
        return row if row.name or len(twins) == 1 else None

    def number_free(self, norad, but=None):
        return not any(norad and row.norad == norad for row in self.those("assigned") if row is not but)

    def fits(self, beacon, state):
        if state == "stock" and any(plain.distance(beacon, row.id) < 8 for row in self.those("void")):
            return False
        return plain.is_valid([*(row.id for row in self.those("stock", "assigned", "retired")), beacon], SHAPE)

    def new_name(self):
        return f"S{self.changes}x"

    def any_word(self, data):
        return data.draw(words | st.sampled_from([row.id for row in self.rows]) if self.rows else words)

    @rule(beacon=words)
    def add_stock(self, beacon):
        path = Path(self.folder.name) / "ids"
        path.write_text(str(beacon))
        if beacon not in [row.id for row in self.rows]:
            self.expect(self.fits(beacon, "stock"), lambda: self.book.import_file(path), Row(beacon, "stock"))

    @rule(data=st.data(), norad=numbers, another=st.booleans())
    def assign_own(self, data, norad, another):
        beacon = self.any_word(data)
        stock = [row for row in self.those("stock") if row.id == beacon]
        allowed = (stock or self.fits(beacon, "assigned")) and (another or self.number_free(norad))
        request = Request(self.new_name(), norad=norad, id=beacon)
        row = stock[0] if stock else Row(beacon, "assigned")
        call = lambda: self.book.assign([request], another=another)  # noqa: E731
        self.expect(allowed, call, row, state="assigned", name=request.name, norad=norad)

    @precondition(lambda self: len(self.rows) < 6 or self.those("stock"))
    @rule()
    def assign_any(self):
        name, flying = self.new_name(), [row.id for row in self.those("assigned", "retired", "void")]
        usable = [row for row in self.those("stock") if not is_near_an_image(row.id, flying)]
        stock = {row.id: row for row in usable or self.those("stock")}  # An image pair is the last resort.
        if not stock and not has_room([row.id for row in self.rows]):
            return  # A search takes seconds to give up.
        with patch("numpy.random.default_rng", return_value=np.random.default_rng(self.changes)):
            outcome = self.book.assign([name])
        (entry,) = outcome.entries
        assert entry.id in stock if stock else self.fits(entry.id, "stock")
        assert is_near_an_image(entry.id, flying) == any("image" in note for note in outcome.notes)
        row = stock.get(entry.id, Row(entry.id, "assigned"))
        self.expect(True, lambda: None, row, state="assigned", name=name)

    @precondition(lambda self: self.rows)
    @rule(data=st.data(), norad=numbers)
    def update(self, data, norad):
        if row := self.draw(data, "stock", "assigned", "retired", "void"):
            allowed = row.name and (row.state != "assigned" or norad == row.norad or self.number_free(norad, row))
            self.expect(allowed, lambda: self.book.update(row.key, norad=norad), row, norad=norad)

    @precondition(lambda self: self.those("stock", "assigned", "void"))
    @rule(data=st.data())
    def retire(self, data):
        if row := self.draw(data, "stock", "assigned", "void"):
            self.expect(row.state == "assigned", lambda: self.book.retire(row.key), row, state="retired")

    @precondition(lambda self: self.those("stock", "assigned", "retired"))
    @rule(data=st.data())
    def void(self, data):
        if row := self.draw(data, "stock", "assigned", "retired"):
            self.expect(True, lambda: self.book.void(row.key), row, state="void", before_void=row.state)

    @precondition(lambda self: self.those("retired", "void"))
    @rule(data=st.data(), another=st.booleans())
    def reinstate(self, data, another):
        if row := self.draw(data, "retired", "void"):
            state, earlier = row.before_void if row.state == "void" else "assigned", replace(row)
            row.state = None  # It is no obstacle to itself.
            allowed = self.fits(row.id, state) and (state != "assigned" or another or self.number_free(row.norad))
            row.state = earlier.state
            self.expect(allowed, lambda: self.book.reinstate(row.key, another=another), row, state=state)

    @rule(data=st.data())
    def look_up(self, data):
        word = self.any_word(data)
        distances = {row.id: plain.distance(row.id, word) for row in self.those("stock", "assigned", "retired")}
        nearest = [one for one, distance in distances.items() if distance == min(distances.values()) <= 8]
        assert [found.entry.id for found in self.book.lookup(word, max_errors=8)] == nearest

    @invariant()
    def agrees(self):
        entries = [(one.id, one.state, one.name, one.norad) for one in self.book.entries()]
        assert entries == [(row.id, row.state, row.name, row.norad) for row in self.rows]
        assert list(self.book.codebook()) == [row.id for row in self.those("assigned", "retired")]
        assert len(self.book.history()) == self.changes


@pytest.mark.parametrize("runs", [4, pytest.param(40, marks=pytest.mark.slow)])
def test_the_registry_agrees_with_its_model(runs):
    run_state_machine_as_test(RegistryModel, settings=settings(max_examples=runs, stateful_step_count=30))
