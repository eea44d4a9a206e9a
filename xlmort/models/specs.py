"""The models, each as a spec for the one fitter."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import TypeAlias

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.models.fit import Link

AgeFunction: TypeAlias = Callable[[Floats], Floats]
M8_PIVOT_AGE = 110.0


class Model(StrEnum):
    LC = "LC"
    CBD = "CBD"
    APC = "APC"
    RH = "RH"
    M6 = "M6"
    M7 = "M7"
    M8 = "M8"
    PLAT = "PLAT"
    H0 = "H0"
    H1 = "H1"
    H2 = "H2"
    AC = "AC"


def flat(x: Floats) -> Floats:
    return np.ones(x.shape)


def centred_age(x: Floats) -> Floats:
    return x - x.sum() / len(x)


def centred_square(x: Floats) -> Floats:
    squares = centred_age(x) ** 2
    return squares - squares.sum() / len(x)


def years_below_mean(x: Floats) -> Floats:
    return x.mean() - x


def young_ages_only(x: Floats) -> Floats:
    return np.maximum(x.mean() - x, 0.0)


@dataclass(frozen=True)
class CohortSpec:
    """b0(x) g(t - x). The other terms can absorb a polynomial of degree `trend` in g, so the constraints remove it."""

    loading: AgeFunction | None = flat  # None: b0 is fitted
    trend: int = 0  # -1: not even its level


@dataclass(frozen=True)
class ModelSpec(TakesChoices):
    """link(rate) = a(x) + `free_terms` of b(x) k(t) with b fitted + a k(t) for each of `period_terms` + the cohort."""

    link: Link = Link.LOG
    has_ax: bool = True
    free_terms: int = 0
    period_terms: tuple[AgeFunction, ...] = ()
    cohort: CohortSpec | None = None
    mean_ax: bool = False  # in place of a fitted a(x), each age's mean crude rate on the link's scale

    def __post_init__(self) -> None:
        """Refuse a spec that the fitter has no start or no constraints for."""
        if self.free_terms and self.period_terms:
            raise InputError("a spec cannot mix fitted loadings with fixed ones. Write such a model as a ModelFamily.")
        if self.free_terms and not (self.has_ax or (self.mean_ax and self.cohort)):
            raise InputError("a spec with fitted loadings needs a(x). Set has_ax.")
        if self.cohort and self.free_terms > 1:
            raise InputError("a spec with a cohort term may have one fitted loading. Set free_terms=1.")

    @cached_property
    def terms(self) -> int:
        return self.free_terms + len(self.period_terms)

    @cached_property
    def free_cohort(self) -> bool:
        return self.cohort is not None and self.cohort.loading is None

    @cached_property
    def flat_cohort(self) -> bool:
        """Whether b0(x), if there is one, is 1 at every age."""
        return self.cohort is None or self.cohort.loading is flat

    @cached_property
    def is_linear(self) -> bool:
        """Whether it is a GLM, with a single optimum."""
        return not self.free_terms and not self.free_cohort

    @cached_property
    def age_parameters(self) -> int:
        """The number fitted at each age."""
        return self.has_ax + self.free_terms + self.free_cohort

    @cached_property
    def with_loadings_held(self) -> "ModelSpec":
        """The GLM that remains. The fitter reads the values of fixed loadings from the parameters."""
        if self.is_linear:
            return self
        cohort = CohortSpec(centred_age) if self.free_cohort else self.cohort  # any loading that is not flat
        return ModelSpec(self.link, self.has_ax, 0, (flat,) * self.terms, cohort)

    def parameter_count(self, ages: int, years: int, cohorts: int) -> int:
        """Net of constraints: the rank of the information matrix."""
        count = ages * (self.age_parameters + self.mean_ax) + (years - self.has_ax) * self.terms - self.free_terms**2
        return count + (cohorts - self.cohort.trend - 1 - self.free_cohort if self.cohort else 0)


def m8(pivot_age: float) -> ModelSpec:
    return ModelSpec(Link.LOGIT, False, period_terms=(flat, centred_age), cohort=CohortSpec(lambda x: pivot_age - x))


APC = ModelSpec(period_terms=(flat,), cohort=CohortSpec(trend=1))
RH = ModelSpec(free_terms=1, cohort=CohortSpec())
RH_FREE = ModelSpec(free_terms=1, cohort=CohortSpec(loading=None))
PLAT_FULL = ModelSpec(period_terms=(flat, years_below_mean, young_ages_only), cohort=CohortSpec(trend=2))

SPECS = {
    Model.LC: ModelSpec(free_terms=1),
    Model.CBD: ModelSpec(Link.LOGIT, False, period_terms=(flat, centred_age)),
    Model.APC: APC,
    Model.RH: RH,
    Model.M6: ModelSpec(Link.LOGIT, False, period_terms=(flat, centred_age), cohort=CohortSpec(trend=1)),
    Model.M7: ModelSpec(
        Link.LOGIT, False, period_terms=(flat, centred_age, centred_square), cohort=CohortSpec(trend=2)
    ),
    Model.M8: m8(M8_PIVOT_AGE),
    Model.PLAT: ModelSpec(period_terms=(flat, years_below_mean), cohort=CohortSpec(trend=2)),
    Model.H0: APC,
    Model.H1: RH,
    Model.H2: ModelSpec(period_terms=(flat,), cohort=CohortSpec(loading=None)),
    Model.AC: ModelSpec(cohort=CohortSpec(loading=None)),
}
