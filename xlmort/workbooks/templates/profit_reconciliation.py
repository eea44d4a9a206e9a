"""One policy's profit test rebuilt year by year in ordinary formulas, beside xlmort's signature."""

from string import Formatter

from xlmort.workbooks import look
from xlmort.workbooks.book import Book
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Formula, Role, Shading, Sheet
from xlmort.xlsx.addresses import column_letters

_YEARS, _HEADER = 105, 8
_ISSUE = _HEADER + 1
_LAST = _ISSUE + _YEARS
_SHARE = "0.00%"

# A key, a header, a format and a formula. {q} is that column in the same row, and {q:1} in the next.
_COLUMNS = (
    ("q", "Death rate", look.RATE, "IF({alive:-1}>0, 1-{alive}/{alive:-1}, 1)"),
    ("w", "Lapse rate", _SHARE, "({year}<cover_years)*INDEX(exits, 1+MIN({year}, exit_years), 2)"),
    ("stays", "In force at the end", look.RATE, "{stays:-1}*(1-{q})*(1-{w})"),
    ("expense", "Expenses", look.MONEY,
     "yearly_expense*(1+expense_inflation)^({year}-1)+premium_expense*premium_charged"),
    ("income", "Premium less commission and reinsurance", look.MONEY,
     "premium_charged*(1-({year}>1)*renewal_commission)-reinsured_share*sum_assured*{q}*(1+reinsurance_loading)"),
    ("surrender", "Surrender value", look.MONEY,
     "has_surrender*{year}*premium_charged*INDEX(exits, 1+MIN({year}, exit_years), 3)"),
    ("back", "Clawback", look.MONEY,
     "IF({year}<clawback_years, (1-{year}/clawback_years)*initial_commission*premium_charged, 0)"),
    ("matures", "Maturity", look.MONEY, "is_endowment*({year}=cover_years)*sum_assured"),
    ("rq", "Reserving: death rate", look.RATE, "IF({reserved:-1}>0, 1-{reserved}/{reserved:-1}, 1)"),
    ("rw", "Reserving: lapse rate", _SHARE, "MIN({w}*reserving_lapses, 1)"),
    ("owed", "Reserving: cost at the end", look.MONEY,
     "{rq}*sum_retained+(1-{rq})*({rw}*({surrender}-{back})+(1-{rw})*({matures}+N({value:1})))"),
    ("value", "Policy value at the start", look.MONEY,
     "{owed}/(1+reserving_interest)+reserving_expenses*{expense}-{income}"),
    ("reserve", "Reserve at the start", look.MONEY, 'IF(zeroise="yes", MAX({value}, 0), {value})'),
    ("capital", "Capital at the start", look.MONEY,
     "capital_on_reserve*MAX({reserve}, 0)+capital_on_risk*MAX(sum_retained-{reserve}, 0)"),
    ("cost", "Expected cost at the end", look.MONEY,
     "{q}*sum_retained+(1-{q})*({w}*({surrender}-{back})+(1-{w})*({matures}+N({reserve:1})))"),
    ("before", "Profit before tax", look.MONEY,
     "({reserve}+{income}-{expense})*(1+interest)+{capital}*interest-{cost}"),
    ("profit", "Profit after tax and capital", look.MONEY,
     "{before}*(1-tax_rate)+{capital}-(1-{q})*(1-{w})*N({capital:1})"),
    ("signature", "Signature", look.MONEY, "{stays:-1}*{profit}"),
    ("discounted", "Discounted", look.MONEY, "{signature}/(1+hurdle)^{year}"),
    ("theirs", "xlmort's signature", look.MONEY, "IFERROR(N(INDEX(yearly_flows, {year}+2, signature_column)), 0)"),
    ("gap", "Difference", look.MONEY, "ROUND({signature}-{theirs}, 4)"),
)  # fmt: skip
_AT_ISSUE = {
    "stays": "1",
    "expense": "initial_expense",
    "income": "-initial_commission*premium_charged",
    "before": "{income}-{expense}-{reserve:1}",
    "profit": "{before}*(1-tax_rate)-{capital:1}",
    "signature": "{profit}",
}
_KEYS = ("year", *(key for key, *_ in _COLUMNS), "time", "alive", "reserved")
_LETTERS = {key: column_letters(column) for column, key in enumerate(_KEYS, 1)}


def _in_row(formula: str, row: int) -> str:
    parts = Formatter().parse(formula)
    return "".join(text + (f"{_LETTERS[key]}{row + int(down or 0)}" if key else "") for text, key, down, _ in parts)


def _whole(key: str) -> str:
    return f"{_LETTERS[key]}{_ISSUE}:{_LETTERS[key]}{_LAST}"


def _rows(sheet: Sheet) -> None:
    at_issue = _AT_ISSUE | {key: formula for key, _, _, formula in _COLUMNS[-3:]}
    for row in range(_ISSUE, _LAST + 1):
        later = f'=IF(A{row - 1}="", "", IF(A{row - 1}<cover_years, A{row - 1}+1, ""))'
        sheet.put((row, 1), 0 if row == _ISSUE else Formula(later), Style.LABEL)
        sheet.put((row, _KEYS.index("time") + 1), Formula(f"=N(A{row})"), Style.RIGHT)
        for column, (key, _, number_format, formula) in enumerate(_COLUMNS, 2):
            if row > _ISSUE:
                text = f'=IF($A{row}="", "", {_in_row(formula, row)})'
                sheet.put((row, column), Formula(text), Style.RIGHT, number_format)
            elif key in at_issue:
                sheet.put((row, column), Formula(f"={_in_row(at_issue[key], row)}"), Style.RIGHT, number_format)


def profit_reconciliation(book: Book, flows: Block) -> None:
    """`flows` is the policy's output "years" with yearly premiums, named `yearly_flows`."""
    note = "Ordinary formulas, for a policy in force, with yearly premiums. They take only survival from xlmort."
    sheet = book.plan.sheet("Reconciliation", "The profit test, rebuilt by hand", note, Role.AUDIT)
    book.step("exit_years", "Policy years in the table of lapses", "=COUNT(INDEX(exits, 0, 2))")
    book.step("cover_years", "Years rebuilt", f"=IF(is_whole_life, {_YEARS}, policy_term)")
    book.step("sum_retained", "Sum assured that is not reinsured", "=sum_assured*(1-reinsured_share)", look.COUNT)
    book.step("signature_column", "Column of the signature", f"={flows.position('Signature')}")
    book.step("tolerance", "Tolerance of the checks, as a share of the sum assured", 1e-8, "0E+00")
    theirs = f"SUM(INDEX({flows}, 0, {flows.position('Discounted')}))"
    gap = f"MAX(MAX({_whole('gap')}), -MIN({_whole('gap')}), ABS(E4-E5))"
    for row, (label, formula) in enumerate(
        (("NPV, rebuilt here", f"SUM({_whole('discounted')})"), ("NPV by xlmort", theirs), ("Largest difference", gap)),
        4,
    ):
        sheet.put((row, 1), label, span=4)
        sheet.put((row, 5), Formula(f"={formula}"), Style.RESULT, "#,##0.0000")
    sheet.put("A7", "Check", span=4)
    outcome = sheet.put("E7", Formula('=IF(E6<tolerance*sum_assured, "OK", "Failed")'), Style.RIGHT, name="reconciled")
    sheet.shadings.append((outcome, Shading.CHECK))
    headers = [*(header for _, header, *_ in _COLUMNS), "Time", "Survival", "Reserving: survival"]
    sheet.put((_HEADER, 1), "Year", Style.LEFT_CAPTION)
    sheet.put_rows((_HEADER, 2), [headers], Style.CAPTION)
    sheet.set_widths(6, *[14.5] * len(headers))
    sheet.freeze = (_ISSUE, 2)
    _rows(sheet)
    for key, factor in (("alive", "mortality_share"), ("reserved", "reserving_factor")):
        formula = Formula(f"=PURE_ENDOWMENT(closed, entry_age, 0, {_whole('time')}, valuation_year, , {factor})")
        sheet.block((_ISSUE, _KEYS.index(key) + 1), formula, (_YEARS + 1, 1), formats=(look.RATE,), header=False)
    book.check("Ordinary formulas give the same profits", 'reconciled="OK"', "see the Reconciliation sheet.")
