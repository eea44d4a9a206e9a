"""APPLY_IMPROVEMENT under publishers' own rules, and on scales that end in noise."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.basis.published_bases import MP_TABLES, by_age, mp_scale, rows_of, us_base
from tests.results import matrix
from tests.shared_files import hmd, shared_table
from xlmort import InputError
from xlmort.functions import (
    APPLY_IMPROVEMENT,
    CLOSE_TABLE,
    DEATH_RATES,
    FITTED_RATES,
    IMPROVEMENT_RATES,
    LC_FIT,
    PROJECT_RATES,
)
from xlmort.functions.example_ranges import TEXTBOOK

SULT = TEXTBOOK.rows()
Q = dict(SULT[1:])
DAV_TRENDS = {
    "first": {"F": "F_first_M"},
    "second": {"F1": "F1_second_M", "F2": "F2_second_M"},
    "inforce": {"F1": "F1_inforce_M", "F2": "F2_inforce_M"},
    "B20": {"F": "F1_inforce_M"},
}


@pytest.mark.parametrize(
    "column",
    ["second_select", "second_aggregate", "inforce_aggregate", "B20_select", "first_select", "first_aggregate"],
)
def test_dav_2004_r_gives_its_workbooks_rates(column):
    tables, expected = shared_table("bases/de_dav2004r_tables.csv"), shared_table("bases/de_dav2004r_expected.csv")
    trends = DAV_TRENDS[column.partition("_")[0]]
    base = by_age(tables, qx=f"q_{column.replace('B20', 'inforce')}_M")
    base[-1] = [121, 1.0]  # the workbook's formulas end the table there, whatever its column holds
    options = "transition=5 to 10" if "F2" in trends else None
    rates = matrix(APPLY_IMPROVEMENT(base, 1999, by_age(tables, **trends), None, options))
    found = np.array([rates.at[row.age, row.year] for row in expected.itertuples()])
    if column.endswith("select"):
        found[:5] *= [0.670538, *[0.876209] * 4]
    assert found == approx(expected[column].to_numpy(), rel=1e-14, abs=0)


def test_the_2012_iar_is_rounded_once():
    """Minnesota Rules 2752.0025. Rounding each year in turn would give 0.000727."""
    g2 = by_age(shared_table("bases/us_base_tables.csv"), improvement="G2_M")
    rates = matrix(APPLY_IMPROVEMENT(us_base("IAM-2012_M"), 2012, g2, None, "decimals=6"))
    assert rates.loc[30, 2012:2014].tolist() == [0.000741, 0.000734, 0.000726]
    assert (
        matrix(APPLY_IMPROVEMENT([["Age", "qx"], [60, 0.00025], [61, 1]], 2012, 0.01, 2013, "decimals=6")).iat[0, 0]
        == 0.000248
    )


@pytest.mark.parametrize("date", [2000.5, "2000-07-01", dt.date(2000, 7, 1), 36708])
def test_a_base_table_dated_in_mid_year_takes_half_of_that_years_improvement(date):
    scale = [["improvement", 2001, 2002, 2003], *([age, 0.04, 0.01, 0.01] for age in (60, 61))]
    rates = matrix(APPLY_IMPROVEMENT(SULT, date, scale, "2000 to 2002"))
    assert rates.loc[65].tolist() == approx([Q[65] / 0.96**0.5, Q[65] * 0.96**0.5, Q[65] * 0.96**0.5 * 0.99])


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(2000, 2030), st.floats(-0.01, 0.05))
def test_a_level_rate_runs_from_any_date(date, rate):
    assert matrix(APPLY_IMPROVEMENT(SULT, date, rate, 2020)).at[70, 2020] == approx(Q[70] * (1 - rate) ** (2020 - date))


def test_option_on_improves_q_on_a_table_of_m():
    rates = APPLY_IMPROVEMENT([["Age", "mx"], [90, 0.2], [91, 0.3]], 2020, 0.1, 2021, "on=qx")
    assert rates[:2] == [["qx", 2021], [90, approx(-np.expm1(-0.2) * 0.9)]]


@pytest.fixture(scope="module")
def us_men():
    rates = DEATH_RATES(*hmd("USA"))
    fit = LC_FIT(*hmd("USA"), None, "50 to 95", "1990 to 2019")
    return rates, fit, CLOSE_TABLE(FITTED_RATES(fit))


@pytest.mark.parametrize("options", [None, "long_term=1.5%"])
@pytest.mark.parametrize(
    ("years", "smooth"), [("2004 to 2023", 1), ("2004 to 2023", 5), ("2018 to 2019", 1), ("2000 to 2019", 1)]
)
def test_one_years_noise_is_not_carried_on(us_men, years, smooth, options):
    noisy = IMPROVEMENT_RATES(us_men[0], None, "50 to 95", years, f"smooth={smooth}")
    with pytest.raises(InputError, match=r'mostly chance, .* "regression"'):
        APPLY_IMPROVEMENT(us_men[2], 2019, noisy, None, options)


def test_noise_within_its_own_years_or_on_request_is_applied(us_men):
    noisy = IMPROVEMENT_RATES(us_men[0], None, "50 to 95", "2004 to 2023")
    within = matrix(APPLY_IMPROVEMENT(SULT, 2019, noisy, "2019 to 2023"))
    assert within.at[70, 2023] / Q[70] == approx(matrix(us_men[0]).at[70, 2023] / matrix(us_men[0]).at[70, 2019])
    beyond = matrix(APPLY_IMPROVEMENT(SULT, 2019, noisy, 2024, "repeat_last"))
    assert beyond.at[70, 2024] == approx(within.at[70, 2023] * (1 - matrix(noisy).at[70, 2023]))


def test_fitted_rates_carry_the_noise_of_kt_and_projected_rates_do_not(us_men):
    with pytest.raises(InputError, match="mostly chance"):
        APPLY_IMPROVEMENT(SULT, 2019, IMPROVEMENT_RATES(FITTED_RATES(us_men[1])))
    projected = PROJECT_RATES(us_men[1], 3, None, None, "history")
    assert APPLY_IMPROVEMENT(SULT, 2019, IMPROVEMENT_RATES(projected))[0][-1] == 2119


@pytest.mark.filterwarnings("error")
def test_published_and_typed_scales_go_on_for_ever():
    stepped = [["improvement", 2021, 2022, 2023, 2024], *([age, -0.1, 0.05, 0.02, 0.01] for age in range(60, 90))]
    for scale in (stepped, *(rows_of(mp_scale(name, "M"), "improvement") for name in MP_TABLES)):
        assert APPLY_IMPROVEMENT(SULT, 2020, scale)[0][-1] == 2120


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1999, [["Age", "F1", "F2"], [60, 0.03, 0.02]]), "transition=5 to 10"),
        ((1999, [["Age", "F1"], [60, 0.03]]), 'two headed "F1" and "F2"'),
        ((1999, [["Age", "M", "F"], [60, 0.03, 0.02]]), "each sex"),
        ((1999, 0.01, None, "transition=5 to 10"), "needs two trends"),
        ((1999, 0.01, None, "decimals=3"), "decimals is 3"),
        ((99, 0.01), "base_year is 99"),
        (("01/07/2000", 0.01), "day or the month first"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        APPLY_IMPROVEMENT(SULT, *arguments)
