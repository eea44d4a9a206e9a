"""XLMORT_WARNINGS in a real Calc, and the following of formulas on which it and XLMORT_ERROR rest."""

import pytest

from tests.calc import opened
from tests.hosts.warned_table import SOUND, ending_at, warning_at
from xlmort.data.cells import CellError


def fill(book):
    for corner, table in {"A1": ending_at(62), "D1": ending_at(63), "G1": SOUND}.items():
        book.set(corner, table)
    book.set("J1", [[1, "one", None], [2, "two", 0.03]])


@pytest.fixture(scope="module")
def book():
    with opened() as each:
        fill(each)
        yield each


def heard(book, formula):
    book.type("A10", formula)
    book.type("B10", "=XLMORT_WARNINGS(A10)")
    assert not isinstance(book.value("A10"), CellError)
    return book.value("B10").splitlines()


@pytest.mark.parametrize(
    ("formula", "ages"),
    [
        ("=ANNUITY_DUE(G1:H4;61;0.03)", []),
        ("=1+1", []),
        ("=ANNUITY_DUE(A1:B4;61;0.03;L1)", [62]),
        ("=1000*ANNUITY_DUE(A1:B4;60+J1;3%)-ANNUITY_DUE(D1:E4;61;L2)+ANNUITY_DUE(A1:B4;60;0)", [62, 63]),
        ("=ANNUITY_DUE(G1:H4;61;ANNUITY_DUE(D1:E4;61;0.03)/100)", [63]),
        ("=IF(J1=1;ANNUITY_DUE(G1:H4;61;0.03);ANNUITY_DUE(A1:B4;61;0.03))", []),
        ("=IFERROR(ANNUITY_DUE(G1:H4;61;0.03);ANNUITY_DUE(A1:B4;61;0.03))", []),
        ("=IFERROR(ANNUITY_DUE(G1:H4;-1;0.03);ANNUITY_DUE(A1:B4;61;0.03))", [62]),
        ('=ANNUITY_DUE(CHOOSE(MATCH("two";K1:K2;0);A1:B4;D1:E4);61;0.03)', [63]),
        ("=ANNUITY_DUE(OFFSET(A1;0;3*J1;4;2);61;0.03)", [63]),
        ('=ANNUITY_DUE(INDIRECT("A1:B"&ROW()-6);61;0.03)', [62]),
    ],
)
def test_a_formula_gives_the_warnings_of_the_calls_that_it_makes(book, formula, ages):
    assert heard(book, formula) == [warning_at(age) for age in ages]


@pytest.mark.parametrize(
    "expression",
    [
        "-2^2+2^3^2-50%*4/8",
        '(K1="ONE")+2*(J1<K1)+4*(L1=0)+8*(L1="")+16*(0.1+0.2=0.3)',
        'LEN(1/3&L1&"a""b"&1E+20)',
        'VLOOKUP(2;J1:L2;3;0)+COUNTIF(K1:K2;"t*")+SUM({1;2}*J1)',
        "SUMPRODUCT((J1:J2>1)*J1:J2)+ROWS(A1:INDEX(A1:A4;3))+COLUMN(D1)+INDEX(J1:L1;1)",
        'IFS(J1=2;5;J1=1;7)+SWITCH(K2;"one";1;"two";20;300)+SWITCH(J1;5;1;4000)',
        'IFNA(MATCH(9;J1:J2;0);3)+IFERROR(1/L1;40)+ISBLANK(L1)+ISERROR(K1+1)+ISNUMBER(FIND("x";K1))',
        'LEN(TEXTJOIN("; ";TRUE();K1:L2))+VALUE(TEXT(L2;"0.0%"))+MAX(J1:J2)+IF(AND(J1>0;J2>5);9)',
    ],
)
def test_a_computed_argument_is_worked_out_as_calc_does(book, expression):
    """A refusal quotes the age, so it shows what the expression was taken to be."""
    book.type("A12", f"=-1000-({expression})")
    book.type("B12", "=ANNUITY_DUE(G1:H4;A12;0.03)")
    book.type("B13", f"=ANNUITY_DUE(G1:H4;-1000-({expression});0.03)")
    for row in (12, 13):
        book.type(f"C{row}", f"=XLMORT_ERROR(B{row})")
    assert f"{book.value('A12'):g}" in book.value("C12")
    assert book.value("C13") == book.value("C12")


def test_a_formula_that_cannot_be_followed_is_never_passed_as_free_of_warnings(book):
    (said,) = heard(book, "=ANNUITY_DUE(A1:B4;60+RAND();0.03)")
    assert said.startswith("The warnings of Sheet1.A10 are not known")


def test_a_range_gives_each_warning_once_and_any_cell_of_an_array_gives_its_formulas(book):
    book.type("A20:A21", "=ANNUITY_DUE(D1:E4;{61;62};0.03)", array=True)
    book.type("B20", "=ANNUITY_DUE(A1:B4;61;0.03)")
    book.type("B21", "=ANNUITY_DUE(A1:B4;60;0.03)")
    book.type("D20", "=XLMORT_WARNINGS(A20:B21)")
    book.type("D21", "=XLMORT_WARNINGS(A21)")
    assert book.rows("D20:D21") == [[f"{warning_at(63)}\n{warning_at(62)}"], [warning_at(63)]]


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_they_follow_the_inputs_of_a_saved_file(tmp_path, suffix):
    path = tmp_path / f"saved{suffix}"
    with opened() as book:
        fill(book)
        assert heard(book, "=2*ANNUITY_DUE(CHOOSE(J1;A1:B4;D1:E4;G1:H4);61;0.03)") == [warning_at(62)]
        book.save(path)
    with opened(path) as book:
        book.type("C10", "=XLMORT_WARNINGS(A10)")
        assert book.value("C10") == warning_at(62)
        for choice, expected in ((2, warning_at(63)), (3, ""), (1, warning_at(62))):
            book.set("J1", choice)
            assert book.value("B10") == expected
