"""The main family: Lee-Carter, CBD and their relatives, each a spec for the one Newton fitter."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from xlmort.models.experience import Experience
from xlmort.models.family import ModelFamily, ModelForm
from xlmort.models.fit import Fit
from xlmort.models.fitting import pose, solve
from xlmort.models.settings import FitSettings, models_with_setting, settings_of
from xlmort.models.solver.batched_refits import BatchedRefitter
from xlmort.models.weighting import CellWeights, weigh


@dataclass(frozen=True)
class StandardModel(FitSettings, ModelFamily):
    @property
    def name(self) -> str:
        return self.model.value

    @property
    def form(self) -> ModelForm:
        spec = self.spec
        fixed = [f"bx{term + 1}" for term in range(spec.free_terms, spec.terms)] + ["b0x"] * (not spec.free_cohort)
        return ModelForm(spec.terms, spec.link, spec.has_ax, spec.cohort is not None, spec.flat_cohort, tuple(fixed))

    def check(self, has_exposures: bool) -> None:
        self.resolved(has_exposures)

    def weigh(self, experience: Experience) -> CellWeights:
        clip = self.resolved(experience.exposures is not None).clip
        return weigh(experience, self.exclude, clip or 0, self.spec.cohort is not None)

    def estimate(self, experience: Experience, weighting: CellWeights) -> Fit:
        return solve(pose(experience, self, weighting))

    def fit(self, experience: Experience) -> Fit:
        return solve(pose(experience, self))

    def refitter(self, experience: Experience) -> BatchedRefitter:
        problem = pose(experience, self)
        return BatchedRefitter(self.fit, experience, problem.weighting.cells, solve(problem), problem)

    def takes(self, option: str) -> bool:
        return self.model in models_with_setting(option)

    def with_options(self, given: Mapping[str, Any]) -> Self:
        """Beside Lee-Carter, a model has least squares for that one's own methods."""
        own = {name: value for name, value in given.items() if models_with_setting(name)}
        return replace(self, **own).for_model(self.model)

    def stored_in(self, fit: Fit) -> Self:
        settings = settings_of(fit)
        return replace(self, **{each.name: getattr(settings, each.name) for each in fields(settings)})

    def parameter_count(self, fit: Fit, weighting: CellWeights) -> float:
        years, cohorts = int(weighting.years.sum()), int(weighting.cohorts.sum())
        return settings_of(fit).spec.parameter_count(len(fit.ages), years, cohorts)
