import datetime as dt

import numpy as np
import pandas as pd
import pytest
from dateutil.relativedelta import relativedelta
from hypothesis import given, settings
from hypothesis import strategies as st

from xlmort.core import calendar_days as calendar
from xlmort.core.calendar_days import day_number
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import ModelWarning
from xlmort.data.cells import CellError
from xlmort.data.dates import DateOrder, DateSystem, date_text, read_date, read_dates, warn_of_whole_years

DATES = st.dates(dt.date(1800, 1, 1), dt.date(2200, 12, 31))


@pytest.mark.parametrize(
    "cell",
    [
        18353, 18353.75, "18353", 19500331, "19500331", "1950-03-31", " 1950/3/31 ", "1950-03-31T23:59:00Z",
        "31/03/1950", "3/31/1950 12:00 AM", "31.3.1950", "31MAR1950", "31st March 1950", "March 31, 1950",
        dt.date(1950, 3, 31), dt.datetime(1950, 3, 31, 18), pd.Timestamp("1950-03-31 23:00", tz="America/Toronto"),
        np.datetime64("1950-03-31T05:00:00", "ns"),
    ],
)  # fmt: skip
def test_every_form_of_one_date(cell):
    assert date_text(read_date(cell)) == "1950-03-31"


def test_the_two_date_systems_are_1462_days_apart():
    # Microsoft's example: 5 July 2011 is 40729 in one and 39267 in the other.
    assert date_text(read_date(40729)) == date_text(read_date(39267, DateSystem.FROM_1904)) == "2011-07-05"


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("31/03/50", "two digits"), ("31-Mar-50", "two digits"), ("03/04/1950", "day or the month"), (0, "an age"),
        (65, "an age"), (2027, "a year"), (19500231, "no date"), ("1950-02-29", "no date"), (650312, "no date"),
        (True, "no date"), (CellError("#N/A"), "#N/A"), (None, "blank"), (pd.NaT, "blank"), (float("inf"), "no date"),
    ],
)  # fmt: skip
def test_what_is_no_date_is_refused(cell, words):
    with pytest.raises(InputError, match=words):
        read_date(cell)


def test_a_column_settles_the_order_of_day_and_month():
    assert date_text(read_dates(["03/04/1950", "13/04/1950"]).days[0]) == "1950-04-03"
    assert date_text(read_dates(["03/04/1950", "04/13/1950"]).days[0]) == "1950-03-04"
    assert date_text(read_dates(["03/04/1950"], order=DateOrder.MONTH_FIRST).days[0]) == "1950-03-04"
    assert "other way round" in read_dates(["13/04/1950", "04/13/1950"]).faults[0]


def test_a_column_that_a_spreadsheet_half_converted_is_at_fault():
    column = read_dates([18326.0, 18387.0, 18418.0, "25/03/1950"])  # 4 March, 4 May and 4 June
    assert list(column.faults) == [0, 1, 2]
    assert "swapped" in column.faults[0]


def test_bad_rows_are_named_and_blanks_are_not_bad():
    column = read_dates([18353.0, None, "soon", "", 1950.0, "soon"])
    assert column.blank.tolist() == [False, True, False, True, False, False]
    with pytest.raises(InputError, match=r'under born in row 3 "soon", which is no date .* \(2\): 5, 6\.'):
        column.checked("born")


def test_decimal_years_keep_their_figures_and_whole_ones_warn():
    column = read_dates([1940.256, None, 2000.5])
    assert column.years[[0, 2]].tolist() == [1940.256, 2000.5]
    assert date_text(column.days[2]) == "2000-07-02"
    with pytest.warns(ModelWarning, match="half a year"):
        warn_of_whole_years(read_dates([1940, 1951]))


def test_births_in_1905_are_dates_among_their_neighbours():
    assert date_text(read_dates([1950.0, 2500.0, 20000.0]).days[0]) == "1905-05-03"


def test_pandas_columns():
    texts = pd.Series(["1950-03-31", None, "9999-12-31"])
    for column in (texts, texts.astype("category"), texts.astype("datetime64[s]")):
        np.testing.assert_array_equal(read_dates(column).days, [-7216, np.nan, day_number(dt.date.max)])


def test_the_year_of_every_day():
    days = np.arange(day_number(dt.date(1800, 1, 1)), day_number(dt.date(2300, 1, 1)))
    assert (calendar.year_of(days) == days.astype("datetime64[D]").astype("datetime64[Y]").astype(int) + 1970).all()


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.one_of(DATES, st.sampled_from([dt.date(1960, 2, 29), dt.date(1961, 2, 28), dt.date(1961, 3, 1)])), DATES)
def test_exact_ages_agree_with_dateutil(born, then):
    born, then = sorted((born, then))
    whole = relativedelta(then, born).years
    last, following = (born + relativedelta(years=n) for n in (whole, whole + 1))
    age = calendar.years_between(day_number(born), day_number(then))
    assert age == pytest.approx(whole + (then - last) / (following - last), abs=1e-12)
    assert calendar.anniversary(day_number(born), whole) == day_number(last)
    assert calendar.date_after(day_number(born), age) == pytest.approx(day_number(then), abs=1e-8)
    assert calendar.days_at(calendar.decimal_years(day_number(then))) == pytest.approx(day_number(then), abs=1e-8)


def test_a_pandas_period_is_a_date_only_if_it_is_one_day():
    found = read_dates(pd.Series([pd.Period("1970-01-11", "D"), pd.Period("1970-01", "M")], dtype=object))
    assert found.days[0] == 10 and list(found.faults) == [1]
