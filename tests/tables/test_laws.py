"""Laws of mortality against MortalityLaws, the textbook and their own definitions."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from tests.results import items, table
from tests.shared_files import england_and_wales, shared_table
from tests.tables.ranges import column
from xlmort import InputError
from xlmort.functions import ANNUITY_DUE, LAW_FIT, LAW_RATES, LIFE_EXPECTANCY
from xlmort.functions.example_ranges import DEATHS, EXPOSURES

LAWS = {
    "de-moivre": [108.0],
    "gompertz": [3e-5, 1.1],
    "makeham": [5e-4, 2e-5, 1.11],
    "weibull": [2e-15, 7.0],
    "kannisto": [1e-5, 0.115],
    "heligman-pollard": [5e-4, 0.02, 0.1, 8e-4, 12.0, 21.0, 4e-5, 1.1],
}


@pytest.mark.parametrize("case", ["gompertz_55_89", "makeham_30_89", "kannisto_80_100", "HP_0_60", "HP_0_100"])
def test_mortality_laws_results(case):
    name, first, last = case.split("_")
    fit = LAW_FIT("heligman-pollard" if name == "HP" else name, *england_and_wales(), f"{first} to {last}", 2011)
    theirs = shared_table("reference/laws_summary.csv").query("id == @case")
    assert items(fit)["deviance"] < theirs["poisson_deviance"].min() + 0.002  # twice the objective's tolerance
    if name != "HP":  # the package reads Heligman and Pollard's q as a central rate
        assert items(fit)["loglik"] == approx(theirs["poisson_loglik"].max(), abs=0.001)
        rates = shared_table("reference/laws_fitted_rates.csv").query("id == @case and fit == 'refined'")["rate"]
        assert table(LAW_RATES(fit, None, f"{first} to {last}"))["mx"].to_numpy() == approx(rates.to_numpy(), rel=1e-4)
    assert ("no accident hump" in items(fit)["warnings"]) == (case == "HP_0_100")


def test_makeham_gives_the_standard_ultimate_life_table():
    rates = LAW_RATES("makeham", [[0.00022, 2.7e-6, 1.124]], "20 to 130")
    assert ANNUITY_DUE(rates, [[20, 40, 65, 80, 100]], 0.05)[0] == approx(
        [19.9664, 18.4578, 13.5498, 8.5484, 2.7156], abs=5e-5
    )


def test_rates_follow_each_definition():
    assert LIFE_EXPECTANCY(LAW_RATES("de-moivre", 108), [[0, 60, 107]])[0] == approx([54, 24, 0.5])
    assert LAW_RATES("weibull", "2e-15 7", 70)[1][1] == approx(quad(lambda x: 2e-15 * x**7, 70, 71)[0])
    odds = 5e-4 ** (20.02**0.1) + 8e-4 * np.exp(-12 * np.log(20 / 21) ** 2) + 4e-5 * 1.1**20
    assert LAW_RATES("heligman-pollard", [LAWS["heligman-pollard"]], 20)[1][2] == approx(odds / (1 + odds))
    assert LAW_RATES([["law", "gompertz"], ["B", 3e-5], ["c", 1.1]]) == LAW_RATES("gompertz", "3e-5 1.1")


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("counted", [False, True])
def test_a_fit_returns_the_parameters_behind_exact_data(law, counted):
    rows = LAW_RATES(law, [LAWS[law]], "0 to 90" if law == "heligman-pollard" else "40 to 90")
    data = [["Age", "deaths", "exposure"], *([x, 1e5 * m, 1e5] for x, m, _ in rows[1:])]
    fit = LAW_FIT(law, data if counted else [row[:2] for row in rows])
    assert [row[1] for row in fit[2 : 2 + len(LAWS[law])]] == approx(LAWS[law], rel=1e-4)


def test_standard_errors_match_a_poisson_regression():
    import statsmodels.api as sm

    deaths, exposures = (np.array([row[-1] for row in each.rows()[61:91]]) for each in (DEATHS, EXPOSURES))
    glm = sm.GLM(deaths, sm.add_constant(np.arange(60, 90)), sm.families.Poisson(), exposure=exposures).fit()
    _, c, se = LAW_FIT("gompertz", DEATHS.rows(), EXPOSURES.rows(), "60 to 89", 2012)[3]
    assert np.log(c) == approx(glm.params[1], rel=1e-7)
    assert se / c == approx(glm.bse[1], rel=0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: LAW_FIT("makeham", column("mx", 60, [0.01, 0.02, 0.03])), "too few for makeham"),
        (lambda: LAW_FIT("gompertz", column("mx", 1, np.geomspace(0.01, 0.001, 9))), "degenerates"),
        (lambda: LAW_FIT("heligman-pollard", DEATHS.rows(), EXPOSURES.rows(), "60 to 89", 2012), "childhood"),
        (lambda: LAW_FIT("gompertz", DEATHS.rows(), EXPOSURES.rows()), "years is blank"),
        (lambda: LAW_FIT("gompertz", DEATHS.rows(), None, None, 2012), "exposures is blank"),
        (lambda: LAW_RATES("makeham", "0.1 0.2"), "takes A B c"),
        (lambda: LAW_RATES("gompertz", "0.0001 0.09"), "c is 0.09"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
