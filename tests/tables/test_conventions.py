"""The conventions on years, bases and the end of a table, each against a closed form."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.results import table
from tests.shared_files import hmd, shared_table
from tests.tables.ranges import column, surface
from xlmort import InputError
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import greece
from xlmort.functions import ANNUITY_DUE, CONVERT_RATES, DEATH_RATES, LIFE_EXPECTANCY, LIFE_TABLE


def improving(age, year):
    return 0.01 * math.exp(0.1 * (age - 60) - 0.02 * (year - 2020))


FLAT = column("mx", 60, [0.1] * 41)
PROJECTION = surface(improving, range(60, 121), range(2020, 2081))


@pytest.mark.parametrize("age", [60, 72.3, 99.99, 100])
def test_a_constant_force_has_the_same_expectation_at_every_age(age):
    assert LIFE_EXPECTANCY(FLAT, age) == approx(10, rel=1e-12)
    assert LIFE_EXPECTANCY(FLAT, age, term=52.5) == approx(10 * (1 - math.exp(-5.25)), rel=1e-12)
    assert LIFE_EXPECTANCY(FLAT, age, options="curtate") == approx(1 / math.expm1(0.1), rel=1e-12)
    assert LIFE_EXPECTANCY(FLAT, age, term=2.5, options="curtate") == approx(math.exp(-0.1) + math.exp(-0.2))


@pytest.mark.parametrize("age", [60, 65.25, 69.5])
def test_qx_and_lx_spread_deaths_uniformly(age):
    lx = column("lx", 60, [100 - 10 * i for i in range(11)])
    qx = column("qx", 60, [1 / (10 - i) for i in range(10)])
    for rows in (lx, qx, lx[1:], qx[1:]):
        assert LIFE_EXPECTANCY(rows, age) == approx((70 - age) / 2, rel=1e-12)


def test_expectations_match_lifecontingencies():
    lx = shared_table("reference/soa08_lx.csv")
    rows = [["Age", "lx"], *lx.to_numpy().tolist()]
    cases = shared_table("reference/lifecontingencies_soa08.csv").query("function.str.startswith('exn_')")
    assert len(cases) > 5
    for case in cases.itertuples():
        term, options = None if math.isnan(case.n) else case.n, f"curtate={case.function == 'exn_curtate'}"
        assert LIFE_EXPECTANCY(rows, case.x, term=term, options=options) == approx(case.value, rel=1e-9)


@pytest.mark.parametrize(
    ("options", "a0"),
    [
        ("sex=male", 0.14929 - 1.99545 * 0.01),
        ("sex=female", 0.14903 - 2.05527 * 0.01),
        (None, (0.14929 + 0.14903 - 4.05072 * 0.01) / 2),
        ("a0=0.1", 0.1),
    ],
)
def test_infants_follow_andreev_and_kingkade(options, a0):
    result = table(LIFE_TABLE([["Age", "mx"], [0, 0.01], [1, 0.2], ["2+", 0.1]], options=options))
    assert result["qx"][:2].tolist() == approx([0.01 / (1 + (1 - a0) * 0.01), 1 - math.exp(-0.2)], rel=1e-12)


def test_an_open_age_keeps_its_force_and_its_label():
    assert LIFE_TABLE([["Age", "mx"], [109, 0.6], ["110+", 0.8]])[-1][:3] == ["110+", 0.8, 1.0]
    assert LIFE_TABLE(column("mx", 109, [0.6, 0.8]))[-1][0] == 110
    assert LIFE_EXPECTANCY(column("qx", 99, [0.3, 0.5]), 100) == approx(1 / math.log(2))
    assert LIFE_EXPECTANCY([["Age", "mx"], [75, 0.05], [80, 0.1], [85, 0.2]], 85) == approx(5)
    assert LIFE_EXPECTANCY([["Age", "qx", "ax"], [84, 0.1, 0.5], ["85+", 1, 6.0]], 85) == approx(6)


def test_a_table_ends_at_certain_death_or_at_last_age():
    assert LIFE_EXPECTANCY(column("qx", 99, [0.3, 1]), 100.5) == approx(0.25)
    assert LIFE_TABLE(column("mx", 80, [0.1, 40, 0.3]))[-1][:3] == [81, 40, 1.0]
    short = column("qx", 60, [0.1, 0.1, 0.1])
    assert LIFE_EXPECTANCY(short, 60, options="last_age=62; curtate") == approx(0.9 + 0.81)
    assert LIFE_EXPECTANCY(short, 60, term=3, options="curtate") == approx(0.9 + 0.81 + 0.729)
    assert LIFE_EXPECTANCY(column("lx", 88, [100, 80]), 89, options="last_age=89") == approx(0.5)
    whole_years = sum(math.exp(-0.1 * k) for k in range(1, 6))
    assert LIFE_EXPECTANCY(FLAT, 100, options="last_age=105; curtate") == approx(whole_years)


def test_blanks_after_age_100_leave_the_last_rate_open():
    assert LIFE_EXPECTANCY([*FLAT, [101, None], ["102+", None]], 60) == approx(10)


def test_period_reads_a_column_and_cohort_the_diagonal():
    def curtate(rate):
        return np.exp(-np.cumsum([rate(k) for k in range(56)])).sum()

    period, cohort = curtate(lambda k: improving(65 + k, 2022)), curtate(lambda k: improving(65 + k, 2022 + k))
    assert LIFE_EXPECTANCY(PROJECTION, 65, 2022, options="curtate") == approx(period)
    assert LIFE_EXPECTANCY(PROJECTION, 65, 2022, "cohort", options="curtate") == approx(cohort)
    assert LIFE_EXPECTANCY(PROJECTION, 65, basis="cohort", options="curtate; born=1957") == approx(cohort)
    assert table(LIFE_TABLE(PROJECTION, 2022, "cohort", "from_age=65"))["mx"][10] == approx(improving(75, 2032))


def test_a_cohort_in_an_open_group_meets_each_years_rate():
    rows = surface(improving, [83, 84, "85+"], range(2020, 2060))
    assert table(LIFE_TABLE(rows, 2020, "cohort"))["mx"][12] == approx(improving(85, 2032))


def test_a_cohort_that_has_reached_120_needs_no_more_years():
    longer = surface(improving, range(60, 131), range(2020, 2081))
    assert LIFE_EXPECTANCY(longer, 60, 2020, "cohort") == approx(LIFE_EXPECTANCY(PROJECTION, 60, 2020, "cohort"))


def test_a_select_life_moves_to_the_ultimate_rates():
    rows = [
        ["select_qx", 1, 2, "ultimate_age", "ultimate"],
        [60, 0.1, 0.2, 62, 0.5],
        [61, 0.15, 0.25, 63, 0.6],
        [None, None, None, 64, 1],
    ]
    assert table(LIFE_TABLE(rows))["qx"].tolist() == [0.1, 0.2, 0.5, 0.6, 1]
    assert table(LIFE_TABLE(rows, options="from_age=61"))["qx"].tolist() == [0.15, 0.25, 0.6, 1]
    assert table(LIFE_TABLE(rows, options="duration=1"))["qx"].tolist() == [0.2, 0.5, 0.6, 1]
    assert LIFE_EXPECTANCY(rows, 61, options="duration=1; curtate") == approx(0.8 + 0.4 + 0.16)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((column("mx", 60, [0.1] * 30), 60), "stops at age 89.*CLOSE_TABLE"),
        ((column("lx", 60, [100, 90, 80]), 60), "no lx after age 62.*CLOSE_TABLE"),
        ((column("mx", 98, [0.3, None, 0.5]), 98), "no rate at age 99"),
        ((column("mx", 98, [None, 0.3, 0.5]), 98), "no rate at age 98"),
        ((column("mx", 98, [0.3, 0.4, None]), 98), "no rate at age 100"),
        ((column("mx", 99, [0.3, 0.0]), 99), "zero rate in the open group"),
        (([["Age", "mx"], [84, 0.1], ["85+", 0.2]], 90), "inside the open group 85.*CLOSE_TABLE"),
        ((FLAT, 100.5), "inside the open group 100"),
        ((FLAT, 59), "age is 59, but mortality has ages 60 to 100"),
        ((column("qx", 60, [0.1, 1, 0.3]), 62), "stops at age 62"),
        ((FLAT, 60, 2020), "table with no years"),
        ((FLAT, 60, None, "cohort"), "has no years"),
        ((PROJECTION, 65), "year is blank"),
        ((PROJECTION, 65, 2019), "year is 2019"),
        ((PROJECTION, 65, 2040, "cohort"), "no year 2081.*Project to 2095"),
        ((PROJECTION, 65, 2020, None, None, "born=1955"), "both given"),
        ((surface(improving, [60, 61], [2020], "rate"), 60), "does not say what it holds"),
        ((FLAT, 60, None, None, None, "fractions=0.5"), "method=chiang"),
        ((FLAT, 60, None, None, None, "method=chiang; fractions=2.5"), "outside 0 to 1"),
        ((FLAT, 60, None, None, None, "duration=2"), "not a select table"),
        ((FLAT, 65, None, None, None, "last_age=64"), "last_age is 64"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        LIFE_EXPECTANCY(*arguments)


@pytest.mark.parametrize("country", ["ISL", "BEL"])
def test_raw_rates_give_a_plausible_value_or_name_the_cure(country):
    rates = DEATH_RATES(*hmd(country))
    results = LIFE_EXPECTANCY(rates, 0, [rates[0][1:]])[0]
    assert all("CLOSE_TABLE" in str(each) if isinstance(each, InputError) else 15 < each < 83 for each in results)
    assert any(isinstance(each, float) for each in results)


@pytest.mark.parametrize("measure", ["mx", "qx"])
@pytest.mark.parametrize("options", ["", "method=hmd", "method=chiang; fractions=0.1 0.4", "a0=0.2"])
def test_on_rates_that_never_change_a_cohort_in_groups_has_the_period_table(measure, options):
    year = CONVERT_RATES([[row[0], row[-1]] for row in matrix_rows(greece())], measure)
    rows = [[measure, *range(2000, 2130)], *([age, *[rate] * 130] for age, rate in year[1:])]
    ages = [[0, 3, 62.5, 65, 85]]
    period = LIFE_EXPECTANCY(rows, ages, 2000, "period", None, options)[0]
    assert LIFE_EXPECTANCY(rows, ages, 2000, "cohort", None, options)[0] == approx(period, rel=1e-9)
    prices = [ANNUITY_DUE(rows, 65, 0.03, None, 2000, options=f"basis={b}", factor=0.8) for b in ("period", "cohort")]
    assert prices[0] == approx(prices[1], rel=1e-9)
