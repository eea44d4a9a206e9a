"""Brass's relational model: a small portfolio's mortality as a line in the logit of a standard."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlmort.basis.experience.investigation import OPEN, Records, Study, distinct_rows, standard_rates, without
from xlmort.core.arrays import Floats, Ints
from xlmort.core.errors import InputError
from xlmort.core.newton import sharpen_squares, slopes
from xlmort.core.surface import CERTAIN_DEATH, Surface
from xlmort.tables.graduation.observed import deviance_residuals
from xlmort.tables.survival.mortality import AgeTable
from xlmort.tables.survival.rate_columns import rate_columns

FEWEST_DEATHS = 10


class Relation(StrEnum):
    QX = "qx"  # logit q = alpha + beta logit q(standard)
    LX = "lx"  # Y = alpha + beta Y(standard), with Y half the logit of 1 - l


@dataclass(frozen=True, eq=False)
class BrassFit:
    """`rates` is the fitted rate for each row of `records`, the rows that were counted."""

    alpha: float
    beta: float
    errors: tuple[float, float]
    deviance: float
    mortality: Surface | AgeTable
    records: Records
    rates: Floats


def _bent(hazard: Floats, intercept: float, slope: float) -> Floats:
    """The hazard whose probability has the logit intercept + slope logit(1 - exp(-hazard))."""
    safe = np.clip(hazard, 1e-300, 1e6)
    logits = np.nan_to_num(safe + np.log(-np.expm1(-safe)))
    return np.where(hazard > 0, np.logaddexp(0, intercept + slope * logits), hazard)


def _related(before: Floats, mx: Floats, widths: Floats, relation: Relation, alpha: float, beta: float) -> Floats:
    """The portfolio's force where the standard has the force `mx`, after the hazard `before` since its first age."""
    if relation is Relation.QX:
        return _bent(mx, alpha, beta)
    return (_bent(before + widths * mx, 2 * alpha, beta) - _bent(before, 2 * alpha, beta)) / widths


def fit_brass(
    records: Records,
    standard: Surface | AgeTable,
    year: int | None,
    relation: Relation,
    study: Study,
    beta: float | None,
) -> BrassFit:
    """By Poisson likelihood; `beta` holds the slope fixed. An open age group of the data is left out."""
    from scipy.optimize import least_squares

    records = without(records, records.widths == OPEN)
    standard_rates(records, standard, year, study.initial)  # refuses ages and years that the standard lacks
    columns, years = rate_columns(standard), records.years_on(standard, year)
    if relation is Relation.LX and np.isnan(columns.mx[:, : standard.ages.locate(records.ages.max())]).any():
        raise InputError("mortality has a blank rate, and relation=lx needs every age from its first. Fill it in.")
    hazards = np.nan_to_num(columns.mx) * standard.ages.widths
    cumulative = np.cumsum(hazards, axis=1) - hazards
    column = standard.years.locate(years) if isinstance(standard, Surface) and years is not None else 0 * records.ages
    keys = np.column_stack((column, records.ages, np.maximum(records.widths, 1)))
    cells, positions = distinct_rows(keys)
    widths = cells[:, 2].astype(float)

    def hazard_to(ages: Ints) -> Floats:
        rows = np.searchsorted(standard.ages.starts, ages, side="right") - 1
        part = (ages - standard.ages.starts[rows]) / standard.ages.widths[rows]
        return cumulative[cells[:, 0], rows] + part * hazards[cells[:, 0], rows]

    before = hazard_to(cells[:, 1])
    mx = (hazard_to(cells[:, 1] + cells[:, 2]) - before) / widths
    counted = records.counted(study.weight)
    deaths, exposure, squares = (np.bincount(positions, each) for each in vars(counted).values())
    used = (exposure > 0) & (mx > 0) & (mx < CERTAIN_DEATH / 2)
    spread = len(set(cells[used & (deaths > 0), 1].tolist()))
    if records.deaths.sum() < FEWEST_DEATHS or spread < (3 if beta is None else 1):
        raise InputError(
            f"data has {records.deaths.sum():g} deaths at {spread} ages, too few to fit. "
            f"Give at least {FEWEST_DEATHS}, at three ages or more."
        )
    size = study.dispersion * float(squares[used] @ mx[used] / (exposure[used] @ mx[used]))

    def rates(theta: Floats) -> Floats:
        forces = _related(before, mx, widths, relation, theta[0], theta[1] if beta is None else beta)
        return np.maximum(-np.expm1(-forces) if study.initial else forces, 1e-100)

    def residuals(theta: Floats) -> Floats:
        return deviance_residuals(deaths[used] / size, (exposure * rates(theta))[used] / size)

    best = least_squares(residuals, [0.0, 1.0] if beta is None else [0.0], jac="3-point", xtol=1e-11, ftol=1e-11)
    theta = sharpen_squares(residuals, best.x)
    alpha, slope = float(theta[0]), float(theta[1]) if beta is None else beta
    if best.status < 1 or not 0.2 < slope < 5:
        raise InputError(f'the fit degenerates, with beta = {slope:.3g}. Give more data, or fix it: "beta=1".')
    effects = slopes(lambda at: np.log(rates(at)[used]), theta, 1e-4).T
    variances = np.diag(np.linalg.pinv((effects * (exposure * rates(theta))[used] / size) @ effects.T))
    errors = (*np.sqrt(variances).tolist(), np.nan)[:2]
    fitted = _related(cumulative, columns.mx, standard.ages.widths.astype(float), relation, alpha, slope)
    mortality = columns.rebuilt(standard.ages, np.where(columns.mx >= CERTAIN_DEATH, CERTAIN_DEATH, fitted))
    return BrassFit(alpha, slope, (errors[0], errors[1]), 2 * best.cost, mortality, records, rates(theta)[positions])
