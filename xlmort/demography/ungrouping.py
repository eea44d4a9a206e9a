"""Counts in age groups spread over single ages, by the penalised composite link model.

The knots, the meaning of lambda and the handling of the open group are those of the R package ungroup, so that the
two agree.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.core.splines import Splines, difference_penalty
from xlmort.core.surface import NOT_COUNTS, Measure, Surface, align
from xlmort.data.labels import MAX_AGE
from xlmort.demography.composite_link import CompositeFit, best_composite_link
from xlmort.demography.grouping import group_ages
from xlmort.demography.rates import by_year, counts_behind

USUAL_LAST_AGE = 110
_LAMBDAS = 10.0 ** np.arange(-1, 11)


class UngroupingCriterion(StrEnum):
    BIC = "bic"
    AIC = "aic"


@dataclass(frozen=True)
class Ungrouping(TakesChoices):
    """`smoothing` is lambda, whose square root weighs the penalty; None chooses it for each year by `criterion`."""

    smoothing: float | None = None
    criterion: UngroupingCriterion = UngroupingCriterion.BIC
    last_age: int | None = None
    exact: bool = False


@dataclass(frozen=True, eq=False)
class Ungrouped:
    surface: Surface
    fits: list[CompositeFit | None]  # None for a year with nothing to spread

    def summary(self) -> NamedColumns:
        rows = [
            (fit.weight**2, fit.deviance, fit.effective_dimension, fit.aic, fit.bic) if fit else (np.nan,) * 5
            for fit in self.fits
        ]
        names = ("lambda", "deviance", "effective_dimension", "aic", "bic")
        return by_year(self.surface.years, dict(zip(names, np.array(rows).T, strict=True)))


def _single_ages(groups: Axis, last_age: int | None) -> Axis:
    if len(groups) < 3:
        raise InputError(f"data has {len(groups)} age groups. Give at least three.")
    if not groups.ends_open and last_age is not None:
        raise InputError(f"option last_age is given, but the last group, {groups.labels[-1]}, is not open.")
    if last_age is not None and not groups.last <= last_age <= MAX_AGE:
        raise InputError(f"option last_age is {last_age}. Give an age from {groups.last} to {MAX_AGE}.")
    last = max(groups.last, last_age or USUAL_LAST_AGE) if groups.ends_open else groups.last
    return Axis.single(np.arange(groups.first, last + 1), groups.ends_open)


def _spread(counts: Surface, ages: Axis, exposures: Floats | None, settings: Ungrouping) -> Ungrouped:
    """Counts at single ages; or rates, given exposures at single ages."""
    anchored = ages.open and exposures is None  # one more count just beyond the last age brings the tail down
    points = np.arange(ages.first, ages.last + 1 + anchored)
    starts = np.append(counts.ages.starts, points[-1]) if anchored else counts.ages.starts
    group_of = np.searchsorted(starts, points, side="right") - 1
    pooling = (group_of == np.arange(len(starts))[:, None]).astype(np.float64)
    splines = Splines.over(points[0], points[-1], max(len(points) // 2, 2))
    basis, penalty = splines.basis(points), difference_penalty(len(splines))
    weights = np.sqrt(_LAMBDAS if settings.smoothing is None else [settings.smoothing])
    values = np.full((len(ages), len(counts.years)), np.nan)
    fits: list[CompositeFit | None] = []
    for column, observed in enumerate(counts.values.T):
        lives = np.ones(len(points)) if exposures is None else exposures[:, column]
        fits.append(None)
        if np.isnan(observed).any() or np.isnan(lives).any():
            continue
        composition = pooling * lives
        known = composition.sum(axis=1) > 0
        bins = np.append(observed, 1.0) if anchored else observed
        if not observed[known[: len(observed)]].any():
            values[:, column] = 0.0
            continue
        try:
            fit = best_composite_link(bins[known], composition[known], basis, penalty, weights, settings.criterion)
        except InputError as error:
            raise InputError(f"for {counts.years.labels[column]}, {error}") from None
        fine = fit.fine[: len(ages)]
        if settings.exact:
            scales = np.divide(bins, composition @ fit.fine, out=np.ones(len(bins)), where=known)
            fine = fine * scales[group_of[: len(ages)]]
        elif exposures is None:
            fine = fine * observed.sum() / fine.sum()
        values[:, column], fits[-1] = fine, fit
    if np.isnan(values).all():
        raise InputError("data has a missing value in every year. Give a count for each group.")
    return Ungrouped(Surface(values, ages, counts.years, counts.measure if exposures is None else Measure.MX), fits)


def ungroup(data: Surface, exposures: Surface | None, settings: Ungrouping) -> Ungrouped:
    """Counts at single ages, or central rates if there are exposures, in the same groups or at single ages."""
    if settings.smoothing is not None and not 1e-4 <= settings.smoothing <= 1e14:
        raise InputError(f"option lambda is {settings.smoothing:g}. Give a number from 0.0001 to 1e14.")
    if exposures is None:
        if data.measure in NOT_COUNTS or not np.nanmax(data.values, initial=0) > 1:
            raise InputError("data does not hold counts. Give deaths or a population, or rates beside exposures.")
        return _spread(data, _single_ages(data.ages, settings.last_age), None, settings)
    if exposures.ages.is_single and exposures.ages != data.ages:
        return _on_single_exposures(data, exposures, settings)
    deaths, exposures = counts_behind(data, exposures)
    ages = _single_ages(deaths.ages, settings.last_age)
    lives = _spread(exposures, ages, None, Ungrouping(exact=True)).surface
    return _spread(deaths, ages, lives.values, settings)


def _on_single_exposures(data: Surface, exposures: Surface, settings: Ungrouping) -> Ungrouped:
    groups, ages = data.ages, exposures.ages
    if settings.last_age is not None:
        raise InputError("option last_age is given, but the exposures set the ages. Leave it out.")
    _single_ages(groups, None)
    if (
        ages.first > groups.first
        or ages.last < groups.last + ages.open - groups.open
        or groups.ends_open > ages.ends_open
    ):
        raise InputError(f"exposures has ages {ages}, which do not cover the groups {groups}. Give all of them.")
    rows = np.flatnonzero((ages.starts >= groups.first) & (groups.ends_open | (ages.starts <= groups.last)))
    exposures = exposures.take(rows, np.arange(len(exposures.years)))
    deaths, _ = counts_behind(data, group_ages(exposures, groups))
    frame = Surface(np.zeros((len(rows), len(deaths.years))), exposures.ages, deaths.years, Measure.DEATHS)
    return _spread(deaths, exposures.ages, align(frame, exposures, ("data", "exposures"))[1].values, settings)
