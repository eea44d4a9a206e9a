"""A company's adjustments to a standard table: an age rating, a blend, a percentage, and a shock that decays."""

from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import OPEN_FROM_AGE, Axis, Window
from xlmort.core.errors import InputError
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.tables.select import lengthened, select_rates
from xlmort.tables.survival.age_curve import AgeCurve
from xlmort.tables.survival.intervals import force_of, probability_of
from xlmort.tables.survival.mortality import AgeTable, Mortality, SelectTable, calendar_years
from xlmort.tables.survival.rate_columns import RateColumns, rate_columns

_NO_YEARS = "option shock fades over the years, but mortality has none. Use APPLY_IMPROVEMENT first."


@dataclass(frozen=True)
class DecayingShock:
    """Rates rise by the share `excess` in `year`, and that halves every `half_life` years."""

    excess: float
    year: int
    half_life: float = 1.0
    ages: Window | None = None


@dataclass(frozen=True)
class Adjustment:
    """Applied in this order. `weight` is that of `other` in the blend."""

    rating: int = 0
    other: Mortality | None = None
    weight: AgeCurve = AgeCurve.level(0.5)
    factor: AgeCurve = AgeCurve.level(1.0)
    addition: float = 0.0
    shock: DecayingShock | None = None


def adjust(mortality: Mortality, adjustment: Adjustment) -> Mortality:
    """Blends and multiples act on the table's own measure: on m in a table of mx, else on q. Certain death stays so."""
    if isinstance(mortality, SelectTable):
        return _adjust_select(mortality, adjustment)
    if isinstance(adjustment.other, SelectTable):
        raise InputError("blend_with is a select table, but mortality is not. Give the select table as mortality.")
    columns = rate_columns(mortality)
    ages, mx = _rated(columns, adjustment.rating)
    is_central = mortality.measure is Measure.MX

    def own(forces: Floats) -> Floats:
        """An open group has only a force."""
        return np.where(on_force, forces, probability_of(forces, ages.widths))

    on_force = is_central | (ages.open & (np.arange(len(ages)) == len(ages) - 1))
    rates, certain = own(mx), mx >= CERTAIN_DEATH
    if adjustment.other is not None:
        weight = adjustment.weight.at(ages.centres)
        theirs = _on_same_cells(adjustment.other, columns, ages, weight > 0)
        rates = np.where(weight == 1, 0.0, (1 - weight) * rates) + np.where(weight == 0, 0.0, weight * own(theirs))
        certain = (certain | (weight == 1)) & ((theirs >= CERTAIN_DEATH) | (weight == 0))
    rates = rates * adjustment.factor.at(ages.centres)
    if adjustment.shock:
        rates = rates * _overlay(adjustment.shock, mortality, ages)
    forces = np.where(on_force, rates, force_of(np.minimum(rates, 1), ages.widths)) + adjustment.addition
    forces = np.where(certain, CERTAIN_DEATH, forces)
    return columns.rebuilt(ages, np.where(np.abs(forces - mx) <= 1e-15 * mx, mx, forces))


def _rated(columns: RateColumns, rating: int) -> tuple[Axis, Floats]:
    """Each age takes the rate of the age `rating` years older, in the same calendar year."""
    ages, mx = columns.ages, columns.mx
    if not rating:
        return ages, mx
    if not ages.is_single:
        raise InputError("rating needs single ages, but mortality is in groups. Use UNGROUP_AGES first.")
    last = ages.last - rating
    if ages.last >= OPEN_FROM_AGE > last and not ages.open:
        last = OPEN_FROM_AGE  # so that an open last age stays open
    elif not ages.ends_open and not (mx[:, -1] >= CERTAIN_DEATH).all():
        last = min(last, OPEN_FROM_AGE - 1)  # and so that a table cut short does not become open
    rated = np.arange(max(ages.first - rating, 0), min(last, 150) + 1)
    if not len(rated):
        raise InputError(f"rating is {rating}, which leaves none of the ages {ages}. Give fewer years.")
    return Axis.single(rated, ages.open), mx[:, np.minimum(rated + rating - ages.first, len(ages) - 1)]


def _on_same_cells(other: Surface | AgeTable, columns: RateColumns, ages: Axis, needed: Bools) -> Floats:
    """The forces of `other` at these ages and at the years of `columns`. A table serves for every year."""
    theirs = rate_columns(other)
    rows = theirs.ages.locate(np.minimum(ages.starts, theirs.ages.last) if theirs.ages.ends_open else ages.starts)
    inside_open = (theirs.ages.starts[rows] < OPEN_FROM_AGE) & (
        (theirs.ages.open & (rows == len(theirs.ages) - 1)) != (ages.open & (ages.starts == ages.last))
    )
    if (unlike := needed & ((rows < 0) | (theirs.ages.widths[rows] != ages.widths) | inside_open)).any():
        raise InputError(
            f"blend_with has ages {theirs.ages}, with no rate for age {ages.labels[int(unlike.argmax())]}. "
            "Give both tables the same ages, or make weight 0 there."
        )
    mx = theirs.mx[:, rows]
    if isinstance(other, AgeTable):
        return mx
    if not isinstance(columns.source, Surface):
        raise InputError("blend_with is a matrix, but mortality has no years. Give the matrix as mortality.")
    found = other.years.locate(columns.source.years.starts)
    if (found < 0).any():
        raise InputError(
            f"blend_with has the years {other.years}, and so no rates{columns.where(found < 0)}. Extend it."
        )
    return mx[found]


def _overlay(shock: DecayingShock, mortality: Surface | AgeTable, ages: Axis) -> Floats:
    if not isinstance(mortality, Surface):
        raise InputError(_NO_YEARS)
    if shock.year > mortality.years.last:
        raise InputError(f"option shock_year is {shock.year}, after the years {mortality.years}. Give an earlier one.")
    if not mortality.years.is_single:
        raise InputError("option shock needs single years, but mortality is in periods. Give yearly rates.")
    since = mortality.years.starts - shock.year
    hit = np.isin(np.arange(len(ages)), ages.positions(shock.ages, "option shock_ages"))
    return 1 + shock.excess * np.outer(np.where(since >= 0, 0.5 ** (np.maximum(since, 0) / shock.half_life), 0), hit)


def _adjust_select(table: SelectTable, adjustment: Adjustment) -> SelectTable:
    """Select and ultimate rates change alike, by attained age. A shock joins the factors of an improved table."""
    other = adjustment.other
    if other is not None and (table.factors or calendar_years(other)):
        raise InputError("a select table blends only before it is improved, and with no matrix. Blend the base tables.")
    if isinstance(other, SelectTable):
        table = lengthened(table, other.select.shape[1])
    theirs = other.ultimate if isinstance(other, SelectTable) else other
    ultimate = adjust(table.ultimate, replace(adjustment, other=theirs, shock=None))
    assert isinstance(ultimate, AgeTable)
    kept = np.flatnonzero(table.issue_ages.starts >= adjustment.rating)
    if not len(kept):
        raise InputError(f"rating is {adjustment.rating}, which leaves no issue age. Give fewer years.")
    issue_ages = table.issue_ages.take(kept)
    issue_ages = replace(issue_ages, starts=issue_ages.starts - adjustment.rating)
    attained = issue_ages.centres[:, None] + np.arange(table.select.shape[1])
    qx = table.select[kept]
    if isinstance(other, SelectTable | AgeTable):
        weight, met = adjustment.weight.at(attained), select_rates(other, issue_ages, qx.shape[1])
        qx = np.where(weight == 1, 0.0, (1 - weight) * qx) + np.where(weight == 0, 0.0, weight * met)
    changed = np.minimum(qx * adjustment.factor.at(attained), 1)
    changed = changed - (1 - changed) * np.expm1(-adjustment.addition)
    return SelectTable(issue_ages, np.where(qx == 1, 1.0, changed), ultimate, _adjusted_factors(table, adjustment))


def _adjusted_factors(table: SelectTable, adjustment: Adjustment) -> Surface | None:
    factors, rating = table.factors, adjustment.rating
    if factors is None:
        if adjustment.shock:
            raise InputError(_NO_YEARS)
        return None
    if adjustment.addition:
        raise InputError("option addition would be improved with the rates. Add it before APPLY_IMPROVEMENT.")
    ages = Axis.span(max(factors.ages.first - rating, 0), max(factors.ages.last - rating, factors.ages.last))
    values = factors.values[factors.ages.locate(np.minimum(ages.starts + rating, factors.ages.last))]
    if adjustment.shock:
        values = values * _overlay(adjustment.shock, factors, ages).T
    return Surface(values, ages, factors.years, factors.measure)
