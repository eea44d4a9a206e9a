"""The experience template's rating factors, the tests of them, and the price that each level gives."""

from xlmort.basis.experience.rating.terms import BASE, SLOPE
from xlmort.workbooks import look
from xlmort.workbooks.book import Book
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula
from xlmort.workbooks.reports import put_captions

_ROOM = 41  # rows


def add_rating_sheets(book: Book, cells: str) -> None:
    """Cells that allow no estimate, as when a level has no deaths, are a note and fail no other sheet."""
    call = f"RATING_FACTORS({cells}, rated_by, closed, weighting"
    note = "Multipliers of the population's rates, the other factors being equal."
    sheet = book.plan.sheet("Rating factors", "Which lives die sooner, and what that does to a price", note)
    formats: tuple[str, ...] = (look.TEXT, look.TEXT, "0.0000", "0.0000", "0.0%")
    options = '&"; level="&interval_level'
    book.step("rating_fails", "No rating factors can be estimated", f"=ISERROR(INDEX({call}), 1, 1))")
    book.step("rating_problem", "Why not", f'=IF(rating_fails, INDEX({call}), 2, 1), "")')
    rating = sheet.block("A4", Formula(f'=IF(rating_fails, "", {call}{options}))'), (_ROOM, 7), "rating", formats)
    captions = ["Factor", "Level", "Logarithm", "Its standard error", "Multiplier", "Lower bound", "Upper bound"]
    put_captions(sheet, rating, captions)
    priced = ["", "Of the population's rates, other factors at their base", "Value of the pension"]
    sheet.put_rows("H3", [priced], Style.CAPTION)
    for row in range(5, 4 + _ROOM):
        is_level = f'AND(ISNUMBER(E{row}), ISERROR(FIND(":", A{row})), ISERROR(FIND("{SLOPE}", B{row})))'
        sheet.put((row, 9), Formula(f'=IF({is_level}, E{row}*IF(A{row}="{BASE}", 1, $E$5), "")'), Style.RIGHT, "0.0%")
        value = f"pension_amount*ANNUITY_DUE(closed, pricing_age, interest, , valuation_year, , , , I{row})"
        sheet.put((row, 10), Formula(f'=IF(N(I{row})=0, "", IF(I{row}>10, "", {value}))'), Style.RIGHT, look.COUNT)
    sheet.set_widths(18, 22, 11, 11, 11, 8, 8, 2, 25, 13)
    sheet.freeze = "A5"
    book.check("Rating factors can be estimated", "NOT(rating_fails)", "{rating_problem}", caution=True)

    note = "Each row adds a term to the one above. A chance under 5% says that the term matters."
    sheet = book.plan.sheet("Factor tests", "Which factors matter", note)
    formula = Formula(f'=IF(rating_fails, "", {call}&"; output=comparison"))')
    formats = (look.TEXT, look.WHOLE, "#,##0.0", "#,##0.0", look.WHOLE, '[<0.0001]"under 0.01%";0.00%', "0.0")
    tests = sheet.block("A4", formula, (20, 7), "factor_tests", formats)
    captions = [
        "Model",
        "Parameters",
        "Deviance",
        "Test statistic",
        "Degrees of freedom",
        "Chance with no effect",
        "AIC above the best (by lives)",
    ]
    put_captions(sheet, tests, captions)
    sheet.set_widths(30, *[12] * 6)
