"""A simulated portfolio against PORTFOLIO_VALUE, second moments and the binomial distribution."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.results import table
from tests.risk.samples import closed, fit, joint, simulated
from xlmort import InputError
from xlmort import functions as xl

STILL = "risk=jumps; jump_probability=1e-12"  # no trend risk at all
MIXED = [
    [
        "product",
        "sex",
        "age",
        "amount",
        "count",
        "term",
        "frequency",
        "premium",
        "spouse_age",
        "spouse_share",
        "factor",
    ],
    ["annuity_due", "M", 65.5, 1000, 3, "", 12, "", 61.25, 0.5, ""],
    ["annuity_immediate", "F", 92, 800, 2, "", 1, "", "", "", 0.9],
    ["life_insurance", "M", 58, 20000, 1, 20, 1, 300, "", "", ""],
    ["life_insurance", "M", 58, 5000, 4, 20, 1, 90, "", "", ""],
    ["endowment_insurance", "F", 60, 9000, 2.5, 10, 1, "", "", "", ""],
]
SEXES = "population=men; female=women"


def book(policies, options="", paths=4000, sheet=None):
    return table(xl.SIMULATE_PORTFOLIO(sheet or fit(), policies, 0.03, paths, options=options)).set_index("Statistic")


def alike(count, product="annuity_due", term=""):
    return [["product", "age", "amount", "count", "term"], [product, 65, 1, count, term]]


def test_the_best_estimate_and_the_mean_on_a_path_are_those_of_portfolio_value():
    men, women = (closed(joint(), f"population={name}") for name in ("men", "women"))
    expected = xl.PORTFOLIO_VALUE(MIXED, men, 0.03, 2013, women, "totals")[-1][-1]
    found = book(MIXED, f"{SEXES}; {STILL}", sheet=joint())
    assert found.loc["best_estimate", "Total"] == approx(expected, rel=1e-12)
    assert found.loc["mean", "Trend"] == approx(expected, rel=1e-7)  # those alive at 120 die in that year
    assert found.loc["mean", "Total"] == approx(expected, abs=3 * found.loc["mean_se", "Total"])


def test_lives_drawn_one_by_one_and_as_a_sum_have_the_same_spread():
    exact, summed = (book(MIXED, f"{SEXES}; exact_lives={n}", 10_000, joint())["Individual"] for n in (100, 0))
    assert exact["sd"] == approx(summed["sd"], abs=3 * np.hypot(exact["sd_se"], summed["sd_se"]))


@pytest.mark.parametrize("count", [1, 100, 100_000])
def test_trend_risk_stays_while_individual_risk_falls_with_the_square_root_of_the_lives(count):
    first, second = (xl.ANNUITY_DUE(closed(fit()), 65, 0.03, year=2013, options=f"moment={n}") for n in (1, 2))
    found = book(alike(count))
    assert found.loc["sd", "Trend"] == approx(count * simulated(fit(), paths=4000)["sd"], rel=1e-5)
    individual = np.sqrt(count * (second - first**2))
    assert found.loc["sd", "Individual"] == approx(individual, abs=3 * found.loc["sd_se", "Individual"])
    assert found.loc["sd", "Total"] == approx(np.hypot(*found.loc["sd"].iloc[1:]), rel=0.03)


def test_rare_deaths_keep_the_skewed_tail_of_the_binomial():
    q = xl.LIFE_INSURANCE(closed(fit()), 65, 0.0, 1, 2013)
    found = book(alike(1000, "life_insurance", 1), f"{STILL}; exact_lives=0", 100_000)["Total"] * 1.03
    deaths = np.arange(60)  # the quantiles of the binomial, with each count spread over its unit
    expected = np.interp([0.005, 0.995], stats.binom.cdf(deaths, 1000, q), deaths + 0.5)
    assert (found["p0.5"], found["p99.5"]) == approx(expected, abs=0.3)
    assert stats.norm.ppf(0.995, 1000 * q, np.sqrt(1000 * q * (1 - q))) < expected[1] - 0.8


@pytest.mark.parametrize(
    ("policies", "options", "message"),
    [
        (MIXED, "", "men and women, but there is one population"),
        (MIXED, "female=women", "the fit has one population"),
        ([*alike(1), ["annuity_due", 30, 1, 1, ""]], "", "row 3 of policies: age is 30"),
        ([*alike(1), ["annuity", 70, 1, 1, ""]], "", "row 3 of policies: product"),
    ],
)
def test_a_bad_row_is_named(policies, options, message):
    with pytest.raises(InputError, match=message):
        book(policies, options)
