import numpy as np
import pytest
from pytest import approx

from tests.results import matrix, table
from tests.shared_files import hmd, hmd_matrix, shared, shared_table
from xlmort import InputError
from xlmort import functions as F
from xlmort.data.files import read_file
from xlmort.demography.standards import Standard, StandardName
from xlmort.functions.example_ranges import DEATHS, EXPOSURES

WONDER = "data/other/cdc_wonder/Underlying Cause of Death, 1999-2020.txt"


def wonder(series):
    return read_file(shared(WONDER), series).rows


def greek_rates(sex, bound=""):
    """Bozikas's observed rates to 2011, and his projection from the printed bx and kt."""
    observed = shared_table(f"published/greece_abridged_rates_{sex}.csv")
    bx = shared_table("published/greece_abridged_ax_bx.csv")[f"bx_{sex}"].to_numpy()
    forecast = shared_table("published/greece_abridged_kt_forecast.csv")[sex + bound].to_numpy()
    change = forecast - shared_table("published/greece_abridged_kt.csv")[f"kt_second_{sex}"].iloc[-1]
    values = observed.iloc[:, 1:].to_numpy()
    values = np.hstack([values, values[:, -1:] * np.exp(np.outer(bx, change))])
    return [
        ["mx", *range(1961, 2051)],
        *([age, *row] for age, row in zip(observed.iloc[:, 0], values.tolist(), strict=True)),
    ]


def census(sex):
    people = shared_table("published/greece_census_2001.csv")
    return [["Age", "population"], *people[["Age", f"population_{sex}"]].to_numpy().tolist()]


@pytest.mark.parametrize("sex", ["male", "female"])
@pytest.mark.parametrize(("bound", "tolerance"), [("", 0.011), ("_lower95", 0.02), ("_upper95", 0.02)])
def test_standardised_rates_match_bozikas(sex, bound, tolerance):
    printed = shared_table("published/greece_abridged_standardised_rate_forecast.csv")[sex + bound]
    result = table(F.STANDARDISED_RATE(greek_rates(sex, bound), census(sex), years="2012 to 2050"))
    assert result["standardised_rate"].to_numpy() == approx(printed.to_numpy(), rel=tolerance)


@pytest.mark.parametrize("sex", ["male", "female"])
def test_improvement_rates_match_bozikas(sex):
    printed = shared_table("published/greece_abridged_improvement_rates.csv").query("sex == @sex")
    rates = greek_rates(sex)
    standardised = F.STANDARDISED_RATE(rates, census(sex))
    checked = 0
    for row in printed.itertuples():
        years = f"{max(row.from_year, 1961)} to {row.to_year}"
        if row.Age == "all":
            ours, tolerance = F.IMPROVEMENT_RATES(standardised, "regression", years=years)[1][1], 0.04
        elif row.table == 7:
            by_age = {str(r[0]): r[1] for r in F.IMPROVEMENT_RATES(rates, "regression", years=years)}
            ours, tolerance = by_age[row.Age], 0.09 if int(row.Age[:2].strip("-")) >= 50 else 2.9
        else:
            continue
        assert 100 * ours == approx(row.reduction_percent, abs=tolerance), row
        checked += 1
    assert checked > 60


def test_us_rates_of_2020_match_the_cdc():
    deaths, people = wonder("Deaths"), wonder("Population")
    # The file's grand total, less its deaths of unstated age.
    assert F.CRUDE_RATE(deaths, people)[1] == [2020, approx(1000 * (3_383_729 - 116) / 329_484_123, rel=1e-9)]
    # NCHS's age-adjusted rate for 2020.
    assert F.STANDARDISED_RATE(deaths, "us2000", people)[1][1] == approx(835.4, abs=0.05)
    cause = F.DEATH_RATES(wonder("Intestinal infectious diseases, Deaths"), people, "unit=100000")
    assert cause[:2] == [["mx per 100000", 2020], [0, approx(4.0, abs=0.05)]]
    assert F.MORT_MATRIX(cause)[1][1] == approx(148 / 3735010)


@pytest.mark.parametrize(
    ("name", "total", "last"),
    [
        ("esp2013", 1e5, "95+"),
        ("esp1976", 1e5, "85+"),
        ("who", 100035, "100+"),
        ("segi", 1e5, "85+"),
        ("us2000", 1e6, "85+"),
    ],
)
def test_standard_populations_have_their_published_totals(name, total, last):
    standard = Standard.named(StandardName(name))
    assert (standard.weights.sum(), standard.ages.labels[-1]) == (total, last)


def test_a_year_standardised_on_itself_is_its_crude_rate():
    deaths, exposures = DEATHS.rows(), EXPOSURES.rows()
    own = F.STANDARDISED_RATE(deaths, 2000, exposures, "65 to 84", 2000, "unit=1000")
    assert own[1] == approx(F.CRUDE_RATE(deaths, exposures, "65 to 84", 2000)[1])


def test_single_ages_are_pooled_much_alike_with_and_without_exposures():
    data = hmd("GRC")
    pooled = table(F.STANDARDISED_RATE(data[0], "esp2013", data[1]))["standardised_rate"]
    alone = table(F.STANDARDISED_RATE(F.DEATH_RATES(*data), "esp2013"))["standardised_rate"]
    assert alone.to_numpy() == approx(pooled.to_numpy(), rel=0.01)


def test_ages_that_cut_a_group_of_the_standard_are_refused():
    with pytest.raises(InputError, match="62 to 89 do not start and end with groups"):
        F.STANDARDISED_RATE(DEATHS.rows(), "who", EXPOSURES.rows(), "62 to 89")


def test_one_population_serves_a_table_of_causes():
    causes = [["Age", "Cancer", "Heart"], ["0-64", 30, 10], ["65+", 200, 400]]
    people = [["Age", "population"], ["0-64", 80_000], ["65+", 20_000]]
    assert F.CRUDE_RATE(causes, people, options="unit=100,000")[1:] == [["Cancer", approx(230)], ["Heart", approx(410)]]
    assert F.DEATH_RATES(causes, people)[2] == ["65+", 0.01, 0.02]


def test_a_missing_figure_blanks_its_year_rather_than_lowering_it():
    crude = table(F.CRUDE_RATE(*hmd("BEL"))).set_index("Year")["crude_rate"]
    assert list(crude.index[crude.isna()]) == [1914, 1915, 1916, 1917, 1918]


def test_infant_mortality_is_per_birth_of_the_same_year():
    births = [["Year", "births"], [2001, 50_000], [2000, 40_000], [1999, 1]]
    expected = [["Year", "infant_mortality"], [2000, 5.0], [2001, 3.0]]
    assert F.INFANT_MORTALITY([["deaths", 2000, 2001], [0, 200, 150], [1, 9, 9]], births) == expected
    assert F.INFANT_MORTALITY([["Year", "deaths"], [2000, 200], [2001, 150]], births) == expected
    with pytest.raises(InputError, match="starts at age 0-4"):
        F.INFANT_MORTALITY([["deaths", 2000], ["0-4", 200], ["5-9", 9]], births)


def test_population_indices_of_the_greek_census():
    people = shared_table("published/greece_census_2001.csv")["population_male"]
    young, working, old = people[:4].sum(), people[4:14].sum(), people[14:].sum()
    row = table(F.POPULATION_INDICES(census("male"))).iloc[0]
    assert row["population"] == 5_413_426
    assert (row["ageing_index"], row["old_dependency"]) == approx((100 * old / young, 100 * old / working))
    assert row["total_dependency"] == approx(100 * (young + old) / working)


def test_an_even_population_has_its_median_in_the_middle():
    even = [["population", 2000], *([age, 10] for age in range(80)), ["80+", 0]]
    row = table(F.POPULATION_INDICES(even, options="working_ages=20 to 59")).iloc[0]
    assert (row["median_age"], row["share_working"], row["ageing_index"]) == approx((40, 0.5, 100))
    with pytest.raises(InputError, match="every age"):
        F.POPULATION_INDICES(even[:-1])


def test_a_pyramid_shares_out_each_year():
    pyramid = matrix(F.POPULATION_PYRAMID.run_example())
    assert list(pyramid.columns) == ["male 1974", "female 1974", "male 2012", "female 2012"]
    assert pyramid["female 2012"].sum() - pyramid["male 2012"].sum() == approx(1)
    assert (pyramid.index[0], pyramid.index[-1]) == ("0-4", "85+")


def test_fertility_at_a_constant_rate():
    women = [["population", 2000], *([age, 1000] for age in range(60))]
    births = [["births", 2000], *([f"{age}-{age + 4}", 300] for age in range(15, 50, 5))]
    assert F.FERTILITY_INDICES(births, women)[1] == approx([2000, 2100, 60, 2.1, 2.1 / 2.05, 32.5])
    assert F.FERTILITY_INDICES([["Year", "births"], [2000, 2100]], women)[1] == [2000, 2100, 60, "", "", ""]


def test_mid_year_exposures_are_near_the_hmds():
    people = read_file(shared("data/hmd/USA_2021/Population.txt"), "Male").rows
    ours = matrix(F.MID_YEAR_EXPOSURES(people))
    theirs = matrix(hmd_matrix("USA_2021/Exposures_1x1.txt", "Male", "exposure"))
    assert list(ours.columns) == list(theirs.columns)
    assert ours.sum().to_numpy() == approx(theirs.sum().to_numpy(), rel=0.003)
    small = [["population", 2000, 2001, 2003], [60, 10, 20, 99]]
    assert F.MID_YEAR_EXPOSURES(small) == [["exposure", 2000], [60, 15]]
    assert F.MID_YEAR_EXPOSURES(small, "year_end") == [["exposure", 2001], [60, 15]]


def falling(years, rate=0.02):
    return [["mx", *years], *([age, *(0.01 * (1 - rate) ** (year - 2000) for year in years)] for age in (60, 61))]


def test_a_steady_fall_is_found_by_both_methods_across_gaps():
    rates = falling([2000, 2001, 2002, 2005])
    assert F.IMPROVEMENT_RATES(rates)[0] == ["improvement", 2001, 2002, 2005]
    assert matrix(F.IMPROVEMENT_RATES(rates, options="smooth=3")).to_numpy() == approx(0.02)
    assert F.IMPROVEMENT_RATES(rates, "regression")[1] == approx([60, 0.02, 0, 4], abs=1e-12)


def test_excluded_years_and_zeros_are_left_out():
    rates = falling(range(2000, 2006))
    rates[1][3], rates[2][1] = 0.5, 0
    result = F.IMPROVEMENT_RATES(rates, "regression", options="exclude=2002")
    assert [row[1::2] for row in result[1:]] == [[approx(0.02), 5], [approx(0.02), 4]]


def test_regression_and_volatility_match_other_libraries():
    from scipy.stats import linregress
    from statsmodels.tsa.stattools import acf

    rates = F.DEATH_RATES.run_example()
    series = matrix(rates).loc[70]
    line = linregress(series.index.astype(float), np.log(series))
    expected = [70, 1 - np.exp(line.slope), np.exp(line.slope) * line.stderr, 39]
    assert F.IMPROVEMENT_RATES(rates, "regression", 70)[1] == approx(expected)
    changes = -series.pct_change().dropna()
    assert F.IMPROVEMENT_RATES(rates, ages=70)[1][1:] == approx(list(changes))
    assert F.MORTALITY_VOLATILITY(rates, 70)[1] == approx([70, changes.mean(), changes.std(), acf(changes)[1], 38])
