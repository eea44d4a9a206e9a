"""The sheets that draw the theses' charts follow their inputs, and hold the right numbers."""

import math

from pytest import approx

from tests.results import matrix
from tests.workbook_checks import shipped, stored_values
from xlmort import functions as F
from xlmort.core.surface import Sex
from xlmort.data.samples import denmark
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.headless.recalc import set_inputs
from xlmort.xlsx.package import Package


def sheets_with(name, **inputs):
    package = Package(shipped(name))
    set_inputs(package, inputs)
    assert calculate(package) == []
    return stored_values(package)


def test_the_pyramid_holds_each_groups_share_in_the_chosen_years():
    rows = sheets_with("two-populations", pyramid_first=1990)["Pyramid"]
    men, women = (denmark(sex)[1].to_frame()[1990] for sex in (Sex.MALE, Sex.FEMALE))
    total = men.sum() + women.sum()
    assert rows[6][:3] == ["Ages", "Male 1990", "Female 1990"]
    assert rows[8][1:3] == approx([-men.iloc[:5].sum() / total, women.iloc[:5].sum() / total])


def test_the_year_sheets_follow_their_years_and_a_shorter_window():
    sheets = sheets_with(
        "life-tables", year_to_show=2600, year_of_birth=1900, fit_years="1990 to 2010", fit_ages="60 to 89"
    )
    fit = F.LC_FIT(DEATHS.rows(), EXPOSURES.rows(), None, "60 to 89", "1990 to 2010")
    rates = matrix(F.PROJECT_RATES(fit, 121, options="history"))
    last = max(year for year in sheets["Closed"][3] if isinstance(year, float))
    assert sheets["Any year"][4][2] == last
    assert sheets["Any year"][24][:2] == approx([60, rates.loc[60, last]])

    born = sheets["Born in the year"]
    period, cohort = (-math.expm1(-rates.loc[65, year]) for year in (1990, 2055))
    assert born[40][:2] + born[40][5:8] == approx([1990, 2055, period, cohort, period - cohort])
    assert born[49][9:11] + born[49][15:16] == approx([89, 2079, -math.expm1(-rates.loc[89, 2079])])


def test_the_model_selection_sheets_follow_their_settings():
    sheets = sheets_with("model-selection", priced_term=10, improvement_span=1, first_stage="svd", third_model="CBD")
    data = DEATHS.rows(), EXPOSURES.rows()
    qx = 1 - math.e ** -matrix(F.DEATH_RATES(*data)).loc[50]
    assert sheets["Improvement"][4][1] == approx(1 - qx[1975] / qx[1974])

    cbd = F.MORT_FIT("CBD", *data, "50 to 95", None, "link=log; clip=3")
    assert sheets["Prices by age"][37][3] == approx(F.ANNUITY_DUE(F.PROJECT_RATES(cbd), 77, 0.03, 10, 2013))

    adjusted = F.CLOSE_TABLE(F.FITTED_RATES(F.LC_FIT(*data, "svd", "50 to 95", None, "adjust=deaths")))
    assert sheets["Two stages"][25][:3:2] == approx([1975, F.LIFE_EXPECTANCY(adjusted, 50, 1975)])
