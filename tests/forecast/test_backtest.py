"""Backtests beside the same steps taken by hand, and projections weighted by them."""

import numpy as np
import pytest
from pytest import approx

from tests.forecast.cases import both_danish, danish, danish_fit, simulated
from tests.results import matrix, table
from xlmort import InputError
from xlmort import functions as F


def scores(models="LC", data=None, fit_to=2002, horizon=None, options=None, ages="60 to 89"):
    return table(F.BACKTEST(models, *(data or danish()), ages, None, fit_to, horizon, options))


def changed(rows, after, factor):
    """With every value later than a year scaled."""
    late = [isinstance(label, int | float) and label > after for label in rows[0]]
    return [
        rows[0],
        *([cell * factor if is_late else cell for cell, is_late in zip(row, late, strict=True)] for row in rows[1:]),
    ]


@pytest.mark.parametrize(("options", "first"), [("", 1974), ("window=20", 1983), ("on=log-rates", 1974)])
def test_the_errors_are_those_of_fitting_and_projecting_by_hand(options, first):
    projected, observed = F.PROJECT_RATES(danish_fit("APC", "60 to 89", [[first, 2002]]), 6), F.DEATH_RATES(*danish())
    forecast, actual = matrix(projected).to_numpy(), matrix(observed).loc[60:89, 2003:2008].to_numpy()
    if "log" in options:
        forecast, actual = np.log(forecast), np.log(actual)
    errors, row = forecast - actual, scores("APC", horizon=6, options=options).iloc[0]
    expected = [
        abs(errors).mean(),
        abs(errors / actual).mean(),
        (errors**2).mean(),
        (errors**2).mean() ** 0.5,
        errors.mean(),
    ]
    assert row[["MAE", "MAPE", "MSE", "RMSE", "Bias"]].tolist() == approx(expected)
    assert row[["Fit_from", "Fit_to", "Ahead", "Cells"]].tolist() == [first, 2002, "1 to 6", 180]
    prices = [F.ANNUITY_IMMEDIATE(rates, 65, 0.03, 6, 2003) for rates in (projected, observed)]
    assert row["Annuity_error"] == approx(prices[0] / prices[1] - 1)


def test_life_expectancy_is_scored_over_the_fitted_ages():
    cells = scores(options="on=life-expectancy; age=65; by=cell; noise=false")
    years, fit = [cells["Year"].tolist()], danish_fit("LC", "60 to 89", "1974 to 2002")
    assert cells["actual"].to_numpy() == approx(F.LIFE_EXPECTANCY(F.DEATH_RATES(*danish()), 65, years, None, 25)[0])
    for column, path, tolerance in (("forecast", "central", 1e-9), ("upper", "lower", 0.05)):  # bounds are first-order
        expected = F.LIFE_EXPECTANCY(F.PROJECT_RATES(fit, 10, None, path), 65, years, None, 25)[0]
        assert cells[column].to_numpy() == approx(expected, abs=tolerance)


def test_rows_by_window_and_by_horizon_add_up_to_the_whole():
    whole = scores("LC CBD", fit_to="2000-2008", horizon=6).set_index("Model")
    assert whole["Rank"].tolist() == whole["RMSE"].rank().tolist()
    for by, count in (("window", 9), ("horizon", 6)):
        parts = scores("LC CBD", fit_to="2000-2008", horizon=6, options=f"by={by}").query("Model == 'CBD'")
        assert len(parts) == count
        assert np.average(parts["MSE"], weights=parts["Cells"]) == approx(whole.loc["CBD", "MSE"])


@pytest.mark.parametrize("options", ["", "jump_off=actual; kt_model=ARIMA(0,1,1)+drift; window=25"])
def test_a_backtest_never_sees_its_future(options):
    deaths, exposures = both_danish()
    models, options = (
        "LC M7 joint-k cointegrated augmented-common-factor common-age-effect",
        f"by=cell; noise=false; {options}",
    )
    before = scores(models, (deaths, exposures), options=options)
    after = scores(models, (changed(deaths, 2002, 3.0), changed(exposures, 2002, 0.7)), options=options)
    assert before[["forecast", "lower", "upper"]].equals(after[["forecast", "lower", "upper"]])
    assert after["actual"].to_numpy() == approx(before["actual"] * 3 / 0.7)
    leaked = scores(models, (changed(deaths, 2001, 3.0), exposures), options=options)
    assert (leaked["forecast"] != before["forecast"]).all()


def simulated_coverage(runs, options=None):
    tables = (scores("LC", simulated(seed), 1999, options=options, ages=None) for seed in range(runs))
    return np.mean([each["Coverage"][0] for each in tables])


@pytest.mark.parametrize("options", [None, "on=life-expectancy"])
def test_on_simulated_data_the_intervals_cover_about_95_percent(options):
    assert simulated_coverage(120, options) == approx(0.95, abs=0.035)


def test_a_model_that_fails_in_a_window_is_named_and_not_ranked():
    found = scores("LC APC", fit_to="1977 2000", horizon=3, ages="60 to 66").set_index("Model")
    assert found.loc["LC", "Rank"] == 1
    assert np.isnan(found.loc["APC", "Rank"])
    assert found.loc["APC", "Note"].startswith("Failed in 1 of 2 windows. To 1977:")


def test_excluded_years_and_zero_rates_are_left_out_and_counted():
    row = scores(options="exclude=1990 2005").iloc[0]
    assert (row["Cells"], row["Note"]) == (270, "Not scored, as missing, excluded or with no log: 30 cells.")
    young = [scores(ages="0 to 30", options=f"on={on}").iloc[0] for on in ("rates", "log-rates")]
    assert young[0]["Cells"] == 310 > young[1]["Cells"]
    assert np.isfinite(young[0]["MAPE"])


def test_the_average_is_the_weighted_mean_of_log_rates():
    arguments = "LC CBD APC", *danish(), "60 to 89", None, "1998 2002", 8
    weights = table(F.AVERAGE_MODELS(*arguments, "output=weights"))
    inverse = 1 / table(F.BACKTEST(*arguments, "on=log-rates"))["MSE"]
    assert weights["Weight"].to_numpy() == approx(inverse / inverse.sum())
    logs = np.log([matrix(F.PROJECT_RATES(danish_fit(model, "60 to 89"))) for model in weights["Model"]])
    assert matrix(F.AVERAGE_MODELS(*arguments)).to_numpy() == approx(np.exp(np.tensordot(weights["Weight"], logs, 1)))
    assert matrix(F.AVERAGE_MODELS(*arguments, "weighting=best")).to_numpy() == approx(np.exp(logs[inverse.argmax()]))


def test_p_splines_are_tested_on_their_own_forecast_and_standard_errors():
    cells = scores("PSPLINE", horizon=4, ages="60 to 79", options="by=cell; noise=false")
    for column, output in (("forecast", "rates"), ("upper", "upper")):
        own = matrix(F.PSPLINE_FIT(*danish(), "60 to 79", "1974 to 2002", f"horizon=4; output={output}"))
        assert cells[column].to_numpy() == approx(own.loc[:, 2003:].to_numpy().T.ravel())
    assert np.isnan(scores("PSPLINE", horizon=4, ages="60 to 79", options="on=life-expectancy")["Coverage"][0])


def test_joint_models_average_for_one_population():
    found = F.AVERAGE_MODELS("joint-k", *both_danish(), "60 to 89", options="population=Women; forecast=5")
    expected = F.PROJECT_RATES(F.MULTI_FIT("joint-k", *both_danish(), "60 to 89"), 5, options="population=women")
    assert matrix(found).to_numpy() == approx(matrix(expected).to_numpy())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"models": "LC M9"}, 'models is "M9", which is not a choice'),
        ({"models": "LC, lc"}, "LC twice"),
        ({"models": "joint-k"}, "data has 1 population"),
        ({"fit_to": 2012}, "fit_to has 2012, .* from 1976 to 2011"),
        ({"fit_to": 1980, "options": "window=20"}, "from 1993 to 2011"),
        ({"horizon": 2012}, "looks like a year"),
        ({"options": "window=39"}, "leaves none"),
        ({"options": "xc=100"}, "option xc is not one that LC can use"),
        ({"options": "leader=men"}, "option leader is not one"),
        ({"options": "cohort_model=rwd"}, "would be unused"),
        ({"options": "age=65"}, "on=life-expectancy"),
        ({"options": "exclude=2020"}, "option exclude has 2020"),
        ({"options": "interest=3"}, "option interest is 3"),
        ({"options": "annuity_age=40"}, "annuity_age is 40"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        scores(**arguments)
