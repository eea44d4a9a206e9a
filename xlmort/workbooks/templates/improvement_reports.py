"""The improvement-basis template's reports: the methods side by side, their heat maps, and the sensitivity grid."""

from collections.abc import Sequence

from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, Book
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartSeries, Formula, Shading, Sheet, Validation
from xlmort.workbooks.templates.improvement_methods import ScaleSheet, apci_formula
from xlmort.workbooks.wording import worded
from xlmort.xlsx.addresses import Area

_AGES = tuple(range(55, 91, 5))
_MAPPED_AGES = tuple(range(50, 101, 5))
_YEARS_EACH_SIDE, _YEAR_STEP = 24, 2
_RATES, _SMOOTHINGS = 5, 3  # each cell of their grid is a whole projection
_IMPROVED_ROOM = (AGE_ROOM, 103)  # the labels, and the years in which a life of 20 passes 120
_UNSMOOTHED = ("lc", "ensemble")


def improved(scale: str, years: str = "basis_years") -> str:
    return f'APPLY_IMPROVEMENT(base, base_year, {scale}, {years}, "on=qx")'


def _improved_tables(book: Book, methods: Sequence[ScaleSheet]) -> None:
    """Names such as `apci_table`, so that a new age or interest rate improves nothing again."""
    sheet = book.plan.sheet("Improved tables", "The base table improved by each method (qx)", "One under another.")
    sheet.freeze, sheet.widths[1] = "B4", 16
    for place, each in enumerate(methods):
        top = 4 + place * (AGE_ROOM + 2)
        sheet.put((top, 1), each.label, Style.SECTION)
        formula = Formula(f"={improved(str(each.scale))}")
        sheet.block((top + 1, 1), formula, _IMPROVED_ROOM, f"{each.key}_table", (look.GENERAL, look.RATE))


def methods_sheet(book: Book, methods: Sequence[ScaleSheet]) -> tuple[Sheet, tuple[int, int]]:
    """Names each method's results, such as `apci_annuity`, and their columns, such as `method_annuities`.

    Gives the sheet and a place for a chart: beside the tables, or under them if they are too wide.
    """
    _improved_tables(book, methods)
    note = "Every method improves the same base table. Annuities are of 1 a year for life, yearly in advance."
    sheet = book.plan.sheet("Methods", "The methods side by side", note)
    sheet.set_widths(22, *[15] * max(len(methods), 4), 2)
    sheet.put("A4", worded("At age {pricing_age} in {valuation_year}, along the cohort"), Style.SECTION)
    sheet.put("A5", "Method", Style.LEFT_HEADER)
    sheet.put_rows("B5", [["Years expected", "Annuity of 1", "Cost of pension", "Over Lee-Carter"]], Style.HEADER)
    rows = [(each.key, each.label, f"{each.key}_table", "cohort") for each in methods]
    for row, (key, label, rates, basis) in enumerate(
        [*rows, ("period", "No future improvement", "basis", "period")], 6
    ):
        options = ', , , "basis=period"' if basis == "period" else ""
        sheet.put((row, 1), label, Style.LABEL)
        cells = (
            ("expectancy", f'=LIFE_EXPECTANCY({rates}, pricing_age, valuation_year, "{basis}")', look.YEARS),
            ("annuity", f"=ANNUITY_DUE({rates}, pricing_age, interest, , valuation_year{options})", look.FACTOR),
            ("cost", f"=pension_amount*{key}_annuity", look.COUNT),
            ("margin", f"={key}_annuity/lc_annuity-1", "+0.00%;-0.00%;0.00%"),
        )
        for column, (name, formula, number_format) in enumerate(cells, 2):
            sheet.put((row, column), Formula(formula), Style.RIGHT, number_format, f"{key}_{name}")
    sheet.define("method_names", str(sheet.area("A6", len(methods))))
    sheet.define("method_annuities", str(sheet.area("C6", len(methods))))

    top = 8 + len(methods)
    _by_age(
        sheet,
        top,
        "Cohort life expectancy, in years",
        methods,
        'LIFE_EXPECTANCY({}, {}, valuation_year, "cohort")',
        look.YEARS,
    )
    top += len(_AGES) + 3
    _by_age(
        sheet, top, "Annuity at {interest:2%}", methods, "ANNUITY_DUE({}, {}, interest, , valuation_year)", look.FACTOR
    )
    return sheet, (4, 7) if len(methods) <= 4 else (top + len(_AGES) + 3, 1)


def _by_age(
    sheet: Sheet, top: int, title: str, methods: Sequence[ScaleSheet], formula: str, number_format: str
) -> None:
    sheet.put((top, 1), worded(title), Style.SECTION)
    sheet.put((top + 1, 1), "Age", Style.LEFT_HEADER)
    ages = sheet.put_rows((top + 2, 1), [[age] for age in _AGES], Style.LABEL)
    for column, each in enumerate(methods, 2):
        sheet.put((top + 1, column), each.label, Style.HEADER)
        values = Formula("=" + formula.format(f"{each.key}_table", ages))
        sheet.block((top + 2, column), values, (len(_AGES), 1), formats=(number_format,), header=False)


def heat_maps_sheet(book: Book, methods: Sequence[ScaleSheet]) -> None:
    """One colour scale for all, with a gap between the years of the data and those after them."""
    note = "The yearly fall in qx, in per cent: red is improvement and blue is worsening. Diagonal bands are cohorts."
    sheet = book.plan.sheet("Heat maps", "Past and future improvement", note)
    half = _YEARS_EACH_SIDE // _YEAR_STEP
    past, future = range(2, half + 3), range(half + 4, 2 * half + 4)
    sheet.set_widths(15, *[5] * len(past), 1, *[5] * len(future))
    sheet.put((4, past[0]), "Years of the data", Style.SECTION)
    sheet.put((4, future[0]), "Projected", Style.SECTION)
    sheet.put("A5", "Age", Style.LEFT_HEADER)
    sheet.put((5, past[-1] + 1), "", Style.HEADER)
    years = {}
    for place, column in enumerate((*past, *future), -half):
        formula = Formula(f"=last_fitted_year{place * _YEAR_STEP:+d}".removesuffix("+0"))
        years[column] = sheet.put((5, column), formula, Style.HEADER, look.WHOLE).a1.replace("5", "$5")
    row = 6
    for each in methods:
        sheet.put((row, 1), each.label, Style.SECTION)
        last = book.step(
            f"{each.key}_last_year", f"{each.label}: last year of the scale", f"=MAX(INDEX({each.scale}, 1, 0))"
        )
        for row, age in enumerate(_MAPPED_AGES, row + 1):  # noqa: B020
            sheet.put((row, 1), age, Style.LABEL)
            for column, year in years.items():
                found = (
                    f"VLOOKUP($A{row}, {each.scale}, MATCH(MIN({year}, {last}), INDEX({each.scale}, 1, 0), 0), FALSE)"
                )
                sheet.put((row, column), Formula(f'=IFERROR(100*{found}, "")'), Style.RIGHT, "0.0")
        row += 1
    sheet.shadings.append((sheet.area("B7", row - 7, future[-1] - 1), Shading.SIGNED))
    sheet.freeze = "B6"


def improvement_chart(book: Book, methods: Sequence[ScaleSheet]) -> Chart:
    """An unsmoothed past is each year's own change, which would swamp the others, so such a line starts after it."""
    sheet = book.plan.sheet(
        "Paths", "Improvement by year at the age of the life", "The yearly fall in qx, for the chart."
    )
    sheet.set_widths(8, *[15] * len(methods))
    sheet.put_rows("A4", [["Year", *(each.label for each in methods)]], Style.HEADER)
    years = [["=last_fitted_year-25"], *([f"=A{row}+1"] for row in range(5, 65))]
    sheet.put_rows("A5", [[Formula(year)] for [year] in years], Style.LABEL)
    table = Block(sheet.area("A4", len(years) + 1, len(methods) + 1), [])
    for column, each in enumerate(methods, 2):
        for row in range(5, 5 + len(years)):
            year = f"MATCH(MIN($A{row}, {each.key}_last_year), INDEX({each.scale}, 1, 0), 0)"
            found = f'IFERROR(VLOOKUP(INT(pricing_age), {each.scale}, {year}, FALSE), "")'
            shown = f'IF($A{row}>last_fitted_year, {found}, "")' if each.key in _UNSMOOTHED else found
            sheet.put((row, column), Formula(f"={shown}"), Style.RIGHT, look.PERCENT)
    lines = [ChartSeries(each.label, table.column("Year"), table.column(each.label)) for each in methods]
    sheet.freeze = "B5"
    title = "Improvement at the life's age, past and future"
    return Chart(title, "Year", "Yearly fall in qx", lines, y_format="0.0%", size=(505, 300))


def _axis(
    sheet: Sheet, cells: Sequence[tuple[int, int]], centre: str, step: str, style: Style, shown: str
) -> list[Area]:
    middle = len(cells) // 2
    formulas = (
        f"={centre}{place - middle:+d}*{step}" if place != middle else f"={centre}" for place in range(len(cells))
    )
    return [sheet.put(at, Formula(formula), style, shown) for at, formula in zip(cells, formulas, strict=True)]


def sensitivity_sheet(book: Book, counts: str) -> Chart:
    note = "In the CMI's style, on the same base table. Each cell is a whole projection; the middle one is your inputs."
    sheet = book.plan.sheet("Sensitivity", "The annuity by long-term rate and period smoothing", note)
    bounds = Validation(low=0, high=0.02)
    book.input("grid_rate_step", "Grid: step in the long-term rate", 0.005, "Each side of yours.", look.PERCENT, bounds)
    bounds = Validation(low=0, high=1.5)
    book.input("grid_smoothing_step", "Grid: step in the smoothing", 0.5, "Each side of yours.", "0.0#", bounds)
    book.step("years_left", "Years in which the life passes 120", "=years_projected+youngest_priced-INT(pricing_age)")
    book.step("lifetime", "Sensitivity: years projected", '=valuation_year&" to "&(valuation_year+years_left)')
    sheet.set_widths(15, *[16] * _SMOOTHINGS, 2)
    sheet.put("A4", worded("Annuity at {pricing_age} in {valuation_year}, at {interest:2%}"), Style.SECTION)
    sheet.put("A5", "Long-term rate", Style.LEFT_HEADER)
    across, down = [(5, 2 + i) for i in range(_SMOOTHINGS)], [(6 + i, 1) for i in range(_RATES)]
    smoothings = _axis(sheet, across, "period_smoothing", "grid_smoothing_step", Style.HEADER, '"Smoothing "0.0#')
    rates = _axis(sheet, down, "long_term_rate", "grid_rate_step", Style.LABEL, look.PERCENT)
    for column, smoothing in enumerate(smoothings, 2):
        number = column - 1
        options = f'=apci_projection&"; s_kappa="&{smoothing}'
        book.step(f"column_{number}", f"Sensitivity: options of column {number}", options)
        for row, rate in enumerate(rates, 6):
            scale = apci_formula(counts, f"${rate.a1}", f"column_{number}")
            formula = f"=ANNUITY_DUE({improved(scale, 'lifetime')}, pricing_age, interest, , valuation_year)"
            sheet.put((row, column), Formula(formula), Style.RIGHT, look.FACTOR)
    grid = sheet.area("B6", _RATES, _SMOOTHINGS)
    sheet.define("sensitivity_grid", str(grid))
    sheet.define("grid_centre", str(grid.cell(_RATES // 2, _SMOOTHINGS // 2)))
    sheet.shadings.append((grid, Shading.HEAT))

    top = 7 + _RATES
    sheet.put((top, 1), "Change from the middle", Style.SECTION)
    sheet.put((top + 1, 1), "Long-term rate", Style.LEFT_HEADER)
    sheet.put_rows((top + 1, 2), [[Formula(f"={each.a1}") for each in smoothings]], Style.HEADER, '"Smoothing "0.0#')
    sheet.put_rows((top + 2, 1), [[Formula(f"={each.a1}")] for each in rates], Style.LABEL, look.PERCENT)
    changes = [[Formula(f"={grid.cell(i, j).a1}/grid_centre-1") for j in range(_SMOOTHINGS)] for i in range(_RATES)]
    sheet.shadings.append((sheet.put_rows((top + 2, 2), changes, Style.RIGHT, "+0.00%;-0.00%;0.00%"), Shading.SIGNED))
    lines = [
        ChartSeries(Formula(f'="Smoothing "&{smoothings[j]}'), sheet.area("A6", _RATES), grid.part(0, j, width=1))
        for j in range(_SMOOTHINGS)
    ]
    chart = Chart(
        "The annuity by long-term rate, CMI-style", "Long-term rate", "Annuity", lines, x_format="0.0%", y_format="0.0"
    )
    add_chart(book.plan, sheet, (4, _SMOOTHINGS + 3), chart)
    return chart
