"""PicoQuant files at a beacon's own count rates, against the times that were written and against tttrlib."""

import numpy as np
import pytest

from elroi_codes import InputError
from elroi_codes.capture import Selection, read_capture, summarise
from elroi_codes.capture.formats import _ptu
from instruments import PTU_TYPES, ptu, ptu_of

SPECIAL = 1 << 31
# A photon, a sync pulse (in T2), a marker, an overflow, and a photon on the next channel.
T2 = [10, SPECIAL | 20, SPECIAL | 1 << 25 | 30, SPECIAL | 63 << 25 | 3, 1 << 25 | 40]
T3 = [7 << 10 | 10, SPECIAL | 1 << 25 | 30, SPECIAL | 63 << 25 | 3, 1 << 25 | 9 << 10 | 40]
PTU_CASES = [
    (0x00010203, [10, 15 << 28 | 0x21, 15 << 28, 1 << 28 | 40], [40, 4 * (210_698_240 + 40)]),
    (
        0x00010303,
        [1 << 28 | 7 << 16 | 10, 15 << 28 | 1 << 16 | 30, 15 << 28, 2 << 28 | 9 << 16 | 40],
        [10**6 + 56, 65_576 * 10**5 + 72],
    ),
    (0x00010204, T2, [40, 4 * (33_552_000 + 40)]),
    (0x00010304, T3, [10**6 + 56, 1064 * 10**5 + 72]),
    *((kind, T2, [40, 4 * (3 * 2**25 + 40)]) for kind in (0x01010204, 0x00010205, 0x00010206, 0x00010207)),
    *((kind, T3, [10**6 + 56, 3112 * 10**5 + 72]) for kind in (0x01010304, 0x00010305, 0x00010306, 0x00010307)),
]


@pytest.mark.parametrize(("record_type", "records", "times_ps"), PTU_CASES)
@pytest.mark.parametrize("stated", [None, 0, 1, 10**12])
def test_every_ptu_record_type(file, record_type, records, times_ps, stated):
    file.write_bytes(ptu(record_type, records, stated) + b"\1\1" * bool(stated))
    capture = read_capture(file)
    assert (capture.times_ps.tolist(), capture.channels.tolist()) == (times_ps, [0, 1])
    has_sync = records is T2
    assert len(capture.notes) == bool(stated) + has_sync
    assert not has_sync or "1 event(s) on the sync input" in capture.notes[-1]


def sparse_ticks(rate_hz, tick_s, rng):
    """20 s of photons, then gaps of 3 s and 11 s with more between."""
    times_s = np.sort(rng.uniform(0, 30, 30 * rate_hz))
    return np.rint((times_s + 3 * (times_s > 20) + 11 * (times_s > 25)) / tick_s).astype(np.int64)


@pytest.mark.parametrize("name", PTU_TYPES)
@pytest.mark.parametrize("rate_hz", [10, 100])
def test_every_record_type_at_low_rates_agrees_with_tttrlib(file, name, rate_hz, monkeypatch):
    monkeypatch.setattr(_ptu, "BATCH_ROWS", 1000)  # The overflows are carried from batch to batch.
    (record_type, tick_s), rng = PTU_TYPES[name], np.random.default_rng(rate_hz)
    ticks = sparse_ticks(rate_hz, tick_s, rng)
    channels, micro = rng.integers(0, 2, len(ticks)), rng.integers(1, 4000, len(ticks)) * name.endswith("T3")
    file.write_bytes(ptu_of(record_type, tick_s, ticks, channels, micro))
    capture = read_capture(file)
    assert (capture.reference_s * 10**12 + capture.times_ps).tolist() == (
        ticks * round(tick_s * 1e12) + 8 * micro
    ).tolist()
    assert (capture.channels.tolist(), capture.notes) == (channels.tolist(), ())

    tttrlib = pytest.importorskip("tttrlib", reason="tttrlib has no wheel for this platform")
    other = tttrlib.TTTR(str(file), "PTU")
    photons = other.event_types == 0
    other_ps = other.macro_times[photons].astype(np.int64) * round(other.header.macro_time_resolution * 1e12)
    other_ps += other.micro_times[photons].astype(np.int64) * 8 * name.endswith("T3")
    assert (capture.reference_s * 10**12 + capture.times_ps).tolist() == other_ps.tolist()


@pytest.mark.parametrize("name", ["HydraHarp 2 T2", "MultiHarp T2"])
def test_a_pass_in_a_t2_file_decodes_to_its_name(cli, demo, name, tmp_path):
    record_type, tick_s = PTU_TYPES[name]
    original = read_capture("pass.csv")
    ticks = original.times_ps // round(tick_s * 1e12)
    (tmp_path / "pass.ptu").write_bytes(ptu_of(record_type, tick_s, ticks))
    found = cli("decode pass.ptu --registry demo.db --json").json
    assert found["beacons"][0]["name"] == "BOREAS"
    assert found["duration_s"] == pytest.approx(original.duration_s, abs=1e-9)


def test_the_sync_input_is_counted_and_can_be_kept(file):
    file.write_bytes(ptu_of(*PTU_TYPES["MultiHarp T2"], np.arange(1, 31) * 10**10, np.arange(30) % 3 - 1))
    plain = summarise(read_capture(file))
    assert plain.channels == {0: 10, 1: 10} and "10 event(s) on the sync input" in plain.notes[0]
    both = read_capture(file, Selection(channels=("sync", 0)))
    assert (summarise(both).channels, both.notes) == ({"sync": 10, 0: 10}, ())
    file.write_bytes(ptu_of(*PTU_TYPES["MultiHarp T2"], np.arange(1, 31) * 10**10, np.full(30, -1)))
    with pytest.raises(InputError, match=r"30 event.*add sync to `channels`"):
        read_capture(file)


@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ({"TTResult_MDescWarningFlags": 0x80}, "events were lost"),
        ({"TTResult_StopReason": -2}, "FIFO overrun"),
        ({"TTResult_StopReason": 1, "TTResult_MDescWarningFlags": 0x1}, None),
    ],
)
def test_lost_events_in_the_header(file, tags, words):
    file.write_bytes(ptu(0x00010207, [10, 20], **tags))
    assert [words in note for note in read_capture(file).notes] == [True] * bool(words)


def test_two_files_joined_and_a_header_that_contradicts_itself(file, monkeypatch):
    monkeypatch.setattr(_ptu, "BATCH_ROWS", 3)
    for records in ([10, 20], [10, 20, 30]):  # The second header starts within a batch, or across two.
        file.write_bytes(2 * ptu(0x00010207, records))
        with pytest.raises(InputError, match="two PTU files"):
            read_capture(file)
    monkeypatch.undo()
    for lost in range(4):  # The first file may end amid a record.
        file.write_bytes(ptu(0x00010207, [10, 20, 30])[: -lost or None] + ptu(0x00010207, [10]))
        with pytest.raises(InputError, match="two PTU files"):
            read_capture(file)
    file.write_bytes(ptu(0x00010206, T3, tick_s=1e-7))
    with pytest.raises(InputError, match="`record='t3'`"):
        read_capture(file)
    assert read_capture(file, Selection(record="t3")).times_ps.tolist() == [10**6 + 56, 3112 * 10**5 + 72]
