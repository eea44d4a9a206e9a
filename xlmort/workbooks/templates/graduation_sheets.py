"""The life-tables template's graduation of one year's rates, its tests, and a law of mortality beside it."""

from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, Book, DataBlocks
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartSeries, Formula, Shading, Sheet, Stroke
from xlmort.workbooks.reports import Reported, put_captions, put_report

REPORT = "Law and tests"
_MOST_PARAMETERS = 3
_CHANCE = "0.0%"
_TESTS = (
    Reported("cells", "Ages tested", look.WHOLE),
    Reported("chi_square", "Chi-square", "0.0", "The size of the deviations."),
    Reported("chi_square_p", "  its chance", _CHANCE),
    Reported("positive", "Ages with more deaths than expected", look.WHOLE, "About half should have."),
    Reported("signs_p", "  their chance", _CHANCE),
    Reported("runs", "Runs of one sign", look.WHOLE, "Few mean too smooth a curve."),
    Reported("runs_p", "  their chance", _CHANCE),
    Reported("serial_correlation", "Serial correlation", "0.00", "Between neighbouring ages."),
    Reported("serial_p", "  its chance", _CHANCE),
    Reported("cumulative_p", "Chance of the total deviation", _CHANCE),
    Reported("largest_deviation", "Largest deviation", "0.00", "In standard deviations."),
)
_LAW = (
    Reported("law", "Law", look.GENERAL),
    Reported("formula", "Force of mortality at age x", look.GENERAL),
    Reported("first_age", "First age fitted", look.WHOLE),
    Reported("last_age", "Last age fitted", look.WHOLE),
    Reported("deviance", "Deviance", "#,##0.0"),
    Reported("aic", "Akaike's criterion (AIC)", "#,##0.0", "Lower is better."),
    Reported("bic", "Bayesian criterion (BIC)", "#,##0.0", "Lower is better."),
)
_LAW_TESTS = (
    Reported("chi_square_p", "Chance of its chi-square", _CHANCE),
    Reported("signs_p", "Chance of its signs", _CHANCE),
    Reported("runs_p", "Chance of its runs", _CHANCE),
)
_CAPTIONS = ("Age", "Graduated rate, mx", "Lower bound", "Upper bound", "Crude rate", "Standardised deviation")


def _law_sheet(book: Book, data: DataBlocks) -> tuple[Block, Block]:
    """Gives the law's parameters and its rates."""
    sheet = book.plan.sheet("Law fit", "The law's parameters and rates", f"The sheet {REPORT} gives them in words.")
    fitted = Formula(f"=LAW_FIT(law_name, {data.arguments}, fit_ages, table_year)")
    law = sheet.block("A4", fitted, (19, 3), "law_parameters", (look.GENERAL, look.TEXT, "0.00E+00"))
    book.side_issues[sheet.name] = "Law to compare"
    book.asides.add("Law to compare")
    rates = Formula("=LAW_RATES(law_parameters, , fit_ages)")
    sheet.set_widths(16, 36, 10, 2)
    sheet.freeze = "A5"
    return law, sheet.block("E4", rates, (AGE_ROOM, 3), "law_curve", (look.GENERAL, look.RATE))


def _law_report(sheet: Sheet, law: Block, tested: bool) -> None:
    """The parameters stand between the rows law and formula, and their number depends on the law."""
    top = put_report(sheet, "A4", "The law, in {table_year}", law, _LAW + _LAW_TESTS * tested).last_row + 2
    sheet.put_rows((top, 1), [["Parameter", "Estimate", "Standard error"]], Style.HEADER)
    for place in range(_MOST_PARAMETERS):
        row, cells = top + 1 + place, [f"INDEX({law}, {3 + place}, {column})" for column in (1, 2, 3)]
        name = f'=IF({3 + place}<MATCH("formula", INDEX({law}, 0, 1), 0), {cells[0]}, "")'
        sheet.put((row, 1), Formula(name))
        sheet.put((row, 2), Formula(f'=IF(A{row}="", "", {cells[1]})'), Style.RESULT)
        sheet.put((row, 3), Formula(f'=IF(A{row}="", "", {cells[2]})'), Style.RIGHT)
    sheet.shadings.append((sheet.area((top + 1, 2), _MOST_PARAMETERS, 2), Shading.MIXED))


def _report_sheet(book: Book, law: Block, tests_formula: str) -> None:
    """Rates without exposures cannot be tested, and have no `tests_formula`."""
    note = "A chance under 1% says that the curve does not follow the deaths. Large populations fail easily."
    sheet = book.plan.sheet(REPORT, "How well the curves fit", note if tests_formula else "The tests need exposures.")
    sheet.set_widths(25, 35, 15, 2, 34, 9, 29)
    _law_report(sheet, law, bool(tests_formula))
    if not tests_formula:
        return
    workings = book.plan.sheet("Tests", "The graduation's statistics", f"The sheet {REPORT} gives them in words.")
    workings.set_widths(24, 14)
    tests = workings.block("A4", Formula(tests_formula), (18, 2), "graduation_tests", (look.GENERAL, look.TEXT))
    put_report(sheet, "E4", "The graduation, at {graduated_ages}", tests, _TESTS)
    book.check(
        "The graduation follows the data", f"{tests.lookup('runs_p')}>=0.01",
        'it fails the runs test. Try another "Graduation".', caution=True,
    )  # fmt: skip


def add_graduation_sheets(book: Book, data: DataBlocks) -> None:
    """The names `graduated`, `graduated_ages`, `law_parameters`, `law_curve` and `graduation_tests`."""
    note = "Up to the first age closed. Age 0 keeps its crude rate."
    sheet = book.plan.sheet("Graduation", "The year's rates, graduated", note)
    youngest = f'INDEX({data.rates}, 2, 1)&"-"'
    book.step("graduated_ages", "Ages graduated", f'=LEFT({youngest}, FIND("-", {youngest})-1)&" to "&(close_from-1)')
    call = f"=GRADUATE({data.arguments}, graduation, graduated_ages, table_year"
    call += ', IF(graduation="moving-average", "", "criterion="&criterion)'
    rates = sheet.block("A4", Formula(f"{call})"), (AGE_ROOM, 6), "graduated", (look.GENERAL, *[look.RATE] * 4, "0.00"))
    put_captions(sheet, rates, _CAPTIONS)
    sheet.set_widths(7, 11, 9, 9, 11, 13, 2)
    sheet.freeze = "A5"
    law, curve = _law_sheet(book, data)
    _report_sheet(book, law, f'{call}&"; output=tests")' if data.exposures else "")
    age, size = rates.column("Age"), (640, 300)
    lines = [
        ChartSeries("Crude", age, rates.column("crude"), Stroke.POINTS, colour=7),
        ChartSeries("Graduated", age, rates.column("mx"), colour=0),
        ChartSeries("Law", curve.column("Age"), curve.column("mx"), Stroke.DASHED, colour=1),
    ]
    unit = "Death rate (log scale)"
    chart = Chart("Crude and graduated rates", "Age", unit, lines, log_y=True, y_format="0.00000", size=size)
    add_chart(book.plan, sheet, "H5", chart)
    if data.exposures:
        points = [ChartSeries("Deviation", age, rates.column("z"), Stroke.POINTS)]
        chart = Chart("Deaths less those expected", "Age", "Standard deviations", points, y_format="0.0", size=size)
        add_chart(book.plan, sheet, "H21", chart)
