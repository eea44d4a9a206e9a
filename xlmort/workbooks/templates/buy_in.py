"""The buy-in template: the premium for a pension scheme's members, its build-up, and its risks."""

import numpy as np

from xlmort.core.calendar_days import day_number
from xlmort.data.dates import serial_numbers
from xlmort.functions.layouts.pensions.member_headers import column_meaning
from xlmort.workbooks import look
from xlmort.workbooks.book import Book, Group, Template
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.own_files import OwnFile
from xlmort.workbooks.plan import Block, Chart, ChartKind, ChartSeries, Formula, Validation
from xlmort.workbooks.reports import Reported, put_captions, put_report
from xlmort.workbooks.template_data import TemplateData
from xlmort.workbooks.templates.one_member import MONTHS_SHEET, one_member_sheets
from xlmort.workbooks.templates.scheme_data import (
    DATE_FORMAT,
    SchemeData,
    curve_sheet,
    member_sheets,
    scheme_data,
)
from xlmort.workbooks.templates.scheme_movements import MILLIONS, PERCENTILES, SIGNED_SHARE, add_movement_sheets
from xlmort.workbooks.templates.scheme_tables import mortality_sheets

PURPOSE = (
    "What single premium buys in a scheme's pensions? Each member is valued to every monthly payment day, with "
    "increases and a spouse's pension, on tables for both sexes and curves of interest and inflation. Expenses, the "
    "cost of capital and a profit margin are added. Paste other members or curves, and every sheet follows."
)
_REPORTS = ("Premium", "Cash flows", "Sensitivities", "Capital", "Change", "Member values", MONTHS_SHEET)
_FRONT = (
    "premium", "best_estimate", "expenses", "risk_margin", "profit", "premium_multiple", "scheme_duration", "capital",
    "valuation_date", "spread", "increase_month", "married", "model", "mortality_factor", "cost_of_capital",
    "profit_margin",
)  # fmt: skip
_TABLES = "members, valuation_date, table_men, table_women, interest_curve"
_BASIS = f"{_TABLES}, inflation_curve"
_RISK = f"{_TABLES}, fit_men, fit_women, inflation_curve, paths, seed"
_CAPITAL_BASES = ("standard shocks", "one-year VaR", "run-off")
_CHART_YEARS, _FLOW_ROOM = 60, 310
_SHARE = Validation(low=0, high=1)


def _inputs(book: Book, scheme: SchemeData) -> None:
    day = float(serial_numbers(np.array(day_number(scheme.valuation), dtype=float)))
    money = Validation(low=0, high=1e9)
    revalued = [j for j, cell in enumerate(scheme.members[0]) if column_meaning(cell) == "revaluation"]
    deferred = next((i for i, row in enumerate(scheme.members) if i and any(row[j] for j in revalued)), 1)
    product, economic, mortality, advanced = Group.PRODUCT, Group.ECONOMIC, Group.MORTALITY, Group.ADVANCED
    for name, label, value, note, number_format, validation, group, options in (
        ("scheme_name", "Name of the scheme", scheme.name, "For the title.", look.AS_TYPED, None, product, ()),
        ("valuation_date", "Valuation date", day, "The pensions in the list are those at this date.", DATE_FORMAT,
         Validation(low=3000, high=109_000), economic, ()),
        ("increase_month", "Month of the yearly increase", 4 if scheme.is_made_up else 1,
         "Pensions rise on its first day: 1 is January.", look.WHOLE, Validation(low=1, high=12, whole=True), product,
         ["increase_month"]),
        ("married", "Proportion married", 0.8, "Where a row has no facts about the spouse.", "0.0%", _SHARE, product,
         ["married"]),
        ("age_gap", "Years by which a husband is older", 3, "Where a row has no date of birth for the spouse.",
         look.GENERAL, Validation(low=-20, high=20), product, ["age_gap"]),
        ("initial_expense", "Expense per member at the start", 150, "Paid at the valuation date.", look.COUNT, money,
         product, ()),
        ("yearly_expense", "Expense per member a year", 60, "Rises with inflation, while a member or widow(er) lives.",
         look.COUNT, money, product, ()),
        ("profit_margin", "Profit margin", 0.015, "A share of the premium.", look.PERCENT, Validation(low=0, high=0.5),
         product, ()),
        ("spread", "Spread over the interest curve", 0.005, "Added to every spot rate on the Curves sheet.",
         look.PERCENT, Validation(low=-0.1, high=0.1), economic, ["spread"]),
        ("previous_spread", "Previous spread", 0.005, "For the analysis of change.", look.PERCENT,
         Validation(low=-0.1, high=0.1), economic, ()),
        ("cost_of_capital", "Cost of capital", 0.04, "A year, on capital that runs off with the value.", look.PERCENT,
         Validation(low=0, high=0.25), economic, ()),
        ("capital_basis", "Capital held", _CAPITAL_BASES[0], "Which figure of the Capital sheet is charged for.",
         look.GENERAL, Validation(_CAPITAL_BASES), economic, ()),
        ("mortality_factor", "Share of the tables' rates", 0.9 if scheme.is_made_up else 1.0,
         "Scales both tables, on top of each member's own factor.", "0.0%", Validation(low=0.1, high=5), mortality,
         ["factor"]),
        ("previous_factor", "Previous share of the rates", 0.95 if scheme.is_made_up else 1.0,
         "For the analysis of change.", "0.0%", Validation(low=0.1, high=5), mortality, ()),
        ("member_row", "Row of the member to rebuild", deferred, "For the One member sheet: 1 is the first.",
         look.WHOLE, Validation(low=1, high=1_048_000, whole=True), advanced, ()),
        ("ignored_columns", "Columns of members to ignore", None, "With spaces between, and _ for a space within one.",
         look.AS_TYPED, None, advanced, ["ignore"]),
        ("date_order", "Order of dates typed as text", None, "dmy or mdy, where the list does not settle it.",
         look.AS_TYPED, None, advanced, ["date_order"]),
        ("paths", "Futures simulated", 2000, "For the one-year and run-off capital. More take longer.", look.COUNT,
         Validation(low=100, high=100_000, whole=True), advanced, ()),
        ("seed", "Seed", 1, "Fixes the random draws.", look.WHOLE, Validation(low=0, high=1e9, whole=True), advanced,
         ()),
    ):  # fmt: skip
        book.input(name, label, value, note, number_format, validation, group, options)
    for name, label, formula in (
        ("reading_options", "Options for reading the members", '="ignore="&ignored_columns&"; date_order="&date_order'),
        ("benefit_options", "Options for the benefits",
         '="increase_month="&increase_month&"; married="&married&"; age_gap="&age_gap'),
        ("expense_options", "Options for the expenses",
         '="initial_expense="&initial_expense&"; yearly_expense="&yearly_expense'),
        ("lasting_options", "Options of both quotes", '=reading_options&"; "&benefit_options&"; "&expense_options'),
        ("new_options", "Options of this quote alone", '="spread="&spread&"; factor="&mortality_factor'),
        ("scheme_options", "All the options of this quote", '=lasting_options&"; "&new_options'),
        ("old_options", "All the options of the previous quote",
         '=lasting_options&"; spread="&previous_spread&"; factor="&previous_factor'),
    ):  # fmt: skip
        book.step(name, label, formula)


def _statistics(book: Book) -> dict[str, Block]:
    sheet = book.plan.sheet("Statistics", "The functions' own tables", "The reports read these.")
    found = {}
    listed = " ".join(f"{each:g}" for each in PERCENTILES)
    book.step("risk_options", "Options for the simulations", '=scheme_options&"; "&men_option&"; female_"&women_option')
    book.step("run_off_options", "Options for the run-off", f'=risk_options&"; percentiles={listed}"')
    for column, name, heading, formula in (
        (1, "totals", "Totals", f'PENSION_VALUE({_BASIS}, "totals", scheme_options)'),
        (4, "run_off", "Run-off", f"PENSION_RUN_OFF({_RISK}, run_off_options)"),
        (7, "one_year", "One year", f"PENSION_ONE_YEAR_VAR({_RISK}, risk_options)"),
    ):
        sheet.put((4, column), heading, Style.SECTION)
        found[name] = sheet.block((5, column), Formula(f"={formula}"), (40, 2), name, (look.GENERAL, "#,##0.0000"))
    sheet.set_widths(*[17, 21, 2] * 3)
    return found


def _premium_sheet(book: Book, totals: Block) -> Chart:
    sheet = book.plan.sheet("Premium", "The premium and its build-up", "In the currency of the pensions.")
    sheet.put_rows("A4", [["Part", "Amount", "Of the premium", ""]], Style.HEADER)
    parts = (
        ("Pensioners", totals.lookup("pensioners"), "With their spouses' pensions."),
        ("Deferred", totals.lookup("deferred"), "With their spouses' pensions."),
        ("Dependants", totals.lookup("dependants"), "Widows, widowers and children who are paid already."),
        ("Expenses", "expenses", "At the start, and each year."),
        ("Risk margin", "risk_margin", "Cost of capital times capital times duration."),
        ("Profit", "profit", "The margin on the whole premium."),
        ("Premium", "SUM(B5:B10)", ""),
    )
    for row, (label, formula, note) in enumerate(parts, 5):
        style = Style.RIGHT if note else Style.RESULT
        sheet.put((row, 1), label, Style.PLAIN if note else Style.LABEL)
        sheet.put((row, 2), Formula(f"={formula}"), style, look.COUNT)
        sheet.put((row, 3), Formula(f"=B{row}/premium"), style, "0.0%")
        sheet.put((row, 4), note, Style.ASIDE)
    lines = (
        Reported("members", "Members", look.COUNT, "The tranches of one member count once."),
        Reported("pension", "Pensions a year", look.COUNT, "At the valuation date, deferred ones too."),
        Reported("mean_age", "Mean age", "0.0", "Weighted by pension."),
        Reported("own", "Value of their own pensions", look.COUNT),
        Reported("spouse", "Value of spouses' pensions", look.COUNT, "Those that have yet to start."),
    )
    put_report(sheet, "A13", "The scheme", totals, lines)
    sheet.set_widths(28, 17, 15, 50)
    series = [ChartSeries("Amount", sheet.area("A5", len(parts)), sheet.area("B5", len(parts)), in_legend=False)]
    chart = Chart(
        "The build-up of the premium", "Part", "Amount", series, ChartKind.WATERFALL, y_format=MILLIONS,
        size=(760, 300), totals=(-1,),
    )  # fmt: skip
    add_chart(book.plan, sheet, "A20", chart)
    return chart


def _cash_flow_sheet(book: Book) -> Chart:
    note = "Expected payments in each calendar year, with increases, and their value at the valuation date."
    sheet = book.plan.sheet("Cash flows", "Cash flows", note)
    formula = Formula(f'=PENSION_VALUE({_BASIS}, "years", scheme_options)')
    flows = sheet.block("A4", formula, (_FLOW_ROOM, 6), "yearly_payments", (look.GENERAL, look.COUNT))
    put_captions(sheet, flows, ("Year", "Members' pensions", "Spouses' pensions", "Expenses", "Total", "Present value"))
    sheet.set_widths(7, *[13] * 5, 2)
    sheet.freeze = "A5"
    shown = flows.area.part(down=1, height=_CHART_YEARS)
    series = [
        ChartSeries(name, shown.part(width=1), shown.part(across=across, width=1))
        for across, name in enumerate(("Members", "Spouses", "Expenses"), 1)
    ]
    chart = Chart(
        f"Expected payments, over {_CHART_YEARS} years", "Year", "A year", series, ChartKind.STACKED, y_format=MILLIONS,
        size=(575, 340),
    )  # fmt: skip
    add_chart(book.plan, sheet, "H5", chart)
    book.check(
        "The cash flows discount to the value",
        "ROUND(SUM(INDEX(yearly_payments, 0, 6))/(best_estimate+expenses)-1, 9)=0",
        "a formula on the Cash flows or Statistics sheet has been changed.",
    )
    return chart


def _member_values_sheet(book: Book, members: Block) -> None:
    note = "A row for each row of the members. A note names a fault or a likely duplicate."
    sheet = book.plan.sheet("Member values", "The value of each member", note)
    formula = Formula(f"=PENSION_VALUE({_BASIS}, , scheme_options)")
    formats = (look.GENERAL, *[look.COUNT] * 3, look.TEXT)
    values = sheet.block("A4", formula, (members.area.height, 5), "member_values", formats)
    captions = ("Member", "Value, with expenses", "Value of own pension", "Value of spouse's", "Note")
    put_captions(sheet, values, captions)
    sheet.set_widths(16, 12, 12, 12, 105)
    sheet.freeze = "B5"


def _results(book: Book, tables: dict[str, Block], shocks: Block) -> None:
    totals = tables["totals"]
    shares = shocks.lookup("combined", "Capital"), *(tables[name].lookup("capital") for name in ("one_year", "run_off"))
    for name, basis, share in zip(("shock", "one_year", "run_off"), _CAPITAL_BASES, shares, strict=True):
        book.result(f"{name}_capital", f"Capital: {basis}", f"={share}", look.PERCENT, "A share of the value.")
    lesser = 'IF(capital_basis="one-year VaR", one_year_capital, shock_capital)'
    held = f'IF(capital_basis="run-off", run_off_capital, {lesser})'
    for name, label, formula, number_format, note in (
        ("premium", "Premium", "(best_estimate+expenses+risk_margin)/(1-profit_margin)", look.COUNT, "Paid once."),
        ("best_estimate", "  value of the pensions", f"{totals.lookup('own')}+{totals.lookup('spouse')}", look.COUNT,
         "Members' and spouses', on the best estimate."),
        ("expenses", "  expenses", totals.lookup("expenses"), look.COUNT, "Their value."),
        ("risk_margin", "  risk margin", "cost_of_capital*capital*scheme_duration", look.COUNT,
         "The cost of capital that runs off in step with the value."),
        ("profit", "  profit", "profit_margin*premium", look.COUNT, "The margin on the whole premium."),
        ("premium_multiple", "Premium for each 1 of pension a year", f"premium/{totals.lookup('pension')}", look.YEARS,
         "Deferred pensions count too."),
        ("scheme_duration", "Duration (years)", totals.lookup("duration"), look.YEARS,
         "The mean time of payment, weighted by value."),
        ("capital", "Capital held: {capital_basis}", f"(best_estimate+expenses)*{held}", look.COUNT, "For longevity."),
        ("member_count", "Members", totals.lookup("members"), look.COUNT, "The tranches of one member count once."),
    ):  # fmt: skip
        book.result(name, label, f"={formula}", number_format, note)
    rival = []
    if "lee_carter_men" in book.plan.names:
        arguments = _BASIS.replace("table_", "lee_carter_")
        value = f'=VLOOKUP("value", PENSION_VALUE({arguments}, "totals", scheme_options), 2, FALSE)'
        note = "Pensions and expenses, whichever model is chosen."
        book.result("lee_carter_value", "Value on Lee-Carter's tables", value, look.COUNT, note)
        gap = "=lee_carter_value/(best_estimate+expenses)-1"
        book.result("lee_carter_gap", "  against the model chosen", gap, SIGNED_SHARE)
        rival = ['On Lee-Carter the value is {ABS(lee_carter_gap):1%} {IF(lee_carter_gap>0, "higher", "lower")}.']
    book.answer(
        "The premium for {member_count:0} members is {premium:0}, which is {(premium/best_estimate-1):1%} above the "
        "value of their pensions.",
        "Half a point less interest adds {INDEX(sensitivities, 3, 5):1%} to the value, and 10% lighter mortality adds "
        "{INDEX(sensitivities, 7, 5):1%}.",
        *rival,
    )


def lay_out(data: TemplateData) -> Book:
    scheme = scheme_data(data)
    source = "trend risk" if "table" in data.files else "mortality"
    subject = f"{{scheme_label}}, at {{valuation_text}} ({source}: {{population_label}})"
    book = Book("Buy-in premium", PURPOSE, data, subject, _FRONT, _REPORTS)
    _inputs(book, scheme)
    parts = 'YEAR(valuation_date)&"-"&RIGHT(100+MONTH(valuation_date), 2)&"-"&RIGHT(100+DAY(valuation_date), 2)'
    book.step("valuation_text", "The valuation date as text", f"={parts}")
    if not scheme.is_made_up:
        when = "" if "valuation-date" in data.settings else "The valuation date is today's: give --valuation-date. "
        book.notes.append(f"{when}The increase month, spouses, spread, expenses and margins are examples: set them.")
    members = member_sheets(book, scheme)
    curve_sheet(book, scheme)
    mortality_sheets(book, scheme)
    tables = _statistics(book)
    book.front_charts += [_premium_sheet(book, tables["totals"]), _cash_flow_sheet(book)]
    shocks = add_movement_sheets(book, _BASIS, tables["one_year"], tables["run_off"])
    _member_values_sheet(book, members)
    one_member_sheets(book, min(scheme.youngest, book.data.ages.first))
    _results(book, tables, shocks)
    return book


TEMPLATE = Template(
    lay_out,
    populations=2,
    files=[
        OwnFile("members", "file of members", setting="valuation-date"),
        OwnFile("curve", "interest curve"),
        OwnFile("table", "published table for men"),
        OwnFile("female-table", "published table for women", needs="table"),
        OwnFile("scale", "improvement scale for men", needs="table", setting="base-year"),
        OwnFile("female-scale", "improvement scale for women", needs="scale"),
    ],
    settings=["valuation-date", "base-year"],
)
