"""Real data with holes and zeros, and input that must be refused."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.special import gammaln
from scipy.stats import poisson

from tests.results import items, matrix
from tests.shared_files import hmd
from tests.sheets import danish_men, edited, labelled, parameter
from xlmort import InputError
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import greece
from xlmort.functions import CONVERT_RATES, DEATH_RATES, FIT_RESIDUALS, FITTED_RATES, LC_FIT, MORT_FIT, PSPLINE_FIT
from xlmort.models.solver.likelihoods import log_factorial
from xlmort.models.specs import Model

AGES = "60 to 89"


def test_log_factorial_is_exact():
    x = np.concatenate([np.linspace(0, 40, 161), np.geomspace(40, 1e9, 50)])
    assert log_factorial(x) == approx(gammaln(x + 1), rel=1e-14, abs=1e-14)


def test_cells_with_no_deaths_count_in_the_poisson_likelihood():
    deaths, exposures = danish_men()
    fit = LC_FIT(deaths, exposures)
    observed, expected = matrix(deaths).to_numpy(), (matrix(FITTED_RATES(fit)) * matrix(exposures)).to_numpy()
    loglik = poisson.logpmf(observed, expected).sum()
    assert (observed == 0).any()
    assert (items(fit)["loglik"], items(fit)["nobs"]) == (approx(loglik), observed.size)
    assert items(fit)["deviance"] == approx(2 * (poisson.logpmf(observed, observed).sum() - loglik))


def test_iceland_fits_by_likelihood_and_is_refused_by_the_methods_that_take_logs():
    deaths, exposures = hmd("ISL")
    fit = items(LC_FIT(deaths, exposures, None, "0 to 100", "1970 to 2019"))
    assert fit["converged"] == "yes"
    assert "under one death a year" in fit["warnings"]
    assert "no deaths have no weight" in items(LC_FIT(deaths, exposures, "wls", "20 to 90", "1970 to 2019"))["warnings"]
    with pytest.raises(InputError, match=r'zero rate at age \d+ in \d{4}, and method "svd" takes logs. Give exposures'):
        LC_FIT(DEATH_RATES(deaths, exposures), None, None, "0 to 90", "1970 to 2019")


def test_belgium_has_no_data_for_the_first_world_war():
    fit = LC_FIT(*hmd("BEL"), None, "20 to 89", "1900 to 1930")
    found, kt = items(fit), parameter(fit, "kt")
    assert (found["exclude"], found["nobs"], found["npar"]) == ("1914-1918", 70 * 26, 70 * 2 + 26 - 2)
    assert "350 missing" in found["warnings"]
    assert kt[1916] == approx((kt[1913] + kt[1919]) / 2)
    assert items(LC_FIT(*hmd("BEL"), "svd", "20 to 89", "1900 to 1930"))["exclude"] == "1914-1918"


def test_the_top_ages_with_fractional_deaths_and_no_exposure():
    fit = LC_FIT(*hmd("FRATNP", "Female"), None, None, "1970 to 2019")
    assert parameter(fit, "ax").index[-1] == "110+"
    assert "unexposed" in items(fit)["warnings"]
    with pytest.raises(InputError, match=r'at age 10\d, too few for LC. Choose ages within "0 to 10\d"'):
        LC_FIT(*hmd("ISL"), None, None, "1970 to 2019")


def test_a_missing_cell_has_no_weight_and_the_svd_refuses_it():
    deaths, exposures = danish_men()
    blank = LC_FIT(edited(deaths, 70, 1990, None), exposures, None, AGES)
    unexposed = LC_FIT(deaths, edited(exposures, 70, 1990, 0.0), None, AGES)
    assert blank == unexposed
    assert "1 missing or unexposed cell, from age 70 in 1990" in items(blank)["warnings"]
    filled = matrix(FITTED_RATES(blank)).loc[70, 1990] * matrix(exposures).loc[70, 1990]
    again = LC_FIT(edited(deaths, 70, 1990, filled), exposures, None, AGES)
    assert parameter(again, "kt").to_numpy() == approx(parameter(blank, "kt").to_numpy())
    with pytest.raises(InputError, match='no rate at age 70 in 1990, and method "svd" needs every cell'):
        LC_FIT(edited(deaths, 70, 1990, None), exposures, "svd", AGES)


def test_an_estimate_that_runs_to_infinity_is_refused():
    deaths, exposures = danish_men()
    lone = edited(edited(edited(deaths, 60, None, 0.0), 60, 2012, 1.0), 60, 2011, 1e-30)
    with pytest.raises(InputError, match="LC did not converge: the fitted rate at age 60"):
        LC_FIT(lone, exposures, None, AGES)


def test_a_cohort_with_no_deaths_gets_no_weight():
    deaths, exposures = danish_men()
    fit = MORT_FIT("APC", edited(deaths, 60, 2012, 0.0), exposures, AGES, None, "clip=0")
    assert "born in 1952" in items(fit)["warnings"]
    assert parameter(fit, "gc").isna().tolist() == [False] * 67 + [True]


def test_rates_beside_exposures_are_never_read_as_deaths():
    deaths, exposures = danish_men()
    rates = DEATH_RATES(deaths, exposures)
    expected = parameter(LC_FIT(deaths, exposures), "kt").to_numpy()
    unlabelled = [[["Age", *rows[0][1:]], *rows[1:]] for rows in (deaths, rates)]
    cases = (rates, "mx"), (CONVERT_RATES(rates, "qx"), "qx"), (unlabelled[0], "deaths"), (unlabelled[1], "mx")
    for data, measure in cases:
        fit = LC_FIT(data, exposures)
        assert items(fit)["data"] == f"{measure} and exposures"
        assert parameter(fit, "kt").to_numpy() == approx(expected)
    for data in (deaths, unlabelled[0]):
        with pytest.raises(InputError, match=r"(?i)give (the )?exposures"):
            LC_FIT(data)
    with pytest.raises(InputError, match="swapped"):
        LC_FIT(exposures, deaths)


def test_age_groups_fit_the_models_without_cohorts():
    rates = matrix_rows(greece())
    cbd = MORT_FIT("CBD", rates, None, "55 to 84")
    assert parameter(cbd, "bx2").to_dict() == {f"{age}-{age + 4}": age - 67.5 for age in range(55, 85, 5)}
    assert "open group 85+" in items(MORT_FIT("CBD", rates, None, "55 to 85"))["warnings"]
    assert "meant for ages from about 50" in items(MORT_FIT("CBD", rates, None, "20 to 84"))["warnings"]
    with pytest.raises(InputError, match="a cohort term needs consecutive single ages"):
        MORT_FIT("APC", rates)


@pytest.mark.parametrize(
    ("model", "ages", "years", "options", "message"),
    [
        ("LC", AGES, 2000, "", "at least 3 years"),
        ("M7", "60 to 63", None, "", "at least 5 ages"),
        ("APC", AGES, None, "clip=40", "clip less"),
        ("APC", AGES, None, "clip=-1", "option clip"),
        ("APC", AGES, "2000 to 2008", "exclude=2001 2003 2005 2007", "do not determine"),
        ("M8", AGES, None, "xc=89; clip=0", "do not determine"),
        ("LC", AGES, None, "exclude=2020", "2020, which is not a fitted year"),
        ("LC", AGES, None, "xc=100", "xc is for M8, not LC"),
        ("CBD", AGES, None, "terms=2", "terms is for LC"),
        ("APC", AGES, None, "hunt_villegas", "hunt_villegas is for RH"),
        ("M7", AGES, None, "method=svd", 'method "svd" is for LC'),
        ("LC", AGES, None, "method=sum; terms=2", "one term only"),
        ("LC", AGES, None, "method=svd; clip=2", "cannot clip"),
        ("LC", AGES, None, "terms=0", "option terms"),
        ("LC", AGES, None, "sex=male", "option sex"),
        ("LC", AGES, None, "floor=0.05", "Lower option floor"),
        ("LC", AGES, None, "floor=0.001; link=logit", "needs the log link"),
        ("LC", "60 65 70", None, "", "consecutive ages"),
        ("M9", AGES, None, "", "not a choice"),
    ],
)
def test_refusals(model, ages, years, options, message):
    with pytest.raises(InputError, match=f"^MORT_FIT: .*({message})"):
        MORT_FIT(model, *danish_men(), ages, years, options)


@pytest.mark.parametrize(
    ("method", "options"), [("poisson", ""), ("wls", ""), (None, "adjust=deaths"), (None, "overdispersion")]
)
def test_what_needs_deaths_is_refused_on_rates_alone(method, options):
    with pytest.raises(InputError, match=r"needs numbers of deaths. Give exposures"):
        LC_FIT(DEATH_RATES(*danish_men()), None, method, AGES, None, options)


@settings(max_examples=150)
@example(model="LC", shape=(2, 11), size=1e3, holes=0.05, noisy=True, seed=1)
@given(
    model=st.sampled_from([*Model, "PSPLINE"]),
    shape=st.tuples(st.integers(1, 9), st.integers(1, 12)),
    size=st.sampled_from([30.0, 1e3, 1e7]),
    holes=st.sampled_from([0, 0.05, 0.4]),
    noisy=st.booleans(),
    seed=st.integers(0, 99),
)
def test_any_small_data_is_fitted_or_refused(model, shape, size, holes, noisy, seed):
    random = np.random.default_rng(seed)
    deaths = random.poisson(size * 0.05, shape) if noisy else np.full(shape, size * 0.05)
    data = (
        labelled("deaths", np.where(random.random(shape) < holes, np.nan, deaths)),
        labelled("exposure", np.full(shape, size)),
    )
    try:
        fit = PSPLINE_FIT(*data) if model == "PSPLINE" else MORT_FIT(model, *data, None, None, f"clip={seed % 2}")
        rates = matrix(FITTED_RATES(fit)).to_numpy()
        residuals = matrix(FIT_RESIDUALS(fit, *data, None, "scaled=false")).to_numpy()
    except InputError:
        return
    assert (rates[~np.isnan(residuals)] > 0).all()
    assert np.nansum(residuals**2) == approx(items(fit)["deviance"], abs=1e-5)
