"""Prices against textbooks, R's lifecontingencies, the SSA and the theses."""

import pandas as pd
from pytest import approx

from tests.shared_files import shared_table
from xlmort import functions as xl
from xlmort.functions.example_ranges import TEXTBOOK

SULT = TEXTBOOK.rows()


def test_whole_life_values_match_the_standard_ultimate_life_table():
    # Dickson, Hardy and Waters: Makeham A=0.00022, B=2.7e-6, c=1.124, at 5%.
    ages = [[20, 40, 65, 80, 100]]
    assert xl.ANNUITY_DUE(SULT, ages, 0.05)[0] == approx([19.9664, 18.4578, 13.5498, 8.5484, 2.7156], abs=5e-5)
    assert xl.LIFE_INSURANCE(SULT, ages, 0.05)[0] == approx([0.04922, 0.12106, 0.35477, 0.59293, 0.87068], abs=5e-6)


def lifecontingencies_value(table, row):
    term = None if pd.isna(row.n) else row.n
    usual = {"mortality": table, "age": row.x, "interest": row.i, "term": term}
    timed = {**usual, "deferral": row.m, "frequency": row.k}
    match row.function:
        case "axn":
            return (xl.ANNUITY_DUE if row.payment == "due" else xl.ANNUITY_IMMEDIATE)(**timed)
        case "Axn":
            return xl.LIFE_INSURANCE(**timed)
        case "AExn":
            return xl.ENDOWMENT_INSURANCE(**timed)
        case "Exn":
            return xl.PURE_ENDOWMENT(**usual)
        case "IAxn":
            return xl.LIFE_INSURANCE(**timed, options="benefit=increasing")
        case "DAxn":
            return xl.LIFE_INSURANCE(**timed, options="benefit=decreasing")
        case "Iaxn":
            return xl.ANNUITY_DUE(**timed, options="benefit=increasing")
        case "exn_curtate":
            return xl.ANNUITY_IMMEDIATE(table, row.x, 0, term)
        case "exn_complete":
            return xl.ANNUITY_DUE(table, row.x, 0, term, frequency="continuous")
    raise AssertionError(row.function)


def test_single_life_values_of_lifecontingencies():
    table = [["Age", "lx"], *shared_table("reference/soa08_lx.csv").to_numpy().tolist()]
    expected = shared_table("reference/lifecontingencies_soa08.csv")
    expected = expected[expected["function"] != "axyzn"]
    values = [lifecontingencies_value(table, row) for row in expected.itertuples()]
    assert values == approx(expected["value"].tolist(), rel=1e-9, abs=0)
