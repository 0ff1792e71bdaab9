from pathlib import Path

import numpy as np
import pytest

import plain
from elroi_codes import BeaconId, Codebook, CodeShape, read_ids
from elroi_codes.design import generate, repair, validate
from elroi_codes.design.proof import _pairs, _validate
from elroi_codes.design.proof._index import IndexPlan, best_plan, indexed_pairs
from elroi_codes.ids._codebook import codebook_of, words_of
from plain import GROUND, SIMULATED


def error_patterns(n, errors, rng):
    start = rng.integers(n)
    yield (start + np.arange(errors)) % n
    yield (start + np.arange(errors) * n // errors) % n
    yield rng.choice(n, errors, replace=False)


@pytest.mark.parametrize(
    ("n", "dmin", "blocks"),
    [
        (128, 24, 8),
        pytest.param(128, 24, 6, marks=pytest.mark.slow),
        (128, 24, 12),
        (128, 32, 9),
        (127, 24, 8),
        (64, 12, 4),
        pytest.param(200, 40, 11, marks=pytest.mark.slow),
        (7, 2, 2),
        pytest.param(512, 20, 5, marks=pytest.mark.slow),
    ],
)
def test_the_index_finds_what_the_scan_does_with_pairs_at_every_rotation(n, dmin, blocks):
    rng, shape, ids = np.random.default_rng(n), CodeShape(n, (n + 1) // 2, dmin), []
    for shift in range(0, n, 1 + n // 256):
        for errors in (dmin - 1, dmin - 2, dmin):
            for places in error_patterns(n, errors, rng) if errors else ():
                ids.append(plain.random_id(rng, n))
                ids.append(plain.flipped(ids[-1], places).rotate(shift))
    words = rng.permutation(plain.packed(ids))
    scanned = _pairs.close_pairs(words, shape, scan=True).pairs
    plan, half = IndexPlan(shape, blocks), len(words) // 2
    found = np.concatenate([indexed_pairs(words, plan, *rows, 10**5)[0] for rows in ((0, half), (half, len(words)))])
    assert sorted(found.tolist()) == sorted(scanned.tolist())
    assert len(scanned) >= len(ids) / 4


@pytest.mark.slow
def test_a_large_code_takes_the_index_and_is_still_exact():
    code = generate(count=70_000, seed=3).codebook
    assert best_plan(code.shape, 0, 10**6).cost_ns(0, 10**6) < _pairs._scan_ns(code.shape, 0, 10**6) / 20
    report = validate(code)
    assert (report.valid, report.min_distance, report.min_distance_exact) == (True, 24, False)
    near = plain.moved(code[69_000], 11, np.random.default_rng(0)).rotate(127)
    report = validate(codebook_of(np.concatenate([plain.packed([near]), words_of(code)]), code.shape))
    assert [(v.indexes, v.distance, v.shift) for v in report.violations] == [((0, 69_001), 22, 1)]
    assert (report.min_distance, report.min_distance_exact) == (22, True)


def test_the_least_distance_is_exact_for_a_small_code():
    assert validate(Codebook([GROUND, SIMULATED])).min_distance == 50
    assert validate(Codebook([GROUND])).min_distance == 52
    assert validate(Codebook([])).valid


def test_the_command_reports_each_fault_and_repairs(cli):
    rng = np.random.default_rng(1)
    near, other = plain.moved(GROUND, 11, rng).rotate(40), plain.moved(GROUND, 11, rng)
    ids = [GROUND, near, BeaconId(SIMULATED.bits ^ 1), BeaconId(int("0f" * 16, 16)), other]
    Path("bad.txt").write_text("# n=128 w=64 dmin=24\n" + "\n".join(map(str, ids)))
    run = cli("validate bad.txt --json --repair good.txt")
    assert (run.code, run.json["valid"], run.json["count"], run.json["min_distance"]) == (1, False, 5, 0)
    assert [(v["kind"], v["lines"], v["distance"], v["shift"]) for v in run.json["violations"]] == [
        ("weight", [4], None, None),
        ("self", [5], 0, 8),
        ("pair", [2, 3], 22, 40),
        ("pair", [2, 6], 22, 0),
    ]
    assert run.json["violations"][2]["ids"] == [str(GROUND), str(near)]
    assert list(read_ids("good.txt")) == [near, other]  # Keeping the first ID would have cost both.
    assert cli("validate good.txt").code == 0
    assert "lines 2 and 3" in cli("validate bad.txt").out
    assert cli("validate missing.txt").refused("missing.txt", "does not exist")


@pytest.mark.parametrize("dmin", [24, 52])
def test_more_faults_than_can_be_listed(monkeypatch, codebook, dmin):
    monkeypatch.setattr(_pairs, "MAX_PAIRS", 500)
    monkeypatch.setattr(_validate, "MAX_PAIRS", 500)
    crowded = codebook_of(np.tile(words_of(codebook)[:200], (8, 1)), CodeShape(dmin=dmin))
    report = validate(crowded)
    kept = repair(crowded, report)
    assert report.truncated and not report.valid and validate(kept).valid
    assert len(kept) == 200 if dmin == 24 else len(kept) > 1
