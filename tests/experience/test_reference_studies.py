"""Against actxps, R's Epi, glm and flexsurv: topic 5 of ../shared/bases. The files print 10 or 12 digits."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.experience.record_tables import table
from tests.shared_files import shared_table
from xlmort import ModelWarning
from xlmort.functions import ACTUAL_VS_EXPECTED, EXPOSED_TO_RISK, GOMPERTZ_FIT, RATING_FACTORS


@pytest.mark.parametrize(
    ("study", "by", "options"),
    [
        ("A", "policy_year", "decrement=S; exposure=initial"),
        ("B", "year", "decrement=D; exposure=initial; round_up=whole-year"),
        ("C", "policy_year", "rate_year=policy-year"),
    ],
)
def test_the_census_of_actxps(study, by, options):
    policies = shared_table("bases/study_policies.csv")
    expected = shared_table("bases/study_policies_expected.csv").query("study == @study")
    options += "; amount=premium; counts; last_day_entrants=false"
    cells = table(EXPOSED_TO_RISK(policies, "1990-01-01", "2019-12-31", f"{by} inc_guar", options))
    counts = cells[[by, "inc_guar", "records", "deaths", "deaths_amount"]].to_numpy().tolist()
    assert counts == expected[["period", "inc_guar", "records", "claims", "claims_amount"]].to_numpy().tolist()
    for name in ("exposure", "exposure_amount"):
        assert cells[name].tolist() == approx(expected[name].tolist(), rel=1e-11)


@pytest.mark.parametrize("by", ["age", "year"])
def test_the_danish_diabetes_register(by):
    expected = shared_table("bases/study_lives_expected.csv").dropna(subset=by)
    with pytest.warns(ModelWarning, match="4 of the 2,503 deaths are left out"):
        cells = table(EXPOSED_TO_RISK(shared_table("bases/study_lives.csv"), 1995, 2010, f"sex {by}"))
    assert cells[["sex", by, "deaths"]].to_numpy().tolist() == expected[["sex", by, "deaths"]].to_numpy().tolist()
    assert cells["exposure"].tolist() == approx(expected["exposure"].tolist(), abs=1e-11)


def reference_fit(model):
    return shared_table("bases/study_lives_fits.csv").query("model == @model").set_index("term")


def agree(fit, reference, terms):
    fit = fit[fit["se"] != ""]
    for name in ("estimate", "se"):
        assert fit[name].tolist() == approx(reference.loc[terms, name].tolist(), abs=1e-8)


def test_rating_factors_agree_with_glm():
    lives, reference = shared_table("bases/study_lives.csv"), reference_fit("poisson")
    cells = EXPOSED_TO_RISK(lives, 1995, 2010, "sex age year duration", "durations=0 1 2 5; ages=40 to 120")
    factors, options = "age sex year duration", "base=age:69.5 year:2005"
    terms = ["intercept", "age70", "male", "year2005", "dur1", "dur2", "dur5"]
    agree(table(RATING_FACTORS(cells, factors, None, options)), reference, terms)
    statistics = dict(RATING_FACTORS(cells, factors, None, f"{options}; output=statistics"))
    assert statistics["cells"] == reference.loc["cells", "estimate"]
    assert statistics["deviance"] == approx(reference.loc["deviance", "estimate"], abs=5e-7)


@pytest.mark.parametrize(
    ("model", "factors", "options", "terms"),
    [("gompertz", "sex", "", []), ("gompertz_entry", "sex entry", "base=entry:2005", ["entry2005"])],
)
def test_gompertz_agrees_with_flexsurv(model, factors, options, terms):
    arguments = shared_table("bases/study_lives.csv"), 1995, 2010, factors
    reference, options = reference_fit(model), f"ages=40 to 120; {options}"
    agree(table(GOMPERTZ_FIT(*arguments, options)), reference, ["intercept", "slope", "male", *terms])
    statistics = dict(GOMPERTZ_FIT(*arguments, f"{options}; output=statistics"))
    assert statistics["loglik"] == approx(reference.loc["loglik", "estimate"], abs=5e-7)


def test_canadian_annuitants_go_from_their_ages_to_actual_against_expected():
    couples = shared_table("data/publishers/canlifins.csv")
    with pytest.warns(ModelWarning, match="13,335 of 14,889 records leave as they enter"):
        EXPOSED_TO_RISK(couples, 0, 120, "age", "entry_age=EntryAgeM; exit_age=ExitAgeM; died=IsDeadM")
    options = "entry_age=EntryAgeM; time=AnnuityExpiredM; death_time=DeathTimeM; died=IsDeadM"
    with pytest.warns(ModelWarning, match="2,529 of 14,889 records repeat"):
        cells = EXPOSED_TO_RISK(couples, 0, 120, "age", options)
    force = 1e-5 * np.exp(0.11 * np.arange(121))
    total = table(ACTUAL_VS_EXPECTED(cells, pd.DataFrame({"Age": range(121), "mx": force}))).iloc[0]

    time = couples["DeathTimeM"].where(couples["IsDeadM"] == 1, couples["AnnuityExpiredM"])
    hazard = np.interp([couples["EntryAgeM"], couples["EntryAgeM"] + time], range(122), [0, *np.cumsum(force)])
    assert total["actual"] == couples["IsDeadM"].sum() == 1554
    assert total["exposure"] == approx(time.sum(), rel=1e-12)
    assert total["expected"] == approx((hazard[1] - hazard[0]).sum(), rel=1e-12)
