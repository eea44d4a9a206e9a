"""LIST_WARNINGS."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xlmort.functions import LIST_WARNINGS

LABELS = [["exclude", "Years given no weight"], ["leader", "Leader"]]


def test_each_warning_is_given_once_however_it_was_joined():
    cells = [["It jumps. Exclude it.\nIt is thin."], ["none"], [None], ["It jumps. Exclude it. It is thin."]]
    assert LIST_WARNINGS(cells) == "It jumps. Exclude it.\nIt is thin."
    assert LIST_WARNINGS([[""], ["none"]]) == "none"


def test_a_side_issue_is_kept_for_each_subject_unless_it_concerns_the_whole():
    cells = [["M6", "It rises."], ["M7", "It rises.\nIt jumps."], ["", "It jumps."], ["", "RH: It jumps."]]
    assert LIST_WARNINGS(cells) == "It jumps.\nM6: It rises.\nM7: It rises."


def test_a_fits_cell_of_several_warnings_repeats_none():
    cells = [["men: It jumps.\nwomen: It jumps."], ["men: It jumps. | women: It jumps."]]
    assert LIST_WARNINGS(cells) == "men: It jumps.\nwomen: It jumps."


def test_side_issues_that_differ_only_in_their_numbers_are_given_once():
    cells = [["Backtest", "LC, to 2020: It is 15% up.\nCBD, to 2021: It is 21% up. 4 more are alike."]]
    assert LIST_WARNINGS(cells) == "Backtest: LC, to 2020: It is 15% up. Others are alike."


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        ("Give its years to option exclude.", 'Give its years to the input "Years given no weight".'),
        ("Option leader prevents it.", 'The input "Leader" prevents it.'),
        ("Add exclude=2020-2022.", 'Set "Years given no weight" to 2020-2022.'),
        ('If so, add "exclude=1918 2020".', 'If so, set "Years given no weight" to 1918 2020.'),
        ("We exclude the leader.", "We exclude the leader."),
    ],
)
def test_an_option_is_called_what_the_workbook_calls_it(said, shown):
    assert LIST_WARNINGS([[said]], LABELS) == shown


@settings(max_examples=30, derandomize=True)
@given(st.lists(st.integers(0, 200), min_size=1, max_size=12))
def test_no_warning_is_lost(numbers):
    lines = [f"{number} cells have no weight." for number in numbers]
    assert LIST_WARNINGS([[line] for line in lines]).splitlines() == list(dict.fromkeys(lines))
