"""Every real file, with figures from SOURCES.md or from the file itself."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.results import matrix, table
from tests.shared_files import SHARED, shared
from xlmort import InputError
from xlmort import functions as F
from xlmort.core.surface import Measure
from xlmort.data.files import SeriesNeeded, list_series, read_file, read_matrix

HMD_FILES = sorted(path.relative_to(SHARED).as_posix() for path in SHARED.glob("data/hmd/*/*.txt")) or ["data/hmd"]
CORNERS = {
    "Deaths": "deaths",
    "Exposures": "exposure",
    "Mx": "mx",
    "cMx": "cohort_mx",
    "cExposures": "cohort_exposure",
    "Population": "population",
    "mltper": "qx",
    "fltper": "qx",
    "mltcoh": "cohort_qx",
}


def rows(name, series=None):
    return read_file(shared(f"data/{name}"), series).rows


@pytest.mark.parametrize("name", [name for name in HMD_FILES if "E0per" not in name])
def test_every_cell_of_an_hmd_file(name):
    path = shared(name)
    theirs = pd.read_csv(path, sep=r"\s+", skiprows=2, na_values=".", dtype={"Year": str, "Age": str})
    theirs = theirs[~theirs["Year"].str.endswith("-")]
    column = "qx" if "qx" in theirs else "Male"
    ours = matrix(read_file(path, column).rows)
    assert ours.index.name == CORNERS[path.stem.partition("_")[0]]
    assert list(map(str, ours.index)) == list(theirs["Age"].unique())
    assert list(map(str, ours.columns)) == [year.rstrip("+") for year in theirs["Year"].unique()]
    np.testing.assert_allclose(ours.to_numpy().T.ravel(), theirs[column].to_numpy(), rtol=1e-14)


def test_hmd_life_expectancies():
    assert rows("hmd/USA_2021/E0per.txt", "female")[-1] == [2019, 81.72]
    assert matrix(rows("hmd/USA_2021/mltper_1x1.txt", "ex")).loc[0, 2019] == 76.59
    life_table = rows("hmd/SWE_2021/mltper_1x1.txt", "2020")
    assert life_table[0] == ["Age", "mx", "qx", "ax", "lx", "dx", "nLx", "Tx", "ex"]
    assert F.LIFE_EXPECTANCY(life_table, 0) == approx(80.60, abs=0.01)
    assert rows("hmd/USA_2021/mltper_5x1.txt", "Lx")[0][0] == "nLx"


def test_a_cohort_file_is_followed_along_its_diagonal_and_refused_for_a_model():
    cohorts = rows("hmd/SWE_2021/mltcoh_1x1.txt", "mx")
    assert F.LIFE_EXPECTANCY(cohorts, 0, 1929, "cohort", 100) == approx(69.50, abs=0.05)
    with pytest.raises(InputError, match="year of birth"):
        read_matrix(shared("data/hmd/USA_2021/cMx_1x1.txt"), "Male", Measure.MX)


def test_a_series_must_be_picked_and_must_be_true_of_the_file():
    deaths, men = shared("data/hmd/GRC/Deaths_1x1.txt"), shared("data/hmd/USA_2021/mltper_5x1.txt")
    with pytest.raises(SeriesNeeded, match=r"^Deaths_1x1\.txt holds 3 series.*Female; Male; Total") as refusal:
        read_file(deaths)
    assert list(refusal.value.series) == list_series(deaths) == ["Female", "Male", "Total"]
    assert read_file(deaths, "WOMEN").series == "Female"
    assert read_matrix(men, "male", Measure.MX).values[0, 0] == 0.06818
    with pytest.raises(InputError, match='no series "female"'):
        read_matrix(men, "female", Measure.MX)
    with pytest.raises(InputError, match="holds deaths, not exposures"):
        read_matrix(deaths, "Male", Measure.EXPOSURE)


@pytest.mark.parametrize(
    "name",
    [
        "ew_male_deaths",
        "ew_male_exposures",
        *(f"france_{sex}_{what}" for sex in ("male", "female") for what in ("rates", "exposures")),
    ],
)
def test_plain_matrices(name):
    theirs = pd.read_csv(shared(f"data/matrices/{name}.csv"), index_col=0)
    np.testing.assert_allclose(matrix(rows(f"matrices/{name}.csv")).to_numpy(), theirs.to_numpy(), rtol=1e-14)


@pytest.mark.parametrize(("series", "country", "top"), [("EL", "Greece", "100+"), ("albania", "Albania", "85+")])
def test_eurostat_populations_add_up_to_their_totals(series, country, top):
    name = "other/eurostat/estat_demo_pjan_filtered_en.csv"
    ours = matrix(rows(name, series))
    file = pd.read_csv(shared(f"data/{name}"))
    totals = file[(file["geo"] == country) & (file["age"] == "Total")].set_index("TIME_PERIOD")["OBS_VALUE"]
    assert (ours.index.name, ours.index[0], ours.index[-1]) == ("population", 0, top)
    assert ours.sum(skipna=False).to_dict() == totals[ours.columns].to_dict()


def test_eurostat_life_expectancy():
    austria = matrix(rows("other/eurostat/demo_mlexpec.tsv", "female Austria"))
    assert (austria.index.name, austria.index[-1], austria.loc[1, 2017], austria.loc[1, 1970]) == (
        "ex",
        "85+",
        83.2,
        74.1,
    )
    with pytest.raises(InputError, match="holds ex, not deaths"):
        read_matrix(shared("data/other/eurostat/demo_mlexpec.tsv"), "M,EL", Measure.DEATHS)


@pytest.mark.parametrize(("sex", "e0"), [("male", 79.37), ("Females", 83.06)])
def test_ons_life_tables(sex, e0):
    life_table = rows("other/ons/nationallifetables3yearuk.xlsx", f"{sex}, 2017-2019")
    assert (life_table[0], life_table[1][-1], life_table[-1][0]) == (["Age", "mx", "qx", "lx", "dx", "ex"], e0, 100)
    assert F.LIFE_EXPECTANCY(life_table, 0) == approx(e0, abs=0.02)


def test_ssa_columns_that_differ_only_in_case():
    name = "other/ssa/PerLifeTables_M_Hist_TR2020.csv"
    assert [rows(name, series)[1][1] for series in ("a(x)", "A(x)", "qx")] == [24.9968, 0.4380, 0.145957]
    life_table = rows(name, "2017")
    printed = table(life_table).set_index("Age")
    assert printed.loc[0, "ex"] == 75.97
    assert F.ANNUITY_DUE(life_table, 65, 0.023) == approx(printed.loc[65, "a(x)"], abs=1e-4)
    with pytest.raises(InputError, match="not central death rates"):
        read_matrix(shared(f"data/{name}"), None, Measure.MX)


def test_cdc_wonder():
    folder = shared("data/other/cdc_wonder")
    deaths = read_file(folder / "Underlying Cause of Death, 1999-2020.txt", "deaths")
    assert deaths.content.values.sum() + 116 == 3_383_729
    assert "116 of unknown age" in deaths.source
    injuries = folder / "Underlying Cause of Death, 1999-2020-year-agegroup-injurymechanism.txt"
    assert read_matrix(injuries, None, Measure.DEATHS).values.sum() == 926_061
    assert read_file(injuries, "Drowning, crude rate").rows[1][:2] == ["1-4", approx(3.3e-5)]
    assert read_file(injuries, "cut/pierce crude rate").rows[1][:2] == ["1-4", ""]  # Unreliable


def test_soa_tables_are_the_same_from_xml_and_csv():
    aggregate, select = rows("other/soa/t17.xml"), rows("other/soa/t1152.xml")
    assert (aggregate, select) == (rows("other/soa/t17.csv"), rows("other/soa/t1152.csv"))
    assert (aggregate[:2], aggregate[-1]) == ([["Age", "qx"], [0, 0.00245]], [100, 1])
    assert (select[0][-3:], select[1][-2:]) == ([25, "ultimate_age", "ultimate"], [25, 0.00039])
    assert F.SURVIVAL(select, 0, 2) == approx((1 - 0.00041) * (1 - 0.00028))
    assert [rows(f"other/soa/t{number}.xml")[1] for number in (2585, 2532)] == [[0, 0.001605], [0, 0.001665]]


def test_soa_improvement_scale():
    scale = matrix(rows("other/soa/t3610.xml"))
    assert (scale.index.name, scale.shape, scale.loc[20, 1951]) == ("improvement", (101, 86), -0.0149)


def test_eiopa_curves():
    name = "other/eiopa/EIOPA_RFR_20211231_Term_Structures.xlsx"
    euro = rows(name, "euro")
    assert (euro[:2], euro[-1]) == ([["Term", "Spot"], [1, -0.00585]], [150, 0.03061])
    assert rows(name, "EUR Spot_NO_VA_shock_UP")[1] == [1, 0.00415]
