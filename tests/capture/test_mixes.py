"""One capture, written in random mixes of the forms that are read, gives the same times or a refusal."""

import bz2
import gzip
import lzma
import os
import random

import h5py
import numpy as np
import pytest
import scipy.io
from astropy.table import Table

from elroi_codes import InputError
from elroi_codes.capture import Selection, read_capture
from elroi_codes.capture.columns import _arrays
from elroi_codes.capture.formats import _source
from instruments import PTU_TYPES, decimal, lines, own_ns, photons_ns, ptu_of, records, saved

ROUNDS = 400 * int(os.environ.get("ELROI_FUZZ", "1"))
DAY_NS = 86_400 * 10**9


def time_columns(ns, rng, *, text):
    """The times in a random form: its columns by heading, the flags that settle it, and the time added."""
    form = rng.choice(["plain", "two columns", "intervals", "wrap", "wrap", *["dated", "edges"] * text])
    if form == "two columns":
        coarse, fine = rng.choice([("sec", "nsec"), ("pps", "time_ns"), ("time_s", "part")])
        return {coarse: ns // 10**9, fine: ns % 10**9}, {"time_column": f"{coarse}+{fine}", "time_unit": "s+ns"}, 0
    if form == "intervals":
        return {rng.choice(["delta_time_ns", "time_ns"]): np.diff(ns, prepend=0)}, {"intervals": True}, 0
    if form == "wrap":
        span = rng.choice([2**32, 2**34, 2**40, 10**10, 6 * 10**10, DAY_NS, 7 * DAY_NS])
        start = span - rng.randrange(10**9, min(span, 15 * 10**9))
        start -= span * int(start + ns[0] >= span)
        return {"time_ns": (start + ns) % span}, {"wrap": span}, start
    if form == "dated":
        start = 20_161 * DAY_NS - rng.randrange(40 * 10**9)
        texts = np.datetime_as_string((start + ns).astype("datetime64[ns]")).tolist()
        dates = [text[:10] for text in texts]
        if rng.random() < 0.5:
            dates = [f"{date[8:]}.{date[5:7]}.{date[:4]}" for date in dates]
        return {"date": dates, "time": [text[11:] for text in texts]}, {}, start
    if form == "edges":
        edges = np.column_stack([ns, ns + 20]).ravel()
        return {"Time [s]": decimal(edges), "Channel 0": np.tile([1, 0], len(ns))}, {"edge": "rising"}, 0
    if text and rng.random() < 0.5:
        return {"time_s": decimal(ns)}, {}, 0
    return {"time_ns": ns}, {}, 0


def text_file(columns, rng):
    separator = rng.choice([",", ";", "\t", "|"] + [" "] * all(" " not in heading for heading in columns))
    content = lines(separator.join(columns), *columns.values(), separator=separator)
    content = rng.choice(["", "", "Night of 2025-03-04\n", "# gain = 3\n\n"]) + content
    content += rng.choice(["", "", "End of run\n", "\n# done\n"])
    return content.replace("\n", rng.choice(["\n", "\r\n"])).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])), {}


def hdf5_file(out, columns):
    with h5py.File(out, "w") as file:
        file.update(columns)


def binary_file(columns, rng):
    kind = rng.choice(["npy", "npz", "hdf5", "matlab", "fits", "records"])
    if kind == "records":
        layout = ",".join(f"{heading}:i8" for heading in columns)
        return records([(heading, "<i8") for heading in columns], **columns), {"record": layout}
    if kind == "npy":
        return saved(np.save, np.rec.fromarrays(list(columns.values()), names=list(columns))), {}
    if kind == "npz":
        return saved(np.savez, **columns), {}
    if kind == "fits":
        return saved(Table(columns).write, format="fits"), {}
    return saved(hdf5_file if kind == "hdf5" else scipy.io.savemat, columns), {}


def write_mix(ns, folder, rng):
    """Write the photons in some mix. Returns the files, the flags that they need and that help, and the time added."""
    if rng.random() < 0.03:
        (folder / "0").write_bytes(ptu_of(*PTU_TYPES["MultiHarp T2"], 200 * ns))
        return [folder / "0"], {}, {}, 0
    text, numbers = rng.random() < 0.6, np.random.default_rng(rng.getrandbits(32))
    columns, helpful, start = time_columns(ns, rng, text=text)
    count = len(next(iter(columns.values())))
    extras = {"channel": numbers.choice([-2, 1, 70_000], count), "energy": numbers.integers(9, 4000, count)}
    columns |= {heading: values for heading, values in extras.items() if rng.random() < 0.4 and "edge" not in helpful}
    rows, order = np.arange(count), rng.choice(["as recorded"] * 3 + ["reversed", "shuffled", "jittered"])
    if order == "reversed" and not helpful.keys() & {"intervals", "edge"}:
        rows = rows[::-1]
    elif order == "jittered" and not helpful.keys() & {"intervals", "edge"}:
        rows = np.argsort(ns + numbers.normal(0, 5e6, count))
    elif order == "shuffled" and not helpful.keys() & {"intervals", "edge", "wrap"}:  # These need the order.
        rows = numbers.permutation(rows)
    headings = rng.sample(list(columns), len(columns))
    index = {"index": np.arange(count)} if rng.random() < 0.2 else {}
    columns = index | {heading: np.asarray(columns[heading])[rows] for heading in headings}
    parts = rng.choice([1, 1, 1, 3])
    seed, paths = rng.random(), [folder / str(number) for number in range(parts)]
    for path, part in zip(paths, np.array_split(np.arange(count), parts), strict=True):
        same = random.Random(seed)
        content, needed = (text_file if text else binary_file)({h: v[part] for h, v in columns.items()}, same)
        path.write_bytes(same.choice([bytes] * 5 + [gzip.compress, lzma.compress, bz2.compress])(content))
    if order == "shuffled" and "record" in needed and not helpful.keys() & {"intervals", "wrap"}:
        helpful["sort"] = True  # Disorder may mean that the layout is wrong.
    return paths, needed, helpful, start


@pytest.mark.parametrize("seeds", [range(50), pytest.param(range(50, ROUNDS), marks=pytest.mark.slow)], ids=str)
def test_mutated_forms_give_the_same_times_or_a_refusal(tmp_path, monkeypatch, seeds):
    read_unaided = 0
    for seed in seeds:
        rng = random.Random(seed)
        monkeypatch.setattr(_arrays, "BATCH_ROWS", rng.choice([300, 1 << 17]))
        monkeypatch.setattr(_source, "PIECE_BYTES", rng.choice([3000, 1 << 21]))
        ns = photons_ns(rng.choice([20, 90]), 30, seed)
        paths, needed, helpful, start = write_mix(ns, tmp_path, rng)
        expected = (start + ns).tolist()
        assert own_ns(read_capture(paths, Selection(**needed, **helpful))) == expected, seed
        try:
            assert own_ns(read_capture(paths, Selection(**needed))) == expected, seed
            read_unaided += 1
        except InputError as error:
            assert helpful and "`" in str(error), (seed, error)
    assert read_unaided > len(seeds) / 2
