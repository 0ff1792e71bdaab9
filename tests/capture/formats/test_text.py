import contextlib
import gzip
import os
import random
from datetime import UTC, datetime
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import plain
from elroi_codes import InputError
from elroi_codes.capture import read_capture
from elroi_codes.capture.formats import _source
from elroi_codes.capture.formats.text._row_kernels import _number

NS = np.sort(np.random.default_rng(0).integers(10**6, 60 * 10**9, 500)).tolist()
EPOCH = 1_700_000_000


def seconds(ns):
    return f"{ns // 10**9}.{ns % 10**9:09}"


def comma(ns):
    return seconds(ns).replace(".", ",")


def iso(ns, join="T", zone="Z", hours=0):
    moment = datetime.fromtimestamp(EPOCH + ns // 10**9 + 3600 * hours, UTC)
    return f"{moment:%Y-%m-%d}{join}{moment:%H:%M:%S}.{ns % 10**9:09}{zone}"


def table(header, row, end="\n"):
    return header + "".join(row(index, ns) + end for index, ns in enumerate(NS))


def read(content, **selection):
    return plain.read_bytes(content, **selection)


PLAIN = table("time_s\n", lambda i, ns: seconds(ns))
LAYOUTS = {
    "plain": PLAIN,
    "no header": table("", lambda i, ns: seconds(ns)),
    "no last line end": PLAIN.rstrip(),
    "title and remarks": "Pass of 2024-01-05\nExposure time: 60 s\n\n# clear sky\n" + PLAIN + "# end\n",
    "title only": table("Los Alamos run 7\n", lambda i, ns: seconds(ns)),
    "long preamble": "# setting = 1\n" * 1000 + PLAIN,
    "header as a remark": table("# time_ns\n", lambda i, ns: f"{ns:.18e}"),
    "joined files": PLAIN.replace(seconds(NS[200]), "time_s\n" + seconds(NS[200])),
    "pandas index": table(",time_s\n", lambda i, ns: f"{i},{seconds(ns)}"),
    "pandas default header": table(",0\n", lambda i, ns: f"{i},{seconds(ns)}"),
    "R row names": table('"time"\n', lambda i, ns: f'"{i + 1}" {seconds(ns)}'),
    "index, no header": table("", lambda i, ns: f"{i}\t{seconds(ns)}"),
    "semicolons": table("Nr;Time (s);x;y\n", lambda i, ns: f"{i};{comma(ns)};1,5;2,5"),
    "lone decimal comma": table("time_s\n", lambda i, ns: comma(ns)),
    "lone decimal comma, no header": table("", lambda i, ns: comma(ns)),
    "quoted decimal comma": table('"time_s","note"\n', lambda i, ns: f'"{comma(ns)}","a, #b"'),
    "spaces": table("  ch   Time (µs)\n", lambda i, ns: f"  0  {Decimal(ns).scaleb(-3):>16}"),
    "tabs": table("Time [ps]\tnote\n", lambda i, ns: f"{ns}000\t"),
    "units row": table("time,channel\nns,\n", lambda i, ns: f"{ns},1"),
    "tick in header": table("t (0.5 ns)\n", lambda i, ns: str(2 * ns)),
    "unit in a remark": table("# times in microseconds\n# run 3\n", lambda i, ns: str(Decimal(ns).scaleb(-3))),
    "camel case": table("timeMs,energy\n", lambda i, ns: f"{Decimal(ns).scaleb(-6):E},n/a"),
    "trailing separators": table("time_s,,\n,,\n", lambda i, ns: f"{seconds(ns)},,"),
    "units in the cells": table("", lambda i, ns: f"{Decimal(ns).scaleb(-6)} ms"),
    "blank lines": PLAIN.replace("\n", "\n\n"),
    "reversed": "time_ns\n" + "".join(f"{ns}\n" for ns in reversed(NS)),
}
ABSOLUTE = {
    "nanoseconds": table("time_ns\n", lambda i, ns: str(EPOCH * 10**9 + ns)),
    "picoseconds": table("time_ps\n", lambda i, ns: f"{EPOCH * 10**9 + ns}000"),
    "decimals": table("", lambda i, ns: seconds(EPOCH * 10**9 + ns)),
    "iso": table("timestamp\n", lambda i, ns: iso(ns)),
    "iso with a space": table("", lambda i, ns: iso(ns, " ", "")),
    "iso among spaces": table("utc ch\n", lambda i, ns: iso(ns, " ", "") + " 1"),
    "iso in UTC": table("time\n", lambda i, ns: iso(ns, " ", " UTC")),
    "iso with a zone apart": table("time\n", lambda i, ns: iso(ns, " ", " +0100", 1)),
    "iso with a zone": table("time,x\n", lambda i, ns: iso(ns, "T", "-07:00", -7) + ",3"),
}


@pytest.mark.parametrize("name", [*LAYOUTS, *ABSOLUTE])
def test_layouts_lose_no_digit(name):
    capture = read((LAYOUTS | ABSOLUTE)[name])
    assert capture.times_ps.tolist() == [1000 * ns for ns in NS]
    assert (capture.reference_s, capture.notes) == (EPOCH * (name in ABSOLUTE), ())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_in_pieces_of_any_size(encoding, end, monkeypatch):
    content = LAYOUTS["spaces"].replace("\n", end).encode(encoding)
    monkeypatch.setattr(_source, "_whole", lambda stream: iter(lambda: stream.read(97), b""))
    assert read(content).times_ps.tolist() == [1000 * ns for ns in NS]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table("", lambda i, ns: str(ns)), "bare integers.*`time_unit`"),
        (table("time\n", lambda i, ns: str(ns)), "bare integers"),
        (table("time [ticks]\n", lambda i, ns: seconds(ns)), "`time_unit`"),
        (table("# all values in ms, since 12:00\n", lambda i, ns: seconds(ns)), "mentions 'ms'"),
        (
            table("start_time,stop_time\n", lambda i, ns: f"{ns},{ns}"),
            "'start_time', 'stop_time'.*`time_column`",
        ),
        (table("", lambda i, ns: f"{seconds(ns)},{seconds(2 * ns)}"), "1, 2; pass `time_column`"),
        (table("a,b\n", lambda i, ns: f"{seconds(ns)},1"), "'a', 'b'"),
        (PLAIN.replace(seconds(NS[0]), "0.0o1"), "line 2"),
        (LAYOUTS["no header"].replace(seconds(NS[0]), "0.0o1"), "line 1"),
        (PLAIN.replace(seconds(NS[450]), "nan"), "line 452: 'nan'"),
        (PLAIN.replace(seconds(NS[450]), "1.5,2"), "line 452"),
        (LAYOUTS["pandas index"].replace(seconds(NS[7]), ""), "line 9"),
        (ABSOLUTE["iso"].replace(iso(NS[7]), "2023-02-30T00:00:00"), "line 9"),
        (PLAIN.replace(seconds(NS[0]), "#DIV/0!"), "line 2: '#DIV/0!'"),
        (LAYOUTS["tabs"].replace(f"{NS[9]}000", "#N/A"), "line 11"),
        (PLAIN + "the end\n" + seconds(NS[-1]) + "\n", "line 502: 'the end'"),
        ("time_s\n", "no photons"),
        (" \n", "empty"),
        ("lorem ipsum\n", "line 1"),
        (PLAIN + "9" * 70_000 + "\n", "line 502: longer than the limit"),
        (table("time_s\n", lambda i, ns: f"{ns}.0"), "check `time_unit`"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_doubt_and_damage_are_named(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_flags_settle_doubt():
    content = table("", lambda i, ns: f"{i % 2},{ns}")
    for column in (None, "2"):
        capture = read(content, time_column=column, time_unit="ns")
        assert (capture.times_ps[-1], capture.channels.sum()) == (1000 * NS[-1], 250)
    assert (
        read(table("a,b\n", lambda i, ns: f"1,{4 * ns}"), time_column="B", time_unit="1/4ns").times_ps[0]
        == 1000 * NS[0]
    )


@pytest.mark.parametrize("name", ["plain", "semicolons", "iso", "picoseconds"])
@pytest.mark.parametrize("lost", [3, 9, 11])
def test_a_crash_in_the_last_line(name, lost):
    capture = read((LAYOUTS | ABSOLUTE)[name][:-lost].encode() + bytes(100))
    assert capture.times_ps.tolist() == [1000 * ns for ns in NS[:-1]] and "cut short" in capture.notes[0]


def test_gzip_whole_and_cut_short(tmp_path):
    packed = gzip.compress(PLAIN.encode())
    (tmp_path / "whole").write_bytes(packed)
    (tmp_path / "cut").write_bytes(packed[:-500])
    whole, cut = read_capture(tmp_path / "whole"), read_capture(tmp_path / "cut")
    assert len(whole) == 500 > len(cut) > 300 and "cut short" in cut.notes[0]
    assert (cut.times_ps == whole.times_ps[: len(cut)]).all()


def test_gzip_in_several_members(tmp_path):
    (tmp_path / "parts").write_bytes(
        gzip.compress(PLAIN[:3000].encode()) + gzip.compress(PLAIN[3000:].encode()) + bytes(9)
    )
    assert len(read_capture(tmp_path / "parts")) == 500


@pytest.mark.slow
def test_a_gzip_bomb(tmp_path):
    (tmp_path / "bomb").write_bytes(1000 * gzip.compress(b"0.500000000000000000000000000000\n" * 10**6))
    with pytest.raises(InputError, match="limit of 100 times"):
        read_capture(tmp_path / "bomb")


@pytest.mark.parametrize("clock_text", [False, True])
def test_seconds_of_the_day_wrap_at_midnight(clock_text):
    def row(index, ns):
        of_day = (ns + 86_370 * 10**9) % (86_400 * 10**9)
        return iso(of_day - EPOCH * 10**9, zone="")[11:] if clock_text else seconds(of_day)

    capture = read(table("time\n", row))
    assert (capture.reference_s, capture.times_ps.tolist()) == (86_370, [1000 * ns for ns in NS])


def parsed(kernel, text):
    valid, high, units, decimals = kernel(np.frombuffer(bytearray(text.encode() + b"\n"), np.uint8), 0, len(text))
    return (high * 10**12 + units) * 10**12 + int(decimals) if valid else None


@given(st.from_regex(r"[+-]?[0-9]{1,16}(\.[0-9]{0,15})?([eE][+-]?0?[0-9])?", fullmatch=True))
def test_numbers_agree_with_decimal(text):
    numerator, denominator = Decimal(text).as_integer_ratio()
    assert abs(parsed(_number, text)) == abs(numerator) * 10**12 // denominator
    assert parsed(_number, text) * numerator >= 0


@given(st.datetimes(datetime(1900, 1, 1), datetime(2400, 1, 1)))
def test_dates_agree_with_datetime(moment):
    since = moment - datetime(1970, 1, 1)
    capture = read(moment.isoformat())
    assert (capture.reference_s, capture.times_ps[0]) == (
        since.days * 86_400 + since.seconds,
        since.microseconds * 10**6,
    )


@pytest.mark.slow
def test_mutated_files_are_read_or_refused():
    rng, samples, good = random.Random(1), list((LAYOUTS | ABSOLUTE).values()), 0
    for _ in range(1500 * int(os.environ.get("ELROI_FUZZ", "1"))):
        with contextlib.suppress(InputError):
            capture = read(plain.mutated(rng.choice(samples)[: rng.choice([60, 300, 1500])].encode(), rng))
            assert (np.diff(capture.times_ps) >= 0).all() and 0 <= capture.times_ps[0] < 10**12
            good += 1
    assert good > 50


@pytest.mark.parametrize(
    ("heading", "tick"),
    [
        ("time_12.5ns", "12.5ns"),
        ("time_12p5ns", "12.5ns"),
        ("time_100ns", "100ns"),
        ("Time (x10 nsec)", "10ns"),
        ("time (25/4096 ns)", "25/4096ns"),
        ("t [1e-9 s]", "1ns"),
        ("SPAD 2 TS [ns]", "1ns"),
        ("time1_ns", "1ns"),
        ("Time (usecs)", "1us"),
        ("Time 2 ns", None),
        ("time (10^-9 s)", None),
        ("time_hr", None),
        ("Zeit (Millisekunden)", None),
        ("time [a.u.]", None),
    ],
)
def test_a_unit_in_a_heading_is_read_in_full_or_not_at_all(heading, tick):
    content = table(heading + "\n", lambda i, ns: f"{ns // 1000}.5")
    if tick:
        assert read(content).duration_s == read(content, time_unit=tick).duration_s
    else:
        with pytest.raises(InputError, match="`time_unit`"):
            read(content)


def test_a_counter_that_overflows_and_a_stump_among_uneven_lines():
    unwrapped = read(table("time_ns\n", lambda i, ns: str(10**7 * i % 2**30)))
    assert "wrap at 2^30" in unwrapped.notes[0] and unwrapped.times_ps.tolist() == [10**10 * i for i in range(500)]
    capture = read(table("", lambda i, ns: repr(5000 + ns / 1e9)) + "50")
    assert len(capture) == 500 and "cut short" in capture.notes[0]
