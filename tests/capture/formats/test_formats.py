import gzip
import io
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from astropy.io import fits

from elroi_codes import Clock, Codebook, InputError
from elroi_codes.capture import Capture, Scene, Selection, Source, read_capture, simulate, summarise
from elroi_codes.decode import Decoder
from instruments import saved
from plain import GROUND

TICKS = np.array([5, 700, 701, 90_000, 4_000_000])
CHANNELS = np.array([0, 1, 0, 1, 1])


def write_hdf5(path):
    with h5py.File(path, "w") as out:
        for spot, part in (("photon_data0", slice(0, None, 2)), ("photon_data1", slice(1, None, 2))):
            out[f"{spot}/timestamps"], out[f"{spot}/detectors"] = [*TICKS[part], 8], [*CHANNELS[part], 9]
            out[f"{spot}/nanotimes"], out[f"{spot}/nanotimes_specs/tcspc_unit"] = (
                [2] * (len(TICKS[part]) + 1),
                16e-12,
            )
            out[f"{spot}/timestamps_specs/timestamps_unit"] = 12.5e-9
            out[f"{spot}/measurement_specs/detectors_specs/non_photon_id1"] = [9]


def test_photon_hdf5(file):
    write_hdf5(file)
    capture = read_capture(file)
    assert (capture.times_ps.tolist(), capture.channels.tolist()) == (
        (12_500 * TICKS + 32).tolist(),
        CHANNELS.tolist(),
    )


def write_fits(path, time=None, **keywords):
    time = time or fits.Column("Time", "D", array=5e8 + TICKS / 8)
    events = fits.BinTableHDU.from_columns(
        [fits.Column("flags", "12X"), time, fits.Column("ccd_id", "I", array=CHANNELS)], name="ODD"
    )
    events.header.update(keywords)
    good = fits.BinTableHDU.from_columns(
        [fits.Column("START", "D", array=[0, 5, 20]), fits.Column("STOP", "D", array=[6, 10, 21])]
    )
    fits.HDUList([fits.PrimaryHDU(), good, events]).writeto(path, overwrite=True)


def test_fits_time_keywords(file):
    write_fits(file, TIMEZERO=3.25, TIMEPIXR=0.0, TIMEDEL=0.125)
    file.write_bytes(gzip.compress(file.read_bytes()))
    summary = summarise(read_capture(file))
    assert (summary.first_s, summary.resolution_s) == (5e8 + 5 / 8 + 3.25 + 0.0625, 0.125)
    assert (summary.photons, summary.exposure_s, summary.channels) == (5, 11, {0: 2, 1: 3})


def test_fits_integer_times_and_a_file_cut_short(file):
    write_fits(file, fits.Column("TIME", "K", unit="ns", array=1_700_000_000 * 10**9 + TICKS))
    assert read_capture(file).times_ps.tolist() == (1000 * TICKS).tolist()
    file.write_bytes(file.read_bytes()[: -2880 + 3 * 12 + 5])
    capture = read_capture(file)
    assert len(capture) == 3 and "cut short" in capture.notes[0]


@pytest.mark.parametrize(
    ("content", "selection"),
    [
        (saved(np.save, TICKS * 1e-9), {}),
        (saved(np.save, (TICKS * 1e-9).astype(">f8")[::-1, None]), {}),
        (saved(np.save, (2**63 + 145_224_192 + TICKS.astype(np.uint64))), {"time_unit": "ns"}),
        (saved(np.save, (1_700_000_000 * 10**9 + TICKS).astype("datetime64[ns]")), {}),
        (saved(np.save, np.rec.fromarrays([CHANNELS, TICKS], names="channel,time_ns")), {}),
        (saved(np.save, np.column_stack([CHANNELS, TICKS])), {"time_column": "2", "time_unit": "ns"}),
        (saved(np.savez, TICKS * 1e-9), {}),
        (saved(np.savez_compressed, x=CHANNELS, t_ps=1000 * TICKS, gain=3), {}),
        (gzip.compress(saved(np.save, TICKS * 1e-9)), {}),
    ],
    ids=range(9),
)
def test_numpy_files_from_disk_and_stdin(file, monkeypatch, content, selection):
    file.write_bytes(content)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    for path in (file, "-"):
        assert read_capture(path, Selection(**selection)).times_ps.tolist() == (1000 * TICKS).tolist()


def test_npy_cut_short(file):
    file.write_bytes(saved(np.save, TICKS * 1e-9)[:-3])
    capture = read_capture(file)
    assert len(capture) == 4 and "cut short" in capture.notes[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (saved(np.save, TICKS), "`time_unit`"),
        (saved(np.save, np.array([0.1, np.nan])), "photon 2"),
        (saved(np.save, np.array([{}])), "not hold an array of numbers"),
        (saved(np.save, np.array(["a", "b"])), "not a vector of times"),
        (saved(np.save, np.zeros(0)), "no whole photons"),
        (saved(np.save, np.zeros((40, 40))), "not a vector of times"),
        (saved(np.savez, a=TICKS, b=TICKS), "`time_column`"),
        (saved(np.savez, times=TICKS / 7, unit="ms"), "`time_unit`"),
        (saved(np.savez, np.array([{}])), "plain array of numbers"),
        (saved(np.savez, TICKS)[:-9], "damaged archive"),
        (b"\x93NUMPY\1\0\xff\xff{", "damaged NumPy header"),
        (b"PQTTTR\0\0 junk", "damaged PTU"),
        (b"\x89HDF\r\n\x1a\n junk", "damaged HDF5"),
        (b"SIMPLE  = junk", "damaged FITS"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\2", "neither text"),
        (b"\x1f\x8b junk junk junk", "damaged gzip"),
    ],
    ids=range(16),
)
def test_unusable_files(file, content, words):
    file.write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_capture(file)


def test_damage_inside_a_packed_file_is_not_blamed_on_a_line(file):
    packed = bytearray(gzip.compress("".join(f"{tick / 7:.6f}\n" for tick in range(900_000)).encode(), 0))
    packed[5000:5050] = b"x" * 50
    file.write_bytes(packed)
    with pytest.raises(InputError, match="damaged gzip"):
        read_capture(file)


def test_a_small_file_that_claims_too_many_photons(file):
    with h5py.File(file, "w") as out:
        out.create_dataset("photon_data/timestamps", (10**11,), "i8", chunks=(1024,))
    with pytest.raises(InputError, match="limit of 500,000,000"):
        read_capture(file)


@pytest.mark.parametrize(
    ("module", "magic"),
    [("ptufile", b"PQTTTR"), ("h5py", b"\x89HDF\r\n\x1a\n"), ("astropy.io.fits", b"SIMPLE  =")],
)
def test_a_missing_extra_is_named(file, monkeypatch, module, magic):
    monkeypatch.setitem(sys.modules, module, None)
    file.write_bytes(magic)
    with pytest.raises(InputError, match=r"elroi-codes\[formats\]"):
        read_capture(file)


TIMEPIX = {"time_column": "ToA", "time_unit": "25/4096ns"}
# Counts and times are from other readers: ptufile and tttrlib, h5py, astropy.
REAL = [
    (
        "B1509_RXTE_short.fits",
        {},
        {2: 25_828},
        537721716.1290684 + 3.37842846,
        537725225.8822126 + 3.37842846,
        1e-6,
    ),
    ("chandra_test.fits", {}, {7: 4612}, 339469168.6209349, 339470113.7671914, 1e-7),
    (
        "hydraharp_t3_markers.ptu",
        {},
        {0: 52_833, 1: 20_954},
        0.004834604835 + 1277 * 16e-12,
        10.555756805757 + 1228 * 16e-12,
        3e-12,
    ),
    ("hydraharp_v2_t2.ptu", {}, {0: 305_565}, 0.000024433765, 4.999964931763, 1e-13),
    ("hydraharp_v2_t2_first100.csv", {"time_unit": "ps"}, {0: 100}, 24433765e-12, 1629603513e-12, 1e-13),
    (
        "hydraharp_v2_t3.ptu",
        {},
        {0: 45_012, 1: 32_871},
        0.000313802510 + 382 * 64e-12,
        9.999951599613 + 1043 * 64e-12,
        3e-12,
    ),
    ("smfbox_6A1.hdf5", {}, {0: 678_751, 1: 298_612}, 0.00020734, 901.94328266, 1e-12),
    ("tpx3cam_centroids.csv", TIMEPIX, {}, 11.176227853, 11.432519458, 1e-9),
]


@pytest.mark.parametrize(
    ("name", "selection", "channels", "first_s", "last_s", "slack_s"), REAL, ids=[row[0] for row in REAL]
)
def test_real_files(data, name, selection, channels, first_s, last_s, slack_s):
    capture = read_capture(data / "data/photons" / name, Selection(**selection))
    summary = summarise(capture)
    assert (summary.channels, summary.photons) == (channels, sum(channels.values()) or 2124)
    assert (summary.first_s, summary.last_s) == pytest.approx((first_s, last_s), abs=slack_s, rel=0)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "selection"), [row[:2] for row in REAL], ids=[row[0] for row in REAL])
def test_real_files_hold_no_beacon(data, codebook, name, selection):
    capture = read_capture(data / "data/photons" / name, Selection(**selection))
    assert Decoder(codebook, clocks=[Clock()]).decode(capture).status == "no_signal"


def test_the_timepix_files_two_time_columns(data, cli):
    assert cli("inspect", data / "data/photons/tpx3cam_centroids.csv").refused("TrigTime", "ToA", "--time-column")


@pytest.mark.parametrize(
    ("name", "signal_hz"),
    [("smfbox_6A1.hdf5", 3), ("hydraharp_v2_t3.ptu", 100), ("B1509_RXTE_short.fits", 1)],
)
def test_a_beacon_mixed_into_real_photons(data, name, signal_hz):
    real = read_capture(data / "data/photons" / name, Selection(window_s=(0, 300)))
    beacon = simulate(Scene((Source(GROUND, signal_hz, clock_ppm=33),), 0, real.duration_s), seed=1)
    mixed = Capture.from_ticks(np.concatenate([real.times_ps, beacon.times_ps]), "ps")
    assert Decoder(Codebook([GROUND])).decode(mixed).beacons[0].id == GROUND


def test_the_inspect_command(cli):
    cli("simulate --seconds 60 --cloud 0.2 --seed 1 --out c.csv")
    found = cli("inspect c.csv --json --plot rate.png").json
    assert found["photons"] == Path("c.csv").read_text().count("\n") - 1
    assert found["rate_hz"] == pytest.approx(0.8 * 93.3, rel=0.05) and found["resolution_s"] == 1e-9
    assert [round(length) for _, length in found["gaps"]] == [12] and Path("rate.png").exists()
    assert "Gaps        12" in cli("inspect c.csv").out
