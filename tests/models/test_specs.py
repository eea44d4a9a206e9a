"""What holds for every model: recovery from simulated data, constraints, counts and weights."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.linalg import orth

from tests.results import items, matrix, table
from tests.sheets import danish_men, edited, labelled, parameter
from xlmort.core.axes import Window
from xlmort.data.samples import denmark
from xlmort.functions import DEATH_RATES, FIT_GET, FITTED_RATES, MORT_FIT, PROJECT_RATES
from xlmort.functions.layouts.models.fit import fit_rows, read_fit
from xlmort.models.fit import Link
from xlmort.models.fitting import fit_model, refit
from xlmort.models.settings import Constraint, FitMethod, FitSettings, Loading, SecondStage
from xlmort.models.solver.information import Information
from xlmort.models.solver.parameters import Parameters, bridged, constrained, zero_parameters
from xlmort.models.specs import Model

AGES, YEARS = np.arange(60.0, 72), 16
VARIANTS = {
    **{model.value: FitSettings(model) for model in Model},
    "LC terms=3": FitSettings(terms=3),
    "RH cohort_loading=free": FitSettings(Model.RH, cohort_loading=Loading.FREE),
    "RH fixed_ax": FitSettings(Model.RH, fixed_ax=True),
    "PLAT full": FitSettings(Model.PLAT, full=True),
    "M8 xc=90": FitSettings(Model.M8, xc=90),
}
every_variant = pytest.mark.parametrize("name", VARIANTS)


def random_parameters(spec, seed):
    """Of a realistic size, and under no constraint."""
    random, zero = np.random.default_rng(seed), zero_parameters(spec, AGES, YEARS)
    bx = zero.bx.copy()
    bx[:, : spec.free_terms] = random.uniform(0.3, 1.5, (len(AGES), spec.free_terms))
    kt = random.normal(-0.01, 0.04, zero.kt.shape).cumsum(axis=1) / np.abs(bx).max(axis=0)[:, None]
    ax = np.linspace(-4.5, -3, len(AGES)) if spec.has_ax or spec.mean_ax else zero.ax
    if not ax.any():
        kt[0] -= 4
    if spec.cohort is None:
        return Parameters(ax, bx, kt)
    b0x = random.uniform(0.5, 1.5, len(AGES)) if spec.free_cohort else zero.b0x
    return Parameters(ax, bx, kt, b0x, random.normal(0, 0.04, len(zero.gc)).cumsum() / np.abs(b0x).max())


def fit_of(name, data, exposures, more="", ages=None):
    model, _, options = name.partition(" ")
    return MORT_FIT(model, data, exposures, ages, None, f"{options}; {more}")


@every_variant
@given(seed=st.integers(0, 10**6), clip=st.integers(0, 3), rule=st.sampled_from(Constraint))
def test_constraints_hold_and_leave_the_predictor_unchanged(name, seed, clip, rule):
    spec = VARIANTS[name].spec
    cohorts = np.pad(np.ones(len(AGES) + YEARS - 1 - 2 * clip, dtype=bool), clip)
    before = random_parameters(spec, seed)
    after = constrained(before, spec, cohorts, rule)
    assert np.allclose(after.predictor, before.predictor, rtol=0, atol=1e-11)
    assert not spec.has_ax or np.allclose(after.kt.sum(axis=1), 0, atol=1e-9)
    loadings = [*after.bx.T[: spec.free_terms], *([after.b0x] if spec.free_cohort else [])]
    assert np.allclose([(each ** (1 if rule is Constraint.SUM else 2)).sum() for each in loadings], 1)
    for power in range(spec.cohort.trend + 1 if spec.cohort else 0):
        assert after.gc[cohorts] @ np.flatnonzero(cohorts) ** power == approx(0, abs=1e-9)


@every_variant
def test_the_parameter_count_is_the_rank_of_the_information(name):
    spec = VARIANTS[name].spec
    at = random_parameters(spec, 1)
    information = Information(spec, at, np.ones((len(AGES), YEARS))).matrix()
    scale = np.sqrt(np.diag(information))
    rank = np.linalg.matrix_rank(information / np.outer(scale, scale), tol=1e-11)
    assert spec.parameter_count(len(AGES), YEARS, len(AGES) + YEARS - 1) == rank + spec.mean_ax * len(AGES)


@every_variant
@pytest.mark.parametrize("holds_trend", [False, True])
def test_a_step_is_that_of_the_dense_least_squares_problem(name, holds_trend):
    spec, random = VARIANTS[name].spec, np.random.default_rng(3)
    at, (weights, scores) = random_parameters(spec, 1), random.uniform(0.5, 2, (2, len(AGES), YEARS))
    information = Information(spec, at, weights)
    gradient = information.gradient(scores)
    slopes = np.array([(information.moved(unit).predictor - at.predictor).ravel() for unit in np.eye(len(gradient))])
    dense = slopes * weights.ravel() @ slopes.T
    dense += 1e-3 * np.diag(dense.diagonal())
    expected, held = np.linalg.solve(dense, slopes @ scores.ravel()), None
    if holds_trend and spec.cohort:
        held = random.normal(size=len(at.gc))
        border = np.concatenate((np.zeros(len(dense) - len(held)), held))
        pull = np.linalg.solve(dense, border)
        expected -= pull * (border @ expected) / (border @ pull)
    assert information.solve(gradient, 1e-3, held) == approx(expected, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("name", [name for name in VARIANTS if name != "RH fixed_ax"])
@pytest.mark.parametrize("errors", ["log", "logit", "gaussian"])
def test_parameters_are_recovered_from_simulated_deaths(name, errors):
    link = Link.LOGIT if errors == "logit" else Link.LOG
    spec, random = VARIANTS[name].spec, np.random.default_rng(7)
    truth = constrained(random_parameters(spec, 3), spec, np.ones(len(AGES) + YEARS - 1, dtype=bool))
    rates, lives = link.to_mx(truth.predictor), 10**14
    deaths = random.poisson(lives * rates) if link is Link.LOG else random.binomial(lives, -np.expm1(-rates))
    exposures = np.full(rates.shape, lives) - (link is Link.LOGIT) * deaths / 2
    data = labelled("deaths", deaths), labelled("exposure", exposures)
    fit = read_fit(
        fit_of(name, *((DEATH_RATES(*data), None) if errors == "gaussian" else data), f"clip=0; link={link}")
    )
    pairs = [(fit.ax, truth.ax), *zip(fit.bx.T, truth.bx.T, strict=True), *zip(fit.kt, truth.kt, strict=True)]
    if spec.cohort:
        pairs += [(fit.cohort.gc, truth.gc), (fit.cohort.loading, truth.b0x)]
    for found, expected in pairs:
        assert found == approx(expected, abs=5e-3 * np.abs(expected).max())
    if errors != "gaussian":
        assert 0.6 < fit.items["dispersion"] < 1.5  # the deviance is chi-squared


@every_variant
def test_an_excluded_year_has_no_say_and_its_index_is_bridged(name):
    deaths, exposures = danish_men()
    fit = fit_of(name, deaths, exposures, "exclude=2000-2001 2012", "70 to 85")
    shocked = fit_of(
        name, edited(edited(deaths, None, 2000, 5), None, 2012, 9), exposures, "exclude=2000-2001 2012", "70 to 85"
    )
    assert [row[2:] for row in shocked] == [row[2:] for row in fit]
    assert items(fit)["exclude"] == "2000-2001 2012"
    if name != "AC":
        kt = table(FIT_GET(fit, "kt")).set_index("Year")
        assert kt.loc[2000].to_numpy() == approx((2 * kt.loc[1999] + kt.loc[2002]).to_numpy() / 3)
        assert kt.loc[2012].to_numpy() == approx((kt.loc[2011] + (kt.loc[2011] - kt.loc[1974]) / 37).to_numpy())
    assert parameter(fit, "last_rate")[80] == approx(matrix(DEATH_RATES(deaths, exposures)).loc[80, 2011])


@pytest.mark.parametrize("model", ["LC", "CBD", "APC", "H2", "M7", "PLAT"])
def test_excluding_the_last_years_forecasts_as_if_the_data_ended_sooner(model):
    excluded = MORT_FIT(model, *danish_men(), "60 to 89", None, "exclude=2011-2012")
    shorter = MORT_FIT(model, *danish_men(), "60 to 89", "1974 to 2010")
    assert matrix(PROJECT_RATES(excluded, 8))[2020].to_numpy() == approx(
        matrix(PROJECT_RATES(shorter, 10))[2020].to_numpy()
    )
    assert items(excluded)["npar"] == items(shorter)["npar"]


def test_bridging_draws_straight_lines_in_time():
    series, known = np.array([9.0, 1, 9, 3, 7, 9]), np.array([False, True, False, True, True, False])
    assert bridged(series, np.array([0.0, 1, 2, 5, 7, 8]), known) == approx([0, 1, 1.5, 3, 7, 8])


@pytest.mark.parametrize(
    "settings",
    [
        *VARIANTS.values(),
        FitSettings(method=FitMethod.WLS, adjust=SecondStage.E0, floor=1e-3, constraint=Constraint.SQUARES),
        FitSettings(Model.RH, link=Link.LOGIT, clip=1, exclude=(1990,), hunt_villegas=True, overdispersion=True),
    ],
)
def test_a_stored_sheet_holds_all_that_is_needed_to_fit_it_again(settings):
    sheet = fit_rows(fit_model(*denmark(), replace(settings, ages=Window(70, 85), years=Window(1985, 2010))))
    assert fit_rows(read_fit(sheet)) == sheet
    assert fit_rows(refit(read_fit(sheet), *denmark())) == sheet


@pytest.mark.parametrize(("name", "link"), [("PLAT full", "log"), ("M6", "logit"), ("M8 xc=95", "logit")])
def test_a_dense_glm_agrees_on_data_with_holes(name, link):
    from statsmodels.api import GLM, families

    deaths, exposures = danish_men()
    deaths = edited(deaths, 75, 2001, None)
    fit = MORT_FIT(
        name.split()[0], deaths, exposures, "70 to 81", "1995 to 2010", f"exclude=2004; {name.partition(' ')[2]}"
    )
    cells = pd.concat({"D": matrix(deaths).stack(), "E": matrix(exposures).stack()}, axis=1).dropna()
    cells = cells.rename_axis(["x", "t"]).reset_index().query("x != '99+'").astype(float)
    cells = cells.query("70 <= x <= 81 and 1995 <= t <= 2010 and t != 2004 and 1917 <= t - x <= 1937")
    x = cells.x.to_numpy()[:, None]
    by_age, by_year, by_cohort = (pd.get_dummies(key).to_numpy(float) for key in (cells.x, cells.t, cells.t - cells.x))
    design = [by_year, by_year * x, by_cohort * (95 - x if "M8" in name else 1)]
    design += [by_age, by_year * np.maximum(75.5 - x, 0)] if name == "PLAT full" else []
    basis = orth(np.hstack(design))
    if link == "log":
        glm = GLM(cells.D, basis, families.Poisson(), exposure=cells.E).fit()
    else:
        glm = GLM(np.column_stack([cells.D, cells.E - cells.D / 2]), basis, families.Binomial()).fit()
    found = items(fit)
    assert (found["nobs"], found["npar"], found["deviance"]) == (len(cells), basis.shape[1], approx(glm.deviance))


def test_gaussian_errors_give_ordinary_least_squares():
    rates = DEATH_RATES(*danish_men())
    fit = MORT_FIT("CBD", rates, None, "60 to 89")
    logits = np.log(np.expm1(matrix(rates).loc[list(range(60, 90))].to_numpy()))
    (slopes, levels), squares, *_ = np.polyfit(np.arange(30) - 14.5, logits, 1, full=True)
    assert parameter(fit, "kt1").to_numpy() == approx(levels)
    assert parameter(fit, "kt2").to_numpy() == approx(slopes)
    count, found = logits.size, items(fit)
    assert (found["likelihood"], found["deviance"]) == ("gaussian", approx(squares.sum()))
    constant = count * (1 + np.log(2 * np.pi))
    assert found["bic"] == approx(count * np.log(squares.sum() / count) + 78 * np.log(count) + constant)


def test_overdispersion_leaves_the_estimates_and_rescales_the_likelihood():
    plain, quasi = (MORT_FIT("LC", *danish_men(), "60 to 89", None, options) for options in ("", "overdispersion"))
    assert FITTED_RATES(quasi) == FITTED_RATES(plain)
    one, other = items(plain), items(quasi)
    phi = one["deviance"] / ((30 - 1) * (39 - 2))  # Renshaw and Haberman's degrees of freedom
    saturated = one["loglik"] + one["deviance"] / 2
    assert (other["likelihood"], other["dispersion"]) == ("quasi-poisson", approx(phi))
    assert other["loglik"] == approx(saturated - one["deviance"] / (2 * phi) - 30 * 39 / 2 * np.log(phi))


def test_a_fixed_ax_is_the_mean_log_rate():
    rates = DEATH_RATES(*danish_men())
    fit = MORT_FIT("RH", rates, None, "60 to 89", None, "fixed_ax; clip=0")
    assert parameter(fit, "ax").to_numpy() == approx(
        np.log(matrix(rates).loc[list(range(60, 90))]).mean(axis=1).to_numpy()
    )
