"""The chains of functions that docs/methods/models.md gives for approaches with no function of their own."""

import numpy as np
from pytest import approx

from tests.results import items, table
from tests.sheets import labelled
from xlmort.functions import KT_FORECAST, LAW_FIT, LAW_RATES, LIFE_EXPECTANCY


def gompertz(year):
    """B and c, whose logs are linear in time."""
    return 5e-5 * np.exp(-0.03 * (year - 1990)), 1.1 * np.exp(2e-4 * (year - 1990))


def test_a_time_series_of_the_parameters_of_a_law():
    years = range(1990, 2000)
    columns = [table(LAW_RATES("gompertz", list(gompertz(year)), "60 to 89")).mx for year in years]
    rates = labelled("mx", np.column_stack(columns))
    laws = [items(LAW_FIT("gompertz", rates, None, None, year)) for year in years]
    history = [[year, np.log(law["B"]), np.log(law["c"])] for year, law in zip(years, laws, strict=True)]
    forecast = table(KT_FORECAST([["Year", "kt1", "kt2"], *history], 20)).set_index("Year")
    assert np.exp(forecast.loc[2019, ["kt1", "kt2"]]).tolist() == approx(gompertz(2019), rel=1e-4)


def test_a_trend_in_life_expectancy():
    years, expectancies = list(range(1990, 2000)), 15 + 0.2 * np.arange(10)
    rates = labelled("mx", np.tile(1 / expectancies, (41, 1)))  # under a constant force, e = 1 / m
    found = LIFE_EXPECTANCY(rates, 65, [[year] for year in years])
    history = [[year, row[0]] for year, row in zip(years, found, strict=True)]
    assert table(KT_FORECAST([["Year", "kt"], *history], 10)).kt.iloc[-1] == approx(15 + 0.2 * 19)
