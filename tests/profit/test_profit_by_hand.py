"""Each feature of a profit test on a case that can be worked by hand, and what is refused."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import xlmort as xm
from tests.profit.profit_bases import TABLE, frame, one, statistics
from xlmort import InputError, ModelWarning
from xlmort.functions import NET_PREMIUM, PROFIT_TEST
from xlmort.pricing.profit.measures import internal_rates

RATES = [["Age", "qx"], [60, 0.01], [61, 0.02]]
TERMS = {"product": "life_insurance", "age": 60, "amount": 100_000, "term": 2, "premium": 2400}
POLICY = one(**TERMS)
STAYS = 0.99 * 0.9


def years(options, policy=POLICY, output="years", **named):
    return frame(PROFIT_TEST(policy, RATES, 0.05, 0.1, output=output, options=options, **named))


def test_commission_is_clawed_back_in_a_straight_line():
    flows = years("commission=120%; renewal_commission=5%; clawback=4")
    assert flows["Commission"].tolist() == approx([-2880, 0.99 * 0.1 * 2880 * 0.75, -STAYS * 120])


@pytest.mark.parametrize(("upfront", "advanced", "second"), [("upfront", 2400, 0), ("", 200, 200)])
def test_monthly_commission_is_paid_up_front_or_with_each_instalment(upfront, advanced, second):
    policy = one(**TERMS, premium_frequency=12)
    paid = years(f"step=month; commission=100%; clawback=2; {upfront}", policy, "months")["Commission"]
    lapse = 1 - 0.9 ** (1 / 12)
    assert paid[:2].tolist() == approx([-advanced, (1 - 0.01 / 12) * lapse * advanced * 23 / 24])
    back = (1 - 0.02 / 12) * (1 - lapse) * lapse * (advanced + second) * 22 / 24
    assert paid[2] == approx(back - second * (1 - 0.01 / 12) * (1 - lapse))


def test_a_target_irr_that_would_be_the_cost_of_a_loan_has_no_premium():
    """The premium that makes the NPV 0 at 10% is below the cost of the claims."""
    blank, given = one(**TERMS | {"premium": None}), {"options": "target_irr=10%"}
    for output in ("summary", "years", "policies", "rate_card"):
        with pytest.raises(InputError, match="no premium earns the target IRR"):
            PROFIT_TEST(blank, RATES, 0.05, output=output, **given)
    with pytest.warns(ModelWarning, match="no premium earns the target IRR"):
        assert statistics(POLICY, RATES, 0.05, **given)["premium_for_target"] == "none"
    at_hurdle = statistics(blank, RATES, 0.05, options="initial=5000; hurdle=10%; target_margin=0")["premium"]
    assert statistics(blank, RATES, 0.05, options="initial=5000; target_irr=10%")["premium"] == approx(at_hurdle)


@pytest.mark.parametrize(("treaty", "kept"), [("", 1), ("zeroise", 1), ("reinsured=40%; treaty=original_terms", 0.6)])
def test_a_single_premium_policy_needs_capital_on_its_reserve_from_issue(treaty, kept):
    policy = one(**TERMS | {"product": "endowment_insurance", "premium": 99_000, "premium_term": 0})
    options = f"capital_reserve=4%; capital_at_risk=1%; {treaty}"
    capital = frame(PROFIT_TEST(policy, RATES, 0.05, None, 0.03, output="years", options=options))["Capital"]
    reserves = np.array([1e5 * (0.01 / 1.03 + 0.99 / 1.03**2), 1e5 / 1.03])
    assert capital[:2].tolist() == approx(kept * (0.04 * reserves + 0.01 * (1e5 - reserves)) * [1, 0.99])


def test_both_kinds_of_treaty():
    assert years("reinsured=40%; reinsurance_loading=10%")["Reinsurance"].tolist() == approx([0, -40, -STAYS * 80])
    ceded = years("reinsured=40%; treaty=original_terms; reinsurance_commission=25%")["Reinsurance"]
    assert ceded.tolist() == approx([0, 400 - 720, STAYS * (800 - 720)])


def test_tax_and_capital():
    reserves = [["Policy year", "reserve"], [1, -50], [2, 500]]
    options = "initial=300; tax=20%; capital_reserve=4%; capital_at_risk=0.3%; capital_premium=10%; zeroise; hurdle=10%"
    first, second = 300 + 240, STAYS * (20 + 0.003 * 99_500 + 240)
    before_tax = [-300, 2520 - 1000 - STAYS * 500 + 0.05 * first, STAYS * (2900 * 1.05 - 2000) + 0.05 * second]
    signature = 0.8 * np.array(before_tax) + [-first, first - second, second]
    assert years(options, reserves=reserves)["Signature"].tolist() == approx(signature)
    found = statistics(POLICY, RATES, 0.05, 0.1, reserves, options=options)
    assert found["cost_of_capital"] == approx((0.10 - 0.04) * (first / 1.1 + second / 1.21))
    assert found["strain"] == approx(240 + first)


def test_a_reserving_basis_has_its_own_table_interest_lapses_and_expenses():
    heavy = [["Age", "qx"], [60, 0.02], [61, 0.04]]
    basis = [["interest", 0.02], ["lapse_factor", 0.5], ["expense_factor", 2]]
    second = 4000 / 1.02 + 60 - 2400
    first = (2000 + 0.98 * 0.95 * second) / 1.02 + 60 - 2400
    expected = approx([first, STAYS * second, 0])
    assert years("yearly=30", reserves=basis, reserving_mortality=heavy)["Reserve"].tolist() == expected
    assert years("yearly=30", reserves=[*basis, ["factor", 2]])["Reserve"].tolist() == approx(
        years("yearly=30", reserves=basis, reserving_mortality=xm.functions.ADJUST_RATES(RATES, 2))["Reserve"].tolist()
    )


def test_typed_reserves_between_anniversaries_hold_the_unearned_premium():
    reserves = [["Policy year", "reserve"], [1, 0], [2, 0.006]]
    flows = years("step=month; reserves_of=amount", output="months", reserves=reserves)
    assert flows["Reserve"][3] / flows["In force"][4] == approx(0.75 * 2400 + 0.25 * 600)
    assert flows["Reserve"][18] / flows["In force"][19] == approx(0.5 * (600 + 2400))


def test_a_stress_leaves_the_reserving_basis_and_the_reinsurers_rates_alone():
    given = {"policies": POLICY, "mortality": RATES, "reserves": "interest=2%; factor=1; lapse_factor=0"}
    given |= {"interest": 0.05, "lapses": 0.1, "options": "hurdle=10%; initial=900"}
    moves = frame(PROFIT_TEST(**given, output="sensitivities")).set_index("Assumption")
    base = frame(PROFIT_TEST(**given, output="values"))["npv"][0]
    for name, change in (
        ("mortality", {"factor": 1.1}),
        ("lapses", {"lapses": 0.125}),
        ("interest", {"interest": 0.06}),
    ):
        assert moves["Up"][name] == approx(frame(PROFIT_TEST(**given | change, output="values"))["npv"][0] - base)
    assert moves["Down"]["expenses"] == approx(90)
    ceded = frame(
        PROFIT_TEST(one(**TERMS | {"term": 1}), RATES, 0.05, output="sensitivities", options="reinsured=100%")
    )
    assert ceded.set_index("Assumption")["Up"]["mortality"] == approx(0, abs=1e-9)


def test_a_rate_card_on_a_projected_table_for_each_sex_has_the_premiums_of_net_premium():
    matrix = [
        ["qx", *range(2020, 2130)],
        *([age, *(q * 0.99**t if q < 1 else q for t in range(110))] for age, q in TABLE[1:]),
    ]
    policy = one(product="life_insurance", age=40, amount=1000, term=10, premium_term=10, sex="F")
    card = PROFIT_TEST(
        policy, TABLE, 0.03, year=2025, output="rate_card", options="target_margin=0", ages="30-31 55",
        terms="5 30 life", female_mortality=matrix,
    )  # fmt: skip
    assert card[0] == ["Age", 5, 30, "life"]
    for age, *premiums in card[1:]:
        assert premiums == approx(
            [NET_PREMIUM(matrix, age, 0.03, "life_insurance", term, 2025, 1000) for term in card[0][1:]]
        )


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([-0.3, -0.02, 0.03, 0.1, 0.25, 0.9, 7.0]), min_size=1, max_size=4, unique=True))
def test_every_rate_of_return_of_a_polynomial_is_counted(rates):
    signature = -np.poly(1 + np.array(rates))
    for policies in (1, 1000):
        irr, count, _ = internal_rates(signature[None], 1, policies)
        assert count == len(rates)
        assert irr[0] == approx(max(rates) if len(rates) < 3 else np.nan, nan_ok=True, abs=1e-10)


def test_no_irr_and_the_irr_of_a_loan_are_put_in_words():
    found = statistics(POLICY, RATES, 0.05)
    assert (found["irr"], found["irr_note"]) == ("none", "There is no IRR: no period makes a loss.")
    with pytest.warns(ModelWarning, match="cost of a loan"):
        loan = statistics(one(**TERMS | {"premium": 1400}), RATES, 0.0)
    assert loan["irr"] == approx(0.99 * 600 / 400 - 1)


def test_a_bad_row_is_an_error_beside_the_others_and_stops_a_total():
    policies = [*POLICY, ["life_insurance", 60, 1000, 5, 20]]
    good, bad = PROFIT_TEST(policies, RATES, 0.05, output="policies")[1:]
    assert good[2] == approx(2400 - 1000 / 1.05 + 0.99 * (2400 - 2000 / 1.05) / 1.05)
    assert isinstance(bad[2], InputError)
    with pytest.raises(InputError, match=r"row 3 of policies: .*CLOSE_TABLE"):
        PROFIT_TEST(policies, RATES, 0.05)


def test_python_takes_and_gives_pandas():
    found = xm.profit_test(frame(POLICY), frame(RATES), 0.05, hurdle=0.1)
    assert found["npv"] == approx(1520 / 1.1 + 0.99 * 520 / 1.21)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"policies": one(**TERMS, premium_frequency=12)}, 'premium_frequency is 12.*"step=month"'),
        ({"policies": one(**TERMS | {"term": 1.5})}, "not a whole number of years"),
        ({"policies": one(**TERMS | {"term": 0})}, "nothing to project"),
        ({"policies": one(**TERMS | {"age": "x"})}, 'row 2 of policies: age is "x"'),
        ({"policies": one(**TERMS | {"age": 30})}, "mortality has ages"),
        ({"policies": one(**TERMS, count=0)}, "count of 0"),
        ({"reserves": 0}, "Leave it blank for no reserves"),
        ({"reserves": "intrest=2%"}, "interest"),
        ({"reserves": "interest=3"}, "reserves has an interest that is 3"),
        ({"reserves": [["Policy year", "reserve"], [1, 0]]}, "stops at policy year 1"),
        ({"reserving_mortality": RATES}, "reserves is not a basis"),
        ({"options": "hurdle=10"}, "option hurdle is 10"),
        ({"options": "target_margin=5%; target_irr=9%"}, "both given"),
        (
            {"policies": one(**TERMS | {"premium": None}), "options": "target_margin=60%; premium_share=50%"},
            "no premium meets",
        ),
        ({"options": "reinsurance_loading=5%"}, "not its share"),
        ({"options": "lapse_frequency=12", "lapses": 0.1}, "lapses fall inside a step"),
        ({"output": "rate_card"}, "needs a target"),
        ({"output": "months"}, "step=month"),
        ({"ages": "60"}, "for a rate card"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        PROFIT_TEST(**{"policies": POLICY, "mortality": RATES, "interest": 0.05} | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"policies": one(**TERMS | {"premium": None})}, "no premium in 1 of its 1 rows"),
        ({"options": "target_margin=60%; premium_share=50%", "output": "summary"}, "premium_for_target is none"),
        ({"options": "zeroise"}, "there are no reserves"),
        ({"options": "commission=50%; clawback=1", "lapses": 0.1}, "clawback changes nothing"),
    ],
)
def test_warnings(change, message):
    with pytest.warns(ModelWarning, match=message):
        PROFIT_TEST(**{"policies": POLICY, "mortality": RATES, "interest": 0.05, "output": "years"} | change)
