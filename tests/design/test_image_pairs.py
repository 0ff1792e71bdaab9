import numpy as np
import pytest

import plain
from elroi_codes import BeaconId, Codebook, CodeShape, InputError, write_ids
from elroi_codes.design import generate, validate
from elroi_codes.design.proof import _image_pairs, _pairs, _validate
from elroi_registry import Registry, Request

PROJECTIVE = CodeShape(128, 64, 52)


def images(beacon):
    text = plain.spelled(beacon)
    inverted = text.translate(str.maketrans("01", "10"))
    return [BeaconId(int(one, 2), beacon.n) for one in (text[::-1], inverted, inverted[::-1])]


def pairs_of(ids, shape):
    """The plain twin: every image of every ID, at every rotation, against every later ID."""
    turned = [[bits for image in images(one) for bits in plain.rotations(image)] for one in ids]
    return [
        (i, j)
        for j, later in enumerate(ids)
        for i in range(j)
        if any((bits ^ later.bits).bit_count() < min(24, shape.dmin) for bits in turned[i])
    ]


@pytest.fixture(params=["scan", "index"])
def method(request, monkeypatch):
    if request.param == "index":
        monkeypatch.setattr(_image_pairs, "plan_for", _pairs.best_plan)


@pytest.mark.parametrize("shape", [(128, 64, 40), (127, 64, 24), (128, 60, 16), (128, 32, 24), (200, 100, 24)])
def test_pairs_are_counted_up_to_the_very_distance(shape, method):
    shape, rng = CodeShape(*shape), np.random.default_rng(1)
    ids, limit = [plain.random_id(rng, shape.n, shape.w) for _ in range(12)], min(24, shape.dmin)
    for index in range(12):
        image = images(ids[index])[index % 3]
        bits = np.array(list(plain.spelled(image))) == "1"
        excess = image.weight - shape.w  # These bits must change, to restore the weight.
        swaps = max(0, (limit - 1 - abs(excess)) // 2) + index // 6  # Just within the limit, or just outside.
        ones = rng.choice(np.flatnonzero(bits), swaps + max(0, excess), replace=False)
        zeros = rng.choice(np.flatnonzero(~bits), swaps + max(0, -excess), replace=False)
        ids.append(plain.flipped(image, [*ones, *zeros]).rotate(11 * index))
    expected = pairs_of(ids, shape)
    assert len(expected) == (2 if shape.w == 32 else 6)
    report = validate(Codebook(ids, shape))
    assert (report.image_pairs, report.image_pairs_exact, report.shape) == (len(expected), True, shape)
    assert validate(Codebook(ids, shape), trusted=14).image_pairs == sum(later >= 14 for _, later in expected)
    for cut in (12, 20):
        earlier, later = plain.packed(ids[:cut]), plain.packed(ids[cut:])
        clear = _image_pairs.clear_of_images(earlier, later, shape, limit)
        assert np.flatnonzero(~clear).tolist() == [i for i, j in expected if i < cut <= j]
        clear = _image_pairs.clear_of_images(later, earlier, shape, limit)
        assert (cut + np.flatnonzero(~clear)).tolist() == [j for i, j in expected if i < cut <= j]


def test_among_very_many_ids_the_count_says_that_it_is_a_lower_bound(cli, monkeypatch):
    monkeypatch.setattr(_validate, "NEAR_IMAGES_UP_TO", 3)
    monkeypatch.setattr(_image_pairs, "_QUICK_NS", 0)
    near = plain.moved(images(plain.SIMULATED)[0], 3, np.random.default_rng(1))
    write_ids("ids.txt", Codebook([plain.GROUND, plain.SIMULATED, images(plain.GROUND)[2].rotate(9), near]))
    quick, full = cli("validate ids.txt --json").json, cli("validate ids.txt --all-images --json").json
    assert [(one["image_pairs"], one["image_pairs_exact"]) for one in (quick, full)] == [(1, False), (2, True)]
    assert "at least 1 image pair" in cli("validate ids.txt").out


@pytest.mark.parametrize(
    ("family", "shape", "count"),
    [
        ("random", (32, 16, 8), 60),
        ("random", (31, 15, 8), 40),
        ("random", (64, 32, 26), 4),
        ("projective", (128, 64, 52), 50),
        ("bch", (31, 16, 6), 60),
        ("gold", (127, 64, 56), 20),
        ("cyclic", (63, 32, 16), 60),
        ("exact", (14, 7, 2), 60),
        ("exact", (11, 5, 2), 8),
        ("exact", (14, 7, 4), 6),
        ("auto", (128, 64, 48), 80),
    ],
)
def test_every_family_keeps_images_distinct(family, shape, count):
    shape, options = CodeShape(*shape), {"family": family, "distinct_images": True}
    made = generate(shape, count, seed=1, **options)
    ids = list(made.codebook)
    assert len(ids) == count and plain.is_valid(ids, shape) and not pairs_of(ids, shape) and made.image_pairs == 0
    flying = [one.rotate(3) for one in ids[: count // 2]]
    grown = list(generate(shape, count - 1, seed=2, extend=Codebook(flying, shape), **options).codebook)
    assert grown[: len(flying)] == flying and len(grown) > len(flying)
    assert plain.is_valid(grown, shape) and not pairs_of(grown, shape)


def test_making_room_keeps_images_distinct():
    shape = CodeShape(25, 12, 8)
    ids = list(generate(shape, 6, family="random", seed=1, seconds=600, distinct_images=True).codebook)
    assert len(ids) > 5 and plain.is_valid(ids, shape) and not pairs_of(ids, shape)


def test_at_distance_two_the_optimum_has_one_of_each_set_of_images():
    every = generate(CodeShape(12, 6, 2), None).codebook
    orbits = {frozenset(min(plain.rotations(image)) for image in (one, *images(one))) for one in every}
    made = generate(CodeShape(12, 6, 2), None, distinct_images=True)
    assert made.optimal and len(made.codebook) == len(orbits)


def test_the_commands(cli):
    made = cli("generate --dmin 52 --count 60 --seed 1 --out a.txt")
    report = cli("validate a.txt --dmin 50 --json").json
    assert [report[key] for key in ("valid", "n", "w", "dmin")] == [True, 128, 64, 50]
    assert made.code == 0 and f"has {report['image_pairs']} image pair" in made.err and "--distinct-images" in made.err
    assert "image" not in cli("generate --count 60").err
    assert cli("generate --dmin 52 --count 60 --distinct-images --out b.txt").code == 0
    assert cli("validate b.txt --json").json["image_pairs"] == 0 and "image" not in cli("validate b.txt").out
    grown = cli("generate --extend a.txt --count 62 --seed 1 --distinct-images --out c.txt")
    assert grown.code == 0 and "All are among the IDs that were given" in grown.err
    assert cli("validate c.txt --json").json["image_pairs"] == report["image_pairs"]


@pytest.mark.parametrize("launch", [None, "L"])
def test_the_registry_picks_no_pair_from_stock(tmp_path, launch):
    write_ids(tmp_path / "stock.txt", stock := generate(PROJECTIVE, 200, seed=1).codebook)
    with Registry.create(tmp_path / "r.db", PROJECTIVE) as book:
        book.import_file(tmp_path / "stock.txt")
        entries = [book.assign([Request(f"S{i}", launch=launch)]).entries[0] for i in range(20)]
        for entry in entries[:5]:
            book.retire(entry.name)
        for entry in entries[5:10]:
            book.void(entry.name)
        entries += book.assign([Request(f"T{i}", launch=launch and f"L{i % 3}") for i in range(35)]).entries
    ids = [entry.id for entry in entries]
    assert set(ids) <= set(stock) and len(set(ids)) == 55 and not pairs_of(ids, PROJECTIVE)


def test_stock_that_makes_an_image_pair_is_used_last_and_with_a_warning(tmp_path):
    paired = [plain.GROUND, *images(plain.GROUND)[:2]]
    write_ids(tmp_path / "stock.txt", Codebook([*paired, plain.SIMULATED]))
    with Registry.create(tmp_path / "r.db") as book:
        book.import_file(tmp_path / "stock.txt")
        clear, rest = book.assign(["A", "B"]), book.assign(["C", "D"])
        assert plain.SIMULATED in [entry.id for entry in clear.entries] and not clear.notes
        assert all(entry.id in paired for entry in rest.entries) and "'C'" in rest.notes[0] and "image" in rest.notes[0]


@pytest.mark.parametrize("launch", [None, "L"])
def test_the_registry_makes_no_pair(tmp_path, launch):
    shape = CodeShape(32, 16, 8)  # So crowded that 60 IDs made with no care have several pairs.
    assert generate(shape, 60, seed=1).image_pairs > 3
    with Registry.create(tmp_path / "r.db", shape) as book:
        batches = [book.assign([Request(f"S{i}-{j}", launch=launch and f"L{i}") for j in range(4)]) for i in range(15)]
    ids = [entry.id for batch in batches for entry in batch.entries]
    assert plain.is_valid(ids, shape) and not pairs_of(ids, shape)


def test_an_unknown_choice_of_images_is_refused():
    with pytest.raises(InputError, match="auto, all or none"):
        validate(Codebook([]), images="some")
