"""The APCI model as a family: its settings, its fit and its refits."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.options import option
from xlmort.data.cells import number_in, shown
from xlmort.models.apci.problem import ApciProblem
from xlmort.models.experience import Experience
from xlmort.models.family import ModelFamily, ModelForm
from xlmort.models.fit import Fit
from xlmort.models.refits import Refitter
from xlmort.models.solver.likelihoods import Poisson
from xlmort.models.solver.parameters import Parameters
from xlmort.models.weighting import MOST_UNKNOWNS, CellWeights, has_cohorts, listed, weigh

USUAL_SMOOTHING = {"s_alpha": 7.0, "s_beta": 9.0, "s_kappa": 7.0, "s_gamma": 7.0}
_MOST_SMOOTHING = 15
_FEWEST = 5
_PANDEMIC = (2020, 2021)
_PANDEMIC_REACH = 10  # the years after it in which the last improvements still feel it
_NOTABLE_EXCESS = 0.025
_MOST_STEPS = 40
_SETTLED = 1e-9  # the squared length of a step, in standard errors


@dataclass(frozen=True)
class ApciOptions:
    s_alpha: float | None = option(None, "APCI: log10 of the penalty on the age levels' roughness; 7 if left out.")
    s_beta: float | None = option(None, "APCI: the same for the ages' trends; 9 if left out.")
    s_kappa: float | None = option(None, "APCI: the same for the years; 7 if left out. Less follows recent years more.")
    s_gamma: float | None = option(None, "APCI: the same for the cohorts; 7 if left out.")
    year_weights: str | None = option(
        None, 'APCI: weights for years that do not have 1, such as "2020-2021:0 2022:25%"; none if left out.'
    )


def _weights_by_year(text: str | None) -> dict[int, float]:
    weights: dict[int, float] = {}
    for word in (text or "").split():
        span, _, share = word.partition(":")
        ends, weight = span.split("-"), number_in(share)
        is_span = len(ends) <= 2 and all(len(end) == 4 and end.isdecimal() for end in ends) and ends[0] <= ends[-1]
        years = range(int(ends[0]), int(ends[-1]) + 1) if is_span else range(0)
        if not years or weight is None or not 0 <= weight <= 1 or weights.keys() & years:
            raise InputError(
                f"option year_weights has {shown(word)}. Give each year once with a weight from 0 to 1, such as "
                '"2020-2021:0 2022:25%".'
            )
        weights |= dict.fromkeys(years, weight)
    return weights


@dataclass(frozen=True)
class Apci(ApciOptions, ModelFamily):
    """Its deviance is weighted and has no penalty, and its npar is the effective dimension."""

    name = "APCI"
    form = ModelForm(terms=2, has_cohort=True, fixed=("bx1", "kt2", "b0x"))

    @property
    def smoothing(self) -> dict[str, float]:
        given = {name: getattr(self, name) for name in USUAL_SMOOTHING}
        return {name: USUAL_SMOOTHING[name] if value is None else value for name, value in given.items()}

    def as_items(self) -> dict[str, float | str]:
        return {**self.smoothing, **({"year_weights": self.year_weights} if self.year_weights else {})}

    def check(self, has_exposures: bool) -> None:
        for name, power in self.smoothing.items():
            if not 0 <= power <= _MOST_SMOOTHING:
                raise InputError(f"option {name} is {power:g}. Give a power of ten from 0 to 15, such as 7.")
        for year, weight in _weights_by_year(self.year_weights).items():
            if weight and year in self.exclude:
                raise InputError(f"{year} is in option exclude, and has a weight in year_weights. Give it in one.")

    def weigh(self, experience: Experience) -> CellWeights:
        unweighted = (year for year, weight in _weights_by_year(self.year_weights).items() if not weight)
        return weigh(experience, (*self.exclude, *unweighted))

    def fit(self, experience: Experience) -> Fit:
        return self.refitter(experience).fit

    def estimate(self, experience: Experience, weighting: CellWeights) -> Fit:
        if self.year_weights:
            raise InputError("APCI alone would have year_weights, so its likelihood would not compare. Use exclude.")
        return self._solved(experience, weighting).fit

    def refitter(self, experience: Experience) -> Refitter:
        return self._solved(experience, self.weigh(experience))

    def refuse_idle_years(self, years: Axis) -> None:
        super().refuse_idle_years(years)
        for year in _weights_by_year(self.year_weights):
            if years.locate(year) < 0:
                raise InputError(f"option year_weights has {year}, which is not a fitted year. Choose within {years}.")

    def parameter_count(self, fit: Fit, weighting: CellWeights) -> float:
        stated = fit.items.get("npar")
        return stated if isinstance(stated, float) else 3 * len(fit.ages) + 2 * len(fit.years) - 6

    def _solved(self, experience: Experience, weighting: CellWeights) -> "ApciRefitter":
        self.check(True)
        _require_enough(experience, weighting)
        assert experience.deaths is not None and experience.exposures is not None
        given = _weights_by_year(self.year_weights)
        by_year = np.array([given.get(year, 1.0) for year in experience.years.starts.tolist()]) * weighting.years
        weights = weighting.cells * by_year
        likelihood = Poisson(weighting.cells, weights * experience.deaths, weights * experience.exposures)
        problem = ApciProblem(likelihood, tuple(self.smoothing.values()))
        try:
            found = problem.minimise(problem.start())
        except np.linalg.LinAlgError:
            found = None
        if found is None:
            raise InputError(
                "APCI did not converge, as deaths are too few for its smoothing. Raise it, or narrow ages."
            )
        inverse = np.asarray(np.linalg.inv(found.information + problem.penalty))
        npar = len(inverse) - float(np.diagonal(inverse) @ problem.weights)
        parameters = problem.parameters(found.coefficients)
        fit = self.fit_from(parameters, experience, weighting, npar, likelihood)
        assert fit.cohort is not None and parameters.gc is not None
        excess = _yearly_excess(likelihood.deaths, found.fitted.weights)
        fit = replace(
            fit,
            cohort=replace(fit.cohort, gc=parameters.gc),  # the penalty gives a value to a cohort with no weight too
            items={**fit.items, "kt1_step_sd": _step_sd(parameters.kt[0] + excess, by_year)},
            warnings=(*fit.warnings, *_pandemic_warning(fit.years, by_year, excess)),
        )
        return ApciRefitter(self.fit, experience, weighting.cells, fit, problem, weights, found.coefficients, inverse)


def _require_enough(experience: Experience, weighting: CellWeights) -> None:
    ages, years = experience.ages, experience.years
    if experience.deaths is None:
        raise InputError("APCI needs numbers of deaths, against which its penalties are weighed. Give exposures.")
    if not has_cohorts(ages, years):
        raise InputError(
            "APCI needs consecutive single ages and years, but the data are grouped or skip some. Use UNGROUP_AGES, "
            "or option exclude for skipped years."
        )
    with_deaths = weighting.cells & (experience.deaths > 0)
    if min(with_deaths.any(axis=0).sum(), with_deaths.any(axis=1).sum()) < _FEWEST:
        raise InputError(
            f"APCI needs deaths at {_FEWEST} ages and in {_FEWEST} years with weight. Widen ages or years."
        )
    if 3 * len(ages) + 2 * len(years) > MOST_UNKNOWNS:
        raise InputError(f"APCI would have over {MOST_UNKNOWNS:,} parameters. Narrow ages or years.")


def _yearly_excess(deaths: Floats, expected: Floats) -> Floats:
    """The log of each year's actual over fitted deaths: what the penalty has smoothed out of kappa."""
    return np.log((deaths.sum(axis=0) + 0.5) / (expected.sum(axis=0) + 0.5))


def _step_sd(unsmoothed: Floats, weights: Floats) -> float:
    """Of a random walk through the unsmoothed kappa, in the years with full weight if there are enough."""
    times = np.flatnonzero(weights == 1 if (weights == 1).sum() >= _FEWEST else weights > 0)
    gaps, steps = np.diff(times), np.diff(unsmoothed[times])
    return float(np.sqrt(((steps - gaps * steps.sum() / gaps.sum()) ** 2 / gaps).sum() / (len(steps) - 1)))


def _pandemic_warning(years: Axis, weights: Floats, excess: Floats) -> list[str]:
    struck = np.isin(years.starts, _PANDEMIC) & (weights > 0.5)
    if years.last > _PANDEMIC[-1] + _PANDEMIC_REACH or not (excess[struck] > _NOTABLE_EXCESS).any():
        return []
    span = listed(years.starts[struck].tolist())
    return [
        f"Deaths in the pandemic of {span} are up to {np.expm1(excess[struck].max()):.0%} above the fit, and bend its "
        f"latest improvements down, often by a point a year. The CMI gives them no weight: set exclude={span}."
    ]


@dataclass(frozen=True, eq=False)
class ApciRefitter(Refitter):
    """Every refit starts at the base fit, and steps with the inverse of its penalised information."""

    problem: ApciProblem
    weights: Floats  # (ages, years)
    coefficients: Floats
    inverse: Floats

    def batch(self, deaths: Floats) -> tuple[Parameters | None, Bools]:
        size = self.batch_size * 4
        with np.errstate(all="ignore"):  # a refit that runs away is left unsettled
            found = [self._iterate(deaths[start : start + size]) for start in range(0, len(deaths), size)]
        points, settled = (np.concatenate(part) for part in zip(*found, strict=True))
        return self.problem.parameters(points[settled]), settled

    @cached_property
    def _base_expected(self) -> Floats:
        return self.problem.gathered(self.problem.fitted(self.coefficients).weights)

    def _iterate(self, deaths: Floats) -> tuple[Floats, Bools]:
        problem, points = self.problem, np.tile(self.coefficients, (len(deaths), 1))
        actual, expected = problem.gathered(deaths * self.weights), self._base_expected
        for _ in range(_MOST_STEPS):
            slopes = actual - expected - problem.weights * points
            steps = slopes @ self.inverse
            points += steps
            settled = np.einsum("ij,ij->i", steps, slopes) < _SETTLED
            if settled.all():
                break
            expected = problem.gathered(problem.likelihood.exposures * np.exp(problem.predictor(points)))
        return points, settled
