"""One-year capital against the same steps taken in cells; the standard shocks; model risk."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import mstats

from tests.results import items, table
from tests.risk.samples import AGES, DEATHS, EXPOSURES, closed, fit, path_values, simulated
from xlmort import InputError
from xlmort import functions as xl
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.risk.capital.one_year import OneYear


def one_year(model="LC", paths=200, options="", age=65):
    return xl.ONE_YEAR_VAR(model, DEATHS, EXPOSURES, age, 0.03, paths=paths, options=f"ages={AGES}; {options}")


@pytest.fixture
def drawn(monkeypatch):
    """Next year's deaths on each path of the runs in a test."""
    found, draw = [], OneYear.next_deaths

    def recorded(*arguments):
        found.extend(deaths := draw(*arguments))
        return deaths

    monkeypatch.setattr(OneYear, "next_deaths", recorded)
    return found


def both_ways(model, paths, options=""):
    return [path_values(one_year(model, paths, f"output=paths; refit={way}; {options}")) for way in ("batched", "full")]


@pytest.mark.parametrize("model", ["LC", "CBD", "APC", "M7"])
def test_each_path_is_what_cells_give_on_the_longer_data(drawn, model):
    forecast = "" if model in ("LC", "CBD") else "cohort_model=ARIMA(0,1,0)+drift"
    batched, full = both_ways(model, 11, forecast)
    exposures = [[*EXPOSURES[0], 2013], *([*row, row[-1]] for row in EXPOSURES[56:91])]
    for path in range(3):
        longer = [[*DEATHS[0], 2013], *([*row, new] for row, new in zip(DEATHS[56:91], drawn[path], strict=True))]
        rates = closed(xl.MORT_FIT(model, longer, exposures), f"history; {forecast}")
        assert full[path] == approx(xl.ANNUITY_DUE(rates, 65, 0.03, year=2013), rel=1e-10)
    assert batched == approx(full, rel=1e-8)


@pytest.mark.parametrize("model", ["APC", "M7"])
def test_holding_the_cohorts_ar_coefficient_moves_a_value_by_a_sliver_of_its_spread(model):
    batched, full = both_ways(model, 20)
    assert batched == approx(full, abs=0.01 * np.std(full))


@pytest.mark.parametrize(
    "options", ["exclude=2010-2011", "interventions=1995", "risk=trend jumps; jump_probability=50%"]
)
def test_the_batch_follows_the_fits_and_forecasts_options(options):
    batched, full = both_ways("LC", 10, options)
    assert batched == approx(full, rel=1e-7)


def test_auto_chooses_its_order_once():
    order = items(xl.KT_MODEL(fit(), "auto"))["model"]
    assert one_year(paths=10, options="kt_model=auto") == one_year(paths=10, options=f"kt_model={order}")


def test_next_years_deaths_are_poisson_around_a_rate_with_process_and_drift_error(drawn):
    one_year(paths=3000, options="output=histogram")
    rate = table(xl.SIMULATE_FAN(fit(), "mx", 80, 1, 3000)).iloc[0]
    exposure, deaths = EXPOSURES[81][-1], np.array(drawn)[:, 80 - 55]
    assert deaths.mean() == approx(exposure * rate["mean"], rel=0.002)
    assert deaths.var() == approx(exposure * rate["mean"] + (exposure * rate["sd"]) ** 2, rel=0.07)


def test_capital_is_the_harrell_davis_quantile_over_the_mean():
    found, values = items(one_year(paths=1000)), np.array(path_values(one_year(paths=1000, options="output=paths")))
    assert list(found)[:6] == ["best_estimate", "mean", "sd", "p99.5", "capital", "capital_se"]
    assert found["best_estimate"] == approx(xl.ANNUITY_DUE(closed(fit()), 65, 0.03, year=2013), rel=1e-12)
    assert found["capital"] == approx(mstats.hdquantiles(values, [0.995])[0] / values.mean() - 1)
    assert found["capital_se"] == approx(mstats.hdquantiles_sd(values, [0.995])[0] / values.mean(), rel=0.1)
    assert found["mean"] == approx(found["best_estimate"], rel=0.002)
    assert found["sd"] < simulated(fit())["sd"]  # one year's news is less than the whole run-off's
    assert (found["refits"], found["failed"]) == (1000, 0)


def test_a_refit_that_fails_is_counted_and_left_out(monkeypatch):
    draw = OneYear.next_deaths

    def with_an_empty_year(*arguments):
        deaths = draw(*arguments)
        deaths[3] = 0
        return deaths

    monkeypatch.setattr(OneYear, "next_deaths", with_an_empty_year)
    found = items(one_year(paths=53))
    assert (found["refits"], found["failed"]) == (52, 1)
    assert "2013" in found["first_failure"]
    assert 4 not in [row[0] for row in one_year(paths=53, options="output=paths")]


def test_one_year_refusals():
    with pytest.raises(InputError, match=r"paths is 100,001.*limit of 100,000"):
        one_year(paths=100_001)
    with pytest.raises(InputError, match="refitted already"):
        one_year(options="risk=parameters")
    with pytest.raises(InputError, match="needs consecutive years"):
        one_year(options="years=1980 1985 1990 1995 2000")


def shocks(*arguments, **others):
    return table(xl.STANDARD_SHOCKS(*arguments, **others)).set_index("Shock")


@pytest.mark.parametrize("quantity", ["annuity_due", "life_insurance"])
def test_standard_shocks_match_tables_stressed_by_hand(quantity):
    header, *rows = TEXTBOOK.rows()
    stresses = {
        "base": lambda age, q: q,
        "longevity": lambda age, q: q if q == 1 else 0.8 * q,
        "mortality": lambda age, q: min(1.15 * q, 1),
        "catastrophe": lambda age, q: q + 0.0015 * (age == 65),
    }
    found = shocks(TEXTBOOK.rows(), 65, 0.05, options=f"quantity={quantity}")
    for name, stress in stresses.items():
        value = getattr(xl, quantity.upper())([header, *([age, stress(age, q)] for age, q in rows)], 65, 0.05)
        assert found.loc[name, "Value"] == approx(value, rel=1e-12)
        assert found.loc[name, "Capital"] == approx(max(value / found.loc["base", "Value"] - 1, 0), abs=1e-12)
    longevity, mortality, catastrophe = found["Capital"].iloc[1:4]
    combined = np.sqrt(longevity**2 + mortality**2 + catastrophe**2 + 2 * 0.25 * mortality * catastrophe)
    assert found.loc["combined", "Capital"] == approx(combined)


def test_a_catastrophe_adds_its_points_to_the_next_twelve_months_at_any_age():
    for age in (40, 40.5):
        found = shocks(TEXTBOOK.rows(), age, 0, 1, options="quantity=life_insurance")
        assert found.loc["catastrophe", "Change"] == approx(0.0015, rel=0.002)


def test_on_central_rates_the_shock_scales_them_or_by_option_q():
    rates = closed(fit())
    assert shocks(rates, 65, 0.03, year=2013).loc["longevity", "Value"] == approx(
        xl.ANNUITY_DUE(rates, 65, 0.03, year=2013, factor=0.8)
    )
    as_q = [["qx", *rates[0][1:]], *([row[0], *(-np.expm1(-np.array(row[1:]))).tolist()] for row in rates[1:])]
    assert shocks(rates, 65, 0.03, year=2013, options="stress=qx").loc["longevity", "Value"] == approx(
        xl.ANNUITY_DUE(as_q, 65, 0.03, year=2013, factor=0.8), rel=1e-12
    )


def test_model_risk_sets_each_models_simulation_beside_the_others():
    models = ["LC", "CBD", "M7"]
    found = table(xl.MODEL_RISK([models], DEATHS, EXPOSURES, 65, 0.03, paths=3000, options=f"ages={AGES}"))
    found = found.set_index("Model")
    for model in models:
        alone = simulated(fit(model), paths=3000)
        assert all(found.loc[model, name] == approx(alone[name]) for name in ("best_estimate", "sd", "p99.5"))
    each = found.loc[models]
    assert found.loc["range", "best_estimate"] == approx(np.ptp(each["best_estimate"]))
    assert found.loc["pooled", "sd"] ** 2 == approx((each["sd"] ** 2).mean() + each["mean"].var(ddof=0), rel=0.08)
    with pytest.raises(InputError, match="two or more"):
        xl.MODEL_RISK("LC", DEATHS, EXPOSURES, 65, 0.03)
