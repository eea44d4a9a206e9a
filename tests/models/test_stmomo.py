"""Against StMoMo 0.4.1 on England and Wales, at the tolerances of ../shared/reference/README.md."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from tests.results import items, matrix
from tests.shared_files import hmd, shared_table
from tests.sheets import english_men, parameter
from xlmort.functions import FIT_GET, FITTED_RATES, LC_FIT, MORT_FIT

IDS = [
    *(f"{model}_log" for model in ("LC", "CBD", "APC", "RH", "RH_NP", "M6", "M7", "M8", "Plat")),
    *(f"{model}_logit" for model in ("LC", "CBD", "APC", "RH", "M7", "Plat")),
    "LC_log_0_100",
]
every_fit = pytest.mark.parametrize("name", IDS)


@cache
def summary():
    return shared_table("reference/stmomo_summary.csv").set_index("id")


@cache
def fitted(name):
    row = summary().loc[name]
    options = f"link={row.link}; clip={row['clip']}" + ("; cohort_loading=free" if row.model == "RH_NP" else "")
    return MORT_FIT(row.model.removesuffix("_NP"), *english_men(), f"{row.age_min} to {row.age_max}", None, options)


def test_every_reference_fit_is_tried():
    assert sorted(summary().index) == sorted(IDS)


@every_fit
def test_statistics(name):
    expected, found = summary().loc[name], items(fitted(name))
    assert (found["npar"], found["nobs"], found["converged"]) == (expected.npar, expected.nobs, "yes")
    for item in ("deviance", "loglik", "AIC", "BIC"):
        assert found[item.lower()] == approx(expected[item], abs=1e-5)


@every_fit
def test_parameters(name):
    fit = fitted(name)
    for term, expected in shared_table(f"reference/stmomo_params_{name}.csv").groupby("term"):
        found = parameter(fit, term if term in fit[0] else term.rstrip("1")).loc[expected["index"]]
        tolerance = (1e-3 if name.startswith("RH") else 1e-5) * expected["value"].abs().max()
        assert found.to_numpy() == approx(expected["value"].to_numpy(), abs=tolerance, nan_ok=True), term


@every_fit
def test_fitted_rates(name):
    expected = shared_table("reference/stmomo_fitted_rates.csv").query("id == @name")
    rates = matrix(FITTED_RATES(fitted(name)))
    found = np.array([rates.loc[age, year] for age, year in zip(expected.age, expected.year, strict=True)])
    if name.endswith("logit"):
        found = -np.expm1(-found)
    assert len(found) >= 70
    assert found == approx(expected.rate.to_numpy(), rel=1e-4 if name.startswith("RH") else 1e-5, nan_ok=True)


def test_the_defaults_are_those_of_the_contract():
    assert LC_FIT(*english_men(), None, "55 to 89") == MORT_FIT("lc", *english_men(), "55 to 89")
    for model, name in (("M7", "M7_logit"), ("APC", "APC_log"), ("Plat", "Plat_log"), ("RH", "RH_log")):
        assert MORT_FIT(model, *english_men(), "55 to 89") == fitted(name)
    cbd = items(MORT_FIT("CBD", *english_men(), "55 to 89"))
    assert (cbd["link"], cbd["clip"], cbd["likelihood"], cbd["method"]) == ("logit", 0, "binomial", "binomial")


@pytest.mark.parametrize(
    ("model", "options", "count"),
    [("LC", "", 94), ("RH", "cohort_loading=free; clip=0", 187), ("APC", "clip=0", 128), ("CBD", "", 72)],
)
def test_parameter_counts_of_noulis(model, options, count):
    assert count in shared_table("published/usa_model_bic.csv").to_numpy()
    assert FIT_GET(MORT_FIT(model, *hmd("USA"), "60 to 89", "1968 to 2003", options), "npar") == count
