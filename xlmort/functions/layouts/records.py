"""A portfolio's experience: a table with a row for each cell, or matrices of deaths and exposures."""

from dataclasses import replace
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlmort.basis.experience.investigation import OPEN, Amounts, Records
from xlmort.basis.experience.records.reader import label_of
from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, shown, text_of
from xlmort.data.columns import Columns, read_columns
from xlmort.data.labels import age_in
from xlmort.data.ranges import is_matrix, read_surface
from xlmort.demography.rates import paired
from xlmort.functions.machinery.readers import Reader

_LARGEST = 1e15


def _figures(columns: Columns, header: str) -> Floats:
    values = columns.numbers(header, "Age" if columns.has("Age") else columns.headers[0])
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


def _labels(cells: list[Any]) -> list[Any]:
    distinct = {cell: label_of(cell) for cell in set(cells)}
    return [distinct[cell] for cell in cells]


def _intervals(cells: list[Any], among: str, cure: str) -> tuple[Ints, Ints]:
    """The start and the width of each age or duration, or of its group."""
    read = {}
    for cell in set(cells):
        if (age := age_in(cell)) is None:
            raise InputError(f"has {shown(cell)} among its {among}. {cure}")
        read[cell] = age.start, OPEN if age.open else age.width or 1
    starts, widths = np.array([read[cell] for cell in cells]).T
    return starts, widths


def _durations(columns: Columns) -> tuple[Ints | None, Ints | None]:
    """Completed years and the widths of their bands. Policy years count from 1."""
    header = next(filter(columns.has, ("duration", "policy_year")), None)
    if header is None:
        return None, None
    cells = columns.cells(header)
    if header == "duration" and not any(isinstance(cell, str) and age_in(cell) for cell in set(cells)):
        return _whole(columns, header), np.ones(len(cells), dtype=np.int64)
    if header == "policy_year" and not all((band := age_in(cell)) and 1 <= band.start < 150 for cell in set(cells)):
        return None, None  # years of issue, perhaps
    starts, widths = _intervals(cells, "durations", "Give whole years since issue, or bands such as 2-4.")
    return starts - (header == "policy_year"), widths


def _read_cells(columns: Columns) -> Records:
    """Without a column Age, a cell has the age at issue plus its duration, or else no age, which is shown as 0."""
    first = columns.cells("Age") if columns.has("Age") else [row[0] for row in columns.rows]
    if totals := {cell for cell in set(first) if text_of(cell).casefold() == "total"}:
        columns = replace(
            columns, rows=[row for row, cell in zip(columns.rows, first, strict=True) if cell not in totals]
        )
    if not columns.rows:
        raise InputError("has no rows. Select the header row and the rows under it.")
    ages, widths = np.zeros(len(columns.rows), dtype=np.int64), np.ones(len(columns.rows), dtype=np.int64)
    durations, duration_widths = _durations(columns)
    if columns.has("Age"):
        ages, widths = _intervals(columns.cells("Age"), "ages", "Give ages last birthday, or groups such as 60-64.")
        _refuse_bare_bounds(np.unique(ages), widths)
    elif (issue_ages := _whole(columns, "issue_age")) is not None and durations is not None:
        if np.any(duration_widths != 1):
            raise InputError("has durations in bands and no column Age. Give single durations, or ages.")
        ages = issue_ages + durations
    deaths, exposure = _figures(columns, Measure.DEATHS), _figures(columns, Measure.EXPOSURE)
    labels = {name: _labels([row[j] for row in columns.rows]) for j, name in enumerate(columns.headers) if name}
    amounts = _amounts(columns, deaths, exposure)
    return Records(ages, widths, deaths, exposure, _whole(columns, "Year"), durations, amounts, labels, duration_widths)


def _has_ages(columns: Columns) -> bool:
    return columns.has("Age") or (columns.has("issue_age") and _durations(columns)[0] is not None)


def _read_records(rows: Rows) -> Records | Surface:
    columns = read_columns(rows)
    if columns.has(Measure.DEATHS) and _has_ages(columns):
        return _read_cells(columns)
    if columns.has("born") or columns.has("entry"):
        raise InputError("has dates, not deaths and exposure. Turn the records into cells with EXPOSED_TO_RISK.")
    if is_matrix(rows):
        return read_surface(rows, prefer=[Measure.DEATHS])
    raise InputError('needs the columns "Age", "deaths" and "exposure", or to be a matrix of deaths.')


def _read_any_cells(rows: Rows) -> tuple[Records, bool]:
    """The cells, and whether they have ages."""
    columns = read_columns(rows)
    if not columns.has(Measure.DEATHS):
        raise InputError('needs the columns "deaths" and "exposure". EXPOSED_TO_RISK makes them from records.')
    return _read_cells(columns), _has_ages(columns)


def _refuse_bare_bounds(distinct: Ints, widths: Ints) -> None:
    """60, 65, 70 could be single ages or the starts of groups, and the two expect very different deaths."""
    if len(distinct) > 2 and (widths <= 1).all() and np.isin(np.diff(distinct[distinct >= 5]), (5, 10)).all():
        raise InputError("has ages five or ten years apart. If they are groups, label them as such: 60-64.")


RecordsRange: TypeAlias = Annotated[Records | Surface, Reader(_read_records, takes_range=True)]
AnyCellsRange: TypeAlias = Annotated[tuple[Records, bool], Reader(_read_any_cells, takes_range=True)]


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
