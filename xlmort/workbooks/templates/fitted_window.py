"""Cells that follow the window of a fit, for grids by year and by age."""

from xlmort.workbooks.book import Book
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Formula, Sheet
from xlmort.xlsx.addresses import Area

MOST_YEARS = 40


def first_year(fit: Block) -> str:
    return f"VALUE(LEFT({fit.lookup('years')}, 4))"


def last_year(fit: Block) -> str:
    return f"VALUE(RIGHT({fit.lookup('years')}, 4))"


def youngest_age(fit: Block) -> str:
    ages = fit.lookup("ages")
    return f'VALUE(LEFT({ages}, FIND("-", SUBSTITUTE({ages}, " ", "-"))-1))'


def oldest_age(fit: Block) -> str:
    """The number that ends "50 to 95", "50-54 to 90-94" or "50-54 to 85+"."""
    digits = f'SUBSTITUTE(SUBSTITUTE({fit.lookup("ages")}, "+", ""), "-", " ")'
    return f'VALUE(TRIM(RIGHT(SUBSTITUTE({digits}, " ", "  "), 3)))'


def spread_years(book: Book, sheet: Sheet, row: int, column: int, fit: Block) -> Area:
    """A column of years, evenly spread from the first fitted to the last: every one, in a usual window."""
    steps = min(book.data.years.last - book.data.years.first, MOST_YEARS - 1)
    years = sheet.area((row, column), steps + 1)
    first, last = years.cell().a1, years.cell(steps, 0).a1
    between = [f"={first}+ROUND(({last}-{first})*{step}/{steps}, 0)" for step in range(1, steps)]
    formulas = [f"={first_year(fit)}", *between, f"={last_year(fit)}"]
    return sheet.put_rows((row, column), [[Formula(formula)] for formula in formulas], Style.LABEL)
