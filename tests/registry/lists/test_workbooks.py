import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from elroi_registry.lists._workbook import MAX_WORKBOOK_BYTES
from plain import GROUND, SIMULATED

SHEET = "xl/worksheets/sheet1.xml"


def save(hidden=(), **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    workbook.save("list.xlsx")


def edit(old, new):
    """Change the first sheet's XML into what another program would have written."""
    with zipfile.ZipFile("list.xlsx") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members[SHEET] = members[SHEET].replace(b" />", b"/>").replace(b"<v></v>", b"<v/>")
    assert old in members[SHEET]
    members[SHEET] = members[SHEET].replace(old, new)
    with zipfile.ZipFile("list.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def merge(*ranges):
    merged = "".join(f'<mergeCell ref="{cells}"/>' for cells in ranges)
    edit(b"</sheetData>", f"</sheetData><mergeCells>{merged}</mergeCells>".encode())


def test_a_workbook_as_people_keep_it(book, cli):
    manifest = [
        ["Launch manifest"],
        [],
        [None, "Satellite\nname", "NORAD", "Period (s)", "Launch"],
        [None, "Egret 2", 965.0, 0.001, datetime(2026, 3, 1)],
        [None, 1998, "00966", None, None, "a remark"],
        [None, "Total", "=COUNT(C4:C5)"],
    ]
    contacts = [["Name", "Email"], ["Front Desk", "a@example.org"]]
    save(Cover=[["Read this first"]], Contacts=contacts, Manifest=manifest, Old=[["Name"], ["GONE"]], hidden=["Old"])
    outcome = book.assign_from("list.xlsx")
    assert [(one.name, one.norad, one.period_s, one.launch) for one in outcome.entries] == [
        ("Egret 2", 965, 1e-3, "2026-03-01"),
        ("1998", 966, 500e-6, None),
    ]
    assert [row.line for row in outcome.skipped] == [6] and "not 'Cover', 'Contacts'" in outcome.notes[0]


def test_two_sheets_of_objects_need_a_choice(book, cli):
    save(Draft=[["Name"], ["A"]], Final=[["Name"], ["B"]])
    assert cli("registry assign --from list.xlsx").refused("--column 'name=Draft!Name'", "--column 'name=Final!Name'")
    assert cli("registry assign --from list.xlsx --column name=Final!Name").code == 0
    assert [entry.name for entry in book.entries()] == ["B"]


def test_a_formula_gives_its_saved_result_and_never_a_default(book, cli):
    save(List=[["name", "period_us"], ["A", "=2*500"], ["B", "=4*500"], ["C", "#DIV/0!"], ["D", '=""']])
    edit(b"<f>2*500</f><v/>", b"<f>2*500</f><v>1000</v>")
    edit(b'<c r="B5">', b'<c r="B5" t="str">')
    edit(b'ref="A1:B5"', b'ref="A1:A1"')
    outcome = book.assign_from("list.xlsx")
    assert [(one.name, one.period_s) for one in outcome.entries] == [("A", 1e-3), ("D", 500e-6)]
    assert [row.name for row in outcome.skipped] == ["B", "C"] and "no saved result" in outcome.skipped[0].reason


def test_ids_and_changes_in_a_workbook(book, cli):
    save(List=[["id", "name"], [8.3e37, "A"]])
    assert cli("registry import list.xlsx").refused("spreadsheet turned")
    save(List=[["id", "name"], [str(GROUND), "A"], [str(SIMULATED)]])
    assert cli("registry import list.xlsx").code == 0
    save(List=[["name", "norad"], ["A", 47452]])
    assert cli("registry update --from list.xlsx").code == 0
    assert [(one.state, one.norad) for one in book.entries()] == [("assigned", 47452), ("stock", None)]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"<sheetData>", b"<sheetData><", "damaged workbook"),
        pytest.param(b'<row r="2"', b'<row r="2000000000"', "limit", marks=pytest.mark.slow),
        (b'<c r="A2"', b'<c r="XFD2"', "limit"),
    ],
)
def test_damaged_and_oversized_sheets(book, cli, old, new, cause):
    save(List=[["name"], ["A"]])
    edit(old, new)
    assert cli("registry assign --from list.xlsx").refused(cause)


def test_archives_that_are_not_read(book, cli):
    save(List=[["name"], ["A"]])
    Path("cut.xlsx").write_bytes(Path("list.xlsx").read_bytes()[:2000])
    assert cli("registry assign --from cut.xlsx").refused("damaged workbook")
    with zipfile.ZipFile("list.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(MAX_WORKBOOK_BYTES))
    assert cli("registry assign --from list.xlsx").refused("unpacks to more than")
    with zipfile.ZipFile("list.ods", "w") as archive:
        archive.writestr("content.xml", "<a/>")
    assert cli("registry assign --from list.ods").refused("save it as .xlsx or CSV")


def test_a_sheet_of_contacts_is_not_the_list(book, cli):
    contacts = [["Name", "Company"], ["Front Desk", "Co"]]
    save(Fleet=[["Bird", "Operator"], ["KESTREL", "Co"]], Contacts=contacts)
    assert cli("registry assign --from list.xlsx").refused("--column name=Bird")
    save(Fleet=[["Name", "Operator"], ["KESTREL", "Co"]], Contacts=contacts)
    assert [entry.name for entry in book.assign_from("list.xlsx").entries] == ["KESTREL"]


def test_a_clock_above_the_table_is_pointed_out(book, cli):
    save(Fleet=[["Pulse width", "1 us"], [], ["Name", "Operator"], ["KESTREL", "Co"]])
    assert "'Pulse width' stands above the table" in cli("registry assign --from list.xlsx").err


def test_a_merged_cell_holds_for_all_its_rows(book):
    rows = [["Name", "Operator", "Period"], ["A", "Northwind", "1 ms"], ["B"], ["Total"], ["C", "Tidewater"], [], ["D"]]
    save(Manifest=[*rows, [None, "Tidewater"]])
    merge("B2:B4", "C2:C3", "B5:B7", "A7:A8")
    assert [(entry.name, entry.operator, entry.period_s) for entry in book.assign_from("list.xlsx").entries] == [
        ("A", "Northwind", 1e-3),
        ("B", "Northwind", 1e-3),
        ("C", "Tidewater", 500e-6),
        ("D", "Tidewater", 500e-6),  # Its name is merged over two rows too, and it gets one ID.
    ]


def test_rows_that_are_hidden_or_struck_through_get_a_warning(book):
    workbook = openpyxl.Workbook()
    for name in ("Name", "A", "B", "C", "D"):
        workbook.active.append([name])
    workbook.active.row_dimensions[3].hidden = True
    workbook.active["A4"].font = openpyxl.styles.Font(strike=True)
    workbook.active["A5"].font = openpyxl.styles.Font(bold=True)
    workbook.save("list.xlsx")
    outcome = book.assign_from("list.xlsx")
    assert (
        len(outcome.entries) == 4 and "hidden or struck through were read like the rest (line 3, 4)" in outcome.notes[0]
    )


def test_a_section_inside_a_merged_cell_is_no_object(book):
    save(Manifest=[["Operator", "Name"], ["Northwind", "Upper ring"], [None, "Blue Heron"], ["Tidewater", "TERN"]])
    merge("A2:A3")
    outcome = book.assign_from("list.xlsx")
    assert [(entry.name, entry.operator) for entry in outcome.entries] == [
        ("Blue Heron", "Northwind"),
        ("TERN", "Tidewater"),
    ]


def test_an_id_beside_a_merged_name_is_no_stock(book):
    save(Ids=[["Name", "ID"], ["VETERAN", str(GROUND)], [None, str(SIMULATED)]])
    merge("A2:A3")
    book.import_file("list.xlsx")
    assert [(entry.name, entry.state) for entry in book.entries()] == [("VETERAN", "assigned")] * 2


@pytest.mark.parametrize(
    ("header", "merged"),
    [
        ([["Name", "Operator", "Period"], [None, None, "(ms)"]], ["A1:A2", "B1:B2"]),
        ([["Satellite", "Operator", "Beacon"], ["Name", None, "Period (ms)"]], ["B1:B2"]),
        ([["Name", "Operator", "Clock settings"], [None, None, "Period (ms)"]], ["A1:A2", "B1:B2"]),
        ([["Name", "Operator", "Timing (ms)"], [None, None, "Period", "Pulse"]], ["A1:A2", "B1:B2", "C1:D1"]),
        ([["Name", "Operator", "Period (ms)", "Notes"]], ["D1:D2"]),
    ],
)
def test_a_header_of_two_rows(book, header, merged):
    save(Manifest=[*header, ["PETREL-1", "Northwind", 1]])
    merge(*merged)
    (entry,) = book.assign_from("list.xlsx").entries
    assert (entry.name, entry.operator, entry.period_s) == ("PETREL-1", "Northwind", 1e-3)


@pytest.mark.parametrize("shown", ['0.00 "ms"', 'General" ms"', '[Blue]0.00" ms"_)', r"0.00\ \m\s"])
def test_a_unit_that_only_the_cells_format_shows(book, shown):
    workbook = openpyxl.Workbook()
    for row in (["Name", "Period"], ["PETREL-1", 0.05]):
        workbook.active.append(row)
    workbook.active["B2"].number_format = shown
    workbook.save("list.xlsx")
    assert book.assign_from("list.xlsx").entries[0].period_s == 50e-6


def test_two_groups_that_each_have_a_name_need_a_choice(book, cli):
    save(Manifest=[["Launch", "Payload", "Host"], [None, "Name", "Name"], ["T1", "CAMERA", "ION"]])
    merge("A1:A2")
    assert cli("registry assign --from list.xlsx").refused("could be the name")
