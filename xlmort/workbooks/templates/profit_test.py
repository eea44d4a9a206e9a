"""The profit-test template: the premium of an assurance for a target, its cash flows, a rate card and a portfolio."""

from collections.abc import Sequence

from xlmort.core.axes import LIMITING_AGE
from xlmort.core.errors import InputError, about
from xlmort.data.cells import Rows
from xlmort.workbooks import look
from xlmort.workbooks.book import Book, Group, Template
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.listed_file import listed_rows
from xlmort.workbooks.look import Style
from xlmort.workbooks.own_files import GivenFile, OwnFile
from xlmort.workbooks.plan import Block, Chart, ChartKind, ChartSeries, Formula, Shading, Validation
from xlmort.workbooks.reports import Reported, put_captions, put_columns, put_report
from xlmort.workbooks.template_data import TemplateData
from xlmort.workbooks.templates.example_data import still_example
from xlmort.workbooks.templates.profit_basis import add_profit_inputs, add_projected_basis
from xlmort.workbooks.templates.profit_reconciliation import profit_reconciliation
from xlmort.workbooks.templates.published_basis import FILES, add_published_basis
from xlmort.workbooks.wording import worded

PURPOSE = (
    "What premium earns the target on an assurance? One policy is projected with lapses, expenses, commission, "
    "reinsurance, reserves, tax and capital, and its profits are discounted at the hurdle rate. The same assumptions "
    "give a rate card, and test a portfolio. Change an input, and every sheet follows."
)
_REPORTS = ("Signature", "Cash flows", "Rate card", "Sensitivities", "Portfolio")
_FRONT = (
    "premium_charged", "target_premium", "profit_value", "profit_margin", "profit_return", "payback", "strain",
    "capital_cost", "product_kind", "entry_age", "policy_term", "sum_assured", "given_premium", "target_margin",
    "hurdle", "interest",
)  # fmt: skip
_SIGNED, _CHANGE = "#,##0.00;-#,##0.00;-", "+#,##0.00;-#,##0.00;0"
_FLOW_ROOM, _FLOW_FORMATS = (200, 20), (look.GENERAL, "0.0000", _SIGNED)
_CHART_YEARS, _CARD_AGES, _CARD_TERMS, _FEWEST_POINTS = 30, 60, (10, 15, 20, 25, 30, 35), 500
_MOST_POINTS, _SIGNATURE_COLUMN = 100_000, 15
_POINT_CAPTIONS = (
    "Policy", "Premium a year, for one policy", "Net present value, for all", "Internal rate of return", "Margin",
    "Payback (years)", "Strain, for all", "Premium for the target, for one policy", "Note",
)  # fmt: skip
_REPORTED_FLOWS = (
    "Premiums", "Expenses", "Commission", "Claims", "Surrenders", "Maturities", "Reinsurance", "Interest",
    "To reserves", "Tax", "To capital", "Signature",
)  # fmt: skip
_SOURCES = ("Premiums", "Claims", "Surrenders", "Maturities", "Expenses", "Commission", "Reinsurance")


def _test(policies: str, output: str, options: str, surrender: str = "exits", more: str = "") -> Formula:
    given = f'{policies}, closed, interest, exits, reserving, valuation_year, "{output}", {options}, {surrender}'
    return Formula(f"=PROFIT_TEST({given}, mortality_share{more})")


def _policy_sheet(book: Book) -> tuple[Block, Block]:
    """The names `policy` and `yearly_policy`. Gives the statistics and the present values."""
    sheet = book.plan.sheet("Policy", "The policy, and the function's own tables", "The reports read these.")
    terms = {
        "product": 'IF(is_endowment, "endowment_insurance", "life_insurance")',
        "age": "entry_age",
        "amount": "sum_assured",
        "term": 'IF(is_whole_life, "life", policy_term)',
        "surrender_factor": "has_surrender",
    }
    for row, name, heading, premium, frequency in (
        (4, "policy", "As it is sold", "N(given_premium)", "payments"),
        (8, "yearly_policy", "With yearly premiums, for the Reconciliation", "premium_charged", "1"),
    ):
        columns = terms | {"premium": premium, "premium_frequency": frequency}
        sheet.put((row, 1), heading, Style.SECTION)
        sheet.put_rows((row + 1, 1), [list(columns)], Style.HEADER)
        for column, (key, formula) in enumerate(columns.items(), 1):
            number_format = look.MONEY if key == "premium" else look.GENERAL
            sheet.put((row + 2, column), Formula(f"={formula}"), Style.RIGHT, number_format)
        sheet.define(name, str(sheet.area((row + 1, 1), 2, len(columns))))
    sheet.put("A12", "Present values", Style.SECTION)
    values = sheet.block("A13", _test("policy", "values", "policy_options"), (2, 14), "values", (look.GENERAL, _SIGNED))
    sheet.put("A16", "Statistics", Style.SECTION)
    formats = (look.GENERAL, "#,##0.0000")
    statistics = sheet.block("A17", _test("policy", "summary", "policy_options"), (14, 2), "statistics", formats)
    sheet.set_widths(21, 22, *[19] * 12)
    return statistics, values


def _flow_sheet(book: Book, tab: str, title: str, name: str, formula: Formula) -> Block:
    note = "Expected, for the policies sold. Year 0 is issue. Profit is the Signature for each policy in force."
    sheet = book.plan.sheet(tab, title, note)
    flows = sheet.block("A4", formula, _FLOW_ROOM, name, _FLOW_FORMATS)
    sheet.set_widths(6, 10, *[12.5] * 18, 2, 13)
    sheet.freeze = "B5"
    return flows


def _flow_report(book: Book, flows: Block) -> None:
    """As many of the function's columns as fit a screen, which add up to the signature."""
    note = "Expected for each policy sold. Year 0 is issue. The sheet All flows has the reserves and the capital too."
    sheet = book.plan.sheet("Cash flows", "The cash flows of one policy", note)
    columns = [Reported("Year", "Year", look.WHOLE), Reported("In force", "In force")]
    columns += [Reported(header, header, _SIGNED) for header in _REPORTED_FLOWS]
    put_columns(sheet, "A4", flows, columns, range(2, LIMITING_AGE + 4))
    sheet.set_widths(5, 7.5, *[11.5] * len(_REPORTED_FLOWS))
    sheet.freeze = "B5"


def _signature_sheet(book: Book, flows: Block, values: Block) -> Chart:
    note = "The profit that one policy is expected to release, after tax and capital, and where its value comes from."
    sheet = book.plan.sheet("Signature", "The profit signature", note)
    sheet.put_rows("A4", [["Present value of", "At the hurdle", "Of the premiums"]], Style.HEADER)
    parts = [*_SOURCES, "Interest and reserves", "Tax", "Capital"]
    for row, part in enumerate([*parts, "Net present value"], 5):
        whole = part not in parts
        formula = f"=SUM(B5:B{row - 1})" if whole else f"=INDEX({values}, 2, {values.position(part)})"
        style = Style.RESULT if whole else Style.RIGHT
        sheet.put((row, 1), part, Style.LABEL if whole else Style.PLAIN)
        sheet.put((row, 2), Formula(formula), style, _SIGNED, "sum_of_values" if whole else None)
        sheet.put((row, 3), Formula(f"=B{row}/B$5"), style, "0.0%;-0.0%;-")
    sheet.set_widths(22, 14, 16, 3)
    book.check(
        "The present values add up to the NPV", "ABS(sum_of_values-profit_value)<tolerance*sum_assured",
        "a formula on the Signature or Policy sheet has been changed.",
    )  # fmt: skip
    shown = flows.area.part(1, _SIGNATURE_COLUMN - 1, _CHART_YEARS + 1, 1)
    workings, beside = next(each for each in book.plan.sheets if each.name == shown.sheet), flows.area.last_column + 2
    workings.put((flows.area.row, beside), "For the chart", Style.HEADER)  # a label for every year would crowd it
    years = workings.put_rows((shown.row, beside), [[" " if n % 5 else str(n)] for n in range(shown.height)])
    signature = Chart(
        f"The profit signature, to year {_CHART_YEARS}", "Policy year", "Expected profit",
        [ChartSeries("Signature", years, shown)], ChartKind.COLUMNS, y_format=look.COUNT,
        size=(700, 250),
    )  # fmt: skip
    add_chart(book.plan, sheet, "E4", signature)
    line = ChartSeries("Discounted profit so far", flows.column("Year"), flows.column("Cumulative"))
    chart = Chart(
        "How the strain is paid back", "Policy year", "Discounted sum", [line], y_format=look.COUNT, size=(700, 250)
    )
    add_chart(book.plan, sheet, "E17", chart)
    return signature


def _rate_card_sheet(book: Book) -> None:
    note = "Premiums a year that meet the target on a sum assured of {sum_assured:0}, by age at entry and term."
    sheet = book.plan.sheet("Rate card", "Rate card: premiums by age and term", worded(note))
    bounds = Validation(low=0, high=100, whole=True)
    book.input("card_first_age", "Rate card: first age", 25, "Raised to the table's youngest.", look.WHOLE, bounds)
    book.input("card_last_age", "Rate card: last age", 64, f"At most {_CARD_AGES} ages are shown.", look.WHOLE, bounds)
    book.step("card_start", "Rate card: first age shown", "=MAX(card_first_age, youngest_age)")
    book.step(
        "card_ages",
        "Rate card: ages",
        f'=card_start&" to "&MEDIAN(card_start, card_last_age, card_start+{_CARD_AGES - 1})',
    )
    sheet.put("A3", "Terms", Style.LABEL)
    terms = sheet.put_rows("B3", [_CARD_TERMS], Style.INPUT, look.WHOLE, "card_terms")
    sheet.validations.append((terms, Validation(low=2, high=70, whole=True)))
    formula = _test("policy", "rate_card", "policy_options", more=', card_ages, IF(is_whole_life, "life", card_terms)')
    card = sheet.block("A6", formula, (_CARD_AGES + 1, terms.width + 1), "rate_card", (look.GENERAL, look.MONEY))
    heads = (card.area.cell(0, across).a1 for across in range(1, terms.width + 1))
    captions = [Formula(f'=IF({at}&""="", "", IF(is_whole_life, "For life", {at}&" years"))') for at in heads]
    put_captions(sheet, card, ["Age", *captions])
    sheet.shadings.append((card.body, Shading.HEAT))
    sheet.set_widths(8, *[11] * terms.width, 2)
    sheet.freeze = "B7"
    lines = []
    for place in (0, terms.width // 2, terms.width - 1):
        term = f'IF(is_whole_life, "life", {terms.cell(0, place)})'
        lines.append(ChartSeries(Formula(f'="Term "&{term}'), card.column("Age"), card.column(Formula(f"={term}"))))
    chart = Chart("The premium by age", "Age at entry", "Premium a year", lines, y_format=look.COUNT, size=(540, 340))
    add_chart(book.plan, sheet, "I7", chart)


def _sensitivity_sheet(book: Book) -> Chart:
    note = (
        "Changes in the NPV. The premium, the reserving basis, the reinsurer's rates and the hurdle stay as they are."
    )
    sheet = book.plan.sheet("Sensitivities", "What moves the net present value", note)
    formula = _test("policy", "sensitivities", "policy_options")
    own = book.plan.sheet("Stresses", "The stresses: the function's own table", "The Sensitivities sheet reads it.")
    moves = own.block("A4", formula, (5, 4), "sensitivities", (look.GENERAL, look.PERCENT, _CHANGE))
    own.set_widths(14, 9, 14, 14)
    sheet.put_rows("A4", [["Assumption, and its stress", "Stressed down", "Stressed up"]], Style.HEADER)
    for place in range(2, moves.area.height + 1):
        name, stress, down, up = (f"INDEX({moves}, {place}, {column})" for column in range(1, 5))
        label = f'=IF({name}="interest", "Earned rate", PROPER({name}))&", "&ROUND(100*{stress}, 2)&"%"'
        sheet.put((3 + place, 1), Formula(label))
        sheet.put_rows((3 + place, 2), [[Formula(f"={down}"), Formula(f"={up}")]], Style.RIGHT, _CHANGE)
    sheet.set_widths(26, 15, 15)
    named = sheet.area("A5", moves.body.height)
    series = [ChartSeries(name, named, sheet.area(at, named.height)) for name, at in (("Down", "B5"), ("Up", "C5"))]
    chart = Chart(
        "What moves the NPV", "Assumption, and its stress", "Change in the NPV", series, ChartKind.TORNADO,
        y_format=look.COUNT, size=(720, 300),
    )  # fmt: skip
    add_chart(book.plan, sheet, "A10", chart)
    return chart


def _made_up_points(youngest: int) -> Rows:
    header = ["policy", "product", "age", "amount", "term", "premium", "premium_frequency", "count", "surrender_factor"]
    points = [
        [f"T{place}", "life_insurance", max(age, youngest), amount, term, None, 12, count, 0]
        for place, (age, amount, term, count) in enumerate(
            ((30, 300_000, 30, 220), (35, 250_000, 25, 340), (45, 200_000, 20, 260), (55, 100_000, 10, 120)), 1
        )
    ]
    saving = [
        ["E1", "endowment_insurance", max(40, youngest), 60_000, 20, None, 12, 40, 1],
        ["W1", "life_insurance", max(60, youngest), 30_000, "life", None, 1, 20, 1],
    ]
    return [header, *points, *saving]


def _own_points(given: GivenFile) -> Rows:
    with about(f"--policies {given.path.name}"):
        rows = listed_rows(given, "policies")
        if not 1 < len(rows) <= _MOST_POINTS + 1:
            raise InputError(
                f"has {max(len(rows) - 1, 0):,} model points. Give a header row with product, age and amount, and from "
                f"1 to {_MOST_POINTS:,} rows under it."
            )
    return rows


def _has_both_sexes(rows: Rows) -> bool:
    sexes: Sequence[object] = next(
        (cells for name, *cells in zip(*rows, strict=True) if str(name).casefold() == "sex"), ()
    )
    return len({str(cell).casefold()[:1] for cell in sexes}) > 1


def _portfolio_sheets(book: Book, youngest: int) -> None:
    given = book.data.files.get("policies")
    rows = _own_points(given) if given else _made_up_points(youngest)
    book.sources += [f"Policies: {given.path.name}"] if given else []
    note = (
        "Clear from row 4 down and paste at A4, headed as for PROFIT_TEST. A blank premium is set to meet the target."
    )
    sheet = book.plan.sheet("Model points", "The portfolio's model points", note)
    room = max(2 * len(rows), _FEWEST_POINTS), max(len(rows[0]), 20)
    points = sheet.block("A4", rows, room, "model_points")
    book.pasted.append(points)
    title = "The portfolio"
    if not given:
        title = Formula(f'="{title}"&IF({still_example(book, points, "model points")}, ", of made-up policies", "")')
    sheet.set_widths(*[21] * room[1])
    sheet.freeze = "A5"
    note = "Instalments need month."
    book.input("portfolio_step", "Portfolio: step", "month", note, validation=Validation(("month", "year")))
    note, label = "Needed if the model points have both sexes.", "Portfolio: both sexes on one table"
    unisex = "yes" if _has_both_sexes(rows) else "no"
    book.input(
        "one_table",
        label,
        unisex,
        note,
        validation=Validation(("yes", "no")),
        group=Group.MORTALITY,
        options=["unisex"],
    )
    note = "With spaces between, and _ for a space within one."
    book.input("ignored_columns", "Portfolio: columns to ignore", None, note, look.AS_TYPED, options=["ignore"])
    book.check(
        "The portfolio has a table for its sex", 'one_table="no"',
        "men and women are tested on one table. Make a workbook for each.", caution=True,
    )  # fmt: skip
    found = '=ISNUMBER(MATCH("surrender_factor", INDEX(model_points, 1, 0), 0))'
    book.step("points_surrender", "The model points say which have surrender values", found)
    book.check(
        "The portfolio has surrender values", "points_surrender",
        "none is paid. Add a column surrender_factor to the model points, with 1 or 0.", caution=True,
    )  # fmt: skip

    def test(output: str) -> Formula:
        return _test("model_points", output, "book_options", "IF(points_surrender, exits, 0)")

    sheet = book.plan.sheet("Portfolio", title, "The model points, on the same assumptions as the policy.")
    formats = (look.GENERAL, look.MONEY, look.COUNT, "0.0%", "0.0%", "0.0", look.COUNT, look.MONEY, look.TEXT)
    each = sheet.block("A14", test("policies"), (room[0], len(formats)), "each_policy", formats)
    put_captions(sheet, each, _POINT_CAPTIONS)
    sheet.set_widths(23, 13, 13, 9, 8, 9, 13, 14, 52)
    own = book.plan.sheet("Portfolio statistics", "The portfolio: the function's own table", "The report reads it.")
    totals = own.block("A4", test("summary"), (14, 2), "portfolio_statistics", (look.GENERAL, "#,##0.0000"))
    own.set_widths(21, 90)
    lines = (
        Reported("policies", "Policies", look.COUNT),
        Reported("npv", "Net present value", look.COUNT),
        Reported("margin", "Margin", "0.0%"),
        Reported("irr", "Internal rate of return", "0.0%"),
        Reported("payback", "Payback (years)", "0.0"),
        Reported("strain", "New-business strain", look.COUNT),
        Reported("premium_scale", "Premiums for the target", "0.0%", "As a share of those charged."),
    )
    put_report(sheet, "A4", "In all", totals, lines)
    book.side_issues |= {"Portfolio": "Portfolio", "Portfolio statistics": "Portfolio"}


def _results(book: Book, statistics: Block) -> None:
    for name, label, key, number_format, note in (
        ("premium_charged", "Premium a year", "premium", look.MONEY, "The fixed one, or else that for the target."),
        (
            "target_premium",
            'Premium for a {target_kind} of {IF(target_kind="margin", target_margin, target_return):2%}',
            "premium_for_target",
            look.MONEY,
            "A year.",
        ),
        ("profit_value", "Net present value, at {hurdle:2%}", "npv", look.MONEY, "After tax and the cost of capital."),
        ("profit_margin", "Margin", "margin", look.PERCENT, "The NPV over the value of the premiums."),
        ("profit_return", "Internal rate of return", "irr", look.PERCENT, worded("{irr_note}")),
        ("payback", "Payback (years)", "payback", "0.0", "Until the discounted profits have repaid the strain."),
        ("strain", "New-business strain", "strain", look.MONEY, "The most that is paid in during the first year."),
        (
            "capital_cost",
            "Cost of capital, in the NPV",
            "cost_of_capital",
            look.MONEY,
            "It earns less than the hurdle.",
        ),
    ):
        book.result(name, label, f"={statistics.lookup(key)}", number_format, note)
    book.step("irr_note", "What is said of the IRR", f"={statistics.lookup('irr_note')}")
    cover = '=IF(is_whole_life, "Whole-life", "A "&policy_term&"-year "&product_kind)'
    book.step("cover_words", "The assurance, in words", cover)
    returns = '=IF(ISNUMBER(profit_return), "The IRR is "&FIXED(100*profit_return, 1)&"%", "It has no single IRR")'
    book.step("return_words", "The IRR, in words", returns)
    repaid = '=IF(ISNUMBER(payback), "is repaid by year "&MAX(ROUNDUP(payback, 0), 1), "is never repaid at the hurdle")'
    book.step("payback_words", "The payback, in words", repaid)
    book.answer(
        "{cover_words} assurance of {sum_assured:0} at age {entry_age}, sold for {premium_charged:2} a year,",
        "makes a profit worth {profit_value:0}, or {profit_margin:1%} of its premiums.",
        "{return_words}, and the strain of {strain:0} {payback_words}.",
        "Mortality is {mortality_share:1%} of the " + ("table's." if "table" in book.data.files else "population's."),
    )
    book.check(
        "The premium meets the target", "premium_charged>=ROUNDDOWN(target_premium, 2)",
        "that needs {target_premium:2} a year.", caution=True,
    )  # fmt: skip


def lay_out(data: TemplateData) -> Book:
    book = Book("Profit test", PURPOSE, data, front=_FRONT, reports=_REPORTS)
    if "table" in data.files:
        book.step("in_year", "The valuation year, in a sentence", '=IF(valuation_year="", "", " in "&valuation_year)')
        add_published_basis(book)
        youngest = int(next(str(line.value) for line in book.inputs if line.name == "youngest_age"))
    else:
        youngest = add_projected_basis(book)
        if "valuation-year" not in data.settings:
            book.notes.append(
                f"Policies are issued in {data.first_valued_year}. For another year, add --valuation-year."
            )
    book.notes.append("The lapses, expenses, commission, reserving basis and capital are examples: set them.")
    add_profit_inputs(book, youngest)
    statistics, values = _policy_sheet(book)
    flows = _flow_sheet(
        book,
        "All flows",
        "The policy's flows: the function's own table",
        "cash_flow",
        _test("policy", "years", "policy_options"),
    )
    _flow_report(book, flows)
    book.front_charts.append(_signature_sheet(book, flows, values))
    _rate_card_sheet(book)
    book.front_charts.append(_sensitivity_sheet(book))
    _portfolio_sheets(book, youngest)
    title, formula = "The cash flows with yearly premiums", _test("yearly_policy", "years", "yearly_options")
    profit_reconciliation(book, _flow_sheet(book, "Yearly flows", title, "yearly_flows", formula))
    _results(book, statistics)
    return book


TEMPLATE = Template(
    lay_out,
    files=[OwnFile("policies", "file of model points"), *(each for each in FILES if each.flag != "spouse-table")],
    settings=("valuation-year", "base-year"),
)
