"""FITS 4.0 section 9, checked against astropy's own times, and the Photon-HDF5 specification."""

from datetime import UTC, datetime, timedelta

import h5py
import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time, TimeDelta

from elroi_codes import InputError
from elroi_codes._support.time_scales import moment_of
from elroi_codes.capture import Selection, read_capture, summarise
from instruments import own_ns, photons_ns

NS = photons_ns()
SECONDS = NS / 1e9
START = datetime(2022, 1, 22, 16, 46, 8, tzinfo=UTC)
MJD, OF_DAY_S = 59_601, 16 * 3600 + 46 * 60 + 8
TAI_AHEAD_S = 37


def write(path, columns, *others, kind=fits.BinTableHDU, **keywords):
    events = kind.from_columns(columns, name="EVENTS")
    events.header.update(keywords)
    fits.HDUList([fits.PrimaryHDU(), events, *others]).writeto(path, overwrite=True)


def assert_is_the_pass(capture, slack_ns=1):
    first = moment_of(capture._epoch, capture.reference_s) + timedelta(microseconds=capture.times_ps[0] / 1e6)
    assert abs(first - START - timedelta(seconds=SECONDS[0])) < timedelta(microseconds=50)
    assert np.abs((capture.times_ps - capture.times_ps[0]) / 1000 - (NS - NS[0])).max() <= slack_ns


@pytest.mark.parametrize(
    ("form", "values", "keywords"),
    [
        ("D", SECONDS, {"DATEREF": "2022-01-22T16:46:08"}),
        ("D", SECONDS + OF_DAY_S, {"DATEREF": "2022-01-22", "TIMESYS": "UTC(NIST)"}),
        ("D", SECONDS + OF_DAY_S, {"MJDREF": MJD, "JDREF": 2_400_000.5, "DATEREF": "1999-01-01"}),
        ("D", SECONDS + OF_DAY_S, {"JDREFI": 2_400_000 + MJD, "JDREFF": 0.5, "DATEREF": "1999-01-01"}),
        ("D", SECONDS + OF_DAY_S + TAI_AHEAD_S + 32.184, {"MJDREF": MJD, "TIMESYS": "UTC", "TCTYP1": "TT(TAI)"}),
        ("D", SECONDS + OF_DAY_S + TAI_AHEAD_S - 19, {"MJDREF": MJD, "TIMESYS": "GPS", "TCTYP1": "TIME"}),
        (
            "K",
            NS + (int(START.timestamp()) + TAI_AHEAD_S) * 10**9,
            {"DATEREF": "1970-01-01", "TIMESYS": "TAI", "TUNIT1": "ns"},
        ),
        ("D", (SECONDS + OF_DAY_S) / 86_400, {"MJDREF": MJD, "TCUNI1": "d"}),
        ("D", SECONDS / 60, {"MJDREF": MJD, "TIMEUNIT": "min", "TIMEOFFS": OF_DAY_S / 60}),
        ("K", NS + 100, {"MJDREF": MJD, "TCUNI1": "s", "TCRVL1": OF_DAY_S, "TCDLT1": 1e-9, "TCRPX1": 100}),
        ("K", NS, {"MJDREF": MJD, "TUNIT1": "10**-9 s", "TIMEZERO": OF_DAY_S}),
        ("2D", np.column_stack([NS // 10**9 + OF_DAY_S, NS % 10**9 / 1e9]), {"MJDREF": MJD}),
        ("2D", np.column_stack([0 * NS + MJD, (SECONDS + OF_DAY_S) / 86_400]), {"TUNIT1": "d"}),
        ("29A", (np.datetime64("2022-01-22T16:46:08", "ns") + NS).astype("U29"), {}),
    ],
    ids=range(14),
)
def test_fits_time_keywords(file, form, values, keywords):
    write(file, [fits.Column("TIME", form, array=values)], **keywords)
    assert_is_the_pass(read_capture(file))


@pytest.mark.parametrize("scale", ["utc", "tt", "tai"])
def test_times_as_astropy_writes_them(file, scale):
    times = getattr(Time(START) + TimeDelta(SECONDS, format="sec"), scale)
    Table({"time": times}).write(file, format="fits")
    assert_is_the_pass(read_capture(file))


@pytest.mark.parametrize("kind", [fits.BinTableHDU, fits.TableHDU])
def test_scaling_is_applied_once(file, kind):
    form = "D" if kind is fits.BinTableHDU else "F20.6"
    write(file, [fits.Column("TIME", form, array=NS / 1e6)], kind=kind)
    with fits.open(file, "update") as parts:
        parts[1].header.update(TSCAL1=0.001, TZERO1=5)
    assert np.allclose(fits.getdata(file)["TIME"], SECONDS + 5, rtol=0, atol=1e-9)
    assert own_ns(read_capture(file)) == (NS + 5 * 10**9).tolist()


def test_unsigned_columns(file):
    detectors = np.array([3, 2**32 - 1], "u4")[NS % 2]
    Table({"TIME": NS.astype("u8") + np.uint64(2**63), "DETECTOR": detectors}).write(file, format="fits")
    capture = read_capture(file, Selection(time_unit="ns"))
    assert (own_ns(capture), capture.channels.tolist()) == ([2**63 + ns for ns in NS.tolist()], detectors.tolist())


def test_good_times_in_days_units_that_disagree_and_light_curves(file):
    edges = [fits.Column(name, "D", "d", array=[days]) for name, days in (("START", 0), ("STOP", 40 / 86_400))]
    write(
        file, [fits.Column("TIME", "D", "d", array=SECONDS / 86_400)], fits.BinTableHDU.from_columns(edges, name="GTI")
    )
    assert read_capture(file).exposure_s == pytest.approx(40)
    write(file, [fits.Column("TIME", "D", "s", array=SECONDS)], TCUNI1="d")
    with pytest.raises(InputError, match="TUNIT says 's' and TCUNI 'd'"):
        read_capture(file)
    write(file, [fits.Column("TIME", "D", "s", array=SECONDS)], HDUCLAS1="LIGHT CURVE")
    with pytest.raises(InputError, match="counts in bins"):
        read_capture(file)


def test_joined_fits_files_each_with_its_own_reference(tmp_path):
    for name, later in (("a", 0), ("b", 20)):
        own = SECONDS[(SECONDS >= 20) == bool(later)] - later
        write(tmp_path / name, [fits.Column("TIME", "D", array=own)], DATEREF=f"2022-01-22T16:46:{8 + later:02}")
    assert_is_the_pass(read_capture([tmp_path / "a", tmp_path / "b"]))


def photon_hdf5(path, datasets, **options):
    with h5py.File(path, "w", **options) as out:
        for key, values in (
            {"photon_data/timestamps": NS, "photon_data/timestamps_specs/timestamps_unit": 1e-9} | datasets
        ).items():
            out[key] = values


def test_detector_tuples_large_ids_and_a_user_block(file):
    pairs = np.column_stack([NS % 2, NS % 3])
    photon_hdf5(file, {"photon_data/detectors": pairs}, userblock_size=1 << 20)
    assert set(summarise(read_capture(file)).channels) == {f"{a}:{b}" for a in range(2) for b in range(3)}
    assert own_ns(read_capture(file, Selection(channels=("1:2",)))) == NS[NS % 6 == 5].tolist()
    assert read_capture(file, Selection(xy_columns=("detectors1", "detectors2"))).positions.tolist() == pairs.tolist()
    photon_hdf5(file, {"photon_data/detectors": (NS % 65_536).astype("u2")})
    assert read_capture(file).channels.tolist() == (NS % 65_536).tolist()


@pytest.mark.parametrize("key", ["tcspc_unit", "tcspc_units"])
def test_a_nanotime_unit_for_each_detector(file, key):
    detectors = np.where(NS % 2, 7, 4)
    coarse = {"photon_data/timestamps": NS // 1000, "photon_data/timestamps_specs/timestamps_unit": 1e-6}
    fine = {"photon_data/detectors": detectors, "photon_data/nanotimes": NS % 1000 * np.where(NS % 2, 4, 1)}
    photon_hdf5(file, coarse | fine | {"setup/detectors/id": [7, 4], f"setup/detectors/{key}": [0.25e-9, 1e-9]})
    assert own_ns(read_capture(file)) == NS.tolist()
    photon_hdf5(file, coarse | fine)
    unsure = read_capture(file)
    assert "no tcspc_unit" in unsure.notes[0] and unsure.unused_columns == ("nanotimes",)
