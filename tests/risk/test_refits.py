"""The bootstrap against the Fisher information, and batched refits against the full fitter."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.results import matrix, table
from tests.risk.samples import DEATHS, EXPOSURES, both_sexes, fit, joint
from tests.shared_files import england_and_wales
from xlmort import InputError
from xlmort import functions as xl
from xlmort.data.ranges import read_surface
from xlmort.functions.layouts.models.fit import read_fit
from xlmort.risk.simulation.bootstrap import deaths_for, refitter_for
from xlmort.tables.graduation.observed import deviance_residuals


def rows_of(corner, frame):
    return [
        [corner, *frame.columns],
        *([age, *row] for age, row in zip(frame.index, frame.to_numpy().tolist(), strict=True)),
    ]


def poisson_data(model, scale=1.0):
    """Deaths drawn from a fitted model, which is then the true one."""
    rates = matrix(xl.FITTED_RATES(fit(model, "60 to 79", "link=log")))
    exposures = matrix(EXPOSURES).loc[rates.index] * scale
    deaths = exposures * 0 + np.random.default_rng(0).poisson(rates * exposures)
    return rows_of("deaths", deaths), rows_of("exposure", exposures)


def fisher_errors(model, sheet, exposures):
    """From a dense design matrix, bordered by the constraints."""
    found = read_fit(sheet)
    ages, years = np.eye(len(found.ages)), np.eye(len(found.years))
    design = [np.kron(found.bx[:, [term]], years) for term in range(len(found.kt))]
    if model == "LC":
        design = [np.kron(ages, np.ones((len(years), 1))), np.kron(ages, found.kt.T), *design]
    design = np.hstack(design)
    information = design.T * (matrix(xl.FITTED_RATES(sheet)) * matrix(exposures)).to_numpy().ravel() @ design
    if model == "LC":
        sums = np.repeat(np.eye(3), [len(ages), len(ages), len(years)], axis=1)[1:]
        information = np.block([[information, sums.T], [sums, np.zeros((2, 2))]])
    return np.sqrt(np.linalg.inv(information).diagonal()[: design.shape[1]])


@pytest.mark.parametrize(
    ("model", "method"), [("LC", "poisson"), ("LC", "parametric"), ("LC", "residual"), ("CBD", "poisson")]
)
def test_errors_match_the_fisher_information_on_poisson_data(model, method):
    deaths, exposures = poisson_data(model)
    sheet = xl.MORT_FIT(model, deaths, exposures, options="link=log")
    found = table(xl.BOOTSTRAP_FIT(sheet, deaths, exposures, 3000, options=f"method={method}; errors"))
    expected = fisher_errors(model, sheet, exposures)
    if method == "residual":  # it takes its scale from the residuals, as it should
        expected *= np.sqrt(xl.FIT_GET(sheet, "deviance") / xl.FIT_GET(sheet, "nobs"))
    assert (abs(found["se"] - expected) < 4 * found["se_se"]).all()
    assert (found["se"] / expected).mean() == approx(1, abs=0.01)
    assert ((found["upper"] - found["lower"]) / expected).mean() == approx(2 * 1.96, rel=0.015)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        *((model, "") for model in ("LC", "CBD", "APC", "RH", "M6", "M7", "M8", "PLAT", "H2", "AC")),
        ("LC", "terms=2; constraint=squares"),
        ("LC", "link=logit; clip=2"),
        ("M7", "exclude=1990-1991"),
        ("RH", "hunt_villegas"),
    ],
)
def test_batched_refits_equal_full_refits(model, options):
    deaths, exposures = england_and_wales()
    sheet = read_fit(xl.MORT_FIT(model, deaths, exposures, "55 to 89", options=options))
    refitter = refitter_for(sheet, read_surface(deaths), read_surface(exposures))
    observed = refitter.experience.deaths
    drawn = np.random.default_rng(1).poisson(observed, (3, *observed.shape)).astype(float)
    parameters, settled = refitter.batch(drawn)
    assert settled.all()
    for position, each in enumerate(drawn):
        batched, full = refitter.as_fit(parameters, position, each), refitter.full(each)
        pairs = [(getattr(batched, name), getattr(full, name)) for name in ("ax", "bx", "kt", "last_rates")]
        for ours, theirs in pairs + ([(batched.cohort.gc, full.cohort.gc)] if full.cohort else []):
            assert ours == approx(theirs, abs=1e-5 * np.nanmax(np.abs(theirs), initial=0), nan_ok=True)


@given(st.floats(0, 1e5), st.floats(1e-3, 1e5))
def test_a_deviance_residual_turns_back_into_its_deaths(deaths, fitted):
    residual = deviance_residuals(np.array([deaths]), np.array([fitted]))
    assert deaths_for(residual, np.array([fitted]))[0] == approx(deaths, rel=1e-6, abs=1e-6 * fitted)


def test_every_fitted_parameter_is_listed_and_no_fixed_one():
    def listed(sheet, data=(DEATHS, EXPOSURES), options=None):
        found = table(xl.BOOTSTRAP_FIT(sheet, *data, 20, options=options))
        assert list(found) == ["Parameter", "Label", "Estimate", "se", "lower", "upper"]
        assert (found["se"] > 0).all()
        return found["Parameter"].value_counts().to_dict()

    assert listed(fit("M7")) == {"kt1": 39, "kt2": 39, "kt3": 39, "gc": 35 + 39 - 1 - 6}
    assert listed(xl.LC_FIT(xl.DEATH_RATES(DEATHS, EXPOSURES), ages="60 to 69")) == {"ax": 10, "bx": 10, "kt": 39}
    assert listed(joint("joint-k"), both_sexes(), "population=women") == {"ax": 35, "bx": 35, "kt": 39}


def test_overdispersion_widens_the_errors_by_its_square_root():
    plain, wide = (fit("CBD", options=options) for options in (None, "overdispersion"))
    errors = [table(xl.BOOTSTRAP_FIT(sheet, DEATHS, EXPOSURES, 400))["se"] for sheet in (plain, wide)]
    assert (errors[1] / errors[0]).mean() == approx(np.sqrt(xl.FIT_GET(wide, "dispersion")), rel=0.03)


def test_failed_refits_are_counted_and_too_many_are_refused():
    def with_thin_age(count):
        deaths = matrix(DEATHS).loc[list(range(60, 70))]
        deaths.loc[60] = 0
        deaths.loc[60, deaths.columns[5:-5:5][:count]] = 1
        rows = rows_of("deaths", deaths)
        return xl.BOOTSTRAP_FIT(xl.LC_FIT(rows, EXPOSURES), rows, EXPOSURES, 200)

    name, reason, count = with_thin_age(6)[-1][:3]
    assert (name, "age 60" in reason) == ("failed_refits", True)
    assert 1 <= count <= 20
    with pytest.raises(InputError, match="more than 10% of the refits fail"):
        with_thin_age(2)


def test_other_data_and_too_many_refits_are_refused():
    with pytest.raises(InputError, match="do not give this fit: its rate at age"):
        xl.BOOTSTRAP_FIT(fit(), rows_of("deaths", matrix(DEATHS) * 1.1), EXPOSURES)
    with pytest.raises(InputError, match=r"refits is 100,001.*limit of 100,000"):
        xl.BOOTSTRAP_FIT(fit(), DEATHS, EXPOSURES, 100_001)
