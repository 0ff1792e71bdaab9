import pytest

import plain
from elroi_codes import Codebook, CodeShape
from elroi_codes.design import generate
from elroi_codes.design.families._choice import FAMILIES

SHAPES = {
    "random": CodeShape(128, 64, 46),
    "projective": CodeShape(128, 64, 52),
    "bch": CodeShape(127, 64, 32),
    "gold": CodeShape(127, 64, 56),
    "cyclic": CodeShape(127, 64, 36),
    "exact": CodeShape(14, 7, 2),
    "polynomial": CodeShape(110, 10, 14),
    "chung-kumar": CodeShape(255, 17, 30),
    "lines": CodeShape(255, 3, 4),
    "residues": CodeShape(131, 65, 66),
}
ALL_THAT_THERE_ARE = {"chung-kumar": 14, "residues": 1}


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_keeps_the_contract(family, monkeypatch):
    shape, count = SHAPES[family], ALL_THAT_THERE_ARE.get(family, 40)
    ids = list(generate(shape, count, family=family, seed=1).codebook)
    assert len(ids) == count and plain.is_valid(ids, shape)
    assert count == 1 or ids != list(generate(shape, count, family=family, seed=2).codebook)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    assert ids == list(generate(shape, count, family=family, seed=1).codebook)
    flying, total = [one.rotate(3) for one in ids[:5]], min(count, 20)
    grown = list(generate(shape, total, family=family, seed=1, extend=Codebook(flying, shape)).codebook)
    assert grown[:5] == flying and len(grown) == total and plain.is_valid(grown, shape)
