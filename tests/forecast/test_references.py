"""Forecasts beside those of the R packages demography and StMoMo, at the tolerances of their README."""

import numpy as np
import pytest
from pytest import approx

from tests.forecast.cases import summary
from tests.results import matrix, table
from tests.shared_files import england_and_wales, shared_matrix, shared_table
from xlmort import functions as F

ADJUSTMENTS = {"none": "none", "dt": "deaths", "dxt": "distribution", "e0": "e0"}


def france(sex, adjust):
    rates = shared_matrix(f"data/matrices/france_{sex}_rates.csv", "mx")
    exposures = shared_matrix(f"data/matrices/france_{sex}_exposures.csv", "exposure")
    options = f"adjust={ADJUSTMENTS[adjust]}" + (f"; sex={sex}" if adjust == "e0" else "")
    return F.LC_FIT(rates, exposures, "svd", "0 to 100", "1950 to 2006", options)


@pytest.mark.parametrize("adjust", ADJUSTMENTS)
@pytest.mark.parametrize("sex", ["male", "female"])
def test_the_random_walk_and_its_rates_match_lca(sex, adjust):
    fit, chosen = france(sex, adjust), f"sex == '{sex}' and adjust == '{adjust}'"
    expected = shared_table("reference/lca_forecast_kt.csv").query(chosen)
    forecast, last = table(F.KT_FORECAST(fit, 30)), F.FIT_GET(fit, "kt")[-1][1]
    assert forecast["Year"].tolist() == expected["year"].tolist()
    for ours, theirs in (("kt", "kt_change"), ("lower", "lower95"), ("upper", "upper95")):
        assert (forecast[ours] - last).to_numpy() == approx(expected[theirs], abs=1e-6 if adjust == "none" else 1e-3)

    estimates, model = shared_table("reference/lca_summary.csv").query(chosen).iloc[0], summary(F.KT_MODEL(fit))
    found = model.loc["drift", "Value"], model.loc["drift", "se"], model.loc["sigma2", "Value"] ** 0.5
    wanted = estimates["drift"], estimates["drift_se"], estimates["innovation_sd"]
    assert found == approx(wanted, abs=1e-7 if adjust == "none" else 5e-4)

    rates = shared_table("reference/lca_forecast_rates.csv").query(chosen)
    for jump_off, choice in (("fitted", "fit"), ("actual", "actual")):
        wanted = rates[rates["jumpchoice"] == choice].pivot(index="age", columns="year", values="rate")
        projected = matrix(F.PROJECT_RATES(fit, 30, jump_off))[wanted.columns]
        assert projected.to_numpy() == approx(wanted.to_numpy(), rel=1e-8 if adjust == "none" else 5e-5)


@pytest.mark.parametrize("adjust", ADJUSTMENTS)
@pytest.mark.parametrize("sex", ["male", "female"])
def test_projected_life_expectancy_at_birth_matches_lca(sex, adjust):
    fit, (intercept, slope) = france(sex, adjust), {"male": (0.045, 2.684), "female": (0.053, 2.8)}[sex]
    expected = shared_table("reference/lca_forecast_kt.csv").query(f"sex == '{sex}' and adjust == '{adjust}'")
    for jump_off, column in (("fitted", "e0_fit"), ("actual", "e0_actual")):
        projected = F.PROJECT_RATES(fit, 30, jump_off)
        for step in (1, 10, 30):
            options = f"method=chiang; a0={intercept + slope * projected[1][step]}"
            found = F.LIFE_EXPECTANCY(projected, 0, 2006 + step, options=options)
            assert found == approx(expected[column].iloc[step - 1], abs=1e-6 if adjust == "none" else 1e-3)
        forecast = table(F.LIFE_EXPECTANCY_FORECAST(fit, 0, 30, options=f"jump_off={jump_off}; method=hmd; sex={sex}"))
        assert forecast["ex"].to_numpy() == approx(expected[column], abs=1e-3)


@pytest.mark.parametrize("model", ["LC", "CBD", "APC"])
def test_indices_and_rates_match_stmomo(model):
    fit, chosen = F.MORT_FIT(model, *england_and_wales(), "55 to 89", None, "link=log"), f"id == '{model}_log'"
    indices = shared_table("reference/stmomo_forecast_indices.csv").query(chosen)
    for term, expected in indices.groupby("term"):
        ours = table(F.KT_FORECAST(fit, len(expected), options=f"index={term}; drift_error=false")).to_numpy(float)
        theirs = expected[["index", "mean", "lower95", "upper95"]].to_numpy()
        assert ours[:, :4] == approx(theirs, abs=1e-3 if term == "gc" else 1e-5 * np.abs(theirs[:, 1]).max())

    wanted = (
        shared_table("reference/stmomo_forecast_rates.csv")
        .query(chosen)
        .pivot(index="age", columns="year", values="rate")
    )
    for forecast in (20, F.KT_FORECAST(fit, 20)):
        projected = matrix(F.PROJECT_RATES(fit, forecast))
        assert list(projected.columns) == list(wanted.columns)
        assert projected.to_numpy() == approx(wanted.to_numpy(), rel=1e-3 if model == "APC" else 1e-5)


def test_drifts_covariances_and_the_cohort_arima_match_stmomo():
    expected = shared_table("reference/stmomo_forecast_models.csv").set_index(["id", "quantity"])["value"]
    cbd, apc = (F.MORT_FIT(model, *england_and_wales(), "55 to 89", None, "link=log") for model in ("CBD", "APC"))
    walks, cohort = summary(F.KT_MODEL(cbd))["Value"], summary(F.KT_MODEL(apc, options="index=gc"))["Value"]
    names = {"kt1 drift": "drift_kt1", "kt2 drift": "drift_kt2", "kt1 sigma2": "cov_kt1_kt1"}
    for ours, theirs in (names | {"kt2 sigma2": "cov_kt2_kt2", "kt1 kt2 covariance": "cov_kt1_kt2"}).items():
        assert walks[ours] == approx(expected["CBD_log", theirs], rel=1e-4)
    for name in ("ar1", "drift", "sigma2"):
        assert cohort[name] == approx(expected["APC_log", f"gc_{name}"], rel=1e-2)
    assert F.KT_FORECAST(cbd, 1)[0] == ["Year", "kt1", "lower1", "upper1", "se1", "kt2", "lower2", "upper2", "se2"]
