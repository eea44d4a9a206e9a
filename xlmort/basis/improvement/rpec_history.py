"""Past improvements as the SOA's Retirement Plans Experience Committee graduates them from national death rates."""

from dataclasses import dataclass

import numpy as np

from xlmort.basis.improvement.scales import within_limits
from xlmort.core.arrays import Floats
from xlmort.core.axes import LIMITING_AGE, Axis, Window
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.core.splines import difference_penalty
from xlmort.core.surface import Measure, Surface
from xlmort.models.experience import Experience

GRADUATED_AGES = Window(15, 97)
FIRST_GRADUATED_YEAR = 1950
FIRST_SCALE_AGE = 20
LAST_OWN_AGE = 95  # above it, improvements fall in a line to nothing
NO_IMPROVEMENT_FROM = 115
_EDGE_AGES = 2  # the oldest graduated ages are dropped, as the last years are
_FEWEST = 10
_MOST_EMPTY = 0.1  # the share of an age's years that may have no deaths
_LARGEST_ERROR = 0.005
_PANDEMIC = (2020, 2021, 2022)
_PANDEMIC_REACH = 8  # the years after it in which the last graduated improvements still feel it


@dataclass(frozen=True)
class RpecGraduation:
    """Whittaker-Henderson in two dimensions on ln q, with weights that are exposures scaled to a mean of 1."""

    order: int = 3
    age_smoothing: float = 400.0
    year_smoothing: float = 100.0
    step_back: int = 2
    exclude: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if self.order not in (2, 3):
            raise InputError(f"option order is {self.order}. Give 2 or 3.")
        for name, value in (("age_smoothing", self.age_smoothing), ("year_smoothing", self.year_smoothing)):
            if not 0.01 <= value <= 1e8:
                raise InputError(f"option {name} is {value:g}. Give from 0.01 to 1e8: the SOA uses 400 and 100.")
        if self.step_back < 0:
            raise InputError(f"option step_back is {self.step_back}. Give the number of last years to drop, from 0 up.")


def old_age_taper(ages: Floats, last_own_age: int = LAST_OWN_AGE) -> Floats:
    """The share of the last own age's improvement that each age has."""
    return np.interp(ages, (last_own_age, NO_IMPROVEMENT_FROM), (1.0, 0.0))


def graduated_history(experience: Experience, graduation: RpecGraduation = RpecGraduation()) -> Surface:
    """Improvements in q to age 120, up to the jump-off year."""
    _check_extent(experience, graduation)
    ages, years = experience.ages, experience.years
    weights = _weights(experience, graduation)
    logs = np.log(-np.expm1(-np.where(weights > 0, experience.rates.values, 1.0)))
    factor = _factorised(weights, graduation)
    smooth = _solved(factor, weights * logs)
    kept = len(years) - graduation.step_back
    scale_ages = Axis.span(max(ages.first, FIRST_SCALE_AGE), LIMITING_AGE)
    last_own = min(ages.last - _EDGE_AGES, LAST_OWN_AGE)
    rows = np.minimum(scale_ages.starts, last_own) - ages.first
    values = -np.expm1(np.diff(smooth[rows, :kept])) * old_age_taper(scale_ages.centres, last_own)[:, None]
    history = Surface(values, scale_ages, years.take(np.arange(1, kept)), Measure.IMPROVEMENT)
    within_limits(history, "The data are too thin or too uneven there: narrow ages or years, or raise year_smoothing.")
    _warn_of_chance(experience, weights, factor, kept - 1)
    _warn_of_pandemic(years, graduation)
    return history


def _check_extent(experience: Experience, graduation: RpecGraduation) -> None:
    ages, years = experience.ages, experience.years
    for name, axis in (("ages", ages), ("years", years)):
        if not (axis.is_single and axis.is_contiguous) or axis.open:
            cure = "UNGROUP_AGES splits groups" if name == "ages" else "option exclude leaves years out"
            raise InputError(f'data has the {name} {axis}, but "rpec" needs single {name} with no gap: {cure}.')
    if ages.last - max(ages.first, FIRST_SCALE_AGE) < _FEWEST or ages.first > LAST_OWN_AGE - _FEWEST:
        raise InputError(f"data has the ages {ages}, too few to graduate. Give more than {_FEWEST} from 20 to 95.")
    for year in graduation.exclude:
        if years.locate(year) < 0:
            raise InputError(f"option exclude has {year}, which is not a graduated year. Choose within {years}.")
    if len(years) - max(graduation.step_back, len(set(graduation.exclude))) < _FEWEST:
        raise InputError(
            f"data has the years {years}, too few to graduate. Give {_FEWEST} besides those of step_back or exclude."
        )


def _weights(experience: Experience, graduation: RpecGraduation) -> Floats:
    """A cell with no deaths has no logarithm. A few are left out; many would leave only the bad years."""
    rates = experience.rates
    counted = experience.known & ~np.isin(experience.years.starts, graduation.exclude)
    if (unknown := counted.sum(axis=1) < _FEWEST).any():
        raise InputError(
            f"data has under {_FEWEST} rates at age {rates.ages.labels[int(unknown.argmax())]}. Leave it out of ages."
        )
    empty = counted & (rates.values == 0)
    if (sparse := empty.sum(axis=1) > _MOST_EMPTY * counted.sum(axis=1)).any():
        edges = np.flatnonzero(np.concatenate(([True], sparse, [True])))
        widest = int(np.diff(edges).argmax())
        first, last = rates.ages.first + edges[widest], rates.ages.first + edges[widest + 1] - 2
        cure = f'Give ages "{first} to {last}", or use' if last - first > 2 * _FEWEST else "Use"
        raise InputError(
            f'data has no deaths in {empty.sum():,} cells, such as {rates.place(empty & sparse[:, None])}, and "rpec" '
            f'graduates logarithms. {cure} the method "apci", which allows for chance.'
        )
    if empty.any():
        warn(
            f"No one died in {empty.sum():,} of the cells, such as {rates.place(empty)}. They have no logarithm and "
            "are left out, which understates improvement a little at those ages. Choose ages with more deaths."
        )
    if experience.exposures is None:
        warn(
            "Without exposures every cell has the same weight, whereas the SOA weights by population. The oldest ages "
            "are smoothed less than in its scales, and can differ by a point or more. Give exposures."
        )
    weights = np.where(counted & ~empty, 1.0 if experience.exposures is None else experience.exposures, 0.0)
    return weights / weights[weights > 0].mean()


def _factorised(weights: Floats, graduation: RpecGraduation) -> Floats:
    """The lower Cholesky factor, in banded form, of the weights plus both penalties. Cells run year within age."""
    from scipy.linalg import cholesky_banded  # slow to load, so only when it is needed

    (ages, years), order = weights.shape, graduation.order
    by_age = graduation.age_smoothing * difference_penalty(ages, order)
    by_year = graduation.year_smoothing * difference_penalty(years, order)
    bands = np.zeros((order * years + 1, ages * years), order="F")
    bands[0] = weights.ravel()
    for lag in range(order + 1):
        bands[lag] += np.tile(np.pad(np.diagonal(by_year, lag), (0, lag)), ages)
        bands[lag * years] += np.repeat(np.pad(np.diagonal(by_age, lag), (0, lag)), years)
    try:
        return cholesky_banded(bands, overwrite_ab=True, lower=True, check_finite=False)
    except np.linalg.LinAlgError:
        raise InputError("the graduation has no single solution. Lower age_smoothing and year_smoothing.") from None


def _solved(factor: Floats, cells: Floats) -> Floats:
    from scipy.linalg import cho_solve_banded

    return cho_solve_banded((factor, True), cells.ravel(), check_finite=False).reshape(cells.shape)


def _warn_of_chance(experience: Experience, weights: Floats, factor: Floats, column: int) -> None:
    """The standard error of the jump-off improvement at a pensioner's age, with var(ln q) = 1 / deaths."""
    if experience.deaths is None:
        return
    row = int(np.abs(experience.ages.starts - 70).argmin())
    contrast = np.zeros(weights.shape)
    contrast[row, column - 1 : column + 1] = 1.0, -1.0
    influence = _solved(factor, contrast) * weights
    error = float(np.sqrt((influence**2 / np.maximum(experience.deaths, 1.0)).sum()))
    if error > _LARGEST_ERROR:
        warn(
            f"The improvement at age {experience.ages.labels[row]} in {experience.years.labels[column]}, from which "
            f"the projection starts, has a standard error of {error:.1%} from chance alone: the SOA's smoothing suits "
            'a far larger population. Raise option year_smoothing, set order=2, or use the method "apci".'
        )


def _warn_of_pandemic(years: Axis, graduation: RpecGraduation) -> None:
    struck = [year for year in _PANDEMIC if years.locate(year) >= 0]
    if set(struck[:2]) - set(graduation.exclude) and years.last <= _PANDEMIC[-1] + _PANDEMIC_REACH:
        span = f"{struck[0]}-{struck[-1]}" if len(struck) > 1 else str(struck[0])
        warn(
            f"The pandemic of {span} is graduated as if it were trend. It can move the improvements from which the "
            f"projection starts by a point a year or more. End years at 2019 as the SOA does, or set exclude={span}."
        )
