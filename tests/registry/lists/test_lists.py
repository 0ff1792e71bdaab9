import csv
import io
import json
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from elroi_codes import BeaconId, CodeShape, InputError, read_ids
from elroi_registry import Registry, Request
from elroi_registry.lists._export import guarded, unguarded
from plain import GROUND, SIMULATED, TLE

MANIFEST = "name,norad,operator\nØrsted,965,DTU\nB 2,100000,\nC,,\n"
NASTY = [
    "=cmd|' /C calc'!A0",
    "+1",
    "-2",
    "@x",
    "'t Hooft",
    "a\x1b[2Jb",
    'q"\\n*/ ??/',
    "two\r\nlines",
    "x;=1",
    "None",
    "衛星",
]


@pytest.mark.parametrize(
    ("file", "assigned", "skipped"),
    [
        ("catalogues/celestrak_satcat_india_excel.csv", 766, 0),
        ("catalogues/satnogs_2021.json", 721, 0),
        pytest.param("catalogues/ucs_2023-01-01.csv", 6703, 15, marks=pytest.mark.slow),
        ("orbits/celestrak_cubesat_2020-06.tle", 179, 0),
        ("orbits/celestrak_last30days_2026-04.json", 293, 0),
        ("orbits/celestrak_vanguard.csv", 1, 0),
        ("orbits/celestrak_vanguard.xml", 1, 0),
        ("orbits/spacetrack_amazonia1.xml", 1, 0),
        pytest.param("orbits/spacetrack_full_2022-01.3le", 23_939, 0, marks=pytest.mark.slow),
    ],
)
def test_published_catalogues(data, book, file, assigned, skipped):
    outcome = book.assign_from(data / "data" / file)
    assert (outcome.count, len(outcome.skipped)) == (assigned, skipped)
    assert {entry.period_s for entry in outcome.entries} == {500e-6}
    assert not any(entry.name.startswith("0 ") or "\r" in entry.name for entry in outcome.entries)
    assert book.assign_from(data / "data" / file).count == 0


def test_a_servers_error_reply(data, book):
    with pytest.raises(InputError, match="Invalid query"):
        book.assign_from(data / "data/orbits/celestrak_error_reply.json")


@pytest.mark.parametrize(
    "content",
    [
        *(MANIFEST.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        *(MANIFEST.replace(",", separator).encode() for separator in (";", "\t", "|", " , ")),
        *(MANIFEST.replace("\n", end).encode() for end in ("\r\n", "\r", ",,\n", "\n,,\n")),
        ("Launch manifest, final\nLaunch,Transporter\n\n" + MANIFEST).encode(),
        ("Payload,Transporter-9,Operator,SpaceX\nSatellite\n" + MANIFEST + "# the end\n").encode(),
        b'{"name": "Launch 9", "sites": ["X"], "payloads": [{"name": "\xd8rsted", "norad": 965, "operator": "DTU"},'
        b'{"name": "B 2", "norad": 100000, "id": "SAT-2"}, {"name": "C"}]}',
        ("sep=;\n" + MANIFEST.replace(",", ";")).encode(),
        MANIFEST.replace("B 2", "B\r2").encode(),
        MANIFEST.replace("B 2", '"B\r\n2"').encode(),
        MANIFEST.replace("965", "965.0").replace("100000", "A0000").encode(),
        MANIFEST.replace("name,norad", "Satellite Name,NORAD Cat. ID").encode(),
        b"id,name,norad,operator\n1,\xd8rsted,965,DTU\n2,B 2,100000\n3,C,TBD",
        json.dumps(
            [
                {"name": "Ørsted", "norad_cat_id": 965.0, "operator": "DTU"},
                {"name": "B 2", "norad_cat_id": "100000"},
                {"name": "C", "norad_cat_id": None, "operator": "None"},
            ],
            indent=1,
        ).encode(),
    ],
)
def test_manifests_as_people_save_them(book, tmp_path, content):
    (tmp_path / "list").write_bytes(content)
    outcome = book.assign_from(tmp_path / "list")
    found = [(entry.name, entry.norad, entry.operator) for entry in outcome.entries]
    assert (found, outcome.skipped) == (
        [("Ørsted", 965, "DTU"), ("B 2", 100000, None), ("C", None, None)],
        (),
    )
    assert bool(outcome.notes) == (b"\xd8rsted" in content)
    assert book.assign_from(tmp_path / "list").count == 0


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (TLE, "NORAD 25544"),
        (TLE.replace("  51.6416", " 141.6416"), "NORAD 25544"),
        ("0 ZARYA\r\n" + TLE, "ZARYA"),
        ("PAYLOAD\n" + TLE, "PAYLOAD"),
        ("1 ISS   \n\n" + TLE, "1 ISS"),
        (
            "CCSDS_OMM_VERS = 2.0\nOBJECT_NAME = ISS [1]\nOBJECT_ID = 1998-067A\nNORAD_CAT_ID = 25544\n",
            "ISS [1]",
        ),
        ("INTLDES,NORAD_CAT_ID,SATNAME,LAUNCH,PERIOD\n1998-067A,25544,ZARYA,1998-11-20,91.6\n", "ZARYA"),
    ],
)
def test_element_sets_and_space_tracks_catalogue(book, tmp_path, content, name):
    (tmp_path / "list").write_text(content)
    (entry,) = book.assign_from(tmp_path / "list").entries
    assert (entry.name, entry.norad, entry.cospar, entry.launch) == (name, 25544, "1998-067A", None)


def test_skipped_rows_are_listed_with_their_lines(book, cli):
    Path("list.csv").write_text('name,norad\nA,1\n"B\nB",1\nC,12x\n,\n,7\nD,2,3\nE,999999999\n')
    run = cli("registry assign --from list.csv --json")
    assert [entry["norad"] for entry in run.json["entries"]] == [1, 7, 999_999_999]
    assert [row["line"] for row in run.json["skipped"]] == [3, 5, 8]
    Path("sets.tle").write_text("A\n" + TLE.replace("2927", "2928") + "B\n" + TLE[:70] + "C\n" + TLE)
    assert [(row.line, row.name) for row in book.assign_from("sets.tle").skipped] == [(1, "A"), (4, "B")]


def test_values_that_look_like_headings_and_totals(book, tmp_path):
    (tmp_path / "list").write_text("Name,Type,Provider\nA,Payload,Owner\n# 1 Cube,Payload,X\nTotal,2,\n```\n")
    outcome = book.assign_from(tmp_path / "list")
    assert ([entry.name for entry in outcome.entries], [row.line for row in outcome.skipped]) == (
        ["A", "# 1 Cube"],
        [4, 5],
    )


def test_clocks_in_a_manifest_and_columns_that_are_not_read(book, tmp_path):
    (tmp_path / "list").write_text("name,NORAD Cat. No.,period (ms),pulse,ELROI code\nA,5,1,1 us,0x12\n")
    outcome = book.assign_from(tmp_path / "list")
    assert [(e.norad, e.period_s, e.pulse_s) for e in outcome.entries] == [(5, 1e-3, 1e-6)]
    assert "'ELROI code' was not used" in outcome.notes[0]


def test_a_list_never_issues_a_second_id_after_a_correction(book, tmp_path):
    (tmp_path / "list").write_text("name,launch,cospar\nA,L5,2021-006A\n")
    book.assign_from(tmp_path / "list")
    book.update("A", launch="L6", cospar="2021-006B")
    assert book.assign_from(tmp_path / "list").count == 0
    (tmp_path / "list").write_text("name,cospar,norad\nOBJECT B,2021-006B,47000\n")
    assert "registry update" in book.assign_from(tmp_path / "list").skipped[0].reason
    book.update("A", norad=47000)
    (tmp_path / "list").write_text(f"name,norad,id\nA,47000,{GROUND}\n")
    assert f"not {GROUND}" in book.assign_from(tmp_path / "list").skipped[0].reason


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_an_export_is_no_manifest_and_fits_no_other_length(book, cli, kind):
    cli("registry init --n 127 --registry short.db")
    cli(f"registry assign A --id {GROUND} --registry short.db")
    cli(f"registry export --registry short.db --out short.{kind}")
    assert cli(f"registry import short.{kind}").refused("another length")
    assert cli(f"registry assign --from short.{kind}").refused("registry import")


def test_rows_with_no_number_are_assigned_once(book, tmp_path):
    (tmp_path / "list").write_text("name\nDOVE\nDOVE\nDOVE, JR\n")
    first = book.assign_from(tmp_path / "list", defaults=Request(None, launch="L1")).entries
    book.update(str(first[0].id), name="RENAMED", norad=5)
    book.retire("DOVE, JR")
    assert book.assign_from(tmp_path / "list", defaults=Request(None, launch="L1")).count == 0
    assert book.assign_from(tmp_path / "list", defaults=Request(None, launch="L2")).count == 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,id\nA,8.3E+37\n", "line 2: '8.3E\\+37' is an ID that a spreadsheet"),
        ("name,name\nA,B\n", "two columns"),
        ('name,norad\n"A,1\nB,2\n', "line 2: a quote"),
        ('name,notes\nA,"6U bus\nB,ok\nC,12" antenna\nD,ok\n', "line 2: a quote"),
        ('[{"name": "A"}, {"name": "B"', "not valid JSON"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><x/>', "entities"),
        ("<html><body>503</body></html>", "web page"),
        ('[{"error": "Please log in"}]', "error reply"),
        ("name,norad\n", "no objects"),
        ("mass,power\n1,2\n", "not a manifest"),
    ],
)
@pytest.mark.parametrize("method", ["assign_from", "import_file"])
def test_unusable_lists(book, tmp_path, content, cause, method):
    (tmp_path / "list").write_text(content)
    with pytest.raises(InputError, match=cause if method == "assign_from" or "8.3" in cause else None):
        getattr(book, method)(tmp_path / "list")
    assert book.entries() == []


@given(st.text())
def test_guarding_a_cell_loses_nothing(text):
    assert unguarded(guarded(text)) == text
    assert not guarded(text).startswith(("=", "+", "-", "@", "\t", "\r")) and "\x1b" not in guarded(text)


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_exports_import_again_without_loss(book, cli, kind):
    book.assign(
        [Request(name, operator=name, launch=name, norad=7 + i, period_s=1 / 1700) for i, name in enumerate(NASTY)]
    )
    book.retire("7")
    book.assign([Request("HEIR", norad=7, cospar="2020-001A")])
    Path("stock.txt").write_text(str(GROUND))
    book.import_file("stock.txt")
    assert cli(f"registry export --out all.{kind}").code == cli("registry init --registry copy.db").code == 0
    assert cli(f"registry import all.{kind} --registry copy.db --json").json["imported"] == len(NASTY) + 2
    assert cli(f"registry import all.{kind} --registry copy.db --json").json["imported"] == 0
    with Registry("copy.db") as copy:
        assert copy.entries() == book.entries() and copy.check().valid


def test_a_table_may_name_ids_that_are_in_stock(book, cli):
    Path("stock.txt").write_text(f"{GROUND}\n{SIMULATED}\n")
    Path("table.csv").write_text(f"id;name\n{GROUND};A\n{SIMULATED};\n")
    cli("registry import stock.txt")
    assert cli("registry import table.csv --json").json["imported"] == 1
    Path("table.csv").write_text(f"id;name\n{GROUND};B\n")
    assert cli("registry import table.csv").refused("line 2", "registered otherwise")
    cli("registry export --format ids --out back.txt")
    assert list(read_ids("back.txt")) == [GROUND, SIMULATED]


def test_an_id_files_comments_are_not_a_header(book, cli):
    Path("stock.txt").write_text(f"# Satellite\n{GROUND}  # spare, launch\n{SIMULATED}\n")
    assert cli("registry import stock.txt --json").json["imported"] == 2
    Path("names.csv").write_text("name\nA\n")
    assert cli("registry import names.csv").refused("assign --from")


def test_names_stay_text(book, cli):
    book.assign(NASTY)
    for command in ("list", "history", "export", "export --format json", "export --format c"):
        assert "\x1b" not in cli(f"registry {command}").out
    cells = [cell for row in csv.reader(io.StringIO(book.export("csv"))) for cell in row]
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    assert len(book.find("'; DROP TABLE entries; --")) == 0


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize(
    ("n", "sent"), [(128, "65b0278a7cad7b5c766f056a470f01cc"), (127, "cb604f14f95af6b8ecde0ad48e1e0398")]
)
def test_the_c_header_compiles_and_holds_the_bytes_in_sending_order(tmp_path, n, sent):
    with Registry.create(tmp_path / "r.db", CodeShape(n)) as book:
        book.assign([Request(" ".join(NASTY), id=BeaconId(GROUND.bits, n))])
        (tmp_path / "ids.h").write_text(book.export("c"))
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "ids.h"\nint main(void) { for (int i = 0; i < ELROI_ID_BYTES; i++) '
        'printf("%02x", elroi_beacons[0].id[i]); fputs(elroi_beacons[0].name, stdout); return 0; }\n'
    )
    subprocess.run(
        ["cc", "-std=c99", "-Wall", "-Werror", "-pedantic", "main.c", "-o", "main"], cwd=tmp_path, check=True
    )
    assert subprocess.check_output([tmp_path / "main"]).decode() == sent + " ".join(NASTY)
