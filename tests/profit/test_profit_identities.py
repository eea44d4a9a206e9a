"""What must hold of every profit test, on random products and bases."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.profit.profit_bases import TABLE, frame, one, statistics
from xlmort.functions import GROSS_PREMIUM, NET_PREMIUM, PORTFOLIO_VALUE, PROFIT_TEST, RESERVES

pytestmark = pytest.mark.filterwarnings("ignore::xlmort.ModelWarning")
quick = settings(max_examples=30, deadline=None, derandomize=True, phases=[Phase.generate])

EXPENSES = (
    "initial=200; initial_share=30%; acquisition=0.2%; renewal=25; renewal_share=3%; claim=80; claim_share=1%; "
    "inflation=2%"
)
EXTRAS = (
    "commission=60%; renewal_commission=2%; clawback=3; yearly=20; premium_share=1%; tax=25%; reinsured=30%; "
    "treaty=original_terms; reinsurance_commission=10%"
)
CAPITAL = "zeroise; capital_reserve=4%; capital_at_risk=0.2%; capital_premium=5%"
CURVE = [["Term", "Spot"], [1, 0.02], [5, 0.03], [30, 0.04]]
OPEN_TABLE = [*TABLE[:-11], ["110+", TABLE[-11][1]]]
EXITS = [["Policy year", "lapse", "surrender"], [1, 0.12, 0], ["2-3", 0.07, 0.02], ["4+", 0.03, 0.1]]


@st.composite
def cases(draw):
    """A policy's columns, the step, the table and the interest."""
    monthly = draw(st.booleans())
    often = st.sampled_from([1, 4, 12] if monthly else [1])
    product = draw(
        st.sampled_from(["life_insurance", "endowment_insurance", "pure_endowment", "annuity_due", "annuity_immediate"])
    )
    annuity, ends = product.startswith("annuity"), product.endswith("endowment") or draw(st.booleans())
    policy = {"product": product, "age": draw(st.sampled_from([30, 47.3, 65])), "amount": 50_000}
    policy |= {"term": draw(st.integers(5, 25)) if ends else "life", "deferral": draw(st.sampled_from([0, 3]))}
    policy["premium_term"] = draw(st.sampled_from([0, 2] if policy["deferral"] or not annuity else [0]))
    if not annuity and draw(st.booleans()):
        policy["premium_term"] = None
    policy["premium_frequency"] = 1 if policy["premium_term"] == 0 else draw(often)
    policy["frequency"] = draw(often) if annuity else 12 if monthly and product != "pure_endowment" else 1
    policy["growth"] = 0 if product == "pure_endowment" else draw(st.sampled_from([0, 0.02]))
    policy["guarantee"] = draw(st.sampled_from([0, 5])) if annuity else 0
    table, interest = draw(st.sampled_from([TABLE, OPEN_TABLE])), draw(st.sampled_from([0.0, 0.04, CURVE]))
    return policy, "step=month" if monthly else "step=year", table, interest


def priced(function, case, options="", lapses=None):
    policy, step, table, interest = case
    options += f"; growth={policy['growth']}; guarantee={policy['guarantee']}"
    options += "; lapse_frequency=12" if lapses and step == "step=month" else ""
    named = {key: policy[key] for key in ("product", "term", "amount", "premium_term", "premium_frequency", "deferral")}
    return function(
        table, policy["age"], interest, **named, benefit_frequency=policy["frequency"], options=options,
        lapses=lapses, surrender=lapses,
    )  # fmt: skip


def tested(case, premium, options="", **named):
    policy, step, table, interest = case
    return PROFIT_TEST(one(**policy, premium=premium), table, interest, options=f"{step}; {options}", **named)


tested.__test__ = False


@quick
@given(cases(), st.sampled_from(["amount", "premiums", "money"]))
def test_with_equal_bases_and_the_equivalence_premium_every_profit_is_nothing(case, unit):
    options = f"{EXPENSES}; surrender_of={unit}"
    premium = priced(GROSS_PREMIUM, case, options, EXITS)
    flows = frame(
        tested(case, premium, options, lapses=EXITS, surrender=EXITS, reserves="method=gross", output="years")
    )
    assert flows["Signature"].abs().max() < 1e-10 * max(premium, 50_000)
    assert flows["Premiums"].sum() > 0


@quick
@given(cases())
def test_net_premium_reserves_are_those_of_reserves_and_leave_no_profit(case):
    premium = priced(NET_PREMIUM, case)
    flows = frame(tested(case, premium, reserves="method=net", output="years"))
    assert flows["Signature"].abs().max() < 1e-10 * max(premium, 50_000)
    if not case[0]["guarantee"]:  # under which the dead have a reserve too
        years = min(len(flows) - 1, 30)
        held = flows["Reserve"][:years].to_numpy() / flows["In force"][1 : years + 1].to_numpy()
        assert held == approx(frame(priced(RESERVES, case))["Reserve"][:years].to_numpy(), rel=1e-8, abs=1e-5)


@quick
@given(cases(), st.sampled_from(["interest=1%; factor=130%; lapse_factor=0", "method=net; factor=70%", 0.06]))
def test_reserves_do_not_change_the_npv_when_the_hurdle_is_the_earned_rate(case, basis):
    given = {"lapses": EXITS, "surrender": EXITS}
    without = dict(tested(case, 9000, f"{EXPENSES}; {EXTRAS}", **given))["npv"]
    held = dict(tested(case, 9000, f"{EXPENSES}; {EXTRAS}; zeroise", reserves=basis, **given))["npv"]
    assert held == approx(without, rel=1e-9, abs=1e-5)


@quick
@given(cases())
def test_no_lapses_give_the_premiums_of_gross_premium(case):
    found = dict(tested(case, None, f"{EXPENSES}; target_margin=0"))["premium_for_target"]
    assert found == approx(priced(GROSS_PREMIUM, case, EXPENSES), rel=1e-9)


@quick
@given(cases(), st.sampled_from([0, 4]), st.booleans())
def test_the_npv_of_the_cash_flows_alone_is_the_opposite_of_portfolio_value(case, duration, lapsing):
    policy, step, table, interest = case
    spouse = {"spouse_age": 61.5, "spouse_share": 0.6} if policy["product"].startswith("annuity") else {}
    policies = one(**policy, **spouse, premium=4000, count=3, duration=duration * lapsing, factor=1.2)
    exits = {"lapses": EXITS, "surrender": EXITS} if lapsing else {}
    options = "surrender_of=premiums" + "; lapse_frequency=12" * (step == "step=month") if lapsing else ""
    value = PORTFOLIO_VALUE(policies, table, interest, options=options, **exits)[1][1]
    assert statistics(policies, table, interest, options=f"{step}; {options}", **exits)["npv"] == approx(
        -value, rel=1e-9
    )
    flows = frame(
        PROFIT_TEST(
            policies, table, interest, reserves="method=gross", output="years", options=f"{step}; {options}", **exits
        )
    )
    assert flows["Reserve"][0] == approx(value, rel=1e-9)
    assert flows["Signature"][1:].abs().max() < 1e-4


@quick
@given(cases(), st.sampled_from(["target_margin=7%", "target_irr=12%"]))
def test_the_solved_premium_earns_the_target(case, target):
    options = f"{EXPENSES}; {EXTRAS}; {CAPITAL}; hurdle={'12%' if 'irr' in target else '9%'}".replace("60%", "10%")
    given = {"lapses": EXITS, "surrender": EXITS, "reserves": "interest=0; factor=110%"}
    premium = dict(tested(case, 5000, f"{options}; {target}", **given))["premium_for_target"]
    found = dict(tested(case, premium, options, **given))
    assert found["margin"] == approx(0 if "irr" in target else 0.07, abs=1e-9)
    if "irr" in target and found["irr"] != "several":
        assert found["irr"] == approx(0.12, abs=1e-8)
    assert tested(case, None, f"{options}; {target}", output="rate_card", **given)[1][1] == approx(premium, rel=1e-9)


def test_a_table_is_the_sum_of_its_policies_in_every_output():
    header = [
        "product",
        "age",
        "amount",
        "term",
        "premium",
        "count",
        "premium_frequency",
        "surrender_factor",
        "duration",
    ]
    rng = np.random.default_rng(1)
    rows = [
        [str(rng.choice(["life_insurance", "endowment_insurance"])), int(rng.integers(40, 42)),
         float(rng.uniform(1e4, 1e5)), int(rng.choice([5, 12])), float(rng.uniform(500, 9000)),
         int(rng.integers(1, 4)), 12, 1, 2 * (row < 3)]
        for row in range(90)
    ]  # fmt: skip
    for capital in ("", CAPITAL):
        given = {"mortality": TABLE, "interest": CURVE, "lapses": EXITS, "surrender": EXITS, "reserves": 0.01}
        given["options"] = f"step=month; {EXPENSES}; {EXTRAS}; {capital}; hurdle=9%; claims_paid=middle"
        alone = [statistics([header, row], **given) for row in rows[:12]]
        each, values, years, months = (
            frame(PROFIT_TEST([header, *rows], **given, output=output))
            for output in ("policies", "values", "years", "months")
        )
        for name in ("npv", "irr", "margin", "payback", "strain"):
            for ours, found in zip(each[name], alone, strict=False):
                assert ours == (found[name] if isinstance(ours, str) else approx(found[name], rel=1e-8, abs=1e-8))
        whole = statistics([header, *rows], **given)
        totals = [each["npv"].sum(), values["npv"].sum(), years["Discounted"].sum(), months["Cumulative"].iloc[-1]]
        assert totals == approx([whole["npv"]] * 4, rel=1e-10)
        assert values["Capital"].sum() == approx(-whole["cost_of_capital"], abs=1e-6)
        assert years.loc[:, "Premiums":"To capital"].sum(axis=1).tolist() == approx(
            years["Signature"].tolist(), abs=1e-6
        )
