"""Lapses and surrender values, against a policy followed one date at a time."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.pricing import by_hand
from tests.pricing.by_hand import CLOSED, CURVE, OPEN, SELECT, SULT
from tests.results import table as frame
from xlmort import InputError, ModelWarning
from xlmort import functions as xl

RATES, VALUES = [0.12, 0.07, 0.07, 0.03], [0.0, 0.1, 0.2, 0.25, 0.4]
LAPSES = [["Policy year", "lapse"], [1, 0.12], ["2-3", 0.07], ["4+", 0.03]]
SURRENDER = [["Policy year", "surrender"], *[[year, value] for year, value in enumerate(VALUES, 1)]]
CONTRACTS = [
    ("life_insurance", None, 0), ("life_insurance", 10, 2), ("endowment_insurance", 7.5, 0), ("pure_endowment", 9, 0),
    ("annuity_due", None, 6), ("annuity_immediate", 10, 4.5),
]  # fmt: skip


def month_by_month(alive, product, term, deferral, frequency, instalments, lapse_frequency, unit, elapsed):
    """The values of the benefit of 1, of the surrender values and of premiums of 1 a year."""
    start, end = round(12 * deferral), round(12 * (deferral + (term or 140)))
    annuity, period = "annuity" in product, 12 // frequency
    open_until = start if annuity else end
    staying, paid, benefits, surrenders, premiums = 1.0, elapsed, 0.0, 0.0, 0.0
    for month in range(end + 1):
        since_issue, discount = month + round(12 * elapsed), by_hand.discount(CURVE, month / 12)
        here = alive(month / 12)
        if "insurance" in product and month > start:
            due = min(start + period * math.ceil((month - start) / period), end)
            benefits += staying * (alive((month - 1) / 12) - here) * by_hand.discount(CURVE, due / 12)
        if 0 < month < open_until and since_issue % (12 // lapse_frequency) == 0:
            year = (since_issue - 1) // 12
            rate = 1 - (1 - RATES[min(year, 3)]) ** (1 / lapse_frequency)
            surrenders += staying * here * rate * VALUES[min(year, 4)] * (paid if unit == "premiums" else 1) * discount
            staying *= 1 - rate
        if month < open_until and month % (12 // instalments) == 0:
            instalment = min(1 / instalments, (open_until - month) / 12)
            paid, premiums = paid + instalment, premiums + instalment * staying * here * discount
        on_time = (month - start) % period == 0
        if on_time and (start <= month < end if product == "annuity_due" else annuity and start < month):
            benefits += staying * here * discount / frequency
        if month == end and "endowment" in product:
            benefits += staying * here * discount
    return benefits, surrenders, premiums


@settings(max_examples=40)
@given(
    st.sampled_from([CLOSED, OPEN]), st.sampled_from([60, 66.4]), st.sampled_from(CONTRACTS), st.sampled_from([1, 12]),
    st.sampled_from([1, 4]), st.sampled_from([1, 12]), st.sampled_from(["amount", "premiums", "money"]),
    st.sampled_from([0, 2, 1.25]),
)  # fmt: skip
def test_every_function_agrees_with_a_policy_followed_by_month(
    table, age, contract, frequency, instalments, lapse_frequency, unit, elapsed
):
    product, term, deferral = contract
    frequency = 1 if product == "pure_endowment" else frequency
    benefits, surrenders, premiums = month_by_month(
        by_hand.life(table, age), *contract, frequency, instalments, lapse_frequency, unit, elapsed
    )
    fixed = 100 * benefits + {"amount": 100, "money": 1, "premiums": 0}[unit] * surrenders
    income = premiums - surrenders * (unit == "premiums")
    exits = {"lapses": LAPSES, "surrender": SURRENDER}
    exits["options"] = f"lapse_frequency={lapse_frequency}; surrender_of={unit}"
    usual = {"term": term, "amount": 100, "deferral": deferral, "duration": elapsed, **exits}
    paying = {"premium_frequency": instalments, "benefit_frequency": frequency, **usual}
    for premium in (xl.NET_PREMIUM, xl.GROSS_PREMIUM):
        assert premium(table, age, CURVE, product, **paying) == approx(fixed / income, rel=1e-11)
    reserves = frame(xl.RESERVES(table, age, CURVE, product, **paying))
    assert reserves["Premiums"][0] == approx(fixed / income * premiums, rel=1e-11)
    if unit != "premiums":
        flows = frame(xl.CASH_FLOWS(table, age, CURVE, product, frequency=frequency, **usual))
        assert flows["Value"].sum() == approx(fixed, rel=1e-11)
        assert set(flows["Payment"]) == {"benefit", "surrender"}
    header = "product age amount term deferral frequency premium premium_frequency duration"
    book = [header.split(), [product, age, 100, term, deferral, frequency, 3, instalments, elapsed]]
    assert xl.PORTFOLIO_VALUE(book, table, CURVE, **exits)[1][1] == approx(fixed - 3 * income, abs=1e-9)
    yearly = frame(xl.PORTFOLIO_VALUE(book, table, CURVE, output="cash_flows", **exits))
    assert yearly["Value"].sum() == approx(fixed - 3 * income, abs=1e-9)


@pytest.mark.parametrize(("product", "term", "deferral"), CONTRACTS)
def test_rates_of_nothing_give_the_price_with_no_lapses(product, term, deferral):
    usual = (OPEN, 61.5, 0.03, product, term, None, 1000, None, 12, "initial=20; renewal=2; claim=5", deferral)
    assert xl.GROSS_PREMIUM(*usual, lapses=0) == approx(xl.GROSS_PREMIUM(*usual), rel=1e-13)


@pytest.mark.parametrize(("product", "term"), [("endowment_insurance", 20), ("life_insurance", 30)])
def test_surrender_for_the_full_reserve_changes_neither_premium_nor_reserves(product, term):
    # Cantelli's theorem.
    usual = (SULT, 40, 0.05, product, term, None, 100_000, None, 1, "initial=100; renewal=20")
    plain = frame(xl.RESERVES(*usual[:-1], "renewal=20"))
    values = [["Policy year", "surrender"], *plain[["Duration", "Reserve"]][1:].clip(lower=0).to_numpy().tolist()]
    lapsing = frame(xl.RESERVES(*usual[:-1], "renewal=20; surrender_of=money", lapses=LAPSES, surrender=values))
    assert lapsing["Reserve"].tolist() == approx(plain["Reserve"].tolist(), abs=1e-7)


@pytest.mark.parametrize(("product", "term", "deferral"), CONTRACTS)
def test_a_policy_in_a_book_is_worth_its_reserve(product, term, deferral):
    exits = {"lapses": LAPSES, "surrender": SURRENDER, "options": "fractional=constant-force"}
    usual = (OPEN, 60, 0.03, product, term, None, 1000)
    premium = xl.NET_PREMIUM(*usual, deferral=deferral, **exits)
    reserve = frame(xl.RESERVES(*usual, deferral=deferral, **exits))["Reserve"]
    header = ["product", "born", "issue", "amount", "term", "deferral", "premium"]
    book = [header, [product, "1960-03-01", "2020-03-01", 1000, term, deferral, premium]]
    for years in (0, 3, 7):
        value = xl.PORTFOLIO_VALUE(book, OPEN, 0.03, valuation_date=f"{2020 + years}-03-01", **exits)[1][1]
        assert value == approx(reserve[years], abs=1e-8)


def test_a_continuous_insurance_with_lapses():
    table = [["Age", "mx"], [60, 0.02], ["61+", 0.02]]
    options, fall = "fractional=constant-force", math.exp(-0.02) / 1.03
    usual = (table, 60, 0.03, "life_insurance", None, None, 1, None, "continuous", options, 0, "continuous")
    assert xl.NET_PREMIUM(*usual, lapses=0.1, surrender=0) == approx(0.02)
    single = xl.NET_PREMIUM(*usual[:7], 0, 1, *usual[9:], lapses=0.1, surrender=0)
    assert single == approx(0.02 * (1 - fall) / -math.log(fall) / (1 - 0.9 * fall))


def test_a_spouse_is_paid_if_the_first_life_dies_before_lapsing():
    first, second = by_hand.life(CLOSED, 60), by_hand.life(CLOSED, 65)
    widowed = 1 - first(1) + 0.9 * (first(1) - first(2))
    expected = sum(
        1.03**-t * (0.9 * first(t) + 0.5 * second(t) * (widowed + 0.9 * (first(2) - first(t)))) for t in range(2, 40)
    )
    book = [["product", "age", "amount", "deferral", "spouse_age", "spouse_share"], ["annuity_due", 60, 1, 2, 65, 0.5]]
    assert xl.PORTFOLIO_VALUE(book, CLOSED, 0.03, lapses=0.1, surrender=0)[1][1] == approx(expected, rel=1e-12)


def test_one_table_laid_out_across_may_hold_both_rates_and_values():
    both = [["Policy year", 1, 2, 3, 4, 5], ["Lapse rate", *RATES, 0.03], ["Surrender value", *VALUES]]
    usual = (SULT, 40, 0.05, "endowment_insurance", 20)
    assert xl.NET_PREMIUM(*usual, lapses=both, surrender=both) == xl.NET_PREMIUM(
        *usual, lapses=LAPSES, surrender=SURRENDER
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lapses": 5}, "lapses is 5. Give a fraction"),
        ({"lapses": 1}, "For 1% give 0.01"),
        ({"lapses": [[0.1], [0.05]]}, 'headed "Policy year"'),
        ({"lapses": [["Policy year", "lapse"], [0, 0.1]]}, "where policy year 1 should be"),
        ({"lapses": [["Policy year", "lapse"], [1, 0.1], [3, 0.1]]}, "where policy year 2 should be"),
        ({"lapses": [["Policy year", "lapse"], [1, 0.1], [2, None]]}, "in policy year 2 is"),
        ({"surrender": 0.5}, "surrender is given, but lapses is blank"),
        ({"options": "lapse_frequency=12"}, "lapse_frequency is given, but lapses is blank"),
        ({"lapses": 0.1, "surrender": 80}, "surrender_of=money"),
        ({"lapses": 0.1, "surrender": 80, "options": "surrender_of=money"}, "amount is blank"),
        ({"lapses": 0.1, "surrender": 9, "options": "surrender_of=premiums"}, "gives back all"),
        ({"lapses": 0.1, "options": "fractional=woolhouse"}, "cannot allow for lapses"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        xl.NET_PREMIUM(SULT, 40, 0.05, "life_insurance", 20, **arguments)


def test_warnings_for_one_policy():
    with pytest.warns(ModelWarning, match="no surrender values"):
        xl.NET_PREMIUM(SULT, 40, 0.05, "endowment_insurance", 20, lapses=0.05)
    with pytest.warns(ModelWarning, match="in payment cannot lapse"):
        price = xl.NET_PREMIUM(SULT, 65, 0.05, "annuity_due", lapses=0.05)
    assert price == approx(13.5498, abs=5e-5)


def test_warnings_for_a_book():
    header = ["product", "age", "amount", "term"]
    book = [header, ["life_insurance", 60, 1000, 2], ["endowment_insurance", 61, 1000, 2]]
    with pytest.warns(ModelWarning, match="newly underwritten"):
        xl.PORTFOLIO_VALUE(book, SELECT, 0.03)
    with pytest.warns(ModelWarning, match="first year's rates"):
        xl.PORTFOLIO_VALUE(book[:2], SULT, 0.03, lapses=LAPSES)
    with pytest.warns(ModelWarning, match="surrender_factor"):
        xl.PORTFOLIO_VALUE(book, SULT, 0.03, lapses=0.05, surrender=0.3)
    scaled = [[*row, factor] for row, factor in zip(book, ["surrender_factor", 0, 1], strict=True)]
    value = xl.PORTFOLIO_VALUE(scaled, SULT, 0.03, lapses=0.05, surrender=0.3)[1][1]
    assert value == approx(xl.PORTFOLIO_VALUE(book[:2], SULT, 0.03, lapses=0.05)[1][1])
