"""A population's fitted and projected rates, closed to age 120, for templates that take them as given."""

from xlmort.workbooks.book import YEAR_ROOM, Book, DataBlocks
from xlmort.workbooks.plan import Block, Formula
from xlmort.workbooks.templates.pricing import FIT_FORMATS


def add_projected_standard(book: Book, data: DataBlocks) -> Block:
    """The sheets behind the name `closed`, from the inputs `fit_ages` and `fit_years`."""
    sheet = book.plan.sheet("Fit", "Lee-Carter parameters", "ln mx = ax + bx kt, with bx summing to 1 and kt to 0.")
    formula = Formula(f"=LC_FIT({data.arguments}, , fit_ages, fit_years)")
    fit = sheet.block("A4", formula, (YEAR_ROOM, 10), "fit", FIT_FORMATS)
    sheet.set_widths(20, 26)
    sheet.freeze = "A5"
    book.audit_fit("Lee-Carter fit", fit)
    book.matrix_sheet(
        "Projected", "Fitted and projected central death rates (mx)",
        "The years fitted, then a random walk with drift until the youngest age is 120.",
        '=PROJECT_RATES(fit, , , , "history")', "projected",
    )  # fmt: skip
    return book.matrix_sheet(
        "Closed", "The population's rates (mx), closed to age 120", "Kannisto's law extends each year's rates.",
        "=CLOSE_TABLE(projected)", "closed",
    )  # fmt: skip
