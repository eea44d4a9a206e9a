"""The 2020 thesis on Greek men and women: closed-form fits, random walks, backtests and prices."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from tests.forecast.cases import grid, sheet
from tests.results import matrix, table
from tests.shared_files import hmd, shared_table
from xlmort import functions as F

SEXES = ("male", "female")
MODELS = {
    "lee_carter": ("independent", ""),
    "joint_k": ("joint-k", ""),
    "cointegrated": ("cointegrated", "base=female"),
    "augmented_common_factor": ("augmented-common-factor", "specific=rwd"),
}


def printed(name):
    return shared_table(f"published/greece_two_sex_{name}.csv")


@cache
def stand_in():
    """The rates are not printed, but this matrix has the same sums and regressions.

    The printed loadings are truncated (they sum to 0.99997), so half of their last digit is put back.
    """
    by_age, by_year = printed("age_parameters"), printed("period_parameters").query("basis == 'fitted'")
    arguments = []
    for sex in SEXES:
        indices = by_year[[f"lc_kt_{sex}", "joint_k_Kt"]].to_numpy().T
        loadings = by_age[[f"lc_bx_{sex}", f"joint_k_bx_{sex}"]].to_numpy()
        products = (loadings + np.sign(loadings) * 5e-7) * (indices**2).sum(axis=1)
        logs = by_age[[f"ax_{sex}"]].to_numpy() + products @ np.linalg.solve(indices @ indices.T, indices)
        arguments += [sex, grid("mx", by_age["Age"].tolist(), by_year["Year"].tolist(), np.exp(logs))]
    return F.STACK_POPULATIONS(*arguments)


def fitted(label, *data, **window):
    model, options = MODELS[label]
    return F.MULTI_FIT(model, *data, **window, options=f"method=sum; {options}")


@cache
def greek_data():
    men, women = hmd("GRC", "Male"), hmd("GRC", "Female")
    return tuple(F.STACK_POPULATIONS("male", men[i], "female", women[i]) for i in (0, 1))


def columns(label, sex):
    """Ours and the printed names of the loadings, and then of the indices."""
    if label == "augmented_common_factor":
        return {"bx1": "acf_common_Bx", "bx2": f"acf_bx_{sex}"}, {"kt1": "acf_common_Kt", "kt2": f"acf_kt_{sex}"}
    if label == "joint_k":
        return {"bx": f"joint_k_bx_{sex}"}, {"kt": "joint_k_Kt"}
    own = "cointegrated_kt_male" if (label, sex) == ("cointegrated", "male") else f"lc_kt_{sex}"
    return {"bx": f"lc_bx_{sex}"}, {"kt": own}


@pytest.mark.parametrize("sex", SEXES)
@pytest.mark.parametrize("label", MODELS)
def test_parameters_and_forecasts_from_the_stand_in_matrix(label, sex):
    fit, whose = fitted(label, stand_in()), f"population={sex}"
    by_age, by_year = printed("age_parameters"), printed("period_parameters")
    loadings, indices = columns(label, sex)
    for ours, theirs in (loadings | {"ax": f"ax_{sex}"}).items():
        assert table(F.FIT_GET(fit, ours, whose))[ours].to_numpy() == approx(by_age[theirs], abs=2e-5)
    forecast = table(F.KT_FORECAST(fit, 7, options=whose))
    for ours, theirs in indices.items():
        found = np.append(table(F.FIT_GET(fit, ours, whose))[ours], forecast[ours])
        assert found == approx(by_year[theirs], abs=0.003)
    source = "lee_carter" if (label, sex) == ("cointegrated", "female") else label
    rates = printed("rate_forecast").query(f"model == '{source}' and sex == '{sex}'").iloc[:, 3:]
    # The tolerance on rates is for the printed parameters. A refit's loadings may be 0.00002 off, times k up to 40.
    assert matrix(F.PROJECT_RATES(fit, 7, options=whose)).to_numpy() == approx(rates.to_numpy(), rel=8e-4, abs=1e-6)
    past = by_year.query("basis == 'fitted'")
    typed = sheet(
        Age=by_age["Age"],
        ax=by_age[f"ax_{sex}"],
        **{ours: by_age[theirs] for ours, theirs in loadings.items()},
        Year=past["Year"],
        **{ours: past[theirs] for ours, theirs in indices.items()},
    )
    assert matrix(F.PROJECT_RATES(typed, 7)).to_numpy() == approx(rates.to_numpy(), abs=3e-6)


def test_the_cointegrating_slope():
    slope = F.FIT_GET(fitted("cointegrated", stand_in()), "slope", "population=male")
    assert slope == approx(0.441393, abs=3e-4)  # indices good to 0.003, with a spread of 10


def price_errors():
    errors = []
    for (label, sex), prices in printed("prices").groupby(["model", "sex"]):
        fit = fitted(label, *greek_data(), ages="20 to 84", years="1981 to 2017")
        rates = F.PROJECT_RATES(fit, 20, options=f"population={sex}")
        for row in prices.itertuples():
            if row.age == 65:
                found = F.ANNUITY_DUE(rates, 65, row.interest, None, 2018, None, row.frequency, "last_age=85")
            else:
                price = F.LIFE_INSURANCE if row.product == "term_insurance" else F.ANNUITY_DUE
                found = price(rates, row.age, row.interest, row.term, 2018)
            errors.append(found / row.value - 1)
    return np.abs(errors)


def test_all_88_prices_from_the_hmd_files():
    errors = price_errors()
    assert len(errors) == 88
    assert errors.max() < 0.001


def mape_errors():
    models, options = [[model] for model, _ in MODELS.values()], "method=sum; base=female; specific=rwd; by=window"
    found = table(F.BACKTEST(models, *greek_data(), "20 to 84", "1981 to 2017", "2000 2005 2010", None, options))
    found = found.set_index(["Model", "Population", "Fit_to"])["MAPE"]
    rows = printed("backtest").query("measure == 'MAPE'").itertuples()
    return np.abs([found[MODELS[row.model][0], row.sex, row.fit_to] / row.value - 1 for row in rows])


def test_the_backtests_mape_from_the_hmd_files():
    errors = mape_errors()
    assert len(errors) == 24
    assert errors.max() < 0.015
