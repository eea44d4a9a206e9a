"""What Excel and other programs write that xlmort's own writer does not, and values that no cell can hold."""

import io
import math

import openpyxl
import pytest

from tests.xlsx.test_worksheet import PART, workbook_with
from xlmort.data.cells import CellError
from xlmort.hosts.headless.calculation import calculate
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package
from xlmort.xlsx.worksheet import MAIN
from xlmort.xlsx.zip_parts import read_parts

X14AC = "http://schemas.microsoft.com/office/spreadsheetml/2009/9/ac"


def package_of(rows):
    return Package(workbook_with(f'<worksheet xmlns="{MAIN[1:-1]}"><sheetData>{rows}</sheetData></worksheet>'.encode()))


@pytest.mark.parametrize(
    ("first", "filled"),
    [
        ("SUM(A1:INDEX(A:A,2))", "SUM(B2:INDEX(B:B,2))"),
        ("SUM(Sheet!A1:Sheet!A2,INDEX(1:1,1):A1)", "SUM(Sheet!B2:Sheet!B3,INDEX(2:2,1):B2)"),
        ("'A1 b'!$A1+Sheet!#REF!+A$1+$A$1", "'A1 b'!$A2+Sheet!#REF!+B$1+$A$1"),
        ('IF(Z9="A1",\n  LOG10(A1), 1E+3)', 'IF(AA10="A1",\n  LOG10(B2), 1E+3)'),
        ("SUM(Jan:Dec!A1)+YLD1+x0+q1.x+T[[#This Row],[A1]]", "SUM(Jan:Dec!B2)+YLD1+x0+q1.x+T[[#This Row],[A1]]"),
        ("[1]!ANNUITY_DUE(_xlfn.ANCHORARRAY($F$1),A1,,{1,2})", "[1]!ANNUITY_DUE(_xlfn.ANCHORARRAY($F$1),B2,,{1,2})"),
    ],
)
def test_a_shared_formula_moves_its_relative_references_and_nothing_else(first, filled):
    package = package_of(
        f'<row r="1"><c r="C1"><f t="shared" ref="C1:D2" si="0">{first}</f></c></row>'
        '<row r="2"><c r="D2"><f t="shared" si="0"/></c></row>'
    )
    saved = openpyxl.load_workbook(io.BytesIO(package.to_bytes())).active
    assert [saved["C1"].value, saved["D2"].value] == [f"={first}", f"={filled}"]


def test_rows_and_cells_that_declare_their_own_namespaces_survive_a_change():
    package = package_of(
        f'<row xmlns:x14ac="{X14AC}" r="1" ht="30" customHeight="1" x14ac:dyDescent="0.25">'
        f'<x:c xmlns:x="{MAIN[1:-1]}" r="A1"><x:v>1</x:v></x:c>'
        f'<c xmlns="{MAIN[1:-1]}" r="B1" t="b"><v>true</v></c></row>'
    )
    assert package.sheets["Sheet"].values(Area("Sheet", 1, 1, 1, 2)) == [[1, True]]
    package.sheets["Sheet"].set_constant(1, 2, 2.0)
    saved = openpyxl.load_workbook(io.BytesIO(package.to_bytes())).active
    assert list(saved.values) == [(1, 2)] and saved.row_dimensions[1].height == 30


def test_a_volatile_spill_that_shrinks_leaves_no_empty_formula_behind():
    package = package_of(
        '<row r="1"><c r="A1" cm="1"><f t="array" aca="1" ref="A1:A2" ca="1">7</f><v>0</v></c></row>'
        '<row r="2"><c r="A2"><f ca="1"/><v>0</v></c></row>'
    )
    calculate(package)
    assert b'<c r="A2"/>' in read_parts(package.to_bytes())[PART]


def test_what_no_cell_can_hold_is_stored_as_an_error():
    package = package_of("")
    package.sheets["Sheet"].set_results(1, 1, [["a" * 32_768, 1.0, math.inf, math.nan]])
    assert Package(package.to_bytes()).sheets["Sheet"].values(Area("Sheet", 1, 1, 1, 4)) == [
        [CellError("#VALUE!"), 1, CellError("#NUM!"), CellError("#NUM!")]
    ]
