"""From records of policies to exposure, rating factors and each policy's factor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Annotated, Any, TypeAlias

import numpy as np
import pandas as pd

from xlmort.basis.experience.cell_warnings import warn_of_misread_cells
from xlmort.basis.experience.investigation import Weight, standard_rates
from xlmort.basis.experience.rating.cells import rating_cells
from xlmort.basis.experience.rating.gompertz import fit_gompertz
from xlmort.basis.experience.rating.policy_factors import policy_factors
from xlmort.basis.experience.rating.terms import Coding
from xlmort.basis.experience.records.headers import column_named, plain_name
from xlmort.basis.experience.records.ledger import LISTING_HEADERS, Ledger
from xlmort.basis.experience.records.settings import AgeBasis, Cutting, RateYear, RoundUp
from xlmort.basis.experience.records.study import ExposureStudy
from xlmort.basis.experience.simulated_portfolio import simulated_records
from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, number_in, shown, text_of
from xlmort.data.samples import denmark
from xlmort.demography.rates import death_rates
from xlmort.functions.catalogue.basis.experience import Exposure
from xlmort.functions.catalogue.data.death_rates import RATES
from xlmort.functions.layouts.choices import check_level
from xlmort.functions.layouts.policy_records import (
    ColumnNames,
    RatingRange,
    RecordColumnsRange,
    RecordOptions,
    StudyLimit,
)
from xlmort.functions.layouts.pricing.causes import PooledExits
from xlmort.functions.layouts.records import AnyCellsRange
from xlmort.functions.machinery.examples import ExampleRange
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.functions.machinery.results import to_cells

POLICY_RECORDS = ExampleRange(
    "policy_records",
    "Simulated records of annuitants, 2008-2012",
    lambda: to_cells(simulated_records(death_rates(*denmark()), Window(60, 92), Window(2008, 2012), 200)),
)
_STUDY = {"records": POLICY_RECORDS, "start": "2008-01-01", "end": "2012-12-31"}


class ExposureOutput(StrEnum):
    CELLS = "cells"
    RECONCILIATION = "reconciliation"
    ROWS = "rows"


class RatingOutput(StrEnum):
    FACTORS = "factors"
    COMPARISON = "comparison"
    STATISTICS = "statistics"


@dataclass(frozen=True)
class ExposureOptions(RecordOptions):
    exposure: Exposure = option(Exposure.CENTRAL, "central is person-years; initial adds the rest of a death's year.")
    age: AgeBasis = option(AgeBasis.LAST, "Age last birthday, or nearest.")
    durations: tuple[int, ...] = option((), "The completed years at which bands of duration start, such as 0 1 2 5.")
    rate_year: RateYear | None = option(
        None,
        "The year of which a day is a part, and to whose end initial exposure runs. If left out: the calendar year for "
        "central exposure; for initial, the first of age, policy-year and year that by has.",
    )
    round_up: RoundUp = option(RoundUp.YEAR_END, "whole-year counts a death's year as 1, even after a late entry.")
    part_years: bool = option(True, "FALSE drops each rate year that began before start.")
    counts: bool = option(False, "Add the column records: how many records reach each cell.")
    output: ExposureOutput = option(
        ExposureOutput.CELLS, "reconciliation goes from records in to records used; rows names each odd record."
    )

    def study(
        self, headers: Sequence[str], start: object, end: object, by: Sequence[str], ledger: Ledger
    ) -> ExposureStudy:
        cutting = Cutting(
            self.exposure is Exposure.INITIAL,
            self.rate_year,
            self.round_up,
            self.durations,
            self.part_years,
            self.counts,
        )
        return ExposureStudy(headers, by, replace(self.rules(start, end), age=self.age), cutting, ledger)


@worksheet(Category.TABLES, example={**_STUDY, "by": "age year size"}, slow=True)
def EXPOSED_TO_RISK(
    records: RecordColumnsRange,
    start: StudyLimit,
    end: StudyLimit,
    by: ColumnNames = ("age",),
    options: ExposureOptions = ExposureOptions(),
) -> pd.DataFrame | Rows:
    """Deaths and exposure from records of policies or lives, cut exactly by age, year, duration and any other column,
    ready for ACTUAL_VS_EXPECTED and RATING_FACTORS.

    The days of entry and exit both count. Where records has an amount, the result has deaths_amount, exposure_amount
    and exposure_amount2 too. For a lapse study, name the status in option decrement: the column deaths then counts
    lapses. A bad row is refused by its number, unless option bad_rows leaves it out.

    Args:
        records: A table with born, entry, exit (blank if still there), and died or status; and any of id, issue,
            amount and columns to group by. Options such as born=DOB name other headers.
        start: The first day of the study. If records has entry_age in place of dates, the first exact age.
        end: The last day of the study, which counts; or a decimal year or exact age, as the records have.
        by: What to cut and group by: age (default), year, duration (from 0), policy_year (from 1), issue_age and
            columns of records, such as "age year sex".
    """
    listed: Rows = []
    ledger = Ledger(listed.append if options.output is ExposureOutput.ROWS else None)
    study = options.study(records.headers, start, end, by, ledger)
    study.add(study.reader.read(records.columns, records.blank_rows))
    if options.output is ExposureOutput.CELLS:
        return study.cells()
    if options.output is ExposureOutput.RECONCILIATION:
        return ledger.table()
    return [list(LISTING_HEADERS), *sorted(listed)]


STUDY_CELLS = EXPOSED_TO_RISK.example_range("study_cells", "Their deaths and exposure by age, year and size")


def _read_bases(cell: object) -> tuple[tuple[str, str], ...]:
    pairs = [word.partition(":") for word in text_of(cell).split()]
    if not all(name and value for name, _, value in pairs):
        raise InputError(f"is {shown(cell)}. Give factors with their levels or values, such as sex:F age:70.")
    return tuple((plain_name(name), value) for name, _, value in pairs)


def _read_dispersion(cell: object) -> float | str:
    if text_of(cell).casefold() == "estimate":
        return "estimate"
    if (ratio := number_in(cell)) is None or not 1 <= ratio <= 100:
        raise InputError(f'is {shown(cell)}. Give a variance ratio from 1 to 100, or "estimate".')
    return ratio


Bases: TypeAlias = Annotated[tuple[tuple[str, str], ...], Reader(_read_bases)]
Dispersion: TypeAlias = Annotated[float | str, Reader(_read_dispersion)]


@dataclass(frozen=True)
class TermOptions:
    categorical: tuple[str, ...] = option((), "Columns of numbers that get a multiplier for each value, not a slope.")
    base: Bases = option(
        (), "Where multipliers are 1, such as sex:F age:70. Otherwise the first level, or a number's mean at death."
    )
    level: float = option(0.95, "The confidence of the bounds.")
    output: RatingOutput = option(
        RatingOutput.FACTORS, "comparison tests each term as it is added; statistics describes the fit."
    )

    def coding(self) -> Coding:
        check_level(self.level, "level")
        return Coding(self.categorical, dict(self.base))


@dataclass(frozen=True)
class RatingOptions(TermOptions):
    weight: Weight = option(Weight.LIVES, "Count each life as one, or by its amount.")
    exposure: Exposure = option(Exposure.CENTRAL, "central is person-years, and meets mx; initial meets qx.")
    dispersion: Dispersion = option(1.0, "The variance of deaths over their mean, or estimate for Pearson's figure.")
    year: int | None = option(None, "The one year of a matrix to use as the standard; each row's Year if left out.")
    band: int | None = option(None, "Make age a category, in groups of this many years; a slope if left out.")


@dataclass(frozen=True)
class GompertzOptions(RecordOptions, TermOptions):
    pass


def _statistics(figures: dict[str, float]) -> Rows:
    return [["Statistic", "Value"], *map(list, figures.items())]


@worksheet(Category.TABLES, example={"experience": STUDY_CELLS, "factors": "size", "standard": RATES})
def RATING_FACTORS(
    experience: AnyCellsRange,
    factors: ColumnNames,
    standard: PooledExits | None = None,
    options: RatingOptions = RatingOptions(),
) -> pd.DataFrame | Rows:
    """Multipliers of mortality for each factor, the others being equal, from a Poisson model: Factor, Level, estimate,
    se, multiplier, lower, upper.

    The row Base is the multiple of the standard for a life at every base level; with no standard it is that life's
    rate. A column of words is a category, and a column of numbers has a slope. POLICY_FACTORS turns the result into
    each policy's factor.

    Args:
        experience: Cells with deaths, exposure and the factors' columns, as EXPOSED_TO_RISK gives them.
        factors: The columns to rate by, such as "sex smoker age". "sex*smoker" adds their interaction.
        standard: A matrix of mx or qx, a table, or a select table. Blank models the rates themselves.
    """
    records, has_ages = experience
    initial = options.exposure is Exposure.INITIAL
    if not has_ages and (standard is not None or options.band is not None):
        raise InputError('experience has no column "age", which a standard or option band needs. Add age to by.')
    if standard is None and options.year is not None:
        raise InputError("option year is given, but standard is blank. Give a matrix, or leave year out.")
    warn_of_misread_cells(records, initial)
    rates = np.ones(len(records.ages)) if standard is None else standard_rates(records, standard, options.year, initial)
    dispersion = None if isinstance(options.dispersion, str) else options.dispersion
    fit = rating_cells(records, rates, factors, options.coding(), options.weight, options.band, dispersion)
    fit.warn_of_overdispersion()
    if options.output is RatingOutput.COMPARISON:
        return fit.compared()
    if options.output is RatingOutput.STATISTICS:
        return _statistics(fit.statistics())
    base = "rate" if standard is None else "standard"
    return fit.design.estimates(fit.values, fit.covariance(fit.values), options.level, base)


RATING = RATING_FACTORS.example_range("rating", "Their multipliers by size of pension")


@worksheet(Category.TABLES, example={"rating": RATING, "policies": POLICY_RECORDS})
def POLICY_FACTORS(rating: RatingRange, policies: RecordColumnsRange) -> Rows:
    """Each policy's multiple of the standard table, as a column headed factor, to stand beside the policies of
    PORTFOLIO_VALUE or the members of PENSION_VALUE.

    It is the product of the base and the policy's multipliers, which may be edited first.

    Args:
        rating: The result of RATING_FACTORS against a standard, or a table with its Factor, Level and multiplier.
        policies: A table with a column for each factor.
    """
    rows = np.flatnonzero(~policies.blank_rows)

    def cells_under(name: str) -> list[Any]:
        cells = policies.columns[column_named(name, policies.headers, "policies needs")][rows]
        return list(np.where(pd.isna(cells), None, cells.astype(object)))

    factors = np.full(len(policies.blank_rows), np.nan)
    factors[rows] = policy_factors(rating, cells_under, rows + 2)
    return [["factor"], *factors[: rows[-1] + 1, None].tolist()]


@worksheet(Category.TABLES, example={**_STUDY, "factors": "size"}, slow=True)
def GOMPERTZ_FIT(
    records: RecordColumnsRange,
    start: StudyLimit,
    end: StudyLimit,
    factors: ColumnNames = (),
    options: GompertzOptions = GompertzOptions(),
) -> pd.DataFrame | Rows:
    """Fits Gompertz's law, with any rating factors, to the lives themselves, allowing for late entry: Factor, Level,
    estimate, se, multiplier, lower, upper.

    The logarithm of the force of mortality is the estimate of Base, plus that of age times the exact age, plus those
    of the life's factors. Nothing is grouped, so it suits a small scheme.

    Args:
        records: A table of policies or lives, as for EXPOSED_TO_RISK.
        start: The first day of the study, as for EXPOSED_TO_RISK.
        end: The last day of the study, as for EXPOSED_TO_RISK.
        factors: Columns to rate by. "sex*age" gives each sex its own slope. A column of dates is in decimal years.
    """
    rules = options.rules(start, end)
    fit = fit_gompertz(records.headers, records.columns, records.blank_rows, factors, rules, options.coding())
    if options.output is RatingOutput.FACTORS:
        return fit.estimates(options.level)
    return fit.compared() if options.output is RatingOutput.COMPARISON else _statistics(fit.statistics())
