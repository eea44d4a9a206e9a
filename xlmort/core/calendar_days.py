"""Calendar arithmetic on whole arrays. A date is a number of days since 1 January 1970, and NaN where it is blank.

An anniversary of 29 February falls on the 28th in other years. A part of a year is its days over the days of that year.
"""

import datetime as dt
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from xlmort.core.arrays import Floats, Ints

_FIRST_YEAR, _LAST_YEAR = 1600, 10_400
_EPOCH = dt.date(1970, 1, 1)
_LEAP_DAY = 59  # 29 February, counted from 0 on 1 January
_MEAN_YEAR = 365.2425


@cache
def _new_years() -> Floats:
    years = np.arange(_FIRST_YEAR - 1970, _LAST_YEAR - 1968).astype("datetime64[Y]")
    return years.astype("datetime64[D]").astype(np.int64).astype(float)


def day_number(date: dt.date) -> int:
    return date.toordinal() - _EPOCH.toordinal()


def date_of(day: float) -> dt.date:
    return _EPOCH + dt.timedelta(int(day // 1))


def new_year(years: ArrayLike) -> Floats:
    """1 January of each year."""
    return _new_years()[np.asarray(years) - _FIRST_YEAR]


def year_of(days: ArrayLike) -> Ints:
    """The calendar year of each date. A blank gives 1970, so that it can be carried along and masked."""
    known = np.nan_to_num(np.asarray(days, dtype=float))
    guess = np.floor((known - 2) / _MEAN_YEAR).astype(np.int64) + 1970  # never late, and at most one year early
    return guess + (known >= new_year(guess + 1))


def decimal_years(days: ArrayLike) -> Floats:
    """The start of 1 January 2027 is 2027.0, and of 2 July 2027 is 2027 + 182/365."""
    year = year_of(days)
    start = new_year(year)
    return year + (np.asarray(days) - start) / (new_year(year + 1) - start)


def days_at(years: ArrayLike) -> Floats:
    """The inverse of `decimal_years`. The result has a part of a day."""
    years = np.asarray(years, dtype=float)
    whole = np.floor(np.nan_to_num(years, nan=1970)).astype(np.int64)
    start = new_year(whole)
    return start + (years - whole) * (new_year(whole + 1) - start)


def place_in_year(days: ArrayLike) -> tuple[Ints, Floats, Floats]:
    """Each date's year, and the days from 1 January to its anniversary in a common year and in a leap year."""
    year = year_of(days)
    start = new_year(year)
    place, leap = np.asarray(days) - start, new_year(year + 1) - start == 366
    late = place >= _LEAP_DAY
    return year, place - (late & leap), place + (late & ~leap)


def _falls_in(year: Ints, common: Floats, leap: Floats) -> Floats:
    start = new_year(year)
    return start + np.where(new_year(year + 1) - start == 366, leap, common)


def anniversary(days: ArrayLike, years: ArrayLike) -> Floats:
    """The date a whole number of years later, such as a 65th birthday."""
    year, common, leap = place_in_year(days)
    return _falls_in(year + np.asarray(years).astype(np.int64), common, leap)


def years_between(start: ArrayLike, end: ArrayLike) -> Floats:
    """An exact age or duration: the anniversaries passed, and the part gone of the time to the next.

    It is a whole number on an anniversary, and negative where `end` is the earlier.
    """
    first, common, leap = place_in_year(start)
    end = np.asarray(end, dtype=float)
    year = year_of(end)
    year = year - (end < _falls_in(year, common, leap))
    last = _falls_in(year, common, leap)
    return year - first + (end - last) / (_falls_in(year + 1, common, leap) - last)


def date_after(start: ArrayLike, years: ArrayLike) -> Floats:
    """The inverse of `years_between`: when an exact age is reached. The result may have a part of a day."""
    years = np.asarray(years, dtype=float)
    whole = np.floor(np.nan_to_num(years))
    last = anniversary(start, whole)
    return last + (years - whole) * (anniversary(start, whole + 1) - last)


def month_of(days: ArrayLike) -> Ints:
    """Months since January 1970, so that 0 is a January. A blank gives 0."""
    whole = np.floor(np.nan_to_num(np.asarray(days, dtype=float))).astype(np.int64)
    return whole.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def first_of_month(months: ArrayLike) -> Floats:
    """The first day of each month, counted as `month_of` counts them."""
    return np.asarray(months).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64).astype(float)
