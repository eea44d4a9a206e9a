"""A P-spline surface as a fit: bx are the splines in age, and each kt is the smooth path of one spline's weight."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import LIMITING_AGE, Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.models.experience import Experience
from xlmort.models.family import assembled
from xlmort.models.fit import Fit, FutureIndices, Link
from xlmort.models.psplines.search import SmoothingCriterion, best_smooth
from xlmort.models.psplines.settings import SplineSettings
from xlmort.models.psplines.smoother import Margin, Smooth, SurfaceSmoother
from xlmort.models.solver.likelihoods import Gaussian, likelihood_of
from xlmort.models.solver.parameters import Parameters
from xlmort.models.statistics import data_items, fit_statistics
from xlmort.models.weighting import CellWeights, require_consecutive_ages, weigh

PSPLINE = "PSPLINE"
_NOTABLE_QUICKENING = 0.015  # a year, in the log rates
MOST_COEFFICIENTS = 1000  # in the search; the forecast, which is one fit, may have 2.5 times as many


@dataclass(frozen=True, eq=False)
class SplineFit:
    experience: Experience
    settings: SplineSettings
    weighting: CellWeights
    smooth: Smooth

    @cached_property
    def statistics(self) -> dict[str, float | str]:
        return _statistics(self.smooth, self.settings.overdispersion)

    @cached_property
    def future_years(self) -> Axis | None:
        years, horizon = self.experience.years, self.settings.horizon
        if horizon is None:
            horizon = max(LIMITING_AGE + 1 - self.experience.ages.first, 1) if len(years) > 1 else 0
        width = int(years.widths[-1])
        starts = np.arange(years.last + 1, years.last + 1 + horizon, width)
        return Axis(starts, np.full(len(starts), width)) if horizon else None

    @cached_property
    def _extended(self) -> Smooth:
        """The fit again, at the same lambdas, with the future years as missing data."""
        future, smoother, past = self.future_years, self.smooth.smoother, self.experience.years
        assert future is not None
        splines = self.settings.splines(past, self.settings.year_intervals)
        # Spare intervals at both ends, as MortalitySmooth has, keep the forecast off the edge of the basis.
        splines = splines.extended(2, max(math.ceil((future.centres[-1] - splines.right) / splines.step), 0) + 1)
        if smoother.age.size * len(splines) > 2.5 * MOST_COEFFICIENTS:
            raise InputError("the forecast needs too many splines. Lower option horizon, or use fewer intervals.")
        experience = self.experience.extended(future)
        cells = np.pad(self.weighting.cells, ((0, 0), (0, len(future))))
        year = replace(smoother.year, basis=splines.basis(experience.years.centres))
        return SurfaceSmoother(smoother.age, year, likelihood_of(experience, cells, Link.LOG)).fit(self.smooth.lambdas)

    def as_fit(self) -> Fit:
        experience, smooth = self.experience, self.smooth
        future = None
        if self.future_years is not None:
            future = FutureIndices(self.future_years, _indices(self._extended)[:, len(experience.years) :])
        parameters = Parameters(np.zeros(len(experience.ages)), smooth.smoother.age.basis, _indices(smooth))
        items = {**self._setting_items(), **data_items(experience), "converged": "yes", **self.statistics}
        fit = assembled(PSPLINE, parameters, experience, self.weighting, items)
        return replace(fit, future=future, warnings=self.warnings)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found, ages = list(self.weighting.warnings), self.experience.ages
        if ages.labels[0] == 0 and len(ages) > 1:
            found.append("No smooth curve follows the fall in mortality after age 0. Start ages at 1 or above.")
        if self.future_years and (rising := self._extended.log_rates[:, -1] - self.smooth.log_rates[:, -1] > 0.1).any():
            found.append(
                f"The forecast rate at age {ages.labels[int(rising.argmax())]} rises, as it carries on the slope of "
                "the last few years. Consider a larger lambda_year, or option overdispersion."
            )
        return (*found, *self._quickening())

    def _quickening(self) -> list[str]:
        """Whether the forecast falls far faster, on average over the ages, than the fitted years did."""
        past = self.experience.years
        if not self.future_years or len(past) < 2:
            return []
        fitted, ahead = self.smooth.log_rates.mean(axis=0), self._extended.log_rates.mean(axis=0)
        before = (fitted[-1] - fitted[0]) / (past.centres[-1] - past.centres[0])
        after = (ahead[-1] - fitted[-1]) / (self.future_years.centres[-1] - past.centres[-1])
        if after > min(before, 0) - _NOTABLE_QUICKENING:
            return []
        return [
            f"The forecast has rates fall by {-np.expm1(after):.1%} a year, against {-np.expm1(before):.1%} over the "
            "fitted years, as it carries on the slope of the last few. Annuities on it may be far too high. Raise "
            "option lambda_year, and compare with LC or CBD before pricing."
        ]

    def rates(self, probability: float = 0.5) -> Surface:
        """That quantile of each rate, in the fitted years and then the future ones."""
        log_rates = self._throughout(lambda smooth: smooth.log_rates)
        shift = 0.0 if probability == 0.5 else NormalDist().inv_cdf(probability) * self.standard_errors().values
        return log_rates.with_values(np.exp(np.minimum(log_rates.values + shift, math.log(CERTAIN_DEATH))), Measure.MX)

    def standard_errors(self) -> Surface:
        """Of the log rates."""
        variances = self._throughout(lambda smooth: smooth.variances)
        estimated = self.settings.overdispersion or isinstance(self.smooth.smoother.likelihood, Gaussian)
        dispersion = float(self.statistics["dispersion"]) if estimated else 1.0
        return variances.with_values(np.sqrt(dispersion * variances.values))

    def _throughout(self, values_of: Callable[[Smooth], Floats]) -> Surface:
        values, years = values_of(self.smooth), self.experience.years
        if self.future_years is not None:
            values = np.hstack([values, values_of(self._extended)[:, len(years) :]])
            years = self.experience.extended(self.future_years).years
        return Surface(values, self.experience.ages, years, Measure.UNKNOWN)

    def _setting_items(self) -> dict[str, float | str]:
        settings, smoother = self.settings, self.smooth.smoother
        searched = None in settings.lambdas(self.experience.ages, self.experience.years)
        items: dict[str, float | str] = {
            "criterion": (settings.criterion or SmoothingCriterion.BIC).value if searched else "none",
            "degree": settings.degree,
        }
        for name, margin, weight in zip(
            ("age", "year"), (smoother.age, smoother.year), self.smooth.lambdas, strict=True
        ):
            if margin.size > 1:
                items[f"lambda_{name}"], items[f"{name}_order"] = weight, margin.order
                items[f"{name}_intervals"] = margin.size - settings.degree
        horizon = self.future_years.last - self.experience.years.last if self.future_years else 0
        return {**items, "overdispersion": "yes" if settings.overdispersion else "no", "horizon": horizon}


def fit_splines(
    experience: Experience, settings: SplineSettings = SplineSettings(), weighting: CellWeights | None = None
) -> SplineFit:
    """In two dimensions, or in one if there is a single age or a single year."""
    ages, years = experience.ages, experience.years
    require_consecutive_ages(experience)
    settings.check(ages, years, experience.exposures is not None)
    age = Margin(settings.splines(ages, settings.age_intervals).basis(ages.centres), settings.order[0])
    year = Margin(settings.splines(years, settings.year_intervals).basis(years.centres), settings.order[-1])
    if age.size * year.size > MOST_COEFFICIENTS:
        raise InputError(
            f"{age.size} by {year.size} splines are over the limit of {MOST_COEFFICIENTS:,} coefficients. "
            "Lower option age_intervals or year_intervals, or narrow the window."
        )
    weighting = weighting or weigh(experience, settings.exclude)
    with_deaths = weighting.cells & (experience.rates.values > 0)
    for name, margin, lines in (("ages", age, with_deaths), ("years", year, with_deaths.T)):
        if (count := lines.any(axis=1).sum()) < min(margin.order + 1, len(lines)):
            raise InputError(f"data has deaths in {count} of the weighted {name}, too few. Widen {name}.")
    smoother = SurfaceSmoother(age, year, likelihood_of(experience, weighting.cells, Link.LOG))
    criterion = (settings.criterion or SmoothingCriterion.BIC).value

    def score(smooth: Smooth) -> float:
        statistics = _statistics(smooth, settings.overdispersion)
        if criterion == SmoothingCriterion.GCV:
            return float(statistics["nobs"]) * math.log(max(float(statistics["gcv"]), 1e-300))
        return float(statistics[criterion])

    return SplineFit(experience, settings, weighting, best_smooth(smoother, settings.lambdas(ages, years), score))


def _statistics(smooth: Smooth, overdispersion: bool) -> dict[str, float | str]:
    """`deviance_aic` and `deviance_bic` count from the saturated model, as MortalitySmooth's criteria do."""
    likelihood, deviance, dimension = (
        smooth.smoother.likelihood,
        max(smooth.fit.deviance, 0.0),
        smooth.effective_dimension,
    )
    count = int(likelihood.cells.sum())
    items = fit_statistics(likelihood, deviance, dimension, overdispersion)
    items |= {"effective_dimension": dimension, "gcv": count * deviance / max(count - dimension, 1e-9) ** 2}
    if not isinstance(likelihood, Gaussian):
        items |= {"deviance_aic": deviance + 2 * dimension, "deviance_bic": deviance + math.log(count) * dimension}
    return items


def _indices(smooth: Smooth) -> Floats:
    return smooth.coefficients @ smooth.smoother.year.basis.T
