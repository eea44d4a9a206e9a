import numpy as np
import pytest
from pytest import approx

from tests.results import matrix, table
from tests.shared_files import england_and_wales, hmd, hmd_matrix, shared_table
from xlmort import InputError
from xlmort import functions as F
from xlmort.functions.example_ranges import DEATHS, EXPOSURES, TEXTBOOK


def pclm_input():
    return [["Age", "deaths"], *shared_table("reference/pclm_input.csv")[["age_from", "deaths"]].to_numpy().tolist()]


@pytest.mark.parametrize("smoothing", [100, 10_000])
def test_ungrouping_matches_pclm(smoothing):
    fitted = shared_table("reference/pclm_fitted.csv").set_index("lambda").loc[smoothing, "fitted_deaths"]
    ours = table(F.UNGROUP_AGES(pclm_input(), options=f"lambda={smoothing}"))
    assert ours["deaths"].to_numpy() == approx(fitted.to_numpy(), rel=1e-4)
    theirs = shared_table("reference/pclm_summary.csv").set_index("lambda").loc[smoothing]
    summary = F.UNGROUP_AGES(pclm_input(), options=f"lambda={smoothing}; summary")[1]
    assert summary[2:] == approx(list(theirs[["deviance", "effective_dimension", "AIC", "BIC"]]), abs=0.01)


def test_exact_ungrouping_groups_back_to_the_data():
    grouped = F.GROUP_AGES(F.MORT_MATRIX(DEATHS.rows(), years="2011 to 2012"))
    back = F.GROUP_AGES(F.UNGROUP_AGES(grouped, options="exact"))
    assert matrix(back).to_numpy() == approx(matrix(grouped).to_numpy())


@pytest.mark.parametrize("grouped_exposures", [False, True])
def test_ungrouping_recovers_a_gompertz_curve(grouped_exposures):
    ages = np.arange(40, 90)
    rates, lives = 5e-5 * np.exp(0.09 * ages), 1e5 * np.exp(-0.03 * ages)
    exposures = [["exposure", 2000], *zip(ages.tolist(), lives.tolist(), strict=True)]
    deaths = F.GROUP_AGES([["deaths", 2000], *zip(ages.tolist(), (rates * lives).tolist(), strict=True)], 10)
    result = F.UNGROUP_AGES(deaths, F.GROUP_AGES(exposures, 10) if grouped_exposures else exposures)
    assert matrix(result)[2000].to_numpy() == approx(rates, rel=1e-4)


def test_ungrouped_rates_give_nearly_the_true_life_expectancy():
    deaths, exposures = (F.MORT_MATRIX(each, years=2011) for each in england_and_wales())
    ungrouped = F.UNGROUP_AGES(F.GROUP_AGES(deaths), exposures)
    assert F.LIFE_EXPECTANCY(ungrouped, 65) == approx(F.LIFE_EXPECTANCY(F.DEATH_RATES(deaths, exposures), 65), abs=0.01)


def test_a_small_population_with_empty_groups_ungroups():
    grouped = F.GROUP_AGES(F.MORT_MATRIX(hmd("ISL", "Female")[0], years="2010 to 2019"))
    assert (matrix(grouped) == 0).any(axis=None)
    assert matrix(F.UNGROUP_AGES(grouped)).sum().to_numpy() == approx(matrix(grouped).sum().to_numpy())


@pytest.mark.parametrize(("grain", "options"), [("5x1", ""), ("5x5", "; period=5")])
def test_grouping_gives_the_hmds_abridged_files(grain, options):
    ours = F.GROUP_AGES(hmd("USA_2021")[0], options=f"open_from=110{options}")
    theirs = hmd_matrix(f"USA_2021/Deaths_{grain}.txt", "Male", "deaths")
    assert (ours[0], [row[0] for row in ours]) == (theirs[0], [row[0] for row in theirs])
    assert matrix(ours).to_numpy() == approx(matrix(theirs).to_numpy(), abs=0.13)  # 25 cells, each to 2 decimals


def test_grouped_rates_are_summed_deaths_over_summed_exposures():
    deaths, exposures = hmd("USA_2021")
    theirs = matrix(hmd_matrix("USA_2021/Mx_5x1.txt", "Male", "mx")).to_numpy()[:20]
    for data in (deaths, F.DEATH_RATES(deaths, exposures)):
        assert matrix(F.GROUP_AGES(data, None, exposures, "open_from=110")).to_numpy()[:20] == approx(theirs, abs=1e-6)


@pytest.mark.parametrize(
    ("groups", "ages", "labels"),
    [("0 15 65", None, ["0-14", "15-64", "65+"]), (10, "55 to 72", ["55-59", "60-69", "70-72"])],
)
def test_groups_are_bounds_or_a_width(groups, ages, labels):
    assert [row[0] for row in F.GROUP_AGES(F.MORT_MATRIX(DEATHS.rows(), ages=ages), groups)[1:]] == labels


def test_rates_are_never_summed_or_spread():
    rates = F.DEATH_RATES(DEATHS.rows(), EXPOSURES.rows())
    with pytest.raises(InputError, match="cannot be summed"):
        F.GROUP_AGES(rates)
    with pytest.raises(InputError, match="does not hold counts"):
        F.UNGROUP_AGES(rates)
    with pytest.raises(InputError, match="cuts the group 10-14 at 12"):
        F.GROUP_AGES(F.GROUP_AGES(DEATHS.rows()), "0 12 65")


def test_conversion_follows_the_conventions_and_goes_back():
    rates = F.DEATH_RATES.run_example()
    qx = F.CONVERT_RATES(rates, "qx")
    assert matrix(qx).to_numpy()[1:] == approx(1 - np.exp(-matrix(rates).to_numpy()[1:]), rel=1e-9)
    for source in (rates, F.GROUP_AGES(rates, None, EXPOSURES.rows())):
        back = F.CONVERT_RATES(F.CONVERT_RATES(source, "qx"), "mx")
        assert matrix(back).to_numpy() == approx(matrix(source).to_numpy())
        lx = table(F.LIFE_TABLE(source, 2012))["lx"]
        assert matrix(F.CONVERT_RATES(source, "lx"))[2012].to_numpy() == approx(lx.to_numpy())


def test_conversion_gives_the_hmds_probabilities():
    qx = F.CONVERT_RATES(hmd_matrix("USA_2021/mltper_1x1.txt", "mx", "mx"), "qx", "method=hmd; sex=male")
    theirs = matrix(hmd_matrix("USA_2021/mltper_1x1.txt", "qx", "qx"))
    assert matrix(qx).to_numpy()[:-1] == approx(theirs.to_numpy()[:-1], abs=1.01e-5)  # both are rounded to 1e-5


def test_certain_death_is_forty_and_survivors_convert_back():
    assert F.CONVERT_RATES(TEXTBOOK.rows(), "mx")[-1] == [130, 40]
    lx = F.CONVERT_RATES(TEXTBOOK.rows(), "lx")
    makeham = 1e5 * np.exp(-0.00022 * 45 - 2.7e-6 * (1.124**65 - 1.124**20) / np.log(1.124))
    assert lx[46] == [65, approx(makeham)]
    assert table(F.CONVERT_RATES(lx, "qx"))["qx"].to_numpy() == approx(table(TEXTBOOK.rows())["qx"].to_numpy()[:-1])
