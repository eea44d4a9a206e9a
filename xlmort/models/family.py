"""The one interface of a model family.

A family turns data into a `Fit`: link(rate) = ax + the sum of bx kt + a cohort term. Projection, simulation and prices
read only that, so a family need only say how it is estimated. Nothing outside a family asks which one it holds.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from xlmort import __version__
from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.models.experience import Experience
from xlmort.models.fit import CohortTerm, Fit, FitGroup, Link
from xlmort.models.items import read_items, written_items
from xlmort.models.refits import Refitter
from xlmort.models.settings import refuse_idle_exclusions
from xlmort.models.solver.likelihoods import Likelihood, likelihood_of
from xlmort.models.solver.parameters import Parameters
from xlmort.models.specs import ModelSpec
from xlmort.models.statistics import data_items, fit_statistics
from xlmort.models.trend_warnings import trend_warnings
from xlmort.models.weighting import CellWeights, require_consecutive_ages, weigh


@dataclass(frozen=True)
class ModelForm:
    """What a model's parameter sheet holds."""

    terms: int = 1  # the fewest pairs of bx and kt
    link: Link = Link.LOG
    has_ax: bool = True
    has_cohort: bool = False
    flat_cohort: bool = True  # b0x is 1 at every age, so a typed sheet may leave it out
    fixed: tuple[str, ...] = ("b0x",)  # the columns that are not estimated, numbered even if alone: "bx1", "kt1"
    own_forecast: bool = False  # fitting and forecasting are one step, which fills `Fit.future`


@dataclass(frozen=True)
class ModelFamily(ABC):
    """A subclass is a family, and an instance is one model of it with all its settings.

    The fields are the settings. Each takes the worksheet option of its name, is written on the parameter sheet, and is
    read back from there for a refit. A subclass gives `name`, `form` and `estimate`; the rest have defaults.
    """

    exclude: tuple[int, ...] = ()  # years with no weight; any outside the data have no effect

    @property
    @abstractmethod
    def name(self) -> str:
        """In capitals, as MORT_FIT takes it."""

    @property
    @abstractmethod
    def form(self) -> ModelForm: ...

    @abstractmethod
    def estimate(self, experience: Experience, weighting: CellWeights) -> Fit:
        """The fit to the cells with weight, as `fit_from` makes it. Warnings go in the fit, for the caller to give."""

    def weigh(self, experience: Experience) -> CellWeights:
        """The cells that the model uses when it is fitted alone."""
        return weigh(experience, self.exclude)

    def fit(self, experience: Experience) -> Fit:
        require_consecutive_ages(experience)
        return self.estimate(experience, self.weigh(experience))

    def fit_together(self, experiences: Mapping[str, Experience]) -> FitGroup | None:
        """For several populations on the same cells. None if the family fits each alone."""
        return None

    def refitter(self, experience: Experience) -> Refitter:
        """The fit, ready to be made again from other deaths."""
        fit = self.fit(experience)
        return Refitter(self.fit, experience, self.weigh(experience).cells, fit)

    def fit_ahead(self, experience: Experience, horizon: int | None) -> tuple[Fit, Callable[[], Floats]]:
        """Only with `form.own_forecast`: the fit to that horizon, and the standard errors of its future log rates."""
        raise NotImplementedError(f"{self.name} is forecast by time series of its indices")

    def check(self, has_exposures: bool) -> None:  # noqa: B027
        """Refuse settings that are wrong whatever the data, so that a comparison need not list them as a failure."""

    def refuse_idle_years(self, years: Axis) -> None:
        """Refuse a setting that names a year outside the fitted `years`, where the user chose those years."""
        refuse_idle_exclusions(self.exclude, years)

    def takes(self, option: str) -> bool:
        return any(each.name == option for each in fields(self))

    def with_options(self, given: Mapping[str, Any]) -> Self:
        """With those of the options that it takes."""
        return replace(self, **{name: value for name, value in given.items() if self.takes(name)})

    def as_items(self) -> dict[str, float | str]:
        """The settings as a sheet lists them."""
        return written_items(self, ("exclude",))

    def stored_in(self, fit: Fit) -> Self:
        """With the settings that made a stored fit. One that a typed sheet lacks keeps its value."""
        return replace(self, exclude=fit.excluded_years, **read_items(type(self), fit.items, ("exclude",)))

    def parameter_count(self, fit: Fit, weighting: CellWeights) -> float:
        """For a sheet that does not state it for these cells: as if each term were Lee-Carter's."""
        return lee_carter_count(fit, weighting)

    def fit_from(
        self,
        parameters: Parameters,
        experience: Experience,
        weighting: CellWeights,
        npar: float,
        likelihood: Likelihood | None = None,
    ) -> Fit:
        """The whole fit, with its settings, statistics and the warnings that every family has.

        `parameters` are finite throughout, and `npar` is their effective number. The statistics are on `likelihood`:
        by default the link's own, on the cells with weight.
        """
        likelihood = likelihood or likelihood_of(experience, weighting.cells, self.form.link)
        deviance = likelihood.at(parameters.predictor).deviance
        statistics = fit_statistics(likelihood, deviance, npar, getattr(self, "overdispersion", False))
        items = {**self.as_items(), **data_items(experience), "converged": "yes", **statistics}
        fit = assembled(self.name, parameters, experience, weighting, items, self.form.link)
        return replace(fit, warnings=(*weighting.warnings, *trend_warnings(fit)))


def lee_carter_count(fit: Fit, weighting: CellWeights) -> int:
    return ModelSpec(free_terms=len(fit.kt)).parameter_count(len(fit.ages), int(weighting.years.sum()), 0)


def assembled(
    name: str,
    parameters: Parameters,
    experience: Experience,
    weighting: CellWeights,
    items: Mapping[str, float | str],
    link: Link = Link.LOG,
    floor: float = 0.0,
) -> Fit:
    """Parameters on their ages, years and cohorts. A cohort with no weight has no estimate."""
    ages, years, cohort = experience.ages, experience.years, None
    if parameters.b0x is not None and parameters.gc is not None:
        births = Axis.span(years.first - ages.last, years.last - ages.first)
        cohort = CohortTerm(parameters.b0x, births, np.where(weighting.cohorts, parameters.gc, np.nan))
    return Fit(
        model=name,
        ages=ages,
        years=years,
        ax=parameters.ax,
        bx=parameters.bx,
        kt=parameters.kt,
        link=link,
        cohort=cohort,
        last_rates=experience.rates.values[:, weighting.years.nonzero()[0][-1]],
        floor=floor,
        excluded_years=tuple(years.starts[~weighting.years].tolist()),
        items={"version": __version__, **items},
    )
