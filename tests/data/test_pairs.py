"""Files pasted whole, and deaths and exposures that do not belong together."""

from functools import cache

import numpy as np
import pytest

from tests.results import table
from tests.shared_files import hmd, shared
from xlmort import InputError, ModelWarning
from xlmort import functions as F
from xlmort.core.surface import Measure
from xlmort.data.files import read_matrix
from xlmort.demography.rates import death_rates


@cache
def lines(country, name):
    """The file's title and header, and its years from 2010."""
    whole = shared(f"data/hmd/{country}/{name}_1x1.txt").read_text(encoding="utf-8").splitlines()
    return whole[:3] + [line for line in whole[3:] if line.split()[0] >= "2010"]


PASTES = {
    "a line in each cell": lambda line: [line],
    "split at the title's tab": lambda line: line.split("\t"),
    "split at spaces": lambda line: [
        float(word) if word[-1].isdigit() and word[0] != "v" else word for word in line.split()
    ],
}


@pytest.mark.parametrize("paste", PASTES.values(), ids=PASTES)
def test_a_pasted_hmd_file(paste):
    deaths, exposures, other = (
        [*map(paste, lines(*file))] for file in (("GRC", "Deaths"), ("GRC", "Exposures"), ("ITA", "Exposures"))
    )
    right = hmd("GRC")
    assert F.MORT_MATRIX(deaths, "Male", "60 to 89") == F.MORT_MATRIX(right[0], None, "60 to 89", "2010 to 2019")
    fit = F.LC_FIT(deaths, exposures, None, "60 to 89", None, "series=Male")
    assert F.FIT_GET(fit, "kt") == F.FIT_GET(F.LC_FIT(*right, None, "60 to 89", "2010 to 2019"), "kt")
    with pytest.raises(InputError, match="Female; Male; Total"):
        F.LC_FIT(deaths, exposures)
    with pytest.raises(InputError, match="swapped"):
        F.LC_FIT(exposures, deaths, options="series=Male")
    for function in (F.LC_FIT, F.DATA_CHECK, F.DEATH_RATES):
        with pytest.raises(InputError, match="is for Greece and exposures for Italy"):
            function(deaths, other, options="series=Male")


def test_files_of_another_country_or_sex_are_refused():
    deaths = read_matrix(shared("data/hmd/GRC/Deaths_1x1.txt"), "Male", Measure.DEATHS)
    for country, sex, message in (("GRC", "Female", "male and exposures for female"), ("USA", "Male", "United States")):
        with pytest.raises(InputError, match=message):
            death_rates(deaths, read_matrix(shared(f"data/hmd/{country}/Exposures_1x1.txt"), sex, Measure.EXPOSURE))


def test_untitled_ranges_are_judged_by_their_figures():
    (american, many), (greek, few), (italian, _) = hmd("USA"), hmd("GRC"), hmd("ITA")
    for function in (F.LC_FIT, F.DATA_CHECK, F.DEATH_RATES):
        with pytest.raises(InputError, match=r"cannot belong together.* life expectancy at 65 near [23]"):
            function(american, few)
    with pytest.warns(ModelWarning, match="% of a national population's"):
        F.DEATH_RATES(greek, many)
    british = hmd("GBRTENW")[1]
    with pytest.warns(ModelWarning, match="large and small generations"):
        F.DEATH_RATES(italian, british)
    assert table(F.DATA_CHECK(italian, british))["Check"][0] == "cohorts"
    assert {"level", "cohorts"}.isdisjoint(table(F.DATA_CHECK(greek, few))["Check"])


def closed_population(lapse=0.0, level=1.0):
    """Deaths and exposures at 50 to 95 in 1990-2019, of equal generations under a Gompertz law that does not change."""
    ages = np.arange(50, 96)
    mx = level * 0.015 * np.exp(0.1 * (ages - 65))
    lives = 50_000 * np.exp(-np.cumsum(mx + lapse) + (mx + lapse) / 2)
    return tuple(
        [
            [corner, *range(1990, 2020)],
            *([int(age), *[float(each)] * 30] for age, each in zip(ages, by_age, strict=True)),
        ]
        for corner, by_age in (("deaths", mx * lives), ("exposure", lives))
    )


def scaled(matrix, factor):
    return [matrix[0], *([row[0], *(factor * cell for cell in row[1:])] for row in matrix[1:])]


@pytest.mark.parametrize("factor", [0.7, 0.88, 1.12, 2.5])
def test_deaths_must_be_the_lives_that_leave_the_exposures(factor):
    deaths, exposures = closed_population()
    with pytest.warns(ModelWarning, match=f"75 to 88 the deaths are {factor:.0%} of the lives that leave"):
        F.DEATH_RATES(scaled(deaths, factor), exposures)
    assert table(F.DATA_CHECK(scaled(deaths, factor), exposures))["Check"][0] == "exits"


@pytest.mark.filterwarnings("error::xlmort.ModelWarning")
@pytest.mark.parametrize("lapse", [-0.03, -0.008, 0, 0.01, 0.05])
def test_migrants_lapses_and_one_cause_of_death_are_no_mismatch(lapse):
    deaths, exposures = closed_population(lapse)
    F.DEATH_RATES(deaths, exposures)
    F.DEATH_RATES(scaled(deaths, 0.3), exposures)


@pytest.mark.parametrize(
    ("deaths", "exposures"), [(("GBRTENW", "Male"), ("GBR_NP", "Male")), (("ITA", "Female"), ("ITA", "Male"))]
)
def test_neighbours_and_sexes_with_the_same_generations_are_told_apart(deaths, exposures):
    with pytest.warns(ModelWarning, match="of the lives that leave the exposures"):
        F.DEATH_RATES(hmd(*deaths)[0], hmd(*exposures)[1])
