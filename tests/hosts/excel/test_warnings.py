"""XLMORT_WARNINGS, from the cell through the add-in's VBA."""

import pytest

from tests.hosts.warned_table import SOUND, ending_at, warning_at
from tests.workbook_checks import laid_out
from xlmort.hosts.excel.probes import FIELD, RECORD, UNKNOWN, probes
from xlmort.hosts.excel.refusals import REFUSALS
from xlmort.workbooks.plan import Formula
from xlmort.workbooks.templates import NAMES

PADDING = "+0" * 130  # makes a formula too long for Evaluate


@pytest.fixture
def sheet(excel):
    for corner, table in {"A1": ending_at(62), "D1": ending_at(63), "G1": SOUND}.items():
        excel.put(corner, table)
    excel.put("J1", 1.0)
    return excel


def heard(excel, cells):
    excel.put("Z1", f"=XLMORT_WARNINGS({cells})")
    return excel.value("Z1").splitlines()


@pytest.mark.parametrize(
    ("formula", "ages"),
    [
        ("=ANNUITY_DUE(G1:H4,61,0.03)", []),
        ("=1+1", []),
        ("=1000*ANNUITY_DUE(A1:B4,60+J1,3%)-ANNUITY_DUE(D1:E4,61,0.03)+ANNUITY_DUE(A1:B4,60,0)", [62, 63]),
        ("=ANNUITY_DUE(G1:H4,61,ANNUITY_DUE(D1:E4,61,0.03)/100)", [63]),
        ("=IF(J1=1,0,ANNUITY_DUE(A1:B4,61,0.03))", []),
        ("=ANNUITY_DUE(A1:B4,51+ROW(),0.03)", [62]),
        (f"=ROUND(IF(J1=1,ANNUITY_DUE(D1:E4,61,0.03){PADDING},ANNUITY_DUE(A1:B4,61,0.03)),2)", [63]),
    ],
)
def test_a_formula_gives_the_warnings_of_the_calls_that_it_makes(sheet, formula, ages):
    sheet.put("A10", formula)
    assert heard(sheet, "A10") == [warning_at(age) for age in ages]


def test_a_range_gives_each_once_and_any_cell_of_a_spill_gives_its_formulas(sheet):
    sheet.put("A10", "=ANNUITY_DUE(D1:E4,{61;62},0.03)")
    sheet.put("B10", "=ANNUITY_DUE(A1:B4,61,0.03)")
    sheet.put("B11", "=ANNUITY_DUE(A1:B4,60,0.03)")
    assert sheet.value("A11") and sheet.value("B10") and sheet.value("B11")
    assert heard(sheet, "A10:B11") == [warning_at(63), warning_at(62)]
    assert heard(sheet, "A11") == [warning_at(63)]


def test_they_need_nothing_from_an_earlier_python_and_follow_the_inputs(sheet):
    sheet.put("A10", "=ANNUITY_DUE(CHOOSE(J1,A1:B4,D1:E4,G1:H4),61,0.03)")
    assert sheet.value("A10")
    sheet.windows.alive = False
    REFUSALS.__init__()
    assert heard(sheet, "A10") == [warning_at(62)]
    for choice, expected in ((2.0, warning_at(63)), (3.0, "")):
        sheet.put("J1", choice)
        assert sheet.value("Z1") == expected


def test_what_is_not_known_is_never_passed_as_free_of_warnings(sheet):
    sheet.put("A10", f"=ANNUITY_DUE(A1:B4,61{PADDING},0.03)")
    assert heard(sheet, "A10")[0].startswith("The warnings of Sheet1!A10 are not known")
    assert "not a reference" in heard(sheet, "ANNUITY_DUE(A1:B4,61,0.03)")[0]
    assert probes(f"C2{FIELD}=ANNUITY_DUE(table,[@age],0.03)").split(FIELD) == ["C2", "unknown", ""]
    sheet.windows.alive = sheet.windows.can_start = False
    assert "Python could not start" in heard(sheet, "A10:A11")[0]


def test_explain_error_shows_them(sheet):
    sheet.put("A10", "=ANNUITY_DUE(A1:B4,61,0.03)")
    assert sheet.press("explain_error", "A10") == [f"Warning: {warning_at(62)}"]


@pytest.mark.parametrize("name", NAMES)
def test_every_formula_of_a_template_can_be_followed(name):
    sheets = laid_out(name).plan.sheets
    contents = [block.content for sheet in sheets for block in sheet.blocks]
    contents += [entry.value for sheet in sheets for entry in sheet.entries.values()]
    found = probes(RECORD.join(f"A1{FIELD}{each}" for each in contents if isinstance(each, Formula)))
    assert found and UNKNOWN not in [record.split(FIELD)[1] for record in found.split(RECORD)]
