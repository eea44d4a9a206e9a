"""Changes to a select table that keep its select and ultimate rates in step."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.tables.survival.intervals import probability_of
from xlmort.tables.survival.mortality import AgeTable, SelectTable
from xlmort.tables.survival.rate_columns import rate_columns

_PROBE_RATES = (1e-9, 0.25)  # within these a rate shows its factor: it is not zero, and is not capped at 1


def _rates_at(table: AgeTable, ages: Ints) -> Floats:
    """q at single ages, with NaN outside the table."""
    qx = table.values if table.measure is Measure.QX else probability_of(rate_columns(table).mx[0], table.ages.widths)
    found = table.ages.locate(ages)
    return np.where(found >= 0, qx[found], np.nan)


def select_rates(table: SelectTable | AgeTable, issue_ages: Axis, period: int) -> Floats:
    """The q that lives of these issue ages meet in their first `period` years, with NaN where the table has none."""
    attained = issue_ages.centres.astype(int)[:, None] + np.arange(period)
    if isinstance(table, AgeTable):
        return _rates_at(table, attained)
    qx, own = _rates_at(table.ultimate, attained), min(period, table.select.shape[1])
    rows = table.issue_ages.locate(attained[:, 0])
    qx[:, :own] = np.where(rows[:, None] >= 0, table.select[rows, :own], np.nan)
    return qx


def lengthened(table: SelectTable, period: int) -> SelectTable:
    """The same rates with a select period of at least `period` years."""
    if period <= table.select.shape[1]:
        return table
    return replace(table, select=select_rates(table, table.issue_ages, period))


def with_ultimate(table: SelectTable, ultimate: AgeTable) -> SelectTable:
    """With an ultimate table that has been closed.

    A select period that ran past the old table's end goes on at the new rates, as does the last age's factor.
    """
    attained = table.issue_ages.starts[:, None] + np.arange(table.select.shape[1])
    old = _rates_at(table.ultimate, attained)
    beyond = (attained > table.ultimate.ages.last) | (old == 1)
    replaced = beyond & (np.isnan(table.select) | (table.select == 1))
    select = np.where(replaced, _rates_at(ultimate, attained), table.select)
    factors = table.factors
    if factors and factors.ages.last < ultimate.ages.last:
        more = ultimate.ages.last - factors.ages.last
        values = np.pad(factors.values, ((0, more), (0, 0)), mode="edge")
        factors = Surface(values, Axis.span(factors.ages.first, ultimate.ages.last), factors.years, factors.measure)
    return SelectTable(table.issue_ages, select, ultimate, factors)


def improved_select(table: SelectTable, project: Callable[[AgeTable], Surface]) -> SelectTable:
    """The table with the reduction factors, by attained age and year, that `project` applies to a table of q."""
    if table.factors:
        raise InputError("base is a select table that is improved already. Give the table before its improvement.")
    if not table.ultimate.ages.is_single:
        raise InputError("base has its ultimate rates in age groups. Give a rate for each single age.")
    ages = Axis.span(min(table.issue_ages.first, table.ultimate.ages.first), table.ultimate.ages.last)
    rates = _rates_at(table.ultimate, ages.starts)
    known = ~np.isnan(rates)
    if not known.any():
        raise InputError("base has no ultimate rates. Give them beside the select rates.")
    probe = np.interp(ages.starts, ages.starts[known], rates[known]).clip(*_PROBE_RATES)
    projected = project(AgeTable(ages, probe, Measure.QX))
    return replace(table, factors=Surface(projected.values / probe[:, None], ages, projected.years, Measure.UNKNOWN))
