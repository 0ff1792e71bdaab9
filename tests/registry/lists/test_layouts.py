"""Which rows of a list are objects, and which column is what. A refusal must say how to settle it."""

import re
import shlex

import pytest

from elroi_codes import InputError
from plain import GROUND, SIMULATED, TLE

BOTH = ["KESTREL", "HERON"]
NUMBERED = [("KESTREL", 47452, "2021-006AR"), ("HERON", 47453, "2021-006AS")]


def values(run, *fields):
    assert run.code == 0, run.err
    rows = [tuple(entry[field] for field in fields) for entry in run.json["entries"]]
    return rows if len(fields) > 1 else [value for (value,) in rows]


def offered(run):
    """The values of `--column` that a refusal prints."""
    assert run.refused("--column")
    return [shlex.split(word)[0] for word in re.findall(r"--column ('\S.*?'(?=[ .,])|\w+=[\w!]*)", run.err)]


@pytest.mark.parametrize(
    "content",
    [
        "Satellite,Operator,Name,Email\nKESTREL,Co,Front Desk,a@example.org\nHERON,Co,Front Desk,a@example.org\n",
        "Name,Phone,Spacecraft\nFront Desk,555 0100,KESTREL\nBack Desk,555 0101,HERON\n",
        "Name,Satellite name\nFront Desk,KESTREL\nBack Desk,HERON\n",
        "Satellite,Contact name\nKESTREL,Front Desk\nHERON,Back Desk\n",
        "Name,Mission\nKESTREL,Imaging\nHERON,Weather\n",
        "Mission,Name\nRideshare 9,KESTREL\nRideshare 9,HERON\n",
        "Satellite,Name\n1,KESTREL\n2,HERON\n",
        "Payload,Operator\nKESTREL,Co\nHERON,Co\n\nName,Email\nFront Desk,a@example.org\n",
        "Payload,Operator\nKESTREL,Co\nHERON,Co\nName,Role\nFront Desk,Lead\n",
        "Name,Email\nFront Desk,a@example.org\n\nPayload,Operator\nKESTREL,Co\nHERON,Co\n",
        "Name,Operator\nKESTREL,Co\nHERON,Co\n,\nContacts,\nFront Desk,a@example.org\n",
        "Satellite\nKESTREL\nHERON\n\nName,Email\nFront Desk,a@example.org\n",
        "Name,Operator\nKESTREL,Co\nHERON,Co\n\nRevision,Author\nFirst,Front Desk\n",
        "Name,Operator\nKESTREL,Co\nHERON,Co\n\nAntenna,Dish size\nNorth,7.3\n",
        "Name,Front Desk\nCompany,Co\nDate,2026-01-05\n\nSatellite,Operator\nKESTREL,Co\nHERON,Co\n",
        "Mission,Rideshare 9\nWindow,March\n\nSatellite,Operator\nKESTREL,Co\nHERON,Co\n",
        "Name,Operator\nKESTREL,Co\n\nName,Operator\nHERON,Co\n",
        "Satellite,Operator\nPort A,\nKESTREL,Co\nPort B,\nHERON,Co\nTotal: 2 satellites,\n* subject to change,\n",
        "Name,Operator\nCubeSats,\nKESTREL,Co\nSubtotal,1\n--- Ring 2 ---,\nHERON,Co\nGrand total (2),\n",
        "Name,Mass\nPrimary payload,\nKESTREL,4\nSecondary payloads:,\nHERON,4\nTotal mass,8\nNote: dry,\n",
        "No,Name,Mass\n1,KESTREL,4\n2,HERON,4\nTotal,2,8\n",
        "Name,Mass\nKESTREL,4\nHERON,4\n2 satellites,8\nAll of the masses are given without fuel,\n",
        "| Name | Operator |\n| --- | --- |\n| KESTREL | Co |\n| HERON | Co |\n",
        "# name,operator\nKESTREL,Co\nHERON,Co\n",
        "Name,Operator\nKESTREL,Co\nHERON,Co\n\nFront Desk,a@example.org\nBack Desk,b@example.org\n",
        "Name,Operator,Mass\nDeployer 1,,4\nKESTREL,Co,4\nDeployer 2,,4\nHERON,Co,4\nAll,,8\n",
        "Type,Name,Owner\nPayload,KESTREL,Owner\n\nPayload,HERON,Customer\n",
        "KESTREL  # spare\nHERON\n",
        "KESTREL\nHERON\n",
        "# Our fleet\n\nKESTREL\r\n\r\nHERON\r\nTotal: 2\n",
        "Satellites\nKESTREL\nHERON\n",
        "To be launched:\n1. KESTREL\n2. HERON\n",
        "- KESTREL\n- HERON\n",
        "Satellites:\n- KESTREL\n- HERON\n",
        "name\n1. KESTREL\n2. HERON\n",
        "KESTREL\nHERON\n\nTotal 2\n",
        "Name,Mass\nKESTREL,4\nHERON,4\nTotale,8\n合計,8\nEND,\n",
        "Slot,Name,Operator\n1,KESTREL,Co\n2,empty,\n3,HERON,Co\n4,SPARE,\n",
        "Name,Operator,Mass\nUpper stack,-,-\nKESTREL,Co,4\nLower stack,,4\nHERON,Co,4\nAll payloads,,8\n",
        "Name,Operator\nDeployer 1 (aft),\nKESTREL,Co\nHERON,Co\n",
        "Payload,Spacecraft\nCamera,KESTREL\nRadar,HERON\n",
        "Name,Operator\nKESTREL,Co\nHERON,Co\n\nLaunch date,2026-03-01\nVehicle,Heavy\n",
        "Name,Operator\nKESTREL,Co\nHERON,Co\n\nFront Desk,+1 555 0100\n",
    ],
)
def test_only_objects_get_ids(assign, content):
    assert values(assign(content), "name") == BOTH
    again = assign(content)
    assert (again.code, again.json["entries"]) == (0, [])


@pytest.mark.parametrize("name", ["TOTAL-1", "SUMO", "PHASE 3D", "Port Louis 1", "COUNTDOWN", "STAGE 2 DEB", "#1"])
def test_names_that_resemble_a_total_or_a_section(assign, name):
    assert values(assign(f"name,operator\nKESTREL,Co\n{name},Co\n"), "name") == ["KESTREL", name]


@pytest.mark.parametrize(
    ("content", "choice"),
    [
        ("Satellite,Name\nKESTREL,Front Desk\nHERON,Back Desk\n", "name=Satellite"),
        ("Mission,Name\nKESTREL,Front Desk\nHERON,Front Desk\n", "name=Mission"),
        ("Bird,Name,Email\nKESTREL,Front Desk,a@example.org\nHERON,Front Desk,a@example.org\n", "name=Bird"),
        ("Bird,Name,Contact email\nKESTREL,Front Desk,a@example.org\nHERON,Back Desk,a@example.org\n", "name=Bird"),
        ("name,name\nFront Desk,KESTREL\nBack Desk,HERON\n", "name=2"),
        ("Our`bird,Name,Email\nKESTREL,Front Desk,\nHERON,Front Desk,\n", "name=1"),
        ("Our bird,Mass\nKESTREL,4\nHERON,4\n", "name=Our bird"),
        ("Vogel,Betreiber\nKESTREL,Co\nHERON,Co\n", "name=Vogel"),
        ("KESTREL,47452\nHERON,47453\n", "name=1"),
        ("Fleet\nKESTREL\nHERON\n", "name=Fleet"),
        ("Satellite,Mass\nKESTREL,4\nHERON,4\n\nName,NORAD\nZARYA,25544\n", "name=Satellite"),
        ("Sat No.,Name\n1001,KESTREL\n1002,HERON\n", "norad="),
        ("Cat. No.,Name\n1,KESTREL\n2,HERON\n", "norad="),
        ("Cat. No.,Name\n2,KESTREL\n1,HERON\n", "norad="),
        ("Cat. No.,Name,COSPAR\n1,KESTREL,2026-001A\n2,HERON,2026-001B\n", "norad="),
        ("Project,Name,Company\nKESTREL,Front Desk,Co\nHERON,Front Desk,Co\n", "name=Project"),
        ("Bird,Name,Contact\nKESTREL,Front Desk,a@example.org\nHERON,Back Desk,b@example.org\n", "name=Bird"),
        ("name,Periode\nKESTREL,1000\nHERON,1000\n", "period="),
    ],
)
def test_a_refusal_prints_the_column_that_settles_it(assign, book, content, choice):
    assert choice in offered(assign(content))
    assert book.entries() == []
    assert values(assign(content, "--column", choice), "name", "norad") == [(name, None) for name in BOTH]


@pytest.mark.parametrize(
    "content",
    [
        "Name,Operator\nCommercial,\nKESTREL,Co\nAcademic,\nHERON,Lab\n",
        "Name,NORAD\nStill flying,\nKESTREL,47452\nHERON,47453\n",
        "Name,Operator\nKESTREL,Co\nHERON,Lab\n\nDraft only,\n",
    ],
)
def test_a_name_alone_in_its_row_may_be_a_section(assign, content):
    assert offered(assign(content)) == ["name=Name"]
    assert (
        len(values(assign(content, "--column", "name=Name"), "name"))
        == len(list(filter(None, content.split("\n")))) - 1
    )


@pytest.mark.parametrize("last", ["Little Egret", "Draft only", "Preliminary"])
def test_words_alone_straight_below_the_objects_are_one_more_with_a_warning(assign, last):
    run = assign(f"Name,Operator\nKESTREL,Co\n{last},\n")
    assert values(run, "name") == ["KESTREL", last] and f"'{last}' stands alone" in run.err


@pytest.mark.parametrize(
    "content", ["name,operator\nA,\nB,Co\n", "name,norad\nA,\nB,5\nC,\nD,6\nEgret Two,\n", "name\nA\nPAYLOAD\nB\n"]
)
def test_objects_with_nothing_but_a_name(assign, content):
    assert len(values(assign(content), "name")) == content.count("\n") - 1


@pytest.mark.parametrize(
    "content",
    ["No GP data found\n", "404 Not Found\n", f"{GROUND}\n{SIMULATED}\n", "0.5\n0.75\n", "KESTREL   47452\n", "name\n"],
)
def test_lines_that_are_not_names(assign, content):
    assert assign(content).refused("list")


@pytest.mark.parametrize(
    "content",
    [
        "Sat #,Satellite name,Catalog #,Int'l Code\n1,KESTREL,47452,2021-006AR\n2,HERON,47453,2021-006AS\n",
        "S/C name;NORAD № (if known);Intl. Des.\nKESTREL;47452;21006AR\nHERON;47453;2021–006 AS\n",
        "Name,Object number,Object ID\nKESTREL,47452,2021-006AR\nHERON,47453,2021-006AS\n",
        "#JCAT\tPiece\tName\n# Updated 2026\t\t\nS47452\t2021-006AR\tKESTREL\nS47453\t2021-006AS\tHERON\n",
        "#JCAT\tSatcat\tPiece\tName\tPLName\tState\n# Updated\n"
        "S47452\t47452\t2021-006AR\tKESTREL\tK 1\tUS\nS47453\t47453\t2021-006AS\tHERON\tH 1\tUS\n",
        "2021-006AR   47452  *+ KESTREL                   US     2021-01-24  AFETR\n"
        "2021-006AS   47453 M*D HERON                     US     2021-01-24  AFETR\n",
        "INTLDES,NORAD_CAT_ID,SATNAME,OBJECT_NAME,OBJECT_ID,OBJECT_NUMBER,LAUNCH_PIECE,PERIOD\n"
        "2021-006AR,47452,KESTREL,KESTREL,2021-006AR,47452,AR,95\n2021-006AS,47453,HERON,HERON,2021-006AS,47453,AS,0\n",
    ],
)
def test_numbers_and_designators_under_many_headings(assign, content):
    assert values(assign(content), "name", "norad", "cospar") == NUMBERED


@pytest.mark.parametrize("last", ["Together,,9", "Together,,9.0", "2,,"])
def test_a_last_row_that_adds_up_the_others(assign, last):
    content = f"Name,Operator,Mass\nKESTREL,Co,4\nHERON,Co,5\n{last}\n"
    assert offered(assign(content)) == ["name=Name"]
    assert len(values(assign(content, "--column", "name=Name"), "name")) == 3


@pytest.mark.parametrize("content", ["No,Name,Operator\n1,A,Co\n2,B,Co\n3,C,\n", "Name,Mass\nA,4\nB,4\nC,8\n"])
def test_a_last_object_whose_figure_happens_to_be_the_sum(assign, content):
    assert values(assign(content), "name") == ["A", "B", "C"]


@pytest.mark.parametrize("heading", ["Period (ms) [optional]", "Period (ms; default 500 us)", "Period (mS, min 0.01)"])
def test_a_unit_among_other_remarks(assign, heading):
    assert values(assign(f'name,"{heading}"\nKESTREL,0.05\n'), "period_s") == [pytest.approx(50e-6)]


@pytest.mark.parametrize(
    "content",
    [
        "Launch,Rideshare 9\nClock period,1 ms\n\nSatellite,Operator\nKESTREL,Co\n",
        "# Period (us): 1000\nname\nKESTREL\n",
    ],
)
def test_a_clock_above_the_table_is_pointed_out(assign, content):
    assert "stands above the table" in assign(content, "--dry-run").err
    assert values(assign(content, "--period", "1ms"), "name", "period_s") == [("KESTREL", 1e-3)]


@pytest.mark.parametrize(
    ("first", "second"), [("KESTREL,99999,", "HERON,99999,"), ("KESTREL,99801,2025-001A", "HERON,99801,2026-002B")]
)
def test_a_temporary_number_that_is_used_again(assign, book, first, second):
    runs = [assign(f"name,norad,cospar\n{row}\n") for row in (first, second, first, second)]
    assert "is not stored" in runs[1].err
    assert [(one.name, one.norad is None) for one in book.entries()] == [("KESTREL", False), ("HERON", True)]


def test_a_temporary_number_still_finds_an_object_that_was_renamed(assign):
    assign("name,norad\nOBJECT B,99801\n")
    assert values(assign("name,norad\nKESTREL,99801\n"), "name") == []


def test_gcats_own_numbers_are_not_alpha_5(assign):
    assert values(assign("#JCAT\tName\nA09999\tKESTREL\nS00005\tHERON\n"), "norad") == [None, 5]


@pytest.mark.parametrize("comment", ["#", "#made today", "  # made today", "-----"])
def test_a_comment_is_not_an_element_sets_name(assign, comment):
    assert values(assign(f"{comment}\n{TLE}"), "name") == ["NORAD 25544"]


def test_a_row_counter_is_no_catalogue_number(assign, book):
    for first, names in ((1, "AB"), (1, "CD"), (3, "EF")):
        run = assign("Sat No.,Name\n" + "".join(f"{first + i},{name}\n" for i, name in enumerate(names)))
        assert values(run, "norad") == [None, None] and "--column 'norad=Sat No.'" in run.err
    assert values(assign("Sat No.,Name\n1,G\n2,H\n", "--column", "norad=1"), "norad") == [1, 2]


def test_the_columns_are_accounted_for(assign, book, cli):
    run = assign("Ref,Satellite,Mass,,Cat #\n7,KESTREL,4,x,47452\n")
    assert run.json["columns"] == {"name": "Satellite", "norad": "Cat #"}
    assert run.json["unused_columns"] == ["Ref", "Mass", "column 4"]
    out = cli("registry assign --from list").out
    assert "name from 'Satellite', norad from 'Cat #'" in out and "Not used: 'Ref', 'Mass', 'column 4'" in out
    outcome = book.assign_from("list", columns={"name": 4, "norad": None, "operator": "satellite"})
    assert [(one.name, one.norad, one.operator) for one in outcome.entries] == [("x", None, "KESTREL")]
    with pytest.raises(InputError, match=r"no column 'Bird'.*'Satellite'"):
        book.assign_from("list", columns={"name": "Bird"})
    for bad, cause in (("colour=Ref", "not a field"), ("name", "FIELD=HEADING"), ("name=9", "no column")):
        assert cli("registry assign --from list --column", bad).refused(cause)
    assert cli("registry assign A --column name=1").refused("--from")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("period", cell) for cell in ("1 msec", "1ms", "1000 µs", "1000 μs", "0.001", '"0,001"', "1e-3", "1 MS")),
        *((heading, "1000") for heading in ("Period (μs)", "Period [µs]", "Clock period (us)", "period_us")),
        *(
            (heading, "1")
            for heading in ("Bit period, msec", "Period (ms) if unusual", "Beacon period in milliseconds", "periodms")
        ),
        *(
            ("Period (us)", cell)
            for cell in (
                "1 ms",
                "1.000 microseconds",
                '"1,000"',
                "1.000",
                "1 000",
                '"1.000,0"',
                "\uff11\uff10\uff10\uff10",
            )
        ),
    ],
)
def test_a_period_is_read_however_it_is_written(assign, heading, cell):
    run = assign(f'name,"{heading}",Pulse width (ns)\nKESTREL,{cell},1000\n')
    assert values(run, "period_s", "pulse_s") == [(1e-3, 1e-6)]


@pytest.mark.parametrize(
    ("heading", "cell", "choice"),
    [("Period", "1000", "period_us=Period"), ("Period", "1", "period_ms=Period")],
)
def test_a_period_in_doubt_is_never_the_default(assign, heading, cell, choice):
    content = f"name,{heading}\nKESTREL,{cell}\n"
    assert choice in offered(assign(content))
    assert values(assign(content, "--column", choice), "period_s") == [1e-3]


@pytest.mark.parametrize("cell", ["fast", "2 kHz", "95 min", '"1,000 ms"', "#REF!"])
def test_a_period_that_cannot_be_read_skips_its_row(assign, cell):
    run = assign(f"name,period\nKESTREL,1ms\nHERON,{cell}\n")
    assert values(run, "name") == ["KESTREL"] and run.json["skipped"][0]["line"] == 3


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Period", "95.1 mins"),
        ("Period", "5706 s"),
        ("Period", "1.6 hours"),
        ("Period", "95.1"),
        ("Period (min)", "100"),
    ],
)
def test_an_orbits_period_is_not_the_beacons(assign, heading, cell):
    run = assign(f"Name,{heading}\nKESTREL,{cell}\n")
    assert values(run, "period_s") == [500e-6]
    assert run.json["unused_columns"] == [heading] and "orbit" in run.err


@pytest.mark.parametrize("heading", ["T (us)", "Clock (kHz)", "Beacon rate", "Norad TBC?"])
def test_an_unused_column_that_is_nearly_ours_gets_a_warning(assign, heading):
    run = assign(f"name,{heading}\nKESTREL,1000\n")
    assert values(run, "period_s", "norad") == [(500e-6, None)] and f"'{heading}' was not used" in run.err


def test_an_id_under_an_unknown_heading_is_pointed_out(assign):
    content = f"name,code\nKESTREL,{GROUND}\n"
    assert "'code' was not used" in assign(content, "--dry-run").err
    assert values(assign(content, "--column", "id=code"), "id") == [str(GROUND)]


def test_numbers_that_are_still_to_come(assign):
    cells = ["pending", "Not yet assigned", "—", "–", "T.B.D.", "(none)", "47452?"]
    run = assign("name,norad,cospar\n" + "".join(f"S{i},{cell},2026-XXX\n" for i, cell in enumerate(cells)))
    assert values(run, "norad", "cospar") == [(None, None)] * 6
    assert [row["name"] for row in run.json["skipped"]] == ["S6"] and "'2026-XXX' is not a designator" in run.err


@pytest.mark.parametrize(
    ("field", "value", "names"),
    [("norad", 99999, "AB"), ("norad", 90001, "AB"), ("norad", 99999, "ABC"), ("cospar", "2026-999A", "AB")],
)
def test_a_shared_placeholder_is_not_stored(assign, field, value, names):
    content = f"name,{field}\n" + "".join(f"{name},{value}\n" for name in names)
    run = assign(content)
    assert values(run, field) == [None] * len(names) and "placeholder" in run.err
    assert values(assign(content), field) == []


def test_the_same_designator_is_the_same_object(assign, book):
    assign("name,cospar,norad\nKESTREL,2026-170B,799500123\n")
    run = assign("name,cospar,norad,period\nKestrel,26170B,100123,1ms\n")
    assert values(run, "id") == []
    for part in ("norad 100123 (registered: 799500123)", "period 1 ms (registered: 500 us)", "registry update"):
        assert part in run.json["skipped"][0]["reason"]
    assert values(assign("name,cospar\nKESTREL,2026-170B\n", "--another"), "norad") == [799500123]
    run = assign("name,cospar,norad\nOBJECT C,2026-170C,799500124\nHERON,2026-170C,100124\nheron,2026-170C,\n")
    assert values(run, "name", "norad") == [("HERON", 100124)]


def test_a_name_alone_warns_and_a_resubmitted_row_shows_its_difference(assign):
    assign("name,norad,operator\nKESTREL,47452,Co\nHERON,,Co\n")
    run = assign("name,norad,operator\nKESTREL,47460,Co\nHeron,,Lab\n")
    assert values(run, "norad") == [47460] and "already in use" in run.err
    assert "the operator 'Lab' instead of 'Co'" in run.json["skipped"][0]["reason"]


def test_cells_past_the_last_heading(assign):
    run = assign("name,norad\nKESTREL,47452\n,,HERON\n")
    assert values(run, "name") == ["KESTREL"] and "3 cells under 2" in run.json["skipped"][0]["reason"]


def test_limits(assign):
    assert assign("name" + ",x" * 1000 + "\nA\n").refused("1,000 columns")
    assert assign("@" * 100_000).refused("too long")
    assert "limit" in assign("name\nA\n" + "@" * 100_000).json["skipped"][0]["reason"]


@pytest.mark.slow
def test_the_limit_on_cells(assign):
    assert assign("name" + ",x" * 999 + "\nA1" * 100_001).refused("100,000,000 cells")


def test_a_misprinted_designator_does_not_merge_two_catalogued_objects(assign):
    content = "name,norad,cospar\nKESTREL,47452,2021-006AR\nHERON,47453,2021-006AR\n"
    run = assign(content)
    assert values(run, "name") == BOTH and "share a designator" in run.err
    assert values(assign(content), "name") == []


def test_no_usable_row_is_exit_1(assign):
    run = assign("name,norad\nKESTREL,47452?\nTotal,1\n")
    assert (run.code, run.json["entries"], len(run.json["skipped"])) == (1, [], 2)


CASES = {
    "contact_column.csv": [(name, None, None) for name in BOTH],
    "contacts_below.csv": [(name, None, None) for name in BOTH],
    "sections_and_total.csv": [(name, None, None) for name in BOTH],
    "row_counter.csv row_counter_next.csv": [(name, None, None) for name in (*BOTH, "EGRET", "IBIS")],
    "temporary_number.csv final_number.csv": [("KESTREL", 799500123, "2026-170B")],
    "gcat_satcat.tsv": NUMBERED,
    "gcat_psatcat.tsv": NUMBERED,
    "catalog_hash.csv": NUMBERED,
    "fixed_satcat.txt": NUMBERED,
    "period_cells.csv": [(name, None, None) for name in BOTH],
    "period_heading.csv": [("KESTREL", None, None)],
    "period_greek_mu.csv": [("KESTREL", None, None)],
    "orbital_period.csv": [("KESTREL", 47452, None), ("HERON", 47453, None), ("EGRET", 47454, None)],
    "number_pending.csv": [(name, None, None) for name in (*BOTH, "EGRET", "IBIS")],
    "placeholder.csv": [(name, None, None) for name in (*BOTH, "EGRET")],
    "names_only.txt": [(name, None, None) for name in (*BOTH, "EGRET")],
    "bare_hash.tle": [("NORAD 47452", 47452, "2021-006AR")],
    "manifest.xlsx": [
        ("KESTREL ONE", 47452, "2021-006AR"),
        NUMBERED[1],
        ("EGRET 2", 965, "1964-083D"),
        ("IBIS", 100123, "2026-170B"),
    ],
}


@pytest.mark.parametrize("files", CASES)
def test_independent_cases(data, book, files):
    for file in files.split():
        book.assign_from(data / "cases/lists" / file)
    assert [(one.name.upper(), one.norad, one.cospar) for one in book.entries()] == CASES[files]
    assert {one.period_s for one in book.entries()} == {1e-3 if files.startswith("period") else 500e-6}
