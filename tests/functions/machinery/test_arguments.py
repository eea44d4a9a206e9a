"""Blanks, options, windows and refusals, which every function gets from the registry."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from xlmort import InputError
from xlmort.core.axes import Window
from xlmort.core.content_cache import Cache
from xlmort.data.cells import CellError
from xlmort.functions import ANNUITY_DUE, DEATH_RATES, LIFE_EXPECTANCY, LIFE_TABLE, XLMORT_ERROR, XLMORT_HELP
from xlmort.functions.example_ranges import DEATHS, EXPOSURES, TEXTBOOK
from xlmort.functions.host_call import fit_to_range, host_call
from xlmort.functions.machinery.readers import read_window
from xlmort.functions.machinery.registry import REGISTRY

SULT = TEXTBOOK.rows()
DUE_65 = approx(13.5498, abs=5e-5)  # Dickson, Hardy and Waters, at 5%


@pytest.mark.parametrize("blank", [None, "", " ", [[None]], [[None], [""]], float("nan")])
def test_a_blank_optional_argument_takes_its_default(blank):
    assert ANNUITY_DUE(SULT, 65, 0.05, options=blank) == DUE_65


@pytest.mark.parametrize("interest", ["5%", "0,05", " 0.05 ", [[0.05]], np.float64(0.05)])
def test_numbers_may_be_text_with_either_decimal_mark(interest):
    assert ANNUITY_DUE(SULT, 65, interest) == DUE_65


def test_true_is_not_the_number_one():
    with pytest.raises(InputError, match="age is TRUE"):
        ANNUITY_DUE(SULT, True, 0.05)


@pytest.mark.parametrize(
    "options",
    [
        "growth=0.02; guarantee=5",
        " GROWTH = 2% ;Guarantee=5;",
        "growth=0,02;guarantee=5",
        [["growth", 0.02], ["guarantee", 5], [None, None]],
        [["Option", "Value"], ["Growth", "2%"], ["guarantee", 5], ["last_age", None]],
        [["growth=2%"], ["guarantee=5"]],
    ],
)
def test_options_read_the_same_however_they_are_written(options):
    # Growth of 2% at 7.1% is level at 5%.
    assert ANNUITY_DUE(SULT, 65, 0.071, options=options) == approx(ANNUITY_DUE(SULT, 65, 0.05, options="guarantee=5"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("garantee=5", 'The nearest is "guarantee"'),
        ("growth=1%; Growth=2%", '"growth" twice'),
        ("growth=1%, guarantee=5", 'Separate options with ";"'),
        ("growth", "option growth has no value"),
        ("benefit=increase", 'The nearest is "increasing"'),
        ("last_age=1,000", "no thousands separator"),
        ([["growth", CellError("#REF!")]], "#REF!"),
    ],
)
def test_a_bad_option_is_refused_with_its_cure(options, message):
    with pytest.raises(InputError, match=message):
        ANNUITY_DUE(SULT, 65, 0.05, options=options)


@pytest.mark.parametrize("given", [[["60 to 89"]], [["60-89"]], [[60.0, 89.0]], [[60], [89]], [list(range(60, 90))]])
def test_every_form_of_window(given):
    assert read_window(given) == Window(60, 89)


@pytest.mark.parametrize(
    ("given", "message"),
    [(-29.0, "subtraction"), (34820.0, "looks like a date"), ("89 to 60", "not a window"), ("sixty", "not a window")],
)
def test_a_mangled_window_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        read_window([[given]])


def test_a_column_with_a_row_gives_a_grid_and_equal_shapes_pair():
    grid = ANNUITY_DUE(SULT, [[20], [65]], [[0.03, 0.05]])
    assert [row[1] for row in grid] == approx([19.9664, 13.5498], abs=5e-5)
    assert ANNUITY_DUE(SULT, [[20], [65]], [[0.03], [0.05]]) == [[approx(grid[0][0])], [approx(grid[1][1])]]
    with pytest.raises(InputError, match="age is 2 by 1, interest is 3 by 1"):
        ANNUITY_DUE(SULT, [[20], [65]], [[0.03], [0.04], [0.05]])


def test_a_bad_cell_of_a_grid_is_an_error_there_alone_and_a_blank_label_is_blank():
    grid = ANNUITY_DUE(SULT, [[65], [None], [5]], [[0.05, 4]])
    assert grid[0][0] == DUE_65
    assert str(grid[0][1]).startswith("ANNUITY_DUE: interest")
    assert grid[1] == ["", ""]
    assert str(grid[2][0]).startswith("ANNUITY_DUE: age is 5")


def test_a_blank_term_in_a_list_of_cases_is_for_life():
    assert ANNUITY_DUE(SULT, [[65], [65]], 0.05, [[1], [None]]) == [[1], [DUE_65]]


def test_a_table_puts_its_message_below_the_error_and_the_next_function_passes_it_on():
    refused = host_call("DEATH_RATES", [EXPOSURES.rows(), DEATHS.rows()])
    assert refused == [[CellError("#VALUE!", refused[1][0])], [refused[1][0]]]
    as_a_sheet_passes_it = fit_to_range("DEATH_RATES", [[CellError()], refused[1]], 5, 3)
    assert host_call("LIFE_EXPECTANCY", [as_a_sheet_passes_it, 65]) == [refused[0]]
    assert XLMORT_ERROR(as_a_sheet_passes_it) == refused[1][0]
    assert XLMORT_ERROR(1.0) == XLMORT_ERROR(None) == ""


def test_no_traceback_reaches_a_cell(monkeypatch):
    monkeypatch.setattr(REGISTRY["LIFE_EXPECTANCY"], "compute", lambda **arguments: 1 / 0)
    [[cell]] = host_call("LIFE_EXPECTANCY", [SULT, 33.125])
    assert cell.message.startswith("LIFE_EXPECTANCY: xlmort itself failed (ZeroDivisionError)")


def test_only_registered_functions_can_be_called():
    assert "there is no function __import__" in host_call("__import__", ["os"])[0][0].message


def test_a_result_is_never_cut_to_fit_a_fixed_range():
    cut = fit_to_range("LIFE_TABLE", LIFE_TABLE(SULT), 10, 9)
    assert "112 rows by 9 columns" in cut[0][0].message
    assert (len(cut), len(cut[0]), cut[2][0]) == (10, 9, "")


def test_changing_a_result_or_an_argument_does_not_reach_the_cache():
    deaths, exposures = DEATHS.rows(), EXPOSURES.rows()
    DEATH_RATES(deaths, exposures)[1][1] = "spoilt"
    assert DEATH_RATES(deaths, exposures)[1][1] == deaths[1][1] / exposures[1][1]
    deaths[1][1] = 0.0
    assert DEATH_RATES(deaths, exposures)[1][1] == 0


def test_the_cache_drops_its_oldest_entry_when_full():
    cache, computed = Cache(budget=25_000), []
    for key in "abacab":
        cache.fetch(key, lambda key=key: computed.append(key), lambda _: 10_000)
    assert computed == list("abcb")


def test_a_data_frame_is_read_with_its_labels():
    frame = pd.DataFrame(SULT[1:], columns=SULT[0])
    assert LIFE_EXPECTANCY(frame, 65) == LIFE_EXPECTANCY(frame.set_index("Age"), 65) == LIFE_EXPECTANCY(SULT, 65)


def test_help_lists_every_function_and_each_default():
    assert {row[0] for row in XLMORT_HELP()[1:]} == set(REGISTRY)
    assert "Default: udd." in next(row[2] for row in XLMORT_HELP("annuity_due") if row[0] == "fractional")
