"""Several models on the same cells and the same likelihood."""

from dataclasses import replace

from xlmort.core.errors import InputError
from xlmort.core.surface import Surface
from xlmort.models.experience import Experience, read_experience
from xlmort.models.fit import Fit, Link
from xlmort.models.fitting import pose, solve
from xlmort.models.psplines.fitting import PSPLINE, fit_splines
from xlmort.models.psplines.settings import SplineSettings
from xlmort.models.settings import DEFAULT_CLIP, FitMethod, FitSettings
from xlmort.models.specs import SPECS, Model
from xlmort.models.weighting import CellWeights, has_cohorts, weigh

USUAL_MODELS = ("LC", "CBD", "APC", "RH", "M6", "M7", "M8", "PLAT")


def fit_alike(
    names: tuple[str, ...], data: Surface, exposures: Surface | None, settings: FitSettings = FitSettings()
) -> dict[str, Fit | InputError]:
    """Each model's fit, or its refusal. The link is log unless set, and if one model clips cohorts then all do."""
    models = tuple(Model(name) for name in names if name != PSPLINE)
    settings.refuse_unused(models)
    experience = read_experience(data, exposures, settings.ages, settings.years)
    settings.refuse_idle_exclusions(experience.years)
    by_cohort = any(SPECS[model].cohort for model in models) and has_cohorts(experience.ages, experience.years)
    clip = DEFAULT_CLIP * by_cohort if settings.clip is None else settings.clip
    method = settings.method or (FitMethod.LS if exposures is None else FitMethod.POISSON)
    settings = replace(settings, link=settings.link or Link.LOG, clip=clip, method=method)
    for model in models:  # a fault in the options is the caller's, not one model's
        settings.for_model(model).resolved(exposures is not None)
    weighting = weigh(experience, settings.exclude, clip, by_cohort)
    fits = {name: _attempt(name, experience, settings, weighting) for name in names}
    if all(isinstance(fit, InputError) for fit in fits.values()):
        raise InputError(f"no model could be fitted. The first says: {fits[names[0]]}")
    return fits


def _attempt(name: str, experience: Experience, settings: FitSettings, weighting: CellWeights) -> Fit | InputError:
    try:
        if name != PSPLINE:
            return solve(pose(experience, settings.for_model(Model(name)), weighting))
        if settings.link is not Link.LOG:
            raise InputError("P-splines have the log link only. Leave out link=logit.")
        return fit_splines(experience, SplineSettings(overdispersion=settings.overdispersion), weighting).as_fit()
    except InputError as refusal:
        return refusal
