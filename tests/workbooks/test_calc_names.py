"""Calls as an .xlsx stores them for Calc."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlmort.workbooks.calc_names import CALC_PREFIX, calc_call, read_calc_formula

REFERENCES = ["rates", "$B$3", "'It''s, (odd)'!$A$1:$K$9", "A:C", "A1:INDEX(A1:A9,COUNT(A1:A9))", "OFFSET(A1,1,0)"]
VALUES = ["65", "1E5", "TRUE", '"a, ""b"") B3"', "{1,2;3,4}", "A1+1", "-A1", "SUM(A1:A3)", "INDEX({1,2},1)", "(A1+1)*2"]


def test_the_stored_form_never_changes():
    assert calc_call("LIFE_TABLE", ["rates", "2012", "", ""], (130, 9)) == (
        "_xlfn.IFNA(ORG.XLMORT.CALC.LIFE_TABLE(ORG.XLMORT.CALC.XLMORT_CELLS(rates),2012,"
        "ORG.XLMORT.CALC.XLMORT_SIZE(130,9)),ORG.XLMORT.CALC.XLMORT_TEXT())"
    )


@pytest.mark.parametrize(
    ("argument", "passed"),
    [
        *((each, f"XLMORT_CELLS({each})") for each in REFERENCES),
        *((each, each) for each in VALUES),
        ("0", "{0}"),
        ("IF(x>1,A1,0)", "IF(x>1,XLMORT_CELLS(A1),{0})"),
        (calc_call("CLOSE_TABLE", ["1"]), "CLOSE_TABLE(1,XLMORT_INNER())"),
    ],
)
def test_only_what_calc_would_spoil_is_wrapped(argument, passed):
    assert calc_call("SURVIVAL", [argument]).replace(CALC_PREFIX, "") == f"SURVIVAL({passed})"


@given(
    st.lists(st.sampled_from([*REFERENCES, *VALUES, "", "0", "IF(x>1,A1,0)"]), max_size=4),
    st.none() | st.tuples(st.integers(1, 999), st.integers(1, 999)),
)
def test_a_call_is_read_back_as_it_was_given(arguments, size):
    inner = calc_call("CLOSE_TABLE", [*arguments, "1"])
    stored = f'=IF(on,{calc_call("LIFE_TABLE", [inner, *arguments, "1"], size)},"")'
    given_text = ",".join([*arguments, "1"])
    assert read_calc_formula(stored) == (f'=IF(on,LIFE_TABLE(CLOSE_TABLE({given_text}),{given_text}),"")', size)


def test_other_formulas_are_left_as_they_are():
    formula = '=IFNA( [1]!LC_FIT(A1#, {0}), "x")'
    assert read_calc_formula(formula) == (formula, None)
