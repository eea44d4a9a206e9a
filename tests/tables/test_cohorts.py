"""Cohort completion against held-out truth, and period against cohort."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.results import matrix, table
from tests.shared_files import hmd, hmd_matrix, hmd_table, shared, shared_table
from tests.tables.held_out import completion_errors
from tests.tables.ranges import surface
from xlmort import InputError
from xlmort.data.files import read_file
from xlmort.forecast.cohort_completion import CompletionMethod
from xlmort.functions import (
    CLOSE_TABLE,
    COHORT_GAP,
    COMPLETE_COHORT,
    EXTINCT_GENERATIONS,
    FUNCTIONAL_FIT,
    LC_FIT,
    LIFE_EXPECTANCY,
    PROJECT_RATES,
)
from xlmort.functions.example_ranges import DEATHS, EXPOSURES


def improving(age, year):
    return 0.01 * math.exp(0.095 * (age - 60) - 0.015 * (year - 2000))


IMPROVING = surface(improving, range(50, 100), range(1930, 2011))


@pytest.mark.parametrize(
    ("method", "limits"),
    [
        ("lee-carter", (0.6, 0.3, 0.25)),
        ("cbd", (0.6, 0.3, 0.25)),
        ("kannisto", (3.0, 0.6, 0.3)),
        ("pclm", (0.7, 0.4, 0.3)),
        ("functional", (1.3, 0.6, 0.25)),
    ],
)
def test_extinct_swedish_cohorts_cut_at_70_80_and_90(method, limits):
    for age, limit in zip((70, 80, 90), limits, strict=True):
        errors = completion_errors(CompletionMethod(method), age, range(1880, 1915, 5))
        assert np.sqrt((errors**2).mean()) < limit


@pytest.mark.parametrize(
    ("method", "tolerance"), [("lee-carter", 1e-9), ("cbd", 0.05), ("functional", 0.02), ("pclm", 0.15)]
)
def test_a_steady_trend_is_carried_on(method, tolerance):
    result = table(COMPLETE_COHORT(IMPROVING, 1935, None, method)).set_index("Age")
    assert result.index.tolist() == list(range(50, 121))
    assert result["source"].loc[75:76].tolist() == ["observed", method]
    assert result["mx"].loc[:95].tolist() == approx([improving(x, 1935 + x) for x in range(50, 96)], rel=tolerance)


def test_kannisto_returns_a_logistic_cohort():
    rates = surface(
        lambda x, t: 1 / (1 + math.exp(11 - 0.1 * x + (t - x - 1900) / 50)), range(50, 100), range(1980, 2011)
    )
    assert COMPLETE_COHORT(rates, 1930, None, "kannisto")[-1][1] == approx(1 / (1 + math.exp(11.6 - 12)))


def test_lee_carter_is_the_diagonal_of_the_closed_projection():
    data = DEATHS.rows(), EXPOSURES.rows()
    closed = CLOSE_TABLE(PROJECT_RATES(LC_FIT(*data, None, "50 to 95")))
    completed = COMPLETE_COHORT(data[0], 1940, data[1])
    assert LIFE_EXPECTANCY(completed, 73) == approx(LIFE_EXPECTANCY(closed, 73, 2013, "cohort"), rel=1e-10)


@pytest.mark.parametrize("method", list(CompletionMethod))
def test_a_cohort_that_has_died_out_is_all_observed(method):
    deaths, exposures = hmd("SWE_2021")
    published = float(hmd_table("SWE_2021/mltcoh_1x1.txt").query("Year == '1900' and Age == '65'")["ex"].iloc[0])
    result = COMPLETE_COHORT(deaths, 1900, exposures, method, "40 to 109", "1920 to 2021")
    assert LIFE_EXPECTANCY(result, 65) == approx(published, abs=0.15)


def test_true_cohort_rates_are_completed_although_their_last_year_is_blank():
    rates = read_file(shared("data/hmd/USA_2021/cMx_1x1.txt"), "Male").rows
    deaths, exposures = hmd("USA_2021")
    from_periods = LIFE_EXPECTANCY(COMPLETE_COHORT(deaths, 1940, exposures), 65)
    assert LIFE_EXPECTANCY(COMPLETE_COHORT(rates, 1940), 65) == approx(from_periods, abs=0.2)


def test_the_functional_model_finds_the_shape_in_which_cohorts_differ():
    ages = np.arange(60, 91)
    scores = dict(zip(range(1800, 2000), np.random.default_rng(2).normal(0, 0.2, 200), strict=True))

    def rate(x, t):
        return 2 * math.tanh(math.exp(-4.5 + 0.09 * (x - 60) + scores[t - x] * (100 - x) / 40) / 2)

    data = surface(rate, ages.tolist(), range(1940, 2011))
    fit = table(FUNCTIONAL_FIT(data, 1935, options="terms=1"))
    assert fit["phi1"].to_numpy() == approx((100 - ages) / np.linalg.norm(100 - ages), abs=1e-9)
    assert fit["mx"].tolist() == approx([rate(x, 1935 + x) for x in ages], rel=1e-6)
    assert fit["observed"].count() == 16
    assert FUNCTIONAL_FIT(data, 1935, options="output=variance")[1] == [1, approx(1)]
    assert table(FUNCTIONAL_FIT(data, 1935, options="output=scores"))["Born"].tolist() == [*range(1901, 1921), 1935]


def test_the_gap_and_the_lag():
    rates = surface(improving, range(60, 121), range(2000, 2101))
    result = table(COHORT_GAP(rates, 60))
    assert result["Born"].tolist() == list(range(1940, 1982))
    row = result.iloc[5]
    assert row["cohort_ex"] == LIFE_EXPECTANCY(rates, 60, 2005, "cohort")
    assert row["gap"] == approx(row["cohort_ex"] - LIFE_EXPECTANCY(rates, 60, 2005))
    years = list(range(2000, 2101))
    period = LIFE_EXPECTANCY(rates, 60, [years])[0]
    assert np.interp(2005 + row["lag"], years, period) == approx(row["cohort_ex"])
    assert row["period_ex_at_death"] == approx(np.interp(2005 + row["cohort_ex"], years, period))
    steady = table(COHORT_GAP(surface(lambda x, _: improving(x, 2000), range(60, 121), years), 60, "1950 to 1955"))
    assert steady[["gap", "lag"]].to_numpy() == approx(0)


def test_the_gap_against_vasileiou():
    printed = shared_table("published/sweden_cohort_period_ex.csv").query("sex == 'male' and Age == 65 and Year < 1900")
    rates = hmd_matrix("SWE_2021/mltper_1x1.txt", "mx", "mx")
    result = table(COHORT_GAP(rates, 65, [printed["Year"].tolist()], "method=hmd"))
    assert result["period_ex_at_birth"].to_numpy() == approx(printed["period_ex"].to_numpy(), abs=0.01)
    # The HMD builds cohorts from Lexis triangles, and a diagonal of squares mixes two years of birth.
    assert result["cohort_ex"].to_numpy() == approx(printed["cohort_ex"].to_numpy(), abs=0.25)


def test_extinct_generations_give_the_hmds_exposures():
    deaths, exposures = hmd("FRATNP", "Female")
    found = matrix(EXTINCT_GENERATIONS(deaths, "90 to 95"))
    assert found.loc[:, 1970:1995].to_numpy() == approx(matrix(exposures).loc[90:95, 1970:1995].to_numpy(), rel=0.05)
    assert found[2020].isna().all()
    steady = [["deaths", *range(2000, 2006)], *([100 + i, *[d] * 6] for i, d in enumerate((50, 30, 20)))]
    assert matrix(EXTINCT_GENERATIONS(steady))[2000].tolist() == [75, 35, 10]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: COMPLETE_COHORT(IMPROVING, 1990), "no rates for that cohort"),
        (lambda: COMPLETE_COHORT(IMPROVING, 1957, None, "kannisto"), "needs 10 years"),
        (lambda: COMPLETE_COHORT(IMPROVING, 1935, None, "pclm", None, "1990 to 2010"), "earlier ones"),
        (lambda: COMPLETE_COHORT(IMPROVING, 1935, None, "pclm", None, None, "fit_years=2000"), "belongs to lee-carter"),
        (lambda: FUNCTIONAL_FIT(IMPROVING, 1935, None, None, "1960 to 2010"), "follows 2 cohorts"),
        (lambda: COMPLETE_COHORT(IMPROVING, 1950, None, "functional"), "The limit is 30"),
        (lambda: COHORT_GAP(IMPROVING, 65), "CLOSE_TABLE"),
        (lambda: COHORT_GAP(IMPROVING, 65, "1800 to 1900"), "born is 1800"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
