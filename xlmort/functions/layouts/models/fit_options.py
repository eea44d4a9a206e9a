"""The options of a fit, for every function that fits a model."""

from dataclasses import dataclass, fields
from typing import Any

from xlmort.core.axes import Window
from xlmort.core.surface import Sex
from xlmort.functions.machinery.options import option
from xlmort.models.fit import Link
from xlmort.models.settings import Constraint, FitMethod, FitSettings, Loading, SecondStage
from xlmort.models.specs import Model


@dataclass(frozen=True)
class LeeCarterOptions:
    adjust: SecondStage | None = option(
        None, "LC: refit each year's kt to its total deaths, its e0, or its distribution of deaths; none by default."
    )
    terms: int | None = option(None, "LC: the number of bx kt terms; 1 by default.")
    constraint: Constraint | None = option(
        None, "Scale each fitted loading so that its sum (default) or the sum of its squares is 1."
    )
    exclude: tuple[int, ...] = option((), "Years given no weight, such as 2020-2021; their kt are bridged.")
    floor: float | None = option(None, "LC: a rate that no age falls below, so the model is of ln(m - floor).")
    sex: Sex | None = option(None, "With adjust=e0, whose rule gives the time lived by infants; total by default.")
    overdispersion: bool = option(False, "Let the variance of deaths be a fitted multiple of the usual one.")
    keep_unconverged: bool = option(False, "Return a fit that did not converge, marked so, instead of refusing it.")

    def settings(
        self, model: Model, ages: Window | None = None, years: Window | None = None, **others: Any
    ) -> FitSettings:
        """These options as the engine takes them. `others` are settings that came as arguments."""
        own = {each.name: getattr(self, each.name) for each in fields(self) if each.name in _SETTINGS}
        return FitSettings(model, ages, years, **(own | others))


@dataclass(frozen=True)
class FitOptions(LeeCarterOptions):
    method: FitMethod | None = option(
        None, "poisson (maximum likelihood; default with exposures), ls (default without), wls; for LC also svd, sum."
    )
    link: Link | None = option(None, "log (of m) or logit (of q); by default logit for CBD, M6, M7 and M8, else log.")
    clip: int | None = option(None, "Cohorts at each corner given no weight; by default 3 with a cohort term, else 0.")
    cohort_loading: Loading | None = option(None, "RH: flat (default), or free to fit a loading at each age.")
    hunt_villegas: bool | None = option(
        None, "RH: allow no linear trend in gc, which removes the ridge; off by default."
    )
    fixed_ax: bool | None = option(None, "RH: hold ax at each age's mean log rate, as first published; off by default.")
    xc: float | None = option(None, "M8: the age at which the cohort effect vanishes; 110 by default.")
    full: bool | None = option(None, "PLAT: add the third period term, for young ages; off by default.")


_SETTINGS = {each.name for each in fields(FitSettings)} - {"model", "ages", "years"}
