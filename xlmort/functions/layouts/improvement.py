"""Improvements as arguments: rates, trends and scales, and the date of the table that they improve."""

from typing import Annotated, TypeAlias

import numpy as np

from xlmort.basis.improvement.generational import Improvement
from xlmort.basis.improvement.scales import LARGEST_IMPROVEMENT
from xlmort.basis.improvement.trends import ExponentialTrend
from xlmort.core.calendar_days import date_of
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, number_in, shown, text_of, trimmed
from xlmort.data.columns import untitled
from xlmort.data.dates import read_date
from xlmort.data.labels import MAX_AGE, YEARS
from xlmort.data.ranges import is_matrix, read_surface
from xlmort.functions.layouts.age_curve import read_age_curve
from xlmort.functions.layouts.matrix import RateOptions, read_rates
from xlmort.functions.layouts.models.fit import read_fit
from xlmort.functions.machinery.readers import Reader
from xlmort.models.fit import Fit
from xlmort.tables.survival.age_curve import AgeCurve

_LARGEST_LONG_TERM = 0.1
_FASTEST_LASTING = 0.07
_FIRST_SERIAL = 7_000  # a smaller number is a mistyped year, not a day before 1919


def _headers(rows: Rows) -> list[str]:
    return [text_of(cell).casefold() for cell in rows[0]]


def _curve(rows: Rows, header: str) -> AgeCurve:
    curve = read_age_curve(rows, (header,), -LARGEST_IMPROVEMENT, LARGEST_IMPROVEMENT)
    if (usual := float(np.median(curve.values))) > _FASTEST_LASTING:
        warn(
            f"The improvement is about {usual:.0%} a year, which cuts mortality by {1 - (1 - usual) ** 20:.0%} in 20 "
            f"years. If {usual:.2g}% is meant, give {usual / 100:.2g}."
        )
    return curve


def _read_improvement(rows: Rows) -> Improvement:
    rows = trimmed(rows)
    headers = _headers(untitled(rows))
    if "improvement" not in headers and "year" not in headers:
        if {"f1", "f2"} & set(headers):
            if not {"f1", "f2"} <= set(headers) or "f" in headers:
                raise InputError('needs either one trend headed "F", or two headed "F1" and "F2". Correct its headers.')
            return ExponentialTrend(_curve(rows, "F1"), _curve(rows, "F2"))
        if "f" in headers:
            if "m" in headers:
                raise InputError('has a column for each sex. Select one, and head it "improvement".')
            return ExponentialTrend(_curve(rows, "F"))
    if not is_matrix(rows) or (headers[:2] == ["age", "improvement"] and "year" not in headers):
        return _curve(rows, "improvement")
    scale = read_surface(rows, signed=True)
    if scale.measure is not Measure.IMPROVEMENT:
        raise InputError('does not say that it holds improvement rates. Type "improvement" in its corner cell.')
    return scale


def _read_base_date(cell: object) -> float:
    """As a decimal year. A date counts in months, so that 1 July is exactly half way."""
    number = number_in(cell)
    if number is not None and number < _FIRST_SERIAL:
        if not YEARS[0] <= number <= YEARS[-1]:
            raise InputError(f"is {shown(cell)}. Give a calendar year, such as 2012, or a date.")
        return number
    date = date_of(read_date(cell))
    return date.year + (date.month - 1) / 12 + (date.day - 1) / 365.25


def _read_scale_data(rows: Rows, options: RateOptions) -> Surface | Fit:
    headers = _headers(untitled(rows))
    if "item" in headers or "kt" in headers:
        if "population" in headers:
            raise InputError("is a fit to several populations. Give one population's deaths, or its APCI fit.")
        return read_fit(rows)
    try:
        return read_rates(rows, options)
    except InputError as error:
        if "negative" not in str(error):
            raise
        raise InputError(f'{error} If it is a scale, type "improvement" in its corner cell.') from None


def _read_long_term(rows: Rows) -> float | AgeCurve:
    curve = read_age_curve(rows, ("long_term",), -_LARGEST_LONG_TERM, _LARGEST_LONG_TERM)
    return float(curve.values[0]) if len(trimmed(rows)[0]) == 1 else curve


def _read_points(cell: object) -> AgeCurve:
    """One number for all ages, or points such as "50:10 60:20", which straight lines join."""
    if (number := number_in(cell)) is not None:
        return AgeCurve.level(number)
    points: dict[float, float] = {}
    for word in text_of(cell).split():
        age, value = (number_in(part) for part in word.partition(":")[::2])
        if age is None or value is None or age in points or not 0 <= age <= MAX_AGE:
            raise InputError(f'has {shown(word)}. Give one number, or each age once with its value: "50:10 60:20".')
        points[age] = value
    return AgeCurve(*np.array(sorted(points.items())).T)


ImprovementRange: TypeAlias = Annotated[Improvement, Reader(_read_improvement, takes_range=True)]
BaseDate: TypeAlias = Annotated[float, Reader(_read_base_date)]
ScaleData: TypeAlias = Annotated[Surface | Fit, Reader(_read_scale_data, takes_range=True, options=RateOptions)]
LongTermRange: TypeAlias = Annotated[float | AgeCurve | None, Reader(_read_long_term, takes_range=True)]
PointsByAge: TypeAlias = Annotated[AgeCurve | None, Reader(_read_points)]
