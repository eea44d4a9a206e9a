"""Layouts that would give a plausible, wrong price if a label were passed over, as ranges and as files."""

import csv
import math

import pytest
from pytest import approx

from xlmort import InputError
from xlmort import functions as F
from xlmort.data.files import read_file

AGES, BORN = range(20, 81), range(1955, 2026)


def q(age, duration=2):
    return round((0.0003 + 2.5e-5 * 1.1**age) * (0.6, 0.8, 1)[min(duration, 2)], 8)


def dying(rates):
    return 1 - math.prod(1 - rate for rate in rates)


SELECT, ULTIMATE = dying(q(60 + k, k) for k in range(3)), dying(q(60 + k) for k in range(3))
BY_ISSUE = [[x, q(x, 0), q(x + 1, 1), q(x + 2)] for x in AGES]
BY_ATTAINED = [[x, q(x, 0), q(x, 1), q(x)] for x in AGES]


@pytest.fixture(params=["range", "file"])
def price(request, tmp_path):
    """The chance of dying between 60 and 63, on a table given in either way."""

    def priced(rows, series=None, options=""):
        width = max(map(len, rows))
        rows = [[*row, *[None] * (width - len(row))] for row in rows]
        if request.param == "file":
            with (tmp_path / "table.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(rows)
            rows = read_file(tmp_path / "table.csv", series).rows
        elif series:
            options += f"series={series}"
        return F.LIFE_INSURANCE(rows, 60, 0, 3, options=options)

    return priced


@pytest.mark.parametrize(
    "rows",
    [
        [["Âge atteint", 0, 1, "2 et plus"], *BY_ATTAINED],
        [["Attained age", "1st year", "2nd year", "3rd year and later"], *BY_ATTAINED],
        [["Eintrittsalter", "1. Jahr", "2. Jahr", "ab 3. Jahr"], *BY_ISSUE],
        [["Issue Age", "PY1", "PY2", "Ult."], *BY_ISSUE],
        [["Select rates by issue age"], ["Age", 1, 2, "Ultimate"], *BY_ISSUE],
    ],
)
def test_durations_in_words_and_a_title_are_understood(price, rows):
    assert price(rows) == approx(SELECT)


@pytest.mark.parametrize(
    ("header", "refusal"),
    [
        (["Attained age", 0, 1, "Rest"], '"Rest" among its select rates'),
        (["Issue age", 1, "Second", "Ultimate"], '"Second" among its select rates'),
        (["x", "qx", "q[x]+1", "qx+2"], "no whole select table"),
    ],
)
def test_a_select_column_is_never_left_out(price, header, refusal):
    with pytest.raises(InputError, match=refusal):
        price([header, *BY_ISSUE])


def test_insurances_take_the_option_that_their_refusal_names():
    rows = [["Age", 1, 2, "Ultimate"], *BY_ISSUE]
    with pytest.raises(InputError, match="select=issue"):
        F.LIFE_INSURANCE(rows, 60, 0, 3)
    assert F.LIFE_INSURANCE(rows, 60, 0, 3, options="select=issue") == approx(SELECT)


@pytest.mark.parametrize("heading", ["Year of birth", "Generazione", "Cohorte de nacimiento", "Year born", "Nés en"])
@pytest.mark.parametrize("corner", [None, "qx"])
def test_a_heading_over_the_years_makes_them_years_of_birth(price, heading, corner):
    body = [[x, *(q(x) * 0.98 ** (born - 1960) for born in BORN)] for x in range(58, 66)]
    assert price([["qx"], [corner, heading], ["Age", *BORN], *body], options="born=1960") == approx(ULTIMATE)


@pytest.mark.parametrize("header", [["x", "qx", "y", "qy"], ["Age male", "qx male", "Age female", "qx female"]])
def test_womens_rates_go_by_their_own_column_of_ages(price, header):
    assert price([header, *([x, 2 * q(x), x - 5, q(x - 5)] for x in AGES)], "Female") == approx(ULTIMATE)


def test_a_table_folded_under_repeated_headers_is_one_table(price):
    rows = [["Age", "qx"] * 2, *([x, q(x), x + 21, q(x + 21)] for x in range(41, 62))]
    assert price(rows) == approx(ULTIMATE)


@pytest.mark.parametrize(
    ("above", "header", "below", "per"),
    [
        ([["Mortality rates, in per cent"]], "qx", [], 100),
        ([], "qx", [["Note: rates are per 100"]], 100),
        ([], "100 qx", [], 100),
        ([], "10^2 qx", [], 100),
        ([], "qx \u00d7 10³", [], 1000),
        ([], "100,000qx", [], 100_000),
    ],
)
def test_a_unit_is_used_even_if_no_rate_is_above_one(price, above, header, below, per):
    assert price([*above, ["Age", header], *([x, per * q(x)] for x in range(20, 63)), *below]) == approx(ULTIMATE)


def test_monthly_rates_are_not_yearly_ones(price):
    with pytest.raises(InputError, match="holds monthly rate"):
        price([["Age", "Monthly qx"], *([x, q(x) / 12] for x in AGES)])


def test_one_years_q_at_every_fifth_age_is_not_five_years_q(price):
    ages = range(40, 101, 5)
    with pytest.raises(InputError, match="too low to cover that many years"):
        price([["Age", "qx"], *([x, q(x)] for x in ages)])
    grouped = [["Age", "qx"], *([x, dying(map(q, range(x, x + 5)))] for x in ages)]
    assert price(grouped) == approx(ULTIMATE, rel=0.12)  # a group spreads its deaths evenly
