"""Every model of one population, by name: the package's own, and any that a program registers."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

from xlmort.core.errors import InputError
from xlmort.models.apci.family import Apci
from xlmort.models.ensemble.family import Ensemble
from xlmort.models.family import ModelFamily, ModelForm
from xlmort.models.fit import Fit
from xlmort.models.psplines.family import SplineModel
from xlmort.models.specs import Model
from xlmort.models.standard import StandardModel

_OWN: tuple[ModelFamily, ...] = (*(StandardModel(model=model) for model in Model), SplineModel(), Apci(), Ensemble())
_MODELS = {model.name: model for model in _OWN}
KNOWN_MODELS: Mapping[str, ModelFamily] = MappingProxyType(_MODELS)


def register(model: ModelFamily) -> None:
    """Let every function that takes a model's name take this one's. Its settings are the defaults."""
    if not (model.name.isalnum() and model.name.isupper()):
        raise InputError(f'a model is named "{model.name}". Give a name of capital letters and digits.')
    if _MODELS.setdefault(model.name, model) != model:  # results are cached by name, so one is never replaced
        raise InputError(f"there is a model named {model.name} already. Give this one another name.")


def with_options(
    models: Sequence[ModelFamily], given: Mapping[str, Any], shared: Collection[str] = ()
) -> list[ModelFamily]:
    """Each model with the options that it takes. One that none takes is refused, unless it is `shared` by the call."""
    refuse_untaken(models, [option for option in given if option not in shared])
    return [model.with_options(given) for model in models]


def refuse_untaken(models: Sequence[ModelFamily], options: Iterable[str]) -> None:
    for option in options:
        if not any(model.takes(option) for model in models):
            users = ", ".join(name for name, model in _MODELS.items() if model.takes(option))
            names = ", ".join(model.name for model in models)
            raise InputError(f"option {option} is for {users}, not {names}. Leave it out.")


def model_of(fit: Fit) -> ModelFamily:
    """The model and the settings that made a stored fit, so that it can be fitted again."""
    if fit.model not in _MODELS:
        raise InputError(
            f"fit is a {fit.model} model, which cannot be refitted here. Give one from LC_FIT or MORT_FIT."
        )
    return _MODELS[fit.model].stored_in(fit)


def form_named(name: str) -> ModelForm | None:
    """With the default settings. None for a joint model, and for a name from a paper or from another program."""
    return _MODELS[name].form if name in _MODELS else None
