"""The components of a population projection: its lives, births and migrants."""

from typing import Annotated, TypeAlias

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis, NamedAxis
from xlmort.core.errors import InputError, about
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, text_of
from xlmort.data.columns import table_body
from xlmort.data.headers import is_statistic, measure_named
from xlmort.data.labels import age_in, read_ages
from xlmort.data.numerals import read_numbers
from xlmort.data.one_way import read_matrix_or_table
from xlmort.functions.machinery.readers import Reader, read_number
from xlmort.risk.simulation.cohort_component import People

_MOST_PEOPLE = 1e12


def _people(ages: Axis, counts: Floats) -> People:
    if not ages.is_single:
        raise InputError("has age groups. Give single ages: UNGROUP_AGES splits groups.")
    for age in ages.starts[~(np.abs(counts) < _MOST_PEOPLE)]:
        raise InputError(f"has no usable number at age {age}. Give the number of people, or 0.")
    return People(ages, counts)


def starting_lives(lives: Surface, year: int) -> People:
    """A table's one column, or a matrix's column for the year."""
    with about("lives"):
        if lives.measure not in (Measure.POPULATION, Measure.EXPOSURE, Measure.UNKNOWN):
            raise InputError(f"holds {lives.measure}, by its label. Give people by age.")
        if isinstance(lives.years, NamedAxis):
            if len(lives.years) > 1:
                raise InputError(f"has {len(lives.years)} columns of numbers. Select Age and one column of people.")
            return _people(lives.ages, lives.values[:, 0])
        if year not in lives.years.labels or lives.measure is Measure.EXPOSURE:
            raise InputError(
                f"has no population for 1 January {year}, when the projection starts. To use other figures for that "
                "date, give them as a table headed Age and population."
            )
        return _people(lives.ages, lives.values[:, lives.years.labels.index(year)])


def _read_births(rows: Rows) -> float | dict[int, float]:
    if len(rows) == 1 and len(rows[0]) == 1:
        births = read_number(rows[0][0])
        if not 0 <= births < _MOST_PEOPLE:
            raise InputError(f"is {births:g}. Give the number born in a year, from 0 up.")
        return births
    table = read_matrix_or_table(rows, [Measure.BIRTHS], ages=False, years=True)
    if table.measure not in (Measure.BIRTHS, Measure.UNKNOWN) or not table.years.is_single:
        raise InputError("is not births by single year. Give one number, or a table of Year and births.")
    if isinstance(table.ages, NamedAxis) and len(table.ages) > 1:
        raise InputError(f"has {len(table.ages)} columns of numbers. Select Year and one column of births.")
    totals = zip(table.years.starts.tolist(), table.values.sum(axis=0).tolist(), strict=True)
    return {year: total for year, total in totals if total < _MOST_PEOPLE}


def _read_migration(rows: Rows) -> People:
    body = table_body(rows)
    if body and not age_in(body[0][0]):
        label = body[0][-1]
        if is_statistic(label) or measure_named(label) not in (Measure.POPULATION, Measure.UNKNOWN):
            raise InputError(f'holds "{text_of(label)}", by its label. Give Age and the net number of migrants a year.')
        body = body[1:]
    if not body or len(body[0]) != 2:
        raise InputError("is not a table of two columns. Give Age and the net number of migrants a year.")
    ages, order = read_ages([row[0] for row in body])
    counts = read_numbers([row[1:] for row in body], lambda i, _: f"age {text_of(body[i][0])}")
    return _people(ages, counts[order, 0])


FutureBirths: TypeAlias = Annotated[float | dict[int, float], Reader(_read_births, takes_range=True)]
Migration: TypeAlias = Annotated[People, Reader(_read_migration, takes_range=True)]
