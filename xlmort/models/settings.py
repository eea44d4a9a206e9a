"""Everything but the data that decides a fit, and how a parameter sheet records it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import Any

from xlmort.core.axes import Axis, Window
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.surface import Sex
from xlmort.models.fit import Fit, Link
from xlmort.models.specs import M8_PIVOT_AGE, PLAT_FULL, RH_FREE, SPECS, Model, ModelSpec, m8

DEFAULT_CLIP = 3
MOST_TERMS = 10


class FitMethod(StrEnum):
    POISSON = "poisson"  # maximum likelihood: binomial under the logit link
    SVD = "svd"
    WLS = "wls"
    LS = "ls"
    SUM = "sum"


class SecondStage(StrEnum):
    """What Lee-Carter's second stage makes each year's kt reproduce."""

    NONE = "none"
    DEATHS = "deaths"
    E0 = "e0"
    DISTRIBUTION = "distribution"


class Constraint(StrEnum):
    """What is scaled to 1 in each fitted age loading."""

    SUM = "sum"
    SQUARES = "squares"


class Loading(StrEnum):
    FLAT = "flat"
    FREE = "free"


@dataclass(frozen=True)
class FitSettings(TakesChoices):
    """None stands for the model's own default, which `resolved` fills in."""

    model: Model = Model.LC
    ages: Window | None = None
    years: Window | None = None
    method: FitMethod | None = None
    link: Link | None = None
    clip: int | None = None
    exclude: tuple[int, ...] = ()  # any outside `years` have no effect
    overdispersion: bool = False
    keep_unconverged: bool = False
    constraint: Constraint | None = None
    terms: int | None = None
    floor: float | None = None
    adjust: SecondStage | None = None
    sex: Sex | None = None
    cohort_loading: Loading | None = None
    hunt_villegas: bool | None = None
    fixed_ax: bool | None = None
    xc: float | None = None
    full: bool | None = None

    @property
    def spec(self) -> ModelSpec:
        spec = SPECS[self.model]
        if self.cohort_loading is Loading.FREE:
            spec = RH_FREE
        elif self.full:
            spec = PLAT_FULL
        elif self.xc is not None:
            spec = m8(self.xc)
        if self.fixed_ax and spec.cohort:
            spec = replace(spec, has_ax=False, mean_ax=True, cohort=replace(spec.cohort, trend=-1))
        return replace(spec, link=self.link or spec.link, free_terms=self.terms or spec.free_terms)

    def for_model(self, model: Model) -> "FitSettings":
        """The same settings for another model, without those that it does not have."""
        dropped: dict[str, Any] = {name: None for name, (_, models) in _PARTICULAR.items() if model not in models}
        if model is not Model.LC:
            dropped["sex"] = None
            if self.method in (FitMethod.SVD, FitMethod.SUM):
                dropped["method"] = FitMethod.LS
        return replace(self, model=model, **dropped)

    def refuse_unused(self, models: tuple[Model, ...]) -> None:
        """Refuse a setting that none of these models has."""
        for name, (_, users) in _PARTICULAR.items():
            if getattr(self, name) is not None and not set(users) & set(models):
                raise InputError(f"option {name} is for {', '.join(users)}, not {', '.join(models)}. Leave it out.")

    def refuse_idle_exclusions(self, years: Axis) -> None:
        """Refuse an excluded year that is not among the fitted `years`."""
        for year in self.exclude:
            if years.locate(year) < 0:
                raise InputError(f"option exclude has {year}, which is not a fitted year. Choose within {years}.")

    def resolved(self, has_exposures: bool) -> "FitSettings":
        """With every default filled in. Settings that contradict each other or the data are refused."""
        self.refuse_unused((self.model,))
        spec = SPECS[self.model]
        defaults: dict[str, Any] = {name: value for name, (value, users) in _PARTICULAR.items() if self.model in users}
        defaults |= {"link": spec.link, "clip": DEFAULT_CLIP if spec.cohort else 0}
        if has_exposures:
            defaults["method"] = FitMethod.POISSON
        else:
            defaults["method"] = FitMethod.SVD if self.model is Model.LC and not self.clip else FitMethod.LS
        if self.adjust is SecondStage.E0:
            defaults["sex"] = Sex.TOTAL
        settings = replace(self, **{name: value for name, value in defaults.items() if getattr(self, name) is None})
        settings._check_values()
        settings._check_method(has_exposures)
        return settings

    def _check_values(self) -> None:
        if self.clip is not None and self.clip < 0:
            raise InputError(f"option clip is {self.clip}. Give a number of cohorts from 0 up.")
        if self.terms is not None and not 1 <= self.terms <= MOST_TERMS:
            raise InputError(f"option terms is {self.terms}. Give a number from 1 to {MOST_TERMS}.")
        if self.floor is not None and not 0 <= self.floor < 1:
            raise InputError(f"option floor is {self.floor:g}. Give a death rate from 0 up, such as 0.00005.")
        if self.xc is not None and not 0 <= self.xc <= 1000:
            raise InputError(
                f"option xc is {self.xc:g}. Give the age at which the cohort effect vanishes, such as 110."
            )
        if self.link is Link.LOGIT and (self.floor or self.adjust not in (None, SecondStage.NONE)):
            raise InputError(f"option {'floor' if self.floor else 'adjust'} needs the log link. Leave out link=logit.")
        if self.sex is not None and self.adjust is not SecondStage.E0:
            raise InputError("option sex only sets the infant rule of adjust=e0. Leave it out.")

    def _check_method(self, has_exposures: bool) -> None:
        if self.method in (FitMethod.SVD, FitMethod.SUM):
            if self.model is not Model.LC:
                raise InputError(f'method "{self.method}" is for LC, not {self.model}. Use "poisson", "ls" or "wls".')
            if self.clip:
                raise InputError(f'method "{self.method}" needs every cell, so it cannot clip cohorts. Use "ls".')
        if self.method is FitMethod.SUM and self.terms != 1:
            raise InputError('method "sum" gives one term only. Use "svd" for further terms.')
        if has_exposures:
            return
        if self.method in (FitMethod.POISSON, FitMethod.WLS):
            raise InputError(f'method "{self.method}" needs numbers of deaths. Give exposures, or use "ls".')
        if self.adjust in (SecondStage.DEATHS, SecondStage.DISTRIBUTION):
            raise InputError(f"option adjust={self.adjust} needs numbers of deaths. Give exposures, or use adjust=e0.")
        if self.overdispersion:
            raise InputError("option overdispersion needs numbers of deaths. Give exposures, or leave it out.")

    def as_items(self) -> dict[str, float | str]:
        """Resolved settings as a sheet lists them. Those that are fields of a Fit, and the window, are left to it."""
        values = {each.name: getattr(self, each.name) for each in fields(self) if each.name in _ITEM_TYPES}
        items = {name: _written(value) for name, value in values.items() if value is not None}
        if self.method is FitMethod.POISSON and self.link is Link.LOGIT:
            items["method"] = _BINOMIAL
        return items


# Settings that only some models have: the default, and those models.
_PARTICULAR: Mapping[str, tuple[Any, tuple[Model, ...]]] = {
    "constraint": (Constraint.SUM, (Model.LC, Model.RH, Model.H1, Model.H2, Model.AC)),
    "terms": (1, (Model.LC,)),
    "floor": (0.0, (Model.LC,)),
    "adjust": (SecondStage.NONE, (Model.LC,)),
    "cohort_loading": (Loading.FLAT, (Model.RH,)),
    "hunt_villegas": (False, (Model.RH, Model.H1)),
    "fixed_ax": (False, (Model.RH, Model.H1)),
    "xc": (M8_PIVOT_AGE, (Model.M8,)),
    "full": (False, (Model.PLAT,)),
}
_BINOMIAL = "binomial"
_ITEM_TYPES: Mapping[str, Any] = {
    "method": lambda text: FitMethod.POISSON if text == _BINOMIAL else FitMethod(text),
    "clip": int,
    "overdispersion": ("no", "yes").index,
    "constraint": Constraint,
    "terms": int,
    "adjust": SecondStage,
    "sex": Sex,
    "cohort_loading": Loading,
    "hunt_villegas": ("no", "yes").index,
    "fixed_ax": ("no", "yes").index,
    "xc": float,
    "full": ("no", "yes").index,
}
_FLAGS = ("overdispersion", "hunt_villegas", "fixed_ax", "full")


def _written(value: Any) -> float | str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value.value if isinstance(value, StrEnum) else value


def window_of(axis: Axis) -> Window:
    """The window that selects just these ages or years."""
    return Window(axis.first, axis.last, () if axis.is_contiguous else tuple(axis.starts.tolist()))


def settings_of(fit: Fit) -> FitSettings:
    """The settings that made a stored fit. A sheet typed from a paper has the defaults."""
    if fit.model not in SPECS:
        raise InputError(
            f"fit is a {fit.model} model, which cannot be refitted here. Give one from LC_FIT or MORT_FIT."
        )
    given: dict[str, Any] = {}
    for name, read in _ITEM_TYPES.items():
        if (value := fit.items.get(name)) is not None:
            try:
                value = read(value.casefold() if isinstance(value, str) else value)
            except ValueError:
                raise InputError(
                    f'fit has "{value}" for its item {name}. Restore it, or fit the model again.'
                ) from None
            given[name] = bool(value) if name in _FLAGS else value
    if fit.model == Model.LC:
        given |= {"floor": fit.floor, "terms": len(fit.kt)}
    window = window_of(fit.ages), window_of(fit.years)
    return FitSettings(Model(fit.model), *window, link=fit.link, exclude=fit.excluded_years, **given)
