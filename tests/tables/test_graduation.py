"""Graduation against SciPy, statsmodels and the identities that each method obeys."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.interpolate import make_smoothing_spline

from tests.results import items, matrix, table
from tests.shared_files import england_and_wales, hmd
from tests.tables.ranges import column
from xlmort import InputError
from xlmort.functions import CLOSE_TABLE, CONVERT_RATES, DEATH_RATES, GRADUATE, LIFE_EXPECTANCY, PSPLINE_FIT
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.tables.graduation.goodness import graduation_tests

AGES = np.arange(40, 90)
TRUE = 5e-4 + 2e-5 * 1.105**AGES
COUNTS = np.random.default_rng(3).poisson(2000 * TRUE)
PORTFOLIO = [["Age", "deaths", "exposure"], *([int(x), int(d), 2000] for x, d in zip(AGES, COUNTS, strict=True))]
NOISY = TRUE * np.exp(np.random.default_rng(4).normal(0, 0.1, 50))
PENALISED = ["p-spline", "spline", "whittaker-henderson"]


def graduated(data, method, options=None):
    return table(GRADUATE(data, None, method, None, None, options))


def test_the_smoothing_spline_is_scipys_and_goes_on_in_a_line():
    spline = make_smoothing_spline(AGES, np.log(NOISY), lam=30)
    logs = np.log(graduated(column("mx", 40, NOISY), "spline", "lambda=30; extend_to=91")["mx"].to_numpy())
    assert logs[:50] == approx(spline(AGES), abs=1e-8)
    assert logs[50:] == approx(spline(89) + spline(89, 1) * np.array([1, 2]), abs=1e-8)


def test_whittaker_henderson_of_order_two_is_the_hodrick_prescott_filter():
    from statsmodels.tsa.filters.hp_filter import hpfilter

    result = graduated(column("mx", 40, NOISY), "whittaker-henderson", "lambda=5; scale=rate")
    assert result["mx"].to_numpy() == approx(hpfilter(NOISY, 5)[1], rel=1e-9)


def test_the_p_spline_agrees_with_the_surface_fitter():
    data = (*england_and_wales(), "55 to 89", 2011)
    theirs = matrix(PSPLINE_FIT(*data, "lambda_age=100; output=rates"))
    ours = table(GRADUATE(*data[:2], None, *data[2:], "lambda=100"))
    assert ours["mx"].to_numpy() == approx(theirs[2011].to_numpy(), rel=1e-6)


@pytest.mark.parametrize("method", PENALISED)
def test_heavy_smoothing_is_a_poisson_regression_on_age(method):
    import statsmodels.api as sm

    glm = sm.GLM(COUNTS, sm.add_constant(AGES), sm.families.Poisson()).fit()
    result, bounds = graduated(PORTFOLIO, method, "lambda=1e10"), glm.get_prediction().conf_int()
    assert 2000 * result["mx"].to_numpy() == approx(glm.fittedvalues, rel=1e-3)
    assert 2000 * result[["lower", "upper"]].to_numpy() == approx(bounds, rel=1e-3)


@pytest.mark.parametrize("method", PENALISED)
@pytest.mark.parametrize("criterion", ["bic", "aic", "gcv"])
def test_graduation_keeps_total_deaths_and_nears_the_truth(method, criterion):
    result = graduated(PORTFOLIO, method, f"criterion={criterion}")
    assert 2000 * result["mx"].sum() == approx(COUNTS.sum())
    assert 2000 * result["mx"] @ AGES == approx(COUNTS @ AGES)
    assert ((result["mx"] - TRUE) ** 2 / TRUE).sum() < 0.25 * ((result["crude"] - TRUE) ** 2 / TRUE).sum()


def test_the_chosen_lambda_has_the_lowest_bic():
    data = (*england_and_wales(), "whittaker-henderson", "20 to 89", 2011)
    deaths, exposures = (matrix(each).loc[20:89, 2011].to_numpy() for each in data[:2])

    def bic(weight):
        fitted = table(GRADUATE(*data, f"lambda={weight}"))["mx"].to_numpy() * exposures
        size = items(GRADUATE(*data, f"lambda={weight}; output=tests"))["effective_parameters"]
        return 2 * (deaths * np.log(deaths / fitted)).sum() + np.log(70) * size

    chosen = items(GRADUATE(*data, "output=tests"))["lambda"]
    assert bic(chosen) < min(bic(chosen * factor) for factor in (0.01, 0.5, 2, 100))


def test_moving_averages():
    simple = graduated(column("mx", 40, NOISY), "moving-average")["mx"]
    assert simple[:3].tolist() == approx([NOISY[0], NOISY[:3].mean(), NOISY[:5].mean()])
    cubic = 1e-3 + 1e-7 * AGES**3
    spencer = "weights=-3 -6 -5 3 21 46 67 74 67 46 21 3 -5 -6 -3"  # leaves a cubic unchanged
    assert graduated(column("mx", 40, cubic), "moving-average", spencer)["mx"][7:-7].to_numpy() == approx(cubic[7:-7])


def test_a_matrix_is_graduated_year_by_year_or_pooled():
    deaths, exposures = ([row[:4] for row in each.rows()] for each in (DEATHS, EXPOSURES))
    each_year, crude = matrix(GRADUATE(deaths, exposures)), matrix(DEATH_RATES(deaths, exposures))
    assert each_year[1975].tolist() == table(GRADUATE(deaths, exposures, years=1975))["mx"].tolist()
    assert each_year.loc[[0, "99+"]].equals(crude.loc[[0, "99+"]])
    pooled = table(GRADUATE(deaths, exposures, years="1974 to 1976"))["crude"]
    assert pooled[70] == approx(sum(deaths[71][1:]) / sum(exposures[71][1:]))


@pytest.mark.parametrize("method", PENALISED)
def test_ages_with_no_deaths_or_no_exposure_get_a_rate(method):
    result = table(GRADUATE(*hmd("ISL"), method, "1 to 109", 2010))
    assert (result["crude"] == 0).any()
    assert result["crude"].isna().any()
    assert (result["mx"] > 0).all()


def test_the_tests_match_scipy_and_a_count_of_every_arrangement():
    signs = np.array([1, 1, 1, -1, -1, 1, 1, 1, 1, -1, -1, 1])
    expected = np.full(12, 100.0)
    actual = expected + signs * np.arange(5, 17)
    tests = graduation_tests(actual, expected, 2)
    assert tests["chi_square_p"] == approx(stats.chi2.sf(((actual - expected) ** 2).sum() / 100, 10))
    assert tests["signs_p"] == approx(stats.binomtest(8, 12).pvalue)
    runs = [1 + np.count_nonzero(np.diff(np.isin(range(12), minus))) for minus in itertools.combinations(range(12), 4)]
    assert (tests["runs"], tests["runs_p"]) == (5, approx(np.mean(np.array(runs) <= 5)))
    assert graduation_tests(np.ones(21), np.ones(21), 0)["cells"] == 4


def test_the_tests_reject_too_much_smoothing():
    data = (DEATHS.rows(), EXPOSURES.rows(), None, "1 to 90", 2012)
    assert items(GRADUATE(*data, "output=tests"))["chi_square_p"] > 0.01
    stiff = items(GRADUATE(*data, "output=tests; order=1; lambda=1e5"))
    assert max(stiff["chi_square_p"], stiff["runs_p"], stiff["serial_p"]) < 1e-6


def test_the_lifemetrics_recipe():
    crude = DEATH_RATES(*england_and_wales())
    smooth = GRADUATE(crude, None, "spline", "20 to 89", 2011, "extend_to=90")
    closed = CLOSE_TABLE(CONVERT_RATES(smooth, "qx", "method=hmd"), "cubic")
    m = smooth[46][1]
    assert closed[46] == [65, approx(m / (1 + m / 2))]
    assert closed[-1] == [120, 1]
    for age in (20, 65, 80):
        assert LIFE_EXPECTANCY(closed, age) == approx(LIFE_EXPECTANCY(CLOSE_TABLE(crude), age, 2011), abs=0.05)


@pytest.mark.parametrize(
    ("data", "method", "options", "message"),
    [
        (PORTFOLIO[:5], None, None, "too few to graduate"),
        (PORTFOLIO, "spline", "order=3", "belongs to p-spline"),
        (PORTFOLIO, "moving-average", "span=4", "odd number"),
        (PORTFOLIO, None, "lambda=-1", "lambda takes"),
        (column("mx", 40, NOISY), None, "output=tests", "Give exposures"),
        (column("mx", 40, NOISY), None, "criterion=bic", "needs exposures"),
        (column("mx", 40, NOISY), "whittaker-henderson", "scale=rate; lambda=1e9", "negative"),
    ],
)
def test_refusals(data, method, options, message):
    with pytest.raises(InputError, match=message):
        graduated(data, method, options)
