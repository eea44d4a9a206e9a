"""Matrices as arguments."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, TypeAlias

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, shown, text_of
from xlmort.data.one_way import read_matrix_or_table
from xlmort.data.plausible import check_rates
from xlmort.data.ranges import read_surface, surface_in
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader


def _read_per(cell: object) -> float:
    digits = re.sub(r"[ ,.](?=000)", "", text_of(cell))
    if not re.fullmatch(r"10{0,6}|1[eE][0-6]", digits):
        raise InputError(f"is {shown(cell)}. Give a power of ten, such as 1000 or 100000.")
    return float(digits)


Per: TypeAlias = Annotated[float, Reader(_read_per)]
"""The number of lives that a rate refers to."""


@dataclass(frozen=True, kw_only=True)
class SeriesOptions:
    series: str | None = option(
        None, "Which one to read where a range holds several, such as Male; if left out, it must hold just one."
    )


@dataclass(frozen=True)
class RateOptions(SeriesOptions):
    measure: Measure | None = option(None, "What the range holds, such as mx or qx, where its labels do not say.")
    per: Per | None = option(None, "1000 or 100000 if the rates given are per so many lives; fractions if left out.")


def stated_measure(labelled: Measure, options: RateOptions) -> Measure:
    """The measure by the range's own label or by option, which must not disagree."""
    if options.measure and labelled not in (Measure.UNKNOWN, options.measure):
        raise InputError(f"is labelled {labelled}, but option measure says {options.measure}. Correct one of them.")
    measure = options.measure or labelled
    if options.per not in (None, 1) and measure not in (Measure.MX, Measure.QX, Measure.UNKNOWN):
        raise InputError(f"holds {measure}, and option per is for rates. Leave it out.")
    return measure


def labelled_rates(rows: Rows, options: RateOptions, prefer: Sequence[Measure]) -> Surface:
    """Among several columns of a long table, it takes the first of `prefer`."""
    prefer = [options.measure] if options.measure else prefer
    surface = surface_in(rows, False, options.per, options.series, prefer)
    measure = stated_measure(surface.measure, options)
    if measure is not surface.measure:
        surface = surface.with_values(surface.values, measure)
    return check_rates(surface) if measure in (Measure.MX, Measure.QX) else surface


def read_rates(rows: Rows, options: RateOptions) -> Surface:
    surface = labelled_rates(rows, options, (Measure.DEATHS, Measure.MX, Measure.QX))
    if surface.measure is Measure.UNKNOWN and options.per not in (None, 1):  # so they are rates, not deaths
        return check_rates(surface.with_values(surface.values, Measure.MX))
    return surface


def _counts(*prefer: Measure) -> Reader:
    def read(rows: Rows, options: SeriesOptions) -> Surface:
        return surface_in(rows, False, None, options.series, prefer)

    return Reader(read, takes_range=True, options=SeriesOptions)


Matrix: TypeAlias = Annotated[Surface, Reader(read_surface, takes_range=True)]
"""Counts: deaths, exposures or populations."""

DeathsMatrix: TypeAlias = Annotated[Surface, _counts(Measure.DEATHS)]
"""A Matrix that takes the column of deaths from a long table with several."""

ExposureMatrix: TypeAlias = Annotated[Surface, _counts(Measure.EXPOSURE, Measure.POPULATION)]
"""A Matrix that takes the column of exposures from a long table with several."""

SignedMatrix: TypeAlias = Annotated[Surface, Reader(partial(read_surface, signed=True), takes_range=True)]
"""Values that may be negative, such as improvement rates."""

RateMatrix: TypeAlias = Annotated[Surface, Reader(read_rates, takes_range=True, options=RateOptions)]
"""A matrix that may hold rates. Its measure is UNKNOWN if neither its corner nor an option says."""


def _matrix_or_table(*prefer: Measure, years: bool = False) -> Reader:
    def read(rows: Rows, options: SeriesOptions) -> Surface:
        return read_matrix_or_table(rows, prefer, years=years, series=options.series)

    return Reader(read, takes_range=True, options=SeriesOptions)


def _read_by_age(rows: Rows, options: RateOptions, ages: bool = True) -> Surface:
    prefer = [options.measure] if options.measure else [Measure.DEATHS, Measure.MX, Measure.QX]
    surface = read_matrix_or_table(rows, prefer, options.per, ages=ages, years=not ages, series=options.series)
    measure = stated_measure(surface.measure, options)
    measure = Measure.MX if measure is Measure.UNKNOWN and options.per not in (None, 1) else measure
    surface = surface.with_values(surface.values, measure)
    return check_rates(surface) if measure in (Measure.MX, Measure.QX) else surface


# Each of these is a matrix, or a table whose columns stand as a NamedAxis.
DeathsByAge: TypeAlias = Annotated[Surface, _matrix_or_table(Measure.DEATHS)]
LivesByAge: TypeAlias = Annotated[Surface, _matrix_or_table(Measure.EXPOSURE, Measure.POPULATION)]
Deaths: TypeAlias = Annotated[Surface, _matrix_or_table(Measure.DEATHS, years=True)]
Births: TypeAlias = Annotated[Surface, _matrix_or_table(Measure.BIRTHS, years=True)]
DataByAge: TypeAlias = Annotated[Surface, Reader(_read_by_age, takes_range=True, options=RateOptions)]
RatesByYear: TypeAlias = Annotated[
    Surface, Reader(partial(_read_by_age, ages=False), takes_range=True, options=RateOptions)
]
