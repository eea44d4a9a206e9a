"""Bozikas (2013): ARIMA forecasts of Greek mortality in 19 age groups, at the tolerances of the published tables."""

import numpy as np
import pytest
from pytest import approx

from tests.forecast.cases import BOZIKAS_MODELS, bozikas_fit, bozikas_kt, bozikas_projection, summary
from tests.results import table
from tests.shared_files import shared_table
from xlmort import functions as F

SEXES = pytest.mark.parametrize("sex", ["male", "female"])
YEARS = [list(range(2012, 2051))]
SIDES = {"central": "", "upper": "_lower95", "lower": "_upper95"}  # a higher kt is a shorter life


@pytest.mark.parametrize("row", range(6))
def test_the_six_arima_fits(row):
    printed = shared_table("published/greece_abridged_arima.csv").iloc[row]
    found = summary(F.KT_MODEL(bozikas_kt(printed["sex"]), f"ARIMA({printed['p']},{printed['d']},{printed['q']})"))
    for name in printed[["ar1", "ma1", "ma2", "ma3"]].dropna().index:
        # One is printed as -1.21 where the maximum is at -1.20498, by statsmodels too: hence the third decimal.
        assert round(found.loc[name, "Value"], 3) == approx(printed[name], abs=0.005 + 1e-12)
        assert found.loc[name, "t"] == approx(printed[f"{name}_t"], abs=0.15)  # the README gives none for t
    assert found.loc[["aic", "bic"], "Value"].tolist() == approx(printed[["aic", "bic"]].tolist(), abs=0.005)
    assert found.loc["ljung_box_q", "Value"] == approx(printed["ljung_box_q"], abs=0.04)
    assert found.loc["ljung_box_lags", "Value"] == 25


@SEXES
def test_bic_chooses_the_orders_that_the_thesis_chose(sex):
    assert F.KT_SELECT(bozikas_kt(sex), 2)[1][0] == BOZIKAS_MODELS[sex]


def test_aic_prefers_a_second_term_for_women():
    ranked = table(F.KT_SELECT(bozikas_kt("female"), 2, "aic", "max_p=0"))
    assert ranked["Model"].tolist()[:2] == ["ARIMA(0,2,2)", "ARIMA(0,2,1)"]


@SEXES
def test_kt_to_2050(sex):
    printed = shared_table("published/greece_abridged_kt_forecast.csv")
    found = table(F.KT_FORECAST(bozikas_kt(sex), 39, BOZIKAS_MODELS[sex]))
    assert found["Year"].tolist() == printed["Year"].tolist()
    assert found["kt"].to_numpy() == approx(printed[sex], abs=0.003)
    for side in ("lower", "upper"):
        assert found[side].to_numpy() == approx(printed[f"{sex}_{side}95"], abs=0.008)


@SEXES
@pytest.mark.parametrize(("age", "central", "widest"), [(0, 0.14, 0.50), (65, 0.15, 0.52)])
def test_life_expectancy_to_2050_with_its_bounds(sex, age, central, widest):
    printed = shared_table(f"published/greece_abridged_e{age}_forecast.csv")
    for path, suffix in SIDES.items():
        found = F.LIFE_EXPECTANCY(bozikas_projection(sex, path), age, YEARS, options=f"method=chiang; sex={sex}")[0]
        tolerance = central if path == "central" else widest if (sex, path) == ("male", "lower") else 0.11
        assert found == approx(printed[sex + suffix].tolist(), abs=tolerance)


@SEXES
def test_the_standardised_rate_to_2050_with_its_bounds(sex):
    printed, census = (
        shared_table(f"published/greece_{n}.csv") for n in ("abridged_standardised_rate_forecast", "census_2001")
    )
    standard = [["Age", "population"], *census[["Age", f"population_{sex}"]].to_numpy().tolist()]
    for path, suffix in {"central": "", "lower": "_lower95", "upper": "_upper95"}.items():
        found = table(F.STANDARDISED_RATE(bozikas_projection(sex, path), standard)).iloc[:, 1].to_numpy()
        assert found == approx(printed[sex + suffix], rel=0.011 if path == "central" else 0.02)


def test_one_formula_gives_the_mens_bounds():
    options = "jump_off=actual; kt_model=ARIMA(0,2,2); method=chiang; sex=male"
    found = table(F.LIFE_EXPECTANCY_FORECAST(bozikas_fit("male"), 65, 39, options=options))
    for column, path in (("ex", "central"), ("lower", "upper"), ("upper", "lower")):
        chained = F.LIFE_EXPECTANCY(bozikas_projection("male", path), 65, YEARS, options="method=chiang; sex=male")[0]
        assert found[column].to_numpy() == approx(chained, abs=1e-9)


def test_men_are_found_to_outlive_women():
    printed = shared_table("published/greece_abridged_e0_forecast.csv")
    assert printed["Year"][np.argmax(printed["male"] > printed["female"])] == 2042
    stack = F.STACK_POPULATIONS("men", bozikas_projection("male"), "women", bozikas_projection("female"))
    found = table(F.POPULATION_CROSSINGS(stack, options="method=chiang")).iloc[0]
    assert (found["Ahead"], found["Behind"], found["Year"]) == ("women", "men", 2042)
    assert found["Warning"] == "Life expectancy of men passes that of women in 2042."
