"""A million IDs: making them, proving them, and keeping them in a registry."""

import tempfile
from contextlib import chdir
from dataclasses import replace

from elroi_codes import BeaconId, Codebook, read_ids
from elroi_codes.capture import PRESETS, simulate, write_capture
from elroi_codes.design import generate
from elroi_codes.ids import _scan
from elroi_codes.ids._codebook import words_of
from elroi_registry import Registry, Request
from harness import ELROI, best_times, command, duration, heading, row


def proof():
    generate(count=20_000)  # Compile first.
    made = command(ELROI, "generate", "--count", "1e6", "--seed", 1, "--out", "ids.txt")
    ids = read_ids("ids.txt")
    # The last rows of the plain scan, scaled to all pairs.
    (sample_s,) = best_times(lambda: _scan.nearest_earlier(words_of(ids), 128, 10**6 - 200, 10**6), rounds=2)
    scan_s = sample_s / 200 * 10**6 / 2
    with open("table.csv", "w") as table:
        table.writelines(["id,name\n", *(f"{one},S{number}\n" for number, one in enumerate(ids))])
    Registry.create("large.db").close()
    checked = command(ELROI, "validate", "ids.txt")
    imported = command(ELROI, "registry", "import", "table.csv", "--registry", "large.db")
    heading("A million IDs", "Time", "Peak memory", f"Beside the plain scan, {scan_s / 60:.0f} min")
    for name, (seconds, megabytes) in (
        ("generate", made),
        ("validate", checked),
        ("registry import", imported),
    ):
        row(f"`{name}`", duration(seconds), f"{megabytes:,.0f} MiB", f"{scan_s / seconds:.0f}x faster")
    return Codebook(ids[index] for index in range(20))


def everyday(twenty):
    with Registry.create("small.db") as book:
        book.assign([Request(f"S{number}", id=one) for number, one in enumerate(twenty)])
    scene = PRESETS["ground"]
    write_capture("ground.csv", simulate(replace(scene, sources=(replace(scene.sources[0], id=twenty[3]),)), seed=1))
    heading("Whole process", "20 entries", "a million, all assigned", "Ratio")
    for name, words in (
        ("`assign`", ("registry", "assign", "NEW")),
        ("`lookup`, exact", ("registry", "lookup", twenty[3].rotate(5))),
        ("`lookup`, damaged", ("registry", "lookup", BeaconId(twenty[3].bits ^ 0x1F))),
        ("`decode`", ("decode", "ground.csv")),
    ):
        runs = [[command(ELROI, *words, "--registry", path)[0] for path in ("small.db", "large.db")] for _ in range(7)]
        small, large = map(min, zip(*runs, strict=True))
        row(name, duration(small), duration(large), f"{large / small:.2f}x")


with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
    everyday(proof())
