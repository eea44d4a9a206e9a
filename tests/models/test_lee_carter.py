"""LC_FIT's methods, adjustments and extensions."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from tests.results import items, matrix, table
from tests.shared_files import shared_matrix, shared_table
from tests.sheets import danish_men, labelled, parameter
from xlmort import InputError
from xlmort.functions import (
    DEATH_RATES,
    FIT_GET,
    FITTED_RATES,
    KT_FROM_DEATHS,
    LC_FIT,
    LIFE_EXPECTANCY,
    PROJECT_RATES,
    SUM_CAUSES,
)

AGES = "50 to 89"
ADJUSTMENTS = {"none": "none", "dt": "deaths", "dxt": "distribution", "e0": "e0"}


@cache
def france(sex):
    rates = shared_matrix(f"data/matrices/france_{sex}_rates.csv", "mx")
    return rates, shared_matrix(f"data/matrices/france_{sex}_exposures.csv", "exposure")


@cache
def window():
    """Deaths and exposures at the fitted ages."""
    return tuple(matrix(rows).loc[list(range(50, 90))].to_numpy() for rows in danish_men())


def terms(fit):
    return tuple(parameter(fit, name).to_numpy() for name in ("ax", "bx", "kt"))


@pytest.mark.parametrize("adjust", ADJUSTMENTS)
@pytest.mark.parametrize("sex", ["male", "female"])
def test_svd_and_its_second_stages_match_lca(sex, adjust):
    options = f"adjust={ADJUSTMENTS[adjust]}" + (f"; sex={sex}" if adjust == "e0" else "")
    fit = LC_FIT(*france(sex), "svd", "0 to 100", "1950 to 2006", options)
    chosen = "sex == @sex and adjust == @adjust"
    rows = shared_table("reference/lca_params.csv").query(chosen)
    ax, bx, kt = (rows[rows.term == term].value.to_numpy() for term in ("ax", "bx", "kt"))
    found = terms(fit)
    # lca leaves its adjusted kt uncentred.
    assert found[1] == approx(bx, abs=1e-8)
    assert found[2] == approx(kt - kt.mean(), abs=1e-7 if adjust == "none" else 5e-4)
    assert found[0] == approx(ax + bx * kt.mean(), abs=1e-8 if adjust == "none" else 5e-4 * bx.max())
    share = shared_table("reference/lca_summary.csv").query(chosen).variance_share.item()
    assert FIT_GET(fit, "variance_share") == approx(share, abs=1e-8)


@pytest.mark.parametrize("method", ["poisson", "svd", "wls", "ls", "sum"])
@pytest.mark.parametrize("adjust", ADJUSTMENTS.values())
def test_constraints_hold_and_the_second_stage_meets_its_target(method, adjust):
    fit = LC_FIT(*danish_men(), method, AGES, None, f"adjust={adjust}")
    ax, bx, kt = terms(fit)
    assert (bx.sum(), kt.sum()) == approx((1, 0), abs=1e-10)
    deaths, exposures = window()
    excess = deaths - exposures * np.exp(ax[:, None] + np.outer(bx, kt))
    if adjust == "deaths":
        assert excess.sum(axis=0) == approx(0, abs=1e-6)
    if adjust == "distribution":
        assert bx @ excess == approx(0, abs=1e-6)


def test_adjust_e0_reproduces_the_life_table_of_the_worksheet():
    rates = DEATH_RATES(*danish_men())
    fit = LC_FIT(*danish_men(), None, None, None, "adjust=e0")
    for year in (1974, 2012):
        assert LIFE_EXPECTANCY(FITTED_RATES(fit), 0, year) == approx(LIFE_EXPECTANCY(rates, 0, year), abs=1e-3)


@pytest.mark.parametrize("method", ["poisson", "wls", "ls"])
def test_each_iterative_method_solves_its_normal_equations(method):
    ax, bx, kt = terms(LC_FIT(*danish_men(), method, AGES))
    deaths, exposures = window()
    errors = np.log(deaths / exposures) - ax[:, None] - np.outer(bx, kt)
    scores = {"poisson": deaths * -np.expm1(-errors), "wls": deaths * errors, "ls": errors}[method]
    assert np.concatenate([scores.sum(axis=1), scores @ kt, bx @ scores]) == approx(0, abs=1e-6)


def test_least_squares_is_the_svd_with_any_number_of_terms():
    for count in (1, 3):
        by_svd, by_steps = (LC_FIT(*danish_men(), method, AGES, None, f"terms={count}") for method in ("svd", "ls"))
        for name in ("bx", "kt"):
            assert table(FIT_GET(by_steps, name)).to_numpy() == approx(
                table(FIT_GET(by_svd, name)).to_numpy(), abs=1e-6
            )
    logs = np.log(np.divide(*window()))
    squares = np.linalg.svd(logs - logs.mean(axis=1, keepdims=True), compute_uv=False) ** 2
    assert FIT_GET(by_svd, "variance_share") == approx(squares[:3].sum() / squares.sum())


def test_sum_is_the_closed_form_of_the_theses():
    ax, bx, kt = terms(LC_FIT(*danish_men(), "sum", AGES))
    logs = np.log(np.divide(*window()))
    centred = logs - logs.mean(axis=1, keepdims=True)
    assert ax == approx(logs.mean(axis=1))
    assert kt == approx(centred.sum(axis=0))
    assert bx == approx(centred @ kt / (kt @ kt))


@pytest.mark.parametrize("sex", ["male", "female"])
def test_the_greek_abridged_rates_give_the_parameters_of_bozikas(sex):
    fit = LC_FIT(shared_matrix(f"published/greece_abridged_rates_{sex}.csv", "mx"))
    printed = shared_table("published/greece_abridged_ax_bx.csv")
    ax, bx, _ = terms(fit)
    assert items(fit)["method"] == "svd"
    assert parameter(fit, "ax").index[[0, 1, -1]].tolist() == [0, "1-4", "85+"]
    assert ax == approx(printed[f"ax_{sex}"].to_numpy(), abs=0.06)
    assert bx == approx(printed[f"bx_{sex}"].to_numpy(), abs=0.012)


def test_the_sum_of_squares_constraint_changes_the_parameters_and_not_the_rates():
    by_sum, by_squares = (
        LC_FIT(*danish_men(), None, AGES, None, f"terms=2; constraint={rule}") for rule in ("sum", "squares")
    )
    loadings = table(FIT_GET(by_squares, "bx"))[["bx1", "bx2"]].to_numpy()
    assert loadings.T @ loadings == approx(np.eye(2), abs=1e-12)
    assert matrix(FITTED_RATES(by_squares)).to_numpy() == approx(matrix(FITTED_RATES(by_sum)).to_numpy(), rel=1e-10)


@pytest.mark.parametrize("method", ["poisson", "svd"])
def test_a_floor_is_taken_off_before_the_fit_and_added_back(method):
    ax, bx, kt = np.linspace(-6, -3, 8), np.linspace(2, 1, 8) / 12, np.linspace(4, -4, 12)
    rates = 0.002 + np.exp(ax[:, None] + np.outer(bx, kt))
    fit = LC_FIT(
        labelled("mx", rates), labelled("exposure", np.full(rates.shape, 1e5)), method, None, None, "floor=0.2%"
    )
    assert np.concatenate(terms(fit)) == approx(np.concatenate([ax, bx, kt]), abs=1e-7)
    assert matrix(FITTED_RATES(fit)).to_numpy() == approx(rates)
    assert matrix(PROJECT_RATES(fit, 300)).iloc[:, -1].to_numpy() == approx(0.002, rel=1e-4)


def test_a_second_stage_with_no_root_is_refused():
    # With loadings of both signs the fitted total has a minimum, and 1994's deaths lie below it.
    rates = np.exp(-4 + np.outer([1, -0.8], np.linspace(-2, 2, 9)))
    rates[:, 4] *= 0.5
    data = labelled("mx", rates), labelled("exposure", np.full(rates.shape, 1e4))
    with pytest.raises(InputError, match="adjust=deaths has no root in 1994"):
        LC_FIT(*data, "svd", None, None, "adjust=deaths")


def test_a_loading_that_sums_to_zero_points_to_the_other_constraint():
    rates = labelled("mx", np.exp(-4 + np.outer([1, -1], np.linspace(-1, 1, 5))))
    with pytest.raises(InputError, match="constraint=squares"):
        LC_FIT(rates)
    assert np.abs(terms(LC_FIT(rates, None, None, None, None, "constraint=squares"))[1]) == approx(0.5**0.5)


def test_total_deaths_alone_give_a_year_its_index():
    fit = LC_FIT(*danish_men(), None, AGES, None, "adjust=deaths")
    totals = window()[0].sum(axis=0)
    found = table(KT_FROM_DEATHS(fit, [["Year", "deaths"], [2012, totals[-1]], [1974, totals[0]]], danish_men()[1]))
    assert found.kt.tolist() == approx(parameter(fit, "kt")[[1974, 2012]].tolist())
    earlier = LC_FIT(*danish_men(), None, AGES, "1974 to 2005")
    later = table(KT_FROM_DEATHS(earlier, [["Year", "deaths"], [2012, totals[-1]]], danish_men()[1])).kt.item()
    ax, bx, _ = terms(earlier)
    assert window()[1][:, -1] @ np.exp(ax + bx * later) == approx(totals[-1])
    with pytest.raises(InputError, match="exposures does not cover"):
        KT_FROM_DEATHS(fit, [["Year", "deaths"], [2013, 20000]], danish_men()[1])


def test_causes_add_up_and_their_forecasts_exceed_the_forecast_of_the_total():
    ages, years = np.arange(10)[:, None], np.arange(20)
    causes = [np.exp(-5 + 0.1 * ages - pace * years) for pace in (0.04, 0.005)]
    by_cause = matrix(SUM_CAUSES(*(PROJECT_RATES(LC_FIT(labelled("mx", cause)), 30) for cause in causes)))
    assert by_cause.loc[60, 2039] == approx(np.exp(-5 - 0.04 * 49) + np.exp(-5 - 0.005 * 49))
    assert (by_cause > matrix(PROJECT_RATES(LC_FIT(labelled("mx", sum(causes))), 30))).all(axis=None)
    with pytest.raises(InputError, match="cause 2 has ages 61 to 70"):
        SUM_CAUSES(labelled("mx", causes[0]), labelled("mx", causes[1], first_age=61))
    with pytest.raises(InputError, match="cause 1 is not labelled"):
        SUM_CAUSES(labelled("qx", causes[0]), labelled("qx", causes[1]))


def test_two_tables_span_a_family_of_tables():
    first, second = np.array([0.010, 0.020, 0.050]), np.array([0.006, 0.015, 0.045])
    columns = [[60, 61, 62], np.log(first), np.log(second / first), [2000, 2005, 2020], [0.0, 0.5, 2.0]]
    family = matrix(FITTED_RATES([["Age", "ax", "bx", "Year", "kt"], *map(list, zip(*columns, strict=True))]))
    assert family[2005].to_numpy() == approx(np.sqrt(first * second))
    assert family[2020].to_numpy() == approx(second**2 / first)
