import re

import numpy as np
import pytest

from tests.results import table
from tests.shared_files import england_and_wales, hmd
from xlmort import functions as F

AGES, YEARS = np.arange(40, 90), np.arange(1980, 2020)


def simulated(seed=0, lives=5e4, factors=1.0):
    """Poisson deaths from a smooth surface."""
    exposures = np.full((len(AGES), len(YEARS)), float(lives))
    rates = 4e-5 * np.exp(0.095 * AGES[:, None] - 0.02 * (YEARS - 1980)) * factors
    return np.random.default_rng(seed).poisson(rates * exposures).astype(float), exposures


def check(deaths, exposures):
    def rows(values, corner):
        return [
            [corner, *YEARS.tolist()],
            *([age, *row] for age, row in zip(AGES.tolist(), values.tolist(), strict=True)),
        ]

    return table(F.DATA_CHECK(rows(deaths, "deaths"), rows(exposures, "exposure")))


def warnings(found):
    return found.query("Severity == 'warning'")[["Check", "Ages", "Years"]].to_numpy().tolist()


@pytest.mark.parametrize("lives", [500, 5e4])
def test_chance_alone_seldom_raises_a_warning(lives):
    assert sum(bool(warnings(check(*simulated(seed, lives)))) for seed in range(20)) <= 1


def test_a_slipped_decimal_point_is_the_only_outlier():
    deaths, exposures = simulated()
    deaths[30, 10] *= 10
    exposures[5, 39] *= 10
    assert warnings(check(deaths, exposures)) == [["outlier", 70, 1990], ["outlier", 45, 2019]]


def test_a_shock_in_the_last_years_comes_with_the_option_that_excludes_it():
    found = check(*simulated(factors=np.where(YEARS >= 2018, 1.15, 1)))
    assert list(found["Years"]) == ["2018 to 2019"]
    assert "exclude=2018-2019" in found["Action"][0]


def test_a_cohort_with_too_much_exposure_is_named():
    deaths, exposures = simulated()
    exposures[YEARS - AGES[:, None] == 1930] *= 1.12
    (finding,) = check(deaths, exposures)["Finding"]
    assert "cohort 1930" in finding
    assert "too high" in finding


def test_zeros_gaps_and_a_pasted_column_are_listed_with_actions():
    deaths, exposures = simulated()
    deaths[:, 21], deaths[3, 3], exposures[8, 8], deaths[0, 30] = deaths[:, 20], np.nan, 0, 0
    found = check(deaths, exposures).set_index("Check")
    years = found.loc[["gap", "zero exposure", "no exposure", "repeated year", "zero deaths"], "Years"]
    assert list(years) == [1983, 1988, 1988, 2001, 2010]
    assert found["Action"].str.len().min() > 20


def test_the_cohorts_of_1919_and_1920_in_england_and_wales():
    findings = " ".join(table(F.DATA_CHECK(*england_and_wales()))["Finding"])
    assert re.search(r"cohort 1919 [^.]* below", findings)
    assert re.search(r"cohort 1920 [^.]* above", findings)


def test_wars_the_pandemic_and_changes_of_territory():
    found = table(F.DATA_CHECK(*hmd("GBRTENW"), years="1905 to 2020"))
    assert {"1914 to 1919", "1940 to 1945", 2020} <= set(found.query("Check == 'shock year'")["Years"])
    assert ["gap", "0 to 110+", "1914 to 1918"] in warnings(table(F.DATA_CHECK(*hmd("BEL"))))
    assert {1914, 1920} <= set(table(F.DATA_CHECK(*hmd("FRATNP"))).query("Check == 'exposure break'")["Years"])
