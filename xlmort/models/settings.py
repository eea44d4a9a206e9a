"""Everything but the data that decides a fit, and how a parameter sheet records it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import Any, Self

from xlmort.core.axes import Axis, Window
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.options import option
from xlmort.core.surface import Sex
from xlmort.models.fit import Fit, Link
from xlmort.models.items import read_items, written_items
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


_LC, _RH = (Model.LC,), (Model.RH, Model.H1)

# An option is written once, here. `models` are those that have it, if not all do, and `usual` is its default in them.


@dataclass(frozen=True)
class _Subject:
    model: Model = Model.LC
    ages: Window | None = None
    years: Window | None = None


@dataclass(frozen=True)
class EstimationSettings:
    method: FitMethod | None = option(
        None, "poisson (maximum likelihood; default with exposures), ls (default without), wls; for LC also svd, sum."
    )
    link: Link | None = option(None, "log (of m) or logit (of q); by default logit for CBD, M6, M7 and M8, else log.")
    clip: int | None = option(None, "Cohorts at each corner given no weight; by default 3 with a cohort term, else 0.")


@dataclass(frozen=True)
class LeeCarterSettings:
    exclude: tuple[int, ...] = option((), "Years given no weight, such as 2020-2021; their kt are bridged.")
    overdispersion: bool = option(False, "Let the variance of deaths be a fitted multiple of the usual one.")
    keep_unconverged: bool = option(False, "Return a fit that did not converge, marked so, instead of refusing it.")
    constraint: Constraint | None = option(
        None,
        "Scale each fitted loading so that its sum (default) or the sum of its squares is 1.",
        usual=Constraint.SUM,
        models=(*_LC, *_RH, Model.H2, Model.AC),
    )
    terms: int | None = option(None, "LC: the number of bx kt terms; 1 by default.", usual=1, models=_LC)
    floor: float | None = option(
        None, "LC: a rate that no age falls below, so the model is of ln(m - floor).", usual=0.0, models=_LC
    )
    adjust: SecondStage | None = option(
        None,
        "LC: refit each year's kt to its total deaths, its e0, or its distribution of deaths; none by default.",
        usual=SecondStage.NONE,
        models=_LC,
    )
    sex: Sex | None = option(
        None, "With adjust=e0, whose rule gives the time lived by infants; total by default.", usual=None, models=_LC
    )


@dataclass(frozen=True)
class VariantSettings:
    cohort_loading: Loading | None = option(
        None, "RH: flat (default), or free to fit a loading at each age.", usual=Loading.FLAT, models=(Model.RH,)
    )
    hunt_villegas: bool | None = option(
        None, "RH: allow no linear trend in gc, which removes the ridge; off by default.", usual=False, models=_RH
    )
    fixed_ax: bool | None = option(
        None, "RH: hold ax at each age's mean log rate, as first published; off by default.", usual=False, models=_RH
    )
    xc: float | None = option(
        None, "M8: the age at which the cohort effect vanishes; 110 by default.", usual=M8_PIVOT_AGE, models=(Model.M8,)
    )
    full: bool | None = option(
        None, "PLAT: add the third period term, for young ages; off by default.", usual=False, models=(Model.PLAT,)
    )


@dataclass(frozen=True)
class FitSettings(VariantSettings, LeeCarterSettings, EstimationSettings, _Subject, TakesChoices):
    """None stands for the model's own default, which `resolved` fills in. Excluded years may lie outside `years`."""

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
        link, terms = self.link or spec.link, self.terms or spec.free_terms
        return spec if (link, terms) == (spec.link, spec.free_terms) else replace(spec, link=link, free_terms=terms)

    def for_model(self, model: Model) -> Self:
        """The same settings for another model, without those that it does not have."""
        dropped: dict[str, Any] = {name: None for name, (_, models) in _PARTICULAR.items() if model not in models}
        if model is not Model.LC and self.method in (FitMethod.SVD, FitMethod.SUM):
            dropped["method"] = FitMethod.LS
        return replace(self, model=model, **dropped)

    def refuse_unused(self, models: tuple[Model, ...]) -> None:
        """Refuse a setting that none of these models has."""
        for name, (_, users) in _PARTICULAR.items():
            if getattr(self, name) is not None and not set(users) & set(models):
                raise InputError(f"option {name} is for {', '.join(users)}, not {', '.join(models)}. Leave it out.")

    def refuse_idle_exclusions(self, years: Axis) -> None:
        """Refuse an excluded year that is not among the fitted `years`."""
        refuse_idle_exclusions(self.exclude, years)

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
        items = written_items(self, _NOT_ITEMS)
        if self.method is FitMethod.POISSON and self.link is Link.LOGIT:
            items["method"] = _BINOMIAL
        return items


_PARTICULAR: Mapping[str, tuple[Any, tuple[Model, ...]]] = {
    each.name: (each.metadata["usual"], each.metadata["models"])
    for each in fields(FitSettings)
    if "models" in each.metadata
}
_OPTIONS = {each.name for each in fields(FitSettings) if "help" in each.metadata}
_NOT_ITEMS = ("model", "ages", "years", "link", "exclude", "floor", "keep_unconverged")
_BINOMIAL = "binomial"
_ALL_MODELS = tuple(Model)


def models_with_setting(name: str) -> tuple[Model, ...]:
    return _PARTICULAR[name][1] if name in _PARTICULAR else _ALL_MODELS * (name in _OPTIONS)


def refuse_idle_exclusions(exclude: tuple[int, ...], years: Axis) -> None:
    """Refuse an excluded year that is not among the fitted `years`."""
    for year in exclude:
        if years.locate(year) < 0:
            raise InputError(f"option exclude has {year}, which is not a fitted year. Choose within {years}.")


def window_of(axis: Axis) -> Window:
    """The window that selects just these ages or years."""
    return Window(axis.first, axis.last, () if axis.is_contiguous else tuple(axis.starts.tolist()))


def settings_of(fit: Fit) -> FitSettings:
    """The settings that made a stored fit. A sheet typed from a paper has the defaults."""
    if fit.model not in SPECS:
        raise InputError(
            f"fit is a {fit.model} model, which cannot be refitted here. Give one from LC_FIT or MORT_FIT."
        )
    binomial = str(fit.items.get("method")).casefold() == _BINOMIAL
    given = read_items(FitSettings, {**fit.items, "method": FitMethod.POISSON} if binomial else fit.items, _NOT_ITEMS)
    if fit.model == Model.LC:
        given |= {"floor": fit.floor, "terms": len(fit.kt)}
    window = window_of(fit.ages), window_of(fit.years)
    return FitSettings(Model(fit.model), *window, link=fit.link, exclude=fit.excluded_years, **given)
