"""The rules are those of Microsoft's "Implicit intersection operator: @" and "Formula vs Formula2"."""

import pytest

from xlmort.workbooks.array_evaluation import needs_array_evaluation


def needs(formula):
    return needs_array_evaluation(formula, {"models"}.__contains__)


@pytest.mark.parametrize(
    "formula",
    [
        "=A1:A5",
        "=A1:A5*2",
        "=SUM(A1:A5*B1:B5)",
        "=MAX(ABS('A sheet'!$A$1:$A$5))",
        '=TEXTJOIN(", ", TRUE, IF(models<>"", models, ""))',
        "=INDEX(A1#, MATCH(TRUE, B1:B5>0, 0), 1)",
        "=SUMPRODUCT(IF(A1:A5>0, B1:B5, 0))",
        "=SUMPRODUCT(IFERROR(1/A1:A5, 0))",
        "=MATCH(models, A1:A5, 0)",
        "=LEN(INDEX(A1#, 0, 2))",
        "=LEN(A1:INDEX(A1:A9, 3))",
        "=ANNUITY_DUE(A1#, B1:B5+1, 0.03)",
        "=SUM(2*OFFSET(A1, 0, 0, 5))",
        "=LEN(OFFSET(A1:B5, 0, 0, 1))",
        '=SUM(2*INDIRECT("A1:A5"))',
        "=SUM(ROW(A1:A5))",
        "=SUM(LOOKUP(A1:A5, B1:B9, C1:C9))",
        "=MMULT(A1:B2, C1:D2)",
        "=SUM(INDEX(A1:A5, {1,2}))",
    ],
)
def test_a_range_where_one_value_is_expected_needs_it(formula):
    assert needs(formula)


@pytest.mark.parametrize(
    "formula",
    [
        '="A1:A5 §"&B1&"models"',
        "=SUM(A1:A5)*2",
        "=SUMPRODUCT(--ISERROR(A1#))",
        "=SUMPRODUCT((A1:A5>0)*ABS(B1:B5))",
        '=TEXTJOIN(", ", TRUE, models)',
        '=INDEX(A1#, MATCH("aic", INDEX(A1#, 0, 1), 0), 2)',
        '=IF(COUNTIF(models, "LC")>0, VLOOKUP("LC", A1#, 2, FALSE), "")',
        "=SUM(IF(B1>0, A1:A5, C1:C5))",
        '=SUMIFS(A1:A5, B1:B5, ">"&C1)',
        "=XLMORT_ERROR(A1#)",
        "=SUM(OFFSET(A1, 0, 0, 5))+OFFSET(A1, 1, 1)+OFFSET(A1:B5, 0, 0, 1, 1)+ROW(A1)",
        '=MATCH(A1, {"a","}"}, 0)+LOOKUP(A1, B1:B9, C1:C9)',
    ],
)
def test_a_range_that_a_function_takes_whole_does_not(formula):
    assert not needs(formula)
