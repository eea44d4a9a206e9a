"""Everything but the data that decides a fit to several populations."""

from dataclasses import dataclass, replace
from typing import Any

from xlmort.core.axes import Window
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.models.populations.fit import MultiFit, MultiModel, Specific, find_population
from xlmort.models.settings import FitMethod, FitSettings, SecondStage, window_of

MOST_POPULATIONS = 20
MOST_TERMS = 3
_APART = (MultiModel.INDEPENDENT, MultiModel.COINTEGRATED)
_COMMON = (MultiModel.COMMON_FACTOR, MultiModel.AUGMENTED)

# Settings that only some models have, and those models.
_PARTICULAR = {
    "base": (MultiModel.COINTEGRATED,),
    "specific": (MultiModel.AUGMENTED, MultiModel.COMMON_AGE_EFFECT),
    "terms": (MultiModel.COMMON_AGE_EFFECT,),
    "weights": _COMMON,
    "shared_ax": (MultiModel.JOINT_K,),
    "adjust": _APART,
}


@dataclass(frozen=True)
class MultiSettings(TakesChoices):
    """None stands for the model's own default, which `resolved` fills in."""

    model: MultiModel
    ages: Window | None = None
    years: Window | None = None
    method: FitMethod | None = None
    exclude: tuple[int, ...] = ()
    base: str | None = None
    specific: Specific | None = None
    leader: str | None = None
    terms: int | None = None
    weights: tuple[float, ...] | None = None
    shared_ax: bool | None = None
    adjust: SecondStage | None = None

    @property
    def own_index(self) -> Specific:
        return self.specific or Specific.AR1

    @property
    def lee_carter(self) -> FitSettings:
        """The settings under which each population's data are checked, and fitted where they stand apart."""
        return FitSettings(method=self.method, exclude=self.exclude, adjust=self.adjust)

    def for_model(self, model: MultiModel) -> "MultiSettings":
        """The same settings for another model, without those that it does not have."""
        dropped: dict[str, Any] = {name: None for name, users in _PARTICULAR.items() if model not in users}
        return replace(self, model=model, **dropped)

    def refuse_unused(self, models: tuple[MultiModel, ...]) -> None:
        """Refuse a setting that none of these models uses."""
        for name, users in _PARTICULAR.items():
            # specific=rwd is true of every other model
            if getattr(self, name) not in (None, Specific.RWD) and not set(users) & set(models):
                raise InputError(f"option {name} is for {', '.join(users)}, not {', '.join(models)}. Leave it out.")

    def resolved(self, names: tuple[str, ...], has_exposures: bool) -> "MultiSettings":
        if not 2 <= len(names) <= MOST_POPULATIONS:
            raise InputError(
                f"data has {len(names)} population{'s' * (len(names) != 1)}. Give 2 to {MOST_POPULATIONS}, joined by "
                "STACK_POPULATIONS or in long form with a Population column."
            )
        self.refuse_unused((self.model,))
        method = self.method or (FitMethod.POISSON if has_exposures else FitMethod.SVD)
        if self.terms is not None and not 1 <= self.terms <= MOST_TERMS:
            raise InputError(f"option terms is {self.terms}. Give 1 to {MOST_TERMS}.")
        if self.weights is not None:
            if method not in (FitMethod.SVD, FitMethod.SUM):
                raise InputError(f'option weights is for methods "svd" and "sum", not "{method}". Leave it out.')
            if len(self.weights) != len(names) or min(self.weights) < 0 or not 0 < sum(self.weights) < 1e100:
                raise InputError(f"option weights needs {len(names)} numbers from 0 up, one for each population.")
        return replace(
            self,
            method=method,
            base=find_population(self.base or names[0], names, "base"),
            specific=self.own_index,
            leader=self.leader and find_population(self.leader, names, "leader"),
            terms=self.terms or (2 if self.model is MultiModel.COMMON_AGE_EFFECT else None),
        ).for_model(self.model)

    def as_items(self) -> dict[str, float | str]:
        """Resolved settings as a sheet lists them. `specific`, `leader` and `exclude` are fields of the fit."""
        items: dict[str, Any] = {"method": self.method, "base": self.base, "terms": self.terms}
        if self.model in _APART:
            items |= {"adjust": self.adjust or SecondStage.NONE}
        if self.model in _COMMON and self.method in (FitMethod.SVD, FitMethod.SUM):
            items["weights"] = " ".join(f"{weight:.15g}" for weight in self.weights) if self.weights else "equal"
        if self.model is MultiModel.JOINT_K:
            items["shared_ax"] = "yes" if self.shared_ax else "no"
        return {name: getattr(value, "value", value) for name, value in items.items() if value is not None}


def joint_settings_of(group: MultiFit) -> MultiSettings:
    """The settings that made a stored fit, so that it can be fitted again to other data."""
    if not isinstance(group.model, MultiModel):
        raise InputError(
            f'fit is an "{group.model}" model, which is not refitted: its standard simulates the shocks alone. Use '
            "SIMULATE_VALUE or SIMULATE_FAN with risk=process or risk=trend."
        )
    fit = next(iter(group.fits.values()))
    items = {name: str(value) for name, value in group.items.items()}
    try:
        weights = items.get("weights", "equal")
        settings = MultiSettings(
            group.model,
            window_of(fit.ages),
            window_of(fit.years),
            FitMethod(items["method"].casefold()) if "method" in items else None,
            fit.excluded_years,
            items.get("base"),
            group.specific,
            group.leader,
            len(fit.kt),
            None if weights == "equal" else tuple(map(float, weights.split())),
            items.get("shared_ax") == "yes" or None,
            SecondStage(items["adjust"].casefold()) if "adjust" in items else None,
        )
    except ValueError:
        raise InputError(
            "fit has an item that no longer names a setting. Restore it, or fit the model again."
        ) from None
    return settings.for_model(group.model)
