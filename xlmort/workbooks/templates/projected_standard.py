"""A population's fitted and projected rates, closed to age 120, for templates that take them as given."""

from xlmort.core.axes import LIMITING_AGE
from xlmort.workbooks.book import YEAR_ROOM, Book, DataBlocks
from xlmort.workbooks.plan import Block, Formula
from xlmort.workbooks.templates.pricing import FIT_FORMATS


def add_projected_standard(book: Book, data: DataBlocks, year: str, closure: str = "") -> Block:
    """The sheets behind the name `closed`, from the inputs `fit_ages`, `fit_years` and `excluded_years`. `year` names
    the input for the year in which lives are valued, and `closure` that for the closure, if there is one.
    """
    sheet = book.plan.sheet("Fit", "Lee-Carter parameters", "ln mx = ax + bx kt, with bx summing to 1 and kt to 0.")
    formula = Formula(f'=LC_FIT({data.arguments}, , fit_ages, fit_years, "exclude="&excluded_years)')
    fit = sheet.block("A4", formula, (YEAR_ROOM, 10), "fit", FIT_FORMATS)
    sheet.set_widths(20, 26)
    sheet.freeze = "A5"
    ages = fit.lookup("ages")
    youngest = f'VALUE(LEFT({ages}, FIND("-", SUBSTITUTE({ages}, " ", "-"))-1))'
    horizon = f"=MAX({year}-VALUE(RIGHT({fit.lookup('years')}, 4)), 1)+closing_age-{youngest}"
    sheet.put_rows("L5", [["Age at which the table is closed"], ["Years forecast, until the youngest reach it"]])
    sheet.put("M5", LIMITING_AGE, name="closing_age")
    sheet.put("M6", Formula(horizon), name="horizon")
    sheet.set_widths(2, 40, first=11)
    book.audit_fit("Lee-Carter fit", fit)
    book.matrix_sheet(
        "Projected", "Fitted and projected central death rates (mx)",
        "The years fitted, then a random walk with drift until the youngest age is 120.",
        '=PROJECT_RATES(fit, horizon, , , "history")', "projected",
    )  # fmt: skip
    method, arguments = ("The chosen closure", f"projected, {closure}") if closure else ("Kannisto's law", "projected")
    return book.matrix_sheet(
        "Closed", "The population's rates (mx), closed to age 120", f"{method} extends each year's rates.",
        f"=CLOSE_TABLE({arguments})", "closed",
    )  # fmt: skip
