"""Premiums, reserves, commutation columns, cash flows and sensitivities."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.pricing import by_hand
from tests.pricing.by_hand import CLOSED, CURVE, CUT_AT_84, OPEN, SELECT, SULT
from tests.results import items
from tests.results import table as frame
from xlmort import InputError
from xlmort import functions as xl

tables = st.sampled_from([CLOSED, OPEN])
interests = st.sampled_from([0.0, -0.01, 0.04, CURVE])
EXPENSES = (
    "initial=300; initial_share=40%; acquisition=0.2%; renewal=25; renewal_share=3%; claim=80; claim_share=1%; "
    "inflation=2%"
)


def test_the_net_premium_is_the_insurance_over_the_annuity():
    # From the textbook's A40 = 0.12106 and annuity-due 18.4578.
    assert xl.NET_PREMIUM(SULT, 40, 0.05, "life_insurance", amount=1e5) == approx(12106 / 18.4578, rel=5e-5)
    limited = xl.NET_PREMIUM(SULT, 40, 0.05, "life_insurance", 30, premium_term=10, premium_frequency=12)
    assert limited == approx(xl.LIFE_INSURANCE(SULT, 40, 0.05, 30) / xl.ANNUITY_DUE(SULT, 40, 0.05, 10, frequency=12))


def test_an_annuity_is_bought_over_its_deferral_or_else_at_once():
    assert xl.NET_PREMIUM(SULT, 65, 0.05, "annuity_due") == xl.ANNUITY_DUE(SULT, 65, 0.05)
    pension = xl.ANNUITY_DUE(SULT, 40, 0.05, deferral=25, frequency=12)
    premium = xl.NET_PREMIUM(SULT, 40, 0.05, "annuity_due", deferral=25, benefit_frequency=12)
    assert premium == approx(pension / xl.ANNUITY_DUE(SULT, 40, 0.05, 25))


@settings(max_examples=80)
@given(tables, interests, st.sampled_from([60, 70.5]), st.sampled_from([None, 1, 12, 25]), st.booleans(), st.data())
def test_reserves_follow_the_recursion_from_zero_to_the_maturity(table, interest, age, term, gross, data):
    product = data.draw(
        st.sampled_from(["life_insurance", "endowment_insurance", "pure_endowment"][: 3 if term else 1])
    )
    paying = data.draw(st.sampled_from([term or 999, 1, min(term or 5, 5)]))
    amount, options = 10_000, EXPENSES if gross else None
    arguments = (table, age, interest, product, term, None, amount, None if paying == 999 else paying, 1, options)
    premium = (xl.GROSS_PREMIUM if gross else xl.NET_PREMIUM)(*arguments)
    reserve, alive = frame(xl.RESERVES(*arguments))["Reserve"].tolist(), by_hand.life(table, age)
    assert reserve[0] == approx(0, abs=1e-8)
    for t, (now, later) in enumerate(pairwise(reserve)):
        paid = premium * (t < paying)
        costs = gross * (300 + 0.002 * amount + 0.4 * paid if t == 0 else 25 * 1.02**t + 0.03 * paid)
        claim = amount + gross * (80 * 1.02**t + 0.01 * amount)
        p, growth = alive(t + 1) / alive(t), by_hand.discount(interest, t) / by_hand.discount(interest, t + 1)
        expected = (1 - p) * claim * (product != "pure_endowment") + p * later
        assert (now + paid - costs) * growth == approx(expected, rel=1e-10, abs=1e-8)
        if t + 1 == term:
            assert later == approx(claim * (product != "life_insurance"))
    last_age = 90.99 if table is CLOSED else 80 if term is None else 999
    assert len(reserve) == min(term or 999, int(last_age - age)) + 1


@given(tables, st.sampled_from([1, 12, "continuous"]), st.sampled_from(["udd", "constant-force", "woolhouse"]))
def test_a_reserve_is_the_price_at_the_attained_age(table, frequency, method):
    options = f"fractional={method}"
    for product in ("annuity_due", "annuity_immediate", "life_insurance"):
        rows = frame(xl.RESERVES(table, 60.5, 0.03, product, options=options, benefit_frequency=frequency))
        prices = getattr(xl, product.upper())(table, rows["Age"].tolist(), 0.03, frequency=frequency, options=options)
        assert rows["Benefits"].to_numpy() == approx(np.ravel(prices), rel=1e-10)


def test_a_reserve_keeps_the_guarantee_and_the_growth_that_remain():
    rows = frame(xl.RESERVES(OPEN, 60, 0.03, "annuity_due", options="guarantee=10; growth=2%", deferral=5))
    remaining = xl.ANNUITY_DUE(OPEN, 68, 0.03, options="guarantee=7; growth=2%")
    assert rows["Reserve"][8] == approx(1.02**3 * remaining, rel=1e-12)


def test_reserves_on_a_select_table_and_at_a_given_premium():
    rows = frame(xl.RESERVES(SELECT, 60, 0.03, "life_insurance", options="premium=0.1"))
    later = {"mortality": SELECT, "age": 61, "interest": 0.03, "duration": 1}
    assert rows["Reserve"][1] == approx(xl.LIFE_INSURANCE(**later) - 0.1 * xl.ANNUITY_DUE(**later))


@given(tables, st.sampled_from([0.0, -0.02, 0.05]))
def test_commutation_columns_give_the_prices(table, rate):
    columns = frame(xl.COMMUTATION(table, rate))
    ages, rising = columns["Age"].tolist(), "benefit=increasing"
    for name, function, options in [
        ("Nx", xl.ANNUITY_DUE, ""),
        ("Sx", xl.ANNUITY_DUE, rising),
        ("Mx", xl.LIFE_INSURANCE, ""),
        ("Rx", xl.LIFE_INSURANCE, rising),
    ]:
        prices = np.ravel(function(table, ages, rate, options=options))
        assert (columns[name] / columns["Dx"]).to_numpy() == approx(prices, rel=1e-12)
    assert columns["Dx"][0] == approx(100_000 / (1 + rate) ** 60)
    assert columns["Cx"][0] == approx((columns["lx"][0] - columns["lx"][1]) / (1 + rate) ** 61)


@given(tables, interests, st.sampled_from([None, 8, 10.5]), st.sampled_from([1, 12]), st.data())
def test_cash_flows_add_up_to_the_price(table, interest, term, frequency, data):
    product = data.draw(st.sampled_from(["annuity_due", "annuity_immediate", "life_insurance", "endowment_insurance"]))
    options = data.draw(st.sampled_from(["", "growth=3%", "benefit=increasing", "fractional=woolhouse"]))
    flows = frame(xl.CASH_FLOWS(table, 65.5, interest, product, term, None, 2, frequency, 500, options))
    price = 500 * getattr(xl, product.upper())(table, 65.5, interest, term, None, 2, frequency, options)
    assert flows["Value"].sum() == approx(price, rel=1e-12)
    assert (flows["Probability"] * flows["Amount"] * flows["Discount"]).sum() == approx(price, rel=1e-12)
    assert flows["Discount"].tolist() == approx([by_hand.discount(interest, time) for time in flows["Time"]])


@pytest.mark.parametrize("frequency", [1, "continuous"])
@pytest.mark.parametrize("base", [0.04, CURVE])
def test_duration_and_convexity_are_the_derivatives_of_the_price(base, frequency):
    options = "" if base == 0.04 else "interpolation=linear; extrapolation=spot"

    def price(shift):
        interest = base + shift if base == 0.04 else [base[0], *[[term, rate + shift] for term, rate in base[1:]]]
        return 1000 * xl.ANNUITY_DUE(OPEN, 65, interest, frequency=frequency, options=options)

    found = items(xl.RATE_SENSITIVITY(OPEN, 65, base, "annuity_due", None, None, 0, frequency, 1000, options))
    low, middle, high = price(-1e-4), price(0), price(1e-4)
    assert found["value"] == approx(middle, rel=1e-12)
    assert found["pv01"] == approx((low - high) / 2, rel=1e-6)
    assert found["modified_duration"] == approx((low - high) / 2e-4 / middle, rel=1e-6)
    assert found["convexity"] == approx((low - 2 * middle + high) / 1e-8 / middle, rel=1e-6)


def test_a_pure_endowment_lasts_its_term():
    assert items(xl.RATE_SENSITIVITY(SULT, 40, CURVE, "pure_endowment", 17))["macaulay_duration"] == approx(17)


@pytest.mark.parametrize(
    ("function", "arguments", "cure"),
    [
        (xl.NET_PREMIUM, {"term": 10, "premium_term": 15}, "premium_term outlasts"),
        (xl.NET_PREMIUM, {"product": "annuity_due", "premium_frequency": 12}, "the premium is single"),
        (xl.NET_PREMIUM, {"options": "guarantee=5"}, "guarantee is for annuities"),
        (xl.NET_PREMIUM, {"product": "pure_endowment"}, "term is for life"),
        (xl.GROSS_PREMIUM, {"options": "initial=300"}, "amount is blank"),
        (xl.GROSS_PREMIUM, {"options": "renewal_share=5"}, "renewal_share is .5.. Give a fraction"),
        (xl.GROSS_PREMIUM, {"options": "initial_share=1", "premium_term": 0}, "whole premium"),
        (xl.GROSS_PREMIUM, {"options": "inflation=2%"}, "renewal and claim"),
        (xl.RESERVES, {"mortality": CUT_AT_84}, "CLOSE_TABLE"),
        (xl.CASH_FLOWS, {"frequency": "continuous"}, "such as 12"),
        (xl.RATE_SENSITIVITY, {"term": 0}, "worth nothing"),
    ],
)
def test_refusals(function, arguments, cure):
    with pytest.raises(InputError, match=cure):
        function(**{"mortality": SULT, "age": 65, "interest": 0.03, "product": "life_insurance", **arguments})


def test_commutation_needs_a_whole_table_and_one_rate():
    with pytest.raises(InputError, match="CLOSE_TABLE"):
        xl.COMMUTATION(CUT_AT_84, 0.03)
    with pytest.raises(InputError, match="one rate"):
        xl.COMMUTATION(SULT, CURVE)


def test_commutation_columns_given_as_mortality_are_read_by_lx_and_not_by_mx():
    columns = xl.COMMUTATION(CLOSED, 0.03)
    assert xl.ANNUITY_DUE(columns, 65, 0.03, 20) == approx(xl.ANNUITY_DUE(CLOSED, 65, 0.03, 20), rel=1e-12)
