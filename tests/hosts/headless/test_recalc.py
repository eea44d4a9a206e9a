"""Recalculation of workbooks that a user, and not a template, has laid out."""

import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

from xlmort import InputError
from xlmort.functions import LIFE_TABLE
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.hosts.headless.calculation import Calculation, calculate
from xlmort.hosts.headless.recalc import recalculate, set_inputs
from xlmort.workbooks.calc_names import calc_call
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package

TABLE = "$A$1:$B$112"


def workbook(cells, names=None):
    """The textbook table in A:B, and plain formulas, as openpyxl writes them."""
    book = openpyxl.Workbook()
    book.active.title = "My sheet"
    for row in TEXTBOOK.rows():
        book.active.append(row)
    for at, value in cells.items():
        book.active[at] = value
    for name, target in (names or {}).items():
        book.defined_names[name] = openpyxl.workbook.defined_name.DefinedName(name, attr_text=target)
    book.save(data := io.BytesIO())
    return Package(data.getvalue())


def values(package):
    """As another program reads the saved file."""
    return openpyxl.load_workbook(io.BytesIO(package.to_bytes()), data_only=True).worksheets[0]


@pytest.mark.parametrize("prefix", ["", "[1]!", "xlmort.xlam!", r"'C:\Users\A b\XLSTART\xlmort.xlam'!", "_xludf."])
def test_a_call_is_known_under_each_prefix_and_omitted_arguments_are_not_zero(prefix):
    package = workbook({"D1": f"=1000*{prefix}annuity_due({TABLE}, 65, 5%, , E9)"})
    assert calculate(package) == []
    assert values(package)["D1"].value == approx(13549.8, abs=0.05)


def test_a_spill_grows_and_shrinks_and_its_readers_follow():
    package = workbook(
        {
            "D1": 100,
            "F1": f'=LIFE_TABLE({TABLE},,,"from_age="&first)',
            "D2": "=ROWS(F1#)",
            "D3": "=ROWS(whole)",
            "D4": "=N3",
        },
        {"first": "'My sheet'!$D$1", "whole": "_xlfn.ANCHORARRAY('My sheet'!$F$1)"},
    )
    for age in (100, 20, 125):
        set_inputs(package, {"FIRST": str(age)})
        assert calculate(package) == []
        package, sheet = Package(package.to_bytes()), values(package)
        assert sheet["D2"].value == sheet["D3"].value == 132 - age
        assert sheet["D4"].value == LIFE_TABLE(TEXTBOOK.rows(), options=f"from_age={age}")[2][8]
        assert sheet.cell(133 - age, 6).value is None
    assert b"XLDAPR" in package.parts["xl/metadata.xml"]


def test_a_spill_of_more_than_ten_thousand_cells():
    package = workbook({"D1": f"=ANNUITY_DUE({TABLE}, A2:A111, TRANSPOSE(A2:A101)/1000)", "C1": "=COUNT(D1#)"})
    assert calculate(package) == []
    assert values(package)["C1"].value == 11_000


def test_a_spill_never_overwrites_a_cell():
    package = workbook({"D1": f"=LIFE_TABLE({TABLE})", "F7": "mine"})
    [fault] = calculate(package)
    assert str(fault).startswith("My sheet!D1: #SPILL! the result needs D1:L112, but F7 is not empty")
    assert values(package)["F7"].value == "mine"


def test_each_cell_in_error_is_named_and_a_deliberate_na_is_not():
    package = workbook(
        {
            "D1": f"=ANNUITY_DUE({TABLE}, 65, 4)",
            "D2": "=XLMORT_ERROR(D1)",
            "D3": "=IF(TRUE, NA())",
            "D4": "=MATCH(999, A1:A5, 0)",
            "D5": "=NO_SUCH_FUNCTION(1)",
            "D6": "=D6+1",
            "D7": '=LEN("LC_FIT(A1#")',
            "D8": "=A2:A5*2",
            "E1": "=Absent!A1",
        }
    )
    faults = {fault.cell.a1: fault.error for fault in calculate(package)}
    assert set(faults) == {"D1", "D4", "D5", "D6", "D8", "E1"}
    assert faults["D1"].message.startswith("ANNUITY_DUE: interest is 4")
    assert values(package)["D2"].value == faults["D1"].message
    assert values(package)["D7"].value == 10


def test_charts_formats_and_spill_marks_survive_and_charts_show_the_new_values():
    book = xlsxwriter.Workbook(data := io.BytesIO())
    sheet = book.add_worksheet("S")
    sheet.write("A1", 2)
    sheet.write_dynamic_array_formula("B1:B3", "={1;2;3}*A1", book.add_format({"bold": True}))
    chart = book.add_chart({"type": "line"})
    chart.add_series({"values": "=S!$B$1:$B$3"})
    sheet.insert_chart("D1", chart)
    book.close()
    package = Package(data.getvalue())
    set_inputs(package, {"S!A1": "7"})
    assert calculate(package) == []
    before, after = zipfile.ZipFile(data), zipfile.ZipFile(io.BytesIO(package.to_bytes()))
    assert before.namelist() == after.namelist()
    for part in ("xl/styles.xml", "xl/metadata.xml", "xl/drawings/drawing1.xml"):
        assert before.read(part) == after.read(part)
    assert b"<c:v>21</c:v>" in after.read("xl/charts/chart1.xml")
    assert b'cm="1"><f t="array" ref="B1:B3">' in after.read("xl/worksheets/sheet1.xml")
    assert values(package)["B3"].font.b


def test_shared_formulas_are_calculated_for_their_own_cells():
    package = workbook({"D2": "=A2*2", "D3": "=0"})
    part = "xl/worksheets/sheet1.xml"
    shared = package.parts[part].replace(b"<f>A2*2</f>", b'<f t="shared" ref="D2:D3" si="0">A2*2</f>')
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in (package.parts | {part: shared.replace(b"<f>0</f>", b'<f t="shared" si="0"/>')}).items():
            archive.writestr(name, content)
    package = Package(data.getvalue())
    calculate(package)
    assert values(package)["D3"].value == 42


def test_text_that_is_set_stays_text():
    package = workbook({"D1": 1, "D2": "=D1"}, {"note": "'My sheet'!$D$1"})
    set_inputs(package, {"note": "=1+1"})
    assert calculate(package) == []
    assert values(package)["D2"].value == "=1+1"


@pytest.mark.parametrize(
    ("name", "message"), [("rat", 'The nearest is "rate"'), ("twice", "by a formula"), ("ages", "Set a single cell")]
)
def test_only_a_named_input_can_be_set(name, message):
    names = {"rate": "'My sheet'!$D$1", "twice": "'My sheet'!$D$2", "ages": "'My sheet'!$A$2:$A$9"}
    with pytest.raises(InputError, match=message):
        set_inputs(workbook({"D1": 1, "D2": "=2*D1"}, names), {name: "3"})


def test_no_file_is_overwritten_unasked_and_a_bad_one_is_named(tmp_path):
    source, target = tmp_path / "in.xlsx", tmp_path / "out.xlsx"
    source.write_bytes(workbook({}).to_bytes())
    target.write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        recalculate(source, target, {})
    with pytest.raises(InputError, match=r"out\.xlsx is not a readable"):
        recalculate(target, tmp_path / "other.xlsx", {})
    assert target.read_text() == "mine"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("SUMPRODUCT(--ISERROR(1/(A2:A5-21)))", 1),
        ("SUMPRODUCT(--ISNUMBER(A1:A5))", 4),
        ("SUMPRODUCT(ABS(A2:A5-22))", 4),
        ("SUMPRODUCT(LEN(A1:B1))", 5),
        ('SUMPRODUCT(--(LEFT(A1:B1,1)="q"))', 1),
        ("SUMPRODUCT(ROW(A2:A5))", 14),
        ("SUMPRODUCT(COLUMN(A2:C2))", 6),
        ('SUMPRODUCT(COUNTIF(A2:A5,">"&A2:A5))', 6),
        ("SUMPRODUCT(MATCH(A3:A4,A2:A5,0))", 5),
        ("SUMPRODUCT(MOD(A2:A4,{2,3}))", 1 + 3),
        ("SUMPRODUCT(ROUND(EXP(LN(INDEX(ages,0,1))),0))", 86),
        (f"SUMPRODUCT(ROUND(ANNUITY_DUE({TABLE},{{40;65}},0.05),1))", 18.5 + 13.5),
    ],
)
def test_a_function_of_one_value_applies_to_each_cell_of_an_array(formula, expected):
    package = workbook({"D1": f"={formula}"}, {"ages": "'My sheet'!$A$2:$A$5"})
    assert calculate(package) == []
    assert values(package)["D1"].value == approx(expected)


def test_a_count_of_the_errors_in_a_spill_follows_it():
    grid = f"=ANNUITY_DUE({TABLE}, E1:E3, 0.05)"
    package = workbook({"E1": 60, "E2": 65, "E3": 70, "F1": grid, "D1": "=SUMPRODUCT(--ISERROR(F1#))"})
    calculation, counts = Calculation(package), []
    for row, age in ((3, 70.0), (3, -1.0), (2, -1.0), (3, 70.0)):
        calculation.set_value(Area("My sheet", row, 5), age)
        calculation.run()
        counts.append(calculation.value(Area("My sheet", 1, 4)))
    assert counts == [0, 1, 2, 1]


def test_a_large_fixed_range_holds_empty_text_beyond_its_result_as_that_grows_shrinks_and_fails():
    book = xlsxwriter.Workbook(data := io.BytesIO())
    sheet = book.add_worksheet("My sheet")
    for row, cells in enumerate(TEXTBOOK.rows()):
        sheet.write_row(row, 0, cells)
    sheet.write("D1", 60)
    sheet.write("BZ50", "beside")
    call = calc_call("LIFE_TABLE", [TABLE, "", "", '"from_age="&D1'], (120, 60))
    sheet.write_array_formula("F1:BM120", f"={call}")
    readers = (
        "=COUNT(F1:F120)",
        "=COUNTA(F1:BM120)",
        "=ISTEXT(BM120)",
        "=SUMPRODUCT(--ISERROR($F$1:$BM$120))",
        "=BZ50",
    )
    sheet.write_column("D2", readers)
    book.close()
    calculation = Calculation(Package(data.getvalue()))
    for age in (60.0, 20.0, 100.0, -1.0, 90.0):
        calculation.set_value(Area("My sheet", 1, 4), age)
        calculation.run()
        found = [calculation.value(Area("My sheet", row, 4)) for row in range(2, 7)]
        assert found == [131 - age if age > 0 else 0, 7200, True, age < 0, "beside"], age  # the table ends at 130
