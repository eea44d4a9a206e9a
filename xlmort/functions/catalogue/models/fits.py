"""Fitting a mortality model, and reading its parameter sheet."""

from dataclasses import dataclass
from typing import Any

from xlmort.core.axes import Window
from xlmort.core.errors import InputError, suggest
from xlmort.core.surface import Surface
from xlmort.data.cells import Rows, as_rows, shown, text_of
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.layouts.matrix import ExposureMatrix, RateMatrix
from xlmort.functions.layouts.models.fit import fit_items, fit_sections
from xlmort.functions.layouts.models.fit_options import FitOptions, NamedModel
from xlmort.functions.layouts.models.populations import AnyFitRange, PopulationFitRange, multi_items, multi_sections
from xlmort.functions.layouts.models.sections import side_by_side
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.models.experience import read_experience
from xlmort.models.family import ModelFamily
from xlmort.models.fit import Fit, warned
from xlmort.models.rates import fitted_rates
from xlmort.models.settings import FitMethod, LeeCarterSettings
from xlmort.models.standard import StandardModel

_TABLES = ("ax", "bx", "b0x", "last_rate", "kt", "gc", "future_kt", "weight", "improvement", "sd")


@dataclass(frozen=True)
class SheetOptions:
    """Only those with which the sheet is read."""


def _fit(
    model: ModelFamily, data: Surface, exposures: Surface | None, ages: Window | None, years: Window | None
) -> Fit:
    fit = model.fit(read_experience(data, exposures, ages, years))
    model.refuse_idle_years(fit.years)
    return warned(fit)


@worksheet(Category.MODELS, example={"data": DEATHS, "exposures": EXPOSURES, "ages": "50 to 98"})
def LC_FIT(
    data: RateMatrix,
    exposures: ExposureMatrix | None = None,
    method: FitMethod | None = None,
    ages: Window | None = None,
    years: Window | None = None,
    options: LeeCarterSettings = LeeCarterSettings(),
) -> Fit:
    """Fits the Lee-Carter model, ln m = ax + bx kt, and gives its parameter sheet.

    bx sums to 1 and kt to 0, after any adjustment too. Missing cells have no weight, and the item "warnings" says so.
    A fit that does not converge is refused, with the reason.

    On real history, its default forecast made men's annuities too cheap, and its 95% intervals missed about a third of
    their outcomes. ENSEMBLE_FIT has the better record.

    Args:
        data: Death rates by age and year, or deaths if exposures are given.
        exposures: Person-years by age and year.
        method: "poisson" (default with exposures), "svd" (default without), "wls" (log rates weighted by deaths),
            "ls" (least squares, with missing cells allowed) or "sum" (kt is the sum of the centred log rates).
        ages: The ages to fit, such as "50 to 98". All if left out.
        years: The years to fit, such as "1980 to 2012". All if left out.
    """
    return _fit(StandardModel(method=method, **vars(options)), data, exposures, ages, years)


FIT = LC_FIT.example_range("fit", "A Lee-Carter fit to Danish men aged 50-98, from LC_FIT")


@worksheet(
    Category.MODELS, example={"model": "M7", "data": DEATHS, "exposures": EXPOSURES, "ages": "55 to 89"}, slow=True
)
def MORT_FIT(
    model: NamedModel,
    data: RateMatrix,
    exposures: ExposureMatrix | None = None,
    ages: Window | None = None,
    years: Window | None = None,
    options: FitOptions = FitOptions(),
) -> Fit:
    """Fits a stochastic mortality model by maximum likelihood, and gives its parameter sheet.

    Deaths are Poisson under the log link, and binomial on exposure plus half the deaths under the logit link. Without
    exposures, errors are Gaussian on the link's scale. A fit that does not converge is refused, with the reason.

    Args:
        model: LC, CBD, APC, RH (Renshaw-Haberman), M6, M7, M8, PLAT, the Renshaw-Haberman submodels H0, H1 and H2, AC
            (age-cohort), PSPLINE with PSPLINE_FIT's defaults, APCI (in the CMI's style), or ENSEMBLE (ENSEMBLE_FIT's).
        data: Death rates by age and year, or deaths if exposures are given.
        exposures: Person-years (central exposures) by age and year.
        ages: The ages to fit, such as "55 to 89". All if left out.
        years: The years to fit, such as "1980 to 2012". All if left out.
    """
    return _fit(options.for_model(model), data, exposures, ages, years)


def _names(header: str) -> tuple[str, str, str]:
    """What selects a column: "kt2:men", "kt2" or "kt"."""
    term = header.casefold().partition(":")[0]
    return header.casefold(), term, term.rstrip("0123456789")


def _asks_for_table(arguments: Any) -> bool:
    return _names(text_of(as_rows(arguments.get("item"))[0][0]))[-1] in _TABLES


@worksheet(Category.MODELS, example={"fit": FIT, "item": "deviance"}, spills=_asks_for_table)
def FIT_GET(fit: AnyFitRange, item: str, options: SheetOptions = SheetOptions()) -> float | str | Rows:
    """One item of a parameter sheet, such as "deviance", or one of its parameters as a table, such as "kt".

    Args:
        fit: A parameter sheet, with its header row.
        item: A name in the sheet's Item column, or ax, bx, b0x, last_rate, kt or gc. With several terms, "kt" gives
            them all and "kt2" the second.
    """
    items, sections = (
        (fit_items(fit), fit_sections(fit)) if isinstance(fit, Fit) else (multi_items(fit), multi_sections(fit))
    )
    name, headers = item.casefold(), list[str]()
    if name in items:
        return items[name]
    for section in sections:
        label, *others = section
        filled = [header for header in others if len(section[header])]
        if chosen := [header for header in filled if name in _names(header)]:
            return side_by_side({header: section[header] for header in (label, *chosen)})
        headers += filled
    if _names(name)[-1] in _TABLES:
        raise InputError(
            f"item is {shown(item)}, which this {fit.model} fit does not have. It has {', '.join(headers)}."
        )
    raise InputError(f"item is {shown(item)}, which is not in the sheet. {suggest(item, [*items, *headers])}")


@worksheet(Category.MODELS, example={"fit": FIT})
def FITTED_RATES(fit: PopulationFitRange, options: SheetOptions = SheetOptions()) -> Surface:
    """The central death rates that a model gives for its own ages and years.

    A logit model's q is written as -ln(1 - q). Cohorts that had no weight are blank; excluded years use the bridged kt.

    Args:
        fit: A parameter sheet, with its header row.
    """
    return fitted_rates(fit)
