"""Numbers that are right for what was asked, but need a warning: and no warning is dropped on the way."""

import re

import numpy as np
import pytest
from pytest import approx

from tests.models.test_awkward_data import labelled
from tests.models.test_trend_warnings import shocked_deaths
from tests.results import items, matrix, table
from tests.shared_files import hmd
from xlmort import ModelWarning
from xlmort import functions as F
from xlmort.core.model_warnings import collected
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.machinery.examples import example_arguments
from xlmort.functions.machinery.registry import REGISTRY

AGES = "50 to 95"


def said(function, *arguments, **keywords):
    """The result, and all its warnings as one text."""
    with collected() as found:
        result = function(*arguments, **keywords)
    return result, " | ".join(found)


def annuity(fit, year):
    return F.ANNUITY_DUE(F.CLOSE_TABLE(F.PROJECT_RATES(fit)), 65, 0.03, year=year)


def test_a_fit_to_a_whole_file_says_how_far_its_pace_lags_and_names_a_window_that_cures_it():
    deaths, exposures = hmd("GBRTENW")
    whole, warning = said(F.LC_FIT, deaths, exposures, None, AGES)
    lag, window = re.search(r'starts in 1841.* fall ([\d.]+)% a year more slowly.*"(.*)"', warning).groups()
    crude = np.log(matrix(deaths).loc[50:95].astype(float) / matrix(exposures).loc[50:95].astype(float)).mean()
    expected = (crude[2020] - crude[1841]) / 179 - (crude[2020] - crude[1981]) / 39
    assert float(lag) / 100 == approx(expected, abs=0.002) and window == "1981 to 2020"
    recent, warning = said(F.LC_FIT, deaths, exposures, None, AGES, window, "exclude=2020")
    assert not warning and annuity(whole, 2021) < annuity(recent, 2021)


def test_a_rate_that_fell_and_is_projected_to_rise_is_named_with_its_rise():
    fit, warning = said(F.MORT_FIT, "M7", *hmd("ITA", "Female"), AGES, "1980 to 2019")
    age, rise, years = map(int, re.search(r"at age (\d+), by about (\d+)% in (\d+) years", warning).groups())
    rates = matrix(F.PROJECT_RATES(fit, 30, options="history")).loc[age]
    assert rates[2019 + years] / rates[2019] - 1 == approx(rise / 100, abs=0.01)
    assert rates[2019] < rates[1980] and items(fit)["warnings"] == warning


def test_the_noise_of_single_cohorts_is_no_reversal():
    assert "fell over the fitted years" not in said(F.MORT_FIT, "M7", *hmd("ISL"), "55 to 89", "1985 to 2016")[1]


def test_pandemic_years_with_weight_say_how_much_they_widen_the_spread():
    data = hmd("CHE", "Female")
    fit, warning = said(F.LC_FIT, *data, None, AGES, "1985 to 2024")
    widening = int(re.search(r"pandemic of 2020-2022, which widens .* by about (\d+)%", warning)[1]) / 100
    calm, warning = said(F.LC_FIT, *data, None, AGES, "1985 to 2024", "exclude=2020-2022")
    assert not warning
    wide, narrow = (dict(F.SIMULATE_VALUE(each, "annuity_due", 65, 0.03, paths=1000))["sd"] for each in (fit, calm))
    assert wide / narrow - 1 == approx(widening, abs=0.04)


@pytest.mark.parametrize("leaving_out", ["exclude", "interventions"])
@pytest.mark.parametrize("model", ["LC", "APC"])
def test_one_year_var_says_that_it_takes_four_steps_and_offers_one(model, leaving_out):
    def capital(options):
        rows, warning = said(F.ONE_YEAR_VAR, model, *hmd("GBR_NP"), 65, 0.03, None, 400, 1, f"ages={AGES}; {options}")
        return dict(rows), warning

    four, warning = capital(f"years=1983 to 2022; {leaving_out}=2020-2022")
    assert "holds 4 years of risk" in warning and "one_year_step" in warning
    one, warning = capital(f"years=1983 to 2022; {leaving_out}=2020-2022; one_year_step")
    assert "years of risk" not in warning
    assert one["best_estimate"] == four["best_estimate"] == approx(one["mean"], rel=1e-3)
    plain, _ = capital("years=1983 to 2019")
    assert capital("years=1983 to 2019; one_year_step")[0] == plain
    # A step is spread over 40 years of drift in place of 37, and a random walk's spread grows as the root of time.
    assert one["sd"] / plain["sd"] == approx(0.97, abs=0.03) and four["sd"] / one["sd"] == approx(2, abs=0.15)


def test_model_risk_names_the_model_that_has_the_warning():
    _, warning = said(F.MODEL_RISK, "LC RH", *hmd("ESP"), 65, 0.03, None, 20, 1, f"ages={AGES}; years=1980 to 2019")
    assert "RH: The period trend" in warning and "LC:" not in warning


STRUCK = shocked_deaths(2000), EXPOSURES.rows()
ON_A_FIT = [name for name in sorted(REGISTRY) if {"fit", "kt"} & REGISTRY[name].example.keys()]


@pytest.mark.parametrize("name", ON_A_FIT)
def test_every_function_that_takes_a_fit_gives_its_warnings_again(name):
    function = REGISTRY[name]
    arguments = example_arguments(function.example)
    argument = "fit" if "fit" in arguments else "kt"
    sheet = [row.copy() for row in arguments[argument]]
    next(row for row in sheet if row[0] == "warnings")[1] = "One thing. | Another."
    fewer = {count: 100 for count in ("paths", "refits") if count in arguments}
    assert said(function, **{**arguments, **fewer, argument: sheet})[1].startswith("One thing. | Another.")


@pytest.mark.parametrize(
    "call",
    [
        lambda: F.LC_FIT(*STRUCK, None, "60 to 89"),
        lambda: F.MORT_FIT("CBD", *STRUCK, "60 to 89"),
        lambda: F.COMPARE_MODELS(*STRUCK, "LC CBD", "60 to 89"),
        lambda: F.BACKTEST("LC", *STRUCK, "60 to 89", None, 2008),
        lambda: F.AVERAGE_MODELS("LC CBD", *STRUCK, "60 to 89", None, 1998),
        lambda: F.ONE_YEAR_VAR("LC", *STRUCK, 65, 0.03, None, 10, 1, "ages=60 to 89"),
        lambda: F.MODEL_RISK("LC CBD", *STRUCK, 65, 0.03, None, 10, 1, "ages=60 to 89"),
        lambda: F.COMPLETE_COHORT(STRUCK[0], 1940, STRUCK[1]),
    ],
)
def test_every_function_that_fits_gives_the_warnings_of_its_fits(call):
    for _ in ("calculated", "cached"):
        with pytest.warns(ModelWarning, match="Mortality jumps in 2000"):
            call()


def test_a_smooth_matrix_has_the_warnings_of_its_fit():
    with pytest.warns(ModelWarning, match="No weight was given"):
        F.PSPLINE_FIT(
            [DEATHS.rows()[0], *([*row[:-1], None] for row in DEATHS.rows()[61:81])],
            EXPOSURES.rows(),
            options="output=rates; lambda_age=10; lambda_year=10",
        )


def test_a_law_gives_the_warnings_on_its_sheet_and_so_do_its_rates():
    lighter_young = [["Age", "mx"], *([age, 2e-5 * 1.1**age - 2e-4] for age in range(40, 90))]
    fit, warning = said(F.LAW_FIT, "makeham", lighter_young)
    assert warning == said(F.LAW_RATES, fit)[1] == "A is on its bound."


@pytest.mark.parametrize("name", ["LONGEVITY_SWAP", "LONGEVITY_BOND", "Q_FORWARD"])
def test_a_security_that_starts_later_says_that_it_charges_for_the_wait(name):
    fit = F.LC_FIT(DEATHS.rows(), EXPOSURES.rows(), None, AGES)
    for year, warned in ((2013, False), (2020, True)):
        _, warning = said(REGISTRY[name], fit, 65, 0.03, 10, 0.2, 50, 1, f"year={year}")
        assert ("its risk runs from the end of the data, 7 years before" in warning) == warned == bool(warning)


def test_a_forecast_of_life_expectancy_lies_within_its_interval():
    """With loadings of both signs, the central path passes over the highest life expectancy that any kt gives."""
    fit = F.LC_FIT(*hmd("ISL"), None, "8 to 90", "1999 to 2021")
    rows, warning = said(F.LIFE_EXPECTANCY_FORECAST, fit, 8, 50)
    found = table(rows)
    assert ((found["lower"] <= found["ex"]) & (found["ex"] <= found["upper"])).all()
    assert "In 2057 the central life expectancy is beyond" in warning


def test_a_year_that_clipping_empties_does_not_move_the_corners_of_a_stored_fit():
    deaths = np.random.default_rng(1).poisson(500, (2, 11)) * np.exp(-0.05 * np.arange(11))
    deaths[1, -1] = np.nan
    data = labelled("deaths", deaths), labelled("exposure", np.full(deaths.shape, 1e4))
    fit = F.MORT_FIT("LC", *data, None, None, "clip=1")
    residuals = matrix(F.FIT_RESIDUALS(fit, *data, None, "scaled=false")).to_numpy()
    assert items(fit)["exclude"] == "2000" and np.isfinite(residuals).sum() == items(fit)["nobs"] == 19
    assert np.nansum(residuals**2) == approx(items(fit)["deviance"])
    estimates = table(F.BOOTSTRAP_FIT(fit, *data, 10))
    assert (estimates["se"] > 0).all()
