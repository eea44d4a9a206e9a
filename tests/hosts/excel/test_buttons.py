"""The ribbon, from its callback through the VBA and the pinned xlwings' own Windows code to a model of Excel."""

from types import SimpleNamespace

import pytest
from pytest import approx

from tests.hosts.excel.pywin32_stand_in import ComError
from tests.shared_files import shared
from tests.workbook_checks import shipped
from xlmort import functions
from xlmort.core.axes import Window
from xlmort.data.cells import CellError
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark
from xlmort.functions import REGISTRY
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.hosts.excel import applying, file_buttons
from xlmort.hosts.excel.refusals import REFUSALS
from xlmort.hosts.new_workbook import calculated
from xlmort.workbooks.plan import Formula, Plan
from xlmort.workbooks.templates import NAMES
from xlmort.xlsx.package import Package
from xlmort.xlsx.zip_parts import read_parts

DEATHS, EXPOSURES = (matrix_rows(each.select(Window(85, 95), Window(2003, 2012))) for each in denmark())


@pytest.fixture
def textbook(excel):
    excel.put("B3", TEXTBOOK.rows())
    return excel


def settings(excel, kind, member):
    return [value for *key, value in excel.log if key == [f"Excel.{kind}", member]]


def test_from_deaths_to_a_price_by_buttons_alone(excel):
    excel.put("A4", DEATHS)
    excel.put("N4", EXPOSURES)
    before = excel.rows("A1:Z20")
    assert len(excel.press("fit_model", "C7", [..., ..., "85 to 95"])) == 3
    assert excel.press("forecast", "Fit!H9") == []
    assert excel.range("Forecast!E5").vba_get("Formula2").startswith("=KT_FORECAST(Fit!$E$5#, ")
    assert len(excel.press("price", "Closed rates!C9", ["2013", "85", ...])) == 3

    closed = functions.CLOSE_TABLE(functions.PROJECT_RATES(functions.LC_FIT(DEATHS, EXPOSURES)))
    assert dict(excel.rows("Price!A4:B20"))["Annuity-due"] == approx(functions.ANNUITY_DUE(closed, 85, 0.03, year=2013))
    assert excel.rows("Sheet1!A1:Z20") == before
    expected = ["Sheet1", "Fit", "Chart data", "Forecast", "Projected rates", "Closed rates", "Chart data 2", "Price"]
    assert excel.sheet_names == expected and excel.book.active_sheet.name == "Price"
    titles = settings(excel, "ChartTitle", "Text")
    assert titles == ["Level by age: ax", "Response by age: bx", "Period index: kt", "kt and its forecast"]
    assert len(settings(excel, "SeriesCollection", "NewSeries")) == 7
    assert excel.application.status_bar is False and excel.application.vba_get("ScreenUpdating")


@pytest.mark.parametrize("selection", ["B10", "B3:C114", "B:C"])
def test_a_cell_a_table_or_whole_columns_select_the_same_table(textbook, selection):
    textbook.press("price", selection, ["65", "5%"])
    assert dict(textbook.rows("Price!A4:B20"))["Annuity-due"] == approx(13.5498, abs=5e-5)


def test_the_grid_follows_its_inputs_and_its_formats_suit_a_decimal_comma(textbook):
    textbook.separators = ",.;"
    textbook.press("sensitivity_grid", "B3", [..., "65", "4%"])
    textbook.put("Sensitivity!B5", 0.05)
    assert textbook.rows("Sensitivity!F6#")[3][3] == approx(13.5498, abs=5e-5)
    assert {"0,00%", "0,0000"} <= set(settings(textbook, "Range", "NumberFormatLocal"))


def test_a_life_table_has_a_log_scale_and_a_second_press_gets_a_second_sheet(excel):
    excel.put("A1", [TEXTBOOK.rows()[0], *TEXTBOOK.rows()[-8:]])
    assert excel.press("life_table", "A1") == excel.press("life_table", "Sheet1!A1") == []
    assert excel.rows("Life table 2!E5#") == excel.rows("Life table!E5#") and excel.value("Life table!I6") == 100_000
    assert settings(excel, "Axis", "ScaleType") == [-4133] * 2


def test_imported_text_stays_text(excel, tmp_path):
    (path := tmp_path / "=Θνησιμότητα(1).csv").write_text("Age,qx\n0,0.01\n1-4,0.001\n", "utf-8")
    assert len(excel.press("import_data", answers=[str(path)])) == 1
    assert excel.rows("Data!A4:B6") == [["Age", "qx"], [0, 0.01], ["1-4", 0.001]]
    assert path.name in excel.value("Data!A2")


def test_check_chart_and_help_apply(excel):
    excel.put("A1", functions.DEATH_RATES(DEATHS, EXPOSURES))
    assert [excel.press(button, "Sheet1!B2") for button in ("check_data", "chart", "help")] == [[]] * 3
    assert excel.value("Data check!A4") == "Check" and excel.value("Help!A5").startswith("ANNUITY_DUE(")
    assert excel.value("Chart data!C8") == approx(DEATHS[1][1] / EXPOSURES[1][1])


def test_an_improvement_scale_is_shaded_either_side_of_zero(excel):
    counts = (matrix_rows(each.select(Window(60, 70), Window(1993, 2012))) for each in denmark())
    excel.put("A1", functions.DEATH_RATES(*counts))
    said = excel.press("improvement_scale", "B2", ["", ...])  # an empty answer is no Cancel
    assert "Scale" in excel.sheet_names, said
    assert settings(excel, "ColorScaleCriterion", "Type")[-1] == 0  # xlConditionValueNumber
    assert settings(excel, "ColorScaleCriterion", "Value")[-1] == 0


def test_records_are_studied_against_a_standard(textbook):
    born = [f"19{50 + n}-01-01" for n in range(4)]
    lives = [[day, "2019-01-01", "2020-06-01" if n % 2 else None, n % 2] for n, day in enumerate(born)]
    textbook.put("F1", [["born", "entry", "exit", "died"], *lives])
    said = textbook.press("study_records", "F2", ["2020-01-01", "2020-12-31", ..., "yes", "Sheet1!B4"])
    assert "Cells" in textbook.sheet_names, said


def test_policies_are_profit_tested(textbook):
    textbook.put("F1", REGISTRY["PROFIT_TEST"].example["policies"].rows()[:2])
    said = textbook.press("profit_test", "B4", ["Sheet1!F1"])
    assert len(textbook.sheet_names) > 1, said


def test_a_fit_is_simulated(excel):
    excel.put("A1", functions.LC_FIT(DEATHS, EXPOSURES))
    said = excel.press("simulate", "A1", ["85", ...])
    assert len(excel.sheet_names) > 1, said


def test_cancelling_writes_nothing_and_a_bad_answer_is_asked_again(textbook):
    first, second = textbook.press("price", "B3", ["old"])
    assert second.endswith(first) and '"old"' in second and textbook.sheet_names == ["Sheet1"]


def test_an_empty_or_scattered_selection_is_asked_for_again(textbook):
    assert "Click in" in textbook.press("price", "H1")[0]
    assert "separate ranges" in textbook.press("price", "B3:C9,B20:C30", ["Sheet1!B4", "65", "5%"])[0]
    assert "Price" in textbook.sheet_names


def test_a_failure_half_way_takes_its_sheets_away(textbook, monkeypatch):
    def refuse(*_):
        raise ComError("Excel is busy")

    monkeypatch.setattr(applying, "draw_chart", refuse)
    assert "could not finish" in textbook.press("sensitivity_grid", "B3", [..., ..., ...])[-1]
    assert textbook.sheet_names == ["Sheet1"] and textbook.application.vba_get("ScreenUpdating")


def test_a_protected_workbook_is_refused_before_any_question(textbook):
    textbook.book.vba_get("Protect", [], {"Structure": True})
    (said,) = textbook.press("price", "B3")
    assert "protected" in said


def test_a_protected_sheet_with_hidden_formulas_still_calculates_and_can_be_selected(textbook):
    textbook.put("E1", "=ANNUITY_DUE(B3:C114, -1, 0.05)")
    textbook.range("A1:E9").vba_set("FormulaHidden", True)
    textbook.book.active_sheet.vba_get("Protect")
    assert "age" in textbook.press("explain_error", "E1")[0]
    assert "Select all of it" in textbook.press("price", "B3", ["Sheet1!B3:C114", "65", "5%"])[0]
    assert "Price" in textbook.sheet_names


def test_a_button_says_once_that_python_cannot_start(excel):
    excel.windows.can_start = False
    (said,) = excel.press("help")
    assert said.startswith("XLMORT: Python could not start")
    excel.windows.can_start = True
    assert excel.press("help") == []


def test_explain_error_gives_the_message_even_after_reopening(textbook):
    textbook.put("E1", "=ANNUITY_DUE(B3:C114, {65;-7}, 0.05)")
    textbook.put("G1", "=LC_FITT(1)")
    assert textbook.value("E2") == CellError()
    said = textbook.press("explain_error", "E2")
    assert said[0].startswith("E2: ANNUITY_DUE: age") and "-7" in said[0]
    assert textbook.press("explain_error", "E1") == said
    REFUSALS.__init__()
    assert textbook.press("explain_error", "E2") == said
    assert "Repair links" in textbook.press("explain_error", "G1")[0]
    assert textbook.press("explain_error", "B5") == ["The selection shows no error, and has no warning."]


def test_new_from_template_opens_a_workbook_on_the_users_files(excel):
    files = [str(shared(f"data/hmd/GRC/{name}_1x1.txt")) for name in ("Deaths", "Exposures")]
    assert len(excel.press("new_pricing", answers=["yes", "no", "no", files[0], "female", files[1]])) == 6
    assert 10 < Package(excel.opened[0]).named_value("annuity_due_65") < 25
    assert b"Greece" in read_parts(excel.opened[0])["xl/sharedStrings.xml"]


@pytest.mark.parametrize(("answer", "tried"), [("no", []), ("yes", list(NAMES))])
def test_self_test_opens_its_workbook_after_trying_the_templates_if_asked(excel, monkeypatch, answer, tried):
    monkeypatch.setattr(file_buttons, "new_workbook", lambda name: SimpleNamespace(package=None))
    monkeypatch.setattr(file_buttons, "trial", lambda name, *_: name)
    monkeypatch.setattr(file_buttons, "self_test_file", lambda trials: " ".join(trials).encode())
    assert len(excel.press("self_test", answers=[answer])) == 1 and excel.opened == [" ".join(tried).encode()]


@pytest.mark.parametrize("button", ["freeze", "share"])
def test_a_copy_needs_no_add_in_and_replaces_no_file(excel, tmp_path, button):
    original = Package(shipped("pricing"))
    excel.copy = original.to_bytes()
    (taken := tmp_path / "taken.xlsx").write_text("mine")
    dialogs = excel.press(button, answers=[str(taken), str(tmp_path / "copy")])
    assert "already exists" in dialogs[1] and taken.read_text() == "mine"
    copy = (tmp_path / "copy.xlsx").read_bytes()
    assert not any("externalLink" in name or b"[1]!" in part for name, part in read_parts(copy).items())
    assert Package(copy).named_value("annuity_due_65") == approx(original.named_value("annuity_due_65"))


@pytest.mark.parametrize("answer", ["yes", "no"])
def test_a_copy_leaves_out_personal_columns_if_the_user_says_so(excel, tmp_path, answer):
    plan = Plan()
    sheet = plan.sheet("Lives", "Lives")
    records = [["name", "born", "entry", "exit", "died"], ["A. Member", "1950-01-01", "2020-01-01", None, 0]]
    block = sheet.block("A4", records, (2, 5))
    sheet.block("G4", Formula(f'=EXPOSED_TO_RISK({block}, "2020-01-01", "2020-12-31")'), (5, 3))
    excel.copy = calculated(plan)[0].to_bytes()
    dialogs = excel.press("share", answers=[str(tmp_path / "copy"), answer])
    assert "personal" in dialogs[1] and "born" in dialogs[1] and "--" not in dialogs[2]
    parts = read_parts((tmp_path / "copy.xlsx").read_bytes()).values()
    assert any(b"1950-01-01" in part for part in parts) == (answer == "no")
