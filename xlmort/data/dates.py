"""Dates as users hold them, read one at a time or a column at once, as days since 1 January 1970."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.calendar_days import date_of, day_number, days_at, decimal_years, first_of_month, month_of
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.data.cells import is_blank, number_in, shown
from xlmort.data.numerals import MISSING_IN_FILES


class DateSystem(StrEnum):
    """The year from which a workbook counts its serial numbers."""

    FROM_1900 = "1900"
    FROM_1904 = "1904"


class DateOrder(StrEnum):
    DAY_FIRST = "dmy"
    MONTH_FIRST = "mdy"


DATE_SYSTEM_HELP = "1904 if the workbook is set to the 1904 date system."
DATE_ORDER_HELP = "How to read text such as 03/04/1950, where the column does not settle it."

_FIRST_YEAR, _LAST_YEAR = 1800, 2200
_EARLIEST, _LATEST = day_number(dt.date(_FIRST_YEAR, 1, 1)), day_number(dt.date(_LAST_YEAR, 12, 31))
_NEVER = day_number(dt.date.max)  # databases write 9999-12-31 for "has not ended"
_SERIAL_ZERO = {DateSystem.FROM_1900: -25_569, DateSystem.FROM_1904: -24_107}
_OLDEST_AGE = 150
_MISSING = MISSING_IN_FILES | {"nat"}  # as databases and statistical programs write an empty date

_TIME = r"(?:[ t:]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}", re.ASCII)
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}|\d\d){_TIME}", re.ASCII)
_DAY_THEN_NAME = re.compile(rf"(\d\d?)(?:st|nd|rd|th)?[-/. ]*([a-z]{{3,9}})[-/., ]*(\d{{4}}|\d\d){_TIME}", re.ASCII)
_NAME_THEN_DAY = re.compile(rf"([a-z]{{3,9}})[-/. ]*(\d\d?)(?:st|nd|rd|th)?[-/, ]+(\d{{4}}|\d\d){_TIME}", re.ASCII)
_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip

_CURE = "Give a date such as 1950-03-31."
_NO_DATE = f"which is no date from {_FIRST_YEAR} to {_LAST_YEAR}. {_CURE}"
_TWO_DIGITS = f"whose year has two digits and could be in either century. {_CURE}"
_EITHER_ORDER = f"which could have the day or the month first. {_CURE[:-1]}, or option date_order=dmy or mdy."
_BOTH_ORDERS = f"and other rows have the day and the month the other way round. {_CURE}"
_TOO_SMALL = f"which looks like an age, a short year or an empty cell, not a date. {_CURE}"
_A_YEAR = f"which looks like a year, not a date. {_CURE}"
_SWAPPED = (
    "and the spreadsheet seems to have swapped its day and month, as dates with a day above 12 were left as text. "
    "Import the column again as text."
)


class _Unordered(NamedTuple):
    """Text such as 03/04/1950, before the order of its day and month is known."""

    one: int
    other: int
    year: int


@dataclass(frozen=True, eq=False)
class DateColumn:
    """A column's dates as days since 1970, NaN where a cell is blank or at fault.

    `faults` says what is wrong with each bad row, counted from 0, in words that follow "has". `given_years` holds the
    figures of a column of decimal years, and `order` is that of its text dates, if it was given or could be settled.
    """

    days: Floats
    faults: dict[int, str] = field(default_factory=dict)
    given_years: Floats | None = None
    order: DateOrder | None = None

    @property
    def years(self) -> Floats:
        """The dates as decimal years."""
        return decimal_years(self.days) if self.given_years is None else self.given_years

    @property
    def blank(self) -> Bools:
        blank = np.isnan(self.days)
        blank[list(self.faults)] = False
        return blank

    def checked(self, header: str, first_row: int = 1) -> Floats:
        """The days, or a refusal that names the bad rows and reads on from the argument's name."""
        if not self.faults:
            return self.days
        first, *others = sorted(self.faults)
        rows = ", ".join(str(row + first_row) for row in others[:5]) + (" and more" if len(others) > 5 else "")
        more = f" Other rows at fault ({len(others):,}): {rows}." if others else ""
        raise InputError(f"has under {header} in row {first + first_row} {self.faults[first]}{more}")


def _day(year: int, month: int, day: int) -> int | str:
    try:
        return day_number(dt.date(year, month, day))
    except ValueError:
        return _NO_DATE


def _from_text(text: str) -> int | _Unordered | str:
    if match := _YEAR_FIRST.fullmatch(text):
        return _day(int(match[1]), int(match[2]), int(match[3]))
    if match := _YEAR_LAST.fullmatch(text):
        return _TWO_DIGITS if len(match[3]) == 2 else _Unordered(int(match[1]), int(match[2]), int(match[3]))
    if match := _DAY_THEN_NAME.fullmatch(text):
        day, name, year = match.groups()
    elif match := _NAME_THEN_DAY.fullmatch(text):
        name, day, year = match.groups()
    else:
        return _NO_DATE
    month = next((number for number, full in enumerate(_MONTHS, 1) if full.startswith(name)), 0)
    return _TWO_DIGITS if month and len(year) == 2 else _day(int(year), month, int(day))


def _meaning(cell: Any) -> int | float | _Unordered | str | None:
    """A day (int), a number still to be understood (float), unordered text, what is wrong (str), or None if blank."""
    if is_blank(cell) or (isinstance(cell, str) and cell.strip().casefold() in _MISSING):
        return None
    if isinstance(cell, np.datetime64):
        return int(cell.astype("datetime64[D]").astype(np.int64))
    if isinstance(cell, dt.date):
        return day_number(cell)
    read = _NO_DATE if isinstance(cell, float | int) else _from_text(str(cell).strip().casefold())
    return number if read is _NO_DATE and (number := number_in(cell)) is not None else read


def _from_digits(numbers: Floats) -> Floats:
    """Numbers of the form yyyymmdd, NaN where there is no such day."""
    whole = numbers.astype(np.int64)
    month, day = whole // 100 % 100, whole % 100
    months = (whole // 10_000 - 1970) * 12 + month - 1
    days = first_of_month(months) + day - 1
    return np.where((month >= 1) & (month <= 12) & (month_of(days) == months) & (whole == numbers), days, np.nan)


def _from_numbers(numbers: Floats, system: DateSystem) -> tuple[Floats, list[tuple[Bools, str]]]:
    """Serial numbers, whose time of day is dropped, and yyyymmdd. The list marks those at fault, with the reason."""
    days = np.floor(numbers) + _SERIAL_ZERO[system]
    if (digits := (numbers > 1e7) & (numbers < 1e8)).any():
        days[digits] = _from_digits(numbers[digits])
    # Excel and Calc count January and February 1900 differently, and 0 is what a formula makes of an empty cell.
    smallest = 61 if system is DateSystem.FROM_1900 else 1
    if not ((numbers > _OLDEST_AGE) & (numbers < 20 * 365)).any():
        smallest = _OLDEST_AGE
    # 1950 is also the serial number of a day in 1905. It is believed only among other dates of those years.
    like_years = (numbers >= _FIRST_YEAR) & (numbers <= _LAST_YEAR)
    if like_years.any() and ((numbers > _OLDEST_AGE) & (numbers < 15 * 365) & ~like_years).any():
        like_years &= numbers % 1 > 0
    return days, [
        (~np.isnan(numbers) & np.isnan(days), _NO_DATE),
        ((numbers >= 0) & (numbers < smallest), _TOO_SMALL),
        (like_years, _A_YEAR),
    ]


def _settled(texts: Sequence[_Unordered]) -> DateOrder | str:
    """The order that the column's own dates show, or why they show none."""
    day_first = any(12 < text.one <= 31 and text.other <= 12 for text in texts)
    month_first = any(12 < text.other <= 31 and text.one <= 12 for text in texts)
    if day_first == month_first:
        return _BOTH_ORDERS if day_first else _EITHER_ORDER
    return DateOrder.DAY_FIRST if day_first else DateOrder.MONTH_FIRST


def _ordered(text: _Unordered, order: DateOrder | str) -> int | str:
    if order is DateOrder.DAY_FIRST or text.one == text.other:
        return _day(text.year, text.other, text.one)
    return _day(text.year, text.one, text.other) if order is DateOrder.MONTH_FIRST else order


def _swapped(days: Floats, texts: Sequence[_Unordered]) -> Bools:
    """A spreadsheet that expects the other order makes wrong dates of what it can, and leaves the rest as text."""
    if not texts or any(max(text.one, text.other) <= 12 for text in texts):
        return np.zeros(len(days), dtype=bool)
    months = month_of(days)
    day = days - first_of_month(months) + 1
    suspect = (day <= 12) & (day != months % 12 + 1)
    return suspect & (suspect.sum() >= 3 and not (day > 12).any())


def _distinct(cells: Any) -> tuple[Any, Any]:
    """The distinct cells, as an array, and each row's place among them, which is -1 for a missing value."""
    import pandas as pd

    if isinstance(cells, pd.Series | pd.Index):
        if isinstance(cells.dtype, pd.DatetimeTZDtype):
            cells = pd.DatetimeIndex(cells).tz_localize(None)
    elif not isinstance(cells, np.ndarray):
        only_numbers = set(map(type, cells)) <= {float, type(None)}
        cells = np.array(cells, dtype=float) if only_numbers else np.fromiter(cells, dtype=object, count=len(cells))
    places, distinct = pd.factorize(cells)
    return np.asarray(distinct), places


def read_dates(
    cells: Any,
    system: DateSystem = DateSystem.FROM_1900,
    order: DateOrder | None = None,
    *,
    decimal: bool = True,
) -> DateColumn:
    """A list, array or Series of dates. It refuses nothing: see the result's `faults` and `checked`.

    If `decimal` is true and all the column's numbers lie from 1800 to 2200, they are decimal years.
    """
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "M":
        plain = np.where(np.isnat(cells), np.nan, cells.astype("datetime64[D]").astype(np.int64))
        if not ((plain < _EARLIEST) | (plain > _LATEST)).any():
            return DateColumn(plain, order=order)
    distinct, places = _distinct(cells)
    days, numbers = np.full((2, len(distinct) + 1), np.nan)  # the last place serves missing values
    wrong: dict[int, str] = {}
    texts: dict[int, _Unordered] = {}
    if distinct.dtype.kind == "M":
        days[:-1] = distinct.astype("datetime64[D]").astype(np.int64)
    elif distinct.dtype.kind in "fiu":
        numbers[:-1] = np.clip(distinct.astype(float), -1e15, 1e15)
    else:
        for i, meaning in enumerate(map(_meaning, distinct.tolist())):
            if isinstance(meaning, int | float):
                (days if isinstance(meaning, int) else numbers)[i] = meaning
            elif isinstance(meaning, _Unordered):
                texts[i] = meaning
            elif meaning:
                wrong[i] = meaning

    numeric, years, marks = ~np.isnan(numbers), None, []
    like_years = (numbers >= _FIRST_YEAR) & (numbers <= _LAST_YEAR)
    if decimal and like_years.any() and np.isnan(days).all() and not texts and _mostly_years(numbers, like_years):
        years = np.where(like_years, numbers, np.nan)
        days, marks = days_at(years), [(numeric & ~like_years, "which is no decimal year, as the other rows are.")]
    elif numeric.any():
        serials, marks = _from_numbers(numbers, system)
        days = np.where(numeric, serials, days)
    marks.append((_swapped(days, list(texts.values())), _SWAPPED))
    settled = order or _settled(list(texts.values()))
    for i, text in texts.items():
        if isinstance(day := _ordered(text, settled), str):
            wrong[i] = day
        else:
            days[i] = day
    marks.append(((days < _EARLIEST) | ((days > _LATEST) & (days != _NEVER)), _NO_DATE))
    for marked, reason in marks:
        wrong.update(dict.fromkeys(np.flatnonzero(marked).tolist(), reason))

    days[list(wrong)] = np.nan
    said = {i: f"{shown(distinct[i : i + 1].tolist()[0])}, {reason}" for i, reason in wrong.items()}
    rows = np.flatnonzero(np.isin(places, list(wrong))) if wrong else places[:0]
    return DateColumn(
        days[places],
        {row: said[i] for row, i in zip(rows.tolist(), places[rows].tolist(), strict=True)},
        None if years is None else years[places],
        settled if isinstance(settled, DateOrder) else None,
    )


def _mostly_years(numbers: Floats, like_years: Bools) -> bool:
    """Whether the numbers are decimal years, of which a few may be mistyped."""
    return bool(like_years.sum() > 4 * (~np.isnan(numbers) & ~like_years).sum())


def warn_of_whole_years(born: DateColumn, header: str = "born") -> None:
    """A year of birth alone is read as 1 January, which makes lives half a year too old on average."""
    years = born.given_years
    if years is not None and not (years % 1 > 0).any():
        warn(
            f"{header} holds whole years, which are read as 1 January. Lives are then half a year too old on average, "
            "and meet about 5% too much mortality. Give dates, or add 0.5 to each year."
        )


def read_date(
    cell: object, system: DateSystem = DateSystem.FROM_1900, order: DateOrder | None = None, *, decimal: bool = False
) -> float:
    """One date, as days since 1970. The refusal reads on from the argument's name."""
    column = read_dates([cell], system, order, decimal=decimal)
    if column.faults:
        raise InputError(f"is {column.faults[0]}")
    if np.isnan(column.days[0]):
        raise InputError(f"is blank. {_CURE}")
    return float(column.days[0])


def date_text(day: float) -> str:
    """A date as a message or a result shows it: 1950-03-31."""
    return date_of(day).isoformat()


def serial_numbers(days: Floats, system: DateSystem = DateSystem.FROM_1900) -> Floats:
    """Dates as a sheet holds them."""
    return days - _SERIAL_ZERO[system]
