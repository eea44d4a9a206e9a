"""Prices against textbooks, R's lifecontingencies, the SSA and the theses."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.results import table as frame
from tests.shared_files import hmd, shared, shared_table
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
    status = {"joint": "joint", "last": "last-survivor"}[row.status]
    timing = f"timing={row.payment}"
    return xl.JOINT_ANNUITY(table, row.x, table, row.y, row.i, status, term, None, row.m, row.k, options=timing)


def test_all_548_values_of_lifecontingencies():
    table = [["Age", "lx"], *shared_table("reference/soa08_lx.csv").to_numpy().tolist()]
    expected = shared_table("reference/lifecontingencies_soa08.csv")
    assert len(expected) == 548
    values = [lifecontingencies_value(table, row) for row in expected.itertuples()]
    assert values == approx(expected["value"].tolist(), rel=1e-9, abs=0)


def test_more_of_the_textbook():
    # The same table's printed second moments, pure endowments and joint values at 5%.
    assert xl.LIFE_INSURANCE(SULT, [[40, 65]], 0.05, options="moment=2")[0] == approx([0.02347, 0.15420], abs=5e-6)
    assert xl.PURE_ENDOWMENT(SULT, 40, 0.05, [[10, 20]])[0] == approx([0.60920, 0.36663], abs=5e-6)
    assert xl.JOINT_ANNUITY(SULT, 65, SULT, 65, 0.05) == approx(11.6831, abs=5e-5)
    assert xl.JOINT_INSURANCE(SULT, 65, SULT, 65, 0.05) == approx(0.44366, abs=5e-6)


@pytest.mark.parametrize("year", [1900, 1950, 2000, 2017])
def test_the_ssa_annuities_and_insurances(year):
    printed = pd.read_csv(shared("data/other/ssa/PerLifeTables_M_Hist_TR2020.csv"), skiprows=4)
    printed = printed[printed["Year"] == year]
    table = [["Age", "qx"], *printed[["x", "q(x)"]].to_numpy().tolist()]
    ages, rows = [list(range(101))], printed[:101]
    # The SSA prints q to six places, so the last printed digit of a price may be one out.
    assert xl.ANNUITY_DUE(table, ages, 0.023)[0] == approx(rows["a(x)"].tolist(), abs=1.5e-4)
    assert xl.LIFE_INSURANCE(table, ages, 0.023)[0] == approx(rows["A(x)"].tolist(), abs=6e-5)
    monthly = xl.ANNUITY_DUE(table, ages, 0.023, frequency=12, options="fractional=woolhouse")[0]
    assert 12 * np.array(monthly) == approx(rows["12a(x)"].to_numpy(), abs=7e-3)


def noulis_price(row, frequency=1):
    lx = shared_table("published/usa_lx_by_model.csv")
    table = [["Age", "lx"], *lx[["Age", row.model]].to_numpy().tolist()]
    term, options = None if pd.isna(row.term) else row.term, "last_age=89"
    if row.product == "whole_life_annual_premium":
        return xl.NET_PREMIUM(table, row.age, row.interest, "life_insurance", options=options)
    if row.product == "pure_endowment":
        return xl.PURE_ENDOWMENT(table, row.age, row.interest, term, options=options)
    if row.product.startswith(("increasing", "decreasing")):
        options += f"; benefit={row.product.split('_')[0]}" + ("; step=payment" if frequency > 1 else "")
    function = {"due": xl.ANNUITY_DUE, "immediate": xl.ANNUITY_IMMEDIATE, "insurance": xl.LIFE_INSURANCE}
    timing = {"deferral" if row.product.startswith("deferred") else "term": term}
    return function[row.product.split("_")[-1]](
        table, row.age, row.interest, **timing, frequency=frequency, options=options
    )


def test_noulis_prices_follow_from_his_lx_and_his_misprints_do_not():
    prices = shared_table("published/usa_prices_by_model.csv")
    values = np.array([noulis_price(row) for row in prices.itertuples()])
    assert len(values) == 548
    assert values == approx(prices["value_from_lx"].to_numpy(), abs=5.1e-7)
    assert (np.abs(values - prices["value"]) <= 1e-4).tolist() == prices["agrees_with_lx"].tolist()


def test_noulis_monthly_insurances():
    prices = shared_table("published/usa_prices_by_model.csv").query("note == 'equals the monthly version'")
    assert len(prices) == 48
    assert [noulis_price(row, 12) for row in prices.itertuples()] == approx(prices["value"].tolist(), abs=1e-4)


def test_noulis_commutation_columns_start_from_age_60():
    lx = shared_table("published/usa_lx_by_model.csv")
    table = [["Age", "lx"], *lx[["Age", "lee_carter"]].to_numpy().tolist()]
    columns = frame(xl.COMMUTATION(table, 0.03, options="origin=60; last_age=89"))
    assert columns["Dx"].to_numpy() == approx((lx["lee_carter"] / 1.03 ** (lx["Age"] - 60)).to_numpy(), rel=1e-12)


@pytest.mark.parametrize("sex", ["male", "female"])
def test_the_lee_carter_prices_of_the_two_sex_thesis(sex):
    fit = xl.LC_FIT(*hmd("GRC", sex.capitalize()), "sum", "20 to 84", "1981 to 2017")
    projected = xl.PROJECT_RATES(fit, 20)
    prices = shared_table("published/greece_two_sex_prices.csv").query("model == 'lee_carter' and sex == @sex")
    assert len(prices) == 11
    for row in prices.itertuples():
        function = xl.LIFE_INSURANCE if row.product == "term_insurance" else xl.ANNUITY_DUE
        term, options = (None, "last_age=85") if pd.isna(row.term) else (row.term, None)
        value = function(projected, row.age, row.interest, term, 2018, 0, row.frequency, options)
        assert value == approx(row.value, rel=1e-3)
