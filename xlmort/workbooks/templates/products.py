"""The pricing template's sheets of products, reserves and sensitivity grids."""

from collections.abc import Callable

from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, Book, Group
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Chart, ChartSeries, Formula, Shading, Sheet, Validation
from xlmort.workbooks.reports import Reported, put_captions, put_report
from xlmort.xlsx.addresses import Area

_LIFE = "closed, pricing_age, interest"
_EXPENSES = "expense_options"
_BASES = {"cohort": "", "period": '"basis=period"'}  # the default reads a table with no years too
_GRID_LINES = 7
_SENSITIVITY = (
    Reported("value", "Value of 1 a year"),
    Reported("macaulay_duration", "Duration, in years", look.YEARS, "Macaulay's: the mean time of the payments."),
    Reported("modified_duration", "Modified duration", look.YEARS, "The percentage fall for a rise of one point."),
    Reported("convexity", "Convexity", look.YEARS),
    Reported("pv01", "Fall for a rise of one basis point"),
)
_CHANGE = "+0.0%;-0.0%;0.0%"


def _inputs(book: Book) -> None:
    def number(name: str, label: str, value: float, note: str, shown: str, low: float, high: float | None) -> None:
        group = Group.ADVANCED if name.startswith("grid") else Group.PRODUCT
        book.input(name, label, value, note, shown, Validation(low=low, high=high), group)

    book.pension_input()
    book.input(
        "payments", "Payments a year", 12, "For pensions.", validation=Validation((1, 2, 4, 12)), group=Group.PRODUCT
    )
    number("escalation", "Yearly rise", 0.02, "For the pension that rises.", look.PERCENT, -0.25, 0.25)
    number("guarantee", "Guarantee, in years", 5, "For the pension that is guaranteed.", look.GENERAL, 0, 50)
    number("spouse_age_gap", "Spouse's age less the life's", -3, "Negative if younger.", look.GENERAL, -40, 40)
    number("spouse_share", "Spouse's share", 0.5, "Of the pension, after the first life dies.", "0%", 0, 1)
    number("sum_assured", "Sum assured", 100_000, "For premiums and reserves.", look.COUNT, 1, None)
    number(
        "term", "Term, in years", 20, "For temporary products, and the wait of a deferred one.", look.GENERAL, 1, 100
    )
    number("initial_expense", "Expense at issue", 500, "For gross premiums: put in your own.", look.COUNT, 0, None)
    number("renewal_expense", "Expense at each renewal", 50, "From the first anniversary.", look.COUNT, 0, None)
    number("claim_expense", "Expense of a claim", 200, "On death or at maturity.", look.COUNT, 0, None)
    number("grid_term_step", "Grids: step in term", 5, "Years.", look.GENERAL, 1, 20)
    number("grid_stress_step", "Grids: step in mortality", 0.1, "Each side of 100% of the rates.", "0%", 0, 0.3)
    expenses = '="initial="&initial_expense&"; renewal="&renewal_expense&"; claim="&claim_expense'
    book.step(_EXPENSES, "Expenses, as options of the premiums", expenses)


def _single(function: str, timing: str = ", valuation_year, , ", options: str = "") -> Callable[[str], str]:
    """A call on one life, for any basis. `timing` is its term, year, deferral and frequency."""

    def price(basis: str) -> str:
        given = '&"; "&'.join(filter(None, (_BASES[basis], options)))
        return f"={function}({_LIFE}, {timing}, {given})"

    return price


def _couple(status: str, share: str = "", own_table: str = "") -> Callable[[str], str]:
    def price(basis: str) -> str:
        lives = f"closed, pricing_age, {own_table or 'closed'}, spouse_age, interest"
        call = f'JOINT_ANNUITY({lives}, "{status}", , valuation_year, , payments, {share}, {_BASES[basis]})'
        return f'=IFERROR({call}, "n/a")' if own_table else f"={call}"

    return price


_PENSION, _FOR_TERM = ", valuation_year, , payments", "term, valuation_year, , "
_ANNUITIES = (
    ("For life, yearly in advance", _single("ANNUITY_DUE")),
    ("For life, yearly in arrears", _single("ANNUITY_IMMEDIATE")),
    ('="For "&term&" years, yearly in advance"', _single("ANNUITY_DUE", _FOR_TERM)),
    ('="Deferred "&term&" years, yearly in advance"', _single("ANNUITY_DUE", ", valuation_year, term, ")),
    ('="Pension, "&payments&" payments a year in advance"', _single("ANNUITY_DUE", _PENSION)),
    ('="  rising by "&FIXED(100*escalation, 2)&"% a year"', _single("ANNUITY_DUE", _PENSION, '"growth="&escalation')),
    ('="  guaranteed for "&guarantee&" years"', _single("ANNUITY_DUE", _PENSION, '"guarantee="&guarantee')),
    ('="  with "&FIXED(100*spouse_share, 0)&"% to a spouse on the same table"', _couple("with-spouse", "spouse_share")),
    ("  while both are alive", _couple("joint")),
    ("  while either is alive", _couple("last-survivor")),
)
_ON_OWN_TABLE = (
    ('="With "&FIXED(100*spouse_share, 0)&"% to the spouse"', "with-spouse", "spouse_share"),
    ("While both are alive", "joint", ""),
    ("While either is alive", "last-survivor", ""),
)
# The label, the product, its term, and the benefit if it is not level.
_INSURANCES = (
    ("Whole life", "life_insurance", "", ""),
    ('="Term of "&term&" years"', "life_insurance", "term", ""),
    ('="  increasing: 1, 2, ..., "&term', "life_insurance", "term", "increasing"),
    ('="  decreasing: "&term&", ..., 2, 1"', "life_insurance", "term", "decreasing"),
    ('="Endowment of "&term&" years"', "endowment_insurance", "term", ""),
    ('="Pure endowment of "&term&" years"', "pure_endowment", "term", ""),
)


def _price_row(sheet: Sheet, row: int, label: str, price: Callable[[str], str]) -> None:
    sheet.put((row, 1), Formula(label) if label.startswith("=") else label)
    sheet.put((row, 2), Formula(price("cohort")), Style.RESULT, look.FACTOR)
    sheet.put((row, 3), Formula(price("period")), Style.RIGHT, look.FACTOR)
    sheet.put((row, 4), Formula(f'=IF(N(C{row})>0, B{row}/C{row}-1, "")'), Style.RIGHT, _CHANGE)


def _insurance(product: str, term: str, benefit: str) -> Callable[[str], str]:
    timing = f"{term}, valuation_year" + ("" if product == "pure_endowment" else ", , ")
    return _single(product.upper(), timing, benefit and f'"benefit={benefit}"')


def _money_results(book: Book, with_spouse: Area, term_premium: str) -> None:
    book.result(
        "pension_cost", "Price of the pension", "=pension_amount*pension_value", look.COUNT,
        "Level, for life, in {payments} payments a year in advance, before expenses.",
    )  # fmt: skip
    book.result(
        "spouse_pension_cost",
        '  with {spouse_share:0%} to a spouse of {spouse_age} '
        '({IFERROR(IF(has_spouse_table, "own", "same"), "no")} table)',
        f'=IFERROR(pension_amount*IF(has_spouse_table, {with_spouse}, Products!$B$15), "n/a")', look.COUNT,
        "The spouse is aged {spouse_age}, and the Products sheet says on which table.",
    )  # fmt: skip
    book.result(
        "pension_value", "Pension of 1 a year", "=Products!$B$12", note="In instalments. The Products sheet has more."
    )
    book.result(
        "term_premium", "Yearly premium, {term}-year term assurance", term_premium, look.COUNT,
        "For the sum assured, with expenses.",
    )  # fmt: skip
    book.check(
        "The spouse can be valued", "ISNUMBER(spouse_pension_cost)",
        "the spouse's table lacks the spouse's age or the valuation year, or is not closed.", caution=True,
    )  # fmt: skip


def _products_sheet(book: Book, spouse_table: str) -> None:
    note = "The cohort basis allows for future improvements in mortality; the period basis does not."
    sheet = book.plan.sheet("Products", "Products on one basis", note)
    sheet.set_widths(48, 11, 11, 16, 15, 15)
    basis = '="Aged "&pricing_age&in_year&", at "&FIXED(100*interest, 2)&"% a year"'
    sheet.put("A4", Formula(basis), Style.SECTION)
    sheet.put("A5", "Spouse's age, within the ages of the basis")
    sheet.put("B5", Formula("=MIN(MAX(pricing_age+spouse_age_gap, youngest_age), closing_age)"), name="spouse_age")
    sheet.freeze = "A5"
    bases = ["Cohort", "Period", "Cohort / period"]
    sheet.put_rows("A7", [["Annuities of 1 a year", *bases]], Style.HEADER)
    for row, (label, price) in enumerate(_ANNUITIES, 8):
        _price_row(sheet, row, label, price)

    top = 9 + len(_ANNUITIES)
    headers = ["Assurances of 1, at the end of the year of death", *bases, "Net premium", "Gross premium"]
    sheet.put_rows((top, 1), [headers], Style.HEADER)
    for row, (label, product, term, benefit) in enumerate(_INSURANCES, top + 1):
        _price_row(sheet, row, label, _insurance(product, term, benefit))
        amount, options = ("sum_assured/term", f'"benefit={benefit}; "&') if benefit else ("sum_assured", "")
        policy = f'{_LIFE}, "{product}", {term}, valuation_year, {amount}, , '
        sheet.put((row, 5), Formula(f"=NET_PREMIUM({policy}, {options[:-1]})"), Style.RIGHT, look.MONEY)
        sheet.put((row, 6), Formula(f"=GROSS_PREMIUM({policy}, {options}{_EXPENSES})"), Style.RIGHT, look.MONEY)
    # The call itself, not a link to its cell, so that a shared copy shows the result in grey, as frozen.
    term_premium = str(sheet.entries[top + 2, 6].value)
    top += len(_INSURANCES) + 1
    sheet.put(
        (top, 1), "Premiums are yearly, on the cohort basis, for a largest benefit of the sum assured.", Style.NOTE
    )

    sheet.put_rows((top + 2, 1), [["Pensions of 1 a year, with the spouse's own table", *bases]], Style.HEADER)
    for row, (label, status, share) in enumerate(_ON_OWN_TABLE, top + 3):
        _price_row(sheet, row, label, _couple(status, share, spouse_table))
    with_spouse = sheet.area((top + 3, 2))
    top += len(_ON_OWN_TABLE) + 3
    sheet.put((top, 1), Formula('="The spouse\'s own table: "&spouse_basis'), Style.NOTE)

    workings = book.plan.sheet("Sensitivity", "RATE_SENSITIVITY's statistics", "Products gives them in words.")
    formula = Formula(f'=RATE_SENSITIVITY({_LIFE}, "annuity_due", {_PENSION})')
    moves = workings.block("A4", formula, (6, 2), "pension_sensitivity", (look.GENERAL, look.FACTOR))
    workings.set_widths(20, 12)
    put_report(sheet, (top + 2, 1), "How the pension's value moves with interest", moves, _SENSITIVITY)
    _money_results(book, with_spouse, term_premium)
    book.step("tolerance", "Tolerance of the checks", 1e-9, "0E+00")
    book.check(
        "Temporary plus deferred is the whole-life annuity",
        "OR(term<>INT(term), ABS(Products!$B$10+Products!$B$11-Products!$B$8)<tolerance)",
        "a formula on the Products sheet has been changed.",
    )


def _reserves_sheet(book: Book) -> None:
    note = "The gross premium reserve at each anniversary, before that day's premium, if the life is then alive."
    sheet = book.plan.sheet("Reserves", "Reserves of the endowment assurance", note)
    policy = f'{_LIFE}, "endowment_insurance", term, valuation_year, sum_assured, , , {_EXPENSES}'
    formats = (look.GENERAL, look.GENERAL, look.COUNT)
    table = sheet.block("A5", Formula(f"=RESERVES({policy})"), (AGE_ROOM, 6), "reserve_table", formats)
    to_come = [f"Value of future {each}" for each in ("benefits", "expenses", "premiums")]
    put_captions(sheet, table, ("Years since issue", "Age", *to_come, "Reserve"))
    sheet.set_widths(9, 7, 13, 13, 13, 13, 2)
    sheet.freeze = "A6"
    lines = [
        ChartSeries(name, table.column("Duration"), table.column(name)) for name in ("Reserve", "Benefits", "Premiums")
    ]
    chart = Chart(
        "The reserve, and the value of what is to come",
        "Years since issue",
        "Value for each policy",
        lines,
        y_format="#,##0",
    )
    add_chart(book.plan, sheet, "H7", chart)


def _grid(sheet: Sheet, at: tuple[int, int], title: str, labels: tuple[str, list[str], str], call: str) -> Area:
    """`labels` is the first column: its heading, formulas and format. `call` has {labels} and {rates} in it."""
    (row, column), (heading, formulas, label_format) = at, labels
    sheet.put(at, Formula(title) if title.startswith("=") else title, Style.SECTION)
    sheet.put((row + 1, column), heading, Style.HEADER)
    across = [[Formula(f"=INDEX(grid_rates, 1, {n + 1})") for n in range(_GRID_LINES)]]
    rates = sheet.put_rows((row + 1, column + 1), across, Style.HEADER, look.PERCENT)
    down = sheet.put_rows((row + 2, column), [[Formula(each)] for each in formulas], Style.LABEL, label_format)
    formula = Formula(call.format(labels=down.absolute, rates=rates.absolute))
    grid = sheet.block((row + 2, column + 1), formula, (down.height, rates.width), formats=(look.FACTOR,), header=False)
    sheet.shadings.append((grid.area, Shading.HEAT))
    return grid.area


def _grids_sheet(book: Book) -> None:
    note = "Interest runs across. Annuities are 1 a year in advance; assurances are 1 at the end of the year of death."
    sheet = book.plan.sheet("Grids", "Sensitivity to interest, age, term and mortality", note)
    sheet.set_widths(9.5, *[8.5] * 7, 2, 9.5, *[8.5] * 7)
    sheet.freeze = "A4"
    lines = range(1, _GRID_LINES + 1)
    ages = ("Age", [f"=INDEX(grid_ages, {n}, 1)" for n in lines], look.GENERAL)
    terms = ("Term", [f"={n}*grid_term_step" for n in lines], look.GENERAL)
    stresses = ("Mortality", [f"=1{n - (_GRID_LINES + 1) // 2:+}*grid_stress_step" for n in lines], "0%")
    by_age = "(closed, {labels}, {rates}, , valuation_year"
    by_term = "(closed, pricing_age, {rates}, {labels}, valuation_year)"
    by_stress = "(closed, pricing_age, {rates}, , valuation_year, , , , {labels})"
    _grid(sheet, (4, 1), '="Pension, "&payments&" payments a year, by age"', ages, f"=ANNUITY_DUE{by_age}, , payments)")
    _grid(sheet, (4, 10), "Whole-life assurance, by age", ages, f"=LIFE_INSURANCE{by_age})")
    for column, (function, temporary, lifelong) in {
        1: ("ANNUITY_DUE", "Temporary annuity", "Life annuity"),
        10: ("LIFE_INSURANCE", "Term assurance", "Whole-life assurance"),
    }.items():
        _grid(sheet, (14, column), f'="{temporary} at "&pricing_age&", by term"', terms, f"={function}{by_term}")
        title = f'="{lifelong} at "&pricing_age&", by multiple of the death rates"'
        grid = _grid(sheet, (24, column), title, stresses, f"={function}{by_stress}")
        line = ChartSeries(
            lifelong, sheet.area((grid.row, column), grid.height), grid.part(0, _GRID_LINES // 2, width=1)
        )
        chart = Chart(
            f"{lifelong}, as death rates change", "Multiple of the death rates", "Value", [line],
            x_format="0%", y_format="0.00", size=(520, 270),
        )  # fmt: skip
        add_chart(book.plan, sheet, (34, column), chart)


def product_sheets(book: Book, spouse_table: str) -> None:
    """Products, reserves and grids, on the pricing template's names. `spouse_table` is formula text."""
    _inputs(book)
    _products_sheet(book, spouse_table)
    _reserves_sheet(book)
    _grids_sheet(book)
