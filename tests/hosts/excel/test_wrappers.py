"""Formulas, from the cell through the add-in's VBA and xlwings' CallUDF to the engine and back."""

import datetime

import pytest
from pyopenvba.interpreter._values import VBAErrorValue
from pytest import approx

import xlmort
from tests.hosts.excel.model_excel import ADDIN_FOLDER, RUNTIME
from xlmort.data.cells import CellError
from xlmort.functions import ANNUITY_DUE, REGISTRY
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.hosts.excel.refusals import REFUSALS
from xlmort.hosts.excel.runtime import dll_name

VALUE, DUE_65 = CellError("#VALUE!"), approx(13.5498, abs=5e-5)  # Dickson, Hardy and Waters


@pytest.fixture
def sheet(excel):
    excel.put("A1", TEXTBOOK.rows())
    return excel


def result(excel, formula, at="E1"):
    excel.put(at, formula.replace("table", "A1:B112"))
    return excel.value(at)


def message(excel, at="E1"):
    excel.put("Z1", f"=XLMORT_ERROR({at})")
    return excel.value("Z1")


def test_a_single_value_comes_back_as_one(sheet):
    assert result(sheet, "=ANNUITY_DUE(table, 65, 0.05)") == DUE_65
    assert result(sheet, "=XLMORT_VERSION()") == xlmort.__version__


@pytest.mark.parametrize("term", ["", ", ", ", , , 0", ", D1", ', ""'])
def test_an_omitted_or_blank_argument_takes_its_default_and_is_never_zero(sheet, term):
    assert result(sheet, f"=ANNUITY_DUE(table, 65, 0.05{term})") == DUE_65


@pytest.mark.parametrize("call", ["table, 65", "table, 65, D1"])
def test_a_missing_required_argument_is_refused_by_name(sheet, call):
    assert result(sheet, f"=ANNUITY_DUE({call})") == VALUE
    assert message(sheet).startswith("ANNUITY_DUE: interest is blank")


@pytest.mark.parametrize(("formula", "code"), [("=NA()", "#N/A"), ("=1/0", "#DIV/0!"), ("=FILTER({1},{0})", "#CALC!")])
def test_an_error_in_an_optional_argument_is_not_read_as_a_blank(sheet, formula, code):
    sheet.put("D1", formula)
    assert result(sheet, "=ANNUITY_DUE(table, 65, 0.05, D1)") == VALUE
    assert f"term is the error {code}" in message(sheet)


def test_a_date_or_currency_format_changes_no_number(sheet):
    sheet.put("C1", [[65.0, 0.04567]])
    sheet.range("C1").vba_set("NumberFormat", "dd/mm/yyyy")
    sheet.range("D1").vba_set("NumberFormat", "$0.00")
    assert result(sheet, "=ANNUITY_DUE(table, C1, D1)") == ANNUITY_DUE(TEXTBOOK.rows(), 65, 0.04567)


def test_a_row_stays_a_row_and_a_column_a_column(sheet):
    for ages, rates in [("{40;65}", "{0.04,0.05}"), ("{40,65}", "0.05"), ("{40;65}", "0.05")]:
        result(sheet, f"=ANNUITY_DUE(table, {ages}, {rates})")
        rows = sheet.rows("E1#")
        assert (len(rows), len(rows[0])) == (1 + (";" in ages), 1 + ("," in ages + rates))
        assert rows[-1][-1] == DUE_65


@pytest.mark.parametrize(("ages", "bad"), [("{65;-1;-2}", ["E2", "E3"]), ("{65,-1,-2}", ["F1", "G1"])])
def test_each_bad_cell_of_a_grid_is_an_error_with_its_own_message(sheet, ages, bad):
    assert result(sheet, f"=ANNUITY_DUE(table, {ages}, 0.05)") == DUE_65
    assert [sheet.value(cell) for cell in bad] == [VALUE, VALUE]
    assert "-1" in message(sheet, bad[0]) and "-2" in message(sheet, bad[1])
    assert "-1" in message(sheet, "E1:G3") and message(sheet, "E1") == ""


def test_a_refused_table_shows_its_message_and_passes_it_on(sheet):
    assert result(sheet, '=LIFE_TABLE(table, , "perid")') == VALUE
    said = sheet.value("E2")
    assert said.startswith('LIFE_TABLE: basis is "perid"')
    assert result(sheet, "=ANNUITY_DUE(E1#, 65, 0.05)", "H1") == VALUE
    assert message(sheet, "H1") == said
    REFUSALS.__init__()  # as when the workbook is opened another day
    assert message(sheet, "E1") == said
    assert "Ctrl+Alt+F9" in message(sheet, "H1")


def test_a_message_survives_the_good_call_beside_it_but_not_its_own_cure(sheet):
    assert result(sheet, "=SUM(ANNUITY_DUE(table, -1, 0.05), ANNUITY_DUE(table, 65, 0.05))") == VALUE
    assert "-1" in message(sheet)
    sheet.put("C1", [[-1.0, 1.0]])
    assert result(sheet, "=ANNUITY_DUE(table, C1, 0.05)*D1") == VALUE
    sheet.put("C1", [[65.0, "text"]])
    assert sheet.value("E1") == VALUE and "-1" not in message(sheet)


def test_whole_columns_are_cut_to_the_used_range_before_they_cross(sheet):
    assert result(sheet, "=ANNUITY_DUE(A:B, 65, 0.05)") == DUE_65
    assert len(sheet.windows.calls[-1][2][2]) == 112


def test_a_whole_column_keeps_its_first_row_so_that_results_line_up(sheet):
    sheet.put("C3", 65.0)
    result(sheet, "=ANNUITY_DUE(table, C:C, 0.05)")
    assert sheet.rows("E1:E3") == [[""], [""], [DUE_65]]


def test_separate_ranges_are_refused_and_not_read_as_the_first(sheet):
    assert result(sheet, "=ANNUITY_DUE((A1:B50,A51:B112), 65, 0.05, 1)") == VALUE
    assert message(sheet) == "ANNUITY_DUE: mortality is several separate ranges. Give one rectangle."


def test_a_vast_range_never_crosses(sheet):
    assert sheet.model.run("LIFE_TABLE", sheet.range("A1:XEZ900000")) == VBAErrorValue(2015)
    assert "too many cells" in sheet.windows.calls[-1][2][2]


def test_no_work_is_done_in_the_function_wizard_but_other_dialogs_change_nothing(sheet):
    wizard, goal_seek = ("bosa_sdm_XL9", "EDTBX", "ScrollBar"), ("bosa_sdm_XL9", "EDTBX")
    idle = CellError("#N/A")
    cases = [
        ([(1, wizard)], True, idle),
        ([(2, goal_seek), (1, wizard)], True, idle),  # behind another Excel's dialog
        ([(1, wizard)], False, DUE_65),
        ([(1, goal_seek)], True, DUE_65),
        ([(2, wizard), (1, goal_seek)], True, DUE_65),  # the wizard is another Excel's
    ]
    for sheet.windows.open_dialogs, sheet.windows.editing, expected in cases:
        assert result(sheet, "=ANNUITY_DUE(table, 65, 0.05)") == expected
    assert len(sheet.windows.calls) == 3


def test_python_starts_once_in_its_own_folder_whatever_its_path(sheet):
    result(sheet, "=XLMORT_VERSION()&XLMORT_VERSION()")
    assert sheet.windows.starts == [(r"C:\Users\Ελένη Π\xlmort\python", RUNTIME.command)]
    assert sheet.windows.libraries == [rf"C:\Users\Ελένη Π\xlmort\dll\{dll_name(64)}"]
    assert sheet.windows.folder == r"C:\Downloads" and RUNTIME.command.isascii()


def test_a_python_that_died_is_restarted_by_the_next_call(sheet):
    result(sheet, "=XLMORT_VERSION()")
    sheet.windows.alive = False
    assert result(sheet, "=ANNUITY_DUE(table, 65, 0.05)") == DUE_65
    assert len(sheet.windows.starts) == 2 and not sheet.windows.dialogs


def test_a_call_that_kills_python_is_an_error_in_that_cell_alone(sheet):
    sheet.windows.deaths_to_come = 2
    assert result(sheet, "=ANNUITY_DUE(table, 64, 0.05)") == VALUE
    assert result(sheet, "=ANNUITY_DUE(table, 65, 0.05)", "E2") == DUE_65


def test_a_python_that_cannot_start_gives_one_message_and_is_tried_again_later(sheet):
    sheet.windows.can_start = False
    start = datetime.datetime(2026, 1, 1)
    for seconds in (0, 10, 100):
        sheet.model.freeze_clock(start + datetime.timedelta(seconds=seconds))
        assert [result(sheet, "=XLMORT_VERSION()", f"E{row}") for row in range(1, 6)] == [VALUE] * 5
    assert len(sheet.windows.starts) == 2
    assert sheet.windows.dialogs == [message(sheet)] and "xlmort doctor" in message(sheet)
    sheet.windows.can_start = True
    sheet.model.freeze_clock(start + datetime.timedelta(seconds=200))
    assert result(sheet, "=XLMORT_VERSION()") == xlmort.__version__


def test_slow_work_shows_in_the_status_bar_until_it_ends(excel, server, monkeypatch):
    name, seen, call = next(name for name in REGISTRY if REGISTRY[name].slow), [], server.CallUDF
    monkeypatch.setattr(server, "CallUDF", lambda *sent: seen.append(excel.application.status_bar) or call(*sent))
    excel.model.run(name)
    excel.model.run("XLMORT_VERSION")
    assert seen == [f"xlmort: calculating {name}...", False]


def test_opening_registers_help_for_every_function_and_argument(excel):
    excel.open_addin()
    assert excel.is_addin and set(excel.help) == {f"'xlmort.xlam'!{name}" for name in REGISTRY}
    for name, function in REGISTRY.items():
        category, description, helps = excel.help[f"'xlmort.xlam'!{name}"]
        assert category == f"xlmort {function.category}" and description == function.summary
        assert len(helps) == len(function.parameters) and all(0 < len(text) <= 255 for text in helps)


def test_links_to_another_copy_are_repaired_and_no_others(excel):
    others = [r"C:\Data\rates.xlsx", r"C:\Tools\notxlmort.xlam"]
    excel.links += [r"C:\Users\author\XLSTART\XLMORT.XLAM", *others, "https://files.example/xlmort.xlam"]
    assert excel.press("repair_links") == ["The formulas now use the xlmort on this computer."]
    own = excel.addin.vba_get("FullName")
    assert excel.links == [own, *others, own] and own.startswith(ADDIN_FOLDER)
    assert "no link" in excel.press("repair_links")[0] and not excel.windows.starts
    excel.links[0] = r"D:\xlmort.xlam"
    excel.open_addin()
    assert excel.links[0] == own
