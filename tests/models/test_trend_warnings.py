"""A fit warns when its default projection will be unlike its past."""

import numpy as np
import pytest

from tests.results import items, matrix, table
from tests.shared_files import hmd
from xlmort import functions as F
from xlmort.functions.example_ranges import DEATHS, EXPOSURES


def shocked_deaths(year):
    header, *rows = DEATHS.rows()
    at = header.index(year)
    return [header, *([*row[:at], 1.2 * row[at], *row[at + 1 :]] for row in rows)]


@pytest.mark.parametrize("model", ["LC", "CBD", "APC"])
@pytest.mark.parametrize(("year", "said"), [(2012, "Mortality in 2012 is about 1"), (2000, "Mortality jumps in 2000,")])
def test_a_shock_is_named_until_it_is_excluded(model, year, said):
    def warnings(deaths, options=None):
        return F.FIT_GET(F.MORT_FIT(model, deaths, EXPOSURES.rows(), "60 to 89", None, options), "warnings")

    assert said in warnings(shocked_deaths(year))
    assert warnings(shocked_deaths(year), f"exclude={year}") == warnings(DEATHS.rows(), f"exclude={year}")
    assert warnings(DEATHS.rows()) == "none"


@pytest.mark.parametrize(
    ("country", "years", "shock"),
    [("USA", "1984 to 2023", 2020), ("ITA", "1900 to 2019", 1918), ("FRATNP", "1900 to 2019", 1940)],
)
def test_known_pandemics_and_wars_are_found(country, years, shock):
    assert f"jumps in {shock}," in F.FIT_GET(F.LC_FIT(*hmd(country), None, "50 to 95", years), "warnings")


def test_a_joint_fit_names_the_population_that_ends_in_a_shock():
    deaths = F.STACK_POPULATIONS("calm", DEATHS.rows(), "struck", shocked_deaths(2012))
    exposures = F.STACK_POPULATIONS("calm", EXPOSURES.rows(), "struck", EXPOSURES.rows())
    warnings = items(F.MULTI_FIT("independent", deaths, exposures, "60 to 89"))["warnings"]
    assert "struck: Mortality in 2012" in warnings and "calm: Mortality" not in warnings


def test_a_fit_whose_projection_reverses_a_fall_says_so():
    """M6 puts the curvature in age into gc, and a random walk does not carry on the bend that this gives kt."""
    data = hmd("BEL", "Female")
    for model, warned in (("M6", True), ("M7", False)):
        fit = F.MORT_FIT(model, *data, "55 to 89", "1985 to 2019")
        rates = matrix(F.PROJECT_RATES(fit, 10, options="history"))
        assert (rates.loc[85, 2029] > rates.loc[85, 2019]) == warned
        assert ("has them rise by" in F.FIT_GET(fit, "warnings")) == warned


@pytest.mark.parametrize(
    ("model", "options", "warned"), [("RH", "hunt_villegas", True), ("M6", None, True), ("M7", None, False)]
)
def test_a_fit_whose_oldest_ages_change_pace_gives_both_paces(model, options, warned):
    fit = F.MORT_FIT(model, *hmd("SWE"), "50 to 95", "1981 to 2019", options)
    rates = matrix(F.PROJECT_RATES(fit, 20, options="history")).loc[83:92]  # older ones met clipped cohorts
    predictor = np.log(np.expm1(rates) if F.FIT_GET(fit, "link") == "logit" else rates).mean()
    past, ahead = (predictor[2019] - predictor[2009]) / 10, (predictor[2039] - predictor[2019]) / 20
    said = f"changed by {past:+.1%} a year over the last ten years, but by {ahead:+.1%}"
    assert (said in F.FIT_GET(fit, "warnings")) == warned == (abs(ahead - past) > 0.015)


def test_a_comparison_gives_a_shared_warning_once():
    notes = table(F.COMPARE_MODELS(shocked_deaths(2000), EXPOSURES.rows(), "LC CBD APC", "60 to 89"))["Note"]
    assert notes[0].startswith("For every model: Mortality jumps in 2000")
    assert ["jumps" in str(note) for note in notes] == [True, False, False]
