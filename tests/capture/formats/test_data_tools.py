"""Captures as pandas, Polars, Arrow, astropy and NumPy hold and write them. Each has the same planted times."""

from decimal import Decimal

import h5py
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from astropy import units
from astropy.table import QTable
from astropy.table import Table as AstropyTable
from astropy.time import Time, TimeDelta

from elroi_codes import InputError
from elroi_codes.capture import Selection, read_capture

RNG = np.random.default_rng(1)
NS = np.sort(RNG.integers(0, 60 * 10**9, 3000))
CHANNELS = RNG.integers(1, 3, len(NS))
START_S = 1_773_454_205
MOMENTS = (START_S * 10**9 + NS).astype("M8[ns]")
SOMETIMES = np.arange(len(NS)) % 700 == 5


def assert_planted(capture, start_s=0, within_ns=1):
    read_ns = (capture.reference_s - start_s) * 10**9 + capture.times_ps / 1000
    assert read_ns == pytest.approx(NS, abs=within_ns, rel=0) and capture.resolution_s < 3e-7 and not capture.warnings


def frame(**more):
    return pd.DataFrame({"time": NS / 1e9, "channel": CHANNELS, **more})


FRAMES = {
    "seconds": (frame, 0),
    "spare columns": (lambda: frame(note="a", parts=[[1, 2]] * len(NS), price=Decimal("1.5"), nothing=None), 0),
    "missing positions": (lambda: frame(x=np.where(SOMETIMES, np.nan, 4), y=5.0), 0),
    "missing channels": (lambda: frame(channel=pd.array(np.where(SOMETIMES, None, CHANNELS), "Int64")), 0),
    "categories": (lambda: frame(channel=pd.Categorical(np.where(CHANNELS == 1, "A", "B"))), 0),
    "durations": (lambda: frame(time=NS.astype("m8[ns]")), 0),
    "moments": (lambda: frame(time=MOMENTS), START_S),
    "a time zone": (lambda: frame(time=pd.DatetimeIndex(MOMENTS, tz="UTC").tz_convert("Asia/Tokyo")), START_S),
    "text": (lambda: frame(time=MOMENTS.astype(str)), START_S),
    "decimals": (lambda: frame(time=[START_S + Decimal(int(ns)).scaleb(-9) for ns in NS]), START_S),
    "an index": (lambda: frame(time=MOMENTS).set_index("time"), START_S),
    "an index with no name": (lambda: pd.DataFrame({"channel": CHANNELS}, MOMENTS), START_S),
    "a unit in the name": (lambda: pd.DataFrame({"t_ns": NS.astype(np.uint64)}), 0),
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_in_memory_and_in_its_files(name, file):
    make, start_s = FRAMES[name]
    arrow = pa.Table.from_pandas(make())
    for table in (make(), arrow, pl.from_arrow(arrow)):
        assert_planted(read_capture(table), start_s)
    for save in (lambda: pq.write_table(arrow, file, row_group_size=700), lambda: make().to_feather(file)):
        save()
        assert_planted(read_capture(file), start_s)


@pytest.mark.parametrize(
    "table",
    [
        {"time_ns": NS, "channel": CHANNELS.tolist(), "operator": "me"},
        NS / 1e9,
        np.column_stack([NS / 1e9, CHANNELS]),
        np.rec.fromarrays([NS / 1e9, CHANNELS]),
        pd.Series(NS / 1e9),
        pd.DataFrame(np.column_stack([NS / 1e9, CHANNELS])),
        pl.Series("time_ns", NS),
        pl.LazyFrame({"time_ns": NS}),
        NS * units.ns,
        pa.table([NS], pa.schema([pa.field("time", pa.int64(), metadata={"unit": "ns"})])),
        pa.table({"time": pa.array(NS, pa.time64("ns"))}),
    ],
    ids=lambda table: type(table).__name__,
)
def test_other_tables_in_memory(table):
    assert_planted(read_capture(table))


def test_cuts_and_refusals_are_those_of_a_file():
    cut = read_capture(frame(), Selection(channels=(2,), window_s=(10, 20)))
    assert len(cut) == np.count_nonzero((CHANNELS == 2) & (NS >= 10**10) & (NS < 2 * 10**10))
    for table, cause in (
        ({"time": NS}, "does not show the unit"),
        (frame(time=np.where(SOMETIMES, np.nan, NS / 1e9)), "photon 6: the time is not a finite"),
        (frame().iloc[:0], "no photons"),
        (QTable({"time": NS * units.m}), "unit is given as 'm'|does not show the unit"),
        (42, "neither a file's name nor a table"),
    ):
        with pytest.raises(InputError, match=cause):
            read_capture(table)


def moments(scale, format):
    times = getattr(Time(MOMENTS, scale="utc", precision=9), scale)
    times.format = format
    return times


STATED = {
    "ms": (lambda: (NS * units.ns).to("ms"), 0, 1),
    "days": (lambda: (NS * units.ns).to("d"), 0, 1),
    "ticks": (lambda: (NS * units.ns).to("12.5 ns"), 0, 1),
    "a duration": (lambda: TimeDelta(NS / 1e9, format="sec"), 0, 1),
    "UTC": (lambda: moments("utc", "isot"), START_S, 1),
    "TT": (lambda: moments("tt", "isot"), START_S, 1),
    "TAI": (lambda: moments("tai", "iso"), START_S, 1),
    "GPS": (lambda: moments("tai", "gps"), START_S, 300),
    "Chandra": (lambda: moments("tt", "cxcsec"), START_S, 200),
}


@pytest.mark.parametrize("name", STATED)
@pytest.mark.parametrize("format", [None, "ascii.ecsv", "hdf5", "parquet"])
def test_what_astropy_states_is_obeyed(name, format, file):
    make, start_s, within_ns = STATED[name]
    table = (AstropyTable if name == "days" else QTable)({"time": make(), "channel": CHANNELS})
    if format:
        table.write(file, format=format, **({"path": "events", "serialize_meta": True} if format == "hdf5" else {}))
    assert_planted(read_capture(file if format else table), start_s, within_ns)


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("width", [1, 2])
def test_pandas_numbers_its_columns(file, index, width):
    pd.DataFrame(dict(enumerate([NS / 1e9, CHANNELS][:width]))).to_csv(file, index=index)
    assert_planted(read_capture(file))


def test_a_first_photon_at_zero_is_no_heading(file):
    file.write_text("".join(f"{ns}\n" for ns in NS - NS[0]))
    assert len(read_capture(file, Selection(time_unit="ns"))) == len(NS)


@pytest.mark.parametrize("header", ["Var1,Var2", "V1,V2", "column_1,column_2", "col0,col1", "f0,f1"])
def test_automatic_names_are_no_headings_but_can_be_asked_for(file, header):
    frame().to_csv(file, header=header.split(","), index=False)
    for selection in (Selection(), Selection(time_column=header.split(",")[0])):
        assert_planted(capture := read_capture(file, selection))
        assert capture.channels.tolist() == CHANNELS.tolist()


def test_a_blank_matters_only_to_a_cut_that_needs_it(file):
    frame(x=np.where(SOMETIMES, np.nan, 4), y=5.0).to_csv(file, index=False)
    assert_planted(read_capture(file))
    with pytest.raises(InputError, match="line 7: column 3"):
        read_capture(file, Selection(aperture=(4, 5, 1)))


def test_a_spare_column_that_cannot_be_read_is_left_alone(file):
    with open(file, "wb") as stream:
        np.savez(stream, time_ns=NS, meta={"operator": "me"})
    assert_planted(read_capture(file))
    with h5py.File(file, "w") as hdf5:
        hdf5["time_ns"] = NS
        h5py.h5d.create(hdf5.id, b"wall", h5py.h5t.UNIX_D32LE, h5py.h5s.create_simple((len(NS),)))
    assert_planted(read_capture(file))


def test_swabians_own_format_is_named(tmp_path):
    (tmp_path / "pass.1.ttbin").write_bytes(RNG.bytes(5000))
    with pytest.raises(InputError, match=r"Swabian.*FileReader"):
        read_capture(tmp_path / "pass.1.ttbin")
