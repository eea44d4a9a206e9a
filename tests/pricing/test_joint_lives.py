"""Two lives, each on its own table."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.pricing import by_hand
from tests.pricing.by_hand import CLOSED, CURVE, CUT_AT_84, OPEN, SULT
from xlmort import InputError
from xlmort import functions as xl

tables = st.sampled_from([CLOSED, OPEN])
ages = st.sampled_from([60, 66.4, 79.75])
terms = st.sampled_from([None, 12, 7.3])


@given(tables, ages, tables, ages, terms, st.sampled_from([1, 4]), st.sampled_from([0, 2.5]), st.sampled_from([1, 2]))
def test_each_status_equals_the_sum_by_hand(first, x, second, y, term, frequency, deferral, power):
    one, other = by_hand.life(first, x), by_hand.life(second, y)
    chances = {
        "joint": lambda t: one(t) * other(t),
        "last-survivor": lambda t: 1 - (1 - one(t)) * (1 - other(t)),
        "with-spouse": lambda t: one(t) + 0.6 * (1 - one(t)) * other(t),
        "reversionary": lambda t: 0.6 * (1 - one(t)) * other(t),
    }
    for status, alive in chances.items():
        arguments = (first, x, second, y, CURVE, status, term, None, deferral, frequency)
        shared = status in ("with-spouse", "reversionary")
        cases = [(xl.JOINT_ANNUITY, "annuity_immediate", "timing=immediate")]
        cases += [] if shared else [(xl.JOINT_INSURANCE, "life_insurance", "")]
        cases += [] if shared or not term else [(xl.JOINT_INSURANCE, "endowment_insurance", "endowment")]
        for function, product, options in cases:
            results = by_hand.outcomes(product, alive, CURVE, term, deferral, frequency)
            extra = {"share": 0.6, "options": options} if shared else {"options": f"{options}; moment={power}"}
            assert function(*arguments, **extra) == approx(by_hand.moment(results, 1 if shared else power), rel=1e-11)


@given(tables, ages, tables, ages, terms, st.sampled_from([1, 12, "continuous"]), st.data())
def test_joint_plus_last_survivor_is_the_sum_of_the_singles(first, x, second, y, term, frequency, data):
    options = "fractional=" + data.draw(st.sampled_from(["udd", "constant-force", "woolhouse"]))
    usual = {"interest": 0.03, "term": term, "frequency": frequency, "options": options}
    for joint, single in [(xl.JOINT_ANNUITY, xl.ANNUITY_DUE), (xl.JOINT_INSURANCE, xl.LIFE_INSURANCE)]:
        both = sum(joint(first, x, second, y, status=status, **usual) for status in ("joint", "last-survivor"))
        assert both == approx(single(first, x, **usual) + single(second, y, **usual), rel=1e-12)


@given(tables, ages, tables, ages)
def test_the_first_death_is_certain(first, x, second, y):
    assert xl.JOINT_INSURANCE(first, x, second, y, 0, frequency="continuous") == approx(1, abs=1e-13)


def test_a_spouse_is_paid_only_after_the_guarantee():
    value = xl.JOINT_ANNUITY(SULT, 65, SULT, 60, 0.04, "with-spouse", share=0.5, options="guarantee=5")
    later = xl.JOINT_ANNUITY(SULT, 65, SULT, 60, 0.04, "with-spouse", share=0.5, deferral=5)
    assert value == approx(sum(1.04**-k for k in range(5)) + later, rel=1e-13)


def test_year_goes_to_the_table_that_has_years():
    rates = by_hand.matrix(range(60, 121), range(2020, 2090), by_hand.improving)
    expected = 1 + xl.SURVIVAL(rates, 65, 1, 2030) * xl.SURVIVAL(SULT, 60, 1)
    assert xl.JOINT_ANNUITY(rates, 65, SULT, 60, 0, term=2, year=2030) == approx(expected)


def test_a_short_table_is_enough_if_the_other_life_ends_first():
    assert xl.JOINT_ANNUITY(CLOSED, 80, CUT_AT_84, 60, 0.03) == xl.JOINT_ANNUITY(
        CLOSED, 80, CUT_AT_84, 60, 0.03, term=11
    )


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        ({"age2": 10}, "for the second life, age is 10"),
        ({"mortality2": CUT_AT_84, "status": "last-survivor"}, "for the second life, mortality stops at age 84"),
        ({"year": 2020}, "no years"),
        ({"status": "with-spouse"}, "share is blank"),
        ({"status": "with-spouse", "share": 50}, "share is 50"),
        ({"share": 0.5}, 'status is "joint"'),
        ({"status": "reversionary", "options": "guarantee=5"}, "with-spouse"),
        ({"status": "reversionary", "options": "moment=2"}, "option moment"),
        ({"options": "born=1960"}, "Give year"),
    ],
)
def test_refusals(arguments, cure):
    with pytest.raises(InputError, match=cure):
        xl.JOINT_ANNUITY(
            **{"mortality1": SULT, "age1": 65, "mortality2": SULT, "age2": 62, "interest": 0.03, **arguments}
        )


@pytest.mark.parametrize(("timing", "frequency"), [("due", 1), ("due", 12), ("immediate", 4)])
def test_a_widow_is_never_paid_after_her_own_death(timing, frequency):
    first, second = by_hand.life(CLOSED, 62.5), by_hand.life(OPEN, 70)
    expected = 0.0
    for period in range(150 * frequency):
        time = 15 + (period + (timing == "immediate")) / frequency
        own = first(15 if period < 10 * frequency else time)
        expected += 1.03**-time * (own + 0.5 * (1 - own) * second(time)) / frequency
    options = f"guarantee=10; timing={timing}"
    value = xl.JOINT_ANNUITY(CLOSED, 62.5, OPEN, 70, 0.03, "with-spouse", None, None, 15, frequency, 0.5, options)
    assert value == approx(expected, rel=1e-12)


def test_a_deferred_guaranteed_annuity_with_a_spouse_on_the_textbook_table():
    value = xl.JOINT_ANNUITY(SULT, 70, SULT, 70, 0.03, "with-spouse", deferral=15, share=0.5, options="guarantee=10")
    header = ["product", "age", "amount", "deferral", "guarantee", "spouse_age", "spouse_share"]
    in_a_book = xl.PORTFOLIO_VALUE([header, ["annuity_due", 70, 1, 15, 10, 70, 0.5]], SULT, 0.03)[1][1]
    assert [value, in_a_book] == approx([4.8701] * 2, abs=5e-5)
