"""The templates. Each is laid out by the module of its name."""

import importlib

from xlmort.core.errors import InputError, suggest
from xlmort.workbooks.audit_sheet import add_audit_sheet
from xlmort.workbooks.book import Book, Group, Template
from xlmort.workbooks.charts import name_series_by_cells
from xlmort.workbooks.checks_sheet import add_checks_sheet
from xlmort.workbooks.front_sheet import add_front_sheet, add_message_steps
from xlmort.workbooks.index_sheets import add_contents_sheet, add_inputs_sheet, add_results_sheet, add_steps_sheet
from xlmort.workbooks.look import AS_TYPED
from xlmort.workbooks.reports import fit_captions
from xlmort.workbooks.template_data import TemplateData

DESCRIPTIONS = {
    "pricing": "From deaths and exposures to annuity and assurance prices",
    "model-selection": "Compare mortality models and their forecasts",
    "two-populations": "Project men and women, or any two populations, together",
    "life-tables": "Life tables, old-age closures, and period against cohort",
    "longevity-risk": "Fan charts, one-year capital, a longevity bond and a hedge",
    "experience": "A portfolio's actual deaths against expected, and a basis from them",
    "buy-in": "The premium for a pension scheme's members, with its cash flows and capital",
    "improvement-basis": "A base table improved to a long-term rate, by the CMI's style and the SOA's method",
    "profit-test": "The premium for a target margin or return, with lapses, a rate card and sensitivities",
}
NAMES = tuple(DESCRIPTIONS)


def template(name: str) -> Template:
    if name.casefold() not in NAMES:
        raise InputError(f'there is no template "{name}". {suggest(name, NAMES)}')
    return importlib.import_module(f"{__name__}.{name.casefold().replace('-', '_')}").TEMPLATE


def lay_out(name: str, data: TemplateData) -> Book:
    """A template on some data, complete with the sheets that all templates have."""
    chosen = template(name)
    if chosen.needs_exposures and data.populations and not data.has_exposures:
        raise InputError(f"the {name} template needs deaths and exposures, not rates alone. Give both files.")
    book = chosen.lay_out(data)
    book.plan.title = book.title
    if data.populations:
        note = "For the title. Change it when you paste other data."
        book.input("population_name", "Name of the population", data.label, note, AS_TYPED, group=Group.MORTALITY)
    fit_captions(book.plan)
    add_message_steps(book)
    add_steps_sheet(book)
    add_checks_sheet(book, add_results_sheet(book))
    add_audit_sheet(book)
    add_front_sheet(book)
    add_inputs_sheet(book)
    name_series_by_cells(book.plan)
    add_contents_sheet(book)
    return book
