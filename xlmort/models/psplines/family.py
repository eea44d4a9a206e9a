"""P-splines as a model among the others, with their smoothing chosen by BIC."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Self

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.models.experience import Experience
from xlmort.models.family import ModelFamily, ModelForm
from xlmort.models.fit import Fit
from xlmort.models.psplines.fitting import PSPLINE, fit_splines
from xlmort.models.psplines.settings import SplineSettings
from xlmort.models.weighting import CellWeights


@dataclass(frozen=True)
class SplineModel(ModelFamily):
    name = PSPLINE
    form = ModelForm(own_forecast=True)
    overdispersion: bool = False

    def estimate(self, experience: Experience, weighting: CellWeights) -> Fit:
        return fit_splines(experience, SplineSettings(overdispersion=self.overdispersion), weighting).as_fit()

    def fit_ahead(self, experience: Experience, horizon: int | None) -> tuple[Fit, Callable[[], Floats]]:
        settings = SplineSettings(exclude=self.exclude, overdispersion=self.overdispersion, horizon=horizon)
        smooth = fit_splines(experience, settings)
        return smooth.as_fit(), cache(lambda: smooth.standard_errors().values[:, len(experience.years) :])

    def stored_in(self, fit: Fit) -> Self:
        raise InputError(f"fit is a {PSPLINE} model, which cannot be refitted here. Give one from LC_FIT or MORT_FIT.")
