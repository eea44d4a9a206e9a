"""What goes wrong only in a running Excel: its closing, its keys, its dialogs' limits and its own calculation."""

import gc
import re
import weakref

import pytest

from tests.hosts.excel.com_objects import Dispatch
from xlmort.functions import REGISTRY
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.hosts.excel.vba_source import LONGEST_NAMES, wrapper


@pytest.fixture
def no_collector():
    """An idle server never collects by itself."""
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize(
    ("button", "answers"),
    [("price", ["65", "5%"]), ("price", ["old"]), ("check_data", []), ("explain_error", []), ("share", [])],
)
def test_python_holds_nothing_of_excel_after_a_button(excel, monkeypatch, no_collector, button, answers):
    held, make = [], Dispatch.__init__
    monkeypatch.setattr(Dispatch, "__init__", lambda self, *given: held.append(weakref.ref(self)) or make(self, *given))
    excel.put("A1", TEXTBOOK.rows())
    excel.press(button, "A1", answers)
    excel.windows.calls.clear()
    excel.log.clear()
    assert held and [each() for each in held if each() is not None] == []


def test_closing_the_add_in_ends_python_and_a_later_call_starts_it_again(excel):
    excel.close_addin()
    assert not excel.windows.libraries
    excel.model.run("XLMORT_VERSION")
    excel.close_addin()
    assert not excel.windows.alive
    excel.model.run("XLMORT_VERSION")
    assert excel.windows.alive and len(excel.windows.starts) == 2


@pytest.mark.parametrize("name", ["XLMORT_VERSION", "XLMORT_ERROR", "XLMORT_WARNINGS", None])
def test_esc_is_switched_off_by_every_way_in(excel, name):
    excel.model.run(name) if name else excel.press("explain_error")
    assert excel.cancel_key == 0  # xlDisabled


def test_every_functions_argument_names_fit_the_dialog():
    for function in REGISTRY.values():
        names = re.findall(r"Optional (\w+) As", wrapper(function))
        assert len(set(names)) == len(function.parameters) and len(",".join(names)) <= LONGEST_NAMES, function.name


def test_twenty_populations_can_be_stacked(excel):
    excel.put("A1", [["mx", 2000, 2001], [60, 0.01, 0.02], [61, 0.02, 0.03]])
    excel.put("E1", f"""=STACK_POPULATIONS({",".join(f'"P{n}",A1:C3' for n in range(1, 21))})""")
    assert {f"P{n}" for n in range(1, 21)} <= {cell for row in excel.rows("E1#") for cell in row}


def test_a_new_sheet_goes_after_the_last_visible_one_and_moves_none(excel):
    excel.put("A1", TEXTBOOK.rows())
    excel.book.add_sheet("Secret").vba_set("Visible", 2)  # xlSheetVeryHidden
    excel.press("price", "Sheet1!A1", ["65", "5%"])
    assert excel.sheet_names == ["Sheet1", "Price", "Secret"]
