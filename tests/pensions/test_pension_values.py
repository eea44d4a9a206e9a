"""PENSION_VALUE against a plain loop, the functions for one policy, and the SOA's published values."""

import random
from datetime import date, timedelta
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.pensions.bases import CURVE, PRICES, accumulation, as_list, column, force_of, matrix, random_member
from tests.pensions.day_by_day import value_by_loop, years
from tests.shared_files import shared_table
from xlmort import InputError
from xlmort import functions as F
from xlmort.functions.example_ranges import TEXTBOOK

MEN, WOMEN = matrix("mx", 1.0), matrix("mx", 0.7)
TERMS = {
    "frequency": 12, "arrears": False, "payment_month": 1, "increase_month": 1, "married": 1.0, "age_gap": 3,
    "death_in_deferment": True, "overlap": True, "yearly_expense": 0.0,
}  # fmt: skip


@pytest.mark.parametrize(
    ("today", "measure", "last_age", "widowed", "spread", "terms"),
    [
        (date(2026, 12, 31), "mx", None, False, 0, {}),
        (date(2027, 4, 1), "qx", None, True, 0.004, {"increase_month": 4, "married": 0.8, "yearly_expense": 60}),
        (date(2028, 2, 29), "qx", 104, True, 0, {"arrears": True, "increase_month": 10, "overlap": False}),
        (date(2027, 8, 1), "mx", None, True, 0, {"frequency": 4, "payment_month": 2, "arrears": True, "age_gap": 2}),
        (date(2027, 6, 17), "qx", 110, False, 0, {"frequency": 1, "payment_month": 3, "overlap": False}),
        (date(2027, 1, 1), "mx", None, False, -0.002, {"frequency": 2, "death_in_deferment": False}),
    ],
)
def test_random_members_agree_with_a_loop_over_payment_days(today, measure, last_age, widowed, spread, terms):
    rng = random.Random(str(today))
    members = [random_member(rng, today) for _ in range(25)]
    levels = {("M", False): 1.0, ("F", False): 0.7, ("M", True): 1.3 if widowed else 1.0}
    levels["F", True] = 0.85 if widowed else 0.7
    tables = [matrix(measure, level, last_age) for level in levels.values()]
    forces = {key: force_of(measure, level, last_age) for key, level in levels.items()}
    options = "; ".join(f"{name}={value}" for name, value in {**terms, "spread": spread}.items())
    found = F.PENSION_VALUE(
        as_list(members), today, *tables[:2], CURVE, PRICES, None, options, *(tables[2:] if widowed else ())
    )
    grown = accumulation(CURVE)

    def discount(time):
        return (grown(time) ** (1 / time) + spread) ** -time if time else 1.0

    for member, row in zip(members, found[1:], strict=True):
        own, spouse, expense = value_by_loop(member, today, forces, discount, accumulation(PRICES), TERMS | terms)
        assert row[1:4] == approx([own + spouse + expense, own, spouse], rel=1e-9), member


def one(member, today="2027-01-01", options=None, tables=(MEN, WOMEN), output=None):
    rows = F.PENSION_VALUE(
        as_list([{"sex": "M", "pension": 1, **member}]), today, *tables, CURVE, PRICES, output, options
    )
    return rows if output else rows[1][1]


@pytest.mark.parametrize("table", [MEN, matrix("qx", 1.0, 105), TEXTBOOK.rows()], ids=["mx", "qx to 105", "by age"])
@pytest.mark.parametrize("frequency", [1, 4, 12])
def test_a_member_born_at_new_year_has_the_value_of_the_functions_for_one_policy(table, frequency):
    year = 2027 if len(table[0]) > 2 else None
    shared = {"mortality": table, "interest": CURVE, "year": year, "frequency": frequency}
    options, constant = f"frequency={frequency}; day_count=twelfths", "fractional=constant-force; growth=2%"
    pensioner = {"born": "1960-01-01", "increase": 0.02}
    deferred = {"born": "1972-01-01", "increase": 0.02, "retirement_age": 65, "guarantee": 5, "factor": 0.9}
    for arrears, function in (("", F.ANNUITY_DUE), ("; arrears", F.ANNUITY_IMMEDIATE)):
        assert one(pensioner, options=options + arrears, tables=(table, table)) == approx(
            function(age=67, options=constant, **shared), rel=1e-9
        )
        assert one(deferred, options=options + arrears, tables=(table, table)) == approx(
            function(age=55, deferral=10, factor=0.9, options=f"{constant}; guarantee=5", **shared), rel=1e-9
        )


def test_a_spouse_has_the_value_that_a_portfolio_gives():
    policies = [
        ["product", "age", "amount", "sex", "frequency", "spouse_age", "spouse_share"],
        ["annuity_due", 67, 1, "M", 12, 64, 0.5],
    ]
    expected = F.PORTFOLIO_VALUE(policies, MEN, CURVE, 2027, WOMEN, None, "fractional=constant-force")[1][1]
    assert one({"born": "1960-01-01", "spouse_share": 0.5}, options="day_count=twelfths") == approx(expected, rel=1e-9)


def test_the_joint_and_survivor_values_of_the_pub_2010_report():
    # Table D.6: the yearly value less 11/24, with the spouse on the survivor table once widowed.
    base, scales = shared_table("bases/us_base_tables.csv"), shared_table("bases/us_mp_scales.csv")

    def generational(name, sex):
        scale = scales[(scales["scale"] == "MP-2017") & (scales["sex"] == sex)].set_index("age")
        scale = scale.drop(columns=["scale", "sex"]).dropna(axis=1).rename(columns=int)
        rates = base.set_index("age")[f"{name}_{sex}"].dropna()
        kept = (1 - scale.reindex(index=rates.index, columns=range(2011, 2100)).ffill(axis=1)).cumprod(axis=1)
        return kept.mul(rates, axis=0).rename_axis("qx")

    retirees = [generational("PubG-2010_retiree", sex) for sex in "MF"]
    survivors = [generational("Pub-2010_survivor", sex) for sex in "MF"]
    cases = shared_table("bases/us_joint_survivor.csv")
    members = [
        {"sex": case.member_sex, "born": f"{2018 - case.member_age}-01-01", "pension": 1, "spouse_share": 1,
         "spouse_born": f"{2018 - case.spouse_age}-01-01"}
        for case in cases.itertuples()
    ]  # fmt: skip
    found = F.PENSION_VALUE(as_list(members), "2018-01-01", *retirees, 0.05, None, None, "frequency=1", *survivors)
    assert [value - 11 / 24 for value in column(found, "Value")] == approx(list(cases["published"]), abs=5e-5)


BIRTHS = st.one_of(
    st.dates(date(1935, 1, 1), date(1975, 1, 1)),
    st.sampled_from([date(1961, 12, 31), date(1962, 3, 14), date(1960, 2, 28), date(1960, 2, 29)]),
)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(BIRTHS, BIRTHS, st.booleans())
def test_a_day_in_a_birth_date_moves_the_value_by_a_sliver(born, spouse_born, deferred):
    member = {"sex": "M", "pension": 1, "spouse_share": 0.5, "increase": (0, 0.05)}
    member |= {"starts": "2031-05-20"} if deferred else {}
    day = timedelta(1)
    pairs = [(born, spouse_born), (born + day, spouse_born), (born, spouse_born + day)]
    members = as_list([member | {"born": own, "spouse_born": other, "pension": 1.0} for own, other in pairs])
    base, *others = column(F.PENSION_VALUE(members, "2027-03-15", MEN, WOMEN, 0.04, 0.03), "Value")
    # A year of age moves a value by under 15%. The leap day and the day before it differ in leap years alone.
    assert all(0 < value / base - 1 < 0.15 / 365 for value in others)


def test_no_value_jumps_at_new_year_or_at_a_birthday():
    # A payment and a rise fall in July alone, so from day to day the value earns only interest and survival.
    member = {"born": "1961-12-30", "spouse_share": 0.5, "increase": 0.03}
    options = "frequency=1; payment_month=7; increase_month=7"
    values = [one(member, date(2026, 12, 28) + timedelta(days), options) for days in range(7)]
    assert [after / before for before, after in pairwise(values)] == approx([1.00012] * 6, abs=3e-5)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_tranches_add_and_cash_flows_discount_to_the_value(seed):
    rng, today = random.Random(seed), date(2027, 5, 20)
    member = random_member(rng, today) | {"id": "A"}
    second = member | {"pension": 700.0, "increase": (0.0, 0.025)}
    wide = member | {"pension_2": 700.0, "increase_2": (0.0, 0.025)}

    def value(members, output="totals", options="initial_expense=100; yearly_expense=40; expense_share=1%"):
        return F.PENSION_VALUE(as_list(members), today, MEN, WOMEN, 0.04, PRICES, output, options)

    totals = dict(value([member, second]))
    assert dict(value([wide]))["value"] == approx(totals["value"], rel=1e-11)
    apart = dict(value([member]))["value"] + dict(value([second], options="expense_share=1%"))["value"]
    assert totals["value"] == approx(apart, rel=1e-10)  # a member bears the fixed expenses once
    assert totals["members"] == 1

    flows = value([member, second], "cash_flows")
    times = [years(date.fromisoformat(day)) - years(today) for day in column(flows, "Date")]
    worth = [total * 1.04**-time for total, time in zip(column(flows, "Total"), times, strict=True)]
    assert sum(worth) == approx(totals["value"], rel=1e-11)
    assert sum(each * time for each, time in zip(worth, times, strict=True)) / sum(worth) == approx(totals["duration"])
    assert sum(column(value([member, second], "years"), "Value")) == approx(totals["value"], rel=1e-11)


def test_the_first_payments_follow_the_calendar():
    never_dies = [["Age", "qx"], *([age, 0.0] for age in range(100)), [100, 1.0]]
    member = {"born": "1962-02-10", "pension": 1200, "retirement_age": 65, "increase": 0.1, "revaluation": 0.05}
    flows = one(member, "2026-03-15", "increase_month=4", (never_dies, never_dies), "cash_flows")
    paid = dict(zip(column(flows, "Date"), column(flows, "Total"), strict=True))
    assert [paid[f"2027-0{month}-01"] for month in (2, 3, 4, 5)] == approx([0, 105, 115.5, 115.5])


def test_each_index_follows_its_own_curve():
    members = as_list([{"sex": "F", "born": "1955-05-05", "pension": 1, "increase": rule} for rule in ("RPI", "CPI")])
    fixed = as_list([{"sex": "F", "born": "1955-05-05", "pension": 1, "increase": rate} for rate in (0.035, 0.025)])
    curves = [["Term", "RPI", "CPI"], [10, 0.035, 0.025]]
    expected = column(F.PENSION_VALUE(fixed, "2026-12-31", MEN, WOMEN, 0.04), "Value")
    assert column(F.PENSION_VALUE(members, "2026-12-31", MEN, WOMEN, 0.04, curves), "Value") == approx(expected)
    with pytest.warns(UserWarning, match="follows CPI and RPI, but inflation has one curve"):
        F.PENSION_VALUE(members, "2026-12-31", MEN, WOMEN, 0.04, 0.03)
    with pytest.raises(InputError, match="increase follows an index, but inflation is blank"):
        F.PENSION_VALUE(members, "2026-12-31", MEN, WOMEN, 0.04)


@pytest.mark.parametrize(
    ("table", "today", "refusal"),
    [
        ([row[:41] for row in MEN], "2027-01-01", "at age 99 in 2060, which mortality lacks. Project it to 2081"),
        (MEN[:91], "2027-01-01", "at age 90 in 2050, which mortality lacks. Extend the table with CLOSE_TABLE"),
        ([MEN[0], *MEN[71:]], "2027-01-01", "at age 66 in 2027, which mortality lacks. Give a table that starts at a"),
        (MEN, "2019-12-30", "in 2019, which mortality lacks. Give a table that starts by that year"),
        (matrix("qx", 1.0, 60), "2027-01-01", "is 66, but nobody in mortality reaches that age"),
    ],
)
def test_a_rate_that_the_table_lacks_is_refused(table, today, refusal):
    with pytest.raises(InputError, match=refusal):
        one({"born": "1960-06-15"}, today, tables=(table, WOMEN))


def test_a_table_may_start_the_day_after_the_valuation_and_end_in_the_year_of_age_120():
    short = [row[: 2080 - 2018] for row in MEN]
    assert one({"born": "1960-06-15"}, "2019-12-31", tables=(short, WOMEN)) == approx(
        one({"born": "1960-06-15"}, "2020-01-01"), rel=2e-4
    )


def test_a_pension_that_outgrows_interest_and_death_is_refused():
    with pytest.raises(InputError, match="still has a value after 300 years"):
        one({"born": "1960-06-15", "increase": 0.2, "factor": 0.1})


def test_a_matrix_in_age_groups_is_split_as_for_one_policy():
    grouped = [MEN[0], *([f"{x}-{x + 4}", *MEN[x + 3][1:]] for x in range(50, 95, 5)), *MEN[96:]]
    expected = F.ANNUITY_DUE(grouped, 67, CURVE, None, 2027)
    assert one({"born": "1960-01-01"}, options="frequency=1", tables=(grouped, WOMEN)) == approx(expected, rel=1e-9)
