"""An annuity and an assurance rebuilt from the pricing basis in ordinary formulas, beside xlmort's values."""

from xlmort.core.axes import LIMITING_AGE
from xlmort.workbooks import look
from xlmort.workbooks.book import Book
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Shading

_TOP = 14
_HEADERS = (
    "Time", "Age", "Year", "Row", "Column", "mx", "qx", "Survival", "Discount", "Years summed", "Annuity", "Assurance",
)  # fmt: skip
_FORMATS = (*[look.GENERAL] * 5, *[look.RATE] * 4, look.FACTOR, look.RATE, look.RATE)
_LAST = _TOP + LIMITING_AGE


# The first number of a label of the closed table, such as 65, 65-69 or 120+.
_LABEL = f"INDEX(closed, ROW()-ROW($N${_TOP - 1})+1, 1)"
_FIRST_AGE = Formula(f'=IFERROR(VALUE(LEFT({_LABEL}, FIND("-", SUBSTITUTE({_LABEL}, "+", "-")&"-")-1)), "")')


def _year_of_age(row: int) -> list[str]:
    """The formulas from Age to Assurance."""
    from_life_table = f'INDEX(cohort_table, A{row}+2, MATCH("qx", INDEX(cohort_table, 1, 0), 0))'
    return [
        f"rebuilt_age+A{row}",
        f"valuation_year+A{row}",
        f"1+MATCH(B{row}, $N${_TOP}:$N${_LAST}, 1)",
        f"IF(C{row}<$B$5, NA(), 2+INT((C{row}-$B$5)/$B$6))",
        f"INDEX(closed, D{row}, E{row})",
        f'IF(OR(B{row}=0, ISNUMBER(FIND("-", INDEX(closed, D{row}, 1)))), {from_life_table}, 1-EXP(-F{row}))',
        "1" if row == _TOP else f"H{row - 1}*(1-G{row - 1})",
        f"(1+interest)^(-A{row})",
        f"IF(B{row}<closing_age, 1, 1/(1-(1-G{row})/(1+interest)))",
        f"H{row}*I{row}*J{row}",
        f"K{row}*G{row}/(1+interest)",
    ]


def reconciliation_sheet(book: Book) -> None:
    note = "Ordinary formulas read the Closed sheet along the cohort's diagonal. Only C9 and C10 call xlmort."
    sheet = book.plan.sheet("Reconciliation", "An annuity and an assurance, rebuilt by hand", note)
    sheet.set_widths(24, 13, 13, 11, 9, 10, 10, 10, 10, 14, 10, 11, 2, 14)
    sheet.put_rows("A4", [["Age, in whole years"], ["First year of Closed"], ["Years to a column"]])
    sheet.put("B4", Formula("=INT(pricing_age)"), name="rebuilt_age")
    sheet.put("B5", Formula("=VALUE(LEFT(INDEX(closed, 1, 2), 4))"))
    sheet.put("B6", Formula("=VALUE(LEFT(INDEX(closed, 1, 3), 4))-B5"))
    sheet.put_rows("A8", [["For life, yearly", "Rebuilt here", "xlmort", "Difference", "Check"]], Style.HEADER)
    for row, label, letter, function in (
        (9, "Annuity-due", "K", "ANNUITY_DUE"),
        (10, "Assurance", "L", "LIFE_INSURANCE"),
    ):
        sheet.put((row, 1), label)
        sheet.put((row, 2), Formula(f"=SUM({letter}{_TOP}:{letter}{_LAST})"), Style.RESULT, "0.00000000")
        call = f"={function}(closed, rebuilt_age, interest, , valuation_year)"
        sheet.put((row, 3), Formula(call), Style.RESULT, "0.00000000")
        sheet.put((row, 4), Formula(f"=B{row}-C{row}"), Style.RIGHT, "0.0E+00")
        sheet.put((row, 5), Formula(f'=IF(ABS(D{row})<tolerance*MAX(C{row}, 1), "OK", "Failed")'), Style.RIGHT)
    sheet.shadings.append((sheet.area("E9", 2), Shading.CHECK))
    explanation = (
        "qx is 1 - exp(-mx); at age 0 and in age groups it is the cohort life table's. "
        "The last age keeps its rate for ever, so its line sums a geometric series."
    )
    sheet.put((_TOP - 2, 1), explanation, Style.NOTE)
    sheet.put_rows((_TOP - 1, 1), [_HEADERS], Style.HEADER)
    sheet.put((_TOP - 1, 14), "Ages of Closed", Style.HEADER)
    sheet.freeze = (_TOP, 2)
    for row in range(_TOP, _LAST + 1):
        sheet.put((row, 14), _FIRST_AGE, Style.RIGHT)
        time = 0 if row == _TOP else Formula(f'=IF(B{row - 1}="", "", IF(B{row - 1}<closing_age, A{row - 1}+1, ""))')
        sheet.put((row, 1), time, Style.LABEL)
        for column, formula in enumerate(_year_of_age(row), 2):
            sheet.put((row, column), Formula(f'=IF($A{row}="", "", {formula})'), Style.RIGHT, _FORMATS[column - 1])
    book.check(
        "Ordinary formulas give the same prices",
        'AND(Reconciliation!$E$9="OK", Reconciliation!$E$10="OK")',
        "see the Reconciliation sheet.",
    )
