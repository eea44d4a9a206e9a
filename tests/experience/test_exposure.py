import datetime as dt
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from dateutil.relativedelta import relativedelta
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import xlmort as xm
from tests.experience.record_tables import STANDARD, as_a_sheet_holds, simulated_lives, table
from xlmort import InputError, ModelWarning
from xlmort.core.model_warnings import collected
from xlmort.functions import ACTUAL_VS_EXPECTED, EXPOSED_TO_RISK

HEADERS = ["born", "entry", "exit", "died"]
START, END = dt.date(2015, 3, 10), dt.date(2020, 12, 31)
AWKWARD = [(2, 28), (2, 29), (3, 1), (12, 31), (1, 1), (8, 31)]


def dates(first, last):
    leap_years = [year for year in range(first, last + 1) if year % 4 == 0]
    awkward = st.builds(lambda year, day: dt.date(year, *day), st.sampled_from(leap_years), st.sampled_from(AWKWARD))
    return awkward | st.dates(dt.date(first, 1, 1), dt.date(last, 12, 31))


@st.composite
def lives(draw):
    entry, left = sorted((draw(dates(2012, 2020)), draw(dates(2016, 2021))))
    there = draw(st.booleans())
    return [draw(dates(1930, 1960)), entry, None if there else left, int(not there and draw(st.booleans()))]


def day_by_day(records, nearest):
    """Deaths and exposure by age, year and duration, counted one day at a time with dateutil's anniversaries."""
    deaths, exposure = Counter(), Counter()
    for born, entry, left, died in records:
        days = pd.date_range(max(entry, START), min(left or END, END))
        origins = born - relativedelta(months=6 * nearest), entry
        turns = [pd.to_datetime([origin + relativedelta(years=n) for n in range(1, 95)]) for origin in origins]
        ages, durations = (each.searchsorted(days, side="right").tolist() for each in turns)
        cells = list(zip(ages, days.year.tolist(), durations, strict=True))
        for cell, count in Counter(cells).items():
            exposure[cell] += count / (366 if cell[1] % 4 == 0 else 365)
        if died and cells and left <= END:
            deaths[cells[-1]] += 1
    return deaths, exposure


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(lives(), min_size=1, max_size=6), st.booleans(), st.sampled_from(["age", "year", "policy_year"]))
def test_cells_match_a_count_of_days_and_add_up_under_any_cut(records, nearest, other_cut):
    records = [*records, [dt.date(1952, 2, 29), dt.date(2016, 2, 29), dt.date(2017, 2, 28), 1]]
    options = f"age={'nearest' if nearest else 'last'}"
    cells = EXPOSED_TO_RISK([HEADERS, *records], START, END, "age year duration", options)[1:]
    deaths, exposure = day_by_day(records, nearest)
    assert {tuple(row[:3]): row[4] for row in cells} == approx(dict(exposure), abs=1e-12)
    assert {tuple(row[:3]): row[3] for row in cells if row[3]} == deaths
    totals = table(EXPOSED_TO_RISK([HEADERS, *records], START, END, other_cut, options)).sum()
    assert [totals["deaths"], totals["exposure"]] == approx([deaths.total(), exposure.total()], abs=1e-12)


def test_a_death_on_a_boundary():
    # A date is a whole day, which starts the new age and year. A decimal year is an instant, which ends the old ones.
    on_dates = EXPOSED_TO_RISK([HEADERS, ["1950-01-01", "2019-01-01", "2020-01-01", 1]], START, END, "age year")
    assert on_dates[1:] == [[69, 2019, 0, 1], [70, 2020, 1, approx(1 / 366)]]
    assert EXPOSED_TO_RISK([HEADERS, [1950.1, 2019.1, 2020.1, 1]], 2015, 2021)[1:] == [[69, 1, approx(1)]]
    without_the_day = EXPOSED_TO_RISK(
        [HEADERS, ["1950-01-01", "2019-01-01", "2020-01-01", 1]], START, END, "age", "exit_day=no"
    )
    assert without_the_day[1:] == [[69, 1, 1]]


def test_initial_exposure_runs_to_the_end_of_the_year_of_age_of_the_studied_cause_only():
    records = [
        ["born", "entry", "exit", "status"],
        ["1950-07-01", "2018-10-01", "2019-01-31", "Death"],
        ["1950-07-01", "2018-07-01", "2018-07-10", "Lapsed early"],
    ]
    deaths = EXPOSED_TO_RISK(records, START, END, "age", "exposure=initial")
    assert deaths[1:] == [[68, 1, approx((273 + 10) / 365), approx((123 + 10) / 365)]]
    lapses = EXPOSED_TO_RISK(records, START, END, "age", "exposure=initial; decrement=lapsed early")
    assert lapses[1][:3] == [68, 1, approx((123 + 365) / 365)]
    with pytest.warns(ModelWarning, match="exposure=initial"):
        ACTUAL_VS_EXPECTED(deaths, STANDARD)


def test_policy_years_that_began_before_the_start_can_be_dropped():
    records = [["issue", "exit", "died"], ["2014-07-01", "2016-06-30", 0]]
    assert EXPOSED_TO_RISK(records, START, END, "policy_year", "part_years=no")[1:] == [[2, 0, approx(1)]]


def test_durations_line_up_with_a_select_table():
    select = [["select_qx", 1, 2, "ultimate_age", "ultimate"]]
    select += [[age, age / 1e4, age / 5e3, age + 2, (age + 2) / 2e3] for age in range(60, 66)]
    records = [["born", "issue", "exit", "died"], ["1955-09-01", "2016-01-01", "2018-06-30", 1]]
    for by in ("issue_age policy_year", "issue_age duration"):
        cells = EXPOSED_TO_RISK(records, START, END, by, "exposure=initial")
        ratios = table(ACTUAL_VS_EXPECTED(cells, select, options="exposure=initial; band=1"))
        assert ratios["expected"].tolist()[1:] == approx([0.006, 0.012, 0.031])
    banded = EXPOSED_TO_RISK(records, START, END, "age policy_year", "durations=1 2")
    assert [row[1] for row in banded[1:]] == [1, 1, 2, 2, "3+"]
    single = EXPOSED_TO_RISK(records, START, END, "age duration")
    assert ACTUAL_VS_EXPECTED(banded, select) == ACTUAL_VS_EXPECTED(single, select)
    with pytest.raises(InputError, match="bands within the select period"):
        ACTUAL_VS_EXPECTED(EXPOSED_TO_RISK(records, START, END, "age duration", "durations=2"), select)


def test_several_policies_on_one_life_count_once_with_the_sum_of_their_amounts():
    records = [
        ["client", *HEADERS, "amount"],
        ["a", "1950-01-01", "2017-01-01", "2019-12-31", 1, 100],
        ["a", "1950-01-01", "2018-01-01", "2019-12-31", 1, 200],
        ["a", "1950-01-01", "2019-01-01", None, 0, 400],
        ["b", "1950-01-01", "2017-01-01", "2017-12-31", 0, 10],
        ["b", "1950-01-01", "2019-01-01", "2019-12-31", 0, 20],
    ]
    assert EXPOSED_TO_RISK(records, START, END, "year", "life=client")[1:] == [
        [2017, 0, 2, 0, 110, 100**2 + 10**2],
        [2018, 0, 1, 0, 300, 300**2],
        [2019, 1, 2, 700, 720, 700**2 + 20**2],
    ]
    lines = table(EXPOSED_TO_RISK(records, START, END, "year", "life=client; output=reconciliation")).set_index("Item")
    assert lines.loc[["Records in", "Counted"], "deaths"].tolist() == [2, 1]
    assert lines.loc["Ended by a death on another policy of the life", "rows"] == "row 4"


DIRTY = [
    ["id", "born", "entry", "exit", "status"],
    [1, "1950-01-01", "2016-01-01", "2017-12-31", "death"],
    [2, "1950-01-01", "2018-01-01", "2017-01-01", "death"],
    [None] * 5,
    [3, "1950-01-01", "2016-01-01", None, "death"],
    [1, "1950-01-01", "2016-01-01", "2017-12-31", "death"],
    [4, "1850-01-01", "2016-01-01", None, "active"],
    [5, "2017-01-01", "2016-01-01", None, "active"],
    [6, "01/02/50", "2016-01-01", None, "active"],
    [7, "1950-01-01", "2001-01-01", "2002-01-01", "lapse"],
    [8, "1950-01-01", "2020-01-01", "2021-06-01", "death"],
    [9, "1950-01-01", "2016-01-01", "2017-01-01", "lapse"],
    [9, "1950-01-01", "2017-01-01", "2017-12-31", "lapse"],
    [10, "1950-01-01", "2016-01-01", None, "lapse"],
]


def test_bad_rows_are_refused_by_number_or_left_out_with_a_warning():
    with pytest.raises(InputError, match=r"7 bad rows.* entry: row 3\. Death with no date: row 5\..*bad_rows=skip"):
        EXPOSED_TO_RISK(DIRTY, START, END)
    with pytest.warns(ModelWarning, match="leaves out 3 of the 5 deaths"):
        cells = table(EXPOSED_TO_RISK(DIRTY, START, END, "age", "bad_rows=skip"))
    assert [cells["deaths"].sum(), cells["exposure"].sum()] == approx([1, 2 + 1 + 2])
    listed = EXPOSED_TO_RISK(DIRTY, START, END, "age", "output=rows")[1:]
    assert [(row, finding.split()[0]) for row, finding, *_ in listed] == [
        (3, "Exit"), (5, "Death"), (6, "Duplicate:"), (7, "Impossible"), (8, "Impossible"), (9, "A"), (14, "Exit"),
    ]  # fmt: skip
    assert "two digits" in listed[5][3]
    lines = table(EXPOSED_TO_RISK(DIRTY, START, END, "age", "output=reconciliation")).set_index("Item")
    totals = lines.loc[["Records in", "Records used", "Counted"], ["records", "deaths"]]
    assert totals.to_numpy().tolist() == [[12, 5], [4, 2], [4, 1]]


def test_identical_rows_warn_only_beyond_chance():
    lives = simulated_lives(20_000, 1)[["born", "entry", "exit", "status"]].assign(entry="2005-01-01")
    with collected() as warnings:
        lines = dict(row[:2] for row in EXPOSED_TO_RISK(lives, START, "2019-12-31", "age", "output=reconciliation"))
        once = EXPOSED_TO_RISK(lives, START, "2019-12-31")
    assert lines["Identical to an earlier row, and kept"] > 100
    assert not warnings
    assert once != EXPOSED_TO_RISK(lives, START, "2019-12-31", "age", "identical=drop")
    with pytest.warns(ModelWarning, match=r"1 of 51 records repeat an earlier row in every column \(row 52\)"):
        EXPOSED_TO_RISK(lives.iloc[[*range(50), 7]].reset_index(drop=True), START, "2019-12-31")


def test_every_way_to_hold_the_records_gives_the_same_cells():
    lives = simulated_lives(300, 2).drop(columns="amount")
    expected = EXPOSED_TO_RISK(lives, START, END, "age sex")
    rows = as_a_sheet_holds(lives)
    assert EXPOSED_TO_RISK([["Our records"], *rows, [None]], 42073, 44196, [["age", "sex"]]) == expected
    in_1904 = [[row[0], *(day and day - 1462 for day in row[1:4]), *row[4:]] for row in rows[1:]]
    assert EXPOSED_TO_RISK([rows[0], *in_1904], START, END, "age, sex", "date_system=1904") == expected
    dead = lives["status"] == "Death"
    texts = pd.DataFrame(
        {
            "Date of birth": lives["born"].dt.strftime("%d/%m/%Y"),
            "Joined": lives["entry"].dt.strftime("%Y%m%d"),
            "Exit date": lives["exit"].where(~dead).dt.strftime("%d%b%Y"),
            "Date of death": lives["exit"].where(dead),
            "sex": lives["sex"],
        }
    )
    assert EXPOSED_TO_RISK(texts, START, END, "age sex", "entry=joined") == expected


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((2015, 2020), "start is 2015, which looks like a year"),
        ((END, START), "not after start"),
        (("1990-01-01", "1991-01-01"), "no time between start and end"),
        ((START, END, "age sx"), 'by has "sx".*sex'),
        ((START, END, "age", "decrement=lapsed"), 'status of no record. The nearest is "Lapse"'),
        ((START, END, "age", "durations=1 2"), "by has no duration"),
        ((START, END, "age", "born=DOB"), 'option born is "DOB", which is no column'),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(InputError, match=words):
        EXPOSED_TO_RISK(simulated_lives(50, 3), *arguments)


def test_lives_simulated_from_a_table_give_100_percent_and_the_intervals_cover():
    lives = simulated_lives(120_000, 4)
    cells = EXPOSED_TO_RISK(
        as_a_sheet_holds(lives.assign(study=lives["id"] % 400)), "2005-01-01", "2019-12-31", "age study"
    )
    for weight in ("lives", "amounts"):
        ratios = table(ACTUAL_VS_EXPECTED(cells, STANDARD, by="study", options=f"weight={weight}; level=0.9"))
        assert ratios["ratio"][0] == approx(1, abs=0.015)  # 2.5 standard errors
        covered = ((ratios["lower"] < 1) & (ratios["upper"] > 1))[1:].mean()
        assert covered == approx(0.91, abs=3 * 0.015)  # exact Poisson limits cover a little more than their level


def test_a_row_for_each_life_with_years_of_exposure_warns_and_thin_cells_do_not():
    lives = simulated_lives(3000, 5)
    end = lives["exit"].fillna(pd.Timestamp("2019-12-31"))
    rows = pd.DataFrame(
        {
            "id": lives["id"],
            "Age": (lives["entry"] - lives["born"]).dt.days // 365.25,
            "deaths": 1 * (lives["status"] == "Death"),
            "exposure": (end - lives["entry"]).dt.days / 365.25,
        }
    )
    with pytest.warns(ModelWarning, match="row for each life.*too high.*EXPOSED_TO_RISK"):
        assert ACTUAL_VS_EXPECTED(rows, STANDARD)[1][4] > 1.25
    young = lives[lives["born"] > "1958"].reset_index(drop=True)
    thin = EXPOSED_TO_RISK(young, "2005-01-01", "2019-12-31", "age year sex")
    assert np.max([row[3] for row in thin[1:]]) <= 1
    with collected() as warnings:
        ACTUAL_VS_EXPECTED(thin, STANDARD)
    assert not warnings


def test_text_from_a_database_or_a_report():
    records = [
        ["born", "entry", "exit", "status", "amount"],
        ["1950-01-01", "2020-01-01", "NULL", "Active", "6,337"],
        ["1951-01-01", "2020-01-01", "2020-12-31", "Death", "12,000.50"],
        ["1952-01-01", "2020-01-01", "2020-12-31", "Death claim", "500"],
    ]
    with pytest.warns(ModelWarning, match='"Death claim", of 1 of the records, is like the one studied'):
        assert EXPOSED_TO_RISK(records, START, END, "year")[1][:5] == [2020, 1, 3, 12000.5, 18837.5]
    assert EXPOSED_TO_RISK(records, START, END, "year", "decrement=death, death claim")[1][1] == 2
    with pytest.raises(InputError, match=r"could be 6\.337 or 6337"):
        EXPOSED_TO_RISK(records[:2], START, END)


@pytest.mark.parametrize(
    ("by", "options"),
    [
        ("age", {"rate_year": "age"}),
        ("age sex", {"rate_year": "age", "age": "nearest", "exposure": "initial"}),
        ("policy_year sex", {"rate_year": "policy-year", "durations": "0 1 3"}),
    ],
)
def test_a_study_on_one_scale_is_the_sum_over_calendar_years(by, options):
    lives, period = simulated_lives(3_000, 7), ("2010-01-01", "2019-12-31")
    alone, by_year = (xm.exposed_to_risk(lives, *period, each, **options) for each in (by, f"{by} year"))
    added = by_year.groupby(level=by.split()).sum()
    assert len(alone) == len(added) > 3
    assert alone.loc[added.index].to_numpy() == approx(added.to_numpy(), rel=1e-12)
