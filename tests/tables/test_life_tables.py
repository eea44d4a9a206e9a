"""Life tables against the HMD's, Bozikas's and Vasileiou's, and against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.results import table
from tests.shared_files import hmd, hmd_matrix, hmd_table, shared_table
from xlmort.core.axes import Axis
from xlmort.core.surface import Sex
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import greece
from xlmort.functions import CLOSE_TABLE, DEATH_RATES, LIFE_EXPECTANCY, LIFE_TABLE
from xlmort.tables.life_table import expectancies
from xlmort.tables.survival.intervals import Conversion, ConversionMethod

PERIOD_FILES = [
    ("USA_2021/mltper_1x1.txt", "male"),
    ("USA_2021/fltper_1x1.txt", "female"),
    ("SWE_2021/mltper_1x1.txt", "male"),
]


def published_ex(name, age):
    rows = hmd_table(name).query("Age == @age")
    return rows["Year"].astype(float).to_numpy(), rows["ex"].astype(float).to_numpy()


def largest_error(rates, name, age, options=None, since=0):
    years, published = published_ex(name, str(age))
    kept = years >= since
    return np.abs(LIFE_EXPECTANCY(rates, age, [years[kept].tolist()], options=options)[0] - published[kept]).max()


@pytest.mark.parametrize(("name", "sex"), PERIOD_FILES)
@pytest.mark.parametrize("age", [0, 65])
def test_every_hmd_period_table(name, sex, age):
    rates = hmd_matrix(name, "mx", "mx")
    assert largest_error(rates, name, age) < 0.03
    assert largest_error(rates, name, age, f"method=hmd; sex={sex}") < 0.01


@pytest.mark.parametrize(("country", "since"), [("USA_2021", 1933), ("SWE_2021", 1900)])
@pytest.mark.parametrize("age", [0, 65])
def test_hmd_tables_from_raw_deaths_and_exposures(country, since, age):
    closed, name = CLOSE_TABLE(DEATH_RATES(*hmd(country))), f"{country}/mltper_1x1.txt"
    assert largest_error(closed, name, age, since=since) < 0.03


@pytest.mark.parametrize(("options", "tolerance"), [(None, 0.04), ("method=hmd; sex=male", 0.02)])
def test_hmd_abridged_tables(options, tolerance):
    # The HMD condenses its single-age tables, so group rates alone cannot return them exactly.
    name = "USA_2021/mltper_5x1.txt"
    rates = hmd_matrix(name, "mx", "mx")
    for age, label in ((0, "0"), (65, "65-69")):
        years, published = published_ex(name, label)
        assert LIFE_EXPECTANCY(rates, age, [years.tolist()], options=options)[0] == approx(published, abs=tolerance)


def test_hmd_abridged_tables_differ_only_by_their_ax():
    # Given the HMD's own ax, only the file's rounding is left, which averages out over its 87 years.
    widths, errors = np.array([1, 4, *[5] * 21]), []
    for _, year in hmd_table("USA_2021/mltper_5x1.txt").groupby("Year"):
        fractions = " ".join(map(str, year["ax"].astype(float).to_numpy()[:-1] / widths))
        rates = [["Age", "mx"], *year[["Age", "mx"]].values.tolist()]
        errors.append(
            LIFE_EXPECTANCY(rates, 0, options=f"method=chiang; fractions={fractions}") - float(year["ex"].iloc[0])
        )
    assert abs(np.mean(errors)) < 3 * np.std(errors) / math.sqrt(len(errors))


def test_hmd_cohort_tables_read_back():
    for _, rows in list(hmd_table("SWE_2021/mltcoh_1x1.txt").groupby("Year"))[::4]:
        cells = [list(rows.columns[1:]), *([None if cell == "." else cell for cell in row[1:]] for row in rows.values)]
        published = rows["ex"].iloc[[0, 65]].astype(float).tolist()
        assert LIFE_EXPECTANCY(cells, [[0, 65]])[0] == approx(published, abs=0.01)


def test_bozikas_twenty_abridged_tables():
    groups = shared_table("published/greece_abridged_life_tables.csv").groupby(["Year", "sex"])
    assert len(groups) == 20
    for (_, sex), rows in groups:
        rates = [["Age", "mx"], *rows[["Age", "mx"]].values.tolist()]
        result = table(LIFE_TABLE(rates, options=f"method=chiang; sex={sex}"))
        assert result["ex"].to_numpy() == approx(rows["ex"].to_numpy(), abs=0.01)
        assert result["lx"].to_numpy() == approx(rows["lx"].to_numpy(), abs=13.5)
        assert result["Age"].astype(str).tolist() == rows["Age"].tolist()


def test_vasileiou_swedish_men():
    printed = shared_table("published/sweden_cohort_period_ex.csv").query("sex == 'male'")
    period = hmd_matrix("SWE_2021/mltper_1x1.txt", "mx", "mx")
    cohorts = hmd_table("SWE_2021/mltcoh_1x1.txt")
    for row in printed.itertuples():
        found = LIFE_EXPECTANCY(period, row.Age, row.Year, options="method=hmd; sex=male")
        assert found == approx(row.period_ex, abs=0.01)
        if len(own := cohorts[cohorts["Year"] == str(row.Year)]):
            cells = [["Age", "qx", "ax"], *own[["Age", "qx", "ax"]].replace(".", None).values.tolist()]
            assert LIFE_EXPECTANCY(cells, row.Age) == approx(row.cohort_ex, abs=0.01)


def test_each_method_gives_its_own_formula():
    rates = [["Age", "mx"], [0, 0.04], ["1-4", 0.002], ["5-9", 0.00011], ["10+", 0.02]]

    def q(options):
        return table(LIFE_TABLE(rates, options=options))["qx"].tolist()

    m = 0.00011
    assert q("method=greville")[2] == approx(m / (1 / 5 + m * (0.5 + 5 / 12 * (m - 0.095))), rel=1e-12)
    assert q("method=fergany")[:3] == approx([1 - math.exp(-x) for x in (0.04, 0.008, 0.00055)], rel=1e-10)
    assert q("method=classical")[:2] == approx([0.04 / (1 + 0.7 * 0.04), 2 * 0.008 / 2.008], rel=1e-12)
    given = q("method=chiang; fractions=0.09 0.41")
    assert given[:3] == approx([0.04 / 1.0364, 0.008 / (1 + 0.59 * 0.008), 0.00055 / 1.000275], rel=1e-12)
    later = table(LIFE_TABLE(rates, options="method=chiang; fractions=0.09 0.41; from_age=1"))
    assert later["qx"][0] == given[1]


def test_the_classical_table_from_probabilities():
    rows = [["Age", "qx"], [0, 0.05], [1, 0.01], [2, 0.2], [3, 1]]
    result = table(LIFE_TABLE(rows, options="method=classical"))
    lx = result["lx"]
    assert result["nLx"][:3].tolist() == approx(
        [0.3 * lx[0] + 0.7 * lx[1], 0.4 * lx[1] + 0.6 * lx[2], (lx[2] + lx[3]) / 2]
    )


@pytest.mark.parametrize("method", list(ConversionMethod))
def test_many_tables_at_once_equal_one_at_a_time(method):
    rates = greece(Sex.FEMALE)
    together = expectancies(rates.values.T, rates.ages, Conversion(method, Sex.FEMALE))
    alone = table(LIFE_TABLE(matrix_rows(rates), 1990, options=f"method={method}; sex=female"))
    assert together[1990 - 1961] == approx(alone["ex"].to_numpy(), rel=1e-12)


@given(st.lists(st.floats(1e-9, 50), min_size=1, max_size=12), st.floats(0.05, 2))
def test_many_adult_tables_at_once_are_integrals_of_a_force_that_is_constant_in_each_year(forces, last):
    mx = np.minimum([*forces, last], 40.0)
    reached = np.exp(-np.append(0.0, mx[:-1]).cumsum())
    exact = reached[:-1] @ (-np.expm1(-mx[:-1]) / mx[:-1]) + reached[-1] / last
    ages = Axis.single(60 + np.arange(len(mx)), open=True)
    assert expectancies(np.array([[*forces, last]]), ages)[0, 0] == approx(exact, rel=1e-12)
    # A zero anywhere sends every table the general way, through ax.
    with_a_zero = np.array([[*forces, last], [0.0] * len(forces) + [last]])
    assert expectancies(with_a_zero, ages)[:, 0] == approx([exact, len(forces) + 1 / last], rel=1e-11)


def test_many_tables_give_nan_below_a_blank():
    ex = expectancies(np.array([[0.1, np.nan, 0.5], [0.1, 0.1, 0.1]]), Axis.single([60, 61, 62], open=True))
    assert np.isnan(ex[0, :2]).all()
    assert ex[0, 2] == 2
    assert ex[1] == approx(10)


@given(
    st.lists(st.floats(0, 1) | st.floats(0, 0.01) | st.just(40.0), min_size=1, max_size=30),
    st.sampled_from(list(ConversionMethod)),
    st.sampled_from([1, 5]),
    st.sampled_from(["mx", "qx"]),
)
def test_any_table_is_coherent_and_reads_back(rates, method, width, measure):
    labels = [i if width == 1 else f"{5 * i}-{5 * i + 4}" for i in range(len(rates))]
    values = rates if measure == "mx" else [min(rate, 1) for rate in rates]
    rows = [["Age", measure], *map(list, zip(labels, values, strict=True)), [f"{width * len(rates)}+", 0.3]]
    cells = LIFE_TABLE(rows, options=f"method={method}")
    result = table(cells)
    assert result["qx"].between(0, 1).all()
    assert (np.diff(result["lx"]) <= 0).all()
    assert result["dx"].sum() == approx(100_000)
    assert (result["mx"] * result["nLx"]).to_numpy() == approx(result["dx"].to_numpy(), abs=1e-6)
    assert table(LIFE_TABLE(cells))["ex"].to_numpy() == approx(result["ex"].to_numpy(), rel=1e-9)
