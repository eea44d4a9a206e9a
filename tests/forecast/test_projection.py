"""Projected rates, scenarios, and life expectancy with its intervals."""

import numpy as np
import pytest
from pytest import approx

from tests.forecast.cases import both_danish, danish, danish_fit, sheet, walk
from tests.results import matrix, table
from xlmort import InputError
from xlmort import functions as F
from xlmort.forecast.choices import Choices, JumpOff, parse_model
from xlmort.forecast.future import future_of
from xlmort.functions.layouts.models.fit import read_fit

EVERY_MODEL = ["LC", "CBD", "APC", "RH", "M6", "M7", "M8", "PLAT", "AC"]


def test_the_default_runs_until_the_youngest_age_is_120_and_prices():
    rates = F.PROJECT_RATES(danish_fit())
    assert (rates[0][0], rates[0][1], rates[0][-1]) == ("mx", 2013, 2013 + 70)
    assert 15 < F.ANNUITY_DUE(F.CLOSE_TABLE(rates), 50, 0.03, None, 2013) < 25


@pytest.mark.parametrize("model", EVERY_MODEL)
def test_every_model_carries_on_from_its_fitted_rates(model):
    fit = danish_fit(model, "60 to 89")
    whole, fitted = matrix(F.PROJECT_RATES(fit, 10, options="history")), matrix(F.FITTED_RATES(fit))
    assert whole[fitted.columns].where(fitted.notna()).to_numpy() == approx(fitted.to_numpy(), nan_ok=True)
    assert whole.loc[:, 2013:].equals(matrix(F.PROJECT_RATES(fit, 10)))
    assert np.abs(np.log(whole[2013] / whole[2012])).max() < 0.2


@pytest.mark.parametrize("model", ["LC", "M7", "APC"])
def test_the_actual_jump_off_applies_the_models_changes_to_the_last_rates(model):
    fit = danish_fit(model, "60 to 89", options="link=log")
    fitted, observed = matrix(F.PROJECT_RATES(fit, 5, options="history")), matrix(F.DEATH_RATES(*danish()))[2012]
    expected = fitted.loc[:, 2013:].mul(observed[fitted.index] / fitted[2012], axis=0)
    assert matrix(F.PROJECT_RATES(fit, 5, "actual")).to_numpy() == approx(expected.to_numpy())


@pytest.mark.parametrize("jump_off", ["fitted", "actual"])
def test_excluded_years_are_not_forecast_from(jump_off):
    excluded, shorter = danish_fit(options="exclude=2011-2012"), danish_fit(years="1974 to 2010")
    ours, theirs = matrix(F.PROJECT_RATES(excluded, 8, jump_off)), matrix(F.PROJECT_RATES(shorter, 10, jump_off))
    assert ours.to_numpy() == approx(theirs[ours.columns].to_numpy(), rel=1e-6)
    assert table(F.KT_FORECAST(excluded, 8))["se"].to_numpy() == approx(
        table(F.KT_FORECAST(shorter, 10))["se"][2:], rel=1e-5
    )


def test_paths_are_the_bounds_of_kt_from_a_table_or_a_number_of_years():
    fit = danish_fit()
    forecast, parameters = F.KT_FORECAST(fit, 6, level=0.8), table(fit).dropna(subset="Age")
    for path, column in (("lower", "lower"), ("central", "kt"), ("upper", "upper")):
        expected = np.exp(parameters[["ax"]].to_numpy() + np.outer(parameters["bx"], table(forecast)[column]))
        assert matrix(F.PROJECT_RATES(fit, forecast, None, path)).to_numpy() == approx(expected)
        options = None if path == "central" else "level=0.8"
        assert matrix(F.PROJECT_RATES(fit, 6, None, path, options)).to_numpy() == approx(expected)


def test_a_typed_sheet_and_a_typed_forecast_interpolate_two_tables():
    first, last = np.array([0.01, 0.04]), np.array([0.005, 0.03])
    typed = sheet(Age=[60, 61], ax=np.log(first), bx=np.log(last / first), Year=[2000], kt=[0.0])
    rates = matrix(F.PROJECT_RATES(typed, [["Year", "kt"], [2010, 0.5], [2020, 1.0]]))
    assert rates.to_numpy() == approx(np.column_stack((np.sqrt(first * last), last)))


def test_an_absurd_index_gives_certain_death_not_an_overflow():
    assert set(matrix(F.PROJECT_RATES(danish_fit(ages="60 to 80"), [[2013, 1e9]]))[2013]) == {40}


@pytest.mark.parametrize(("model", "kt_model"), [("M7", "rwd"), ("APC", "ARIMA(1,1,0)+drift"), ("LC", "state-space")])
def test_scenarios_have_the_analytic_moments(model, kt_model):
    choices = Choices((parse_model(kt_model),), jump_off=JumpOff.ACTUAL)
    future = future_of(read_fit(danish_fit(model, "60 to 89", options="link=log")), 12, choices)
    units = np.eye(future.shock_count + future.drift_count)
    scenarios = future.scenarios(units[:, : future.shock_count], units[:, future.shock_count :])
    assert np.linalg.norm(scenarios.kt - future.period.mean, axis=0) == approx(future.period.se)
    rates = future.rates(scenarios)
    changes = np.log(rates / future.central().values)[..., -1]
    assert changes.T @ changes == approx(future.log_rate_covariance(11))
    assert future.rates_at(scenarios, np.arange(12), np.arange(12)) == approx(np.diagonal(rates, axis1=1, axis2=2))


@pytest.mark.parametrize(
    ("fit", "arguments", "message"),
    [
        ({}, {"forecast": 2050}, "forecast is 2050, which looks like a year"),
        ({}, {"forecast": "ten"}, "Give a number of years"),
        ({}, {"forecast": [["Year", "kt"], [2012, 0]]}, "starts in 2012, but the fit ends in 2012"),
        ({}, {"forecast": [["Year", "kt", "se"], [2015, 0, 1]]}, "Give a forecast of this fit, from 2013"),
        ({}, {"forecast": [["Year", "kt"], [2013, 0], [2014, None]]}, "no kt in 2014"),
        ({}, {"forecast": [["Year", "kt"], [2013, 0]], "path": "upper"}, "no column of that name"),
        ({}, {"forecast": [["Year", "kt"], [2013, 0]], "options": "kt_model=auto"}, "Give it to KT_FORECAST"),
        ({}, {"options": "level=0.9"}, "unused on the central path"),
        ({}, {"options": "cohort_model=rwd"}, "no cohort index"),
        (
            {"ages": "0 to 30", "years": "1974 to 2010"},
            {"jump_off": "actual"},
            "rate at age 10 in 2010 is missing, zero",
        ),
        ({"model": "CBD"}, {"path": "lower"}, "2 period indices"),
        ({"model": "CBD"}, {"forecast": [["Year", "kt"], [2013, 0]]}, "the fit has 2"),
    ],
)
def test_refusals(fit, arguments, message):
    with pytest.raises(InputError, match=message):
        F.PROJECT_RATES(danish_fit(**fit), **arguments)


def test_period_bounds_are_the_bounds_of_kt_run_through_the_closed_table():
    fit, years = danish_fit(ages="50 to 89"), [list(range(2013, 2033))]
    found = table(F.LIFE_EXPECTANCY_FORECAST(fit, 65, 20))
    for column, path in (("ex", "central"), ("lower", "upper"), ("upper", "lower")):
        closed = F.CLOSE_TABLE(F.PROJECT_RATES(fit, 20, None, path))
        assert found[column].to_numpy() == approx(F.LIFE_EXPECTANCY(closed, 65, years)[0], abs=1e-9)


@pytest.mark.parametrize(("model", "ages"), [("LC", "50 to 89"), ("LC", "50 to 99"), ("M7", "60 to 89")])
def test_the_central_cohort_expectation_is_that_of_the_projected_table(model, ages):
    fit = danish_fit(model, ages)
    rates = F.PROJECT_RATES(fit, 80)
    expected = F.LIFE_EXPECTANCY(rates if "99" in ages else F.CLOSE_TABLE(rates), 70, [[2013, 2014, 2015]], "cohort")[0]
    found = F.LIFE_EXPECTANCY_FORECAST(fit, 70, 3, "cohort", options="paths=200; intervals=simulation")
    assert table(found)["ex"].to_numpy() == approx(expected, abs=1e-9)


def two_groups(bx):
    """Ages 60 to 99 and 100+, with one loading up to 79 and another after."""
    ages = np.arange(60, 101)
    kt = walk(0, 40, drift=0.0)
    return sheet(
        Age=ages, ax=-4.6 + 0.1 * (ages - 60), bx=np.where(ages < 80, *bx), Year=range(1970, 2010), kt=kt - kt[-1]
    )


def brute_force(typed, year, cohort, paths=40_000):
    """Quantiles of e at 60, from random walks drawn here and a life table written here."""
    columns, generator = table(typed), np.random.default_rng(0)
    changes = np.diff(columns["kt"].dropna())
    drifts = changes.mean() + changes.std(ddof=1) / np.sqrt(len(changes)) * generator.normal(size=(paths, 1))
    kt = np.cumsum(drifts + changes.std(ddof=1) * generator.normal(size=(paths, year + 61)), axis=1)
    rows = np.minimum(np.arange(61), 40)
    mx = np.exp(
        columns["ax"].to_numpy()[rows] + columns["bx"].to_numpy()[rows] * kt[:, year - 1 + cohort * np.arange(61)]
    )
    alive = np.exp(mx - mx.cumsum(axis=1))
    lived = alive * np.append(-np.expm1(-mx[:, :-1]), np.ones((paths, 1)), axis=1) / mx
    return np.quantile(lived.sum(axis=1), (0.025, 0.975))


@pytest.mark.parametrize(
    ("bx", "basis", "options"),
    [
        ((0.03, 0.02), "cohort", None),
        ((0.03, 0.02), "period", "intervals=simulation"),
        ((0.03, -0.062), "period", None),
        ((0.03, -0.03), "cohort", "paths=8000"),
    ],
)
def test_bounds_are_quantiles_whatever_the_signs_of_bx(bx, basis, options):
    _, _, lower, upper = F.LIFE_EXPECTANCY_FORECAST(two_groups(bx), 60, 20, basis, options=options)[-1]
    expected = brute_force(two_groups(bx), 20, basis == "cohort")
    assert [lower, upper] == approx(expected, abs=0.025 * (expected[1] - expected[0]))


def test_with_mixed_signs_the_bounds_of_kt_would_be_wrong():
    typed = two_groups((0.03, -0.062))
    naive = [F.LIFE_EXPECTANCY(F.PROJECT_RATES(typed, 20, None, path), 60, 2029) for path in ("lower", "upper")]
    _, _, lower, upper = F.LIFE_EXPECTANCY_FORECAST(typed, 60, 20)[-1]
    assert abs(max(naive) - upper) > 0.1 * (upper - lower)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"age": 30}, "age is 30"),
        ({"horizon": 290, "basis": "cohort"}, "Give up to 245"),
        ({"options": "seed=2"}, "would be unused"),
        ({"options": "intervals=simulation; paths=10000000"}, "Give 100 to 100,000"),
    ],
)
def test_life_expectancy_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        F.LIFE_EXPECTANCY_FORECAST(**{"fit": danish_fit(), "age": 65, "horizon": 5, **arguments})


def test_a_title_above_a_range_changes_nothing():
    def titled(rows):
        return [["Our basis, 2013"], [None], *rows]

    fit, (deaths, exposures) = danish_fit(), both_danish()
    kt, forecast, joint = (
        F.FIT_GET(fit, "kt"),
        F.KT_FORECAST(fit, 5),
        F.MULTI_FIT("joint-k", deaths, exposures, "60 to 70"),
    )
    assert F.KT_FORECAST(titled(kt), 5) == F.KT_FORECAST(titled(fit), 5) == forecast
    assert F.PROJECT_RATES(titled(fit), titled(forecast)) == F.PROJECT_RATES(fit, forecast)
    assert F.MULTI_FIT("joint-k", titled(deaths), exposures, "60 to 70") == joint
    assert F.KT_FORECAST(titled(joint), 5, options="population=men") == F.KT_FORECAST(
        joint, 5, options="population=men"
    )
