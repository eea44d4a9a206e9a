"""POPULATION_PROJECTION against closed forms, the life table and the other simulations."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.results import matrix, table
from xlmort import functions as F
from xlmort.core.errors import InputError
from xlmort.functions.catalogue.models.fits import FIT
from xlmort.functions.example_ranges import DEATHS, EXPOSURES

FORCE = 0.02


def unchanging(rates, first=0):
    """A typed sheet whose rates never move. Its future starts in 2011."""
    years = [[2000 + t, kt] for t, kt in enumerate([0.0] * 11)]
    rows = [
        [first + i, math.log(m), 1 / len(rates), *(years[i] if i < 11 else [None, None])] for i, m in enumerate(rates)
    ]
    return [["Age", "ax", "bx", "Year", "kt"], *rows]


def people(counts):
    return [["Age", "population"], *map(list, counts.items())]


def central(fit, lives, horizon, **arguments):
    return matrix(F.POPULATION_PROJECTION(fit, people(lives), horizon, options="output=matrix", **arguments))


def test_a_constant_force_thins_each_cohort_and_each_years_migrants_exponentially():
    migration = [["Age", "net"], [30, 50], [31, -10]]
    found = central(
        unchanging([FORCE * (1 + max(x - 70, 0)) for x in range(20, 91)], 20), {40: 1000}, 5, migration=migration
    )
    assert found.loc[45, 2016] == approx(1000 * math.exp(-5 * FORCE), rel=1e-12)
    assert found.loc[30, 2016] == 50
    assert found.loc[33, 2016] == approx((50 * math.exp(-FORCE) - 10) * math.exp(-2 * FORCE), rel=1e-12)
    assert found.loc[31, 2012] == 0  # nobody was there to leave


def test_a_stationary_population_stays_as_it_is_and_totals_births_times_e0():
    fit = unchanging([0.01, *(0.0002 + 0.00003 * 1.1**x for x in range(1, 96))])
    life = table(F.LIFE_TABLE(F.CLOSE_TABLE(F.PROJECT_RATES(fit, 1)), 2011))
    lives = dict(zip(range(85), life["nLx"], strict=False)) | {"85+": life["Tx"][85]}
    found = central(fit, lives, 30, births=100_000)
    for year in (2011, 2041):
        assert found[year].to_numpy()[:110] == approx(life["nLx"].to_numpy()[:110], rel=1e-7)
        assert found[year].sum() == approx(100_000 * life["ex"][0], rel=1e-9)


def test_a_cohort_and_each_years_births_meet_each_years_own_life_table():
    fit = F.LC_FIT(DEATHS.rows(), EXPOSURES.rows(), None, "0 to 95")
    closed = F.CLOSE_TABLE(F.PROJECT_RATES(fit, 10))
    lived = {year: table(F.LIFE_TABLE(closed, year))["nLx"] for year in range(2013, 2023)}
    births = [["Year", "births"], *([year, year] for year in lived)]
    found = central(fit, dict.fromkeys(range(90), 0) | {90: 1000}, 10, births=births)
    ratios = [lived[2013 + k][91 + k] / lived[2013 + k][90 + k] for k in range(10)]
    assert found.loc[100, 2023] == approx(1000 * math.prod(ratios), rel=1e-9)
    assert found.loc[0, 2020] == approx(2019 * lived[2019][0] / 100_000, rel=1e-9)


def test_percentiles_are_the_population_at_the_percentiles_of_kt():
    # One year on, survival falls as kt rises, so the order of the paths is reversed and nothing else.
    fit, lives = FIT.rows(), people({70: 1000})
    fan = table(F.POPULATION_PROJECTION(fit, lives, 1, paths=4000, seed=7))
    kt = table(F.SIMULATE_FAN(fit, "kt", horizon=1, paths=4000, seed=7))
    for ours, theirs in (("p5", "p95"), ("p97.5", "p2.5")):
        lived = table(F.LIFE_TABLE(F.CLOSE_TABLE(F.PROJECT_RATES(fit, [["Year", "kt"], [2013, kt[theirs][0]]])), 2013))[
            "nLx"
        ]
        assert fan[ours][1] == approx(1000 * lived[21] / lived[20], abs=1e-3)
    assert fan["p95"][1] - fan["p5"][1] > 1
    assert (fan["mean"][0], fan["sd"][0]) == (1000, 0)


def test_ranges_of_age_add_up_to_the_total_on_the_same_paths():
    lives = people(dict.fromkeys(range(50, 99), 100))
    young, old, everyone = (
        table(F.POPULATION_PROJECTION(FIT.rows(), lives, 20, ages, paths=50))["mean"].to_numpy()
        for ages in ("50 to 64", "65 to 120", None)
    )
    assert young + old == approx(everyone, rel=1e-12)
    assert young[15] == 0 < young[14]
    assert (np.diff(everyone) < 0).all()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"lives": people({40: 1})}, "lives has ages 40"),
        ({"lives": people({"50-54": 1, "55-59": 1})}, "UNGROUP_AGES"),
        ({"lives": people({60: 1, 61: None, 62: 1})}, "age 61"),
        ({"lives": EXPOSURES.rows()}, "1 January 2013"),
        ({"births": 100}, "Start it at age 0"),
        ({"births": -1}, "births is -1"),
        ({"births": [["Year", "births"], [2013, 1]]}, "no figure for 2014"),
        ({"migration": [[20, 5], [21, 5]]}, "migration has ages 20 to 21"),
        ({"migration": 5}, "two columns"),
        ({"horizon": 0}, "horizon is 0"),
        ({"ages": "0 to 64"}, "ages asks for 0"),
        ({"options": "output=matrix"}, "not random"),
    ],
)
def test_refusals(arguments, said):
    with pytest.raises(InputError, match=said):
        F.POPULATION_PROJECTION(**{"fit": FIT.rows(), "lives": people({60: 1}), "horizon": 3, "paths": 10} | arguments)
