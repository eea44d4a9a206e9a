"""Cells that follow the window of a fit, for grids by year and by age."""

from xlmort.workbooks.book import Book
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Formula, Sheet
from xlmort.xlsx.addresses import Area

MOST_YEARS = 40


def window_steps(book: Book, fit: Block) -> None:
    """The names `first_fitted_year`, `last_fitted_year`, `youngest_age` and `oldest_age`.

    The ages read "50 to 95", "50-54 to 90-94" or "50-54 to 85+".
    """
    book.step("fitted_years", "Years fitted", f"={fit.lookup('years')}")
    book.step("first_fitted_year", "  the first", "=VALUE(LEFT(fitted_years, 4))")
    book.step("last_fitted_year", "  the last", "=VALUE(RIGHT(fitted_years, 4))")
    book.step("fitted_ages", "Ages fitted", f"={fit.lookup('ages')}")
    book.step(
        "youngest_age", "  the youngest", '=VALUE(LEFT(fitted_ages, FIND("-", SUBSTITUTE(fitted_ages, " ", "-"))-1))'
    )
    spaced = 'SUBSTITUTE(SUBSTITUTE(SUBSTITUTE(fitted_ages, "+", ""), "-", " "), " ", "  ")'
    book.step("oldest_age", "  the oldest", f"=VALUE(TRIM(RIGHT({spaced}, 3)))")


def spread_years(book: Book, sheet: Sheet, row: int, column: int) -> Area:
    """A column of years, evenly spread from the first fitted to the last: every one, in a usual window."""
    steps = min(book.data.years.last - book.data.years.first, MOST_YEARS - 1)
    years = sheet.area((row, column), steps + 1)
    first, last = years.cell().a1, years.cell(steps, 0).a1
    between = [f"={first}+ROUND(({last}-{first})*{step}/{steps}, 0)" for step in range(1, steps)]
    formulas = ["=first_fitted_year", *between, "=last_fitted_year"]
    return sheet.put_rows((row, column), [[Formula(formula)] for formula in formulas], Style.LABEL)
