"""Processors round differently. Noise of that size in the data must not move a fit that comes from a search."""

import numpy as np
import pytest

from tests.forecast.cases import danish, danish_fit, series
from tests.results import table
from tests.tables.ranges import column
from tests.workbook_checks import assert_same_values
from xlmort import functions as F


def assert_unmoved(function, values):
    random = np.random.default_rng(0)
    for _ in range(3):
        noisy = values * (1 + 1e-14 * random.normal(size=len(values)))
        assert_same_values({"result": function(noisy)}, {"result": function(values)})


@pytest.fixture(scope="module")
def kt():
    return np.array([row[-1] for row in F.FIT_GET(danish_fit(), "kt")[1:]])


@pytest.fixture(scope="module")
def last_year():
    """Deaths and exposures from age 0 to 98."""
    return [np.array([row[-1] for row in rows[1:100]], float) for rows in danish()]


@pytest.mark.parametrize(
    "model", ["ARIMA(1,1,0)+drift", "ARIMA(0,2,1)", "ARIMA(0,2,2)", "ARIMA(2,1,2)+drift", "state-space", "auto"]
)
def test_forecasts(kt, model):
    assert_unmoved(lambda values: F.KT_FORECAST(series(values), 30, model), kt)


def test_the_ranking_of_orders(kt):
    assert_unmoved(lambda values: F.KT_SELECT(series(values)), kt)


def test_backtest_intervals():
    deaths, exposures = danish()

    def upper(scale):
        rows = [deaths[0], *([age, *(scale * value for value in values)] for age, *values in deaths[1:])]
        found = F.BACKTEST("LC", rows, exposures, "50 to 98", None, 2002, None, "on=life-expectancy; by=cell")
        return table(found)["upper"].to_numpy()

    assert upper(1 + 1e-14) == pytest.approx(upper(1), rel=1e-11)


@pytest.mark.parametrize("method", ["makeham", "panjer", "threshold"])
def test_closures(last_year, method):
    deaths, exposures = last_year
    assert_unmoved(lambda mx: F.CLOSE_TABLE(column("mx", 0, mx), method), deaths / exposures)


@pytest.mark.parametrize(
    ("law", "ages"),
    [("gompertz", "50 to 89"), ("makeham", "30 to 89"), ("kannisto", "80 to 98"), ("heligman-pollard", "0 to 89")],
)
def test_laws(last_year, law, ages):
    deaths, exposures = last_year
    given = column("exposure", 0, exposures)
    assert_unmoved(lambda values: F.LAW_FIT(law, column("deaths", 0, values), given, ages), deaths)


@pytest.mark.parametrize("relation", ["qx", "lx"])
def test_brass(last_year, relation):
    deaths, exposures = (values[60:] for values in last_year)
    standard = column("mx", 60, 0.01 * 1.09 ** np.arange(61))

    def fit(values):
        data = [["Age", "deaths", "exposure"], *map(list, zip(range(60, 99), values, exposures, strict=True))]
        return F.BRASS_FIT(data, standard, options=f"output=parameters; relation={relation}")

    assert_unmoved(fit, deaths)
