"""Period indices as arguments: a history to forecast, and a forecast to project."""

from typing import Annotated, TypeAlias

import numpy as np

from xlmort.core.arrays import Floats, read_only
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, shown, text_of
from xlmort.data.columns import Columns, read_columns, untitled
from xlmort.data.labels import read_years, year_in
from xlmort.forecast.indices import Indices
from xlmort.forecast.projection import GivenForecast
from xlmort.functions.layouts.models.populations import PopulationOptions, read_population_fit, refuse_population
from xlmort.functions.machinery.readers import Reader, read_whole_number
from xlmort.models.fit import Fit

_LARGEST = 1e12
_MOST_INDICES = 50


def _columns(rows: Rows) -> Columns:
    """With a header supplied for two bare columns."""
    if len(rows[0]) == 2 and year_in(rows[0][0]):
        rows = [["Year", "kt"], *rows]
    return read_columns(rows)


def _headers(columns: Columns) -> list[str]:
    if columns.has("kt") and columns.has("kt1"):
        raise InputError("has both kt and kt1. Head one index kt, or several kt1, kt2, ...")
    if columns.has("kt"):
        return ["kt"]
    numbered = [f"kt{n}" for n in range(1, _MOST_INDICES + 1) if columns.has(f"kt{n}")]
    if numbered != [f"kt{n + 1}" for n in range(len(numbered))]:
        raise InputError(f"has the columns {', '.join(numbered)}. Number the indices from kt1, with none skipped.")
    return numbered


def _read(columns: Columns, label: str, headers: list[str]) -> tuple[Axis, Floats]:
    years, order = read_years(columns.cells(label))
    values = np.array([columns.numbers(header, label)[order] for header in headers])
    for i, j in np.argwhere(np.abs(values) > _LARGEST):
        raise InputError(f"has {values[i, j]:g} under {headers[i]} in {years.labels[j]}. Check the size of the index.")
    return years, read_only(values)


def _read_history(rows: Rows, options: PopulationOptions) -> Fit | Indices:
    """A fit, or any series beside its years. A year that is blank in one index is a gap in all."""
    rows = untitled(rows)
    if {"item", "age"} & {text_of(cell).casefold() for cell in rows[0]}:
        return read_population_fit(rows, options)
    refuse_population(options)
    cure = "Give a fit, or a table headed Year and kt."
    if len(rows) < 2 or len(rows[0]) < 2:
        raise InputError(f"is not a series. {cure}")
    columns = _columns(rows)
    label = "Cohort" if columns.has("Cohort") and not columns.has("Year") else "Year"
    others = [header for header in columns.headers if header.casefold() != label.casefold()]
    headers = _headers(columns) or (others if len(others) == 1 else [])
    if not headers or not columns.has(label):
        raise InputError(f"has no column headed {'kt' if columns.has(label) else 'Year'}. {cure}")
    years, kt = _read(columns, label, headers)
    return Indices(years, read_only(np.where(np.isnan(kt).any(axis=0), np.nan, kt)), by_cohort=label == "Cohort")


def _read_forecast(rows: Rows) -> GivenForecast | int:
    rows = untitled(rows)
    cure = "Give a number of years, or KT_FORECAST's table with its header row."
    if len(rows) == len(rows[0]) == 1:
        try:
            return read_whole_number(rows[0][0])
        except InputError:
            raise InputError(f"is {shown(rows[0][0])}. {cure}") from None
    if len(rows) < 2 and not year_in(rows[0][0]):
        raise InputError(f"is not a table. {cure}")
    columns = _columns(rows)
    headers = _headers(columns)
    if columns.has("Age") or not columns.has("Year") or not headers:
        raise InputError(f"is not a table of future years, headed Year and kt. {cure}")
    years, kt = _read(columns, "Year", headers)
    for i, j in np.argwhere(np.isnan(kt)):
        raise InputError(f"has no {headers[i]} in {years.labels[j]}. Fill it in, or drop the row.")
    bounds = [_read(columns, "Year", [side])[1] if columns.has(side) else None for side in ("lower", "upper")]
    lower, upper = (None if bound is None or np.isnan(bound).any() else bound for bound in bounds)
    return GivenForecast(years, kt, lower, upper, computed=columns.has("se") or columns.has("se1"))


IndexRange: TypeAlias = Annotated[Fit | Indices, Reader(_read_history, takes_range=True, options=PopulationOptions)]
ForecastRange: TypeAlias = Annotated[GivenForecast | int, Reader(_read_forecast, takes_range=True)]
