"""Closures: each returns its own law exactly, meets its end conditions, and never falls."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.results import matrix, table
from tests.shared_files import england_and_wales, hmd
from tests.tables.held_out import closure_errors
from tests.tables.ranges import column, surface
from xlmort import InputError
from xlmort.core.axes import Axis
from xlmort.core.surface import Measure, Surface
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import greece
from xlmort.functions import ANNUITY_DUE, CLOSE_TABLE, DEATH_RATES, LAW_RATES, LIFE_EXPECTANCY, LIFE_TABLE
from xlmort.functions.catalogue.data.death_rates import RATES
from xlmort.tables.closure.ages import closure_ages
from xlmort.tables.closure.closing import ClosureMethod, close_table
from xlmort.tables.closure.kannisto import close_rates, kannisto_rates

X = np.arange(121.0)
LOGISTIC = 1 / (1 + np.exp(11.5 - 0.11 * X))
GOMPERTZ = 2e-5 * np.exp(0.1 * X)
every_method = pytest.mark.parametrize("method", list(ClosureMethod))


def closed(rates, method=None, options=None, first=60, last=89, standard=None):
    """The closed mx, indexed by age."""
    result = table(CLOSE_TABLE(column("mx", first, rates[first : last + 1]), method, options, standard))
    return result.set_index("Age")["mx"]


@pytest.mark.parametrize(
    ("method", "law"),
    [
        ("kannisto", LOGISTIC),
        ("gompertz", GOMPERTZ),
        ("makeham", 0.01 + GOMPERTZ),
        ("heligman-pollard", np.log1p(GOMPERTZ)),
    ],
)
def test_a_law_is_returned_exactly(method, law):
    assert closed(law, method).to_numpy() == approx(law[60:], rel=1e-6)


def test_the_whole_heligman_pollard_law_is_fitted_from_infancy():
    law = table(LAW_RATES("heligman-pollard", "0.0005 0.02 0.1 0.0008 12 21 0.00004 1.1"))["mx"].to_numpy()
    assert closed(law, "heligman-pollard", "fit_ages=0 to 70", 0, 70).to_numpy() == approx(law, rel=1e-5)


def test_the_relational_closure_follows_its_standard():
    logits = -11 + 0.1 * X + 0.2 * np.sin(X / 9)
    standard, own = 1 / (1 + np.exp(-logits)), 1 / (1 + np.exp(0.3 - 1.1 * logits))
    result = closed(own, "relational", standard=column("mx", 45, standard[45:120]))
    assert result.loc[:119].to_numpy() == approx(own[60:120], rel=1e-9)


@pytest.mark.parametrize(("options", "m110"), [("sex=male", 1.0), ("sex=female", 0.8), (None, 0.9), ("m110=1.2", 1.2)])
def test_coale_kisker_follows_the_published_recursion(options, m110):
    noisy = GOMPERTZ * (1 + 0.03 * np.cos(2 * X))
    k = math.log(noisy[84] / noisy[79]) / 5
    fall = (26 * k + math.log(noisy[84] / m110)) / 351
    expected = noisy[84] * np.exp(np.cumsum(k - fall * np.arange(1, 27)))
    assert closed(noisy, "coale-kisker", options, last=84).loc[85:110].to_numpy() == approx(expected, rel=1e-12)
    assert expected[-1] == approx(m110)


def test_the_cubic_is_one_cubic_in_q_that_leaves_smoothly_and_reaches_one():
    q = 1 - np.exp(-closed(LOGISTIC, "cubic"))
    assert np.diff(q.loc[89:], 4) == approx(0, abs=1e-12)
    assert q[120] == 1
    assert q[90] == approx(1 - math.exp(-LOGISTIC[90]), rel=1e-4)
    assert closed(LOGISTIC, "cubic", "end_age=110").loc[109:111].tolist()[1:] == [40, 40]


def test_panjer_fits_makehams_second_law_and_ends_at_105():
    law = 0.001 + 2e-5 * X + GOMPERTZ
    rates = closed(law, "panjer", first=30)
    assert rates.loc[:99].to_numpy() == approx(law[30:100], rel=1e-6)
    assert np.diff(1 - np.exp(-rates.loc[99:105]), 4) == approx(0, abs=1e-9)
    assert (rates[104] < 40, rates[105]) == (True, 40)
    found = table(CLOSE_TABLE(column("mx", 30, law[30:90]), "panjer", "output=parameters; sex=female")).iloc[0]
    assert found[["fit_from", "a", "b", "c", "d"]].tolist() == approx([44, 0.001, 2e-5, 2e-5, math.exp(0.1)], rel=1e-4)


@pytest.mark.parametrize("estimator", ["likelihood", "wls"])
def test_the_threshold_table_finds_its_threshold_and_last_age(estimator):
    b, c, threshold, gamma = 2e-5, 1.11, 91, -0.16
    theta = 1 / (b * c**threshold)
    x = np.arange(113.0)
    body = np.exp(-b * (c ** np.minimum(x, threshold) - 1) / math.log(c))
    survivors = body * (1 + gamma * np.maximum(x - threshold, 0) / theta) ** (-1 / gamma)
    rows = column("lx", 60, 1e5 * survivors[60:101])
    found = table(CLOSE_TABLE(rows, "threshold", f"output=parameters; estimator={estimator}")).iloc[0]
    expected = [threshold, b, c, theta, gamma, threshold - theta / gamma]
    assert found[["threshold", "B", "c", "theta", "gamma", "last_age"]].tolist() == approx(expected, rel=1e-5)
    lx = table(CLOSE_TABLE(rows, "threshold", f"estimator={estimator}"))["lx"].to_numpy()
    assert lx[:50] == approx(1e5 * survivors[60:110], rel=1e-3)
    assert lx[-1] < 1e-20


@every_method
@pytest.mark.parametrize("last", [84, 89, 99])
def test_the_join_is_smooth_on_real_rates(method, last):
    rates = DEATH_RATES(*england_and_wales())[: last + 2]
    result = matrix(CLOSE_TABLE(rates, method))
    assert result.index.tolist() == list(range(121))
    assert result.loc[:last].equals(matrix(rates))
    assert (np.diff(result.loc[last:], axis=0) >= 0).all()
    if last < 99:  # above that the last observed rate is itself noisy
        assert (result.loc[last + 1] / result.loc[last]).between(1, 1.2).all()


@every_method
def test_swedish_expectation_at_85_from_rates_that_stop_at_84(method):
    assert np.sqrt((closure_errors(method) ** 2).mean()) < 0.3


@every_method
def test_abridged_rates_keep_their_groups_and_then_price(method):
    result = CLOSE_TABLE(matrix_rows(greece()), method)
    assert [row[0] for row in result[17:21]] == ["75-79", "80-84", 85, 86]
    assert 5 < LIFE_EXPECTANCY(result, 85, 2011) < 6.5
    assert 3 < ANNUITY_DUE(result, 90, 0.03, None, 2011, options="basis=period") < 5


@pytest.mark.parametrize("country", ["ISL", "BEL", "SWE"])
def test_zeros_blanks_and_missing_years_close(country):
    rates = DEATH_RATES(*hmd(country))
    result, given_rates = matrix(CLOSE_TABLE(rates)), matrix(rates)
    empty = given_rates.isna().all()
    assert result.loc[:, empty].isna().all().all()
    assert ((result.loc[80:, ~empty] > 0) & (result.loc[80:, ~empty] < 1)).all().all()
    assert np.array_equal(result.iloc[:80], given_rates.iloc[:80], equal_nan=True)


def test_the_default_ages_and_their_options():
    def placed(last, options=""):
        return CLOSE_TABLE(column("mx", 50, LOGISTIC[50 : last + 1]), None, f"output=parameters; {options}")[1][:2]

    assert placed(98) == [80, 99]
    assert placed(84) == [75, 85]
    assert placed(98, "fit_ages=70 to 89") == [70, 90]
    assert placed(98, "from_age=90") == [80, 90]
    assert CLOSE_TABLE(matrix_rows(greece()), None, "output=parameters")[1][:3] == [1961, 70, 85]
    holed = LOGISTIC.copy()
    holed[[95, 97]] = 0, 3
    assert closed(holed, last=100).to_numpy() == approx(LOGISTIC[60:])


def test_each_layout_comes_back_as_it_went_in():
    qx = 1 - np.exp(-LOGISTIC)
    lx = 1e5 * np.exp(-np.cumsum([0, *LOGISTIC[60:120]]))
    assert table(CLOSE_TABLE(column("qx", 60, qx[60:90])))["qx"].to_numpy() == approx(qx[60:], rel=1e-9)
    closed_lx = CLOSE_TABLE(column("lx", 60, lx[:30]))
    assert table(closed_lx)["lx"].to_numpy() == approx(lx, rel=1e-8)
    assert LIFE_EXPECTANCY(closed_lx, 60, options="curtate") == approx(lx[1:].sum() / 1e5)
    assert CLOSE_TABLE(surface(lambda x, _: qx[x], range(60, 90), [2000, 2001], "qx"))[-1] == approx(
        [120, *[qx[120]] * 2]
    )
    life = LIFE_TABLE(RATES.rows(), 2012)
    again = CLOSE_TABLE(life)
    assert again[0] == life[0]
    assert table(again)["nLx"][:99].to_numpy() == approx(table(life)["nLx"][:99].to_numpy())
    select = [["select_qx", 1, "ultimate_age", "ultimate"], *([x - 1, qx[x] / 2, x, qx[x]] for x in range(70, 90))]
    assert CLOSE_TABLE(select)[-1] == ["", "", 120, approx(qx[120])]


def test_arrays_of_scenarios_close_as_the_table_does():
    ages = Axis.span(60, 98)
    paths = LOGISTIC[60:99] * np.exp(np.random.default_rng(1).normal(0, 0.1, (3, 40, 39)))
    paths[1, 5, -3] = 1.4
    plan = closure_ages(ages)
    whole = close_rates(paths, plan)
    for path, result in zip(paths, whole, strict=True):
        assert (
            approx(close_table(Surface(path.T, ages, Axis.span(2001, 2040), Measure.MX)).values, rel=1e-12) == result.T
        )
    reached = np.arange(81, 121)
    assert kannisto_rates(paths[..., plan.rows], plan, reached) == approx(whole[:, np.arange(40), reached - 60])


@given(
    st.sampled_from(list(ClosureMethod)),
    st.integers(62, 115),
    st.floats(0.03, 0.16),
    st.floats(0, 0.5),
    st.integers(0, 99),
)
def test_closed_rates_are_probabilities_that_never_fall(method, last, slope, noise, seed):
    shocks = np.random.default_rng(seed).normal(0, noise, 121)
    qx = 1 / (1 + np.exp(-slope * (X - 100) + shocks + 0.5))
    try:
        rows = CLOSE_TABLE(column("qx", 50, qx[50 : last + 1]), method)
    except InputError as error:
        assert any(words in str(error) for words in ("degenerates", "does not rise", "by then"))
        return
    start = int(table(CLOSE_TABLE(column("qx", 50, qx[50 : last + 1]), method, "output=parameters"))["from_age"][0])
    result = table(rows).set_index("Age")["qx"]
    assert result.between(0, 1).all()
    assert (np.diff(result.loc[start - 1 :]) >= -1e-15).all()
    assert table(LIFE_TABLE(rows))["dx"].sum() == approx(100_000)


@pytest.mark.parametrize(
    ("rows", "method", "options", "message"),
    [
        (column("mx", 80, [0.1, 0.2]), None, None, "too few to close"),
        (column("mx", 80, [0.1, 0, 0, 0, 0.2]), None, None, "fewer than 3 rates"),
        (column("mx", 70, [0.1] * 20), None, None, "does not rise"),
        (surface(lambda x, t: 0.1 + (2001 - t) * x / 1e3, range(70, 90), [2000, 2001]), None, None, "in 2001"),
        (column("mx", 60, LOGISTIC[60:90]), None, "fit_ages=80 to 95", "asks for 95"),
        (column("mx", 60, LOGISTIC[60:90]), None, "from_age=95", "Give 61 to 90"),
        (column("mx", 60, LOGISTIC[60:90]), None, "m110=1", "belongs to coale-kisker"),
        (column("mx", 60, LOGISTIC[60:90]), "cubic", "end_age=85", "end_age from 90"),
        (column("mx", 60, LOGISTIC[60:90]), "threshold", "thresholds=95", "thresholds is 95"),
        (matrix_rows(greece()), None, "from_age=82", "inside an age group"),
    ],
)
def test_refusals(rows, method, options, message):
    with pytest.raises(InputError, match=message):
        CLOSE_TABLE(rows, method, options)
