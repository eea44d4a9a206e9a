"""The buy-in template's reports on what moves the value: its sensitivities, its capital, and the analysis of change."""

from collections.abc import Sequence

from xlmort.workbooks import look
from xlmort.workbooks.book import Book
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartKind, ChartSeries, Formula, Sheet
from xlmort.workbooks.reports import Reported, put_report
from xlmort.workbooks.wording import worded

PERCENTILES = (0.5, 5, 10, 25, 50, 75, 90, 95, 99.5)
SIGNED_SHARE = "+0.00%;-0.00%;0.00%"
MILLIONS = '[>=100000]#,##0.0##,,"m";#,##0'  # for a chart's axis
_SIGNED = "+#,##0;-#,##0;0"
_WORKINGS = "Movements"
_SHOCKS = {
    "base": "Best estimate",
    "longevity": "Death rates 20% lower",
    "mortality": "Death rates 15% higher",
    "catastrophe": "Catastrophe: 0.15 points more for a year",
    "combined": "Combined",
}
_STEPS = {
    "base table": "The rates of the base year, and the share of them.",
    "improvements": "The tables' later years.",
    "interest": "The curve and the spread.",
    "inflation": "The curve.",
    "data": "The list of members.",
}


def _function_tables(book: Book, basis: str) -> list[Block]:
    """The names `sensitivities`, `shocks` and `change`."""
    sheet = book.plan.sheet(_WORKINGS, "What moves the value: the functions' own tables", "The reports read these.")
    sheet.set_widths(16, *[17] * 4)
    old = "old_members, valuation_date, old_men, old_women, old_interest, old_inflation"
    new = "members, table_men, table_women, interest_curve, inflation_curve"
    moves = (look.COUNT, _SIGNED, SIGNED_SHARE)
    tables = (
        ("A4", f"PENSION_SENSITIVITIES({basis}, scheme_options)", (10, 5), "sensitivities", (SIGNED_SHARE, *moves)),
        ("A15", f"PENSION_SHOCKS({basis}, scheme_options)", (6, 4), "shocks", (look.COUNT, _SIGNED, look.PERCENT)),
        ("A22", f"ANALYSIS_OF_CHANGE({old}, {new}, old_options, new_options)", (9, 4), "change", moves),
    )
    return [
        sheet.block(at, Formula(f"={call}"), room, name, (look.GENERAL, *formats))
        for at, call, room, name, formats in tables
    ]


def _put_figures(sheet: Sheet, row: int, label: str, figures: Sequence[tuple[str, str]], total: bool = False) -> None:
    """A label, and beside it formulas in their formats."""
    sheet.put((row, 1), worded(label), Style.LABEL if total else Style.PLAIN)
    for column, (formula, number_format) in enumerate(figures, 2):
        sheet.put((row, column), Formula(f"={formula}"), Style.RESULT if total else Style.RIGHT, number_format)


def _sensitivity_sheet(book: Book, moves: Block) -> None:
    note = "Caps and floors act on expected inflation, and have no option value."
    sheet = book.plan.sheet("Sensitivities", "What moves the value of pensions and expenses", note)
    sheet.put("A4", "Assumption, and its shift", Style.LEFT_CAPTION)
    headers = [f"{way}: {what}" for way in ("Down", "Up") for what in ("value", "change", "share")]
    sheet.put_rows("B4", [headers], Style.CAPTION)
    for place, label in enumerate(("Interest", "Inflation", "Death rates", "Yearly improvement")):
        down, up = (f"INDEX({moves}, {3 + 2 * place + more}, " for more in (0, 1))
        shown = list(enumerate((look.COUNT, _SIGNED, SIGNED_SHARE), 3))
        figures = [(f"{way}{column})", number_format) for way in (down, up) for column, number_format in shown]
        _put_figures(sheet, 5 + place, f"{label}, {{{up}2):2%}}", figures)
    _put_figures(sheet, 9, "With no shift", [(f"INDEX({moves}, 2, 3)", look.COUNT)], True)
    sheet.set_widths(27, *[16, 15, 13] * 2)
    series = [ChartSeries(name, sheet.area("A5", 4), sheet.area(at, 4)) for name, at in (("Down", "D5"), ("Up", "G5"))]
    chart = Chart(
        "What moves the value", "Assumption, and its shift", "Change in value", series, ChartKind.TORNADO,
        y_format="0%", size=(840, 280),
    )  # fmt: skip
    add_chart(book.plan, sheet, "A11", chart)


def _capital_sheet(book: Book, shocks: Block, one_year: Block, run_off: Block) -> None:
    note = "As a share of the value of pensions and expenses. The premium charges for this one: {capital_basis}."
    sheet = book.plan.sheet("Capital", "Capital for longevity risk", worded(note))
    sheet.put_rows("A4", [["The standard formula's shocks", "Value", "Change", "Capital"]], Style.HEADER)
    for row, (key, label) in enumerate(_SHOCKS.items(), 5):
        shown = (("Value", look.COUNT), ("Change", _SIGNED), ("Capital", look.PERCENT))
        _put_figures(
            sheet, row, label, [(shocks.lookup(key, header), form) for header, form in shown], key == "combined"
        )
    capitals = (
        Reported("capital", "Capital at 99.5%", look.PERCENT, "Trend and chance together."),
        Reported("capital_trend", "  for the trend alone", look.PERCENT, "How the population's mortality moves."),
        Reported("capital_chance", "  for chance alone", look.PERCENT, "Who in the scheme dies when."),
        Reported("capital_se", "  Monte Carlo error", look.PERCENT, "It falls with more futures."),
        Reported("trend_share", "The trend's share of the variance", "0%"),
    )
    put_report(sheet, "A11", "Over one year", one_year, capitals)
    put_report(sheet, "A18", "Over the whole run-off", run_off, capitals)
    sheet.put_rows("A25", [["Chance that it costs no more than", "Value"]], Style.HEADER)
    for row, percentile in enumerate(PERCENTILES, 26):
        sheet.put((row, 1), percentile / 100, Style.PLAIN_LEFT, "0.0%")
        sheet.put((row, 2), Formula(f"={run_off.lookup(f'p{percentile:g}')}"), Style.RIGHT, look.COUNT)
    sheet.set_widths(37, 15, 14, 10, 10)
    costs, chances = (sheet.area(at, len(PERCENTILES)) for at in ("B26", "A26"))
    chart = Chart(
        "What the scheme may cost over its run-off", "Value of all payments", "Chance of no more",
        [ChartSeries("Futures", costs, chances)], x_format=MILLIONS, y_format="0%", y_limits=(0, 1), size=(490, 320),
    )  # fmt: skip
    add_chart(book.plan, sheet, "F4", chart)


def _change_sheet(book: Book, change: Block) -> None:
    note = "At one valuation date. The previous members, curves and inputs start as examples: put in your last quote's."
    sheet = book.plan.sheet("Change", "Analysis of change in the value of pensions and expenses", note)
    sheet.put_rows("A4", [["Step", "Amount", "Of the previous", ""]], Style.HEADER)
    _put_figures(sheet, 5, "Previous value", [(change.lookup("opening"), look.COUNT)], total=True)
    for row, (step, what) in enumerate(_STEPS.items(), 6):
        figures = [(change.lookup(step, "Change"), _SIGNED), (f"B{row}/B$5", SIGNED_SHARE)]
        _put_figures(sheet, row, step.capitalize(), figures)
        sheet.put((row, 4), what, Style.ASIDE)
    _put_figures(sheet, 11, "In all", [("SUM(B6:B10)", _SIGNED), ("B11/B$5", SIGNED_SHARE)], total=True)
    sheet.define("total_change", str(sheet.area("B11")))
    _put_figures(sheet, 12, "Value now", [(change.lookup("closing"), look.COUNT)], total=True)
    sheet.set_widths(18, 17, 16, 50)
    series = [ChartSeries("Change", sheet.area("A6", 6), sheet.area("B6", 6))]
    chart = Chart(
        "From the previous value to this one", "Step", "Change in value", series, ChartKind.WATERFALL,
        y_format=look.COUNT, size=(720, 300), totals=(-1,),
    )  # fmt: skip
    add_chart(book.plan, sheet, "A14", chart)
    book.check(
        "The changes add up",
        f"ROUND(({change.lookup('opening')}+total_change)/(best_estimate+expenses)-1, 9)=0",
        f"a formula on the Change or {_WORKINGS} sheet has been changed.",
    )


def add_movement_sheets(book: Book, basis: str, one_year: Block, run_off: Block) -> Block:
    """`basis` is the text for PENSION_VALUE's first six arguments. Gives the table of the standard shocks."""
    sensitivities, shocks, change = _function_tables(book, basis)
    _sensitivity_sheet(book, sensitivities)
    _capital_sheet(book, shocks, one_year, run_off)
    _change_sheet(book, change)
    return shocks
