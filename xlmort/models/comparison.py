"""Several models on the same cells and the same likelihood."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlmort.core.errors import InputError
from xlmort.models.experience import Experience
from xlmort.models.family import ModelFamily
from xlmort.models.fit import Fit, Link, warn_of_each
from xlmort.models.known_models import with_options
from xlmort.models.settings import DEFAULT_CLIP, FitMethod
from xlmort.models.weighting import CellWeights, has_cohorts, require_consecutive_ages, weigh

USUAL_MODELS = ("LC", "CBD", "APC", "RH", "M6", "M7", "M8", "PLAT")
_OF_THE_COMPARISON = ("link", "clip", "method", "keep_unconverged")


def fit_alike(
    models: Sequence[ModelFamily], experience: Experience, options: Mapping[str, Any]
) -> dict[str, Fit | InputError]:
    """Each model's fit, or its refusal. The link is log unless set, and if one model clips cohorts then all do."""
    counted, exclude = experience.exposures is not None, options.get("exclude", ())
    by_cohort = any(model.form.has_cohort for model in models) and has_cohorts(experience.ages, experience.years)
    method = FitMethod.POISSON if counted else FitMethod.LS
    options = {"link": Link.LOG, "clip": DEFAULT_CLIP * by_cohort, "method": method, **options}
    models = with_options(models, options, _OF_THE_COMPARISON)
    for model in models:  # a fault in the options is the caller's, not one model's
        model.refuse_idle_years(experience.years)
        model.check(counted)
    weighting = weigh(experience, exclude, options["clip"], by_cohort)
    fits = {model.name: _attempt(model, experience, options, weighting) for model in models}
    fitted = {name: fit for name, fit in fits.items() if isinstance(fit, Fit)}
    if not fitted:
        raise InputError(f"no model could be fitted. The first says: {fits[models[0].name]}")
    warn_of_each(fitted)
    return fits


def _attempt(
    model: ModelFamily, experience: Experience, options: Mapping[str, Any], weighting: CellWeights
) -> Fit | InputError:
    try:
        if (link := model.form.link) is not options["link"]:
            raise InputError(f"{model.name} has the {link} link only. Set link={link}.")
        if options.get("overdispersion") and not model.takes("overdispersion"):
            raise InputError(f"{model.name} has no overdispersion, so its likelihood would not compare. Leave it out.")
        require_consecutive_ages(experience)
        return model.estimate(experience, weighting)
    except InputError as refusal:
        return refusal
