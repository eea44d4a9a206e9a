"""FIT_RESIDUALS and COMPARE_MODELS."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import xlogy

from tests.results import items, matrix, table
from tests.shared_files import hmd, shared_table
from tests.sheets import danish_men, english_men
from xlmort import InputError
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import greece
from xlmort.functions import (
    ANNUITY_DUE,
    CLOSE_TABLE,
    COMPARE_MODELS,
    DEATH_RATES,
    FIT_RESIDUALS,
    FITTED_RATES,
    LC_FIT,
    MORT_FIT,
    PROJECT_RATES,
)

AGES = "60 to 89"


def observed_and_fitted(fit):
    rates = matrix(FITTED_RATES(fit))
    return *(matrix(rows).loc[rates.index].to_numpy() for rows in danish_men()), rates.to_numpy()


def test_poisson_residuals_follow_their_formulas():
    fit = LC_FIT(*danish_men())
    deaths, exposures, rates = observed_and_fitted(fit)
    expected = exposures * rates
    deviances = 2 * (xlogy(deaths, deaths / expected) - deaths + expected)
    phi = deviances.sum() / ((100 - 1) * (39 - 2))
    found = matrix(FIT_RESIDUALS(fit, *danish_men())).to_numpy()
    assert found == approx(np.sign(deaths - expected) * np.sqrt(deviances / phi), abs=1e-6)
    pearson = matrix(FIT_RESIDUALS(fit, *danish_men(), "pearson", "scaled=false")).to_numpy()
    assert pearson == approx((deaths - expected) / np.sqrt(expected))
    typed = [row[2:5] + row[6:] for row in fit]
    assert FIT_RESIDUALS(typed, *danish_men()) == FIT_RESIDUALS(fit, *danish_men())


def test_binomial_residuals_use_the_initial_exposure():
    fit = MORT_FIT("CBD", *danish_men(), AGES)
    deaths, exposures, rates = observed_and_fitted(fit)
    lives, q = exposures + deaths / 2, -np.expm1(-rates)
    found = matrix(FIT_RESIDUALS(fit, *danish_men(), "pearson", "scaled=false")).to_numpy()
    assert found == approx((deaths - lives * q) / np.sqrt(lives * q * (1 - q)))


@pytest.mark.parametrize(("model", "options"), [("LC", "clip=2; exclude=1990"), ("M7", ""), ("AC", "")])
@pytest.mark.parametrize("counts", [True, False])
def test_squared_residuals_sum_to_the_deviance_on_the_weighted_cells(model, options, counts):
    data = danish_men() if counts else (DEATH_RATES(*danish_men()), None)
    fit = MORT_FIT(model, *data, AGES, None, options)
    raw, scaled = (matrix(FIT_RESIDUALS(fit, *data, None, f"scaled={flag}")).to_numpy() for flag in (False, True))
    found = items(fit)
    assert ((~np.isnan(raw)).sum(), np.nansum(raw**2)) == (found["nobs"], approx(found["deviance"]))
    assert np.nansum(scaled**2) == approx(found["nobs"] - found["npar"])


def test_the_summary_by_cohort_shows_the_cohort_effect_that_lee_carter_misses():
    def by(model, label):
        fit = MORT_FIT(model, *english_men(), "55 to 89")
        return table(FIT_RESIDUALS(fit, *english_men(), None, f"output={label}")).set_index(label.title())

    assert by("LC", "cohort").z.abs().idxmax() in (1919, 1920)  # born around the influenza pandemic
    assert by("APC", "cohort").z.abs().max() < 2 < 6 < by("LC", "cohort").z.abs().max()
    assert by("LC", "age").cells.to_dict() == dict.fromkeys(range(55, 90), 51)
    cells = table(FIT_RESIDUALS(LC_FIT(*english_men(), None, "55 to 89"), *english_men(), None, "output=long"))
    assert (cells.Cohort == cells.Year - cells.Age).all()
    assert cells.groupby("Year").residual.mean().to_numpy() == approx(by("LC", "year")["mean"].to_numpy())


def test_residuals_need_the_cells_of_the_fit():
    deaths, exposures = danish_men()
    with pytest.raises(InputError, match="data does not have the fit's ages, 60 to 89"):
        FIT_RESIDUALS(LC_FIT(deaths, exposures, None, AGES), deaths[:80], exposures)


def test_the_logit_comparison_is_table_2_of_the_stmomo_paper():
    found = table(
        COMPARE_MODELS(*english_men(), "LC, CBD, APC, RH, M7, Plat", "55 to 89", None, None, None, "link=logit")
    )
    assert found.Model.tolist() == ["M7", "PLAT", "RH", "APC", "LC", "CBD"]
    assert found.npar.tolist() == [229, 211, 197, 162, 119, 102]
    assert found.aic.round().tolist() == [21406, 21624, 21779, 24469, 29866, 34698]


def test_the_default_comparison_has_eight_models_on_the_same_cells_and_likelihood():
    found = table(COMPARE_MODELS(*english_men(), None, "55 to 89")).set_index("Model")
    assert (found.Rank.tolist(), set(found.nobs)) == (list(range(1, 9)), {1773})
    assert found.bic.is_monotonic_increasing
    assert found.gap.to_numpy() == approx((found.bic - found.bic.min()).to_numpy())
    assert np.ptp(found.loglik + found.deviance / 2) < 1e-6  # one saturated model
    for row in shared_table("reference/stmomo_summary.csv").query("link == 'log' and clip == 3").itertuples():
        if row.model != "RH_NP":
            assert found.bic[row.model.upper()] == approx(row.BIC, abs=1e-5)


def test_each_annuity_is_that_of_the_chain_of_formulas():
    found = table(COMPARE_MODELS(*danish_men(), [["LC"], ["M6"]], AGES, None, 70, 0.04, "jump_off=actual; by=aic"))
    assert found.aic.is_monotonic_increasing
    for row in found.itertuples():
        fit = MORT_FIT(row.Model, *danish_men(), AGES, None, "link=log; clip=3")
        assert row.annuity == approx(ANNUITY_DUE(CLOSE_TABLE(PROJECT_RATES(fit, None, "actual")), 70, 0.04, None, 2013))


def test_only_the_years_that_the_annuitant_sees_are_projected():
    # From 2086 this M8 has mortality falling with age, which cannot be closed; a life aged 65 is 120 in 2079.
    assert 10 < table(COMPARE_MODELS(*hmd("USA"), "M8", "50 to 95", "1984 to 2023")).annuity.item() < 20


def test_a_model_that_cannot_be_fitted_or_priced_keeps_its_row():
    found = table(COMPARE_MODELS(matrix_rows(greece()), None, "APC LC CBD PSPLINE", "50 to 84")).set_index("Model")
    assert found.index[-1] == "APC"
    assert found.Note["APC"].startswith("Not fitted: a cohort term needs")
    assert found.bic.notna().sum() == 3
    unpriced = table(COMPARE_MODELS(*danish_men(), "LC", "70 to 89"))
    assert unpriced.annuity.isna().all()
    assert unpriced.Note[0].startswith("No annuity: age 65 is below the fitted ages")


@pytest.mark.parametrize(
    ("models", "options", "message"),
    [
        ("LC LC", "", "each model once"),
        ("LC M9", "", "not a choice"),
        ("LC CBD", "xc=100", "xc is for M8"),
        ("LC CBD", "terms=99", "option terms"),
        ("LC CBD", "cohort_model=rwd", "no fitted model has a cohort term"),
        ("LC CBD", "clip=60", "no model could be fitted"),
    ],
)
def test_refusals(models, options, message):
    with pytest.raises(InputError, match=f"^COMPARE_MODELS: .*{message}"):
        COMPARE_MODELS(*danish_men(), models, AGES, None, None, None, options)
