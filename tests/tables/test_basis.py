"""Adjustments, improvement scales and decrements, against hand formulas and the SOA's scale."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.results import matrix, table
from tests.shared_files import shared
from tests.tables.ranges import column, surface
from xlmort import InputError
from xlmort.data.files import read_file
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import greece
from xlmort.functions import (
    ADJUST_RATES,
    ANNUITY_DUE,
    APPLY_IMPROVEMENT,
    DECREMENT_TABLE,
    DELETE_CAUSE,
    IMPROVEMENT_RATES,
    LIFE_EXPECTANCY,
    LIFE_TABLE,
)
from xlmort.functions.catalogue.data.death_rates import RATES
from xlmort.functions.catalogue.tables.closure import CLOSED
from xlmort.functions.example_ranges import TEXTBOOK

SULT = TEXTBOOK.rows()
Q = dict(SULT[1:])
FLAT = surface(lambda *_: 0.1, range(60, 63), range(2019, 2025))
SELECT = [["select_qx", 1, "ultimate_age", "ultimate"], [60, 0.1, 61, 0.4], [61, 0.2, 62, 1]]


def by_age(rows):
    return {row[0]: row[1] for row in rows[1:]}


def test_a_percentage_prices_as_the_factor_does():
    assert ANNUITY_DUE(ADJUST_RATES(SULT, 0.8), 65, 0.05) == approx(ANNUITY_DUE(SULT, 65, 0.05, factor=0.8), rel=1e-12)
    price = ANNUITY_DUE(CLOSED.rows(), 65, 0.03, None, 2013, factor=1.3)
    assert ANNUITY_DUE(ADJUST_RATES(CLOSED.rows(), 1.3), 65, 0.03, None, 2013) == approx(price, rel=1e-12)
    assert ADJUST_RATES(SULT) == SULT
    assert by_age(ADJUST_RATES(SULT, 0.5))[130] == 1
    assert ADJUST_RATES(SELECT, 0.5, 1)[1:] == [[59, 0.05, 60, approx(0.2)], [60, 0.1, 61, 1]]


def test_a_life_table_stays_one_with_its_open_group():
    life = LIFE_TABLE(matrix_rows(greece()), 2011)
    assert table(ADJUST_RATES(life))["ex"].to_numpy() == approx(table(life)["ex"].to_numpy(), rel=1e-12)
    assert ADJUST_RATES(life, 0.5)[-1][:2] == ["85+", approx(life[-1][1] / 2)]


def test_factors_by_age_are_lines_or_steps():
    lines = by_age(ADJUST_RATES(SULT, [["Age", "factor"], [60, 0.7], [100, 1]]))
    assert [lines[x] / Q[x] for x in (30, 60, 80, 110)] == approx([0.7, 0.7, 0.85, 1])
    steps = by_age(ADJUST_RATES(SULT, [["60-79", 0.7], ["80+", 0.9]]))
    assert [steps[x] / Q[x] for x in (79, 80)] == approx([0.7, 0.9])


@pytest.mark.parametrize("rating", [-3, 4])
def test_an_age_rating(rating):
    assert ANNUITY_DUE(ADJUST_RATES(SULT, None, rating), 65 - rating, 0.05) == approx(13.5498, abs=5e-5)
    rated = ADJUST_RATES(RATES.rows(), None, rating)
    assert LIFE_EXPECTANCY(rated, 65 - rating, 2012) == approx(LIFE_EXPECTANCY(RATES.rows(), 65, 2012))
    to_101 = column("mx", 90, np.linspace(0.2, 0.5, 12))
    assert LIFE_EXPECTANCY(ADJUST_RATES(to_101, None, rating), 95 - rating) == approx(LIFE_EXPECTANCY(to_101, 95))
    with pytest.raises(InputError, match="CLOSE_TABLE"):
        LIFE_EXPECTANCY(ADJUST_RATES(to_101[:10], None, rating), 94)


def test_an_addition_is_a_change_of_interest():
    loaded = ADJUST_RATES(SULT, options=f"addition={math.log(1.05 / 1.03)}")
    assert ANNUITY_DUE(loaded, 65, 0.03) == approx(13.5498, abs=5e-5)


def test_a_blend():
    other = column("mx", 60, [0.05] * 61)
    blend = by_age(ADJUST_RATES(SULT, None, None, other, [[59, 0], [60, 0.25], [120, 0.25], [121, 0]]))
    assert (blend[40], blend[70], blend[130]) == approx((Q[40], 0.75 * Q[70] + 0.25 * (1 - math.exp(-0.05)), 1))
    assert matrix(ADJUST_RATES(FLAT, None, None, other)).to_numpy() == approx(0.075)


def test_a_pandemic_overlay_decays():
    shocked = matrix(ADJUST_RATES(FLAT, options="shock=20%; shock_year=2020; half_life=2; shock_ages=61 to 62"))
    assert shocked.loc[61, [2019, 2020, 2022, 2024]].tolist() == approx([0.1, 0.12, 0.11, 0.105])
    assert shocked.loc[60].to_numpy() == approx(0.1)


def test_a_level_improvement():
    rows = APPLY_IMPROVEMENT(SULT, 2020, 0.02)
    result = matrix(rows)
    assert (rows[0][0], result.columns[0], result.columns[-1]) == ("qx", 2020, 2120)
    assert result.loc[[65, 130], 2030].tolist() == approx([Q[65] * 0.98**10, 1])
    assert APPLY_IMPROVEMENT(SULT, 2020, 0.02, "2018 to 2019")[1] == approx([20, Q[20] / 0.98**2, Q[20] / 0.98])
    assert ANNUITY_DUE(APPLY_IMPROVEMENT(SULT, 2020, 0), 65, 0.05, None, 2025) == approx(13.5498, abs=5e-5)


def test_scale_mp_2020():
    base, scale = (read_file(shared(f"data/other/soa/{name}.xml")).rows for name in ("t2585", "t3610"))
    result, rates, q = matrix(APPLY_IMPROVEMENT(base, 2012, scale)), matrix(scale), by_age(base)
    to_2036 = np.prod(1 - rates.loc[70, 2013:2036])
    assert result.loc[70, [2036, 2040]].tolist() == approx(
        q[70] * to_2036 * (1 - rates.loc[70, 2036]) ** np.array([0, 4])
    )
    assert result.loc[10, 2013] == approx(q[10] * (1 - rates.loc[20, 2013]))


def test_regression_rates_improve_an_abridged_life_table():
    rates = matrix_rows(greece())
    scale = IMPROVEMENT_RATES(rates, "regression")
    result = APPLY_IMPROVEMENT(LIFE_TABLE(rates, 2011), 2011, scale)
    assert LIFE_EXPECTANCY(result, 0, 2011) == approx(LIFE_EXPECTANCY(rates, 0, 2011), rel=1e-12)
    assert [row[2] / row[1] for row in result[1:]] == approx([1 - row[1] for row in scale[1:]])


def test_improvement_rates_rebuild_the_matrix_that_they_came_from():
    closed = CLOSED.rows()
    assert matrix(APPLY_IMPROVEMENT(closed, 2013, IMPROVEMENT_RATES(closed), "2013 to 2050")).to_numpy() == approx(
        matrix(closed).loc[:, :2050].to_numpy()
    )


@pytest.mark.parametrize(
    ("path", "halfway"), [("linear", 0.5), ("cubic", 0.5), ("exponential", 1 / (1 + math.exp(1.5)))]
)
def test_current_rates_converge_to_the_long_term_rate(path, halfway):
    rates = matrix(
        APPLY_IMPROVEMENT(SULT, 2020, 0.03, None, f"long_term=1%; converge=20; path={path}; taper=80 to 100")
    )
    yearly = 1 - rates / rates.shift(axis=1)
    assert yearly.loc[65, [2030, 2040, 2070]].tolist() == approx([0.01 + 0.02 * halfway, 0.01, 0.01])
    assert yearly.loc[[90, 105], 2050].tolist() == approx([0.005, 0], abs=1e-12)


def test_a_multiple_decrement_table():
    independent = [["Age", "death", "lapse"], [60, 0.1, 0.2], [61, 0.2, 0.0], [62, 1, 0]]
    exits = table(DECREMENT_TABLE(independent, "independent"))
    assert exits["lx"].tolist() == approx([100_000, 72_000, 57_600])
    assert exits["death"][0] == approx(28_000 * math.log(0.9) / math.log(0.72))
    assert exits[["death", "lapse"]].sum().sum() == approx(100_000)
    dependent = DECREMENT_TABLE(independent, "independent", "output=dependent")
    back = DECREMENT_TABLE([[row[0], *row[4:]] for row in dependent], "dependent", "output=independent")
    assert np.array([row[4:] for row in back[1:]]) == approx(np.array([row[1:] for row in independent[1:]]))
    central = [["Age", "cancer", "other"], ["60-69", 0.01, 0.03], ["70+", 0.01, 0.03]]
    assert table(DECREMENT_TABLE(central, "central", "output=eventual"))["cancer"].tolist() == approx([0.25, 0.25])
    assert LIFE_EXPECTANCY(DECREMENT_TABLE(central, "central"), 70) == approx(25)


def test_a_cause_deleted_table():
    assert LIFE_EXPECTANCY(DELETE_CAUSE(column("mx", 60, [0.1] * 41), 0.2), 60) == approx(12.5)
    deleted = by_age(DELETE_CAUSE(SULT, [["Age", "share"], ["0-64", 0.1], ["65+", 0.4]], 0.5))
    assert (deleted[60], deleted[70], deleted[130]) == approx((1 - (1 - Q[60]) ** 0.95, 1 - (1 - Q[70]) ** 0.8, 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ADJUST_RATES(SULT, 90), "factor is 90"),
        (lambda: ADJUST_RATES(SULT, weight=0.3), "blend_with is blank"),
        (lambda: ADJUST_RATES(SULT, blend_with=column("qx", 60, [0.1] * 9)), "no rate for age 20"),
        (lambda: ADJUST_RATES(SULT, options="shock=10%; shock_year=2020"), "mortality has none"),
        (lambda: ADJUST_RATES(FLAT, options="shock=10%"), "needs its year"),
        (lambda: ADJUST_RATES(matrix_rows(greece()), None, 2), "single ages"),
        (lambda: APPLY_IMPROVEMENT(SULT, 2020, 1.5), "improvement is 1.5"),
        (lambda: APPLY_IMPROVEMENT(SULT, 2020, FLAT), "corner cell"),
        (lambda: APPLY_IMPROVEMENT(SULT, 2000, [["improvement", *FLAT[0][1:]], *FLAT[1:]]), "2001 is needed"),
        (lambda: APPLY_IMPROVEMENT(SULT, 2020, 0.01, None, "converge=10"), "need a long-term rate"),
        (lambda: DECREMENT_TABLE([["Age", "a", "b"], [60, 0.6, 0.6]], "dependent"), "above 1 at age 60"),
        (lambda: DECREMENT_TABLE([["Age", "a", "b"], [60, 1, 0.1]], "independent"), "order matters"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
