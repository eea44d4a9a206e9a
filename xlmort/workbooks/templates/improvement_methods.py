"""The improvement-basis template's scales: each method's inputs, and its sheet of improvements by age and year."""

from dataclasses import dataclass

import numpy as np

from xlmort import functions
from xlmort.basis.improvement.rpec_history import FIRST_GRADUATED_YEAR, GRADUATED_AGES
from xlmort.basis.improvement.sources import APCI_AGES
from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import collected
from xlmort.workbooks import look
from xlmort.workbooks.book import YEAR_ROOM, Book, Group
from xlmort.workbooks.plan import Block, Formula, Shading, Validation
from xlmort.workbooks.template_data import TemplateData
from xlmort.workbooks.templates.ensemble_choice import suits_ensemble
from xlmort.workbooks.templates.fitted_window import window_steps
from xlmort.workbooks.templates.pricing import FIT_FORMATS
from xlmort.workbooks.templates.published_basis import pasted_table, published_scale

_FALL = "Each year's fall in qx. Red is improvement and blue is worsening."
_ENSEMBLE_FORMATS = (
    *FIT_FORMATS[:2],
    *(look.GENERAL, look.PARAMETER, "0.00", "0.00000", look.RATE),  # by age
    *(look.GENERAL, look.PARAMETER, look.GENERAL, look.GENERAL, look.GENERAL),  # by year, and no cohorts
    *(look.GENERAL, "0%", look.PERCENT, look.GENERAL, look.PERCENT),  # the members and the risks
)


@dataclass(frozen=True)
class ScaleSheet:
    """`key` starts the names of the method's cells."""

    key: str
    label: str
    scale: Block


def heat_map(book: Book, tab: str, title: str, note: str, formula: str, name: str) -> Block:
    block = book.matrix_sheet(tab, title, note, formula, name, look.PERCENT, Shading.SIGNED)
    book.plan.sheets[-1].set_widths(13, *[7] * (YEAR_ROOM - 1))
    return block


def _within_data(data: TemplateData, usual: Window) -> Window:
    ages = data.population.rates.ages
    return Window(max(usual.first, ages.first), min(usual.last, ages.last - ages.open))


def _rpec_ages(data: TemplateData, years: Window) -> Window:
    """The SOA's ages, drawn in around the priced ones to those that nearly always have deaths."""
    usual, rates = _within_data(data, GRADUATED_AGES), data.population.rates.select(None, years)
    sparse = rates.ages.starts[~(np.nan_to_num(rates.values) > 0).all(axis=1)]
    first = max(sparse[sparse < data.ages.first] + 1, default=usual.first)
    last = min(sparse[sparse > data.ages.last] - 1, default=usual.last)
    return Window(max(int(first), usual.first), min(int(last), usual.last))


def apci_formula(counts: str, long_term: str = "long_term_rate", options: str = "apci_options") -> str:
    return f'IMPROVEMENT_SCALE("apci", {counts}, {long_term}, apci_ages, fit_years, {options})'


def cmi_style_sheet(book: Book, counts: str) -> ScaleSheet:
    """Also the names `apci_options` and, for those other than the smoothing, `apci_projection`."""
    book.input(
        "period_smoothing", "Period smoothing", 7, "CMI-style: S kappa. Less follows recent years more closely.",
        "0.0#", Validation(low=3, high=12), Group.MORTALITY, ["s_kappa"],
    )  # fmt: skip
    book.input(
        "initial_addition", "Initial addition", 0, "CMI-style: added to the initial age-period improvements.",
        look.PERCENT, Validation(low=-0.05, high=0.05), Group.MORTALITY, ["addition"],
    )  # fmt: skip
    ages = str(_within_data(book.data, APCI_AGES))
    book.input("apci_ages", "CMI-style: ages to fit", ages, "The CMI fits 20 to 100.", look.AS_TYPED)
    note = "For years between none and full weight, such as 2022:25% 2023:15%."
    book.input("year_weights", "CMI-style: part weights", None, note, look.AS_TYPED, options=["year_weights"])
    note = "The long-term rate and the addition fall to zero over these ages."
    book.input("taper_ages", "CMI-style: taper", "85 to 110", note, look.AS_TYPED, options=["taper"])
    book.input(
        "midpoint_share", "CMI-style: gap left half way", 0.5, "Between the age-period part and its long-term rate.",
        "0.0%", Validation(low=0, high=1.5), options=["period_midpoint"],
    )  # fmt: skip
    book.step(
        "apci_projection", "CMI-style: options other than the smoothing",
        '="addition="&initial_addition&"; taper="&taper_ages&"; period_midpoint="&midpoint_share'
        '&"; exclude="&excluded_years&"; year_weights="&year_weights',
    )  # fmt: skip
    book.step("apci_options", "CMI-style: all options", '=apci_projection&"; s_kappa="&period_smoothing')
    title = "Improvements in the style of the CMI's model"
    scale = heat_map(book, "CMI-style", title, _FALL, f"={apci_formula(counts)}", "apci_scale")
    return ScaleSheet("apci", "CMI-style", scale)


def rpec_sheet(book: Book, counts: str) -> ScaleSheet:
    data = book.data
    first = min(max(data.population.rates.years.first, FIRST_GRADUATED_YEAR), data.years.first)
    ages = _rpec_ages(data, Window(first, data.years.last))
    note = "The SOA graduates 15 to 97. Every age needs deaths in nearly every year."
    book.input("rpec_ages", "SOA method: ages to graduate", str(ages), note, look.AS_TYPED)
    note, bounds = (
        "The SOA starts in 1950. The last is that of the years to fit.",
        Validation(low=1500, high=2600, whole=True),
    )
    book.input("rpec_first_year", "SOA method: first year", first, note, look.WHOLE, bounds)
    note = "The SOA's scales use 3. Order 2 is steadier at the last years."
    book.input("rpec_order", "SOA method: order", 3, note, validation=Validation((2, 3)), options=["order"])
    note, bounds = "The SOA's is 100. A small population needs more.", Validation(low=1, high=1e8)
    book.input(
        "rpec_smoothing", "SOA method: smoothing by year", 100, note, look.COUNT, bounds, options=["year_smoothing"]
    )
    book.step("rpec_years", "SOA method: years", '=rpec_first_year&" to "&last_fitted_year')
    options = '="order="&rpec_order&"; year_smoothing="&rpec_smoothing&"; exclude="&excluded_years'
    book.step("rpec_options", "SOA method: options", options)
    formula = f'=IMPROVEMENT_SCALE("rpec", {counts}, long_term_rate, rpec_ages, rpec_years, rpec_options)'
    title = "Improvements by the SOA's method for MP-2021"
    return ScaleSheet("rpec", "SOA method", heat_map(book, "SOA method", title, _FALL, formula, "rpec_scale"))


def lee_carter_sheets(book: Book, counts: str) -> ScaleSheet:
    sheet = book.plan.sheet(
        "Lee-Carter fit", "Lee-Carter parameters", "ln mx = ax + bx kt. kt is forecast by its drift."
    )
    formula = Formula(f'=LC_FIT({counts}, , fit_ages, fit_years, "exclude="&excluded_years)')
    fit = sheet.block("A4", formula, (YEAR_ROOM, 10), "fit", FIT_FORMATS)
    sheet.set_widths(20, 26)
    sheet.freeze = "A5"
    book.audit_fit("Lee-Carter fit", fit)
    window_steps(book, fit)
    book.check("The Lee-Carter fit converged", f'{fit.lookup("converged")}&""="yes"', "see its sheet.")
    rates = 'CONVERT_RATES(CLOSE_TABLE(PROJECT_RATES(fit, , , , "history")), "qx")'
    title, note = "Improvements by Lee-Carter, closed to age 120", f"{_FALL} It has no long-term rate."
    return ScaleSheet(
        "lc", "Lee-Carter", heat_map(book, "Lee-Carter", title, note, f"=IMPROVEMENT_RATES({rates})", "lc_scale")
    )


def ensemble_sheets(book: Book, counts: str) -> list[ScaleSheet]:
    if not suits_ensemble(book.data):
        return []
    note = "Several trends, mixed by the weights under Member."
    sheet = book.plan.sheet("Ensemble fit", "The ensemble's parameters", note)
    formula = Formula(f'=ENSEMBLE_FIT({counts}, fit_ages, fit_years, "exclude="&excluded_years)')
    sheet.block("A4", formula, (YEAR_ROOM, len(_ENSEMBLE_FORMATS)), "ensemble_parameters", _ENSEMBLE_FORMATS)
    sheet.set_widths(20, 26, 6, 9, 6, 9, 10, 6, 9, 5, 8, 4, 16, 8, 14, 9, 8)
    sheet.freeze = "A5"
    rates = 'CONVERT_RATES(CLOSE_TABLE(PROJECT_RATES(ensemble_parameters, , , , "history")), "qx")'
    title, note = "Improvements by the ensemble, closed to age 120", f"{_FALL} It has its own long-term rate."
    scale = heat_map(book, "Ensemble", title, note, f"=IMPROVEMENT_RATES({rates})", "ensemble_scale")
    book.side_issues |= dict.fromkeys(("Ensemble", "Ensemble fit"), "The ensemble")
    return [ScaleSheet("ensemble", "Ensemble", scale)]


def published_sheets(book: Book) -> list[ScaleSheet]:
    """The user's own scale as it stands and, if it is a whole MP scale, with the user's long-term rate."""
    if "scale" not in book.data.files:
        return []
    given = published_scale(book.data.files["scale"])
    scale = pasted_table(book, "Published scale", "The published scale", given, "published_scale", look.PERCENT)
    found = [ScaleSheet("published", "Published scale", scale)]
    try:
        with collected():
            functions.IMPROVEMENT_SCALE("rpec", given.rows, None, 0.01)
    except InputError:
        return found
    formula = '=IMPROVEMENT_SCALE("rpec", published_scale, , long_term_rate)'
    title = "The published scale's history, projected to your long-term rate"
    return [
        *found,
        ScaleSheet("rebuilt", "Rebuilt scale", heat_map(book, "Rebuilt scale", title, _FALL, formula, "rebuilt_scale")),
    ]
