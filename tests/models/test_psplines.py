"""PSPLINE_FIT against MortalitySmooth 2.3.4, and against the dense formulas."""

import numpy as np
import pytest
from pytest import approx

from tests.results import items, matrix
from tests.shared_files import hmd, shared_table
from tests.sheets import danish_men, edited, english_men, labelled
from xlmort import InputError
from xlmort.core.splines import Splines, difference_penalty
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import greece
from xlmort.functions import ANNUITY_DUE, CLOSE_TABLE, DEATH_RATES, FITTED_RATES, PROJECT_RATES, PSPLINE_FIT
from xlmort.functions.layouts.models.fit import fit_rows, read_fit

AGES = "60 to 89"


@pytest.mark.parametrize("name", ["fixed_10_100", "fixed_1000_1000", "bic"])
def test_fits_and_forecasts_match_mort2dsmooth(name):
    expected = shared_table("reference/mort2dsmooth_summary.csv").set_index("id").loc[name]
    options = f"lambda_age={expected.lambda_age}; lambda_year={expected.lambda_year}; horizon=10"
    fit = PSPLINE_FIT(*english_men(), "55 to 89", None, options)
    found = [items(fit)[item] for item in ("deviance", "effective_dimension", "deviance_aic", "deviance_bic")]
    assert found == approx(expected[["deviance", "effective_dimension", "AIC", "BIC"]].tolist(), abs=1e-6)
    rates = np.log(matrix(FITTED_RATES(fit)).join(matrix(PROJECT_RATES(fit))))
    cells = shared_table("reference/mort2dsmooth_log_rates.csv").query("id == @name")
    assert [rates.loc[cell.age, cell.year] for cell in cells.itertuples()] == approx(cells.log_rate.tolist(), abs=1e-9)
    direct = matrix(PSPLINE_FIT(*english_men(), "55 to 89", None, f"{options}; output=rates"))
    assert np.log(direct.to_numpy()) == approx(rates.to_numpy())


def test_the_search_does_at_least_as_well_as_the_package():
    best = shared_table("reference/mort2dsmooth_summary.csv").set_index("id").BIC["bic"]
    assert items(PSPLINE_FIT(*english_men(), "55 to 89"))["deviance_bic"] <= best


@pytest.mark.parametrize("criterion", ["bic", "aic", "gcv"])
def test_the_chosen_lambdas_are_a_minimum_of_the_criterion(criterion):
    def fit(options):
        return items(PSPLINE_FIT(*danish_men(), AGES, None, f"horizon=0; {options}"))

    best = fit(f"criterion={criterion}")
    for age, year in ((3, 1), (1 / 3, 1), (1, 3), (1, 1 / 3)):
        other = fit(f"lambda_age={best['lambda_age'] * age}; lambda_year={best['lambda_year'] * year}")
        assert other[criterion] > best[criterion]


@pytest.mark.parametrize("years", ["2000 to 2012", 2012])
def test_array_arithmetic_gives_the_dense_estimates_and_standard_errors(years):
    options = "lambda_age=30; order=3 2" + ("" if years == 2012 else "; lambda_year=200")
    rates, errors, upper = (
        matrix(PSPLINE_FIT(*danish_men(), AGES, years, f"{options}; output={output}"))
        for output in ("rates", "se", "upper; level=0.9")
    )
    deaths, exposures = (matrix(rows).loc[rates.index, rates.columns].to_numpy().ravel() for rows in danish_men())
    basis, penalty = Splines.over(60, 89, 6).basis(range(60, 90)), 30 * difference_penalty(9, 3)
    if years != 2012:
        basis = np.kron(basis, Splines.over(2000, 2012, 2).basis(range(2000, 2013)))
        penalty = np.kron(penalty, np.eye(5)) + 200 * np.kron(np.eye(9), difference_penalty(5, 2))
    expected = exposures * rates.to_numpy().ravel()
    coefficients = np.linalg.lstsq(basis, np.log(rates.to_numpy().ravel()), rcond=None)[0]
    assert basis.T @ (deaths - expected) == approx(penalty @ coefficients, abs=1e-6)
    covariance = basis @ np.linalg.solve(basis.T * expected @ basis + penalty, basis.T)
    assert errors.to_numpy().ravel() == approx(np.sqrt(np.diag(covariance)))
    assert upper.to_numpy() == approx((rates * np.exp(1.6448536 * errors)).to_numpy())


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_order_of_the_penalty_sets_the_shape_of_the_forecast(order):
    fit = PSPLINE_FIT(*danish_men(), 70, None, f"order={order}; lambda_year=100; horizon=40")
    forecast = np.log(matrix(PROJECT_RATES(fit)).to_numpy()[0, 20:])
    assert np.diff(forecast, order) == approx(0, abs=1e-8)
    assert np.abs(np.diff(forecast, order - 1)).min() > 1e-5


def test_a_plane_is_reproduced_and_carried_on_through_a_hole():
    logs = -5 + 0.1 * np.arange(15)[:, None] - 0.02 * np.arange(25)
    rates = edited(labelled("mx", np.exp(logs[:, :20])), None, 1999, 0.5)
    smooth = matrix(PSPLINE_FIT(rates, None, None, None, "exclude=1999; horizon=5; output=rates"))
    assert np.log(smooth.to_numpy()) == approx(logs, abs=1e-6)


def test_overdispersion_smooths_more_and_widens_the_errors():
    plain, quasi = (items(PSPLINE_FIT(*english_men(), AGES, None, f"horizon=0; {o}")) for o in ("", "overdispersion"))
    assert quasi["effective_dimension"] < plain["effective_dimension"] - 5
    held = f"lambda_age={quasi['lambda_age']}; lambda_year={quasi['lambda_year']}; output=se"
    narrow, wide = (matrix(PSPLINE_FIT(*english_men(), AGES, None, held + o)) for o in ("", "; overdispersion"))
    assert (wide / narrow).to_numpy() == approx(quasi["dispersion"] ** 0.5)


def test_the_sheet_feeds_projection_and_pricing():
    fit = PSPLINE_FIT(*danish_men(), AGES)
    assert fit_rows(read_fit(fit)) == fit
    projected = PROJECT_RATES(fit)
    assert (projected[0][1], projected[0][-1]) == (2013, 2013 + 120 - 60)
    closed = CLOSE_TABLE(projected)
    period = ANNUITY_DUE(DEATH_RATES(*danish_men()), 65, 0.03, None, 2012, None, None, "basis=period")
    assert period < ANNUITY_DUE(closed, 65, 0.03, None, 2013) < 1.25 * period


def test_age_groups_get_fewer_splines_than_groups():
    fit = items(PSPLINE_FIT(matrix_rows(greece()), None, "35 to 84", None, "horizon=0"))
    assert (fit["age_intervals"], fit["year_intervals"]) == (5, 10)


def test_zero_deaths_and_unexposed_ages_are_smoothed_over():
    fit = PSPLINE_FIT(*hmd("ISL"), "70 to 110", "1990 to 2019", "horizon=0")
    rates = matrix(FITTED_RATES(fit))
    assert "unexposed" in items(fit)["warnings"]
    assert (np.diff(rates[2019]) > 0).all()


@pytest.mark.parametrize(
    ("ages", "years", "options", "message"),
    [
        (70, 2000, "", "nothing to smooth"),
        (AGES, 2000, "lambda_year=5", "there is one year"),
        (AGES, 2000, "horizon=5", "needs a trend"),
        (AGES, "2000 to 2001", "", "needs over 2 years"),
        (AGES, None, "lambda_age=0", "option lambda_age"),
        (AGES, None, "lambda_age=1; lambda_year=1; criterion=aic", "they are given"),
        (AGES, None, "order=0", "option order"),
        (AGES, None, "age_intervals=1000000", "option age_intervals"),
        (AGES, None, "age_intervals=30; year_intervals=39", "over the limit"),
        (AGES, None, "horizon=2050", "option horizon"),
        (AGES, None, "level=0.9", "option level"),
        (AGES, None, "output=lower; level=95", "option level"),
        (AGES, None, "exclude=2020", "not a fitted year"),
    ],
)
def test_refusals(ages, years, options, message):
    with pytest.raises(InputError, match=f"^PSPLINE_FIT: .*{message}"):
        PSPLINE_FIT(*danish_men(), ages, years, options)
