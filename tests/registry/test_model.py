"""Random runs of commands, against a dictionary that plays the registry."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

import plain
from elroi_codes import BeaconId, CodeShape, InputError
from elroi_registry import Registry, Request

SHAPE = CodeShape(24, 12, 8)  # Small, so that conflicts are common.
words = st.permutations([0, 1] * 12).map(lambda bits: BeaconId(int("".join(map(str, bits)), 2), 24))
names, numbers = st.sampled_from("ABC"), st.sampled_from([None, 1, 2, 3])


class RegistryModel(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.book = Registry.create(Path(self.folder.name) / "r.db", SHAPE)
        self.model = {}
        self.changes = 0

    def teardown(self):
        assert self.book.check().valid
        self.book.close()
        self.folder.cleanup()

    def expect(self, allowed, call, beacon, row):
        if not allowed:
            with pytest.raises(InputError):
                call()
            return
        call()
        self.model[beacon] = row
        self.changes += 1

    def number_free(self, norad, but=None):
        return not any(norad and row[0::2] == ("assigned", norad) for one, row in self.model.items() if one != but)

    def fits(self, beacon):
        return plain.is_valid([*self.model, beacon], SHAPE)

    @rule(beacon=words)
    def add_stock(self, beacon):
        path = Path(self.folder.name) / "ids"
        path.write_text(str(beacon))
        if beacon not in self.model:
            self.expect(self.fits(beacon), lambda: self.book.import_file(path), beacon, ("stock", None, None))

    @rule(beacon=words, name=names, norad=numbers)
    def assign_own(self, beacon, name, norad):
        free = self.model[beacon][0] == "stock" if beacon in self.model else self.fits(beacon)
        request = Request(name, norad=norad, id=beacon)
        self.expect(
            free and self.number_free(norad),
            lambda: self.book.assign([request]),
            beacon,
            ("assigned", name, norad),
        )

    @precondition(lambda self: any(row[0] == "stock" for row in self.model.values()))
    @rule(name=names)
    def assign_from_stock(self, name):
        oldest = next(one for one, row in self.model.items() if row[0] == "stock")
        self.expect(True, lambda: self.book.assign([name]), oldest, ("assigned", name, None))

    @precondition(lambda self: self.model)
    @rule(data=st.data(), norad=numbers, retire=st.booleans())
    def change(self, data, norad, retire):
        beacon = data.draw(st.sampled_from(list(self.model)))
        state, name, old = self.model[beacon]
        if retire and state != "retired":
            self.expect(state == "assigned", lambda: self.book.retire(str(beacon)), beacon, ("retired", name, old))
        else:
            allowed = state == "retired" or (state == "assigned" and self.number_free(norad, beacon))
            self.expect(allowed, lambda: self.book.update(str(beacon), norad=norad), beacon, (state, name, norad))

    @rule(word=words)
    def look_up(self, word):
        distances = {one: plain.distance(one, word) for one in self.model}
        nearest = [one for one, distance in distances.items() if distance == min(distances.values()) <= 8]
        assert [found.entry.id for found in self.book.lookup(word, max_errors=8)] == nearest

    @invariant()
    def agrees(self):
        assert [(e.id, (e.state, e.name, e.norad)) for e in self.book.entries()] == list(self.model.items())
        assert list(self.book.codebook()) == [one for one, row in self.model.items() if row[0] != "stock"]
        assert len(self.book.history()) == self.changes


TestRegistryModel = RegistryModel.TestCase
TestRegistryModel.settings = settings(max_examples=25, stateful_step_count=25)
