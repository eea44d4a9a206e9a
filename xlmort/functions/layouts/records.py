"""A portfolio's experience: a table with a row for each cell or life, or matrices of deaths and exposures."""

from dataclasses import replace
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlmort.basis.experience.investigation import OPEN, Amounts, Records
from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, is_blank, number_in, shown, text_of
from xlmort.data.columns import Columns, read_columns
from xlmort.data.labels import age_in
from xlmort.data.ranges import is_matrix, read_surface
from xlmort.demography.rates import paired
from xlmort.functions.machinery.readers import Reader

_LARGEST = 1e15


def _figures(columns: Columns, header: str) -> Floats:
    values = columns.numbers(header, "Age")
    if (unfit := ~((values >= 0) & (values < _LARGEST))).any():
        row = int(unfit.argmax())
        raise InputError(f"has {shown(columns.cells(header)[row])} under {header} in row {row + 1}. Give 0 or more.")
    return values


def _whole(columns: Columns, header: str) -> Ints | None:
    if not columns.has(header):
        return None
    values = _figures(columns, header)
    if (values % 1).any():
        raise InputError(f"has {values[values % 1 > 0][0]:g} under {header}. Give whole years.")
    return values.astype(np.int64)


def _amounts(columns: Columns, deaths: Floats, exposure: Floats) -> Amounts | None:
    """Totals for a cell hide how its amounts differ, so they are taken as equal unless their squares are given."""
    if columns.has("deaths_amount") or columns.has("exposure_amount"):
        exposed = _figures(columns, "exposure_amount")
        if columns.has("exposure_amount2"):
            return Amounts(_figures(columns, "deaths_amount"), exposed, _figures(columns, "exposure_amount2"))
        return Amounts(
            _figures(columns, "deaths_amount"), exposed, exposed**2 / np.where(exposure > 0, exposure, np.inf)
        )
    if columns.has("amount"):
        amount = _figures(columns, "amount")
        return Amounts(deaths * amount, exposure * amount, exposure * amount**2)
    return None


def _label(cell: object) -> Any:
    if is_blank(cell):
        return "(blank)"
    number = None if isinstance(cell, str | bool) else number_in(cell)
    return text_of(cell) if number is None else int(number) if number.is_integer() else number


def _labels(cells: list[Any]) -> list[Any]:
    distinct = {cell: _label(cell) for cell in set(cells)}
    return [distinct[cell] for cell in cells]


def _read_records(rows: Rows) -> Records | Surface:
    columns = read_columns(rows)
    if not columns.has(Measure.DEATHS) or not columns.has("Age"):
        if is_matrix(rows):
            return read_surface(rows, prefer=[Measure.DEATHS])
        raise InputError('needs the columns "Age", "deaths" and "exposure", or to be a matrix of deaths.')
    cells = columns.cells("Age")
    if totals := {cell for cell in set(cells) if text_of(cell).casefold() == "total"}:
        columns = replace(
            columns, rows=[row for row, cell in zip(columns.rows, cells, strict=True) if cell not in totals]
        )
    read = {}
    for cell in set(cells := columns.cells("Age")):
        if (age := age_in(cell)) is None:
            raise InputError(f"has {shown(cell)} among its ages. Give ages last birthday, or groups such as 60-64.")
        read[cell] = age.start, OPEN if age.open else age.width or 1
    if not read:
        raise InputError("has no rows. Select the header row and the rows under it.")
    ages, widths = np.array([read[cell] for cell in cells]).T
    _refuse_bare_bounds(np.unique(ages), widths)
    deaths, exposure = _figures(columns, Measure.DEATHS), _figures(columns, Measure.EXPOSURE)
    labels = {name: _labels([row[j] for row in columns.rows]) for j, name in enumerate(columns.headers) if name}
    years, durations = _whole(columns, "Year"), _whole(columns, "duration")
    return Records(ages, widths, deaths, exposure, years, durations, _amounts(columns, deaths, exposure), labels)


def _refuse_bare_bounds(distinct: Ints, widths: Ints) -> None:
    """60, 65, 70 could be single ages or the starts of groups, and the two expect very different deaths."""
    if len(distinct) > 2 and (widths <= 1).all() and np.isin(np.diff(distinct[distinct >= 5]), (5, 10)).all():
        raise InputError("has ages five or ten years apart. If they are groups, label them as such: 60-64.")


RecordsRange: TypeAlias = Annotated[Records | Surface, Reader(_read_records, takes_range=True)]


def _widths(ages: Axis) -> Ints:
    return np.append(ages.widths[:-1], OPEN if ages.open else ages.widths[-1])


def records_of(data: Records | Surface, exposures: Surface | None) -> Records:
    """From matrices, a row for each cell that has both figures and some exposure."""
    if isinstance(data, Records):
        if exposures is not None:
            raise InputError("exposures is given, but data has its own column of them. Leave exposures blank.")
        return data
    if exposures is None:
        raise InputError("data is a matrix of deaths, but exposures is blank. Give the matrix of person-years.")
    deaths, exposures = paired(data, exposures, "data")
    rows, columns = np.nonzero(~np.isnan(deaths.values) & (exposures.values > 0))
    if not len(rows):
        raise InputError("data and exposures have no cell in common with figures in it. Check both ranges.")
    years = deaths.years.centres[columns].astype(np.int64)
    return Records(
        deaths.ages.starts[rows], _widths(deaths.ages)[rows], deaths.values[rows, columns],
        exposures.values[rows, columns], years, labels={"Year": [deaths.years.labels[i] for i in columns]},
    )  # fmt: skip
