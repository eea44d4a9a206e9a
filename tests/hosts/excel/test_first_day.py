"""What goes wrong only in a running Excel: its closing, its keys, its dialogs' limits and its own calculation."""

import gc
import re
import weakref
from functools import partial

import pytest

from tests.hosts.excel.com_objects import Dispatch
from xlmort.functions import REGISTRY
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.hosts.excel import reading
from xlmort.hosts.excel.buttons import ACTIONS
from xlmort.hosts.excel.vba_source import wrapper


@pytest.fixture
def made(monkeypatch):
    """Weak references to the objects of Excel that Python has had. An idle server never collects by itself."""
    references, make = [], Dispatch.__init__

    def noted(self, *given):
        references.append(weakref.ref(self))
        make(self, *given)

    monkeypatch.setattr(Dispatch, "__init__", noted)
    gc.disable()
    yield references
    gc.enable()


def held_after(excel, made, button, answers=()):
    excel.windows.keeps_calls = False
    excel.press(button, "Sheet1!A1", answers)
    excel.log.clear()
    assert made
    return [each() for each in made if each() is not None]


def test_python_holds_nothing_of_excel_after_any_button(excel, made):
    excel.put("A1", [TEXTBOOK.rows()[0], *TEXTBOOK.rows()[-8:]])
    for button, answers in [*((button, []) for button in ACTIONS), ("price", ["old"]), ("price", ["125", "5%"])]:
        assert held_after(excel, made, button, answers) == [], button
    assert "Price" in excel.sheet_names


def test_nor_if_a_library_keeps_an_exception_as_some_do_when_first_imported(excel, made, monkeypatch):
    kept = []

    def importing(*_):
        try:
            raise ImportError
        except ImportError as error:
            kept.append(error)

    monkeypatch.setattr(reading, "formula_in", lambda *given: importing(*given) or "")
    assert held_after(excel, made, "price") == [] and kept


def test_a_formula_sends_python_none_of_excels_objects(excel, made):
    excel.put("A1", TEXTBOOK.rows())
    excel.put("E1", "=ANNUITY_DUE(A1:B112, 65, 0.05)")
    excel.put("E2", "=XLMORT_ERROR(E1)&XLMORT_WARNINGS(E1)")
    assert excel.value("E2") == "" and len(excel.windows.calls) > 2 and not made


def test_closing_the_add_in_ends_python_and_a_later_call_starts_it_again(excel):
    for book in (excel.addin, excel.book):
        book.vba_set("Saved", True)
    excel.close_addin()
    assert not excel.windows.libraries
    excel.model.run("XLMORT_VERSION")
    excel.close_addin()
    assert not excel.windows.alive
    excel.model.run("XLMORT_VERSION")
    assert excel.windows.alive and len(excel.windows.starts) == 2


def test_python_outlives_a_close_that_may_be_cancelled_but_not_the_add_in(excel):
    excel.model.run("XLMORT_VERSION")
    excel.addin.vba_set("Saved", True)
    excel.book.vba_set("Saved", False)
    excel.close_addin()
    assert excel.windows.alive
    excel.unload_addin()
    assert not excel.windows.alive


def test_esc_is_switched_off_by_every_way_in(excel):
    calls = [partial(excel.model.run, name) for name in ("XLMORT_VERSION", "XLMORT_ERROR", "XLMORT_WARNINGS")]
    for way_in in (*calls, partial(excel.press, "explain_error"), excel.open_addin):
        excel.cancel_key = None
        way_in()
        assert excel.cancel_key == 0, way_in  # xlDisabled


def test_every_functions_argument_names_fit_the_dialog():
    # xlwings' issue 1489: the number of arguments plus the characters of their names may be 254, and not 255.
    for function in REGISTRY.values():
        names = re.findall(r"Optional (\w+) As", wrapper(function))
        assert len(set(names)) == len(function.parameters) and len(names) + len("".join(names)) <= 254, function.name


def test_twenty_populations_can_be_stacked(excel):
    excel.put("A1", [["mx", 2000, 2001], [60, 0.01, 0.02], [61, 0.02, 0.03]])
    excel.put("E1", f"""=STACK_POPULATIONS({",".join(f'"P{n}",A1:C3' for n in range(1, 21))})""")
    assert {f"P{n}" for n in range(1, 21)} <= {cell for row in excel.rows("E1#") for cell in row}


def test_a_new_sheet_goes_after_the_last_visible_one_and_moves_none(excel):
    excel.put("A1", TEXTBOOK.rows())
    excel.book.add_sheet("Secret").vba_set("Visible", 2)  # xlSheetVeryHidden
    excel.press("price", "Sheet1!A1", ["65", "5%"])
    assert excel.sheet_names == ["Sheet1", "Price", "Secret"]


def test_one_sheet_is_added_however_many_are_selected(excel, monkeypatch):
    # Microsoft's reference for Sheets.Add: Count is by default the number of selected sheets.
    added, invoke = [], Dispatch._invoke

    def noted(self, name, *arguments, **named):
        if name == "Add" and self._target.vba_type_name == "Sheets":
            added.append(arguments[2:])
        return invoke(self, name, *arguments, **named)

    monkeypatch.setattr(Dispatch, "_invoke", noted)
    excel.press("help")
    assert set(added) == {(1,)}
