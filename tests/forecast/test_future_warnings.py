"""Warnings of a projection that the past does not support, and of intervals with no width."""

import re

import pytest
from pytest import approx

from tests.results import items
from xlmort import InputError, ModelWarning
from xlmort import functions as F
from xlmort.core.model_warnings import collected
from xlmort.functions.example_ranges import DEATHS, EXPOSURES

DATA = DEATHS.rows(), EXPOSURES.rows()


def fitted(model):
    return F.MORT_FIT(model, *DATA, "50 to 95")


def annuity(fit):
    return F.ANNUITY_DUE(F.CLOSE_TABLE(F.PROJECT_RATES(fit)), 65, 0.03, year=2013)


def said_by(call, *given, **named):
    with collected() as said:
        call(*given, **named)
    return "\n".join(said)


USES = {
    "PROJECT_RATES": lambda model: F.PROJECT_RATES(fitted(model)),
    "KT_FORECAST": lambda model: F.PROJECT_RATES(fitted(model), F.KT_FORECAST(fitted(model), 60)),
    "LIFE_EXPECTANCY_FORECAST": lambda model: F.LIFE_EXPECTANCY_FORECAST(fitted(model), 65, 1, "cohort"),
    "SIMULATE_VALUE": lambda model: F.SIMULATE_VALUE(fitted(model), "annuity_due", 65, 0.03, paths=10),
    "COMPARE_MODELS": lambda model: F.COMPARE_MODELS(*DATA, f"CBD {model}", "50 to 95", options="link=logit"),
    "AVERAGE_MODELS": lambda model: F.AVERAGE_MODELS(f"CBD {model}", *DATA, "50 to 95"),
}


@pytest.mark.parametrize("use", USES)
def test_a_price_far_from_the_trend_is_warned_of_wherever_it_is_projected(use):
    assert re.search("The M8 projection prices an annuity at 65 about .*% higher", said_by(USES[use], "M8"))
    assert "prices an annuity" not in said_by(USES[use], "LC")


def test_the_size_lies_within_the_gap_from_lee_carter_which_keeps_the_whole_pace():
    size = int(re.search(r"about (\d+)% higher", said_by(annuity, fitted("M8")))[1]) / 100
    assert 0.04 <= size <= annuity(fitted("M8")) / annuity(fitted("LC")) - 1


def test_a_typed_forecast_is_the_users_own_scenario():
    fit = fitted("LC")
    assert not said_by(F.PROJECT_RATES, fit, [["Year", "kt"], *([year, 50] for year in range(2013, 2070))])
    assert "lower than" in said_by(F.PROJECT_RATES, fit, options="kt_model=ARIMA(0,0,0)")


def test_a_model_with_no_period_index_says_that_its_intervals_are_empty():
    with pytest.warns(ModelWarning, match="AC model has no period index"):
        _, (_, _, lower, upper) = F.LIFE_EXPECTANCY_FORECAST(fitted("AC"), 65, 1)
    assert lower == approx(upper)
    assert "no period index" in said_by(F.SIMULATE_VALUE, fitted("AC"), "annuity_due", 65, 0.03, 10, paths=10)
    with pytest.raises(InputError, match="Use LC or APC"):
        F.PROJECT_RATES(fitted("AC"), path="upper")


def test_a_forecast_that_is_fitted_again_has_no_risk_and_says_so():
    again = F.LC_FIT(F.PROJECT_RATES(fitted("LC"), 20))
    with pytest.warns(ModelWarning, match="next to no yearly shocks"):
        assert items(F.SIMULATE_VALUE(again, "annuity_due", 65, 0.03, paths=10))["sd"] == approx(0, abs=1e-6)
    assert "no width" in said_by(F.KT_FORECAST, F.KT_FORECAST(fitted("LC"), 20), 5)


def test_a_projection_that_runs_away_is_not_taken_for_rates_per_thousand():
    rates = [["mx", *range(2020, 2030)], *([age, *(0.01 * 2**t for t in range(10))] for age in range(60, 90))]
    with pytest.raises(InputError, match="projection that has run away"):
        F.CLOSE_TABLE(rates)


def test_a_later_start_gives_the_size_of_the_extra_risk():
    """A q-forward of n years, g years on, has the variance (n + g) + (n + g)^2 / 38 on a drift from 38 steps."""
    said = said_by(F.Q_FORWARD, fitted("LC"), 65, 0.03, 5, paths=10, options="year=2023")
    spread = ((15 + 15**2 / 38) / (5 + 5**2 / 38)) ** 0.5
    assert f"about {spread:.1f} times, and any charge for risk {15 / 5:.1f} times" in said


def test_a_later_swap_is_dearer_by_about_what_its_warning_says():
    def swap(options):
        return items(F.LONGEVITY_SWAP(fitted("CBD"), 65, 0.03, 25, 0.2, 2000, options=options))

    now, later = swap(None), swap("year=2020")
    spread, charge = map(float, re.findall(r"([\d.]+) times", said_by(swap, "year=2020")))
    assert spread == approx(later["net_sd"] / now["net_sd"], rel=0.1)
    assert charge == approx(later["fair_premium"] / now["fair_premium"], rel=0.1)


def test_a_short_window_whose_projected_rates_fall_with_age_is_warned_of():
    fit = F.LC_FIT(*DATA, None, "50 to 95", "2005 to 2012")
    header, *rows = F.PROJECT_RATES(fit)
    met = {row[0]: row[header.index(2013 + row[0] - 65)] for row in rows if row[0] >= 65}
    said = re.search(r"rate at (\d+) that is (\d+)% below that at (\d+)", said_by(F.PROJECT_RATES, fit))
    older, percent, younger = map(int, said.groups())
    assert older > younger and percent == round(100 * (1 - met[older] / met[younger])) > 20
    for cured in (fitted("LC"), *(F.MORT_FIT(name, *DATA, "50 to 95", "2005 to 2012") for name in ("CBD", "ENSEMBLE"))):
        assert "below that at" not in said_by(F.PROJECT_RATES, cured)
