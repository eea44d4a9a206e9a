"""Several populations' data on the same ages and years, checked as each would be for Lee-Carter."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import Window
from xlmort.core.errors import InputError, about
from xlmort.core.surface import Surface, align
from xlmort.models.experience import Experience, read_experience
from xlmort.models.fitting import Problem, pose
from xlmort.models.populations.settings import MultiSettings
from xlmort.models.solver.likelihoods import Gaussian, Poisson
from xlmort.models.solver.parameters import Parameters
from xlmort.models.weighting import listed


@dataclass(frozen=True, eq=False)
class Panel:
    names: tuple[str, ...]
    problems: tuple[Problem, ...]
    warnings: tuple[str, ...]

    @staticmethod
    def about(name: str) -> AbstractContextManager[None]:
        return about(f"for {name},") if name else nullcontext()

    @property
    def years(self) -> Bools:
        """Those with weight, which are the same for every population."""
        return self.problems[0].weighting.years

    @cached_property
    def arrays(self) -> tuple[Floats, Floats, Floats]:
        """(populations, ages, weighted years): the observations, their weights, and finite log rates.

        Observations and weights are deaths and exposures for the Poisson method, and otherwise log rates and weights.
        """
        found = []
        for objective in (problem.objective for problem in self.problems):
            if isinstance(objective, Poisson):
                pair = objective.deaths, objective.exposures
            else:
                assert isinstance(objective, Gaussian)
                pair = objective.observed, objective.weights
            crude, cells = objective.crude()[0], objective.cells
            by_age = (crude * cells).sum(axis=1, keepdims=True) / cells.sum(axis=1, keepdims=True)
            found.append((*pair, np.where(cells, crude, by_age)))
        observed, weights, log_rates = np.array(found)[..., self.years].transpose(1, 0, 2, 3)
        return observed, weights, log_rates

    def on_every_year(self, parameters: Parameters) -> Parameters:
        """With zeros in kt for the years that have no weight."""
        kt = np.zeros((len(parameters.kt), len(self.years)))
        kt[:, self.years] = parameters.kt
        return replace(parameters, kt=kt)


def matched_exposures(names: tuple[str, ...], exposures: Mapping[str, Surface] | None) -> list[Surface | None]:
    """Each population's exposures, found by name in any case and order."""
    if exposures is None:
        return [None] * len(names)
    if len(names) == len(exposures) == 1:
        return list(exposures.values())
    by_name = {name.casefold(): surface for name, surface in exposures.items()}
    for name in names:
        if name.casefold() not in by_name:
            given = ", ".join(filter(None, exposures)) or "a single one, with no name"
            raise InputError(f'exposures has no population "{name}": it has {given}. Stack it with the names of data.')
    return [by_name[name.casefold()] for name in names]


def on_shared_cells(surfaces: Mapping[str, Surface]) -> dict[str, Surface]:
    """Every surface on the ages and years that they all have."""
    (first, shared), *others = surfaces.items()
    for name, surface in others:
        shared = align(shared, surface, (first, name))[0]
    return {name: align(surface, shared, (name, first))[0] for name, surface in surfaces.items()}


def experiences_of(
    data: Mapping[str, Surface], exposures: Mapping[str, Surface] | None, ages: Window | None, years: Window | None
) -> dict[str, Experience]:
    whole = {}
    for (name, surface), exposed in zip(data.items(), matched_exposures(tuple(data), exposures), strict=True):
        with Panel.about(name):
            whole[name] = read_experience(surface, exposed, ages, years)

    def cut(experience: Experience, rates: Surface) -> Experience:
        counts = (experience.deaths, experience.exposures)
        deaths, exposed = (
            c if c is None else align(experience.rates.with_values(c), rates, ("", ""))[0].values for c in counts
        )
        return Experience(rates, deaths, exposed, experience.read_as)

    shared = on_shared_cells({name: each.rates for name, each in whole.items()})
    return {name: cut(whole[name], rates) for name, rates in shared.items()}


def panel_of(experiences: Mapping[str, Experience], settings: MultiSettings) -> Panel:
    """A year in which any population has no data has no weight for any, so that their indices cover the same years."""
    years = next(iter(experiences.values())).years
    excluded, warnings, problems = set(settings.exclude), [], []
    for name, experience in experiences.items():
        if empty := sorted(set(years.starts[~experience.known.any(axis=0)].tolist()) - excluded):
            warnings.append(f"{name} has no data for {listed(empty)}: every index is bridged there.")
            excluded.update(empty)
    for name, experience in experiences.items():
        with Panel.about(name):
            problems.append(pose(experience, replace(settings.lee_carter, exclude=tuple(sorted(excluded)))))
        warnings += [f"{name}: {warning}" for warning in problems[-1].weighting.warnings]
    return Panel(tuple(experiences), tuple(problems), tuple(warnings))
