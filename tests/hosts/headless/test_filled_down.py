"""Formulas that differ only in their relative rows have one shape."""

import pytest

from xlmort.xlsx.formula_text import filled_down, with_rows


def test_copies_that_read_other_rows_share_a_shape():
    assert filled_down("=E11*Years!X5+A12+$B$2", 12)[0] == filled_down("=E99*Years!X12+A100+$B$2", 100)[0]


@pytest.mark.parametrize("formula", ["=YLD1*2", "=X0+1", "='Q2 sales'!rate", "=SUM(A4:A9)", '="A7"'])
def test_names_ranges_and_text_are_left_as_they_are(formula):
    assert filled_down(formula, 12) == (formula, ())


@pytest.mark.parametrize(
    "formula", ["=E11*Years!X5+A12+$B$2", "=SUM(A4:A12)", "=987651+A3", "=" + "+".join(f"A{n}" for n in range(1, 15))]
)
def test_a_shape_and_its_rows_give_the_formula_back(formula):
    assert with_rows(*filled_down(formula, 12)) == formula
