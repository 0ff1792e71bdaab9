"""The order of the rows is evidence: each large step back is explained or refused."""

from pathlib import Path

import numpy as np
import pytest

from elroi_codes import InputError
from elroi_codes.capture import Capture, Selection, read_capture
from elroi_codes.capture.columns import _arrays, _collector
from instruments import decimal, lines, own_ns, photons_ns, saved
from plain import read_bytes

NS = photons_ns()
DAY_NS = 86_400 * 10**9


@pytest.fixture(params=[None, 7, 500], ids=["whole", "tiny batches", "small batches"])
def read(request, monkeypatch):
    """Reads columns of nanoseconds, whole or in batches, since a step may fall between two."""
    if request.param:
        monkeypatch.setattr(_arrays, "BATCH_ROWS", request.param)

    def call(ns, channels=None, **selection):
        columns = {"time_ns": ns} if channels is None else {"time_ns": ns, "channel": channels}
        return read_bytes(saved(np.savez, **columns), **selection)

    return call


@pytest.mark.parametrize(
    ("span", "start", "words"),
    [
        (2**32, 0, "2^32"),
        (2**35, 10**10, "2^35"),
        (2**48, 2**48 - 2 * 10**10, "2^48"),
        (DAY_NS, DAY_NS - 10**10, "midnight"),
        (7 * DAY_NS, 7 * DAY_NS - 10**10, "GPS week"),
    ],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_wraps_are_unwrapped_with_a_note(read, span, start, words, direction):
    capture = read(((start + NS) % span)[::direction])
    assert own_ns(capture) == (start + NS).tolist()
    (note,) = capture.notes
    assert words in note and "unwrapped" in note


@pytest.mark.parametrize(("dtype", "start"), [("i4", 2**31 - 10**7), ("u4", 2**32 - 10**7), ("i8", 2**63 - 10**7)])
def test_signed_and_unsigned_counters(dtype, start):
    ticks = (np.uint64(start) + (NS // 1000).astype("u8")).astype(dtype)
    for content in (saved(np.save, ticks), lines("", ticks)):
        capture = read_bytes(content, time_unit="ps" if dtype == "i8" else "us", wrap="2^64" if dtype == "i8" else None)
        assert np.diff(capture.times_ps).tolist() == (np.diff(NS // 1000) * (1 if dtype == "i8" else 10**6)).tolist()


def test_jitter_about_a_wrap_and_a_gap_across_one(read):
    rng = np.random.default_rng(1)
    jittered = NS[np.argsort(NS + rng.normal(0, 2e7, len(NS)))]
    assert own_ns(read(jittered % 2**33)) == NS.tolist()
    clouded = NS[(NS < 3 * 2**33 - 10**9) | (NS > 3 * 2**33 + 2 * 10**9)]
    assert own_ns(read(clouded % 2**33)) == clouded.tolist()
    night = np.concatenate([NS + 80_000 * 10**9, NS + 90_000 * 10**9])
    assert own_ns(read(night % DAY_NS)) == night.tolist()


@pytest.mark.parametrize(
    ("ns", "words"),
    [
        (np.concatenate([NS, NS]), "steps back from 39.9.* restarts"),
        (np.concatenate([NS[:100], NS]), "photon 101: the time steps back"),
        (np.concatenate([NS[:2000], NS[2000:] - 10**9]), "steps back"),
        ((NS + 80 * 10**9) % 10**11, "`wrap='100000000000'`"),
        (NS % 10**9, "`wrap='1000000000'`"),
        (NS % (43 * 10**8 - 2 * 10**8), "steps back|no power of two"),
        (NS % 2**25, "wraps too often"),
        (photons_ns(10**5, 0.1) % 10**7, "steps back"),
        (np.diff(NS), "`intervals`"),
    ],
    ids=[
        "restart",
        "early restart",
        "leap second",
        "at 100 s",
        "each second",
        "near 2^32",
        "often",
        "fast",
        "intervals",
    ],
)
def test_what_is_not_explained_is_refused(read, ns, words):
    with pytest.raises(InputError, match=words):
        read(ns)
    assert own_ns(read(ns, sort=True)) == sorted(ns.tolist())


@pytest.mark.parametrize("seconds", [1.5, 2.5, 40])
def test_microseconds_within_each_second_are_no_counter_of_20_bits(seconds):
    with pytest.raises(InputError, match="steps back"):
        read_bytes(lines("time_us", photons_ns(seconds=seconds) // 1000 % 10**6))


def test_an_unknown_wrap_amid_jitter_or_near_an_end_is_refused(read):
    ns = (NS + 80 * 10**9) % 10**11
    at = int(ns.argmin())
    mingled = ns.copy()
    mingled[[at - 1, at]] = ns[[at, at - 1]]
    for rows in (mingled, ns[: at + 3], ns[at - 3 :]):
        with pytest.raises(InputError, match="`wrap='100000000000'`"):
            read(rows)


def test_a_wrap_that_is_given(read):
    assert own_ns(read((NS + 80 * 10**9) % 10**11, wrap="1e11")) == (NS + 80 * 10**9).tolist()
    in_seconds = read_bytes(lines("time_s", decimal(NS % (25 * 2**28))), wrap=6.7108864)
    assert own_ns(in_seconds) == NS.tolist()
    assert "too often" in read(NS % 2**25, wrap="2^25").notes[-1]
    with pytest.raises(InputError, match="beyond a counter"):
        read(NS, wrap="2^30")
    with pytest.raises(InputError, match="not a counter's span"):
        Selection(wrap="lots")


def test_a_stray_adds_no_turn(read):
    ns = NS % 2**33
    ns[2000] = 5
    capture = read(ns)
    assert set(np.delete(NS, 2000).tolist()) < set(own_ns(capture)) and "steps back at 1 row" in capture.notes[-1]


def test_shuffled_reversed_and_swapped_rows_still_sort(read):
    rng = np.random.default_rng(2)
    swapped = NS.copy()
    swapped[[10, 11, 500, 3000]] = NS[[11, 10, 3000, 500]]
    nearby = NS[np.argsort(NS + rng.normal(0, 3e8, len(NS)))]
    blocks = np.concatenate([np.array_split(NS, 5)[index] for index in (0, 3, 4, 1, 2)])
    for ns in (rng.permutation(NS), NS[::-1], swapped, nearby, nearby[::-1], blocks):
        assert own_ns(read(ns)) == NS.tolist()
    assert read(NS[::-1]).notes == () and "reverse order" in read(NS[::-1]).read_as
    assert own_ns(read(rng.permutation((NS + DAY_NS - 10**10) % DAY_NS))) == (NS + DAY_NS - 10**10).tolist()


def test_an_array_may_be_in_any_order():
    """Two runs, the first of which ends just below a power of two."""
    ticks = np.concatenate([NS[NS < 2**34], NS[::7]])
    assert own_ns(Capture.from_ticks(ticks, "ns")) == sorted(ticks.tolist())


@pytest.mark.parametrize("span", [2**62, 2**33])
def test_a_block_for_each_channel(read, span):
    channels = np.random.default_rng(3).integers(1, 4, len(NS))
    order = np.argsort(channels, kind="stable")
    capture = read(NS[order] % span, channels[order])
    assert (own_ns(capture), capture.channels.tolist()) == (NS.tolist(), channels.tolist())
    assert "a block of rows for each channel" in capture.read_as


def test_a_buffer_for_each_channel_in_turn():
    channels = np.random.default_rng(3).integers(1, 3, len(NS))
    order = np.lexsort([channels, NS // (2 * 10**9)])
    assert own_ns(read_bytes(lines("time_ns,ch", NS[order] % 2**34, channels[order]))) == NS.tolist()


def test_a_restart_at_a_repeated_header_is_no_wrap():
    run = lines("time_ns", NS[NS < 2**34])
    with pytest.raises(InputError, match="at a repeated header"):
        read_bytes(run + run)


@pytest.mark.parametrize("in_text", [False, True])
def test_intervals(read, in_text):
    waits = np.diff(NS, prepend=0)
    capture = read_bytes(lines("dt", decimal(waits)), intervals=True) if in_text else read(waits, intervals=True)
    assert own_ns(capture) == NS.tolist() and "intervals from" in capture.read_as
    assert own_ns(read_bytes(saved(np.save, waits / 1e9), intervals=True)) == NS.tolist()
    with pytest.raises(InputError, match="line 3: -2 cannot be an interval"):
        read_bytes("dt_ns\n1\n-2\n3\n", intervals=True)


def test_a_recording_split_over_files(cli):
    parts = np.array_split(NS, 12)
    for number, part in enumerate(parts):
        Path(f"part{number}.csv").write_text(lines("time_ns", part))
        np.save(f"wrapped{number}.npy", part % 2**33)
    in_glob_order = sorted(f"part{number}.csv" for number in range(12))
    assert own_ns(read_capture(in_glob_order)) == NS.tolist()
    assert own_ns(read_capture([f"wrapped{n}.npy" for n in range(12)], Selection(time_unit="ns"))) == NS.tolist()
    found = cli("inspect --json --join", *in_glob_order).json
    assert found["photons"] == len(NS) and "joined from 12 files" in found["read_as"]
    assert cli("inspect part0.csv part1.csv").refused("--join")
    assert cli("inspect part0.csv part0.csv --join").refused("named twice")
    Path("again.csv").write_text(lines("time_ns", parts[0]))
    assert cli("inspect part0.csv part1.csv again.csv --join").refused("again.csv, line 2", "new file")


@pytest.mark.parametrize("order", ["sorted", "reversed", "shuffled", "wrapped and reversed"])
@pytest.mark.parametrize("window_s", [(10, 15), (1_000_010, 1_000_015)])
def test_a_window_is_cut_while_reading(file, monkeypatch, order, window_s):
    monkeypatch.setattr(_arrays, "BATCH_ROWS", 100)
    monkeypatch.setattr(_collector, "UNCUT_PHOTONS", 200)
    held, append = [], _collector.PhotonArrays.append
    monkeypatch.setattr(
        _collector.PhotonArrays, "append", lambda self, *more: held.append(len(self)) or append(self, *more)
    )
    ns = NS + 10**15
    span = 10**15 + 12 * 10**9
    stored = {"sorted": ns, "reversed": ns[::-1], "shuffled": np.random.default_rng(4).permutation(ns)}
    file.write_bytes(saved(np.save, stored.get(order, ns[::-1] % span)))
    selection = Selection(time_unit="ns", window_s=window_s, wrap=None if order in stored else span)
    assert own_ns(read_capture(file, selection)) == ns[(NS >= 10**10) & (NS < 15 * 10**9)].tolist()
    assert order == "reversed" or order not in stored or max(held) < len(NS) / 4


def test_blocks_for_each_channel_that_start_just_before_a_wrap(read):
    channels = np.random.default_rng(3).integers(1, 3, len(NS))
    order, ns = np.argsort(channels, kind="stable"), NS + 2**42 - 10**10
    assert own_ns(read(ns[order] % 2**42, channels[order])) == ns.tolist()


def test_a_gap_that_ends_at_midnight(read):
    ns = NS[(NS < 15 * 10**9) | (NS > 20 * 10**9)] + DAY_NS - 20 * 10**9
    assert own_ns(read(ns % DAY_NS)) == ns.tolist()


def test_a_later_part_with_no_header(tmp_path):
    (tmp_path / "a").write_text(lines("time_ms,ch", NS[:900] / 1e6, NS[:900] % 2))
    (tmp_path / "b").write_text(lines("", NS[900:] / 1e6, NS[900:] % 2))
    assert own_ns(read_capture([tmp_path / "a", tmp_path / "b"])) == NS.tolist()
    with pytest.raises(InputError, match="states its unit"):
        read_capture([tmp_path / "b", tmp_path / "a"])
