"""The small cases and the publishers' own files, with the figures of their READMEs."""

import csv

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests import soa_collection
from tests.results import matrix, table
from tests.shared_files import shared, shared_table
from xlmort import InputError, ModelWarning
from xlmort import functions as F
from xlmort.data.files import FileHints, HintNeeded, SeriesNeeded, list_series, read_file, read_scale, read_table


def imported(name, series=None):
    return read_file(shared(f"cases/{name}"), series).rows


def pasted(name):
    """As a spreadsheet holds it: numbers as numbers."""
    text = shared(f"cases/{name}").read_text(encoding="utf-8")

    def cell(typed):
        try:
            return float(typed.replace(",", ".") if text.count(";") > 1 else typed)
        except ValueError:
            return typed or None

    return [[*map(cell, row)] for row in csv.reader(text.splitlines(), delimiter=";" if text.count(";") > 1 else ",")]


def published(name, series=None, **hints):
    return read_table(shared(f"data/publishers/{name}"), series, FileHints(**hints)).rows


FIGURES = [
    ("select_textbook_q.csv", lambda t: F.LIFE_INSURANCE(t, 60, 0, 3), 0.058906),
    ("select_uk_rows.csv", lambda t: F.LIFE_INSURANCE(t, 60, 0, 3), 0.058906),
    ("select_textbook_l.csv", lambda t: F.SURVIVAL(t, 60, 2), 0.97),
    ("select_textbook_l.csv", lambda t: F.SURVIVAL(t, 60, 4), 0.9),
    ("ultimate_by_issue_age.xml", lambda t: F.LIFE_INSURANCE(t, 60, 0, 3), 0.058906),
    ("uk_select_ultimate.xml", lambda t: F.LIFE_INSURANCE(t, 60, 0, 3), 0.058906),
    ("generation_survivors.xml", lambda t: F.ANNUITY_DUE(t, 61, 0, 3, options="born=1950"), 2.428571),
    ("cohort_sheet.csv", lambda t: F.SURVIVAL(t, 1, 2, options="born=1981; measure=qx; per=100000"), 0.56),
    ("cohort_sheet.csv", lambda t: F.SURVIVAL(t, 1, 2, options="born=1981"), 0.56),
    ("generation_lx.csv", lambda t: F.ANNUITY_DUE(t, 62, 0, options="born=1950"), 1.6),
    ("folded_table.csv", lambda t: F.SURVIVAL(t, 0, 3), 0.36),
]


@pytest.mark.parametrize(("name", "value", "right"), FIGURES)
def test_cases_reach_their_figures_as_files_and_as_ranges(name, value, right):
    assert value(imported(name)) == approx(right, abs=5e-7)
    if name.endswith(".csv"):
        assert value(pasted(name)) == approx(right, abs=5e-7)


def test_an_abridged_table_is_joined_and_its_open_group_is_warned_of():
    with pytest.warns(ModelWarning, match=r"open group 15\+"):
        assert F.SURVIVAL(imported("abridged_split.xml"), 1, 1) == approx(0.99)


def test_factors_are_never_priced():
    factors = imported("factors_as_qx.xml")
    for rows in (factors, [["Age", "qx"], *factors[1:]], factors[1:]):
        with pytest.raises(InputError, match="factor"):
            F.ANNUITY_DUE(rows, 60, 0, options="measure=qx")


@pytest.mark.parametrize(
    ("name", "count", "series", "age", "qx"),
    [
        ("unnamed_series.xml", 2, "Pensioners", 60, 0.008),
        ("named_columns.csv", 2, "Healthy Annuitant", 61, 0.009),
        ("flags_no_age_header.csv", 2, "female", 1, 0.0002),
        ("three_header_rows.csv", 6, "Select, Loaded, Frauen", 61, 0.003),
        ("subheader_below_age.csv", 4, "male loaded", 60, 0.006),
    ],
)
def test_cases_that_offer_a_choice(name, count, series, age, qx):
    assert len(list_series(shared(f"cases/{name}"))) == count
    assert F.SURVIVAL(imported(name, series), age, 1, options="measure=qx") == approx(1 - qx)
    if name.endswith(".csv"):
        assert F.SURVIVAL(pasted(name), age, 1, options=f"measure=qx; series={series}") == approx(1 - qx)
        with pytest.raises(InputError, match="series"):
            F.SURVIVAL(pasted(name), age, 1, options="measure=qx")


def test_cases_that_are_matrices():
    for name, series, rows in (
        ("year_word.csv", None, [["value", 1981, 1982, 1983], [60, 1000, 990, 980], [61, 1100, 1090, 1080]]),
        ("html_age.csv", "Female", [["mx", 2019], [0, 0.003], ["1-4", 0.0001], ["5+", 0.012]]),
        (
            "improvement_scale.csv",
            None,
            [["improvement", 2028, 2029, 2030], *([x, 0.02, 0.015, 0.01] for x in (20, 21, 22))],
        ),
    ):
        assert imported(name, series) == F.MORT_MATRIX(pasted(name), series) == rows
    assert list_series(shared("cases/html_age.csv")) == ["Male", "Female"]
    improved = F.APPLY_IMPROVEMENT([["Age", "qx"], [20, 0.001]], 2027, pasted("improvement_scale.csv"), "2031 to 2031")
    assert improved[1][1] == approx(0.001 * 0.98 * 0.985 * 0.99**2)


@pytest.mark.parametrize(("name", "series"), [("TGF05-TGH05.xls", "TGH05"), ("t1578.xml", None)])
def test_the_french_generation_table(name, series):
    men = published(name, series)
    assert F.ANNUITY_DUE(men, 65, 0.02, options="born=1960") == approx(19.9729, abs=5e-5)
    assert F.LIFE_EXPECTANCY(men, 65, options="born=1960; curtate") == approx(24.95, abs=5e-3)
    with pytest.raises(InputError, match=r"from_age=3\d"):
        F.LIFE_TABLE(men, options="born=1960")


def test_am92():
    am92 = published("t2360.xml")
    assert F.ANNUITY_DUE(am92, 60, 0.04) == approx(14.167, abs=5e-4)
    assert F.ANNUITY_DUE(am92, 60, 0.04, duration=2) == approx(14.134, abs=5e-4)


def test_ultimate_rates_keyed_by_issue_age_are_those_of_the_table_that_they_extend():
    extended, basic = ({row[-2]: row[-1] for row in published(name)[1:]} for name in ("t3601.xml", "t363.xml"))
    assert [extended[age] for age in range(15, 101)] == approx([basic[age] for age in range(15, 101)], abs=2e-8)


@pytest.mark.parametrize(
    ("name", "series", "hints", "e0", "within"),
    [
        ("Sterbetafel2022-2024.csv", "men", {}, 78.47, 0.01),
        ("NZ_cohorts_male.xlsx", None, {"sheet": "1900"}, 58.2, 0.06),
        ("AT_Geglaettete_2016_2022.ods", "Frauen", {"sheet": "2020-2022"}, 83.753, 0.01),
        ("WHO_GHO_xmart.csv", "Male, 2015", {}, 61.037, 0.1),
    ],
)
def test_life_tables_give_their_own_life_expectancies(name, series, hints, e0, within):
    rows = published(name, series, **hints)
    assert table(rows)["ex"][0] == approx(e0, abs=5e-4)
    assert F.LIFE_EXPECTANCY(rows, 0) == approx(e0, abs=within)


def test_who_rates_by_year():
    assert F.LIFE_EXPECTANCY(published("WHO_GHO_xmart.csv", "Female, mx"), 0, 2015) == approx(62.346, abs=0.1)


def test_the_dutch_projection_needs_its_measure():
    with pytest.raises(HintNeeded, match="--measure qx"):
        published("AG2022.xlsx", "F", sheet="AG2022")
    ours = matrix(published("AG2022.xlsx", "female", sheet="AG2022", measure="qx"))
    theirs = shared_table("bases/nl_ag_published.csv").query("edition == 'AG2022' and sex == 'F'")
    assert len(theirs) > 100
    np.testing.assert_allclose(
        [ours.loc[cell] for cell in zip(theirs.age, theirs.year, strict=True)], theirs.q, rtol=1e-9
    )


@pytest.mark.parametrize(
    ("name", "series", "hints", "age", "qx"),
    [
        ("SOA_RP-2014.xlsx", "Total Dataset, Males, Healthy Annuitant", {}, 50, 0.004064),
        ("t3123.xml", "Healthy Annuitant", {}, 50, 0.004064),
        ("SOA_GAM-1971-Male.xls", None, {}, 5, 0.000456),
        ("DAV2008T.csv", "Frauen, 1. Ordnung, Raucher", {}, 1, 0.000419),
        ("DAV_2004R.xlsx", "Aggregattafel, 1. Ordnung, Männer", {"sheet": "Basistafeln"}, 1, 0.000317),
        ("USA_2012IAM.csv", "Basic, Female", {}, 1, 0.00045),
        ("AF92.csv", None, {}, 0, 1 - 0.999831774957655),
        ("AT_insured_experience_2012-16.csv", "(all), (all), EE, qx, smooth", {}, 1, 3.360965097879379e-4),
    ],
)
def test_named_tables(name, series, hints, age, qx):
    assert 1 - F.SURVIVAL(published(name, series, **hints), age, 1) == approx(qx)


def test_a_select_table_by_attained_age_with_no_ultimate_column():
    theirs = pd.read_excel(shared("data/publishers/lifelib_mort_table.xlsx"), index_col=0).to_numpy()
    rates = [theirs[40 - 18 + k, min(k, 5)] for k in range(10)]
    assert F.SURVIVAL(published("lifelib_mort_table.xlsx"), 40, 10) == approx(np.prod(1 - np.array(rates)), rel=1e-12)


def test_scales():
    def scale(name, series=None, **hints):
        return read_scale(shared(f"data/publishers/{name}"), series, FileHints(**hints)).rows

    men = matrix(scale("SOA_MP-2014.xlsx", "Males"))
    assert (men.index.name, men.shape, men.loc[20, 1951], men.loc[20, 2030]) == (
        "improvement",
        (101, 80),
        -0.0157,
        0.01,
    )
    assert scale("scaleG2.csv", "Female") == scale("USA_2012IAM.csv", "G2y")
    trend = scale("DAV_2004R.xlsx", "Männer, 1. Ordnung", sheet="Trends", measure="improvement")
    assert trend[1][1] == approx(1 - np.exp(-0.03304), abs=1e-6)
    with pytest.raises(InputError, match="holds factor, not an improvement scale"):
        scale("t3139.xml")
    with pytest.raises(SeriesNeeded, match="Employee; Healthy Annuitant; Disabled Retiree"):
        published("t3123.xml")


SAMPLE = (
    47, 352, 357, 364, 754, 811, 950, 1041, 1076, 1158, 1440, 1447, 1473, 1505, 1577, 2034, 2153, 2319, 2362, 2370,
    2745, 2855, 2921, 2965, 3602,
)  # fmt: skip


@pytest.mark.parametrize("number", SAMPLE)
def test_one_of_each_kind_in_the_soa_collection(number):
    if not (files := soa_collection.collection()):
        pytest.skip("needs pymort")
    _, outcomes = soa_collection.examine(number, files[number])
    assert outcomes and {outcome for outcome, _ in outcomes} <= {"priced", "not priced"}, outcomes
