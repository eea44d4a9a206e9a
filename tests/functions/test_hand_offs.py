"""One function's result as the next one's input, and mistakes that would give a plausible number."""

import numpy as np
import pytest
from pytest import approx

from tests.results import items, matrix, table
from xlmort import InputError
from xlmort import functions as F
from xlmort.functions.example_ranges import DEATHS, EXPOSURES

QX = {age: min(5e-5 * 1.1**age, 0.7) if age < 110 else 1.0 for age in range(40, 111)}
ULTIMATE = [["Age", "qx"], *map(list, QX.items())]
SELECT = [
    ["select_qx", 1, 2, "ultimate_age", "ultimate"],
    *([*([x, QX[x] / 2, QX[x + 1] * 0.8] if x <= 80 else [""] * 3), x + 2, QX[x + 2]] for x in range(40, 109)),
]


def on_a_sheet(rows):
    """With whole numbers as floats, and blank margins."""
    rows = [[float(cell) if isinstance(cell, int) else cell for cell in row] + [""] * 2 for row in rows]
    return rows + [[""] * len(rows[0])] * 3


def lee_carter():
    return F.LC_FIT(DEATHS.rows(), EXPOSURES.rows(), None, "50 to 89")


@pytest.mark.parametrize(
    ("grouping", "ages", "options"),
    [
        ("open_from=90", "50 to 90", ""),
        ("open_from=90", "0 to 90", "method=hmd"),
        ("open_from=90; period=5", "50 to 89", ""),
    ],
)
def test_a_cohorts_forecast_expectancy_on_age_groups_is_that_of_its_projected_rates(grouping, ages, options):
    fit = F.LC_FIT(*(F.GROUP_AGES(each.rows(), options=grouping) for each in (DEATHS, EXPOSURES)), None, ages)
    projected = F.PROJECT_RATES(fit, 130)
    if ages.endswith("89"):
        projected = F.CLOSE_TABLE(projected)
    age = int(ages.split()[0])
    _, central, lower, upper = F.LIFE_EXPECTANCY_FORECAST(fit, age, 5, "cohort", options=options)[1]
    assert central == approx(F.LIFE_EXPECTANCY(projected, age, 2013, "cohort", options=options), abs=1e-8)
    assert lower < central < upper


@pytest.mark.parametrize(("age", "duration"), [(90, 2), (60, 30), (65.5, 3)])
def test_after_the_select_period_a_life_has_the_ultimate_rates_whatever_its_issue_age(age, duration):
    assert F.ANNUITY_DUE(SELECT, age, 0.03, duration=duration) == approx(F.ANNUITY_DUE(ULTIMATE, age, 0.03), rel=1e-13)


@pytest.mark.parametrize(("age", "duration"), [(90, 1), (60, 2012), (41, 2), (111, 40)])
def test_a_life_outside_a_select_table_is_refused(age, duration):
    with pytest.raises(InputError, match=r"issue age|has ages 42 to 110"):
        F.ANNUITY_DUE(SELECT, age, 0.03, duration=duration)


@pytest.mark.parametrize(
    "call",
    [
        lambda: F.ANNUITY_DUE(ULTIMATE, 65, 0.03, factor=80),
        lambda: F.SURVIVAL(ULTIMATE, 65, 1, options="factor=80"),
        lambda: F.JOINT_ANNUITY(ULTIMATE, 65, ULTIMATE, 60, 0.03, factor2=80),
        lambda: F.PORTFOLIO_VALUE(
            [["product", "age", "amount", "factor"], ["annuity_due", 65, 1, 80]], ULTIMATE, 0.03, output="totals"
        ),
        lambda: F.SIMULATE_VALUE(lee_carter(), "annuity_due", 65, 0.03, paths=100, options="factor=80"),
    ],
)
def test_a_factor_typed_as_a_percentage_is_refused(call):
    with pytest.raises(InputError, match=r"factor is 80\. Give a multiple of the rates up to 10"):
        call()


def test_the_largest_standard_shock_is_a_factor_that_is_allowed():
    shocked = items(F.STANDARD_SHOCKS(ULTIMATE, 65, 0.03, options="mortality_shock=9"))["mortality"]
    assert shocked == approx(F.ANNUITY_DUE(ULTIMATE, 65, 0.03, factor=10))


def test_bare_chances_of_survival_are_not_read_as_qx():
    survivors = F.CONVERT_RATES(ULTIMATE, "lx", "radix=1")[1:]
    for bare in (survivors, [[age, 1 - q] for age, q in QX.items()]):
        with pytest.raises(InputError, match="Head the columns Age and lx"):
            F.ANNUITY_DUE(bare, 65, 0.03)
    assert F.ANNUITY_DUE(survivors, 65, 0.03, 30, options="measure=lx") == approx(F.ANNUITY_DUE(ULTIMATE, 65, 0.03, 30))


def test_a_matrix_of_lx_converts_back_to_its_rates():
    rates = F.PROJECT_RATES(lee_carter(), 3)
    survivors = on_a_sheet(F.CONVERT_RATES(rates, "lx"))
    assert matrix(F.CONVERT_RATES(survivors, "mx")).to_numpy() == approx(matrix(rates).to_numpy()[:-1], rel=1e-10)
    with pytest.raises(InputError, match="CONVERT_RATES"):
        F.ANNUITY_DUE(survivors, 65, 0.03, 2, 2013)
    survivors[5][2] = 2e5
    with pytest.raises(InputError, match="lx rising at age 54 in 2014"):
        F.CONVERT_RATES(survivors, "qx")


def test_fitted_improvements_are_a_scale():
    scale = F.IMPROVEMENT_RATES(F.DEATH_RATES(DEATHS.rows(), EXPOSURES.rows()), "regression", "50 to 89")
    improved = matrix(F.APPLY_IMPROVEMENT(ULTIMATE, 2020, on_a_sheet(scale), "2020 to 2030"))
    assert improved.loc[65, 2030] == approx(QX[65] * (1 - items(scale)[65]) ** 10, rel=1e-12)


def test_a_deferred_escalating_guaranteed_monthly_annuity_on_a_stressed_select_table_and_a_curve():
    curve = [["Term", "Spot"], [1, 0.01], [10, 0.03], [60, 0.025]]
    q = np.array([QX[60] * 0.8, *(QX[age] for age in range(61, 110))]) * 0.9
    months = np.arange(45 * 12)
    times = 3 + months / 12
    alive = np.interp(np.where(months < 60, 3, times), np.arange(51), np.append(1, np.cumprod(1 - q)))
    discount = np.exp(np.interp(times, [0, 1, 10, 60], np.log([1, 1 / 1.01, 1.03**-10, 1.025**-60])))
    found = F.ANNUITY_DUE(on_a_sheet(SELECT), 60, on_a_sheet(curve), 45, None, 3, 12, "growth=2%; guarantee=5", 0.9, 1)
    assert found == approx((alive * discount * 1.02 ** (months // 12)).sum() / 12, rel=1e-12)


def test_a_fit_selected_without_its_items_is_not_read_as_lee_carter():
    fit = F.MORT_FIT("CBD", DEATHS.rows(), EXPOSURES.rows(), "60 to 89")
    with pytest.raises(InputError, match="no Item and Value columns"):
        F.PROJECT_RATES([row[2:] for row in fit], 1)


def test_a_short_series_keeps_the_tests_that_it_has_values_for():
    fit = F.LC_FIT(DEATHS.rows(), EXPOSURES.rows(), None, "50 to 89", "2003 to 2012")
    found = table(F.KT_IDENTIFY(F.KT_MODEL(fit, None, "output=residuals"), 0))
    assert found["adf"][:3].notna().tolist() == [True, True, False]
    assert found["Verdict"][2] == "too few values"


def test_a_range_of_options_may_have_blank_margins():
    options = on_a_sheet([["growth", 0.02], ["guarantee", ""]])
    assert F.ANNUITY_DUE(ULTIMATE, 65, 0.0506, options=options) == approx(F.ANNUITY_DUE(ULTIMATE, 65, 0.03), rel=1e-12)
