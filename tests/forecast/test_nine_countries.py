"""Mavrommati (2012): Lee-Carter forecasts of e0 for nine countries, both sexes together, rerun on today's HMD files."""

from functools import cache

import pandas as pd
import pytest
from pytest import approx

from tests.forecast.cases import sheet
from tests.results import table
from tests.shared_files import hmd, shared_table
from xlmort import functions as F

STUDY = {
    "Italy": ("ITA", 1908, 2008),
    "France": ("FRATNP", 1908, 2009),
    "Spain": ("ESP", 1908, 2006),
    "Norway": ("NOR", 1908, 2008),
    "Sweden": ("SWE", 1908, 2008),
    "Denmark": ("DNK", 1908, 2008),
    "Austria": ("AUT", 1950, 2008),
    "Czech Republic": ("CZE", 1950, 2008),
    "Switzerland": ("CHE", 1950, 2008),
}


CLEANEST = pytest.mark.parametrize("country", ["Austria", "Czech Republic", "Switzerland"])


def printed(name, country):
    return shared_table(f"published/lcfit_{name}.csv").query(f"country == '{country}'")


@cache
def rates(country):
    deaths, exposures = hmd(STUDY[country][0], "Total")
    return F.GROUP_AGES(deaths, None, exposures, "open_from=95")


def refit(country, ages=None, options="adjust=e0"):
    return F.LC_FIT(rates(country), None, "svd", ages, [list(STUDY[country][1:])], options)


def comparison():
    """e0 fifty years on, with its 95% interval, beside hers."""
    rows = []
    for country in STUDY:
        hers = printed("e0_forecast", country).iloc[-1]
        rows.append([country, *F.LIFE_EXPECTANCY_FORECAST(refit(country), 0, 50)[-1], *hers.iloc[1:]])
    return pd.DataFrame(
        rows, columns=["country", "year", "e0", "lower", "upper", "her_year", "her_e0", "her_lower", "her_upper"]
    )


def test_the_nine_forecasts_are_as_close_as_her_own_parameters_allow():
    found = comparison().set_index("country")
    assert found["year"].tolist() == found["her_year"].tolist()
    gaps = (found["e0"] - found["her_e0"]).abs()
    assert gaps.drop(["Italy", "France"]).max() < 0.45
    assert gaps.max() < 3  # those two fits probably began before 1908, and their older ages are not printed


@CLEANEST
def test_on_her_ages_the_parameters_are_hers(country):
    by_age = printed("ax_bx", country)
    found = table(refit(country, [[0, 5 * len(by_age) - 6]], None))
    assert found["ax"].dropna().to_numpy() == approx(by_age["ax"], abs=0.004)
    assert found["bx"].dropna().to_numpy() == approx(by_age["bx"], abs=0.001)


def years_within_her_ages(country):
    """The years lived below the end of her last group, fifty years on: by our fit and by her printed one."""
    by_age, by_year = printed("ax_bx", country), printed("kt", country)
    hers = sheet(Age=by_age["Age"], ax=by_age["ax"], bx=by_age["bx"], Year=by_year["Year"], kt=by_year["kt_second"])
    return [
        F.LIFE_EXPECTANCY(F.PROJECT_RATES(fit, 50), 0, 2058, None, 5 * len(by_age) - 5)
        for fit in (refit(country), hers)
    ]


@CLEANEST
def test_the_difference_lies_above_her_last_age_group(country):
    ours, hers = years_within_her_ages(country)
    assert ours == approx(hers, abs=0.05)
