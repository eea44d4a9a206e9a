"""BACKTEST's scores of distributions, and the ensemble's record on real history."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from tests import track_record as record
from tests.results import items, matrix, table
from tests.shared_files import hmd
from xlmort import InputError
from xlmort import functions as xl
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark
from xlmort.forecast.backtests.distributions import distribution_scores

DANES = tuple(matrix_rows(each) for each in denmark())
FIRST = int(DANES[0][0][1])
pytestmark = pytest.mark.filterwarnings("ignore::xlmort.ModelWarning")


def backtested(models, options, fit_to="1990-2000", data=DANES):
    return table(xl.BACKTEST(models, *data, "55 to 89", fit_to=fit_to, horizon=10, options=options))


def test_the_scores_of_four_outcomes():
    bounds = np.array([[7.0, 8, 12, 13]] * 4 + [[np.nan] * 4]).T
    found = distribution_scores(bounds, np.array([10, 12.5, 14, 6, 10]), 0.95)
    interval = 4 + 40 * (0.5 + 2 + 2) / 4
    assert found == approx({"Coverage": 0.25, "Width": 4, "Interval_score": interval, "Above": 0.25, "Below": 0.25})


@pytest.mark.parametrize("model", ["LC", "CBD", "APC", "ENSEMBLE"])
def test_an_annuitys_bounds_are_the_simulated_percentiles(model):
    found = backtested(model, "by=annuity; noise=false", 2000).iloc[0]
    fit = xl.MORT_FIT(model, *DANES, "55 to 89", f"{FIRST} to 2000")
    simulated = items(xl.SIMULATE_VALUE(fit, "annuity_immediate", 65, 0.03, 10, 40_000))
    assert found["forecast"] == approx(simulated["best_estimate"])
    for name, percentile in (("p0.5", "p0.5"), ("lower", "p2.5"), ("upper", "p97.5"), ("p99.5", "p99.5")):
        assert found[name] == approx(simulated[percentile], abs=4 * simulated[f"{percentile}_se"])
    mx = matrix(DANES[0]) / matrix(DANES[1])
    alive = np.exp(-np.cumsum([mx.loc[65 + step, 2001 + step] for step in range(10)]))
    assert found["actual"] == approx(alive @ 1.03 ** -np.arange(1.0, 11))


def test_chance_in_the_deaths_adds_its_variance_to_an_annuitys():
    plain, noisy = (backtested("ENSEMBLE", f"by=annuity; annuity_term=1; noise={on}", 2000).iloc[0] for on in (0, 1))
    mx = -np.log(1.03 * plain["forecast"])
    variances = [(np.log(-np.log(1.03 * each["lower"]) / mx) / 1.959964) ** 2 for each in (plain, noisy)]
    assert variances[1] - variances[0] == approx(1 / (mx * matrix(DANES[1]).loc[65, 2001]), rel=2e-3)


@pytest.mark.parametrize("on", ["rates", "log-rates", "life-expectancy"])
def test_the_scores_are_those_of_the_listed_forecasts(on):
    options = f"on={on}; distribution; noise=false; level=0.8"
    scored = backtested("LC", options, "1990 1995 2000").iloc[0]
    for by, names in (("cell", str), ("annuity", lambda name: f"Annuity_{name.lower()}")):
        listed = backtested("LC", f"{options}; by={by}", "1990 1995 2000")
        actual, width = listed["actual"], listed["upper"] - listed["lower"]
        miss = (actual - actual.clip(listed["lower"], listed["upper"])).abs()
        scale = actual if by == "annuity" else 1
        expected = {
            "Coverage": miss == 0,
            "Width": width / scale,
            "Interval_score": (width + 10 * miss) / scale,
            "Above": actual > listed["p99.5"],
            "Below": actual < listed["p0.5"],
        }
        assert [scored[names(name)] for name in expected] == approx([each.mean() for each in expected.values()])


def test_the_scores_are_added_at_the_end_and_only_by_option():
    plain, more = (backtested("LC PSPLINE", options, 2000) for options in (None, "distribution"))
    assert more.iloc[:, : len(plain.columns)].equals(plain)
    assert plain.columns[-1] == "Note"
    assert more["Annuity_coverage"].isna().tolist() == [False, True]


def test_models_are_ranked_by_the_interval_score_in_money():
    found = backtested("LC CBD ENSEMBLE", "distribution; rank_by=annuity_interval_score", "1995 2000")
    assert found["Rank"].tolist() == found["Annuity_interval_score"].rank().tolist()


def test_a_window_that_does_not_show_the_whole_term_has_no_annuity():
    last = int(DANES[0][0][-1])
    assert backtested("LC", "distribution; annuity_term=10", f"{last - 10} {last - 9}")["Annuities"].tolist() == [1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("rank_by=interval_score", "option distribution"),
        ("annuity_term=40", "Give 1 to 25"),
        ("by=annuity; annuity_term=11", "no window shows"),
        ("by=annuity; level=95", "level"),
        ("by=annuity; level=0.9999", "too far out"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        backtested("LC", options, 2000)


def test_no_forecast_of_the_ensemble_sees_a_later_year():
    def forecasts(factor):
        later = [year > 1995 for year in DANES[0][0][1:]]
        deaths = [DANES[0][0], *([row[0], *(row[1:] * np.where(later, factor, 1)).tolist()] for row in DANES[0][1:])]
        data = [xl.STACK_POPULATIONS("men", each, "others", each) for each in (deaths, DANES[1])]
        return backtested("ENSEMBLE", "by=annuity", 1995, data).drop(columns="actual")

    assert forecasts(1).equals(forecasts(3))


def test_the_record_is_what_backtest_gives():
    men, women = hmd("NOR"), hmd("NOR", "Female")
    data = [xl.STACK_POPULATIONS("men", one, "women", other) for one, other in zip(men, women, strict=True)]
    listed = table(xl.BACKTEST("ENSEMBLE", *data, "50 to 95", "1960 to 2019", 1999, options="by=annuity; noise=false"))
    recorded = record.of(record.outcomes(["ENSEMBLE"], ["NOR"], [1999]), "annuity", 20)
    columns = ["forecast", "actual", "lower", "p99.5"]
    assert recorded[columns].to_numpy() == approx(listed[columns].to_numpy())


@cache
def scores(model, term, sex):
    return record.scores(record.of(record.outcomes([model]), "annuity", term, sex))


@pytest.mark.parametrize("term", [10, 20])
@pytest.mark.parametrize("sex", record.SEXES)
def test_the_ensembles_intervals_have_held(term, sex):
    found = scores("ENSEMBLE", term, sex)
    assert found["Forecasts"] == 84
    assert 0.90 <= found["Coverage"] <= 0.99
    assert found["Above"] <= 0.03


def test_the_page_has_the_ensembles_record():
    assert record.origins_table() in record.PAGE.read_text(encoding="utf-8")
