"""Time-series models beside statsmodels and closed forms."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.forecast.cases import danish_fit, series, summary, walk
from tests.results import table
from xlmort import InputError
from xlmort import functions as F
from xlmort.core.axes import Axis
from xlmort.forecast.choices import parse_model
from xlmort.forecast.time_series.selection import estimate
from xlmort.forecast.time_series.series import IndexSeries, years_after

MODELS = ["rwd", "state-space", "ARIMA(1,1,0)+drift", "ARIMA(0,1,1)+drift", "ARIMA(0,2,1)", "ARIMA(1,0,0)+drift"]


def noisy_walk(seed, count=60):
    return walk(seed, count) + np.random.default_rng(seed + 1).normal(0, 0.8, count)


def sarimax(values, order, powers):
    """Regression on powers of time with ARIMA errors. The exact diffuse start makes it the same likelihood."""
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    times = np.arange(len(values) + 10.0)
    exog = np.column_stack([times**power for power in powers]) if powers else None
    past, future = (None, None) if exog is None else (exog[:-10], exog[-10:])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = SARIMAX(values, past, order=order, use_exact_diffuse=True)
        found = model.fit(model.fit(disp=False).params, method="nm", maxiter=400, xtol=1e-7, ftol=1e-11, disp=False)
    return found, found.get_forecast(10, exog=future)


@pytest.mark.parametrize(
    ("model", "order", "powers", "gaps", "count"),
    [
        ("ARIMA(1,1,1)+drift", (1, 1, 1), [1], [], 60),
        ("ARIMA(0,1,1)+drift", (0, 1, 1), [1], [20, 21, 40, 59], 60),
        ("ARIMA(2,0,0)+drift", (2, 0, 0), [0, 1], [7], 60),
        ("ARIMA(2,2,0)", (2, 2, 0), [], [30, 31], 60),
        ("ARIMA(0,1,1)+drift", (0, 1, 1), [1], [], 250),  # long enough for the innovations algorithm
    ],
)
def test_arima_agrees_with_the_kalman_filter_of_statsmodels(model, order, powers, gaps, count):
    values = noisy_walk(3, count)
    values[gaps] = np.nan
    kt = series(values, 2020 - count)
    theirs, forecast = sarimax(values, order, powers)
    ours = summary(F.KT_MODEL(kt, model))["Value"]
    for name, value in zip(theirs.param_names, theirs.params, strict=True):
        if name.startswith(("ar", "ma", "sigma")):
            assert ours[name.replace(".L", "")] == approx(value, abs=2e-3, rel=2e-3)
    found = table(F.KT_FORECAST(kt, 10, model, options="drift_error=false"))
    assert found["kt"].to_numpy() == approx(forecast.predicted_mean, abs=5e-3)
    if len(powers) < 2:  # with a mean and a trend, ours also counts the error of the mean
        assert found["se"].to_numpy() == approx(forecast.se_mean, rel=2e-3)


def test_the_random_walk_is_its_textbook_formula_and_an_arima():
    values, steps = walk(1), np.arange(1, 21)
    changes = np.diff(values)
    se = changes.std(ddof=1) * np.sqrt(steps + steps**2 / 49)
    for model, options in ((None, None), ("ARIMA(0,1,0)+drift", "variance=unbiased")):
        found = table(F.KT_FORECAST(series(values), 20, model, 0.9, options))
        assert found["kt"].to_numpy() == approx(values[-1] + steps * changes.mean())
        assert found["se"].to_numpy() == approx(se)
        assert (found["upper"] - found["kt"]).to_numpy() == approx(1.6448536270 * se)


def test_the_state_space_model_follows_a_changing_drift_and_is_an_arima():
    values = np.cumsum(np.random.default_rng(2).normal(np.linspace(0, -3, 70), 0.4))
    ours, arima = (table(F.KT_FORECAST(series(values), 15, model)) for model in ("state-space", "ARIMA(0,2,1)"))
    assert ours.to_numpy() == approx(arima.to_numpy(), rel=1e-5)
    assert summary(F.KT_MODEL(series(values), "state-space")).loc["drift", "Value"] == approx(-3, abs=0.35)


def test_a_drift_that_never_changes_gives_the_random_walk():
    values = noisy_walk(5)
    assert summary(F.KT_MODEL(series(values), "state-space")).loc["sigma2_drift", "Value"] == 0
    assert np.array(F.KT_FORECAST(series(values), 9, "state-space")[1:]) == approx(
        np.array(F.KT_FORECAST(series(values), 9)[1:])
    )


@pytest.mark.parametrize("model", MODELS)
def test_a_shock_year_moves_neither_the_trend_nor_the_interval(model):
    calm, options = noisy_walk(7), "interventions=1980 2018-2019"
    shocked = calm + 15 * np.isin(np.arange(1960, 2020), (1980, 2018, 2019))
    forecasts = [np.array(F.KT_FORECAST(series(v), 5, model, options=options)[1:]) for v in (calm, shocked)]
    assert forecasts[1] == approx(forecasts[0])
    assert forecasts[0][0, 0] == 2020
    assert forecasts[1][-1, 4] < F.KT_FORECAST(series(shocked), 5, model)[-1][4]
    effects = [
        summary(F.KT_MODEL(series(v), model, options)).filter(like="intervention", axis=0) for v in (calm, shocked)
    ]
    assert (effects[1]["Value"] - effects[0]["Value"]).tolist() == approx([15, 15, 15])


def test_an_interventions_size_under_the_random_walk_is_the_gap_from_its_neighbours():
    values = walk(4)
    found = summary(F.KT_MODEL(series(values), options="interventions=1970"))
    assert found.loc["intervention 1970", "Value"] == approx(values[10] - (values[9] + values[11]) / 2)
    assert found.loc["intervention 1970", "se"] == approx((found.loc["sigma2", "Value"] / 2) ** 0.5)


@pytest.mark.parametrize("model", ["rwd", "ARIMA(1,1,0)+drift", "state-space"])
def test_five_year_periods_go_on_in_steps_of_five(model):
    values = noisy_walk(2, 20)
    yearly = F.KT_FORECAST(series(values), 3, model)
    periods = [f"{year}-{year + 4}" for year in range(1920, 2020, 5)]
    for years, labels in (
        (periods, ["2020-2024", "2025-2029", "2030-2034"]),
        (range(1920, 2020, 5), [2020, 2025, 2030]),
    ):
        found = F.KT_FORECAST(series(values, years=years), 12, model)
        assert [row[0] for row in found[1:]] == labels
        assert np.array([row[1:] for row in found[1:]]) == approx(np.array(yearly[1:])[:, 1:])


def test_periods_cut_short_count_by_their_middles():
    periods, middles = ["1933-1934", "1935-1939", "1940-1944", "1945-1946"], np.array([1933.5, 1937, 1942, 1945.5])
    assert F.KT_FORECAST(series(-2 * middles, years=periods), 5)[1][:2] == ["1947-1951", approx(-2 * 1949)]
    with pytest.raises(InputError, match="periods of equal length"):
        F.KT_FORECAST(series(walk(0, 4), years=periods), 5, "ARIMA(0,1,0)")


@given(st.sampled_from(MODELS), st.integers(0, 50), st.sampled_from([1e-4, -3.0, 250.0]))
def test_forecasts_follow_a_change_of_scale_and_origin(model, seed, scale):
    values = noisy_walk(seed, 30)
    plain, moved = (table(F.KT_FORECAST(series(v), 4, model)) for v in (values, scale * (values + 7)))
    assert (moved["kt"] / scale - 7).to_numpy() == approx(plain["kt"], rel=1e-4)
    assert (moved["se"] / abs(scale)).to_numpy() == approx(plain["se"], rel=1e-3)


@pytest.mark.parametrize("model", MODELS)
def test_the_mean_forecast_is_a_linear_map_of_the_history(model):
    values = noisy_walk(1, 40)
    values[[5, 39]] = np.nan
    fitted = estimate(IndexSeries("kt", Axis.span(1960, 1999), values), parse_model(model))
    years = years_after(fitted.series.years, 6)
    assert fitted.weights(years) @ fitted.series.known == approx(fitted.extend(years).mean)


def coverage(model, make, runs, options=None, horizon=20):
    hits = []
    for seed in range(runs):
        values = make(np.random.default_rng(seed), 60 + horizon)
        _, _, lower, upper, _ = F.KT_FORECAST(series(values[:60]), horizon, model, options=options)[-1]
        hits.append(lower <= values[-1] <= upper)
    return np.mean(hits)


def random_walks(generator, count):
    return np.cumsum(generator.normal(-1, 1, count))


def moving_averages(generator, count):
    return np.cumsum(np.convolve(generator.normal(size=count + 1), [1, -0.3], "valid") - 1)


def test_95_percent_intervals_cover_about_95_percent():
    assert coverage("rwd", random_walks, 1000) == approx(0.95, abs=0.021)  # three standard errors
    assert coverage("ARIMA(0,1,1)+drift", moving_averages, 200, "coefficient_error") == approx(0.95, abs=0.03)


def test_allowing_for_the_variance_of_a_random_walk_gives_the_variance_of_students_t():
    values = series(walk(3, 12))
    plain = table(F.KT_FORECAST(values, 5))
    for model in ("rwd", "ARIMA(0,1,0)+drift"):
        wide = table(F.KT_FORECAST(values, 5, model, options="coefficient_error"))
        assert wide["kt"].to_numpy() == approx(plain["kt"])
        assert wide["se"].to_numpy() == approx(plain["se"] * (10 / 8) ** 0.5)


@pytest.mark.parametrize("model", ["state-space", "ARIMA(1,1,1)+drift", "ARIMA(1,0,0)+drift"])
def test_the_error_of_the_coefficients_widens_the_interval_about_the_same_forecast(model):
    plain, wide = (
        table(F.KT_FORECAST(series(noisy_walk(3, 40)), 10, model, options=o)) for o in (None, "coefficient_error")
    )
    assert wide["kt"].equals(plain["kt"])
    assert 1 < wide["se"].iloc[-1] / plain["se"].iloc[-1] < 3


def test_correlograms_and_tests_match_their_definitions():
    values = noisy_walk(6, 80)
    found = table(F.KT_IDENTIFY(series(values), 1, 6))
    changes = np.diff(values) - np.diff(values).mean()
    r = np.array([changes[lag:] @ changes[: len(changes) - lag] for lag in range(7)]) / (changes @ changes)
    partials = [
        np.linalg.solve(r[np.abs(np.subtract.outer(range(n), range(n)))], r[1 : n + 1])[-1] for n in range(1, 7)
    ]
    assert found["acf"].to_numpy() == approx(r[1:])
    assert found["pacf"].to_numpy() == approx(partials)
    assert found["upper"].to_numpy() == approx(1.959964 / np.sqrt(79))
    assert found["Verdict"].tolist()[:2] == ["not stationary", "stationary"]
    long_run = changes @ changes * (1 + 2 * sum((1 - lag / 4) * r[lag] for lag in (1, 2, 3))) / 79
    assert found["kpss"][1] == approx((changes.cumsum() ** 2).sum() / 79**2 / long_run)


def test_residuals_can_be_identified_in_turn():
    residuals = F.KT_MODEL(series(walk(2)), options="output=residuals")
    assert [row[0] for row in residuals] == ["Year", *range(1961, 2010)]
    assert table(F.KT_IDENTIFY(residuals, 0))["acf"].to_numpy() == approx(table(F.KT_IDENTIFY(series(walk(2))))["acf"])


def test_orders_are_ranked_only_within_one_differencing():
    found = table(F.KT_SELECT(series(noisy_walk(3)), "1 2", "aic", "max_p=1; max_q=1"))
    for _, block in found.groupby("Differences"):
        assert block["Rank"].tolist() == [1, 2, 3, 4]
        assert block["Delta"].to_numpy() == approx(block["aic"] - block["aic"].iloc[0])
        assert block[block["Note"].isna()]["aic"].is_monotonic_increasing


def test_auto_finds_the_order_that_made_the_data_and_is_the_first_row_of_the_ranking():
    values = series(np.cumsum(np.convolve(np.random.default_rng(0).normal(size=121), [1, -0.6], "valid") - 1), 1880)
    best = F.KT_SELECT(values)[1][0]
    assert best == "ARIMA(0,1,1)+drift"
    assert F.KT_FORECAST(values, 5, "auto") == F.KT_FORECAST(values, 5, best)


def test_each_index_may_have_its_own_model():
    fit = danish_fit("CBD", "60 to 89")
    both = np.array(F.KT_FORECAST(fit, 5, "rwd / ARIMA(1,0,0)")[1:])
    assert both[:, 1:5] == approx(np.array(F.KT_FORECAST(F.FIT_GET(fit, "kt"), 5, options="index=kt1")[1:])[:, 1:])
    assert both[:, 5:] == approx(np.array(F.KT_FORECAST(fit, 5, "ARIMA(1,0,0)", options="index=kt2")[1:])[:, 1:])


def test_a_straight_line_has_no_interval():
    assert F.KT_FORECAST(series(-np.arange(10.0)), 1)[1] == [1970, -10, -10, -10, 0]
    assert summary(F.KT_MODEL(series(-np.arange(10.0)))).loc["drift", "Value"] == -1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"horizon": 2050}, "looks like a year"),
        ({"horizon": 0}, "horizon is 0"),
        ({"level": 95}, "level is 95"),
        ({"model": "ARIMA(1,1)"}, "model is .* not a time-series model"),
        ({"model": "ARIMA(40,1,0)"}, "p and q up to 8"),
        ({"model": "rwd / rwd"}, "2 time-series models are given for 1"),
        ({"options": "interventions=1918"}, "has 1918, but the index has the years 1960 to 2009"),
        ({"options": "index=gc"}, "not one of the indices"),
        ({"options": "population=men"}, "has one population"),
        ({"kt": series(walk(0, 2))}, "at least 3 values"),
        ({"kt": series(walk(0, 6)), "model": "ARIMA(2,1,2)"}, "at least 9 values"),
        ({"kt": series(np.arange(30.0)), "model": "auto"}, "no noise"),
        ({"kt": series(np.arange(30.0)), "model": "state-space"}, "no noise"),
        ({"kt": series(np.full(9, np.nan)), "model": "auto"}, "there are 0"),
        ({"kt": [["Year", "a", "b"], [2000, 1, 2]]}, "no column headed kt"),
        ({"kt": 5}, "is not a series"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        F.KT_FORECAST(**{"kt": series(walk(0)), "horizon": 5, **arguments})
