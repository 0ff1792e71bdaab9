"""Fixed records, plain HDF5, MATLAB, Advacam, compression, and the formats that are only named."""

import bz2
import gzip
import io
import json
import lzma
import subprocess
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

from elroi_codes import Codebook, InputError, write_ids
from elroi_codes.capture import Scene, Selection, Source, read_capture, simulate, summarise
from instruments import lines, own_ns, photons_ns, records, saved
from plain import COMMAND, GROUND, read_bytes

NS = photons_ns()
CHANNELS = np.random.default_rng(1).integers(1, 3, len(NS))
SWABIAN = [("type", "u1"), ("spare", "u1"), ("missed", "<u2"), ("channel", "<i4"), ("time", "<i8")]
QUTAG = [("time", "<i8"), ("channel", "<u2")]
QUTAG_HEADER = b"\x87\xb3\x91\xfa" + bytes(36)


@pytest.mark.parametrize(
    ("content", "selection"),
    [
        (records(SWABIAN, channel=CHANNELS, time=1000 * NS), {"record": "swabian"}),
        (QUTAG_HEADER + records(QUTAG, channel=CHANNELS, time=1000 * NS), {}),
        (QUTAG_HEADER + records(QUTAG, channel=CHANNELS, time=1000 * NS), {"record": "qutag"}),
        (records(QUTAG, channel=CHANNELS, time=1000 * NS), {"record": "quTAG"}),
        (
            bytes(100_000) + records([("c", "<u2"), ("", "V2"), ("t", "<i8")], c=CHANNELS, t=NS),
            {"record": "channel:u2,skip:2,time:i8", "time_unit": "ns", "skip_bytes": 100_000},
        ),
        (records([("t", "<f8"), ("c", "u1")], c=CHANNELS, t=NS / 1e9), {"record": "time:f8, ch:u1"}),
        (
            records([("s", "<u4"), ("n", "<u4"), ("c", "i1")], s=NS // 10**9, n=NS % 10**9, c=CHANNELS),
            {"record": "sec:u4,nsec:u4,channel:i1"},
        ),
    ],
    ids=range(7),
)
def test_fixed_records(content, selection):
    capture = read_bytes(content, **selection)
    assert (own_ns(capture), capture.channels.tolist(), capture.notes) == (NS.tolist(), CHANNELS.tolist(), ())
    cut = read_bytes(content[:-3], **selection)
    assert own_ns(cut) == NS[:-1].tolist() and "cut short" in cut.notes[0]


def test_records_that_are_no_photons():
    kinds = np.where(np.arange(len(NS)) % 900 == 5, 4, 0)
    capture = read_bytes(records(SWABIAN, type=kinds, missed=kinds, channel=CHANNELS, time=1000 * NS), record="swabian")
    assert own_ns(capture) == NS[kinds == 0].tolist() and "lost 16 events" in capture.notes[0]
    capture = read_bytes(QUTAG_HEADER + records(QUTAG, channel=np.where(kinds, 104, 0), time=1000 * NS))
    assert own_ns(capture) == NS[kinds == 0].tolist() and "millisecond timer" in capture.notes[0]


@pytest.mark.parametrize(
    ("selection", "words"),
    [
        ({}, "is binary.*`record`"),
        ({"record": "time:u4", "time_unit": "ps"}, "no order|fall back"),
        ({"record": "time:i8", "time_unit": "ps", "skip_bytes": 3}, "`record`|`sort`"),
        ({"record": "swabian"}, "no photons|`record`"),
        ({"record": "time:i8"}, "`time_unit`"),
        ({"record": "time:i3"}, "'time:i3' is not a field"),
        ({"record": "t3"}, "not a PicoQuant"),
        ({"skip_bytes": 8}, "`record`"),
    ],
)
def test_a_layout_that_is_missing_or_wrong(selection, words):
    with pytest.raises(InputError, match=words):
        read_bytes((1000 * NS).astype("<i8").tobytes(), **selection)


def test_watch_takes_records_on_stdin(tmp_path):
    write_ids(tmp_path / "ids.txt", Codebook([GROUND]))
    times_ps = simulate(Scene((Source(GROUND, 5),), 90, 40), seed=1).times_ps
    words = [*COMMAND, "watch", "-", "--record", "swabian", "--ids", tmp_path / "ids.txt", "--json"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        process.stdin.write(records(SWABIAN, time=times_ps)[:-5])
        process.stdin.flush()
        assert process.wait(300) == 0  # With the pipe still open.
        assert json.loads(process.stdout.read())["beacons"][0]["id"] == str(GROUND)


def test_watch_unwraps_joins_and_refuses(cli):
    write_ids("ids.txt", Codebook([GROUND]))
    ns = simulate(Scene((Source(GROUND, 4),), 90, 60), seed=1).times_ps // 1000
    Path("a.csv").write_text(lines("time_ns", ns[:500] % 2**32))
    Path("b.csv").write_text(lines("time_ns", ns[500:] % 2**32))
    assert cli("watch a.csv b.csv --join --ids ids.txt --idle 0 --json").json["beacons"][0]["id"] == str(GROUND)
    Path("restart.csv").write_text(lines("time_ns", [*ns[:500], *ns]))
    assert cli("watch restart.csv --ids ids.txt --idle 0").refused("line 502", "steps back")
    np.save("c.npy", ns / 1e9)
    assert cli("watch c.npy --ids ids.txt --idle 0").refused("NumPy", "`decode`")


def hdf5(datasets, attributes=None, **options):
    out = io.BytesIO()
    with h5py.File(out, "w", **options) as file:
        for path, values in datasets.items():
            file[path] = values
        for (path, key), value in (attributes or {}).items():
            file[path].attrs[key] = value
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "selection"),
    [
        (hdf5({"time_ns": NS, "channel": CHANNELS, "gain": 3, "image": np.zeros((40, 40))}), {}),
        (hdf5({"run/t": NS, "run/ch": CHANNELS}, {("run/t", "units"): "ns"}), {}),
        (hdf5({"t": NS, "ch": CHANNELS}, {("t", "units"): "us", ("t", "scale_factor"): np.float32(1e-3)}), {}),
        (hdf5({"events": np.rec.fromarrays([CHANNELS, NS], names="channel,time_ns")}, userblock_size=2048), {}),
        (hdf5({"a/times": NS, "b/times": NS[::2], "a/ch": CHANNELS}), {"time_column": "/a/times", "time_unit": "ns"}),
        (hdf5({"tags": np.array([CHANNELS, NS])}), {"time_column": "2", "channel_column": "1", "time_unit": "ns"}),
        (saved(scipy.io.savemat, {"time_ns": NS, "channel": CHANNELS[:, None], "note": "clear"}), {}),
        (saved(scipy.io.savemat, {"run": {"t": NS / 1e9, "ch": CHANNELS}}, do_compression=True), {}),
        (
            b"".join(saved(np.save, part) for part in np.array_split(np.column_stack([NS, CHANNELS]), 5)),
            {"time_unit": "ns"},
        ),
        (saved(np.save, np.array([NS, CHANNELS])), {"time_unit": "ns"}),
        (saved(np.save, np.array([NS, CHANNELS]).T), {"time_unit": "ns"}),
        (saved(np.save, np.column_stack([NS, CHANNELS]).T), {"time_unit": "ns"}),
    ],
    ids=range(12),
)
def test_arrays_in_any_container(file, content, selection):
    file.write_bytes(content)
    for capture in (read_capture(file, Selection(**selection)), read_bytes(content, **selection)):
        assert (own_ns(capture), capture.channels.tolist(), capture.notes) == (NS.tolist(), CHANNELS.tolist(), ())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (hdf5({"t": NS / 1e6, "time_unit": "ms"}), "'time_unit', which may be one"),
        (hdf5({"t": NS / 1e6}, {("t", "unit"): "clock cycles"}), "clock cycles"),
        (hdf5({"t": NS / 1e6}, {("/", "resolution"): 1e-3}), "`time_unit`"),
        (hdf5({"a/times": NS, "b/times": NS}), "'/a/times', '/b/times'"),
        (hdf5({"gain": 3}), "no vector"),
        (saved(scipy.io.savemat, {"t": NS / 1e6, "unit": "ms"}), "`time_unit`"),
        (saved(scipy.io.savemat, {"t": NS / 1e9})[:-99], "damaged MATLAB"),
        (saved(np.save, NS / 1e9) + saved(np.save, CHANNELS), "cannot be joined"),
    ],
    ids=range(8),
)
def test_arrays_that_leave_doubt(content, words):
    with pytest.raises(InputError, match=words):
        read_bytes(content)


def test_advacam_pixel_hits():
    rng = np.random.default_rng(2)
    pixels, fine = rng.integers(0, 256**2, len(NS)), 2 * rng.integers(0, 8, len(NS))
    header = "Index\tMatrix Index\tToA\tToT\tFToA\tOverflow"
    capture = read_bytes(lines(header, range(len(NS)), pixels, NS // 25, CHANNELS, fine, 0 * NS, separator="\t"))
    assert capture.times_ps.tolist() == (NS // 25 * 25_000 - fine * 3125 // 2).tolist()
    assert (capture.positions @ [1, 256]).tolist() == pixels.tolist()
    assert (capture.notes, capture.unused_columns) == ((), ("Index", "ToT", "Overflow"))


@pytest.mark.parametrize(
    "compress",
    [gzip.compress, partial(lzma.compress, preset=0), bz2.compress],
    ids=["gzip", "lzma", "bz2"],
)
def test_compression_whole_joined_cut_short_and_damaged(compress):
    ns = photons_ns(3000)
    text = lines("time_ns", ns).encode()
    packed = compress(text)
    for content in (packed, compress(text[:999]) + compress(text[999:]), compress(saved(np.savez, time_ns=ns))):
        assert own_ns(read_bytes(content)) == ns.tolist()
    cut = read_bytes(packed[:-1000])
    assert own_ns(cut) == ns[: len(cut)].tolist() and "cut short" in cut.notes[0]
    with pytest.raises(InputError, match="damaged"):
        read_bytes(packed[:5000] + bytes(50) + packed[5050:])


@pytest.mark.parametrize("packing", [gzip, *(pytest.param(one, marks=pytest.mark.slow) for one in (lzma, bz2))])
def test_a_stream_that_swells_without_end_is_refused(packing):
    with pytest.raises(InputError, match="limit of 100 times"):
        read_bytes(100 * packing.compress(b"0.500000000000000000000000000000\n" * 10**5))


@pytest.mark.parametrize(
    ("head", "words"),
    [
        (b"HydraHarp\0\0\0\0\0\0\0002.0", "before PTU.*phconvert"),
        (b"PicoHarp 300\0\0\0\0002.0", "before PTU"),
        (b"TPX3\3\0\x08\0", "Timepix3.*tpx3awkward.*25/16 ns"),
        (b"H1 CRD 2 2026 03 14 03\n10 7805.01 0.0 std 0 0\n", "ILRS CRD.*range gate"),
        (b"<SALEAE>\0\0\0\0", "Saleae.*CSV"),
        (b"$date Mon $end\n$timescale 1 ns $end\n#0\n0!\n#100\n1!\n", "VCD.*sigrok-cli"),
    ],
)
def test_formats_that_are_known_but_not_read(head, words):
    with pytest.raises(InputError, match=words):
        read_bytes(head)


def test_real_files_of_other_kinds(data, cli):
    folder = data / "data/photons"
    assert cli("inspect", folder / "hydraharp_v20.ht3").refused("before PTU")
    assert cli("inspect", folder / "raw_test_data_01.tpx3").refused("Timepix3")
    assert cli("inspect", folder / "lcurveA.fits").refused("counts in bins")
    ticc = summarise(read_capture(folder / "ticc_rev_d_loopback_chA_debug.txt", Selection(time_column="8")))
    assert (ticc.channels, ticc.first_s, ticc.last_s) == ({"chA": 1000}, 7324.017700023026, 8327.017700023045)
